# cython: language_level=3, annotation_typing=False, auto_pickle=False, binding=False
# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True, cpow=True
"""The kernel for a trend alone, with one λ for a series: loops several times as fast as the general filter.

There are three sets: for complete series at any order, for the HP trend with weights or missing values, and
for the HP trend's likelihood at many parameter values. They carry the cycle or the forecast error, and not
the level, so their rounding error does not grow with the size of the data. Equation numbers such as (S24)
refer to ``docs/smoother.md``.
"""

from __future__ import annotations

import numpy as np

from ..._typing import Array

try:
    import cython
except ImportError:
    from .. import operations as cython  # type: ignore[no-redef]

if not cython.compiled:  # Compiled, these names come from the .pxd file.
    from collections import namedtuple
    from math import log, pi, sin
    from math import nan as NAN

    from ..operations import (
        LANES,
        Lanes,
        check_signals,
        extreme,
        flushed,
        is_time_to_flush,
        lane_numbers,
        log_of,
        put,
        row_of,
        take,
        zero_like,
    )

    # The columns of `gains`: 1/F, and what the forecast error adds in (S35) to the next error, to the trend's
    # growth and, above order 2, to its second and third differences.
    PRECISION, TO_ERROR, TO_GROWTH, TO_BEND, TO_TWIST = range(5)
    # The columns in which `WeightedSmoother.variances` keeps a `Covariance` whose `det` is 1.
    LEVEL, CROSS, SLOPE, SCALE, COVARIANCE_LENGTH = range(5)

    # The covariance (S24) of the level and the slope, with its determinant. Each is to be divided by `scale`.
    Covariance = namedtuple("Covariance", ["level", "cross", "slope", "det", "scale"])
    # An equation: the coefficients of the period's shock, level and slope, and the right-hand side.
    Row = namedtuple("Row", ["shock", "level", "slope", "value"])

# The variance of the first state. It spares the loops from branching, and its inverse is lost in rounding.
DIFFUSE_VARIANCE = 1e60
DIFFUSE_PRECISION = 1e-60
# A running product is rescaled when it passes these, so that many more factors could not overflow it.
LARGEST_PRODUCT = 1e100
SMALLEST_PRODUCT = 1e-100
# The same for the determinant in (S29), where two covariances are multiplied.
LARGEST_DET = 1e50
# The log of the most that the scale may grow between two rescalings. A double ends at about e⁷⁰⁹.
MOST_LOG_GROWTH = 500.0
# A period multiplies the scale by less than 16 + w/λ, where w is 16 for unit weights, and else this.
MOST_WEIGHTED_GROWTH = 1e10
MOST_UNIT_GROWTH = 16.0
# Smaller numbers are set to zero before they decay into denormal ones, which are 100 times slower.
NEGLIGIBLE = 1e-280
# The gains near their limit like exp(−2t·sin(π/2m)/λ^(1/2m)) at order m. So many time constants make e⁻⁴².
SETTLING_CONSTANTS = 21.25
# The periods that are added for a small λ, at which that rate is too rough.
SETTLING_MARGIN = 20.0
# So many series stay in the processor's cache from the forward pass to the backward one.
SERIES_ABREAST = 128


# ------------------------------------------------------------------------------------------------------------
# Complete series under differences of order 1 to 4, with a white-noise cycle
#
# The Kalman gains then depend on λ alone, and soon settle. The state is the trend's `growth` and its second
# and third differences, the `bend` and the `twist`.
# ------------------------------------------------------------------------------------------------------------


def settling_time(lamb: float, nobs: int, order: int) -> int:
    """Return the number of periods, at most `nobs`, after which the gains change by less than e⁻⁴²."""
    periods = SETTLING_CONSTANTS * lamb ** (0.5 / order) / sin(0.5 * pi / order) + SETTLING_MARGIN
    return int(periods) if periods < nobs else nobs


