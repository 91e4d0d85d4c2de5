"""λ, the variances, the AR terms and the regressors' coefficients; the likelihood."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .._typing import Float64Array, SeriesLike
from ..components import param_names, reported
from ..components.shocks import large_periods
from ..core.autoregression import ar_coefficients
from .base import ResultsBase


class Parameters(ResultsBase):
    @property
    def lamb(self) -> float:
        """λ in mid-sample."""
        return float(self._fit.estimate.lamb)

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
        """The number of unpenalised terms, of parameters that were estimated, and of large shocks."""
        fit = self._fit
        estimated = len(param_names(fit.system)) - (fit.request.method is None)
        return fit.unheld.counts[1] + estimated + len(large_periods(fit.system))

    @property
    def df_resid(self) -> float:
        """``nobs - edf``; with indicators, the number of observations of all series less `df_model`."""
        solution = self._fit.unjudged
        return solution.counts[0] - (self.df_model if self._spec.indicators else solution.edf)

    @cached_property
    def llf(self) -> float:
        """The log-likelihood of all series at `params`, without any prior.

        It is the full one under ``"ml"``, and otherwise the restricted one.
        """
        return self._fit.llf_from(self._timeline.periods.min()) if self._spec.first_row else self._fit.llf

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
        """The regressors' coefficients, ``sigma2.cycle``, ``sigma2.trend``, the AR terms, and any others."""
        fit = self._fit
        own = [self.sigma2_u, self.sigma2_v, *self.ar_params]
        values = reported(fit.system, fit.system.all_parameters)
        own += [values[name] for name in param_names(fit.system)[len(own) :]]
        return self._named(np.append(fit.solution.coef[: fit.n_regressors], own), self._spec.param_names)

    @property
    def _deviance(self) -> float:
        return -2 * (self.llf if self._spec.first_row else self._fit.comparable_llf)
