"""The results of every model, and those of a model of one series."""

from __future__ import annotations

import io
from abc import ABCMeta
from copy import deepcopy
from typing import Any, Self

from .._pickling import State
from .._typing import File
from .._warnings import collect_warnings
from ..storage import archive
from .criterion_plot import CriterionPlot
from .filter_plots import FilterPlots
from .plots import Plots
from .prediction import Prediction
from .saving import LOADERS, describe_fit, describe_model
from .summary import Summarised
from .updating import Updating


class Results(Plots, Prediction, Summarised, Updating):
    """What the results of one series and of many have in common."""

    def save(self, path: File) -> None:
        """Write the data, the model and the estimates as plain data, for `load`.

        Parameters
        ----------
        path : str, path or binary file
            A file at this path is replaced only once the new one is complete.
        """
        archive.write({**describe_model(self._spec), "fit": self._describe_fit()}, path)

    @classmethod
    def load(cls, path: File) -> TrendResults:
        """The same as `sm_trend.load`."""
        return load(path)

    def _describe_fit(self) -> State:
        return describe_fit(self._fit.request, self._fit.estimate)

    def remove_data(self) -> None:
        """Not offered: the trend is computed from the data."""
        raise NotImplementedError(
            "A trend cannot be kept without its data. Keep to_frame() and params instead."
        )

    def __reduce__(self) -> tuple[Any, ...]:
        buffer = io.BytesIO()
        self.save(buffer)
        return load, (io.BytesIO(buffer.getvalue()),)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """Unlike a pickle, a copy keeps a caller's subclass of the model, and anything set on the results."""
        twin = memo[id(self)] = object.__new__(type(self))
        shared = ("_spec", "_fit", "_sample", "_timeline")  # These never change.
        twin.__dict__.update(
            {name: each if name in shared else deepcopy(each, memo) for name, each in vars(self).items()}
        )
        return twin

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        twin.__dict__.update(vars(self))
        return twin

    def __repr__(self) -> str:
        model = f"{type(self.model).__name__} for {self._sample.title!r}"
        return f"<TrendResults of {model}: lamb={self.lamb:.6g}, nobs={self.nobs}>"


class TrendResults(Results, FilterPlots, CriterionPlot, metaclass=ABCMeta):
    """The result of `fit`: ``endog = trend + seasonal + exog_effect + cycle``.

    Series come back on the caller's index and in the caller's order; arrays give arrays. Members are computed
    when first used. Instances come from ``fit`` and `load`, and are not built directly.

    The results of `MultivariateHP` count as instances. They have every member but those that describe a
    filter of one series, such as `gain` and `cutoff`.

    Examples
    --------
    >>> import sm_trend as smt
    >>> res = smt.HPModel(smt.datasets.us_macro()["unemp"], ar_order=2).fit(method="map")
    >>> list(res.to_frame())
    ['endog', 'trend', 'cycle', 'trend_se', 'growth', 'growth_se']
    >>> list(res.trend_conf_int(method="integrated"))
    ['lower', 'upper']
    """


def load(path: File) -> TrendResults:
    """Open results that ``save`` wrote, in this or any earlier release.

    A file saved from a formula holds that formula, and evaluates it as Python code when asked to forecast
    with new regressors. Load only files that you trust.

    Parameters
    ----------
    path : str, path or binary file
        The file to read.

    Returns
    -------
    TrendResults
        Or the results of `MultivariateHP`, if those were saved.

    Examples
    --------
    >>> import io, sm_trend as smt
    >>> smt.HPModel(smt.datasets.us_macro()["unemp"]).fit().save(file := io.BytesIO())
    >>> smt.load(io.BytesIO(file.getvalue())).lamb
    1600.0
    """
    content = archive.read(path)
    if content.get("model") not in LOADERS:
        raise ValueError("The file holds the results of no model that this release knows. Save them again.")
    with collect_warnings():  # They were given when the model was first fitted.
        return LOADERS[content["model"]](content)
