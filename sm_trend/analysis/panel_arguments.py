"""The model and the keywords of `fit_panel`, and each series' share of the data among them."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._habits import own_keywords
from .._pickling import State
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
        key: _by_row(panel, data) if key == "exog" else _by_series(panel, data, key)
        for key, data in model_kwargs.items()
        if key in ("exog", "weights", "indicators")
    }


def _by_series(panel: Panel, data: object, key: str) -> Picker:
    """Columns or keys that are the names of series. One name in common may be chance."""
    if not isinstance(data, pd.DataFrame | Mapping):
        return _by_row(panel, data)
    if sum(name in data for name in panel.places) < min(2, len(panel.places)):
        if isinstance(data, pd.DataFrame):
            return _by_row(panel, data)
        each = {label: _by_series(panel, own, f"{key}[{label!r}]") for label, own in data.items()}
        return lambda name: {label: pick(name) for label, pick in each.items()}

    def pick(name: Hashable) -> object:
        if name not in data:
            raise ValueError(f"{key} has a column for other series, but none for {name!r}. Add one.")
        own = _by_row(panel, data[name])(name)
        # Under one name, the parameters of all series share their columns.
        return own.rename("indicator") if isinstance(own, pd.Series) else own

    return pick


def _by_row(panel: Panel, data: object) -> Picker:
    """Data on the panel's own index follow each series' rows. Any other is common to all."""
    if not (isinstance(data, pd.Series | pd.DataFrame) and data.index.equals(panel.index)):
        return lambda name: data
    dated = data.set_axis(panel.time)
    return lambda name: dated.iloc[panel.places[name][0]]


def _copied(value: object) -> object:
    """Results are rebuilt from the keywords later, when the caller may have changed the data among them."""
    if type(value) is dict:
        return {key: _copied(each) for key, each in value.items()}
    return value.copy() if isinstance(value, pd.Series | pd.DataFrame | np.ndarray | list) else value
