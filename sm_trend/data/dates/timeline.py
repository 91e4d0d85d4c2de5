"""The link between the caller's rows and the consecutive periods that a model works on.

A *key* is anything by which the caller names a period: a date, a label, or the position of a row.
"""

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
from ..._typing import Array, Data, DatesLike, Frequency
from ..._warnings import collect_warnings
from .calendars import LONGEST_CALENDAR, NOWHERE, Calendar, Counts, Dates, Periods, Stamps, Years, starts_of
from .fiscal import check_same_years, under_our_numbers
from .frequency import Placement, days_of, label_unit, periods_to
from .parsing import plain_labels, read_dates
from .placement import place_rows_as_saved
from .problems import DateError, NotOnCalendar, as_written
from .spellings import FIRST_YEAR

_FIRST_DRAWABLE = np.datetime64("0001-01-01")  # matplotlib draws no earlier date,
_LAST_DRAWABLE = np.datetime64("9999-12-31")  # and no later one.
_FOUR_DIGITS = range(1000, 10_000)  # Beyond the last row, such a key is a year and not a position.
_ABOVE_DAY_CODES = 1e8  # The longest date that is written as a number, 20200331, has eight digits.
_LABELS_AS_CONTEXT = 40  # So many of the sample's labels settle how others like them are to be read.


@portable("period")
@dataclass(frozen=True)
class AtPeriod:
    """A key that names a period of the model outright, as saved results do."""

    period: int


