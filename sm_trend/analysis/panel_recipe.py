"""What is fitted to each series of a panel, and what is kept of one fit."""

from __future__ import annotations

import inspect
import io
import time
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._habits import own_keywords
from .._pickling import State
from .._warnings import TrendWarning, collect_warnings
from ..dates.timeline import AtPeriod
from ..inputs.panels import Panel
from ..models.base import TrendModel
from ..models.outliers import is_auto
from ..results.saving import LOADERS, load, restore_fit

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
    """`model` is a `TrendModel`, or another public model, of which only public members are used."""

    panel: Panel
    model: type
    model_kwargs: State

    @classmethod
    def read(cls, panel: Panel, model: type, model_kwargs: State) -> Recipe:
        """Results are rebuilt from the keywords later, so the data among them are copied."""
        copies = {
            key: value.copy()
            for key, value in model_kwargs.items()
            if isinstance(value, pd.Series | pd.DataFrame | np.ndarray)
        }
        return cls(panel, model, {**model_kwargs, **copies})

    def work(self, names: Sequence[Hashable], fit_kwargs: State) -> Work:
        """It can be pickled, and holds only these series."""
        arguments = [(self.panel.series(name), self._keywords(name)) for name in names]
        return partial(_fit_in_turn, self.model, arguments, fit_kwargs)

    def results(self, name: Hashable, fit: State) -> Any:
        """The results of an earlier fit, without any search."""
        if "file" in fit:
            return load(io.BytesIO(fit["file"]))
        keywords = self._keywords(name)
        if "outliers" in fit:
            keywords["outliers"] = [AtPeriod(period) for period in fit["outliers"]]
        with collect_warnings():  # fit_panel has given them.
            model = self.model(self.panel.series(name, fit["periods"]), **keywords)
            if "outliers" in fit:
                model._spec = replace(model._spec, outliers_searched=True)
            return model._results(*restore_fit(fit))

    @cached_property
    def is_long(self) -> bool:
        """Whether the series have rows of their own."""
        return not any(isinstance(rows, slice) for rows, _ in self.panel.places.values())

    @cached_property
    def lacking(self) -> dict[Hashable, str]:
        """The series that have no column in a frame that is split by series, with the reason."""
        return {
            name: f"ValueError: {key} has a column for other series, but none for {name!r}. Add one."
            for key in self._split_by_column
            for name in self.panel.places
            if name not in self.model_kwargs[key]
        }

    def _keywords(self, name: Hashable) -> State:
        keywords, rows = dict(self.model_kwargs), self.panel.places[name][0]
        for key in self._split_by_column:
            own = keywords[key][name]
            keywords[key] = own.rename(key.removesuffix("s")) if own.ndim == 1 else own
        for key in self._split_by_row:
            keywords[key] = keywords[key].iloc[rows].set_axis(self.panel.time[rows])
        return keywords

    @cached_property
    def _split_by_column(self) -> list[str]:
        """Frames whose columns are named after the series. One name in common may be chance."""
        names = self.panel.places
        return [
            key
            for key in ("indicators", "weights")
            if isinstance(frame := self.model_kwargs.get(key), pd.DataFrame)
            and sum(name in frame for name in names) >= min(2, len(names))
        ]

    @cached_property
    def _split_by_row(self) -> list[str]:
        """Data on the rows of a long frame."""
        return [
            key
            for key in ("indicators", "weights", "exog")
            if self.is_long
            and isinstance(data := self.model_kwargs.get(key), pd.Series | pd.DataFrame)
            and data.index.equals(self.panel.index)
        ]


def check_model(model: object) -> None:
    if not (isinstance(model, type) and any(base.__name__ in LOADERS for base in model.__mro__)):
        raise TypeError(f"model must be a model class such as sm_trend.HPModel, not {model!r}.")


def read_keywords(method: Callable[..., Any], keywords: Mapping[str, Any] | None, *taken: None) -> State:
    """Refuse now what would fail every series alike. `taken` stand for the arguments passed by position."""
    signature, keywords = inspect.signature(method), dict(keywords or {})
    if all(each.kind is not each.VAR_KEYWORD for each in signature.parameters.values()):
        keywords = own_keywords(method, keywords)
    signature.bind(*taken, **keywords)
    return keywords


def column_name(param: str) -> str:
    """A regressor that bears the name of a statistic gets a prefix."""
    return f"exog.{param}" if param in STATISTICS else param


def reason(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"


def _fit_in_turn(
    model: type, arguments: Sequence[tuple[object, State]], fit_kwargs: State
) -> list[Outcome | str | None]:
    outcomes: list[Outcome | str | None] = [None] * len(arguments)
    end = time.monotonic() + TURN
    for n, (series, model_kwargs) in enumerate(arguments):
        try:
            outcomes[n] = _fit(model, series, model_kwargs, fit_kwargs)
        except Exception as error:
            outcomes[n] = reason(error)
        if time.monotonic() > end:
            break
    return outcomes


def _fit(model: type, series: object, model_kwargs: State, fit_kwargs: State) -> Outcome:
    with collect_warnings() as caught:
        res = model(series, **model_kwargs).fit(**fit_kwargs)
        parts = np.array([getattr(res, part).to_numpy() for part in PARTS])
        params = {column_name(name): value for name, value in res.params.items()}
        params.update({name: getattr(res, name) for name in STATISTICS})
    if issubclass(model, TrendModel):
        fit = {**res._describe_fit(), "periods": res._timeline.periods + res._timeline.start}
        if is_auto(model_kwargs.get("outliers")):
            fit["outliers"] = res._spec.outliers.tolist()
    else:
        res.save(file := io.BytesIO())
        fit = {"file": file.getvalue()}
    return Outcome(parts, params, fit, caught)
