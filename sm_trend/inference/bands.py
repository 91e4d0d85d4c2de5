"""Pointwise bands, as two columns over the model's periods.

They are for the trend, or `with_regressors` for the trend plus their effect, whose error is the cycle's.
"""

import numpy as np
from scipy import special

from .._arrays import Array
from ..core.smoother import Smoother
from ..estimation.fit import Fit
from ..estimation.methods import MAP, REML
from .posterior import posterior_nodes


def plug_in_band(fit: Fit, alpha: float, with_regressors: bool = False) -> Array:
    variance = fit.fitted_variance if with_regressors else fit.variances.periods[0, : fit.nobs]
    reach = np.outer(np.sqrt(fit.sigma2 * variance), special.ndtri([alpha / 2, 1 - alpha / 2]))
    return _mean(fit.smoother, fit.nobs, with_regressors)[:, None] + reach


def integrated_band(fit: Fit, alpha: float, with_regressors: bool = False) -> Array:
    """Quantiles of the mixture of the trend's distributions at nodes of the parameters' posterior."""
    estimate, dof, estimated = fit.estimate, fit.restricted_dof, fit.request.method is not None
    criterion = fit.criterion_of(MAP if fit.request.prior else REML)
    if estimate.held:
        raise ValueError("Integrated bands need parameters from these data. Update with refit=True.")
    if not criterion.scale:
        return plug_in_band(fit, alpha, with_regressors)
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
        system = fit.system.at(penalty, pacf)
        unjudged = Smoother(system, compact=True)
        smoother = (
            Smoother(fit.judged(system, lamb=lamb if estimated else None))
            if len(fit.restrictions)
            else unjudged
        )
        means[node], row = _mean(smoother, fit.nobs, with_regressors), 2 if with_regressors else 0
        errors[node] = widen * np.sqrt(
            unjudged.rss / dof * smoother.variances(row + 1).periods[row, : fit.nobs]
        )
    errors = np.maximum(errors, 1e-15 * criterion.scale)
    return np.column_stack([_mixture_quantile(means, errors, nodes.weights, level) for level in levels])


def _mean(smoother: Smoother, nobs: int, with_regressors: bool) -> Array:
    estimates = smoother.estimates
    return (estimates.trend + (smoother.system.exog @ estimates.exog_coef if with_regressors else 0.0))[:nobs]


def _mixture_quantile(means: Array, errors: Array, weights: Array, level: float) -> Array:
    """Bisection between the parts' own quantiles, for every period at once."""
    own = means + special.ndtri(level) * errors
    low, high = own.min(axis=0), own.max(axis=0)
    for _ in range(36):
        middle = (low + high) / 2
        below = weights @ special.ndtr((middle - means) / errors) < level
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return (low + high) / 2
