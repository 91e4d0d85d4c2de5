"""The papers' formulas with dense matrices. Shares no code with the package."""

import numpy as np
from scipy import linalg, optimize, stats
from statsmodels.tsa.arima_process import arma_acf

OMEGA = np.arange(3142) * 0.001


def second_difference(nobs):
    return np.diff(np.eye(nobs), 2, axis=0)


def hp_matrix(nobs, lamb, weights=None):
    """(W + P′KP)⁻¹."""
    p = second_difference(nobs)
    weights = np.ones(nobs) if weights is None else weights
    return np.linalg.inv(np.diag(weights) + p.T @ (np.broadcast_to(lamb, nobs - 2)[:, None] * p))


def hp_trend(y, lamb):
    y = np.asarray(y, float)
    return hp_matrix(len(y), lamb, np.isfinite(y) * 1.0) @ np.nan_to_num(y)


def spline_basis(times, degree, knots):
    times = np.asarray(times, float)
    return np.vander(times, degree + 1, increasing=True), np.maximum(times[:, None] - knots, 0) ** degree


def fourier_basis(times, frequencies, power):
    """The random part is scaled to a unit penalty."""
    angle = 2 * np.pi * np.outer(times, frequencies)
    waves = np.stack([np.cos(angle), np.sin(angle)], axis=2).reshape(len(times), -1)
    return np.vander(times, 2, increasing=True), waves / np.repeat(frequencies, 2) ** (power / 2)


class MixedModel:
    """y ~ N(Xβ, σ²(R + Z Λ⁻¹ Z′)), solved as one stacked least-squares problem by QR.

    `rows` and `values` are further equations on the trend, already multiplied by the root of their weight.
    """

    def __init__(self, y, fixed, random, lamb, ar=(), weights=None, exog=None, rows=None, values=None):
        y = np.asarray(y, float)
        nobs = len(y)
        weights = np.ones(nobs) if weights is None else weights
        exog = np.zeros((nobs, 0)) if exog is None else exog
        self.seen = seen = np.isfinite(y) & (weights > 0)
        scale = 1 / np.sqrt(np.where(seen, weights, 1))
        self.correlation = linalg.toeplitz(arma_acf(np.r_[1, -np.asarray(ar, float)], [1], nobs))
        self.noise = (self.correlation * np.outer(scale, scale))[np.ix_(seen, seen)]
        lamb = np.broadcast_to(lamb, random.shape[1])
        self.y, self.x = y[seen], np.c_[fixed, exog][seen]
        self.v = self.noise + (random[seen] / lamb) @ random[seen].T

        design, basis = np.c_[fixed, random, exog], np.c_[fixed, random, 0 * exog]
        whiten = np.linalg.inv(np.linalg.cholesky(self.noise))
        prior = np.diag(np.r_[np.zeros(fixed.shape[1]), np.sqrt(lamb), np.zeros(exog.shape[1])])
        stack, target = np.r_[whiten @ design[seen], prior], np.r_[whiten @ self.y, np.zeros(len(prior))]
        if rows is not None:
            stack, target = np.r_[stack, rows @ basis], np.r_[target, values]
        q, r = np.linalg.qr(stack)
        root = linalg.solve_triangular(r, np.eye(len(r)))
        self.coef, self.coef_cov = linalg.solve_triangular(r, q.T @ target), root @ root.T
        self.rss = np.sum((target - stack @ self.coef) ** 2)
        self.trend, self.fitted = basis @ self.coef, design @ self.coef
        spread = basis @ root
        self.cov = spread @ spread.T
        self.hat = np.zeros((nobs, nobs))
        self.hat[:, seen] = spread @ q[: seen.sum()].T @ whiten
        self.edf = np.sum(q[: seen.sum()] ** 2)
        self.restricted_logdet = (
            np.linalg.slogdet(self.noise)[1] + 2 * np.log(abs(np.diag(r))).sum() - np.log(lamb).sum()
        )

    def restricted_llf(self, sigma2):
        dof = len(self.y) - self.x.shape[1]
        return -0.5 * (dof * np.log(2 * np.pi * sigma2) + self.restricted_logdet + self.rss / sigma2)

    def full_llf(self, sigma2):
        solved = np.linalg.solve(self.v, self.x)
        mean = self.x @ np.linalg.solve(self.x.T @ solved, solved.T @ self.y)
        cov = stats.Covariance.from_cholesky(np.linalg.cholesky(sigma2 * self.v))
        return stats.multivariate_normal(mean, cov).logpdf(self.y)


def gains(hat, omega=OMEGA):
    """Blöchl's (5) for every row."""
    angle = np.outer(np.arange(hat.shape[1]), omega)
    return np.hypot(hat @ np.cos(angle), hat @ np.sin(angle))


def ramp(count, lamb, length, slope):
    rise = lamb + slope * np.arange(1, length + 1)
    return np.r_[rise[::-1], np.full(count - 2 * length, lamb), rise]


def least_ramp_loss(nobs, lamb):
    """The literal search: a dense inverse for each trial, every length, and a scalar search for the slope."""
    angle = np.outer(np.arange(nobs), OMEGA)
    cos, sin = np.cos(angle), np.sin(angle)
    target = gains(hp_matrix(nobs, lamb))[(nobs - 1) // 2]

    def loss(log_slope, length):
        hat = hp_matrix(nobs, ramp(nobs - 2, lamb, length, np.exp(log_slope)))
        return np.sum((np.sqrt((hat @ cos) ** 2 + (hat @ sin) ** 2) - target) ** 2) / 1000

    return min(optimize.minimize_scalar(loss, bounds=(-5, 16), args=(k,)).fun for k in range(1, nobs // 2))
