"""What is fitted to each series of a panel, and what is kept of one fit.

A function of one series, such as a filter, in the place of a panel's model.
"""

from __future__ import annotations

import io
import time
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from .._arguments import is_number
from .._pickling import State
from .._typing import Array
from .._warnings import TrendWarning, collect_warnings, warn
from ..data.columns import Columns
from ..data.dates.spellings import names_time
from ..data.dates.timeline import AtPeriod
from ..data.sample import Timed, read_sample
from ..filters.columnwise import CycleTrend
from ..graphics.studies import Facet
from ..models.keywords import is_auto
from ..models.model import TrendModel
from ..results.results import TrendResults, load
from ..results.saving import restore_fit
from .layouts import Panel
from .shares import DATA, FORECASTS, Picker, by_row, is_model_class, pickers

PARTS = ("trend", "cycle", "trend_se")
STATISTICS = {"lamb": float, "llf": float, "nobs": int, "converged": bool}
# A worker hands back what it has after this many seconds, so that Ctrl-C need not wait for a whole chunk.
TURN = 0.25


@dataclass(frozen=True, eq=False)
class Outcome:
    """What travels back from a worker: small, and free of the model."""

    parts: Array  # A row for each of `PARTS`.
    params: dict[str, float]
    fit: State  # What `Recipe.results` needs.
    warnings: Sequence[TrendWarning]


# For each series in turn: its outcome, why it failed, or None if it is still to be fitted.
Work = Callable[[], Sequence[Outcome | str | None]]


@dataclass(frozen=True, eq=False)
class Recipe:
    """`model` is a class or a function. The results of a function are kept whole, and need only its name."""

    panel: Panel
    model: Any
    model_kwargs: State
    series_kwargs: dict[Hashable, State]

    def work(self, names: Sequence[Hashable], fit_kwargs: State) -> Work:
        """It can be pickled, and holds only these series."""
        arguments: list[tuple[object, State] | str] = []
        for name in names:
            try:
                arguments.append((self.panel.series(name), self._keywords(name)))
            except ValueError as error:
                arguments.append(reason(error))
        return partial(_fit_in_turn, self.model, arguments, fit_kwargs)

    def results(self, name: Hashable, fit: State) -> Any:
        """The results of an earlier fit, without any search."""
        if "filtered" in fit:
            return deepcopy(fit["filtered"])
        saved: Any = load(io.BytesIO(fit["file"])) if "file" in fit else None
        if "order" in fit or (saved is not None and type(saved.model) is self.model):
            return saved
        with collect_warnings():  # fit_panel has given them.
            keywords = self._keywords(name)
            if "outliers" in fit:
                keywords["outliers"] = [AtPeriod(period) for period in fit["outliers"]]
            model = self.model(self.panel.series(name, fit.get("periods")), **keywords)
            if saved is not None:  # A file does not know the caller's subclass.
                model._spec = saved._spec
                return model._results_of(saved._fit)
            if "outliers" in fit:
                model._spec = replace(model._spec, outliers_searched=True)
            return model._results(*restore_fit(fit, model._spec.per_year))

    def _keywords(self, name: Hashable) -> State:
        own = self.series_kwargs.get(name, {})
        picks = {key: pick for key, pick in self._pickers.items() if key not in own}
        picks |= {key: by_row(self.panel, data, key) for key, data in own.items() if key in DATA + FORECASTS}
        return {**self.model_kwargs, **own, **{key: pick(name) for key, pick in picks.items()}}

    @cached_property
    def _pickers(self) -> dict[str, Picker]:
        return pickers(self.panel, self.model_kwargs)


def column_name(param: str) -> str:
    """A regressor that bears the name of a statistic gets a prefix."""
    return f"exog.{param}" if param in STATISTICS else param


