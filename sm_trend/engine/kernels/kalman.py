# cython: language_level=3, annotation_typing=False, auto_pickle=False
# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True, cpow=True
"""The Kalman filter and smoother, one observation at a time (Durbin and Koopman 2012, section 6.4).

A matrix is stored as one flat row: for each period, or for each observation in the order of time.
"""

from __future__ import annotations

import numpy as np

from ..._typing import Array

try:
    import cython
except ImportError:
    from . import no_cython as cython  # type: ignore[no-redef]

if not cython.compiled:
    from math import inf as INFINITY

    from .matrices import add_product, add_sandwich, dot, rows_from, subtract_outers
    from .rows import check_signals, clear, combine, copy, row_of, transform


class KalmanFilter:
    """The part of the filter that the data do not enter: gains, and the variances of the prediction errors.

    `transition` leads out of each period, or has one row for all. `noise` is ``inf`` for a missing
    observation. `cov` comes with the covariance of each period's shocks, and leaves as the filtered one.
    """

    def __init__(self, transition: Array, loadings: Array, noise: Array, cov: Array) -> None:
        self.transition, self.loadings, self.noise = transition, loadings, noise
        self.nobs, self.size, self.per_period = len(cov), loadings.shape[1], len(noise) // len(cov)
        square = np.reshape(transition, (len(transition), self.size, self.size))
        self.transposed = np.ascontiguousarray(square.swapaxes(1, 2)).reshape(len(transition), -1)
        self.gains, self.variances = np.zeros(loadings.shape), np.zeros(len(noise))
        self.work = np.zeros((2, self.size * self.size))
        self._filter_cov(cov)

    def _filter_cov(self, cov: Array) -> None:
        """(K2). `variances` are those of the predictions, without the noise."""
        size, work = self.size, row_of(self.work, 0)
        with cython.nogil:
            for t in range(self.nobs):
                check_signals(t, size * size * (size + self.per_period))
                now = row_of(cov, t)
                if t > 0:
                    add_sandwich(now, self._step(t - 1, False), row_of(cov, t - 1), work, size)
                for i in range(t * self.per_period, (t + 1) * self.per_period):
                    if self.noise[i] < INFINITY:
                        gain = row_of(self.gains, i)
                        add_product(gain, 1.0, row_of(self.loadings, i), now, 1, size, size)
                        self.variances[i] = max(dot(row_of(self.loadings, i), gain, size), 0.0)
                        add_product(now, -self._precision(i), gain, gain, size, 1, size)
                        combine(gain, self._precision(i), gain, 0.0, size)

    def filter_means(self, series: Array, states: Array) -> None:
        """(K3): turn the columns of `series` into prediction errors, and fill in the filtered `states`."""
        size, count = self.size, series.shape[1]
        with cython.nogil:
            for t in range(self.nobs):
                check_signals(t, size * count * (size + self.per_period))
                now = row_of(states, t)
                if t > 0:
                    add_product(now, 1.0, self._step(t - 1, False), row_of(states, t - 1), size, size, count)
                for i in range(t * self.per_period, (t + 1) * self.per_period):
                    if self.noise[i] < INFINITY:
                        add_product(row_of(series, i), -1.0, row_of(self.loadings, i), now, 1, size, count)
                        add_product(now, 1.0, row_of(self.gains, i), row_of(series, i), size, 1, count)

    def smooth_means(self, errors: Array, scores: Array) -> None:
        """(K4): turn prediction `errors` into u, and add r to the zeros in `scores`, which has a last row."""
        size, count = self.size, errors.shape[1]
        with cython.nogil:
            for t in range(self.nobs - 1, -1, -1):
                check_signals(t, size * count * (size + self.per_period))
                now = row_of(scores, t)
                add_product(now, 1.0, self._step(t, True), row_of(scores, t + 1), size, size, count)
                for i in range((t + 1) * self.per_period - 1, t * self.per_period - 1, -1):
                    if self.noise[i] < INFINITY:
                        error = row_of(errors, i)
                        combine(error, self._precision(i), error, 0.0, count)
                        add_product(error, -1.0, row_of(self.gains, i), now, 1, size, count)
                        add_product(now, 1.0, row_of(self.loadings, i), error, size, 1, count)

    def smooth_cov(self, own: Array, information: Array) -> None:
        """(K5): write D, the variance of u, to `own`; and add N, that of r, to the zeros in `information`."""
        size, work, half = self.size, row_of(self.work, 0), row_of(self.work, 1)
        with cython.nogil:
            for t in range(self.nobs - 1, -1, -1):
                check_signals(t, size * size * (size + self.per_period))
                now = row_of(information, t)
                add_sandwich(now, self._step(t, True), row_of(information, t + 1), work, size)
                for i in range((t + 1) * self.per_period - 1, t * self.per_period - 1, -1):
                    if self.noise[i] < INFINITY:
                        loading, gain = row_of(self.loadings, i), row_of(self.gains, i)
                        clear(half, size)
                        add_product(half, 1.0, gain, now, 1, size, size)
                        own[i] = self._precision(i) + dot(half, gain, size)
                        combine(half, 1.0, loading, -own[i] / 2, size)
                        subtract_outers(now, loading, half, size)

    def state_scores(self, j: int, terms: Array, passes: tuple[Array, ...], out: Array) -> None:
        """(K9): the derivatives by state `j`'s coefficients in the transition, and then in the loadings.

        `terms` numbers their rows in that order. `passes` has the filtered means and covariances, r, N and u.
        """
        filtered, cov, scores, information, errors = passes
        size, count = self.size, errors.shape[1]
        vectors, is_loaded = np.zeros((4, max(size, count))), terms[terms.shape[0] - 1] >= size
        with cython.nogil:
            ahead, smoothed = row_of(vectors, 0), row_of(vectors, 1)
            spread, pulled = row_of(vectors, 2), row_of(vectors, 3)
            for t in range(self.nobs):
                check_signals(t, size * size)
                now, later = t * size, (t + 1) * size
                clear(rows_from(vectors, 0, 4), 4 * max(size, count))
                add_product(ahead, 1.0, row_of(cov, now + j), self._step(t, True), 1, size, size)
                copy(smoothed, row_of(filtered, now + j), count)
                add_product(smoothed, 1.0, ahead, rows_from(scores, later, size), 1, size, count)
                if is_loaded:  # Its row of V.
                    add_product(spread, 1.0, ahead, rows_from(information, later, size), 1, size, size)
                    add_product(pulled, 1.0, spread, self._step(t, False), 1, size, size)
                    copy(spread, row_of(cov, now + j), size)
                    add_product(spread, -1.0, pulled, rows_from(cov, now, size), 1, size, size)
                for n in range(terms.shape[0]):
                    if terms[n] < size:
                        i = later + terms[n]
                        out[n] += dot(row_of(scores, i), smoothed, count) - dot(
                            row_of(information, i), ahead, size
                        )
                        continue
                    i = t * self.per_period + terms[n] - size
                    if 0.0 < self.noise[i] < INFINITY:
                        out[n] += dot(row_of(errors, i), smoothed, count)
                        out[n] -= dot(row_of(self.loadings, i), spread, size) / self.noise[i]

    def impact_scores(
        self, terms: Array, impact: Array, variances: Array, scores: Array, information: Array, out: Array
    ) -> None:
        """(K9): the derivatives by the entries of the impact whose rows and columns are in `terms`."""
        size, count = self.size, scores.shape[1]
        with cython.nogil:
            for n in range(terms.shape[0]):
                check_signals(n, self.nobs * count)
                i, j = terms[n, 0], terms[n, 1]
                for k in range(size):
                    for t in range(self.nobs if impact[k, j] else 0):
                        if variances[t, j]:
                            square = dot(row_of(scores, t * size + i), row_of(scores, t * size + k), count)
                            out[n] += variances[t, j] * (square - information[t * size + i, k]) * impact[k, j]

    def _step(self, t: int, is_transposed: bool) -> Array:
        t = min(t, self.transition.shape[0] - 1)
        return row_of(self.transposed, t) if is_transposed else row_of(self.transition, t)

    def _precision(self, i: int) -> float:
        return 1.0 / (self.variances[i] + self.noise[i])


def recursive_residuals(rows: Array, weights: Array, leverages: Array) -> None:
    """Least squares of the last column on the others, a row at a time, by the rotations (S6).

    That column becomes each row's error given the rows before it. `leverages` get the variance of its
    prediction, which is ``inf`` while those rows do not determine it.
    """
    count = rows.shape[1] - 1
    factor, known, largest = np.zeros((count, count + 1)), np.zeros(count), np.zeros(count)
    with cython.nogil:
        for i in range(rows.shape[0]):
            check_signals(i, count * count)
            row, weight = row_of(rows, i), weights[i]
            for j in range(count):
                largest[j] = max(largest[j], abs(row[j]))
            for j in range(count):
                x = row[j]
                if abs(x) <= (0.0 if known[j] else 1e-9 * largest[j]):
                    continue
                leverages[i] += x * x / known[j] if known[j] else INFINITY
                if weight > 0.0:
                    total = known[j] + weight * x * x
                    transform(
                        row_of(factor, j), row, known[j] / total, weight * x / total, -x, 1.0, count + 1
                    )
                    weight, known[j] = weight * known[j] / total, total
                else:
                    combine(row, 1.0, row_of(factor, j), -x, count + 1)
