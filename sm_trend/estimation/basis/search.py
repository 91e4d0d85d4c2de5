"""Carry out a `Request`: find λ, the AR terms and the ramp.

The λ that gives a cut-off period under an AR cycle, whose terms are estimated at that λ.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import optimize

from ..._typing import Array
from ..._warnings import EstimationWarning, warn
from ...engine.spectral.cutoff import (
    asymptotic_lamb,
    bare_filter,
    half_gain_lamb,
    half_gain_period,
    ideal_lamb,
)
from ...engine.spectral.ramp import best_ramp
from ...engine.spectral.response import middle_gain
from ...engine.system import System
from ..request import DDR, Cutoff, Estimate, Given, Request, Target
from .criteria import Criterion, ddr
from .maxima import (
    Maximum,
    log_lamb_grid,
    search_ar,
    search_ar_given,
    search_jointly,
    search_lamb,
    search_posterior,
)

NO_FIXED_POINT = (
    "No λ gives cutoff={:g} together with its own best AR terms, which jump there from one maximum to "
    'another. The cut-off is met, with the AR terms of one side. For steadier terms use method="map".'
)
SOLVERS: dict[Target, Callable[[System, float], float]] = {
    Target.HALF_GAIN: half_gain_lamb,
    Target.IDEAL_GAIN: ideal_lamb,
    Target.ASYMPTOTIC: asymptotic_lamb,
}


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


def search_cutoff(criterion: Criterion, period: float) -> tuple[Maximum, bool]:
    """The smoothest such λ, and whether the AR terms are the best for it.

    The gain is not monotonic in λ, since a stiff trend drives the cycle to a unit root. It also jumps where
    the best AR terms do, and may pass ½ only there. The terms of the better side are then kept.
    """
    weight, omega = criterion.system.mean_weight, np.array([2 * np.pi / period])
    bare = bare_filter(criterion.system, 1.0)

    def excess(log_lamb: float, pacf: Array | None = None) -> float:
        pacf = search_ar_given(criterion, np.exp(log_lamb)).pacf if pacf is None else pacf
        return middle_gain(bare.at(np.exp(log_lamb) / weight, pacf), omega)[0] - 0.5

    def meets(option: Maximum) -> bool:
        """The gain may be ½ at a longer period too, and that would be the cut-off."""
        return abs(half_gain_period(bare.at(option.lamb / weight, option.pacf)) / period - 1) < 1e-4

    logs = log_lamb_grid(criterion, 1.5)
    pacfs = np.tanh(search_ar(criterion.at_points, criterion.order, logs, 1e-6).points[:, 1:])
    misses = np.array([excess(*point) for point in zip(logs, pacfs)])
    falls = np.flatnonzero((misses[:-1] > 0) & (misses[1:] <= 0))[::-1]
    rises = np.flatnonzero((misses[:-1] <= 0) & (misses[1:] > 0))[::-1]
    for row in (*falls, *rises):
        with suppress(ValueError):  # The scan's rougher climb was on the edge itself.
            root = optimize.brentq(excess, logs[row], logs[row + 1], xtol=1e-9)
            if meets(best := search_ar_given(criterion, float(np.exp(root)))):
                return best, True

    options, refusal = [], None
    for row in np.unique(np.concatenate([falls, falls + 1, np.argsort(np.abs(misses))[:4]])):
        try:
            options.append(
                Maximum(weight * half_gain_lamb(replace(bare, pacf=pacfs[row]), period), pacfs[row])
            )
        except ValueError as error:
            refusal = error
    if refusal and not options:
        raise refusal
    heights = [(meets(each), criterion(np.array([each.lamb]), each.pacf[None])[0]) for each in options]
    return options[heights.index(max(heights))], False
