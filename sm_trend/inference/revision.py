"""How far data yet to come will move each date's cycle."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._arrays import Array
from ..core.solvers import solve
from ..core.system import System, no_seasons
from ..estimation.fit import Fit
from ..spectral.asymptotic import frequency_step

SHORTEST_FUTURE, LONGEST_FUTURE = 256, 100_000


def revision_variance(fit: Fit) -> Array:
    """The cycle's variance given the sample, less that given an endless future, at the fitted parameters.

    That future has the usual weight and the regressors' last values. Data will replace the user's forecasts,
    so those remove none of it.
    """
    fit = fit.without_forecasts
    system, nobs, today = _with_seasons_revealed(fit), fit.nobs, fit.variance("fitted")
    longest = max(LONGEST_FUTURE // (25 if system.components else 1), 4 * nobs)
    if len(system.basis.frequencies):  # Its far future would repeat the sample, and so reveal it.
        longest = int(
            np.clip((1 / frequency_step(system.basis) - nobs) / 2, nobs // 4 + 1, max(1000, 4 * nobs))
        )
    future, before = min(SHORTEST_FUTURE, longest), today
    while True:
        longer = fit.judged(system, nobs + future)
        weights = np.append(system.weights, np.full(longer.nobs - nobs, system.spare_weight))
        components = tuple(each.continued(system, longer.nobs) for each in longer.components)
        left = (
            fit.sigma2
            * solve(replace(longer, weights=weights, components=components)).variance("fitted")[:nobs]
        )
        if np.max(before - left) <= 1e-9 * today.max() or future == longest:
            return np.maximum(today - left, 0.0)
        future, before = min(4 * future, longest), left


def _with_seasons_revealed(fit: Fit) -> System:
    """An endless future reveals a fixed pattern, but not one that drifts."""
    system = fit.system
    if "pace" in system.parameters:
        return system
    return replace(system, exog=system.exog[:, : fit.n_regressors], seasons=no_seasons)
