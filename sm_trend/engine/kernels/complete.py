# cython: language_level=3, annotation_typing=False, auto_pickle=False
# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True, cpow=True
"""Complete series under differences of order 1 to 4, with one λ and a white-noise cycle.

The Kalman gains then depend on λ alone, and soon settle. The loops carry forecast errors and not the level,
so their rounding error does not grow with the size of the data. A row of `gains` is 1/F, then what the
forecast error adds in (S35): to the next error, to the trend's `growth` and, above order 2, to its second and
third differences, the `bend` and the `twist`.
"""

from __future__ import annotations

import numpy as np

from ..._typing import Array

try:
    import cython
except ImportError:
    from . import no_cython as cython  # type: ignore[no-redef]

if not cython.compiled:
    from math import log, pi, sin

    from .lanes import LANES, flushed, lane_numbers, put, take
    from .rows import check_signals, row_of


def settling_time(lamb: float, nobs: int, order: int) -> int:
    """The number of periods after which the gains change by less than e⁻⁴²."""
    periods = 21.25 * lamb ** (0.5 / order) / sin(0.5 * pi / order) + 20.0
    return int(periods) if periods < nobs else nobs


def fill_gains(lamb: float, order: int, nobs: int, gains: Array) -> tuple[int, float]:
    """(S33) and (S34). Return the count of rows, whose last serves all later periods, and logdet (S12)."""
    count, shock, product, logdet = settling_time(lamb, nobs, order), 1.0 / lamb, 1.0, 0.0
    d0 = d1 = d2 = d3 = 1e60  # The diffuse start.
    l10 = l20 = l30 = l21 = l31 = l32 = 0.0
    for t in range(count):
        row, inverse = row_of(gains, t), 1.0 / (1.0 + d0)
        d0 *= inverse
        row[0] = inverse if t >= order else 0.0
        row[1], row[2] = row[0] - l10 * d0, (l10 + l20) * d0
        if order > 2:
            row[3], row[4] = (l20 + l30) * d0, l30 * d0
        product *= row[0] or 1.0
        if product < 1e-200:
            product, logdet = 1.0, logdet - log(product)
        if order > 1:  # Add the growth to the level.
            pivot, keep, add, d0, d1 = _merged(l10, d0, d1)
            l10 = keep * l10 + add
        if order > 2:
            l20, l21 = keep * l20 + add * l21, pivot * l21 - l20
            l30, l31 = keep * l30 + add * l31, pivot * l31 - l30
            pivot, keep, add, d1, d2 = _merged(l21, d1, d2)  # The bend to the growth.
            l10, l21 = l10 + l20, keep * l21 + add
            l31, l32 = keep * l31 + add * l32, pivot * l32 - l31
        if order > 3:  # The twist to the bend.
            pivot, keep, add, d2, d3 = _merged(l32, d2, d3)
            l20, l21, l32 = l20 + l30, l21 + l31, keep * l32 + add
        d0, d1 = d0 + shock if order == 1 else d0, d1 + shock if order == 2 else d1
        d2, d3 = d2 + shock if order == 3 else d2, d3 + shock
    return count, logdet - log(product) - (nobs - count) * log(inverse)


def _merged(link: float, own: float, following: float) -> tuple[float, float, float, float, float]:
    """(S34): the pivot, the shares of the two columns in the first, and their new variances."""
    pivot = 1.0 + link
    total = pivot * own * pivot + following
    inverse = 1.0 / total
    return pivot, pivot * own * inverse, following * inverse, total, own * following * inverse


def cycles(
    series: Array, lamb: float, order: int, two_sided: bool, gains: Array, out: Array, trends: Array
) -> None:
    """Write each row's cycle to `out` and, if `two_sided`, its trend. `gains` is space for `fill_gains`."""
    with cython.nogil:
        count, _ = fill_gains(lamb, order, series.shape[1], gains)
        for i in range(series.shape[0]):
            check_signals(i, 4 * series.shape[1])
            _forward(series[i], order, gains, count, out[i])
            if two_sided:
                _backward(series[i], order, gains, count, out[i], trends[i])


def _forward(y: Array, order: int, gains: Array, count: int, cycle: Array) -> None:
    """(S35): write the one-sided cycle."""
    error = growth = bend = twist = 0.0
    row = row_of(gains, 0)
    for t in range(1, y.shape[0]):
        following = (y[t] - y[t - 1] - growth) + row[1] * error
        if order > 2:
            growth = (growth + bend) + row[2] * error
            bend, twist = (bend + twist) + row[3] * error, twist + row[4] * error
        else:
            growth += row[2] * error
        if t < count:
            row = row_of(gains, t)
        error, cycle[t] = following, following * row[0]
        if t & 127 == 0:
            error, growth, bend, twist = _flushed(error), _flushed(growth), _flushed(bend), _flushed(twist)
    cycle[:order] = 0.0  # And not −0.


