"""How well the data determine the variances, the AR terms and λ.

The covariance comes from the criterion's curvature at the estimate. The interval for λ, and the comparison of
prior and posterior, come from its profiles. Points are as in `maxima`.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import interpolate, optimize, stats

from ..._typing import Array
from ...engine.autoregression import ar_coefficients, innovation_share
from ..fit import Fit
from ..prior import normal_log_density
from ..request import MAP, REML, Estimate, Method
from .criteria import Criterion
from .maxima import AR_BOUND, PRIOR_REACH, climb_ar, log_lamb_grid, point_bounds, search_ar
from .newton import STEP, climb, derivatives

# From here on, artanh of a partial autocorrelation counts as on the boundary: it is within 1e-4 of ±1.
NEAR_UNIT_ROOT = AR_BOUND - 2
SCAN_TOLERANCE = 1e-4  # Of the climbs along a profile, which is far less than a plot or a test can tell.

# The profile along log λ.
SCAN_STEP = 1.0  # It only has to bracket the interval's limits.
SCAN_STEP_WITH_AR = 2.0  # It is coarser, since each point needs climbs of its own.
TIGHT_PRIOR = 2  # Under a smaller spread of log λ, the posterior may fall between the points of that grid.
SPREADS_AROUND_MODE = 6  # The scan then goes so many of the prior's spreads to each side of the mode,
SPREADS_AROUND_PRIOR = 3  # and so many to each side of the prior's centre.
EDGE_TOLERANCE = 1e-9  # Of the climbs at a limit of the interval, whose root needs a smooth function.
ROOT_TOLERANCE = 1e-8  # In log λ, which makes it the relative error of a limit.

# The profile of a posterior.
REACH = 4.5  # It goes so many of the prior's spreads beyond its centre and the mode, to show both tails.
NEGLIGIBLE = 8.0  # The bulk of the posterior ends where its log has fallen this far.
COARSE_NODES = 19  # Climbs over the whole range, which find the bulk.
FINE_NODES = 17  # Climbs over the bulk, which may be far narrower than the prior.
COARSE_POINTS = 200  # Interpolated points over the whole range, enough for a smooth curve.
FINE_POINTS = 100  # The same over the bulk.


def at_unit_root(estimate: Estimate) -> bool:
    """Tell whether the AR terms lie on the boundary of the stationary region."""
    return _is_on_the_boundary(np.arctanh(estimate.pacf))


def _is_on_the_boundary(shape: Array) -> bool:
    return bool(np.abs(shape).max(initial=0) > NEAR_UNIT_ROOT)


def criterion_of(fit: Fit, method: Method) -> Criterion:
    """Return a method's criterion for a fit's data. Its λ multiplies any that the caller gave each knot."""
    per_knot = fit.request.per_knot
    system = fit.system.less_held().at(1.0 if per_knot is None else per_knot)
    return Criterion(system, method, fit.request.prior if method is MAP else None)


# The covariance.


def variances_cov(fit: Fit) -> Array:
    """Return the covariance of (σ²ᵤ, σ²ᵥ, AR terms), by the delta method from the criterion's curvature.

    What was not estimated by a likelihood, or lies on a boundary, is held fixed.
    """
    criterion = criterion_of(fit, fit.likelihood)
    size = 2 + criterion.order
    if not criterion.scale:
        return np.zeros((size, size))
    point = fit.point
    method = fit.request.method
    lamb_is_free = method is not None and method.is_likelihood and np.isfinite(point[0])
    free = np.flatnonzero([lamb_is_free, *(np.abs(point[1:]) < NEAR_UNIT_ROOT)])

    def parameters(shifts: Array) -> tuple[Array, Array]:
        """Return λ and the AR terms nearby. A free λ follows the ridge of `from_innovation_points`."""
        lambs = np.exp(point[0] + shifts[:, 0])
        pacfs = np.tanh(point[1:] + shifts[:, 1:])
        if lamb_is_free:
            lambs *= innovation_share(np.tanh(point[1:])) / innovation_share(pacfs)
        return lambs, pacfs

    def reported(shift: Array) -> Array:
        """Return log σ²ᵤ, log σ²ᵥ and the AR coefficients, up to constants."""
        lambs, pacfs = parameters(shift[None])
        log_cycle = np.log(criterion.sums(lambs, pacfs).rss[0])
        log_trend = log_cycle - np.log(lambs[0]) if lamb_is_free else log_cycle
        return np.append([log_cycle, log_trend], ar_coefficients(pacfs[0]))

    def hessian(direction: int) -> Array:
        origin = np.zeros((1, len(point)))
        return derivatives(lambda shifts: criterion(*parameters(direction * shifts)), origin, free).hessians[
            0
        ]

    cov = np.zeros((size, size))
    cov[:2, :2] = 2 / criterion.dof  # The variance of log σ², given the other parameters.
    if len(free):
        information = -(hessian(1) + hessian(-1)) / 2  # The errors of one-sided differences cancel.
        if np.linalg.eigvalsh(information)[0] <= 0:
            return np.full((size, size), np.nan)
        steps = STEP * np.eye(len(point))[free]
        jacobian = np.array([reported(step) - reported(-step) for step in steps]) / (2 * STEP)
        cov += jacobian.T @ np.linalg.solve(information, jacobian)
    # From the logs of the variances to the variances.
    sigma2_v = fit.sigma2_v if fit.sigma2_v < np.inf else np.nan
    scale = np.append([fit.sigma2_u, sigma2_v], np.ones(criterion.order))
    return cov * np.outer(scale, scale)


# The profile along λ.


@dataclass(frozen=True, eq=False)
class Profile:
    """The criterion along log λ, maximised over the AR terms, less its value at the estimate."""

    criterion: Criterion
    points: Array  # The best for each scanned λ.
    values: Array
    height: float  # The criterion at the estimate.

    @classmethod
    def scan(cls, criterion: Criterion, own: Array, step: float) -> Profile:
        """Trace the profile at about every `step` of log λ. `own` is the point of the estimate."""
        surface = criterion.at_points
        log_lambs = _profile_grid(criterion, own[0], step)
        height = surface(own[None])[0]
        if not criterion.order:
            points = log_lambs[:, None]
            return cls(criterion, points, surface(points) - height, height)
        from_scratch = search_ar(surface, criterion.order, log_lambs, SCAN_TOLERANCE, keep=1)
        own_terms = np.column_stack([log_lambs, np.tile(own[1:], (len(log_lambs), 1))])
        from_own = climb_ar(surface, own_terms, SCAN_TOLERANCE)
        own_is_better = from_own.values > from_scratch.values
        points = np.where(own_is_better[:, None], from_own.points, from_scratch.points)
        return cls(criterion, points, np.maximum(from_own.values, from_scratch.values) - height, height)

    def at(self, log_lamb: float, rows: list[int]) -> float:
        """Return the profile between the scanned points `rows`, whose AR terms serve as starts."""
        starts = self.points[rows]
        starts[:, 0] = log_lamb
        if self.criterion.order:
            return climb_ar(self.criterion.at_points, starts, EDGE_TOLERANCE).values.max() - self.height
        return self.criterion.at_points(starts[:1])[0] - self.height


def _profile_grid(criterion: Criterion, estimate: float, step: float) -> Array:
    """Return the values of log λ for a profile, which are denser around their `estimate`."""
    prior = criterion.prior
    if prior and prior.lamb and prior.lamb_spread and prior.lamb_spread < TIGHT_PRIOR:
        count = 2 * round(SPREADS_AROUND_MODE / step) + 1
        around_mode = prior.lamb_spread * np.linspace(-SPREADS_AROUND_MODE, SPREADS_AROUND_MODE, count)
        around_prior = prior.lamb_spread * np.arange(-SPREADS_AROUND_PRIOR, SPREADS_AROUND_PRIOR + 1)
        return np.union1d(estimate + around_mode, np.log(prior.lamb) + around_prior)
    grid = log_lamb_grid(criterion, step)
    if not np.isfinite(estimate):
        return grid
    return np.union1d(grid, estimate + step * np.array([-1, -0.5, 0, 0.5, 1]))


def lamb_interval(fit: Fit, alpha: float) -> tuple[float, float]:
    """Return the range of the λ that a likelihood-ratio test at the level `alpha` does not reject.

    Schlicht's criteria lean towards a large λ, and their ratios are not χ². The restricted likelihood stands
    in for them. Each λ is compared with the estimate, which therefore always lies in the range.
    """
    criterion = criterion_of(fit, REML if fit.likelihood.schlicht else fit.likelihood)
    if not criterion.scale:
        return 0.0, np.inf
    floor = -stats.chi2.isf(alpha, 1) / 2
    with criterion.showing_progress("Interval for lambda"):
        profile = Profile.scan(criterion, fit.point, SCAN_STEP_WITH_AR if criterion.order else SCAN_STEP)
        first, last = _accepted_rows(profile, floor, fit.point[0])
        # Near a unit root λ grows with the cycle's variance, and only the bound on the AR terms stops it.
        has_no_end = last == len(profile.points) - 1 or _is_on_the_boundary(profile.points[last, 1:])
        lower = 0.0 if first == 0 else _crossing(profile, floor, first, first - 1)
        upper = np.inf if has_no_end else _crossing(profile, floor, last, last + 1)
    return lower, upper


def _accepted_rows(profile: Profile, floor: float, estimate: float) -> tuple[int, int]:
    """Return the first and the last point of a profile that lie in the interval around log λ's `estimate`."""
    accepted = profile.values > floor
    if not accepted.any():
        rows = np.flatnonzero(profile.values == profile.values.max())
        return rows[0], rows[-1]
    if profile.criterion.method in (REML, MAP):
        rows = np.flatnonzero(accepted)
        return rows[0], rows[-1]
    # The other criteria can rise again without bound, so only the stretch around the estimate counts.
    log_lambs = profile.points[:, 0]
    own = np.abs(log_lambs - np.clip(estimate, log_lambs[0], log_lambs[-1])).argmin()
    rejected = np.flatnonzero(~accepted)
    first = rejected[rejected < own].max(initial=-1) + 1
    last = rejected[rejected > own].min(initial=len(log_lambs)) - 1
    return first, last


