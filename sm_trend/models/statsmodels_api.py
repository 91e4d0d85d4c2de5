"""The copy of the data that statsmodels' own tools look for on a model.

The log-likelihood as a function of `params`, with its derivatives.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.tools import numdiff
from statsmodels.tsa.base.tsa_model import TimeSeriesModel

from .._typing import Array, Float64Array
from .._warnings import collect_warnings
from ..engine.autoregression import innovation_share, partial_autocorrelations
from ..engine.system import SMALLEST_PENALTY
from ..estimation.kinds import kind_of
from ..estimation.parts.component import components_of
from ..estimation.request import REML, Estimate, Held, Request
from ..estimation.specification import Specification

# What statsmodels' constructor sets.
INHERITED = (
    *("data", "endog", "exog", "k_constant", "_data_attr", "_init_keys", "_index", "_index_generated"),
    *("_index_none", "_index_int64", "_index_dates", "_index_freq", "_index_inferred_freq"),
)


class DataHolder(TimeSeriesModel):
    """statsmodels' constructor costs as much as a small fit, so it waits until an attribute is read."""

    _spec: Specification

    def _hold_data(self) -> None:
        sample, assigned = self._spec.sample, self.__dict__.copy()
        index, names = sample.timeline.index, sample.exog_names
        endog, exog = sample.endog.copy(), sample.exog.copy() if names else None
        if index is not None:
            endog = pd.Series(endog, index, name=sample.name, copy=False)
            exog = pd.DataFrame(exog, index, names, copy=False) if names else None
        TimeSeriesModel.__init__(self, endog, exog, hasconst=False)
        self.data.ynames = sample.title
        self.data.xnames = names
        self.data.param_names = self._spec.param_names
        self.__dict__.update(assigned)

    def _init_dates(self, dates: Any = None, freq: Any = None) -> None:
        """The sample has placed the rows already. statsmodels would warn of labels that we can read."""
        index = getattr(self.data.orig_endog, "index", None)
        self._index_none = index is None
        self._index_dates = isinstance(index, pd.DatetimeIndex | pd.PeriodIndex)
        self._index = index if self._index_dates else pd.RangeIndex(len(self.endog))
        self._index_freq = getattr(self._index, "freq", None)
        self._index_generated = not self._index_dates
        self._index_int64 = self._index_inferred_freq = False
        self.data.dates = index if self._index_dates else None
        self.data.freq = getattr(self._index, "freqstr", None)


class _OnFirstUse:
    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, model: DataHolder | None, owner: type) -> Any:
        if model is None:
            return self
        model._hold_data()
        return model.__dict__[self._name]


for _name in INHERITED:
    setattr(DataHolder, _name, _OnFirstUse(_name))


class ParametricLikelihood:
    _spec: Specification
    _latest: Estimate | None = None  # Of a model of components.
    fit: Any

    def loglike(self, params: ArrayLike) -> float:
        """The restricted log-likelihood of all series, with one λ for all knots and without the prior.

        At the `params` of a fit it is that fit's ``llf``, unless the fit used ``"ml"``, a ramp or a λ for
        each knot. Large shocks and the indicators' drifts are those of the model's latest fit, and a model
        that needs them is fitted first if it has none.

        Parameters
        ----------
        params : array_like
            In the order of a fit's. A Series is matched by name. ``sigma2.cycle`` is the cycle's marginal
            variance, not that of its innovations.

        Returns
        -------
        float
            ``-inf`` for a negative variance or a cycle that is not stationary.
        """
        spec, estimate = self._spec, self._estimate(self._read_params(params))
        if not estimate:
            return -np.inf
        return kind_of(spec.system)(spec.system, spec.assumptions, Request(REML), estimate).llf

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

    def _estimate(self, values: Array) -> Estimate | None:
        """None outside the parameters' domain."""
        spec, k = self._spec, len(self._spec.sample.exog_names)
        params = dict(zip(spec.param_names[k:], values[k:].tolist()))
        cycle, trend = values[k : k + 2]
        pacf = partial_autocorrelations(values[k + 2 : k + 2 + spec.ar_order])
        if (
            pacf is None
            or cycle + trend == 0
            or any(each < 0 for name, each in params.items() if "sigma2" in name)
        ):
            return None
        sigma2 = cycle or trend * SMALLEST_PENALTY * spec.system.weight_unit
        held = Held(sigma2, values[:k], np.zeros(0))
        estimate = Estimate(sigma2 / trend if trend else np.inf, tuple(pacf), held=held)
        if not spec.system.components:
            return estimate
        if not cycle or any(abs(params[f"ar.L1.{name}"]) >= 1 for name in spec.indicator_names):
            return None
        if self._latest is None:
            with collect_warnings():
                self.fit(method="map")
        assert self._latest is not None
        own = {
            name: each for part in components_of(spec.system) for name, each in part.recover(params).items()
        }
        return replace(estimate, parameters={**self._latest.parameters, **params, **own})

    def _steps(self, params: ArrayLike, size: float) -> tuple[Array, Array]:
        """A step for each parameter, in proportion to the range over which the likelihood bends."""
        values, spec, k = self._read_params(params), self._spec, len(self._spec.sample.exog_names)
        if not (estimate := self._estimate(values)):
            raise ValueError("params has a negative variance or a cycle that is not stationary. Correct it.")
        ranges = dict(zip(spec.param_names, values))
        ranges |= {
            f"ar.L{lag + 1}": innovation_share(np.array(estimate.pacf)) for lag in range(spec.ar_order)
        }
        for name in spec.indicator_names:
            loading = estimate.parameters[f"scale.{name}"] / estimate.parameters["scale"]
            ranges |= {f"loading.{name}": loading, f"loading.L1.{name}": loading}
            ranges[f"ar.L1.{name}"] = 1 - ranges[f"ar.L1.{name}"] ** 2
        steps = size * np.array(list(ranges.values()))
        # The likelihood is quadratic in the coefficients, so a long step is exact.
        steps[:k] = np.sqrt(values[k : k + 2].sum()) / np.ptp(spec.system.exog[:, :k], axis=0)
        return values, steps

    def _read_params(self, params: ArrayLike) -> Array:
        names = self._spec.param_names
        if isinstance(params, pd.Series) and set(params.index) == set(names):
            params = params[names]
        values = np.array(params, dtype=float)
        if values.shape != (len(names),) or not np.isfinite(values).all():
            raise ValueError(f"params must be {len(names)} finite numbers, for {names}.")
        return values
