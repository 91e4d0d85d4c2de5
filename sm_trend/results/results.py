"""New data at the old parameters, as in ``statsmodels.tsa``.

The results of every model, and those of a model of one series.
"""

from __future__ import annotations

import io
from abc import ABCMeta
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import replace
from typing import Any, Self

from .._arguments import HARMLESS, statsmodels_keywords
from .._pickling import State
from .._typing import Data, File
from .._warnings import collect_warnings
from ..estimation.specification import Update
from ..storage import archive
from .inference import Testing
from .news import News, explain
from .one_series import CriterionPlot, FilterPlots
from .plots import Plots
from .prediction import Prediction
from .saving import LOADERS, describe_fit, describe_model
from .summary import Summarised


class Updating(Testing):
    @statsmodels_keywords
    def append(
        self,
        endog: Data,
        exog: Data | None = None,
        refit: bool = False,
        fit_kwargs: Mapping[str, Any] | None = None,
        **kwargs: Any,
    ) -> Self:
        """Results for the sample followed by new observations.

        Without `refit`, all of `params` stay as they are, and so do the outliers: no new one is sought. Large
        shocks are found anew. Data take the place of `forecasts` for their dates.

        Parameters
        ----------
        endog : array_like
            The new values, which after `from_formula` are those of its left side. If they carry dates, these
            must come after the sample. Bare values get the next dates.
        exog : array_like, optional
            Their regressors. After `from_formula`, a frame with the columns that the formula uses.
        refit : bool
            Whether to estimate the parameters again, in the same way.
        fit_kwargs : dict, optional
            With `refit`, arguments for ``fit``. Any of `lamb`, `method` and `cutoff` replaces all three.
        **kwargs
            `weights` for the new rows, which otherwise get the mean weight; or keywords of the constructor to
            change.

        Returns
        -------
        TrendResults

        See Also
        --------
        extend : The same results, on the new rows alone.
        apply : Results for a whole new sample, such as revised data.

        Examples
        --------
        >>> import sm_trend as smt
        >>> rate = smt.datasets.us_macro()["unemp"]
        >>> res = smt.HPModel(rate[:-1], ar_order=2).fit(method="map")
        >>> later = res.append(rate[-1:])
        >>> later.params.equals(res.params), str(later.cycle.index[-1])
        (True, '2009Q3')
        """
        return self._updated(Update(endog, exog, kwargs, follows=True), refit, fit_kwargs)

    @statsmodels_keywords
    def extend(
        self,
        endog: Data,
        exog: Data | None = None,
        fit_kwargs: Mapping[str, Any] | None = None,
        **kwargs: Any,
    ) -> Self:
        """Like `append` at the old parameters, but the series, `nobs` and `llf` are of the new rows alone.

        Parameters
        ----------
        endog, exog, fit_kwargs, **kwargs
            As in `append`.

        Returns
        -------
        TrendResults
        """
        return self._updated(Update(endog, exog, kwargs, follows=True, hides_earlier=True), False, fit_kwargs)

    @statsmodels_keywords
    def apply(
        self,
        endog: Data,
        exog: Data | None = None,
        refit: bool = False,
        fit_kwargs: Mapping[str, Any] | None = None,
        **kwargs: Any,
    ) -> Self:
        """Results for other data, such as a revised series, at the old parameters.

        Breaks, judgement, forecasts and given outliers keep their dates, and ``outliers="auto"`` searches
        again.

        Parameters
        ----------
        endog, exog, refit, fit_kwargs, **kwargs
            As in `append`, but for a whole sample.

        Returns
        -------
        TrendResults
        """
        return self._updated(Update(endog, exog, kwargs, follows=False), refit, fit_kwargs)

    def news(self, previous: Updating) -> News:
        """Explain why the cycle differs from that of an earlier fit, as the ``news`` of statsmodels does.

        The earlier fit is turned into this one in four steps, each of which keeps the changes before it: the
        revised data, the new data, the new parameters, and the new assumptions.

        Parameters
        ----------
        previous : results
            A fit of the same series with the same indicators and regressors, such as that of the last round.

        Returns
        -------
        News
            With ``impacts``, ``by_series``, ``summary()`` and ``plot()``.

        References
        ----------
        Bańbura and Modugno (2014). Maximum likelihood estimation of factor models on datasets with arbitrary
        pattern of missing data.

        Examples
        --------
        >>> import numpy as np, sm_trend as smt
        >>> data = smt.datasets.us_macro()
        >>> gdp, unemp = 100 * np.log(data["realgdp"]), data["unemp"]
        >>> previous = smt.output_gap(gdp[:-1], unemp[:-1])
        >>> list(smt.output_gap(gdp, unemp).news(previous).impacts)
        ['revisions', 'new data', 'parameters', 'assumptions']
        """
        if not isinstance(previous, Updating):
            raise TypeError(
                f"previous must be the results of an earlier fit, not a {type(previous).__name__}."
            )
        return explain(previous._spec, previous._fit, self._spec, self._fit)

    def _updated(self, update: Update, refit: bool, fit_kwargs: Mapping[str, Any] | None) -> Self:
        keywords = {key: each for key, each in (fit_kwargs or {}).items() if key not in HARMLESS}
        if keywords and not refit:
            raise ValueError("fit_kwargs are for a new fit. Pass refit=True, or leave them out.")
        if self._spec.indicators:
            update = _with_indicators(update, bool(self._sample.exog_names))
        return self._refit(replace(update, searches=refit), self._fit, keywords)


def _with_indicators(update: Update, has_regressors: bool) -> Update:
    """With indicators, the second argument is those. So is ``exog=``, unless there are regressors."""
    keywords = dict(update.keywords)
    exog, indicators = keywords.pop("exog", None), update.exog
    if exog is not None and not has_regressors:
        if indicators is not None:
            raise TypeError("exog is another name for indicators. Pass only one of them.")
        exog, indicators = None, exog
    return replace(update, exog=exog, indicators=indicators, keywords=keywords)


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
