"""The HP cycle of bare arrays, by the fastest loop that covers them."""

from dataclasses import replace

import numpy as np

from .._arrays import Array
from .kernels import hp as hp_kernel
from .realtime import filter_forward
from .smoother import Smoother
from .system import SMALLEST_PENALTY, Basis, System


def complete_cycles(series: Array, lamb: float, one_sided: bool = False) -> Array:
    """The cycle of each row of a matrix without NaN."""
    if lamb < SMALLEST_PENALTY:
        return 0.0 * series
    cycles = np.empty(series.shape)
    gains = np.empty((hp_kernel.settling_time(lamb, series.shape[1]), 2))
    hp_kernel.cycles(series, lamb, not one_sided, gains, cycles)
    return cycles


def hp_trend(values: Array, lamb: float, one_sided: bool = False, order: int = 2) -> Array:
    """The trend of one series that starts and ends with a value, but may have NaN between."""
    observed = ~np.isnan(values)
    if order == 2 and observed.all():
        return values - complete_cycles(values[None], lamb, one_sided)[0]
    order = min(order, int(observed.sum()))  # Fewer values lie on a polynomial of lower degree.
    system = System.complete(Basis.differences(len(values), order), len(values), lamb)
    system = replace(system, values=np.where(observed, values, 0.0), weights=observed.astype(float))
    return filter_forward(system).trend if one_sided else Smoother(system).estimates.trend


def decompose(
    series: Array, lamb: float, one_sided: bool, is_complete: bool, order: int = 2
) -> tuple[Array, Array]:
    """Trends and cycles of the rows of `series`. Both are NaN outside a row's first and last value."""
    if is_complete and order == 2:
        cycles = complete_cycles(series, lamb, one_sided)
        return series - cycles, cycles
    trends = np.full(series.shape, np.nan)
    for values, trend in zip(series, trends):
        observed = np.flatnonzero(~np.isnan(values))
        if len(observed):
            span = slice(observed[0], observed[-1] + 1)
            trend[span] = hp_trend(values[span], lamb, one_sided, order)
    return trends, series - trends
