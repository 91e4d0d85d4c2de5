"""The one rule for rows that follow a sample, be they regressors, forecasts or new observations."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from ..._typing import Array
from .calendars import LONGEST_CALENDAR, Counts, Dates, Years
from .fiscal import check_same_years
from .keys import Dated, Use, read_keys
from .placement import doubt_about
from .problems import DateError, NotOnCalendar, as_written
from .spellings import names_time
from .text import looks_like_years
from .timeline import Timeline

# Four digits after a point are a year only at the end, as in 31.03.2020.
_YEAR_IN_LABEL = re.compile(r"(?<![\d.])(1[6-9]|2[01])\d\d|(?<=\.)\d{4}$")


class InsideSample(DateError):
    """The new rows do not come after the old."""


class LongerPeriods(DateError):
    """The new rows are years or quarters, and the old ones come more often."""


def longer_than_a_period(timeline: Timeline, labels: pd.Index, argument: str) -> Dated | None:
    """Return the first of the labels that stands for several of the model's periods, or None."""
    are_numbers = labels.dtype.kind in "iu"
    if are_numbers and timeline.is_time and timeline.index is not None and timeline.index.dtype.kind in "iu":
        last_row = timeline.index.max()
        if (labels == last_row + 1).any():  # They go on from the numbers of the sample's rows.
            return None
    with suppress(NotOnCalendar):  # `periods_after` has more to say of that.
        named = read_keys(labels, timeline, argument, Use.NEW_ROWS)
        if are_numbers and all(each.periods.stop <= timeline.nobs for each in named):
            return None  # Years that are over would not follow the sample, so these number the rows.
        return next((each for each in named if len(each.periods) > 1), None)
    return None


def periods_after(
    timeline: Timeline, labels: pd.Index, argument: str, sample: str, *, next_ones: bool = False
) -> Array | None:
    """Return the model's period for each new row, or None if the labels carry no time like the sample's.

    Each row must have a period of its own after the last observation, or a `DateError` is raised. With
    `next_ones`, no period may be skipped. Messages call the new rows `argument`, and the old ones `sample`.
    """
    if longer := longer_than_a_period(timeline, labels, argument):
        raise LongerPeriods(
            f"{argument} has dates such as {as_written(longer.key)}, which cover {len(longer.periods)} "
            f"periods of {sample} each. Give a row for each period."
        )
    readings = _locate_readings(timeline, labels)
    if not readings:
        return None
    check_same_years(timeline.labels, labels, argument)
    nobs = timeline.nobs
    count = len(labels)
    fitting = [each - timeline.start for each in readings if each is not None and len(set(each)) == count]
    # The best reading lies after the sample, and ends soonest.
    periods = min(fitting, key=lambda each: (each.min() < nobs, each.max()), default=None)
    if periods is not None and periods.min() >= nobs:
        skips = periods.max() >= nobs + count
        if not (next_ones and skips):
            return periods

    last = timeline.name(nobs - 1)
    wanted = f"cover the {count} period(s) after {last}" if next_ones else f"come after {last}"
    if periods is None:
        raise DateError(
            f"{argument} has labels such as {as_written(labels[0])!r}, which are not each a period of "
            f"the calendar of {sample}; they must {wanted}. Give it one row a period, labelled like {last}."
        )
    earliest = as_written(labels[periods.argmin()])
    latest = as_written(labels[periods.argmax()])
    if periods.min() < nobs:
        raise InsideSample(
            f"{argument} starts at {earliest}, inside {sample}, but must {wanted}. Keep only the later rows."
        )
    raise DateError(
        f"{argument} runs from {earliest} to {latest}, but must {wanted}. Give it a row for each of those."
    )


