# cython: language_level=3, annotation_typing=False, auto_pickle=False
# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True, cpow=True
"""The HP trend with weights or missing values, and its variances: a Kalman smoother on level and slope.

The first two observations fix the diffuse start exactly. The loops carry the cycle and not the level, so
their rounding error does not grow with the size of the data. The state's covariance is a `Covariance` (S24):
`level`, `cross`, `slope` and the determinant `det`, each to be divided by `scale`.
"""

from __future__ import annotations

import numpy as np

from ..._typing import Array

try:
    import cython
except ImportError:
    from . import no_cython as cython  # type: ignore[no-redef]

if not cython.compiled:
    from collections import namedtuple
    from math import log
    from math import nan as NAN

    from .rows import check_signals, row_of

    Covariance = namedtuple("Covariance", ["level", "cross", "slope", "det", "scale"])


def _shocked(p: Covariance, shock: float) -> Covariance:
    """(S24): add the variance `shock` to the slope."""
    return Covariance(p.level, p.cross, p.slope + shock * p.scale, p.det + shock * p.level, p.scale)


def _moved(p: Covariance) -> Covariance:
    """(S24): add the slope to the level."""
    return Covariance((p.level + 2.0 * p.cross) + p.slope, p.cross + p.slope, p.slope, p.det, p.scale)


def _observed(p: Covariance, weight: float) -> Covariance:
    """(S25)."""
    return Covariance(p.level, p.cross, p.slope + weight * p.det, p.det, p.scale + weight * p.level)


def _times(p: Covariance, factor: float) -> Covariance:
    """The same covariance, written with other numbers."""
    return Covariance(p.level * factor, p.cross * factor, p.slope * factor, p.det * factor, p.scale * factor)


