"""The HP filter on bare arrays, by the fastest loop that covers them. A matrix has a series in each row."""

from dataclasses import replace

import numpy as np

from ..._typing import Array
from ..system import NOTHING, Basis, System
from .likelihood import Sums
from .smoother import Smoother, filter_forward
from .trend_alone import HPRows, decompose_complete, decompose_with_missing, grid_sums, white_noise_sums


def hp_trend(values: Array, lamb: float, one_sided: bool = False, order: int = 2) -> Array:
    """The trend of one series that starts and ends with a value, but may have NaN between."""
    observed = ~np.isnan(values)
    if order == 2 or observed.all():
        return decompose(values[None], lamb, one_sided, bool(observed.all()), order)[0][0]
    order = min(order, int(observed.sum()))  # Fewer values lie on a polynomial of lower degree.
    system = System.complete(Basis.differences(len(values), order), len(values), lamb)
    system = replace(system, values=np.where(observed, values, 0.0), weights=observed.astype(float))
    return filter_forward(system).trend if one_sided else Smoother(system).estimates.trend


def decompose(
    series: Array, lamb: float, one_sided: bool, is_complete: bool, order: int = 2
) -> tuple[Array, Array]:
    """Trends and cycles of the rows of `series`. Both are NaN outside a row's first and last value."""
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
    """The restricted likelihood's sums, with a row for each series and a column for each of its λ.

    `lambs` is a grid that all series share, or has a row for each. Each needs two values, and may have NaN.
    """
    missing, each = np.isnan(series), np.broadcast_to(lambs, (len(series), lambs.shape[-1]))
    if missing.any():
        return Sums(*white_noise_sums(np.where(missing, 0.0, series), 1.0 - missing, each))
    if lambs.ndim == 1 and len(series) > 8:  # Enough to repay the gains' table.
        return Sums(*grid_sums(series, lambs))
    return Sums(*white_noise_sums(series, NOTHING, each))


def smooth_rows(series: Array, lambs: Array) -> HPRows:
    """The trend, cycle, rss and logdet of each row at its own λ; and on demand, its variances and edf."""
    return HPRows(series, lambs)
