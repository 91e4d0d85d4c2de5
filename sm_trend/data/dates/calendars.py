"""The kinds of calendar. Each says what its periods are called, and which of them a date names.

Calendar             rows without a time
    Counts           numbers or durations that count periods
    Periods          spans of time, as in a PeriodIndex
        Years        the same, labelled 2020 or 2020.25
    Instants         timestamps that are merely taken as consecutive
        Stamps       timestamps on a regular grid

Periods count from 0. A range of them runs from `first` to before `stop`. The functions at the end make the
timestamps that calendars are built on, at any date and across a change of clocks.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Hashable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import tzinfo
from typing import TypeAlias

import numpy as np
import pandas as pd

from ..._typing import Array

Date: TypeAlias = pd.Period | pd.Timestamp
Dates: TypeAlias = pd.PeriodIndex | pd.DatetimeIndex

NOWHERE = range(0)  # The periods that a date names if it is not on the calendar.
LONGEST_CALENDAR = 100  # Periods for each row. A longer calendar comes of a wrong date, and may fill memory.
LARGEST_COUNT = 2.0**62  # The difference of two smaller counts fits in an int64.
EPOCH_YEAR = 1970  # The year from which numpy and pandas count.
DAYS_PER_YEAR = 365.25

_MORE_THAN_DAILY = 366  # Periods a year.
_DAYS_PER_HALF_YEAR = 182
_DECIMAL_SLACK = 0.13  # Of a period. Decimal years are often rounded, and 0.01 of a year is 0.12 of a month.
_EXACT_SLACK = 1e-9  # Whole numbers and durations are off only by the error of a division.
_USUAL_RESOLUTION = pd.date_range("2000-01-01", periods=1).unit  # It differs between versions of pandas.
# Between them, these zones change their clocks at the local times at which most others do.
_ZONES = (
    "Europe/Paris",
    "Europe/London",
    "Europe/Helsinki",
    "America/New_York",
    "America/Mexico_City",
    "America/Sao_Paulo",
    "America/Santiago",
    "Asia/Jerusalem",
    "Australia/Sydney",
    "Pacific/Auckland",
)


@dataclass(frozen=True, eq=False)
class Calendar:
    """Rows without a time, labelled by whole numbers from `origin` on. It is the base of all calendars."""

    per_year: float | None = None
    origin: int = 0
    step: int = 1

    def labels(self, first: int, stop: int) -> pd.Index:
        """Return the label of each period, as results and forecasts show it."""
        return pd.RangeIndex(self.origin + first * self.step, self.origin + stop * self.step, self.step)

    def stamps(self, first: int, stop: int) -> pd.DatetimeIndex | None:
        """Return the instant that stands for each period, without a zone, or None if there are no dates."""
        return None

    def find(self, date: Date) -> range:
        """Return the periods that a date names, which may lie outside the sample."""
        return NOWHERE

    def count_to(self, values: pd.Index) -> Array | None:
        """Return the periods that these numbers or durations label, or None unless each labels one."""
        first, second = self.labels(0, 2)
        steps = np.asarray((values - first) / (second - first), dtype=float)
        slack = _DECIMAL_SLACK if isinstance(first, float) else _EXACT_SLACK
        if not (np.abs(steps) < LARGEST_COUNT).all() or np.abs(steps - steps.round()).max() > slack:
            return None
        return steps.round().astype(np.int64)

    def locate(self, times: pd.Index) -> Array | None:
        """Return the period in which each date of new data falls, or None unless each falls in one."""
        found = [self.find(time) for time in times]
        if any(len(periods) != 1 for periods in found):
            return None
        return np.array([periods[0] for periods in found])


@dataclass(frozen=True, eq=False)
class Counts(Calendar):
    """Whole numbers that count periods, or durations in multiples of `tick`."""

    tick: pd.Timedelta | None = None

    def labels(self, first: int, stop: int) -> pd.Index:
        counts = super().labels(first, stop)
        if self.tick is None:
            return counts
        return pd.TimedeltaIndex(counts.to_numpy() * self.tick.to_numpy())


@dataclass(frozen=True, eq=False)
class Periods(Calendar):
    """Spans of time. `origin` is the first one's ordinal in the pandas frequency `freq`."""

    freq: str | pd.offsets.BaseOffset = "Q"

    def labels(self, first: int, stop: int) -> pd.Index:
        return pd.PeriodIndex.from_ordinals(self.origin + self.step * np.arange(first, stop), freq=self.freq)

    def stamps(self, first: int, stop: int) -> pd.DatetimeIndex:
        return starts_of(Periods.labels(self, first, stop))  # The labels of `Years` are numbers.

    def find(self, date: Date) -> range:
        if isinstance(date, pd.Timestamp):
            has_hours = (self.per_year or 0) >= _MORE_THAN_DAILY
            date = date.tz_localize(None).to_period(self.freq if has_hours else "D")
        elif _is_year(date) and _is_year(pd.Period(ordinal=0, freq=self.freq)):
            date = pd.Period(ordinal=date.ordinal, freq=self.freq)  # A fiscal year goes by its number.
        first = date.asfreq(self.freq, "start")
        last = date.asfreq(self.freq, "end")
        # A date that is shorter than a period names it only if it opens or closes it.
        if first == last and date not in (first.asfreq(date.freq, "start"), first.asfreq(date.freq, "end")):
            return NOWHERE
        start = -((self.origin - first.ordinal) // self.step)  # Rounded up.
        end = (last.ordinal - self.origin) // self.step
        return range(start, end + 1)

    def locate(self, times: pd.Index) -> Array | None:
        if isinstance(times, pd.DatetimeIndex):
            times = times.tz_localize(None).to_period(self.freq)
        if times.dtype != pd.PeriodDtype(self.freq):
            return super().locate(times)
        return (times.asi8 - self.origin) // self.step


@dataclass(frozen=True, eq=False)
class Years(Periods):
    """Periods that are labelled by whole or decimal years, from `first` on, in an index called `name`."""

    first: float = 0
    name: Hashable = "year"

    def labels(self, first: int, stop: int) -> pd.Index:
        periods = np.arange(first, stop)
        elapsed = periods if self.per_year == 1 else periods / (self.per_year or 1)  # Whole years stay ints.
        return pd.Index(self.first + elapsed, name=self.name)


@dataclass(frozen=True, eq=False, kw_only=True)
class Instants(Calendar):
    """Sorted `dates` that are taken as consecutive, whatever lies between them. Later periods have none."""

    dates: pd.DatetimeIndex

    def labels(self, first: int, stop: int) -> pd.Index:
        return self.dates[first:stop] if stop <= len(self.dates) else super().labels(first, stop)

    def stamps(self, first: int, stop: int) -> pd.DatetimeIndex:
        return self.dates[first:stop].tz_localize(None)

    def find(self, date: Date) -> range:
        start, end = self._span(date)
        return range(self._first_from(start), self._first_from(end))

    def locate(self, times: pd.Index) -> Array | None:
        """Return the next periods for later dates, in their order, and period 0 for all other dates."""
        stamps = self._on_our_clock(as_stamps(times))
        last = self._on_our_clock(self.dates[-1:])[0]
        return np.where(stamps > last, len(self.dates) + ranks(stamps), 0)

    def _on_our_clock(self, stamps: pd.DatetimeIndex) -> pd.DatetimeIndex:
        """Return timestamps that compare with ours: in our zone if hours count, and else without a zone."""
        zone = self.dates.tz
        if zone and stamps.tz:
            stamps = stamps.tz_convert(zone)
        if not (zone and is_within_days(self.per_year)):
            return stamps.tz_localize(None)
        return stamps if stamps.tz else _localize(stamps, zone)

    def _span(self, date: Date) -> tuple[pd.Timestamp, pd.Timestamp]:
        """Return the first instant that a date covers, and the first after it that it does not."""
        if isinstance(date, pd.Timestamp):
            date = self._on_our_clock(pd.DatetimeIndex([date]))[0]
            if is_within_days(self.per_year):
                return date, date + pd.Timedelta(1, "us").as_unit("us")
            date = date.to_period("D")
        start, end = self._on_our_clock(starts_of(pd.PeriodIndex([date, date + 1])))
        return start, end

    def _first_from(self, instant: pd.Timestamp) -> int:
        """Return the first period whose date is not before an instant on our clock."""
        return bisect_left(self._on_our_clock(self.dates), instant)


@dataclass(frozen=True, eq=False, kw_only=True)
class Stamps(Instants):
    """A regular grid on which the `dates` fall in `periods`. Others lie whole `offset`s from `anchor`.

    `anchor` is where the last date would be if no holiday had moved it. `spans` is the same calendar as
    months, quarters or years, through which 2001Q2 finds any day in it. With `is_local`, the zone of the
    dates was inferred, and labels go without it.
    """

    periods: Array
    offset: pd.offsets.BaseOffset
    anchor: pd.Timestamp
    spans: Periods | None = None
    is_local: bool = False

    def labels(self, first: int, stop: int) -> pd.Index:
        grid = self._grid(first, stop)
        if self.is_local:
            return grid.tz_localize(None)
        zone = self.dates.tz
        return _localize(grid, zone) if zone and not grid.tz else grid

    def stamps(self, first: int, stop: int) -> pd.DatetimeIndex:
        return self._grid(first, stop).tz_localize(None)

    def find(self, date: Date) -> range:
        with suppress(OverflowError, ValueError, NotImplementedError):  # From pandas, for too distant dates.
            if found := super().find(date):
                return found
        return self.spans.find(date) if self.spans else NOWHERE

    def locate(self, times: pd.Index) -> Array | None:
        """Return the period in which each date of new data falls, or None unless each falls in one."""
        if self.spans:
            return self.spans.locate(times)
        if isinstance(times, pd.PeriodIndex):
            return Calendar.locate(self, times)
        stamps = self._on_our_clock(times)
        first = max(self._first_from(stamps.min()) - 1, 0)
        stop = self._first_from(stamps.max()) + 1
        if stop - first > LONGEST_CALENDAR * len(times):
            return None
        grid = self._grid(first, stop)
        if is_within_days(self.per_year):
            found = grid.get_indexer(stamps)
        else:  # A holiday may move a date, but not half the way to the next.
            slack = pd.Timedelta(days=_DAYS_PER_HALF_YEAR // (self.per_year or DAYS_PER_YEAR))
            found = grid.normalize().get_indexer(stamps.normalize(), "nearest", tolerance=slack)
        return None if found.min() < 0 else first + found

    def _nominal(self, period: int) -> pd.Timestamp:
        """Return the date that a period has by the anchor and the offset alone."""
        steps = int(period - self.periods[-1])
        return self.anchor + self.offset * steps if steps else self.anchor

    def _grid(self, first: int, stop: int) -> pd.DatetimeIndex:
        """Return a date on our clock for each period: its row's own, or else the nominal one."""
        count = stop - first
        rows = slice(*np.searchsorted(self.periods, [first, stop]))
        known = self._on_our_clock(self.dates[rows])
        if len(known) == count:
            return known
        start = self._nominal(first)
        nominal = pd.date_range(start, periods=count, freq=self.offset, name=known.name, unit=known.unit)
        places = self.periods[rows] - first
        if nominal[places].equals(known):
            return nominal
        dates = nominal.to_series()
        dates.iloc[places] = known
        return pd.DatetimeIndex(dates)

    def _first_from(self, instant: pd.Timestamp) -> int:
        """Find the period by bisection, so that the most distant date costs no more than a near one."""
        stop = int(self.periods[-1]) + 1
        while self._nominal(stop) < instant:
            stop *= 2
        nominal = bisect_left(range(stop), instant, key=self._nominal)
        before = max(nominal - 1, 0)  # A row's own date may put the answer one period to either side.
        return before + bisect_left(self._grid(before, before + 3), instant)


def is_within_days(per_year: float | None) -> bool:
    """Return whether periods may be shorter than a day. Longer ones follow the wall clock in summer time."""
    return not per_year or per_year >= _MORE_THAN_DAILY


def ranks(values: Array | pd.Index) -> Array:
    """Return the position that each value would have if they were sorted."""
    return values.argsort().argsort()


def _is_year(period: pd.Period) -> bool:
    return period.freqstr.startswith("Y")


# Timestamps


def as_timestamps(values: Array) -> pd.DatetimeIndex:
    """Return datetime64 values as an index, in pandas' usual resolution if they fit it.

    pandas 2 finds indexes in two resolutions unequal.
    """
    stamps = pd.DatetimeIndex(values.astype("M8[s]"))
    with suppress(pd.errors.OutOfBoundsDatetime):
        return stamps.as_unit(_USUAL_RESOLUTION)
    return stamps


def starts_of(periods: pd.PeriodIndex) -> pd.DatetimeIndex:
    """Return the first instant of each period. In pandas 2, `to_timestamp` reaches back only to 1677."""
    if periods.freqstr.endswith(("ms", "us", "ns", "B")):
        return periods.to_timestamp()
    seconds = periods.asfreq("s", "start").asi8
    return as_timestamps(seconds.astype("M8[s]")).rename(periods.name)


def as_stamps(dates: Dates) -> pd.DatetimeIndex:
    """Return periods as their first instants, and timestamps as they are."""
    return starts_of(dates) if isinstance(dates, pd.PeriodIndex) else dates


def read_instants(values: Iterable[object]) -> pd.DatetimeIndex:
    """Return timestamps or ISO text, whose UTC offsets may change with the season, as one index.

    It is in UTC if they have a zone and some share a day, and otherwise it goes by the wall clock.
    """
    stamps = [pd.Timestamp(value) for value in values]
    wall = pd.DatetimeIndex([stamp.tz_localize(None) for stamp in stamps])
    if stamps[0].tz is None or wall.normalize().is_unique:
        return wall
    return pd.DatetimeIndex(pd.to_datetime(stamps, utc=True))


def in_local_zone(dates: pd.Index) -> pd.DatetimeIndex | None:
    """Return local times in a zone whose changes of clocks explain a repeated or skipped hour, or None.

    Only the order of the rows tells the two passes through a repeated hour apart.
    """
    if not isinstance(dates, pd.DatetimeIndex) or dates.tz or dates.freq or len(dates) < 3:
        return None
    hour = np.timedelta64(1, "h")
    steps = np.diff(np.sort(dates.to_numpy()))
    shortest = steps.min()
    repeats = not shortest
    if shortest > hour or not (repeats or shortest + hour in steps):
        return None

    order = slice(None, None, -1 if dates[0] > dates[-1] else 1)
    forward = dates[order]
    for zone in _ZONES:
        with suppress(Exception):  # The times do not exist there, and the error's class varies with pandas.
            zoned = forward.tz_localize(zone, ambiguous=~forward.duplicated())
            is_more_regular = _count_odd_steps(zoned) < _count_odd_steps(dates)
            is_in_order = zoned.is_monotonic_increasing or forward.is_monotonic_increasing
            if zoned.is_unique and is_more_regular and (dates.is_unique or is_in_order):
                return zoned[order]
    return None


def _count_odd_steps(dates: pd.DatetimeIndex) -> int:
    """Return how many steps between the sorted dates differ from the median step."""
    steps = np.diff(np.sort(dates.asi8))
    return int(np.count_nonzero(steps != np.median(steps)))


def _localize(stamps: pd.DatetimeIndex, zone: tzinfo) -> pd.DatetimeIndex:
    """Return wall times in a zone. A repeated hour is its first pass, and a skipped one moves forward."""
    return stamps.tz_localize(zone, ambiguous=np.ones(len(stamps), bool), nonexistent="shift_forward")
