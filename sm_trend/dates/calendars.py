"""Regular time grids: what each period is called, and which periods a date names. Periods count from 0."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

Date: TypeAlias = pd.Period | pd.Timestamp
NOWHERE = range(0)


@dataclass(frozen=True, eq=False)
class Calendar:
    """Periods without dates, labelled by whole numbers."""

    per_year: float | None = None
    origin: int = 0
    step: int = 1

    def labels(self, count: int) -> pd.Index:
        """The labels of the first `count` periods."""
        return pd.RangeIndex(self.origin, self.origin + count * self.step, self.step)

    def find(self, date: Date) -> range:
        """The periods that a date names, which may lie outside the sample."""
        return NOWHERE

    def stamps(self, count: int) -> pd.DatetimeIndex | None:
        """The instant that stands for each period, without a time zone."""
        return None


@dataclass(frozen=True, eq=False)
class Periods(Calendar):
    """Spans of time. `origin` is the first one's ordinal in the pandas frequency `freq`."""

    freq: Any = "Q"

    def labels(self, count: int) -> pd.Index:
        return pd.PeriodIndex.from_ordinals(self.origin + self.step * np.arange(count), freq=self.freq)

    def find(self, date: Date) -> range:
        if isinstance(date, pd.Timestamp):
            date = date.tz_localize(None).to_period("D" if (self.per_year or 0) < 366 else self.freq)
        elif date.freqstr[0] == pd.Period(ordinal=0, freq=self.freq).freqstr[0] in "QY":
            date = pd.Period(str(date), self.freq)  # 2008Q1 of a fiscal year is the one with that label.
        first, last = date.asfreq(self.freq, "start"), date.asfreq(self.freq, "end")
        if first == last and date not in (first.asfreq(date.freq, "start"), first.asfreq(date.freq, "end")):
            return NOWHERE
        return range(
            -((self.origin - first.ordinal) // self.step), (last.ordinal - self.origin) // self.step + 1
        )

    def stamps(self, count: int) -> pd.DatetimeIndex:
        return Periods.labels(self, count).to_timestamp()


@dataclass(frozen=True, eq=False)
class Years(Periods):
    """Periods labelled by whole or decimal years, from `first` on."""

    first: float = 0

    def labels(self, count: int) -> pd.Index:
        steps = np.arange(count)
        return pd.Index(
            self.first + (steps if self.per_year == 1 else steps / (self.per_year or 1)), name="year"
        )


@dataclass(frozen=True, eq=False)
class Stamps(Calendar):
    """Instants. The sorted `dates` fall in `periods`; the rest follow by `offset`, if there is one.

    `spans` is the same calendar as months, quarters or years, through which 2001Q2 finds any day in it.
    """

    dates: Any = None
    periods: Any = None
    offset: Any = None
    spans: Periods | None = None

    def labels(self, count: int) -> pd.Index:
        known = self.periods < count
        if self.offset is None:
            return self.dates[:count] if count <= len(self.dates) else super().labels(count)
        # Days and longer follow the wall clock, which summer time shifts.
        zone = self.dates.tz if (self.per_year or 0) < 366 else None
        dates = self.dates.tz_localize(None) if zone else self.dates
        labels = pd.date_range(dates[0], periods=count, freq=self.offset, name=dates.name, unit=dates.unit)
        if not labels[self.periods[known]].equals(dates[known]):
            values = labels.to_series()
            values.iloc[self.periods[known]] = dates[known]
            labels = pd.DatetimeIndex(values)
        return labels.tz_localize(zone, np.ones(count, bool), "shift_forward") if zone else labels

    def find(self, date: Date) -> range:
        if isinstance(date, pd.Timestamp) and date.tz and self.dates.tz:
            date = date.tz_convert(self.dates.tz)
        if isinstance(date, pd.Timestamp) and (self.per_year or 366) >= 366:
            start = end = date.tz_localize(None)
        else:
            span = date if isinstance(date, pd.Period) else date.tz_localize(None).to_period("D")
            start, end = span.start_time, span.end_time.floor("us")
        count = int(self.periods[-1]) + 1
        stamps = self.stamps(count)
        while self.offset is not None and stamps[-1] < end and count < 200 * len(self.dates):
            count += int((end - stamps[-1]) / (stamps[-1] - stamps[0]) * count) + 2
            stamps = self.stamps(count := min(count, 200 * len(self.dates)))
        found = np.flatnonzero((stamps >= start) & (stamps <= end))
        if len(found):
            return range(found[0], found[-1] + 1)
        return self.spans.find(date) if self.spans else NOWHERE

    def stamps(self, count: int) -> pd.DatetimeIndex:
        return self.labels(count if self.offset else min(count, len(self.dates))).tz_localize(None)
