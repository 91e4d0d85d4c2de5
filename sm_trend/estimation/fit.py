"""The numbers behind a result, as arrays over the model's periods, each computed when first needed."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from .._typing import Array
from ..engine.basis.likelihood import Likelihood
from ..engine.basis.smoother import Filtered, Smoother, filter_with_moving_ramp, log_weights, ramp_penalty
from ..engine.basis.solution import BasisSolution
from ..engine.layout import Name, Values
from ..engine.solution import Solution
from ..engine.solvers import solve
from ..engine.spectral.cutoff import bare_filter
from ..engine.system import EXACT_WEIGHT, NOTHING, RESTRICTED, SMALLEST_PENALTY, System
from .assumptions import Assumptions
from .basis.criteria import Criterion, detrended, rounding_error
from .basis.search import Estimate
from .components.posterior import Posterior
from .components.shock_scales import with_scales
from .parts import assemble
from .parts.observations import Forecasts
from .parts.shocks import shocks_of
from .request import MAP, ML, REML, SCHLICHT_ML, Method, Request


class Fit:
    """The parameters and the likelihood come from `without_assumptions`. The `solution` has the assumptions too."""

    def __init__(self, model: System, assumptions: Assumptions, request: Request, estimate: Estimate) -> None:
        self.model, self.assumptions, self.request, self.estimate = model, assumptions, request, estimate
        self.nobs, self.penalty = model.nobs, _penalty(model.basis.n_penalties, request, estimate)
        held, pacf = estimate.held.exog_coef if estimate.held else NOTHING, np.array(estimate.pacf)
        self.without_assumptions = _determined(
            replace(model, penalty=self.penalty, pacf=pacf, parameters=estimate.parameters, held=held)
        )
        self.system = self.without_assumptions.system

    @cached_property
    def sigma2(self) -> float:
        """The unit of the solutions' variances. It is 0 if the data are a polynomial but for rounding."""
        if self.estimate.held:
            return self.estimate.held.sigma2
        if self.system.components:
            return float(self.estimate.parameters["sigma2.cycle"])
        return (
            self.without_assumptions.rss / self._divisor()
            if _has_cycle(self.without_assumptions) or detrended(self.system)[1]
            else 0.0
        )

    @cached_property
    def restrictions(self) -> Array:
        return self.assumptions.restrictions(self.sigma2)

    @cached_property
    def solution(self) -> Solution:
        return solve(self.judged(self.system)) if self.assumptions else self.without_assumptions

    @cached_property
    def without_forecasts(self) -> Fit:
        if not self.assumptions.forecasts:
            return self
        return Fit(self.model, replace(self.assumptions, forecasts=None), self.request, self.estimate)

    def judged(self, system: System, nobs: int = 0, lamb: float | None = None) -> System:
        """Add the assumptions to a system, and extend it to their last date, or to `nobs` periods."""
        lamb, forecasts = self.estimate.lamb if lamb is None else lamb, self.assumptions.forecasts
        # No data would bear on future knots that had no penalty, so an unpenalised spline gets none.
        future_lamb = np.inf if lamb == 0 and not system.interpolates else lamb
        stop = max(
            int(self.restrictions[:, 0].max(initial=-1)) + 1, forecasts.span(system).stop if forecasts else 0
        )
        system = replace(system.extended(max(nobs, stop), future_lamb), restrictions=self.restrictions)
        if not system.components and (forecasts or (self.restrictions[:, 1] > 1).any()):
            system = replace(system, components=assemble(system.basis.degree + 1, len(system.pacf)))
        if not forecasts:
            return system
        return self._with_forecasts(system, forecasts).having(self._later_scales)

    def _with_forecasts(self, system: System, forecasts: Forecasts) -> System:
        held = self.without_forecasts.solution.coef[: self.n_regressors]  # They are parameters too.
        return replace(system, components=(*system.components, forecasts), held=held)

    @cached_property
    def _later_scales(self) -> Values:
        """A forecast of a crash is a large shock too. Those of the sample stay as they are."""
        forecasts, components = self.assumptions.forecasts, shocks_of(self.system)
        if not forecasts or not components:
            return {}
        system = self.system.extended(forecasts.span(self.system).stop, self.estimate.lamb)
        found = with_scales(self._with_forecasts(system, forecasts), keeps_known=True)
        return {each.scales: found.parameters[each.scales] for each in components}

    def mean(self, signal: Name) -> Array:
        return self.solution.mean(signal)[: self.nobs]

    def variance(self, signal: Name) -> Array:
        """In the units of the data."""
        variance = self.sigma2 * self.solution.variance(signal)
        periods, kinds = self.restrictions[self.restrictions[:, 3] == EXACT_WEIGHT, :2].astype(int).T
        for period, kind in zip(periods, kinds):
            if signal == RESTRICTED[kind] or (
                signal == "fitted" and not kind and not self.system.exog.shape[1]
            ):
                variance[period] = 0.0
        return variance[: self.nobs]

    @cached_property
    def trend(self) -> Array:
        return self.mean("trend")

    @cached_property
    def seasonal(self) -> Array:
        k = self.n_regressors
        fixed = self.system.exog[:, k:] @ self.solution.coef[k:]
        return fixed + self.mean("seasonal drift") if self.system.components else fixed

    @cached_property
    def cycle(self) -> Array:
        """It is 0 in the periods without weight."""
        return np.where(self.system.weights > 0, self.system.values - self.mean("fitted"), 0.0)

    @cached_property
    def has_cycle(self) -> bool:
        return _has_cycle(self.solution)

    @cached_property
    def n_regressors(self) -> int:
        """Without the seasonal terms."""
        return self.system.exog.shape[1] - self.system.seasons(0).shape[1]

    @cached_property
    def bare(self) -> System:
        """The filter with the mid-sample λ, on a complete sample whose weights all equal the mean one."""
        return bare_filter(self.system, self.estimate.lamb / self.system.mean_weight)

    @property
    def likelihood(self) -> Method:
        """The method whose criterion, by its curvature and profile, describes the estimate's uncertainty."""
        method = self.request.method
        if method and method.is_likelihood and not (method.schlicht and self.estimate.problem):
            return method
        return self.request.ar_method

    def criterion_of(self, method: Method) -> Criterion:
        """In it, λ is a multiple of the caller's vector where there is one."""
        per_knot = self.request.per_knot
        prior = self.request.prior if method is MAP else None
        return Criterion(self.system.less_held().at(1.0 if per_knot is None else per_knot), method, prior)

    @cached_property
    def criterion(self) -> Criterion:
        return self.criterion_of(self.likelihood)

    @property
    def point(self) -> Array:
        """The estimate as a criterion takes it: log λ, and artanh of each partial autocorrelation."""
        lamb = self.estimate.lamb if self.request.per_knot is None else 1.0
        return np.append(np.log(lamb) if lamb else -np.inf, np.arctanh(self.estimate.pacf))

    @cached_property
    def posterior(self) -> Posterior:
        return Posterior(self.system, self.request)

    @cached_property
    def posterior_cov_root(self) -> Array:
        held = self.estimate.held
        return (
            self.posterior.cov_root()
            if not held or held.posterior_cov_root is None
            else held.posterior_cov_root
        )

    @property
    def sigma2_u(self) -> float:
        return 0.0 if self.system.interpolates else self.sigma2

    @property
    def sigma2_v(self) -> float:
        if self.estimate.lamb == 0:
            stand_in = SMALLEST_PENALTY * self.system.weight_unit
            return self.sigma2 / stand_in if self.system.interpolates else np.inf
        return self.sigma2 / self.estimate.lamb

    @property
    def is_full_likelihood(self) -> bool:
        return self.request.rule is SCHLICHT_ML or self.likelihood is ML

    @cached_property
    def unheld(self) -> Solution:
        """With the regressors' coefficients free, if the data determine them."""
        if len(self.system.held):
            solution = solve(replace(self.system, held=NOTHING))
            if np.isfinite(solution.logdet):
                return solution
        return self.without_assumptions

    @property
    def restricted_dof(self) -> int:
        return self.unheld.counts[0] - self.unheld.counts[1]

    @cached_property
    def llf(self) -> float:
        system, logdet = self.system.less_held(), self.unheld.logdet
        if self.request.rule is SCHLICHT_ML:
            # His (50) makes the random part orthogonal to X, which leaves X′V⁻¹X = X′WX.
            logdet -= Smoother(self.unheld.system.less_held().at(np.inf)).logdet + log_weights(system)
        elif self.is_full_likelihood:
            logdet = Likelihood(system, full=True)(np.ones(1), system.pacf[None]).logdet[0]
        return self._gaussian(system.n_observed if self.is_full_likelihood else self.restricted_dof, logdet)

    @cached_property
    def comparable_llf(self) -> float:
        """The likelihood of the information criteria, which is maximised over the regressors and breaks.

        The restricted likelihood integrates them out, and so depends on their units.
        """
        count, n_terms, n_starts = self.without_assumptions.counts
        if self.is_full_likelihood or n_terms + len(self.system.held) == n_starts or self.request.legacy_dof:
            return self.llf
        return self._gaussian(count - n_starts, self.without_assumptions.logdet_of_starts)

    def llf_from(self, origin: int) -> float:
        """The density of the data from this period on, given the earlier data and all of the parameters."""
        earlier = Fit(self.system.until(origin), Assumptions(), self.request, self.estimate)
        if not len(self.system.held) or self.request.legacy_dof:
            return self.llf - earlier.llf
        new, old = self.without_assumptions, earlier.without_assumptions
        count = (new.counts[0] - new.counts[1]) - (old.counts[0] - old.counts[1])
        return gaussian_llf(count, self.sigma2, new.logdet - old.logdet, new.rss - old.rss)

    @cached_property
    def innovations(self) -> Array:
        """Standardised one-step prediction errors, which are white noise under the model; NaN where none."""
        return self.without_assumptions.filtered().innovations / (np.sqrt(self.sigma2) or np.nan)

    @cached_property
    def surprises(self) -> Array:
        """The same for each series given the earlier periods alone, as (period, series)."""
        return self.without_assumptions.surprises() / (np.sqrt(self.sigma2) or np.nan)

    def one_sided(self) -> Filtered:
        system, ramp = self.without_forecasts.judged(self.system), self.estimate.ramp
        if not ramp.length:
            return solve(system).filtered()
        system = replace(self.system, restrictions=self.restrictions)
        filtered = filter_with_moving_ramp(system.less_held(), self.estimate.lamb, ramp.length, ramp.slope)
        return BasisSolution(self.system).with_held(filtered)

    def _gaussian(self, dof: int, logdet: float) -> float:
        """Judgement moves the best coefficients, so held ones count by their distance from those."""
        rss, held, free = self.without_assumptions.rss, self.system.held, self.unheld
        if len(self.restrictions) and free is not self.without_assumptions:
            judged, k = solve(self.without_forecasts.judged(free.system)), len(held)
            miss = held - judged.coef[:k]
            rss = free.rss + miss @ np.linalg.solve(judged.coef_cov[:k, :k], miss)
        return gaussian_llf(dof, self.sigma2, logdet, rss)

    def _divisor(self) -> int:
        """Schlicht's is the count of observations. With regressors or breaks, λ = ∞ is least squares."""
        request, system = self.request, self.system
        if request.rule in (ML, SCHLICHT_ML) or request.ar_method is ML:
            return system.n_observed
        n_free = system.n_fixed if request.per_knot is None else system.n_diffuse  # A λ of 0 is a break.
        has_terms = n_free > system.basis.degree + 1 and not request.legacy_dof
        is_restricted = request.rule in (REML, MAP) or self.estimate.pacf or has_terms
        return system.n_observed - (system.n_diffuse if is_restricted else 0)


