# cython: language_level=3, annotation_typing=False, auto_pickle=False
# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True, cpow=True
"""The state-space recursion, in square-root information form. Types are in ``kernels.pxd``.

Every model is one weighted least-squares problem whose equations arrive in time order. `Sweep` folds each
into a small triangular factor by Givens rotations without square roots (Gentleman 1973). Zero information
is an exact diffuse prior, so the starting polynomial, regressors and breaks need no large variance.

The variables, numbered upwards and eliminated downwards::

    regressors | Taylor coefficients of the trend, level last | harmonics | slots

A *local* variable (a knot's shock, a break, or the AR cycle in a period without data) holds a slot from the
period it enters until the AR lags no longer reach it. Its row then retires to ``stored``, which the backward
passes read. A row holds the right-hand sides first, then one coefficient per variable. Waves and shocks never
occur together.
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

COMPILED = cython.compiled
NAN = float("nan")
TREND, GROWTH, FITTED = 0, 1, 2


def _row(matrix: Any, i: int) -> Any:
    """A pointer to row `i`, or a view of it."""
    if cython.compiled:
        return cython.cast(cython.p_double, cython.address(matrix[i, 0]))
    else:
        return matrix[i]


def _clear(out: Any, count: int) -> None:
    if cython.compiled:
        for c in range(count):
            out[c] = 0.0
    else:
        out[:count] = 0.0


def _mix(out: Any, keep: float, other: Any, add: float, count: int) -> None:
    """Replace the first `count` entries of `out` by ``keep * out + add * other``."""
    if cython.compiled:
        for c in range(count):
            out[c] = keep * out[c] + add * other[c]
    else:
        out[:count] = keep * out[:count] + add * other[:count]


def _turn(pivot: Any, row: Any, x: float, keep: float, add: float, count: int) -> None:
    """Rotate two rows, of which the second has the entry `x` where the first has its pivot."""
    if cython.compiled:
        for c in range(count):
            pivot[c], row[c] = keep * pivot[c] + add * row[c], row[c] - x * pivot[c]
    else:
        pivot[:count], row[:count] = keep * pivot[:count] + add * row[:count], row[:count] - x * pivot[:count]


def _flush(matrix: Any) -> None:
    """Zero what has decayed almost to a denormal number, which some processors handle 100 times slower."""
    if cython.compiled:
        for i in range(matrix.shape[0]):
            for c in range(matrix.shape[1]):
                if abs(matrix[i, c]) < 1e-290:
                    matrix[i, c] = 0.0


class Sweep:
    """The recursion for one `Plan` and a matrix `rhs` with a series in each column."""

    def __init__(self, plan: Any, rhs: Any, store: bool) -> None:
        self.root_weights, self.exog, self.harmonics = plan.root_weights, plan.exog, plan.harmonics
        self.step, self.impulse = plan.step, plan.impulse
        self.precision, self.harmonic_precision = plan.precision, plan.harmonic_precision
        self.tolerance, self.restrictions, self.rhs = plan.tolerance, plan.restrictions, rhs
        self.nobs, self.n_rhs = rhs.shape
        self.n_local, self.n_slots, self.order = len(plan.step), plan.n_slots, len(plan.pacf)
        self.degree = plan.impulse.shape[1] - 1
        self.level = plan.exog.shape[1] + self.degree
        self.core = self.level + 1 + plan.harmonics.shape[1]
        self.size = self.core + self.n_slots
        self.width = self.n_rhs + self.size
        self.scratch = self.size + self.order + 1  # After the factor come the AR lags, then this row.
        self.rows = np.zeros((self.scratch + 1, self.width))
        self.weight = np.zeros(self.size)
        self.whitener = np.zeros((self.order + 1, self.order + 2))
        self.stored = np.zeros((self.n_local + self.core if store else 0, self.width))
        self.stored_weight = np.zeros(self.n_local + self.core if store else 0)
        # The next period, the oldest and the next local variable, and the next pin:
        self.time = self.head = self.tail = self.pin = 0
        self._start(1.0, plan.pacf)

    # Forward: factorise.

    def advance(self, stop: int) -> None:
        """Take in the periods up to `stop`, exclusive."""
        with cython.nogil:
            while self.time < stop:
                self._step()

    def finish(self) -> None:
        """Take in the remaining periods and retire every variable."""
        with cython.nogil:
            self._finish()

    def track(self, stop: int, out: Any) -> None:
        """Advance, writing each period's filtered trend, filtered fit and scaled innovation to `out`."""
        with cython.nogil:
            while self.time < stop:
                t = self.time
                self._step()
                out[t, 0] = self._filtered(TREND, t)
                out[t, 1] = self._filtered(FITTED, t)
                out[t, 2] = self.innovation * self.innovation_weight**0.5 if self.innovation_weight else NAN

    def resume(self, other: Sweep) -> None:
        """Continue from where `other` stands."""
        self.rows[:, :] = other.rows
        self.weight[:] = other.weight
        self.time, self.head, self.tail, self.pin = other.time, other.head, other.tail, other.pin

    def profile(self, scales: Any, pacfs: Any, out: Any) -> None:
        """For each multiple of the precisions and row of `pacfs`, write the likelihood's three sums."""
        with cython.nogil:
            for b in range(scales.shape[0]):
                self._start(scales[b], pacfs[b])
                self._finish()
                out[b, 0], out[b, 1], out[b, 2] = self.rss, self.logdet, self.logdet_fixed

    def _start(self, scale: float, pacf: Any) -> None:
        self.scale = scale
        self.time = self.head = self.tail = self.pin = 0
        self.rss = self.logdet = self.logdet_fixed = 0.0
        self.product = 1.0
        self.rows[:, :] = 0.0
        for v in range(self.core):
            self.rows[v, self.n_rhs + v] = 1.0
            self.weight[v] = scale * self.harmonic_precision[v - self.level - 1] if v > self.level else 0.0
        # Levinson-Durbin. Row k whitens a period with k predecessors; its last entry is the precision.
        last = self.order + 1
        self.whitener[0, 0] = self.whitener[0, last] = 1.0
        for k in range(1, last):
            for i in range(k + 1):
                self.whitener[k, i] = self.whitener[k - 1, i] - pacf[k - 1] * self.whitener[k - 1, k - i]
            shrink = (1.0 - pacf[k - 1]) * (1.0 + pacf[k - 1])
            self.whitener[k, last] = self.whitener[k - 1, last] / shrink
            self.logdet += (self.nobs - k) * log(shrink)

    def _step(self) -> None:
        t = self.time
        if t > 0:
            for i in range(self.level - self.degree, self.scratch):
                self._shift(i)
        first = self.tail
        while self.tail < self.n_local and self.step[self.tail] == t:
            self._enter(self.tail)
            self.tail += 1
        self._observe(t)
        while self.pin < self.restrictions.shape[0] and self.restrictions[self.pin, 0] == t:
            self._describe(GROWTH if self.restrictions[self.pin, 1] else TREND, t, first, self.tail)
            for c in range(self.n_rhs):
                self.rows[self.scratch, c] = self.restrictions[self.pin, 2]
            self._absorb(self.restrictions[self.pin, 3])
            self.pin += 1
        while self.head < self.tail and self.step[self.head] + self.order <= t:
            self._retire(self.head)
            self.head += 1
        if t & 127 == 127:
            _flush(self.rows)
        self.time = t + 1

    def _finish(self) -> None:
        while self.time < self.nobs:
            self._step()
        for j in range(self.head, self.n_local + self.core):
            self._retire(j)
        self.logdet += log(self.product)

    def _variable(self, j: int) -> int:
        """The variable that is the `j`-th to retire."""
        if j >= self.n_local:
            return self.core - 1 - (j - self.n_local)
        return self.core + (j & (self.n_slots - 1))  # The number of slots is a power of two.

    def _shift(self, i: int) -> None:
        """Rewrite row `i` in the Taylor coefficients of the next period."""
        top = self.n_rhs + self.level
        for start in range(self.degree - 1, -1, -1):
            for k in range(start, self.degree):
                self.rows[i, top - k - 1] -= self.rows[i, top - k]

    def _load(self, i: int, j: int) -> None:
        """Rewrite row `i` in the Taylor coefficients that include shock `j`."""
        total = 0.0
        for k in range(self.degree + 1):
            total -= self.rows[i, self.n_rhs + self.level - k] * self.impulse[j, k]
        self.rows[i, self.n_rhs + self._variable(j)] = total

    def _enter(self, j: int) -> None:
        """Give local variable `j` its slot, and make the factor triangular again."""
        v = self._variable(j)
        for i in range(self.level - self.degree, self.scratch):
            self._load(i, j)
        _clear(_row(self.rows, v), self.width)
        self.rows[v, self.n_rhs + v] = 1.0
        self.weight[v] = self.scale * self.precision[j]
        for i in range(self.level - self.degree, self.level + 1):
            self.weight[i] = self._rotate(v, i, self.weight[i])

    def _observe(self, t: int) -> None:
        """Add the equation that the whitened cycle of period `t` is zero."""
        root = self.root_weights[t]
        self.innovation_weight = 0.0
        if root > 0.0:
            self._describe(FITTED, t, 0, 0)
            _mix(_row(self.rows, self.scratch), 0.0, _row(self.rhs, t), 1.0, self.n_rhs)
        elif self.order > 0:
            _clear(_row(self.rows, self.scratch), self.width)
            self.rows[self.scratch, self.n_rhs + self._variable(self.tail - 1)] = -1.0
            root = 1.0
        else:
            return
        if self.order == 0:
            weight = root * root
        else:
            known = min(t, self.order)
            lag = t % (self.order + 1)
            _mix(_row(self.rows, self.size + lag), 0.0, _row(self.rows, self.scratch), root, self.width)
            for i in range(1, known + 1):
                lag = lag - 1 if lag else self.order
                _mix(
                    _row(self.rows, self.scratch),
                    root,
                    _row(self.rows, self.size + lag),
                    self.whitener[known, i],
                    self.width,
                )
                root = 1.0
            weight = root * root * self.whitener[known, self.order + 1]
        self.innovation_weight = self._absorb(weight)
        self.innovation = self.rows[self.scratch, 0]
        self.rss += self.innovation_weight * self.innovation * self.innovation

    def _describe(self, what: int, t: int, first: int, last: int) -> None:
        """Write the trend, its growth or the fit at `t` to the scratch row. `first:last` entered at `t`."""
        row, top = self.scratch, self.n_rhs + self.level
        _clear(_row(self.rows, row), self.width)
        if what == GROWTH:
            self.rows[row, top] = -1.0
            self._shift(row)
            for j in range(first, last):
                self._load(row, j)
        self.rows[row, top] += 1.0
        for k in range(self.harmonics.shape[1]):
            self.rows[row, top + 1 + k] = self.harmonics[t, k] - (
                self.harmonics[t - 1, k] if what == GROWTH else 0.0
            )
        if what == FITTED:
            for k in range(self.exog.shape[1]):
                self.rows[row, self.n_rhs + k] = self.exog[t, k]

    def _absorb(self, weight: float) -> float:
        """Fold the scratch row into the factor; return the weight of its residual."""
        for j in range(self.head, self.tail):
            weight = self._rotate(self._variable(j), self.scratch, weight)
        for v in range(self.core - 1, -1, -1):
            weight = self._rotate(v, self.scratch, weight)
        return weight

    def _rotate(self, v: int, i: int, weight: float) -> float:
        """Eliminate variable `v` from row `i`, which has `weight`; return the weight that row keeps."""
        pivot, row, column = _row(self.rows, v), _row(self.rows, i), self.n_rhs + v
        x, known = row[column], self.weight[v]
        # A variable with no information yet must not take rounding error for its first.
        if x == 0.0 or (known == 0.0 and (weight == 0.0 or abs(x) <= self.tolerance[v])):
            row[column] = 0.0
            return weight
        total = known + weight * x * x
        keep = known / total
        _turn(pivot, row, x, keep, weight * x / total, column if v < self.core else self.width)
        pivot[column], row[column] = 1.0, 0.0
        self.weight[v] = total
        return weight * keep

    def _retire(self, j: int) -> None:
        v = self._variable(j)
        weight, prior = self.weight[v], 0.0
        if self.stored.shape[0]:
            _mix(_row(self.stored, j), 0.0, _row(self.rows, v), 1.0, self.width)
            self.stored[j, self.n_rhs + v] = 0.0
            self.stored_weight[j] = weight
        if weight == 0.0:
            self.logdet = NAN
            return
        if j < self.n_local:
            prior = self.scale * self.precision[j]
        elif v > self.level:
            prior = self.scale * self.harmonic_precision[v - self.level - 1]
        else:
            self.logdet_fixed += log(weight)
        self.product *= weight / prior if prior > 0.0 else weight
        if not 1e-60 < self.product < 1e60:
            self.logdet += log(self.product)
            self.product = 1.0

    def _filtered(self, what: int, t: int) -> float:
        """The estimate from the periods so far, or NaN if they do not determine it."""
        self._describe(what, t, 0, 0)
        for v in range(self.core - 1, -1, -1):
            x = self.rows[self.scratch, self.n_rhs + v]
            if self.weight[v] > 0.0:
                _mix(_row(self.rows, self.scratch), 1.0, _row(self.rows, v), -x, self.n_rhs + v)
            elif abs(x) > self.tolerance[v]:
                return NAN
        return -self.rows[self.scratch, 0]

    # After `finish`: passes over the stored factor. They keep their state in ``rows``.

    def solve(self, level: Any, pieces: Any) -> None:
        """Back-substitute, leaving each variable's estimates in place of its right-hand sides in ``stored``.

        `level` gets the spline at each period. Unless it is empty, `pieces` gets the first series' Taylor
        coefficients at the start, and then just after each local variable enters.
        """
        with cython.nogil:
            self.rows[:, :] = 0.0
            j, entered = self.n_local + self.core - 1, self.n_local - 1
            for t in range(self.nobs - 1, -1, -1):
                while j >= self.n_local or (j >= 0 and self.step[j] + self.order >= t):
                    for v in range(self.size):
                        if self.stored[j, self.n_rhs + v] != 0.0:
                            _mix(
                                _row(self.stored, j),
                                1.0,
                                _row(self.rows, v),
                                -self.stored[j, self.n_rhs + v],
                                self.n_rhs,
                            )
                    _mix(_row(self.rows, self._variable(j)), 0.0, _row(self.stored, j), 1.0, self.n_rhs)
                    j -= 1
                _mix(_row(level, t), 0.0, _row(self.rows, self.level), 1.0, self.n_rhs)
                while entered >= 0 and self.step[entered] == t:
                    self._keep_piece(pieces, entered + 1)
                    self._undo_shock(self.rows, entered, self.n_rhs, False)
                    entered -= 1
                if t > 0:
                    self._undo_shift(self.rows, self.n_rhs, False)
                if t & 127 == 127:
                    _flush(self.rows)
            self._keep_piece(pieces, 0)

    def transpose(self, loads: Any) -> None:
        """Set right-hand sides for which `solve` gives covariances with each ``loads[:, c] @ trend``."""
        with cython.nogil:
            rows, count, top = self.rows, self.n_rhs, self.level
            rows[:, :] = 0.0
            j = entered = 0
            for t in range(self.nobs):
                for start in range(self.degree - 1, -1, -1):
                    for k in range(start, self.degree):
                        _mix(_row(rows, top - k - 1), 1.0, _row(rows, top - k), -1.0, count)
                while entered < self.n_local and self.step[entered] == t:
                    v = self._variable(entered)
                    for k in range(self.degree + 1):
                        _mix(
                            _row(rows, v),
                            1.0 if k else 0.0,
                            _row(rows, top - k),
                            -self.impulse[entered, k],
                            count,
                        )
                    entered += 1
                _mix(_row(rows, top), 1.0, _row(loads, t), 1.0, count)
                for k in range(self.harmonics.shape[1]):
                    _mix(_row(rows, top + 1 + k), 1.0, _row(loads, t), self.harmonics[t, k], count)
                while j < self.n_local + self.core:
                    if t < self.nobs - 1 and (j >= self.n_local or self.step[j] + self.order > t):
                        break
                    v = self._variable(j)
                    _mix(_row(self.stored, j), 0.0, _row(rows, v), 1.0 / self.stored_weight[j], count)
                    for k in range(self.size):
                        if self.stored[j, count + k] != 0.0:
                            _mix(_row(rows, k), 1.0, _row(rows, v), -self.stored[j, count + k], count)
                    j += 1
                if t & 127 == 127:
                    _flush(rows)

    def variances(self, out: Any, each: Any, cov: Any, horizon: int) -> None:
        """Write the error variances of trend, growth and fit to as many rows as `out` has.

        From period `horizon` on, the fit includes the AR cycle. `each` gets the variance of every variable,
        and the zero matrix `cov` ends as the covariance of the variables at the first period.
        """
        with cython.nogil:
            j, entered = self.n_local + self.core - 1, self.n_local
            for t in range(self.nobs - 1, -1, -1):
                while j >= self.n_local or (j >= 0 and self.step[j] + self.order >= t):
                    each[j] = self._restore_variance(cov, j)
                    j -= 1
                last = entered
                while entered > 0 and self.step[entered - 1] == t:
                    entered -= 1
                for what in range(out.shape[0]):
                    self._describe(what if t or what != GROWTH else TREND, t, entered, last)
                    if what == FITTED and t >= horizon and self.order > 0:
                        self.rows[self.scratch, self.n_rhs + self._variable(last - 1)] = 1.0
                    out[what, t] = self._quadratic(cov)
                for k in range(last - 1, entered - 1, -1):
                    self._undo_shock(cov, k, self.size, True)
                if t > 0:
                    self._undo_shift(cov, self.size, True)
                if t & 127 == 127:
                    _flush(cov)

    def _keep_piece(self, pieces: Any, i: int) -> None:
        if pieces.shape[0]:
            for k in range(self.degree + 1):
                pieces[i, k] = self.rows[self.level - k, 0]

    def _subtract(self, state: Any, v: int, other: int, times: float, count: int, symmetric: bool) -> None:
        """Subtract a multiple of one variable from another, in a matrix of means or of covariances."""
        _mix(_row(state, v), 1.0, _row(state, other), -times, count)
        if symmetric:
            state[v, v] -= times * state[v, other]
            for i in range(count):
                state[i, v] = state[v, i]

    def _undo_shock(self, state: Any, j: int, count: int, symmetric: bool) -> None:
        for k in range(self.degree + 1):
            self._subtract(state, self.level - k, self._variable(j), self.impulse[j, k], count, symmetric)

    def _undo_shift(self, state: Any, count: int, symmetric: bool) -> None:
        for stop in range(self.degree):
            for k in range(self.degree - 1, stop - 1, -1):
                self._subtract(state, self.level - k, self.level - k - 1, 1.0, count, symmetric)

    def _restore_variance(self, cov: Any, j: int) -> float:
        v = self._variable(j)
        _clear(_row(cov, v), self.size)
        for k in range(self.size):
            if self.stored[j, self.n_rhs + k] != 0.0:
                _mix(_row(cov, v), 1.0, _row(cov, k), -self.stored[j, self.n_rhs + k], self.size)
        variance = 1.0 / self.stored_weight[j]
        for k in range(self.size):
            variance -= self.stored[j, self.n_rhs + k] * cov[v, k]
            cov[k, v] = cov[v, k]
        cov[v, v] = variance
        return variance

    def _quadratic(self, cov: Any) -> float:
        total = 0.0
        for i in range(self.size):
            x = self.rows[self.scratch, self.n_rhs + i]
            if x != 0.0:
                total += x * x * cov[i, i]
                for k in range(i):
                    total += 2.0 * x * cov[i, k] * self.rows[self.scratch, self.n_rhs + k]
        return max(total, 0.0)
