"""What statsmodels' own tools look for on a model: a copy of the data, and the log-likelihood of `params`.

A fit uses neither.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.tools import numdiff
from statsmodels.tsa.base.tsa_model import TimeSeriesModel

from .._typing import Array, Float64Array
from .._warnings import collect_warnings
from ..engine.autoregression import innovation_share, partial_autocorrelations
from ..engine.layout import Values
from ..engine.system import SMALLEST_PENALTY
from ..estimation.kinds import kind_of
from ..estimation.parts.component import SCALE, components_of
from ..estimation.request import REML, Estimate, Held, Request
from ..estimation.specification import Specification
from ..results.results import Results

# What statsmodels' constructor sets.
INHERITED = (
    "data",
    "endog",
    "exog",
    "k_constant",
    "_data_attr",
    "_init_keys",
    "_index",
    "_index_generated",
    "_index_none",
    "_index_int64",
    "_index_dates",
    "_index_freq",
    "_index_inferred_freq",
)

# The steps of the central differences, as shares of the range over which the likelihood bends.
SCORE_STEP = 1e-5  # About the cube root of the rounding error, which suits a first derivative.
HESSIAN_STEP = 5e-4  # About its fourth root, which suits a second.


class DataHolder(TimeSeriesModel):
    """A model that runs statsmodels' constructor only when one of the `INHERITED` attributes is read.

    That constructor costs as much as a small fit.
    """

    _spec: Specification

    def _hold_data(self) -> None:
        """Run statsmodels' constructor on a copy of the data. What the caller has assigned stays."""
        assigned = self.__dict__.copy()
        sample = self._spec.sample
        index = sample.timeline.index
        names = sample.exog_names
        endog: Array | pd.Series = sample.endog.copy()
        exog: Array | pd.DataFrame | None = sample.exog.copy() if names else None
        if index is not None:
            endog = pd.Series(endog, index, name=sample.name, copy=False)
            exog = pd.DataFrame(exog, index, names, copy=False) if names else None
        TimeSeriesModel.__init__(self, endog, exog, hasconst=False)
        self.data.ynames = sample.title
        self.data.xnames = names
        self.data.param_names = self._spec.param_names
        self.__dict__.update(assigned)

    def _init_dates(self, dates: object = None, freq: object = None) -> None:
        """Describe the index as statsmodels does, but without its warnings of labels that we can read."""
        index = getattr(self.data.orig_endog, "index", None)
        self._index_none = index is None
        self._index_dates = isinstance(index, pd.DatetimeIndex | pd.PeriodIndex)
        self._index = index if self._index_dates else pd.RangeIndex(len(self.endog))
        self._index_freq = getattr(self._index, "freq", None)
        self._index_generated = not self._index_dates
        self._index_int64 = False
        self._index_inferred_freq = False
        self.data.dates = index if self._index_dates else None
        self.data.freq = getattr(self._index, "freqstr", None)


