"""A function of one series, such as a filter, in the place of a panel's model."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from .._arguments import is_number
from .._arrays import Array
from .._pickling import State
from .._warnings import collect_warnings, warn
from ..dates.words import names_time
from ..filters.columnwise import CycleTrend
from ..graphics.panel import Facet
from ..inputs.columns import Columns
from ..inputs.sample import Timed, read_sample
from .panel_arguments import DATA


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
