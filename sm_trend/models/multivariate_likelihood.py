"""The multivariate log-likelihood as a function of `params`."""

from __future__ import annotations

from abc import abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array
from ..core.autoregression import innovation_share
from ..inference.multivariate import GapFit
from .likelihood import ParametricLikelihood


class GapLikelihood(ParametricLikelihood):
    def loglike(self, params: ArrayLike) -> float:
        """The restricted log-likelihood of all series, without the prior. At a fit's `params` it is ``llf``.

        The indicators that drift are those of the model's latest fit; a model without one is fitted first.

        Parameters
        ----------
        params : array_like
            In the order of a fit's. A Series is matched by name.

        Returns
        -------
        float
            ``-inf`` for a variance that is not positive, or AR terms that are not stationary.
        """
        values, fit = self._read_params(params), self._latest_fit()
        point = fit.point_of(values)
        return fit.loglike(fit.posterior.smooth(point)) if np.isfinite(point).all() else -np.inf

    @abstractmethod
    def _latest_fit(self) -> GapFit: ...

    def _steps(self, params: ArrayLike, size: float) -> tuple[Array, Array]:
        values, fit = self._read_params(params), self._latest_fit()
        if not np.isfinite(point := fit.point_of(values)).all():
            raise ValueError("params needs positive variances and stationary AR terms. Correct it.")
        ranges = values.copy()
        ranges[2:4] = innovation_share(np.tanh(point[2:4]))
        ranges[5::6] = ranges[6::6] = fit.scales[1:] / fit.scales[0]  # The loadings.
        ranges[9::6] = 1 - values[9::6] ** 2
        return values, size * ranges
