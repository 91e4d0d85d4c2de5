"""The solution of a basis and an AR cycle, on the square-root filter or on HP's own loops."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from math import comb

import numpy as np

from ..._typing import Array
from ..autoregression import stationary_cycle
from ..layout import Name
from ..solution import Counts, Filtered, Shifts, Solution
from ..system import SMALLEST_PENALTY, Restriction, System
from .smoother import Smoothed, Smoother, Variances, filter_forward, shifts


class BasisSolution(Solution):
    """For `compact`, see `StateSpace.of`."""

    longest_horizon = 1_000_000

    def __init__(self, system: System, compact: bool = False) -> None:
        self.system, self.smoother = system, Smoother(system.less_held(), compact)
        estimates, self.rss, self.logdet = self.smoother.estimates, self.smoother.rss, self.smoother.logdet
        self.coef, self.break_coef = np.append(system.held, estimates.exog_coef), estimates.break_coef

    @property
    def counts(self) -> Counts:
        system = self.smoother.system
        return Counts(system.n_observed, system.n_diffuse, self._bare.n_diffuse)

    @property
    def logdet_of_starts(self) -> float:
        return Smoother(self._bare).logdet

    def mean(self, signal: Name) -> Array:
        trend = self.smoother.estimates.trend
        if signal == "growth":
            return np.diff(trend, prepend=np.nan)
        if signal == "endog":
            return self._forecast(self._in_spare_weights.estimates)
        return trend + self.system.exog @ self.coef if signal == "fitted" and len(self.coef) else trend

    def variance(self, signal: Name) -> Array:
        if signal == "endog":
            own = 0.0 if len(self.system.pacf) else 1.0  # The kernel adds only an AR cycle's.
            variances = self._in_spare_weights.variances(3, horizon=self._origin).periods[2]
            return (variances + own) / self.system.spare_weight
        if signal == "fitted" and self.smoother.system.exog.shape[1]:
            return self.smoother.variances(3).periods[2]
        return self._variances.periods[int(signal == "growth")]

    @property
    def coef_cov(self) -> Array:
        return self._variances.exog_cov

    @property
    def break_variances(self) -> Array:
        return self._variances.breaks

    @property
    def edf(self) -> float:
        return float(self._variances.edf)

    def trend_cov(self, periods: Array) -> Array:
        return self.smoother.covariances(
            (np.arange(self.system.nobs)[:, None] == periods).astype(float)
        ).trend

    def filter_weights(self, period: int) -> Array:
        return self.smoother.filter_weights(period)

    def filtered(self) -> Filtered:
        return self.with_held(filter_forward(self.smoother.system))

    def with_held(self, filtered: Filtered) -> Filtered:
        """Add the effect of the regressors that the smoother never saw."""
        held = self.system.held
        return replace(filtered, fitted=filtered.fitted + self.system.exog[:, : len(held)] @ held)

    def shifts(self) -> Shifts:
        return shifts(self.smoother.system)

    def draw(self, count: int, rng: np.random.Generator, scale: float, given_data: bool) -> Array:
        """A draw less its own forecast is a draw of the forecast's error (Durbin and Koopman 2002)."""
        system, scale = self._in_spare_weights.system, scale / np.sqrt(self.system.spare_weight)
        cycles = stationary_cycle(system.pacf, rng.standard_normal((system.nobs, count)))
        trends = scale * _random_trends(system, count, rng)
        draws = trends + scale * cycles / np.sqrt(np.where(system.weights > 0, system.weights, 1.0))[:, None]
        if not given_data:
            times = np.arange(system.nobs)
            fixed = np.polynomial.polynomial.polyval(times, self.smoother.pieces()[1][0])
            fixed += system.basis.breaks(times) @ self.break_coef + self.system.exog @ self.coef
            return fixed[:, None] + draws
        for draw, trend in zip(draws.T, trends.T):
            restrictions = _less_a_draw(system.restrictions, trend, scale, rng)
            draw += self._forecast(
                Smoother(replace(system, values=system.values - draw, restrictions=restrictions)).estimates
            )
        return draws

    @cached_property
    def _variances(self) -> Variances:
        return self.smoother.variances(2)

    @property
    def _bare(self) -> System:
        system = self.smoother.system
        basis = replace(system.basis, level_breaks=(), slope_breaks=())
        return replace(system, basis=basis, exog=system.exog[:, :0])

    @cached_property
    def _origin(self) -> int:
        return int(np.flatnonzero(self.system.weights).max(initial=-1)) + 1

    @cached_property
    def _in_spare_weights(self) -> Smoother:
        """The kernel gives a period without data the weight 1."""
        unit = self.system.spare_weight
        return self.smoother if unit == 1 else Smoother(self.smoother.system.reweighted(unit))

    def _forecast(self, estimates: Smoothed) -> Array:
        system = self.system
        mean = estimates.trend + system.exog @ np.append(system.held, estimates.exog_coef)
        if len(system.pacf):
            mean[system.weights == 0] += estimates.missing_cycle
        return mean


def _less_a_draw(
    restrictions: tuple[Restriction, ...], trend: Array, scale: float, rng: np.random.Generator
) -> tuple[Restriction, ...]:
    """Judgement is an observation of the trend, so a draw has its own. Take that off each value."""
    shifted = []
    for each, normal in zip(restrictions, rng.standard_normal(len(restrictions))):
        is_soft = each.weight > 0 and not each.is_exact
        noise = scale * normal / np.sqrt(each.weight) if is_soft else 0.0
        shifted.append(each._replace(value=each.value - (each.read_off(trend) + noise)))
    return tuple(shifted)


def _random_trends(system: System, count: int, rng: np.random.Generator) -> Array:
    """The penalised part of the trend, in units of the cycle's standard deviation, in O(T)."""
    basis, nobs = system.basis, system.nobs
    if not system.interpolates and not system.penalty.all():
        raise ValueError(
            "A term with λ = 0 has an infinite variance, and cannot be drawn. Use a positive lamb."
        )
    penalty = np.maximum(system.penalty, SMALLEST_PENALTY * system.weight_unit)
    precision = basis.harmonic_precision(penalty) if len(basis.frequencies) else penalty
    shocks = rng.standard_normal((len(precision), count)) / np.sqrt(precision)[:, None]
    if len(basis.frequencies):
        return basis.harmonics(np.arange(nobs)) @ shocks
    # A truncated power is a polynomial from its first period on, so d + 1 differences leave d + 1 values.
    degree, first = basis.degree, basis.knots.astype(int) + 1
    differences = np.zeros((nobs + degree + 1, count))
    for lag in range(1 if basis.discrete else degree + 1):
        terms = (
            (-1) ** k * comb(degree + 1, k) * (first + lag - k - basis.knots) ** degree
            for k in range(lag + 1)
        )
        np.add.at(differences, first + lag, shocks * sum(terms, np.zeros(len(first)))[:, None])
    for _ in range(degree + 1):
        differences = differences.cumsum(axis=0)
    return differences[:nobs]
