"""Give each row a period, whatever its label: a date, a duration, a count of periods, or none of these.

Labels that are not dates: counts of periods, durations, and those that say nothing of time.
"""

from __future__ import annotations

import re
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ..._typing import Array, Frequency
from .calendars import Calendar, Counts, Dates, Instants, Periods, Stamps, Years, in_local_zone, starts_of
from .fiscal import is_fiscal
from .frequency import Placement, Step, common_step, is_rows, label_unit, place_dates, read_freq
from .parsing import as_numbers, is_decimal, plain_labels, read_dates
from .problems import (
    DateError,
    UnevenDates,
    UnreadableDates,
    as_written,
    refuse_duplicates,
    refuse_missing,
    remedy,
)
from .spellings import YEAR, meanings, mentions_time, names_ids, names_time
from .text import looks_like_years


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


def place_rows_as_saved(labels: pd.Index, freq: Frequency | None, is_time: bool, periods: Array) -> Placement:
    """Keep the `periods` that a saved result gave its rows, even where the labels are now read otherwise."""
    order = np.argsort(periods, kind="stable")
    rows, ordered = order.argsort(), labels if (np.diff(periods) > 0).all() else labels[order]
    attempts = [
        partial(place_rows, ordered, freq, is_time=is_time, empty=np.ones(len(labels), bool)),
        partial(place_as_given, ordered, freq, is_time=is_time),
        *(partial(_in_unit, ordered, unit) for unit in ("Q", "M", "W", "D", "h", None)),
        partial(place_rows, ordered, "rows", is_time=is_time),
    ]
    for attempt in attempts:
        with suppress(ValueError):
            if np.array_equal((found := attempt()).periods[rows], periods):
                return Placement(
                    found.calendar, periods, None, None if found.notes is None else found.notes[rows]
                )
    return Placement(place_as_given(pd.RangeIndex(len(labels)), freq).calendar, periods)


def _in_unit(labels: pd.Index, unit: str | None) -> Placement:
    """Dates at their face value, without regard to working weeks or changes of clocks."""
    if not (readings := read_dates(labels, unit)):
        raise UnreadableDates("The labels are not dates.")
    return _labelled_by_years(_choose(readings, labels, Step(unit) if unit else None), labels)


def settle_dates(labels: pd.Index) -> pd.Index:
    """Replace text by dates, where the distinct labels allow it and are not fiscal. They may repeat."""
    if labels.dtype.kind in "iufmM" or isinstance(labels, pd.PeriodIndex):
        return labels
    distinct = labels.dropna().unique()
    readings = read_dates(distinct)
    if not readings or is_fiscal(distinct):
        return labels
    return _settled(readings, distinct).take(distinct.get_indexer(labels), fill_value=pd.NaT)


def _place(labels: pd.Index, freq: Frequency | None, is_time: bool) -> Placement:
    if is_rows(freq):
        return _in_date_order(labels, is_time)
    step, plain = None if freq is None else read_freq(freq), plain_labels(labels)
    per_year = step and step.per_year
    unit = label_unit(per_year) if step else None
    if is_time and plain.name is None and plain.dtype.kind in "iu" and plain.max() < 16000:
        return place_counts(plain, per_year)  # The numbers of the rows, which may happen to look like years.
    if not is_time and are_identifiers(plain):
        return place_as_given(plain, freq)
    readings = read_dates(plain, unit)
    if not readings and is_time and not isinstance(plain, pd.RangeIndex):
        readings = read_dates(plain.rename("date"), unit)
    if not readings:
        counts = as_counts(plain, is_time)
        return place_as_given(plain, freq) if counts is None else place_counts(counts, per_year)
    if (zoned := in_local_zone(readings[0])) is not None and len(readings) == 1:
        found = place_dates(zoned, plain, step)
        assert isinstance(found.calendar, Stamps)
        return replace(found, calendar=replace(found.calendar, is_local=True))
    return _labelled_by_years(_choose(readings, plain, step), labels)


