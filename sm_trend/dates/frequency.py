"""Find the regular calendar that some row labels lie on, and each row's period in it."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from pandas.tseries.frequencies import to_offset

from .._arrays import Array
from .._warnings import collect_warnings
from .calendars import Calendar, Periods, Stamps, Years
from .parsing import AS_ROWS, Dates, UnreadableDates, is_named_year, read_dates

_PER_YEAR = {"Y": 1, "Q": 4, "M": 12, "W": 52, "B": 260, "D": 365, "h": 8760, "min": 525_600, "s": 31_536_000}
_MONTH_UNITS = {1: "M", 3: "Q", 12: "Y"}


class UnevenDates(ValueError):
    """Dates that lie on no regular calendar."""


@dataclass(frozen=True, eq=False)
class Placement:
    """`dates` is None where the labels are not dates."""

    calendar: Calendar
    periods: Array
    dates: Dates | None = None

    @property
    def absent(self) -> int:
        return int(self.periods.max()) + 1 - len(self.periods)


def place_rows(labels: pd.Index, freq: Any = None, *, is_time: bool = False) -> Placement:
    """Put each row on a calendar. With `is_time`, labels must be dates or numbers that count periods."""
    if isinstance(freq, str) and freq == "rows":
        return _consecutive(labels)
    unit = None if freq is None else _read_freq(freq)
    readings = read_dates(labels) if is_named_year(labels) or not isinstance(labels, pd.RangeIndex) else []
    if not readings and is_time and not isinstance(labels, pd.RangeIndex):
        readings = read_dates(labels.rename("date"))
    if not readings:
        return _undated(labels, None if unit is None else _PER_YEAR[unit[0]] / unit[1], is_time)
    _refuse_duplicates(readings[0], labels)
    found = _choose(readings, labels, unit)
    if labels.dtype.kind in "iuf" and is_named_year(labels) and isinstance(found.calendar, Periods):
        return replace(found, calendar=Years(**vars(found.calendar), first=labels.min()))
    return found


def place_rows_as_saved(labels: pd.Index, freq: Any, is_time: bool, periods: Array) -> Placement:
    """Keep the `periods` that a saved result gave its rows, even where the labels are now read otherwise."""
    with suppress(ValueError), collect_warnings():
        placement = place_rows(labels, freq, is_time=is_time)
        if np.array_equal(placement.periods, periods):
            return placement
    return Placement(Calendar(), periods)


def settle_dates(labels: pd.Index) -> pd.Index:
    """Replace text by dates, where the distinct labels allow it. The labels may repeat."""
    distinct = labels.dropna().unique()
    if labels.dtype.kind in "iufM" or isinstance(labels, pd.PeriodIndex):
        return labels
    readings = read_dates(distinct)
    dates = (
        readings[0] if len(readings) == 1 else _choose(readings, distinct, None).dates if readings else None
    )
    return labels if dates is None else dates.take(distinct.get_indexer(labels), fill_value=pd.NaT)


def _consecutive(labels: pd.Index) -> Placement:
    """Equally spaced rows, in date order where the labels are dates."""
    try:
        readings = read_dates(labels)
    except UnreadableDates:
        readings = []
    if not readings:
        return Placement(Calendar(), np.arange(len(labels)))
    _refuse_duplicates(readings[0], labels)
    in_order = [dates for dates in readings if dates.is_monotonic_increasing or dates.is_monotonic_decreasing]
    dates = (
        in_order[0]
        if in_order
        else readings[0]
        if len(readings) == 1
        else _choose(readings, labels, None).dates
    )
    assert dates is not None
    stamps = dates.to_timestamp() if isinstance(dates, pd.PeriodIndex) else dates
    calendar = Stamps(dates=stamps.sort_values(), periods=np.arange(len(dates)))
    return Placement(calendar, stamps.argsort().argsort(), dates)


def _undated(labels: pd.Index, per_year: float | None, is_time: bool) -> Placement:
    rows = np.arange(len(labels))
    if isinstance(labels, pd.RangeIndex) and labels.step > 0:
        return Placement(Calendar(per_year, labels.start, labels.step), rows)
    whole = (
        labels.dtype.kind in "iuf" and not labels.hasnans and bool((labels.to_numpy(float) % 1 == 0).all())
    )
    if is_time and whole:
        _refuse_duplicates(labels, labels)
        numbers = labels.to_numpy(dtype=np.int64)
        step = _common_step(numbers, labels, 0.25)
        return Placement(Calendar(per_year, int(numbers.min()), step), (numbers - numbers.min()) // step)
    if is_time:
        raise UnreadableDates(
            f"time must name a column of dates or of whole numbers, but {labels.name!r} holds {labels[0]!r}. "
            'Convert it with pandas.to_datetime, or name it "year" if it holds decimal years.'
        )
    ends_in_order = whole and labels.is_monotonic_increasing
    return Placement(Calendar(per_year, int(labels[-1]) + 1 - len(labels) if ends_in_order else 0), rows)


def _refuse_duplicates(dates: pd.Index, labels: pd.Index) -> None:
    if not dates.is_unique:
        raise ValueError(
            f"The dates have duplicates, first {str(labels[dates.duplicated().argmax()])!r}. Keep one row a "
            "period, or use fit_panel if the rows belong to several series."
        )


def _choose(readings: list[Dates], labels: pd.Index, unit: tuple[str, int] | None) -> Placement:
    """A reading with no absent period wins; failing that, the only one with more rows than gaps."""
    if len(readings) == 1:
        return _place(readings[0], labels, unit)
    placed = []
    for dates in readings:
        try:
            placed.append(_place(dates, labels, unit))
        except UnevenDates:
            continue
    regular = [one for one in placed if not one.absent] or [one for one in placed if one.absent < len(labels)]
    if len(regular) == 1:
        return regular[0]
    row = int(np.argmax(readings[0].astype(str) != readings[1].astype(str)))
    first, second = (str(dates[row]).removesuffix(" 00:00:00") for dates in readings[:2])
    raise ValueError(
        f"The dates are ambiguous: {labels[row]!r} may be {first} or {second}, and "
        f"{'both readings give' if regular else 'neither reading gives'} a regular calendar. Convert them "
        "with pandas.to_datetime and its format= or dayfirst= argument."
    )


def _read_freq(freq: Any) -> tuple[str, int]:
    """A pandas alias of any version, as a unit of `_PER_YEAR` and a count."""
    found = re.fullmatch(
        r"(\d*)(?:[BC]?([YAQM])[SE]?|(W|B|D|h|H|min|T|s|S))(?:-\w+)?", str(getattr(freq, "freqstr", freq))
    )
    if not found or int(found[1] or 1) == 0:
        raise ValueError(
            f'freq must be "rows" or a pandas frequency such as "Y", "Q", "M", "W", "B" or "D", not {freq!r}.'
        )
    unit = found[2] or found[3]
    return {"A": "Y", "H": "h", "T": "min", "S": "s"}.get(unit, unit), int(found[1] or 1)


def _place(dates: Dates, labels: pd.Index, unit: tuple[str, int] | None) -> Placement:
    if isinstance(dates, pd.PeriodIndex):
        own = _read_freq(dates.freq) if re.match(r"\d*([YQMWDhs]|min)(-|$)", dates.freqstr) else None
        if own and unit in (None, own):
            origin = int(dates.asi8.min())
            calendar = Periods(_PER_YEAR[own[0]] / own[1], origin, own[1], dates.freq)
            return Placement(calendar, (dates.asi8 - origin) // own[1], dates)
        dates = dates.to_timestamp()
    if unit is None and dates.freq is not None and dates.freq.n > 0:
        return _with_own_freq(dates, labels)
    unit = unit or _guess_unit(dates.sort_values(), labels)
    return _on_grid(dates, labels, *unit)


def _with_own_freq(dates: pd.DatetimeIndex, labels: pd.Index) -> Placement:
    """An index that states its frequency is regular. A few of its dates show how many there are a year."""
    periods, head = np.arange(len(dates)), pd.DatetimeIndex(dates[:30], freq=None)
    try:
        calendar = _place(head, labels, None).calendar
    except UnevenDates:
        calendar = Stamps(
            round(len(dates) * pd.Timedelta(days=365.25) / (dates[-1] + dates.freq - dates[0])) or None
        )
    return Placement(replace(calendar, dates=dates, periods=periods, offset=dates.freq), periods, dates)  # type: ignore[call-arg]


def _ordinals(dates: pd.DatetimeIndex, unit: str) -> Array:
    if _PER_YEAR[unit] > 365:
        return dates.to_numpy("M8[ns]").astype(f"M8[{'m' if unit == 'min' else unit}]").astype(np.int64)
    days = dates.tz_localize(None).to_numpy().astype("M8[D]")
    if unit in "YQM":
        return days.astype("M8[M]").astype(np.int64) // (12 // _PER_YEAR[unit])
    if unit == "B":
        return np.busday_count(np.datetime64("1970-01-01"), days)
    return days.astype(np.int64) if unit == "D" else (days.astype(np.int64) + 3) // 7


def _guess_unit(dates: pd.DatetimeIndex, labels: pd.Index) -> tuple[str, int]:
    """The coarsest unit in which the sorted dates are distinct and keep their place."""
    months, days = _ordinals(dates, "M"), _ordinals(dates, "D")
    day = dates.day.to_numpy()
    if np.diff(months).all() and min(np.ptp(day), np.ptp(dates.days_in_month.to_numpy() - day)) <= 6:
        return "M", _common_step(months, dates, 0.25)
    if np.diff(days).all() and np.ptp((dates - dates.normalize()).to_numpy()) <= np.timedelta64(12, "h"):
        weeks = _ordinals(dates, "W")
        if np.diff(weeks).all() and np.mean(np.diff(days) == 7) >= 0.5 and (np.diff(days) % 7).any():
            return "W", 1  # A holiday has moved some observations within their week.
        if (
            dates.day_of_week.max() < 5
            and weeks[0] < weeks[-1]
            and np.median(np.diff(_ordinals(dates, "B"))) == 1
        ):
            return "B", 1
        return "D", _common_step(days, dates, 0.5)
    if dates.microsecond.any() or dates.nanosecond.any():
        raise _uneven(dates, 1)
    return "s", _common_step(_ordinals(dates, "s"), dates, 0.5)


def _common_step(ordinals: Array, labels: pd.Index, share: float) -> int:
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
        f"the data, name their frequency with freq=, or {AS_ROWS}."
    )


def _on_grid(dates: pd.DatetimeIndex, labels: pd.Index, unit: str, step: int) -> Placement:
    ordinals = _ordinals(dates, unit)
    periods, off_grid = np.divmod(ordinals - ordinals.min(), step)
    bad = (off_grid != 0) | pd.Index(periods).duplicated() | (unit == "B" and dates.day_of_week > 4)
    if bad.any():
        raise UnevenDates(
            f"The date {str(labels[int(bad.argmax())])!r} has no period of its own at freq={step}{unit}. "
            f"Resample the data, leave freq out, or {AS_ROWS}."
        )
    ordered, per_year, spans = dates.sort_values(), _PER_YEAR[unit] / step, None
    if unit in "YQM":
        months = step * 12 // _PER_YEAR[unit]
        offset: Any = (
            pd.offsets.MonthEnd(months) if ordered.is_month_end.all() else pd.DateOffset(months=months)
        )
        if months in _MONTH_UNITS:
            spans = Periods(per_year, int(_ordinals(ordered[:1], "M")[0]) // months, 1, _MONTH_UNITS[months])
    elif unit == "W" or (unit == "D" and step % 7 == 0):
        days = step * (7 if unit == "W" else 1)
        offset, per_year = pd.DateOffset(days=days), 52 * 7 / days
    else:
        offset = to_offset(f"{step}{unit}")
    if unit in "YQM" and len(dates) > 2 and periods.max() < len(dates):
        offset = pd.DatetimeIndex(ordered, freq="infer").freq or offset
    return Placement(
        Stamps(per_year, dates=ordered, periods=np.sort(periods), offset=offset, spans=spans), periods, dates
    )
