"""The parameters of a multivariate fit, their uncertainty, and the likelihood."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from .._arguments import significance
from .._arrays import Array
from .._typing import Float64Array, FrameLike, SeriesLike
from .multivariate_base import GapResultsBase


class GapParameters(GapResultsBase):
    @property
    def lamb(self) -> float:
        """``sigma2.cycle`` over ``sigma2.trend``."""
        return self._fit.lamb

    @cached_property
    def params(self) -> SeriesLike:
        """The variances and AR terms of endog, then each indicator's loadings, variances and AR term."""
        return self._named(self._fit.params(self._fit.point), self._spec.param_names)

    @property
    def sigma2_u(self) -> float:
        """The marginal variance of the AR(2) cycle, without the noise."""
        return float(np.asarray(self.params)[0])

    @property
    def sigma2_v(self) -> float:
        """The variance of the trend's shocks."""
        return float(np.asarray(self.params)[1])

    @property
    def ar_params(self) -> Float64Array:
        """The AR coefficients of the cycle, as an array."""
        return np.array(self.params)[2:4]

    @cached_property
    def normalized_cov_params(self) -> Float64Array:
        """The posterior covariance of `params` by Laplace's method, as an array."""
        return self._fit.cov_params

    def conf_int(self, alpha: float = 0.05) -> FrameLike:
        """Posterior intervals for `params`: log-normal for the variances, and normal for the rest.

        Parameters
        ----------
        alpha : float
            One less the coverage.

        Returns
        -------
        DataFrame or ndarray
            The lower and the upper limits.
        """
        names, values = self._spec.param_names, np.asarray(self.params)[:, None]
        reach = np.outer(self.bse, normal_quantiles(alpha))
        limits, variances = values + reach, [name.startswith("sigma2") for name in names]
        limits[variances] = values[variances] * np.exp(reach[variances] / values[variances])
        bounds = np.array([{"ar.L1": 2}.get(name, 1 if name.startswith("ar.") else np.inf) for name in names])
        limits = np.clip(limits, -bounds[:, None], bounds[:, None])
        return limits if self._timeline.index is None else pd.DataFrame(limits, names)

    def lamb_conf_int(self, alpha: float = 0.05) -> tuple[float, float]:
        """The log-normal posterior interval for an estimated λ.

        Parameters
        ----------
        alpha : float
            One less the coverage.

        Returns
        -------
        lower, upper : float
        """
        if self._fit.posterior.lamb:
            raise ValueError("λ was given, so it has no confidence interval. Use fit() without lamb.")
        lower, upper = self.lamb * np.exp(
            normal_quantiles(alpha) * np.linalg.norm(self._fit.point_shocks[:, 1])
        )
        return float(lower), float(upper)

    @property
    def converged(self) -> bool:
        """False if the search for the posterior mode failed."""
        return not self._fit.mode.problem

    @property
    def nobs(self) -> int:
        """The number of observations of endog with a positive weight."""
        return self._spec.system.n_observed

    @property
    def df_model(self) -> int:
        """The number of estimated parameters, with the starting values, seasons and drifts of all series."""
        return len(self._fit.posterior.free) + int(self._fit.n_diffuse.sum())

    @property
    def df_resid(self) -> float:
        """The number of observations of all series, less `df_model`."""
        return int(np.count_nonzero(self._spec.table[1])) - self.df_model

    @property
    def llf(self) -> float:
        """The restricted log-likelihood of all series at the posterior mode, without the prior."""
        return self._fit.llf

    @property
    def _deviance(self) -> float:
        return -2 * self.llf

    @cached_property
    def _has_no_test(self) -> Array:
        return ~(np.diag(self.normalized_cov_params) > 0)

    def _innovations(self) -> tuple[Array, int]:
        errors = self._fit.innovations
        return errors[np.isnan(errors).argmin() :], 2 + (not self._fit.posterior.lamb)


def normal_quantiles(alpha: float) -> Array:
    return special.ndtri(significance(alpha) / 2) * np.array([1, -1])
