"""Curves in continuous time, each built in O(T).

The fitted trend as a function of continuous time, and as coefficients of its basis.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from math import comb
from typing import Any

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


def recentred(taylor: Array, distance: Array) -> Array:
    """Rows of Taylor coefficients, expanded about points that lie `distance` later."""
    terms = range(taylor.shape[1])
    return np.column_stack(
        [sum(comb(j, k) * taylor[:, j] * distance ** (j - k) for j in terms[k:]) for k in terms]
    )


def piecewise(knots: Array, centres: Array, taylor: Array, end: float) -> PPoly:
    """The spline whose pieces start at 0 and at each knot, given their expansions about `centres`."""
    starts = np.append(0.0, knots)
    return PPoly(recentred(taylor, starts - centres).T[::-1], np.append(starts, max(end, starts[-1] + 1)))


def natural_spline(values: Array, first: float = 0.0) -> PPoly:
    """The natural cubic spline through values one unit apart, which goes on straight beyond its ends."""
    times = first + np.arange(len(values))
    inner = CubicSpline(times, values, bc_type="natural")
    left, right = inner(times[[0, -1]], 1)
    coef = np.column_stack([[0, 0, left, values[0] - left], inner.c, [0, 0, right, values[-1]]])
    return PPoly(coef, first + np.arange(-1, len(values) + 1))


def min_norm_spline(values: Array) -> BSpline:
    """Djehiche et al.'s (3.10): control points B′(BB′)⁻¹y on uniform cubic B-splines. NaN beyond the ends."""
    nobs = len(values)
    gram = np.outer([1, 8, 18], np.ones(nobs)) / 36
    control = np.convolve(linalg.solveh_banded(gram, values), np.array([1, 4, 1]) / 6)
    return BSpline(np.arange(-3.0, nobs + 3), control, 3, extrapolate=False)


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
        keys, basis = np.ravel(t) if np.ndim(t) > 1 else t, self._basis  # type: ignore[arg-type]
        times, nu = self._timeline.times(keys, "t"), integer(nu, "nu", 0)
        terms = basis.harmonics if len(basis.frequencies) else basis.breaks
        values = self._spline(times, nu) + terms(times, nu) @ self._coef
        if isinstance(t, pd.DatetimeIndex | pd.PeriodIndex):
            return pd.Series(values, t, name="trend")
        return float(values[0]) if np.ndim(keys) == 0 else values.reshape(np.shape(t))  # type: ignore[arg-type]

    def _state(self) -> State:
        """scipy's own pickles of a spline do not outlast its releases."""
        spline = self._spline
        parts = (spline.t, spline.c, spline.k) if isinstance(spline, BSpline) else (spline.c, spline.x)
        terms = {name: getattr(self._basis, name) for name in ("frequencies", "level_breaks", "slope_breaks")}
        return {"spline": parts, "timeline": self._timeline, "coef": self._coef, **terms}

    @classmethod
    def _from_state(cls, spline: tuple[Any, ...], timeline: Timeline, coef: Array, **terms: Any) -> Curve:
        rebuilt = BSpline(*spline, extrapolate=False) if len(spline) == 3 else PPoly(*spline)
        return cls(rebuilt, timeline, Basis(**terms), coef)


def fitted_curve(fit: Fit, kind: str | None, timeline: Timeline) -> Curve:
    """A curve through the trend, or with no `kind`, the fitted spline itself."""
    basis, break_coef = fit.system.basis, fit.solution.break_coef
    if kind:  # A spline through a break would swing on both sides of it.
        smooth = fit.trend - basis.breaks(np.arange(fit.nobs)) @ break_coef
        spline = natural_spline(smooth) if kind == "natural" else min_norm_spline(smooth)
        return Curve(spline, timeline, basis, break_coef)
    smoother = _on_the_basis(fit)
    spline = piecewise(basis.knots, *smoother.pieces(), fit.nobs - 1)
    return Curve(
        spline, timeline, basis, smoother.estimates.basis_coef if len(basis.frequencies) else NOTHING
    )


def basis_coefficients(fit: Fit, timeline: Timeline) -> tuple[Array, list[str]]:
    basis, smoother = fit.system.basis, _on_the_basis(fit)
    polynomial = recentred(smoother.pieces()[1][:1], np.array([-1.0]))[0]
    penalised = [f"knot.{knot + 1:.10g}" for knot in basis.knots]
    penalised += [f"{wave}.{j + 1}" for j in range(len(basis.frequencies)) for wave in ("cos", "sin")]
    powers = ["const", "t", *(f"t^{k}" for k in range(2, basis.degree + 1))][: basis.degree + 1]
    values = np.concatenate(
        [polynomial, smoother.estimates.basis_coef[: len(penalised)], fit.solution.break_coef]
    )
    return values, [*powers, *penalised, *break_names(basis, timeline)]


def _on_the_basis(fit: Fit) -> Smoother:
    """A trend from the Kalman filter is interpolated by the basis."""
    if isinstance(fit.solution, BasisSolution):
        return fit.solution.smoother
    smooth = fit.trend - fit.system.basis.breaks(np.arange(fit.nobs)) @ fit.solution.break_coef
    return Smoother(replace(fit.bare.at(0.0, NOTHING), values=smooth))


def break_names(basis: Basis, timeline: Timeline) -> list[str]:
    kinds = (("level", basis.level_breaks), ("slope", basis.slope_breaks))
    return [f"{kind} break {timeline.name(period)}" for kind, periods in kinds for period in periods]
