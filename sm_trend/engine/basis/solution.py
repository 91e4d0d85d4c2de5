"""The solution of a basis and an AR cycle, on the square-root filter or on HP's own loops."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from math import comb

import numpy as np
from scipy import linalg

from ..._typing import Array
from ..autoregression import stationary_cycle
from ..layout import Name
from ..solution import Counts, Filtered, Shifts, Solution
from ..system import SMALLEST_PENALTY, Basis, Restriction, System
from .smoother import SIGNALS, Smoothed, Smoother, Variances, filter_forward, shifts

SPANS_AT_A_TIME = 32  # Each takes a column as long as the sample, so this bounds the memory.


class BasisSolution(Solution):
    """The `Solution` of a system without components. For `compact`, see `StateSpace.of`.

    Its `smoother` sees the data less the effect of the regressors whose coefficients are held.
    """

    longest_horizon = 1_000_000  # Time and memory are linear in it, so this only catches a mistake.

    def __init__(self, system: System, compact: bool = False) -> None:
        self.system = system
        self.smoother = Smoother(system.less_held(), compact)
        self.rss = self.smoother.rss
        self.logdet = self.smoother.logdet
        self.coef = np.append(system.held, self.smoother.estimates.exog_coef)
        self.break_coef = self.smoother.estimates.break_coef

    @property
    def counts(self) -> Counts:
        system = self.smoother.system
        return Counts(
            observations=system.n_observed, unpenalised=system.n_diffuse, starts=self._bare.n_diffuse
        )

    @property
    def logdet_of_starts(self) -> float:
        return Smoother(self._bare).logdet

    def mean(self, signal: Name) -> Array:
        trend = self.smoother.estimates.trend
        if signal == "growth":
            return np.diff(trend, prepend=np.nan)
        if signal == "endog":
            return self._forecast(self._in_spare_weights.estimates)
        if signal == "cycle":
            endog = np.where(self.system.weights > 0, self.system.values, self.mean("endog"))
            return endog - self.mean("fitted")
        if signal == "fitted" and len(self.coef):
            return trend + self.system.exog @ self.coef
        return trend

    def variance(self, signal: Name) -> Array:
        if signal == "endog":
            variances = self._in_spare_weights.variances(len(SIGNALS), horizon=self._origin)
            white_noise = (
                0.0 if len(self.system.pacf) else 1.0
            )  # The kernel adds only an AR cycle's variance.
            return (variances.of("fitted") + white_noise) / self.system.spare_weight
        if signal == "cycle":
            variance = self.variance("fitted").copy()
            of_missing = self._in_spare_weights.variances(1).missing_cycle if len(self.system.pacf) else 1.0
            variance[self.system.weights == 0] = of_missing / self.system.spare_weight
            return variance
        if signal == "fitted" and self.smoother.system.exog.shape[1]:
            return self.smoother.variances(len(SIGNALS)).of("fitted")
        return self._variances.of("growth" if signal == "growth" else "trend")

    def summed_cycle_variances(self, spans: Sequence[range], has_value: Array) -> Array:
        variances = []
        for first in range(0, len(spans), SPANS_AT_A_TIME):
            block = spans[first : first + SPANS_AT_A_TIME]
            loads = np.zeros((self.system.nobs, len(block)))
            for column, span in enumerate(block):
                loads[span.start : span.stop, column] = 1.0
            on_fit = loads * has_value[:, None]
            variances.append(self._variance_of_fit(on_fit) + self._added_by_cycle(loads - on_fit, on_fit))
        return np.concatenate(variances).clip(0)

    def _variance_of_fit(self, loads: Array) -> Array:
        """Return the error variance of ``loads.T @ fitted``, for each column of `loads`, (nobs, n)."""
        with_trend = self.smoother.covariances(loads)
        on_coef = self.smoother.system.exog.T @ loads
        of_trend = (loads * with_trend.trend).sum(axis=0)
        return of_trend + (on_coef * (2 * with_trend.exog_coef + self.coef_cov @ on_coef)).sum(axis=0)

    def _added_by_cycle(self, on_cycle: Array, on_fit: Array) -> Array | float:
        """Return what its first term adds to the variance of ``on_cycle.T @ cycle - on_fit.T @ fitted``.

        `on_cycle` is 0 in the periods with data. The data remove a part of that term's prior covariance with
        anything, which is the estimate of that thing from data that equal their own covariance with the term.
        """
        smoother = self._in_spare_weights
        system = smoother.system
        if not on_cycle.any():
            return 0.0
        if not len(system.pacf):  # White noise without data is independent of all else.
            return np.square(on_cycle).sum(axis=0) / self.system.spare_weight
        is_missing = system.weights == 0
        root_weights = np.sqrt(np.where(is_missing, 1.0, system.weights))
        prior = _correlations_times(system.pacf, on_cycle) / root_weights[:, None]
        removed = smoother.responses(prior * ~is_missing[:, None])
        own = on_cycle[is_missing] * (prior[is_missing] - removed.missing_cycle)
        with_fit = on_fit * (removed.trend + system.exog @ removed.exog_coef)
        return (own.sum(axis=0) + 2 * with_fit.sum(axis=0)) / self.system.spare_weight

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
        is_chosen = np.arange(self.system.nobs)[:, None] == periods
        return self.smoother.covariances(is_chosen.astype(float)).trend

    def filter_weights(self, period: int) -> Array:
        return self.smoother.filter_weights(period)

    def filtered(self) -> Filtered:
        return self.with_held(filter_forward(self.smoother.system))

    def with_held(self, filtered: Filtered) -> Filtered:
        """Return one-sided estimates with the effect of the held regressors added to their fit."""
        held = self.system.held
        effect = self.system.exog[:, : len(held)] @ held
        return replace(filtered, fitted=filtered.fitted + effect)

    def shifts(self) -> Shifts:
        return shifts(self.smoother.system)

    def draw(self, count: int, rng: np.random.Generator, scale: float, given_data: bool) -> Array:
        system = self._in_spare_weights.system
        scale = scale / np.sqrt(self.system.spare_weight)
        root_weights = np.sqrt(np.where(system.weights > 0, system.weights, 1.0))
        cycles = stationary_cycle(system.pacf, rng.standard_normal((system.nobs, count)))
        trends = scale * _random_trends(system, count, rng)
        draws = trends + scale * cycles / root_weights[:, None]
        if not given_data:
            return self._fixed_part()[:, None] + draws

        # A draw less its own forecast is a draw of the forecast's error (Durbin and Koopman 2002).
        # The forecast is linear, so one solution gives that of the data less that of the draw.
        for draw, trend in zip(draws.T, trends.T):
            restrictions = _less_a_draw(system.restrictions, trend, scale, rng)
            difference = replace(system, values=system.values - draw, restrictions=restrictions)
            draw += self._forecast(Smoother(difference).estimates)
        return draws

    def _fixed_part(self) -> Array:
        """Return the trend's first polynomial plus the fitted breaks and regressors, of shape (nobs,)."""
        times = np.arange(self.system.nobs)
        _, taylor = self.smoother.pieces()
        polynomial = np.polynomial.polynomial.polyval(times, taylor[0])
        breaks = self.system.basis.breaks(times) @ self.break_coef
        return polynomial + (breaks + self.system.exog @ self.coef)

    @cached_property
    def _variances(self) -> Variances:
        """The variances of the coefficients, the trend and its growth, which one pass gives together."""
        return self.smoother.variances(2)

    @property
    def _bare(self) -> System:
        """The system without regressors, seasons or breaks."""
        system = self.smoother.system
        basis = replace(system.basis, level_breaks=(), slope_breaks=())
        return replace(system, basis=basis, exog=system.exog[:, :0])

    @cached_property
    def _origin(self) -> int:
        """The period after the last observation."""
        return int(np.flatnonzero(self.system.weights).max(initial=-1)) + 1

    @cached_property
    def _in_spare_weights(self) -> Smoother:
        """The smoother in units in which a period without data has the weight 1, as the kernel assumes."""
        unit = self.system.spare_weight
        return self.smoother if unit == 1 else Smoother(self.smoother.system.reweighted(unit))

    def _forecast(self, estimates: Smoothed) -> Array:
        """Return the fit from these estimates, plus the AR cycle where data are missing, of shape (nobs,)."""
        system = self.system
        mean = estimates.trend + system.exog @ np.append(system.held, estimates.exog_coef)
        if len(system.pacf):
            mean[system.weights == 0] += estimates.missing_cycle
        return mean


