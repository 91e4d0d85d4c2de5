"""Fit one series of a panel, by a model or by a function, and rebuild its results from what was kept."""

from __future__ import annotations

import io
import time
from collections.abc import Callable, Hashable, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from .._arguments import is_number
from .._pickling import State
from .._typing import Array
from .._warnings import TrendWarning, collect_warnings, warn
from ..data.columns import Columns
from ..data.dates.spellings import names_time
from ..data.dates.timeline import AtPeriod
from ..data.sample import Timed
from ..filters.columnwise import CycleTrend
from ..models.keywords import is_auto
from ..models.model import TrendModel
from ..results.results import Results, TrendResults, load
from ..results.saving import restore_fit
from .layouts import Panel
from .shares import DATA, SHARED_OUT, Model, Picker, by_row, is_model_class, pickers

PARTS = ("trend", "cycle", "trend_se")  # The series that are computed at once, for every fit.
STATISTICS = {"lamb": float, "llf": float, "nobs": int, "converged": bool}  # The last columns of `params`.
# A worker hands back what it has after this many seconds, so that Ctrl-C need not wait for a whole chunk.
TURN = 0.25

# What a function of one series returns. It is anything that has a trend and a cycle.
FunctionResult: TypeAlias = Any


@dataclass(frozen=True, eq=False)
class Outcome:
    """What travels back from a worker: small, and free of the model.

    `fit` is what `Recipe.results` needs. It is part of the saved format, and has one of three forms:

    - The keys of `describe_fit` with "periods", and with "outliers" if those were searched for.
    - "file", the bytes of saved results, for a model with indicators or a function that returns a fit.
    - "filtered", whatever else a function returned.

    A function's also has "order", which lists the rows of the series as the function got them.
    """

    parts: Array  # A row for each of `PARTS`.
    params: dict[str, float]
    fit: State
    warnings: Sequence[TrendWarning]


# For each series in turn: its outcome, why it failed, or None if it is still to be fitted.
Outcomes: TypeAlias = Sequence[Outcome | str | None]
Work: TypeAlias = Callable[[], Outcomes]


class _Task(NamedTuple):
    """One series with its own keywords."""

    series: pd.Series | Timed
    keywords: State


@dataclass(frozen=True, eq=False)
class Recipe:
    """The data and the keywords of a panel, with what is fitted to each series."""

    panel: Panel
    model: Any  # A `Model`. The results of a function are kept whole, so later its name stands in for it.
    model_kwargs: State
    series_kwargs: dict[Hashable, State]

    def work(self, names: Sequence[Hashable], fit_kwargs: State) -> Work:
        """The work of fitting these series. It can be pickled, and holds no other series."""
        tasks: list[_Task | str] = []
        for name in names:
            try:
                tasks.append(_Task(self.panel.series(name), self._keywords(name)))
            except ValueError as error:
                tasks.append(reason(error))
        return partial(_fit_in_turn, self.model, tasks, fit_kwargs)

    def results(self, name: Hashable, fit: State) -> Results | FunctionResult:
        """Rebuild the results of one series from the `fit` of its outcome, without any search."""
        if "filtered" in fit:
            return deepcopy(fit["filtered"])
        if "file" not in fit:
            return self._from_estimate(name, fit)
        saved = load(io.BytesIO(fit["file"]))
        if is_of_a_function(fit) or type(saved.model) is self.model:
            return saved
        with collect_warnings():  # fit_panel has given them.
            model = self.model(self.panel.series(name), **self._keywords(name))
            model._spec = saved._spec  # A file does not know the caller's subclass.
            return model._results_of(saved._fit)

    def _from_estimate(self, name: Hashable, fit: State) -> Results:
        """Build the model of one series again, and smooth it at the estimate that was kept."""
        with collect_warnings():  # fit_panel has given them.
            keywords = self._keywords(name)
            has_searched_outliers = "outliers" in fit
            if has_searched_outliers:
                keywords["outliers"] = [AtPeriod(period) for period in fit["outliers"]]
            model = self.model(self.panel.series(name, fit.get("periods")), **keywords)
            if has_searched_outliers:
                model._spec = replace(model._spec, outliers_searched=True)
            request, estimate = restore_fit(fit, model._spec.per_year)
            return model._results(request, estimate)

    def _keywords(self, name: Hashable) -> State:
        """The keywords for one series: its own over the common ones, with its share of any data in them."""
        own = self.series_kwargs.get(name, {})
        picks = {key: pick for key, pick in self._pickers.items() if key not in own}
        picks |= {key: by_row(self.panel, data, key) for key, data in own.items() if key in SHARED_OUT}
        shares = {key: pick(name) for key, pick in picks.items()}
        return self.model_kwargs | own | shares

    @cached_property
    def _pickers(self) -> dict[str, Picker]:
        return pickers(self.panel, self.model_kwargs)


def is_of_a_function(fit: State) -> bool:
    """Whether the `fit` of an outcome came from a function, and not from a model."""
    return "order" in fit


def column_name(param: str) -> str:
    """The column of a parameter in `params`. A regressor that bears the name of a statistic gets a prefix."""
    return f"exog.{param}" if param in STATISTICS else param


def reason(error: BaseException) -> str:
    """An error as the text that `failures` shows."""
    return f"{type(error).__name__}: {error}"


def bare(series: pd.Series | Timed) -> pd.Series:
    """The series without anything that a `Timed` adds."""
    return series.series if isinstance(series, Timed) else series


