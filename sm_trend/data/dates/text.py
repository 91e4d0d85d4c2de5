"""From a column of text to dates, in every reading that it allows. `placement` chooses among them.

A year and its period that stand in separate columns or index levels are first written as one text.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._typing import Array
from .calendars import EPOCH_YEAR, Dates, as_timestamps, read_instants
from .problems import AS_ROWS, UnreadableDates, remedy, stray_rows
from .spellings import (
    FIRST_YEAR,
    LAST_YEAR,
    PARTS,
    Form,
    Meaning,
    Meanings,
    meanings,
    meanings_of_period,
    mentions_year,
    named_unit,
    names_time,
    names_years,
    says_fiscal,
)

_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_ISO_INSTANT = re.compile(r"\s*\d{4}-\d\d-\d\d[ tT]\d")
_STATA_WEEK = re.compile(r"\d{4}w[1-9]\d?")
_UNIT_NAMES = {"Y": "years", "H": "half-years", "Q": "quarters", "M": "months", "W": "weeks", "D": "days"}
_YEAR_FORMS = {Form("year", "Y"), Form("year next", "Y")}  # Those that name no period within the year.
_MONTHS_AFTER_YEAR = Form("year name other", "M")  # As in 2020 Jan-Mar.

_PARTS_IN_EVERY_YEAR = PARTS | {"W": 52}  # Most years have no 53rd week.
_FEWEST_TO_SHOW_START = 8  # Fewer labels than two years of quarters do not show when the year starts.
_SHARE_IN_ORDER = 0.75  # Of the labels, so many must follow their neighbour under a fiscal start.
_CENTURY_PIVOT = 30  # As in Excel, a first year of 29 is 2029, and one of 30 is 1930.
_LABELS_TRIED = 12  # The first few labels of a column show whether it holds dates.
_PERIODS_TRIED = 60  # Distinct labels, enough to hold all the weeks of a year.


class _Column(NamedTuple):
    """One way to understand a column of text: a unit, and the meaning of each label in it."""

    unit: str
    meanings: list[Meaning]


# One column of text


def read_text(texts: Sequence[str], unit: str | None = None) -> list[Dates]:
    """Return every distinct reading, or only those in `unit` if there are any. Other text has none."""
    if len(texts) and all(map(_ISO_DAY.fullmatch, texts)):  # The commonest long files, ten times as fast.
        with suppress(ValueError):
            return [as_timestamps(np.array(texts, "M8[D]"))]
    _refuse_rolling_quarters(texts)
    readings: list[Dates] = []
    for column in _likely_columns(texts, unit):
        with suppress(ValueError):  # A 31st of April, or a 53rd week in a year of 52.
            dates = _assemble(column, texts)
            if not any(dates.equals(other) for other in readings):
                readings.append(dates)
    if not readings and len(texts) and all(map(_ISO_INSTANT.match, texts)):
        with suppress(ValueError):
            return [read_instants(texts)]
    return readings


def starts_late(texts: Sequence[str]) -> bool:
    """Return whether the order of these months or quarters shows a year that does not start in January."""
    columns = _in_one_spelling([meanings(text) for text in texts])
    return any(_first_part(column) > 1 for column in columns)


def refuse_if_meant_as_dates(texts: Sequence[str]) -> None:
    """For text that has no reading, raise `UnreadableDates` with the reason if most labels are dates."""
    labels = [meanings(text) for text in texts]
    n_dated = sum(bool(label or mentions_year(text)) for label, text in zip(labels, texts))
    if n_dated <= len(texts) / 2:
        return

    units = [{form.unit for form, meaning in label.items() if not meaning.is_guess} for label in labels]
    counts = Counter(unit for own in units for unit in sorted(own))
    usual = max(counts, key=counts.__getitem__, default="")
    misfits = [row for row, text in enumerate(texts) if usual not in units[row] or not read_text([text])]
    in_other_units = [row for row in misfits if units[row] - {usual}]
    unread = [row for row in misfits if not units[row] - {usual}]

    if in_other_units:
        usual_text = next(text for text, own in zip(texts, units) if usual in own)
        odd_row = in_other_units[0]
        problem = (
            f"The labels mix {_UNIT_NAMES[usual]}, such as {usual_text!r}, and "
            f"{_UNIT_NAMES[min(units[odd_row])]}, such as {texts[odd_row]!r}. Keep the rows of one "
            "frequency."
        )
    else:
        odd_row = unread[0] if unread else 0
        mend = " like the others. Correct or drop that row" if counts else ". Write it like 2020Q1 or 2020-03"
        problem = (
            f"The label {texts[odd_row]!r} cannot be read as a date{mend}, {remedy('dates')}, or {AS_ROWS}."
        )
    if all(";" in text or "\t" in text for text in texts):
        problem += f" If they were read from a file, check {remedy('separator')}."
    raise UnreadableDates(problem + stray_rows(unread, len(texts)))


def _refuse_rolling_quarters(texts: Sequence[str]) -> None:
    """Raise `UnreadableDates` for overlapping spans such as 2020 Dec-Feb, if their year is in doubt.

    Such a label is read as its first month. Only the rows' order can show that the year is that month's.
    """
    if not len(texts) or not all(_MONTHS_AFTER_YEAR in meanings(text) for text in texts):
        return
    firsts = [meanings(text)[_MONTHS_AFTER_YEAR] for text in texts]
    months = pd.Index([12 * each.year + each.part for each in firsts]).unique()
    overlap = 1 in np.diff(months.sort_values())
    if overlap and not (months.is_monotonic_increasing or months.is_monotonic_decreasing):
        raise UnreadableDates(
            f"The labels are rolling quarters, such as {texts[0]!r}, and those that span two years may "
            "belong to either. Put the rows oldest first and give each a month, as in "
            'y.set_axis(pd.period_range("2005-02", periods=len(y), freq="M")).'
        )


def _likely_columns(texts: Sequence[str], unit: str | None) -> list[_Column]:
    """Return the ways to understand the texts: those in `unit`, or else as years, or else any credible."""
    labels = [meanings(text) for text in texts]
    possible = _in_one_spelling(labels) or _in_one_unit(labels)
    likely = [column for column in possible if column.unit == unit]
    if not likely and len(texts) > 1:  # 2001/02 and 2002/03 are years, though either alone may be a month.
        likely = [column for column in possible if column.unit == "Y"]
    if not likely:
        likely = [column for column in possible if _is_credible(column, may_guess=unit != "D")]
    if len(likely) > 1 and len(texts) > 2:  # S1 and KW01 are weeks only where nothing else fits.
        return [column for column in likely if column.unit != "W"] or likely
    return likely


def _in_one_spelling(labels: list[Meanings]) -> list[_Column]:
    """Return a column for each spelling and unit that all the labels fit."""
    if not labels:
        return []
    shared = [form for form in labels[0] if all(form in label for label in labels)]
    return [_Column(form.unit, [label[form] for label in labels]) for form in shared]


def _in_one_unit(labels: list[Meanings]) -> list[_Column]:
    """Return a column for each unit in which every label has just one meaning, whatever its spelling."""
    if not labels:
        return []
    columns = []
    for unit in PARTS:
        options = [
            {meaning for form, meaning in label.items() if form.unit == unit and not meaning.is_guess}
            for label in labels
        ]
        if all(len(each) == 1 for each in options):
            columns.append(_Column(unit, [each.pop() for each in options]))
    return columns


def _is_credible(column: _Column, may_guess: bool) -> bool:
    """Return whether the unit is sure, or is borne out: each part of a year occurs, and then another year."""
    if not any(meaning.is_guess for meaning in column.meanings):
        return True
    years = {meaning.year for meaning in column.meanings}
    parts = {meaning.part for meaning in column.meanings}
    return may_guess and len(years) > 1 and len(parts) >= _PARTS_IN_EVERY_YEAR[column.unit]


def _first_part(column: _Column) -> int:
    """Return the month or quarter that starts the year: 7 if each has July to December before January."""
    n_labels = len(column.meanings)
    if column.unit not in "QM" or n_labels < _FEWEST_TO_SHOW_START:
        return 1
    per_year = PARTS[column.unit]
    years = np.array([meaning.year for meaning in column.meanings])
    parts = np.array([meaning.part for meaning in column.meanings])

    # Under each possible start, count the labels that lie within a quarter of the one before.
    starts = np.arange(1, per_year + 1)[:, None]
    ordinals = per_year * (years + (parts < starts)) + parts
    short_steps = np.count_nonzero(np.abs(np.diff(ordinals)) <= per_year / 4, axis=1)

    beats_january = short_steps.max() >= short_steps[0] + 2  # One step could be a misplaced row.
    is_in_order = short_steps.max() >= _SHARE_IN_ORDER * n_labels
    return int(short_steps.argmax()) + 1 if beats_january and is_in_order else 1


def _assemble(column: _Column, texts: Sequence[str]) -> Dates:
    """Return the dates of a column that was read from `texts`. Raise ValueError if one does not exist."""
    unit = column.unit
    years = np.array([meaning.year for meaning in column.meanings])
    parts = np.array([meaning.part for meaning in column.meanings])
    if not all(meaning.has_century for meaning in column.meanings):
        years = _add_century(years)
    if unit == "W":
        return _weeks(years, parts, texts)

    years = years + (parts < _first_part(column))  # A fiscal year is taken to start in the year named.
    ordinals = (years - EPOCH_YEAR) * PARTS[unit] + parts - 1
    if unit == "H":
        return as_timestamps((6 * ordinals).astype("M8[M]"))
    if unit == "D":
        return _days(ordinals.astype("M8[M]"), column)
    # Months become timestamps unless some are consecutive, so that 2020-03, 2020-06 is quarterly.
    if unit == "M" and len(ordinals) > 1 and 1 not in np.diff(np.sort(ordinals)):
        return as_timestamps(ordinals.astype("M8[M]"))
    return pd.PeriodIndex.from_ordinals(ordinals, freq=unit)


def _weeks(years: Array, weeks: Array, texts: Sequence[str]) -> Dates:
    """Return numbered weeks as dates. Stata counts 52 from each 1 January, where others follow ISO 8601."""
    shows_no_padding = weeks.min() < 10  # Stata writes 2020w1, and ISO 2020W01.
    if shows_no_padding and weeks.max() <= 52 and all(map(_STATA_WEEK.fullmatch, texts)):
        new_years = (years - EPOCH_YEAR).astype("M8[Y]")
        return as_timestamps(new_years + (7 * (weeks - 1)).astype("m8[D]"))
    mondays = [date.fromisocalendar(year, week, 1) for year, week in zip(years, weeks)]
    return as_timestamps(np.array(mondays, "M8[D]")).to_period("W")


def _days(months: Array, column: _Column) -> pd.DatetimeIndex:
    """Return the column's days, and any times of day, within the `months`, which are datetime64."""
    days = np.array([meaning.day for meaning in column.meanings])
    dates = as_timestamps(months + (days - 1).astype("m8[D]"))
    if (dates.day != days).any():
        raise ValueError("day out of range")
    times = [meaning.time for meaning in column.meanings]
    return dates + _since_midnight(times) if any(times) else dates


