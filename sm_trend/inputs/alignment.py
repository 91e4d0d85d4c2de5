"""Another series on the calendar of endog. It may start and end at other dates, or come more often."""

from __future__ import annotations

from contextlib import suppress
from typing import TypeAlias

import numpy as np
import pandas as pd

from .._arrays import Array
from ..dates.calendars import LONGEST_CALENDAR, as_timestamps, starts_of
from ..dates.fiscal import check_same_years
from ..dates.frequency import Placement
from ..dates.placement import place_rows
from ..dates.problems import DateError, as_written
from ..dates.timeline import Timeline
from .tables import Table

OFF_CALENDAR = "The dates of {} are not on the calendar of endog. Give both the same kind."
FREQUENCIES: dict[float | None, str] = {
    1: "annual",
    2: "half-yearly",
    4: "quarterly",
    12: "monthly",
    52: "weekly",
    365: "daily",
}


Rows: TypeAlias = tuple[Array, Array]  # Periods, and a row for each with the value of each of its parts.


def place_series(table: Table, timeline: Timeline, argument: str, usual_parts: int = 1) -> Rows:
    """One column of values on the model's calendar. Too few dates to show a frequency have `usual_parts`."""
    periods, places, width = _periods(table, timeline, argument, usual_parts)
    distinct, rows = np.unique(periods, return_inverse=True)
    parts = np.full((len(distinct), width), np.nan)
    parts[rows, places] = table.values[:, 0]
    distinct, parts = with_values(distinct, parts)
    if np.abs(distinct).max(initial=0) > LONGEST_CALENDAR * (timeline.nobs + len(distinct)):
        raise ValueError(f"{argument} has dates far from those of endog. Check the first and the last.")
    return distinct, parts


def with_values(periods: Array, parts: Array) -> Rows:
    has_value = ~np.isnan(parts).all(axis=1)
    return periods[has_value], parts[has_value]


def _periods(
    table: Table, timeline: Timeline, argument: str, usual_parts: int
) -> tuple[Array, Array | int, int]:
    """The model's period for each row, the row's place in it, and the number of places."""
    labels, rows = table.labels, len(timeline.periods)
    if labels is None or (timeline.index is None and not timeline.is_time):
        if len(table.values) != rows:
            raise ValueError(
                f"{argument} has {len(table.values)} rows and endog has {rows}, and there are no dates to "
                "match them by. Pad the shorter with NaN, or pass pandas objects with dates."
            )
        return timeline.periods, 0, 1
    labels = _in_zone_of(timeline.labels, labels)
    if labels.equals(timeline.labels) or (timeline.index is not None and labels.equals(timeline.index)):
        return timeline.periods, 0, 1
    if timeline.continues_in_dates and len(labels):
        try:
            own = place_rows(labels, empty=np.isnan(table.values[:, 0]))
        except DateError as error:
            raise DateError(f"In {argument}: {error}") from None
        if own.dates is not None:
            check_same_years(timeline.labels, labels, argument)
            ours = timeline.calendar.per_year or 1
            shows_frequency = isinstance(own.dates, pd.PeriodIndex) or len(own.dates) > 2
            theirs = own.calendar.per_year if shows_frequency else ours * usual_parts
            if theirs in (2, 4, 12) and theirs > ours and theirs % ours == 0:
                return *_within_periods(own, timeline, 12 // int(theirs), argument), int(theirs // ours)
            if theirs != ours:
                lower = {1: "Y", 12: "M"}.get(int(min(theirs or ours, ours)), "Q")
                raise ValueError(
                    f"{argument} has another frequency than endog: it is {_frequency(theirs)}, and endog is "
                    f"{_frequency(ours)}. Bring both to the lower one, with "
                    f'x.groupby(pd.PeriodIndex(x.index, freq="{lower}")).mean().'
                )
            return _by_date(own, timeline, shows_frequency, argument), 0, 1
    return _by_label(labels, timeline, argument), 0, 1


def _in_zone_of(ours: pd.Index, labels: pd.Index) -> pd.Index:
    """Instants that are endog's, or its midnights, go by its clock. Others mean their own zone's dates."""
    if getattr(ours, "tz", None) is None or getattr(labels, "tz", None) is None:
        return labels
    moved = labels.tz_convert(ours.tz)
    shared = moved[(moved >= ours.min()) & (moved <= ours.max())].isin(ours)
    return moved if shared.sum() > 0.9 * len(shared) or moved.tz_localize(None).is_normalized else labels


def _by_date(own: Placement, timeline: Timeline, shows_frequency: bool, argument: str) -> Array:
    dates = own.dates
    assert dates is not None
    if isinstance(dates, pd.PeriodIndex) and own.calendar.per_year == 4:  # Fiscal quarters go by date.
        dates = starts_of(dates)
    # One date then places all, even those before the calendar's first.
    rows = np.array([dates.argmax()]) if shows_frequency else np.arange(len(dates))
    if (found := timeline.calendar.locate(dates[rows])) is None or len(set(found)) < len(found):
        raise ValueError(OFF_CALENDAR.format(argument))
    if shows_frequency:
        dated = own.periods if own.notes is None else own.periods[~own.notes]
        found = own.periods + found - dated[rows]
    return found - timeline.start


def _within_periods(own: Placement, timeline: Timeline, length: int, argument: str) -> tuple[Array, Array]:
    """For rows of `length` months each: their periods, and their places in them."""
    dates = starts_of(own.dates) if isinstance(own.dates, pd.PeriodIndex) else own.dates
    assert dates is not None
    months = np.full(len(own.periods), 12 * (dates.year.max() - 1968))  # Rows of notes come after all others.
    months[slice(None) if own.notes is None else ~own.notes] = 12 * (dates.year - 1970) + dates.month - 1
    every = np.arange(months.min() - 12, months.max() + 1)
    if (located := timeline.calendar.locate(as_timestamps(every.astype("M8[M]")))) is None:
        raise ValueError(OFF_CALENDAR.format(argument))
    periods = located[months - every[0]]
    return periods - timeline.start, (months - every[located.searchsorted(periods)]) // length


def _frequency(per_year: float | None) -> str:
    return FREQUENCIES.get(per_year, "otherwise spaced")


def _by_label(labels: pd.Index, timeline: Timeline, argument: str) -> Array:
    """Labels that are no dates must be endog's, or numbers that count on from them."""
    if not labels.is_unique:
        raise ValueError(f"The index of {argument} has duplicate labels. Keep one row for each period.")
    for ours in (timeline.labels, timeline.index):
        if ours is not None and ours.is_unique and (rows := ours.get_indexer(labels)).min(initial=0) >= 0:
            return timeline.periods[rows]
    if labels.dtype.kind in "iuf" and timeline.labels.dtype.kind in "iuf":
        with suppress(TypeError):
            counted = timeline.calendar.count_to(timeline.labels.append(labels))
            if counted is not None and np.array_equal(
                counted[: -len(labels)], timeline.periods + timeline.start
            ):
                return counted[-len(labels) :] - timeline.start
    raise ValueError(
        f"{argument} has labels like {as_written(labels[-1])!r}, which cannot be matched with endog's, "
        f"such as {timeline.name(0)!r}. Index both by date, or pass an array with a row for each of endog's."
    )
