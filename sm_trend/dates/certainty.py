"""How surely labels are dates, which decides whether a fault in them is an error or a warning."""

from __future__ import annotations

import re

import pandas as pd

from .calendars import Dates
from .levels import levels_of
from .parsing import as_numbers, plain_labels
from .problems import DateError, UnevenDates, UnreadableDates
from .spellings import mentions_year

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
