"""Place the caller's rows in time, and tell the caller whatever is doubtful about that.

`dates.placement` either places the rows or raises. This module decides which of its errors stand and which
become warnings, for a model (`place_on_calendar`) and for a filter function (`date_order`).
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from .._typing import Array, Frequency
from .._warnings import FrequencyWarning, warn
from .dates.calendars import LONGEST_CALENDAR, Calendar, Years
from .dates.fiscal import check_first_month
from .dates.frequency import Placement, is_rows
from .dates.parsing import are_meant_as_dates, is_refused
from .dates.placement import are_row_numbers, doubt_about, place_as_given, place_rows, years_fall
from .dates.problems import AS_ROWS, DateError, UnevenDates, as_written, remedy, warn_of_dates
from .dates.spellings import names_ids, names_time, names_years

_GUESSED_YEARS = (
    'The numbers in the index are taken as years. Give it the name "year" to confirm that, or pass the bare '
    "values if they only number the rows."
)

# Values at a lower frequency than their rows, as quarters are in a frame of months.
SHORTEST_SPREAD = 3  # Rows from one value to the next.
_FEWEST_STEPS = 4  # Fewer steps may be equal by chance.
_STEP_SLACK = 0.15  # Relative. Months have 19 to 23 working days.
_SHARE_OF_USUAL_STEPS = 0.75  # The others are where a value is missing.


def place_on_calendar(
    labels: pd.Index,
    freq: Frequency | None = None,
    missing: str = "keep",
    *,
    is_time: bool = False,
    empty: Array | None = None,
    forgive: bool = False,
) -> Placement:
    """Return the placement of a model's rows, in which absent periods count as missing values.

    `is_time` and `empty` are as in `place_rows`. With `forgive`, labels that fit no calendar only earn a
    warning, however surely they are dates.
    """
    as_rows = is_rows(freq)
    if isinstance(labels, pd.RangeIndex) and labels.step > 0 and labels.name is None and not as_rows:
        return place_as_given(labels, freq)
    try:
        placement = _within_limit(place_rows(labels, freq, is_time=is_time, empty=empty), labels)
    except DateError as error:
        if not forgive and is_refused(labels, error, is_consecutive=as_rows):
            raise
        if as_rows or not is_time or (names_years(labels.name) and labels.is_unique):
            return _as_consecutive(labels, freq, empty, error)
        placement = _as_counts(labels, freq, error)

    if placement.absent:
        before = _label_before_hole(placement, labels, longer_than=1)
        problem = f"{placement.absent} period(s) of the calendar have no row, the first after {before}"
        if missing == "raise" and (is_time or (not forgive and are_meant_as_dates(labels))):
            raise DateError(f'{problem}. Pass missing="keep" to treat them as missing values, or {AS_ROWS}.')
        warn_of_dates(f"{problem}. They count as missing values; you can instead {AS_ROWS}.")
    if freq is None and _has_guessed_years(placement):
        warn(FrequencyWarning(_GUESSED_YEARS))
    if not as_rows:
        _check_order(placement, labels)
    elif placement.dates is None and years_fall(labels):
        warn_of_dates(
            "The labels are not read as dates, but their years fall, so the rows are taken from the last to "
            "the first. To be sure of the order, put the oldest first."
        )
    return placement


def date_order(labels: pd.Index | None, values: Array, *, forgive: bool = False) -> Array | None:
    """Return the positions of the rows in time order, without notes, or None if they are so already.

    It serves the functions that take rows as consecutive. `values` has a series in each column.
    """
    if labels is None or _is_plainly_regular(labels):
        return None
    placement = place_for_sorting(labels, values, forgive=forgive)
    if placement.notes is not None:
        n_dated = np.count_nonzero(~placement.notes)
        return np.argsort(placement.periods)[:n_dated]  # The notes come last.
    if (np.diff(placement.periods) > 0).all():
        return None
    if _has_guessed_years(placement):
        warn_of_dates(_GUESSED_YEARS)
    return np.argsort(placement.periods)


def place_for_sorting(labels: pd.Index, values: Array, *, forgive: bool = False) -> Placement:
    """Return the placement by which `date_order` sorts the rows, and warn of periods that they skip."""
    empty = np.asarray(np.isnan(values).all(axis=1))
    try:
        placement = place_rows(labels, empty=empty)
    except DateError as error:
        if not forgive and is_refused(labels, error, is_consecutive=True):
            raise
        return _as_consecutive(labels, None, empty, error)
    if placement.absent:
        warn_of_dates(
            f"The dates skip {placement.absent} period(s), but the rows are taken as consecutive. "
            "HPModel counts absent periods as missing values."
        )
    if not are_row_numbers(labels):  # Functions take rows as statsmodels does.
        _check_order(placement, labels)
    return placement


def check_spread(observed: Array, labels: pd.Index | None, name: str, other_remedy: str = "") -> None:
    """Warn if the values that a mask of rows in time order marks come only every so many rows."""
    steps = np.diff(np.flatnonzero(observed))
    if len(steps) < _FEWEST_STEPS or steps.min() < SHORTEST_SPREAD:
        return
    usual = np.median(steps)
    # A PeriodIndex keeps its frequency, whichever rows are dropped.
    mend = "dropna().to_timestamp()" if isinstance(labels, pd.PeriodIndex) else "dropna()"
    if np.mean(np.abs(steps - usual) <= _STEP_SLACK * usual) >= _SHARE_OF_USUAL_STEPS:
        warn(
            FrequencyWarning(
                f"{name} has a value only every {usual:.0f} rows, as after a join with data that come more "
                "often. Each row counts as a period, so λ and the cycle are not those of its own frequency. "
                f"Drop its empty rows first, with {mend}.{other_remedy}"
            )
        )


def _is_plainly_regular(labels: pd.Index) -> bool:
    """Return whether a quick test shows that the labels rise by one period from row to row."""
    if isinstance(labels, pd.PeriodIndex):
        return bool((np.diff(labels.asi8) == labels.freq.n).all())
    if isinstance(labels, pd.RangeIndex):
        return labels.step == 1 or (labels.step > 0 and labels.name is None)
    if labels.dtype == np.int64:
        return bool((np.diff(labels.to_numpy()) == 1).all())
    return isinstance(labels, pd.DatetimeIndex) and labels.freq is not None and labels.freq.n > 0


def _as_consecutive(
    labels: pd.Index, freq: Frequency | None, empty: Array | None, error: DateError
) -> Placement:
    """Place rows that fit no calendar one after another, sorted if possible, and warn with their `error`."""
    placement = place_as_given(labels, freq)
    with suppress(DateError):
        ordered = place_rows(labels, "rows", empty=empty)
        placement = ordered if freq is None else replace(ordered, calendar=placement.calendar)
    is_sorted = placement.dates is not None or (np.diff(placement.periods) < 0).any()
    fault = "not evenly spaced" if isinstance(error, UnevenDates) else "not read as a calendar"
    order = "in time order" if is_sorted else "in the order given"
    warn_of_dates(f"The labels are {fault}, so the rows are taken as consecutive, {order}. {error}")
    return placement


def _as_counts(labels: pd.Index, freq: Frequency | None, error: DateError) -> Placement:
    """Place numbers that failed as dates as counts of periods, and warn with their `error`; or raise it."""
    try:
        placement = _within_limit(place_as_given(labels, freq, is_time=True), labels)
    except DateError:
        raise error from None
    warn_of_dates(f"{error} Meanwhile the numbers are taken to count periods.")
    return placement


def _within_limit(placement: Placement, labels: pd.Index) -> Placement:
    """Return the placement, or raise a `DateError` if its calendar is far longer than its rows."""
    n_periods = placement.absent + len(labels)
    if n_periods > LONGEST_CALENDAR * len(labels):
        before = _label_before_hole(placement, labels, longer_than=LONGEST_CALENDAR)
        raise DateError(
            f"The dates span {n_periods:,} periods for {len(labels):,} rows; the limit is {LONGEST_CALENDAR} "
            f"times the rows. Check the date after {before}, resample, or {AS_ROWS}."
        )
    return placement


def _label_before_hole(placement: Placement, labels: pd.Index, longer_than: int) -> str:
    """Return the earliest label whose step to the next row is longer than so many periods."""
    order = np.argsort(placement.periods)
    steps = np.diff(placement.periods[order])
    return as_written(labels[order[np.argmax(steps > longer_than)]])


def _has_guessed_years(placement: Placement) -> bool:
    """Return whether the years are whole numbers with no name, or one like "id", which may number rows."""
    calendar = placement.calendar
    if not isinstance(calendar, Years) or calendar.per_year != 1:
        return False
    return calendar.name is None or names_ids(calendar.name)


def _check_order(placement: Placement, labels: pd.Index) -> None:
    """Warn if the rows may be out of order: under fiscal months, or labels that were not read as time."""
    if placement.dates is not None and placement.calendar.per_year == 12:
        check_first_month(labels)
    if type(placement.calendar) is Calendar and (doubt := doubt_about(labels)):
        lacks_name = labels.dtype.kind in "iuf" and not names_time(labels.name)
        mend = 'give the index the name "year" or "time"' if lacks_name else remedy("dates")
        warn_of_dates(
            f"The index {doubt}. The rows are taken as consecutive, in the order given. If the labels "
            f"are times, {mend}; if the rows are right as they are, {AS_ROWS}."
        )
