"""The numbers behind a result, as arrays over the model's periods, each computed when first needed."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from .._arrays import Array
from ..core.likelihood import Likelihood
from ..core.realtime import Filtered, filter_forward, filter_with_moving_ramp
from ..core.smoother import Smoother, Variances, log_weights
from ..core.system import EXACT_WEIGHT, SMALLEST_PENALTY, System
from ..inference.uncertainty import likelihood_of
from ..spectral.cutoff import bare_filter
from .criteria import Criterion, detrended, rounding_error
from .estimate import Estimate


class Fit:
    """Variances and the likelihood come from `unjudged`; estimates are then conditioned on the judgement."""

    def __init__(self, model_system: System, restrictions: Array, estimate: Estimate) -> None:
        self.estimate, self.restrictions, self.nobs = estimate, restrictions, model_system.nobs
        self.system = system = estimate.apply(model_system)
        self.unjudged = Smoother(system)
        if not self.unjudged.identified:
            raise ValueError(
                "With λ = 0 the data do not determine every basis function. Use a positive lamb, or fewer "
                "of them."
            )
        self.smoother = Smoother(self.judged(system)) if len(restrictions) else self.unjudged
        self.trend = self.smoother.estimates.trend[: self.nobs]
        self._check_judgement()

        restricted = estimate.source == "reml" or (estimate.pacf and estimate.ar_method == "reml")
        self.restricted_dof = system.n_observed - system.n_diffuse
        cycle = system.values - self.trend - system.exog @ self.smoother.estimates.exog_coef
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

    @cached_property
    def criterion(self) -> Criterion:
        return likelihood_of(self.system, self.estimate)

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
        return self.estimate.source == "schlicht-ml" or self.estimate.likelihood == "ml"

    @cached_property
    def llf(self) -> float:
        system, logdet = self.system, self.unjudged.logdet
        if self.sigma2 == 0:
            return np.inf
        if self.estimate.source == "schlicht-ml":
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