def _since_midnight(times: list[str]) -> Array:
    """Return times of day such as "9:30 pm" as durations."""
    distinct, codes = np.unique(times, return_inverse=True)
    stamps = pd.DatetimeIndex([pd.Timestamp(f"2000-01-01 {time}") for time in distinct]).as_unit("us")
    return (stamps - stamps.normalize()).to_numpy()[codes]


def _add_century(years: Array) -> Array:
    """Return two-digit years in full. They start after the longest run of years that never occur."""
    seen = np.unique(years)
    if seen[-1] > 99:
        raise ValueError("years with and without their century")
    gaps = np.diff(seen, append=seen[0] + 100)
    first = np.roll(seen, -1)[gaps.argmax()]
    century = 1900 if first >= _CENTURY_PIVOT else 2000
    return century + first + (years - first) % 100


# A year and its period in separate columns


def looks_like_years(labels: pd.Index) -> bool:
    """Return whether the labels are numbers that all lie in the range of years."""
    are_numbers = labels.dtype.kind in "iuf" and labels.notna().any()
    return are_numbers and FIRST_YEAR <= labels.min() <= labels.max() <= LAST_YEAR


def levels_of(index: pd.Index) -> list[pd.Index]:
    """Return the levels by position, even where their names are numbers, as in a file without a header."""
    nameless = index.set_names([None] * index.nlevels)
    return [nameless.get_level_values(n).rename(name) for n, name in enumerate(index.names)]