def _fit_in_turn(model: Model, tasks: Sequence[_Task | str], fit_kwargs: State) -> Outcomes:
    """Fit one series after another until a `TURN` is over. A text in `tasks` is why that one has failed."""
    outcomes: list[Outcome | str | None] = [None] * len(tasks)
    fit = _fit if is_model_class(model) else _apply
    end = time.monotonic() + TURN
    for place, task in enumerate(tasks):
        try:
            outcomes[place] = task if isinstance(task, str) else fit(model, *task, fit_kwargs)
        except Exception as error:
            outcomes[place] = reason(error)
        if time.monotonic() > end:
            break
    return outcomes


# By a model.


def _fit(model: Model, series: pd.Series | Timed, model_kwargs: State, fit_kwargs: State) -> Outcome:
    """Fit a model class to one series."""
    with collect_warnings() as caught:
        res = model(series, **model_kwargs).fit(**fit_kwargs)
        parts = np.array([getattr(res, part).to_numpy() for part in PARTS])
        params = _params(res)
    if not isinstance(res.model, TrendModel) or res._spec.indicators:
        return Outcome(parts, params, {"file": _saved(res)}, caught)
    fit = {**res._describe_fit(), "periods": res._timeline.periods + res._timeline.start}
    if is_auto(model_kwargs.get("outliers")):
        fit["outliers"] = list(res._spec.outliers)
    return Outcome(parts, params, fit, caught)


def _params(res: Results) -> dict[str, float]:
    """The row of a fit in `params`."""
    columns = [column_name(name) for name in res._spec.param_names]
    statistics = {name: getattr(res, name) for name in STATISTICS}
    return dict(zip(columns, np.asarray(res.params))) | statistics


def _saved(res: Results) -> bytes:
    file = io.BytesIO()
    res.save(file)
    return file.getvalue()


# By a function, such as a filter. It knows nothing of a column of dates, so it gets its rows in time order.


def _apply(function: Model, series: pd.Series | Timed, model_kwargs: State, fit_kwargs: State) -> Outcome:
    """Apply a function to one series."""
    fit: State
    with collect_warnings() as caught:
        plain, order = _in_time_order(series)
        result = _call(function, plain, order, model_kwargs | fit_kwargs)
        parts = np.array([in_rows(result, part, plain.index, order) for part in PARTS])
        if isinstance(result, TrendResults):
            params = _params(result)
            fit = {"file": _saved(result), "order": order}
        else:
            params = {**_filter_params(result), "nobs": plain.count()}
            fit = {"filtered": result, "order": order}
    distinct = {str(warning): warning for warning in caught}  # The dates were read twice.
    return Outcome(parts, params, fit, list(distinct.values()))


def _in_time_order(series: pd.Series | Timed) -> tuple[pd.Series, Array]:
    """The series under the labels that a function is to see, and the order of its rows in time."""
    plain = bare(series)
    if isinstance(series, Timed) and series.time is not None and series.time.dtype.kind in "iuf":
        # The caller named these numbers as the time, and only their name can tell the function so.
        named = plain if names_time(plain.index.name) else plain.rename_axis("time")
        return named, np.argsort(named.index, kind="stable")
    with collect_warnings() as caught:
        order = Columns.read(plain).order
    for warning in caught:
        if "as consecutive" not in str(warning):  # Whether the rows count as that is for the function to say.
            warn(warning)
    return plain, np.arange(len(plain)) if order is None else order


def _call(function: Model, series: pd.Series, order: Array, keywords: State) -> FunctionResult:
    """Call the function on the rows in this order. Data without labels among the keywords follow the rows."""
    unlabelled = {
        key: np.asarray(data)[order]
        for key, data in keywords.items()
        if key in DATA and isinstance(data, np.ndarray | list) and len(data) == len(series)
    }
    result = function(series.iloc[order], **(keywords | unlabelled))
    if type(result) is tuple and len(result) == 2:  # As from statsmodels' filters.
        result = CycleTrend(*result)
    if not (hasattr(result, "trend") and hasattr(result, "cycle")):
        raise TypeError(
            f"The function returned a {type(result).__name__}. It must return the results of fit() or of a "
            "filter, or the pair (cycle, trend)."
        )
    return result


def in_rows(result: FunctionResult, member: str, labels: pd.Index, order: Array) -> Array:
    """A member of a function's result, back in the rows of the series. One that it lacks is NaN.

    A filter has no growth of its own, so that is the difference of its trend.
    """
    values = np.full(len(labels), np.nan)
    if hasattr(result, member):
        values[order] = _aligned(getattr(result, member), labels[order])
    elif member == "growth":
        values[order[1:]] = np.diff(_aligned(result.trend, labels[order]))
    return values


def _aligned(part: pd.Series | Array, labels: pd.Index) -> Array:
    """A value for each of the `labels` that the function was given. It may have dropped or moved some."""
    if isinstance(part, pd.Series) and not part.index.equals(labels) and part.index.isin(labels).all():
        part = part.reindex(labels)
    if np.shape(part) != (len(labels),):
        raise ValueError(
            f"The function gave a result of shape {np.shape(part)} for {len(labels)} rows. Return a value "
            "for each row, or keep the labels of the rows."
        )
    return np.asarray(part, float)


def _filter_params(result: FunctionResult) -> dict[str, float]:
    """The numbers that a filter found beside its trend and cycle, such as ``delta``."""
    found = result._asdict() if hasattr(result, "_asdict") else {}
    return {name: value for name, value in found.items() if is_number(value)}
