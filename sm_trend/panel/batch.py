"""The fast way through a panel: plain HP for many series of one calendar at once.

The dates and the keywords are read once. The series then go through the kernels as the rows of a matrix, with
NaN where they have no value. A series that needs any special care gets no outcome here, and so is left to a
fit of its own.
"""

from __future__ import annotations

import inspect
from collections.abc import Hashable, Iterator, Sequence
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
from ..engine.solution import gaussian_loglike
from ..engine.spectral.harmonics import has_seasons
from ..engine.system import NOTHING, SMALLEST_PENALTY, Basis, System
from ..estimation.assumptions import Assumptions
from ..estimation.basis.criteria import Criterion, concentrated_loglike
from ..estimation.basis.fit import BasisFit
from ..estimation.basis.maxima import best_maxima, scan_grid
from ..estimation.basis.search import estimate_parameters
from ..estimation.checks.degeneracy import degeneracy_warnings
from ..estimation.checks.jumps import lasting_jumps
from ..estimation.request import REML, Estimate, Request
from ..models.fit_arguments import read_request
from ..models.hp import HPModel
from ..results.saving import describe_fit
from .recipe import PARTS, Outcome, Recipe
from .workers import Chunk, chunks_of

ORDER = 2  # Plain HP penalises second differences, and so leaves two terms free: a line.
FEWEST_SERIES = 4  # Fewer are as quick one by one.
FEWEST_VALUES = 5  # REML cannot do with fewer.
MOST_VALUES = 2**15  # In one batch, whose arrays then stay in the processor's cache.
SHORTEST_RUN = 24  # So many consecutive periods leave no doubt of their calendar.
MOST_PERIODS_PER_VALUE = (
    20  # A batch is as wide as the calendar, so a series that fills less is quicker alone.
)
CLEAR_OF_ROUNDING = 100  # A series within so many rounding errors of a line may be an exact one.
PLAIN_FIT_KEYWORDS = {"lamb", "method", "cutoff", "prior"}  # Any other keyword of `fit` rules a batch out.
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
        """Whether the reading of the dates may depend on which of them have values."""
        return any(type(warning) is CalendarWarning for warning in self.warnings)


class _Member(NamedTuple):
    """One series of a batch."""

    values: Array
    dates: Array | slice  # The place of each value among the panel's dates.


@dataclass(frozen=True, eq=False)
class _Fits:
    """The fits of a batch, with a row or an entry for each series. They mean nothing unless `is_usual`."""

    is_usual: Array
    trend: Array
    cycle: Array
    trend_se: Array
    lamb: Array
    other_maxima: Array
    sigma2_u: Array
    sigma2_v: Array
    llf: Array
    nobs: Array
    spans: Array  # The number of periods from the first value to the last.


class _Plan(NamedTuple):
    """What follows from the length of a series alone."""

    rounding: float  # The rounding error of a smoothed value, if no value exceeds 1.
    grid: Array = NOTHING  # The values of log λ that a search scans.
    lamb: float = np.nan  # A given λ, or that of a cut-off that can be met.


# Which series go together.


