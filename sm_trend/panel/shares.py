"""The model and the keywords of `fit_panel`, and each series' share of the data among them."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Hashable, Mapping
from functools import partial
from typing import Any, TypeAlias, TypeGuard

import numpy as np
import pandas as pd

from .._arguments import own_keywords
from .._pickling import State
from .._warnings import PanelWarning, warn
from ..models.model import TrendModel
from ..results.saving import LOADERS
from .layouts import Panel

Model: TypeAlias = Callable[..., Any]  # A model class, or a function of one series.
Keywords: TypeAlias = Mapping[str, Any] | None
Picker: TypeAlias = Callable[[Hashable], object]  # From the name of a series to what its model is given.

# The keywords that hold data, which may differ from series to series.
DATA = ("exog", "weights", "indicators")  # These go with the rows of the sample.
FORECASTS = ("forecasts", "extend")  # These come after it.
SHARED_OUT = DATA + FORECASTS
FEWEST_NAMES = 2  # Data are split by series if they have so many of their names. One in common may be chance.
MOST_NAMES_SHOWN = 10  # In an error, enough to show what the names look like.


# The model and its keywords.


def is_model_class(model: object) -> TypeGuard[type[TrendModel]]:
    """Whether this is one of the package's public models, or a subclass of one."""
    return isinstance(model, type) and any(base.__name__ in LOADERS for base in model.__mro__)


def read_model(model: Model, model_kwargs: Keywords, fit_kwargs: Keywords) -> tuple[Model, State, State]:
    """Return the class or the function, the keywords of its call, and those of a class's ``fit``.

    The keywords of a `partial` join the others, and so their data are shared out too.
    """
    keywords = dict(model_kwargs or {})
    fit_keywords = dict(fit_kwargs or {})
    if isinstance(model, partial) and not model.args:
        keywords = model.keywords | keywords
        model = model.func
    if is_model_class(model):
        fit = model.fit
        keywords = _own(model, keywords)
        fit_keywords = _own(fit, fit_keywords)
        _check_call(fit, fit_keywords)
        return model, keywords, fit_keywords
    if isinstance(model, type) or not callable(model):
        raise TypeError(
            "model must be a model class such as sm_trend.HPModel, or a function of one series such as "
            f"sm_trend.hamilton_filter, not {model!r}."
        )
    if twice := keywords.keys() & fit_keywords.keys():
        raise ValueError(f"A function gets both model_kwargs and fit_kwargs, so give {min(twice)} only once.")
    return model, _own(model, keywords | fit_keywords), {}


def read_series_kwargs(
    panel: Panel, model: Model, common: State, series_kwargs: Mapping[Hashable, Keywords] | None
) -> dict[Hashable, State]:
    """Return each named series' own keywords. A call that would fail whatever the data is refused now."""
    own = {}
    for name, keywords in (series_kwargs or {}).items():
        if name not in panel.places:
            raise ValueError(
                f"series_kwargs has {name!r}, which is no series of the panel. Its keys must be among the "
                f"names of the series, which begin {list(panel.places)[:MOST_NAMES_SHOWN]}."
            )
        if not isinstance(keywords, Mapping):
            raise TypeError(
                f"series_kwargs[{name!r}] must be a dict of keywords, such as "
                f'{{"level_breaks": "2015Q1"}}, not {keywords!r}.'
            )
        own[name] = _own(model, keywords)
        _check_call(model, common | own[name])
    if len(own) < len(panel.places):
        _check_call(model, common)
    return own


def _own(called: Callable[..., object], keywords: Mapping[str, Any]) -> State:
    """Copy the keywords, without those that come from a habit of statsmodels and change nothing."""
    function = called.__init__ if is_model_class(called) else called
    parameters = inspect.signature(function).parameters.values()
    takes_any_keyword = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters)
    if inspect.isfunction(function) and not takes_any_keyword:
        keywords = own_keywords(function, keywords)
    return {key: _copied(value) for key, value in keywords.items()}


def _copied(value: object) -> object:
    """Copy any data in a keyword, since the caller may change them before the results are rebuilt."""
    if type(value) is dict:
        return {key: _copied(each) for key, each in value.items()}
    return value.copy() if isinstance(value, pd.Series | pd.DataFrame | np.ndarray | list) else value


