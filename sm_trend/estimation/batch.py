"""Plain HP for many series at once: what `search_lamb` and `Fit` find for each, by the same rules.

A matrix has a series in each row, with NaN where it has no value. A series that needs any special care is
marked, and left to those two.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Array
from ..core.hp import likelihood_sums, smooth_rows
from ..core.system import SMALLEST_PENALTY, Basis, System
from .criteria import Criterion, rounding_error
from .estimate import estimate_parameters
from .lamb_search import best_maxima
from .methods import REML
from .request import Request
from .search import log_lamb_grid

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


def covers(request: Request) -> bool:
    return request.method in (REML, None) and request.per_knot is None


@np.errstate(all="ignore")  # An unusual series may give anything.
def fit_rows(series: Array, request: Request) -> Fits:
    """Each series has at least `FEWEST_VALUES`."""
    observed = ~np.isnan(series)
    inside = np.logical_or.accumulate(observed, 1) & np.logical_or.accumulate(observed[:, ::-1], 1)[:, ::-1]
    nobs, spans = observed.sum(axis=1), inside.sum(axis=1)
    systems = {span: System.complete(Basis.differences(span, 2), span) for span in set(spans.tolist())}
    per_unit = {span: rounding_error(replace(each, values=np.ones(span))) for span, each in systems.items()}
    rounding = np.array([per_unit[span] for span in spans.tolist()]) * _largest(series)

    residuals = smooth_rows(series, np.full(len(series), np.inf)).cycle
    scale = _largest(residuals)
    if request.method:
        lamb, others = _search(residuals / scale[:, None], spans, systems)
    else:
        known = {span: _known_lamb(system, request) for span, system in systems.items()}
        lamb, others = np.array([known[span] for span in spans.tolist()]), np.zeros(len(series), int)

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
    )


def _largest(series: Array) -> Array:
    return np.fmax.reduce(np.abs(series), axis=1)


def _known_lamb(system: System, request: Request) -> float:
    """A given λ, or that of a cut-off, which depends on the length alone; NaN if there is none."""
    with suppress(ValueError):
        return estimate_parameters(system, request).lamb
    return np.nan


def _search(series: Array, spans: Array, systems: dict[int, System]) -> tuple[Array, Array]:
    """REML's λ, or NaN, and the count of other maxima. Series go together if their grids are equally long."""
    grids = {span: log_lamb_grid(Criterion(system, REML), 1.0) for span, system in systems.items()}
    sizes = np.array([len(grids[span]) for span in spans.tolist()])
    groups = np.where(np.isnan(series).any(axis=1), sizes, 0)  # Complete series share the grid itself.
    lamb, others = np.empty(len(series)), np.empty(len(series), int)
    for group in np.unique(groups):
        rows = np.flatnonzero(groups == group)
        logs = np.array([grids[span] for span in spans[rows]]) if group else grids[series.shape[1]]
        lamb[rows], others[rows] = _best_maxima(series[rows], spans[rows], logs)
    return lamb, others


def _best_maxima(series: Array, spans: Array, logs: Array) -> tuple[Array, Array]:
    values = _criterion(series, logs)
    lamb, counts = best_maxima(
        lambda rows, at: _criterion(series[rows], at), np.broadcast_to(logs, values.shape), values, spans
    )
    return np.where(counts, lamb, np.nan), counts - 1


def _criterion(series: Array, logs: Array) -> Array:
    sums = likelihood_sums(series, np.exp(logs))
    dof = np.count_nonzero(~np.isnan(series), axis=1) - 2
    return -0.5 * (sums.logdet + dof[:, None] * np.log(sums.rss))
