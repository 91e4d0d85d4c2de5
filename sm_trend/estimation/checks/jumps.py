"""The search for lasting jumps in the level of a series, which a smooth trend leaves in the cycle.

A jump is measured in the robust standard deviation of the series' changes, and is net of its usual growth.
It counts in two ways. It may stand alone in a calm series. Or, in a volatile one that grows, it may be a rise
too large even for a whole year. A fall needs more evidence than a rise, since recessions are falls.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._typing import Array
from .degeneracy import MONTHLY

NEARBY_YEARS = 2  # To each side. A recession has begun to turn by then.
FEWEST_NEARBY = 4  # Periods to each side, for data so sparse that those years hold fewer.
FEWEST_PERIODS = 12  # A shorter series says too little of its usual changes.
MAD_TO_DEVIATION = 1.4826  # A normal's standard deviation over its median absolute deviation.

# A jump that stands alone.
RISE_SIZE = 4  # Standard deviations. At 3, one annual series in twenty would have a jump by chance.
FALL_SIZE = 8
RISE_ISOLATION = 3  # In times the largest other change nearby.
FALL_ISOLATION = 4
IN_CYCLE = 3  # Standard deviations that the cycle must take of it, or else it does no harm.

# A rise in a volatile series.
YEARLY_SIZE = 3  # Standard deviations of a whole year's change, if the changes were independent.
VOLATILE_ISOLATION = 2  # In times the largest other change in the nearer half of the nearby periods.
SHARE_IN_CYCLE = 1 / 4  # That the cycle must take of it.


class _Jump(NamedTuple):
    """A large change, with the nearby levels of the series. All are in standard deviations."""

    size: float
    before: Array
    after: Array  # From the period of the jump on.
    in_cycle: float  # The part of its size that the cycle takes.

    def stands_alone(self, reach: int) -> bool:
        """Tell whether it dwarfs the nearby changes, and parts all levels before it from all after.

        A rise must have held for a period, and a fall for all of `reach`, so a crash is never one.
        """
        if self.size < 0:
            is_large = -self.size > FALL_SIZE and len(self.after) > reach
            isolation, lower, upper = FALL_ISOLATION, self.after, self.before
        else:
            is_large = self.size > RISE_SIZE
            isolation, lower, upper = RISE_ISOLATION, self.before, self.after
        return bool(
            is_large
            and self.in_cycle > IN_CYCLE
            and abs(self.size) > isolation * _largest_change(self.before, self.after)
            and np.nanmin(upper) - np.nanmax(lower) > abs(self.size) / 2
        )

    def outgrows_a_year(self, reach: int, per_year: float) -> bool:
        """Tell whether it is a huge rise that is no rebound, and of which most has stayed."""
        near = reach // 2 + 1  # So many levels hold half of `reach` in changes.
        return bool(
            self.size > max(RISE_SIZE, YEARLY_SIZE * np.sqrt(per_year))
            and self.in_cycle > SHARE_IN_CYCLE * self.size
            and self.size > VOLATILE_ISOLATION * _largest_change(self.before[-near:], self.after[:near])
            and self.after[0] - np.nanmax(self.before) > self.size / 3
            and np.nanmin(self.after[:near]) - self.before[-1] > self.size / 2
            and median(self.after[1:]) - median(self.before) > self.size / 2
        )


def lasting_jumps(series: Array, cycles: Array, per_year: float | None) -> dict[int, int]:
    """Map each row of `series` that has a lasting jump to the period of its largest.

    The series are net of seasons and regressors, and `cycles` has a row for each.
    """
    if not per_year or per_year > MONTHLY or series.shape[1] < FEWEST_PERIODS:
        return {}
    reach = max(round(NEARBY_YEARS * per_year), FEWEST_NEARBY)
    changes = np.diff(series)
    growth = _medians(changes)
    changes = changes - growth
    spreads = MAD_TO_DEVIATION * _medians(np.abs(changes))
    is_large = (changes > RISE_SIZE * spreads) | (changes < -FALL_SIZE * spreads)
    rows, columns = np.nonzero(is_large & (spreads > 0))
    sizes = changes[rows, columns]

    found = {}
    for each in np.argsort(np.abs(sizes)):  # From the smallest, so that a row's largest stays.
        row = int(rows[each])
        period = int(columns[each]) + 1
        spread = spreads[row, 0]
        nearby = np.arange(max(period - reach, 0), min(period + reach + 1, series.shape[1]))
        levels = (series[row, nearby] - growth[row] * nearby) / spread
        in_cycle = np.sign(sizes[each]) * (cycles[row, period] - cycles[row, period - 1]) / spread
        jump = _Jump(sizes[each] / spread, levels[nearby < period], levels[nearby >= period], in_cycle)
        has_neighbours = min(len(jump.before), len(jump.after)) > 1
        grows = growth[row, 0] > 0  # Unemployment mostly falls, and its recessions are rises.
        if has_neighbours and (jump.stands_alone(reach) or (grows and jump.outgrows_a_year(reach, per_year))):
            found[row] = period
    return found


def median(values: Array) -> float:
    """Return the median of the values that are not NaN, or NaN if there are none."""
    ordered = np.sort(values[~np.isnan(values)])
    count = len(ordered)
    return float(ordered[(count - 1) // 2] + ordered[count // 2]) / 2 if count else np.nan


def robust_spread(values: Array) -> float:
    """Return the standard deviation that the median absolute deviation implies, ignoring NaN."""
    return MAD_TO_DEVIATION * median(np.abs(values - median(values)))


def _largest_change(*stretches: Array) -> float:
    return float(np.nanmax(np.abs(np.concatenate([[0], *map(np.diff, stretches)]))))


def _medians(rows: Array) -> Array:
    """Return the median of each row as a column, ignoring NaN. numpy's own takes ten times as long."""
    ordered = np.sort(rows)
    counts = np.count_nonzero(~np.isnan(rows), axis=1)[:, None]
    lower = np.take_along_axis(ordered, (counts - 1) // 2, 1)
    upper = np.take_along_axis(ordered, counts // 2, 1)
    return (lower + upper) / 2
