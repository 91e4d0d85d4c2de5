# cython: language_level=3, annotation_typing=False
# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True, cpow=True
"""Plain HP (one λ, no gaps) as a Kalman smoother on level and slope. Types are in ``hp.pxd``.

The first two observations fix the diffuse start exactly. The loops carry the cycle and not the level, so
their rounding error does not grow with the size of the data. Gains depend on λ alone and soon settle:
``gains[t]`` holds 1/F and the slope's gain, and its last row serves all later periods.
"""

from __future__ import annotations

from typing import Any

import numpy as np

try:
    import cython
except ImportError:
    from . import no_cython as cython  # type: ignore[no-redef]

if not cython.compiled:
    from math import log

    GAP, GROWTH, PRODUCT, SHOCK, SETTLED = range(5)

COMPILED = cython.compiled


def settling_time(lamb: float, nobs: int) -> int:
    """The number of periods after which the gains change by less than e⁻⁴⁰; they decay at √2·λ^−¼."""
    periods = 30.0 * lamb**0.25 + 20.0
    return int(periods) if periods < nobs else nobs


def _next_covariance(
    level: float, cross: float, slope: float, det: float, shock: float
) -> tuple[float, float, float, float, float]:
    """The filtered covariance one period on, and 1/F. Carrying its determinant avoids subtraction."""
    det += shock * level
    slope += shock
    level += 2.0 * cross + slope
    cross += slope
    inverse = 1.0 / (level + 1.0)
    return level * inverse, cross * inverse, (slope + det) * inverse, det * inverse, inverse


def _fill_gains(lamb: float, gains: Any) -> None:
    level, cross, slope, det = 1.0, 1.0, 2.0, 1.0
    for t in range(2, gains.shape[0]):
        level, cross, slope, det, inverse = _next_covariance(level, cross, slope, det, 1.0 / lamb)
        gains[t, 0], gains[t, 1] = inverse, cross


def _forward(y: Any, gains: Any, count: int, cycle: Any) -> None:
    """Write the one-sided cycle. `growth` is updated a period late, which shortens each step's wait."""
    cycle[0] = cycle[1] = error = inverse = gain = 0.0
    growth = y[1] - y[0]
    for t in range(2, y.shape[0]):
        error, growth = (y[t] - y[t - 1] - growth) + (inverse - gain) * error, growth + gain * error
        if t < count:
            inverse, gain = gains[t, 0], gains[t, 1]
        cycle[t] = error * inverse
        if t & 127 == 0 and abs(error) + abs(growth) < 1e-290:  # Stay clear of slow denormal numbers.
            error = growth = 0.0


def _backward(gains: Any, count: int, cycle: Any) -> None:
    """Turn the one-sided cycle into the two-sided one. `slope` too is updated a period late."""
    level = slope = 0.0
    inverse, gain = gains[count - 1, 0], gains[count - 1, 1]
    for t in range(cycle.shape[0] - 1, 1, -1):
        if t < count:
            inverse, gain = gains[t, 0], gains[t, 1]
        updated = (cycle[t] - gain * slope) + (inverse - gain) * level
        cycle[t], level, slope = updated - level, updated, slope + level
        if t & 127 == 0 and abs(level) + abs(slope) < 1e-290:
            level = slope = 0.0
    cycle[1], cycle[0] = -2.0 * level - slope, level + slope


def cycles(series: Any, lamb: float, two_sided: bool, gains: Any, out: Any) -> None:
    """Write the cycle of each row of `series` to `out`. `gains` is space for `settling_time` rows."""
    with cython.nogil:
        count = gains.shape[0]
        _fill_gains(lamb, gains)
        for i in range(series.shape[0]):
            _forward(series[i], gains, count, out[i])
            if two_sided:
                _backward(gains, count, out[i])


def profile(y: Any, lambs: Any, out: Any) -> None:
    """Write R and the log-determinant of the restricted likelihood for each λ.

    All λ advance together, so that the processor can overlap their work.
    """
    count, nobs = lambs.shape[0], y.shape[0]
    cov, state = np.empty((count, 5)), np.empty((count, 5))
    with cython.nogil:
        for b in range(count):
            cov[b, 0], cov[b, 1], cov[b, 2], cov[b, 3] = 1.0, 1.0, 2.0, 1.0
            state[b, GAP], state[b, GROWTH], state[b, PRODUCT] = 0.0, y[1] - y[0], 1.0
            state[b, SHOCK], state[b, SETTLED] = 1.0 / lambs[b], settling_time(lambs[b], nobs)
            out[b, 0] = out[b, 1] = 0.0
        for t in range(2, nobs):
            change = y[t] - y[t - 1]
            for b in range(count):
                if t < state[b, SETTLED]:
                    cov[b, 0], cov[b, 1], cov[b, 2], cov[b, 3], cov[b, 4] = _next_covariance(
                        cov[b, 0], cov[b, 1], cov[b, 2], cov[b, 3], state[b, SHOCK]
                    )
                    state[b, PRODUCT] *= cov[b, 4]
                    if state[b, PRODUCT] < 1e-100:
                        out[b, 1] -= log(state[b, PRODUCT])
                        state[b, PRODUCT] = 1.0
                error = (change + state[b, GAP]) - state[b, GROWTH]
                state[b, GAP] = error * cov[b, 4]
                state[b, GROWTH] += error * cov[b, 1]
                out[b, 0] += error * error * cov[b, 4]
        for b in range(count):
            out[b, 1] -= log(state[b, PRODUCT]) + (nobs - state[b, SETTLED]) * log(cov[b, 4])
