"""The HP family with an AR cycle as one dense Gaussian model, sharing no code with the package."""

import numpy as np
from scipy import linalg
from statsmodels.tsa.arima_process import arma_acf


class Mixed:
    """y = trend + Xβ + cycle, with a flat prior on β and on the trend's start. NaN in y are missing.

    The trend's values are the unknowns of one least-squares problem, solved by QR. The covariance of y would
    hold repeated sums, and lose most digits at order 4. `criterion` is the restricted log-likelihood, up to
    a constant.
    """

    def __init__(self, y, lamb, ar=(), exog=None, order=2):
        y, nobs = np.asarray(y, float), len(y)
        seen = ~np.isnan(y)
        self.design = np.column_stack([np.eye(nobs), *([] if exog is None else [exog])])
        cycle = linalg.toeplitz(arma_acf(np.r_[1, -np.array(ar, float)], [1], nobs))
        root = np.linalg.cholesky(cycle[np.ix_(seen, seen)])
        data = linalg.solve_triangular(root, np.c_[self.design, y][seen], lower=True)
        penalty = np.sqrt(lamb) * np.diff(np.eye(nobs, data.shape[1]), order, axis=0)
        r = np.linalg.qr(np.r_[penalty, data], "r")
        self.cov_root = linalg.solve_triangular(r[:-1, :-1], np.eye(len(r) - 1))
        coef = self.cov_root @ r[:-1, -1]
        self.fitted, self.beta = self.design @ coef, coef[nobs:]
        self.cov = self.cov_root[nobs:] @ self.cov_root[nobs:].T
        self.rss, self.dof = r[-1, -1] ** 2, seen.sum() - order - len(self.beta)
        logdet = 2 * np.log(np.abs(np.r_[root.diagonal(), r.diagonal()[:-1]])).sum()
        self.criterion = -(logdet - len(penalty) * np.log(lamb) + self.dof * np.log(self.rss)) / 2

    def fitted_variance(self):
        return np.sum((self.design @ self.cov_root) ** 2, axis=1)
