"""The copy of the data that statsmodels' own tools look for on a model."""

from __future__ import annotations

from typing import Any

import pandas as pd
from statsmodels.tsa.base.tsa_model import TimeSeriesModel

from ..results.specification import Specification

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