def reason(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"


def _fit_in_turn(
    model: Any, arguments: Sequence[tuple[object, State] | str], fit_kwargs: State
) -> list[Outcome | str | None]:
    outcomes: list[Outcome | str | None] = [None] * len(arguments)
    fit = _fit if is_model_class(model) else _apply
    end = time.monotonic() + TURN
    for n, own in enumerate(arguments):
        try:
            outcomes[n] = own if isinstance(own, str) else fit(model, *own, fit_kwargs)
        except Exception as error:
            outcomes[n] = reason(error)
        if time.monotonic() > end:
            break
    return outcomes


def _fit(model: type, series: object, model_kwargs: State, fit_kwargs: State) -> Outcome:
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


def _apply(function: Callable[..., Any], series: Any, model_kwargs: State, fit_kwargs: State) -> Outcome:
    plain = bare(series)
    with collect_warnings() as caught:
        res, order = call(function, series, model_kwargs | fit_kwargs)
        parts = np.array([in_rows(res, part, plain.index, order) for part in PARTS])
        if isinstance(res, TrendResults):
            params, fit = _params(res), {"file": _saved(res)}
        else:
            params, fit = {**filter_params(res), "nobs": plain.count()}, {"filtered": res}
    distinct = {str(warning): warning for warning in caught}  # The dates were read twice.
    return Outcome(parts, params, {**fit, "order": order}, list(distinct.values()))


def _params(res: TrendResults) -> dict[str, float]:
    params = {column_name(name): value for name, value in zip(res._spec.param_names, np.asarray(res.params))}
    return params | {name: getattr(res, name) for name in STATISTICS}


def _saved(res: TrendResults) -> bytes:
    res.save(file := io.BytesIO())
    return file.getvalue()


def bare(series: pd.Series | Timed) -> pd.Series:
    return series.series if isinstance(series, Timed) else series


def call(function: Callable[..., Any], series: pd.Series | Timed, keywords: State) -> tuple[Any, Array]:
    """What the function makes of the series in time order, and the rows in that order."""
    plain = bare(series)
    if isinstance(series, Timed) and series.time is not None and series.time.dtype.kind in "iuf":
        # The caller named these numbers as the time, and only their name can tell the function so.
        plain = plain if names_time(plain.index.name) else plain.rename_axis("time")
        order = np.argsort(plain.index, kind="stable")
    else:
        order = _date_order(plain)
    unlabelled = {
        key: np.asarray(data)[order]
        for key, data in keywords.items()
        if key in DATA and isinstance(data, np.ndarray | list) and len(data) == len(plain)
    }
    result = function(plain.iloc[order], **{**keywords, **unlabelled})
    if type(result) is tuple and len(result) == 2:  # As from statsmodels' filters.
        result = CycleTrend(*result)
    if not (hasattr(result, "trend") and hasattr(result, "cycle")):
        raise TypeError(
            f"The function returned a {type(result).__name__}. It must return the results of fit() or of a "
            "filter, or the pair (cycle, trend)."
        )
    return result, order


def _date_order(series: pd.Series) -> Array:
    """The rows as a filter sorts them. Whether they count as consecutive is for the function to say."""
    with collect_warnings() as caught:
        order = Columns.read(series).order
    for warning in caught:
        if "as consecutive" not in str(warning):
            warn(warning)
    return np.arange(len(series)) if order is None else order


def in_rows(result: Any, member: str, labels: pd.Index, order: Array) -> Array:
    """A member of the result of `call`, in the rows of the series. A filter's standard errors are NaN."""
    values = np.full(len(labels), np.nan)
    if hasattr(result, member):
        values[order] = _aligned(getattr(result, member), labels[order])
    elif member == "growth":
        values[order[1:]] = np.diff(_aligned(result.trend, labels[order]))
    return values


def _aligned(part: Any, given: pd.Index) -> Array:
    if isinstance(part, pd.Series) and not part.index.equals(given) and part.index.isin(given).all():
        part = part.reindex(given)
    if np.shape(part) != (len(given),):
        raise ValueError(
            f"The function gave a result of shape {np.shape(part)} for {len(given)} rows. Return a value for "
            "each row, or keep the labels of the rows."
        )
    return np.asarray(part, float)


def filter_facet(name: Hashable, series: pd.Series, result: Any, order: Array) -> Facet:
    """A filter takes its rows as consecutive, so it is drawn by row if they are on no calendar."""
    lines = np.column_stack([series, in_rows(result, "trend", series.index, order)])[order].astype(float)
    with collect_warnings(), suppress(ValueError):
        timeline = read_sample(series.iloc[order]).timeline
        return Facet(name, timeline.axis(timeline.nobs), *timeline.to_periods(lines).T)
    return Facet(name, np.arange(len(order)), *lines.T)


def filter_params(result: Any) -> dict[str, float]:
    """The numbers that a filter found beside its trend and cycle, such as ``delta``."""
    found = result._asdict() if hasattr(result, "_asdict") else {}
    return {name: value for name, value in found.items() if is_number(value)}
