"""Forecasts to append to a series, so that the HP filter's last estimates are revised less."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from .._typing import Array
from .._warnings import EstimationWarning, figure, warn
from ..data.columns import Columns
from ..data.dates.future import longer_than_a_period
from ..data.outlook import Column, Growth, check_rates, is_one_series, place_forecasts, split_by_series
from ..data.tables import column_by_column, read_table
from ..engine.autoregression import partial_autocorrelations
from ..engine.basis.arrays import decompose
from ..engine.solvers import solve
from ..engine.system import LARGEST_PENALTY, NOTHING, Basis, System
from ..estimation.assumptions import still_ahead
from ..estimation.checks.jumps import MAD_TO_DEVIATION
from ..estimation.fit import in_components
from ..estimation.parts.observations import Forecast, Forecasts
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
ROUNDING = 1e-12  # A relative difference that may be rounding error alone.

# The caller's own forecasts.
FAR_JUMP = 10  # Times a series' largest change. Forecasts that begin further off are in other units.
LEAST_LAMB_WITH_MEANS = 1e-8  # The Kalman filter loses its digits below it, where the trend is the data.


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
    return max(MAD_TO_DEVIATION * _weighted_median(sizes, weights), floor)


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


# The caller's own forecasts


def trends_with_own_forecasts(columns: Columns, extend: object, lamb: float, order: int) -> Array:
    """Return the trends, (series, period), of the series followed by the forecasts in `extend`."""
    if not isinstance(extend, Growth | Mapping):
        future = read_table(extend, "extend")
        labels = future.labels
        if labels is None or not longer_than_a_period(columns.timeline(), labels, "extend"):
            extended = columns.followed_by(future)
            _warn_if_in_other_units(columns.series, extended)
            return decompose(extended, lamb, one_sided=False, is_complete=False, order=order)[0]

    given = split_by_series(extend, "extend", columns.table.names or ())
    keys = [each.key for each in given]
    has_names = not is_one_series(extend) and any(key is not None for key in keys)
    trends = np.full(columns.series.shape, np.nan)
    with column_by_column():
        for column, position in enumerate(columns.matched(keys if has_names else None, len(given))):
            if not np.isnan(columns.series[column]).all():
                trends[column] = _trend_with_outlook(columns, column, given[position], lamb, order)
    return trends


def _trend_with_outlook(columns: Columns, column: int, given: Column, lamb: float, order: int) -> Array:
    """Return the trend of one series, whose forecasts are read as a model's are."""
    timeline = columns.timeline(column)
    values = timeline.to_periods(columns.table.values[:, column])
    outlook = place_forecasts(given, timeline, "extend")
    check_rates(outlook, values, "extend")
    sums = list(still_ahead(outlook, values, None, timeline))
    if not sums:
        warn(EstimationWarning("extend has no value for a date after the data, so it has no effect."))

    # The rows of x count as consecutive, but a forecast needs a place for each of its periods.
    own_periods = np.sort(timeline.periods[timeline.dated_rows])
    wanted = np.concatenate([own_periods[-1:], *(each.periods for each in sums)])
    periods = np.union1d(own_periods, np.arange(min(wanted.min(), timeline.nobs), wanted.max() + 1))
    own_places = periods.searchsorted(own_periods)
    series = np.full(len(periods), np.nan)
    series[own_places] = columns.series[column]
    sums = [each._replace(periods=periods.searchsorted(each.periods)) for each in sums]

    filled = series.copy()
    for each in sums:
        filled[each.periods] = each.total / len(each.periods)
    _warn_if_in_other_units(series[None], filled[None])
    if all(len(each.periods) == 1 for each in sums):
        return decompose(filled[None], lamb, one_sided=False, is_complete=False, order=order)[0][
            0, own_places
        ]
    return _trend_given_sums(series, sums, lamb, order)[own_places]


def _trend_given_sums(series: Array, sums: list[Forecast], lamb: float, order: int) -> Array:
    """Return the trend of a series whose later values are known only by their sums; NaN before its first."""
    observed = ~np.isnan(series)
    first = int(observed.argmax())
    if np.count_nonzero(observed) <= order or sums[0].periods[0] < first:
        raise ValueError("x is too short to be extended by annual means. Give a forecast for each period.")
    nobs = len(series) - first
    basis = Basis.differences(nobs, order)
    system = System(
        basis,
        values=np.nan_to_num(series[first:]),
        weights=observed[first:].astype(float),
        exog=np.zeros((nobs, 0)),
        penalty=np.full(basis.n_penalties, np.clip(lamb, LEAST_LAMB_WITH_MEANS, LARGEST_PENALTY)),
        pacf=NOTHING,
    )
    system = in_components(system)
    forecasts = Forecasts(tuple(each._replace(periods=each.periods - first) for each in sums))
    trend = solve(replace(system, components=(*system.components, forecasts))).mean("trend")
    return np.append(np.full(first, np.nan), trend)


def _warn_if_in_other_units(series: Array, extended: Array) -> None:
    """Warn if the forecasts in `extended` begin far from the last values of `series`; (series, period)."""
    periods = np.arange(extended.shape[1])
    last = np.where(np.isnan(series), -1, periods[: series.shape[1]]).max(axis=1)
    is_forecast = ~np.isnan(extended) & (periods > last[:, None])
    first = is_forecast.argmax(axis=1)
    rows = np.arange(len(series))
    largest = np.fmax.reduce(np.abs(np.diff(series)), axis=1)
    jumps = np.abs(extended[rows, first] - series[rows, last])
    is_far = is_forecast.any(axis=1) & (largest > 0) & (jumps > FAR_JUMP * largest * (first - last))
    if is_far.any():
        row = is_far.argmax()
        warn(
            EstimationWarning(
                f"extend begins at {figure(extended[row, first[row]])}, far from the last value of x, "
                f"{figure(series[row, last[row]])}. It takes levels in the units of x. For percent changes "
                "of a series in 100 * log, pass Growth(rates)."
            )
        )
