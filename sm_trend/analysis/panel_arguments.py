"""The model and the keywords of `fit_panel`, and each series' share of the data among them."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._habits import own_keywords
from .._pickling import State
from .._warnings import PanelWarning, warn
from ..inputs.panels import Panel
from ..results.saving import LOADERS

Picker = Callable[[Hashable], object]  # From the name of a series to what its model is given.


def check_model(model: object) -> None:
    if not (isinstance(model, type) and any(base.__name__ in LOADERS for base in model.__mro__)):
        raise TypeError(f"model must be a model class such as sm_trend.HPModel, not {model!r}.")


def read_keywords(method: Callable[..., Any], keywords: Mapping[str, Any] | None, *taken: None) -> State:
    """Refuse now what would fail every series alike. `taken` stand for the arguments passed by position."""
    signature, keywords = inspect.signature(method), dict(keywords or {})
    if all(each.kind is not each.VAR_KEYWORD for each in signature.parameters.values()):
        keywords = own_keywords(method, keywords)
    signature.bind(*taken, **keywords)
    return {key: _copied(value) for key, value in keywords.items()}


def pickers(panel: Panel, model_kwargs: State) -> dict[str, Picker]:
    """A frame of regressors is never split by column: the series may well explain each other."""
    return {
        key: _by_row(panel, data, key) if key == "exog" else _by_series(panel, data, key)
        for key, data in model_kwargs.items()
        if key in ("exog", "weights", "indicators")
    }


def _by_series(panel: Panel, data: object, key: str) -> Picker:
    """Columns or keys that are the names of series. One name in common may be chance."""
    if not isinstance(data, pd.DataFrame | Mapping):
        return _by_row(panel, data, key)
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
            return _by_row(panel, data, key)
        each = {label: _by_series(panel, own, f"{key}[{label!r}]") for label, own in data.items()}
        return lambda name: {label: pick(name) for label, pick in each.items()}

    def pick(name: Hashable) -> object:
        if name not in data:
            raise ValueError(f"{key} has a column for other series, but none for {name!r}. Add one.")
        own = _by_row(panel, data[name], key)(name)
        # Under one name, the parameters of all series share their columns.
        return own.rename("indicator") if isinstance(own, pd.Series) else own

    return pick


def _by_row(panel: Panel, data: object, key: str) -> Picker:
    """Data with the labels of the panel's rows follow each series' rows. Any other is common to all."""
    if not isinstance(data, pd.Series | pd.DataFrame):
        return lambda name: data
    rows, names = data, panel.index.names
    if len(set(names)) > 1 and set(rows.index.names) == set(names):
        rows = rows.reorder_levels(names)
    is_same = rows.index.equals(panel.index)
    if not (is_same or _labels_rows(panel, rows.index)):
        return lambda name: data
    if not is_same and key.startswith("indicators") and len(names) == 2 and names.count(panel.time.name) == 1:
        # An indicator keeps the dates that its series lacks.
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
