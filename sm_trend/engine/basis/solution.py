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
from ..system import SMALLEST_PENALTY, Basis, Restriction, System
from .smoother import SIGNALS, Smoothed, Smoother, Variances, filter_forward, shifts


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
        if signal == "fitted" and self.smoother.system.exog.shape[1]:
            return self.smoother.variances(len(SIGNALS)).of("fitted")
        return self._variances.of("growth" if signal == "growth" else "trend")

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
