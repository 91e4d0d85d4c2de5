"""Whether labels of any type are dates: every reading that they allow, and how sure that is.

How sure it is decides whether a fault in the labels is an error or only earns a warning.
"""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import MAXYEAR

import numpy as np
import pandas as pd

from ..._arguments import is_number
from ..._typing import Array
from .calendars import DAYS_PER_YEAR, EPOCH_YEAR, Dates, read_instants
from .problems import AS_ROWS, DateError, UnevenDates, UnreadableDates, refuse_missing, remedy
from .spellings import (
    LAST_YEAR,
    LEAST_MONTH_CODE,
    LEAST_QUARTER_CODE,
    meanings,
    mentions_year,
    named_unit,
    names_time,
    names_years,
)
from .text import (
    are_calendar_years,
    levels_of,
    looks_like_years,
    one_level,
    read_text,
    refuse_if_meant_as_dates,
)

_DECIMAL_YEARS = {1: "Y", 2: "2Q", 4: "Q", 12: "M"}  # pandas' frequency for so many periods a year.
_YEAR_ROUNDING = 0.00501  # A decimal year may be rounded to two places, as 2020.08 is for February.
_FLOAT_ERROR = 1e-6  # Far above the error in a multiple of a year, and far below its last written digit.
_MOST_FOR_QUARTER = 0.45  # The decimals of 2020.1 to 2020.4 are below it.
_LONG_STEPS = (30.4, 91.3, DAYS_PER_YEAR)  # The mean days in a month, a quarter and a year.
_LONG_STEP_SLACK = 2.5  # Days by which February falls short of the mean month, and a little more.
# The spellings that are so common that nobody means anything else by them.
_PLAIN_DATE = re.compile(
    r"""\d{4}(\d\d){0,2} | \d+[-/:]\d+ | \d+([-/.]\d+){2}  # 2020, 202003, 2020-03, 31.03.2020
    | \d+[ -]?Q\d | Q\d[ -]\d+ | \d{4}-?(M\d\d?|[HS][12])  # 2020Q1, Q1 2020, 2020M03, 2020-S1
    | (jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec)[ -]\d+  # Mar-20
    """,
    re.IGNORECASE | re.VERBOSE,
)


# Reading


def read_dates(labels: pd.Index, unit: str | None = None) -> list[Dates]:
    """Return every way to read the labels as dates, which is none if they are something else.

    `unit`, or else the name of the labels, says what the number in a label such as 2020-01 counts. Labels
    that are meant as dates, but are missing or unreadable, raise a `DateError`.
    """
    if isinstance(labels, pd.RangeIndex) and labels.name is None:
        return []
    labels = plain_labels(labels)
    present = labels.dropna() if labels.hasnans else labels
    readings = _readings(present, unit or named_unit(labels.name))
    if readings:
        refuse_missing(labels)
    return readings


def dates_if_any(labels: pd.Index) -> list[Dates]:
    """Return what `read_dates` does, with no reading in place of an error."""
    with suppress(DateError):
        return read_dates(labels)
    return []


def plain_labels(labels: pd.Index) -> pd.Index:
    """Return the same labels in one level, as dates, durations, numbers or text. Blank text is missing."""
    if not isinstance(labels, pd.MultiIndex) and labels.inferred_type == "mixed":
        labels = pd.Index(labels.tolist(), name=labels.name)  # Tuples become levels.
    if isinstance(labels, pd.MultiIndex):
        return plain_labels(one_level(labels))
    if isinstance(labels, Dates | pd.TimedeltaIndex) or labels.dtype.kind in "iufb":
        return labels
    if isinstance(labels, pd.IntervalIndex):
        return labels.left.rename(labels.name)

    values = labels.to_numpy(dtype=object)
    missing = labels.isna()
    kind = pd.api.types.infer_dtype(values[~missing])
    if kind == "string":
        missing = np.array([absent or not value.strip() for value, absent in zip(values, missing)], bool)
    plain = _index_of_objects(values[~missing], kind)
    if missing.any():
        by_row = pd.Series(plain, index=np.flatnonzero(~missing))
        plain = pd.Index(by_row.reindex(range(len(labels))))
    return plain.rename(labels.name)


def is_decimal(label: object) -> bool:
    """Return whether a label is a number in text."""
    return isinstance(label, str) and bool(re.fullmatch(r"\s*-?\d+([.,]\d+)?\s*", label))


def as_numbers(labels: pd.Index) -> pd.Index:
    """Return plain labels as floats if they are all numbers in text, and otherwise the same object."""
    if labels.dtype.kind != "O" or not all(map(is_decimal, labels)):
        return labels
    return pd.Index([float(text.replace(",", ".")) for text in labels], name=labels.name)


def _index_of_objects(values: Array, kind: str) -> pd.Index:
    """Return objects, of which none is missing, in an index of their own type. `kind` is `infer_dtype`'s."""
    if kind == "string":
        return pd.Index(values, dtype=object)
    if kind in ("datetime", "datetime64", "date"):
        return read_instants(values)
    if kind in ("timedelta", "timedelta64", "interval") or all(map(is_number, values)):
        return plain_labels(pd.Index(values.tolist(), dtype=float if kind == "empty" else None))
    if kind == "period" and len({value.freqstr for value in values}) == 1:
        return pd.PeriodIndex(values)
    texts = [value.decode("latin-1") if isinstance(value, bytes) else str(value) for value in values]
    return pd.Index(texts, dtype=object)