def _in_date_order(labels: pd.Index, is_time: bool) -> Placement:
    """Equally spaced rows, sorted where the labels carry time."""
    try:
        labels = plain_labels(labels)
        readings = [] if not is_time and are_identifiers(labels) else read_dates(labels)
    except UnreadableDates:
        readings = []
    if not readings:
        counts = None if isinstance(labels, pd.MultiIndex) else as_counts(labels, is_time)
        if counts is not None and counts.dtype.kind in "iufm" and counts.is_unique and not counts.hasnans:
            return Placement(Calendar(), counts.argsort().argsort())
        return Placement(Calendar(), np.arange(len(labels))[:: -1 if years_fall(labels) else 1])
    in_order = [dates for dates in readings if dates.is_monotonic_increasing or dates.is_monotonic_decreasing]
    dates = _settled(in_order[:1] or readings, labels)
    stamps = starts_of(dates) if isinstance(dates, pd.PeriodIndex) else dates
    if not stamps.is_unique and (zoned := in_local_zone(stamps)) is not None:
        return Placement(Calendar(), zoned.argsort().argsort(), dates)
    refuse_duplicates(stamps, labels)
    return Placement(Instants(dates=stamps.sort_values()), stamps.argsort().argsort(), dates)


def _choose(readings: list[Dates], labels: pd.Index, step: Step | None) -> Placement:
    """A reading with no absent period wins; failing that, the only one with more rows than holes."""
    refuse_duplicates(readings[0], labels)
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
    first, second = (as_written(dates[row]) for dates in readings[:2])
    differ = len({one.calendar.per_year for one in placed}) > 1
    by_freq = "give a model their frequency as freq=, or " if differ else ""
    raise DateError(
        f"The dates are ambiguous: {as_written(labels[row])!r} may be {first} or {second}, and "
        f"{'both readings give' if regular else 'neither reading gives'} a regular calendar. To settle it, "
        f"{by_freq}{remedy('dates')}."
    )


def _settled(readings: list[Dates], labels: pd.Index) -> Dates:
    """The only reading, even if it is on no calendar, or else the chosen one."""
    return readings[0] if len(readings) == 1 else _choose(readings, labels, None).dates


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
        notes[row] |= isinstance(label, str) and not (meanings(label) or is_decimal(label))
    return notes


_HEXADECIMAL = re.compile(r"(?=.*[a-f])[0-9a-f-]{8,}", re.IGNORECASE)


def place_as_given(labels: pd.Index, freq: Frequency | None = None, *, is_time: bool = False) -> Placement:
    """Without reading dates: as counts of periods with `is_time`, and otherwise one row after another."""
    per_year = None if freq is None or is_rows(freq) else read_freq(freq).per_year
    if is_time:
        return place_counts(labels, per_year)
    rows = np.arange(len(labels))
    if isinstance(labels, pd.RangeIndex) and labels.step > 0:
        return Placement(Calendar(per_year, labels.start, labels.step), rows)
    ends_in_order = _are_whole(labels) and labels.is_monotonic_increasing
    return Placement(Calendar(per_year, int(labels[-1]) + 1 - len(labels) if ends_in_order else 0), rows)


def are_identifiers(labels: pd.Index) -> bool:
    """Whether whole numbers are not to be read as dates, although they might be.

    Years cannot be told from what `dropna` or `sample` leave of the numbers of rows, unless they run up or
    down by one. Under a name such as "id" they must do so for ten rows.
    """
    if labels.dtype.kind not in "iu":
        return False
    is_id = names_ids(labels.name)
    if looks_like_years(labels) and (labels.name is None or (is_id and len(labels) >= 10)):
        return set(np.diff(labels.to_numpy(dtype=float, na_value=np.nan))) not in ({1}, {-1})
    return is_id


def are_row_numbers(labels: pd.Index) -> bool:
    """Whether labels are what `dropna`, `sort_values` or `sample` leave of a default index, or are ids."""
    if labels.dtype.kind not in "iu" or labels.hasnans or not labels.is_unique:
        return False
    if labels.name is not None or len(labels) < 2:
        return names_ids(labels.name)
    steps = np.diff(np.sort(labels.to_numpy()))
    starts_early = 0 <= labels.min() < max(len(labels), 10 * steps.mean())
    is_sorted = labels.is_monotonic_increasing or labels.is_monotonic_decreasing
    return starts_early and (1 in steps or not is_sorted)


