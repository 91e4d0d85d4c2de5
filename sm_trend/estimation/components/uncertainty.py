"""The parameters' uncertainty in a model of components, from a normal fitted at the posterior mode."""

from __future__ import annotations

import numpy as np
from scipy import special

from ..._typing import Array
from ...engine.layout import Name
from ...engine.solvers import solve
from ..fit import Fit
from ..parts import param_names, reported
from .posterior import COMPLEX_STEP, rises


def laplace_cov(fit: Fit) -> Array:
    """That of `params` without the regressors' coefficients, by the delta method."""
    posterior, root = fit.posterior, fit.posterior_cov_root
    with np.errstate(invalid="ignore"):
        values = posterior.values(posterior.point[:, None] + 1j * COMPLEX_STEP * root.T)
        params = reported(fit.system, values if fit.request.method else {**values, "lamb": fit.estimate.lamb})
    slopes = np.array([params[name].imag for name in param_names(fit.system)]) / COMPLEX_STEP
    return slopes @ slopes.T


def laplace_lamb_interval(fit: Fit, alpha: float) -> tuple[float, float]:
    """It is log-normal."""
    column = [each.name for each in fit.posterior.parameters].index("lamb")
    reach = -special.ndtri(alpha / 2) * np.linalg.norm(fit.posterior_cov_root[:, column])
    if not reach < 100:  # The likelihood is flat.
        return 0.0, np.inf
    return float(fit.estimate.lamb / np.exp(reach)), float(fit.estimate.lamb * np.exp(reach))


def parameter_variance(fit: Fit, signal: Name) -> Array:
    """What they add to the variance of a signal's estimate, to first order."""
    posterior, root = fit.posterior, fit.posterior_cov_root
    if np.isnan(root).any():
        raise ValueError('The search found no maximum, so there is no integrated band. Use "plug-in".')

    def mean(point: Array) -> Array:
        system = posterior.at(np.clip(point, *posterior.bounds))
        return solve(fit.judged(system, lamb=system.common_penalty)).mean(signal)[: fit.nobs]

    return np.square(rises(mean, posterior.point, root, "Band")).sum(axis=0) / 4
