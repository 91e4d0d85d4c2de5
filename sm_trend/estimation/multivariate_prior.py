"""The prior of the multivariate HP model: independent normals in the coordinates of `Parameters.at`.

Each series is in units of the spread of its HP cycle. The figures are for quarters. Other frequencies get the
same cycle, trend and levels, sampled at their own pace. docs/gaps.md says how they were chosen.
"""

from __future__ import annotations

import numpy as np

from .._arrays import Array
from .prior import Prior

# The correlation of the cycle's shocks with those to trend growth: a recession lowers potential growth too.
# For an indicator's level it is this times the indicator's correlation with output.
HYSTERESIS = 0.25
LAMB, LAMB_SPREAD = 1600.0, 0.5
# Centres and spreads.
PACFS = (2.0, 0.3), (-0.6, 0.3)
CYCLE_VARIANCE, NOISE_VARIANCE = (0.9, 0.1), (-3.0, 1.0)
LOADING_SPREAD, LAG = 0.1, (0.5, 0.3)
LEVEL_VARIANCE, INDICATOR_NOISE_VARIANCE = (-3.0, 1.0), (-4.5, 1.0)
OWN_VARIANCE, OWN_AR = (-1.5, 0.7), (1.5, 0.4)


def complete_gap_prior(prior: Prior, per_year: float, with_lamb: bool) -> Prior:
    """Fill in what `prior` leaves out. Without `with_lamb` it is a prior for the AR terms alone."""
    if max(len(prior.pacf), len(prior.pacf_spread)) > 2:
        raise ValueError(f"{prior} has more partial autocorrelations than the AR(2) cycle. Give at most two.")
    speed = per_year / 4
    centres, spreads = np.transpose(PACFS)
    centres = np.tanh(centres + np.array([0.7, -0.3]) * np.log(speed))
    pacf = (*prior.pacf, *centres[len(prior.pacf) :])
    pacf_spread = (*prior.pacf_spread, *spreads[len(prior.pacf_spread) :])
    if not with_lamb:
        if prior.lamb or prior.cutoff or prior.lamb_spread:
            raise ValueError(
                "λ is given, so it takes no prior. Leave out lamb, or keep only pacf in the prior."
            )
        return Prior(pacf=pacf, pacf_spread=pacf_spread)
    lamb = (2 * np.sin(np.pi / prior.cutoff)) ** -4 if prior.cutoff else prior.lamb or LAMB * speed**3
    return Prior(lamb=lamb, lamb_spread=prior.lamb_spread or LAMB_SPREAD, pacf=pacf, pacf_spread=pacf_spread)


def centres_and_spreads(prior: Prior, lamb: float | None, per_year: float, correlations: Array) -> Array:
    """Of every coordinate, for a complete `prior`. A `lamb` that is given has the spread 0."""
    speed = per_year / 4
    output = [
        CYCLE_VARIANCE,
        (np.log(lamb or prior.lamb or np.nan), prior.lamb_spread or 0.0),
        *zip(np.arctanh(prior.pacf), prior.pacf_spread),
        NOISE_VARIANCE,
    ]
    shared = [
        np.multiply(LAG, np.sqrt(speed)),
        np.add(LEVEL_VARIANCE, [-np.log(speed), 0]),
        OWN_VARIANCE,
        np.add(OWN_AR, [np.log(speed) / 2, 0]),
        INDICATOR_NOISE_VARIANCE,
    ]
    loadings = [(correlation, LOADING_SPREAD) for correlation in correlations]
    return np.array([*output, *loadings, *np.repeat(np.array(shared), len(correlations), axis=0)]).T
