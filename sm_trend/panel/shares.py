"""The model and the keywords of `fit_panel`, and each series' share of the data among them."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Hashable, Mapping
from functools import partial
from typing import Any, TypeAlias, TypeGuard, cast

import numpy as np
import pandas as pd

from .._arguments import own_keywords
from .._pickling import State
from .._warnings import PanelWarning, warn
from ..data.dates.text import looks_like_years
from ..data.frames import column_labels, default_time, listed, one_column
from ..data.outlook import Growth
from ..data.tables import from_polars
from ..models.model import TrendModel
from ..results.saving import LOADERS
from .layouts import Panel, Terms

Model: TypeAlias = Callable[..., Any]  # A model class, or a function of one series.
Keywords: TypeAlias = Mapping[str, Any] | None
Picker: TypeAlias = Callable[[Hashable], object]  # From the name of a series to what its model is given.

# The keywords that hold data, which may differ from series to series.
DATA = ("exog", "weights", "indicators")  # These go with the rows of the sample.
FORECASTS = ("forecasts", "extend")  # These come after it.
SHARED_OUT = DATA + FORECASTS
NAMING = ("indicators", "forecasts")  # These may name columns of the data instead.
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


# Keywords that name the columns of a long frame.


def named_columns(keywords: Keywords) -> dict[str, list[Hashable]]:
    """The columns of the data that each keyword names, in place of holding data."""
    named = {key: listed(value) for key, value in (keywords or {}).items() if key in NAMING}
    return {key: names for key, names in named.items() if {type(name) for name in names} == {str}}


def with_columns(keywords: State, panel: Panel, terms: Terms, name: Hashable = None) -> State:
    """Return the keywords with the data of the columns that they name, and with forecasts by series.

    They are those of the series with this `name`, or by default of all.
    """
    frame = terms.frame
    keywords = dict(keywords)
    for key, names in named_columns(keywords).items():
        if lacking := [column for column in names if column not in frame.columns]:
            raise ValueError(
                f"{key}: {lacking[0]!r} is not a column of data, which has "
                f"{list(frame.columns)[:MOST_NAMES_SHOWN]}. Name one of those, or pass the values."
            )
        is_list = isinstance(keywords[key], list)
        keywords[key] = (frame[names] if is_list else one_column(frame, names[0])).copy()
    for key in keywords.keys() & FORECASTS:
        forecasts = _by_name_of_group(keywords[key], panel, terms.groups, name)
        is_long = terms.endog is not None and terms.endog not in panel.places
        keywords[key] = _as_endog(forecasts, terms.endog) if is_long and key == "forecasts" else forecasts
    return keywords


def _as_endog(forecasts: Any, column: Hashable) -> Any:
    """Call the forecasts of this column "endog", since a model knows its series by the name of the group."""
    if isinstance(forecasts, Growth):
        return Growth(_as_endog(forecasts.rates, column))
    if isinstance(forecasts, pd.DataFrame):
        return forecasts.rename(columns={column: "endog"})
    if isinstance(forecasts, Mapping):
        return {"endog" if key == column else key: _as_endog(each, column) for key, each in forecasts.items()}
    return forecasts


def _by_name_of_group(forecasts: object, panel: Panel, groups: list[Hashable], only: Hashable) -> object:
    """Turn long forecasts, which have the `groups` as columns or levels, into an entry for each series.

    A series without rows in them gets None. If they are for `only` one series, its entry is returned.
    """
    if isinstance(forecasts, Mapping):
        return {key: _by_name_of_group(each, panel, groups, only) for key, each in forecasts.items()}
    table = forecasts.rates if isinstance(forecasts, Growth) else from_polars(forecasts)
    if not groups or not isinstance(table, pd.Series | pd.DataFrame) or table.index.equals(panel.index):
        return forecasts
    frame = pd.DataFrame(table)
    if None in groups or not set(groups) <= {*frame.columns, *frame.index.names}:
        return forecasts
    frame = frame.reset_index(
        [level for level in frame.index.names if level in groups and level not in frame]
    )
    if dates := _date_columns(frame, panel, groups):
        frame = frame.set_axis(column_labels(frame, dates, "time")).drop(columns=dates)

    rows_of_group = dict(iter(frame.groupby(groups if len(groups) > 1 else groups[0], observed=True)))
    shares = dict.fromkeys(panel.places)
    for name in panel.places:
        label = name if panel.columns is None else cast(tuple[Hashable, Hashable], name)[0]
        if label in rows_of_group:
            own = rows_of_group[label].drop(columns=groups)
            share = own.iloc[:, 0].rename(table.name) if isinstance(table, pd.Series) else own
            shares[name] = Growth(share) if isinstance(forecasts, Growth) else share
    return shares if only is None else shares[only]


def _date_columns(forecasts: pd.DataFrame, panel: Panel, groups: list[Hashable]) -> list[Hashable] | None:
    """The columns with the dates of long forecasts: that of the panel, or else of years, if there is one."""
    if panel.time_name in forecasts.columns:
        return [panel.time_name]
    found = default_time(forecasts, [column_labels(forecasts, each, "group") for each in groups])
    return found if found and set(found) <= set(forecasts.columns) else None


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
    if isinstance(data, Growth) and isinstance(data.rates, pd.DataFrame):
        return partial(_as_growth, _by_series(panel, data.rates, key))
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
    return partial(_entries_of, of_entries)


def _entries_of(of_entries: Mapping[Hashable, Picker], name: Hashable) -> dict[Hashable, object] | None:
    """The share of a series in each entry of a dict, without the entries that have nothing for it."""
    shares = {label: pick(name) for label, pick in of_entries.items()}
    return {label: share for label, share in shares.items() if share is not None} or None


def _as_growth(pick: Picker, name: Hashable) -> Growth:
    """The share of a series in some growth rates."""
    return Growth(cast(pd.Series, pick(name)))


def _named_share(panel: Panel, data: pd.DataFrame | Mapping[Any, object], key: str, name: Any) -> object:
    """The column or the entry of `data` that bears the name of a series, in the rows of that series."""
    if name not in data:
        raise ValueError(f"{key} has a column for other series, but none for {name!r}. Add one.")
    own = by_row(panel, data[name], key)(name)
    # Under one name, the parameters of all series share their columns.
    return own.rename("indicator") if isinstance(own, pd.Series) and key not in FORECASTS else own


def by_row(panel: Panel, data: object, key: str) -> Picker:
    """Give each series its own rows of data that are labelled as the panel's rows, or else all the data."""
    if isinstance(data, Growth) and isinstance(data.rates, pd.Series | pd.DataFrame):
        return partial(_as_growth, by_row(panel, data.rates, key))
    if not isinstance(data, pd.Series | pd.DataFrame):
        return lambda name: data
    levels = panel.index.names
    has_same_levels = len(set(levels)) > 1 and set(data.index.names) == set(levels)
    labelled = data.reorder_levels(list(levels)) if has_same_levels else data

    has_same_rows = labelled.index.equals(panel.index)
    is_stacked = len(levels) == 2 and levels.count(panel.time_name) == 1  # By a group and a date.
    is_stacked_future = key in FORECASTS and is_stacked and labelled.index.names == levels
    # A long panel may well have a row with the number of a year.
    are_years = key.startswith(FORECASTS) and looks_like_years(labelled.index)
    if not (has_same_rows or is_stacked_future or (not are_years and _labels_rows(panel, labelled.index))):
        return lambda name: data
    if is_stacked and not has_same_rows and key.startswith(("indicators", *FORECASTS)):
        return _by_group(panel, labelled)
    dated = (labelled if has_same_rows else labelled.reindex(panel.index)).set_axis(panel.time)
    return lambda name: dated.iloc[panel.rows(name)]


