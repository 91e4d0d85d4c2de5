"""The fast way through a panel: plain HP on series of one calendar, which is read once.

Plain HP for many series at once.

A matrix has a series in each row, with NaN where it has no value. A series that needs any special care is
marked, and left to a fit of its own.
"""

from __future__ import annotations

import inspect
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._pickling import State
from .._typing import Array
from .._warnings import CalendarWarning, TrendWarning, collect_warnings
from ..data.dates.timeline import Timeline
from ..engine.basis.arrays import likelihood_sums, smooth_rows
from ..engine.spectral.harmonics import has_seasons
from ..engine.system import NOTHING, SMALLEST_PENALTY, Basis, System
from ..estimation.assumptions import Assumptions
from ..estimation.basis.criteria import Criterion
from ..estimation.basis.fit import BasisFit
from ..estimation.basis.maxima import best_maxima, scan_grid
from ..estimation.basis.search import estimate_parameters
from ..estimation.checks.degeneracy import degeneracy_warnings
from ..estimation.checks.series import lasting_jumps
from ..estimation.fit import Fit
from ..estimation.request import REML, Estimate, Request
from ..models.fit_arguments import read_request
from ..models.hp import HPModel
from ..results.saving import describe_fit
from .recipe import PARTS, Outcome, Recipe
from .workers import Chunk, chunks_of

FEWEST_SERIES = 4  # Fewer are as quick one by one.
MOST_VALUES = 2**15  # In one batch, whose arrays then stay in the processor's cache.
SHORTEST_RUN = 24  # Of consecutive periods, that leaves no doubt of their calendar.
ALL = slice(None)


@dataclass(frozen=True, eq=False)
class _Shared:
    """What a model makes of the panel's dates and the keywords, whatever the values."""

    timeline: Timeline
    request: Request
    param_names: list[str]
    warnings: list[TrendWarning]

    @property
    def is_doubtful(self) -> bool:
        """The reading of such dates may depend on which of them have values."""
        return CalendarWarning in map(type, self.warnings)


class _Member(NamedTuple):
    values: Array
    dates: Array | slice  # The place of each value among the panel's dates.


