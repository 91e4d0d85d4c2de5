"""A fixed seasonal pattern, as regressors.

It is a sum of harmonics, so it sums to zero over its period. All the harmonics of a whole period span the
same patterns as a dummy for each season.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._typing import Array

# Frequencies that agree to so many decimals are the same but for rounding.
FREQUENCY_DECIMALS = 12
# A pattern of at most so many days is the week's.
DAYS_IN_WEEK = 7

# `has_seasons` tests half-years to months. Weeks and days do not recur after a whole number of periods.
FEWEST_SEASONS = 2
MOST_SEASONS = 12
# A pattern must be able to recur a few times.
FEWEST_YEARS = 4
# Changes are clipped at this many times their mean size, so that two crises a year apart do not count.
CLIP_AT = 2
# The autocorrelation at a year must stand out by this much to matter,
LEAST_AUTOCORRELATION = 0.3
# and by so many standard errors, so that a large panel gives few false alarms.
LEAST_STANDARD_ERRORS = 4


@dataclass(frozen=True)
class Seasonal:
    """The periods of a seasonal pattern, and how they fall on the calendar. It is false if there is none."""

    terms: tuple[tuple[float, int], ...] = ()  # Each period, with its number of harmonics.
    holidays: tuple[int, ...] = ()  # For each day that has a season but no period, the period after it.

    def design(self, stop: int, first: int = 0) -> Array:
        """Return the regressors in a row for each of the periods `first:stop`, in the sample or beyond."""
        times = np.arange(first, stop)
        if self.holidays:
            times = times + np.searchsorted(self.holidays, times, "right")
        return self.at(times)

    def at(self, times: Array) -> Array:
        """Return the regressors in a row for each of `times`, which are places on the calendar.

        A frequency that two periods share enters once.
        """
        columns = [np.zeros((len(times), 0))]
        taken = set()
        for period, harmonics in self.terms:
            for k in range(1, harmonics + 1):
                frequency = round(k / period, FREQUENCY_DECIMALS)
                if frequency in taken:
                    continue
                taken.add(frequency)
                angle = 2 * np.pi * (k * times % period) / period
                columns.append(np.cos(angle))
                if 2 * k != period:  # At the highest frequency the sine is zero.
                    columns.append(np.sin(angle))
        return np.column_stack(columns)

    @property
    def keyword(self) -> dict[float, int] | dict[str, int]:
        """The value of ``seasonal=`` that gives this pattern again."""
        if not self.holidays:
            return dict(self.terms)
        return {"week" if period <= DAYS_IN_WEEK else "year": harmonics for period, harmonics in self.terms}

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __str__(self) -> str:
        names = []
        for period, harmonics in self.terms:
            has_all = harmonics == period // 2
            names.append(f"{period:g}" if has_all else f"{period:g} ({harmonics} harmonics)")
        return ", ".join(names)


def has_seasons(cycles: Array, per_year: float | None) -> Array:
    """Return, for each series along the last axis of `cycles`, whether it has a seasonal pattern.

    It has if its changes recur a year later, clearly more than a period sooner or later.
    """
    year = round(per_year or 0)
    changes = np.diff(cycles)
    if not FEWEST_SEASONS <= year <= MOST_SEASONS or changes.shape[-1] < FEWEST_YEARS * year:
        return np.zeros(cycles.shape[:-1], bool)

    count = np.maximum(np.count_nonzero(~np.isnan(changes), axis=-1), 1)
    changes = np.nan_to_num(changes)
    limit = CLIP_AT * np.abs(changes).sum(axis=-1, keepdims=True) / np.expand_dims(count, -1)
    changes = changes.clip(-limit, limit)

    beside_a_year = (_lagged_products(changes, year - 1) + _lagged_products(changes, year + 1)) / 2
    excess = _lagged_products(changes, year) - np.maximum(beside_a_year, 0)
    threshold = np.maximum(LEAST_AUTOCORRELATION, LEAST_STANDARD_ERRORS / np.sqrt(count))
    return excess > threshold * _lagged_products(changes, 0)


def _lagged_products(series: Array, lag: int) -> Array:
    """Return the sum of each value times that `lag` periods before it, along the last axis."""
    return np.einsum("...t,...t", series[..., lag:], series[..., : series.shape[-1] - lag])