def later_rows(timeline: Timeline, labels: pd.Index) -> dict[int, int]:
    """Return the position of each label that lies after the sample's rows, under its period of the model.

    The labels are those of a table whose rows are matched with the sample's, and so are written like them.
    """
    ours = timeline.labels
    if timeline.is_time or labels.equals(ours):
        return {}
    is_other = ~labels.isin(ours)
    if isinstance(labels, Dates) and labels.dtype == ours.dtype:
        is_other &= labels > ours.max()  # Not every calendar reaches back before its start.
    rows = np.flatnonzero(is_other)
    readings: list[Array | None] = []
    with suppress(DateError):
        readings = _locate_readings(timeline, labels[rows])
    if not readings and len(rows) and labels.dtype.kind == ours.dtype.kind == "i" and not timeline.has_dates:
        readings = [timeline.calendar.count_to(labels[rows])]
    located = next((each - timeline.start for each in readings if each is not None), np.zeros(0, int))
    first = timeline.periods[timeline.dated_rows].max() + 1
    later = range(first, first + LONGEST_CALENDAR * len(labels))
    return {period: row for period, row in zip(located.tolist(), rows.tolist()) if period in later}


def labels_like(timeline: Timeline, periods: Array) -> Iterator[pd.Index]:
    """Yield labels for later periods in each way that may match the sample's. They still need a check."""
    ours = timeline.labels
    first = int(periods.min())
    plain = timeline.period_labels(first, int(periods.max()) + 1)[periods - first]
    if type(plain) is type(ours) or (plain.dtype.kind in "iuf" and ours.dtype.kind in "iuf"):
        yield plain
    if (copied := _copied_from_earlier_years(timeline, periods)) is not None:
        yield copied
    if isinstance(ours[timeline.dated_rows[0]], str):
        is_weekly = isinstance(plain, pd.PeriodIndex) and plain.freqstr.startswith("W")
        yield plain.to_timestamp().strftime("%G-W%V") if is_weekly else plain.astype(str)


def _locate_readings(timeline: Timeline, labels: pd.Index) -> list[Array | None]:
    """Return the calendar's periods for each reading of the labels, and None for a reading that is off it."""
    calendar = timeline.calendar
    if not len(labels) or not (timeline.has_dates or isinstance(calendar, Counts)):
        return []
    kind = labels.dtype.kind
    if isinstance(calendar, Counts):
        has_our_name = kind in "iuf" and labels.name is not None and labels.name in timeline.labels.names
        are_like_ours = kind == "m" if calendar.tick else has_our_name
        return [calendar.count_to(labels)] if are_like_ours else []
    if isinstance(calendar, Years) and kind in "iuf":
        are_years = names_time(labels.name) or looks_like_years(labels)
        return [calendar.count_to(labels)] if are_years else []
    if isinstance(labels, pd.RangeIndex) and labels.name is None:
        return []
    readings = timeline.read_like(labels)
    if not readings and kind == "O" and doubt_about(labels):
        return [None]
    return [calendar.locate(dates) for dates in readings]


def _copied_from_earlier_years(timeline: Timeline, periods: Array) -> pd.Index | None:
    """Return the sample's last label of each period's season with the year moved on, or None without one."""
    if timeline.calendar.per_year not in (1, 2, 4, 12):
        return None
    per_year = int(timeline.calendar.per_year)
    rows = timeline.dated_rows
    in_order = sorted(zip(timeline.periods[rows].tolist(), rows.tolist()))
    last_row_of_season = {period % per_year: row for period, row in in_order}
    if any(period % per_year not in last_row_of_season for period in periods):
        return None
    labels = []
    for period in periods:
        row = last_row_of_season[period % per_year]
        years = (period - timeline.periods[row]) // per_year
        labels.append(_years_on(timeline.labels[row], years))
    return pd.Index(labels)


def _years_on(label: object, years: int) -> object:
    """Return the same label some years later, if it is text, a number or a tuple of those."""
    if isinstance(label, tuple):
        return tuple(_years_on(level, years) for level in label)
    if not isinstance(label, str | int | float | np.number):
        return label
    text = _YEAR_IN_LABEL.sub(lambda year: str(int(year[0]) + years), str(label))
    return type(label)(text)
