"""The numbers behind a result, as arrays over the model's periods, each computed when first needed."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from .._arrays import Array
from ..core.likelihood import Likelihood
from ..core.realtime import Filtered, filter_forward, filter_with_moving_ramp, ramp_penalty
from ..core.smoother import Smoother, Variances, log_weights
from ..core.system import EXACT_WEIGHT, SMALLEST_PENALTY, System
from ..spectral.cutoff import bare_filter
from .criteria import Criterion, detrended, rounding_error
from .estimate import Estimate
from .methods import ML, REML, SCHLICHT_ML, Method
from .request import Request


class Fit:
    """Variances and the likelihood come from `unjudged`; estimates are then conditioned on the judgement."""

    def __init__(
        self, model_system: System, restrictions: Array, request: Request, estimate: Estimate
    ) -> None:
        self.request, self.estimate = request, estimate
        self.restrictions, self.nobs = restrictions, model_system.nobs
        penalty, ramp = request.per_knot, estimate.ramp
        if penalty is None:
            penalty = ramp_penalty(model_system.basis.n_penalties, estimate.lamb, ramp.length, ramp.slope)
        self.system = system = replace(model_system, penalty=penalty, pacf=np.array(estimate.pacf))
        self.unjudged = Smoother(system)
        if not self.unjudged.identified:
            raise ValueError(
                "With λ = 0 the data do not determine every basis function. Use a positive lamb, or fewer "
                "of them."
            )
        self.smoother = Smoother(self.judged(system)) if len(restrictions) else self.unjudged
        self.trend = self.smoother.estimates.trend[: self.nobs]
        self._check_judgement()

        restricted = request.rule is REML or (estimate.pacf and request.ar_method is REML)
        self.restricted_dof = system.n_observed - system.n_diffuse
        self.cycle = cycle = system.values - self.trend - system.exog @ self.smoother.estimates.exog_coef
        # A cycle that is all rounding error becomes zero, and so do the variances if the data are a
        # polynomial.
        self.has_cycle = bool(np.abs(cycle[system.weights > 0]).max() > rounding_error(system))
        rss = self.unjudged.rss if self.has_cycle or detrended(system)[1] else 0.0
        self.sigma2 = rss / (self.restricted_dof if restricted else system.n_observed)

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
        return Criterion(self.system.at(1.0 if per_knot is None else per_knot), method)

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
            return self.sigma2 / SMALLEST_PENALTY if self.system.interpolates else np.inf
        return self.sigma2 / self.estimate.lamb

    @property
    def is_full_likelihood(self) -> bool:
        return self.request.rule is SCHLICHT_ML or self.likelihood is ML

    @cached_property
    def llf(self) -> float:
        system, logdet = self.system, self.unjudged.logdet
        if self.sigma2 == 0:
            return np.inf
        if self.request.rule is SCHLICHT_ML:
            # His (50) makes the random part orthogonal to X, which leaves X′V⁻¹X = X′WX.
            logdet -= Smoother(system.at(np.inf)).logdet + log_weights(system)
        elif self.is_full_likelihood:
            logdet = Likelihood(system, full=True)(np.ones(1), system.pacf[None]).logdet[0]
        dof = system.n_observed if self.is_full_likelihood else self.restricted_dof
        return float(
            -0.5 * (dof * np.log(2 * np.pi * self.sigma2) + logdet + self.unjudged.rss / self.sigma2)
        )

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
