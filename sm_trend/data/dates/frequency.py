"""Find the regular calendar that some dates lie on, each date's period in it, and how it goes on.

A frequency is a `Step`, which the caller gives or the dates show. `place_dates` counts the dates in such
steps, and returns a `Placement`.
"""

from __future__ import annotations

import re
from calendar import SATURDAY, SUNDAY
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandas import offsets
from pandas.tseries.frequencies import to_offset

from ..._typing import Array, Frequency
from .calendars import (
    DAYS_PER_YEAR,
    LONGEST_CALENDAR,
    Calendar,
    Dates,
    Periods,
    Stamps,
    is_within_days,
    ranks,
    starts_of,
)
from .problems import AS_ROWS, UnevenDates

PER_YEAR = {"Y": 1, "Q": 4, "M": 12, "W": 52, "B": 260, "D": 365, "h": 8760, "min": 525_600, "s": 31_536_000}
DAYS_IN_52_WEEKS = 364  # With this for a year, a step of 7 days comes 52 times, as a week does.
LEAST_SHARE_OF_COUNTS = 0.25  # Of the steps between months or counts, so many must be one period long.
_LEAST_SHARE = 0.5  # The same for weeks, days and seconds, which have a common step by chance more easily.

_ALIAS = re.compile(
    r"""(?P<count>\d*)
    (?: (?P<business>C?B|C)? (?P<long_unit>[YAQM]) (?P<edge>[SE])? | (?P<short_unit>W|B|C|D|h|H|min|T|s|S) )
    (?:-\w+)?  # The month or the day on which it is anchored.
    """,
    re.VERBOSE,
)
_OLD_ALIASES = {"A": "Y", "H": "h", "T": "min", "S": "s", "C": "B"}
_PLAIN_PERIODS = re.compile(r"\d*([YQMWDhs]|min)(-|$)")  # The periods whose ordinals count a unit.
_NUMPY_UNITS = {"h": "h", "min": "m", "s": "s"}  # For the units within a day.
_LABEL_UNITS: dict[float | None, str] = {1: "Y", 2: "H", 4: "Q", 12: "M", 52: "W"}
_SPANS = {1: "M", 3: "Q", 12: "Y"}  # pandas' periods of so many months.
_MONTH_ANCHORS = (offsets.MonthEnd, offsets.MonthBegin, offsets.BMonthEnd, offsets.BMonthBegin)
_MONDAY = np.datetime64("1969-12-29")  # Days count from the Monday before 1970, so `% 7` is the weekday.
_ANY_DAY = "2001-01-01"  # Where an offset is tried out.

_STEPS_TRIED = 48  # So many steps of an offset show its mean length.
_DATES_TRIED = 30  # So many dates of a regular index show its unit.
_RECENT_MONTHLY_DATES = 48  # Months go on as in the last few years, since a source may change its habit.
_RECENT_WEEKS = 9  # Weeks go on as in the last two months.
_FEWER_THAN_WORKING_DAYS = 100  # Periods a year: more than weeks, and fewer than any working days.
_MOST_DAYS_MOVED = 6  # A date such as the first Friday keeps within a week of its place in the month.
_MOST_HOURS_MOVED = np.timedelta64(12, "h")  # Times of day that differ by more are not one time a day.
_DAYS_TO_SHOW_REST = 21  # In three weeks, a day of rest shows three times.
_MOST_STEP_ERROR = 0.31  # Of a period: a week that is two days off, or a month of 4 or 5 weeks, is within it.
_MOST_MEAN_ERROR = 0.05  # The same for the mean step, which tells 13 periods of four weeks from 12 months.
_SHARE_ON_ANCHOR = 0.75  # Holidays move a few of the first or last working days of a month.