def fill_gains(lamb: float, order: int, nobs: int, gains: Array) -> tuple[int, float]:
    """(S33) and (S34): write a row of `gains` for each period until they settle.

    Return the count of rows, whose last serves all later periods, and the log determinant (S12).
    """
    count = settling_time(lamb, nobs, order)
    shock = 1.0 / lamb
    product = 1.0
    logdet = 0.0
    # The state's covariance is LDL′. These are the diagonal of D, and the entries of L below its own.
    d0 = d1 = d2 = d3 = DIFFUSE_VARIANCE
    l10 = l20 = l30 = l21 = l31 = l32 = 0.0
    for t in range(count):
        row = row_of(gains, t)
        inverse = 1.0 / (1.0 + d0)
        d0 *= inverse
        row[PRECISION] = inverse if t >= order else 0.0
        row[TO_ERROR] = row[PRECISION] - l10 * d0
        row[TO_GROWTH] = (l10 + l20) * d0
        if order > 2:
            row[TO_BEND] = (l20 + l30) * d0
            row[TO_TWIST] = l30 * d0
        product *= row[PRECISION] or 1.0
        if product < SMALLEST_PRODUCT:
            logdet = logdet - log(product)
            product = 1.0
        if order > 1:  # Add the growth to the level.
            pivot, keep, add, d0, d1 = _merged(l10, d0, d1)
            l10 = keep * l10 + add
        if order > 2:
            l20, l21 = keep * l20 + add * l21, pivot * l21 - l20
            l30, l31 = keep * l30 + add * l31, pivot * l31 - l30
            pivot, keep, add, d1, d2 = _merged(l21, d1, d2)  # The bend to the growth.
            l10 = l10 + l20
            l21 = keep * l21 + add
            l31, l32 = keep * l31 + add * l32, pivot * l32 - l31
        if order > 3:  # The twist to the bend.
            pivot, keep, add, d2, d3 = _merged(l32, d2, d3)
            l20 = l20 + l30
            l21 = l21 + l31
            l32 = keep * l32 + add
        # The shock strikes the highest difference.
        if order == 1:
            d0 += shock
        elif order == 2:
            d1 += shock
        elif order == 3:
            d2 += shock
        else:
            d3 += shock
    return count, logdet - log(product) - (nobs - count) * log(inverse)


def _merged(link: float, own: float, following: float) -> tuple[float, float, float, float, float]:
    """(S34): return the pivot, the shares of two columns of L in the first, and their new variances."""
    pivot = 1.0 + link
    total = pivot * own * pivot + following
    inverse = 1.0 / total
    return pivot, pivot * own * inverse, following * inverse, total, own * following * inverse


def cycles(
    series: Array, lamb: float, order: int, two_sided: bool, gains: Array, out: Array, trends: Array
) -> None:
    """Write the cycle of each row of `series` to `out` and, if `two_sided`, its trend to `trends`.

    All three are of shape (n_series, nobs). `gains` is space for `fill_gains`.
    """
    with cython.nogil:
        count, _ = fill_gains(lamb, order, series.shape[1], gains)
        for i in range(series.shape[0]):
            check_signals(i, 4 * series.shape[1])
            _forward(series[i], order, gains, count, out[i])
            if two_sided:
                _backward(series[i], order, gains, count, out[i], trends[i])


def _forward(y: Array, order: int, gains: Array, count: int, cycle: Array) -> None:
    """(S35): write the one-sided `cycle` of the series `y`, given `count` rows of `gains`."""
    error = growth = bend = twist = 0.0
    row = row_of(gains, 0)
    for t in range(1, y.shape[0]):
        following = (y[t] - y[t - 1] - growth) + row[TO_ERROR] * error
        if order > 2:
            growth = (growth + bend) + row[TO_GROWTH] * error
            bend = (bend + twist) + row[TO_BEND] * error
            twist = twist + row[TO_TWIST] * error
        else:
            growth += row[TO_GROWTH] * error
        if t < count:
            row = row_of(gains, t)
        error = following
        cycle[t] = following * row[PRECISION]
        if is_time_to_flush(t):
            error = _flushed(error)
            growth = _flushed(growth)
            bend = _flushed(bend)
            twist = _flushed(twist)
    cycle[:order] = 0.0  # And not −0.


