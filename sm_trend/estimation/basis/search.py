"""Carry out a `Request` on a basis: find λ, the AR terms and the ramp."""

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
from ...engine.spectral.ramp import Ramp, best_ramp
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

# For each target, the function from a bare filter and a cut-off period to λ.
LAMB_FOR_CUTOFF: dict[Target, Callable[[System, float], float]] = {
    Target.HALF_GAIN: half_gain_lamb,
    Target.IDEAL_GAIN: ideal_lamb,
    Target.ASYMPTOTIC: asymptotic_lamb,
}

# The search for a cut-off under an AR cycle.
SCAN_STEP = 1.5  # In log λ. It is coarse, since each point needs its own AR terms.
SCAN_TOLERANCE = 1e-6  # Of the scan's climbs, which only have to bracket a root.
ROOT_TOLERANCE = 1e-9  # In log λ, which makes it the relative error of λ.
PERIOD_TOLERANCE = 1e-4  # A cut-off with a larger relative error is another crossing of the gain.
NEAREST_MISSES = 4  # Where there is no root, the AR terms of so many of the scan's best points are tried.
NO_FIXED_POINT = (
    "No λ gives cutoff={:g} together with its own best AR terms, which jump there from one maximum to "
    'another. The cut-off is met, with the AR terms of one side. For steadier terms use method="map".'
)


def estimate_parameters(system: System, request: Request) -> Estimate:
    """Return the estimate that a request asks for. `system` has a unit penalty and zeros for its AR terms."""
    rule = request.rule
    if request.method or len(system.pacf):
        searched = system if request.per_knot is None else system.at(request.per_knot)
        criterion = Criterion(searched, request.method or request.ar_method, request.prior)
        with criterion.showing_progress("Fit"):
            estimate = _search(system, criterion, request)
    elif isinstance(rule, Cutoff):
        lamb = LAMB_FOR_CUTOFF[rule.target](bare_filter(system, 1.0), rule.period)
        estimate = Estimate(lamb * system.mean_weight)
    elif isinstance(rule, Given):
        estimate = Estimate(rule.lamb)
    if estimate.problem:
        warn(EstimationWarning(estimate.problem))
    ramp = _search_ramp(system, estimate, request) if request.ramp is None else request.ramp
    return replace(estimate, ramp=ramp)


def _search(system: System, criterion: Criterion, request: Request) -> Estimate:
    """Estimate whatever the request leaves open of λ and the AR terms."""
    rule = request.rule
    order = len(system.pacf)
    if not criterion.scale:
        unknown = "λ is" if request.method else "the AR terms are"
        problem = f"The data lie exactly on the unpenalised part of the trend, so {unknown} not identified."
        lamb = rule.lamb if isinstance(rule, Given) else np.inf
        return Estimate(lamb, (0.0,) * order, problem=problem)
    if rule is DDR:
        return _ddr_estimate(system)
    if isinstance(rule, Cutoff):
        return _search_cutoff(criterion, rule.period)
    if isinstance(rule, Given):
        multiple = rule.lamb if rule.per_knot is None else 1.0  # The criterion has the λ of each knot.
        best = replace(search_ar_given(criterion, multiple), lamb=rule.lamb)
    elif request.prior:
        best = search_posterior(criterion)
    elif order:
        best = search_jointly(criterion)
    else:
        best = search_lamb(criterion)
    return _estimate_at(best)


def _estimate_at(best: Maximum) -> Estimate:
    """Turn the result of a search into an estimate, which says so if the search failed."""
    if best.found:
        problem = ""
    elif len(best.pacf):
        problem = "The search for the AR terms did not converge. Try a lower ar_order."
    else:
        problem = (
            f'The criterion has no interior maximum, so λ is its boundary, {best.lamb:g}. Try method="reml".'
        )
    return Estimate(best.lamb, tuple(best.pacf), problem=problem, other_maxima=best.others)


def _ddr_estimate(system: System) -> Estimate:
    """Estimate λ by the DDR formula, clipped at 0."""
    lamb = ddr(system) * system.mean_weight
    if lamb < 0:
        problem = f'The DDR estimate of λ is negative ({lamb:.3g}) and was clipped to 0. Try method="reml".'
        return Estimate(0.0, problem=problem)
    return Estimate(lamb)


def _search_ramp(system: System, estimate: Estimate, request: Request) -> Ramp:
    """Find the ramp of least loss for the filter with the estimate's λ and AR terms."""
    weight = system.mean_weight
    bare = bare_filter(system.at(1.0, np.array(estimate.pacf)), estimate.lamb / weight)
    return best_ramp(bare, request.ideal).times(weight)


def _search_cutoff(criterion: Criterion, period: float) -> Estimate:
    """Find the largest λ that has this cut-off period under the AR terms that are best at that λ.

    The gain is not monotonic in λ, since a stiff trend drives the cycle to a unit root. It also jumps where
    the best AR terms do, and may pass ½ only there. The terms of the better side are then kept.
    """
    weight = criterion.system.mean_weight
    frequency = np.array([2 * np.pi / period])
    bare = bare_filter(criterion.system, 1.0)

    def gain_above_half(log_lamb: float, pacf: Array | None = None) -> float:
        if pacf is None:
            pacf = search_ar_given(criterion, np.exp(log_lamb)).pacf
        return middle_gain(bare.at(np.exp(log_lamb) / weight, pacf), frequency)[0] - 0.5

    def has_the_cutoff(option: Maximum) -> bool:
        """The gain may be ½ at a longer period too, and that would be the cut-off."""
        cutoff = half_gain_period(bare.at(option.lamb / weight, option.pacf))
        return abs(cutoff / period - 1) < PERIOD_TOLERANCE

    def merit(option: Maximum) -> tuple[bool, float]:
        return has_the_cutoff(option), criterion(np.array([option.lamb]), option.pacf[None])[0]

    # Scan for the places at which the gain passes ½, and try them from the smoothest trend down.
    log_lambs = log_lamb_grid(criterion, SCAN_STEP)
    scan = search_ar(criterion.at_points, criterion.order, log_lambs, SCAN_TOLERANCE)
    pacfs = np.tanh(scan.points[:, 1:])
    misses = np.array([gain_above_half(log_lamb, pacf) for log_lamb, pacf in zip(log_lambs, pacfs)])
    falls = np.flatnonzero((misses[:-1] > 0) & (misses[1:] <= 0))[::-1]
    rises = np.flatnonzero((misses[:-1] <= 0) & (misses[1:] > 0))[::-1]
    for row in (*falls, *rises):
        with suppress(ValueError):  # There is no bracket if the scan's rougher climb was on the edge itself.
            root = optimize.brentq(gain_above_half, log_lambs[row], log_lambs[row + 1], xtol=ROOT_TOLERANCE)
            best = search_ar_given(criterion, float(np.exp(root)))
            if has_the_cutoff(best):
                return _estimate_at(best)

    # No λ agrees with its own AR terms. Hold those from either side of a jump, and solve for λ alone.
    nearest = np.argsort(np.abs(misses))[:NEAREST_MISSES]
    options = []
    refusal = None
    for pacf in pacfs[np.unique(np.concatenate([falls, falls + 1, nearest]))]:
        try:
            options.append(Maximum(weight * half_gain_lamb(replace(bare, pacf=pacf), period), pacf))
        except ValueError as error:
            refusal = error
    if refusal and not options:
        raise refusal
    best = max(options, key=merit)
    return Estimate(best.lamb, tuple(best.pacf), problem=NO_FIXED_POINT.format(period))
