"""The log-likelihood as a function of `params`, with its derivatives."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.tools import numdiff

from .._arrays import Array
from .._typing import Float64Array
from ..core.autoregression import innovation_share, partial_autocorrelations
from ..core.smoother import Smoother
from ..core.system import SMALLEST_PENALTY
from ..estimation.fit import gaussian_llf, less_regressors
from ..results.specification import Specification


class ParametricLikelihood:
    _spec: Specification

    def loglike(self, params: ArrayLike) -> float:
        """The restricted log-likelihood, with one λ for all knots and without judgement.

        At the `params` of a fit it is that fit's ``llf``, unless the fit used ``"ml"`` or a ramp.

        Parameters
        ----------
        params : array_like
            The regressors' coefficients, ``sigma2.cycle``, ``sigma2.trend`` and the AR terms. A Series is
            matched by name. ``sigma2.cycle`` is the cycle's marginal variance, not that of its innovations.

        Returns
        -------
        float
            ``-inf`` for a negative variance or a cycle that is not stationary.
        """
        values, system, k = self._read_params(params), self._spec.system, len(self._spec.sample.exog_names)
        (cycle, trend), pacf = values[k : k + 2], partial_autocorrelations(values[k + 2 :])
        if pacf is None or min(cycle, trend) < 0 or cycle + trend == 0:
            return -np.inf
        sigma2 = cycle or trend * SMALLEST_PENALTY * system.weight_unit
        system = system.at(sigma2 / trend if trend else np.inf, pacf)
        smoother = given = Smoother(system)
        if k:
            given = Smoother(less_regressors(system, values[:k]))
        return gaussian_llf(system.n_observed - system.n_diffuse, sigma2, smoother.logdet, given.rss)

    def score(self, params: ArrayLike) -> Float64Array:
        """The gradient of `loglike`, by central differences.

        Parameters
        ----------
        params : array_like
            As in `loglike`.

        Returns
        -------
        ndarray
            NaN for a variance of zero.
        """
        values, steps = self._steps(params, 1e-5)
        with np.errstate(invalid="ignore"):
            slopes = [self.loglike(values + step) - self.loglike(values - step) for step in np.diag(steps)]
            return np.array(slopes) / (2 * steps)

    def hessian(self, params: ArrayLike) -> Float64Array:
        """The second derivatives of `loglike`, by central differences.

        They are those of the whole log-likelihood. statsmodels' state-space models divide theirs by ``nobs``.

        Parameters
        ----------
        params : array_like
            As in `loglike`.

        Returns
        -------
        ndarray
            NaN for a variance of zero.
        """
        values, steps = self._steps(params, 5e-4)
        with np.errstate(invalid="ignore"):
            return numdiff.approx_hess3(values, self.loglike, steps)

    def _steps(self, params: ArrayLike, size: float) -> tuple[Array, Array]:
        """A step for each parameter, in proportion to the range over which the likelihood bends."""
        values, system, k = self._read_params(params), self._spec.system, len(self._spec.sample.exog_names)
        pacf = partial_autocorrelations(values[k + 2 :])
        if pacf is None or not np.isfinite(self.loglike(values)):
            raise ValueError("params has a negative variance or a cycle that is not stationary. Correct it.")
        # The likelihood is quadratic in the coefficients, so a long step is exact.
        coefficients = np.sqrt(values[k : k + 2].sum()) / np.ptp(system.exog[:, :k], axis=0)
        ar_terms = np.full(len(pacf), size * innovation_share(pacf))
        return values, np.concatenate([coefficients, size * values[k : k + 2], ar_terms])

    def _read_params(self, params: ArrayLike) -> Array:
        names = self._spec.param_names
        if isinstance(params, pd.Series) and set(params.index) == set(names):
            params = params[names]
        values = np.array(params, dtype=float)
        if values.shape != (len(names),) or not np.isfinite(values).all():
            raise ValueError(f"params must be {len(names)} finite numbers, for {names}.")
        return values