def _check_call(function: Callable[..., object], keywords: State) -> None:
    """Raise a TypeError unless the function takes one positional argument and these keywords."""
    inspect.signature(function).bind(None, **keywords)


# Each series' share of the data.


def pickers(panel: Panel, keywords: State) -> dict[str, Picker]:
    """A picker for each keyword that holds data.

    A frame of regressors is never split by column, since the series may well explain each other.
    """
    return {
        key: by_row(panel, data, key) if key == "exog" else _by_series(panel, data, key)
        for key, data in keywords.items()
        if key in SHARED_OUT
    }


def _by_series(panel: Panel, data: object, key: str) -> Picker:
    """Give each series the column or the entry that bears its name, or else its rows of all of them."""
    if not isinstance(data, pd.DataFrame | Mapping):
        return by_row(panel, data, key)
    named = [name for name in panel.places if name in data]
    if len(named) >= min(FEWEST_NAMES, len(panel.places)):
        return partial(_named_share, panel, data, key)
    if named:
        warn(
            PanelWarning(
                f"Only {named[0]!r} of the series has its name in {key}, so every series gets all of "
                f"{key}. To give each its own, name a column after each; to share them, rename that one."
            )
        )
    if isinstance(data, pd.DataFrame):
        return by_row(panel, data, key)
    # Each entry, such as one indicator, may in turn have a column for each series.
    of_entries = {label: _by_series(panel, entry, f"{key}[{label!r}]") for label, entry in data.items()}
    return lambda name: {label: pick(name) for label, pick in of_entries.items()}


def _named_share(panel: Panel, data: pd.DataFrame | Mapping[Any, object], key: str, name: Any) -> object:
    """The column or the entry of `data` that bears the name of a series, in the rows of that series."""
    if name not in data:
        raise ValueError(f"{key} has a column for other series, but none for {name!r}. Add one.")
    own = by_row(panel, data[name], key)(name)
    # Under one name, the parameters of all series share their columns.
    return own.rename("indicator") if isinstance(own, pd.Series) and key not in FORECASTS else own


def by_row(panel: Panel, data: object, key: str) -> Picker:
    """Give each series its own rows of data that are labelled as the panel's rows, or else all the data."""
    if not isinstance(data, pd.Series | pd.DataFrame):
        return lambda name: data
    levels = panel.index.names
    has_same_levels = len(set(levels)) > 1 and set(data.index.names) == set(levels)
    labelled = data.reorder_levels(list(levels)) if has_same_levels else data

    has_same_rows = labelled.index.equals(panel.index)
    is_stacked = len(levels) == 2 and levels.count(panel.time.name) == 1  # By a group and a date.
    is_stacked_future = key in FORECASTS and is_stacked and labelled.index.names == levels
    if not (has_same_rows or is_stacked_future or _labels_rows(panel, labelled.index)):
        return lambda name: data
    if is_stacked and not has_same_rows and key.startswith(("indicators", *FORECASTS)):
        return _by_group(panel, labelled)
    dated = (labelled if has_same_rows else labelled.reindex(panel.index)).set_axis(panel.time)
    return lambda name: dated.iloc[panel.rows(name)]


def _by_group(panel: Panel, data: pd.Series | pd.DataFrame) -> Picker:
    """Give each series its group's rows of data stacked by group and date, even at dates that it lacks."""
    time_level = panel.index.names.index(panel.time.name)
    group_level = 1 - time_level
    panel_groups = panel.index.get_level_values(group_level)
    data_groups = data.index.get_level_values(group_level)
    return lambda name: data[data_groups.isin(panel_groups[panel.rows(name)])].droplevel(group_level)


def _labels_rows(panel: Panel, labels: pd.Index) -> bool:
    """Whether these are labels of a long panel's rows, in any order, and not its times."""
    index = panel.index
    if panel.time.is_unique or labels.nlevels != index.nlevels or not (index.is_unique and labels.is_unique):
        return False
    share_as_rows = index.isin(labels).mean()
    share_as_times = labels.isin(panel.time).mean() if labels.nlevels == 1 else 0
    if not share_as_times:
        return bool(share_as_rows > 0)
    # Whole numbers may be either. They are rows if they match most rows, and match those better than times.
    return bool(share_as_rows > max(share_as_times, 0.5))
