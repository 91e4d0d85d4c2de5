"""Place the caller's rows in time, and tell the caller whatever is doubtful about that.

Labels that cannot be placed are refused where `dates.certainty` says so, and otherwise get a warning.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from .._arrays import Array
from .._typing import Frequency
from .._warnings import CalendarWarning, FrequencyWarning, warn
from ..dates.calendars import LONGEST_CALENDAR, Calendar, Years
from ..dates.certainty import are_meant_as_dates, are_plain_dates
from ..dates.fiscal import check_first_month
from ..dates.frequency import Placement
from ..dates.placement import place_rows
from ..dates.problems import AS_ROWS, DateError, UnevenDates, UnreadableDates, as_written, remedy
from ..dates.undated import are_row_numbers, doubt_about, place_as_given, years_fall
from ..dates.units import is_rows
from ..dates.words import names_ids, names_time, names_years


def place_on_calendar(
    labels: pd.Index,
    freq: Frequency | None = None,
    missing: str = "keep",
    *,
    is_time: bool = False,
    empty: Array | None = None,
    forgive: bool = False,
) -> Placement:
    """`place_rows` for a model, which keeps absent periods as missing. With `forgive`, nothing is refused."""
    as_rows = is_rows(freq)
    if isinstance(labels, pd.RangeIndex) and labels.step > 0 and labels.name is None and not as_rows:
        return place_as_given(labels, freq)
    try:
        placement = _within_limit(place_rows(labels, freq, is_time=is_time, empty=empty), labels)
    except DateError as error:
        if not forgive and _is_refused(labels, error, as_rows):
            raise
        if as_rows or not is_time or (names_years(labels.name) and labels.is_unique):
            return _as_consecutive(labels, freq, empty, error)
        placement = _as_counts(labels, freq, error)
    if placement.absent:
        refuses = missing == "raise" and (is_time or (not forgive and are_meant_as_dates(labels)))
        _report_absent(placement, labels, refuses)
    if freq is None and _has_guessed_years(placement):
        warn(FrequencyWarning(_GUESSED_YEARS))
    if placement.calendar.per_year == 12:
        check_first_month(labels)
    if not as_rows:
        _check_unread(placement, labels)
    elif placement.dates is None and years_fall(labels):
        warn(CalendarWarning(_REVERSED))
    return placement


def date_order(labels: pd.Index | None, values: Array, *, forgive: bool = False) -> Array | None:
    """For functions that take rows as consecutive: the rows in time order, or None if they are so already."""
    if labels is None or _is_regular(labels):
        return None
    placement = place_for_sorting(labels, values, forgive=forgive)
    if placement.notes is not None:
        return np.argsort(placement.periods)[: np.count_nonzero(~placement.notes)]
    if (np.diff(placement.periods) > 0).all():
        return None
    if _has_guessed_years(placement):
        warn(CalendarWarning(_GUESSED_YEARS))
    return np.argsort(placement.periods)


def place_for_sorting(labels: pd.Index, values: Array, *, forgive: bool = False) -> Placement:
    """`place_rows` for a function. `values` has a series in each column."""
    empty = np.asarray(np.isnan(values).all(axis=1))
    try:
        placement = place_rows(labels, empty=empty)
    except DateError as error:
        if not (forgive or isinstance(error, UnevenDates | UnreadableDates)) and are_plain_dates(labels):
            raise
        return _as_consecutive(labels, None, empty, error)
    if placement.absent:
        warn(
            CalendarWarning(
                f"The dates skip {placement.absent} period(s), but the rows are taken as consecutive. "
                "HPModel counts absent periods as missing values."
            )
        )
    if placement.calendar.per_year == 12:
        check_first_month(labels)
    if placement.dates is None and not are_row_numbers(labels):  # Functions take rows as statsmodels does.
        _check_unread(placement, labels)
    return placement


_GUESSED_YEARS = (
    'The numbers in the index are taken as years. Give it the name "year" to confirm that, or pass the bare '
    "values if they only number the rows."
)
_REVERSED = (
    "The labels are not read as dates, but their years fall, so the rows are taken from the last to the "
    "first. To be sure of the order, put the oldest first."
)


def _is_refused(labels: pd.Index, error: DateError, as_rows: bool) -> bool:
    are_odd_numbers = labels.dtype.kind in "iuf" and isinstance(
        error, UnreadableDates
    )  # As Excel's days are.
    if as_rows:
        return are_plain_dates(labels)
    return (are_odd_numbers and str(labels.name) in ("year", "date")) or are_meant_as_dates(labels)


def _has_guessed_years(placement: Placement) -> bool:
    """Whole numbers without a name, or under one like "id", may also be the numbers of rows."""
    calendar = placement.calendar
    if not isinstance(calendar, Years) or calendar.per_year != 1:
        return False
    return calendar.name is None or names_ids(calendar.name)


def _is_regular(labels: pd.Index) -> bool:
    if isinstance(labels, pd.PeriodIndex):
        return bool((np.diff(labels.asi8) == labels.freq.n).all())
    if isinstance(labels, pd.RangeIndex):
        return labels.step == 1 or (labels.step > 0 and labels.name is None)
    if labels.dtype == np.int64:
        return bool((np.diff(labels.to_numpy()) == 1).all())
    return isinstance(labels, pd.DatetimeIndex) and labels.freq is not None and labels.freq.n > 0


def _within_limit(placement: Placement, labels: pd.Index) -> Placement:
    length = placement.absent + len(labels)
    if length > LONGEST_CALENDAR * len(labels):
        order = np.argsort(placement.periods)
        before = as_written(labels[order[np.diff(placement.periods[order]).argmax()]])
        raise DateError(
            f"The dates span {length:,} periods for {len(labels):,} rows; the limit is {LONGEST_CALENDAR} "
            f"times the rows. Check the date after {before}, resample, or {AS_ROWS}."
        )
    return placement


def _report_absent(placement: Placement, labels: pd.Index, refuses: bool) -> None:
    order = np.argsort(placement.periods)
    before = as_written(labels[order[np.argmax(np.diff(placement.periods[order]) > 1)]])
    problem = f"{placement.absent} period(s) of the calendar have no row, the first after {before}"
    if refuses:
        raise DateError(f'{problem}. Pass missing="keep" to treat them as missing values, or {AS_ROWS}.')
    warn(CalendarWarning(f"{problem}. They count as missing values; you can instead {AS_ROWS}."))


def _as_counts(labels: pd.Index, freq: Frequency | None, error: DateError) -> Placement:
    """For a column of time that fits no calendar."""
    try:
        placement = _within_limit(place_as_given(labels, freq, is_time=True), labels)
    except DateError:
        raise error from None
    warn(CalendarWarning(f"{error} Meanwhile the numbers are taken to count periods."))
    return placement


def _as_consecutive(
    labels: pd.Index, freq: Frequency | None, empty: Array | None, error: DateError
) -> Placement:
    """For labels that fit no calendar: one row after another, sorted if the labels allow it."""
    placement = place_as_given(labels, freq)
    with suppress(DateError):
        ordered = place_rows(labels, "rows", empty=empty)
        placement = ordered if freq is None else replace(ordered, calendar=placement.calendar)
    is_sorted = placement.dates is not None or (np.diff(placement.periods) < 0).any()
    summary = "not evenly spaced" if isinstance(error, UnevenDates) else "not read as a calendar"
    how = "in time order" if is_sorted else "in the order given"
    warn(CalendarWarning(f"The labels are {summary}, so the rows are taken as consecutive, {how}. {error}"))
    return placement


def _check_unread(placement: Placement, labels: pd.Index) -> None:
    if type(placement.calendar) is Calendar and (doubt := doubt_about(labels)):
        lacks_name = labels.dtype.kind in "iuf" and not names_time(labels.name)
        mend = 'give the index the name "year" or "time"' if lacks_name else remedy("dates")
        warn(
            CalendarWarning(
                f"The index {doubt}. The rows are taken as consecutive, in the order given. If the labels "
                f"are times, {mend}; if the rows are right as they are, {AS_ROWS}."
            )
        )
