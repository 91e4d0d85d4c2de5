"""Wide, long and MultiIndex frames to a list of series, and results back into the same shape."""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._pickling import portable
from .._warnings import PanelWarning, warn
from ..dates.frequency import settle_dates
from ..dates.parsing import is_named_year, is_year_and_part, looks_like_years, read_dates
from .frames import column_labels, default_time
from .numbers import to_floats
from .sample import Timed
from .tables import to_frame


@portable("panel-data")
@dataclass(frozen=True, eq=False)
class Panel:
    """A copy of the data. With ``rows, column = places[name]``, a series is ``values[column][rows]``."""

    index: pd.Index
    columns: pd.Index | None  # None if the results are one column.
    values: list[pd.Series]
    time: pd.Index
    time_is_named: bool
    places: dict[Hashable, tuple[Any, int]]

    def series(self, name: Hashable, periods: Array | None = None) -> pd.Series | Timed:
        """`periods` are those that an earlier fit gave its rows."""
        rows, column = self.places[name]
        values, time = self.values[column].array[rows], self.time[rows]
        series = pd.Series(values, time, name=name)
        if periods is None and not self.time_is_named:
            return series
        return Timed(series, time if self.time_is_named else None, periods)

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
    if time is None and (year := default_time(frame)) is not None:
        time = year if group is not None or column_labels(frame, year, "time").is_unique else None
    keys = _listed(group)
    groups = [_labels(frame, key, "group") for key in keys]
    labels = frame.index if time is None else _labels(frame, time, "time")

    names = [name for name in frame.columns if name not in (*keys, *_listed(time))]
    if endog is not None:
        names = _listed(endog)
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
    is_time = time is not None
    if groups and not is_time and labels.dtype.kind in "iu" and not is_named_year(labels):
        is_time = not labels.is_unique  # Numbers that groups share count periods; others only count rows.
        if not is_time:
            by_group = pd.Series(0, frame.index).groupby(groups, dropna=False, observed=True)
            labels = pd.Index(by_group.cumcount().to_numpy())
    values = [_numbers(frame[name]) for name in names]
    columns = None if one_column else frame.columns[[frame.columns.get_loc(name) for name in names]]
    return Panel(frame.index.view(), columns, values, labels.view(), is_time, places)


@dataclass(frozen=True)
class _Level:
    """A level of the index, which need not have a name."""

    number: int


def _listed(keys: Any) -> list[Any]:
    return [] if keys is None else keys if isinstance(keys, list) else [keys]


def _labels(frame: pd.DataFrame, key: Any, argument: str) -> pd.Index:
    return (
        frame.index.get_level_values(key.number)
        if isinstance(key, _Level)
        else column_labels(frame, key, argument)
    )


def _levels(frame: pd.DataFrame, group: Any, time: Any) -> tuple[Any, Any]:
    """Fill in the time, and then the group, from the levels that the caller has not named."""
    names, taken = frame.index.names, [*_listed(time), *_listed(group)]
    free = [n for n, name in enumerate(names) if name is None or name not in taken]
    if time is None and free:
        chosen = _time_levels({n: frame.index.unique(n) for n in free})
        time = _Level(chosen[0]) if len(chosen) == 1 else [names[n] for n in chosen]
        free = [n for n in free if n not in chosen]
    if group is None and free:
        group = [_Level(n) for n in free]
    return group, time


def _time_levels(levels: dict[int, pd.Index]) -> tuple[int, ...]:
    """The year with its quarter or month, or else the last of the levels most like dates."""
    for pair in permutations(levels, 2):
        if is_year_and_part([levels[n] for n in pair]):
            return pair
    return (max(reversed(levels), key=lambda n: _date_rank(levels[n])),)


def _date_rank(labels: pd.Index) -> int:
    """2 for what says that it is dates, 1 for what could be, and 0 for the rest."""
    if isinstance(labels, pd.PeriodIndex | pd.DatetimeIndex) or is_named_year(labels):
        return 2
    try:
        return int(bool(read_dates(labels)) or looks_like_years(labels))
    except ValueError:
        return 0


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
