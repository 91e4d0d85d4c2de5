"""Trends and their variances in 60-digit arithmetic or better, and a series on which rounding error shows."""

from decimal import Decimal, localcontext
from itertools import combinations_with_replacement
from math import comb

import mpmath
import numpy as np
from scipy.linalg import toeplitz

from sm_trend.engine.system import EXACT_WEIGHT


def exact_trend(y, lamb, order=2):
    """Gaussian elimination on the bands of (W + λP′P) trend = W y, where P takes these differences."""
    with mpmath.workdps(60):
        nobs, lamb, width = len(y), mpmath.mpf(lamb), order + 1
        bands = [[mpmath.mpf(int(np.isfinite(value)))] + [0] * order for value in y]
        right = [mpmath.mpf(value) for value in np.nan_to_num(y)]
        stencil = [(-1) ** k * comb(order, k) for k in range(width)]
        for row, column in combinations_with_replacement(range(width), 2):
            entry = stencil[row] * stencil[column] * lamb
            for t in range(nobs - order):
                bands[t + row][column - row] += entry
        for t in range(nobs):
            for step in range(1, min(width, nobs - t)):
                factor = bands[t][step] / bands[t][0]
                right[t + step] -= factor * right[t]
                for column in range(width - step):
                    bands[t + step][column] -= factor * bands[t][step + column]
        trend = [0] * (nobs + order)
        for t in reversed(range(nobs)):
            trend[t] = (right[t] - sum(bands[t][k] * trend[t + k] for k in range(1, width))) / bands[t][0]
        return np.array(trend[:nobs], dtype=float)


def random_walk(nobs, gaps):
    rng = np.random.default_rng(1)
    y = 1000 + rng.standard_normal(nobs).cumsum()
    if gaps:
        y[rng.choice(np.arange(1, nobs - 1), nobs // 10)] = y[1:4] = y[3000:3500] = np.nan
    return y


def relative_error(trend, y, exact):
    return np.abs(trend - exact).max() / np.nanstd(y - exact)


def exact_fit(system):
    """The trend of a short `System`, and the error variances of the trend and its growth, by dense algebra.

    The limits are taken much further than the package takes them, and so need 300 digits.
    """
    with localcontext(prec=300):
        basis, seen = system.basis, system.weights > 0
        terms = _terms(basis, system.nobs)
        trend = np.hstack([terms, _decimals(0 * system.exog)])
        growth = np.vstack([trend[:1], np.diff(trend, axis=0)])
        data = np.hstack([terms, _decimals(system.exog), _decimals(system.values[:, None])])[seen]
        data *= np.sqrt(_decimals(system.weights[seen, None]))
        correlation = _autocorrelations(system.pacf, system.nobs)[toeplitz(np.arange(system.nobs))]
        normal = data.T @ _solve(correlation[seen][:, seen], data)
        unit = Decimal(system.weight_unit)
        for j, lamb in enumerate(system.penalty.tolist()):
            normal[j, j] += {0: unit / 10**24, np.inf: unit * 10**160}.get(lamb, Decimal(lamb))
        for period, signal, value, weight, *_ in system.restrictions:
            row = np.append((growth if signal == "growth" else trend)[period], Decimal(value))
            normal += np.outer(row, row) * (unit * 10**80 if weight == EXACT_WEIGHT else Decimal(weight))
        both = np.vstack([trend, growth])
        solved = _solve(normal[:-1, :-1], np.hstack([normal[:-1, -1:], both.T]))
        variances = (both * solved[:, 1:].T).sum(axis=1)
        return (trend @ solved[:, 0]).astype(float), variances.astype(float).reshape(2, -1)


_decimals = np.frompyfunc(Decimal, 1, 1)


def _terms(basis, nobs):
    """The knots' basis functions, then the polynomial's and the breaks'."""
    times = np.arange(nobs)
    after = _decimals(times[:, None] * 1.0) - _decimals(basis.knots)
    knots = _decimals(1.0 * (after > 0))
    for k in range(basis.degree):
        knots *= (after + k) / (k + 1) if basis.discrete else after
    steps = [times >= period for period in basis.level_breaks]
    bends = [np.maximum(times - period, 0) for period in basis.slope_breaks]
    free = np.column_stack([np.vander(times, basis.degree + 1), *steps, *bends])
    return np.hstack([knots, _decimals(1.0 * free)])


def _autocorrelations(pacf, count):
    """The Levinson-Durbin recursion, run backwards."""
    known, coef, share = [Decimal(1)], np.zeros(0, object), 1
    for partial in _decimals(np.pad(pacf, (0, count))[: count - 1]):
        known.append(coef @ known[:0:-1] + partial * share)
        coef, share = np.append(coef - partial * coef[::-1], partial), share * (1 - partial**2)
    return np.array(known)


def _solve(matrix, right):
    """Gauss-Jordan elimination on a positive definite matrix."""
    table = np.hstack([matrix, right])
    for k in range(len(table)):
        pivot = table[k, k:] / table[k, k]
        table[:, k:] -= np.outer(table[:, k], pivot)
        table[k, k:] = pivot
    return table[:, len(table) :]
