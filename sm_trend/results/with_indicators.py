"""The results of `MultivariateHP`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, cast

import numpy as np
import pandas as pd

from .._arguments import statsmodels_keywords
from .._typing import Array, Data, DateLike, FrameLike
from ..engine.components.solution import ComponentSolution
from ..engine.layout import Name
from ..estimation.forecasts import Projection
from ..estimation.parts.indicator import indicators_of
from ..estimation.specification import Update
from ..graphics.contributions import draw_contributions
from .prediction import Predictor
from .results import Results, TrendResults

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..graphics.canvas import AxesLike

    # A type checker knows nothing of `register`, and should agree with ``isinstance(res, TrendResults)``.
    Base = TrendResults
else:
    Base = Results


class MultivariateResults(Base):
    """The result of `MultivariateHP.fit`: ``endog = trend + seasonal + exog_effect + cycle``.

    It has the members of `TrendResults` but for those that describe a filter of one series, such as ``gain``
    and ``cutoff``, and it adds those about the indicators.
    """

    @cached_property
    def indicator_trends(self) -> FrameLike:
        """Each indicator's level without the cycle, in its own units. Unemployment's is the natural rate.

        It is NaN before the indicator's first value, and outside the sample of endog.
        """
        return self._by_indicator(self._fit.mean)

    @cached_property
    def indicator_trends_se(self) -> FrameLike:
        """The standard errors of `indicator_trends`, given the parameters."""
        return self._by_indicator(lambda level: np.sqrt(self._fit.variance(level)))

    @cached_property
    def contributions(self) -> pd.DataFrame:
        """The cycle split by the series that it came from, with a column for endog and for each indicator.

        The cycle is linear in the data, so the columns add up to it. Each is the cycle that the same
        parameters would give if all other series were constant. Judgement and forecasts go together in a last
        column, ``assumptions``, which is what they change.
        """
        by_row = self._timeline.to_rows(self._contributions)
        return pd.DataFrame(by_row, index=self._timeline.index, columns=self._contributors)

    def forecast_indicators(self, steps: DateLike = 1) -> FrameLike:
        """Forecast the indicators, from the period after the last observation of endog.

        They follow any `forecasts` that the model has, and are an indicator's own values where it has those.

        Parameters
        ----------
        steps : int or date
            The number of periods, or the last one.

        Returns
        -------
        DataFrame or ndarray
            A column for each indicator.

        Examples
        --------
        >>> import numpy as np, sm_trend as smt
        >>> data = smt.datasets.us_macro()
        >>> res = smt.MultivariateHP(100 * np.log(data["realgdp"]), data["unemp"]).fit()
        >>> print(res.forecast_indicators(4).round()["unemp"]["2010Q3"])
        9.0
        """
        fit = self._fit
        timeline = self._timeline
        stop = Predictor(self._spec, fit).stop_after(steps, fewest=1)
        projection = Projection.of(self._spec, fit, stop)
        paths = [projection.indicator(each) for each in indicators_of(fit.system)]
        forecasts = np.column_stack(paths)[fit.nobs :]
        if timeline.index is None:
            return cast(FrameLike, forecasts)
        dates = timeline.period_labels(fit.nobs, stop)
        return pd.DataFrame(forecasts, index=dates, columns=self._spec.indicator_names)

    def plot_contributions(
        self, *, fig: Figure | None = None, ax: AxesLike | None = None, legend: bool = True
    ) -> Figure:
        """Plot the cycle over its stacked `contributions`.

        Parameters
        ----------
        fig, ax, legend
            As in `plot`.

        Returns
        -------
        Figure
        """
        times = self._timeline.axis(self._fit.nobs)
        names = self._contributors
        return draw_contributions(times, self._contributions, names, fig=fig, ax=ax, legend=legend)

    # New data. As in the model's constructor, the second argument is the indicators.

    @statsmodels_keywords
    def append(  # type: ignore[override]
        self,
        endog: Data,
        indicators: Data | None = None,
        refit: bool = False,
        fit_kwargs: Mapping[str, Any] | None = None,
        **kwargs: Any,
    ) -> Self:
        """Results for the sample followed by new observations.

        Without `refit`, all of `params` stay as they are, and so do the outliers: no new one is sought.

        Parameters
        ----------
        endog : array_like
            The new values, or a frame that holds the indicators too. If they carry dates, these must come
            after the sample.
        indicators : array_like, optional
            New values, under the model's names for them, or after `from_formula` the columns that it uses.
            Those with dates may be for any period, and replace the old ones. Others go with the rows of
            `endog`. ``exog=`` means the same, unless the model has regressors.
        refit : bool
            Whether to estimate the parameters again, under the same prior.
        fit_kwargs : dict, optional
            With `refit`, other arguments for ``fit``.
        **kwargs
            `weights` or `exog` for the new rows, or keywords of the constructor to change.

        Returns
        -------
        MultivariateResults
        """
        return self._updated(Update(endog, indicators, kwargs, follows=True), refit, fit_kwargs)

    @statsmodels_keywords
    def extend(  # type: ignore[override]
        self,
        endog: Data,
        indicators: Data | None = None,
        fit_kwargs: Mapping[str, Any] | None = None,
        **kwargs: Any,
    ) -> Self:
        """Like `append` at the old parameters, but the series, `nobs` and `llf` are of the new rows alone.

        Parameters
        ----------
        endog, indicators, fit_kwargs, **kwargs
            As in `append`.

        Returns
        -------
        MultivariateResults
        """
        update = Update(endog, indicators, kwargs, follows=True, hides_earlier=True)
        return self._updated(update, refit=False, fit_kwargs=fit_kwargs)

    @statsmodels_keywords
    def apply(  # type: ignore[override]
        self,
        endog: Data,
        indicators: Data | None = None,
        refit: bool = False,
        fit_kwargs: Mapping[str, Any] | None = None,
        **kwargs: Any,
    ) -> Self:
        """Results for other data, such as revised series, at the old parameters.

        Given outliers keep their dates, and ``outliers="auto"`` searches again.

        Parameters
        ----------
        endog, indicators, refit, fit_kwargs, **kwargs
            As in `append`, but for a whole sample.

        Returns
        -------
        MultivariateResults
        """
        return self._updated(Update(endog, indicators, kwargs, follows=False), refit, fit_kwargs)

    def _read_update(self, update: Update) -> Update:
        """Take the second argument as the indicators. So is ``exog=``, unless the model has regressors."""
        indicators = update.exog
        keywords = dict(update.keywords)
        exog = keywords.pop("exog", None)
        if exog is not None and not self._sample.exog_names:
            if indicators is not None:
                raise TypeError("exog is another name for indicators. Pass only one of them.")
            indicators = exog
            exog = None
        return replace(update, exog=exog, indicators=indicators, keywords=keywords)

    def _by_indicator(self, path_of: Callable[[Name], Array]) -> FrameLike:
        """A column for each indicator: what `path_of` gives for its level, from its first value on."""
        periods = np.arange(self._fit.nobs)
        paths = [
            np.where(periods < indicator.first, np.nan, path_of(indicator.level))
            for indicator in indicators_of(self._fit.system)
        ]
        return self._table(np.column_stack(paths), self._spec.indicator_names)

    @property
    def _contributors(self) -> list[str]:
        """The names of the columns of `contributions`."""
        names = list(self._spec.series_names)
        if self._fit.assumptions:
            names.append("assumptions")
        return names

    @cached_property
    def _contributions(self) -> Array:
        """The columns of `contributions`, with a row for each of the model's periods."""
        fit = self._fit
        solution = fit.without_assumptions
        assert isinstance(solution, ComponentSolution)
        sample = self._spec.sample
        cycle = sample.timeline.to_periods(sample.endog) - solution.mean("fitted")
        # What an indicator adds to the fit of endog, it takes from the cycle.
        of_indicators = [
            -solution.respond(indicator.signal, indicator.values[:, None], "fitted", indicator.first)[:, 0]
            for indicator in indicators_of(fit.system)
        ]
        columns = [cycle - sum(of_indicators), *of_indicators]
        if fit.assumptions:
            columns.append(solution.mean("fitted") - fit.mean("fitted"))
        contributions = np.column_stack(columns)
        contributions[np.isnan(cycle)] = np.nan
        return contributions


TrendResults.register(MultivariateResults)
