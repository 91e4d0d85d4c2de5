"""Regular time grids: what each period is called, and which periods a date names. Periods count from 0.

Times of day across a change of clocks.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Hashable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from ..._typing import Array

Date: TypeAlias = pd.Period | pd.Timestamp
Dates: TypeAlias = pd.PeriodIndex | pd.DatetimeIndex
NOWHERE = range(0)
LONGEST_CALENDAR = 100  # Periods for each row.
_USUAL_UNIT = pd.date_range("2000-01-01", periods=1).unit


def as_timestamps(values: Array) -> pd.DatetimeIndex:
    """In pandas' usual resolution if they fit it, since pandas 2 finds indexes in two resolutions unequal."""
    stamps = pd.DatetimeIndex(values.astype("M8[s]"))
    with suppress(pd.errors.OutOfBoundsDatetime):
        return stamps.as_unit(_USUAL_UNIT)
    return stamps


def starts_of(periods: pd.PeriodIndex) -> pd.DatetimeIndex:
    """Like `to_timestamp`, which in pandas 2 reaches back only to 1677."""
    if periods.freqstr.endswith(("ms", "us", "ns", "B")):
        return periods.to_timestamp()
    return as_timestamps(periods.asfreq("s", "start").asi8.astype("M8[s]")).rename(periods.name)


@dataclass(frozen=True, eq=False)
class Calendar:
    """Rows without a time, labelled by whole numbers."""

    per_year: float | None = None
    origin: int = 0
    step: int = 1

    def labels(self, first: int, stop: int) -> pd.Index:
        return pd.RangeIndex(self.origin + first * self.step, self.origin + stop * self.step, self.step)

    def stamps(self, first: int, stop: int) -> pd.DatetimeIndex | None:
        """The instant that stands for each period, without a time zone."""
        return None

    def find(self, date: Date) -> range:
        """The periods that a date names, which may lie outside the sample."""
        return NOWHERE

    def count_to(self, values: pd.Index) -> Array | None:
        """Where the labels are numbers or durations, the periods with these; None unless each is a label."""
        first, second = self.labels(0, 2)
        steps = np.asarray((values - first) / (second - first), dtype=float)
        slack = 0.13 if isinstance(first, float) else 1e-9  # Decimal years are often rounded.
        if not (np.abs(steps) < 2.0**62).all() or np.abs(steps - steps.round()).max() > slack:
            return None
        return steps.round().astype(np.int64)

    def locate(self, times: pd.Index) -> Array | None:
        """The period that each row of new data falls in; None unless each falls in one."""
        found = [self.find(time) for time in times]
        return np.array([each[0] for each in found]) if all(len(each) == 1 for each in found) else None


@dataclass(frozen=True, eq=False)
class Counts(Calendar):
    """Whole numbers that count periods, or durations in multiples of `tick`."""

    tick: pd.Timedelta | None = None

    def labels(self, first: int, stop: int) -> pd.Index:
        counts = super().labels(first, stop)
        return counts if self.tick is None else pd.TimedeltaIndex(counts.to_numpy() * self.tick.to_numpy())


