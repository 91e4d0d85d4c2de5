"""How far data yet to come will move each date's cycle."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._arrays import Array
from ..core.smoother import Smoother
from ..estimation.fit import Fit
from ..spectral.asymptotic import frequency_step

FITTED = 2  # The row of `Variances.periods`.
SHORTEST_FUTURE, LONGEST_FUTURE = 256, 100_000


def revision_variance(fit: Fit, n_seasonal: int) -> Array:
    """The cycle's variance given the sample, less that given an endless future, at the fitted parameters.

    That future has the mean weight and the regressors' last values. It reveals the seasonal pattern, which
    is the last `n_seasonal` regressors.
    """
    system, nobs = fit.system, fit.nobs
    today = fit.fitted_variance
    regressors = system.exog[:, : system.exog.shape[1] - n_seasonal]
    last = regressors[np.flatnonzero(system.weights)[-1]]
    longest = max(LONGEST_FUTURE, 4 * nobs)
    if len(system.basis.frequencies):  # Its far future would repeat the sample, and so reveal it.
        longest = int(
            np.clip((1 / frequency_step(system.basis) - nobs) / 2, nobs // 4 + 1, max(1000, 4 * nobs))
        )
    future, before = min(SHORTEST_FUTURE, longest), today
    while True:
        longer = fit.judged(replace(system, exog=regressors), nobs + future)
        weights, exog = longer.weights.copy(), longer.exog.copy()
        weights[nobs:], exog[nobs:] = system.mean_weight, last
        left = Smoother(replace(longer, weights=weights, exog=exog)).variances(3).periods[FITTED, :nobs]
        if np.max(before - left) <= 1e-9 * today.max() or future == longest:
            return fit.sigma2 * np.maximum(today - left, 0.0)
        future, before = min(4 * future, longest), left
