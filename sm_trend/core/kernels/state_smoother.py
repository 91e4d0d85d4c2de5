# cython: language_level=3, annotation_typing=False, auto_pickle=False
# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True, cpow=True
"""The backward passes for the smoothed state and its covariance, over a finished `InformationFilter`.

Both keep a matrix with a row for each variable. They restore the variables in the reverse of the order in
which the filter eliminated them, and undo each period's transition.
"""

from __future__ import annotations

import numpy as np

from ..._arrays import Array

try:
    import cython
except ImportError:
    from . import no_cython as cython  # type: ignore[no-redef]

if not cython.compiled:
    from .information_filter import FITTED, GROWTH, TREND, InformationFilter
    from .rows import check_signals, clear, combine, copy, flush_denormals, row_of


def smooth_state(f: InformationFilter, spline: Array, pieces: Array) -> Array:
    """Return each variable's estimates, in the order of elimination. Write each period's level to `spline`.

    Unless it is empty, `pieces` gets the first series' Taylor coefficients at the start, and then just after
    each shock. The estimates take the place of the right-hand sides in `f`, so this works once.
    """
    smoothed_state = np.zeros((f.k_variables, f.n_series))
    with cython.nogil:
        j, n_entered = f.n_shocks + f.k_states - 1, f.n_shocks
        for t in range(f.nobs - 1, -1, -1):
            check_signals(t, f.work)
            while j >= 0 and f.exit[j] >= t:
                estimate = row_of(f.conditionals, j)  # (S14)
                _subtract_given(f, j, estimate, smoothed_state)
                copy(row_of(smoothed_state, f.variable[j]), estimate, f.n_series)
                j -= 1
            copy(row_of(spline, t), row_of(smoothed_state, f.level), f.n_series)
            while n_entered > 0 and f.entry[n_entered - 1] == t:
                _keep_piece(f, smoothed_state, pieces, n_entered)
                n_entered -= 1
                _undo_shock(f, smoothed_state, n_entered, False)
            if t > 0:
                _undo_transition(f, smoothed_state, False)
            flush_denormals(smoothed_state, t)
        _keep_piece(f, smoothed_state, pieces, 0)
    return np.asarray(f.conditionals)[:, : f.n_series]


def smooth_state_cov(f: InformationFilter, out: Array, variances: Array, horizon: int) -> Array:
    """Write the error variances of the trend, its growth and the fit to as many rows as `out` has.

    From period `horizon` on, the fit includes the AR cycle. `variances` gets that of each variable, in the
    order of elimination. Return the covariance of the variables in the first period.
    """
    smoothed_state_cov = np.zeros((f.k_variables, f.k_variables))
    with cython.nogil:
        j, first = f.n_shocks + f.k_states - 1, f.n_shocks
        for t in range(f.nobs - 1, -1, -1):
            check_signals(t, f.work)
            while j >= 0 and f.exit[j] >= t:
                variances[j] = _restore_variance(f, j, smoothed_state_cov)
                j -= 1
            last = first
            while first > 0 and f.entry[first - 1] == t:
                first -= 1
            for what in range(out.shape[0]):
                f.design(what if t or what != GROWTH else TREND, t, first, last)
                if what == FITTED and t >= horizon and f.ar_order > 0:
                    f.rows[f.equation, f.n_series + f.variable[last - 1]] = 1.0
                out[what, t] = _variance_of_design(f, smoothed_state_cov)
            for k in range(last - 1, first - 1, -1):
                _undo_shock(f, smoothed_state_cov, k, True)
            if t > 0:
                _undo_transition(f, smoothed_state_cov, True)
            flush_denormals(smoothed_state_cov, t)
    return np.asarray(smoothed_state_cov)


