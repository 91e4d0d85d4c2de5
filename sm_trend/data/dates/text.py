"""A column of text to dates. It may allow several readings; `placement` chooses between them.

A year and its period in separate columns or index levels.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date

import numpy as np
import pandas as pd

from ..._typing import Array
from .calendars import Dates, as_timestamps, read_instants
from .problems import AS_ROWS, UnreadableDates, remedy, stray_rows
from .spellings import (
    PARTS,
    Meaning,
    meanings,
    mentions_year,
    named_unit,
    names_time,
    names_years,
    says_fiscal,
)

_Label = Mapping[tuple[str, str], Meaning]
_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_ISO_INSTANT = re.compile(r"\s*\d{4}-\d\d-\d\d[ tT]\d")
_STATA_WEEK = re.compile(r"\d{4}w[1-9]\d?")
_UNIT_NAMES = {"Y": "years", "H": "half-years", "Q": "quarters", "M": "months", "W": "weeks", "D": "days"}


def read_text(texts: Sequence[str], unit: str | None = None) -> list[Dates]:
    """Every distinct reading, or only those in `unit` if there are any. None if the text is not dates."""
    if len(texts) and all(map(_ISO_DAY.fullmatch, texts)):  # The commonest long files, ten times as fast.
        with suppress(ValueError):
            return [as_timestamps(np.array(texts, "M8[D]"))]
    labels = [meanings(text) for text in texts]
    columns = _in_one_spelling(labels) or _in_one_unit(labels)
    columns = (
        [(own, column) for own, column in columns if own == unit]
        or [(own, column) for own, column in columns if own == "Y" and len(column) > 1]  # 2001/02, 2002/03
        or [(own, column) for own, column in columns if _is_credible(column, own, may_guess=unit != "D")]
    )
    if len(columns) > 1 and len(texts) > 2:  # S1 and KW01 are weeks only where nothing else fits.
        columns = [(own, column) for own, column in columns if own != "W"] or columns
    readings: list[Dates] = []
    for own, column in columns:
        with suppress(ValueError):  # A 31st of April, or a 53rd week in a year of 52.
            dates = _assemble(column, "w" if own == "W" and _are_stata_weeks(texts, column) else own)
            if not any(dates.equals(other) for other in readings):
                readings.append(dates)
    if not readings and len(texts) and all(map(_ISO_INSTANT.match, texts)):
        with suppress(ValueError):
            return [read_instants(texts)]
    return readings


def starts_late(texts: Sequence[str]) -> bool:
    """Whether the order of these months or quarters shows that their year does not start in January."""
    return any(_first_part(column, unit) > 1 for unit, column in _in_one_spelling(list(map(meanings, texts))))


def refuse_if_meant_as_dates(texts: Sequence[str]) -> None:
    """For text that has no reading: say why, if it is dates all the same."""
    labels = [meanings(text) for text in texts]
    dated = sum(bool(label or mentions_year(text)) for label, text in zip(labels, texts))
    if 2 * dated <= len(texts):
        return
    units = [{unit for (_, unit), meaning in label.items() if not meaning.is_guess} for label in labels]
    counts = Counter(unit for own in units for unit in sorted(own))
    usual = max(counts, key=counts.__getitem__, default="")
    misfits = [row for row, text in enumerate(texts) if usual not in units[row] or not read_text([text])]
    others = [row for row in misfits if units[row] - {usual}]
    unread = [row for row in misfits if not units[row] - {usual}]
    if others:
        like = next(text for text, own in zip(texts, units) if usual in own)
        problem = (
            f"The labels mix {_UNIT_NAMES[usual]}, such as {like!r}, and "
            f"{_UNIT_NAMES[min(units[others[0]])]}, such as {texts[others[0]]!r}. Keep the rows of one "
            "frequency."
        )
    else:
        mend = " like the others. Correct or drop that row" if counts else ". Write it like 2020Q1 or 2020-03"
        problem = (
            f"The label {texts[unread[0] if unread else 0]!r} cannot be read as a date{mend}, "
            f"{remedy('dates')}, or {AS_ROWS}."
        )
    if all(";" in text or "\t" in text for text in texts):
        problem += f" If they were read from a file, check {remedy('separator')}."
    raise UnreadableDates(problem + stray_rows(unread, len(texts)))


def _in_one_spelling(labels: list[_Label]) -> list[tuple[str, list[Meaning]]]:
    shared = [key for key in (labels[0] if labels else ()) if all(key in label for label in labels)]
    return [(key[1], [label[key] for label in labels]) for key in shared]


def _in_one_unit(labels: list[_Label]) -> list[tuple[str, list[Meaning]]]:
    """Spellings may be mixed, as long as that leaves each label one meaning."""
    columns = []
    for unit in PARTS if labels else ():
        options = [
            {meaning for (_, own), meaning in label.items() if own == unit and not meaning.is_guess}
            for label in labels
        ]
        if all(len(each) == 1 for each in options):
            columns.append((unit, [each.pop() for each in options]))
    return columns


def _is_credible(column: list[Meaning], unit: str, may_guess: bool) -> bool:
    """A guess at the unit must be borne out: every part of the year occurs, and then the count restarts."""
    if not any(meaning.is_guess for meaning in column):
        return True
    parts, years = {meaning.part for meaning in column}, {meaning.year for meaning in column}
    return may_guess and len(years) > 1 and len(parts) >= min(PARTS[unit], 52)


def _first_part(column: list[Meaning], unit: str) -> int:
    """The month or quarter that starts the year: 7 if each year has July to December before January."""
    if unit not in "QM" or len(column) < 8:
        return 1
    years, parts = np.array([meaning[:2] for meaning in column]).T
    starts = np.arange(1, PARTS[unit] + 1)[:, None]
    steps = np.diff(PARTS[unit] * (years + (parts < starts)) + parts)
    short_steps = np.count_nonzero(np.abs(steps) <= PARTS[unit] / 4, axis=1)  # For each start.
    is_shown = short_steps.max() >= max(short_steps[0] + 2, 0.75 * len(column))
    return int(short_steps.argmax()) + 1 if is_shown else 1


def _are_stata_weeks(texts: Sequence[str], column: list[Meaning]) -> bool:
    """Stata counts 52 weeks from each 1 January, where others follow ISO 8601."""
    parts = [meaning.part for meaning in column]
    return min(parts) < 10 and max(parts) < 53 and all(map(_STATA_WEEK.fullmatch, texts))


def _assemble(column: list[Meaning], unit: str) -> Dates:
    """The unit "w" is Stata's week."""
    years, parts, days, times, has_century, _ = map(np.array, zip(*column))
    if not has_century.all():
        years = _add_century(years)
    if unit == "W":
        mondays = [date.fromisocalendar(year, week, 1) for year, week in zip(years, parts)]
        return as_timestamps(np.array(mondays, "M8[D]")).to_period("W")
    if unit == "w":
        return as_timestamps((years - 1970).astype("M8[Y]") + (7 * (parts - 1)).astype("m8[D]"))
    years = years + (parts < _first_part(column, unit))  # A fiscal year is taken to start in the year named.
    ordinals = (years - 1970) * PARTS[unit] + parts - 1
    if unit == "H":
        return as_timestamps((6 * ordinals).astype("M8[M]"))
    if unit == "D":
        dates = as_timestamps(ordinals.astype("M8[M]") + (days - 1).astype("m8[D]"))
        if (dates.day != days).any():
            raise ValueError("day out of range")
        return dates + _times_of_day(times) if any(times) else dates
    # Months become timestamps unless some are consecutive, so that 2020-03, 2020-06 is quarterly.
    if unit == "M" and len(column) > 1 and 1 not in np.diff(np.sort(ordinals)):
        return as_timestamps(ordinals.astype("M8[M]"))
    return pd.PeriodIndex.from_ordinals(ordinals, freq=unit)


