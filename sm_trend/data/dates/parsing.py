"""Labels of any type to dates, in every reading that they allow.

How surely labels are dates, which decides whether a fault in them is an error or a warning.
"""

from __future__ import annotations

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from ..._arguments import is_number
from ..._typing import Array
from .calendars import Dates, read_instants
from .problems import AS_ROWS, DateError, UnevenDates, UnreadableDates, refuse_missing, remedy
from .spellings import meanings, mentions_year, named_unit, names_time, names_years
from .text import levels_of, looks_like_years, one_level, read_text, refuse_if_meant_as_dates

_DECIMAL_YEARS = {1: "Y", 2: "2Q", 4: "Q", 12: "M"}


def plain_labels(labels: pd.Index) -> pd.Index:
    """The same labels in one level, as dates, durations, numbers or text."""
    if not isinstance(labels, pd.MultiIndex) and labels.inferred_type == "mixed":
        labels = pd.Index(labels.tolist(), name=labels.name)  # Tuples become levels.
    if isinstance(labels, pd.MultiIndex):
        return plain_labels(one_level(labels))
    if isinstance(labels, Dates | pd.TimedeltaIndex) or labels.dtype.kind in "iufb":
        return labels
    if isinstance(labels, pd.IntervalIndex):
        return labels.left.rename(labels.name)
    values, missing = labels.to_numpy(dtype=object), labels.isna()
    given = values[~missing]
    kind = pd.api.types.infer_dtype(given)
    if kind == "string":
        missing = np.array([absent or not value.strip() for value, absent in zip(values, missing)], bool)
        given = values[~missing]
        plain = pd.Index(given, dtype=object)
    elif kind in ("datetime", "datetime64", "date"):
        plain = read_instants(given)
    elif kind in ("timedelta", "timedelta64", "interval") or all(map(is_number, given)):
        plain = plain_labels(pd.Index(given.tolist(), dtype=float if kind == "empty" else None))
    elif kind == "period" and len({value.freqstr for value in given}) == 1:
        plain = pd.PeriodIndex(given)
    else:
        texts = [value.decode("latin-1") if isinstance(value, bytes) else str(value) for value in given]
        plain = pd.Index(texts, dtype=object)
    if missing.any():
        plain = pd.Index(pd.Series(plain, np.flatnonzero(~missing)).reindex(range(len(labels))))
    return plain.rename(labels.name)


def read_dates(labels: pd.Index, unit: str | None = None) -> list[Dates]:
    """Every way to read the labels as dates: none if they are something else.

    `unit`, or else the name of the labels, says what the number in a label such as 2020-01 counts.
    """
    if isinstance(labels, pd.RangeIndex) and labels.name is None:
        return []
    labels = plain_labels(labels)
    readings = _readings(labels.dropna() if labels.hasnans else labels, unit or named_unit(labels.name))
    if readings:
        refuse_missing(labels)
    return readings


def dates_if_any(labels: pd.Index) -> list[Dates]:
    """`read_dates`, with no reading in place of an error."""
    with suppress(DateError):
        return read_dates(labels)
    return []


def date_rank(labels: pd.Index) -> int:
    """How like time the labels are, from 0 to 4. Their name counts for most, since years may be codes."""
    if labels.dtype.kind in "mM" or isinstance(labels, pd.PeriodIndex):
        return 4
    readings = dates_if_any(labels)
    are_years = looks_like_years(labels) or any(getattr(each, "freqstr", "") == "Y-DEC" for each in readings)
    return 2 * names_time(labels.name) + (1 if are_years else 2 if readings else 0)


def is_decimal(label: object) -> bool:
    """Whether a label is a number in text."""
    return isinstance(label, str) and bool(re.fullmatch(r"\s*-?\d+([.,]\d+)?\s*", label))


def as_numbers(labels: pd.Index) -> pd.Index:
    """Plain labels, as numbers if they are numbers in text."""
    if labels.dtype.kind != "O" or not all(map(is_decimal, labels)):
        return labels
    return pd.Index([float(text.replace(",", ".")) for text in labels], name=labels.name)


def _as_text(numbers: Array) -> list[str]:
    """A number has lost the last zero of October in 2020.10."""
    digits = 0 if _are_whole(numbers) else 1 if _are_whole(10 * numbers) and max(numbers % 1) < 0.45 else 2
    return [f"{number:.{digits}f}" for number in numbers]


def _are_whole(numbers: Array) -> bool:
    return bool((np.abs(numbers - np.round(numbers)) < 1e-6).all())


def _readings(labels: pd.Index, unit: str | None) -> list[Dates]:
    if isinstance(labels, Dates):
        return [labels]
    if not len(labels) or labels.dtype.kind in "mb":
        return []
    if labels.dtype.kind in "iuf":
        return _read_numbers(labels, unit)
    texts = labels.tolist()
    readings = read_text(texts, unit)
    if not readings and (numbers := as_numbers(labels)) is not labels:
        readings = _read_numbers(numbers, unit)
    if not readings:
        refuse_if_meant_as_dates(texts)
    return readings


