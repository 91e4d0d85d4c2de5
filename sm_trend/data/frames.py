"""A frame's columns by their role: which hold the time, and which rows a subset keeps.

Frames whose time is not where it is looked for: across the columns, or in a column that nobody named.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from .._typing import Array
from .dates.calendars import Counts
from .dates.parsing import dates_if_any, read_dates
from .dates.placement import place_rows, settle_dates
from .dates.problems import DateError, UnevenDates, as_written, remedy, warn_of_dates
from .dates.spellings import meanings, mentions_year, named_unit, names_time, names_years
from .dates.text import fill_a_year, join_levels, levels_of, year_and_period, year_column


@dataclass(frozen=True)
class Level:
    """A level of the index, which need not have a name."""

    number: int


def listed(keys: Hashable | list[Hashable]) -> list[Hashable]:
    return [] if keys is None else keys if isinstance(keys, list) else [keys]


def default_time(frame: pd.DataFrame, groups: Sequence[pd.Index] = ()) -> list[Hashable] | None:
    """Where the index has no dates: the column named as the year, with its period if years repeat."""
    names = list(frame.columns[~frame.columns.duplicated(keep=False)])
    if names_years(frame.index.name) and not frame.index.is_unique:
        names.insert(0, frame.index.name)
    year = next((name for name in names if isinstance(name, str) and names_years(name)), None)
    if year is None or (year != frame.index.name and index_has_time(frame.index)):
        return None
    time: list[Hashable] = [year]
    if share_repeated(column_labels(frame, year, "time"), groups):
        names = [year, *(name for name in names if name not in (year, *(each.name for each in groups)))]
        time = [names[n] for n in year_and_period([column_labels(frame, n, "time") for n in names])] or time
    labels = column_labels(frame, time, "time")
    # In a panel, a few duplicates cost only their own series a result.
    is_time = share_repeated(labels, groups) <= (0.2 if groups else 0)
    return (
        time
        if is_time and (year.strip().lower() == "year" or dates_if_any(labels.dropna().unique()))
        else None
    )


def column_labels(frame: pd.DataFrame, name: Hashable | list[Hashable], argument: str) -> pd.Index:
    """A column or an index level; or the dates in a list of them: a year, its period and perhaps a day."""
    if isinstance(name, list):
        parts = [column_labels(frame, each, argument) for each in name]
        return parts[0] if len(parts) == 1 else _joined(parts, f"{argument}={name!r}")
    if isinstance(name, Level):
        return levels_of(frame.index)[name.number]
    if name in frame.columns:
        return pd.Index(one_column(frame, name))
    if name in frame.index.names:
        return frame.index.get_level_values(name)
    several = " Give several as a list." if isinstance(name, tuple) else ""
    raise ValueError(
        f"{argument}={name!r} is not a column of data, which has {list(frame.columns)}.{several}"
    )


def one_column(frame: pd.DataFrame, name: Hashable) -> pd.Series:
    if frame[name].ndim > 1:
        raise ValueError(f"data has more than one column named {name!r}. Rename or drop the others.")
    return frame[name]


def subset_rows(frame: pd.DataFrame, subset: Any) -> Array:
    positions = pd.Series(np.arange(len(frame)), frame.index)
    try:
        return positions.to_numpy() if subset is None else positions.loc[subset].to_numpy()
    except (LookupError, TypeError, AttributeError, pd.errors.IndexingError) as error:
        raise ValueError(
            f"subset must be {len(frame)} booleans, one for each row of data, or labels of its index."
        ) from error


def time_labels(
    frame: pd.DataFrame, rows: Array, time: Hashable | list[Hashable], endog: Sequence[Hashable] = ()
) -> pd.Index | None:
    """The time of one series in these rows, or None if it is the index. `endog` are its columns."""
    kept = frame.iloc[rows]
    if time is not None or (time := default_time(kept)) is not None:
        return column_labels(kept, time, "time")
    check_shape(kept, endog=endog)
    if len(rows) < len(frame) and isinstance(frame.index, pd.RangeIndex):
        return kept.index  # Without dates, the row numbers keep the holes that a subset leaves.
    return None


def _joined(parts: list[pd.Index], argument: str) -> pd.Index:
    year = year_column(parts) if len(parts) in (2, 3) else None
    if year is None:
        raise ValueError(
            f"{argument} must be one column, two such as year and quarter, or year, month and day."
        )
    order = year_and_period(parts)
    labels = join_levels([parts[n] for n in order] if len(order) == len(parts) else [parts.pop(year), *parts])
    with suppress(DateError):  # The model will say what is wrong with them.
        return settle_dates(labels)
    return labels


_SEARCHED = 40  # Files have their time among the first columns.
BY_PERIOD = (
    "The columns are periods of the year, but each is taken as a series. For one series, stack them under "
    "their year first, with .stack()."
)


def check_shape(
    frame: pd.DataFrame, groups: Sequence[pd.Index] = (), endog: Sequence[Hashable] = (), *, kinds: str = ""
) -> None:
    """Warn where the rows, taken in the order of the index, may not be the time. `endog` hold values.

    `kinds` are numpy's letters for the types of the columns, if known: pandas is slow to list them.
    """
    if isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex):
        return
    names = frame.columns.tolist()
    if not endog and 4 <= len(names) <= 15 and _are_periods(frame.columns, names[1]):
        problem = BY_PERIOD
    elif frame.index.nlevels == 1 and index_has_time(frame.index):
        return
    else:
        problem = (not endog and dates_in_columns(names)) or _unused_time(frame, kinds, groups, endog)
    if problem:
        warn_of_dates(problem)


def dates_in_columns(names: Sequence[Hashable]) -> str:
    """What to tell the caller if the last columns are named by dates."""
    last = [name for name in names[-5:] if not (isinstance(name, str) and name.startswith("Unnamed"))][-3:]
    if len(last) < 2 or names[-1] == len(names) - 1:
        return ""
    if not (_are_dates(last) or (len(last) > 2 and _mention_years([names[len(names) // 2], *last]))):
        return ""
    return (
        f"The columns are dates, such as {as_written(last[-1])}, but time is taken to run down the rows. If "
        f"it runs across, {remedy('transpose')}."
    )


def dates_in_a_column(frame: pd.DataFrame) -> str:
    """What to tell the caller if a column holds dates."""
    for name, column in frame.iloc[:, :_SEARCHED].items():
        first = [] if column.dtype.kind in "iufb" else column.dropna().unique()[:3].tolist()
        is_numeric = pd.to_numeric(pd.Series(map(str, first)), errors="coerce").notna().all()
        if not is_numeric and _are_dates(first):
            return f"The column {name!r} holds dates. If they are the time, {remedy('index')}."
    return ""


def index_has_time(index: pd.Index) -> bool:
    """Whether an index is meant as the time. Numbers without a name may be just those of the rows."""
    if index.nlevels > 1 or index.dtype.kind == "m":
        return True
    is_bare = index.name is None and index.dtype.kind in "iuf"
    if is_bare and (isinstance(index, pd.RangeIndex) or not index.max() > 160_000):
        return False
    try:
        return bool(read_dates(index[:24].dropna()))
    except DateError:
        return True


def share_repeated(labels: pd.Index, groups: Sequence[pd.Index]) -> float:
    """The share of rows whose label an earlier row of their group has. Blank labels do not count."""
    repeated = pd.MultiIndex.from_arrays([*groups, labels]).duplicated() if groups else labels.duplicated()
    return float(np.mean(repeated & labels.notna())) if len(labels) else 0.0


def _are_periods(columns: pd.Index, second: Hashable) -> bool:
    is_period = isinstance(second, str) and not second.isdigit() and bool(meanings(f"2020 {second}"))
    return (is_period or named_unit(columns.name) in ("Q", "M")) and fill_a_year(columns)


def _are_dates(labels: Sequence[Hashable]) -> bool:
    """For a few labels. Of several levels, the last counts."""
    for label in (each[-1] if isinstance(each, tuple) else each for each in labels):
        is_other_number = isinstance(label, int) and not (1600 <= label <= 2200 or label > 16_000)
        if is_other_number or not (isinstance(label, date | pd.Period) or meanings(str(label))):
            return False
    return True


def _mention_years(labels: Sequence[Hashable]) -> bool:
    """For a few labels that may be dates in a form that is not read."""
    return all(mentions_year(as_written(label)) for label in labels)


def _unused_time(frame: pd.DataFrame, kinds: str, groups: Sequence[pd.Index], endog: Sequence[Any]) -> str:
    """Name a column of dates by which the rows are not consecutive, unless by another they are."""
    if frame.index.nlevels > 1 or names_time(frame.index.name):
        return ""
    skipped = {*endog, *(group.name for group in groups)}
    kinds = kinds or "".join(dtype.kind for dtype in frame.dtypes.tolist()[:_SEARCHED])
    columns = [
        pd.Index(frame.iloc[:, n])
        for n, name, kind in zip(range(_SEARCHED), frame.columns, kinds)
        if name not in skipped and (names_time(name) or kind not in "iufb" or (n == 0 and kind in "iu"))
    ]
    options = [(column.name, column) for column in columns]
    if pair := [columns[n] for n in year_and_period(columns)]:
        options.insert(0, ([column.name for column in pair], join_levels(pair)))
    found = [(name, _steps_in_time(labels, groups)) for name, labels in options]
    suspects = [(name, steps) for name, steps in found if steps is not None and steps.any()]
    if not suspects or any((steps == 1).all() for _, steps in suspects):
        return ""
    return (
        f"{suspects[0][0]!r} looks like the time, and does not show the rows to be consecutive, but they "
        f"are taken so. Pass time={suspects[0][0]!r} to from_formula, or to fit_panel if there are "
        "several series, or give each period one row, oldest first."
    )


def _steps_in_time(labels: pd.Index, groups: Sequence[pd.Index]) -> Array | None:
    """The periods from each row to the next of its group, if the labels are time; −1 if unreadable."""
    distinct = labels.dropna().unique()
    first = distinct[:3].tolist()
    is_dated = _are_dates(first) or (labels.dtype.kind == "O" and _mention_years(first))
    if len(distinct) < 3 or not (is_dated or names_time(labels.name)):
        return None
    try:
        try:
            placement = place_rows(distinct)
        except UnevenDates:
            placement = place_rows(distinct, "rows")
    except DateError:
        return np.array([-1])
    is_count = isinstance(placement.calendar, Counts)
    if placement.dates is None and not (is_count and not share_repeated(labels, groups)):
        return None
    rows = distinct.get_indexer(labels)
    periods = pd.Series(placement.periods[rows]).where(rows >= 0)
    steps = periods.groupby([group.to_numpy() for group in groups]).diff() if groups else periods.diff()
    return steps.dropna().to_numpy()
