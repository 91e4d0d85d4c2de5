"""The HP filter on bare arrays, by the fastest loop that covers them.

A matrix of `series` is of shape (n_series, nobs).
"""

from dataclasses import replace

import numpy as np

from ..._typing import Array
from ..system import NOTHING, Basis, System
from .likelihood import Sums
from .smoother import Smoother, filter_forward
from .trend_alone import HPRows, decompose_complete, decompose_with_missing, grid_sums, white_noise_sums

# For more series than this, one table of gains for each λ is cheaper than finding the gains for each series.
MOST_WITH_OWN_GAINS = 8


def hp_trend(values: Array, lamb: float, one_sided: bool = False, order: int = 2) -> Array:
    """Return the trend of one series that starts and ends with a value, but may have NaN between."""
    is_observed = ~np.isnan(values)
    is_complete = bool(is_observed.all())
    if order == 2 or is_complete:
        trends, _ = decompose(values[None], lamb, one_sided, is_complete, order)
        return trends[0]

    nobs = len(values)
    order = min(order, int(is_observed.sum()))  # Fewer values lie on a polynomial of lower degree.
    system = System.complete(Basis.differences(nobs, order), nobs, lamb)
    system = replace(system, values=np.where(is_observed, values, 0.0), weights=is_observed.astype(float))
    return filter_forward(system).trend if one_sided else Smoother(system).estimates.trend


def decompose(
    series: Array, lamb: float, one_sided: bool, is_complete: bool, order: int = 2
) -> tuple[Array, Array]:
    """Return the trends and the cycles of `series`. Both are NaN outside a row's first and last value.

    `is_complete` is the caller's word that there is no NaN.
    """
    if is_complete:
        return decompose_complete(series, lamb, one_sided, order)
    if order == 2:
        return decompose_with_missing(series, lamb, one_sided)
    trends = np.full(series.shape, np.nan)
    for values, trend in zip(series, trends):
        observed = np.flatnonzero(~np.isnan(values))
        if len(observed):
            span = slice(observed[0], observed[-1] + 1)
            trend[span] = hp_trend(values[span], lamb, one_sided, order)
    return trends, series - trends


def likelihood_sums(series: Array, lambs: Array) -> Sums:
    """Return the restricted likelihood's sums, with a row for each series and a column for each of its λ.

    `lambs` is a grid that all series share, or has a row for each. A series needs two values, and may have
    NaN.
    """
    is_missing = np.isnan(series)
    own_lambs = np.broadcast_to(lambs, (len(series), lambs.shape[-1]))
    if is_missing.any():
        values = np.where(is_missing, 0.0, series)
        weights = (~is_missing).astype(float)
        return Sums(*white_noise_sums(values, weights, own_lambs))
    if lambs.ndim == 1 and len(series) > MOST_WITH_OWN_GAINS:
        return Sums(*grid_sums(series, lambs))
    return Sums(*white_noise_sums(series, NOTHING, own_lambs))


def smooth_rows(series: Array, lambs: Array) -> HPRows:
    """Return the trend, cycle, rss and logdet of each row at its own λ; on demand, its variances too."""
    return HPRows(series, lambs)
