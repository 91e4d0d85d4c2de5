"""Find the series in a wide, a long or a MultiIndex frame, and put results back into the same shape."""

from __future__ import annotations

from collections.abc import Collection, Hashable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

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

# What names columns or levels of the index: one label, a list of them, or None.
Labels: TypeAlias = Hashable | list[Any]
# The rows of a series, and the number of its column in `Panel.values`. Pickles hold it as a plain pair.
Place: TypeAlias = tuple[Array | slice, int]

MOST_COLUMNS_SHOWN = 20  # In an error. A wide panel may have thousands.
DATE_LIKE = 2  # The least `date_rank` at which whole numbers are dates, and not a count of rows.


@portable("panel-data")
@dataclass(frozen=True, eq=False)
class Panel:
    """A copy of the data. With ``rows, column = places[name]``, a series is ``values[column][rows]``."""

    index: pd.Index  # The caller's labels of the rows.
    columns: pd.Index | None  # None if the results are one column.
    values: list[Array | pd.Series]
    time: pd.Index  # The date of each row.
    time_is_named: bool  # Whether the dates were chosen as such, and are not merely the index.
    places: dict[Hashable, Place]
    library: str = "pandas"  # The one that the data came from, whose remedies an error names.
    written_name: Hashable = None  # Of the column or the level of the dates. Reading them may drop it.

    @property
    def time_name(self) -> Hashable:
        """The name under which the caller has the dates."""
        return self.written_name if self.time.name is None else self.time.name

    def series(self, name: Hashable, periods: Array | None = None) -> pd.Series | Timed:
        """One series with its dates, as a model takes it. `periods` are those that a fit gave its rows."""
        rows, column = self.places[name]
        values = self.values[column]
        time = self.time[rows]
        series = pd.Series(getattr(values, "array", values)[rows], index=time, name=name)
        if periods is None and not self.time_is_named and self.library != "polars":
            return series
        return Timed(series, time if self.time_is_named else None, periods, self.library)

    def rows(self, name: Hashable) -> Array | slice:
        """The positions of the rows of one series."""
        rows, _ = self.places[name]
        return rows

    def blank(self) -> Array:
        """An array of NaN in the shape of the data, which `places` can index."""
        return np.full((len(self.index), len(self.values)), np.nan, order="F")

    def wrap(self, values: Array, name: str) -> pd.Series | pd.DataFrame:
        """Give the caller's labels to an array in the shape of `blank`."""
        if self.columns is None:
            return pd.Series(values[:, 0], index=self.index, name=name)
        return pd.DataFrame(values, index=self.index, columns=self.columns)


class Terms(NamedTuple):
    """The caller's frame and its names for things, which the keywords of a panel may refer to."""

    frame: pd.DataFrame
    endog: Hashable  # The one column of a long panel's series, or else None.
    groups: list[Hashable]  # The columns or levels that tell the series apart.


def read_panel(
    data: object, endog: Labels, group: Labels, time: Labels, others: Collection[Hashable] = ()
) -> tuple[Panel, Terms]:
    """Find the series and their dates, from the arguments of `fit_panel` with these names.

    The columns `others` hold other data, and so are no series unless `endog` says so.
    """
    with remedies_for(library_of(data)):
        return _read_panel(data, endog, group, time, others)


def _read_panel(
    data: object, endog: Labels, group: Labels, time: Labels, others: Collection[Hashable]
) -> tuple[Panel, Terms]:
    whole = to_frame(data, "data")
    frame = whole.drop(columns=list(others), errors="ignore") if others and endog is None else whole
    if isinstance(frame.index, pd.MultiIndex):
        group, time = _group_and_time_levels(frame.index, group, time)
    groups = [column_labels(frame, key, "group") for key in listed(group)]
    if time is None:
        time = default_time(frame, groups)
    if time is None:
        check_shape(frame, groups, listed(endog))
    dates = frame.index if time is None else column_labels(frame, time, "time")
    written_name = dates.name
    names = _endog_names(frame, endog, group, time)

    is_long = bool(groups) and not isinstance(endog, list) and len(names) == 1
    is_one_column = is_long or isinstance(data, pd.Series)
    places = _places(groups, names, is_one_column)

    # One reading serves the whole column where it can. Where it cannot, each series answers for itself.
    with suppress(ValueError):
        dates = settle_dates(dates)
    time_is_named = time is not None
    if groups and dates.dtype.kind in "iu":
        if not dates.is_unique:  # Numbers that the groups share count periods.
            time_is_named = True
            if dates.name is None and looks_like_years(dates):
                dates = dates.rename("year")
        elif not time_is_named and not names_time(dates.name) and date_rank(dates) < DATE_LIKE:
            dates = _position_in_group(frame.index, groups)  # They only number the rows of the whole frame.

    chosen = frame.iloc[:, [frame.columns.get_loc(name) for name in names]]
    panel = Panel(
        index=frame.index.view(),
        columns=None if is_one_column else chosen.columns,
        values=_copy_columns(chosen),
        time=dates.view(),
        time_is_named=time_is_named,
        places=places,
        library=library_of(data),
        written_name=written_name,
    )
    return panel, Terms(whole, names[0] if is_long else None, [each.name for each in groups])


