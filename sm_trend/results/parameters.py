"""λ, the variances, the AR terms and the regressors' coefficients; the likelihood."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .._typing import Float64Array, SeriesLike
from ..core.autoregression import ar_coefficients
from ..core.system import NO_RESTRICTIONS
from ..estimation.fit import Fit
from ..estimation.outliers import without
from ..spectral.cutoff import half_gain_period
from .base import ResultsBase


class Parameters(ResultsBase):
    @property
    def lamb(self) -> float:
        """λ in mid-sample."""
        return float(self._fit.estimate.lamb)

    @property
    def penalty(self) -> Float64Array:
        """λ at each interior knot (or each frequency), in order, as an array."""
        return self._fit.penalty.copy()

    @cached_property
    def cutoff(self) -> float:
        """The period with a mid-sample gain of ½: ``inf`` for λ = ∞, NaN if the gain stays above ½.

        It describes the filter with `lamb` and the AR terms on a complete sample.
        """
        return np.inf if self.lamb == np.inf else float(half_gain_period(self._fit.bare))

    @property
    def edf(self) -> float:
        """Effective degrees of freedom: the trace of the smoother, with regressors, before judgement."""
        return self._fit.edf

    @property
    def sigma2_u(self) -> float:
        """The marginal variance of the cycle."""
        return self._fit.sigma2_u

    @property
    def sigma2_v(self) -> float:
        """The variance of the trend's shocks in mid-sample."""
        return self._fit.sigma2_v

    @property
    def ar_params(self) -> Float64Array:
        """The AR coefficients of the cycle, as an array."""
        return ar_coefficients(self._fit.system.pacf)

    @property
    def ramp_length(self) -> int:
        """The number of knots in each ramp: Blöchl's k, or j in his spline paper. 0 if there is no ramp."""
        return self._fit.estimate.ramp.length

    @property
    def ramp_slope(self) -> float:
        """The rise in λ from one knot of the ramp to the next: Blöchl's α, or α₁."""
        return self._fit.estimate.ramp.slope

    @property
    def converged(self) -> bool:
        """False if the criterion had no maximum, a search failed, or the data did not identify λ."""
        return not self._fit.estimate.problem

    @property
    def nobs(self) -> int:
        """The number of observations with a positive weight."""
        if self._spec.first_row:
            return int(np.count_nonzero(self._timeline.to_rows(self._fit.system.weights, fill=0.0)))
        return self._fit.system.n_observed

    @property
    def df_model(self) -> int:
        """The number of parameters: the unpenalised terms, σ²ᵤ, the AR terms, and λ if it was estimated."""
        return self._fit.n_diffuse + 1 + len(self._fit.estimate.pacf) + bool(self._fit.request.method)

    @property
    def df_resid(self) -> float:
        """``nobs - edf``."""
        return self._fit.system.n_observed - self.edf

    @property
    def llf(self) -> float:
        """The log-likelihood at the reported variances: full under ``"ml"``, and otherwise restricted."""
        return self._fit.llf - self._earlier_llf

    @property
    def aic(self) -> float:
        """``-2 llf + 2 df_model``, but with any regressors, seasons and breaks maximised over.

        A restricted `llf` integrates those out, and depends on their units. The information criteria do not,
        so they compare fits to one series whose polynomials have the same degree.
        """
        return self._deviance + 2 * self.df_model

    @property
    def aicc(self) -> float:
        """`aic` with Hurvich and Tsai's correction for small samples."""
        spare = self.nobs - self.df_model - 1
        return self._deviance + 2 * self.df_model * self.nobs / spare if spare > 0 else np.inf

    @property
    def bic(self) -> float:
        """As `aic`, with the penalty ``log(nobs) df_model``."""
        return self._deviance + float(np.log(self.nobs)) * self.df_model

    @property
    def hqic(self) -> float:
        """As `aic`, with Hannan and Quinn's penalty ``2 log(log(nobs)) df_model``."""
        return self._deviance + 2 * float(np.log(np.log(max(self.nobs, 2)))) * self.df_model

    @cached_property
    def params(self) -> SeriesLike:
        """The regressors' coefficients, ``sigma2.cycle``, ``sigma2.trend``, ``ar.L1``, ..."""
        coef = self._fit.exog_coef[: len(self._sample.exog_names)]
        return self._named(
            np.concatenate([coef, [self.sigma2_u, self.sigma2_v], self.ar_params]), self._spec.param_names
        )

    @property
    def _deviance(self) -> float:
        return -2 * (self.llf if self._spec.first_row else self._fit.comparable_llf)

    @cached_property
    def _earlier_llf(self) -> float:
        """That of the periods which `extend` leaves out."""
        if not self._spec.first_row:
            return 0.0
        system, fit = self._spec.system, self._fit
        earlier = without(system, np.arange(self._timeline.periods.min(), system.nobs))
        return Fit(earlier, NO_RESTRICTIONS, fit.request, fit.estimate).llf
