"""A frequency as so many of a unit, and dates as running counts of that unit.

Find the regular calendar that some dates lie on, each date's period in it, and how it goes on.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandas import offsets
from pandas.tseries.frequencies import to_offset

from ..._typing import Array, Frequency
from .calendars import LONGEST_CALENDAR, Calendar, Dates, Periods, Stamps, starts_of
from .problems import AS_ROWS, UnevenDates

PER_YEAR = {"Y": 1, "Q": 4, "M": 12, "W": 52, "B": 260, "D": 365, "h": 8760, "min": 525_600, "s": 31_536_000}
_ALIAS = re.compile(r"(\d*)(?:(C?B|C)?([YAQM])([SE])?|(W|B|C|D|h|H|min|T|s|S))(?:-\w+)?")
_OLD_ALIASES = {"A": "Y", "H": "h", "T": "min", "S": "s", "C": "B"}
_LABEL_UNITS: dict[float | None, str] = {1: "Y", 2: "H", 4: "Q", 12: "M", 52: "W"}
_MONDAY = np.datetime64("1969-12-29")


class Step(NamedTuple):
    """`n` times a unit of `PER_YEAR`. `offset` adds holidays and the like, or is all if `unit` is empty."""

    unit: str
    n: int = 1
    offset: pd.offsets.BaseOffset | None = None

    @property
    def months(self) -> int:
        """Its length in months, or 0 if it is not made of them."""
        return self.n * 12 // PER_YEAR[self.unit] if self.unit in ("Y", "Q", "M") else 0

    @property
    def per_year(self) -> float | None:
        if not self.unit:
            unit = "ns" if isinstance(self.offset, pd.offsets.Nano) else "us"
            dates = pd.date_range("2001-01-01", periods=49, freq=self.offset, unit=unit)
            return round(48 * pd.Timedelta(days=365.25) / (dates[-1] - dates[0])) or None
        if self.unit == "B":
            return 52 * sum(self.business_days.weekmask.tolist()) / self.n
        return (364 if self.unit == "D" and self.n % 7 == 0 else PER_YEAR[self.unit]) / self.n

    @property
    def business_days(self) -> np.busdaycalendar:
        return getattr(self.offset, "calendar", None) or np.busdaycalendar()

    def ordinals(self, dates: pd.DatetimeIndex) -> Array:
        """In the unit, from January 1970 or from the Monday before it."""
        if PER_YEAR[self.unit] > 365:
            instants = dates.asi8.astype(f"M8[{dates.unit}]")
            return (instants.astype(f"M8[{self.unit.removesuffix('in')}]") - _MONDAY).astype(np.int64)
        days = days_of(dates)
        if self.months:
            return days.astype("M8[M]").astype(np.int64) // (12 // PER_YEAR[self.unit])
        if self.unit == "B":
            before = days < _MONDAY  # Counted backwards, numpy leaves out the other end.
            return np.busday_count(_MONDAY - before, days - before, busdaycal=self.business_days)
        return (days - _MONDAY).astype(np.int64) // (7 if self.unit == "W" else 1)


def days_of(dates: pd.DatetimeIndex) -> Array:
    """By the wall clock."""
    return (dates.tz_localize(None) if dates.tz else dates).to_numpy().astype("M8[D]")


def periods_to(date: pd.DatetimeIndex, per_year: float, offset: pd.offsets.BaseOffset | None) -> int:
    """From January 1970, or from the Monday before it, with holidays."""
    if per_year < 100:
        return int((Step("M").ordinals(date)[0] + date[0].day / 32) / 12 * per_year // 1)
    if per_year < 365:
        return int(np.busday_count(_MONDAY, days_of(date)[0], Step("B", 1, offset).business_days.weekmask))
    return int(Step("s").ordinals(date)[0] * per_year // PER_YEAR["s"])


def is_rows(freq: Frequency | None) -> bool:
    return isinstance(freq, str) and freq == "rows"


def read_freq(freq: Frequency) -> Step:
    """A pandas offset, or its alias in any version."""
    offset = freq if isinstance(freq, pd.offsets.BaseOffset) else None
    found = _ALIAS.fullmatch(str(getattr(freq, "freqstr", freq)))
    if found and (count := int(found[1] or 1)):
        if offset is None and found[2]:
            offset = to_offset(f"{count}B{_OLD_ALIASES.get(found[3], found[3])}{found[4] or 'E'}")
        unit = found[3] or found[5]
        return Step(_OLD_ALIASES.get(unit, unit), count, offset)
    try:
        offset, start = to_offset(freq), pd.Timestamp("2001-01-01")
        if start + offset > start and offset.n > 0:
            return Step("", 1, offset)
    except (ValueError, TypeError):
        pass
    raise ValueError(
        f'freq must be "rows" or a pandas frequency such as "Y", "Q", "M", "W", "B" or "D", not {freq!r}.'
    )


def label_unit(per_year: float | None) -> str:
    """The unit, as `spellings` has it, of which there are so many in a year; days if there is none."""
    return _LABEL_UNITS.get(per_year, "D")


_SPANS = {1: "M", 3: "Q", 12: "Y"}
_MONTH_ANCHORS = (offsets.MonthEnd, offsets.MonthBegin, offsets.BMonthEnd, offsets.BMonthBegin)
_Onwards = tuple[offsets.BaseOffset, pd.Timestamp | None]  # The `offset` and the `anchor` of `Stamps`.


@dataclass(frozen=True, eq=False)
class Placement:
    """Row i is in ``periods[i]``. `dates` is None where the labels are not dates.

    `notes` marks the rows that have neither a date nor a value. They are put after all the others.
    """

    calendar: Calendar
    periods: Array
    dates: Dates | None = None
    notes: Array | None = None

    @property
    def absent(self) -> int:
        return int(self.periods.max()) + 1 - len(self.periods)


def place_dates(dates: Dates, labels: pd.Index, step: Step | None) -> Placement:
    """For distinct dates in any order. `labels` are how the caller wrote them."""
    if isinstance(dates, pd.PeriodIndex):
        own = read_freq(dates.freq) if re.match(r"\d*([YQMWDhs]|min)(-|$)", dates.freqstr) else None
        if own and (step is None or step[:2] == own[:2]):
            origin = int(dates.asi8.min())
            calendar = Periods(PER_YEAR[own.unit] / own.n, origin, own.n, dates.freq)
            return Placement(calendar, (dates.asi8 - origin) // own.n, dates)
        dates = starts_of(dates)
    if dates.freq is not None and (step is None or step.offset == dates.freq):
        order = slice(None, None, 1 if dates.freq.n > 0 else -1)
        found = _with_own_freq(dates[order])
        return Placement(found.calendar, found.periods[order], dates)
    step = step or _guess_step(_sorted(dates))
    return _on_grid(dates, labels, step) if step.unit else _on_offset(dates, labels, step)


def common_step(ordinals: Array, labels: pd.Index, share: float) -> int:
    """The step that divides all others, if at least `share` of the steps are that one."""
    order = np.argsort(ordinals)
    steps = np.diff(ordinals[order])
    step = int(np.gcd.reduce(steps)) or 1
    if len(steps) and np.mean(steps == step) < share:
        raise _uneven(labels[order], int(np.argmax(steps != np.median(steps))) + 1)
    return step


def _uneven(labels: pd.Index, row: int) -> UnevenDates:
    return UnevenDates(
        f"The dates fit no regular calendar; see the step from {labels[row - 1]} to {labels[row]}. Resample "
        f"the data, give a model their frequency as freq=, or {AS_ROWS}."
    )


def _off_the_grid(labels: pd.Index, bad: Array, step: Step) -> UnevenDates:
    return UnevenDates(
        f"The date {str(labels[int(bad.argmax())])!r} has no period of its own at freq="
        f"{f'{step.n}{step.unit}' if step.unit else step.offset}. Resample the data, leave freq out, or "
        f"{AS_ROWS}."
    )


def _with_own_freq(dates: pd.DatetimeIndex) -> Placement:
    """An index that states its frequency is regular. A few of its dates show how many there are a year."""
    head, step = pd.DatetimeIndex(dates[:30], freq=None), read_freq(dates.freq)
    try:
        found = _on_grid(head, head, step if step.unit == "B" else _guess_step(head))
        calendar = found.calendar if step.unit or not found.absent else None
    except UnevenDates:
        calendar = None
    per_year = calendar.per_year if calendar else step.per_year
    return _stamped(
        dates, np.arange(len(dates)), per_year, dates.freq, spans=getattr(calendar, "spans", None)
    )


def _on_offset(dates: pd.DatetimeIndex, labels: pd.Index, step: Step) -> Placement:
    """A frequency that is no multiple of a unit, such as twice a month."""
    first, last = dates.min(), dates.max()
    length = (last - first) / pd.Timedelta(days=365) * (step.per_year or 1)
    last = last if length < LONGEST_CALENDAR * len(dates) else first
    periods = pd.date_range(first, last, freq=step.offset).get_indexer(dates)
    if periods.min() < 0:
        raise _off_the_grid(labels, periods < 0, step)
    return _stamped(dates, periods, step.per_year, step.offset)


def _stamped(
    dates: pd.DatetimeIndex,
    periods: Array,
    per_year: float | None,
    offset: offsets.BaseOffset,
    anchor: pd.Timestamp | None = None,
    spans: Periods | None = None,
) -> Placement:
    ordered = _sorted(dates)
    if anchor is None:
        anchor = ordered[-1] if (per_year or 366) >= 366 else ordered[-1].tz_localize(None)
    in_order = np.sort(periods, kind="stable")
    calendar = Stamps(per_year, dates=ordered, periods=in_order, offset=offset, anchor=anchor, spans=spans)
    return Placement(calendar, periods, dates)


def _guess_step(dates: pd.DatetimeIndex) -> Step:
    """The coarsest unit in which the sorted dates are distinct and keep their place."""
    months, days, week = Step("M").ordinals(dates), Step("D").ordinals(dates), Step("W")
    if np.diff(months).all():
        day = dates.day.to_numpy()
        if np.ptp(day) <= 6 or np.ptp(dates.days_in_month.to_numpy() - day) <= 6:
            return Step("M", common_step(months, dates, 0.25))
    steps, wall = np.diff(days), dates.tz_localize(None).to_numpy()
    if not steps.all() or np.ptp(wall - days_of(dates)) > np.timedelta64(12, "h"):
        if dates.microsecond.any() or dates.nanosecond.any():
            raise _uneven(dates, 1)
        return Step("s", common_step(Step("s").ordinals(dates), dates, 0.5))
    if not (steps % 7).any():  # Fiscal periods are whole weeks.
        for count in (12, 6, 3, 1):
            if _count_steps(days, Step("M", count)) is not None:
                return Step("M", count)
    elif np.mean(steps == 7) >= 0.5 and (np.diff(days // 7).all() or _count_steps(days, week) is not None):
        return week  # A holiday has moved some observations by a day or so.
    business = _working_week(days)
    if business and np.median(np.diff(business.ordinals(dates))) == 1:
        return business
    return Step("D", common_step(days, dates, 0.5))


def _working_week(days: Array) -> Step | None:
    """Monday to Friday, or another week whose day or two of rest shows at least three times."""
    works = np.bincount(days % 7, minlength=7) > 0
    if not works[5:].any():
        return Step("B") if days[0] // 7 < days[-1] // 7 else None
    rest = np.flatnonzero(~works)
    if np.ptp(days) < 21 or not (len(rest) == 1 or (len(rest) == 2 and rest[1] - rest[0] in (1, 6))):
        return None
    return Step("B", 1, offsets.CustomBusinessDay(weekmask=works.astype(int).tolist()))


def _count_steps(days: Array, step: Step) -> Array | None:
    """Periods for sorted days that keep their distance but not their place, as quarters of 13 weeks do."""
    lengths = np.diff(days) / (step.months * 365.25 / 12 or 7 * step.n)
    whole = np.maximum(np.round(lengths), 1)
    if not len(whole) or np.abs(lengths - whole).max() > 0.31 or abs(lengths.sum() / whole.sum() - 1) > 0.05:
        return None
    return np.append(0, whole.cumsum()).astype(np.int64) if np.mean(whole == 1) >= 0.5 else None


def _on_grid(dates: pd.DatetimeIndex, labels: pd.Index, step: Step) -> Placement:
    ordinals = step.ordinals(dates)
    periods, off_grid = np.divmod(ordinals - ordinals.min(), step.n)
    bad = (off_grid != 0) | pd.Index(periods).duplicated()
    if step.unit == "B":
        bad |= ~np.is_busday(days_of(dates), busdaycal=step.business_days)
    wall, drifts = _sorted(dates.tz_localize(None) if dates.tz else dates), False
    if (step.months or step.unit == "W") and (bad.any() or periods.max() >= len(dates)):
        counted = _count_steps(Step("D").ordinals(wall), step)
        if counted is not None and (bad.any() or counted[-1] < periods.max()):
            periods, drifts = counted[dates.argsort().argsort()], True
    if bad.any() and not drifts:
        raise _off_the_grid(labels, bad, step)
    if not step.months:
        return _stamped(dates, periods, step.per_year, *_go_on_by_days(wall, step, drifts))
    spans = None
    if step.months in _SPANS and not drifts:
        spans = Periods(step.per_year, int(ordinals.min()) // step.n, 1, _SPANS[step.months])
    offset, anchor = _go_on_by_months(wall, step, drifts, is_complete=periods.max() < len(dates))
    return _stamped(dates, periods, step.per_year, offset, anchor, spans)


def _go_on_by_months(dates: pd.DatetimeIndex, step: Step, drifts: bool, is_complete: bool) -> _Onwards:
    """After sorted dates without a zone, which may drift against the calendar, or lack periods."""
    last, recent = dates[-1], dates[-48:]
    if step.offset is not None and all(map(step.offset.is_on_offset, recent)):
        return step.offset, last
    inferred = pd.DatetimeIndex(dates, freq="infer").freq if is_complete and len(dates) > 2 else None
    if inferred is not None and not isinstance(inferred, offsets.Day | offsets.BDay):
        return inferred, last
    if step.months % 3 == 0 and len(dates) > 3 and dates.day_of_week.nunique() == 1:
        return offsets.Week(13 * step.months // 3), last
    if drifts:
        return pd.DateOffset(months=step.months, day=last.day), last
    # Holidays move a few of the first or last working days of a month.
    shares = [np.mean([kind().is_on_offset(date) for date in recent]) for kind in _MONTH_ANCHORS]
    if max(shares) >= 0.75:
        kind = _MONTH_ANCHORS[int(np.argmax(shares))]
        return kind(step.months), kind().rollforward(last.replace(day=1))
    day = int(np.bincount(recent.day).argmax())
    return pd.DateOffset(months=step.months, day=day), last + pd.DateOffset(day=day)


def _go_on_by_days(dates: pd.DatetimeIndex, step: Step, drifts: bool) -> _Onwards:
    """Weeks go on from their usual day, and the rest from the last date itself."""
    if step.unit == "W":
        last, usual = dates[-1], int(np.bincount(dates.day_of_week[-9:]).argmax())
        return offsets.Day(7 * step.n), last + offsets.Day(0 if drifts else usual - last.day_of_week)
    return step.offset if step.unit == "B" and step.offset else to_offset(f"{step.n}{step.unit}"), None


def _sorted(dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
    is_sorted = dates.freq.n > 0 if dates.freq else dates.is_monotonic_increasing
    return dates if is_sorted else dates.sort_values()
