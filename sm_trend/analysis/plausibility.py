"""Warnings of arguments that have the right shape, but are plainly not what they were passed as."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import stats

from .._typing import Array
from .._warnings import EstimationWarning, warn

# The gap between a series and its trend, in standard deviations of the series.
LARGEST_MEAN_GAP = 1.5  # With a larger mean, the trend does not lie near the series.
LARGEST_GAP_SPREAD = 0.5  # With a larger spread, the trend does not move with the series.

LEAST_AGREEMENT = 0.6  # The rank correlation of growth between a vintage and the final one.
FEWEST_SHARED = 12  # Growth rates, without which that correlation says too little.
SAME_SCALE = 1.5  # A vintage whose spread is within this factor of the final one's is in its units.
MOST_PASSED_ON = 0.5  # The share of a change of scale, in logs, that may show in the cycle.


def check_trend(trend: Array, values: Array, name: str, remedy: str) -> None:
    """Warn of a trend that neither lies near the series `values` nor moves with it.

    Either alone is no fault: regressors and unit roots shift a trend, and a stationary series has a flat one.
    """
    has_both = ~np.isnan(trend + values)
    trend = trend[has_both]
    values = values[has_both]
    if not len(values) or not np.ptp(values):
        return
    gap = values - trend
    spread = values.std()
    if abs(gap.mean()) > LARGEST_MEAN_GAP * spread and gap.std() > LARGEST_GAP_SPREAD * spread:
        means = f"it averages {trend.mean():.4g}, and the series {values.mean():.4g}"
        warn(EstimationWarning(f"{name} is nowhere near the series: {means}. {remedy}"))


def check_vintages(earlier: Array, final: Array) -> None:
    """Warn if the columns of `earlier` are other series than `final`. Both have a row for every period.

    Ranks keep a shared crash from passing for agreement.
    """
    final_growth = np.diff(final)
    correlations = []
    for growth in np.diff(earlier, axis=0).T:
        has_both = ~np.isnan(growth + final_growth)
        pair = np.array([growth, final_growth])[:, has_both]
        if has_both.sum() >= FEWEST_SHARED and np.ptp(pair, axis=1).all():
            correlations.append(np.corrcoef(stats.rankdata(pair, axis=1))[0, 1])
    if correlations and (typical := np.median(correlations)) < LEAST_AGREEMENT:
        warn(
            EstimationWarning(
                "The columns of x do not look like vintages of one series: their growth has a median rank "
                f"correlation of {typical:.2f} with the final one's. Study different series one at a time."
            )
        )


class LogScales(NamedTuple):
    """The log of a vintage's standard deviation over the final vintage's, and the same for their cycles."""

    data: float
    cycle: float


def log_scales(data: Array, cycle: Array, final_data: Array, final_cycle: Array) -> LogScales:
    """Compare the spreads of a vintage and its cycle with the final ones', where all four have values."""
    stacked = np.array([[data, cycle], [final_data, final_cycle]])
    shared = stacked[..., ~np.isnan(stacked).any(axis=(0, 1))]
    if not shared.size or not shared.std(axis=-1).all():
        return LogScales(0.0, 0.0)
    own, final = np.log(shared.std(axis=-1))
    return LogScales(*(own - final))


def check_units(scales: list[LogScales]) -> None:
    """Warn if, where a vintage is on another scale than the final one, its cycle mostly is too."""
    passed_on = [scale.cycle / scale.data for scale in scales if abs(scale.data) > np.log(SAME_SCALE)]
    if passed_on and np.median(passed_on) > MOST_PASSED_ON:
        warn(
            EstimationWarning(
                f"{len(passed_on)} vintage(s) are in other units than the final one, and so are their "
                "cycles, which makes the revisions meaningless. If base years differ, pass 100 * np.log(x)."
            )
        )
