"""Forecasts to append to a series, so that the HP filter's last estimates are revised less."""

from __future__ import annotations

import numpy as np

from .._typing import Array
from .._warnings import EstimationWarning, warn
from ..engine.autoregression import partial_autocorrelations
from .columnwise import interpolated
from .lags import complete_rows, lagged, residual_variance, shrunk_coefficients

QUARTERLY_LAMB = 1600  # Hodrick and Prescott's λ, at which a period is a quarter.
HORIZON = 28  # Quarters. About 4% of the envelope of HP's weights lies beyond it.
SHORTEST_QUARTER = 0.25  # Periods. Data that are slower than annual count as annual.

AR_ORDER = 4  # A year of quarters.
ROWS_PER_COEFFICIENT = 4  # The fewest with which least squares is trusted.
PRIOR_MEAN = np.array([0.5, 0.0, 0.0, 0.0])  # Of the AR terms: half of a surprise in growth carries over.
PRIOR_SPREAD = 0.1  # The prior's standard deviation at the first lag.

# Sizes of a surprise in growth, in robust standard deviations.
ORDINARY = 3  # What lies beyond has no momentum.
EXTREME = 6  # What lies beyond is a shock that will be undone.

# Half-lives, in quarters.
DRIFT_HALF_LIFE = 30  # Of the past's weight in mean growth.
EXCESS_HALF_LIFE = 4  # Of a shock's excess, while it waits for a rebound in the sample.
REBOUND_HALF_LIFE = 1  # Of that excess in the forecasts.

# A normal's standard deviation over its mean absolute deviation, and over its median absolute deviation.
SD_PER_MEAN_DEVIATION = np.sqrt(np.pi / 2)
SD_PER_MEDIAN_DEVIATION = 1.4826
ROUNDING = 1e-12  # A relative difference that may be rounding error alone.


def quarter_length(lamb: float, order: int) -> float:
    """Return the number of periods that stand to this filter's cut-off as a quarter does to HP's."""
    return (lamb / QUARTERLY_LAMB ** (order / 2)) ** (0.5 / order)


def forecast_horizon(lamb: float, nobs: int, order: int) -> int:
    """Return the number of periods to append: as far as the weights reach, up to twice the sample.

    The weights of a filter of order d decay at sin(π/2d)·λ^(−1/2d) a period.
    """
    slowness = np.sin(np.pi / 4) / np.sin(np.pi / (2 * order))  # Of that decay, beside HP's.
    reach = HORIZON * quarter_length(lamb, order) * slowness
    return max(round(min(reach, 2 * nobs)), 1)


def ar_forecasts(values: Array, horizon: int) -> Array:
    """Forecast `horizon` levels from an AR model of growth with a constant, and warn if it is derailed."""
    forecasts = values[-1] + _ar_changes(values, horizon)
    _warn_if_derailed(values, forecasts)
    return forecasts


def _ar_changes(values: Array, horizon: int) -> Array:
    """Forecast the change from the last level to each of the next `horizon`, by least squares.

    The order falls while the sample is too short for it or the fit is not stationary.
    """
    growth = np.diff(interpolated(values))
    for order in range(AR_ORDER, 0, -1):
        windows = complete_rows(lagged(np.diff(values), order + 1))
        if len(windows) < ROWS_PER_COEFFICIENT * (order + 1):
            continue
        means = windows.mean(axis=0)
        centred = windows - means
        slopes = np.linalg.lstsq(centred[:, 1:], centred[:, 0], rcond=None)[0]
        if _is_stationary(slopes):
            constant = means @ np.append(1.0, -slopes)
            return np.cumsum(_continue(growth, constant, slopes, horizon))
    return np.cumsum(np.full(horizon, growth.mean()))


def _warn_if_derailed(values: Array, forecasts: Array) -> None:
    """Warn if the last change in `values` is extreme, or if a recent one moves the AR `forecasts` far."""
    growth = np.diff(interpolated(values))
    surprises = growth - np.median(growth)
    scale = max(SD_PER_MEAN_DEVIATION * np.abs(surprises).mean(), ROUNDING * np.nanmax(np.abs(values)))
    recent = surprises[-AR_ORDER:]
    largest = np.abs(recent).max()
    if largest <= EXTREME * scale:
        return
    excess = recent - np.clip(recent, -ORDINARY * scale, ORDINARY * scale)
    calm = values - np.pad(np.cumsum(excess), (len(values) - len(excess), 0))
    effect = np.abs(forecasts - values[-1] - _ar_changes(calm, len(forecasts))).max()
    if abs(recent[-1]) > EXTREME * scale or effect > ORDINARY * scale:
        warn(
            EstimationWarning(
                f"An extreme change at the end of the series, {largest / scale:.3g} robust "
                'standard deviations, drives the forecasts of extend="ar", so the last cycle may even have '
                'the wrong sign. Use extend="robust".'
            )
        )