def _backward(y: Array, order: int, gains: Array, count: int, cycle: Array, trend: Array) -> None:
    """(S36): turn the one-sided `cycle` into the two-sided one, and write the `trend`.

    The loop carries the cycle's sums from the end, taken `once`, `twice`, and so on.
    """
    once = twice = thrice = fourfold = 0.0
    row = row_of(gains, count - 1)
    for t in range(cycle.shape[0] - 1, -1, -1):
        if t < count:
            row = row_of(gains, t)
        if order > 2:
            rest = cycle[t] - row[TO_TWIST] * fourfold - row[TO_BEND] * thrice - row[TO_GROWTH] * twice
            fourfold = fourfold + thrice
            thrice = thrice + twice
        else:
            rest = cycle[t] - row[TO_GROWTH] * twice
        updated = rest + row[TO_ERROR] * once
        cycle[t] = updated - once
        twice = twice + once
        once = updated
        trend[t] = y[t] - cycle[t]
        if is_time_to_flush(t):
            once = _flushed(once)
            twice = _flushed(twice)
            thrice = _flushed(thrice)
            fourfold = _flushed(fourfold)


def _flushed(x: float) -> float:
    """Return `x`, or zero if it has almost decayed to a denormal number."""
    return 0.0 if abs(x) < NEGLIGIBLE else x


def grid_sums(
    values: Array, nobs: int, lambs: Array, order: int, gains: Array, rss: Array, logdet: Array
) -> None:
    """(S35): write the sums (S12) at each of `lambs`, for series of `nobs` periods end to end in `values`.

    `rss` gets an entry for each series, for each λ in turn. `logdet` gets one for each λ, which the series
    share. `gains` is space for `fill_gains` at the largest λ.
    """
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
                error = growth = bend = twist = squares = zero_like(previous)
                for t in range(1, nobs):
                    value = take(values, starts, t)
                    following = (value - previous - growth) + row[TO_ERROR] * error
                    if order > 2:
                        growth = (growth + bend) + row[TO_GROWTH] * error
                        bend = (bend + twist) + row[TO_BEND] * error
                        twist = twist + row[TO_TWIST] * error
                    else:
                        growth = growth + row[TO_GROWTH] * error
                    error = following
                    previous = value
                    if t < count:
                        row = row_of(gains, t)
                    squares = squares + row[PRECISION] * error * error
                    if is_time_to_flush(t):
                        error = flushed(error)
                        growth = flushed(growth)
                        bend = flushed(bend)
                        twist = flushed(twist)
                put(rss, numbers + j * size, squares)


