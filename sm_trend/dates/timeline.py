"""The link between the caller's rows and the consecutive periods that a model works on."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._arguments import is_integer, is_number
from .._arrays import Array
from .._pickling import State, portable
from .calendars import NOWHERE, Calendar, Date, Years
from .frequency import place_rows_as_saved
from .parsing import Dates, UnreadableDates, read_text


@portable("period")
@dataclass(frozen=True)
class AtPeriod:
    """A key that names a period of the model outright, as saved results do."""

    period: int


@portable("timeline")
@dataclass(frozen=True, eq=False)
class Timeline:
    """The model's periods run from the first value to the last, and count from 0.

    `index` is what results are labelled with (None for arrays), and `labels` is what gave the time of each
    row. Row i is in period ``periods[i]`` of the model, whose period 0 is period `start` of the calendar.
    """

    _index: pd.Index | None
    labels: pd.Index
    calendar: Calendar
    periods: Array
    start: int
    nobs: int
    freq: Any = None  # As the caller gave it.
    is_time: bool = False  # Whether the caller named `labels` as the time.

    def _state(self) -> State:
        names = ("index", "labels", "periods", "start", "nobs", "freq", "is_time")
        return {name: getattr(self, name) for name in names}

    @classmethod
    def _from_state(
        cls, index: Any, labels: pd.Index, periods: Array, start: int, nobs: int, freq: Any, is_time: bool
    ) -> Timeline:
        calendar = place_rows_as_saved(labels, freq, is_time, periods + start).calendar
        return cls(index, labels, calendar, periods, start, nobs, freq, is_time)

    @property
    def index(self) -> pd.Index | None:
        """A new object each time, so that renaming one result's index changes nothing else."""
        return None if self._index is None else self._index.view()

    @cached_property
    def is_identity(self) -> bool:
        return len(self.periods) == self.nobs and bool((self.periods == np.arange(self.nobs)).all())

    @cached_property
    def inside(self) -> Array:
        return (self.periods >= 0) & (self.periods < self.nobs)

    @property
    def continues_in_dates(self) -> bool:
        """Whether the periods after the sample have dates."""
        return self.calendar.per_year is not None and self.calendar.stamps(1) is not None

    def to_periods(self, values: Array) -> Array:
        """From the caller's rows to the model's periods, with NaN for absent ones."""
        if self.is_identity:
            return values
        out = np.full((self.nobs, *values.shape[1:]), np.nan)
        out[self.periods[self.inside]] = values[self.inside]
        return out

    def to_rows(self, values: Array, fill: float = np.nan) -> Array:
        """From the model's periods to a new array in the caller's rows."""
        if self.is_identity:
            return values[: self.nobs].copy()
        out = np.full((len(self.periods), *values.shape[1:]), fill)
        out[self.inside] = values[self.periods[self.inside]]
        return out

    def wrap(self, rows: Array, name: Any) -> Any:
        """Label values that are in the caller's rows, if the caller had labels. `name` may be the columns."""
        if self._index is None:
            return rows
        if rows.ndim == 1:
            return pd.Series(rows, self.index, name=name, copy=False)
        return pd.DataFrame(rows, self.index, name, copy=False)

    def period_labels(self, first: int, stop: int) -> pd.Index:
        return self.calendar.labels(self.start + stop)[self.start + first :]

    def name(self, period: int) -> str:
        """A period as the caller would write it."""
        rows = np.flatnonzero(self.periods == period)
        label = self.labels[rows[0]] if len(rows) else self.period_labels(period, period + 1)[0]
        return str(label).removesuffix(" 00:00:00")

    def season(self, count: int) -> Array:
        """A running position on the calendar for each of the first `count` periods, rising by one.

        Whatever date the sample starts on, ``position % 4`` is the quarter less one, and likewise ``% 12``
        the month and ``% 2`` the half-year. For days ``% 7`` is the weekday from Monday, for business days
        ``% 5`` the day of the working week, and for hours ``% 24`` the hour at the start of the sample.
        Without dates it is the period's number.
        """
        stamps, per_year = self.calendar.stamps(self.start + 1), self.calendar.per_year
        if stamps is None or per_year is None:
            return np.arange(count)
        first, monday = stamps[-1], pd.Timestamp("1969-12-29")
        if per_year <= 12:
            position = (12 * (first.year - 1970) + first.month - 1) // round(12 / per_year)
        elif per_year == 260:
            position = np.busday_count(monday.date(), first.date())
        else:
            position = (first - monday) // pd.Timedelta(days=(365 if per_year > 52 else 364) / per_year)
        return position + np.arange(count)

    def axis(self, count: int) -> Any:
        """Where to plot the first `count` periods."""
        try:
            stamps = self.calendar.stamps(self.start + count)
        except pd.errors.OutOfBoundsDatetime:
            stamps = None
        if (
            stamps is None
            or len(stamps) < self.start + count
            or not 1 < stamps[0].year <= stamps[-1].year < 9000
        ):
            return np.asarray(Calendar.labels(self.calendar, self.start + count))[self.start :]
        return stamps.to_numpy()[self.start :]

    def find(self, key: Any, argument: str, *, row_first: bool = False) -> range:
        """The model's periods that a key names; they may lie outside the sample.

        An integer is a label where the labels are numbers, and otherwise the position of a row. With
        `row_first` it is a position whenever there is such a row.
        """
        if isinstance(key, AtPeriod):
            return _one(key.period)
        n_rows, numeric = len(self.periods), self.labels.dtype.kind in "iuf"
        if is_integer(key) and -n_rows <= key < n_rows and (row_first or not numeric or self.index is None):
            return _one(self.periods[key])
        if is_integer(key) and key >= n_rows and not numeric:
            if self.calendar.stamps(1) is not None and 1000 <= key <= 9999 and not row_first:
                return self.find(str(key), argument)
            return _one(self.periods.max() + 1 + key - n_rows)
        is_text = isinstance(key, str | tuple) and not isinstance(self.labels, Dates)
        if is_text or (is_number(key) and numeric):
            rows = np.flatnonzero(
                [label == key for label in self.labels] if isinstance(key, tuple) else self.labels == key
            )
            if len(rows) == 1:
                return _one(self.periods[rows[0]])
        found = self._count_on(key) if is_number(key) else self._find_date(key)
        if not found:
            raise ValueError(
                f"{argument}: {key!r} is not on the calendar of the data, which run from {self.name(0)} to "
                f"{self.name(self.nobs - 1)}. Write it like those labels."
            )
        return range(found.start - self.start, found.stop - self.start)

    def period(self, key: Any, argument: str, *, row_first: bool = False, future: bool = False) -> int:
        """The one period that a key names, which must lie in the sample or, with `future`, after it."""
        found = self.find(key, argument, row_first=row_first)
        if len(found) > 1:
            raise ValueError(
                f"{argument}: {key!r} covers {len(found)} periods. Name one, such as {self.name(0)}."
            )
        if found[0] < 0 or found[0] >= (100 if future else 1) * self.nobs:
            reach = (
                "a date from the first observation on, within 100 times the sample"
                if future
                else "a date in it"
            )
            raise ValueError(
                f"{argument}: {key!r} is outside the sample, {self.name(0)} to {self.name(self.nobs - 1)}. "
                f"Use {reach}."
            )
        return found[0]

    def times(self, keys: Any, argument: str) -> Array:
        """Dates, or times that run 1..T, as real-valued periods. A date may fall between two periods."""
        keys = pd.Index([keys] if np.ndim(keys) == 0 else keys)
        if keys.dtype.kind in "iuf":
            times = keys.to_numpy(dtype=float)
            if (
                isinstance(self.calendar, Years)
                and times.min(initial=np.inf) >= self.calendar.first > 2 * self.nobs
            ):
                return (times - self.calendar.first) * (self.calendar.per_year or 1) - self.start
            return times - 1
        stamps = self.calendar.stamps(self.start + self.nobs + 1)
        if stamps is None:
            raise ValueError(f"{argument}: the data have no dates, so give times from 1 to {self.nobs}.")
        if isinstance(keys, pd.DatetimeIndex):
            zone = getattr(self.labels, "tz", None)
            return (
                _interpolate((keys.tz_convert(zone) if keys.tz and zone else keys).tz_localize(None), stamps)
                - self.start
            )
        return np.array([self._time(key, argument, stamps) for key in keys], dtype=float)

    def _time(self, key: Any, argument: str, stamps: pd.DatetimeIndex) -> float:
        dates = _read_key(key)
        if len(dates) == 1 and isinstance(dates[0], pd.Timestamp):
            return self.times(dates, argument)[0]
        if len(dates) == 1 and not self.calendar.find(dates[0]):
            return _interpolate(pd.DatetimeIndex([dates[0].start_time]), stamps)[0] - self.start
        return self.find(key, argument)[0]

    def _count_on(self, number: float) -> range:
        """The calendar's period with a numeric label that no row has."""
        if self.labels.dtype.kind not in "iuf":
            return NOWHERE
        first, second = self.calendar.labels(2)
        steps = (number - first) / (second - first)
        taken = np.isfinite(steps) and round(steps) - self.start in self.periods
        return (
            _one(round(steps))
            if np.isfinite(steps) and abs(steps - round(steps)) < 0.01 and not taken
            else NOWHERE
        )

    def _find_date(self, key: Any) -> range:
        dates = _read_key(key)
        if len(dates) == 2 and isinstance(dates[0], pd.Period):  # 1959:1 is a month only in monthly data.
            dates = [dates[self.calendar.per_year == 12]]
        found = {periods for date in dates if (periods := self.calendar.find(date))}
        if len(found) > 1:
            raise ValueError(f"The date {key!r} is ambiguous. Write it as year-month-day.")
        return found.pop() if found else NOWHERE


def _one(period: int) -> range:
    return range(period, period + 1)


def _read_key(key: Any) -> list[Date]:
    if isinstance(key, pd.Period):
        return [key]
    if isinstance(key, datetime.date | np.datetime64) and not pd.isna(key):
        return [pd.Timestamp(key)]
    try:
        return [dates[0] for dates in read_text([key])] if isinstance(key, str) else []
    except UnreadableDates:
        return []


def _interpolate(dates: pd.DatetimeIndex, stamps: pd.DatetimeIndex) -> Array:
    """Time passes evenly between two periods, and at its mean pace outside the sample."""
    wanted, known = (np.asarray((each - stamps[0]) / pd.Timedelta(days=1)) for each in (dates, stamps))
    inside = np.clip(wanted, 0, known[-1])
    return np.interp(inside, known, np.arange(len(known))) + (wanted - inside) * (len(known) - 1) / known[-1]
