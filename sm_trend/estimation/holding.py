"""A fit to other data, at the parameters of an earlier one."""

from __future__ import annotations

from dataclasses import replace

from .basis.search import Held
from .basis.uncertainty import params_cov
from .components.shock_scales import with_scales
from .fit import Fit
from .parts.shocks import shocks_of
from .specification import Specification


def held_fit(spec: Specification, old: Fit, follows: bool, with_errors: bool = True) -> Fit:
    """`follows` says that the old knots are the first of the new. Large shocks move with the data."""
    count, coef = spec.system.basis.n_penalties, old.solution.coef[: old.n_regressors]
    if 2 * old.estimate.ramp.length > count:
        raise ValueError("The new sample is too short for the fit's two ramps. Pass refit=True.")
    held = Held(old.sigma2, coef, params_cov(old) if with_errors else coef[:0])
    if with_errors and old.system.components:
        held = replace(held, posterior_cov_root=old.posterior_cov_root)
    request, estimate = old.request.for_knots(count, follows), replace(old.estimate, held=held, warnings=())
    request = replace(request, legacy_dof=False)
    if spec.robust:
        calm = {**estimate.parameters, **{each.scales: [] for each in shocks_of(spec.system)}}
        system = Fit(spec.system, spec.assumptions, request, replace(estimate, parameters=calm)).unheld.system
        estimate = replace(estimate, parameters=with_scales(system).parameters)
    return Fit(spec.system, spec.assumptions, request, estimate)
