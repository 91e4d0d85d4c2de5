"""Forecasts to append to a series, so that the HP filter's last estimates are revised less."""

from __future__ import annotations

import numpy as np

from .._typing import Array
from .._warnings import EstimationWarning, warn
from ..engine.autoregression import partial_autocorrelations
from .columnwise import interpolated
from .lags import complete_rows, lagged, residual_variance, shrunk_coefficients

AR_ORDER = 4
# In robust standard deviations of growth: beyond the first it has no momentum, and beyond the second it is
# a shock that will be undone.
ORDINARY, EXTREME = 3, 6
# Half-lives in quarters: of the past's weight in the drift, of a shock's excess while it waits for a rebound,
# and of that excess in the forecasts.
DRIFT_HALF_LIFE, EXCESS_HALF_LIFE, REBOUND_HALF_LIFE = 30, 4, 1
PRIOR_MEAN, PRIOR_SPREAD = np.array([0.5, 0.0, 0.0, 0.0]), 0.1


def quarter_length(lamb: float, order: int) -> float:
    """The number of periods that stand to this filter's cut-off as a quarter does to HP's at λ = 1600."""
    return (lamb / 1600 ** (order / 2)) ** (0.5 / order)


def forecast_horizon(lamb: float, nobs: int, order: int) -> int:
    """Leave about 4% of the weights' envelope beyond it. They decay at sin(π/2d)·λ^(−1/2d) a period."""
    reach = 28 * quarter_length(lamb, order) * (np.sin(np.pi / 4) / np.sin(np.pi / (2 * order)))
    return max(round(min(reach, 2 * nobs)), 1)


def ar_forecasts(values: Array, horizon: int) -> Array:
    """Forecast the levels from an AR model with a constant in the differences, and warn if it is derailed."""
    forecasts = values[-1] + _ar_changes(values, horizon)
    growth = np.diff(interpolated(values))
    surprises = growth - np.median(growth)
    recent = surprises[-AR_ORDER:]
    scale = max(np.sqrt(np.pi / 2) * np.abs(surprises).mean(), 1e-12 * np.nanmax(np.abs(values)))
    if np.abs(recent).max() <= EXTREME * scale:
        return forecasts
    excess = recent - np.clip(recent, -ORDINARY * scale, ORDINARY * scale)
    calm = values - np.pad(np.cumsum(excess), (len(values) - len(excess), 0))
    effect = np.abs(forecasts - values[-1] - _ar_changes(calm, horizon)).max()
    if abs(recent[-1]) > EXTREME * scale or effect > ORDINARY * scale:
        warn(
            EstimationWarning(
                f"An extreme change at the end of the series, {np.abs(recent).max() / scale:.3g} robust "
                'standard deviations, drives the forecasts of extend="ar", so the last cycle may even have '
                'the wrong sign. Use extend="robust".'
            )
        )
    return forecasts


def robust_forecasts(values: Array, horizon: int, quarter: float) -> Array:
    """Forecast ordinary growth by a shrunk AR model about its recent mean, and let extreme moves rebound.

    `quarter` is the number of periods that count as one for the half-lives.
    """
    growth, quarter = np.diff(interpolated(values)), max(quarter, 0.25)
    weights = 0.5 ** (np.arange(len(growth))[::-1] / (DRIFT_HALF_LIFE * quarter))
    centre, scale = _centre_and_scale(growth, weights)
    lasting, excess = _split_shocks(growth - centre, EXTREME * scale, 0.5 ** (1 / EXCESS_HALF_LIFE / quarter))
    ordinary = np.clip(lasting, -ORDINARY * scale, ORDINARY * scale)
    shift = np.average(ordinary, weights=weights)
    deviations = ordinary - shift
    slopes = _shrunk_slopes(np.where(np.isnan(np.diff(values)), np.nan, deviations))
    rebound = excess * (0.5 ** (np.arange(1, horizon + 1) / (REBOUND_HALF_LIFE * quarter)) - 1)
    future = centre + shift + _continue(np.pad(deviations, (AR_ORDER, 0)), 0.0, slopes, horizon)
    return values[-1] + np.cumsum(future) + rebound


def _ar_changes(values: Array, horizon: int) -> Array:
    """Least squares. The order falls while the sample is too short for it or the fit is not stationary."""
    growth = np.diff(interpolated(values))
    for order in range(AR_ORDER, 0, -1):
        windows = complete_rows(lagged(np.diff(values), order + 1))
        if len(windows) >= 4 * (order + 1):
            centred = windows - windows.mean(axis=0)
            slopes = np.linalg.lstsq(centred[:, 1:], centred[:, 0], rcond=None)[0]
            if partial_autocorrelations(slopes) is not None:
                constant = windows.mean(axis=0) @ np.append(1.0, -slopes)
                return np.cumsum(_continue(growth, constant, slopes, horizon))
    return np.cumsum(np.full(horizon, growth.mean()))


def _continue(past: Array, constant: float, slopes: Array, horizon: int) -> Array:
    path = list(past[-len(slopes) :])
    for _ in range(horizon):
        path.append(constant + slopes @ path[: -len(slopes) - 1 : -1])
    return np.array(path[-horizon:])


def _centre_and_scale(growth: Array, weights: Array) -> tuple[float, float]:
    """The weighted median, and the median absolute deviation scaled to a normal's standard deviation.

    The latter is 0 for a series that moves in rare steps, so half the mean absolute deviation is its floor.
    """

    def median(values: Array) -> float:
        order = np.argsort(values)
        share = np.cumsum(weights[order]) / weights.sum()
        return float(values[order[np.searchsorted(share, [0.5 - 1e-12, 0.5 + 1e-12])]].mean())

    centre = median(growth)
    distance = np.abs(growth - centre)
    return centre, max(1.4826 * median(distance), float(np.average(distance, weights=weights)) / 2)


def _split_shocks(surprises: Array, limit: float, persistence: float) -> tuple[Array, float]:
    """The lasting part of each surprise in growth, and the excess that is left in the last level.

    What lies beyond `limit` adds to the excess. A surprise of the other sign first repays it, so that a
    rebound does not pass for momentum.
    """
    lasting, excess = [], 0.0
    for surprise in surprises.tolist():
        repaid = min(max(surprise, min(-excess, 0.0)), max(-excess, 0.0))
        lasting.append(min(max(surprise - repaid, -limit), limit))
        excess = persistence * (excess + repaid) + surprise - repaid - lasting[-1]
    return np.array(lasting), excess


def _shrunk_slopes(deviations: Array) -> Array:
    """The posterior mean of the AR terms, or the prior's if the sample is short or that is not stationary."""
    windows = complete_rows(lagged(deviations, AR_ORDER + 1))
    if len(windows) < 2 * AR_ORDER or not windows.any():
        return PRIOR_MEAN
    windows = windows / np.abs(windows).max()
    past, target = windows[:, 1:], windows[:, 0] - windows[:, 1:] @ PRIOR_MEAN
    slopes = PRIOR_MEAN + shrunk_coefficients(past, target, residual_variance(past, target), PRIOR_SPREAD)
    return PRIOR_MEAN if partial_autocorrelations(slopes) is None else slopes