def _times_of_day(times: Array) -> Array:
    distinct, codes = np.unique(times, return_inverse=True)
    stamps = pd.DatetimeIndex([pd.Timestamp(f"2000-01-01 {time}") for time in distinct]).as_unit("us")
    return (stamps - stamps.normalize()).to_numpy()[codes]


def _add_century(years: Array) -> Array:
    """Two-digit years: the longest run of years that never occur is where the century must turn."""
    seen = np.unique(years)
    if seen[-1] > 99:
        raise ValueError("years with and without their century")
    first = np.roll(seen, -1)[np.diff(seen, append=seen[0] + 100).argmax()]
    return (years - first) % 100 + first + (1900 if first >= 30 else 2000)


def looks_like_years(labels: pd.Index) -> bool:
    are_numbers = labels.dtype.kind in "iuf" and labels.notna().any()
    return are_numbers and 1600 <= labels.min() <= labels.max() <= 2200


def levels_of(index: pd.Index) -> list[pd.Index]:
    """By position, even where the names are numbers, as they are in a file without a header."""
    nameless = index.set_names([None] * index.nlevels)
    return [nameless.get_level_values(n).rename(name) for n, name in enumerate(index.names)]


def one_level(labels: pd.MultiIndex) -> pd.Index:
    """The time of one series: the only level that varies, or a year and its period written as one."""
    levels = levels_of(labels)
    varying = [n for n, level in enumerate(levels) if level.nunique() > 1]
    chosen = year_and_period(levels, unnamed=True)
    is_explained = set(varying) <= {*chosen, *period_columns(levels)}
    if chosen and is_explained and (chosen[-1] in varying or not varying):
        return join_levels([levels[n] for n in chosen])
    beside_year = [levels[n] for n in varying if not names_years(levels[n].name)]
    if len(varying) == 1 or (len(beside_year) == 1 and _holds_dates(beside_year[0])):
        return (beside_year or [levels[varying[0]]])[0]
    raise UnreadableDates(
        "The index has several levels that vary. For many series stacked in one, use fit_panel; for one "
        f"series, keep the level with the dates, or the year and its period, or {AS_ROWS}."
    )


