"""New data at the old parameters, as in ``statsmodels.tsa``."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Self

from .._habits import HARMLESS, habits
from .._typing import Data
from .news import News, explain
from .specification import Update
from .testing import Testing


class Updating(Testing):
    @habits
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

    @habits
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

    @habits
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