def one_level(labels: pd.MultiIndex) -> pd.Index:
    """Return the time of one series: the only level that varies, or a year and its period written as one."""
    levels = levels_of(labels)
    varying = [n for n, level in enumerate(levels) if level.nunique() > 1]
    chosen = year_and_period(levels, unnamed=True)
    only_time_varies = set(varying) <= {*chosen, *period_columns(levels)}
    if chosen and only_time_varies and (chosen[-1] in varying or not varying):
        return join_levels([levels[n] for n in chosen])
    if len(varying) == 1:
        return levels[varying[0]]
    beside_year = [levels[n] for n in varying if not names_years(levels[n].name)]
    if len(beside_year) == 1 and _holds_dates(beside_year[0]):
        return beside_year[0]
    raise UnreadableDates(
        "The index has several levels that vary. For many series stacked in one, use fit_panel; for one "
        f"series, keep the level with the dates, or the year and its period, or {AS_ROWS}."
    )


def year_and_period(columns: Sequence[pd.Index], *, unnamed: bool = False) -> list[int]:
    """Return the positions of a year, its finest period and perhaps a day, or none without such a pair.

    Bare numbers may as well count firms, so they need a name like "quarter". With `unnamed`, they may also
    follow the year without a name.
    """
    year = year_column(columns)
    if year is None:
        return []
    periods = []
    for n, column in enumerate(columns):
        is_expected = unnamed and n > year and not isinstance(column.name, str)
        if n != year and _holds_periods(column, is_expected):
            periods.append(n)
    if not periods:
        return []
    months = [n for n in periods if named_unit(columns[n].name) == "M"]
    days = [n for n, column in enumerate(columns) if named_unit(column.name) == "D" and column.nunique() > 1]
    if months and days:
        return [year, months[0], days[0]]
    finest = max(periods, key=lambda n: columns[n].nunique())
    return [year, finest]