class _OnFirstUse:
    """A stand-in for an inherited attribute, which has the model set the real one when it is read."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, model: DataHolder | None, owner: type) -> object:
        if model is None:
            return self
        model._hold_data()
        return model.__dict__[self._name]


for _name in INHERITED:
    setattr(DataHolder, _name, _OnFirstUse(_name))


class ParametricLikelihood:
    """The log-likelihood as a function of `params`, with its derivatives.

    `params` has the regressors' coefficients, the variances of the cycle and of the trend, the AR terms, and
    then the parameters of any other components.
    """

    _spec: Specification
    # What `params` lacks, such as the scales of large shocks. It is set once, by the model's first fit.
    _latent: Values | None = None
    fit: Callable[..., Results]

    def loglike(self, params: ArrayLike) -> float:
        """The restricted log-likelihood of all series, with one λ for all knots and without the prior.

        At the `params` of a fit it is that fit's ``llf``, unless the fit used ``"ml"``, a ramp or a λ for
        each knot. A model never changes its answer. What `params` lacks, such as large shocks and the
        constants of a prior, is that of its first fit, or of ``fit(method="map")`` if it is asked before
        any. A later fit that differs in those has a copy of the model as its ``model``.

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
        estimate = self._estimate(self._read_params(params))
        if estimate is None:
            return -np.inf
        system = self._spec.system
        fit_class = kind_of(system)
        return fit_class(system, self._spec.assumptions, Request(REML), estimate).llf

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
        values = self._read_params(params)
        steps = self._steps(values, SCORE_STEP)
        with np.errstate(invalid="ignore"):
            rises = [self.loglike(values + step) - self.loglike(values - step) for step in np.diag(steps)]
            return np.array(rises) / (2 * steps)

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
        values = self._read_params(params)
        steps = self._steps(values, HESSIAN_STEP)
        with np.errstate(invalid="ignore"):
            return numdiff.approx_hess3(values, self.loglike, steps)

    def _read_params(self, params: ArrayLike) -> Array:
        """Return the caller's parameters as finite numbers in the model's order."""
        names = self._spec.param_names
        if isinstance(params, pd.Series) and set(params.index) == set(names):
            params = params[names]
        values = np.array(params, dtype=float)
        if values.shape != (len(names),) or not np.isfinite(values).all():
            raise ValueError(f"params must be {len(names)} finite numbers, for {names}.")
        return values

    def _estimate(self, values: Array) -> Estimate | None:
        """Return the estimate that has these `params`, or None outside their domain."""
        spec = self._spec
        n_regressors = len(spec.sample.exog_names)
        coefficients, others = np.split(values, [n_regressors])
        params = dict(zip(spec.param_names[n_regressors:], others.tolist()))
        sigma2_cycle, sigma2_trend = others[:2]
        pacf = partial_autocorrelations(others[2 : 2 + spec.ar_order])
        has_negative_variance = any(value < 0 for name, value in params.items() if "sigma2" in name)
        if pacf is None or has_negative_variance or sigma2_cycle + sigma2_trend == 0:
            return None
        # Without a cycle, the solver's smallest penalty stands in for λ = 0.
        sigma2 = sigma2_cycle or sigma2_trend * SMALLEST_PENALTY * spec.system.weight_unit
        lamb = sigma2 / sigma2_trend if sigma2_trend else np.inf
        estimate = Estimate(lamb, tuple(pacf), held=Held(sigma2, coefficients, params_cov=np.zeros(0)))
        if not spec.system.components:
            return estimate

        has_unit_root = any(abs(params[f"ar.L1.{name}"]) >= 1 for name in spec.indicator_names)
        if not sigma2_cycle or has_unit_root:
            return None
        parameters = {**self._latent_values(), **params}
        for component in components_of(spec.system):
            parameters.update(component.recover(params))
        return replace(estimate, parameters=parameters)

    def _latent_values(self) -> Values:
        """Return what `params` lacks, after a silent fit if the model has had none."""
        if self._latent is None:
            with collect_warnings():
                self.fit(method="map")
        assert self._latent is not None
        return self._latent

    def _steps(self, values: Array, share: float) -> Array:
        """Return a step for each parameter, as a `share` of the range over which the likelihood bends."""
        spec = self._spec
        estimate = self._estimate(values)
        if estimate is None:
            raise ValueError("params has a negative variance or a cycle that is not stationary. Correct it.")
        ranges = dict(zip(spec.param_names, values))  # The range of a variance is its own size.
        for lag in range(1, spec.ar_order + 1):  # That of an AR term shrinks towards a unit root.
            ranges[f"ar.L{lag}"] = innovation_share(np.array(estimate.pacf))
        for name in spec.indicator_names:
            usual_loading = estimate.parameters[f"{SCALE}.{name}"] / estimate.parameters[SCALE]
            ranges[f"loading.{name}"] = usual_loading
            ranges[f"loading.L1.{name}"] = usual_loading
            ranges[f"ar.L1.{name}"] = 1 - ranges[f"ar.L1.{name}"] ** 2
        steps = share * np.array(list(ranges.values()))

        # The likelihood is quadratic in the coefficients, so a long step is exact.
        n_regressors = len(spec.sample.exog_names)
        sigma2_cycle, sigma2_trend = values[n_regressors : n_regressors + 2]
        regressors = spec.system.exog[:, :n_regressors]
        steps[:n_regressors] = np.sqrt(sigma2_cycle + sigma2_trend) / np.ptp(regressors, axis=0)
        return steps
