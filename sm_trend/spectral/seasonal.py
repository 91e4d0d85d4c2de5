"""A fixed seasonal pattern, as regressors.

It is a sum of harmonics, so it sums to zero over its period. All the harmonics of a whole period span the
same patterns as a dummy for each season.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._arrays import Array


@dataclass(frozen=True)
class Seasonal:
    terms: tuple[tuple[float, int], ...] = ()  # Each period, with its number of harmonics.

    def design(self, count: int) -> Array:
        """A row for each of the first `count` periods. A frequency that two periods share enters once."""
        columns, times, taken = [np.zeros((count, 0))], np.arange(count if self.terms else 0), set()
        for period, harmonics in self.terms:
            for k in range(1, harmonics + 1):
                if (frequency := round(k / period, 12)) not in taken:
                    taken.add(frequency)
                    angle = 2 * np.pi * (k * times % period) / period
                    columns += [np.cos(angle)] if 2 * k == period else [np.cos(angle), np.sin(angle)]
        return np.column_stack(columns)

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __str__(self) -> str:
        return ", ".join(
            f"{period:g}" + ("" if harmonics == period // 2 else f" ({harmonics} harmonics)")
            for period, harmonics in self.terms
        )
