"""A frequency as so many of a unit, and dates as running counts of that unit."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandas.tseries.frequencies import to_offset

from .._arrays import Array
from .._typing import Frequency

PER_YEAR = {"Y": 1, "Q": 4, "M": 12, "W": 52, "B": 260, "D": 365, "h": 8760, "min": 525_600, "s": 31_536_000}
_ALIAS = re.compile(r"(\d*)(?:(C?B|C)?([YAQM])([SE])?|(W|B|C|D|h|H|min|T|s|S))(?:-\w+)?")
_OLD_ALIASES = {"A": "Y", "H": "h", "T": "min", "S": "s", "C": "B"}
_LABEL_UNITS: dict[float | None, str] = {1: "Y", 2: "H", 4: "Q", 12: "M", 52: "W"}
_MONDAY = np.datetime64("1969-12-29")


class Step(NamedTuple):
    """`n` times a unit of `PER_YEAR`. `offset` adds holidays and the like, or is all if `unit` is empty."""

    unit: str
    n: int = 1
    offset: pd.offsets.BaseOffset | None = None

    @property
    def months(self) -> int:
        """Its length in months, or 0 if it is not made of them."""
        return self.n * 12 // PER_YEAR[self.unit] if self.unit in ("Y", "Q", "M") else 0

    @property
    def per_year(self) -> float | None:
        if not self.unit:
            unit = "ns" if isinstance(self.offset, pd.offsets.Nano) else "us"
            dates = pd.date_range("2001-01-01", periods=49, freq=self.offset, unit=unit)
            return round(48 * pd.Timedelta(days=365.25) / (dates[-1] - dates[0])) or None
        if self.unit == "B":
            return 52 * sum(self.business_days.weekmask.tolist()) / self.n
        return (364 if self.unit == "D" and self.n % 7 == 0 else PER_YEAR[self.unit]) / self.n

    @property
    def business_days(self) -> np.busdaycalendar:
        return getattr(self.offset, "calendar", None) or np.busdaycalendar()

    def ordinals(self, dates: pd.DatetimeIndex) -> Array:
        """In the unit, from January 1970 or from the Monday before it."""
        if PER_YEAR[self.unit] > 365:
            instants = dates.asi8.astype(f"M8[{dates.unit}]")
            return (instants.astype(f"M8[{self.unit.removesuffix('in')}]") - _MONDAY).astype(np.int64)
        days = days_of(dates)
        if self.months:
            return days.astype("M8[M]").astype(np.int64) // (12 // PER_YEAR[self.unit])
        if self.unit == "B":
            before = days < _MONDAY  # Counted backwards, numpy leaves out the other end.
            return np.busday_count(_MONDAY - before, days - before, busdaycal=self.business_days)
        return (days - _MONDAY).astype(np.int64) // (7 if self.unit == "W" else 1)


def days_of(dates: pd.DatetimeIndex) -> Array:
    """By the wall clock."""
    return (dates.tz_localize(None) if dates.tz else dates).to_numpy().astype("M8[D]")


def periods_to(date: pd.DatetimeIndex, per_year: float, offset: pd.offsets.BaseOffset | None) -> int:
    """From January 1970, or from the Monday before it, with holidays."""
    if per_year < 100:
        return int((Step("M").ordinals(date)[0] + date[0].day / 32) / 12 * per_year // 1)
    if per_year < 365:
        return int(np.busday_count(_MONDAY, days_of(date)[0], Step("B", 1, offset).business_days.weekmask))
    return int(Step("s").ordinals(date)[0] * per_year // PER_YEAR["s"])


def is_rows(freq: Frequency | None) -> bool:
    return isinstance(freq, str) and freq == "rows"


def read_freq(freq: Frequency) -> Step:
    """A pandas offset, or its alias in any version."""
    offset = freq if isinstance(freq, pd.offsets.BaseOffset) else None
    found = _ALIAS.fullmatch(str(getattr(freq, "freqstr", freq)))
    if found and (count := int(found[1] or 1)):
        if offset is None and found[2]:
            offset = to_offset(f"{count}B{_OLD_ALIASES.get(found[3], found[3])}{found[4] or 'E'}")
        unit = found[3] or found[5]
        return Step(_OLD_ALIASES.get(unit, unit), count, offset)
    try:
        offset, start = to_offset(freq), pd.Timestamp("2001-01-01")
        if start + offset > start and offset.n > 0:
            return Step("", 1, offset)
    except (ValueError, TypeError):
        pass
    raise ValueError(
        f'freq must be "rows" or a pandas frequency such as "Y", "Q", "M", "W", "B" or "D", not {freq!r}.'
    )


def label_unit(per_year: float | None) -> str:
    """The unit, as `spellings` has it, of which there are so many in a year; days if there is none."""
    return _LABEL_UNITS.get(per_year, "D")
