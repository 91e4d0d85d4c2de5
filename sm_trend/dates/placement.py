"""Give each row a period, whatever its label: a date, a duration, a count of periods, or none of these."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from .._arrays import Array
from .._typing import Frequency
from .calendars import Calendar, Dates, Instants, Periods, Stamps, Years, starts_of
from .clocks import in_local_zone
from .fiscal import is_fiscal
from .frequency import Placement, place_dates
from .parsing import is_decimal, plain_labels, read_dates
from .problems import DateError, UnevenDates, UnreadableDates, as_written, refuse_duplicates, remedy
from .spellings import meanings
from .undated import are_identifiers, as_counts, place_as_given, place_counts, years_fall
from .units import Step, is_rows, label_unit, read_freq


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