def _correlations_times(pacf: Array, columns: Array) -> Array:
    """Return the AR cycle's correlation matrix times `columns`, of shape (nobs, n)."""
    # A cycle that starts at 1 and has no later shocks traces out its autocorrelations.
    autocorrelations = stationary_cycle(pacf, np.eye(len(columns), 1))[:, 0]
    return linalg.matmul_toeplitz(autocorrelations, columns)


def _less_a_draw(
    restrictions: tuple[Restriction, ...], trend: Array, scale: float, rng: np.random.Generator
) -> tuple[Restriction, ...]:
    """Return the restrictions less a draw of each, given a draw of the `trend`.

    Judgement is an observation of the trend, so a draw of the model has its own, with noise unless it is
    exact.
    """
    shifted = []
    for each, normal in zip(restrictions, rng.standard_normal(len(restrictions))):
        is_soft = each.weight > 0 and not each.is_exact
        noise = scale * normal / np.sqrt(each.weight) if is_soft else 0.0
        shifted.append(each._replace(value=each.value - (each.read_off(trend) + noise)))
    return tuple(shifted)


def _random_trends(system: System, count: int, rng: np.random.Generator) -> Array:
    """Return draws of the penalised part of the trend, (nobs, count), for a cycle with unit variance."""
    if not system.interpolates and not system.penalty.all():
        raise ValueError(
            "A term with λ = 0 has an infinite variance, and cannot be drawn. Use a positive lamb."
        )
    basis = system.basis
    penalty = np.maximum(system.penalty, SMALLEST_PENALTY * system.weight_unit)
    precision = basis.harmonic_precision(penalty) if len(basis.frequencies) else penalty
    coef = rng.standard_normal((len(precision), count)) / np.sqrt(precision)[:, None]
    if len(basis.frequencies):
        return basis.harmonics(np.arange(system.nobs)) @ coef
    return _splines(basis, system.nobs, coef)


def _splines(basis: Basis, nobs: int, coef: Array) -> Array:
    """Return the splines whose knots have the coefficients in each column of `coef`, in O(T) for each.

    A truncated power of degree d is a polynomial from its first period on, so only d + 1 of its differences
    of order d + 1 are not zero, and in a discrete basis only one. Those are put in place and summed up.
    """
    order = basis.degree + 1
    first = basis.knots.astype(int) + 1
    differences = np.zeros((nobs + order, coef.shape[1]))
    for lag in range(1 if basis.discrete else order):
        difference = np.zeros(len(first))
        for k in range(lag + 1):
            power = (first + lag - k - basis.knots) ** basis.degree
            difference += (-1) ** k * comb(order, k) * power
        np.add.at(differences, first + lag, coef * difference[:, None])
    for _ in range(order):
        differences = differences.cumsum(axis=0)
    return differences[:nobs]
