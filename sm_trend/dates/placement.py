"""Give each row a period, whatever its label: a date, a duration, a count of periods, or none of these."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from .._arrays import Array
from .._typing import Frequency
from .calendars import Calendar, Counts, Dates, Instants, Periods, Stamps, Years, starts_of
from .clocks import in_local_zone
from .frequency import Placement, common_step, place_dates
from .parsing import as_numbers, plain_labels, read_dates, refuse_missing
from .problems import DateError, UnevenDates, UnreadableDates, remedy
from .spellings import meanings, mentions_time
from .units import Step, label_unit, read_freq
from .words import names_time


def place_rows(
    labels: pd.Index, freq: Frequency | None = None, *, is_time: bool = False, empty: Array | None = None
) -> Placement:
    """Put each row on a calendar, or raise a `DateError`.

    With `is_time`, the labels must be dates, durations or numbers that count periods. Rows that are marked
    as `empty` of values need no date.
    """
    try:
        return _place(labels, freq, is_time)
    except DateError:
        notes = None if empty is None else _notes(labels, empty)
        if notes is None or not notes.any() or notes.all():
            raise
    found = _place(labels[~notes], freq, is_time)
    periods = found.periods.max() + notes.cumsum()
    periods[~notes] = found.periods
    return replace(found, periods=periods, notes=notes)


def place_as_given(labels: pd.Index, freq: Frequency | None = None, *, is_time: bool = False) -> Placement:
    """Without reading dates: as counts of periods with `is_time`, and otherwise one row after another."""
    per_year = None if freq is None or is_rows(freq) else read_freq(freq).per_year
    if is_time:
        return _counted(labels, per_year)
    rows = np.arange(len(labels))
    if isinstance(labels, pd.RangeIndex) and labels.step > 0:
        return Placement(Calendar(per_year, labels.start, labels.step), rows)
    ends_in_order = _are_whole(labels) and labels.is_monotonic_increasing
    return Placement(Calendar(per_year, int(labels[-1]) + 1 - len(labels) if ends_in_order else 0), rows)


def place_rows_as_saved(labels: pd.Index, freq: Frequency | None, is_time: bool, periods: Array) -> Placement:
    """Keep the `periods` that a saved result gave its rows, even where the labels are now read otherwise."""
    anywhere = np.ones(len(labels), bool)
    attempts: list[Callable[[], Placement]] = [
        partial(place_rows, labels, freq, is_time=is_time, empty=anywhere),
        partial(place_as_given, labels, freq, is_time=is_time),
        *(partial(_in_unit, labels, unit) for unit in ("Q", "M", "W", "D", "h", None)),
        partial(place_rows, labels, "rows", is_time=is_time),
    ]
    for attempt in attempts:
        with suppress(ValueError):
            if np.array_equal((found := attempt()).periods, periods):
                return found
    return Placement(place_as_given(pd.RangeIndex(len(labels)), freq).calendar, np.asarray(periods))


def _in_unit(labels: pd.Index, unit: str | None) -> Placement:
    """Dates at their face value, without regard to working weeks or changes of clocks."""
    if not (readings := read_dates(labels, unit)):
        raise UnreadableDates("The labels are not dates.")
    return _labelled_by_years(_choose(readings, labels, Step(unit) if unit else None), labels)


def settle_dates(labels: pd.Index) -> pd.Index:
    """Replace text by dates, where the distinct labels allow it. The labels may repeat."""
    if labels.dtype.kind in "iufmM" or isinstance(labels, pd.PeriodIndex):
        return labels
    distinct = labels.dropna().unique()
    readings = read_dates(distinct)
    if not readings:
        return labels
    dates = readings[0] if len(readings) == 1 else _choose(readings, distinct, None).dates
    assert dates is not None
    return dates.take(distinct.get_indexer(labels), fill_value=pd.NaT)


def doubt_about(labels: pd.Index) -> str | None:
    """Why it may be wrong to take rows as consecutive under these labels, which were not read as time."""
    if isinstance(labels, pd.RangeIndex) and labels.step > 0:
        return None
    labels = plain_labels(labels)
    if labels.dtype.kind in "iuf":
        numbers = labels.to_numpy(dtype=float, na_value=np.nan)
    else:
        texts = list(map(str, labels.dropna()))
        if not names_time(labels.name) and 2 * sum(map(mentions_time, texts[:200])) <= len(texts[:200]):
            return None
        # Labels that differ only in a number, such as "week 9", are as good as that number.
        parts = [re.fullmatch(r"(\D*?)(-?\d+)(\D*)", text) for text in texts]
        if labels.hasnans or not all(parts) or len({part.group(1, 3) for part in parts if part}) > 1:
            return f"has labels such as {texts[0]!r} that may be times but cannot be read"
        numbers = np.array([float(part[2]) for part in parts if part])
    steps = np.diff(numbers)
    uneven = ~np.isclose(steps, np.median(steps), rtol=1e-3, atol=0) if len(steps) else steps
    if not labels.is_unique:
        return (
            f"repeats the label {labels[labels.duplicated().argmax()]}, as stacked series (see fit_panel) do"
        )
    if uneven.any():
        return f"is not evenly spaced at {labels[uneven.argmax() + 1]}"
    return "runs backwards" if (steps < 0).any() else None


def is_rows(freq: Frequency | None) -> bool:
    return isinstance(freq, str) and freq == "rows"


def _are_whole(labels: pd.Index) -> bool:
    if labels.dtype.kind not in "iuf" or labels.hasnans:
        return False
    numbers = labels.to_numpy(dtype=float)
    return bool((np.abs(numbers) < 2.0**62).all() and not (numbers % 1).any())


def _place(labels: pd.Index, freq: Frequency | None, is_time: bool) -> Placement:
    if is_rows(freq):
        return _in_date_order(labels, is_time)
    step, plain = None if freq is None else read_freq(freq), plain_labels(labels)
    per_year = step and step.per_year
    unit = (label_unit(per_year) or "D") if step else None
    if is_time and plain.name is None and plain.dtype.kind in "iu" and plain.max() < 16000:
        return _counted(plain, per_year)  # The numbers of the rows, which may happen to look like years.
    readings = read_dates(plain, unit)
    if not readings and is_time and not isinstance(plain, pd.RangeIndex):
        readings = read_dates(plain.rename("date"), unit)
    if not readings:
        counts = _counts(plain, is_time)
        return place_as_given(plain, freq) if counts is None else _counted(counts, per_year)
    if (zoned := in_local_zone(readings[0])) is not None and len(readings) == 1:
        found = place_dates(zoned, plain, step)
        assert isinstance(found.calendar, Stamps)
        return replace(found, calendar=replace(found.calendar, is_local=True))
    return _labelled_by_years(_choose(readings, plain, step), labels)


def _counts(labels: pd.Index, is_time: bool) -> pd.Index | None:
    """The labels, if they measure time. Other numbers, such as those of the rows, say nothing of it."""
    if labels.dtype.kind == "m":
        return labels
    if not (is_time or names_time(labels.name)):
        return None
    numbers = as_numbers(labels)
    return numbers if is_time or _are_whole(numbers.dropna()) else None


def _counted(labels: pd.Index, per_year: float | None) -> Placement:
    if labels.dtype.kind != "m" and not _are_whole(labels.dropna()):
        raise UnreadableDates(
            f"time must name a column of dates or of whole numbers, but {labels.name!r} holds {labels[0]!r}. "
            f"Name another, or {remedy('dates')}."
        )
    refuse_missing(labels)
    _refuse_duplicates(labels, labels)
    tick = pd.Timedelta(1, labels.unit).as_unit(labels.unit) if labels.dtype.kind == "m" else None
    numbers = labels.to_numpy(dtype=np.int64) if tick is None else labels.asi8
    origin, step = int(numbers.min()), common_step(numbers, labels, 0.25)
    if tick is not None and per_year is None:
        days = step * tick / pd.Timedelta(days=1)
        per_year = round(365.25 / days, 1) if days > 29 else (365 if days % 7 else 364) / days
    return Placement(Counts(per_year, origin, step, tick=tick), (numbers - origin) // step)


def _in_date_order(labels: pd.Index, is_time: bool) -> Placement:
    """Equally spaced rows, sorted where the labels carry time."""
    try:
        labels = plain_labels(labels)
        readings = read_dates(labels)
    except UnreadableDates:
        readings = []
    if not readings:
        counts = None if isinstance(labels, pd.MultiIndex) else _counts(labels, is_time)
        if counts is None or counts.dtype.kind not in "iufm" or counts.hasnans or not counts.is_unique:
            return Placement(Calendar(), np.arange(len(labels)))
        return Placement(Calendar(), counts.argsort().argsort())
    in_order = [dates for dates in readings if dates.is_monotonic_increasing or dates.is_monotonic_decreasing]
    dates = (
        (in_order or readings)[0] if in_order or len(readings) == 1 else _choose(readings, labels, None).dates
    )
    stamps = starts_of(dates) if isinstance(dates, pd.PeriodIndex) else dates
    if not stamps.is_unique and (zoned := in_local_zone(stamps)) is not None:
        return Placement(Calendar(), zoned.argsort().argsort(), dates)
    _refuse_duplicates(stamps, labels)
    return Placement(Instants(dates=stamps.sort_values()), stamps.argsort().argsort(), dates)


def _refuse_duplicates(times: pd.Index, labels: pd.Index) -> None:
    if not times.is_unique:
        raise DateError(
            f"The dates have duplicates, first {str(labels[times.duplicated().argmax()])!r}. Keep one row a "
            "period, or use fit_panel if the rows belong to several series. If another column holds the "
            "quarter or month, give the two together as the time."
        )


def _choose(readings: list[Dates], labels: pd.Index, step: Step | None) -> Placement:
    """A reading with no absent period wins; failing that, the only one with more rows than gaps."""
    _refuse_duplicates(readings[0], labels)
    if len(readings) == 1:
        return place_dates(readings[0], labels, step)
    placed = []
    for dates in readings:
        with suppress(UnevenDates):
            placed.append(place_dates(dates, labels, step))
    regular = [one for one in placed if not one.absent] or [one for one in placed if one.absent < len(labels)]
    if len(regular) == 1:
        return regular[0]
    row = int(np.argmax(readings[0].astype(str) != readings[1].astype(str)))
    first, second = (str(dates[row]).removesuffix(" 00:00:00") for dates in readings[:2])
    raise DateError(
        f"The dates are ambiguous: {labels[row]!r} may be {first} or {second}, and "
        f"{'both readings give' if regular else 'neither reading gives'} a regular calendar. Name their "
        f"frequency with freq=, or {remedy('dates')}."
    )


def _labelled_by_years(found: Placement, labels: pd.Index) -> Placement:
    """Let forecasts go on in whole or decimal years, if that is what the labels are."""
    calendar = found.calendar
    if labels.dtype.kind not in "iuf" or not isinstance(calendar, Periods):
        return found
    years = Years(**vars(calendar), first=labels.min(), name=labels.name)
    misfit = labels.to_numpy(dtype=float) - years.first - found.periods / (calendar.per_year or 1)
    return replace(found, calendar=years) if np.abs(misfit).max() < 0.011 else found


def _notes(labels: pd.Index, empty: Array) -> Array:
    """Blank rows, titles and footnotes: rows without values whose label is missing or is no date."""
    if isinstance(labels, pd.MultiIndex):
        return empty & labels.to_frame().isna().any(axis=1).to_numpy()
    notes = empty & labels.isna()
    for row in np.flatnonzero(empty) if labels.dtype.kind == "O" else ():
        label = labels[row]
        notes[row] |= isinstance(label, str) and not (meanings(label) or label.strip()[:1].isdigit())
    return notes