class Step(NamedTuple):
    """A frequency, as `n` times a unit of `PER_YEAR`.

    `offset` adds holidays and the like. For a frequency such as twice a month, `unit` is empty and `offset`
    says it all.
    """

    unit: str
    n: int = 1
    offset: offsets.BaseOffset | None = None

    @property
    def months(self) -> int:
        """The length in months, or 0 if the step is not made of them."""
        return self.n * 12 // PER_YEAR[self.unit] if self.unit in ("Y", "Q", "M") else 0

    @property
    def per_year(self) -> float | None:
        """The number of steps in a year, or None for a bare offset of two years or more."""
        if not self.unit:
            resolution = "ns" if isinstance(self.offset, offsets.Nano) else "us"
            dates = pd.date_range(_ANY_DAY, periods=_STEPS_TRIED + 1, freq=self.offset, unit=resolution)
            return round(_STEPS_TRIED * pd.Timedelta(days=DAYS_PER_YEAR) / (dates[-1] - dates[0])) or None
        if self.unit == "B":
            days_per_week = sum(self.business_days.weekmask.tolist())
            return PER_YEAR["W"] * days_per_week / self.n
        if self.unit == "D" and self.n % 7 == 0:
            return DAYS_IN_52_WEEKS / self.n
        return PER_YEAR[self.unit] / self.n

    @property
    def business_days(self) -> np.busdaycalendar:
        """The offset's working days and holidays, or else Monday to Friday."""
        return getattr(self.offset, "calendar", None) or np.busdaycalendar()

    def ordinals(self, dates: pd.DatetimeIndex) -> Array:
        """Return the dates as counts of the unit, from January 1970 or from the Monday before it."""
        if self.unit in _NUMPY_UNITS:
            instants = dates.asi8.astype(f"M8[{dates.unit}]")
            return (instants.astype(f"M8[{_NUMPY_UNITS[self.unit]}]") - _MONDAY).astype(np.int64)
        days = days_of(dates)
        if self.months:
            months_per_unit = 12 // PER_YEAR[self.unit]
            return days.astype("M8[M]").astype(np.int64) // months_per_unit
        if self.unit == "B":
            shift = (days < _MONDAY).astype("m8[D]")  # Counted backwards, numpy leaves out the other end.
            return np.busday_count(_MONDAY - shift, days - shift, busdaycal=self.business_days)
        days_per_unit = 7 if self.unit == "W" else 1
        return (days - _MONDAY).astype(np.int64) // days_per_unit


@dataclass(frozen=True, eq=False)
class Placement:
    """The rows on a calendar: row i is in ``periods[i]``. `dates` is None where the labels are not dates.

    `notes` marks the rows that have neither a date nor a value. They are put after all the others.
    """

    calendar: Calendar
    periods: Array
    dates: Dates | None = None
    notes: Array | None = None

    @property
    def absent(self) -> int:
        """The number of periods between the first and the last that have no row."""
        return int(self.periods.max()) + 1 - len(self.periods)


class _Continuation(NamedTuple):
    """How a calendar goes on: in steps of `offset` from `anchor`, which is the last date if it is None."""

    offset: offsets.BaseOffset
    anchor: pd.Timestamp | None = None


# Frequencies


def is_rows(freq: Frequency | None) -> bool:
    """Return whether the caller asked for the rows to be taken as equally spaced."""
    return isinstance(freq, str) and freq == "rows"


def read_freq(freq: Frequency) -> Step:
    """Return the step of a pandas offset, or of its alias in any version of pandas."""
    alias = _ALIAS.fullmatch(str(getattr(freq, "freqstr", freq)))
    if alias and (count := int(alias["count"] or 1)):
        unit = alias["long_unit"] or alias["short_unit"]
        unit = _OLD_ALIASES.get(unit, unit)
        if isinstance(freq, offsets.BaseOffset):
            return Step(unit, count, freq)
        if alias["business"]:
            return Step(unit, count, to_offset(f"{count}B{unit}{alias['edge'] or 'E'}"))
        return Step(unit, count)
    with suppress(ValueError, TypeError):
        offset = to_offset(freq)
        start = pd.Timestamp(_ANY_DAY)
        if start + offset > start and offset.n > 0:
            return Step("", 1, offset)
    raise ValueError(
        f'freq must be "rows" or a pandas frequency such as "Y", "Q", "M", "W", "B" or "D", not {freq!r}.'
    )


def label_unit(per_year: float | None) -> str:
    """Return the unit of `spellings` of which there are so many in a year, or "D" if there is none."""
    return _LABEL_UNITS.get(per_year, "D")


def days_of(dates: pd.DatetimeIndex) -> Array:
    """Return the day of each date by the wall clock, as datetime64."""
    return _wall_clock(dates).to_numpy().astype("M8[D]")