@portable("timeline")
@dataclass(frozen=True, eq=False)
class Timeline:
    """The `nobs` periods of a model, which run from the first value to the last and count from 0.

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
        """Return the timeline from the earliest to the latest of the rows that the mask `observed` marks."""
        seen = placement.periods if observed.all() else placement.periods[observed]
        start = int(seen.min())
        nobs = int(seen.max()) + 1 - start
        periods = placement.periods - start if start else placement.periods
        return cls(index, labels, placement.calendar, periods, start, nobs, freq, is_time, placement.notes)

    def _state(self) -> State:
        """Return what is saved. The calendar is not, since it can be found again from the labels."""
        names = ("index", "labels", "periods", "start", "nobs", "freq", "is_time")
        return {name: getattr(self, name) for name in names}

    @classmethod
    def _from_state(
        cls,
        index: pd.Index | None,
        labels: pd.Index,
        periods: Array,
        start: int,
        nobs: int,
        freq: Frequency | None,
        is_time: bool,
    ) -> Timeline:
        placement = place_rows_as_saved(labels, freq, is_time, periods + start)
        return cls(index, labels, placement.calendar, periods, start, nobs, freq, is_time, placement.notes)

    # Between rows and periods

    @property
    def index(self) -> pd.Index | None:
        """The labels of results. It is a new object each time, so that renaming one changes no other."""
        return None if self._index is None else self._index.view()

    @cached_property
    def is_identity(self) -> bool:
        """Whether the rows are the model's periods, in their order."""
        return len(self.periods) == self.nobs and bool((self.periods == np.arange(self.nobs)).all())

    @cached_property
    def inside(self) -> Array:
        """A mask of the rows from the first observation to the last."""
        return (self.periods >= 0) & (self.periods < self.nobs)

    @cached_property
    def dated_rows(self) -> Array:
        """The positions of all rows but blank ones and notes, in the caller's order."""
        return np.arange(len(self.periods)) if self.notes is None else np.flatnonzero(~self.notes)

    def to_periods(self, values: Array) -> Array:
        """Move values from the caller's rows to the model's periods, with NaN for absent ones."""
        if self.is_identity:
            return values
        by_period = np.full((self.nobs, *values.shape[1:]), np.nan)
        by_period[self.periods[self.inside]] = values[self.inside]
        return by_period

    def to_rows(self, values: Array, fill: float = np.nan) -> Array:
        """Copy values from the model's periods to the caller's rows, with `fill` outside the sample."""
        if self.is_identity:
            return values[: self.nobs].copy()
        by_row = np.full((len(self.periods), *values.shape[1:]), fill)
        by_row[self.inside] = values[self.periods[self.inside]]
        return by_row

    def wrap(self, rows: Array, name: Hashable | list[str] | pd.Index) -> Any:
        """Return values in the caller's rows as a Series or frame, or as they are if the caller gave arrays.

        `name` is that of the Series, or the columns of the frame. Only the caller knows which type comes out.
        """
        if self._index is None:
            return rows
        if rows.ndim == 1:
            return pd.Series(rows, self.index, name=name, copy=False)
        return pd.DataFrame(rows, self.index, columns=name, copy=False)

    # What the calendar says of the periods

    @property
    def has_dates(self) -> bool:
        """Whether the periods of the sample have dates."""
        return self.calendar.stamps(0, 1) is not None

    @property
    def continues_in_dates(self) -> bool:
        """Whether the periods after the sample have dates."""
        return self.calendar.per_year is not None and self.has_dates

    def period_labels(self, first: int, stop: int) -> pd.Index:
        """Return the calendar's labels for the model's periods from `first` to before `stop`."""
        return self.calendar.labels(self.start + first, self.start + stop)

    def name(self, period: int) -> str:
        """Return a period as the caller would write it."""
        rows = self.dated_rows[self.periods[self.dated_rows] == period]
        label = self.labels[rows[0]] if len(rows) else self.period_labels(period, period + 1)[0]
        return as_written(label)

    @cached_property
    def holidays(self) -> tuple[int, ...]:
        """The period that follows each holiday which business days skip, from period 0 on."""
        offset = self._offset
        if not (isinstance(offset, pd.offsets.CustomBusinessDay) and offset.n == 1):
            return ()
        first_day = days_of(self.period_labels(0, 1))[0]
        holidays = offset.calendar.holidays
        periods = np.busday_count(first_day, holidays[holidays > first_day], busdaycal=offset.calendar)
        return tuple(periods.tolist())

    def season(self, count: int) -> Array:
        """Number the first `count` periods so that ``% 4`` is the quarter less 1, and ``% 7`` the weekday."""
        calendar = self.calendar
        if isinstance(calendar, Periods) and calendar.per_year in (2, 4, 12):  # Their year may be fiscal.
            first = calendar.origin // calendar.step + self.start
        elif calendar.per_year and (date := calendar.stamps(self.start, self.start + 1)) is not None:
            first = periods_to(date, calendar.per_year, self._offset)
        else:
            first = 0
        return first + np.arange(count)

    def axis(self, count: int) -> Array:
        """Return where to plot the first `count` periods: datetime64 if it can be drawn, and else numbers."""
        first, stop = self.start, self.start + count
        with suppress(pd.errors.OutOfBoundsDatetime):
            stamps = self.calendar.stamps(first, stop)
            if stamps is not None and len(stamps) == count:
                first_day, last_day = stamps.to_numpy()[[0, -1]].astype("M8[D]")
                if first_day >= _FIRST_DRAWABLE and last_day <= _LAST_DRAWABLE:
                    return stamps.to_numpy()
        if not self.has_dates or isinstance(self.calendar, Years):
            labels = self.calendar.labels(first, stop)
            if labels.dtype.kind != "m":
                return labels.to_numpy()
        return np.arange(first, stop)

    @property
    def _offset(self) -> pd.offsets.BaseOffset | None:
        """The step between timestamps, if the calendar is a grid of them."""
        return self.calendar.offset if isinstance(self.calendar, Stamps) else None

    # Other labels and other samples

    def start_in(self, other: Timeline) -> int:
        """Return the period of another sample in which this one begins: by date, else label, else row."""
        if self.has_dates and other.has_dates:
            with suppress(ValueError), collect_warnings():  # The key is ours, so it is never in doubt.
                return other.find(self.period_labels(0, 1)[0], "endog")[0]
        if self.index is not None and other.index is not None and self.index.is_unique:
            our_rows = self.index.get_indexer(other.index)
            their_row = our_rows.argmax()
            our_row = our_rows[their_row]
            if our_row >= 0:
                return int(other.periods[their_row] - self.periods[our_row])
        return self.start - other.start

    def read_like(self, labels: pd.Index) -> list[Dates]:
        """Return the readings of other labels as dates. Those written like ours mean what ours do."""
        unit = label_unit(self.calendar.per_year)
        rows = self.dated_rows[-_LABELS_AS_CONTEXT:]
        ours = self.labels[rows]
        are_written = ours.dtype.kind in "iufO" and not isinstance(ours, Dates)
        if are_written and ours.nlevels == labels.nlevels:
            dates = self._read_after(rows, labels, unit)
            if dates is not None:
                return [dates]

        # Text may be in another unit than ours, which then only settles a doubt.
        is_text = plain_labels(labels).dtype.kind == "O"
        readings = read_dates(labels, None if is_text else unit)
        if len(readings) > 1:
            readings = read_dates(labels, unit)
        if isinstance(labels, Dates) or not isinstance(ours, pd.PeriodIndex):
            return readings
        return [under_our_numbers(ours, dates) for dates in readings]

    def _read_after(self, rows: Array, labels: pd.Index, unit: str) -> Dates | None:
        """Read labels together with those of our `rows`. Return the reading that keeps ours in place."""
        together = self.labels[rows].append(labels).set_names(self.labels.names)
        our_periods = self.periods[rows] + self.start
        for hint in (unit, "M"):  # Quarters may be written as their last months.
            with suppress(DateError):
                for dates in read_dates(together, hint):
                    located = self.calendar.locate(dates[: len(rows)])
                    if located is not None and (located == our_periods).all():
                        return dates[len(rows) :]
        return None

    # Keys

    def find(self, key: object, argument: str, *, row_first: bool = False) -> range:
        """Return the model's periods that a key names, which may lie outside the sample.

        An integer is a label where the labels are numbers, and otherwise the position of a row. With
        `row_first` it is a position whenever there is such a row.
        """
        if isinstance(key, AtPeriod):
            return _just(key.period)
        if is_integer(key) and (found := self._find_position(key, argument, row_first)):
            return found
        if found := self._find_label(key):
            return found
        on_calendar = self._find_count(key) or self._find_date(key, argument)
        if not on_calendar:
            raise NotOnCalendar(
                f"{argument}: {key!r} is not on the calendar of the data, which run from {self.name(0)} to "
                f"{self.name(self.nobs - 1)}. Write it like those labels."
            )
        return range(on_calendar.start - self.start, on_calendar.stop - self.start)

    def period(self, key: object, argument: str, *, row_first: bool = False, future: bool = False) -> int:
        """Return the one period that a key names. It must lie in the sample or, with `future`, after it."""
        return self.only(self.find(key, argument, row_first=row_first), key, argument, future=future)

    def only(self, found: range, key: object, argument: str, *, future: bool = False) -> int:
        """Return the one period that was `found` for a key, with the checks of `period`."""
        period = found[0]
        if len(found) > 1:
            raise ValueError(
                f"{argument}: {key!r} covers {len(found)} periods. Name one, such as "
                f"{self.name(max(period, 0))}."
            )
        stop = LONGEST_CALENDAR * self.nobs if future else self.nobs
        if not 0 <= period < stop:
            later = f"from the first observation on, within {LONGEST_CALENDAR} times the sample"
            raise ValueError(
                f"{argument}: {key!r} is outside the sample, {self.name(0)} to {self.name(self.nobs - 1)}. "
                f"Use a date {later if future else 'in it'}."
            )
        return period

    def times(self, keys: DatesLike | Data, argument: str) -> Array:
        """Return dates, or times that run 1..T, as real-valued periods. A date may fall between two."""
        index = pd.Index([keys] if np.ndim(keys) == 0 else keys)  # type: ignore[arg-type]
        calendar = self.calendar
        if index.dtype.kind in "iuf":
            times = index.to_numpy(dtype=float)
            # They are years if none is before the first, and that is too large to be one of 1..T.
            if isinstance(calendar, Years) and times.min(initial=np.inf) >= calendar.first > 2 * self.nobs:
                return (times - calendar.first) * (calendar.per_year or 1) - self.start
            return times - 1
        if index.dtype.kind == "m" and isinstance(calendar, Counts) and calendar.tick:
            first, second = self.period_labels(0, 2)
            return np.asarray((index - first) / (second - first))

        stamps = calendar.stamps(0, self.start + self.nobs + 1)
        if stamps is None:
            raise ValueError(f"{argument}: the data have no dates, so give times from 1 to {self.nobs}.")
        if isinstance(index, pd.DatetimeIndex):
            zone = getattr(self.labels, "tz", None)
            if index.tz and zone:
                index = index.tz_convert(zone)
            return _interpolate(index.tz_localize(None), stamps) - self.start
        return np.array([self._time(key, argument, stamps) for key in index], dtype=float)

    def _time(self, key: Hashable, argument: str, stamps: pd.DatetimeIndex) -> float:
        """Return one key as a real-valued period. `stamps` are those of the calendar from its period 0."""
        readings = self._read_key(key)
        if len(readings) == 1:
            (dates,) = readings
            if isinstance(dates, pd.DatetimeIndex):
                return self.times(dates, argument)[0]
            if not self.calendar.find(dates[0]):
                return _interpolate(starts_of(dates), stamps)[0] - self.start
        return self.find(key, argument)[0]

    @property
    def _has_numbers(self) -> bool:
        return self.labels.dtype.kind in "iuf"

    def _find_position(self, key: int, argument: str, row_first: bool) -> range:
        """Return the model's periods for an integer that is a position or a year, and none for a label."""
        n_rows = len(self.periods)
        if -n_rows <= key < n_rows and (row_first or not self._has_numbers or self.index is None):
            return _just(self.periods[key])
        if key < n_rows or self._has_numbers:
            return NOWHERE
        if self.has_dates and int(key) in _FOUR_DIGITS and not row_first:
            return self.find(str(key), argument)
        return _just(int(self.periods.max()) + 1 + int(key) - n_rows)

    def _find_label(self, key: object) -> range:
        """Return the model's period for a text, tuple or number that labels just one row, and else none."""
        is_text = isinstance(key, str | tuple) and not isinstance(self.labels, Dates)
        if not (is_text or (is_number(key) and self._has_numbers)):
            return NOWHERE
        matches = [label == key for label in self.labels] if isinstance(key, tuple) else self.labels == key
        rows = np.flatnonzero(matches)
        return _just(self.periods[rows[0]]) if len(rows) == 1 else NOWHERE

    def _find_count(self, key: object) -> range:
        """Return the calendar's period that has a number or a duration as its label, and else none."""
        kind = self.period_labels(0, 1).dtype.kind
        values = None
        with suppress(ValueError, OverflowError):
            if kind == "m" and isinstance(key, str | datetime.timedelta | np.timedelta64):
                values = pd.TimedeltaIndex([key])
            elif kind in "iuf" and self._has_numbers and is_number(key):
                values = pd.Index([float(key)])
        found = None if values is None else self.calendar.count_to(values)
        if found is None:
            return NOWHERE
        period = int(found[0])
        if kind != "m" and period - self.start in self.periods[self.dated_rows]:
            return NOWHERE  # A row has that period under another number.
        return _just(period)

    def _find_date(self, key: object, argument: str) -> range:
        """Return the calendar's periods that a key names as a date, and else none."""
        found = {periods for dates in self._read_key(key) if (periods := self.calendar.find(dates[0]))}
        if not found:
            return NOWHERE
        if len(found) > 1:
            raise ValueError(f"The date {key!r} is ambiguous. Write it as year-month-day.")
        check_same_years(self.labels, pd.Index([key]), argument)
        return found.pop()

    def _read_key(self, key: object) -> list[Dates]:
        """Return the readings of a key as a date, each in an index of length one."""
        if isinstance(key, pd.Period):
            return [pd.PeriodIndex([key])]
        if isinstance(key, datetime.date | np.datetime64) and not pd.isna(key):
            return [pd.DatetimeIndex([key])]
        has_codes = self._has_numbers and not isinstance(self.calendar, Years)
        is_code = has_codes and is_number(key) and FIRST_YEAR < key < _ABOVE_DAY_CODES
        if is_code or isinstance(key, str | tuple):
            with suppress(DateError):
                return self.read_like(pd.Index([key]))
        return []


def _just(period: int) -> range:
    """Return the range of one period."""
    return range(period, period + 1)


def _interpolate(dates: pd.DatetimeIndex, stamps: pd.DatetimeIndex) -> Array:
    """Return the real-valued position of each date among the `stamps`.

    Time passes evenly between two of them, and at its mean pace before the first and after the last.
    """
    day = pd.Timedelta(days=1)
    wanted = np.asarray((dates - stamps[0]) / day)
    known = np.asarray((stamps - stamps[0]) / day)
    inside = np.clip(wanted, 0, known[-1])
    beyond = (wanted - inside) * (len(known) - 1) / known[-1]
    return np.interp(inside, known, np.arange(len(known))) + beyond
