"""The λ that gives a cut-off period under an AR cycle, whose terms are estimated at that λ."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import optimize

from .._arrays import Array
from ..spectral.cutoff import bare_filter, half_gain_lamb, half_gain_period
from ..spectral.response import middle_gain
from .criteria import Criterion
from .search import Maximum, log_lamb_grid, search_ar, search_ar_given


def search_cutoff(criterion: Criterion, period: float) -> tuple[Maximum, bool]:
    """The smoothest such λ, and whether the AR terms are the best for it.

    The gain is not monotonic in λ, since a stiff trend drives the cycle to a unit root. It also jumps where
    the best AR terms do, and may pass ½ only there. The terms of the better side are then kept.
    """
    weight, omega = criterion.system.mean_weight, np.array([2 * np.pi / period])
    bare = bare_filter(criterion.system, 1.0)

    def excess(log_lamb: float, pacf: Array | None = None) -> float:
        pacf = search_ar_given(criterion, np.exp(log_lamb)).pacf if pacf is None else pacf
        return middle_gain(bare.at(np.exp(log_lamb) / weight, pacf), omega)[0] - 0.5

    def meets(option: Maximum) -> bool:
        """The gain may be ½ at a longer period too, and that would be the cut-off."""
        return abs(half_gain_period(bare.at(option.lamb / weight, option.pacf)) / period - 1) < 1e-4

    logs = log_lamb_grid(criterion, 1.5)
    pacfs = np.tanh(search_ar(criterion.at_points, criterion.order, logs, 1e-6).points[:, 1:])
    misses = np.array([excess(*point) for point in zip(logs, pacfs)])
    falls = np.flatnonzero((misses[:-1] > 0) & (misses[1:] <= 0))[::-1]
    rises = np.flatnonzero((misses[:-1] <= 0) & (misses[1:] > 0))[::-1]
    for row in (*falls, *rises):
        with suppress(ValueError):  # The scan's rougher climb was on the edge itself.
            root = optimize.brentq(excess, logs[row], logs[row + 1], xtol=1e-9)
            if meets(best := search_ar_given(criterion, float(np.exp(root)))):
                return best, True

    options, refusal = [], None
    for row in np.unique(np.concatenate([falls, falls + 1, np.argsort(np.abs(misses))[:4]])):
        try:
            options.append(
                Maximum(weight * half_gain_lamb(replace(bare, pacf=pacfs[row]), period), pacfs[row])
            )
        except ValueError as error:
            refusal = error
    if refusal and not options:
        raise refusal
    heights = [(meets(each), criterion(np.array([each.lamb]), each.pacf[None])[0]) for each in options]
    return options[heights.index(max(heights))], False
