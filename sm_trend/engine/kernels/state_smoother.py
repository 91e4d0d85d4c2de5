# cython: language_level=3, annotation_typing=False, auto_pickle=False
# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True, cpow=True
"""The backward passes for the smoothed state and its covariance, over a finished `InformationFilter`.

Both keep a matrix with a row for each variable. They restore the variables in the reverse of the order in
which the filter eliminated them, and undo each period's transition.
"""

from __future__ import annotations

import numpy as np

from ..._typing import Array

try:
    import cython
except ImportError:
    from . import no_cython as cython  # type: ignore[no-redef]

if not cython.compiled:
    from math import sqrt

    from .information_filter import FITTED, GROWTH, TREND, InformationFilter
    from .rows import check_signals, clear, combine, copy, dot, flush_denormals, row_of


def smooth_state(f: InformationFilter, spline: Array, pieces: Array) -> Array:
    """Return each variable's estimates, in the order of elimination. Write each period's level to `spline`.

    Unless it is empty, `pieces` gets the first series' Taylor coefficients at the start, and then just after
    each shock. The estimates take the place of the right-hand sides in `f`, so this works once.
    """
    smoothed_state, keeps_pieces = _Moments(f, f.n_series, False), pieces.shape[0] > 0
    with cython.nogil:
        j, n_entered = f.n_shocks + f.k_states - 1, f.n_shocks
        for t in range(f.nobs - 1, -1, -1):
            check_signals(t, f.work)
            while j >= 0 and f.exit[j] >= t:
                estimate = row_of(f.conditionals, j)  # (S14)
                smoothed_state.subtract_given(j, estimate)
                copy(row_of(smoothed_state.values, f.variable[j]), estimate, f.n_series)
                j -= 1
            copy(row_of(spline, t), row_of(smoothed_state.values, f.level), f.n_series)
            while n_entered > 0 and f.entry[n_entered - 1] == t:
                if keeps_pieces:
                    smoothed_state.keep_piece(row_of(pieces, n_entered))
                n_entered -= 1
                smoothed_state.undo_shock(n_entered)
            if t > 0:
                smoothed_state.undo_transition()
            flush_denormals(smoothed_state.values, t)
        if keeps_pieces:
            smoothed_state.keep_piece(row_of(pieces, 0))
    return np.asarray(f.conditionals)[:, : f.n_series]


def smooth_state_cov(f: InformationFilter, out: Array, variances: Array, horizon: int) -> Array:
    """Write the error variances of the trend, its growth and the fit to as many rows as `out` has.

    From period `horizon` on, the fit includes the AR cycle. `variances` gets that of each variable, in the
    order of elimination. Return the covariance of the variables in the first period.
    """
    # For so large a state, the covariance itself takes a quarter of the work.
    is_cov = f.harmonics.shape[1] > 0
    errors = _Moments(f, f.k_variables if is_cov else 2 * f.k_variables + 4, is_cov)
    errors.width, triangle = f.k_variables, np.zeros_like(errors.values)
    with cython.nogil:
        j, first = f.n_shocks + f.k_states - 1, f.n_shocks
        for t in range(f.nobs - 1, -1, -1):
            check_signals(t, f.work)
            while j >= 0 and f.exit[j] >= t:
                if not is_cov and errors.width == triangle.shape[1]:
                    errors.compress(triangle)
                variances[j] = errors.restore_error(j)
                j -= 1
            last = first
            while first > 0 and f.entry[first - 1] == t:
                first -= 1
            for what in range(out.shape[0]):
                f.design(what if t or what != GROWTH else TREND, t, first, last)
                if what == FITTED and t >= horizon and f.ar_order > 0:
                    f.rows[f.equation, f.n_series + f.variable[last - 1]] = f.unit
                out[what, t] = errors.variance_of_design()
            for k in range(last - 1, first - 1, -1):
                errors.undo_shock(k)
            if t > 0:
                errors.undo_transition()
            flush_denormals(errors.values, t)
    first_period = np.asarray(errors.values)[: f.k_variables]
    return first_period if is_cov else first_period @ first_period.T


