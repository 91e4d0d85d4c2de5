"""What the prior and the data each say about one parameter of a posterior mode."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import interpolate

from .._arrays import Array
from ..estimation.criteria import Criterion
from ..estimation.newton import climb
from ..estimation.search import AR_BOUND

REACH = 4.5  # In the prior's standard deviations, beyond its centre and the mode.
NEGLIGIBLE = 8.0  # A fall of the log posterior.


@dataclass(frozen=True, eq=False)
class PosteriorProfile:
    """Log densities along `grid`, up to constants, with the other parameters at their posterior best."""

    grid: Array
    prior: Array
    posterior: Array

    @property
    def likelihood(self) -> Array:
        return self.posterior - self.prior


def posterior_profile(criterion: Criterion, mode: Array, column: int) -> PosteriorProfile:
    """Along one coordinate of `mode`: log λ at 0, and artanh of the partial autocorrelation at each lag."""
    prior = criterion.prior
    assert prior is not None
    centres = np.append(np.log(prior.lamb or 1), np.arctanh(prior.pacf))
    centre, spread = centres[column], [prior.lamb_spread or 0, *prior.pacf_spread][column]
    low, high = criterion.system.log_lamb_range()
    bounds = np.outer([-AR_BOUND, AR_BOUND], np.ones(len(mode)))
    bounds[:, 0] = min(low, mode[0], centres[0] - 9), max(high, mode[0], centres[0] + 9)
    free = np.setdiff1d(np.arange(0 if prior.lamb else 1, len(mode)), column)

    def heights(grid: Array) -> Array:
        points = np.tile(mode, (len(grid), 1))
        points[:, column] = grid
        if not len(free):
            return criterion.at_points(points)
        return climb(criterion.at_points, points, free, bounds[:, free], 1e-4).values

    pull = mode[column] - centre  # The likelihood's peak lies farther on.
    ends = np.sort([centre, mode[column] + pull / 2]) + REACH * spread * np.array([-1, 1])
    first, last = np.clip(ends, *bounds[:, column])
    coarse = np.linspace(first, last, 19)
    values = heights(coarse)
    # The posterior may be far narrower than the prior.
    bulk = np.flatnonzero(values > np.nanmax(values) - NEGLIGIBLE)
    left, right = max(bulk[0] - 1, 0), min(bulk[-1] + 1, len(coarse) - 1)
    fine = np.linspace(coarse[left], coarse[right], 17)
    nodes = np.concatenate([coarse[:left], fine, coarse[right + 1 :]])
    values = np.concatenate([values[:left], heights(fine), values[right + 1 :]])
    known = np.isfinite(values)
    grid = np.unique([*np.linspace(first, last, 200), *np.linspace(fine[0], fine[-1], 100), mode[column]])
    # A climb from each point of the grid would take ten times as long.
    posterior = interpolate.CubicSpline(nodes[known], values[known])(grid) if len(free) else heights(grid)
    return PosteriorProfile(grid, -np.square((grid - centre) / spread) / 2, posterior)
