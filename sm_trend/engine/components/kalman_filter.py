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
    from math import sqrt

    from ..operations import (
        add_column,
        add_outer,
        add_product,
        add_sandwich,
        add_sparse_product,
        check_signals,
        clear,
        combine,
        copy,
        dot_in_pairs,
        from_entry,
        row_of,
        rows_from,
        subtract_outers,
        transform,
    )

# While a regressor is undetermined, an entry below this share of its largest so far is rounding error.
ROUNDING_SHARE = 1e-9


class Passes(NamedTuple):
    """What the forward and backward passes leave for `KalmanFilter.score`."""

    filtered: Array  # The filtered states, (nobs * size, count).
    scores: Array  # r, ((nobs + 1) * size, count).
    information: Array  # N, ((nobs + 1) * size, size).
    errors: Array  # u, (n, count).


class KalmanFilter:
    """The part of the filter that the data do not enter: gains, and the variances of the predictions.

    `transition`, (nobs, size²), leads out of each period, or has one row for all. `impact` is (size, shocks),
    and `shock_variances` is (nobs, shocks). `loadings` is (n, size). `noise`, (n,), is ``inf`` for a missing
    observation. The attribute `cov`, (nobs, size²), is the filtered covariance of the state.
    """

    def __init__(
        self, transition: Array, impact: Array, shock_variances: Array, loadings: Array, noise: Array
    ) -> None:
        self.transition = transition
        self.impact = impact
        self.shock_variances = shock_variances
        self.loadings = loadings
        self.noise = noise
        self.nobs = len(shock_variances)
        self.size = loadings.shape[1]
        self.per_period = len(noise) // len(shock_variances)
        self.entries = _nonzero_entries(self.transition, self.size)
        self.gains = np.zeros(loadings.shape)
        self.variances = np.zeros(len(noise))
        self.work = np.zeros((2, self.size * self.size))
        self.n_observed = 0
        self.cov = np.zeros((self.nobs, self.size * self.size))
        self._add_shocks()
        self._filter_cov()

    def _add_shocks(self) -> None:
        """Add the covariance of each period's shocks to `cov`. A shock strikes only a few of the states."""
        size = self.size
        with cython.nogil:
            for shock in range(self.impact.shape[1]):
                for i in range(size):
                    for j in range(size if self.impact[i, shock] else 0):
                        product = self.impact[i, shock] * self.impact[j, shock]
                        if product:
                            add_column(self.cov, i * size + j, product, self.shock_variances, shock)

    def _filter_cov(self) -> None:
        """(K2): fill in `cov`, the `gains`, and the `variances` of the predictions without the noise."""
        size = self.size
        work = row_of(self.work, 0)
        with cython.nogil:
            for t in range(self.nobs):
                check_signals(t, size * size * (size + self.per_period))
                now = row_of(self.cov, t)
                if t > 0:
                    before = row_of(self.cov, t - 1)
                    add_sandwich(now, self._step(t - 1), self.entries, False, before, work, size)
                for i in range(t * self.per_period, (t + 1) * self.per_period):
                    if self.noise[i] < INFINITY:
                        gain = row_of(self.gains, i)
                        add_product(gain, 1.0, row_of(self.loadings, i), now, 1, size, size)
                        self.variances[i] = max(dot_in_pairs(row_of(self.loadings, i), gain, size), 0.0)
                        precision = self._precision(i)
                        add_outer(now, -precision, gain, gain, size, size)
                        combine(gain, precision, gain, 0.0, size)
                        self.n_observed += 1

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
                    before = row_of(states, t - 1)
                    add_sparse_product(now, self._step(t - 1), self.entries, False, before, size, count)
                for i in range(t * self.per_period, (t + 1) * self.per_period):
                    if self.noise[i] < INFINITY:
                        add_product(row_of(series, i), -1.0, row_of(self.loadings, i), now, 1, size, count)
                        add_outer(now, 1.0, row_of(self.gains, i), row_of(series, i), size, count)

    def standardise(self, errors: Array, out: Array) -> None:
        """Write the prediction `errors`, (n, count), over their standard deviations to `out`, (count, n)."""
        with cython.nogil:
            for i in range(errors.shape[0]):
                root = sqrt(self._precision(i))
                for j in range(errors.shape[1]):
                    out[j, i] = root * errors[i, j]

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
                later = row_of(scores, t + 1)
                add_sparse_product(now, self._step(t), self.entries, True, later, size, count)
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
                later = row_of(information, t + 1)
                add_sandwich(now, self._step(t), self.entries, True, later, work, size)
                for i in range((t + 1) * self.per_period - 1, t * self.per_period - 1, -1):
                    if self.noise[i] < INFINITY:
                        loading = row_of(self.loadings, i)
                        gain = row_of(self.gains, i)
                        clear(half, size)
                        add_product(half, 1.0, gain, now, 1, size, size)
                        own[i] = self._precision(i) + dot_in_pairs(half, gain, size)
                        combine(half, 1.0, loading, -own[i] / 2, size)
                        subtract_outers(now, loading, half, size)

    def shift_evidence(self, directions: Array, scores: Array, information: Array, out: Array) -> None:
        """(K8): find the evidence for a shock to the state along each column of `directions`, (size, n).

        `scores` and `information` are as in `Passes`. The zeros in `out`, (3, nobs, n), become the score, the
        information for given coefficients, and the part of that which the coefficients take.
        """
        size = self.size
        count = scores.shape[1]
        along = np.zeros((self.nobs, count))
        with cython.nogil:
            for n in range(directions.shape[1]):
                check_signals(n, self.nobs * count)
                clear(rows_from(along, 0, self.nobs), self.nobs * count)
                for i in range(size):
                    if directions[i, n] == 0.0:
                        continue
                    for t in range(self.nobs):
                        combine(row_of(along, t), 1.0, row_of(scores, t * size + i), directions[i, n], count)
                    for j in range(size):
                        product = directions[i, n] * directions[j, n]
                        for t in range(self.nobs if product else 0):
                            out[1, t, n] += product * information[t * size + i, j]
                for t in range(self.nobs):
                    out[0, t, n] = along[t, count - 1]
                    out[2, t, n] = dot_in_pairs(row_of(along, t), row_of(along, t), count - 1)

    def score(self, is_wanted: Array, passes: Passes, table: Array) -> None:
        """(K9): add to `table` the derivative by each coefficient that `is_wanted`, but for those of noise.

        Both have a row for each state and each of a period's observations, and a column for each state and
        each shock.
        """
        self.filtered = passes.filtered
        self.scores = passes.scores
        self.information = passes.information
        self.errors = passes.errors
        size = self.size
        rows = np.zeros(table.shape[0], np.intp)
        vectors = np.zeros((4, max(size, self.errors.shape[1])))
        with cython.nogil:
            for j in range(size + self.impact.shape[1]):
                n_rows = 0
                for i in range(table.shape[0]):
                    if is_wanted[i, j]:
                        rows[n_rows] = i
                        n_rows += 1
                if n_rows and j < size:
                    self._state_scores(j, rows[:n_rows], vectors, table)
                for i in range(n_rows if j >= size else 0):
                    table[rows[i], j] += self._impact_score(rows[i], j - size)

    def _state_scores(self, j: int, rows: Array, vectors: Array, table: Array) -> int:
        """Add the derivatives by the coefficients on state `j` in these `rows`, which are in rising order."""
        size = self.size
        count = self.errors.shape[1]
        is_loaded = rows[rows.shape[0] - 1] >= size
        ahead = row_of(vectors, 0)  # Column j of G.
        smoothed = row_of(vectors, 1)  # The smoothed state j.
        spread = row_of(vectors, 2)  # Row j of V.
        pulled = row_of(vectors, 3)  # Row j of G′NT.
        for t in range(self.nobs):
            check_signals(t, size * size)
            cov = row_of(self.cov, t)
            later = (t + 1) * size
            clear(rows_from(vectors, 0, 4), 4 * vectors.shape[1])
            add_sparse_product(ahead, self._step(t), self.entries, False, from_entry(cov, j * size), size, 1)
            copy(smoothed, row_of(self.filtered, t * size + j), count)
            add_product(smoothed, 1.0, ahead, rows_from(self.scores, later, size), 1, size, count)
            if is_loaded:  # Only a loading's derivative needs V.
                add_product(spread, 1.0, ahead, rows_from(self.information, later, size), 1, size, size)
                add_sparse_product(pulled, self._step(t), self.entries, True, spread, size, 1)
                copy(spread, from_entry(cov, j * size), size)
                add_product(spread, -1.0, pulled, cov, 1, size, size)
            for n in range(rows.shape[0]):
                row = rows[n]
                if row < size:
                    table[row, j] += dot_in_pairs(row_of(self.scores, later + row), smoothed, count)
                    table[row, j] -= dot_in_pairs(row_of(self.information, later + row), ahead, size)
                    continue
                i = t * self.per_period + row - size
                if 0.0 < self.noise[i] < INFINITY:
                    table[row, j] += dot_in_pairs(row_of(self.errors, i), smoothed, count)
                    table[row, j] -= dot_in_pairs(row_of(self.loadings, i), spread, size) / self.noise[i]
        return 0

    def _impact_score(self, i: int, shock: int) -> float:
        """Return the derivative by the impact of a shock on state `i`."""
        size = self.size
        count = self.scores.shape[1]
        total = 0.0
        for k in range(size):
            if self.impact[k, shock] == 0.0:
                continue
            for t in range(self.nobs):
                if self.shock_variances[t, shock]:
                    scores = row_of(self.scores, t * size + i)
                    square = dot_in_pairs(scores, row_of(self.scores, t * size + k), count)
                    excess = square - self.information[t * size + i, k]
                    total += self.shock_variances[t, shock] * excess * self.impact[k, shock]
        return total

    def _step(self, t: int) -> Array:
        """Return the transition out of period `t`, as a flat row."""
        return row_of(self.transition, min(t, self.transition.shape[0] - 1))

    def _precision(self, i: int) -> float:
        """Return 1/F for observation `i`."""
        return 1.0 / (self.variances[i] + self.noise[i])


def _nonzero_entries(transition: Array, size: int) -> Array:
    """Return the row and the column of each entry that is not 0 in every period. Most are."""
    entries = np.zeros((size * size, 2), np.intp)
    count = 0
    for place in range(size * size):
        for t in range(transition.shape[0]):
            if transition[t, place]:
                entries[count, 0] = place // size
                entries[count, 1] = place % size
                count += 1
                break
    return entries[:count]


def upper_factor(packed: Array, factor: Array, pivots: Array, collinear_share: float) -> bool:
    """Copy R from LAPACK's `packed` QR to the zeros in `factor`, and its squared diagonal to `pivots`.

    Return whether each column but the last adds over `collinear_share` of its squares to those before it.
    """
    is_regular = True
    for j in range(factor.shape[1]):
        total = 0.0
        for i in range(j + 1):
            factor[i, j] = packed[i, j]
            total += packed[i, j] * packed[i, j]
        pivots[j] = packed[j, j] * packed[j, j]
        if j < factor.shape[1] - 1 and pivots[j] <= collinear_share * total:
            is_regular = False
    return is_regular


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
