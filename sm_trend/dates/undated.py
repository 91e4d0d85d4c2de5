"""Labels that are not dates: counts of periods, durations, and those that say nothing of time."""

from __future__ import annotations

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from .._typing import Frequency
from .calendars import Calendar, Counts
from .frequency import Placement, common_step
from .levels import looks_like_years
from .parsing import as_numbers, plain_labels
from .problems import UnreadableDates, as_written, refuse_duplicates, refuse_missing, remedy
from .spellings import YEAR, mentions_time
from .units import is_rows, read_freq
from .words import names_ids, names_time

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
