"""Bands that allow for the uncertainty of λ and the AR terms.

A band is a pair of quantiles of a mixture: that of the signal's distributions at a deterministic sample of
nodes from the parameters' posterior.

The likelihood is the restricted one, with σ² integrated out. A posterior mode keeps its prior. For other
fits the priors are flat in the partial autocorrelations and half-Cauchy in λ^−¼, the HP filter's cut-off
frequency. That is flat wherever λ is well above 1, and yet proper. A prior flat in λ^−½ favours rough trends,
whose bands miss under a persistent cycle.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special, stats

from ..._typing import Array
from ...engine.layout import Name
from ...engine.solvers import solve
from ..fit import Fit
from ..request import MAP, REML
from .criteria import Criterion
from .maxima import AR_BOUND, climb_ar, log_lamb_grid, search_ar
from .newton import Surface, derivatives
from .uncertainty import NEGLIGIBLE, criterion_of

# The sizes of the samples. A draw costs a likelihood, and a node that is kept costs a whole solution.
MODE_DRAWS = 768  # Around a single mode.
RIDGE_POINTS = 28  # Values of λ along the ridge of a vague posterior.
RIDGE_DRAWS = 48  # Of the AR terms, at each of those.
MOST_NODES = 160  # A larger sample is thinned to this many.

# Finding that ridge.
RIDGE_SCAN_STEP = 2.5  # In log λ. The first scan only has to find the mass roughly.
RIDGE_TOLERANCE = 0.1  # Of the climbs, whose ends only centre the draws.
MOST_ZOOMS = 4  # Times that the grid closes in on the mass.
RESOLVED = RIDGE_POINTS // 3  # It is close enough when more points than this hold mass.

# The draws are logistic, for tails that are heavier than the posterior's.
LOGIT_PER_DEVIATION = 1.6  # A standard logistic over this has about the peak of a standard normal.
WIDENING = 1.2  # They are this much wider than the curvature suggests, so that no weight dominates.
LEAST_CURVATURE = 1.0  # It keeps the draws along a flat direction within reach.
FURTHEST_DRAW = AR_BOUND + 2  # Draws that are still nearer to a unit root are dropped.

LEAST_ERROR = 1e-15  # Of the data's scale. It stands in for the error of 0 under exact judgement.
BISECTIONS = 36  # They shrink the bracket of a quantile to about 1e-11 of its width.


@dataclass(frozen=True, eq=False)
class Nodes:
    """A sample from the posterior, with weights that sum to 1."""

    lambs: Array
    pacfs: Array
    weights: Array


def integrated_band(fit: Fit, alpha: float, signal: Name) -> Array:
    """Return the lower and the upper limit of a signal in each period, as two columns."""
    if fit.estimate.held:
        raise ValueError("Integrated bands need parameters from these data. Update with refit=True.")
    criterion = criterion_of(fit, MAP if fit.request.prior else REML)
    if not criterion.scale:
        return fit.plug_in_band(alpha, signal)
    lamb_is_estimated = fit.request.method is not None
    with criterion.showing_progress("Posterior"):
        nodes = posterior_nodes(criterion, fit.point, lamb_is_estimated)

    # With σ² integrated out each part is Student's t. A normal with the same quantile stands in for it.
    dof = fit.restricted_dof
    lower, upper = alpha / 2, 1 - alpha / 2
    widening = special.stdtrit(dof, upper) / special.ndtri(upper)
    means = np.empty((len(nodes.weights), fit.nobs))
    errors = np.empty_like(means)
    for node, (lamb, pacf) in enumerate(zip(nodes.lambs, nodes.pacfs)):
        penalty = _penalty_at(fit, lamb) if lamb_is_estimated else fit.system.penalty
        solution = solve(fit.system.at(penalty, pacf), compact=True)
        sigma2 = solution.rss / dof
        if fit.assumptions:
            solution = solve(fit.judged(solution.system, lamb=lamb if lamb_is_estimated else None))
        means[node] = solution.mean(signal)[: fit.nobs]
        errors[node] = widening * np.sqrt(sigma2 * solution.variance(signal)[: fit.nobs])
    errors = np.maximum(errors, LEAST_ERROR * criterion.scale)
    limits = [_mixture_quantile(means, errors, nodes.weights, level) for level in (lower, upper)]
    return np.column_stack(limits)


def _penalty_at(fit: Fit, lamb: float) -> Array | float:
    """Return the fit's penalty with another λ in mid-sample. A ramp keeps its shape."""
    if 0 < fit.estimate.lamb < np.inf:
        return lamb * (fit.system.penalty / fit.estimate.lamb)
    return lamb


