"""The copy of the data that statsmodels' own tools look for on a model."""

from __future__ import annotations

from typing import Any

import pandas as pd
from statsmodels.tsa.base.tsa_model import TimeSeriesModel

from ..inputs.sample import Sample

# What a constructor sets, and so what a pickle need not hold.
OWN_ATTRIBUTES = (
    *(
        "_spec",
        "data",
        "endog",
        "exog",
        "k_constant",
        "_data_attr",
        "_init_keys",
        "_index",
        "_index_generated",
    ),
    *("_index_none", "_index_int64", "_index_dates", "_index_freq", "_index_inferred_freq"),
)


class DataHolder(TimeSeriesModel):
    def _hold_data(self, sample: Sample, param_names: list[str]) -> None:
        """Run statsmodels' constructor."""
        index, names = sample.timeline.index, sample.exog_names
        endog, exog = sample.endog.copy(), sample.exog.copy() if names else None
        if index is not None:
            endog = pd.Series(endog, index, name=sample.name, copy=False)
            exog = pd.DataFrame(exog, index, names, copy=False) if names else None
        TimeSeriesModel.__init__(self, endog, exog, hasconst=False)
        self.data.ynames, self.data.xnames, self.data.param_names = sample.title, names, param_names

    def _init_dates(self, dates: Any = None, freq: Any = None) -> None:
        """The sample has placed the rows already. statsmodels would warn of labels that we can read."""
        index = getattr(self.data.orig_endog, "index", None)
        self._index_none, self._index_dates = (
            index is None,
            isinstance(index, pd.DatetimeIndex | pd.PeriodIndex),
        )
        self._index = index if self._index_dates else pd.RangeIndex(len(self.endog))
        self._index_freq = getattr(self._index, "freq", None)
        self._index_generated = not self._index_dates
        self._index_int64 = self._index_inferred_freq = False
        self.data.dates = index if self._index_dates else None
        self.data.freq = getattr(self._index, "freqstr", None)