def as_counts(labels: pd.Index, is_time: bool) -> pd.Index | None:
    """The labels, if they measure time. Other numbers, such as those of the rows, say nothing of it."""
    if labels.dtype.kind == "m":
        return labels
    if not (is_time or names_time(labels.name)):
        return None
    numbers = as_numbers(labels)
    return numbers if is_time or (_are_whole(known := numbers.dropna()) and _are_dense(known)) else None


def place_counts(labels: pd.Index, per_year: float | None) -> Placement:
    if labels.dtype.kind != "m" and not _are_whole(labels.dropna()):
        raise UnreadableDates(
            f"time must name a column of dates or of whole numbers, but {labels.name!r} holds {labels[0]!r}. "
            f"Name another, or {remedy('dates')}."
        )
    refuse_missing(labels)
    refuse_duplicates(labels, labels)
    tick = pd.Timedelta(1, labels.unit).as_unit(labels.unit) if labels.dtype.kind == "m" else None
    numbers = labels.to_numpy(dtype=np.int64) if tick is None else labels.asi8
    origin, step = int(numbers.min()), common_step(numbers, labels, 0.25)
    if tick is not None and per_year is None:
        days = step * tick / pd.Timedelta(days=1)
        per_year = round(365.25 / days, 1) if days > 29 else (365 if days % 7 else 364) / days
    return Placement(Counts(per_year, origin, step, tick=tick), (numbers - origin) // step)


def years_fall(labels: pd.Index) -> bool:
    """Whether text that is not read as dates has a year in each label, and has the latest first."""
    found = [YEAR.search(as_written(label)) for label in labels] if labels.dtype.kind == "O" else [None]
    years = [int(each[0]) for each in found if each]
    return all(found) and years[0] > years[-1] and years == sorted(years, reverse=True)


def doubt_about(labels: pd.Index) -> str | None:
    """Why it may be wrong to take rows as consecutive under these labels, which were not read as time."""
    if isinstance(labels, pd.RangeIndex) and labels.step > 0:
        return None
    if not (labels := plain_labels(labels)).is_unique:
        if labels.dtype.kind == "O" and labels.nunique() == 1 and not mentions_time(str(labels[0])):
            return None  # The name of the series.
        first = labels[labels.duplicated().argmax()]
        return f"repeats the label {first}, as if several series were stacked in one (see fit_panel)"
    if labels.dtype.kind in "iuf":
        numbers = labels.to_numpy(dtype=float, na_value=np.nan)
    else:
        texts = list(map(str, labels.dropna()))
        if not _may_be_times(texts[:200], labels.name):
            return None
        # Labels that differ only in a number, such as "week 9", are as good as that number.
        parts = [part for text in texts if (part := re.fullmatch(r"(\D*?)(-?\d+)(\D*)", text))]
        if len(parts) < len(labels) or len({part.group(1, 3) for part in parts}) > 1:
            return f"has labels such as {labels[0]!r} that may be times but cannot be read"
        numbers = np.array([float(part[2]) for part in parts])
    steps = np.diff(numbers)
    if not (steps == steps[:1]).all():
        rounding = 1e-3 if (numbers % 1).any() else 0
        if (uneven := ~np.isclose(steps, np.median(steps), rtol=rounding, atol=0)).any():
            return f"is not evenly spaced at {labels[uneven.argmax() + 1]}"
    return "runs backwards" if (steps < 0).any() and not are_row_numbers(labels) else None


def _may_be_times(texts: list[str], name: Hashable) -> bool:
    if names_time(name):
        return True
    suspects = [text for text in texts if mentions_time(text) and not _HEXADECIMAL.fullmatch(text)]
    return 2 * len(suspects) > len(texts) and not (names_ids(name) or all(map(names_ids, suspects)))


def _are_dense(numbers: pd.Index) -> bool:
    """Counts have more rows than holes. Codes such as 9912, 0001 do not, and may not even sort by time."""
    steps = np.diff(np.sort(numbers.to_numpy(dtype=float)))
    steps = steps[steps > 0]
    return not len(steps) or steps.sum() <= 2 * (len(steps) + 1) * np.median(steps)


def _are_whole(labels: pd.Index) -> bool:
    if labels.dtype.kind not in "iuf" or labels.hasnans:
        return False
    numbers = labels.to_numpy(dtype=float)
    return bool((np.abs(numbers) < 2.0**62).all() and (numbers == numbers.round()).all())