def _read_numbers(labels: pd.Index, unit: str | None) -> list[Dates]:
    """Years, whole or decimal, and a year run together with its period: 20201, 202003, 20200331, 2020.03."""
    numbers = labels.to_numpy(dtype=float)
    if not np.isfinite(numbers).all():
        return []
    is_whole = labels.dtype.kind != "f" or not (numbers % 1).any()
    if is_whole:
        is_code = numbers.min() > 16000 and bool(meanings(f"{numbers[0]:.0f}"))
    else:
        is_code = looks_like_years(labels) and _are_whole(100 * numbers)
    if is_code and (readings := read_text(_as_text(numbers), unit)):
        return readings
    if not (names_time(labels.name) or looks_like_years(labels)):
        return []
    steps = np.diff(np.unique(numbers))
    # Whole numbers are not years if they are said to count another unit, or never rise by one.
    may_be_years = not is_whole or (unit in (None, "Y") and (not len(steps) or steps.min() == 1))
    are_years = names_years(labels.name) or (looks_like_years(labels) and may_be_years)
    if are_years and (readings := _decimal_years(numbers)):
        return readings
    if names_years(labels.name):
        raise UnreadableDates(
            f"The years {numbers[:3].tolist()}, ... are not annual, half-yearly, quarterly or monthly. "
            f"Resample the data, or {AS_ROWS}."
        )
    is_long_step = len(steps) and any(abs(np.median(steps) - days) < 2.5 for days in (30.4, 91.3, 365.25))
    if names_time(labels.name) and numbers.min() > 2200 and is_long_step:
        problem = f"The dates {labels[:3].tolist()}, ... look like counts of days"
        raise UnreadableDates(f"{problem}. Either {remedy('serial')}, or {AS_ROWS}.")
    return []


def _decimal_years(numbers: Array) -> list[Dates]:
    for per_year, freq in _DECIMAL_YEARS.items():
        for shift in (0.0, 0.5):  # A period may also be written at its middle.
            counts = (numbers - 1970) * per_year - shift
            if (np.abs(counts - np.round(counts)) < 0.00501 * per_year).all():
                ordinals = np.round(counts).astype(np.int64) * (2 if freq == "2Q" else 1)
                return [pd.PeriodIndex.from_ordinals(ordinals, freq=freq)]
    return []


_PLAIN = re.compile(
    r"""\d{4}(\d\d){0,2} | \d+[-/:]\d+ | \d+([-/.]\d+){2}  # 2020, 202003, 2020-03, 31.03.2020
    | \d+[ -]?Q\d | Q\d[ -]\d+ | \d{4}-?(M\d\d?|[HS][12])  # 2020Q1, Q1 2020, 2020M03, 2020-S1
    | (jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec)[ -]\d+  # Mar-20
    """,
    re.IGNORECASE | re.VERBOSE,
)


def is_refused(labels: pd.Index, error: DateError, is_consecutive: bool) -> bool:
    """What takes the rows as consecutive needs only their order, and so refuses less than a model does."""
    is_unread = isinstance(error, UnevenDates | UnreadableDates)
    if is_consecutive:
        return not is_unread and are_plain_dates(labels)
    are_named_numbers = labels.dtype.kind in "iuf" and str(labels.name) in ("year", "date")
    return (are_named_numbers and isinstance(error, UnreadableDates)) or are_meant_as_dates(labels)


def are_meant_as_dates(labels: pd.Index) -> bool:
    """Plain dates, text with a year in most labels, or several levels."""
    first, *others = _varying(labels)
    has_years = first.dtype == object and 2 * sum(map(mentions_year, first)) > len(first)
    return bool(others) or has_years or are_plain_dates(labels)


def are_plain_dates(labels: pd.Index) -> bool:
    """Periods, timestamps, the commonest spellings, and numbers under the name "year" or "date"."""
    levels = _varying(labels)
    first, names = levels[0], [str(level.name).strip().lower() for level in levels]
    if len(levels) > 1:
        return names in (["year", "quarter"], ["year", "month"]) and levels[1].dtype.kind in "iuf"
    if names == ["year"] and (years := as_numbers(first)).dtype.kind in "iuf":
        return years.max() <= 9999 and not (4 * years % 1).any()
    if names == ["date"] and first.dtype.kind in "iuf":
        return first.min() > 160_000
    return isinstance(first, Dates) or (first.dtype == object and all(map(_PLAIN.fullmatch, first)))


def _varying(labels: pd.Index) -> list[pd.Index]:
    """The levels, without those that only name the series."""
    levels = levels_of(labels)
    levels = [each for each in levels if each.nunique() > 1 or str(each.name) == "year"] or levels[-1:]
    return [plain_labels(level).dropna() for level in levels]