def batches(recipe: Recipe, fit_kwargs: State, most_series: int) -> Iterator[Chunk]:
    """Yield chunks of at most `most_series` series that can be fitted together, each with its work."""
    panel = recipe.panel
    if len(panel.places) < FEWEST_SERIES or not _is_plain_hp(recipe, fit_kwargs):
        return
    is_long = not any(isinstance(rows, slice) for rows, _ in panel.places.values())
    try:
        date_of_row, dates = panel.time.factorize(use_na_sentinel=False) if is_long else (None, panel.time)
        shared = _read_once(recipe, fit_kwargs, dates.set_names(panel.time.names))
    except Exception:  # Each series then answers for itself.
        return
    if shared.request.method not in (REML, None) or shared.request.per_knot is not None:
        return
    members = _members(recipe, shared, date_of_row)
    size = min(most_series, MOST_VALUES // shared.timeline.nobs + 1)
    for chunk in chunks_of(list(members), size):
        yield Chunk(chunk.names, partial(_fit_together, shared, [members[name] for name in chunk.names]))


def _is_plain_hp(recipe: Recipe, fit_kwargs: State) -> bool:
    """Whether the model is `HPModel` itself, not a subclass, with every keyword but `freq` at its default."""
    if recipe.model is not HPModel or fit_kwargs.keys() - PLAIN_FIT_KEYWORDS:
        return False
    defaults = {name: each.default for name, each in inspect.signature(HPModel).parameters.items()}
    return all(
        name == "freq" or (type(value) is type(defaults[name]) and value == defaults[name])
        for name, value in recipe.model_kwargs.items()
    )


def _read_once(recipe: Recipe, fit_kwargs: State, dates: pd.Index) -> _Shared:
    """Read the dates and the keywords by building the model of a stand-in with a value at every date."""
    values = pd.Series(np.sin(np.arange(len(dates))))
    stand_in = replace(recipe.panel, values=[values], time=dates, places={None: (ALL, 0)})
    arguments = {"lamb": None, "method": None, "cutoff": None, "ramp": None, **fit_kwargs}
    with collect_warnings() as caught:
        spec = HPModel(stand_in.series(None), **recipe.model_kwargs)._spec
        request = read_request(spec, HPModel._methods, **arguments)
    return _Shared(spec.sample.timeline, request, spec.param_names, caught)


def _members(recipe: Recipe, shared: _Shared, date_of_row: Array | None) -> dict[Hashable, _Member]:
    """The series that may join a batch. In a long frame, `date_of_row` places each row among the dates."""
    # np.asarray would take a Series much longer.
    columns = [getattr(column, "values", column) for column in recipe.panel.values]
    members = {}
    for name, (rows, column) in recipe.panel.places.items():
        dates = ALL if date_of_row is None else _own_dates(date_of_row[rows], shared)
        if dates is not None and columns[column].dtype == float and name not in recipe.series_kwargs:
            members[name] = _Member(columns[column][rows], dates)
    return members


def _own_dates(dates: Array, shared: _Shared) -> Array | slice | None:
    """The dates of a series in a long frame, or None if it might read them otherwise on its own."""
    timeline = shared.timeline
    count = len(dates)
    if count == len(timeline.periods) and (dates == np.arange(count)).all():
        return ALL
    is_short = count < max(SHORTEST_RUN, timeline.nobs / MOST_PERIODS_PER_VALUE)
    if is_short or shared.is_doubtful or not timeline.calendar.per_year:
        return None
    are_consecutive = (np.diff(np.sort(timeline.periods[dates])) == 1).all()
    return dates if are_consecutive else None


# The work on one batch.


def _fit_together(shared: _Shared, members: Sequence[_Member]) -> list[Outcome | None]:
    """The outcome of each member, or None for one that is to be fitted alone."""
    timeline = shared.timeline
    n_dates = len(timeline.periods)
    by_date = np.full((len(members), n_dates), np.nan)
    for row, member in zip(by_date, members):
        row[member.dates] = member.values
    fewest = max(n_dates, FEWEST_VALUES) if shared.is_doubtful else FEWEST_VALUES
    chosen = np.flatnonzero(_count_values(by_date) >= fewest).tolist()

    outcomes: list[Outcome | None] = [None] * len(members)
    if chosen:
        by_period = np.ascontiguousarray(timeline.to_periods(by_date[chosen].T).T)
        fits = _fit_rows(by_period, shared.request)
        for place, outcome in zip(chosen, _outcomes(shared, fits, [members[place] for place in chosen])):
            outcomes[place] = outcome
    return outcomes


def _outcomes(shared: _Shared, fits: _Fits, members: Sequence[_Member]) -> Iterator[Outcome | None]:
    """Yield each row of `fits` as a fit of its own would report it, or None if it needs that fit."""
    timeline = shared.timeline
    parts = np.stack([getattr(fits, part) for part in PARTS], axis=1)  # As (series, part, period).
    if not timeline.is_identity:
        parts = timeline.to_rows(parts.T).T
    names = [*shared.param_names, "lamb", "llf", "nobs"]
    columns = [fits.sigma2_u, fits.sigma2_v, fits.lamb, fits.llf, fits.nobs]
    figures = list(zip(*(column.tolist() for column in columns)))
    other_maxima = fits.other_maxima.tolist()
    warnings = _warnings(shared, fits)
    is_done = fits.is_usual & ~_needs_checks(shared, fits)
    all_periods = timeline.periods + timeline.start
    described = describe_fit(shared.request, Estimate(np.nan))

    for row, member in enumerate(members):
        if not is_done[row]:
            yield None
            continue
        params = dict(zip(names, figures[row]), converged=True)
        periods = all_periods
        if not isinstance(member.dates, slice):  # Its own calendar starts at its own first date.
            periods = all_periods[member.dates] - all_periods[member.dates].min()
        fit = dict(described, lamb=params["lamb"], other_maxima=other_maxima[row], periods=periods)
        yield Outcome(parts[row][:, member.dates], params, fit, warnings[row])


def _needs_checks(shared: _Shared, fits: _Fits) -> Array:
    """Whether each series shows seasons or a lasting jump, of which a fit of its own may warn."""
    per_year = shared.timeline.calendar.per_year
    is_seasonal = has_seasons(fits.cycle, per_year if shared.request.method else None)
    jumps = np.zeros(len(fits.cycle), bool)
    jumps[list(lasting_jumps(fits.trend + fits.cycle, fits.cycle, per_year))] = True
    return is_seasonal | jumps


def _warnings(shared: _Shared, fits: _Fits) -> list[list[TrendWarning]]:
    """The warnings of each fit. Only its span matters, and whether λ is 0, so stand-ins give them."""

    plain_fit = cache(partial(_plain_fit, shared.request))

    @cache
    def warnings_of(span: int, is_zero: bool) -> list[TrendWarning]:
        own = degeneracy_warnings(plain_fit(0.0 if is_zero else 1.0), span, shared.timeline.calendar.per_year)
        return [*shared.warnings, *own]

    return [warnings_of(span, lamb == 0) for span, lamb in zip(fits.spans.tolist(), fits.lamb.tolist())]


def _plain_fit(request: Request, lamb: float) -> BasisFit:
    """The fit of a stand-in, which answers what does not depend on the values."""
    return BasisFit(_stand_in(FEWEST_VALUES), Assumptions(), request, Estimate(lamb))


# The numbers, for a matrix with a series in each row and a period in each column.


@np.errstate(all="ignore")  # An unusual series may give anything.
def _fit_rows(series: Array, request: Request) -> _Fits:
    """Fit each row as `BasisFit` would. Each has at least `FEWEST_VALUES`."""
    observed = ~np.isnan(series)
    has_begun = np.logical_or.accumulate(observed, axis=1)
    goes_on = np.logical_or.accumulate(observed[:, ::-1], axis=1)[:, ::-1]
    inside = has_begun & goes_on
    nobs = observed.sum(axis=1)
    spans = inside.sum(axis=1)
    plans = [_plan(span, request) for span in spans.tolist()]
    rounding = np.array([plan.rounding for plan in plans]) * _largest(series)

    # As in `criteria.detrended`, the search sees what a line leaves, at a size of 1.
    residuals = smooth_rows(series, np.full(len(series), np.inf)).cycle
    scale = _largest(residuals)
    if request.method:
        lamb, other_maxima = _search(residuals / scale[:, None], spans, [plan.grid for plan in plans])
    else:
        lamb = np.array([plan.lamb for plan in plans])
        other_maxima = np.zeros(len(series), int)

    has_lamb = ~np.isnan(lamb)
    smoothed = smooth_rows(series, np.where(has_lamb, lamb, 1.0))
    spent_dof = FEWEST_VALUES - _plain_fit(request, 1.0).sigma2_divisor()  # The same at every length.
    sigma2 = smoothed.rss / (nobs - spent_dof)
    llf = gaussian_loglike(nobs - ORDER, sigma2, smoothed.logdet, smoothed.rss)
    trend = np.where(inside, smoothed.trend, np.nan)
    cycle = series - trend
    has_no_cycle = _largest(cycle) <= rounding
    cycle[observed & has_no_cycle[:, None]] = 0.0
    interpolates = lamb == 0
    return _Fits(
        is_usual=has_lamb & np.isfinite(llf) & (scale > CLEAR_OF_ROUNDING * rounding),
        trend=trend,
        cycle=cycle,
        trend_se=np.where(inside, np.sqrt(sigma2[:, None] * smoothed.trend_variance), np.nan),
        lamb=lamb,
        other_maxima=other_maxima,
        sigma2_u=np.where(interpolates, 0.0, sigma2),
        sigma2_v=sigma2 / np.where(interpolates, SMALLEST_PENALTY, lamb),
        llf=llf,
        nobs=nobs,
        spans=spans,
    )


@lru_cache(maxsize=4096)  # More lengths than a panel is likely to have.
def _plan(span: int, request: Request) -> _Plan:
    """Ask `estimation` how it would treat a series of this length."""
    system = _stand_in(span)
    if request.method:
        return _Plan(system.rounding_error, grid=scan_grid(Criterion(system, REML)))
    with suppress(ValueError):  # A cut-off that cannot be met leaves λ at NaN.
        return _Plan(system.rounding_error, lamb=estimate_parameters(system, request).lamb)
    return _Plan(system.rounding_error)


def _stand_in(span: int) -> System:
    """Plain HP for a series of this length, with values between −1 and 1 that lie on no line."""
    return replace(System.complete(Basis.differences(span, ORDER), span), values=(-1.0) ** np.arange(span))


def _search(series: Array, spans: Array, grids: list[Array]) -> tuple[Array, Array]:
    """REML's λ for each row, or NaN if it has no maximum; and the number of its other maxima."""
    # Complete series share one grid, and so the filter's gains. Others go together by their grids' length.
    complete = 0
    group_of_row = np.where(np.isnan(series).any(axis=1), [len(grid) for grid in grids], complete)
    lamb = np.empty(len(series))
    n_maxima = np.empty(len(series), int)
    for group in np.unique(group_of_row):
        rows = np.flatnonzero(group_of_row == group)
        log_lambs = grids[rows[0]] if group == complete else np.array([grids[row] for row in rows])
        criteria = partial(_reml, series[rows])
        values = criteria(ALL, log_lambs)
        log_lambs = np.broadcast_to(log_lambs, values.shape)
        lamb[rows], n_maxima[rows] = best_maxima(criteria, log_lambs, values, spans[rows])
    return np.where(n_maxima > 0, lamb, np.nan), n_maxima - 1


def _reml(series: Array, rows: Array | slice, log_lambs: Array) -> Array:
    """The value that `Criterion` has under REML, for these rows at each of their values of log λ."""
    chosen = series[rows]
    sums = likelihood_sums(chosen, np.exp(log_lambs))
    restricted_dof = _count_values(chosen) - ORDER
    return concentrated_loglike(sums, restricted_dof[:, None])


def _count_values(series: Array) -> Array:
    return np.count_nonzero(~np.isnan(series), axis=1)


def _largest(series: Array) -> Array:
    """The largest absolute value in each row, missing values aside."""
    return np.fmax.reduce(np.abs(series), axis=1)