def periods_to(date: pd.DatetimeIndex, per_year: float, offset: offsets.BaseOffset | None) -> int:
    """Return the periods up to one date from January 1970, or from the Monday before it. Holidays count."""
    if per_year < _FEWER_THAN_WORKING_DAYS:
        months = Step("M").ordinals(date)[0] + date[0].day / 32  # Even the 31st stays within its month.
        return int(months / 12 * per_year // 1)
    if per_year < PER_YEAR["D"]:
        weekmask = Step("B", 1, offset).business_days.weekmask
        return int(np.busday_count(_MONDAY, days_of(date)[0], weekmask))
    return int(Step("s").ordinals(date)[0] * per_year // PER_YEAR["s"])


# Dates on a calendar


def place_dates(dates: Dates, labels: pd.Index, step: Step | None) -> Placement:
    """Put distinct dates, in any order, on the calendar of `step`, or on their own if that is None.

    Raise `UnevenDates` if they do not fit it. `labels` are how the caller wrote them.
    """
    if isinstance(dates, pd.PeriodIndex):
        own = read_freq(dates.freq) if _PLAIN_PERIODS.match(dates.freqstr) else None
        if own and (step is None or (step.unit == own.unit and step.n == own.n)):
            origin = int(dates.asi8.min())
            calendar = Periods(PER_YEAR[own.unit] / own.n, origin, own.n, dates.freq)
            return Placement(calendar, (dates.asi8 - origin) // own.n, dates)
        dates = starts_of(dates)
    if dates.freq is not None and (step is None or step.offset == dates.freq):
        order = slice(None, None, 1 if dates.freq.n > 0 else -1)
        forward = _with_own_freq(dates[order])
        return Placement(forward.calendar, forward.periods[order], dates)
    step = step or _guess_step(_sorted(dates))
    return _on_grid(dates, labels, step) if step.unit else _on_offset(dates, labels, step)


def _with_own_freq(dates: pd.DatetimeIndex) -> Placement:
    """Place a rising index that states its frequency. A few of its dates show how many there are a year."""
    stated = read_freq(dates.freq)
    head = pd.DatetimeIndex(dates[:_DATES_TRIED], freq=None)
    try:
        found = _on_grid(head, head, stated if stated.unit == "B" else _guess_step(head))
        calendar = found.calendar if stated.unit or not found.absent else None
    except UnevenDates:
        calendar = None
    per_year = calendar.per_year if calendar else stated.per_year
    spans = calendar.spans if isinstance(calendar, Stamps) else None
    return _stamped(dates, np.arange(len(dates)), per_year, _Continuation(dates.freq), spans)


def _on_offset(dates: pd.DatetimeIndex, labels: pd.Index, step: Step) -> Placement:
    """Place dates at a frequency that is no multiple of a unit, such as twice a month."""
    first, last = dates.min(), dates.max()
    n_periods = (last - first) / pd.Timedelta(days=PER_YEAR["D"]) * (step.per_year or 1)
    if n_periods >= LONGEST_CALENDAR * len(dates):
        last = first  # The grid is too long to build, so the later dates are refused as off it.
    periods = pd.date_range(first, last, freq=step.offset).get_indexer(dates)
    if periods.min() < 0:
        raise _off_the_grid(labels, periods < 0, step)
    return _stamped(dates, periods, step.per_year, _Continuation(step.offset))


def _on_grid(dates: pd.DatetimeIndex, labels: pd.Index, step: Step) -> Placement:
    """Place dates at a multiple of a unit. Months and weeks may drift against the calendar."""
    ordinals = step.ordinals(dates)
    periods, remainders = np.divmod(ordinals - ordinals.min(), step.n)
    misfits = (remainders != 0) | pd.Index(periods).duplicated()
    if step.unit == "B":
        misfits |= ~np.is_busday(days_of(dates), busdaycal=step.business_days)

    # Where the calendar's months or weeks leave misfits or holes, the distances between dates may do better.
    wall = _sorted(_wall_clock(dates))
    drifts = False
    has_holes = periods.max() >= len(dates)
    if (step.months or step.unit == "W") and (misfits.any() or has_holes):
        by_distance = _periods_by_distance(Step("D").ordinals(wall), step)
        if by_distance is not None and (misfits.any() or by_distance[-1] < periods.max()):
            periods = by_distance[ranks(dates)]
            drifts = True
    if misfits.any() and not drifts:
        raise _off_the_grid(labels, misfits, step)

    if not step.months:
        return _stamped(dates, periods, step.per_year, _go_on_by_days(wall, step, drifts))
    spans = None
    if step.months in _SPANS and not drifts:
        spans = Periods(step.per_year, origin=int(ordinals.min()) // step.n, freq=_SPANS[step.months])
    continuation = _go_on_by_months(wall, step, drifts, is_complete=periods.max() < len(dates))
    return _stamped(dates, periods, step.per_year, continuation, spans)


def _periods_by_distance(days: Array, step: Step) -> Array | None:
    """Return the periods of sorted days that keep their distance but not their place, or None.

    Quarters of 13 weeks are such days.
    """
    days_per_step = step.months * DAYS_PER_YEAR / 12 if step.months else 7 * step.n
    lengths = np.diff(days) / days_per_step
    if not len(lengths):
        return None
    whole = np.maximum(np.round(lengths), 1)
    step_error = np.abs(lengths - whole).max()
    mean_error = abs(lengths.sum() / whole.sum() - 1)
    if step_error > _MOST_STEP_ERROR or mean_error > _MOST_MEAN_ERROR or np.mean(whole == 1) < _LEAST_SHARE:
        return None
    return np.append(0, whole.cumsum()).astype(np.int64)


def _stamped(
    dates: pd.DatetimeIndex,
    periods: Array,
    per_year: float | None,
    continuation: _Continuation,
    spans: Periods | None = None,
) -> Placement:
    """Return the placement of dates whose periods are known, on a calendar of `Stamps`."""
    ordered = _sorted(dates)
    anchor = continuation.anchor
    if anchor is None:
        anchor = ordered[-1] if is_within_days(per_year) else ordered[-1].tz_localize(None)
    calendar = Stamps(
        per_year,
        dates=ordered,
        periods=np.sort(periods, kind="stable"),
        offset=continuation.offset,
        anchor=anchor,
        spans=spans,
    )
    return Placement(calendar, periods, dates)


def _off_the_grid(labels: pd.Index, misfits: Array, step: Step) -> UnevenDates:
    """Return the error for the first row that the mask `misfits` marks."""
    label = str(labels[int(misfits.argmax())])
    freq = f"{step.n}{step.unit}" if step.unit else step.offset
    return UnevenDates(
        f"The date {label!r} has no period of its own at freq={freq}. Resample the data, leave freq out, or "
        f"{AS_ROWS}."
    )


def _wall_clock(dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
    return dates.tz_localize(None) if dates.tz else dates


def _sorted(dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
    is_sorted = dates.freq.n > 0 if dates.freq else dates.is_monotonic_increasing
    return dates if is_sorted else dates.sort_values()


# The step that dates show


def common_step(ordinals: Array, labels: pd.Index, share: float) -> int:
    """Return the step that divides all others. Raise `UnevenDates` unless a `share` of them equal it."""
    order = np.argsort(ordinals)
    steps = np.diff(ordinals[order])
    step = int(np.gcd.reduce(steps)) or 1
    if len(steps) and np.mean(steps == step) < share:
        first_odd = int(np.argmax(steps != np.median(steps)))
        raise _uneven(labels[order], first_odd + 1)
    return step


def _guess_step(dates: pd.DatetimeIndex) -> Step:
    """Return a step in the coarsest unit in which the sorted dates are distinct and keep their place."""
    months = Step("M").ordinals(dates)
    if np.diff(months).all() and _keep_place_in_month(dates):
        return Step("M", common_step(months, dates, LEAST_SHARE_OF_COUNTS))

    days = Step("D").ordinals(dates)
    steps = np.diff(days)
    times_of_day = dates.tz_localize(None).to_numpy() - days_of(dates)
    if not steps.all() or np.ptp(times_of_day) > _MOST_HOURS_MOVED:
        if dates.microsecond.any() or dates.nanosecond.any():
            raise _uneven(dates, 1)
        return Step("s", common_step(Step("s").ordinals(dates), dates, _LEAST_SHARE))

    if not (steps % 7).any():  # Fiscal years, halves, quarters and months are whole weeks.
        for n_months in (12, 6, 3, 1):
            if _periods_by_distance(days, Step("M", n_months)) is not None:
                return Step("M", n_months)
    elif np.mean(steps == 7) >= _LEAST_SHARE:  # A holiday has moved some weekly dates by a day or so.
        in_distinct_weeks = np.diff(days // 7).all()
        if in_distinct_weeks or _periods_by_distance(days, Step("W")) is not None:
            return Step("W")

    working_day = _working_day(days)
    if working_day and np.median(np.diff(working_day.ordinals(dates))) == 1:
        return working_day
    return Step("D", common_step(days, dates, _LEAST_SHARE))


def _keep_place_in_month(dates: pd.DatetimeIndex) -> bool:
    """Return whether the dates keep about the same distance from the start, or the end, of their months."""
    day = dates.day.to_numpy()
    return bool(
        np.ptp(day) <= _MOST_DAYS_MOVED or np.ptp(dates.days_in_month.to_numpy() - day) <= _MOST_DAYS_MOVED
    )


def _working_day(days: Array) -> Step | None:
    """Return a step that skips the weekend which the sorted days show, or None if they show none.

    A weekend is one day, or two in a row. Unless it is Saturday and Sunday, it must show three times.
    """
    works = np.bincount(days % 7, minlength=7) > 0
    if not (works[SATURDAY] or works[SUNDAY]):
        spans_a_weekend = days[0] // 7 < days[-1] // 7
        return Step("B") if spans_a_weekend else None
    rest = np.flatnonzero(~works)
    is_weekend = len(rest) == 1 or (len(rest) == 2 and rest[1] - rest[0] in (1, 6))  # 6: Sunday and Monday.
    if np.ptp(days) < _DAYS_TO_SHOW_REST or not is_weekend:
        return None
    return Step("B", 1, offsets.CustomBusinessDay(weekmask=works.astype(int).tolist()))


def _uneven(labels: pd.Index, row: int) -> UnevenDates:
    """Return the error for the step that leads to a row of the sorted labels."""
    return UnevenDates(
        f"The dates fit no regular calendar; see the step from {labels[row - 1]} to {labels[row]}. Resample "
        f"the data, give a model their frequency as freq=, or {AS_ROWS}."
    )


# How a calendar goes on after its last date


def _go_on_by_months(dates: pd.DatetimeIndex, step: Step, drifts: bool, is_complete: bool) -> _Continuation:
    """Return how sorted dates without a zone go on, in a step that is made of months."""
    last = dates[-1]
    recent = dates[-_RECENT_MONTHLY_DATES:]
    if step.offset is not None and all(map(step.offset.is_on_offset, recent)):
        return _Continuation(step.offset, last)
    inferred = pd.DatetimeIndex(dates, freq="infer").freq if is_complete and len(dates) > 2 else None
    if inferred is not None and not isinstance(inferred, offsets.Day | offsets.BDay):
        return _Continuation(inferred, last)
    if step.months % 3 == 0 and len(dates) > 3 and dates.day_of_week.nunique() == 1:
        return _Continuation(offsets.Week(13 * step.months // 3), last)  # Fiscal quarters of 13 weeks.
    if drifts:
        return _Continuation(pd.DateOffset(months=step.months, day=last.day), last)

    shares = [np.mean([kind().is_on_offset(date) for date in recent]) for kind in _MONTH_ANCHORS]
    if max(shares) >= _SHARE_ON_ANCHOR:
        kind = _MONTH_ANCHORS[int(np.argmax(shares))]
        return _Continuation(kind(step.months), kind().rollforward(last.replace(day=1)))
    usual_day = int(np.bincount(recent.day).argmax())
    offset = pd.DateOffset(months=step.months, day=usual_day)
    return _Continuation(offset, last + pd.DateOffset(day=usual_day))


def _go_on_by_days(dates: pd.DatetimeIndex, step: Step, drifts: bool) -> _Continuation:
    """Return how sorted dates go on in any other step: weeks from their usual day, the rest from the last."""
    if step.unit == "W":
        last = dates[-1]
        usual_day = int(np.bincount(dates.day_of_week[-_RECENT_WEEKS:]).argmax())
        shift = 0 if drifts else usual_day - last.day_of_week
        return _Continuation(offsets.Day(7 * step.n), last + offsets.Day(shift))
    if step.unit == "B" and step.offset:
        return _Continuation(step.offset)
    return _Continuation(to_offset(f"{step.n}{step.unit}"))