def solve_transposed(f: InformationFilter, loads: Array) -> None:
    """(S18): set right-hand sides for which `smooth_state` gives covariances with ``loads.T @ trend``."""
    state, count = np.zeros((f.k_variables, f.n_series)), f.n_series
    with cython.nogil:
        j = n_entered = 0
        for t in range(f.nobs):
            check_signals(t, f.work)
            for start in range(f.degree - 1, -1, -1):  # (S7)
                for k in range(start, f.degree):
                    _subtract(state, f.level - k - 1, f.level - k, 1.0, False)
            while n_entered < f.n_shocks and f.entry[n_entered] == t:  # (S8)
                clear(row_of(state, f.variable[n_entered]), count)
                for k in range(f.degree + 1):
                    _subtract(state, f.variable[n_entered], f.level - k, f.selection[n_entered, k], False)
                n_entered += 1
            combine(row_of(state, f.level), 1.0, row_of(loads, t), 1.0, count)
            for k in range(f.harmonics.shape[1]):
                combine(row_of(state, f.level + 1 + k), 1.0, row_of(loads, t), f.harmonics[t, k], count)
            while j < f.n_shocks + f.k_states and f.exit[j] <= t:
                v, conditional = f.variable[j], row_of(f.conditionals, j)
                combine(conditional, 0.0, row_of(state, v), 1.0 / f.conditional_precision[j], count)
                for k in range(f.k_variables):
                    if conditional[count + k] != 0.0:
                        _subtract(state, k, v, conditional[count + k], False)
                j += 1
            flush_denormals(state, t)


def _subtract_given(f: InformationFilter, j: int, row: Array, state: Array) -> None:
    """Subtract from `row` the sum in (S14): the rows of the variables that the `j`-th is conditioned on."""
    for k in range(f.k_variables):
        coefficient = f.conditionals[j, f.n_series + k]
        if coefficient != 0.0:
            combine(row, 1.0, row_of(state, k), -coefficient, state.shape[1])


def _restore_variance(f: InformationFilter, j: int, cov: Array) -> float:
    """(S16): fill in the row and the column of the `j`-th variable, and return its variance."""
    v, variance = f.variable[j], 1.0 / f.conditional_precision[j]
    clear(row_of(cov, v), f.k_variables)
    _subtract_given(f, j, row_of(cov, v), cov)
    for k in range(f.k_variables):
        variance -= f.conditionals[j, f.n_series + k] * cov[v, k]
        cov[k, v] = cov[v, k]
    cov[v, v] = variance
    return variance


def _variance_of_design(f: InformationFilter, cov: Array) -> float:
    """(S17), for the row that `InformationFilter.design` has written."""
    total = 0.0
    for i in range(f.k_variables):
        x = f.rows[f.equation, f.n_series + i]
        if x != 0.0:
            total += x * x * cov[i, i]
            for k in range(i):
                total += 2.0 * x * cov[i, k] * f.rows[f.equation, f.n_series + k]
    return max(total, 0.0)


def _undo_shock(f: InformationFilter, state: Array, j: int, is_cov: bool) -> None:
    """(S15): take shock `j` out of the Taylor coefficients."""
    for k in range(f.degree + 1):
        _subtract(state, f.level - k, f.variable[j], f.selection[j, k], is_cov)


def _undo_transition(f: InformationFilter, state: Array, is_cov: bool) -> None:
    """(S15): expand the polynomial about the period before."""
    for stop in range(f.degree):
        for k in range(f.degree - 1, stop - 1, -1):
            _subtract(state, f.level - k, f.level - k - 1, 1.0, is_cov)


def _subtract(state: Array, v: int, other: int, times: float, is_cov: bool) -> None:
    """Subtract a multiple of one variable from another, in a matrix of means or of covariances."""
    combine(row_of(state, v), 1.0, row_of(state, other), -times, state.shape[1])
    if is_cov:
        state[v, v] -= times * state[v, other]
        for i in range(state.shape[1]):
            state[i, v] = state[v, i]


def _keep_piece(f: InformationFilter, state: Array, pieces: Array, i: int) -> None:
    if pieces.shape[0]:
        for k in range(f.degree + 1):
            pieces[i, k] = state[f.level - k, 0]
