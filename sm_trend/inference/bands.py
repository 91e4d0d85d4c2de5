"""Pointwise bands for the trend, as two columns over the model's periods."""

import numpy as np
from scipy import special

from .._arrays import Array
from ..core.smoother import Smoother
from ..estimation.fit import Fit
from ..estimation.methods import REML
from .posterior import posterior_nodes


def plug_in_band(fit: Fit, alpha: float) -> Array:
    error = np.sqrt(fit.sigma2 * fit.variances.periods[0, : fit.nobs])
    return fit.trend[:, None] + np.outer(error, special.ndtri([alpha / 2, 1 - alpha / 2]))


def integrated_band(fit: Fit, alpha: float) -> Array:
    """Quantiles of the mixture of the trend's distributions at nodes of the parameters' posterior."""
    estimate, dof, estimated = fit.estimate, fit.restricted_dof, fit.request.method is not None
    criterion = fit.criterion_of(REML)
    if not criterion.scale:
        return plug_in_band(fit, alpha)
    nodes = posterior_nodes(criterion, None if estimated else fit.point[0])
    # With σ² integrated out each part is Student's t. A normal with the same quantile stands in for it.
    levels = np.array([alpha / 2, 1 - alpha / 2])
    widen = special.stdtrit(dof, levels[1]) / special.ndtri(levels[1])
    means, errors = np.empty((2, len(nodes.weights), fit.nobs))
    for node, (lamb, pacf) in enumerate(zip(nodes.lambs, nodes.pacfs)):
        penalty = fit.system.penalty
        if estimated:  # A ramp keeps its shape.
            penalty = lamb * (penalty / estimate.lamb if 0 < estimate.lamb < np.inf else 1.0)
        system = fit.system.at(penalty, pacf)
        unjudged = Smoother(system, compact=True)
        smoother = (
            Smoother(fit.judged(system, lamb=lamb if estimated else None))
            if len(fit.restrictions)
            else unjudged
        )
        means[node] = smoother.estimates.trend[: fit.nobs]
        errors[node] = widen * np.sqrt(unjudged.rss / dof * smoother.variances(1).periods[0, : fit.nobs])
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