def _crossing(profile: Profile, floor: float, inner: int, outer: int) -> float:
    """Return the λ at which a profile falls to `floor`, between an accepted point and a rejected one."""

    def excess(log_lamb: float) -> float:
        return profile.at(log_lamb, [inner, outer]) - floor

    inside, outside = profile.points[[inner, outer], 0]
    if excess(outside) * excess(inside) > 0:  # The scan's rougher climb was on the edge itself.
        return float(np.exp(outside))
    return float(np.exp(optimize.brentq(excess, inside, outside, xtol=ROOT_TOLERANCE)))


# What the prior and the data each say about one parameter.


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
    """Trace the prior and the posterior along one coordinate of the point `mode`.

    `column` is 0 for log λ, and otherwise the lag of a partial autocorrelation.
    """
    prior = criterion.prior
    assert prior is not None
    prior_log_lamb = np.log(prior.lamb or 1)
    centre = [prior_log_lamb, *np.arctanh(prior.pacf)][column]
    spread = [prior.lamb_spread or 0, *prior.pacf_spread][column]
    low, high = criterion.system.log_lamb_range()
    low = min(low, mode[0], prior_log_lamb - PRIOR_REACH)
    high = max(high, mode[0], prior_log_lamb + PRIOR_REACH)
    bounds = point_bounds(low, high, criterion.order)
    estimated = np.arange(0 if prior.lamb else 1, len(mode))
    free = np.setdiff1d(estimated, column)

    def heights(places: Array) -> Array:
        points = np.tile(mode, (len(places), 1))
        points[:, column] = places
        if not len(free):
            return criterion.at_points(points)
        return climb(criterion.at_points, points, free, bounds[:, free], SCAN_TOLERANCE).values

    pull = mode[column] - centre  # The likelihood's peak lies farther on.
    ends = np.sort([centre, mode[column] + pull / 2]) + REACH * spread * np.array([-1, 1])
    first, last = np.clip(ends, *bounds[:, column])
    coarse = np.linspace(first, last, COARSE_NODES)
    values = heights(coarse)

    # Replace the nodes in the bulk of the posterior with finer ones.
    bulk = np.flatnonzero(values > np.nanmax(values) - NEGLIGIBLE)
    left = max(bulk[0] - 1, 0)
    right = min(bulk[-1] + 1, len(coarse) - 1)
    fine = np.linspace(coarse[left], coarse[right], FINE_NODES)
    nodes = np.concatenate([coarse[:left], fine, coarse[right + 1 :]])
    values = np.concatenate([values[:left], heights(fine), values[right + 1 :]])

    over_all = np.linspace(first, last, COARSE_POINTS)
    over_bulk = np.linspace(fine[0], fine[-1], FINE_POINTS)
    grid = np.unique([*over_all, *over_bulk, mode[column]])
    if len(free):  # A climb from each point of the grid would take ten times as long.
        known = np.isfinite(values)
        posterior = interpolate.CubicSpline(nodes[known], values[known])(grid)
    else:
        posterior = heights(grid)
    return PosteriorProfile(grid, normal_log_density(grid[:, None], centre, spread), posterior)
