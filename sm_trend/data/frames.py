"""Where a frame has its time: in the index, in columns that the caller names, or in a column of years.

`check_shape` warns if it seems to be somewhere else: across the columns, or in a column that nobody named.
Where a frame stacks several series, `groups` are the columns that tell them apart.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._typing import Array
from .dates.calendars import Counts
from .dates.parsing import dates_if_any, read_dates
from .dates.placement import place_rows, settle_dates
from .dates.problems import DateError, UnevenDates, as_written, remedy, warn_of_dates
from .dates.spellings import (
    FIRST_YEAR,
    LAST_YEAR,
    LEAST_MONTH_CODE,
    LEAST_QUARTER_CODE,
    meanings,
    meanings_of_period,
    mentions_year,
    named_unit,
    names_time,
    names_years,
)
from .dates.text import fill_a_year, join_levels, levels_of, year_and_period, year_column

BY_PERIOD = (
    "The columns are periods of the year, but each is taken as a series. For one series, stack them under "
    "their year first, with .stack()."
)
_COLUMNS_SEARCHED = 40  # Files have their time among the first columns.
_LAST_COLUMNS_SEARCHED = 5  # Dates across the columns reach the end, but for a few unnamed ones.
_ROWS_TRIED = 24  # The first labels of an index show whether it holds dates.
_DATES_TRIED = 3  # So many labels that are dates suggest that their neighbours are too.
_COLUMNS_OF_A_YEAR = range(4, 16)  # From four quarters to twelve months, with a few others such as a total.
_MOST_REPEATED_IN_PANEL = 0.2  # Of the rows. In a panel, a few duplicates cost only their series a result.


@dataclass(frozen=True)
class Level:
    """A level of the index, which need not have a name."""

    number: int


class _Suspect(NamedTuple):
    """A column or a list of columns that may be the time, and the periods from each row to the next."""

    name: Hashable | list[Hashable]
    steps: Array


# Columns and rows that the caller names


def listed(keys: Hashable | list[Hashable]) -> list[Hashable]:
    """Return None, one key or a list of keys as a list."""
    if keys is None:
        return []
    return keys if isinstance(keys, list) else [keys]


def one_column(frame: pd.DataFrame, name: Hashable) -> pd.Series:
    """Return the column of this name, and refuse a name that several columns have."""
    column = frame[name]
    if column.ndim > 1:
        raise ValueError(f"data has more than one column named {name!r}. Rename or drop the others.")
    return column


def unique_names(frame: pd.DataFrame) -> list[Hashable]:
    """Return the names that just one column has."""
    return list(frame.columns[~frame.columns.duplicated(keep=False)])


def column_labels(frame: pd.DataFrame, name: Hashable | list[Hashable], argument: str) -> pd.Index:
    """Return a column or an index level. A list of a year, its period and perhaps a day gives dates."""
    if isinstance(name, list):
        parts = [column_labels(frame, each, argument) for each in name]
        return parts[0] if len(parts) == 1 else _join_parts(parts, f"{argument}={name!r}")
    if isinstance(name, Level):
        return levels_of(frame.index)[name.number]
    if name in frame.columns:
        return pd.Index(one_column(frame, name))
    if name in frame.index.names:
        return frame.index.get_level_values(name)
    hint = " Give several as a list." if isinstance(name, tuple) else ""
    raise ValueError(f"{argument}={name!r} is not a column of data, which has {list(frame.columns)}.{hint}")


def subset_rows(frame: pd.DataFrame, subset: object) -> Array:
    """Return the positions of the rows that a mask or some labels select. None selects them all."""
    if subset is None:
        return np.arange(len(frame))
    positions = pd.Series(np.arange(len(frame)), index=frame.index)
    try:
        return positions.loc[subset].to_numpy()
    except (LookupError, TypeError, AttributeError, pd.errors.IndexingError) as error:
        raise ValueError(
            f"subset must be {len(frame)} booleans, one for each row of data, or labels of its index."
        ) from error


def _join_parts(parts: list[pd.Index], argument: str) -> pd.Index:
    """Return a year, its period and perhaps a day, which come in any order, as one column of labels."""
    year = year_column(parts) if len(parts) in (2, 3) else None
    if year is None:
        raise ValueError(
            f"{argument} must be one column, two such as year and quarter, or year, month and day."
        )
    order = year_and_period(parts)
    if len(order) < len(parts):  # The columns do not show their roles, so they follow the year as given.
        order = [year, *(n for n in range(len(parts)) if n != year)]
    labels = join_levels([parts[n] for n in order])
    with suppress(DateError):  # The model will say what is wrong with them.
        return settle_dates(labels)
    return labels


# The time, if the caller names none


def time_labels(
    frame: pd.DataFrame, rows: Array, time: Hashable | list[Hashable], endog: Sequence[Hashable] = ()
) -> pd.Index | None:
    """Return the time of one series in these rows, or None if it is the index. `endog` are its columns."""
    kept = frame.iloc[rows]
    if time is None:
        time = default_time(kept)
    if time is not None:
        return column_labels(kept, time, "time")
    check_shape(kept, endog=endog)
    if len(rows) < len(frame) and isinstance(frame.index, pd.RangeIndex):
        return kept.index  # Without dates, the row numbers keep the holes that a subset leaves.
    return None


def default_time(frame: pd.DataFrame, groups: Sequence[pd.Index] = ()) -> list[Hashable] | None:
    """Return the name of the column of years, and of its period if years repeat, if they serve as the time.

    The result is None if there are no such columns, or if the index has the time.
    """
    names = unique_names(frame)
    if names_years(frame.index.name) and not frame.index.is_unique:
        names.insert(0, frame.index.name)
    year = next((name for name in names if isinstance(name, str) and names_years(name)), None)
    if year is None or (year != frame.index.name and _index_has_time(frame.index)):
        return None

    time: list[Hashable] = [year]
    if _share_repeated(column_labels(frame, year, "time"), groups):
        taken = (year, *(group.name for group in groups))
        candidates = [year, *(name for name in names if name not in taken)]
        if chosen := year_and_period([column_labels(frame, name, "time") for name in candidates]):
            time = [candidates[n] for n in chosen]

    labels = column_labels(frame, time, "time")
    if _share_repeated(labels, groups) > (_MOST_REPEATED_IN_PANEL if groups else 0):
        return None
    if year.strip().lower() == "year" or dates_if_any(labels.dropna().unique()):
        return time
    return None


def _index_has_time(index: pd.Index) -> bool:
    """Return whether an index is meant as the time. Numbers without a name may be just those of the rows."""
    if index.nlevels > 1 or index.dtype.kind == "m":
        return True
    are_bare_numbers = index.name is None and index.dtype.kind in "iuf"
    if are_bare_numbers and (isinstance(index, pd.RangeIndex) or not index.max() > LEAST_MONTH_CODE):
        return False
    try:
        return bool(read_dates(index[:_ROWS_TRIED].dropna()))
    except DateError:
        return True


def _share_repeated(labels: pd.Index, groups: Sequence[pd.Index]) -> float:
    """Return the share of rows whose label an earlier row of their group has. Blank labels do not count."""
    if not len(labels):
        return 0.0
    keys = pd.MultiIndex.from_arrays([*groups, labels]) if groups else labels
    return float(np.mean(keys.duplicated() & labels.notna()))


# Time that is not where it is looked for


def check_shape(
    frame: pd.DataFrame, groups: Sequence[pd.Index] = (), endog: Sequence[Hashable] = (), *, kinds: str = ""
) -> None:
    """Warn if the rows, taken in the order of the index, may not be the time. `endog` hold values.

    `kinds` are numpy's letters for the types of the columns, if known: pandas is slow to list them.
    """
    if isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex):
        return
    if not endog and _are_periods_of_a_year(frame.columns):
        warn_of_dates(BY_PERIOD)
        return
    if frame.index.nlevels == 1 and _index_has_time(frame.index):
        return
    across = "" if endog else dates_in_columns(frame.columns.tolist())
    if problem := across or _unused_time(frame, kinds, groups, endog):
        warn_of_dates(problem)


def dates_in_columns(names: Sequence[Hashable]) -> str:
    """Return what to tell the caller if the last columns are named by dates, and otherwise ""."""
    named = [name for name in names[-_LAST_COLUMNS_SEARCHED:] if not _is_unnamed(name)]
    last = named[-_DATES_TRIED:]
    if len(last) < 2:
        return ""
    if names[-1] == len(names) - 1:  # The columns are only numbered.
        return ""
    middle = names[len(names) // 2]
    if not (_are_dates(last) or (len(last) == _DATES_TRIED and _mention_years([middle, *last]))):
        return ""
    return (
        f"The columns are dates, such as {as_written(last[-1])}, but time is taken to run down the rows. If "
        f"it runs across, {remedy('transpose')}."
    )


def dates_in_a_column(frame: pd.DataFrame) -> str:
    """Return what to tell the caller if a column holds dates that are not mere numbers, and otherwise ""."""
    for name, column in frame.iloc[:, :_COLUMNS_SEARCHED].items():
        if column.dtype.kind in "iufb":
            continue
        first = column.dropna().unique()[:_DATES_TRIED].tolist()
        are_numbers = pd.to_numeric(pd.Series(map(str, first)), errors="coerce").notna().all()
        if not are_numbers and _are_dates(first):
            return f"The column {name!r} holds dates. If they are the time, {remedy('index')}."
    return ""


def _unused_time(
    frame: pd.DataFrame, kinds: str, groups: Sequence[pd.Index], endog: Sequence[Hashable]
) -> str:
    """Return a warning if the rows are not consecutive by some column of dates, nor by any other."""
    if frame.index.nlevels > 1 or names_time(frame.index.name):
        return ""
    columns = _possible_time_columns(frame, kinds, skipped={*endog, *(group.name for group in groups)})
    options = [(column.name, column) for column in columns]
    if pair := [columns[n] for n in year_and_period(columns)]:
        options.insert(0, ([column.name for column in pair], join_levels(pair)))

    suspects = []
    for name, labels in options:
        steps = _steps_in_time(labels, groups)
        if steps is not None and steps.any():
            suspects.append(_Suspect(name, steps))
    if not suspects or any((suspect.steps == 1).all() for suspect in suspects):
        return ""
    name = suspects[0].name
    return (
        f"{name!r} looks like the time, and does not show the rows to be consecutive, but they are taken "
        f"so. Pass time={name!r} to from_formula, or to fit_panel if there are several series, or give each "
        "period one row, oldest first."
    )


def _possible_time_columns(frame: pd.DataFrame, kinds: str, skipped: set[Hashable]) -> list[pd.Index]:
    """Return the columns that are named as time or are not numbers, and the first if it has whole numbers."""
    kinds = kinds or "".join(dtype.kind for dtype in frame.dtypes.tolist()[:_COLUMNS_SEARCHED])
    return [
        pd.Index(frame.iloc[:, n])
        for n, (name, kind) in enumerate(zip(frame.columns, kinds[:_COLUMNS_SEARCHED]))
        if name not in skipped and (names_time(name) or kind not in "iufb" or (n == 0 and kind in "iu"))
    ]


def _steps_in_time(labels: pd.Index, groups: Sequence[pd.Index]) -> Array | None:
    """Return the periods from each row to the next of its group, or None if the labels are not time.

    Dates that cannot be read give one step of −1, since they do not show the rows to be consecutive.
    """
    distinct = labels.dropna().unique()
    first = distinct[:_DATES_TRIED].tolist()
    are_dated = _are_dates(first) or (labels.dtype.kind == "O" and _mention_years(first))
    if len(distinct) < _DATES_TRIED or not (are_dated or names_time(labels.name)):
        return None
    try:
        try:
            placement = place_rows(distinct)
        except UnevenDates:
            placement = place_rows(distinct, "rows")
    except DateError:
        return np.array([-1])
    if placement.dates is None:
        count_the_rows = isinstance(placement.calendar, Counts) and not _share_repeated(labels, groups)
        if not count_the_rows:
            return None
    positions = distinct.get_indexer(labels)
    periods = pd.Series(placement.periods[positions]).where(positions >= 0)
    by_series = periods.groupby([group.to_numpy() for group in groups]) if groups else periods
    return by_series.diff().dropna().to_numpy()


def _are_periods_of_a_year(columns: pd.Index) -> bool:
    """Return whether the names of the columns are the quarters or the months of a year."""
    if len(columns) not in _COLUMNS_OF_A_YEAR:
        return False
    second = columns[1]  # The first may hold the year.
    is_period = isinstance(second, str) and not second.isdigit() and bool(meanings_of_period(second))
    return (is_period or named_unit(columns.name) in ("Q", "M")) and fill_a_year(columns)


def _is_unnamed(name: Hashable) -> bool:
    """Return whether `read_csv` has made this name up for a column that had none."""
    return isinstance(name, str) and name.startswith("Unnamed")


def _are_dates(labels: Sequence[Hashable]) -> bool:
    """Return whether each of a few labels is a date. Of several levels, the last counts."""
    for label in labels:
        if isinstance(label, tuple):
            label = label[-1]
        if isinstance(label, int) and not (FIRST_YEAR <= label <= LAST_YEAR or label > LEAST_QUARTER_CODE):
            return False
        if not (isinstance(label, date | pd.Period) or meanings(str(label))):
            return False
    return True


def _mention_years(labels: Sequence[Hashable]) -> bool:
    """Return whether each of a few labels has a year, and so may be a date in a form that is not read."""
    return all(mentions_year(as_written(label)) for label in labels)