def period_columns(columns: Sequence[pd.Index]) -> list[int]:
    """Return the positions of all columns with periods of the year, such as a month's code and its name."""
    return [n for n, column in enumerate(columns) if _holds_periods(column, is_expected=False)]


def year_column(columns: Sequence[pd.Index]) -> int | None:
    """Return the position of the column named as the year, or else of the first that holds years."""
    named = (n for n, column in enumerate(columns) if names_years(column.name))
    by_content = next((n for n, column in enumerate(columns) if _holds_years(column)), None)
    return next(named, by_content)


def join_levels(levels: Sequence[pd.Index]) -> pd.Index:
    """Return a year, a period and perhaps a day as one text, which is missing where any of them is."""
    years, periods, *days = levels
    if not days and _holds_dates(periods):  # 2020 beside 2020Q1.
        return periods
    period_texts = _written(periods)
    if not days and (unit := named_unit(periods.name)):
        period_texts = [unit + text if text.isdigit() else text for text in period_texts]
    prefix = "FY" if says_fiscal(years.name) else ""
    rows = zip(_written(years), period_texts, *map(_written, days))
    texts = np.array([prefix + " ".join(row) for row in rows], dtype=object)
    texts[np.any([level.isna() for level in levels], axis=0)] = None
    return pd.Index(texts, dtype=object)


def fill_a_year(labels: pd.Index) -> bool:
    """Return whether the distinct labels are all the quarters, months or weeks of a year, and little else."""
    texts = _distinct_texts(labels)
    counts = Counter(unit for text in texts for unit in {form.unit for form in meanings_of_period(text)})
    all_but_one = len(texts) - 1  # One may be the year's total.
    return any(counts[unit] >= max(_PARTS_IN_EVERY_YEAR[unit], all_but_one) for unit in "QMW")


def are_calendar_years(dates: Dates) -> bool:
    """Return whether a reading consists of whole years from January to December."""
    return dates.freqstr == "Y-DEC"


def _written(column: pd.Index) -> list[str]:
    """Return the values as text, without the ".0" that whole numbers get in a column of floats."""
    return [str(value).strip().removesuffix(".0") for value in column]


def _first_texts(column: pd.Index) -> list[str]:
    return _written(column[:_LABELS_TRIED].dropna())


def _distinct_texts(column: pd.Index) -> list[str]:
    return _written(column.dropna().unique()[:_PERIODS_TRIED])


def _holds_dates(column: pd.Index) -> bool:
    return isinstance(column, Dates) or bool(read_text(_first_texts(column)))


def _holds_years(column: pd.Index) -> bool:
    if column.dtype.kind in "iuf":
        return looks_like_years(column) and not (column.dropna().to_numpy(float) % 1).any()
    return any(map(are_calendar_years, read_text(_first_texts(column), "Y")))


def _holds_periods(column: pd.Index, is_expected: bool) -> bool:
    """Return whether a column holds periods of the year. It `is_expected` to if it follows one unnamed.

    Under a name that does not say so, the periods must fill the year: M1 and M2 may be money.
    """
    is_named = names_time(column.name) and named_unit(column.name) not in ("Y", "D")
    if column.dtype.kind in "mM" or (column.dtype.kind in "iuf" and not (is_named or is_expected)):
        return False
    texts = _distinct_texts(column)
    has_bare_numbers = any(map(str.isdigit, texts))
    n_readable = sum(bool(meanings_of_period(text).keys() - _YEAR_FORMS) for text in texts)
    if is_named or (is_expected and not has_bare_numbers):
        return n_readable > len(texts) / 2
    return (is_expected or not has_bare_numbers) and fill_a_year(column)
