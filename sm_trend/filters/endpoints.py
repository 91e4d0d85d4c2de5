"""Two remedies for the HP filter's last estimates: forecasts to append, and a rescaled one-sided filter."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from scipy import optimize

from .._arrays import Array
from ..core.autoregression import partial_autocorrelations
from ..spectral.response import scaled_grid

AR_ORDER = 4


def forecast_horizon(lamb: float, nobs: int) -> int:
    """The weights decay at λ^−¼/√2 a period, so this leaves about 4% of their envelope beyond the horizon."""
    return max(round(min(28 * (lamb / 1600) ** 0.25, 2 * nobs)), 1)


def ar_forecasts(values: Array, horizon: int) -> Array:
    """Forecast the levels from an AR model with a constant in the differences, fitted by least squares.

    The order falls while the sample is too short for it or the fit is not stationary; order 0 is a drift.
    """
    observed, periods = ~np.isnan(values), np.arange(len(values))
    history = list(np.diff(np.interp(periods, periods[observed], values[observed])))
    coef = np.array([np.mean(history)])
    for order in range(min(AR_ORDER, len(history) - 1), 0, -1):
        windows = np.lib.stride_tricks.sliding_window_view(np.diff(values), order + 1)[:, ::-1]
        windows = windows[~np.isnan(windows).any(axis=1)]
        if len(windows) >= 4 * (order + 1):
            centred = windows - windows.mean(axis=0)
            slopes = np.linalg.lstsq(centred[:, 1:], centred[:, 0], rcond=None)[0]
            if partial_autocorrelations(slopes) is not None:
                coef = np.append(windows.mean(axis=0) @ np.append(1.0, -slopes), slopes)
                break
    for _ in range(horizon):
        history.append(coef[0] + coef[1:] @ history[: -len(coef) : -1])
    return values[-1] + np.cumsum(history[-horizon:])


@lru_cache
def one_sided_adjustment(lamb: float) -> tuple[float, float]:
    """The λ₁ and κ that bring κ times the one-sided cycle nearest the two-sided one in squared gain.

    If G is the two-sided cycle's gain, the settled one-sided cycle has the squared gain G/F, where F is the
    variance of the prediction errors. So κ²/F is a least-squares coefficient for each λ₁.
    """
    if not 1e-8 < lamb < 1e40:
        return lamb, 1.0
    grid = scaled_grid(2 * np.pi * lamb**0.25, 200)

    def gain(lamb: float) -> Array:
        return 1 / (1 + 1 / (16 * lamb * np.sin(grid.omega / 2) ** 4))

    def fit(log_lamb: float) -> tuple[float, float]:
        own, target = gain(np.exp(log_lamb)), gain(lamb) ** 2
        factor = (own * target) @ grid.width / (own**2 @ grid.width)
        return (target - factor * own) ** 2 @ grid.width, factor

    bounds = (np.log(lamb) - 10, np.log(lamb) + 2)
    best = optimize.minimize_scalar(
        lambda log_lamb: fit(log_lamb)[0], bounds=bounds, options={"xatol": 1e-9}
    ).x
    # F is the product of the two roots z outside the unit circle of λ₁(2 − z − 1/z)² = −1.
    shift = 0.5j * np.exp(-best / 2)
    root = 1 + shift + np.sqrt(shift * (2 + shift))
    variance = max(abs(root), 1 / abs(root)) ** 2
    return float(np.exp(best)), float(np.sqrt(fit(best)[1] * variance))