def year_and_period(columns: Sequence[pd.Index], *, unnamed: bool = False) -> list[int]:
    """The positions of a year, its finest period and perhaps a day; none if there is no such pair.

    Bare numbers may as well count firms, so they need a name like "quarter". With `unnamed`, they may also
    follow the year without a name.
    """
    year = year_column(columns)
    if year is None:
        return []
    expected = [unnamed and n > year and not isinstance(each.name, str) for n, each in enumerate(columns)]
    periods = [n for n, column in enumerate(columns) if n != year and _holds_periods(column, expected[n])]
    if not periods:
        return []
    months = [n for n in periods if named_unit(columns[n].name) == "M"]
    days = [n for n, column in enumerate(columns) if named_unit(column.name) == "D" and column.nunique() > 1]
    if months and days:
        return [year, months[0], days[0]]
    return [year, max(periods, key=lambda n: columns[n].nunique())]


def period_columns(columns: Sequence[pd.Index]) -> list[int]:
    """All that hold periods of the year, of which there may be several, such as a month's code and name."""
    return [n for n, column in enumerate(columns) if _holds_periods(column, is_expected=False)]


def year_column(columns: Sequence[pd.Index]) -> int | None:
    """The column named as the year, or else the first that holds years."""
    named = (n for n, column in enumerate(columns) if names_years(column.name))
    return next(named, next((n for n, column in enumerate(columns) if _holds_years(column)), None))


def join_levels(levels: Sequence[pd.Index]) -> pd.Index:
    """A year, a period and perhaps a day as text, which is missing where any of them is."""
    if len(levels) == 2 and _holds_dates(levels[1]):  # 2020 beside 2020Q1.
        return levels[1]
    unit = named_unit(levels[1].name) if len(levels) == 2 else None
    year, *rest = map(_written, levels)
    rest[0] = [f"{unit}{part}" if unit and part.isdigit() else part for part in rest[0]]
    prefix = "FY" if says_fiscal(levels[0].name) else ""
    texts = np.array([prefix + " ".join(parts) for parts in zip(year, *rest)], dtype=object)
    texts[np.any([level.isna() for level in levels], axis=0)] = None
    return pd.Index(texts, dtype=object)


def fill_a_year(labels: pd.Index) -> bool:
    """Whether the distinct labels are all the quarters, months or weeks of a year, and little else."""
    parts = _written(labels.dropna().unique()[:60])
    units = [unit for part in parts for unit in {own for _, own in meanings(f"2020 {part}")}]
    return any(units.count(unit) >= max(min(PARTS[unit], 52), len(parts) - 1) for unit in "QMW")


def _written(column: pd.Index) -> list[str]:
    return [str(value).strip().removesuffix(".0") for value in column]


def _holds_dates(column: pd.Index) -> bool:
    return isinstance(column, Dates) or bool(read_text(_written(column[:12].dropna())))


def _holds_years(column: pd.Index) -> bool:
    if column.dtype.kind in "iuf":
        return looks_like_years(column) and not (column.dropna().to_numpy(float) % 1).any()
    texts = _written(column[:12].dropna())
    return any(getattr(dates, "freqstr", "") == "Y-DEC" for dates in read_text(texts, "Y"))


def _holds_periods(column: pd.Index, is_expected: bool) -> bool:
    """Under a name that does not say so, the periods must fill the year: M1 and M2 may be money."""
    is_named = names_time(column.name) and named_unit(column.name) not in ("Y", "D")
    if column.dtype.kind in "mM" or (column.dtype.kind in "iuf" and not (is_named or is_expected)):
        return False
    parts = _written(column.dropna().unique()[:60])
    readable = [bool(meanings(f"2020 {part}").keys() - {("year", "Y"), ("year next", "Y")}) for part in parts]
    if is_named or (is_expected and not any(map(str.isdigit, parts))):
        return 2 * sum(readable) > len(parts)
    return (is_expected or not any(map(str.isdigit, parts))) and fill_a_year(column)