def robust_forecasts(values: Array, horizon: int, quarter: float) -> Array:
    """Forecast `horizon` levels, with a rebound from extreme moves.

    Ordinary growth follows a shrunk AR model about its recent mean. `quarter` is the number of periods that
    count as one for the half-lives.
    """
    quarter = max(quarter, SHORTEST_QUARTER)
    growth = np.diff(interpolated(values))
    ages = np.arange(len(growth))[::-1]
    weights = 0.5 ** (ages / (DRIFT_HALF_LIFE * quarter))
    centre = _weighted_median(growth, weights)
    surprises = growth - centre
    scale = _robust_scale(surprises, weights)

    persistence = 0.5 ** (1 / EXCESS_HALF_LIFE / quarter)
    lasting, excess = _split_shocks(surprises, EXTREME * scale, persistence)
    ordinary = np.clip(lasting, -ORDINARY * scale, ORDINARY * scale)
    shift = np.average(ordinary, weights=weights)
    deviations = ordinary - shift
    slopes = _shrunk_slopes(np.where(np.isnan(np.diff(values)), np.nan, deviations))

    future_growth = centre + shift + _continue(np.pad(deviations, (AR_ORDER, 0)), 0.0, slopes, horizon)
    share_left = 0.5 ** (np.arange(1, horizon + 1) / (REBOUND_HALF_LIFE * quarter))
    rebound = excess * (share_left - 1)
    return values[-1] + np.cumsum(future_growth) + rebound


def _weighted_median(values: Array, weights: Array) -> float:
    """Return the value with half the weight on either side, or the mean of the two that tie for it."""
    order = np.argsort(values)
    share = np.cumsum(weights[order]) / weights.sum()
    middle = np.searchsorted(share, [0.5 - ROUNDING, 0.5 + ROUNDING])
    return float(values[order[middle]].mean())


def _robust_scale(surprises: Array, weights: Array) -> float:
    """Return the weighted median size of the `surprises`, scaled to a normal's standard deviation.

    That is 0 for a series that moves in rare steps, so half their mean size is its floor.
    """
    sizes = np.abs(surprises)
    floor = float(np.average(sizes, weights=weights)) / 2
    return max(SD_PER_MEDIAN_DEVIATION * _weighted_median(sizes, weights), floor)


def _split_shocks(surprises: Array, limit: float, persistence: float) -> tuple[Array, float]:
    """Return the lasting part of each surprise in growth, and the excess that is left in the last level.

    What lies beyond `limit` adds to the excess, which fades by the factor `persistence` a period. A surprise
    of the other sign first repays it, so that a rebound does not pass for momentum.
    """
    lasting = []
    excess = 0.0
    for surprise in surprises.tolist():
        repaid = _clip(surprise, min(-excess, 0.0), max(-excess, 0.0))
        kept = _clip(surprise - repaid, -limit, limit)
        lasting.append(kept)
        excess = persistence * (excess + repaid) + surprise - repaid - kept
    return np.array(lasting), excess


def _clip(value: float, low: float, high: float) -> float:
    """Return the nearest number between `low` and `high`. On one number, `np.clip` is many times slower."""
    return min(max(value, low), high)


def _shrunk_slopes(deviations: Array) -> Array:
    """Return the posterior mean of the AR terms of `deviations`, which may have NaN.

    The prior's mean stands in if the sample is short or the posterior's is not stationary.
    """
    windows = complete_rows(lagged(deviations, AR_ORDER + 1))
    if len(windows) < 2 * AR_ORDER or not windows.any():
        return PRIOR_MEAN
    windows = windows / np.abs(windows).max()
    past = windows[:, 1:]
    unexplained = windows[:, 0] - past @ PRIOR_MEAN
    variance = residual_variance(past, unexplained)
    slopes = PRIOR_MEAN + shrunk_coefficients(past, unexplained, variance, PRIOR_SPREAD)
    return slopes if _is_stationary(slopes) else PRIOR_MEAN


def _continue(past: Array, constant: float, slopes: Array, horizon: int) -> Array:
    """Return the next `horizon` values of an AR model that has no shocks after `past`."""
    order = len(slopes)
    path = list(past[-order:])
    for _ in range(horizon):
        latest_first = path[-order:][::-1]
        path.append(constant + slopes @ latest_first)
    return np.array(path[-horizon:])


def _is_stationary(slopes: Array) -> bool:
    return partial_autocorrelations(slopes) is not None