def _mixture_quantile(means: Array, errors: Array, weights: Array, level: float) -> Array:
    """Return each period's quantile of a mixture of normals, whose `means` and `errors` are (node, period).

    It lies between the parts' own quantiles, where bisection finds it.
    """
    own = means + special.ndtri(level) * errors
    low, high = own.min(axis=0), own.max(axis=0)
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        is_below = weights @ special.ndtr((middle - means) / errors) < level
        low = np.where(is_below, middle, low)
        high = np.where(is_below, high, middle)
    return (low + high) / 2


def posterior_nodes(criterion: Criterion, point: Array, with_lamb: bool) -> Nodes:
    """Sample the posterior by importance sampling on a Halton sequence, and thin the sample systematically.

    `point` is the estimate, whose λ is held fixed unless `with_lamb`.
    """
    if criterion.prior:
        free = np.arange(0 if with_lamb else 1, len(point))
        points, log_weights = _sample_around(criterion.at_points, point[None], free, MODE_DRAWS)
    else:
        points, log_weights = _sample_under_vague_priors(criterion, None if with_lamb else point[0])
    weights = special.softmax(log_weights)
    if len(points) > MOST_NODES:
        levels = (np.arange(MOST_NODES) + 0.5) / MOST_NODES
        rows, counts = np.unique(np.cumsum(weights).searchsorted(levels), return_counts=True)
        points = points[rows]
        weights = counts / MOST_NODES
    return Nodes(np.exp(points[:, 0]), np.tanh(points[:, 1:]), weights)


def _sample_under_vague_priors(criterion: Criterion, log_lamb: float | None) -> tuple[Array, Array]:
    """Return points and their log weights, at a known `log_lamb` or else along the posterior's ridge."""
    order = criterion.order
    log_weight = np.log(criterion.system.mean_weight)

    def density(points: Array) -> Array:
        # The priors of the module's docstring, each with the Jacobian of its coordinate.
        prior = -2 * np.log(np.cosh(points[:, 1:])).sum(axis=1)
        if log_lamb is None:
            log_period = (points[:, 0] - log_weight) / 4
            prior -= np.logaddexp(log_period, -log_period)
        return criterion.at_points(points) + prior

    log_lambs = log_lamb_grid(criterion, RIDGE_SCAN_STEP) if log_lamb is None else np.array([log_lamb])
    if order:
        points = search_ar(density, order, log_lambs, RIDGE_TOLERANCE, keep=1).points
    else:
        points = log_lambs[:, None]
    if log_lamb is None:
        points = _close_in(density, points)
    if not order:
        return points, density(points)
    count = RIDGE_DRAWS if log_lamb is None else MODE_DRAWS
    return _sample_around(density, points, np.arange(1, order + 1), count)


def _close_in(density: Surface, ridge: Array) -> Array:
    """Return points of a ridge, evenly spaced over the range of log λ that holds the mass."""

    def holding_mass(points: Array) -> Array:
        heights = density(points)
        return np.flatnonzero(heights > heights.max() - NEGLIGIBLE)

    has_ar_terms = ridge.shape[1] > 1
    bulk = holding_mass(ridge)
    for _ in range(MOST_ZOOMS):
        low = ridge[max(bulk[0] - 1, 0), 0]
        high = ridge[min(bulk[-1] + 1, len(ridge) - 1), 0]
        log_lambs = np.linspace(low, high, RIDGE_POINTS)
        ridge = np.column_stack([np.interp(log_lambs, ridge[:, 0], column) for column in ridge.T])
        if has_ar_terms:
            ridge = climb_ar(density, ridge, RIDGE_TOLERANCE).points
        bulk = holding_mass(ridge)
        if len(bulk) > RESOLVED:
            break
    return ridge


def _sample_around(density: Surface, modes: Array, free: Array, count: int) -> tuple[Array, Array]:
    """Return `count` points around each mode, spread in the coordinates `free`, and their log weights."""
    curvature, axes = np.linalg.eigh(-derivatives(density, modes, free).hessians)
    spread = WIDENING / np.sqrt(np.maximum(curvature, LEAST_CURVATURE))
    # The sequence starts at 0, whose logit is −∞.
    uniform = stats.qmc.Halton(len(free), scramble=False).random(len(modes) * count + 1)[1:]
    draws = special.logit(uniform).reshape(len(modes), count, len(free)) / LOGIT_PER_DEVIATION
    draws = np.take_along_axis(draws, np.argsort(draws[:, :, :1], axis=1), axis=1)  # Order aids the thinning.
    points = np.repeat(modes[:, None], count, axis=1)
    points[:, :, free] += np.einsum("bij,bnj->bni", axes, draws * spread[:, None])

    log_logistic = -2 * np.log(np.cosh(LOGIT_PER_DEVIATION / 2 * draws)).sum(axis=2)
    log_proposal = log_logistic - np.log(spread).sum(axis=1)[:, None]
    inside = np.abs(points[:, :, 1:]).max(axis=2, initial=0) < FURTHEST_DRAW
    return points[inside], density(points[inside]) - log_proposal[inside]
