"""A year and its period in separate columns or index levels."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .calendars import Dates
from .problems import AS_ROWS, UnreadableDates
from .spellings import PARTS, meanings
from .text import read_text
from .words import named_unit, names_time, names_years, says_fiscal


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
