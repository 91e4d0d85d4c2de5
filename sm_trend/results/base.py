"""What the parts of the results share."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import Any

import pandas as pd
from statsmodels.base.data import ModelData
from statsmodels.tsa.base.tsa_model import TimeSeriesModel, TimeSeriesModelResults

from .._arrays import Array
from .._typing import SeriesLike
from ..estimation.fit import Fit
from .specification import Specification, Update

# From new data, the old fit and any arguments for a new one, to the new results.
Refit = Callable[[Update, Fit, dict[str, Any]], Any]


class ResultsBase(TimeSeriesModelResults):
    # The inherited constructor wants the parameters' covariance at once; here all is computed on demand.
    def __init__(self, model: TimeSeriesModel, spec: Specification, fit: Fit, refit: Refit) -> None:
        self.model = model
        self._spec, self._fit, self._refit = spec, fit, refit
        self._sample, self._timeline = spec.shown, spec.shown.timeline

    @cached_property
    def data(self) -> ModelData:
        """The model's ``data``, as statsmodels keeps them."""
        return self.model.data

    def _by_row(self, values: Array, name: Hashable | list[str]) -> SeriesLike:
        """From the model's periods to the caller's rows and labels."""
        return self._timeline.wrap(self._timeline.to_rows(values), name)

    def _named(self, values: Array, names: Sequence[str]) -> SeriesLike:
        return values if self._timeline.index is None else pd.Series(values, names)

    @cached_property
    def _exog_effect(self) -> Array:
        """In the caller's rows, like the three below."""
        return self._sample.exog @ self._fit.solution.coef[: self._fit.n_regressors]

    @cached_property
    def _seasonal(self) -> Array:
        return self._timeline.to_rows(self._fit.seasonal)

    @cached_property
    def _fitted(self) -> Array:
        fitted = self._timeline.to_rows(self._fit.trend) + self._exog_effect
        return fitted + self._seasonal if self._spec.seasonal else fitted

    @cached_property
    def _cycle(self) -> Array:
        cycle = self._sample.endog - self._fitted
        if not self._fit.has_cycle:
            cycle[self._timeline.to_rows(self._fit.system.weights) > 0] = 0.0
        return cycle
