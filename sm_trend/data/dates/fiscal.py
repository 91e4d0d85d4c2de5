"""Fiscal years in labels. They give the order of the rows, but not their place in the calendar year.

Where two sets of labels meet, `ours` are the sample's and `theirs` are those of another argument.
"""

from __future__ import annotations

import pandas as pd

from ..._arguments import is_number
from .calendars import Dates
from .parsing import plain_labels
from .problems import DateError, as_written, warn_of_dates
from .spellings import meanings, says_fiscal
from .text import starts_late

_FEWEST_TO_SHOW_FISCAL = 24  # Fewer rows than two years of months may be fiscal without showing it.
_LABELS_TRIED = 60  # The last five years of months are enough to show it.
_REMEDY = (
    'Sort the rows and give them their true dates, such as pd.period_range("2009-04", periods=len(y), '
    'freq="Q-MAR") for quarters from April 2009 in years that end in March, or freq="M" for months.'
)


def is_fiscal(labels: pd.Index) -> bool:
    """Return whether labels show a fiscal year: by a word such as FY, as 2009/10, or by July to June."""
    texts = _written_dates(labels)
    if not texts:
        return False
    is_called_fiscal = any(map(says_fiscal, [*labels.names, texts[0]]))
    return _span_two_years(texts) or is_called_fiscal or starts_late(texts)


def check_first_month(labels: pd.Index) -> None:
    """Warn if monthly labels are fiscal, and do not show which month starts their year."""
    if labels.nlevels > 1 and says_fiscal(labels.names[-1]) and is_number(labels[0][-1]):
        return  # Numbers under a name such as fiscal_month count from the year's own start.
    if is_fiscal(labels) and not starts_late(_written_dates(labels)):
        warn_of_dates(
            "The years are fiscal, and the order of the rows does not show which month starts them, so "
            f"the months are sorted from the first of the calendar. If that is wrong: {_REMEDY}"
        )


def check_same_years(ours: pd.Index, theirs: pd.Index, argument: str) -> None:
    """Warn if labels that are about to be matched by date may have years that start in different months."""
    fiscal = [is_fiscal(ours), is_fiscal(theirs)]
    may_both_be_fiscal = all(fiscal) or len(theirs) < _FEWEST_TO_SHOW_FISCAL
    may_differ = any(fiscal) and not (_are_spelt_alike(ours, theirs) and may_both_be_fiscal)
    if may_differ or _straddle(ours, theirs):
        warn_of_dates(
            f"{argument} has dates such as {as_written(theirs[0])!r}, and the sample has "
            f"{as_written(ours[0])!r}. One of them is fiscal, and they may be matched to periods that "
            f"cover other months. {_REMEDY}"
        )


def in_quarters_of(ours: pd.Index, theirs: pd.Index) -> pd.Index:
    """Return their quarters under the numbers that our year gives the same months. Other labels stay."""
    if _are_periods("Q", ours, theirs) and not _straddle(ours, theirs):
        return theirs.asfreq(ours.freq)
    return theirs


def under_our_numbers(ours: pd.PeriodIndex, dates: Dates) -> Dates:
    """Return quarters that were read from text as our quarters of the same names. Other dates stay."""
    if _are_periods("Q", ours, dates):
        return pd.PeriodIndex.from_ordinals(dates.asi8, freq=ours.freq)
    return dates


def _span_two_years(texts: list[str]) -> bool:
    """Return whether each label may name two years, as 2009/10 does. A lone one must mean nothing else."""
    spans = [["next" in form.spelling for form in meanings(text)] for text in texts]
    if len(texts) == 1:  # 2009-10 may be a month.
        return all(spans[0])
    return all(map(any, spans))


def _are_periods(unit: str, *indexes: pd.Index) -> bool:
    """Return whether each index is a PeriodIndex in this unit, whichever month ends its year."""
    return all(isinstance(index, pd.PeriodIndex) and index.freqstr.startswith(unit) for index in indexes)


def _straddle(ours: pd.Index, theirs: pd.Index) -> bool:
    """Return whether quarters or years overlap in part, as those that end in January and in March do."""
    if _are_periods("Q", ours, theirs):
        months = 3
    elif _are_periods("Y", ours, theirs):
        months = 12
    else:
        return False
    return (ours[0].asfreq("M").month - theirs[0].asfreq("M").month) % months != 0


def _are_spelt_alike(ours: pd.Index, theirs: pd.Index) -> bool:
    """Return whether some label of each has the same spelling, and says "fiscal" if the other does."""
    if ours.nlevels != theirs.nlevels:
        return False
    for our_text, their_text in zip(_written_dates(ours), _written_dates(theirs)):
        share_a_form = bool(meanings(our_text).keys() & meanings(their_text).keys())
        if share_a_form and (ours.nlevels > 1 or says_fiscal(our_text) == says_fiscal(their_text)):
            return True
    return False


def _written_dates(labels: pd.Index) -> list[str]:
    """Return the last few labels that are dates in writing. Periods and timestamps leave no doubt."""
    try:
        plain = plain_labels(labels)
    except DateError:
        return []
    if isinstance(plain, Dates):
        return []
    texts = map(str, plain.dropna().unique()[-_LABELS_TRIED:])
    return [text for text in texts if meanings(text)]