def _readings(labels: pd.Index, unit: str | None) -> list[Dates]:
    """Return the readings of plain labels, of which none is missing."""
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
    """Return the readings of whole or decimal years, or of codes such as 20201, 20200331 and 2020.03."""
    numbers = labels.to_numpy(dtype=float)
    if not np.isfinite(numbers).all():
        return []
    are_whole = labels.dtype.kind != "f" or not (numbers % 1).any()
    if are_whole:
        may_be_codes = numbers.min() > LEAST_QUARTER_CODE and bool(meanings(f"{numbers[0]:.0f}"))
    else:
        may_be_codes = looks_like_years(labels) and _are_nearly_whole(100 * numbers)
    if may_be_codes and (readings := read_text(_codes_as_text(numbers), unit)):
        return readings

    if not (names_time(labels.name) or looks_like_years(labels)):
        return []
    steps = np.diff(np.unique(numbers))
    # Whole numbers are not years if they are said to count another unit, or never rise by one.
    rise_by_one = not len(steps) or steps.min() == 1
    may_be_years = not are_whole or (unit in (None, "Y") and rise_by_one)
    are_years = names_years(labels.name) or (looks_like_years(labels) and may_be_years)
    if are_years and (readings := _decimal_years(numbers)):
        return readings

    if names_years(labels.name):
        raise UnreadableDates(
            f"The years {numbers[:3].tolist()}, ... are not annual, half-yearly, quarterly or monthly. "
            f"Resample the data, or {AS_ROWS}."
        )
    if names_time(labels.name) and numbers.min() > LAST_YEAR and _step_like_days(steps):
        raise UnreadableDates(
            f"The dates {labels[:3].tolist()}, ... look like counts of days. Either {remedy('serial')}, or "
            f"{AS_ROWS}."
        )
    return []


def _codes_as_text(numbers: Array) -> list[str]:
    """Return codes as they were written, with the last zero that October has lost in the number 2020.10."""
    if _are_nearly_whole(numbers):
        digits = 0
    elif _are_nearly_whole(10 * numbers) and max(numbers % 1) < _MOST_FOR_QUARTER:
        digits = 1
    else:
        digits = 2
    return [f"{number:.{digits}f}" for number in numbers]


def _are_nearly_whole(numbers: Array, tolerance: float = _FLOAT_ERROR) -> bool:
    return bool((np.abs(numbers - np.round(numbers)) < tolerance).all())


def _decimal_years(years: Array) -> list[Dates]:
    """Return the one reading of years such as 2020.25, at the lowest frequency that fits, or none."""
    for per_year, freq in _DECIMAL_YEARS.items():
        for shift in (0.0, 0.5):  # A period may also be written at its middle.
            counts = (years - EPOCH_YEAR) * per_year - shift
            if _are_nearly_whole(counts, _YEAR_ROUNDING * per_year):
                ordinals = np.round(counts).astype(np.int64)
                if freq == "2Q":  # pandas counts half-years in quarters.
                    ordinals *= 2
                return [pd.PeriodIndex.from_ordinals(ordinals, freq=freq)]
    return []


def _step_like_days(steps: Array) -> bool:
    """Return whether the usual step between some numbers is the days in a month, a quarter or a year."""
    return len(steps) > 0 and any(abs(np.median(steps) - days) < _LONG_STEP_SLACK for days in _LONG_STEPS)


# How surely labels are dates


def date_rank(labels: pd.Index) -> int:
    """Return how like time the labels are, from 0 to 4. Years count for little, since they may be codes."""
    if labels.dtype.kind in "mM" or isinstance(labels, pd.PeriodIndex):
        return 4
    readings = dates_if_any(labels)
    for_name = 2 if names_time(labels.name) else 0
    if looks_like_years(labels) or any(map(are_calendar_years, readings)):
        return for_name + 1
    return for_name + 2 if readings else for_name


def is_refused(labels: pd.Index, error: DateError, is_consecutive: bool) -> bool:
    """Return whether the error that the labels gave must be raised, or else a warning will do.

    What takes the rows as consecutive needs only their order, and so refuses less than a model does.
    """
    if is_consecutive:
        return not isinstance(error, UnevenDates | UnreadableDates) and are_plain_dates(labels)
    are_named_numbers = labels.dtype.kind in "iuf" and str(labels.name) in ("year", "date")
    return (are_named_numbers and isinstance(error, UnreadableDates)) or are_meant_as_dates(labels)


def are_meant_as_dates(labels: pd.Index) -> bool:
    """Return whether the labels are plain dates, text with a year in most rows, or several levels."""
    first, *others = _varying_levels(labels)
    has_years = first.dtype == object and sum(map(mentions_year, first)) > len(first) / 2
    return bool(others) or has_years or are_plain_dates(labels)


def are_plain_dates(labels: pd.Index) -> bool:
    """Return whether the labels are dates beyond doubt.

    Such are periods, timestamps, the commonest spellings, and numbers under the name "year" or "date".
    """
    levels = _varying_levels(labels)
    names = [str(level.name).strip().lower() for level in levels]
    if len(levels) > 1:
        return names in (["year", "quarter"], ["year", "month"]) and levels[1].dtype.kind in "iuf"
    (level,) = levels
    if names == ["year"] and (years := as_numbers(level)).dtype.kind in "iuf":
        return years.max() <= MAXYEAR and not (4 * years % 1).any()  # Whole years, halves or quarters.
    if names == ["date"] and level.dtype.kind in "iuf":
        return level.min() > LEAST_MONTH_CODE
    return isinstance(level, Dates) or (level.dtype == object and all(map(_PLAIN_DATE.fullmatch, level)))


def _varying_levels(labels: pd.Index) -> list[pd.Index]:
    """Return at least one level, plain and without blanks. Those that only name the series are left out."""
    levels = levels_of(labels)
    varying = [level for level in levels if level.nunique() > 1 or str(level.name) == "year"]
    return [plain_labels(level).dropna() for level in varying or levels[-1:]]
