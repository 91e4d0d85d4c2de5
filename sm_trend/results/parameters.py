"""λ, the variances, the AR terms and the regressors' coefficients; the likelihood; tests."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg, stats
from statsmodels.base.model import LikelihoodModelResults
from statsmodels.stats.contrast import ContrastResults

from .._arguments import significance
from .._typing import Float64Array, FrameLike, SeriesLike
from ..core.autoregression import ar_coefficients
from ..inference.uncertainty import lamb_interval, variance_cov
from ..spectral.cutoff import half_gain_period
from .base import ResultsBase


class Parameters(ResultsBase):
    use_t = False
    scale = 1.0

    @property
    def lamb(self) -> float:
        """λ in mid-sample."""
        return float(self._fit.estimate.lamb)

    @property
    def penalty(self) -> Float64Array:
        """λ at each interior knot (or each frequency), in order, as an array."""
        return self._fit.system.penalty.copy()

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
        return self._fit.system.n_observed

    @property
    def df_model(self) -> int:
        """The number of parameters: the unpenalised terms, σ²ᵤ, the AR terms, and λ if it was estimated."""
        return self._fit.system.n_diffuse + 1 + len(self._fit.estimate.pacf) + bool(self._fit.request.method)

    @property
    def df_resid(self) -> float:
        """``nobs - edf``."""
        return self.nobs - self.edf

    @property
    def llf(self) -> float:
        """The log-likelihood at the reported variances: full under ``"ml"``, and otherwise restricted."""
        return self._fit.llf

    @property
    def aic(self) -> float:
        """``-2 llf + 2 df_model``. Restricted likelihoods compare only under the same unpenalised terms."""
        return -2 * self.llf + 2 * self.df_model

    @property
    def bic(self) -> float:
        """``-2 llf + log(nobs) df_model``."""
        return -2 * self.llf + float(np.log(self.nobs)) * self.df_model

    @cached_property
    def params(self) -> SeriesLike:
        """The regressors' coefficients, ``sigma2.cycle``, ``sigma2.trend``, ``ar.L1``, ..."""
        coef = self._fit.smoother.estimates.exog_coef
        return self._named(
            np.concatenate([coef, [self.sigma2_u, self.sigma2_v], self.ar_params]), self._spec.param_names
        )

    @cached_property
    def bse(self) -> SeriesLike:
        """The standard errors of `params`."""
        return self._named(np.sqrt(np.diag(self.normalized_cov_params)), self._spec.param_names)

    @cached_property
    def tvalues(self) -> SeriesLike:
        """`params` over `bse`."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.params / self.bse

    @cached_property
    def pvalues(self) -> SeriesLike:
        """Two-sided normal p-values of `tvalues`."""
        return self._named(2 * stats.norm.sf(np.abs(self.tvalues)), self._spec.param_names)

    @cached_property
    def normalized_cov_params(self) -> Float64Array:
        """The covariance of `params`, as an array."""
        fit = self._fit
        rest = variance_cov(fit)
        return linalg.block_diag(fit.sigma2 * fit.variances.exog_cov, rest)

    def cov_params(self, *args: Any, **kwargs: Any) -> FrameLike:
        """The covariance matrix of `params`. Takes the arguments of statsmodels' ``cov_params``.

        Returns
        -------
        DataFrame or ndarray
        """
        if args or kwargs:
            return self._plain.cov_params(*args, **kwargs)
        cov, names = self.normalized_cov_params.copy(), self._spec.param_names
        return cov if self._timeline.index is None else pd.DataFrame(cov, names, names)

    def conf_int(self, alpha: float = 0.05) -> FrameLike:
        """Normal confidence intervals for `params`.

        Parameters
        ----------
        alpha : float
            One less the coverage.

        Returns
        -------
        DataFrame or ndarray
            The lower and the upper limits.
        """
        reach = stats.norm.isf(significance(alpha) / 2) * np.asarray(self.bse)
        limits = np.asarray(self.params)[:, None] + np.outer(reach, [-1, 1])
        return limits if self._timeline.index is None else pd.DataFrame(limits, self._spec.param_names)

    def lamb_conf_int(self, alpha: float = 0.05) -> tuple[float, float]:
        """The profile-likelihood interval for an estimated λ.

        It uses the fit's own criterion, or the restricted likelihood after ``"gcv"``, ``"ddr"`` or a search
        that found no maximum.

        Parameters
        ----------
        alpha : float
            One less the coverage.

        Returns
        -------
        lower, upper : float
            These may be 0 and ``inf``.
        """
        if not self._fit.request.method:
            raise ValueError('λ was not estimated, so it has no confidence interval. Use fit(method="reml").')
        return lamb_interval(self._fit, significance(alpha))

    def t_test(self, r_matrix: Any, *args: Any, **kwargs: Any) -> ContrastResults:
        """Test linear restrictions on `params` one by one, as in statsmodels.

        Parameters
        ----------
        r_matrix : str, array_like or tuple
            Such as ``"unemp = -2"``.

        Returns
        -------
        ContrastResults
        """
        return self._plain.t_test(r_matrix, *args, **kwargs)

    def wald_test(self, r_matrix: Any, *args: Any, **kwargs: Any) -> ContrastResults:
        """Test linear restrictions on `params` jointly, as in statsmodels.

        Parameters
        ----------
        r_matrix : str, array_like or tuple
            Such as ``"ar.L1 = 0, ar.L2 = 0"``.

        Returns
        -------
        ContrastResults
        """
        return self._plain.wald_test(r_matrix, *args, **{"scalar": True, **kwargs})

    @cached_property
    def _plain(self) -> LikelihoodModelResults:
        """statsmodels' tests want bare arrays, and would spread one undefined variance to every contrast."""
        params, cov = (
            np.where(np.isfinite(each), each, 0.0) for each in (self.params, self.normalized_cov_params)
        )
        plain = LikelihoodModelResults(self.model, params, cov)
        plain.df_resid = self.df_resid
        return plain
