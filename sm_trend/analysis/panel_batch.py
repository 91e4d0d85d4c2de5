"""The fast way through a panel: plain HP on series that share their dates, which are read once."""

from __future__ import annotations

import inspect
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from .._arrays import Array
from .._pickling import State
from .._warnings import CalendarWarning, EstimationWarning, TrendWarning, collect_warnings
from ..dates.timeline import Timeline
from ..estimation import batch
from ..estimation.estimate import Estimate
from ..estimation.fit import Fit
from ..estimation.request import Request
from ..inference.degeneracy import degeneracy
from ..inputs.panels import Panel
from ..models.arguments import read_request
from ..models.hp import HPModel
from ..results.saving import describe_fit
from .panel_recipe import PARTS, Outcome, Recipe
from .panel_workers import Chunk

FEWEST_SERIES = 4  # Fewer are as quick one by one.
MOST_VALUES = 2**16  # In one batch, whose arrays then stay in the processor's cache.


@dataclass(frozen=True, eq=False)
class _Shared:
    """What a model makes of the dates and the keywords, whatever the values."""

    timeline: Timeline
    request: Request
    param_names: list[str]
    warnings: list[TrendWarning]
    warnings_at_zero: list[TrendWarning]  # Where λ is 0.


def batches(recipe: Recipe, fit_kwargs: State, most_series: int) -> Iterator[Chunk]:
    """The series that can be fitted together. Their work leaves any that proves unusual to be fitted alone."""
    if not _is_plain_hp(recipe, fit_kwargs):
        return
    panel = recipe.panel
    columns = [column.to_numpy() for column in panel.values]
    for names in _sharing_dates(panel):
        if len(names) < FEWEST_SERIES:
            continue
        values = np.array([columns[column][rows] for rows, column in map(panel.places.__getitem__, names)])
        observed = ~np.isnan(values)
        in_use = observed.any(axis=0)
        try:
            shared = _read_once(recipe, fit_kwargs, panel.time[panel.places[names[0]][0]], in_use)
        except Exception:  # Each series then fails for itself.
            continue
        if not batch.covers(shared.request):
            continue
        fit = observed.sum(axis=1) >= batch.FEWEST_VALUES
        # How doubtful labels are read can depend on which rows are empty.
        if shared.timeline.notes is not None or CalendarWarning in map(type, shared.warnings):
            fit &= (observed == in_use).all(axis=1)
        chosen, size = np.flatnonzero(fit), min(most_series, MOST_VALUES // shared.timeline.nobs + 1)
        for first in range(0, len(chosen), size):
            some = chosen[first : first + size]
            yield Chunk([names[n] for n in some], partial(_fit_together, shared, values[some]))


def _is_plain_hp(recipe: Recipe, fit_kwargs: State) -> bool:
    """A subclass may change anything, and so may any keyword but `freq` that is not at its default."""
    if recipe.model is not HPModel or fit_kwargs.keys() - {"lamb", "method", "cutoff", "prior"}:
        return False
    defaults = {name: each.default for name, each in inspect.signature(HPModel).parameters.items()}
    return all(
        name == "freq" or (type(value) is type(defaults[name]) and value == defaults[name])
        for name, value in recipe.model_kwargs.items()
    )


def _sharing_dates(panel: Panel) -> list[list[Hashable]]:
    """The series of numbers, grouped by the labels of their rows."""
    groups: dict[bytes, list[Hashable]] = {}
    is_numeric, codes = [column.dtype == float for column in panel.values], None
    for name, (rows, column) in panel.places.items():
        if not isinstance(rows, slice) and codes is None:
            codes = pd.factorize(panel.time)[0]
        if is_numeric[column]:
            groups.setdefault(b"" if codes is None else codes[rows].tobytes(), []).append(name)
    return list(groups.values())


def _read_once(recipe: Recipe, fit_kwargs: State, time: pd.Index, in_use: Array) -> _Shared:
    """Build the model of a stand-in, which has a value wherever some series has one."""
    values = pd.Series(np.where(in_use, np.sin(np.arange(len(time))), np.nan))
    stand_in = replace(recipe.panel, values=[values], time=time, places={None: (slice(None), 0)})
    arguments = {"lamb": None, "method": None, "cutoff": None, "ramp": None, **fit_kwargs}
    with collect_warnings() as caught:
        spec = HPModel(stand_in.series(None), **recipe.model_kwargs)._spec
        request = read_request(spec, HPModel._methods, **arguments)
    timeline = spec.sample.timeline
    fault = degeneracy(
        Fit(spec.system, spec.restrictions, request, Estimate(0.0)), timeline.calendar.per_year
    )
    at_zero = [*caught, EstimationWarning(fault)] if fault else caught
    return _Shared(timeline, request, spec.param_names, caught, at_zero)


def _fit_together(shared: _Shared, values: Array) -> Sequence[Outcome | None]:
    timeline = shared.timeline
    fits = batch.fit_rows(np.ascontiguousarray(timeline.to_periods(values.T).T), shared.request)
    parts = np.stack([getattr(fits, part) for part in PARTS], axis=1)
    parts = parts if timeline.is_identity else timeline.to_rows(parts.T).T
    periods = timeline.periods + timeline.start
    names = [*shared.param_names, "lamb", "llf", "nobs"]
    figures = zip(*(each.tolist() for each in (fits.sigma2_u, fits.sigma2_v, fits.lamb, fits.llf, fits.nobs)))
    outcomes: list[Outcome | None] = []
    for usual, own, row, others in zip(fits.usual, parts, figures, fits.other_maxima.tolist()):
        params = dict(zip(names, row), converged=True)
        fit = describe_fit(shared.request, Estimate(params["lamb"], other_maxima=others))
        warnings = shared.warnings if params["lamb"] else shared.warnings_at_zero
        outcomes.append(Outcome(own, params, {**fit, "periods": periods}, warnings) if usual else None)
    return outcomes
