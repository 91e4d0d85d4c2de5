"""Give each row a period, whatever its label: a date, a duration, a count of periods, or none of these.

`place_rows` is the way in. It chooses among the readings of dates, and falls back on counts and then on the
order of the rows. `doubt_about` says when that last resort may be wrong.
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
from .calendars import (
    DAYS_PER_YEAR,
    LARGEST_COUNT,
    Calendar,
    Counts,
    Dates,
    Instants,
    Periods,
    Stamps,
    Years,
    as_stamps,
    in_local_zone,
    ranks,
)
from .fiscal import is_fiscal
from .frequency import (
    DAYS_IN_52_WEEKS,
    LEAST_SHARE_OF_COUNTS,
    PER_YEAR,
    Placement,
    Step,
    common_step,
    is_rows,
    label_unit,
    place_dates,
    read_freq,
)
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
from .spellings import LEAST_QUARTER_CODE, YEAR, meanings, mentions_time, names_ids, names_time
from .text import looks_like_years

_MOST_YEAR_ERROR = 0.011  # Two decimal years that are rounded to two places are off by 0.01 between them.
_MOST_STEP_ERROR = 1e-3  # Relative. Steps between decimal labels that agree so far are taken as equal.
_FEWEST_YEARS_AS_IDS = 10  # Under a name such as "id", a shorter run of years may be chance.
_MOST_STEPS_DROPPED = 10  # What is left of a default index starts within so many of its mean steps of 0.
_DAYS_BELOW_A_MONTH = 29  # A longer duration stands for months, and its number a year is rounded.
_LABELS_TRIED = 200  # The first labels show whether a text may be time.
_HEXADECIMAL = re.compile(r"(?=.*[a-f])[0-9a-f-]{8,}", re.IGNORECASE)  # A hash or a UUID.
_NUMBERED = re.compile(r"(?P<before>\D*?)(?P<number>-?\d+)(?P<after>\D*)")  # Such as "week 9".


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
        notes = None if empty is None else _find_notes(labels, empty)
        if notes is None or not notes.any() or notes.all():
            raise
    dated = _place(labels[~notes], freq, is_time)
    periods = dated.periods.max() + notes.cumsum()  # The notes follow the last dated row.
    periods[~notes] = dated.periods
    return replace(dated, periods=periods, notes=notes)


def place_rows_as_saved(labels: pd.Index, freq: Frequency | None, is_time: bool, periods: Array) -> Placement:
    """Find a calendar on which the rows keep their saved `periods`, even if the labels now read otherwise."""
    order = np.argsort(periods, kind="stable")
    unsort = order.argsort()
    ordered = labels if (np.diff(periods) > 0).all() else labels[order]
    attempts = [
        partial(place_rows, ordered, freq, is_time=is_time, empty=np.ones(len(labels), bool)),
        partial(place_as_given, ordered, freq, is_time=is_time),
        *(partial(_at_face_value, ordered, unit) for unit in ("Q", "M", "W", "D", "h", None)),
        partial(place_rows, ordered, "rows", is_time=is_time),
    ]
    for attempt in attempts:
        with suppress(ValueError):
            found = attempt()
            if np.array_equal(found.periods[unsort], periods):
                notes = None if found.notes is None else found.notes[unsort]
                return Placement(found.calendar, periods, notes=notes)
    undated = place_as_given(pd.RangeIndex(len(labels)), freq)
    return Placement(undated.calendar, periods)


def place_as_given(labels: pd.Index, freq: Frequency | None = None, *, is_time: bool = False) -> Placement:
    """Place rows without reading dates: as counts of periods with `is_time`, and else one after another."""
    per_year = None if freq is None or is_rows(freq) else read_freq(freq).per_year
    if is_time:
        return _place_counts(labels, per_year)
    if isinstance(labels, pd.RangeIndex) and labels.step > 0:
        calendar = Calendar(per_year, labels.start, labels.step)
    elif _are_whole(labels) and labels.is_monotonic_increasing:
        calendar = Calendar(per_year, int(labels[-1]) + 1 - len(labels))  # Forecasts count on from the last.
    else:
        calendar = Calendar(per_year)
    return Placement(calendar, np.arange(len(labels)))


def settle_dates(labels: pd.Index) -> pd.Index:
    """Return text as dates, if the distinct labels allow it and are not fiscal. The labels may repeat."""
    if labels.dtype.kind in "iufmM" or isinstance(labels, pd.PeriodIndex):
        return labels
    distinct = labels.dropna().unique()
    readings = read_dates(distinct)
    if not readings or is_fiscal(distinct):
        return labels
    return _one_reading(readings, distinct).take(distinct.get_indexer(labels), fill_value=pd.NaT)


def _place(labels: pd.Index, freq: Frequency | None, is_time: bool) -> Placement:
    """Do the work of `place_rows` for labels that have no notes among them."""
    if is_rows(freq):
        return _in_date_order(labels, is_time)
    step = None if freq is None else read_freq(freq)
    plain = plain_labels(labels)
    per_year = step.per_year if step else None
    unit = label_unit(per_year) if step else None

    if is_time and plain.name is None and plain.dtype.kind in "iu" and plain.max() < LEAST_QUARTER_CODE:
        return _place_counts(plain, per_year)  # The numbers of the rows, which may happen to look like years.
    if not is_time and _are_identifiers(plain):
        return place_as_given(plain, freq)

    readings = read_dates(plain, unit)
    if not readings and is_time and not isinstance(plain, pd.RangeIndex):
        readings = read_dates(plain.rename("date"), unit)  # The caller has said as much as this name would.
    if not readings:
        counts = _as_counts(plain, is_time)
        return place_as_given(plain, freq) if counts is None else _place_counts(counts, per_year)

    if len(readings) == 1 and (zoned := in_local_zone(readings[0])) is not None:
        found = place_dates(zoned, plain, step)
        assert isinstance(found.calendar, Stamps)
        return replace(found, calendar=replace(found.calendar, is_local=True))
    return _labelled_by_years(_choose(readings, plain, step), labels)


def _find_notes(labels: pd.Index, empty: Array) -> Array:
    """Return a mask of blank rows, titles and footnotes: `empty` rows whose label is missing or no date."""
    if isinstance(labels, pd.MultiIndex):
        return empty & labels.to_frame().isna().any(axis=1).to_numpy()
    notes = empty & labels.isna()
    if labels.dtype.kind == "O":
        for row in np.flatnonzero(empty):
            label = labels[row]
            notes[row] |= isinstance(label, str) and not (meanings(label) or is_decimal(label))
    return notes


# Labels that are dates


def _choose(readings: list[Dates], labels: pd.Index, step: Step | None) -> Placement:
    """Place the one reading that has no absent period, or else the one that has more rows than holes."""
    refuse_duplicates(readings[0], labels)
    if len(readings) == 1:
        return place_dates(readings[0], labels, step)
    placed = []
    for dates in readings:
        with suppress(UnevenDates):
            placed.append(place_dates(dates, labels, step))
    complete = [each for each in placed if not each.absent]
    regular = complete or [each for each in placed if each.absent < len(labels)]
    if len(regular) == 1:
        return regular[0]

    first, second = readings[:2]
    row = int(np.argmax(first.astype(str) != second.astype(str)))
    outcome = "both readings give" if regular else "neither reading gives"
    frequencies = {each.calendar.per_year for each in placed}
    by_freq = "give a model their frequency as freq=, or " if len(frequencies) > 1 else ""
    raise DateError(
        f"The dates are ambiguous: {as_written(labels[row])!r} may be {as_written(first[row])} or "
        f"{as_written(second[row])}, and {outcome} a regular calendar. To settle it, "
        f"{by_freq}{remedy('dates')}."
    )


def _one_reading(readings: list[Dates], labels: pd.Index) -> Dates:
    """Return the only reading, even if it is on no calendar, or else the one that `_choose` places."""
    return readings[0] if len(readings) == 1 else _choose(readings, labels, None).dates


def _at_face_value(labels: pd.Index, unit: str | None) -> Placement:
    """Place dates in a unit, without regard to working weeks or changes of clocks."""
    readings = read_dates(labels, unit)
    if not readings:
        raise UnreadableDates("The labels are not dates.")
    step = Step(unit) if unit else None
    return _labelled_by_years(_choose(readings, labels, step), labels)


def _labelled_by_years(found: Placement, labels: pd.Index) -> Placement:
    """Return the placement with a calendar that goes on in whole or decimal years, if the labels are such."""
    calendar = found.calendar
    if labels.dtype.kind not in "iuf" or not isinstance(calendar, Periods):
        return found
    years = Years(**vars(calendar), first=labels.min(), name=labels.name)
    errors = labels.to_numpy(dtype=float) - years.first - found.periods / (calendar.per_year or 1)
    return replace(found, calendar=years) if np.abs(errors).max() < _MOST_YEAR_ERROR else found


def _in_date_order(labels: pd.Index, is_time: bool) -> Placement:
    """Place the rows for ``freq="rows"``: equally spaced, and sorted where the labels carry time."""
    try:
        labels = plain_labels(labels)
        readings = [] if not is_time and _are_identifiers(labels) else read_dates(labels)
    except UnreadableDates:
        readings = []
    if not readings:
        return Placement(Calendar(), _undated_order(labels, is_time))

    in_order = [dates for dates in readings if _is_sorted(dates)]
    dates = in_order[0] if in_order else _one_reading(readings, labels)
    stamps = as_stamps(dates)
    if not stamps.is_unique and (zoned := in_local_zone(stamps)) is not None:
        return Placement(Calendar(), ranks(zoned), dates)
    refuse_duplicates(stamps, labels)
    return Placement(Instants(dates=stamps.sort_values()), ranks(stamps), dates)


def _undated_order(labels: pd.Index, is_time: bool) -> Array:
    """Return each row's place in time: by its count if it has one, or else by the years in the text."""
    counts = None if isinstance(labels, pd.MultiIndex) else _as_counts(labels, is_time)
    if counts is not None and counts.dtype.kind in "iufm" and counts.is_unique and not counts.hasnans:
        return ranks(counts)
    rows = np.arange(len(labels))
    return rows[::-1] if years_fall(labels) else rows


