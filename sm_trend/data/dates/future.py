"""The one rule for rows that follow a sample, be they regressors, forecasts or new observations."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..._typing import Array
from .calendars import Counts, Years
from .fiscal import check_same_years
from .placement import doubt_about
from .problems import DateError, as_written
from .spellings import names_time
from .text import looks_like_years
from .timeline import Timeline


class InsideSample(DateError):
    """New rows that do not come after the old."""


def periods_after(
    timeline: Timeline, labels: pd.Index, argument: str, sample: str, *, next_ones: bool = False
) -> Array | None:
    """The model's period for each new row, or None if the labels carry no time to compare with the sample's.

    Each row must have a period of its own after the last observation. With `next_ones`, none may be skipped.
    """
    options = _located(timeline, labels)
    if not options:
        return None
    check_same_years(timeline.labels, labels, argument)
    nobs, count = timeline.nobs, len(labels)
    fitting = [each - timeline.start for each in options if each is not None and len(set(each)) == count]
    periods = min(fitting, key=lambda each: (each.min() < nobs, each.max()), default=None)
    if periods is not None and periods.min() >= nobs and not (next_ones and periods.max() >= nobs + count):
        return periods
    last = timeline.name(nobs - 1)
    wanted = f"cover the {count} period(s) after {last}" if next_ones else f"come after {last}"
    mend = "Correct its dates, or pass its values as an array, oldest first."
    if periods is None:
        raise DateError(
            f"{argument} has labels such as {as_written(labels[0])!r}, which are not each a period of "
            f"the calendar of {sample}; they must {wanted}. {mend}"
        )
    first, final = (as_written(labels[row]) for row in (periods.argmin(), periods.argmax()))
    if periods.min() < nobs:
        raise InsideSample(f"{argument} starts at {first}, inside {sample}, but must {wanted}. {mend}")
    raise DateError(f"{argument} runs from {first} to {final}, but must {wanted}. {mend}")


def labels_like(timeline: Timeline, periods: Array) -> Iterator[pd.Index]:
    """Labels for later periods, in the ways that may match the caller's own. The caller must check them."""
    first, ours = int(periods.min()), timeline.labels
    plain = timeline.period_labels(first, int(periods.max()) + 1)[periods - first]
    if type(plain) is type(ours) or (plain.dtype.kind in "iuf" and ours.dtype.kind in "iuf"):
        yield plain
    if timeline.calendar.per_year in (1, 2, 4, 12):
        year = int(timeline.calendar.per_year)
        in_order = sorted(zip(timeline.periods[timeline.dated_rows].tolist(), timeline.dated_rows.tolist()))
        latest = {period % year: (period, ours[row]) for period, row in in_order}
        if all(period % year in latest for period in periods):
            sources = [latest[period % year] for period in periods]
            yield pd.Index([_years_on(label, (p - own) // year) for p, (own, label) in zip(periods, sources)])
    if isinstance(ours[timeline.dated_rows[0]], str):
        is_weekly = isinstance(plain, pd.PeriodIndex) and plain.freqstr.startswith("W")
        yield plain.to_timestamp().strftime("%G-W%V") if is_weekly else plain.astype(str)


def _located(timeline: Timeline, labels: pd.Index) -> list[Array | None]:
    """The calendar's periods for each reading of the labels; None for a reading that is off it."""
    calendar = timeline.calendar
    if not len(labels) or not (timeline.has_dates or isinstance(calendar, Counts)):
        return []
    kind = labels.dtype.kind
    if isinstance(calendar, Counts):
        is_named = kind in "iuf" and labels.name is not None and labels.name in timeline.labels.names
        is_like = kind == "m" if calendar.tick else is_named
        return [calendar.count_to(labels)] if is_like else []
    if isinstance(calendar, Years) and kind in "iuf":
        return [calendar.count_to(labels)] if names_time(labels.name) or looks_like_years(labels) else []
    if isinstance(labels, pd.RangeIndex) and labels.name is None:
        return []
    readings = timeline.read_like(labels)
    if not readings and kind == "O" and doubt_about(labels):
        return [None]
    return [calendar.locate(dates) for dates in readings]


def _years_on(label: object, years: int) -> object:
    """The same label some years later."""
    if isinstance(label, tuple):
        return tuple(_years_on(part, years) for part in label)
    if not isinstance(label, str | int | float | np.number):
        return label
    text = re.sub(r"(?<![\d.])(1[6-9]|2[01])\d\d|(?<=\.)\d{4}$", lambda y: str(int(y[0]) + years), str(label))
    return type(label)(text)
