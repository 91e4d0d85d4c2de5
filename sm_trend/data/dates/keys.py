"""The one reader of dated arguments: outliers, breaks, judgement, forecasts, `extend=` and new rows.

`Timeline.find` reads one key. `read_keys` reads all those of an argument together, since only together do
they show that they are a mask, or that 1 January stands for its year.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._arguments import is_integer, is_number
from ..._typing import Array
from .calendars import Dates, Years
from .fiscal import is_fiscal
from .placement import place_rows
from .problems import DateError, as_written, warn_of_dates
from .spellings import meanings
from .timeline import AtPeriod, Timeline

_YEAR = r"(1[6-9]|2[0-2])\d\d"
_PARTS_OF_A_YEAR = (2, 4, 12)  # Half-years, quarters and months. Among days, 1 January is just a day.
_MOST_POSITIONS = 4  # A longer list of nothing but 0 and 1 is meant as a mask, and not as the first two rows.
_HOW_TO_WRITE = 'Write a year as 2026, and a period as "2026Q4" or "2026-12".'


class Use(Enum):
    """What the dates are for. It settles the few keys that allow two readings."""

    EVENTS = auto()  # Outliers and breaks. They may be a mask, and a timestamp is always one period.
    JUDGEMENT = auto()  # An integer may be the position of a row.
    FORECASTS = auto()  # They may come as often as the data, or more often.
    NEW_ROWS = auto()  # They must come as often as the data.


class Dated(NamedTuple):
    """A key as the caller wrote it, and the model's periods that it names."""

    key: object
    periods: range


def read_keys(dates: Any, timeline: Timeline, argument: str, use: Use) -> list[Dated]:
    """Return the periods that each of the dates names. They may lie outside the sample.

    The list is empty for forecasts and new rows whose labels make a series of the data's own frequency or
    a higher one. Those are placed on the calendar as a whole, which is far quicker.
    """
    if use is Use.EVENTS and (marked := _read_mask(dates, timeline, argument)) is not None:
        return marked
    written = _as_list(dates)
    if any(isinstance(key, bool | np.bool_) for key in written):
        raise ValueError(f"{argument} has True or False among its dates. Pass either dates or a whole mask.")
    keys: Sequence[object] | None = written
    if use is not Use.EVENTS and written:
        labels = dates if isinstance(dates, pd.Index) else pd.Index(written)
        keys = _keys_of(labels, timeline, argument, use)
        if keys is None and use is Use.JUDGEMENT:
            keys = written
    if keys is None:
        return []
    if use is Use.JUDGEMENT:
        keys = [given if _is_position(given, timeline) else key for given, key in zip(written, keys)]
    if use is not Use.EVENTS:
        _warn_of_calendar_years(keys, timeline, argument)
    return [Dated(given, timeline.find(key, argument)) for given, key in zip(written, keys)]


def _warn_of_calendar_years(keys: Sequence[object], timeline: Timeline, argument: str) -> None:
    """Warn of a bare year beside fiscal quarters, since their own years and those of a report are fiscal."""
    labels = timeline.labels
    if not isinstance(labels, pd.PeriodIndex) or not re.fullmatch("Q-(?!DEC)...", labels.freqstr):
        return
    if years := [key for key in keys if isinstance(key, str) and re.fullmatch(_YEAR, key)]:
        warn_of_dates(
            f"In {argument}, {years[0]} is read as the calendar year, but the data have fiscal quarters. Say "
            f'which you mean: pd.Period("{years[0]}", "Y{labels.freqstr[1:]}") is the fiscal year, and '
            f'pd.Period("{years[0]}", "Y") the calendar year.'
        )


def _as_list(dates: Any) -> list[object]:
    """Return one date, or any collection of dates, as a list."""
    return list(dates) if isinstance(dates, list) or np.ndim(dates) else [dates]


def _is_position(key: object, timeline: Timeline) -> bool:
    """Return whether an integer is the position of a row, as 2020 is in a long sample of dates."""
    are_labels = timeline.labels.dtype.kind in "iuf" and timeline.index is not None
    return is_integer(key) and key < len(timeline.periods) and not are_labels


# Years and quarters, on data that come more often


