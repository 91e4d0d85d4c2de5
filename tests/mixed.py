"""The HP family with an AR cycle as one dense Gaussian model, sharing no code with the package."""

import numpy as np
from scipy import linalg
from statsmodels.tsa.arima_process import arma_acf


class Mixed:
    """y ~ N(Xβ, σ²V) with a flat prior on β. NaN in y are gaps."""

    def __init__(self, y, lamb, ar=(), exog=None, order=2):
        y, nobs = np.asarray(y, float), len(y)
        self.seen, times = ~np.isnan(y), np.linspace(-1, 1, nobs)
        z = np.eye(nobs)[:, order:]
        for _ in range(order):
            z = z.cumsum(axis=0)
        self.x = np.column_stack([np.vander(times, order), *([] if exog is None else [exog])])
        self.g = z @ z.T / lamb
        cycle = (
            linalg.toeplitz(arma_acf(np.r_[1, -np.array(ar, float)], [1], nobs)) if len(ar) else np.eye(nobs)
        )
        self.y, v, x = y[self.seen], (self.g + cycle)[np.ix_(self.seen, self.seen)], self.x[self.seen]
        self.inverse = np.linalg.inv(v)
        self.cov = np.linalg.inv(x.T @ self.inverse @ x)
        self.beta = self.cov @ x.T @ self.inverse @ self.y
        self.p = self.inverse - self.inverse @ x @ self.cov @ x.T @ self.inverse
        residuals = self.y - x @ self.beta
        self.u, self.dof = self.inverse @ residuals, len(self.y) - x.shape[1]
        self.rss = residuals @ self.u
        self.criterion = (
            -(np.linalg.slogdet(v)[1] - np.linalg.slogdet(self.cov)[1] + self.dof * np.log(self.rss)) / 2
        )
        self.fitted = self.x @ self.beta + self.g[:, self.seen] @ self.u

    def fitted_variance(self):
        g = self.g[:, self.seen]
        rest = self.x - g @ self.inverse @ self.x[self.seen]
        return np.diag(self.g - g @ self.inverse @ g.T + rest @ self.cov @ rest.T)
