"""How well the data determine the variances, the AR terms and λ.

What the prior and the data each say about one parameter of a posterior mode.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import interpolate, optimize, stats

from ..._typing import Array
from ...engine.autoregression import ar_coefficients, innovation_share
from ..fit import Fit
from ..request import MAP, REML, Estimate, Method
from .criteria import Criterion
from .maxima import AR_BOUND, climb_ar, log_lamb_grid, search_ar
from .newton import STEP, climb, derivatives

# From here on, artanh of a partial autocorrelation counts as on the boundary: it is within 1e-4 of ±1.
NEAR_UNIT_ROOT = AR_BOUND - 2


def at_unit_root(estimate: Estimate) -> bool:
    return bool(np.abs(np.arctanh(estimate.pacf)).max(initial=0) > NEAR_UNIT_ROOT)


def criterion_of(fit: Fit, method: Method) -> Criterion:
    """A method's criterion for a fit's data, where λ is a multiple of any vector of the caller's."""
    per_knot = fit.request.per_knot
    prior = fit.request.prior if method is MAP else None
    return Criterion(fit.system.less_held().at(1.0 if per_knot is None else per_knot), method, prior)


def variances_cov(fit: Fit) -> Array:
    """The covariance of (σ²ᵤ, σ²ᵥ, AR terms), by the delta method from the curvature of the criterion.

    What was not estimated by a likelihood, or lies on a boundary, is held fixed.
    """
    criterion, point, method = criterion_of(fit, fit.likelihood), fit.point, fit.request.method
    size = 2 + criterion.order
    if not criterion.scale:
        return np.zeros((size, size))
    moves = np.abs(point) < NEAR_UNIT_ROOT
    moves[0] = method is not None and method.is_likelihood and np.isfinite(point[0])
    free = np.flatnonzero(moves)

    def parameters(shifts: Array) -> tuple[Array, Array]:
        """λ and the AR terms near the estimate. A free λ follows the ridge of `from_innovation_points`."""
        pacfs = np.tanh(point[1:] + shifts[:, 1:])
        along = innovation_share(np.tanh(point[1:])) / innovation_share(pacfs) if moves[0] else 1.0
        return np.exp(point[0] + shifts[:, 0]) * along, pacfs

    def transformed(shift: Array) -> Array:
        """log σ²ᵤ, log σ²ᵥ and the AR terms, up to constants."""
        lambs, pacfs = parameters(shift[None])
        log_rss = np.log(criterion.with_rss(lambs, pacfs)[1][0])
        return np.append(
            [log_rss, log_rss - (np.log(lambs[0]) if moves[0] else 0)], ar_coefficients(pacfs[0])
        )

    def curvature(sign: int) -> Array:
        origin = np.zeros((1, len(point)))
        return derivatives(lambda shifts: criterion(*parameters(sign * shifts)), origin, free)[2][0]

    # Given the other parameters, log σ² has the variance 2/dof.
    cov = np.zeros((size, size))
    cov[:2, :2] = 2 / criterion.dof
    if len(free):
        information = -(curvature(1) + curvature(-1)) / 2  # The errors of one-sided differences cancel.
        if np.linalg.eigvalsh(information)[0] <= 0:
            return np.full((size, size), np.nan)
        steps = STEP * np.eye(len(point))[free]
        jacobian = np.array([transformed(step) - transformed(-step) for step in steps]) / (2 * STEP)
        cov += jacobian.T @ np.linalg.solve(information, jacobian)
    scale = np.append(
        [fit.sigma2_u, fit.sigma2_v if fit.sigma2_v < np.inf else np.nan], np.ones(criterion.order)
    )
    return cov * np.outer(scale, scale)


@dataclass(frozen=True, eq=False)
class Profile:
    """The criterion along log λ, maximised over the AR terms, less its value at the estimate."""

    criterion: Criterion
    points: Array
    values: Array
    height: float

    @classmethod
    def scan(cls, criterion: Criterion, own: Array, step: float) -> Profile:
        """`own` is the point of the estimate."""
        logs = log_lamb_grid(criterion, step)
        prior = criterion.prior
        if prior and prior.lamb and prior.lamb_spread and prior.lamb_spread < 2:
            # The posterior may be far narrower than the grid, or lie beyond it.
            steps = np.linspace(-6, 6, 2 * round(6 / step) + 1)
            centres = own[0], np.log(prior.lamb)
            logs = np.union1d(
                centres[0] + prior.lamb_spread * steps, centres[1] + prior.lamb_spread * np.arange(-3, 4)
            )
        elif np.isfinite(own[0]):
            logs = np.union1d(logs, own[0] + step * np.arange(-2, 3) / 2)
        height = criterion.at_points(own[None])[0]
        if not criterion.order:
            return cls(criterion, logs[:, None], criterion.at_points(logs[:, None]) - height, height)
        spread = search_ar(criterion.at_points, criterion.order, logs, 1e-4, keep=1)
        near = climb_ar(criterion.at_points, np.column_stack([logs, np.tile(own[1:], (len(logs), 1))]), 1e-4)
        points = np.where((near.values > spread.values)[:, None], near.points, spread.points)
        return cls(criterion, points, np.maximum(near.values, spread.values) - height, height)

    def at(self, log_lamb: float, rows: list[int]) -> float:
        """The profile between two scanned points, whose AR terms serve as starts."""
        starts = self.points[rows]
        starts[:, 0] = log_lamb
        if self.criterion.order:
            return climb_ar(self.criterion.at_points, starts, 1e-9).values.max() - self.height
        return self.criterion.at_points(starts[:1])[0] - self.height


def lamb_interval(fit: Fit, alpha: float) -> tuple[float, float]:
    """The range of the λ that a likelihood-ratio test does not reject."""
    criterion = criterion_of(fit, fit.likelihood)
    if not criterion.scale:
        return 0.0, np.inf
    with criterion.showing_progress("Interval for lambda"):
        return _profile_interval(fit, criterion, alpha)


def _profile_interval(fit: Fit, criterion: Criterion, alpha: float) -> tuple[float, float]:
    profile = Profile.scan(criterion, fit.point, 2.0 if criterion.order else 1.0)
    logs, floor = profile.points[:, 0], -stats.chi2.isf(alpha, 1) / 2
    accepted = profile.values > floor
    if criterion.method in (REML, MAP) or not accepted.any():
        first, last = np.flatnonzero(accepted if accepted.any() else profile.values == profile.values.max())[
            [0, -1]
        ]
    else:
        # The other criteria can rise again without bound, so only the stretch around the estimate counts.
        own = np.abs(logs - np.clip(fit.point[0], logs[0], logs[-1])).argmin()
        rejected = np.flatnonzero(~accepted)
        first = rejected[rejected < own].max(initial=-1) + 1
        last = rejected[rejected > own].min(initial=len(logs)) - 1

    def edge(inner: int, outer: int, limit: float) -> float:
        if not 0 <= outer < len(logs):
            return limit

        def excess(log_lamb: float) -> float:
            return profile.at(log_lamb, [inner, outer]) - floor

        if excess(logs[outer]) * excess(logs[inner]) > 0:  # The scan's rougher climb was on the edge itself.
            return float(np.exp(logs[outer]))
        return float(np.exp(optimize.brentq(excess, logs[inner], logs[outer], xtol=1e-8)))

    # Near a unit root λ grows with the cycle's variance, and only the bound on the AR terms would stop it.
    if np.abs(profile.points[last, 1:]).max(initial=0) > NEAR_UNIT_ROOT:
        last = len(logs) - 1
    return edge(first, first - 1, 0.0), edge(last, last + 1, np.inf)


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