def _keys_of(labels: pd.Index, timeline: Timeline, argument: str, use: Use) -> list[object] | None:
    """Return the labels as keys for `Timeline.find`, or None if they are as a series of the data's own."""
    if not timeline.continues_in_dates or labels.nlevels == timeline.labels.nlevels > 1:
        return list(labels) if use is Use.FORECASTS else None
    per_year = timeline.calendar.per_year
    if per_year == 1 and use is not Use.FORECASTS:
        return None
    if not isinstance(labels, Dates):
        texts = pd.Index([str(label).strip().removesuffix(".0") for label in labels])
        is_year = texts.str.fullmatch(_YEAR)
        if is_year.all():
            return _whole_years(texts, timeline, use)
        are_numbers = pd.to_numeric(texts, errors="coerce").notna().all()  # Such as 2020 and 2020.25.
        if is_year.any() and not are_numbers and per_year != 1 and use is not Use.NEW_ROWS:
            return [text if year else label for label, text, year in zip(labels, texts, is_year)]
    if per_year == 1:
        return list(labels) if isinstance(labels, pd.PeriodIndex) and labels.freqstr[0] == "Y" else None

    takes_stamps = use is Use.FORECASTS or per_year in _PARTS_OF_A_YEAR
    if takes_stamps and isinstance(labels, pd.DatetimeIndex) and (spans := _spans_of(labels, per_year)):
        return spans
    dates = None
    with suppress(DateError):
        dates = place_rows(labels).dates
    if dates is None:
        return None
    if isinstance(dates, pd.PeriodIndex) and dates.freqstr.startswith("Q") and per_year == 12:
        return list(labels)
    if dates.month.nunique() > 1 or not dates.year.is_unique:
        return None
    if isinstance(dates, pd.PeriodIndex):
        return _periods_years_apart(dates, labels, per_year, argument, use)
    if _name_months(labels) and (per_year == 12 or use is not Use.FORECASTS):
        return list(labels) if use is Use.FORECASTS else None
    return _stamps_years_apart(dates, labels, argument, use) if takes_stamps else None


def _name_months(labels: pd.Index) -> bool:
    """Return whether labels are written as months, such as 2026-12, and not as days."""
    return all(any(form.unit == "M" for form in meanings(str(label))) for label in labels)


def _whole_years(texts: pd.Index, timeline: Timeline, use: Use) -> list[object] | None:
    """Return the keys for years in digits. Among decimal years, one alone labels its first period."""
    if not isinstance(timeline.calendar, Years) or timeline.calendar.per_year == 1:
        return list(texts)
    if len(texts) > 1 and (use is Use.FORECASTS or _run_year_by_year(texts.astype(int))):
        return list(pd.PeriodIndex(texts, freq="Y"))
    return list(texts) if use is Use.FORECASTS else None


def _run_year_by_year(years: pd.Index) -> bool:
    """Return whether two or more years mostly follow each other, as those of an annual series do."""
    return bool(np.mean(np.diff(np.sort(years)) == 1) >= 1 / 2)


def _spans_of(stamps: pd.DatetimeIndex, per_year: float | None) -> list[object]:
    """Return the years, or on months the quarters, that the `freq` of timestamps shows them to stand for."""
    freq = stamps.freq
    naive = stamps.tz_localize(None)
    if isinstance(freq, pd.offsets.YearBegin | pd.offsets.BYearBegin):
        return list(naive.to_period(pd.offsets.YearEnd(month=freq.month - 1 or 12)))
    if isinstance(freq, pd.offsets.YearEnd | pd.offsets.BYearEnd):
        return list(naive.to_period(pd.offsets.YearEnd(month=freq.month)))
    if per_year == 12 and isinstance(freq, pd.offsets.QuarterBegin):
        return list(naive.to_period(pd.offsets.QuarterEnd(startingMonth=freq.startingMonth - 1 or 12)))
    if per_year == 12 and isinstance(freq, pd.offsets.QuarterEnd):
        return list(naive.to_period(freq.base))
    return []


