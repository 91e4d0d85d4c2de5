"""The one results class."""

from __future__ import annotations

import io
from typing import Any

from statsmodels.iolib.summary import Summary

from .._arguments import significance
from . import storage
from .filter_plots import FilterPlots
from .plots import Plots
from .prediction import Prediction
from .summary import summarise


class TrendResults(Plots, FilterPlots, Prediction):
    """The result of `fit` for every model: ``endog = trend + exog_effect + cycle``.

    Series come back on the caller's index and in the caller's order; arrays give arrays. Members are computed
    when first used. Instances come from ``fit`` and `load`, and are not built directly.
    """

    def summary(self, alpha: float = 0.05) -> Summary:
        """How λ was chosen, the parameters, the likelihood, residual tests, and notes on what to distrust.

        Parameters
        ----------
        alpha : float
            One less the coverage of the intervals.

        Returns
        -------
        Summary
            Print it, or call ``as_html``, ``as_latex`` or ``as_csv``.
        """
        return summarise(self, significance(alpha))

    def save(self, path: Any) -> None:
        """Write the data, the model and the estimates as plain data, for `load`.

        Parameters
        ----------
        path : str, path or binary file
            A file at this path is replaced only once the new one is complete.
        """
        storage.save(self, path)

    @classmethod
    def load(cls, path: Any) -> TrendResults:
        """The same as `sm_trend.load`."""
        return storage.load(path)

    def remove_data(self) -> None:
        """Not offered: the trend is computed from the data."""
        raise NotImplementedError(
            "A trend cannot be kept without its data. Keep to_frame() and params instead."
        )

    def __reduce__(self) -> tuple[Any, ...]:
        buffer = io.BytesIO()
        self.save(buffer)
        return storage.load, (io.BytesIO(buffer.getvalue()),)

    def __repr__(self) -> str:
        model = f"{type(self.model).__name__} for {self._sample.title!r}"
        return f"<TrendResults of {model}: lamb={self.lamb:.6g}, nobs={self.nobs}>"
