"""The equations of the multivariate HP model, for series of about unit scale.

    output[t]    = trend[t] + cycle[t] + noise
    indicator[t] = level[t] + own[t] + loading * ((1 - lag) * cycle[t] + lag * cycle[t - 1]) + noise

The trend's second difference and each level's first difference are shocks, the cycle is an AR(2), and `own`
is an AR(1). The shocks to the trend and the levels are correlated with the cycle's.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from .._arrays import Array
from .multivariate_smoother import WINDOW, Equations, Observations

# The states of a period: these two, then each indicator's level, then each one's own AR(1).
TREND, CYCLE = 0, 1
NOW, LAG1, LAG2 = -1, -2, -3  # The periods of a window.
Term: TypeAlias = tuple[int, int | Array, float | Array]  # A period, a state and its coefficient.


@dataclass(frozen=True, eq=False)
class Parameters:
    """The last axis is for the indicators, or has length 1. Any axes before it make a batch of models."""

    cycle_variance: Array
    lamb: Array
    pacf1: Array
    pacf2: Array
    noise_variance: Array
    loading: Array
    lag: Array
    level_variance: Array
    own_variance: Array
    own_ar: Array
    indicator_noise_variance: Array

    @classmethod
    def at(cls, point: Array) -> Parameters:
        """From coordinates without bounds: logs of variances and of λ, and artanh of autocorrelations."""
        cycle, lamb, pacf1, pacf2, noise = np.split(point[..., :5], 5, axis=-1)
        loading, lag, level, own, own_ar, own_noise = np.split(point[..., 5:], 6, axis=-1)
        output = np.exp(cycle), np.exp(lamb), np.tanh(pacf1), np.tanh(pacf2), np.exp(noise)
        return cls(*output, loading, lag, np.exp(level), np.exp(own), np.tanh(own_ar), np.exp(own_noise))

    @property
    def trend_variance(self) -> Array:
        return self.cycle_variance / self.lamb

    @property
    def ar1(self) -> Array:
        return self.pacf1 * (1 - self.pacf2)

    def equations(self, hysteresis: Array) -> Equations:
        """`hysteresis` is the correlation of the cycle's shock with the trend's, and with each level's.

        The rows are each series' observation, each state's law of motion, and the stationary start.
        """
        batch, count = self.loading.shape[:-1], self.loading.shape[-1]
        coefficients = np.zeros((*batch, 4 * count + 5, WINDOW, 2 * count + 2), self.loading.dtype)
        variances: list[Array] = []

        def add(variance: Array, *terms: Term) -> Array:
            rows = sum(each.shape[-1] for each in variances) + np.arange(variance.shape[-1])
            for period, state, coefficient in terms:
                coefficients[..., rows, period, state] = coefficient
            variances.append(variance)
            return rows

        level, own = 2 + np.arange(count), 2 + count + np.arange(count)
        second_variance = self.cycle_variance * (1 - self.pacf1**2)
        shock_variance = second_variance * (1 - self.pacf2**2)
        shock = (NOW, CYCLE, 1.0), (LAG1, CYCLE, -self.ar1), (LAG2, CYCLE, -self.pacf2)

        def add_correlated(variance: Array, correlation: Array, *terms: Term) -> None:
            slope = correlation * np.sqrt(variance / shock_variance)
            explained = ((period, state, -slope * value) for period, state, value in shock)
            add(variance * (1 - correlation**2), *terms, *explained)

        add(self.noise_variance, (NOW, TREND, 1), (NOW, CYCLE, 1))
        loadings = (NOW, CYCLE, self.loading * (1 - self.lag)), (LAG1, CYCLE, self.loading * self.lag)
        add(self.indicator_noise_variance, (NOW, level, 1), (NOW, own, 1), *loadings)
        add_correlated(
            self.trend_variance, hysteresis[:1], (NOW, TREND, 1), (LAG1, TREND, -2), (LAG2, TREND, 1)
        )
        add(shock_variance, *shock)
        add_correlated(self.level_variance, hysteresis[1:], (NOW, level, 1), (LAG1, level, -1))
        add(self.own_variance * (1 - self.own_ar**2), (NOW, own, 1), (LAG1, own, -self.own_ar))
        add(self.own_variance, (NOW, own, 1))
        add(self.cycle_variance, (NOW, CYCLE, 1))
        add(second_variance, (NOW, CYCLE, 1), (LAG1, CYCLE, -self.pacf1))
        return Equations(coefficients.reshape(*batch, 4 * count + 5, -1), np.concatenate(variances, axis=-1))


@dataclass(frozen=True, eq=False)
class Series:
    """Output and the indicators as (period, series), and `regressors` as (regressor, period, series).

    The first period has no observation: it is there for the cycle's lag.
    """

    values: Array
    weights: Array
    regressors: Array

    def observations(self) -> Observations:
        """For the rows of `Parameters.equations`."""
        periods, n_series = self.values.shape
        count = n_series - 1
        motion, start = np.ones((periods, 2 * count + 2)), np.zeros((periods, count + 2))
        motion[0], motion[1, [TREND, CYCLE]] = 0, 0
        start[0, :-1], start[1, -1] = 1, 1
        columns = np.concatenate([np.where(self.weights > 0, self.values, 0.0)[None], self.regressors])
        padding = (0, 0), (0, 0), (0, 3 * count + 4)
        return Observations(np.hstack([self.weights, motion, start]), np.pad(columns, padding))


def combination(n_series: int, *terms: Term) -> Array:
    """The coefficients on a window of a sum of terms."""
    coefficients = np.zeros((WINDOW, 2 * n_series))
    for period, state, factor in terms:
        coefficients[period, state] = factor
    return coefficients.ravel()