def _backward(y: Array, order: int, gains: Array, count: int, cycle: Array, trend: Array) -> None:
    """(S36): turn the one-sided cycle into the two-sided one, by way of its repeated sums."""
    once = twice = thrice = fourfold = 0.0
    row = row_of(gains, count - 1)
    for t in range(cycle.shape[0] - 1, -1, -1):
        if t < count:
            row = row_of(gains, t)
        if order > 2:
            rest = cycle[t] - row[4] * fourfold - row[3] * thrice - row[2] * twice
            thrice, fourfold = thrice + twice, fourfold + thrice
        else:
            rest = cycle[t] - row[2] * twice
        updated = rest + row[1] * once
        cycle[t], once, twice = updated - once, updated, twice + once
        trend[t] = y[t] - cycle[t]
        if t & 127 == 0:
            once, twice = _flushed(once), _flushed(twice)
            thrice, fourfold = _flushed(thrice), _flushed(fourfold)


def _flushed(x: float) -> float:
    """Stay clear of slow denormal numbers."""
    return 0.0 if abs(x) < 1e-280 else x


def likelihood_sums(
    values: Array, nobs: int, lambs: Array, order: int, gains: Array, rss: Array, logdet: Array
) -> None:
    """(S35) for series end to end in `values`. `rss` gets an entry for each series, for each λ in turn."""
    size = values.shape[0] // nobs
    with cython.nogil:
        for j in range(lambs.shape[0]):
            count, logdet[j] = fill_gains(lambs[j], order, nobs, gains)
            for block in range((size - 1) // LANES + 1):
                check_signals(j * size + block, 16 * nobs)
                numbers = lane_numbers(block * LANES, size)
                starts = numbers * nobs
                row = row_of(gains, 0)
                previous = take(values, starts, 0)
                error = growth = bend = twist = squares = 0.0 * previous
                for t in range(1, nobs):
                    value = take(values, starts, t)
                    following = (value - previous - growth) + row[1] * error
                    if order > 2:
                        growth = (growth + bend) + row[2] * error
                        bend = (bend + twist) + row[3] * error
                        twist = twist + row[4] * error
                    else:
                        growth = growth + row[2] * error
                    error = following
                    previous = value
                    if t < count:
                        row = row_of(gains, t)
                    squares = squares + row[0] * error * error
                    if t & 127 == 0:
                        error = flushed(error)
                        growth = flushed(growth)
                        bend = flushed(bend)
                        twist = flushed(twist)
                put(rss, numbers + j * size, squares)


def cycles_abreast(table: Array, lamb: float, two_sided: bool, gains: Array, out: Array) -> None:
    """`cycles` at order 2 for the columns of `table`. They advance together, so no step waits."""
    size, state = table.shape[1], np.empty((2, table.shape[1]))
    with cython.nogil:
        fill_gains(lamb, 2, table.shape[0], gains)
        for first in range(0, size, 128):  # So many stay in the cache from one pass to the other.
            stop = min(first + 128, size)
            _forward_abreast(table, gains, first, stop, row_of(state, 0), row_of(state, 1), out)
            if two_sided:
                _backward_abreast(gains, first, stop, row_of(state, 0), row_of(state, 1), out)
            check_signals(first // 128, 512 * table.shape[0])


def _forward_abreast(
    table: Array, gains: Array, first: int, stop: int, error: Array, growth: Array, out: Array
) -> None:
    for i in range(first, stop):
        growth[i] = error[i] = out[0, i] = 0.0
    for t in range(1, table.shape[0]):
        now, before, cycle = row_of(table, t), row_of(table, t - 1), row_of(out, t)
        row = min(t - 1, gains.shape[0] - 1)
        keep, gain, inverse = gains[row, 1], gains[row, 2], gains[min(t, gains.shape[0] - 1), 0]
        for i in range(first, stop):
            updated = (now[i] - before[i] - growth[i]) + keep * error[i]
            growth[i], error[i], cycle[i] = growth[i] + gain * error[i], updated, updated * inverse + 0.0
        if t & 127 == 0:
            _flush(first, stop, error, growth)


def _backward_abreast(gains: Array, first: int, stop: int, once: Array, twice: Array, out: Array) -> None:
    for i in range(first, stop):
        once[i] = twice[i] = 0.0
    for t in range(out.shape[0] - 1, -1, -1):
        cycle, row = row_of(out, t), min(t, gains.shape[0] - 1)
        keep, gain = gains[row, 1], gains[row, 2]
        for i in range(first, stop):
            updated = (cycle[i] - gain * twice[i]) + keep * once[i]
            cycle[i], twice[i], once[i] = updated - once[i], twice[i] + once[i], updated
        if t & 127 == 0:
            _flush(first, stop, once, twice)


def _flush(first: int, stop: int, one: Array, other: Array) -> None:
    for i in range(first, stop):
        one[i], other[i] = _flushed(one[i]), _flushed(other[i])
