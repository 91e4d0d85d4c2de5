"""A deterministic sample from the posterior of λ and the AR terms, for integrated bands.

The likelihood is the restricted one, with σ² integrated out. A posterior mode keeps its prior. For other
fits the priors are flat in the partial autocorrelations and half-Cauchy in λ^−¼, the HP filter's cut-off
frequency. That is flat wherever λ is well above 1, and yet proper. A prior flat in λ^−½ favours rough trends,
whose bands miss under a persistent cycle.

Pointwise bands for a signal, as two columns over the model's periods.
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
from .uncertainty import criterion_of

LAMB_NODES, AR_NODES, MODE_NODES, KEPT = 28, 48, 768, 160


@dataclass(frozen=True, eq=False)
class Nodes:
    lambs: Array
    pacfs: Array
    weights: Array


def posterior_nodes(criterion: Criterion, point: Array, with_lamb: bool) -> Nodes:
    """Importance sampling on a Halton sequence, thinned systematically.

    `point` is the estimate, whose λ is held fixed unless `with_lamb`.
    """
    if criterion.prior:
        free = np.arange(0 if with_lamb else 1, len(point))
        points, proposal = _around(criterion.at_points, point[None], free, MODE_NODES)
        log_weights = criterion.at_points(points) - proposal
    else:
        points, log_weights = _under_vague_priors(criterion, None if with_lamb else point[0])
    weights = special.softmax(log_weights)
    if len(points) > KEPT:
        rows, counts = np.unique(
            np.cumsum(weights).searchsorted((np.arange(KEPT) + 0.5) / KEPT), return_counts=True
        )
        points, weights = points[rows], counts / KEPT
    return Nodes(np.exp(points[:, 0]), np.tanh(points[:, 1:]), weights)


def _under_vague_priors(criterion: Criterion, log_lamb: float | None) -> tuple[Array, Array]:
    """Points and their log weights. The posterior is a long ridge, so they follow a grid of λ."""
    order, shift = criterion.order, np.log(criterion.system.mean_weight)

    def density(points: Array) -> Array:
        prior = -2 * np.log(np.cosh(points[:, 1:])).sum(axis=1)
        if log_lamb is None:
            prior -= np.logaddexp((points[:, 0] - shift) / 4, (shift - points[:, 0]) / 4)
        return criterion.at_points(points) + prior

    logs = log_lamb_grid(criterion, 2.5) if log_lamb is None else np.array([log_lamb])
    points = search_ar(density, order, logs, 0.1, keep=1).points if order else logs[:, None]
    log_weights = density(points)
    for _ in range(4 if log_lamb is None else 0):  # Close in on the range that holds the mass.
        first, last = np.flatnonzero(log_weights > log_weights.max() - 8)[[0, -1]]
        low, high = points[[max(first - 1, 0), min(last + 1, len(points) - 1)], 0]
        logs = np.linspace(low, high, LAMB_NODES)
        points = np.column_stack([np.interp(logs, points[:, 0], column) for column in points.T])
        points = climb_ar(density, points, 0.1).points if order else points
        log_weights = density(points)
        if np.count_nonzero(log_weights > log_weights.max() - 8) > LAMB_NODES // 3:
            break
    if order:
        points, proposal = _around(
            density, points, np.arange(1, order + 1), AR_NODES * (1 if log_lamb is None else 16)
        )
        log_weights = density(points) - proposal
    return points, log_weights


def _around(density: Surface, modes: Array, free: Array, count: int) -> tuple[Array, Array]:
    """Points from a heavy-tailed distribution fitted to each mode, and their log density."""
    order = len(free)
    curvature, axes = np.linalg.eigh(-derivatives(density, modes, free)[2])
    spread = 1.2 / np.sqrt(np.maximum(curvature, 1.0))
    uniform = stats.qmc.Halton(order, scramble=False).random(len(modes) * count + 1)[1:]
    draws = special.logit(uniform).reshape(len(modes), count, order) / 1.6
    draws = np.take_along_axis(draws, np.argsort(draws[:, :, :1], axis=1), axis=1)  # Order aids the thinning.
    points = np.repeat(modes[:, None], count, axis=1)
    points[:, :, free] += np.einsum("bij,bnj->bni", axes, draws * spread[:, None])
    proposal = -2 * np.log(np.cosh(0.8 * draws)).sum(axis=2) - np.log(spread).sum(axis=1)[:, None]
    inside = np.abs(points[:, :, 1:]).max(axis=2, initial=0) < AR_BOUND + 2
    return points[inside], proposal[inside]


def integrated_band(fit: Fit, alpha: float, signal: Name) -> Array:
    """Quantiles of the mixture of the signal's distributions at nodes of the parameters' posterior."""
    estimate, dof, estimated = fit.estimate, fit.restricted_dof, fit.request.method is not None
    criterion = criterion_of(fit, MAP if fit.request.prior else REML)
    if estimate.held:
        raise ValueError("Integrated bands need parameters from these data. Update with refit=True.")
    if not criterion.scale:
        return fit.plug_in_band(alpha, signal)
    with criterion.showing_progress("Posterior"):
        nodes = posterior_nodes(criterion, fit.point, estimated)
    # With σ² integrated out each part is Student's t. A normal with the same quantile stands in for it.
    levels = np.array([alpha / 2, 1 - alpha / 2])
    widen = special.stdtrit(dof, levels[1]) / special.ndtri(levels[1])
    means, errors = np.empty((2, len(nodes.weights), fit.nobs))
    for node, (lamb, pacf) in enumerate(zip(nodes.lambs, nodes.pacfs)):
        penalty = fit.system.penalty
        if estimated:  # A ramp keeps its shape.
            penalty = lamb * (penalty / estimate.lamb if 0 < estimate.lamb < np.inf else 1.0)
        solution = without_assumptions = solve(fit.system.at(penalty, pacf), compact=True)
        if fit.assumptions:
            solution = solve(fit.judged(without_assumptions.system, lamb=lamb if estimated else None))
        means[node] = solution.mean(signal)[: fit.nobs]
        errors[node] = widen * np.sqrt(without_assumptions.rss / dof * solution.variance(signal)[: fit.nobs])
    errors = np.maximum(errors, 1e-15 * criterion.scale)
    return np.column_stack([_mixture_quantile(means, errors, nodes.weights, level) for level in levels])


def _mixture_quantile(means: Array, errors: Array, weights: Array, level: float) -> Array:
    """Bisection between the parts' own quantiles, for every period at once."""
    own = means + special.ndtri(level) * errors
    low, high = own.min(axis=0), own.max(axis=0)
    for _ in range(36):
        middle = (low + high) / 2
        below = weights @ special.ndtr((middle - means) / errors) < level
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return (low + high) / 2
