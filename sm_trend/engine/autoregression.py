"""The stationary AR cycle with unit variance, parametrised by its partial autocorrelations."""

import numpy as np

from .._typing import Array


def ar_coefficients(pacf: Array) -> Array:
    """Return the AR coefficients with these partial autocorrelations, by Levinson and Durbin's recursion.

    The lags run along the first axis, and the result has the same shape. The numbers may be complex.
    """
    coef = 1.0 * np.asarray(pacf)
    for lag in range(1, len(coef)):
        coef[:lag] -= coef[lag] * coef[:lag][::-1]
    return coef


def partial_autocorrelations(coef: Array) -> Array | None:
    """Return the partial autocorrelations of these AR coefficients, or None if they are not stationary."""
    pacf = np.zeros(len(coef))
    for lag in reversed(range(len(coef))):
        pacf[lag] = coef[lag]
        if not abs(pacf[lag]) < 1:
            return None
        earlier = coef[:lag]
        coef = (earlier + pacf[lag] * earlier[::-1]) / (1 - pacf[lag] ** 2)
    return pacf


def innovation_share(pacf: Array) -> Array:
    """Return the variance of the innovations over that of the cycle, for lags along the last axis."""
    return ((1 - pacf) * (1 + pacf)).prod(axis=-1)


def precision_times(pacf: Array, series: Array) -> Array:
    """Return the inverse of the cycle's correlation matrix times `series`, of shape (nobs,), in O(T).

    That inverse is W′DW, where W whitens the cycle and D holds the precisions of the innovations.
    """
    order = len(pacf)
    out = np.zeros(len(series))
    for n_lags in range(order + 1):
        # Each of the first periods has an autoregression of its own. The full one serves all the rest.
        values = series if n_lags == order else series[: n_lags + 1]
        whitener = np.append(1.0, -ar_coefficients(pacf[:n_lags]))
        weighted = np.convolve(values, whitener, "valid") / innovation_share(pacf[:n_lags])
        out[: len(values)] += np.convolve(weighted, whitener[::-1])
    return out


def stationary_cycle(pacf: Array, noise: Array) -> Array:
    """Return AR series with unit variance from their first value on, from columns of standard `noise`."""
    from scipy.signal import lfilter  # It is slow to import, and seldom needed.

    coef = ar_coefficients(pacf)
    innovations = np.sqrt(innovation_share(pacf)) * noise
    # The first values come from the shorter autoregressions of a stationary start. The innovations are then
    # set so that the full recursion, run from rest, reproduces them.
    start = np.zeros_like(noise[: len(pacf)])
    for t in range(len(start)):
        lags = start[:t][::-1]
        start[t] = ar_coefficients(pacf[:t]) @ lags + np.sqrt(innovation_share(pacf[:t])) * noise[t]
        innovations[t] = start[t] - coef[:t] @ lags
    return lfilter([1.0], np.append(1.0, -coef), innovations, axis=0)
