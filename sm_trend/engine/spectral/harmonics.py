"""A fixed seasonal pattern, as regressors.

It is a sum of harmonics, so it sums to zero over its period. All the harmonics of a whole period span the
same patterns as a dummy for each season.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._typing import Array


@dataclass(frozen=True)
class Seasonal:
    terms: tuple[tuple[float, int], ...] = ()  # Each period, with its number of harmonics.
    holidays: tuple[int, ...] = ()  # For each day that has a season but no period, the period after it.

    def design(self, stop: int, first: int = 0) -> Array:
        """The regressors of these periods, which may reach beyond the sample."""
        periods = np.arange(first, stop)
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


def has_seasons(cycles: Array, per_year: float | None) -> Array:
    """For each row, whether its changes recur a year later, clearly more than a period sooner or later.

    The changes are clipped, so that two crises a year apart do not count. Only quarters to months are tested.
    """
    period, changes = round(per_year or 0), np.diff(cycles)
    if not 2 <= period <= 12 or changes.shape[-1] < 4 * period:
        return np.zeros(cycles.shape[:-1], bool)
    count, changes = np.maximum(np.count_nonzero(~np.isnan(changes), axis=-1), 1), np.nan_to_num(changes)
    limit = 2 * np.abs(changes).sum(axis=-1, keepdims=True) / np.expand_dims(count, -1)
    changes = changes.clip(-limit, limit)
    total, sooner, own, later = (
        np.einsum("...t,...t", changes[..., lag:], changes[..., : -lag or None])
        for lag in (0, period - 1, period, period + 1)
    )
    return own - np.maximum((sooner + later) / 2, 0) > total * np.maximum(0.3, 4 / np.sqrt(count))
