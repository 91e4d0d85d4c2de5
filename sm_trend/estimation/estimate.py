"""Carry out a `Request`: find λ, the AR terms and the ramp."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from .._arrays import Array
from .._warnings import EstimationWarning, warn
from ..core.layout import Values
from ..core.system import System
from ..spectral.asymptotic import asymptotic_lamb
from ..spectral.cutoff import bare_filter, half_gain_lamb, ideal_lamb
from ..spectral.ramp import Ramp, best_ramp
from .criteria import Criterion, ddr
from .cutoff import search_cutoff
from .lamb_search import search_lamb
from .methods import DDR
from .request import Cutoff, Given, Request, Target
from .search import Maximum, search_ar_given, search_jointly, search_posterior

NO_FIXED_POINT = (
    "No λ gives cutoff={:g} together with its own best AR terms, which jump there from one maximum to "
    'another. The cut-off is met, with the AR terms of one side. For steadier terms use method="map".'
)
SOLVERS: dict[Target, Callable[[System, float], float]] = {
    Target.HALF_GAIN: half_gain_lamb,
    Target.IDEAL_GAIN: ideal_lamb,
    Target.ASYMPTOTIC: asymptotic_lamb,
}


@dataclass(frozen=True, eq=False)
class Held:
    """What a fit would estimate from its own data, but takes from an earlier fit."""

    sigma2: float
    exog_coef: Array  # Without the seasonal terms.
    params_cov: Array
    posterior_cov_root: Array | None = None  # For a model of components.


@dataclass(frozen=True, eq=False)
class Estimate:
    """What a fit found."""

    lamb: float
    pacf: tuple[float, ...] = ()
    ramp: Ramp = field(default_factory=Ramp)
    problem: str = ""  # Why the search is not to be trusted.
    other_maxima: int = 0
    held: Held | None = None
    parameters: Values = field(default_factory=dict)  # Of the components.
    warnings: tuple[str, ...] = ()  # About series that the model can hardly use.


def estimate_parameters(system: System, request: Request) -> Estimate:
    """`system` has a unit penalty, and zeros for its AR terms."""
    rule = request.rule
    if request.method or len(system.pacf):
        searched = system if request.per_knot is None else system.at(request.per_knot)
        criterion = Criterion(searched, request.method or request.ar_method, request.prior)
        with criterion.showing_progress("Fit"):
            estimate = _search(system, criterion, request)
    elif isinstance(rule, Cutoff):
        estimate = Estimate(SOLVERS[rule.target](bare_filter(system, 1.0), rule.period) * system.mean_weight)
    elif isinstance(rule, Given):
        estimate = Estimate(rule.lamb)
    if estimate.problem:
        warn(EstimationWarning(estimate.problem))
    if request.ramp is not None:
        return replace(estimate, ramp=request.ramp)
    bare = bare_filter(system.at(1.0, np.array(estimate.pacf)), estimate.lamb / system.mean_weight)
    return replace(estimate, ramp=best_ramp(bare, request.ideal).times(system.mean_weight))


def _search(system: System, criterion: Criterion, request: Request) -> Estimate:
    rule, order = request.rule, len(system.pacf)
    if not criterion.scale:
        unknown = "λ is" if request.method else "the AR terms are"
        problem = f"The data lie exactly on the unpenalised part of the trend, so {unknown} not identified."
        return Estimate(rule.lamb if isinstance(rule, Given) else np.inf, (0.0,) * order, problem=problem)
    if rule is DDR:
        lamb = ddr(system) * system.mean_weight
        problem = f'The DDR estimate of λ is negative ({lamb:.3g}) and was clipped to 0. Try method="reml".'
        return Estimate(max(lamb, 0.0), problem=problem if lamb < 0 else "")
    if isinstance(rule, Cutoff):
        best, is_joint = search_cutoff(criterion, rule.period)
        if not is_joint:
            return Estimate(best.lamb, tuple(best.pacf), problem=NO_FIXED_POINT.format(rule.period))
    elif isinstance(rule, Given):
        best = search_ar_given(criterion, rule.lamb if rule.per_knot is None else 1.0)
        best = replace(best, lamb=rule.lamb)
    elif request.prior:
        best = search_posterior(criterion)
    else:
        best = search_jointly(criterion) if order else search_lamb(criterion)
    return Estimate(best.lamb, tuple(best.pacf), problem=_problem(best, order), other_maxima=best.others)


def _problem(best: Maximum, order: int) -> str:
    if best.found:
        return ""
    if order:
        return "The search for the AR terms did not converge. Try a lower ar_order."
    return f'The criterion has no interior maximum, so λ is its boundary, {best.lamb:g}. Try method="reml".'
