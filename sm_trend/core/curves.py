"""Curves in continuous time, each built in O(T)."""

from __future__ import annotations

from math import comb

import numpy as np
from scipy import linalg
from scipy.interpolate import BSpline, CubicSpline, PPoly

from .._arrays import Array


def recentred(taylor: Array, distance: Array) -> Array:
    """Rows of Taylor coefficients, expanded about points that lie `distance` later."""
    terms = range(taylor.shape[1])
    return np.column_stack(
        [sum(comb(j, k) * taylor[:, j] * distance ** (j - k) for j in terms[k:]) for k in terms]
    )


def piecewise(knots: Array, centres: Array, taylor: Array, end: float) -> PPoly:
    """The spline whose pieces start at 0 and at each knot, given their expansions about `centres`."""
    starts = np.append(0.0, knots)
    return PPoly(recentred(taylor, starts - centres).T[::-1], np.append(starts, max(end, starts[-1] + 1)))


def natural_spline(values: Array, first: float = 0.0) -> PPoly:
    """The natural cubic spline through values one unit apart, which goes on straight beyond its ends."""
    times = first + np.arange(len(values))
    inner = CubicSpline(times, values, bc_type="natural")
    left, right = inner(times[[0, -1]], 1)
    coef = np.column_stack([[0, 0, left, values[0] - left], inner.c, [0, 0, right, values[-1]]])
    return PPoly(coef, first + np.arange(-1, len(values) + 1))


def min_norm_spline(values: Array) -> BSpline:
    """Djehiche et al.'s (3.10): control points B′(BB′)⁻¹y on uniform cubic B-splines. NaN beyond the ends."""
    nobs = len(values)
    gram = np.outer([1, 8, 18], np.ones(nobs)) / 36
    control = np.convolve(linalg.solveh_banded(gram, values), np.array([1, 4, 1]) / 6)
    return BSpline(np.arange(-3.0, nobs + 3), control, 3, extrapolate=False)
