"""A fixed seasonal pattern, as regressors.

It is a sum of harmonics, so it sums to zero over its period. All the harmonics of a whole period span the
same patterns as a dummy for each season.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays import Array


@dataclass(frozen=True)
class Seasonal:
    terms: tuple[tuple[float, int], ...] = ()  # Each period, with its number of harmonics.
    holidays: tuple[
        int, ...
    ] = ()  # For each day that has a season but no period, the period that follows it.

    def design(self, count: int) -> Array:
        """The regressors of the first `count` periods, which may reach past the sample."""
        periods = np.arange(count)
        return self.at(
            periods + np.searchsorted(self.holidays, periods, "right") if self.holidays else periods
        )

    def at(self, times: Array) -> Array:
        """A row for each place on the calendar. A frequency that two periods share enters once."""
        columns, taken = [np.zeros((len(times), 0))], set()
        for period, harmonics in self.terms:
            for k in range(1, harmonics + 1):
                if (frequency := round(k / period, 12)) not in taken:
                    taken.add(frequency)
                    angle = 2 * np.pi * (k * times % period) / period
                    columns += [np.cos(angle)] if 2 * k == period else [np.cos(angle), np.sin(angle)]
        return np.column_stack(columns)

    @property
    def keyword(self) -> dict[Any, int]:
        """The value of ``seasonal=`` that gives this pattern again."""
        if not self.holidays:
            return dict(self.terms)
        return {"week" if period <= 7 else "year": harmonics for period, harmonics in self.terms}

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __str__(self) -> str:
        return ", ".join(
            f"{period:g}" + ("" if harmonics == period // 2 else f" ({harmonics} harmonics)")
            for period, harmonics in self.terms
        )