def batches(recipe: Recipe, fit_kwargs: State, most_series: int) -> Iterator[Chunk]:
    """The series that can be fitted together. The work leaves any that proves unusual to be fitted alone."""
    panel = recipe.panel
    if len(panel.places) < FEWEST_SERIES or not _is_plain_hp(recipe, fit_kwargs):
        return
    is_long = not any(isinstance(rows, slice) for rows, _ in panel.places.values())
    try:
        codes, dates = panel.time.factorize(use_na_sentinel=False) if is_long else (None, panel.time)
        shared = _read_once(recipe, fit_kwargs, dates.set_names(panel.time.names))
    except Exception:  # Each series then answers for itself.
        return
    if not covers(shared.request):
        return
    # np.asarray would take a Series much longer.
    columns, members = [getattr(column, "values", column) for column in panel.values], {}
    for name, (rows, column) in panel.places.items():
        own = ALL if codes is None else _own_dates(codes[rows], shared)
        if own is not None and columns[column].dtype == float and name not in recipe.series_kwargs:
            members[name] = _Member(columns[column][rows], own)
    size = min(most_series, MOST_VALUES // shared.timeline.nobs + 1)
    for names, _ in chunks_of(list(members), size):
        yield Chunk(names, partial(_fit_together, shared, [members[name] for name in names]))


def _is_plain_hp(recipe: Recipe, fit_kwargs: State) -> bool:
    """A subclass may change anything, and so may any keyword but `freq` that is not at its default."""
    if recipe.model is not HPModel or fit_kwargs.keys() - {"lamb", "method", "cutoff", "prior"}:
        return False
    defaults = {name: each.default for name, each in inspect.signature(HPModel).parameters.items()}
    return all(
        name == "freq" or (type(value) is type(defaults[name]) and value == defaults[name])
        for name, value in recipe.model_kwargs.items()
    )


def _read_once(recipe: Recipe, fit_kwargs: State, dates: pd.Index) -> _Shared:
    """Build the model of a stand-in, which has a value at every date."""
    values = pd.Series(np.sin(np.arange(len(dates))))
    stand_in = replace(recipe.panel, values=[values], time=dates, places={None: (ALL, 0)})
    arguments = {"lamb": None, "method": None, "cutoff": None, "ramp": None, **fit_kwargs}
    with collect_warnings() as caught:
        spec = HPModel(stand_in.series(None), **recipe.model_kwargs)._spec
        request = read_request(spec, HPModel._methods, **arguments)
    return _Shared(spec.sample.timeline, request, spec.param_names, caught)


def _own_dates(codes: Array, shared: _Shared) -> Array | slice | None:
    """Those of a series in a long frame; None unless they are sure to be read alone as they are together."""
    timeline, count = shared.timeline, len(codes)
    if count == len(timeline.periods) and (codes == np.arange(count)).all():
        return ALL
    # A batch is as wide as the calendar, so a series that fills little of it is quicker alone.
    if shared.is_doubtful or not timeline.calendar.per_year or count < max(SHORTEST_RUN, timeline.nobs / 20):
        return None
    return codes if (np.diff(np.sort(timeline.periods[codes])) == 1).all() else None


def _warnings(shared: _Shared, spans: Array, lambs: Array) -> list[list[TrendWarning]]:
    """Those of a plain fit depend only on its length and on whether λ is 0, so a stand-in gives them."""

    @cache
    def plain_fit(is_zero: bool) -> Fit:
        estimate = Estimate(0.0 if is_zero else 1.0)
        return BasisFit(stand_in(FEWEST_VALUES), Assumptions(), shared.request, estimate)

    @cache
    def warnings_of(span: int, is_zero: bool) -> list[TrendWarning]:
        return [
            *shared.warnings,
            *degeneracy_warnings(plain_fit(is_zero), span, shared.timeline.calendar.per_year),
        ]

    return list(map(warnings_of, spans.tolist(), (lambs == 0).tolist()))


def _fit_together(shared: _Shared, members: Sequence[_Member]) -> list[Outcome | None]:
    timeline = shared.timeline
    values = np.full((len(members), len(timeline.periods)), np.nan)
    for row, member in zip(values, members):
        row[member.dates] = member.values
    fewest = max(values.shape[1] * shared.is_doubtful, FEWEST_VALUES)
    chosen = np.flatnonzero(np.count_nonzero(~np.isnan(values), axis=1) >= fewest).tolist()
    outcomes: list[Outcome | None] = [None] * len(members)
    if not chosen:
        return outcomes

    fits = fit_rows(np.ascontiguousarray(timeline.to_periods(values[chosen].T).T), shared.request)
    parts = np.stack([getattr(fits, part) for part in PARTS], axis=1)
    parts = parts if timeline.is_identity else timeline.to_rows(parts.T).T
    names = [*shared.param_names, "lamb", "llf", "nobs"]
    figures = zip(*(each.tolist() for each in (fits.sigma2_u, fits.sigma2_v, fits.lamb, fits.llf, fits.nobs)))
    periods, described = timeline.periods + timeline.start, describe_fit(shared.request, Estimate(np.nan))
    notes = zip(fits.other_maxima.tolist(), _warnings(shared, fits.spans, fits.lamb))
    is_quiet = ~has_seasons(fits.cycle, timeline.calendar.per_year if shared.request.method else None)
    is_quiet[list(lasting_jumps(fits.trend + fits.cycle, fits.cycle, timeline.calendar.per_year))] = False
    for n, usual, own, numbers, (others, told) in zip(chosen, fits.usual & is_quiet, parts, figures, notes):
        if usual:
            params, dates = dict(zip(names, numbers), converged=True), members[n].dates
            fit = dict(described, lamb=params["lamb"], other_maxima=others)
            fit["periods"] = periods if isinstance(dates, slice) else periods[dates] - periods[dates].min()
            outcomes[n] = Outcome(own[:, dates], params, fit, told)
    return outcomes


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
        return _Plan(system.rounding_error, grid=scan_grid(Criterion(system, REML)))
    with suppress(ValueError):
        return _Plan(system.rounding_error, lamb=estimate_parameters(system, request).lamb)
    return _Plan(system.rounding_error)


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
