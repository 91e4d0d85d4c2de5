"""Frames whose time is not where it is looked for: across the columns, or in a column that nobody named."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from .._arrays import Array
from .._warnings import CalendarWarning, warn
from ..dates.calendars import Counts
from ..dates.levels import fill_a_year
from ..dates.parsing import read_dates
from ..dates.placement import place_rows
from ..dates.problems import DateError, UnevenDates, remedy
from ..dates.spellings import meanings
from ..dates.text import read_text
from ..dates.words import named_unit, names_time

_SEARCHED = 40  # Files have their time among the first columns.


def check_shape(frame: pd.DataFrame, groups: Sequence[pd.Index] = (), endog: Sequence[Hashable] = ()) -> None:
    """Warn where the rows, taken in the order of the index, may not be the time. `endog` hold values."""
    if isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex):
        return
    columns, has_time = frame.columns, index_has_time(frame.index) and frame.index.nlevels == 1
    if not endog and 4 <= len(columns) <= 15 and _names_a_period(columns[1]) and fill_a_year(columns):
        problem = (
            "The columns are periods of the year, but each is taken as a series. For one series, stack them "
            "under their year first."
        )
    elif has_time:
        return
    else:
        problem = (not endog and dates_in_columns(columns)) or _unused_time(frame, groups, endog)
    if problem:
        warn(CalendarWarning(problem))


def dates_in_columns(columns: pd.Index) -> str:
    """What to tell the caller if the last columns are named by dates."""
    last = columns[-5:]
    if isinstance(columns, pd.RangeIndex) and columns.start == 0:
        return ""
    if last.nlevels == 1 and last.dtype.kind == "O" and not isinstance(last, pd.PeriodIndex):
        last = pd.Index(
            [str(name) for name in last if not str(name).startswith("Unnamed")][-3:], dtype=object
        )
    if len(last) < 2 or not _is_dated(last):
        return ""
    return (
        f"The columns are dates, such as {last[-1]}, but time is taken to run down the rows. If it runs "
        f"across, {remedy('transpose')}."
    )


def index_has_time(index: pd.Index) -> bool:
    """Whether an index is meant as the time. Numbers without a name may be just those of the rows."""
    if index.nlevels > 1 or index.dtype.kind == "m":
        return True
    if index.dtype.kind in "iuf" and index.name is None and not index.max() > 160_000:
        return False
    try:
        return bool(read_dates(index[:24].dropna()))
    except DateError:
        return True


def share_repeated(labels: pd.Index, groups: Sequence[pd.Index]) -> float:
    """The share of rows whose label an earlier row of their group has. Blank labels do not count."""
    repeated = pd.MultiIndex.from_arrays([*groups, labels]).duplicated() if groups else labels.duplicated()
    return float(np.mean(repeated & labels.notna())) if len(labels) else 0.0


def _names_a_period(name: Hashable) -> bool:
    return (
        isinstance(name, str) and not name.isdigit() and len(name) < 20 and bool(read_text([f"2020 {name}"]))
    )


def _is_dated(labels: pd.Index) -> bool:
    if isinstance(labels[0], str) and not meanings(labels[0]):
        return False
    try:
        return bool(
            read_dates(pd.Index(labels.tolist(), name=labels.name) if labels.nlevels == 1 else labels)
        )
    except DateError:
        return False


def _unused_time(frame: pd.DataFrame, groups: Sequence[pd.Index], endog: Sequence[Hashable]) -> str:
    """Name a column of dates by which the rows are not consecutive, unless by another they are."""
    if frame.index.nlevels > 1 or names_time(frame.index.name):
        return ""
    suspects, skipped = [], {*endog, *(group.name for group in groups)}
    for n, (name, dtype) in enumerate(zip(frame.columns[:_SEARCHED], frame.dtypes)):
        may_be_time = names_time(name) or dtype.kind not in "iufb" or (n == 0 and dtype.kind in "iu")
        if name in skipped or not may_be_time:
            continue
        steps = _steps_in_time(pd.Index(frame.iloc[:, n]), groups)
        if steps is not None and (steps == 1).all():
            return ""
        if steps is not None and not np.isin(steps, (0, 1)).all():
            suspects.append(name)
    if not suspects:
        return ""
    return (
        f"The column {suspects[0]!r} looks like the time, and by it the rows are not consecutive, but they "
        f"are taken so. Pass time={suspects[0]!r} to from_formula or fit_panel, or else {remedy('index')}."
    )


def _steps_in_time(labels: pd.Index, groups: Sequence[pd.Index]) -> Array | None:
    """The periods from each row to the next of its group, if the labels are time; −1 if they are unreadable."""
    distinct = labels.dropna().unique()
    if len(distinct) < 3 or not (names_time(labels.name) or _is_dated(distinct[:3])):
        return None
    try:
        try:
            placement = place_rows(distinct)
        except UnevenDates:
            placement = place_rows(distinct, "rows")
    except DateError:
        return np.array([-1])
    is_count = isinstance(placement.calendar, Counts) and not named_unit(labels.name)
    if placement.dates is None and not (is_count and not share_repeated(labels, groups)):
        return None
    periods = pd.Series(placement.periods, distinct).reindex(labels).reset_index(drop=True)
    steps = periods.groupby([group.to_numpy() for group in groups]).diff() if groups else periods.diff()
    return steps.dropna().to_numpy()
