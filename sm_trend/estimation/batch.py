"""Plain HP for many series at once.

A matrix has a series in each row, with NaN where it has no value. A series that needs any special care is
marked, and left to a fit of its own.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from .._arrays import Array
from ..core.hp import likelihood_sums, smooth_rows
from ..core.system import NOTHING, SMALLEST_PENALTY, Basis, System
from .criteria import Criterion, rounding_error
from .estimate import estimate_parameters
from .lamb_search import best_maxima, scan_grid
from .methods import REML
from .request import Request

FEWEST_VALUES = 5  # That REML can do with.


@dataclass(frozen=True, eq=False)
class Fits:
    """A row or an entry for each series. Only those that are `usual` mean anything."""

    usual: Array
    trend: Array
    cycle: Array
    trend_se: Array
    lamb: Array
    other_maxima: Array
    sigma2_u: Array
    sigma2_v: Array
    llf: Array
    nobs: Array
    spans: Array  # The periods from the first value to the last.


class _Plan(NamedTuple):
    """What follows from the length of a series alone."""

    rounding: float  # The rounding error of a smoothed value, if no value exceeds 1.
    grid: Array = NOTHING  # Of log λ, to be scanned.
    lamb: float = np.nan  # A given λ, or that of a cut-off that can be met.


def covers(request: Request) -> bool:
    return request.method in (REML, None) and request.per_knot is None


def stand_in(span: int) -> System:
    """Plain HP for a series of this length, with values between −1 and 1 that lie on no line."""
    return replace(System.complete(Basis.differences(span, 2), span), values=(-1.0) ** np.arange(span))


@np.errstate(all="ignore")  # An unusual series may give anything.
def fit_rows(series: Array, request: Request) -> Fits:
    """Each series has at least `FEWEST_VALUES`."""
    observed = ~np.isnan(series)
    inside = np.logical_or.accumulate(observed, 1) & np.logical_or.accumulate(observed[:, ::-1], 1)[:, ::-1]
    nobs, spans = observed.sum(axis=1), inside.sum(axis=1)
    plans = [_plan(span, request) for span in spans.tolist()]
    rounding = np.array([plan.rounding for plan in plans]) * _largest(series)

    residuals = smooth_rows(series, np.full(len(series), np.inf)).cycle
    scale = _largest(residuals)
    if request.method:
        lamb, others = _search(residuals / scale[:, None], spans, [plan.grid for plan in plans])
    else:
        lamb, others = np.array([plan.lamb for plan in plans]), np.zeros(len(series), int)

    smoothed = smooth_rows(series, np.where(np.isnan(lamb), 1.0, lamb))
    sigma2 = smoothed.rss / (nobs - 2 if request.method else nobs)
    llf = -0.5 * ((nobs - 2) * np.log(2 * np.pi * sigma2) + smoothed.logdet + smoothed.rss / sigma2)
    trend = np.where(inside, smoothed.trend, np.nan)
    cycle = series - trend
    cycle[observed & (_largest(cycle) <= rounding)[:, None]] = 0.0
    return Fits(
        usual=(scale > 100 * rounding) & np.isfinite(llf) & ~np.isnan(lamb),
        trend=trend,
        cycle=cycle,
        trend_se=np.where(inside, np.sqrt(sigma2[:, None] * smoothed.trend_variance), np.nan),
        lamb=lamb,
        other_maxima=others,
        sigma2_u=np.where(lamb == 0, 0.0, sigma2),
        sigma2_v=sigma2 / np.where(lamb == 0, SMALLEST_PENALTY, lamb),
        llf=llf,
        nobs=nobs,
        spans=spans,
    )


@lru_cache(maxsize=4096)
def _plan(span: int, request: Request) -> _Plan:
    system = stand_in(span)
    if request.method:
        return _Plan(rounding_error(system), grid=scan_grid(Criterion(system, REML)))
    with suppress(ValueError):
        return _Plan(rounding_error(system), lamb=estimate_parameters(system, request).lamb)
    return _Plan(rounding_error(system))


def _largest(series: Array) -> Array:
    return np.fmax.reduce(np.abs(series), axis=1)


def _search(series: Array, spans: Array, grids: list[Array]) -> tuple[Array, Array]:
    """REML's λ, or NaN, and the count of other maxima. Series go together if their grids are equally long."""
    groups = np.where(np.isnan(series).any(axis=1), [len(grid) for grid in grids], 0)
    lamb, counts = np.empty(len(series)), np.empty(len(series), int)
    for group in np.unique(groups):
        rows = np.flatnonzero(groups == group)
        # Complete series share the grid itself, and so the filter's gains.
        logs = np.array([grids[row] for row in rows]) if group else grids[rows[0]]
        criteria = partial(_reml, series[rows])
        values = criteria(slice(None), logs)
        lamb[rows], counts[rows] = best_maxima(
            criteria, np.broadcast_to(logs, values.shape), values, spans[rows]
        )
    return np.where(counts, lamb, np.nan), counts - 1


def _reml(series: Array, rows: Array | slice, logs: Array) -> Array:
    chosen = series[rows]
    sums, dof = likelihood_sums(chosen, np.exp(logs)), np.count_nonzero(~np.isnan(chosen), axis=1) - 2
    return -0.5 * (sums.logdet + dof[:, None] * np.log(sums.rss))
