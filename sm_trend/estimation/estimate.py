"""Carry out a request for smoothness: from `fit`'s arguments to λ, the AR terms and the ramp."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from .._arrays import Array
from .._warnings import EstimationWarning, warn
from ..core.realtime import ramp_penalty
from ..core.system import System
from ..spectral.cutoff import bare_filter, half_gain_lamb, ideal_lamb
from ..spectral.ramp import Ramp, best_ramp
from .criteria import SCHLICHT, Criterion, ddr
from .search import Maximum, search_ar_given, search_jointly, search_lamb

ESTIMATORS = ("moments", "schlicht-ml", "ml", "reml", "gcv", "ddr")


@dataclass(frozen=True, eq=False)
class Estimate:
    """Everything about a fit that the model does not already say.

    `source` is one of `ESTIMATORS`, or "fixed", "frequency", "default", "half-gain" or "ideal-gain".
    `ar_method` is the likelihood for the AR terms. `per_knot` is a λ vector that the user gave.
    """

    source: str
    lamb: float = np.nan
    cutoff: float | None = None
    per_knot: Array | None = None
    ar_method: str = "reml"
    pacf: tuple[float, ...] = ()
    ramp: Ramp = field(default_factory=Ramp)
    ramp_searched: bool = False
    problem: str = ""  # Why the estimate is not to be trusted.
    rivals: int = 0

    @property
    def estimated(self) -> bool:
        return self.source in ESTIMATORS

    @property
    def likelihood(self) -> str:
        """The criterion whose curvature and profile describe the uncertainty of this estimate."""
        if self.source in SCHLICHT and not self.problem:
            return self.source
        return "ml" if self.source == "ml" or (self.pacf and self.ar_method == "ml") else "reml"

    @property
    def ideal(self) -> float | None:
        """The cut-off period of the ideal gain, if the fit aims at one."""
        return self.cutoff if self.source == "ideal-gain" else None

    def apply(self, system: System) -> System:
        penalty = self.per_knot
        if penalty is None:
            penalty = ramp_penalty(system.basis.n_penalties, self.lamb, self.ramp.length, self.ramp.slope)
        return replace(system, penalty=penalty, pacf=np.array(self.pacf))


def complete(system: System, request: Estimate) -> Estimate:
    """Fill in what `request` leaves open. `system` has a unit penalty and zeros for its AR terms."""
    if request.estimated or len(system.pacf):
        estimate = _estimate(system, request)
    elif request.cutoff:
        solve = ideal_lamb if request.ideal else half_gain_lamb
        estimate = replace(request, lamb=solve(bare_filter(system, 1.0), request.cutoff) * system.mean_weight)
    else:
        estimate = request
    if estimate.problem:
        warn(EstimationWarning(estimate.problem))
    if request.ramp_searched:
        bare = bare_filter(system.at(1.0, np.array(estimate.pacf)), estimate.lamb / system.mean_weight)
        estimate = replace(estimate, ramp=best_ramp(bare, estimate.ideal).times(system.mean_weight))
    return estimate


def _estimate(system: System, request: Estimate) -> Estimate:
    order = len(system.pacf)
    if request.per_knot is not None:
        system = system.at(request.per_knot)
    criterion = Criterion(system, request.source if request.estimated else request.ar_method)
    if not criterion.scale:
        unknown = "λ is" if request.estimated else "the AR terms are"
        problem = f"The data lie exactly on the unpenalised part of the trend, so {unknown} not identified."
        return replace(
            request,
            lamb=np.inf if np.isnan(request.lamb) else request.lamb,
            pacf=(0.0,) * order,
            problem=problem,
        )
    if request.source == "ddr":
        lamb = ddr(system) * system.mean_weight
        problem = f'The DDR estimate of λ is negative ({lamb:.3g}) and was clipped to 0. Try method="reml".'
        return replace(request, lamb=max(lamb, 0.0), problem=problem if lamb < 0 else "")
    if request.estimated:
        best = search_jointly(criterion) if order else search_lamb(criterion)
    elif request.cutoff:
        best = search_ar_given(criterion, _half_gain_with_ar(criterion, request.cutoff))
    else:
        best = search_ar_given(criterion, request.lamb if request.per_knot is None else 1.0)
        best = replace(best, lamb=request.lamb)
    return replace(
        request, lamb=best.lamb, pacf=tuple(best.pacf), problem=_problem(best, order), rivals=best.rivals
    )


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
