"""The fitted trend as a function of continuous time, and as coefficients of its basis. All take O(T)."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from math import comb
from typing import Any, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import linalg
from scipy.interpolate import BSpline, CubicSpline, PPoly

from .._arguments import integer
from .._pickling import State, portable
from .._typing import Array, DatesLike, SeriesLike
from ..data.dates.timeline import Timeline
from ..engine.basis.smoother import Smoother
from ..engine.basis.solution import BasisSolution
from ..engine.system import NOTHING, Basis
from ..estimation.fit import Fit

CUBIC = 3
B_SPLINE_AT_KNOTS = np.array([1, 4, 1]) / 6  # A uniform cubic B-spline at its three inner knots.
B_SPLINE_OVERLAPS = np.array([1, 8, 18]) / 36  # The upper bands of BB′, whose rows hold those values.


@portable("curve")
@dataclass(frozen=True, eq=False)
class Curve:
    """``curve(t, nu=0)``: the `nu`-th derivative of the trend at times 1..T or at dates.

    It is a spline, plus the harmonics or else the breaks of a basis times their coefficients.
    """

    _spline: PPoly | BSpline
    _timeline: Timeline
    _basis: Basis = field(default_factory=Basis)
    _coef: Array = field(default_factory=lambda: NOTHING)

    def __call__(self, t: DatesLike | ArrayLike, nu: int = 0) -> float | SeriesLike:
        asked = cast(ArrayLike, t)
        times = self._timeline.times(np.ravel(asked) if np.ndim(asked) > 1 else t, "t")
        nu = integer(nu, "nu", 0)
        terms = self._basis.harmonics if len(self._basis.frequencies) else self._basis.breaks
        values = self._spline(times, nu) + terms(times, nu) @ self._coef
        if isinstance(t, pd.DatetimeIndex | pd.PeriodIndex):
            return pd.Series(values, index=t, name="trend")
        return float(values[0]) if np.ndim(asked) == 0 else values.reshape(np.shape(asked))

    def _state(self) -> State:
        """The spline is kept as its arguments, since scipy's own pickles do not outlast its releases."""
        spline = self._spline
        return {
            "spline": (spline.t, spline.c, spline.k) if isinstance(spline, BSpline) else (spline.c, spline.x),
            "timeline": self._timeline,
            "coef": self._coef,
            "frequencies": self._basis.frequencies,
            "level_breaks": self._basis.level_breaks,
            "slope_breaks": self._basis.slope_breaks,
        }

    @classmethod
    def _from_state(cls, spline: tuple[Any, ...], timeline: Timeline, coef: Array, **terms: Any) -> Curve:
        is_b_spline = len(spline) == 3
        rebuilt = BSpline(*spline, extrapolate=False) if is_b_spline else PPoly(*spline)
        return cls(rebuilt, timeline, Basis(**terms), coef)


# From a fit.


def interpolating_curve(fit: Fit, kind: str, timeline: Timeline) -> Curve:
    """The cubic spline of this `kind` through the trend. Breaks stay apart, or it would swing at them."""
    smooth = _trend_without_breaks(fit)
    spline = natural_spline(smooth) if kind == "natural" else min_norm_spline(smooth)
    return Curve(spline, timeline, fit.system.basis, fit.solution.break_coef)


def spline_curve(fit: Fit, timeline: Timeline) -> Curve:
    """The spline that a spline model has fitted."""
    basis = fit.system.basis
    smoother = _smoother_of(fit)
    centres, taylor = smoother.pieces()
    spline = piecewise(basis.knots, centres, taylor, end=fit.nobs - 1)
    harmonics_coef = smoother.estimates.basis_coef if len(basis.frequencies) else NOTHING
    return Curve(spline, timeline, basis, harmonics_coef)


def basis_coefficients(fit: Fit, timeline: Timeline) -> tuple[Array, list[str]]:
    """The values and the names of the coefficients of the powers of t, the knots or waves, and the breaks."""
    basis = fit.system.basis
    smoother = _smoother_of(fit)
    _, taylor = smoother.pieces()
    # The first piece is expanded about period 0, but t is 0 one period earlier.
    [polynomial] = recentred(taylor[:1], np.array([-1.0]))
    powers = ["const", "t", *(f"t^{power}" for power in range(2, basis.degree + 1))][: basis.degree + 1]

    knots = [f"knot.{knot + 1:.10g}" for knot in basis.knots]
    waves = [f"{wave}.{j + 1}" for j in range(len(basis.frequencies)) for wave in ("cos", "sin")]
    penalised = smoother.estimates.basis_coef[: len(knots) + len(waves)]
    values = np.concatenate([polynomial, penalised, fit.solution.break_coef])
    return values, [*powers, *knots, *waves, *break_names(basis, timeline)]


def break_names(basis: Basis, timeline: Timeline) -> list[str]:
    """A name with the date for each break, in the order of their coefficients."""
    levels = [f"level break {timeline.name(period)}" for period in basis.level_breaks]
    slopes = [f"slope break {timeline.name(period)}" for period in basis.slope_breaks]
    return levels + slopes


def _trend_without_breaks(fit: Fit) -> Array:
    return fit.trend - fit.system.basis.breaks(np.arange(fit.nobs)) @ fit.solution.break_coef


def _smoother_of(fit: Fit) -> Smoother:
    """The smoother that has the trend's coefficients. For a fit of components, it interpolates the trend."""
    if isinstance(fit.solution, BasisSolution):
        return fit.solution.smoother
    return Smoother(replace(fit.bare.at(0.0, NOTHING), values=_trend_without_breaks(fit)))


# Splines from bare numbers.


def natural_spline(values: Array, first: float = 0.0) -> PPoly:
    """The natural cubic spline through values one unit apart, which goes on straight beyond its ends."""
    times = first + np.arange(len(values))
    inner = CubicSpline(times, values, bc_type="natural")
    first_slope, last_slope = inner(times[[0, -1]], 1)
    # A piece has the coefficients of x³, x², x and 1, where x starts at its left end.
    line_before = [0, 0, first_slope, values[0] - first_slope]
    line_after = [0, 0, last_slope, values[-1]]
    coef = np.column_stack([line_before, inner.c, line_after])
    return PPoly(coef, first + np.arange(-1, len(values) + 1))


def min_norm_spline(values: Array) -> BSpline:
    """Djehiche et al.'s (3.10): control points B′(BB′)⁻¹y on uniform cubic B-splines. NaN beyond the ends."""
    nobs = len(values)
    gram = np.outer(B_SPLINE_OVERLAPS, np.ones(nobs))
    control = np.convolve(linalg.solveh_banded(gram, values), B_SPLINE_AT_KNOTS)
    knots = np.arange(-CUBIC, nobs + CUBIC, dtype=float)
    return BSpline(knots, control, CUBIC, extrapolate=False)


def piecewise(knots: Array, centres: Array, taylor: Array, end: float) -> PPoly:
    """The spline whose pieces start at 0 and at each knot, given their expansions about `centres`."""
    starts = np.append(0.0, knots)
    highest_power_first = recentred(taylor, starts - centres).T[::-1]
    return PPoly(highest_power_first, np.append(starts, max(end, starts[-1] + 1)))


def recentred(taylor: Array, distance: Array) -> Array:
    """Expand polynomials, given as rows of Taylor coefficients, about points that lie `distance` later."""
    powers = range(taylor.shape[1])
    columns = [sum(comb(j, k) * taylor[:, j] * distance ** (j - k) for j in powers[k:]) for k in powers]
    return np.column_stack(columns)
