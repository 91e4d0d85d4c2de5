"""Row labels to dates. Text may allow two readings; `frequency` chooses between them."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._arguments import is_number

Dates: TypeAlias = pd.PeriodIndex | pd.DatetimeIndex
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YEAR, _SHORT_YEAR, _GAP = r"(?P<y>\d{4})", r"(?P<y>\d{4}|\d\d)", r"[-/.,_ ]*"
_NAME = rf"(?P<m>{'|'.join(_MONTHS)})[a-z]*"
_TIME = r"(?:[ t,]+(?P<time>\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?))?"
_MENTIONS_A_YEAR = re.compile(r"(?<!\d)(1[6-9]|2[01])\d\d(?!\d)|\d+[-/.]\d+[-/.]\d+")

# A column must be written in one way, except that the ways of one group may be mixed. Labels such as
# 1959:1 and 01/02/2000 belong to two groups.
_GROUPS = [
    [re.compile(pattern) for pattern in group]
    for group in (
        [rf"{_YEAR}(?: \[yr\d{{4}}\])?", rf"yr{_YEAR}"],
        [
            rf"{_SHORT_YEAR}[-/.:_ ]*q(?P<q>[1-4])",
            rf"q(?P<q>[1-4]){_GAP}{_SHORT_YEAR}",
            rf"(?P<q>[1-4])q{_GAP}{_SHORT_YEAR}",
        ],
        [rf"{_YEAR}(?:[:.]0?|[-/])(?P<q>[1-4])", rf"(?P<q>[1-4])[-/.]{_YEAR}"],
        [rf"{_YEAR}{_GAP}[hs](?P<h>[12])"],
        [
            rf"{_YEAR}(?:{_GAP}m|[-/.:])(?P<m>\d\d?)",
            r"(?P<y>(?:1[6-9]|2[01])\d\d)(?P<m>\d\d)",
            rf"(?P<m>\d\d?)[-/.]{_YEAR}",
            rf"{_NAME}{_GAP}{_SHORT_YEAR}",
            rf"{_YEAR}{_GAP}{_NAME}",
        ],
        [
            rf"{_YEAR}[-/.] ?(?P<m>\d\d?)[-/.] ?(?P<d>\d\d?)\.?{_TIME}",
            rf"{_YEAR}(?P<m>\d\d)(?P<d>\d\d)",
            rf"(?P<d>\d\d?){_GAP}{_NAME}{_GAP}{_SHORT_YEAR}{_TIME}",
            rf"{_NAME}{_GAP}(?P<d>\d\d?)[-/., ]+{_SHORT_YEAR}{_TIME}",
        ],
        [rf"(?P<d>\d\d?)[-/.](?P<m>\d\d?)[-/.]{_SHORT_YEAR}{_TIME}"],
        [rf"(?P<m>\d\d?)[-/.](?P<d>\d\d?)[-/.]{_SHORT_YEAR}{_TIME}"],
    )
]
_DECIMAL_YEAR = re.compile(r"\d{4}\.(0+|250*|50*|750*)")
_TWO_YEARS = re.compile(rf"{_YEAR}[-/](?:\d\d)?(?P<next>\d\d)")
AS_ROWS = 'take the rows as equally spaced, by giving a model freq="rows" or a function the bare values'


class UnreadableDates(ValueError):
    """Labels that are meant as dates but fit no known form."""


def is_named_year(labels: Any) -> bool:
    return isinstance(labels.name, str) and labels.name.strip().lower() in ("year", "years")


def looks_like_years(labels: pd.Index) -> bool:
    return labels.dtype.kind in "iuf" and bool(1600 <= labels.min() <= labels.max() <= 2200)


def is_year_and_part(levels: list[Any]) -> bool:
    """Whether these columns or levels are a year and its quarter or month, as whole numbers."""
    names = [str(level.name).strip().lower() for level in levels]
    return names in (["year", "quarter"], ["year", "month"]) and all(
        level.dtype.kind in "iuf" and not level.hasnans for level in levels
    )


def read_dates(labels: pd.Index) -> list[Dates]:
    """Every way to read the labels as dates: none if they are something else."""
    if isinstance(labels, pd.MultiIndex):
        return _read_levels(labels)
    if isinstance(labels, pd.CategoricalIndex):
        labels = pd.Index(labels.tolist(), name=labels.name)
    readings = _readings(labels.dropna() if labels.hasnans else labels)
    if readings and labels.hasnans:
        raise ValueError(
            f"The date is missing in row {labels.isna().argmax()} (counting from 0). Fill it in, or drop "
            "rows that are blank or hold notes."
        )
    return readings


def read_text(texts: list[str]) -> list[Dates]:
    """Every distinct reading of some date strings; none if they do not look like dates."""
    tidy = [" ".join(text.lower().split()) for text in texts]
    readings: list[Dates] = []
    for group in _GROUPS:
        dates = _read_group(group, tidy)
        if dates is not None and not any(dates.equals(other) for other in readings):
            readings.append(dates)
    if len(texts) > 1 or not readings:
        readings = _read_fiscal_years(tidy) or readings
    if not readings and all(re.match(r"\d{4}-\d\d-\d\d[ t]\d", text) for text in tidy):
        readings = _read_with_zones(texts)
    if not readings and 2 * sum(bool(_MENTIONS_A_YEAR.search(text)) for text in tidy) > len(tidy):
        raise UnreadableDates(
            f"The label {texts[_first_misfit(tidy)]!r} cannot be read as a date like the others. Correct or "
            f"drop that row, convert the labels with pandas.to_datetime, or {AS_ROWS}."
        )
    return readings


def _readings(labels: pd.Index) -> list[Dates]:
    if isinstance(labels, pd.PeriodIndex | pd.DatetimeIndex):
        return [labels]
    if labels.dtype.kind in "iuf":
        return _read_numbers(labels)
    values = labels.to_numpy(dtype=object)
    kind = pd.api.types.infer_dtype(values)
    if kind == "string" and is_named_year(labels) and all(map(_DECIMAL_YEAR.fullmatch, values)):
        return _read_numbers(labels.astype(float))
    if kind == "string":
        return read_text(list(values))
    if kind == "period":
        return [pd.PeriodIndex(values)]
    if kind in ("date", "datetime", "datetime64"):
        return [pd.DatetimeIndex(values)] if kind == "date" else _read_with_zones(list(values))
    if len(values) and all(map(is_number, values)):
        return _read_numbers(pd.Index(values, dtype=float, name=labels.name))
    return read_text([str(value) for value in values]) if kind.startswith("mixed") else []


def _read_numbers(labels: pd.Index) -> list[Dates]:
    """Years where the name says so, and 20200131, 20201 or 2020.01 where a name that mentions a date does."""
    numbers = labels.to_numpy(dtype=float)
    if is_named_year(labels):
        for per_year, freq in ((1, "Y"), (4, "Q"), (12, "M")):
            counts = (numbers - 1970) * per_year
            for shift in (0.0, 0.5):  # A year may also be written at its middle.
                if (np.abs(counts - shift - np.round(counts - shift)) < 0.005 * per_year).all():
                    return [
                        pd.PeriodIndex.from_ordinals(np.round(counts - shift).astype(np.int64), freq=freq)
                    ]
        raise UnreadableDates(
            f"The years {numbers[:3].tolist()}, ... are not annual, quarterly or monthly. Resample the "
            f"data, or {AS_ROWS}."
        )
    if not len(labels) or not re.search("date|month|period|quarter", str(labels.name).lower()):
        return []
    if numbers.min() >= 160001:
        return read_text([f"{value:.0f}" for value in numbers])
    if numbers.min() > 16000 and numbers.max() < 22000 and np.isin(numbers % 10, (1, 2, 3, 4)).all():
        return read_text([f"{value // 10:.0f}q{value % 10:.0f}" for value in numbers])
    step = np.median(np.diff(np.unique(numbers))) if np.ptp(numbers) else 0
    if numbers.min() > 2200 and any(abs(step - days) < 2.5 for days in (30.4, 91.3, 365.25)):
        raise UnreadableDates(
            f"The dates {labels[:3].tolist()}, ... look like counts of days. Convert them with "
            f'pandas.to_datetime(unit="D") and its origin=, which is "1899-12-30" for Excel, or {AS_ROWS}.'
        )
    if looks_like_years(labels):
        for digits, parts in ((2, 12), (1, 4)):  # A number has lost the last zero of October.
            after_point = np.round(numbers % 1 * 10**digits, 6)
            if np.isin(after_point, np.arange(1, parts + 1)).all():
                return read_text([f"{value:.{digits}f}" for value in numbers])
    return []


def _read_levels(labels: pd.MultiIndex) -> list[Dates]:
    levels = [labels.get_level_values(level) for level in range(labels.nlevels)]
    varying = [level for level in levels if level.nunique() > 1]
    if len(varying) == 1 and (is_named_year(varying[0]) or not is_year_and_part(levels)):
        return read_dates(varying[0])
    pair = levels if is_year_and_part(levels) else varying
    if is_year_and_part(pair):
        unit = pair[1].name.strip()[0]
        return read_text([f"{year:.0f}{unit}{part:.0f}" for year, part in zip(*pair)])
    raise UnreadableDates(
        "The index has several levels that vary. For many series use fit_panel; for one, keep the level with "
        f"the dates, or {AS_ROWS}."
    )


def _read_fiscal_years(texts: list[str]) -> list[Dates]:
    """Labels such as 2009/10, each named by its first year."""
    years = []
    for text in texts:
        found = _TWO_YEARS.fullmatch(text)
        if not found or (int(found["y"]) + 1) % 100 != int(found["next"]):
            return []
        years.append(int(found["y"]) - 1970)
    return [pd.PeriodIndex.from_ordinals(years, freq="Y")] if years else []


def _match(group: list[re.Pattern[str]], text: str) -> dict[str, str] | None:
    return next((found.groupdict() for pattern in group if (found := pattern.fullmatch(text))), None)


def _read_group(group: list[re.Pattern[str]], texts: list[str]) -> Dates | None:
    fields = []
    for text in texts:
        if (found := _match(group, text)) is None:
            return None
        fields.append(found)
    try:
        return _assemble(fields) if fields else None
    except ValueError:  # A 13th month, or a 31st of April.
        return None


def _assemble(fields: list[dict[str, str]]) -> Dates:
    def column(key: str, read: Callable[[str], int] = int) -> Any:
        return np.array([read(field[key]) for field in fields], dtype=np.int64)

    years = column("y")
    if all(len(field["y"]) == 2 for field in fields):
        years = _add_century(years)
    years = years - 1970
    if "q" in fields[0]:
        return pd.PeriodIndex.from_ordinals(4 * years + column("q") - 1, freq="Q")
    if "h" in fields[0]:
        return pd.DatetimeIndex((12 * years + 6 * (column("h") - 1)).astype("M8[M]").astype("M8[s]"))
    if "m" not in fields[0]:
        return pd.PeriodIndex.from_ordinals(years, freq="Y")
    months = column("m", lambda text: int(text) if text.isdigit() else _MONTHS.index(text) + 1)
    if months.min() < 1 or months.max() > 12:
        raise ValueError("month out of range")
    if "d" not in fields[0]:
        # Months become timestamps unless some are consecutive, so that 2020-03, 2020-06 is quarterly.
        ordinals = 12 * years + months - 1
        if len(fields) == 1 or (np.diff(np.sort(ordinals)) == 1).any():
            return pd.PeriodIndex.from_ordinals(ordinals, freq="M")
        return pd.DatetimeIndex(ordinals.astype("M8[M]").astype("M8[s]"))
    parts = pd.DataFrame({"year": years + 1970, "month": months, "day": column("d")})
    dates = pd.DatetimeIndex(pd.to_datetime(parts))
    times = [field.get("time") or "0:00" for field in fields]
    offsets = {time: (stamp := pd.Timestamp(f"2000-01-01 {time}")) - stamp.normalize() for time in set(times)}
    return dates + pd.TimedeltaIndex([offsets[time] for time in times])


def _add_century(years: Any) -> Any:
    """Two-digit years: the longest run of years that never occur is where the century must turn."""
    seen = np.unique(years)
    first = np.roll(seen, -1)[np.diff(seen, append=seen[0] + 100).argmax()]
    return (years - first) % 100 + first + (1900 if first >= 30 else 2000)


def _read_with_zones(values: list[Any]) -> list[Dates]:
    """ISO timestamps whose UTC offsets may change with the season."""
    try:
        stamps = [pd.Timestamp(value) for value in values]
    except ValueError:
        return []
    wall = pd.DatetimeIndex([stamp.tz_localize(None) for stamp in stamps])
    if stamps[0].tz is None or wall.normalize().is_unique:
        return [wall]
    return [pd.DatetimeIndex(pd.to_datetime(stamps, utc=True))]


def _first_misfit(texts: list[str]) -> int:
    """The first label that the most successful group cannot read."""
    best = max(_GROUPS, key=lambda group: sum(_match(group, text) is not None for text in texts))
    return next((row for row, text in enumerate(texts) if _read_group(best, [text]) is None), 0)
