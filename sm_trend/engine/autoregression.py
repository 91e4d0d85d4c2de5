"""The stationary AR cycle with unit variance, parametrised by its partial autocorrelations."""

import numpy as np

from .._typing import Array


def ar_coefficients(pacf: Array) -> Array:
    """The AR coefficients with these partial autocorrelations, by Levinson and Durbin's recursion.

    The lags run along the first axis. The numbers may be complex.
    """
    coef = np.array(pacf, np.result_type(pacf, float))
    for lag in range(1, len(coef)):
        coef[:lag] -= coef[lag] * coef[:lag][::-1]
    return coef


def partial_autocorrelations(coef: Array) -> Array | None:
    """The inverse of `ar_coefficients`, or None if the process is not stationary."""
    pacf = np.zeros(len(coef))
    for k in reversed(range(len(coef))):
        pacf[k] = coef[k]
        if not abs(pacf[k]) < 1:
            return None
        coef = (coef[:k] + pacf[k] * coef[:k][::-1]) / (1 - pacf[k] ** 2)
    return pacf


def innovation_share(pacf: Array) -> Array:
    """The variance of the innovations over that of the cycle, along the last axis."""
    return ((1 - pacf) * (1 + pacf)).prod(axis=-1)


def precision_times(pacf: Array, series: Array) -> Array:
    """Multiply by the inverse of the correlation matrix, in O(T)."""
    order, out = len(pacf), np.zeros(len(series))
    for k in range(order + 1):
        whitener = np.append(1.0, -ar_coefficients(pacf[:k]))
        reach = series if k == order else series[: k + 1]
        innovations = np.convolve(reach, whitener, "valid") / innovation_share(pacf[:k])
        out[: len(reach)] += np.convolve(innovations, whitener[::-1])
    return out


def stationary_cycle(pacf: Array, noise: Array) -> Array:
    """From columns of standard normal noise, AR series with unit variance from their first value on."""
    from scipy.signal import lfilter

    # The first values come from the shorter autoregressions of a stationary start. The innovations are then
    # set so that the full recursion, run from rest, reproduces them.
    coef, start = ar_coefficients(pacf), np.zeros_like(noise[: len(pacf)])
    innovations = np.sqrt(innovation_share(pacf)) * noise
    for t in range(len(start)):
        shorter = ar_coefficients(pacf[:t]) @ start[:t][::-1]
        start[t] = shorter + np.sqrt(innovation_share(pacf[:t])) * noise[t]
        innovations[t] = start[t] - coef[:t] @ start[:t][::-1]
    return lfilter([1.0], np.append(1.0, -coef), innovations, axis=0)
