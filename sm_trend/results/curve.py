"""The fitted trend as a function of continuous time, and as coefficients of its basis."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._arguments import integer
from .._arrays import Array
from ..core.curves import min_norm_spline, natural_spline, piecewise, recentred
from ..core.system import Basis
from ..dates.timeline import Timeline
from ..estimation.fit import Fit

Function = Callable[[Array, int], Array]


@dataclass(frozen=True, eq=False)
class Curve:
    """``curve(t, nu=0)``: the `nu`-th derivative of the trend at times 1..T or at dates."""

    _function: Function
    _timeline: Timeline

    def __call__(self, t: Any, nu: int = 0) -> Any:
        keys = np.ravel(t) if np.ndim(t) > 1 else t
        values = self._function(self._timeline.times(keys, "t"), integer(nu, "nu", 0))
        if isinstance(t, pd.DatetimeIndex | pd.PeriodIndex):
            return pd.Series(values, t, name="trend")
        return float(values[0]) if np.ndim(t) == 0 else values.reshape(np.shape(t))


def curve_function(fit: Fit, kind: str | None) -> Function:
    """A curve through the trend, or with no `kind`, the fitted spline itself."""
    basis, estimates = fit.system.basis, fit.smoother.estimates
    if kind:  # A spline through a break would swing on both sides of it.
        smooth = fit.trend - basis.breaks(np.arange(fit.nobs)) @ estimates.break_coef
        spline = natural_spline(smooth) if kind == "natural" else min_norm_spline(smooth)
        return partial(_plus, spline, basis.breaks, estimates.break_coef)
    spline = piecewise(basis.knots, *fit.smoother.pieces(), fit.nobs - 1)
    return partial(_plus, spline, basis.harmonics, estimates.basis_coef) if len(basis.frequencies) else spline


def _plus(spline: Function, terms: Function, coef: Array, times: Array, nu: int) -> Array:
    return spline(times, nu) + terms(times, nu) @ coef


def basis_coefficients(fit: Fit, timeline: Timeline) -> tuple[Array, list[str]]:
    basis, estimates = fit.system.basis, fit.smoother.estimates
    polynomial = recentred(fit.smoother.pieces()[1][:1], np.array([-1.0]))[0]
    penalised = [f"knot.{knot + 1:.10g}" for knot in basis.knots]
    penalised += [f"{wave}.{j + 1}" for j in range(len(basis.frequencies)) for wave in ("cos", "sin")]
    powers = ["const", "t", *(f"t^{k}" for k in range(2, basis.degree + 1))]
    values = np.concatenate([polynomial, estimates.basis_coef[: len(penalised)], estimates.break_coef])
    return values, [*powers, *penalised, *break_names(basis, timeline)]


def break_names(basis: Basis, timeline: Timeline) -> list[str]:
    kinds = (("level", basis.level_breaks), ("slope", basis.slope_breaks))
    return [f"{kind} break {timeline.name(period)}" for kind, periods in kinds for period in periods]