def gaussian_llf(dof: int, sigma2: float, logdet: float, rss: float) -> float:
    return float(-0.5 * (dof * np.log(2 * np.pi * sigma2) + logdet + rss / sigma2)) if sigma2 else np.inf


def _has_cycle(solution: Solution) -> bool:
    """Whether it is more than rounding error. The first periods usually settle that."""
    system, fitted, error = solution.system, solution.mean("fitted"), rounding_error(solution.system)
    return any(
        (np.abs(system.values[rows] - fitted[rows]) > error)[system.weights[rows] > 0].any()
        for rows in (slice(16), slice(None))
    )


def _penalty(count: int, request: Request, estimate: Estimate) -> Array:
    if request.per_knot is not None:
        return request.per_knot
    if estimate.ramp.length:
        return ramp_penalty(count, estimate.lamb, estimate.ramp.length, estimate.ramp.slope)
    return np.broadcast_to(float(estimate.lamb), count)


def _determined(system: System) -> Solution:
    """Where knots without a penalty face missing values, the trend is the limit as their λ falls to 0."""
    solution = solve(system)
    if not isinstance(solution, BasisSolution) or solution.smoother.identified:
        return solution
    if not system.basis.has_every_knot(system.nobs):
        raise ValueError(
            "With λ = 0 the data do not determine every basis function. Use a positive lamb, or fewer."
        )
    return solve(system.at(np.maximum(system.penalty, SMALLEST_PENALTY * system.weight_unit)))
