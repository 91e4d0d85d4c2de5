"""What the parts of `TrendResults` share."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd
from statsmodels.tsa.base.tsa_model import TimeSeriesModelResults

from .._arrays import Array
from ..estimation.estimate import Estimate
from ..estimation.fit import Fit

if TYPE_CHECKING:
    from ..models.base import TrendModel


class ResultsBase(TimeSeriesModelResults):
    # The inherited constructor wants the parameters' covariance at once; here all is computed on demand.
    def __init__(self, model: TrendModel, estimate: Estimate) -> None:
        self.model, self.data = model, model.data
        self._estimate, self._sample, self._timeline = estimate, model._sample, model._sample.timeline
        self._fit = Fit(model._system, model._restrictions, estimate)

    def _by_row(self, values: Array, name: Any) -> Any:
        """From the model's periods to the caller's rows and labels."""
        return self._timeline.wrap(self._timeline.to_rows(values), name)

    def _named(self, values: Array, names: Any) -> Any:
        return values if self._timeline.index is None else pd.Series(values, names)

    @cached_property
    def _exog_effect(self) -> Array:
        """In the caller's rows, like the two below."""
        return self._sample.exog @ self._fit.smoother.estimates.exog_coef

    @cached_property
    def _fitted(self) -> Array:
        return self._timeline.to_rows(self._fit.trend) + self._exog_effect

    @cached_property
    def _cycle(self) -> Array:
        cycle = self._sample.endog - self._fitted
        if not self._fit.has_cycle:
            cycle[self._timeline.to_rows(self._fit.system.weights) > 0] = 0.0
        return cycle
