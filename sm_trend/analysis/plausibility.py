"""Arguments of the right shape that are plainly not what they were passed as."""

from __future__ import annotations

import numpy as np
from scipy import stats

from .._typing import Array
from .._warnings import EstimationWarning, warn

LEAST_AGREEMENT = 0.6  # The rank correlation of growth between a vintage and the final one.
FEWEST_SHARED = 12  # Growth rates.


def check_trend(trend: Array, values: Array, name: str, remedy: str) -> None:
    """Warn of a trend that neither lies near the series nor moves with it.

    Either alone is no fault: regressors and unit roots shift a trend, and a stationary series has a flat one.
    """
    both = ~np.isnan(trend + values)
    if not both.any() or not np.ptp(values[both]):
        return
    gap, spread = (values - trend)[both], values[both].std()
    if abs(gap.mean()) > 1.5 * spread and gap.std() > 0.5 * spread:
        means = f"it averages {trend[both].mean():.4g}, and the series {values[both].mean():.4g}"
        warn(EstimationWarning(f"{name} is nowhere near the series: {means}. {remedy}"))


def check_vintages(earlier: Array, final: Array) -> None:
    """Warn of columns that are other series. Ranks keep a shared crash from passing for agreement."""
    correlations, last = [], np.diff(final)
    for growth in np.diff(earlier, axis=0).T:
        pair = np.array([growth, last])[:, ~np.isnan(growth + last)]
        if pair.shape[1] >= FEWEST_SHARED and np.ptp(pair, axis=1).all():
            correlations.append(np.corrcoef(stats.rankdata(pair, axis=1))[0, 1])
    if correlations and (typical := np.median(correlations)) < LEAST_AGREEMENT:
        warn(
            EstimationWarning(
                "The columns of x do not look like vintages of one series: their growth has a median rank "
                f"correlation of {typical:.2f} with the final one's. Study different series one at a time."
            )
        )