@dataclass(frozen=True, eq=False)
class Periods(Calendar):
    """Spans of time. `origin` is the first one's ordinal in the pandas frequency `freq`."""

    freq: str | pd.offsets.BaseOffset = "Q"

    def labels(self, first: int, stop: int) -> pd.Index:
        return pd.PeriodIndex.from_ordinals(self.origin + self.step * np.arange(first, stop), freq=self.freq)

    def stamps(self, first: int, stop: int) -> pd.DatetimeIndex:
        return starts_of(Periods.labels(self, first, stop))

    def find(self, date: Date) -> range:
        if isinstance(date, pd.Timestamp):
            date = date.tz_localize(None).to_period("D" if (self.per_year or 0) < 366 else self.freq)
        elif date.freqstr[0] == pd.Period(ordinal=0, freq=self.freq).freqstr[0] == "Y":
            date = pd.Period(ordinal=date.ordinal, freq=self.freq)  # A fiscal year goes by its number.
        first, last = date.asfreq(self.freq, "start"), date.asfreq(self.freq, "end")
        if first == last and date not in (first.asfreq(date.freq, "start"), first.asfreq(date.freq, "end")):
            return NOWHERE
        start, end = first.ordinal - self.origin, last.ordinal - self.origin
        return range(-(-start // self.step), end // self.step + 1)

    def locate(self, times: pd.Index) -> Array | None:
        if isinstance(times, pd.DatetimeIndex):
            times = times.tz_localize(None).to_period(self.freq)
        if times.dtype != pd.PeriodDtype(self.freq):
            return super().locate(times)
        return (times.asi8 - self.origin) // self.step


@dataclass(frozen=True, eq=False)
class Years(Periods):
    """Periods labelled by whole or decimal years, from `first` on."""

    first: float = 0
    name: Hashable = "year"

    def labels(self, first: int, stop: int) -> pd.Index:
        steps = np.arange(first, stop)
        years = self.first + (steps if self.per_year == 1 else steps / (self.per_year or 1))
        return pd.Index(years, name=self.name)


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
        stamps = self._on_our_clock(starts_of(times) if isinstance(times, pd.PeriodIndex) else times)
        later = stamps.argsort().argsort() + len(self.dates)
        return np.where(stamps > self._on_our_clock(self.dates[-1:])[0], later, 0)

    @property
    def _within_days(self) -> bool:
        """Days and longer periods follow the wall clock, which summer time shifts; shorter ones do not."""
        return (self.per_year or 366) >= 366

    def _on_our_clock(self, stamps: pd.DatetimeIndex) -> pd.DatetimeIndex:
        zone = self.dates.tz
        if zone and stamps.tz:
            stamps = stamps.tz_convert(zone)
        if not (zone and self._within_days):
            return stamps.tz_localize(None)
        return stamps if stamps.tz else _localize(stamps, zone)

    def _span(self, date: Date) -> tuple[pd.Timestamp, pd.Timestamp]:
        """From the first instant that a date covers to the first that it does not."""
        if isinstance(date, pd.Timestamp):
            date = self._on_our_clock(pd.DatetimeIndex([date]))[0]
            if self._within_days:
                return date, date + pd.Timedelta(1, "us").as_unit("us")
            date = date.to_period("D")
        start, end = self._on_our_clock(starts_of(pd.PeriodIndex([date, date + 1])))
        return start, end

    def _first_from(self, instant: pd.Timestamp) -> int:
        return bisect_left(self._on_our_clock(self.dates), instant)


@dataclass(frozen=True, eq=False, kw_only=True)
class Stamps(Instants):
    """The `dates` fall in `periods`, and other periods lie whole `offset`s from `anchor`.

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
        labels, zone = self._grid(first, stop), self.dates.tz
        if self.is_local:
            return labels.tz_localize(None)
        return _localize(labels, zone) if zone and not labels.tz else labels

    def stamps(self, first: int, stop: int) -> pd.DatetimeIndex:
        return self._grid(first, stop).tz_localize(None)

    def find(self, date: Date) -> range:
        with suppress(OverflowError, ValueError, NotImplementedError):  # From pandas, for too distant dates.
            if found := super().find(date):
                return found
        return self.spans.find(date) if self.spans else NOWHERE

    def locate(self, times: pd.Index) -> Array | None:
        if self.spans:
            return self.spans.locate(times)
        if isinstance(times, pd.PeriodIndex):
            return Calendar.locate(self, times)
        stamps = self._on_our_clock(times)
        first, stop = max(self._first_from(stamps.min()) - 1, 0), self._first_from(stamps.max()) + 1
        if stop - first > LONGEST_CALENDAR * len(times):
            return None
        grid = self._grid(first, stop)
        if self._within_days:
            found = grid.get_indexer(stamps)
        else:  # A holiday may move a date, but not half the way to the next.
            slack = pd.Timedelta(days=182 // (self.per_year or 365))
            found = grid.normalize().get_indexer(stamps.normalize(), "nearest", tolerance=slack)
        return None if found.min() < 0 else first + found

    def _nominal(self, period: int) -> pd.Timestamp:
        steps = int(period - self.periods[-1])
        return self.anchor + self.offset * steps if steps else self.anchor

    def _grid(self, first: int, stop: int) -> pd.DatetimeIndex:
        """The rows' own dates where there are rows, on our clock."""
        rows = slice(*np.searchsorted(self.periods, [first, stop]))
        known, places = self._on_our_clock(self.dates[rows]), self.periods[rows] - first
        if len(known) == stop - first:
            return known
        start, count = self._nominal(first), stop - first
        grid = pd.date_range(start, periods=count, freq=self.offset, name=known.name, unit=known.unit)
        if grid[places].equals(known):
            return grid
        values = grid.to_series()
        values.iloc[places] = known
        return pd.DatetimeIndex(values)

    def _first_from(self, instant: pd.Timestamp) -> int:
        """By bisection, so that the most distant date costs no more than a near one."""
        stop = int(self.periods[-1]) + 1
        while self._nominal(stop) < instant:
            stop *= 2
        near = max(bisect_left(range(stop), instant, key=self._nominal) - 1, 0)
        return near + bisect_left(self._grid(near, near + 3), instant)


def _localize(stamps: pd.DatetimeIndex, zone: object) -> pd.DatetimeIndex:
    return stamps.tz_localize(zone, np.ones(len(stamps), bool), "shift_forward")


# Between them, these zones change their clocks at the local times at which most others do.
ZONES = (
    "Europe/Paris Europe/London Europe/Helsinki America/New_York America/Mexico_City America/Sao_Paulo "
    "America/Santiago Asia/Jerusalem Australia/Sydney Pacific/Auckland"
)


def read_instants(values: Iterable[object]) -> pd.DatetimeIndex:
    """Timestamps, or ISO text, whose UTC offsets may change with the season."""
    stamps = [pd.Timestamp(value) for value in values]
    wall = pd.DatetimeIndex([stamp.tz_localize(None) for stamp in stamps])
    if stamps[0].tz is None or wall.normalize().is_unique:
        return wall
    return pd.DatetimeIndex(pd.to_datetime(stamps, utc=True))


def in_local_zone(dates: pd.Index) -> pd.DatetimeIndex | None:
    """Local times with a zone attached, if its changes of clocks explain an hour that repeats or is skipped.

    Only the order of the rows tells the two passes through a repeated hour apart.
    """
    if not isinstance(dates, pd.DatetimeIndex) or dates.tz or dates.freq or len(dates) < 3:
        return None
    steps = np.diff(np.sort(dates.to_numpy()))
    hour, shortest = np.timedelta64(1, "h"), steps.min()
    if shortest > hour or (shortest and shortest + hour not in steps):
        return None
    order = slice(None, None, -1 if dates[0] > dates[-1] else 1)
    forward = dates[order]
    for zone in ZONES.split():
        with suppress(Exception):  # The times do not exist there, and the error's class varies with pandas.
            zoned = forward.tz_localize(zone, ambiguous=~forward.duplicated())
            in_order = zoned.is_monotonic_increasing or forward.is_monotonic_increasing
            if zoned.is_unique and (_irregular(zoned) < _irregular(dates)) and (dates.is_unique or in_order):
                return zoned[order]
    return None


def _irregular(dates: pd.DatetimeIndex) -> int:
    steps = np.diff(np.sort(dates.asi8))
    return int(np.count_nonzero(steps != np.median(steps)))