def solve_transposed(f: InformationFilter, loads: Array) -> None:
    """(S18): set right-hand sides for which `smooth_state` gives covariances with ``loads.T @ trend``."""
    state, count = _Moments(f, f.n_series, False), f.n_series
    with cython.nogil:
        j = n_entered = 0
        for t in range(f.nobs):
            check_signals(t, f.work)
            for start in range(f.degree - 1, -1, -1):  # (S7)
                for k in range(start, f.degree):
                    state.subtract(f.level - k - 1, f.level - k, 1.0)
            while n_entered < f.n_shocks and f.entry[n_entered] == t:  # (S8)
                clear(row_of(state.values, f.variable[n_entered]), count)
                for k in range(f.degree + 1):
                    state.subtract(f.variable[n_entered], f.level - k, f.selection[n_entered, k])
                n_entered += 1
            combine(row_of(state.values, f.level), 1.0, row_of(loads, t), 1.0, count)
            for k in range(f.harmonics.shape[1]):
                combine(
                    row_of(state.values, f.level + 1 + k), 1.0, row_of(loads, t), f.harmonics[t, k], count
                )
            while j < f.n_shocks + f.k_states and f.exit[j] <= t:
                v, conditional = f.variable[j], row_of(f.conditionals, j)
                combine(conditional, 0.0, row_of(state.values, v), 1.0 / f.conditional_precision[j], count)
                for k in range(f.k_variables):
                    if conditional[count + k] != 0.0:
                        state.subtract(k, v, conditional[count + k])
                j += 1
            flush_denormals(state.values, t)


class _Moments:
    """A row of `values` for each variable, and one to spare. The first `width` columns are in use.

    A row holds the variable's mean in each series, or its error's loadings on independent standard normals.
    With `is_cov` it holds its covariance with each variable.
    """

    def __init__(self, f: InformationFilter, width: int, is_cov: bool) -> None:
        self.f, self.width, self.is_cov = f, width, is_cov
        self.values = np.zeros((self.f.k_variables + 1, width))

    def subtract(self, v: int, other: int, times: float) -> None:
        """Subtract a multiple of one variable from another."""
        combine(row_of(self.values, v), 1.0, row_of(self.values, other), -times, self.width)
        if self.is_cov:
            self.values[v, v] -= times * self.values[v, other]
            for i in range(self.width):
                self.values[i, v] = self.values[v, i]

    def subtract_given(self, j: int, row: Array) -> None:
        """Subtract from `row` the sum in (S14), over the variables that the `j`-th is conditioned on."""
        for k in range(self.f.k_variables):
            coefficient = self.f.conditionals[j, self.f.n_series + k]
            if coefficient != 0.0:
                combine(row, 1.0, row_of(self.values, k), -coefficient, self.width)

    def undo_shock(self, j: int) -> None:
        """(S15): take shock `j` out of the Taylor coefficients."""
        for k in range(self.f.degree + 1):
            self.subtract(self.f.level - k, self.f.variable[j], self.f.selection[j, k])

    def undo_transition(self) -> None:
        """(S15): expand the polynomial about the period before."""
        for stop in range(self.f.degree):
            for k in range(self.f.degree - 1, stop - 1, -1):
                self.subtract(self.f.level - k, self.f.level - k - 1, 1.0)

    def keep_piece(self, piece: Array) -> None:
        for k in range(self.f.degree + 1):
            piece[k] = self.values[self.f.level - k, 0]

    def restore_error(self, j: int) -> float:
        """(S16): fill in the `j`-th variable's row, and a column. Return its variance."""
        v, variance = self.f.variable[j], 1.0 / self.f.conditional_precision[j]
        row = row_of(self.values, v)
        clear(row, self.width)
        self.subtract_given(j, row)
        if not self.is_cov:
            row[self.width] = sqrt(variance)
            self.width += 1
            return dot(row, row, self.width)
        for k in range(self.width):
            variance -= self.f.conditionals[j, self.f.n_series + k] * row[k]
            self.values[k, v] = row[k]
        row[v] = variance
        return variance

    def compress(self, triangle: Array) -> None:
        """Keep the covariances with one column for each variable, by modified Gram-Schmidt."""
        for i in range(self.f.k_variables):
            row = row_of(self.values, i)
            triangle[i, i] = size = sqrt(dot(row, row, self.width))
            for k in range(i + 1, self.f.k_variables):
                share = dot(row_of(self.values, k), row, self.width) / (size * size) if size else 0.0
                triangle[k, i] = share * size
                self.subtract(k, i, share)
        for i in range(self.f.k_variables):
            copy(row_of(self.values, i), row_of(triangle, i), self.width)
        self.width = self.f.k_variables

    def variance_of_design(self) -> float:
        """(S17), for the row that `InformationFilter.design` has written."""
        design, first = row_of(self.f.rows, self.f.equation), self.f.n_series
        error, total = row_of(self.values, self.f.k_variables), 0.0
        clear(error, self.width)
        for i in range(self.f.k_variables):
            x = design[first + i]
            if x != 0.0 and self.is_cov:
                total += x * x * self.values[i, i]
                for k in range(i):
                    total += 2.0 * x * self.values[i, k] * design[first + k]
            elif x != 0.0:
                combine(error, 1.0, row_of(self.values, i), x, self.width)
        return max(total, 0.0) if self.is_cov else dot(error, error, self.width)
