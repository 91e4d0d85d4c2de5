"""Fiscal years in labels. They give the order of the rows, but not their place in the calendar year."""

from __future__ import annotations

import pandas as pd

from ..._arguments import is_number
from .calendars import Dates
from .parsing import plain_labels
from .problems import DateError, as_written, warn_of_dates
from .spellings import meanings, says_fiscal
from .text import starts_late

_REMEDY = (
    'Sort the rows and give them their true dates, such as pd.period_range("2009-04", periods=len(y), '
    'freq="Q-MAR") for quarters from April 2009 in years that end in March, or freq="M" for months.'
)


def is_fiscal(labels: pd.Index) -> bool:
    """By a word such as FY, by years such as 2009/10, or by months that run from July to June."""
    texts = _texts(labels)
    if not texts:
        return False
    spans = [["next" in spelling for spelling, _ in meanings(text)] for text in texts]
    spans_two_years = all(map(any if len(texts) > 1 else all, spans))  # Alone, 2009-10 may be a month.
    return spans_two_years or any(map(says_fiscal, [*labels.names, texts[0]])) or starts_late(texts)


def check_first_month(labels: pd.Index) -> None:
    """For monthly labels. Numbers under a name such as fiscal_month count from the year's own start."""
    are_counted = labels.nlevels > 1 and says_fiscal(labels.names[-1]) and is_number(labels[0][-1])
    if not are_counted and is_fiscal(labels) and not starts_late(_texts(labels)):
        warn_of_dates(
            "The years are fiscal, and the order of the rows does not show which month starts them, so "
            f"the months are sorted from the first of the calendar. If that is wrong: {_REMEDY}"
        )


def check_same_years(ours: pd.Index, theirs: pd.Index, argument: str) -> None:
    """For labels that are about to be matched by date. A few rows may not show that they are fiscal."""
    fiscal = [is_fiscal(ours), is_fiscal(theirs)]
    is_alike = any(fiscal) and _are_spelt_alike(ours, theirs) and (all(fiscal) or len(theirs) < 24)
    if (any(fiscal) and not is_alike) or _straddle(ours, theirs):
        warn_of_dates(
            f"{argument} has dates such as {as_written(theirs[0])!r}, and the sample has "
            f"{as_written(ours[0])!r}. One of them is fiscal, and they may be matched to periods that "
            f"cover other months. {_REMEDY}"
        )


def in_quarters_of(ours: pd.Index, theirs: pd.Index) -> pd.Index:
    """Fiscal quarters under the numbers that our year gives the same months. Other labels stay."""
    are_quarters = _freq(ours)[:1] == _freq(theirs)[:1] == "Q"
    return theirs.asfreq(ours.freq) if are_quarters and not _straddle(ours, theirs) else theirs


def under_our_numbers(ours: pd.PeriodIndex, dates: Dates) -> Dates:
    """For dates read from text: beside fiscal quarters, 2008Q1 is the one that bears that name."""
    are_quarters = _freq(ours)[:1] == _freq(dates)[:1] == "Q"
    return pd.PeriodIndex.from_ordinals(dates.asi8, freq=ours.freq) if are_quarters else dates


def _freq(labels: pd.Index) -> str:
    return labels.freqstr if isinstance(labels, pd.PeriodIndex) else ""


def _straddle(ours: pd.Index, theirs: pd.Index) -> bool:
    """As the quarters of years that end in January do with those of the calendar."""
    months = {"QQ": 3, "YY": 12}.get(_freq(ours)[:1] + _freq(theirs)[:1])
    return bool(months and (ours[0].asfreq("M").month - theirs[0].asfreq("M").month) % months)


def _are_spelt_alike(ours: pd.Index, theirs: pd.Index) -> bool:
    pairs = zip(_texts(ours), _texts(theirs) if ours.nlevels == theirs.nlevels else [])
    return any(
        meanings(a).keys() & meanings(b).keys() and (ours.nlevels > 1 or says_fiscal(a) == says_fiscal(b))
        for a, b in pairs
    )


def _texts(labels: pd.Index) -> list[str]:
    """The last few labels that are written dates. Periods and timestamps leave no doubt."""
    try:
        plain = plain_labels(labels)
    except DateError:
        return []
    texts = [] if isinstance(plain, Dates) else map(str, plain.dropna().unique()[-60:])
    return [text for text in texts if meanings(text)]
