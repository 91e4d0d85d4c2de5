"""Pointwise bands for a signal, as two columns over the model's periods."""

import numpy as np
from scipy import special

from .._arrays import Array
from ..core.layout import Name
from ..core.solvers import solve
from ..estimation.fit import Fit
from ..estimation.methods import MAP, REML
from .laplace import parameter_variance
from .posterior import posterior_nodes


def normal_quantiles(alpha: float) -> Array:
    return special.ndtri(alpha / 2) * np.array([1, -1])


def plug_in_band(fit: Fit, alpha: float, signal: Name, added_variance: Array | float = 0.0) -> Array:
    spread = np.sqrt(fit.variance(signal) + added_variance)
    return fit.mean(signal)[:, None] + np.outer(spread, normal_quantiles(alpha))


def integrated_band(fit: Fit, alpha: float, signal: Name) -> Array:
    """Quantiles of the mixture of the signal's distributions at nodes of the parameters' posterior.

    A model of components has too many parameters for that, and gets their effect to first order.
    """
    if fit.system.components:
        return plug_in_band(fit, alpha, signal, parameter_variance(fit, signal))
    estimate, dof, estimated = fit.estimate, fit.restricted_dof, fit.request.method is not None
    criterion = fit.criterion_of(MAP if fit.request.prior else REML)
    if estimate.held:
        raise ValueError("Integrated bands need parameters from these data. Update with refit=True.")
    if not criterion.scale:
        return plug_in_band(fit, alpha, signal)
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
        solution = unjudged = solve(fit.system.at(penalty, pacf), compact=True)
        if fit.assumptions:
            solution = solve(fit.judged(unjudged.system, lamb=lamb if estimated else None))
        means[node] = solution.mean(signal)[: fit.nobs]
        errors[node] = widen * np.sqrt(unjudged.rss / dof * solution.variance(signal)[: fit.nobs])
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
