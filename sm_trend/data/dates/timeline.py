"""The link between the caller's rows and the consecutive periods that a model works on."""

from __future__ import annotations

import datetime
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..._arguments import is_integer, is_number
from ..._pickling import State, portable
from ..._typing import Array, Frequency
from ..._warnings import collect_warnings
from .calendars import LONGEST_CALENDAR, NOWHERE, Calendar, Counts, Dates, Periods, Years, starts_of
from .fiscal import check_same_years, under_our_numbers
from .frequency import Placement, days_of, label_unit, periods_to
from .parsing import plain_labels, read_dates
from .placement import place_rows_as_saved
from .problems import DateError, as_written

_DRAWABLE = np.datetime64("0001-01-01"), np.datetime64("9999-12-31")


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
    freq: Frequency | None = None  # As the caller gave it.
    is_time: bool = False  # Whether the caller named `labels` as the time.
    notes: Array | None = None  # As in `Placement`.

    @classmethod
    def around(
        cls,
        observed: Array,
        placement: Placement,
        index: pd.Index | None,
        labels: pd.Index,
        freq: Frequency | None = None,
        is_time: bool = False,
    ) -> Timeline:
        """From the first of the `observed` rows to the last."""
        seen = placement.periods if observed.all() else placement.periods[observed]
        start = int(seen.min())
        periods, nobs = placement.periods - start if start else placement.periods, int(seen.max()) + 1 - start
        return cls(index, labels, placement.calendar, periods, start, nobs, freq, is_time, placement.notes)

    def _state(self) -> State:
        names = ("index", "labels", "periods", "start", "nobs", "freq", "is_time")
        return {name: getattr(self, name) for name in names}

    @classmethod
    def _from_state(cls, index: pd.Index | None, **state: Any) -> Timeline:
        periods = state["periods"] + state["start"]
        found = place_rows_as_saved(state["labels"], state["freq"], state["is_time"], periods)
        return cls(index, calendar=found.calendar, notes=found.notes, **state)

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

    @cached_property
    def dated_rows(self) -> Array:
        """The positions of all rows but blank ones and notes, in the caller's order."""
        return np.arange(len(self.periods)) if self.notes is None else np.flatnonzero(~self.notes)

    @property
    def has_dates(self) -> bool:
        return self.calendar.stamps(0, 1) is not None

    @property
    def continues_in_dates(self) -> bool:
        """Whether the periods after the sample have dates."""
        return self.calendar.per_year is not None and self.has_dates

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
        return self.calendar.labels(self.start + first, self.start + stop)

    def name(self, period: int) -> str:
        """A period as the caller would write it."""
        rows = self.dated_rows[self.periods[self.dated_rows] == period]
        label = self.labels[rows[0]] if len(rows) else self.period_labels(period, period + 1)[0]
        return as_written(label)

    @cached_property
    def holidays(self) -> tuple[int, ...]:
        """For each holiday that business days skip from period 0 on, the period that follows it."""
        offset = getattr(self.calendar, "offset", None)
        if not (isinstance(offset, pd.offsets.CustomBusinessDay) and offset.n == 1):
            return ()
        days, first = offset.calendar, days_of(self.period_labels(0, 1))[0]
        return tuple(np.busday_count(first, days.holidays[days.holidays > first], busdaycal=days).tolist())

    def season(self, count: int) -> Array:
        """For the first `count` periods: ``% 4`` is the quarter less 1, and ``% 7`` days since Monday."""
        calendar, first = self.calendar, 0
        if isinstance(calendar, Periods) and calendar.per_year in (2, 4, 12):  # Their year may be fiscal.
            first = calendar.origin // calendar.step + self.start
        elif calendar.per_year and (date := calendar.stamps(self.start, self.start + 1)) is not None:
            first = periods_to(date, calendar.per_year, getattr(calendar, "offset", None))
        return first + np.arange(count)

    def axis(self, count: int) -> Array:
        """Where to plot the first `count` periods: datetime64 from year 1 to 9999, and otherwise numbers."""
        calendar, span = self.calendar, (self.start, self.start + count)
        with suppress(pd.errors.OutOfBoundsDatetime):
            stamps = calendar.stamps(*span)
            if stamps is not None and len(stamps) == count:
                days = stamps.to_numpy()[[0, -1]].astype("M8[D]")
                if _DRAWABLE[0] <= days[0] and days[1] <= _DRAWABLE[1]:
                    return stamps.to_numpy()
        labels = calendar.labels(*span) if not self.has_dates or isinstance(calendar, Years) else None
        return np.arange(*span) if labels is None or labels.dtype.kind == "m" else labels.to_numpy()

    def start_in(self, other: Timeline) -> int:
        """The period of another sample in which this one begins: by date, else by label, else by row."""
        if self.has_dates and other.has_dates:
            with suppress(ValueError), collect_warnings():  # The key is ours, so it is never in doubt.
                return other.find(self.period_labels(0, 1)[0], "endog")[0]
        if self.index is not None and other.index is not None and self.index.is_unique:
            rows = self.index.get_indexer(other.index)
            if rows.max() >= 0:
                return int(other.periods[rows.argmax()] - self.periods[rows.max()])
        return self.start - other.start

    def read_like(self, labels: pd.Index) -> list[Dates]:
        """The readings of other labels as dates. Where they are written like ours, they mean what ours do."""
        unit, rows = label_unit(self.calendar.per_year), self.dated_rows[-40:]
        ours = self.labels[rows]
        if ours.nlevels == labels.nlevels and ours.dtype.kind in "iufO" and not isinstance(ours, Dates):
            both, periods = ours.append(labels).set_names(ours.names), self.periods[rows] + self.start
            for hint in (unit, "M"):
                with suppress(DateError):
                    for dates in read_dates(both, hint):
                        located = self.calendar.locate(dates[: len(rows)])
                        if located is not None and (located == periods).all():
                            return [dates[len(rows) :]]
        readings = read_dates(labels, None if plain_labels(labels).dtype.kind == "O" else unit)
        readings = read_dates(labels, unit) if len(readings) > 1 else readings
        if isinstance(labels, Dates) or not isinstance(ours, pd.PeriodIndex):
            return readings
        return [under_our_numbers(ours, dates) for dates in readings]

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
            if self.has_dates and 1000 <= key <= 9999 and not row_first:
                return self.find(str(key), argument)
            return _one(int(self.periods.max()) + 1 + int(key) - n_rows)
        is_text = isinstance(key, str | tuple) and not isinstance(self.labels, Dates)
        if is_text or (is_number(key) and numeric):
            is_key = [label == key for label in self.labels] if isinstance(key, tuple) else self.labels == key
            if len(rows := np.flatnonzero(is_key)) == 1:
                return _one(self.periods[rows[0]])
        found = self._count_on(key) or self._find_date(key, argument)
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
                f"{argument}: {key!r} covers {len(found)} periods. Name one, such as "
                f"{self.name(max(found[0], 0))}."
            )
        if found[0] < 0 or found[0] >= (LONGEST_CALENDAR if future else 1) * self.nobs:
            later = f"from the first observation on, within {LONGEST_CALENDAR} times the sample"
            raise ValueError(
                f"{argument}: {key!r} is outside the sample, {self.name(0)} to {self.name(self.nobs - 1)}. "
                f"Use a date {later if future else 'in it'}."
            )
        return found[0]

    def times(self, keys: Any, argument: str) -> Array:
        """Dates, or times that run 1..T, as real-valued periods. A date may fall between two periods."""
        keys, calendar = pd.Index([keys] if np.ndim(keys) == 0 else keys), self.calendar
        if keys.dtype.kind in "iuf":
            times = keys.to_numpy(dtype=float)
            if isinstance(calendar, Years) and times.min(initial=np.inf) >= calendar.first > 2 * self.nobs:
                return (times - calendar.first) * (calendar.per_year or 1) - self.start
            return times - 1
        if keys.dtype.kind == "m" and isinstance(calendar, Counts) and calendar.tick:
            first, second = self.period_labels(0, 2)
            return np.asarray((keys - first) / (second - first))
        stamps = calendar.stamps(0, self.start + self.nobs + 1)
        if stamps is None:
            raise ValueError(f"{argument}: the data have no dates, so give times from 1 to {self.nobs}.")
        if isinstance(keys, pd.DatetimeIndex):
            zone = getattr(self.labels, "tz", None)
            keys = keys.tz_convert(zone) if keys.tz and zone else keys
            return _interpolate(keys.tz_localize(None), stamps) - self.start
        return np.array([self._time(key, argument, stamps) for key in keys], dtype=float)

    def _time(self, key: Hashable, argument: str, stamps: pd.DatetimeIndex) -> float:
        readings = self._read_key(key)
        if len(readings) == 1 and isinstance(readings[0], pd.DatetimeIndex):
            return self.times(readings[0], argument)[0]
        if len(readings) == 1 and not self.calendar.find(readings[0][0]):
            return _interpolate(starts_of(readings[0]), stamps)[0] - self.start
        return self.find(key, argument)[0]

    def _count_on(self, key: Any) -> range:
        """The calendar's period with a number or a duration as its label."""
        kind = self.period_labels(0, 1).dtype.kind
        values = None
        with suppress(ValueError, OverflowError):
            if kind == "m" and isinstance(key, str | datetime.timedelta | np.timedelta64):
                values = pd.TimedeltaIndex([key])
            elif kind in "iuf" and self.labels.dtype.kind in "iuf" and is_number(key):
                values = pd.Index([float(key)])
        found = None if values is None else self.calendar.count_to(values)
        if found is None or (kind != "m" and found[0] - self.start in self.periods[self.dated_rows]):
            return NOWHERE  # A row has that period under another number.
        return _one(int(found[0]))

    def _find_date(self, key: Any, argument: str) -> range:
        found = {periods for dates in self._read_key(key) if (periods := self.calendar.find(dates[0]))}
        if len(found) > 1:
            raise ValueError(f"The date {key!r} is ambiguous. Write it as year-month-day.")
        if found:
            check_same_years(self.labels, pd.Index([key]), argument)
        return found.pop() if found else NOWHERE

    def _read_key(self, key: Any) -> list[Dates]:
        if isinstance(key, pd.Period):
            return [pd.PeriodIndex([key])]
        if isinstance(key, datetime.date | np.datetime64) and not pd.isna(key):
            return [pd.DatetimeIndex([key])]
        is_numeric = is_number(key) and self.labels.dtype.kind in "iuf" and 1600 < key < 1e8
        with suppress(DateError):
            if isinstance(key, str | tuple) or (is_numeric and not isinstance(self.calendar, Years)):
                return self.read_like(pd.Index([key]))
        return []


def _one(period: int) -> range:
    return range(period, period + 1)


def _interpolate(dates: pd.DatetimeIndex, stamps: pd.DatetimeIndex) -> Array:
    """Time passes evenly between two periods, and at its mean pace outside the sample."""
    wanted, known = (np.asarray((each - stamps[0]) / pd.Timedelta(days=1)) for each in (dates, stamps))
    inside = np.clip(wanted, 0, known[-1])
    return np.interp(inside, known, np.arange(len(known))) + (wanted - inside) * (len(known) - 1) / known[-1]