def cycles_abreast(table: Array, lamb: float, two_sided: bool, gains: Array, out: Array) -> None:
    """Write to `out` the HP cycles of the columns of `table`, of shape (nobs, n_series).

    The series advance together, so that no step waits for the one before. `gains` is space for `fill_gains`.
    """
    size = table.shape[1]
    state = np.empty((2, table.shape[1]))
    with cython.nogil:
        fill_gains(lamb, 2, table.shape[0], gains)
        for block in range((size + SERIES_ABREAST - 1) // SERIES_ABREAST):
            first = block * SERIES_ABREAST
            stop = min(first + SERIES_ABREAST, size)
            _forward_abreast(table, gains, first, stop, row_of(state, 0), row_of(state, 1), out)
            if two_sided:
                _backward_abreast(gains, first, stop, row_of(state, 0), row_of(state, 1), out)
            check_signals(block, 4 * SERIES_ABREAST * table.shape[0])


def _forward_abreast(
    table: Array, gains: Array, first: int, stop: int, error: Array, growth: Array, out: Array
) -> None:
    """(S35): write the one-sided cycles of columns `first:stop`, with `error` and `growth` as space."""
    for i in range(first, stop):
        growth[i] = error[i] = out[0, i] = 0.0
    for t in range(1, table.shape[0]):
        now = row_of(table, t)
        before = row_of(table, t - 1)
        cycle = row_of(out, t)
        row = min(t - 1, gains.shape[0] - 1)
        keep = gains[row, TO_ERROR]
        gain = gains[row, TO_GROWTH]
        inverse = gains[min(t, gains.shape[0] - 1), PRECISION]
        for i in range(first, stop):
            updated = (now[i] - before[i] - growth[i]) + keep * error[i]
            growth[i] += gain * error[i]
            error[i] = updated
            cycle[i] = updated * inverse + 0.0  # The sum turns −0 into 0.
        if is_time_to_flush(t):
            _flush(first, stop, error, growth)


def _backward_abreast(gains: Array, first: int, stop: int, once: Array, twice: Array, out: Array) -> None:
    """(S36): make the cycles in columns `first:stop` two-sided, with `once` and `twice` as space."""
    for i in range(first, stop):
        once[i] = twice[i] = 0.0
    for t in range(out.shape[0] - 1, -1, -1):
        cycle = row_of(out, t)
        row = min(t, gains.shape[0] - 1)
        keep = gains[row, TO_ERROR]
        gain = gains[row, TO_GROWTH]
        for i in range(first, stop):
            updated = (cycle[i] - gain * twice[i]) + keep * once[i]
            before = once[i]
            cycle[i] = updated - before
            twice[i] += before
            once[i] = updated
        if is_time_to_flush(t):
            _flush(first, stop, once, twice)


def _flush(first: int, stop: int, one: Array, other: Array) -> None:
    """Apply `_flushed` to the entries `first:stop` of two rows."""
    for i in range(first, stop):
        one[i] = _flushed(one[i])
        other[i] = _flushed(other[i])


# ------------------------------------------------------------------------------------------------------------
# The HP trend with weights or missing values, and its variances
#
# This is a Kalman smoother on the level and the slope. The first two observations fix its diffuse start.
# ------------------------------------------------------------------------------------------------------------


def _diffuse() -> Covariance:
    """Return the covariance of a level and a slope of which nothing is known."""
    return Covariance(0.0, 0.0, 0.0, 1.0, 0.0)


def _shocked(p: Covariance, shock: float) -> Covariance:
    """(S24): return the covariance after a shock with the variance `shock` to the slope."""
    return Covariance(p.level, p.cross, p.slope + shock * p.scale, p.det + shock * p.level, p.scale)


def _moved(p: Covariance) -> Covariance:
    """(S24): return the covariance after the slope is added to the level."""
    return Covariance((p.level + 2.0 * p.cross) + p.slope, p.cross + p.slope, p.slope, p.det, p.scale)


def _observed(p: Covariance, weight: float) -> Covariance:
    """(S25): return the covariance after an observation of the level with this `weight`."""
    return Covariance(p.level, p.cross, p.slope + weight * p.det, p.det, p.scale + weight * p.level)


def _times(p: Covariance, factor: float) -> Covariance:
    """Return the same covariance, with each of its numbers multiplied by `factor`."""
    return Covariance(p.level * factor, p.cross * factor, p.slope * factor, p.det * factor, p.scale * factor)


class WeightedSmoother:
    """The HP smoother of the rows of `series`, of shape (n_series, nobs), each at its entry in `lambs`.

    `weights` has the same shape. If it is empty, NaN weighs 0 and the rest 1.
    """

    def __init__(self, series: Array, weights: Array, lambs: Array) -> None:
        self.series = series
        self.weights = weights
        self.lambs = lambs
        self.nobs = series.shape[1]
        self.is_weighted = len(weights) > 0

    def smooth(self, two_sided: bool, trends: Array, cycles: Array, rss: Array, logdet: Array) -> None:
        """Write each row's trend and its cycle, which is NaN where missing, and its sums (S12).

        `trends` and `cycles` have the shape of the series. `rss` and `logdet` have an entry for each.
        """
        self.crosses = np.empty(self.nobs)
        with cython.nogil:
            for i in range(self.series.shape[0]):
                check_signals(i, 16 * self.nobs)
                trend = row_of(trends, i)
                cycle = row_of(cycles, i)
                first = self._next_observed(i, 0)
                second = self._next_observed(i, first + 1)
                for t in range(min(second, self.nobs)):
                    trend[t] = cycle[t] = NAN
                if first < self.nobs:
                    trend[first] = self.series[i, first]
                    cycle[first] = 0.0
                rss[i] = logdet[i] = NAN
                if second < self.nobs:
                    rss[i], logdet[i] = self._filter(i, first, second, two_sided, trend, cycle)
                    if two_sided:
                        total = self._smooth(i, second, trend, cycle)
                        self._fill_start(i, first, second, total, trend, cycle)

    def variances(self, levels: Array, slopes: Array, edfs: Array, residual_dfs: Array) -> None:
        """(S29): write the error variances of each row's trend and growth, and its degrees of freedom.

        `levels` and `slopes` have the shape of the series. `edfs` and `residual_dfs` have an entry for each.
        """
        past = np.empty((self.nobs, COVARIANCE_LENGTH))
        with cython.nogil:
            for i in range(self.series.shape[0]):
                check_signals(i, 32 * self.nobs)
                shock = 1.0 / self.lambs[i]

                # One filter sees the data before each period.
                p = _diffuse()
                for t in range(self.nobs):
                    p = _shocked(p, shock)
                    before = _times(p, 1.0 / p.det)
                    past[t, LEVEL] = before.level
                    past[t, CROSS] = before.cross
                    past[t, SLOPE] = before.slope
                    past[t, SCALE] = before.scale
                    p = _moved(_observed(before if p.det > LARGEST_DET else p, self._weight(i, t)))

                # The other comes back from the data after it.
                p = _diffuse()
                edf = residual_df = 0.0
                for t in range(self.nobs - 1, -1, -1):
                    before = Covariance(past[t, LEVEL], past[t, CROSS], past[t, SLOPE], 1.0, past[t, SCALE])
                    weight = self._weight(i, t)
                    level = p.level + p.det * before.level
                    others = p.scale + p.det * before.scale + 2.0 * p.cross * before.cross
                    others += p.level * before.slope + p.slope * before.level
                    inverse = 1.0 / (others + weight * level)
                    levels[i, t] = level * inverse
                    if t + 1 < self.nobs:
                        slopes[i, t + 1] = (p.slope + p.det * (before.slope + weight)) * inverse
                    if weight > 0.0:
                        edf = edf + weight * level * inverse
                        residual_df = residual_df + others * inverse
                    p = _moved(_observed(_shocked(p, shock), weight))
                    if p.det > LARGEST_DET:
                        p = _times(p, 1.0 / p.det)
                slopes[i, 0] = levels[i, 0]
                edfs[i] = edf
                residual_dfs[i] = residual_df

    def _weight(self, i: int, t: int) -> float:
        """Return the weight of series `i` in period `t`."""
        if self.is_weighted:
            return self.weights[i, t]
        return 1.0 if self.series[i, t] == self.series[i, t] else 0.0  # Only NaN differs from itself.

    def _next_observed(self, i: int, t: int) -> int:
        """Return the first period from `t` on in which series `i` has a value, or `nobs` or more if none."""
        while t < self.nobs and self._weight(i, t) == 0.0:
            t += 1
        return t

    def _filter(
        self, i: int, first: int, second: int, two_sided: bool, trend: Array, cycle: Array
    ) -> tuple[float, float]:
        """(S24) to (S26), from the second observation on. Return the rss and logdet.

        If `_smooth` is to follow, `trend` gets the level's predicted variance, `crosses` its filtered
        covariance with the slope, and `cycle` is minus the filtered level where the value is missing.
        """
        shock = 1.0 / self.lambs[i]
        p = Covariance(0.0, 0.0, self._weight(i, first), 1.0, 0.0)
        for _ in range(first + 1, second):
            p = _moved(_shocked(p, shock))
        previous = self.series[i, second]
        growth = (previous - self.series[i, first]) / (second - first)
        # So that the second observation has no error.
        residual = growth
        rss = 0.0
        logdet = 0.0
        inverse = LARGEST_PRODUCT  # For 1/0: the variance of its prediction is infinite.
        for t in range(second, self.nobs):
            predicted = _moved(_shocked(p, shock))
            weight = self._weight(i, t)
            p = _observed(predicted, weight)
            variance = p.level * inverse
            inverse = 1.0 / p.scale
            if weight > 0.0:
                error = (self.series[i, t] - previous - growth) + residual
                residual = predicted.scale * inverse * error
                growth += weight * p.cross * inverse * error
                rss += weight * residual * error
                previous = self.series[i, t]
                cycle[t] = residual
            else:
                residual -= growth
                cycle[t] = residual - previous if two_sided else NAN
            trend[t] = variance if two_sided else previous - residual
            self.crosses[t] = p.cross * inverse
            if p.scale > LARGEST_PRODUCT:
                p = _times(p, inverse)
                logdet = logdet - log(inverse)
                inverse = 1.0
            if is_time_to_flush(t) and abs(residual) + abs(growth) < NEGLIGIBLE:
                residual = growth = 0.0
        return rss, logdet + log(p.scale)

    def _smooth(self, i: int, second: int, trend: Array, cycle: Array) -> float:
        """(S27), back to the second observation. Return the sum of the weighted cycle."""
        level = slope = 0.0
        for t in range(self.nobs - 1, second - 1, -1):
            weight = self._weight(i, t)
            part = cycle[t] - self.crosses[t] * slope
            keep = 1.0 / (1.0 + weight * trend[t])
            residual = part - keep * trend[t] * level
            if weight > 0.0:
                trend[t] = self.series[i, t] - residual
                cycle[t] = residual
                level = keep * level + weight * part  # The weighted residual cancels after missing values.
            else:
                trend[t] = -residual
                cycle[t] = NAN
            slope += level
            if is_time_to_flush(t) and abs(level) + abs(slope) < NEGLIGIBLE:
                level = slope = 0.0
        return level

    def _fill_start(self, i: int, first: int, second: int, total: float, trend: Array, cycle: Array) -> None:
        """(S28): write the trend before the second observation, given the later weighted cycle's `total`."""
        cycle[first] = -total / self._weight(i, first)
        start = self.series[i, first] - cycle[first]
        span = second - first
        bend = -total / self.lambs[i] / 6.0
        growth = (trend[second] - start) / span
        for t in range(second):
            k = t - first
            trend[t] = start + k * (growth + bend * ((k * k if k > 0.0 else 1.0) - span * span))


# ------------------------------------------------------------------------------------------------------------
# The restricted likelihood of the HP trend, for many parameter sets at once
#
# `values` are finite, also where missing. The loops write the sums (S12) to `rss` and `logdet`.
# ------------------------------------------------------------------------------------------------------------


def white_noise_sums(
    values: Array, weights: Array, nobs: int, lambs: Array, rss: Array, logdet: Array
) -> None:
    """(S24) to (S26): write the sums for each of `lambs`, with a white-noise cycle.

    `values` holds series of `nobs` periods end to end, and `lambs` the same number of λ for each in turn.
    `weights` is like `values`, or empty if all are 1. The gains then settle, and from there on only the means
    are updated.
    """
    count = lambs.shape[0]
    is_weighted = weights.shape[0] > 0
    per_series = count // (values.shape[0] // nobs)
    with cython.nogil:
        for block in range((count - 1) // LANES + 1):
            check_signals(block, 32 * nobs)
            sets = lane_numbers(block * LANES, count)
            starts = sets // per_series * nobs
            lamb = take(lambs, sets, 0)
            zero = zero_like(lamb)
            one = zero + 1.0
            shock = one / lamb
            settled = nobs if is_weighted else settling_time(extreme(lamb, True), nobs, 2)
            most = MOST_WEIGHTED_GROWTH if is_weighted else MOST_UNIT_GROWTH
            interval = int(MOST_LOG_GROWTH / log(MOST_UNIT_GROWTH + most / extreme(lamb, False)))

            cross = error = cycle = growth = squares = logs = precision = gain = zero
            det = weight = one
            level = slope = zero + DIFFUSE_PRECISION
            scale = DIFFUSE_PRECISION * level
            previous = take(values, starts, 0)
            due = interval
            for t in range(settled):
                if is_weighted:
                    weight = take(weights, starts, t)
                updated = scale + weight * level  # (S25)
                inverse = one / updated
                precision = scale * inverse
                gain = weight * cross * inverse
                slope = slope + weight * det + shock * updated  # (S24), for the next period
                det = det + shock * level
                level = (level + 2.0 * cross) + slope
                cross = cross + slope
                scale = updated

                value = take(values, starts, t)  # (S26)
                error = (value - previous + cycle) - growth
                cycle = precision * error
                growth = growth + gain * error
                squares = squares + weight * cycle * error
                previous = value
                if t == due:
                    inverse = one / (scale + det)
                    logs = logs - log_of(inverse)
                    level = level * inverse
                    cross = cross * inverse
                    slope = slope * inverse
                    det = det * inverse
                    scale = scale * inverse
                    cycle = flushed(cycle)
                    growth = flushed(growth)
                    due += interval
            logs = logs + log_of(scale)

            if settled < nobs:
                remaining = nobs - settled
                logs = logs - remaining * log_of(precision)
                growth = growth - gain * error  # Updating it a period late shortens each step's wait.
            for t in range(settled, nobs):
                value = take(values, starts, t)
                updated = (value - previous - growth) + (precision - gain) * error
                growth = growth + gain * error
                error = updated
                squares = squares + precision * error * error
                previous = value
                if is_time_to_flush(t):
                    error = flushed(error)
                    growth = flushed(growth)
            put(rss, sets, squares)
            put(logdet, sets, logs)


def ar_sums(
    values: Array, root_weights: Array, lambs: Array, pacfs: Array, rss: Array, logdet: Array
) -> None:
    """Write the sums for each of `lambs`, for one series of `values` with an AR(2) cycle.

    `pacfs` holds each set's two partial autocorrelations in turn.
    """
    count = lambs.shape[0]
    nobs = values.shape[0]
    f = _ARFilter()
    with cython.nogil:
        for block in range((count - 1) // LANES + 1):
            sets = lane_numbers(block * LANES, count)
            f.initialize(take(lambs, sets, 0), take(pacfs, 2 * sets, 0), take(pacfs, 2 * sets, 1))
            logs = f.zero
            for t in range(nobs):
                f.step(values[t], root_weights[t])
                if t & 1 and not (
                    extreme(f.product, False) > SMALLEST_PRODUCT
                    and extreme(f.product, True) < LARGEST_PRODUCT
                ):
                    logs = logs + log_of(f.product)
                    f.product = f.one
                if is_time_to_flush(t + 1):
                    f.flush()
                check_signals(block * nobs + t, 128)
            put(rss, sets, f.rss)
            put(logdet, sets, logs + log_of(f.product))


class _ARFilter:
    """(S30) to (S32): the factor (S5) for the trend, and a Kalman filter for the cycle given the trend.

    The factor is `shock_row`, `level_row` and the mean `slope`, each with a variance in place of its weight.
    The cycle's mean in the latest period is the residual of the row `now`. The period before has `lag`; its
    error is `link` times the latest one's, plus a part with `lag_variance`.
    """

    def initialize(self, lamb: Lanes, first: Lanes, second: Lanes) -> None:
        """Go back to the start, with this λ and these two partial autocorrelations in each lane."""
        self.zero = self.rss = self.slope = zero = zero_like(lamb)
        self.one = self.now_variance = zero + 1.0
        self.prior_variance = self.one / lamb
        self.level_variance = self.slope_variance = zero + DIFFUSE_VARIANCE

        self.product = zero + DIFFUSE_PRECISION * DIFFUSE_PRECISION  # Of the forecast errors' variances.
        self.level_row = Row(zero, self.one, zero, zero)
        self.now = Row(zero, zero, zero, zero)
        self.lag = self.now
        self.link = first
        self.lag_variance = (1.0 - first) * (1.0 + first)
        self.phi1 = first * (1.0 - second)  # (S4) at order 2. Lanes cannot pass through Python.
        self.phi2 = second
        self.innovation_variance = self.lag_variance * (1.0 - second) * (1.0 + second)
        self.n_consecutive = 0

    def step(self, value: float, root_weight: float) -> None:
        """Take in the next period, whose `value` is missing if `root_weight` is zero."""
        self._predict_trend()
        now = _moved_row(self.now)
        forecast = _mixed(self.phi1, now, self.phi2, _moved_row(self.lag))
        variance = self.innovation_variance
        # After two observations in a row the trend fixes both lags, and the cycle has no errors to follow.
        has_errors = self.n_consecutive < 2 or root_weight == 0.0
        if has_errors:  # (S30)
            lead = self.phi1 + self.phi2 * self.link
            rest = variance + self.phi2 * self.phi2 * self.lag_variance
            variance = rest + lead * lead * self.now_variance
            self.link = lead * self.now_variance / variance
            self.lag_variance = rest * self.now_variance / variance
        self.lag = now
        if root_weight > 0.0:  # (S31)
            self.now = Row(self.zero, self.zero + root_weight, self.zero, self.zero + root_weight * value)
            error = Row(
                -forecast.shock,
                root_weight - forecast.level,
                -forecast.slope,
                self.now.value - forecast.value,
            )
            self._update_trend(error, variance)
            self.now_variance = self.zero
            if has_errors:
                self.lag = _less(now, -self.link, error)
            self.n_consecutive += 1
        else:
            self.now = forecast
            self.now_variance = variance
            self.n_consecutive = 0
        if has_errors:
            self._eliminate_shock(root_weight > 0.0)

    def flush(self) -> None:
        """Zero the means and coefficients that have almost decayed to denormal numbers."""
        self.slope = flushed(self.slope)
        self.level_row = _flushed_row(self.level_row)
        self.now = _flushed_row(self.now)
        self.lag = _flushed_row(self.lag)

    def _predict_trend(self) -> None:
        """Move on by (S7) and (S8), and give the new shock its row by two rotations (S6)."""
        total = self.slope_variance + self.prior_variance
        share = self.prior_variance / total
        variance = share * self.slope_variance
        self.slope_variance = total
        pivot = Row(self.one, self.zero, -share, -share * self.slope)

        row = _moved_row(self.level_row)
        total = self.level_variance + row.shock * row.shock * variance
        inverse = self.one / total
        keep = self.level_variance * inverse
        self.shock_row = _mixed(keep, pivot, row.shock * variance * inverse, row)
        self.shock_variance = keep * variance
        self.level_row = Row(
            self.zero, self.one, row.slope - row.shock * pivot.slope, row.value - row.shock * pivot.value
        )
        self.level_variance = total

    def _update_trend(self, row: Row, variance: Lanes) -> None:
        """(S9): three rotations (S6) take the shock, the level and the slope out of an equation.

        Each adds the variance of what it takes out to the equation's, which ends as the forecast error's.
        """
        total = variance + row.shock * row.shock * self.shock_variance
        inverse = self.one / total
        keep = variance * inverse
        rest = _less(row, row.shock, self.shock_row)
        self.shock_row = _mixed(keep, self.shock_row, row.shock * self.shock_variance * inverse, row)
        self.shock_variance = keep * self.shock_variance

        variance = total
        total = variance + rest.level * rest.level * self.level_variance
        inverse = self.one / total
        keep = variance * inverse
        row = _less(rest, rest.level, self.level_row)
        rest = _mixed(keep, self.level_row, rest.level * self.level_variance * inverse, rest)
        self.level_row = Row(self.zero, self.one, rest.slope, rest.value)
        self.level_variance = keep * self.level_variance

        variance = total
        total = variance + row.slope * row.slope * self.slope_variance
        inverse = self.one / total
        keep = variance * inverse
        error = row.value - row.slope * self.slope
        self.slope = keep * self.slope + row.slope * self.slope_variance * inverse * row.value
        self.slope_variance = keep * self.slope_variance
        self.rss = self.rss + error * error * inverse
        self.product = self.product * total

    def _eliminate_shock(self, is_observed: bool) -> None:
        """(S32): substitute (S11) for the shock in the cycle's rows, which adds its error to theirs."""
        now = self.now
        lag = self.lag
        self.now = _less(now, now.shock, self.shock_row)
        self.lag = _less(lag, lag.shock, self.shock_row)
        variance = self.shock_variance
        if is_observed:
            self.lag_variance = self.lag_variance + variance * lag.shock * lag.shock
            return
        total = self.now_variance + variance * now.shock * now.shock
        own = lag.shock - self.link * now.shock
        self.lag_variance = self.lag_variance + variance * own * own * self.now_variance / total
        self.link = self.link + variance * own * now.shock / total
        self.now_variance = total


def _moved_row(row: Row) -> Row:
    """(S7) and (S8): return a row in the level and slope of the next period, which include its shock."""
    return Row(-row.slope, row.level, row.slope - row.level, row.value)


def _mixed(a: Lanes, x: Row, b: Lanes, y: Row) -> Row:
    """Return the row ax + by."""
    return Row(
        a * x.shock + b * y.shock,
        a * x.level + b * y.level,
        a * x.slope + b * y.slope,
        a * x.value + b * y.value,
    )


def _less(x: Row, b: Lanes, y: Row) -> Row:
    """Return the row x − by."""
    return Row(x.shock - b * y.shock, x.level - b * y.level, x.slope - b * y.slope, x.value - b * y.value)


def _flushed_row(row: Row) -> Row:
    """Return the row with `flushed` applied to the entries that can decay."""
    return Row(row.shock, flushed(row.level), flushed(row.slope), flushed(row.value))