def _by_group(panel: Panel, data: pd.Series | pd.DataFrame) -> Picker:
    """Give each series its group's rows of data stacked by group and date, even at dates that it lacks."""
    time_level = panel.index.names.index(panel.time_name)
    group_level = 1 - time_level
    panel_groups = panel.index.get_level_values(group_level)
    data_groups = data.index.get_level_values(group_level)
    return lambda name: data[data_groups.isin(panel_groups[panel.rows(name)])].droplevel(group_level)


def _labels_rows(panel: Panel, labels: pd.Index) -> bool:
    """Whether these are labels of a long panel's rows, in any order, and not its times."""
    index = panel.index
    if panel.time.is_unique or labels.nlevels != index.nlevels or not (index.is_unique and labels.is_unique):
        return False
    share_as_rows = _share_among(index, labels)
    share_as_times = _share_among(labels, panel.time) if labels.nlevels == 1 else 0
    if not share_as_times:
        return bool(share_as_rows > 0)
    # Whole numbers may be either. They are rows if they match most rows, and match those better than times.
    return bool(share_as_rows > max(share_as_times, 0.5))


def _share_among(labels: pd.Index, others: pd.Index) -> float:
    """The share of some labels that are among others, of whatever type."""
    if isinstance(labels.dtype, pd.StringDtype):  # It would try to convert the others to text.
        labels = labels.astype(object)
    return float(labels.isin(others).mean())
