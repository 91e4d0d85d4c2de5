"""The numbers behind a result, as arrays over the model's periods, each computed when first needed."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from .._arrays import Array
from ..core.likelihood import Likelihood
from ..core.realtime import Filtered, filter_forward, filter_with_moving_ramp, ramp_penalty
from ..core.smoother import Smoother, Variances, log_weights
from ..core.system import EXACT_WEIGHT, NOTHING, SMALLEST_PENALTY, System
from ..spectral.cutoff import bare_filter
from .criteria import Criterion, detrended, rounding_error
from .estimate import Estimate
from .methods import MAP, ML, REML, SCHLICHT_ML, Method
from .request import Request


class Fit:
    """Variances and the likelihood come from `unjudged`; estimates are then conditioned on the judgement."""

    def __init__(
        self, model_system: System, restrictions: Array, request: Request, estimate: Estimate
    ) -> None:
        self.request, self.estimate = request, estimate
        self.restrictions, self.nobs = restrictions, model_system.nobs
        self.penalty = _penalty(model_system.basis.n_penalties, request, estimate)
        self._whole = replace(model_system, penalty=self.penalty, pacf=np.array(estimate.pacf))
        # The regressors whose coefficients are held come off the data.
        held = estimate.held.exog_coef if estimate.held else NOTHING
        self.n_held, self.unjudged = len(held), _determined(less_regressors(self._whole, held))
        self.system = system = self.unjudged.system
        self.smoother = Smoother(self.judged(system)) if len(restrictions) else self.unjudged
        self.trend = self.smoother.estimates.trend[: self.nobs]
        self._check_judgement()

        self.exog_coef = np.append(held, self.smoother.estimates.exog_coef)
        self.restricted_dof = system.n_observed - self._whole.n_diffuse
        # A cycle that is all rounding error becomes zero, and so do the variances if the data are a
        # polynomial. The first periods usually settle it.
        error = rounding_error(system)
        self.has_cycle = any(np.abs(self._cycle(rows)).max() > error for rows in (slice(16), slice(None)))
        rss = self.unjudged.rss if self.has_cycle or detrended(system)[1] else 0.0
        self.sigma2 = estimate.held.sigma2 if estimate.held else rss / self._divisor()

    @cached_property
    def cycle(self) -> Array:
        """It is 0 in the periods without weight."""
        return self._cycle(slice(None))

    def _cycle(self, rows: slice) -> Array:
        system = self.system
        cycle = system.values[rows] - self.trend[rows] - system.exog[rows] @ self.exog_coef[self.n_held :]
        return np.where(system.weights[rows] > 0, cycle, 0.0)

    def _divisor(self) -> int:
        """Schlicht's is the count of observations. With regressors or breaks, λ = ∞ is least squares."""
        request, system = self.request, self.system
        if request.rule in (ML, SCHLICHT_ML) or request.ar_method is ML:
            return system.n_observed
        n_free = system.n_fixed if request.per_knot is None else system.n_diffuse  # A λ of 0 is a break.
        has_terms = request.is_corrected and n_free > system.basis.degree + 1
        is_restricted = request.rule in (REML, MAP) or self.estimate.pacf or has_terms
        return self.restricted_dof if is_restricted else system.n_observed

    def judged(self, system: System, nobs: int = 0, lamb: float | None = None) -> System:
        """Add the judgement to a system, and extend it to the last date judged, or to `nobs` periods."""
        lamb = self.estimate.lamb if lamb is None else lamb
        # No data would bear on future knots that had no penalty, so an unpenalised spline gets none.
        future_lamb = np.inf if lamb == 0 and not system.interpolates else lamb
        nobs = max(nobs, int(self.restrictions[:, 0].max(initial=-1)) + 1)
        return replace(system.extended(nobs, future_lamb), restrictions=self.restrictions)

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
        return Criterion(self.system.at(1.0 if per_knot is None else per_knot), method, prior)

    @cached_property
    def criterion(self) -> Criterion:
        return self.criterion_of(self.likelihood)

    @property
    def point(self) -> Array:
        """The estimate as a criterion takes it: log λ, and artanh of each partial autocorrelation."""
        lamb = self.estimate.lamb if self.request.per_knot is None else 1.0
        return np.append(np.log(lamb) if lamb else -np.inf, np.arctanh(self.estimate.pacf))

    @cached_property
    def variances(self) -> Variances:
        """Of the trend and its growth, in units of `sigma2`."""
        variances = self.smoother.variances(2)
        exact = self.restrictions[self.restrictions[:, 3] == EXACT_WEIGHT, :2].astype(int)
        variances.periods[exact[:, 1], exact[:, 0]] = 0.0
        return variances

    @cached_property
    def edf(self) -> float:
        return float((self.unjudged.variances(0) if len(self.restrictions) else self.variances).edf)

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
    def llf(self) -> float:
        system = self.system
        logdet = Smoother(self._whole).logdet if self.n_held else self.unjudged.logdet
        if self.request.rule is SCHLICHT_ML:
            # His (50) makes the random part orthogonal to X, which leaves X′V⁻¹X = X′WX.
            logdet -= Smoother(self._whole.at(np.inf)).logdet + log_weights(system)
        elif self.is_full_likelihood:
            logdet = Likelihood(system, full=True)(np.ones(1), system.pacf[None]).logdet[0]
        dof = system.n_observed if self.is_full_likelihood else self.restricted_dof
        return gaussian_llf(dof, self.sigma2, logdet, self.unjudged.rss)

    @cached_property
    def comparable_llf(self) -> float:
        """The likelihood of the information criteria, which is maximised over the regressors and breaks.

        The restricted likelihood integrates them out, and so depends on their units.
        """
        system = self.system
        bare = replace(
            system, basis=replace(system.basis, level_breaks=(), slope_breaks=()), exog=system.exog[:, :0]
        )
        if self.is_full_likelihood or self._whole.n_fixed == bare.n_fixed or not self.request.is_corrected:
            return self.llf
        return gaussian_llf(
            system.n_observed - bare.n_diffuse, self.sigma2, Smoother(bare).logdet, self.unjudged.rss
        )

    @property
    def n_diffuse(self) -> int:
        return self._whole.n_diffuse

    @cached_property
    def fitted_variance(self) -> Array:
        """Of the trend plus the regressors' effect, and so of the cycle, in units of `sigma2`."""
        if not self.system.exog.shape[1]:
            return self.variances.periods[0, : self.nobs]
        return self.smoother.variances(3).periods[2, : self.nobs]

    @cached_property
    def innovations(self) -> Array:
        """Standardised one-step prediction errors, which are white noise under the model; NaN where none."""
        return filter_forward(self.system).innovations / (np.sqrt(self.sigma2) or np.nan)

    def one_sided(self) -> Filtered:
        system, ramp = replace(self.system, restrictions=self.restrictions), self.estimate.ramp
        if ramp.length:
            return filter_with_moving_ramp(system, self.estimate.lamb, ramp.length, ramp.slope)
        return filter_forward(system)

    def _check_judgement(self) -> None:
        trend = self.smoother.estimates.trend
        for period, is_growth, value, _ in self.restrictions[self.restrictions[:, 3] == EXACT_WEIGHT]:
            reached = trend[int(period)] - (trend[int(period) - 1] if is_growth else 0.0)
            if abs(reached - value) > 1e-9 * np.abs(trend).max():
                raise ValueError(
                    f"The judgement is contradictory at λ = {self.estimate.lamb:g}: so stiff a trend cannot "
                    "meet all of it. Use a smaller lamb, or make some of it soft with (value, weight)."
                )


