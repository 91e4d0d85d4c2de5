"""Lasting jumps in the level of a series, which a smooth trend leaves in the cycle."""

from __future__ import annotations

import numpy as np

from .._arrays import Array

# For a rise and for a fall, which needs more evidence since recessions are falls. First, its size in robust
# standard deviations of the series' changes. Then, how many times any other change near it.
SIZES, ISOLATION = (4, 8), (3, 4)
IN_CYCLE = 3  # Standard deviations that the cycle must take of it.
YEARS = 2  # That count as near.


def lasting_jumps(series: Array, cycles: Array, per_year: float | None) -> dict[int, int]:
    """The period of the largest in each row that has one. The series are net of seasons and regressors.

    A rise must have held for a period, and a fall for all the years that are near, so a crash is never one.
    """
    if not per_year or per_year > 12 or series.shape[1] < 12:
        return {}
    changes = np.diff(series)
    changes = changes - (growth := _medians(changes))
    spreads, reach = 1.4826 * _medians(np.abs(changes)), max(round(YEARS * per_year), 4)
    rows, places = np.nonzero(
        ((changes > SIZES[0] * spreads) | (changes < -SIZES[1] * spreads)) & (spreads > 0)
    )
    found = {}
    for n in np.argsort(np.abs(changes[rows, places])):
        row, t, change = int(rows[n]), int(places[n]) + 1, changes[rows[n], places[n]]
        is_fall, first, sign = int(change < 0), max(t - reach, 0), np.sign(change)
        level = sign * (
            series[row, first : t + reach + 1]
            - growth[row] * np.arange(first, t + reach + 1)[: series.shape[1] - first]
        )
        before, after = level[: t - first], level[t - first :]
        if (
            len(before) > 1
            and len(after) > (reach if is_fall else 1)
            and abs(change) > ISOLATION[is_fall] * np.nanmax(np.abs([0, *np.diff(before), *np.diff(after)]))
            and np.nanmin(after) - np.nanmax(before) > abs(change) / 2
            and sign * (cycles[row, t] - cycles[row, t - 1]) > IN_CYCLE * spreads[row, 0]
        ):
            found[row] = t
    return found


def _medians(rows: Array) -> Array:
    """As a column, ignoring NaN. numpy's own takes ten times as long."""
    ordered, counts = np.sort(rows), np.count_nonzero(~np.isnan(rows), axis=1)[:, None]
    return (
        np.take_along_axis(ordered, (counts - 1) // 2, 1) + np.take_along_axis(ordered, counts // 2, 1)
    ) / 2