def _is_sorted(labels: pd.Index) -> bool:
    return labels.is_monotonic_increasing or labels.is_monotonic_decreasing


# Labels that count periods


def _as_counts(labels: pd.Index, is_time: bool) -> pd.Index | None:
    """Return the labels as numbers or durations if they measure time, and None for others such as ids."""
    if labels.dtype.kind == "m":
        return labels
    if is_time:
        return as_numbers(labels)
    if not names_time(labels.name):
        return None
    numbers = as_numbers(labels)
    present = numbers.dropna()
    return numbers if _are_whole(present) and _are_dense(present) else None


def _place_counts(labels: pd.Index, per_year: float | None) -> Placement:
    """Place whole numbers or durations in their common step. Durations show `per_year` if it is None."""
    are_durations = labels.dtype.kind == "m"
    if not are_durations and not _are_whole(labels.dropna()):
        raise UnreadableDates(
            f"time must name a column of dates or of whole numbers, but {labels.name!r} holds {labels[0]!r}. "
            f"Name another, or {remedy('dates')}."
        )
    refuse_missing(labels)
    refuse_duplicates(labels, labels)
    tick = pd.Timedelta(1, labels.unit).as_unit(labels.unit) if are_durations else None
    counts = labels.asi8 if are_durations else labels.to_numpy(dtype=np.int64)
    origin = int(counts.min())
    step = common_step(counts, labels, LEAST_SHARE_OF_COUNTS)
    if tick is not None and per_year is None:
        per_year = _steps_per_year(step * tick / pd.Timedelta(days=1))
    return Placement(Counts(per_year, origin, step, tick=tick), (counts - origin) // step)


def _steps_per_year(days: float) -> float:
    """Return how many steps of so many days make a year."""
    if days > _DAYS_BELOW_A_MONTH:
        return round(DAYS_PER_YEAR / days, 1)
    return (DAYS_IN_52_WEEKS if days % 7 == 0 else PER_YEAR["D"]) / days


def _are_dense(numbers: pd.Index) -> bool:
    """Return whether numbers have more rows than holes. Codes such as 9912, 0001 do not, and sort wrongly."""
    steps = np.diff(np.sort(numbers.to_numpy(dtype=float)))
    steps = steps[steps > 0]
    n_distinct = len(steps) + 1
    return not len(steps) or steps.sum() <= 2 * n_distinct * np.median(steps)


def _are_whole(labels: pd.Index) -> bool:
    if labels.dtype.kind not in "iuf" or labels.hasnans:
        return False
    numbers = labels.to_numpy(dtype=float)
    return bool((np.abs(numbers) < LARGEST_COUNT).all() and (numbers == numbers.round()).all())


# Labels that are not read as time


def are_row_numbers(labels: pd.Index) -> bool:
    """Return whether labels are ids, or what `dropna`, `sort_values` or `sample` leave of a default index."""
    if labels.dtype.kind not in "iu" or labels.hasnans or not labels.is_unique:
        return False
    if labels.name is not None or len(labels) < 2:
        return names_ids(labels.name)
    steps = np.diff(np.sort(labels.to_numpy()))
    starts_early = 0 <= labels.min() < max(len(labels), _MOST_STEPS_DROPPED * steps.mean())
    return starts_early and (1 in steps or not _is_sorted(labels))


def years_fall(labels: pd.Index) -> bool:
    """Return whether text that is not read as dates has a year in each label, and has the latest first."""
    if labels.dtype.kind != "O":
        return False
    matches = [YEAR.search(as_written(label)) for label in labels]
    years = [int(match[0]) for match in matches if match]
    return all(matches) and years[0] > years[-1] and years == sorted(years, reverse=True)


def doubt_about(labels: pd.Index) -> str | None:
    """Return why it may be wrong to take the rows under these labels as consecutive, or None.

    The labels were not read as time. The reason completes a sentence that begins "The index".
    """
    if isinstance(labels, pd.RangeIndex) and labels.step > 0:
        return None
    labels = plain_labels(labels)
    if not labels.is_unique:
        if labels.dtype.kind == "O" and labels.nunique() == 1 and not mentions_time(str(labels[0])):
            return None  # The name of the series.
        repeated = labels[labels.duplicated().argmax()]
        return f"repeats the label {repeated}, as if several series were stacked in one (see fit_panel)"
    if labels.dtype.kind in "iuf":
        return _doubt_about_steps(labels.to_numpy(dtype=float, na_value=np.nan), labels)

    texts = list(map(str, labels.dropna()))
    if not _may_be_times(texts[:_LABELS_TRIED], labels.name):
        return None
    # Labels that differ only in a number, such as "week 9", are as good as that number.
    matches = [match for text in texts if (match := _NUMBERED.fullmatch(text))]
    wordings = {match.group("before", "after") for match in matches}
    if len(matches) < len(labels) or len(wordings) > 1:
        return f"has labels such as {labels[0]!r} that may be times but cannot be read"
    return _doubt_about_steps(np.array([float(match["number"]) for match in matches]), labels)


def _doubt_about_steps(numbers: Array, labels: pd.Index) -> str | None:
    """Return the doubt of `doubt_about` if the numbers in the labels are uneven or fall, and else None."""
    steps = np.diff(numbers)
    if not (steps == steps[:1]).all():
        tolerance = _MOST_STEP_ERROR if (numbers % 1).any() else 0
        uneven = ~np.isclose(steps, np.median(steps), rtol=tolerance, atol=0)
        if uneven.any():
            return f"is not evenly spaced at {labels[uneven.argmax() + 1]}"
    if (steps < 0).any() and not are_row_numbers(labels):
        return "runs backwards"
    return None


def _are_identifiers(labels: pd.Index) -> bool:
    """Return whether whole numbers are not to be read as dates, although they might be.

    Years cannot be told from what `dropna` or `sample` leave of the numbers of rows, unless they run up or
    down by one. Under a name such as "id" they must do so for many rows.
    """
    if labels.dtype.kind not in "iu":
        return False
    is_id = names_ids(labels.name)
    may_show_years = labels.name is None or (is_id and len(labels) >= _FEWEST_YEARS_AS_IDS)
    if looks_like_years(labels) and may_show_years:
        steps = set(np.diff(labels.to_numpy(dtype=float, na_value=np.nan)))
        return steps not in ({1}, {-1})
    return is_id


def _may_be_times(texts: list[str], name: Hashable) -> bool:
    """Return whether the name of an index, or most of its labels, speak of time and not of ids."""
    if names_time(name):
        return True
    suspects = [text for text in texts if mentions_time(text) and not _HEXADECIMAL.fullmatch(text)]
    are_ids = names_ids(name) or all(map(names_ids, suspects))
    return len(suspects) > len(texts) / 2 and not are_ids
