"""Carry out a `Request`: find λ, the AR terms and the ramp."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from .._warnings import EstimationWarning, warn
from ..core.system import System
from ..spectral.cutoff import bare_filter, half_gain_lamb, ideal_lamb
from ..spectral.ramp import Ramp, best_ramp
from .criteria import Criterion, ddr
from .methods import DDR
from .request import Cutoff, Given, Request, Target
from .search import Maximum, search_ar_given, search_jointly, search_lamb


@dataclass(frozen=True, eq=False)
class Estimate:
    """What a fit found."""

    lamb: float
    pacf: tuple[float, ...] = ()
    ramp: Ramp = field(default_factory=Ramp)
    problem: str = ""  # Why the search is not to be trusted.
    other_maxima: int = 0


def estimate_parameters(system: System, request: Request) -> Estimate:
    """`system` has a unit penalty, and zeros for its AR terms."""
    rule = request.rule
    if request.method or len(system.pacf):
        estimate = _search(system, request)
    elif isinstance(rule, Cutoff):
        solve = ideal_lamb if rule.target is Target.IDEAL_GAIN else half_gain_lamb
        estimate = Estimate(solve(bare_filter(system, 1.0), rule.period) * system.mean_weight)
    elif isinstance(rule, Given):
        estimate = Estimate(rule.lamb)
    if estimate.problem:
        warn(EstimationWarning(estimate.problem))
    if request.ramp is not None:
        return replace(estimate, ramp=request.ramp)
    bare = bare_filter(system.at(1.0, np.array(estimate.pacf)), estimate.lamb / system.mean_weight)
    return replace(estimate, ramp=best_ramp(bare, request.ideal).times(system.mean_weight))


def _search(system: System, request: Request) -> Estimate:
    rule, order = request.rule, len(system.pacf)
    if request.per_knot is not None:
        system = system.at(request.per_knot)
    criterion = Criterion(system, request.method or request.ar_method)
    if not criterion.scale:
        unknown = "λ is" if request.method else "the AR terms are"
        problem = f"The data lie exactly on the unpenalised part of the trend, so {unknown} not identified."
        return Estimate(rule.lamb if isinstance(rule, Given) else np.inf, (0.0,) * order, problem=problem)
    if rule is DDR:
        lamb = ddr(system) * system.mean_weight
        problem = f'The DDR estimate of λ is negative ({lamb:.3g}) and was clipped to 0. Try method="reml".'
        return Estimate(max(lamb, 0.0), problem=problem if lamb < 0 else "")
    if isinstance(rule, Cutoff):
        best = search_ar_given(criterion, _half_gain_with_ar(criterion, rule.period))
    elif isinstance(rule, Given):
        best = search_ar_given(criterion, rule.lamb if rule.per_knot is None else 1.0)
        best = replace(best, lamb=rule.lamb)
    else:
        best = search_jointly(criterion) if order else search_lamb(criterion)
    return Estimate(best.lamb, tuple(best.pacf), problem=_problem(best, order), other_maxima=best.others)


def _half_gain_with_ar(criterion: Criterion, period: float) -> float:
    weight = criterion.system.mean_weight
    bare = bare_filter(criterion.system, 1.0)
    return weight * half_gain_lamb(bare, period, lambda lamb: search_ar_given(criterion, lamb * weight).pacf)


def _problem(best: Maximum, order: int) -> str:
    if best.found:
        return ""
    if order:
        return "The search for the AR terms did not converge. Try a lower ar_order."
    return f'The criterion has no interior maximum, so λ is its boundary, {best.lamb:g}. Try method="reml".'
