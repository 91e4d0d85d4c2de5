"""The Whittaker-Henderson trend in 60-digit arithmetic, and a series on which rounding error shows."""

from itertools import combinations_with_replacement
from math import comb

import mpmath
import numpy as np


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
