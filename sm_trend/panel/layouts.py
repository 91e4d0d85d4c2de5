"""Wide, long and MultiIndex frames to a list of series, and results back into the same shape."""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._pickling import portable
from .._typing import Array
from .._warnings import PanelWarning, warn
from ..data.dates.parsing import date_rank
from ..data.dates.placement import settle_dates
from ..data.dates.problems import library_of, remedies_for, warn_of_dates
from ..data.dates.spellings import names_time, names_years
from ..data.dates.text import levels_of, looks_like_years, period_columns, year_and_period
from ..data.frames import Level, check_shape, column_labels, default_time, listed
from ..data.numbers import need_no_check, to_floats
from ..data.sample import Timed
from ..data.tables import column_by_column, to_frame


@portable("panel-data")
@dataclass(frozen=True, eq=False)
class Panel:
    """A copy of the data. With ``rows, column = places[name]``, a series is ``values[column][rows]``."""

    index: pd.Index
    columns: pd.Index | None  # None if the results are one column.
    values: list[Array | pd.Series]
    time: pd.Index
    time_is_named: bool
    places: dict[Hashable, tuple[Array | slice, int]]
    library: str = "pandas"  # As in `Timed`.

    def series(self, name: Hashable, periods: Array | None = None) -> pd.Series | Timed:
        """`periods` are those that an earlier fit gave its rows."""
        rows, column = self.places[name]
        values, time = self.values[column], self.time[rows]
        series = pd.Series(getattr(values, "array", values)[rows], time, name=name)
        if periods is None and not self.time_is_named and self.library != "polars":
            return series
        return Timed(series, time if self.time_is_named else None, periods, self.library)

    def blank(self) -> Array:
        return np.full((len(self.index), len(self.values)), np.nan, order="F")

    def wrap(self, values: Array, name: str) -> pd.Series | pd.DataFrame:
        if self.columns is None:
            return pd.Series(values[:, 0], self.index, name=name)
        return pd.DataFrame(values, self.index, self.columns)


def read_panel(data: object, endog: Any, group: Any, time: Any) -> Panel:
    """`endog`, `group` and `time` are each None, a label or a list of labels."""
    with remedies_for(library_of(data)):
        return _read_panel(data, endog, group, time)


def _read_panel(data: object, endog: Any, group: Any, time: Any) -> Panel:
    frame = to_frame(data, "data")
    if isinstance(frame.index, pd.MultiIndex):
        group, time = _levels(frame, group, time)
    keys = listed(group)
    groups = [column_labels(frame, key, "group") for key in keys]
    if time is None:
        time = default_time(frame, groups)
    if time is None:
        check_shape(frame, groups, listed(endog))
    labels = frame.index if time is None else column_labels(frame, time, "time")

    names = [name for name in frame if name not in (*keys, *listed(time))] if endog is None else listed(endog)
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
    is_long = bool(groups) and not isinstance(endog, list) and len(names) == 1
    one_column = is_long or isinstance(data, pd.Series)
    places = {
        name if not groups else key if one_column else (key, name): (own, column)
        for key, own in rows.items()
        for column, name in enumerate(names)
    }
    # One reading serves the whole column where it can. Where it cannot, each series answers for itself.
    with suppress(ValueError):
        labels = settle_dates(labels)
    is_time = time is not None
    if groups and labels.dtype.kind in "iu" and not labels.is_unique:
        is_time = True  # Numbers that the groups share count periods.
        labels = labels.rename("year") if labels.name is None and looks_like_years(labels) else labels
    elif groups and not is_time and labels.dtype.kind in "iu" and not names_time(labels.name):
        by_group = pd.Series(0, frame.index).groupby(groups, dropna=False, observed=True)
        labels = pd.Index(by_group.cumcount().to_numpy()) if date_rank(labels) < 2 else labels
    chosen = frame.iloc[:, [frame.columns.get_loc(name) for name in names]]
    values, columns = _columns(chosen), None if one_column else chosen.columns
    return Panel(frame.index.view(), columns, values, labels.view(), is_time, places, library_of(data))


def _levels(frame: pd.DataFrame, group: Any, time: Any) -> tuple[Any, Any]:
    """Fill in the time, and then the group, from the levels that the caller has not named."""
    names, taken = frame.index.names, [*listed(time), *listed(group)]
    free = [n for n, name in enumerate(names) if name is None or name not in taken]
    if time is None and free:
        levels = [level.unique() for n, level in enumerate(levels_of(frame.index)) if n in free]
        chosen = _time_levels(levels)
        time = [Level(free[n]) for n in chosen]
        of_time = {*chosen, *(period_columns(levels) if len(chosen) > 1 else ())}
        free = [level for n, level in enumerate(free) if n not in of_time]
        # A year beside full dates splits no series, unless the dates repeat, as they do in vintages.
        free = [n for n in free if not (names_years(names[n]) and _is_redundant(frame.index, n))]
    if group is None and free:
        group = [Level(n) for n in free]
    return group, time


def _is_redundant(index: pd.MultiIndex, number: int) -> bool:
    others = [level for n, level in enumerate(levels_of(index)) if n != number]
    return pd.MultiIndex.from_arrays(others).is_unique


def _time_levels(levels: list[pd.Index]) -> list[int]:
    """The year with its period, or else the last of the levels most like dates."""
    if chosen := year_and_period(levels):
        return chosen
    if perhaps := year_and_period(levels, unnamed=True):
        warn_of_dates(
            f"A level of the index without a name holds {levels[perhaps[1]][:4].tolist()}, which are "
            'taken as series. If they are periods of the year, give the level a name such as "quarter".'
        )
    return [max(reversed(range(len(levels))), key=lambda n: date_rank(levels[n]))]


def _rows_by_group(groups: list[pd.Index]) -> dict[Hashable, Array]:
    keys = pd.DataFrame(dict(enumerate(groups)))
    if nameless := int(keys.isna().any(axis=1).sum()):
        warn(PanelWarning(f"{nameless} row(s) have no group, so their results are NaN."))
    numbers = keys.groupby(list(keys), sort=False, observed=True).ngroup().to_numpy()
    order = np.argsort(numbers, kind="stable")[: len(numbers) - nameless]
    parts = np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1) if len(order) else []
    names = keys.iloc[[part[0] for part in parts]].itertuples(index=False, name=None)
    return {name if len(groups) > 1 else name[0]: part for name, part in zip(names, parts)}


def _columns(frame: pd.DataFrame) -> list[Array | pd.Series]:
    """Floats are copied in one piece, since a Series for each column costs more than its fit."""
    if set(frame.dtypes) == {np.dtype(float)}:
        values = np.array(frame.to_numpy().T, order="C")
        if need_no_check(values.T):
            return list(values)
    with column_by_column():
        return [_numbers(column, name) for name, column in frame.items()]


def _numbers(column: pd.Series, name: Hashable) -> pd.Series:
    """A column that cannot be read is left for each series to answer for."""
    try:
        return pd.Series(to_floats(column, f"The column {name!r}", column.index))
    except ValueError:
        return column.copy()