def less_regressors(system: System, coef: Array) -> System:
    """Take the first regressors, with these coefficients, off the data."""
    if not len(coef):
        return system
    values = np.where(system.weights > 0, system.values - system.exog[:, : len(coef)] @ coef, 0.0)
    return replace(system, values=values, exog=system.exog[:, len(coef) :])


def gaussian_llf(dof: int, sigma2: float, logdet: float, rss: float) -> float:
    return float(-0.5 * (dof * np.log(2 * np.pi * sigma2) + logdet + rss / sigma2)) if sigma2 else np.inf


def _penalty(count: int, request: Request, estimate: Estimate) -> Array:
    if request.per_knot is not None:
        return request.per_knot
    if estimate.ramp.length:
        return ramp_penalty(count, estimate.lamb, estimate.ramp.length, estimate.ramp.slope)
    return np.broadcast_to(float(estimate.lamb), count)


def _determined(system: System) -> Smoother:
    """Where knots without a penalty face a gap, the trend is the limit as their λ falls to 0."""
    smoother = Smoother(system)
    if smoother.identified:
        return smoother
    if not system.basis.has_every_knot(system.nobs):
        raise ValueError(
            "With λ = 0 the data do not determine every basis function. Use a positive lamb, or fewer."
        )
    return Smoother(system.at(np.maximum(system.penalty, SMALLEST_PENALTY * system.weight_unit)))
