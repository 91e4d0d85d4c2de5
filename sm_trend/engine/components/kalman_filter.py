# cython: language_level=3, annotation_typing=False, auto_pickle=False, binding=False
# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True, cpow=True
"""The kernel for a model of components: the Kalman filter and smoother, one observation at a time.

See Durbin and Koopman (2012, section 6.4). Equation numbers such as (K2) refer to ``docs/smoother.md``. A
matrix is stored as one flat row: for each period, or for each observation in the order of time. Shapes are in
terms of `nobs` periods, `size` states, `n` observations in all, and `count` sets of data.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._typing import Array

try:
    import cython
except ImportError:
    from .. import operations as cython  # type: ignore[no-redef]

if not cython.compiled:  # Compiled, these names come from the .pxd file.
    from math import inf as INFINITY

    from ..operations import (
        add_product,
        add_sandwich,
        check_signals,
        clear,
        combine,
        copy,
        dot_in_pairs,
        row_of,
        rows_from,
        subtract_outers,
        transform,
    )

# While a regressor is undetermined, an entry below this share of its largest so far is rounding error.
ROUNDING_SHARE = 1e-9


class Passes(NamedTuple):
    """What the forward and backward passes leave for `KalmanFilter.state_scores`."""

    filtered: Array  # The filtered states, (nobs * size, count).
    cov: Array  # Their covariances, (nobs * size, size).
    scores: Array  # r, ((nobs + 1) * size, count).
    information: Array  # N, ((nobs + 1) * size, size).
    errors: Array  # u, (n, count).


class KalmanFilter:
    """The part of the filter that the data do not enter: gains, and the variances of the predictions.

    `transition`, (nobs, size²), leads out of each period, or has one row for all. `loadings` is (n, size).
    `noise`, (n,), is ``inf`` for a missing observation. `cov`, (nobs, size²), comes with the covariance of
    each period's shocks, and leaves as the filtered one.
    """

    def __init__(self, transition: Array, loadings: Array, noise: Array, cov: Array) -> None:
        self.transition = transition
        self.loadings = loadings
        self.noise = noise
        self.nobs = len(cov)
        self.size = loadings.shape[1]
        self.per_period = len(noise) // len(cov)
        square = np.reshape(transition, (len(transition), self.size, self.size))
        self.transposed = np.ascontiguousarray(square.swapaxes(1, 2)).reshape(len(transition), -1)
        self.gains = np.zeros(loadings.shape)
        self.variances = np.zeros(len(noise))
        self.work = np.zeros((2, self.size * self.size))
        self._filter_cov(cov)

    def _filter_cov(self, cov: Array) -> None:
        """(K2): fill in `cov`, the `gains`, and the `variances` of the predictions without the noise."""
        size = self.size
        work = row_of(self.work, 0)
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
                        self.variances[i] = max(dot_in_pairs(row_of(self.loadings, i), gain, size), 0.0)
                        add_product(now, -self._precision(i), gain, gain, size, 1, size)
                        combine(gain, self._precision(i), gain, 0.0, size)

    def filter_means(self, series: Array, states: Array) -> None:
        """(K3): turn `series`, (n, count), into prediction errors, and find the filtered states.

        They are added to the zeros in `states`, (nobs, size * count).
        """
        size = self.size
        count = series.shape[1]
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
        """(K4): turn the prediction `errors`, (n, count), into u, and find r.

        That is added to the zeros in `scores`, (nobs + 1, size * count).
        """
        size = self.size
        count = errors.shape[1]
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
        """(K5): write D, the variance of u, to `own`, (n,), and find N, that of r.

        That is added to the zeros in `information`, (nobs + 1, size²).
        """
        size = self.size
        work = row_of(self.work, 0)
        half = row_of(self.work, 1)
        with cython.nogil:
            for t in range(self.nobs - 1, -1, -1):
                check_signals(t, size * size * (size + self.per_period))
                now = row_of(information, t)
                add_sandwich(now, self._step(t, True), row_of(information, t + 1), work, size)
                for i in range((t + 1) * self.per_period - 1, t * self.per_period - 1, -1):
                    if self.noise[i] < INFINITY:
                        loading = row_of(self.loadings, i)
                        gain = row_of(self.gains, i)
                        clear(half, size)
                        add_product(half, 1.0, gain, now, 1, size, size)
                        own[i] = self._precision(i) + dot_in_pairs(half, gain, size)
                        combine(half, 1.0, loading, -own[i] / 2, size)
                        subtract_outers(now, loading, half, size)

    def state_scores(self, j: int, terms: Array, passes: Passes, out: Array) -> None:
        """(K9): add to `out` the derivative by each of state `j`'s coefficients that `terms` lists.

        `terms` is in rising order. It numbers the rows of the transition, and then those of a period's
        loadings.
        """
        filtered = passes.filtered
        cov = passes.cov
        scores = passes.scores
        information = passes.information
        errors = passes.errors
        size = self.size
        count = errors.shape[1]
        vectors = np.zeros((4, max(size, count)))
        is_loaded = terms[terms.shape[0] - 1] >= size
        with cython.nogil:
            ahead = row_of(vectors, 0)  # Column j of G.
            smoothed = row_of(vectors, 1)  # The smoothed state j.
            spread = row_of(vectors, 2)  # Row j of V.
            pulled = row_of(vectors, 3)  # Row j of G′NT.
            for t in range(self.nobs):
                check_signals(t, size * size)
                now = t * size
                later = (t + 1) * size
                clear(rows_from(vectors, 0, 4), 4 * max(size, count))
                add_product(ahead, 1.0, row_of(cov, now + j), self._step(t, True), 1, size, size)
                copy(smoothed, row_of(filtered, now + j), count)
                add_product(smoothed, 1.0, ahead, rows_from(scores, later, size), 1, size, count)
                if is_loaded:  # Only a loading's derivative needs V.
                    add_product(spread, 1.0, ahead, rows_from(information, later, size), 1, size, size)
                    add_product(pulled, 1.0, spread, self._step(t, False), 1, size, size)
                    copy(spread, row_of(cov, now + j), size)
                    add_product(spread, -1.0, pulled, rows_from(cov, now, size), 1, size, size)
                for n in range(terms.shape[0]):
                    if terms[n] < size:
                        i = later + terms[n]
                        from_means = dot_in_pairs(row_of(scores, i), smoothed, count)
                        out[n] += from_means - dot_in_pairs(row_of(information, i), ahead, size)
                        continue
                    i = t * self.per_period + terms[n] - size
                    if 0.0 < self.noise[i] < INFINITY:
                        out[n] += dot_in_pairs(row_of(errors, i), smoothed, count)
                        out[n] -= dot_in_pairs(row_of(self.loadings, i), spread, size) / self.noise[i]

    def impact_scores(
        self, terms: Array, impact: Array, variances: Array, scores: Array, information: Array, out: Array
    ) -> None:
        """(K9): add to `out` the derivative by each entry of `impact`, (size, shocks), that `terms` lists.

        A row of `terms` is a state and a shock. `variances`, (nobs, shocks), are those of the shocks.
        `scores` and `information` are as in `Passes`.
        """
        size = self.size
        count = scores.shape[1]
        with cython.nogil:
            for n in range(terms.shape[0]):
                check_signals(n, self.nobs * count)
                i = terms[n, 0]
                j = terms[n, 1]
                for k in range(size):
                    if impact[k, j] == 0.0:
                        continue
                    for t in range(self.nobs):
                        if variances[t, j]:
                            square = dot_in_pairs(
                                row_of(scores, t * size + i), row_of(scores, t * size + k), count
                            )
                            out[n] += variances[t, j] * (square - information[t * size + i, k]) * impact[k, j]

    def _step(self, t: int, is_transposed: bool) -> Array:
        """Return the transition out of period `t`, or its transpose, as a flat row."""
        t = min(t, self.transition.shape[0] - 1)
        return row_of(self.transposed, t) if is_transposed else row_of(self.transition, t)

    def _precision(self, i: int) -> float:
        """Return 1/F for observation `i`."""
        return 1.0 / (self.variances[i] + self.noise[i])


def recursive_residuals(rows: Array, weights: Array, leverages: Array) -> None:
    """Regress the last column of `rows` on the others, a row at a time, by the rotations (S6).

    That column becomes each row's error given the rows before it, each counted by its entry in `weights`. The
    zeros in `leverages` become the variance of its prediction, which is ``inf`` while those rows do not
    determine it.
    """
    count = rows.shape[1] - 1
    factor = np.zeros((count, count + 1))
    known = np.zeros(count)
    largest = np.zeros(count)
    with cython.nogil:
        for i in range(rows.shape[0]):
            check_signals(i, count * count)
            row = row_of(rows, i)
            weight = weights[i]
            for j in range(count):
                largest[j] = max(largest[j], abs(row[j]))
            for j in range(count):
                x = row[j]
                if abs(x) <= (0.0 if known[j] else ROUNDING_SHARE * largest[j]):
                    continue
                leverages[i] += x * x / known[j] if known[j] else INFINITY
                if weight > 0.0:
                    total = known[j] + weight * x * x
                    transform(
                        row_of(factor, j), row, known[j] / total, weight * x / total, -x, 1.0, count + 1
                    )
                    weight = weight * known[j] / total
                    known[j] = total
                else:
                    combine(row, 1.0, row_of(factor, j), -x, count + 1)