class WeightedSmoother:
    """For the rows of `series`, each with its own λ. If `weights` is empty, NaN weighs 0 and the rest 1."""

    def __init__(self, series: Array, weights: Array, lambs: Array) -> None:
        self.series, self.weights, self.lambs = series, weights, lambs
        self.nobs, self.is_weighted = series.shape[1], len(weights) > 0

    def smooth(self, two_sided: bool, trends: Array, cycles: Array, sums: Array) -> None:
        """Write each row's trend, its cycle, which is NaN where missing, and its rss and logdet (S12)."""
        self.crosses = np.empty(self.nobs)
        with cython.nogil:
            for i in range(self.series.shape[0]):
                check_signals(i, 16 * self.nobs)
                trend, cycle = row_of(trends, i), row_of(cycles, i)
                first = self._next_observed(i, 0)
                second = self._next_observed(i, first + 1)
                for t in range(min(second, self.nobs)):
                    trend[t] = cycle[t] = NAN
                if first < self.nobs:
                    trend[first], cycle[first] = self.series[i, first], 0.0
                sums[i, 0] = sums[i, 1] = NAN
                if second < self.nobs:
                    sums[i, 0], sums[i, 1] = self._filter(i, first, second, two_sided, trend, cycle)
                    if two_sided:
                        total = self._smooth(i, second, trend, cycle)
                        self._fill_start(i, first, second, total, trend, cycle)

    def variances(self, levels: Array, slopes: Array, degrees: Array) -> None:
        """(S29): write the error variances of each row's trend and growth, and its edf and residual df."""
        past = np.empty((self.nobs, 4))
        with cython.nogil:
            for i in range(self.series.shape[0]):
                check_signals(i, 32 * self.nobs)
                shock, p = 1.0 / self.lambs[i], Covariance(0.0, 0.0, 0.0, 1.0, 0.0)
                for t in range(self.nobs):
                    p = _shocked(p, shock)
                    before = _times(p, 1.0 / p.det)
                    past[t, 0], past[t, 1] = before.level, before.cross
                    past[t, 2], past[t, 3] = before.slope, before.scale
                    p = _moved(_observed(before if p.det > 1e50 else p, self._weight(i, t)))
                p, edf, residual_df = Covariance(0.0, 0.0, 0.0, 1.0, 0.0), 0.0, 0.0
                for t in range(self.nobs - 1, -1, -1):
                    before = Covariance(past[t, 0], past[t, 1], past[t, 2], 1.0, past[t, 3])
                    weight = self._weight(i, t)
                    level = p.level + p.det * before.level
                    others = p.scale + p.det * before.scale + 2.0 * p.cross * before.cross
                    others += p.level * before.slope + p.slope * before.level
                    inverse = 1.0 / (others + weight * level)
                    levels[i, t] = level * inverse
                    if t + 1 < self.nobs:
                        slopes[i, t + 1] = (p.slope + p.det * (before.slope + weight)) * inverse
                    if weight > 0.0:
                        edf, residual_df = edf + weight * level * inverse, residual_df + others * inverse
                    p = _moved(_observed(_shocked(p, shock), weight))
                    if p.det > 1e50:
                        p = _times(p, 1.0 / p.det)
                slopes[i, 0], degrees[i, 0], degrees[i, 1] = levels[i, 0], edf, residual_df

    def _weight(self, i: int, t: int) -> float:
        if self.is_weighted:
            return self.weights[i, t]
        return 1.0 if self.series[i, t] == self.series[i, t] else 0.0

    def _next_observed(self, i: int, t: int) -> int:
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
        shock, p = 1.0 / self.lambs[i], Covariance(0.0, 0.0, self._weight(i, first), 1.0, 0.0)
        for _ in range(first + 1, second):
            p = _moved(_shocked(p, shock))
        previous = self.series[i, second]
        growth = (previous - self.series[i, first]) / (second - first)
        residual, rss, logdet = growth, 0.0, 0.0  # So that the second observation has no error.
        inverse = 1e100  # For 1/0: the variance of its prediction is infinite.
        for t in range(second, self.nobs):
            predicted, weight = _moved(_shocked(p, shock)), self._weight(i, t)
            p = _observed(predicted, weight)
            variance, inverse = p.level * inverse, 1.0 / p.scale
            if weight > 0.0:
                error = (self.series[i, t] - previous - growth) + residual
                residual = predicted.scale * inverse * error
                growth += weight * p.cross * inverse * error
                rss += weight * residual * error
                previous, cycle[t] = self.series[i, t], residual
            else:
                residual -= growth
                cycle[t] = residual - previous if two_sided else NAN
            trend[t] = variance if two_sided else previous - residual
            self.crosses[t] = p.cross * inverse
            if p.scale > 1e100:
                p, logdet, inverse = _times(p, inverse), logdet - log(inverse), 1.0
            if t & 127 == 0 and abs(residual) + abs(growth) < 1e-290:
                residual = growth = 0.0
        return rss, logdet + log(p.scale)

    def _smooth(self, i: int, second: int, trend: Array, cycle: Array) -> float:
        """(S27), back to the second observation. Return the sum of the weighted cycle."""
        level = slope = 0.0
        for t in range(self.nobs - 1, second - 1, -1):
            weight, part = self._weight(i, t), cycle[t] - self.crosses[t] * slope
            keep = 1.0 / (1.0 + weight * trend[t])
            residual = part - keep * trend[t] * level
            if weight > 0.0:
                trend[t], cycle[t] = self.series[i, t] - residual, residual
                level = keep * level + weight * part  # The weighted residual cancels after missing values.
            else:
                trend[t], cycle[t] = -residual, NAN
            slope += level
            if t & 127 == 0 and abs(level) + abs(slope) < 1e-290:
                level = slope = 0.0
        return level

    def _fill_start(self, i: int, first: int, second: int, total: float, trend: Array, cycle: Array) -> None:
        """(S28): the trend before the second observation, given the `total` of the later weighted cycle."""
        cycle[first] = -total / self._weight(i, first)
        start, span = self.series[i, first] - cycle[first], second - first
        bend = -total / self.lambs[i] / 6.0
        growth = (trend[second] - start) / span
        for t in range(second):
            k = t - first
            trend[t] = start + k * (growth + bend * ((k * k if k > 0.0 else 1.0) - span * span))