def _periods_years_apart(
    dates: pd.PeriodIndex, labels: pd.Index, per_year: float | None, argument: str, use: Use
) -> list[object] | None:
    """Return what `_keys_of` does for periods that all end in the same month of different years."""
    if not dates.freqstr.startswith("Y"):
        are_parts_of_periods = dates.freqstr.startswith("M") and per_year != 12
        return list(labels) if use is Use.FORECASTS and not are_parts_of_periods else None
    if isinstance(labels, pd.PeriodIndex):
        return list(labels)
    if is_fiscal(labels) or dates.month[0] != 12:
        raise _unknown_months(argument)
    return list(dates.year.astype(str))


def _stamps_years_apart(
    dates: pd.DatetimeIndex, labels: pd.Index, argument: str, use: Use
) -> list[object] | None:
    """Return what `_keys_of` does for timestamps that all lie in the same month of different years."""
    if len(dates) == 1:
        if use is Use.FORECASTS and (dates.is_year_start[0] or dates.is_year_end[0]):
            warn_of_dates(
                f"The one date of {argument} is read as one period of the data, but may mean a year. "
                f"{_HOW_TO_WRITE}"
            )
        return None
    if is_fiscal(labels) or dates.month[0] not in (1, 12):
        if use is Use.FORECASTS:
            raise _unknown_months(argument)
        return None
    if use is Use.FORECASTS or _run_year_by_year(dates.year):
        return list(dates.year.astype(str))
    if use is Use.JUDGEMENT:
        warn_of_dates(
            f"The dates of {argument}, such as {as_written(labels[0])}, are read as one period each, but may "
            f"mean years. {_HOW_TO_WRITE}"
        )
    return None


def _unknown_months(argument: str) -> DateError:
    """Return the error for years that may be fiscal."""
    return DateError(
        f"The dates of {argument} are a year apart, and do not show which months they cover. Index it by "
        'years such as 2026, by periods such as "2026Q4", or for fiscal years that end in March by '
        'pd.period_range("2026", periods=3, freq="Y-MAR").'
    )


# Masks


def _read_mask(data: Any, timeline: Timeline, argument: str) -> list[Dated] | None:
    """Return the dates that a mask marks, without those outside the sample; or None if it is no mask."""
    if isinstance(data, pd.DataFrame) and data.shape[1] == 1:
        data = data.iloc[:, 0]
    if not isinstance(data, list) and np.ndim(data) != 1:
        return None
    values = pd.Series(list(data), dtype=object)
    present = values.dropna().tolist()
    are_booleans = all(isinstance(each, bool | np.bool_) for each in present)
    if not present or not (are_booleans or all(is_number(each) and each in (0, 1) for each in present)):
        return None

    n_rows = len(timeline.periods)
    is_marked = (values.notna() & (values != 0)).to_numpy(bool)
    may_be_positions = not are_booleans and len(values) <= _MOST_POSITIONS and len(values) != n_rows
    labels = data.index if isinstance(data, pd.Series) else None
    if may_be_positions and (labels is None or labels.dtype.kind in "iu"):
        return None
    if labels is not None and (periods := _marked_labels(labels, is_marked, timeline, argument)) is not None:
        return _events_at(periods, timeline)
    if len(values) != n_rows:
        raise ValueError(
            f"{argument} is a mask of {len(values)} values, and endog has {n_rows} rows. Pass a Series with "
            "endog's index, or the dates themselves."
        )
    return _events_at(timeline.periods[is_marked].tolist(), timeline)


def _marked_labels(labels: pd.Index, is_marked: Array, timeline: Timeline, argument: str) -> list[int] | None:
    """Return the periods that a mask marks by its labels, or None if those only number its rows."""
    index = timeline.index
    if index is None or labels.equals(index):
        return None
    if index.is_unique and labels.dtype == index.dtype and index.isin(labels).all():
        return timeline.periods[index.isin(labels[is_marked])].tolist()
    if labels.equals(pd.RangeIndex(len(labels))):
        return None
    keys = _keys_of(labels, timeline, argument, Use.JUDGEMENT) or list(labels)
    return [period for n in np.flatnonzero(is_marked) for period in timeline.find(keys[n], argument)]


def _events_at(periods: list[int], timeline: Timeline) -> list[Dated]:
    """Return a key for each of these periods that lies among the rows."""
    rows = timeline.periods[timeline.dated_rows]
    among_rows = range(rows.min(), rows.max() + 1)
    return [Dated(AtPeriod(each), range(each, each + 1)) for each in sorted(periods) if each in among_rows]
