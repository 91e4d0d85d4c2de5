"""The HP trend in 60-digit arithmetic, and a series on which rounding error shows."""

import mpmath
import numpy as np


def exact_trend(y, lamb):
    """Gaussian elimination on the five bands of (W + λP′P) trend = W y."""
    with mpmath.workdps(60):
        nobs, lamb = len(y), mpmath.mpf(lamb)
        bands = [[mpmath.mpf(int(np.isfinite(value))), 0, 0] for value in y]
        right = [mpmath.mpf(value) for value in np.nan_to_num(y)]
        for t in range(nobs - 2):
            for row, column, factor in [(0, 0, 1), (0, 1, -2), (0, 2, 1), (1, 0, 4), (1, 1, -2), (2, 0, 1)]:
                bands[t + row][column] += factor * lamb
        for t in range(nobs):
            for step in range(1, min(3, nobs - t)):
                factor = bands[t][step] / bands[t][0]
                right[t + step] -= factor * right[t]
                for column in range(3 - step):
                    bands[t + step][column] -= factor * bands[t][step + column]
        trend = [0] * (nobs + 2)
        for t in reversed(range(nobs)):
            trend[t] = (right[t] - bands[t][1] * trend[t + 1] - bands[t][2] * trend[t + 2]) / bands[t][0]
        return np.array(trend[:nobs], dtype=float)


def random_walk(nobs, gaps):
    rng = np.random.default_rng(1)
    y = 1000 + rng.standard_normal(nobs).cumsum()
    if gaps:
        y[rng.choice(np.arange(1, nobs - 1), nobs // 10)] = y[1:4] = y[3000:3500] = np.nan
    return y


def relative_error(trend, y, exact):
    return np.abs(trend - exact).max() / np.nanstd(y - exact)
