# cython: language_level=3, annotation_typing=False
# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True, cpow=True
"""Plain HP (one λ, no gaps) as a Kalman smoother on level and slope. Types are in ``hp_kernels.pxd``.

The first two observations fix the diffuse start exactly. The loops carry the cycle and not the level, so
their rounding error does not grow with the size of the data. Gains depend on λ alone and soon settle:
``gains[t]`` holds 1/F and the slope's gain, and its last row serves all later periods.
"""

from __future__ import annotations

from typing import Any

try:
    import cython
except ImportError:
    from . import no_cython as cython  # type: ignore[no-redef]

if not cython.compiled:
    from math import log

COMPILED = cython.compiled


def settling_time(lamb: float, nobs: int) -> int:
    """The number of periods after which the gains change by less than e⁻⁴⁰; they decay at √2·λ^−¼."""
    periods = 30.0 * lamb**0.25 + 20.0
    return int(periods) if periods < nobs else nobs


def _fill_gains(lamb: float, gains: Any, count: int) -> float:
    """Write `count` rows of gains and return their Σ log F. Carrying the determinant avoids subtraction."""
    shock = 1.0 / lamb
    level, cross, slope, det = 1.0, 1.0, 2.0, 1.0
    logdet, product = 0.0, 1.0
    for t in range(2, count):
        det += shock * level
        slope += shock
        level += 2.0 * cross + slope
        cross += slope
        inverse = 1.0 / (level + 1.0)
        level, cross, slope, det = level * inverse, cross * inverse, (slope + det) * inverse, det * inverse
        gains[t, 0], gains[t, 1] = inverse, cross
        product *= inverse
        if product < 1e-100:
            logdet -= log(product)
            product = 1.0
    return logdet - log(product)


def _forward(y: Any, gains: Any, count: int, cycle: Any) -> float:
    """Write the one-sided cycle, and return the weighted sum of squared innovations."""
    cycle[0] = cycle[1] = gap = rss = inverse = gain = 0.0
    slope = y[1] - y[0]
    for t in range(2, y.shape[0]):
        if t < count:
            inverse, gain = gains[t, 0], gains[t, 1]
        error = (y[t] - y[t - 1] + gap) - slope
        cycle[t] = gap = error * inverse
        slope += gain * error
        rss += error * gap
        if t & 127 == 0 and abs(gap) + abs(slope) < 1e-290:  # Stay clear of slow denormal numbers.
            gap = slope = 0.0
    return rss


def _backward(gains: Any, count: int, cycle: Any) -> None:
    """Turn the one-sided cycle into the two-sided one."""
    level = slope = 0.0
    inverse, gain = gains[count - 1, 0], gains[count - 1, 1]
    for t in range(cycle.shape[0] - 1, 1, -1):
        if t < count:
            inverse, gain = gains[t, 0], gains[t, 1]
        updated = (cycle[t] + inverse * level) - gain * slope
        cycle[t] = updated - level
        level = updated
        slope += updated
        if t & 127 == 0 and abs(level) + abs(slope) < 1e-290:
            level = slope = 0.0
    cycle[1], cycle[0] = -level - slope, slope


def cycles(series: Any, lamb: float, two_sided: bool, gains: Any, out: Any) -> None:
    """Write the cycle of each row of `series` to `out`. `gains` is space for `settling_time` rows."""
    with cython.nogil:
        count = gains.shape[0]
        _fill_gains(lamb, gains, count)
        for i in range(series.shape[0]):
            _forward(series[i], gains, count, out[i])
            if two_sided:
                _backward(gains, count, out[i])


def profile(y: Any, lambs: Any, gains: Any, cycle: Any, out: Any) -> None:
    """Write R and the log-determinant of the restricted likelihood for each λ. `gains`, `cycle` are space."""
    with cython.nogil:
        nobs = y.shape[0]
        for b in range(lambs.shape[0]):
            count = settling_time(lambs[b], nobs)
            logdet = _fill_gains(lambs[b], gains, count)
            out[b, 0] = _forward(y, gains, count, cycle)
            out[b, 1] = logdet - (nobs - count) * log(gains[count - 1, 0])
