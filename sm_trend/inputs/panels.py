"""Wide, long and MultiIndex frames to a list of series, and results back into the same shape."""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._warnings import PanelWarning, warn
from ..core.arrays import Array
from .dates import is_named_year, read_dates
from .formula import column_labels, year_column
from .frequency import settle_dates
from .numbers import to_floats
from .sample import Timed
from .tables import to_frame


@dataclass(frozen=True, eq=False)
class Panel:
    """A copy of the data. With ``rows, column = places[name]``, a series is ``values[column][rows]``."""

    index: pd.Index
    columns: pd.Index | None  # None if the results are one column.
    values: list[pd.Series]
    time: pd.Index
    time_is_named: bool
    places: dict[Hashable, tuple[Any, int]]

    def series(self, name: Hashable) -> pd.Series | Timed:
        rows, column = self.places[name]
        values, time = self.values[column].array[rows], self.time[rows]
        series = pd.Series(values, time, name=name)
        return Timed(series, time) if self.time_is_named else series

    def blank(self) -> Array:
        return np.full((len(self.index), len(self.values)), np.nan, order="F")

    def wrap(self, values: Array, name: str) -> Any:
        if self.columns is None:
            return pd.Series(values[:, 0], self.index, name=name)
        return pd.DataFrame(values, self.index, self.columns)


def read_panel(data: Any, endog: Any, group: Any, time: Any) -> Panel:
    frame = to_frame(data, "data")
    if isinstance(frame.index, pd.MultiIndex):
        group, time = _levels(frame, group, time)
    if time is None and (year := year_column(frame)) is not None:
        time = year if group is not None or frame[year].is_unique else None
    keys = [] if group is None else group if isinstance(group, list) else [group]
    groups = [_labels(frame, key, "group") for key in keys]
    labels = frame.index if time is None else _labels(frame, time, "time")

    names = [name for name in frame.columns if name not in (*keys, time)]
    if endog is not None:
        names = endog if isinstance(endog, list) else [endog]
    for name in names:
        if name not in frame.columns or not isinstance(frame.columns.get_loc(name), int):
            raise ValueError(
                f"endog: {name!r} must name exactly one column of data, which has {list(frame.columns)[:20]}."
            )
    if not names or not len(frame):
        raise ValueError("data holds no series. Pass a frame with at least one row and one column of values.")
    if groups and endog is None and len(names) > 1 and not isinstance(frame.index, pd.MultiIndex):
        raise ValueError(f"Name the column to filter with endog=; data has {names[:20]}.")

    rows = _rows_by_group(groups) if groups else {None: slice(None)}
    one_column = isinstance(data, pd.Series) or (
        bool(groups) and not isinstance(endog, list) and len(names) == 1
    )
    places = {
        name if not groups else key if one_column else (key, name): (own, column)
        for key, own in rows.items()
        for column, name in enumerate(names)
    }
    # One reading serves the whole column where it can. Where it cannot, each series answers for itself.
    with suppress(ValueError):
        labels = settle_dates(labels)
    if groups and time is None and labels.dtype.kind in "iu" and not is_named_year(labels):
        labels = pd.Index(
            pd.Series(0, frame.index).groupby(groups, dropna=False, observed=True).cumcount().to_numpy()
        )
    values = [_numbers(frame[name]) for name in names]
    columns = None if one_column else frame.columns[[frame.columns.get_loc(name) for name in names]]
    return Panel(frame.index, columns, values, labels, time is not None, places)


@dataclass(frozen=True)
class _Level:
    """A level of the index, which need not have a name."""

    number: int


def _labels(frame: pd.DataFrame, key: Any, argument: str) -> pd.Index:
    return (
        frame.index.get_level_values(key.number)
        if isinstance(key, _Level)
        else column_labels(frame, key, argument)
    )


def _levels(frame: pd.DataFrame, group: Any, time: Any) -> tuple[Any, Any]:
    """The level with dates, or else the last, is the time; the others are the group."""
    taken = [time, *(group if isinstance(group, list) else [group])]
    free = [_Level(n) for n, name in enumerate(frame.index.names) if name is None or name not in taken]
    if time is None and free:
        time = next((level for level in free if _holds_dates(frame.index.unique(level.number))), free[-1])
        free.remove(time)
    return free or None if group is None else group, time


def _holds_dates(labels: pd.Index) -> bool:
    try:
        return bool(read_dates(labels)) or (
            labels.dtype.kind in "iu" and 1600 <= labels.min() <= labels.max() <= 2200
        )
    except ValueError:
        return False


def _rows_by_group(groups: list[pd.Index]) -> dict[Any, Any]:
    keys = pd.DataFrame(dict(enumerate(groups)))
    nameless = int(keys.isna().any(axis=1).sum())
    if nameless:
        warn(PanelWarning(f"{nameless} row(s) have no group, so their results are NaN."))
    numbers = keys.groupby(list(keys), sort=False, observed=True).ngroup().to_numpy()
    order = np.argsort(numbers, kind="stable")[: len(numbers) - nameless]
    parts = np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1) if len(order) else []
    names = keys.iloc[[part[0] for part in parts]].itertuples(index=False, name=None)
    return {name if len(groups) > 1 else name[0]: part for name, part in zip(names, parts)}


def _numbers(column: pd.Series) -> pd.Series:
    try:
        return pd.Series(to_floats(column, "endog"))
    except ValueError:
        return column.copy()
