"""The model and the keywords of `fit_panel`, and each series' share of the data among them."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Hashable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._arguments import own_keywords
from .._pickling import State
from .._warnings import PanelWarning, warn
from ..results.saving import LOADERS
from .layouts import Panel

Keywords = Mapping[str, Any] | None
Picker = Callable[[Hashable], object]  # From the name of a series to what its model is given.
# The keywords that hold data, which may differ from series to series.
DATA = ("exog", "weights", "indicators")
FORECASTS = ("forecasts", "extend")


def is_model_class(model: object) -> bool:
    return isinstance(model, type) and any(base.__name__ in LOADERS for base in model.__mro__)


def read_model(model: Any, model_kwargs: Keywords, fit_kwargs: Keywords) -> tuple[Any, State, State]:
    """The class or the function, and its keywords. Those of a `partial` join them, and so are shared out."""
    keywords = dict(model_kwargs or {})
    if isinstance(model, partial) and not model.args:
        model, keywords = model.func, {**model.keywords, **keywords}
    if is_model_class(model):
        return model, _own(model, keywords), _checked(model.fit, _own(model.fit, fit_kwargs or {}))
    if isinstance(model, type) or not callable(model):
        raise TypeError(
            "model must be a model class such as sm_trend.HPModel, or a function of one series such as "
            f"sm_trend.hamilton_filter, not {model!r}."
        )
    if twice := keywords.keys() & (fit_kwargs or {}).keys():
        raise ValueError(f"A function gets both model_kwargs and fit_kwargs, so give {min(twice)} only once.")
    return model, _own(model, {**keywords, **(fit_kwargs or {})}), {}


def read_series_kwargs(
    panel: Panel, model: Any, common: State, series_kwargs: Mapping[Hashable, Keywords] | None
) -> dict[Hashable, State]:
    """Each named series' own keywords. A call that would fail whatever the data is refused now."""
    own = {}
    for name, keywords in (series_kwargs or {}).items():
        if name not in panel.places:
            raise ValueError(
                f"series_kwargs has {name!r}, which is no series of the panel. Its keys must be among the "
                f"names of the series, which begin {list(panel.places)[:10]}."
            )
        if not isinstance(keywords, Mapping):
            raise TypeError(
                f"series_kwargs[{name!r}] must be a dict of keywords, such as "
                f'{{"level_breaks": "2015Q1"}}, not {keywords!r}.'
            )
        own[name] = _own(model, keywords)
        _checked(model, {**common, **own[name]})
    if len(own) < len(panel.places):
        _checked(model, common)
    return own


def _own(function: Any, keywords: Mapping[str, Any]) -> State:
    """Copies of the keywords, without those that come from a habit of statsmodels and change nothing."""
    function = function.__init__ if is_model_class(function) else function
    takes_any = any(each.kind is each.VAR_KEYWORD for each in inspect.signature(function).parameters.values())
    if inspect.isfunction(function) and not takes_any:
        keywords = own_keywords(function, keywords)
    return {key: _copied(value) for key, value in keywords.items()}


def _checked(function: Any, keywords: State) -> State:
    """They must suit a call with one positional argument."""
    inspect.signature(function).bind(None, **keywords)
    return keywords


def pickers(panel: Panel, keywords: State) -> dict[str, Picker]:
    """A frame of regressors is never split by column: the series may well explain each other."""
    return {
        key: by_row(panel, data, key) if key == "exog" else _by_series(panel, data, key)
        for key, data in keywords.items()
        if key in DATA + FORECASTS
    }


def _by_series(panel: Panel, data: object, key: str) -> Picker:
    """Columns or keys that are the names of series. One name in common may be chance."""
    if not isinstance(data, pd.DataFrame | Mapping):
        return by_row(panel, data, key)
    named = [name for name in panel.places if name in data]
    if len(named) < min(2, len(panel.places)):
        if named:
            warn(
                PanelWarning(
                    f"Only {named[0]!r} of the series has its name in {key}, so every series gets all of "
                    f"{key}. To give each its own, name a column after each; to share them, rename that one."
                )
            )
        if isinstance(data, pd.DataFrame):
            return by_row(panel, data, key)
        each = {label: _by_series(panel, own, f"{key}[{label!r}]") for label, own in data.items()}
        return lambda name: {label: pick(name) for label, pick in each.items()}

    def pick(name: Hashable) -> object:
        if name not in data:
            raise ValueError(f"{key} has a column for other series, but none for {name!r}. Add one.")
        own = by_row(panel, data[name], key)(name)
        # Under one name, the parameters of all series share their columns.
        return own.rename("indicator") if isinstance(own, pd.Series) and key not in FORECASTS else own

    return pick


def by_row(panel: Panel, data: object, key: str) -> Picker:
    """Data with the labels of the panel's rows follow each series' rows. Any other is common to all."""
    if not isinstance(data, pd.Series | pd.DataFrame):
        return lambda name: data
    rows, names = data, panel.index.names
    if len(set(names)) > 1 and set(rows.index.names) == set(names):
        rows = rows.reorder_levels(names)
    is_same = rows.index.equals(panel.index)
    is_stacked = len(names) == 2 and names.count(panel.time.name) == 1
    is_later = key in FORECASTS and is_stacked and rows.index.names == names
    if not (is_same or is_later or _labels_rows(panel, rows.index)):
        return lambda name: data
    if not is_same and is_stacked and key.startswith(("indicators", *FORECASTS)):
        # They keep the dates that their series lacks.
        level = 1 - names.index(panel.time.name)
        ours, theirs = panel.index.get_level_values(level), rows.index.get_level_values(level)
        return lambda name: rows[theirs.isin(ours[panel.places[name][0]])].droplevel(level)
    dated = (rows if is_same else rows.reindex(panel.index)).set_axis(panel.time)
    return lambda name: dated.iloc[panel.places[name][0]]


def _labels_rows(panel: Panel, labels: pd.Index) -> bool:
    """Whether these are labels of a long panel's rows, in any order, and not its times."""
    index = panel.index
    if panel.time.is_unique or labels.nlevels != index.nlevels or not (index.is_unique and labels.is_unique):
        return False
    as_rows = index.isin(labels).mean()
    as_times = labels.isin(panel.time).mean() if labels.nlevels == 1 else 0
    return bool(as_rows > (max(as_times, 0.5) if as_times else 0))  # Whole numbers may be either.


def _copied(value: object) -> object:
    """Results are rebuilt from the keywords later, when the caller may have changed the data among them."""
    if type(value) is dict:
        return {key: _copied(each) for key, each in value.items()}
    return value.copy() if isinstance(value, pd.Series | pd.DataFrame | np.ndarray | list) else value
