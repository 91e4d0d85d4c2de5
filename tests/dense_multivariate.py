"""The multivariate HP model as one dense covariance matrix, built from a fit's published parameters."""

import numpy as np
from scipy import linalg
from statsmodels.tsa.arima_process import arma_acovf

HYSTERESIS = 0.25


def simulate(nobs, seed, loadings=(-0.5,)):
    """Output, its indicators in columns, and the true cycle."""
    rng, cycle = np.random.default_rng(seed), np.zeros(nobs + 50)
    for t in range(2, len(cycle)):
        cycle[t] = 1.5 * cycle[t - 1] - 0.58 * cycle[t - 2] + 0.5 * rng.normal()
    cycle, lagged = cycle[50:], cycle[49:-1]
    trend = 500 + np.cumsum(0.6 + np.cumsum(0.04 * rng.normal(size=nobs)))
    shape = nobs, len(loadings)
    own = np.cumsum(0.1 * rng.normal(size=shape), axis=0) + 0.1 * rng.normal(size=shape)
    gap = cycle + 0.3 * rng.normal(size=nobs)
    return trend + gap, 6 + np.outer(cycle + lagged, loadings) / 2 + own, gap


class Dense:
    """`values` is (period, series) with NaN at gaps. Each part is a matrix on independent unit shocks."""

    def __init__(self, params, correlations, values, weights=None, period=None, drifting=()):
        (cycle_var, trend_var, ar1, ar2, noise_var), each = params[:5], np.reshape(params[5:], (-1, 6))
        n, count = values.shape
        shocks = iter(np.split(np.eye(3 * count * (n + 1)), 3 * count))

        def stationary(ar, variance):
            covariances = arma_acovf([1, *(-np.array(ar))], [1], n + 1)
            own = next(shocks)
            return np.linalg.cholesky(linalg.toeplitz(variance * covariances / covariances[0])) @ own, own

        def walk(variance, correlation):
            steps = correlation * cycle_shocks + np.sqrt(1 - correlation**2) * next(shocks)
            return np.sqrt(variance) * np.vstack([0 * steps[:1], steps[2:].cumsum(axis=0)])

        cycle, cycle_shocks = stationary([ar1, ar2], cycle_var)
        self.levels = [walk(trend_var, HYSTERESIS).cumsum(axis=0)]
        noise = np.sqrt(noise_var / (np.ones(n) if weights is None else weights))[:, None] * next(shocks)[1:]
        self.series = [self.levels[0] + cycle[1:] + noise]
        for (now, lag, level_var, own_var, own_ar, white_var), correlation in zip(each, correlations):
            self.levels.append(walk(level_var, HYSTERESIS * correlation))
            own = stationary([own_ar], own_var)[0] + np.sqrt(white_var) * next(shocks)
            self.series.append(self.levels[-1] + now * cycle[1:] + lag * cycle[:-1] + own[1:])

        times = np.arange(n)
        lines = [np.vander(times, 2 if j == 0 or j in drifting else 1) for j in range(count)]
        seasons = np.zeros((n, 0)) if period is None else linalg.helmert(period).T[times % period]
        fixed = linalg.block_diag(*(np.hstack([line, seasons]) for line in lines))
        self.fixed = np.split(fixed, count)
        self.lines = np.split(linalg.block_diag(*(np.hstack([line, 0 * seasons]) for line in lines)), count)
        self.seen = ~np.isnan(values.T.ravel())
        self.y, self.x, self.z = (
            values.T.ravel()[self.seen],
            fixed[self.seen],
            np.vstack(self.series)[self.seen],
        )
        self.inverse = np.linalg.inv(self.z @ self.z.T)
        self.information = self.x.T @ self.inverse @ self.x

    def predictor(self, random, fixed):
        """The weights of the observations in the best unbiased predictor, and its error's covariance."""
        weights = random @ self.z.T @ self.inverse
        weights += (fixed - weights @ self.x) @ np.linalg.solve(self.information, self.x.T @ self.inverse)
        error = random - weights @ self.z
        return weights, error @ error.T

    def moments(self, random, fixed):
        weights, cov = self.predictor(random, fixed)
        return weights @ self.y, np.diag(cov)

    def level(self, j=0):
        return self.moments(self.levels[j], self.lines[j])

    @property
    def llf(self):
        rest = self.y - self.x @ np.linalg.solve(self.information, self.x.T @ self.inverse @ self.y)
        log_det = np.linalg.slogdet(self.information)[1] - np.linalg.slogdet(self.inverse)[1]
        return (
            -(log_det + rest @ self.inverse @ rest + (len(self.y) - self.x.shape[1]) * np.log(2 * np.pi)) / 2
        )