def _endog_names(frame: pd.DataFrame, endog: Labels, group: Labels, time: Labels) -> list[Hashable]:
    """The columns to filter: those of `endog`, or else all but those of the groups and the dates."""
    taken = [*listed(group), *listed(time)]
    names = [name for name in frame if name not in taken] if endog is None else listed(endog)
    for name in names:
        if name not in frame.columns or not isinstance(frame.columns.get_loc(name), int):
            shown = list(frame.columns)[:MOST_COLUMNS_SHOWN]
            raise ValueError(f"endog: {name!r} must name exactly one column of data, which has {shown}.")
    if not names or not len(frame):
        raise ValueError("data holds no series. Pass a frame with at least one row and one column of values.")
    if listed(group) and endog is None and len(names) > 1 and not isinstance(frame.index, pd.MultiIndex):
        raise ValueError(f"Name the column to filter with endog=; data has {names[:MOST_COLUMNS_SHOWN]}.")
    return names


def _places(groups: list[pd.Index], names: list[Hashable], is_one_column: bool) -> dict[Hashable, Place]:
    """The place of each series, which is named after its column, its group, or both."""
    if not groups:
        return {name: (slice(None), column) for column, name in enumerate(names)}
    return {
        key if is_one_column else (key, name): (rows, column)
        for key, rows in _rows_by_group(groups).items()
        for column, name in enumerate(names)
    }


def _position_in_group(index: pd.Index, groups: list[pd.Index]) -> pd.Index:
    """The number of each row within its group, from 0."""
    by_group = pd.Series(0, index=index).groupby(groups, dropna=False, observed=True)
    return pd.Index(by_group.cumcount().to_numpy())


def _group_and_time_levels(index: pd.MultiIndex, group: Labels, time: Labels) -> tuple[Labels, Labels]:
    """Fill in the time, and then the group, from the levels that the caller has not named."""
    taken = [*listed(time), *listed(group)]
    free = [number for number, name in enumerate(index.names) if name is None or name not in taken]
    if time is None and free:
        candidates = [level.unique() for number, level in enumerate(levels_of(index)) if number in free]
        chosen = _time_levels(candidates)
        time = [Level(free[place]) for place in chosen]
        of_time = set(chosen)
        if len(chosen) > 1:  # A period may stand in several levels, as a month's code and name do.
            of_time.update(period_columns(candidates))
        free = [number for place, number in enumerate(free) if place not in of_time]
        # A year beside full dates splits no series, unless the dates repeat, as they do in vintages.
        free = [n for n in free if not (names_years(index.names[n]) and _is_redundant(index, n))]
    if group is None and free:
        group = [Level(number) for number in free]
    return group, time


def _is_redundant(index: pd.MultiIndex, number: int) -> bool:
    """Whether the other levels tell all rows apart without the level of this number."""
    others = [level for n, level in enumerate(levels_of(index)) if n != number]
    return pd.MultiIndex.from_arrays(others).is_unique


def _time_levels(levels: list[pd.Index]) -> list[int]:
    """The places of the year and its period among the levels, or else of the last that is most like dates."""
    if chosen := year_and_period(levels):
        return chosen
    if perhaps := year_and_period(levels, unnamed=True):
        periods = levels[perhaps[1]]
        warn_of_dates(
            f"A level of the index without a name holds {periods[:4].tolist()}, which are "
            'taken as series. If they are periods of the year, give the level a name such as "quarter".'
        )
    last_first = reversed(range(len(levels)))
    return [max(last_first, key=lambda place: date_rank(levels[place]))]


def _rows_by_group(groups: list[pd.Index]) -> dict[Hashable, Array]:
    """The positions of each group's rows, under its label or its tuple of labels, as they first appear."""
    keys = pd.DataFrame(dict(enumerate(groups)))
    n_without_group = int(keys.isna().any(axis=1).sum())
    if n_without_group:
        warn(PanelWarning(f"{n_without_group} row(s) have no group, so their results are NaN."))
    group_of_row = keys.groupby(list(keys), sort=False, observed=True).ngroup().to_numpy()
    order = np.argsort(group_of_row, kind="stable")[: len(keys) - n_without_group]  # NaN sorts last.
    if not len(order):
        return {}
    rows_of_groups = np.split(order, np.flatnonzero(np.diff(group_of_row[order])) + 1)
    labels = keys.iloc[[rows[0] for rows in rows_of_groups]].itertuples(index=False, name=None)
    return {label if len(groups) > 1 else label[0]: rows for label, rows in zip(labels, rows_of_groups)}


def _copy_columns(frame: pd.DataFrame) -> list[Array | pd.Series]:
    """Copy each column. Floats are copied in one piece, since a Series for each costs more than its fit."""
    if set(frame.dtypes) == {np.dtype(float)}:
        values = np.array(frame.to_numpy().T, order="C")
        if need_no_check(values.T):
            return list(values)
    with column_by_column():
        return [_numbers(column, name) for name, column in frame.items()]


def _numbers(column: pd.Series, name: Hashable) -> pd.Series:
    """The column as floats. One that cannot be read stays as it is, for each series to answer for."""
    try:
        return pd.Series(to_floats(column, f"The column {name!r}", column.index))
    except ValueError:
        return column.copy()
