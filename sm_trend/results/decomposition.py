"""What the parts of the results share.

Trend, cycle and growth, and their uncertainty.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.base.data import ModelData
from statsmodels.tsa.base.tsa_model import TimeSeriesModel, TimeSeriesModelResults

from .._arguments import choice, refuse_dense, significance
from .._typing import Array, FrameLike, SeriesLike
from ..engine.components.solution import ComponentSolution
from ..engine.layout import Name
from ..estimation.checks.series import break_statistics
from ..estimation.fit import Fit
from ..estimation.forecasts import revision_variance
from ..estimation.parts.shocks import PERMANENT, TEMPORARY, large_periods
from ..estimation.specification import Specification, Update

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


class Decomposition(ResultsBase):
    @cached_property
    def trend(self) -> SeriesLike:
        """The trend, breaks included. It is NaN before the first and after the last observation."""
        return self._by_row(self._fit.trend, "trend")

    @cached_property
    def cycle(self) -> SeriesLike:
        """``endog - trend - seasonal - exog_effect``, also at outliers."""
        return self._timeline.wrap(self._cycle.copy(), "cycle")

    @cached_property
    def seasonal(self) -> SeriesLike:
        """The seasonal pattern, which sums to zero over its period; zero if the model has none."""
        return self._timeline.wrap(self._seasonal.copy(), "seasonal")

    @cached_property
    def exog_effect(self) -> SeriesLike:
        """The regressors times their coefficients; zero if there are none."""
        return self._timeline.wrap(self._exog_effect.copy(), "exog_effect")

    @cached_property
    def fittedvalues(self) -> SeriesLike:
        """``trend + seasonal + exog_effect``."""
        return self._timeline.wrap(self._fitted.copy(), "fittedvalues")

    @cached_property
    def resid(self) -> SeriesLike:
        """``endog - fittedvalues``, which is the cycle."""
        return self._timeline.wrap(self._cycle.copy(), "resid")

    @cached_property
    def trend_se(self) -> SeriesLike:
        """The standard error of the trend, given λ and the AR terms."""
        return self._by_row(np.sqrt(self._fit.variance("trend")), "trend_se")

    @cached_property
    def revision_se(self) -> SeriesLike:
        """The standard deviation of the change that future data will make to each date's cycle.

        It takes the parameters as known and the regressors as staying at their last values, and leaves out
        revisions of the data themselves. Data will replace any `forecasts`, so those do not lower it. An
        indicator that ends two years or more before endog is not expected to resume.
        """
        return self._by_row(np.sqrt(revision_variance(self._fit)), "revision_se")

    @property
    def outliers(self) -> pd.Index:
        """The labels of the rows that were set aside, in time order; for an array, their positions."""
        return self._labels(self._spec.set_aside)[0]

    @property
    def shocks(self) -> pd.DataFrame:
        """The large shocks that ``robust=True`` found, in the units of the data, with a row for each date.

        The column ``temporary`` is part of `cycle`. The column ``permanent`` is part of `trend` from its date
        on, but not of `growth`. A recent shock is split by what is usual, until later data tell whether it
        lasts.
        """
        solution, sizes = self._fit.solution, np.zeros((self._fit.nobs, 2))
        labels, periods = self._labels(self._shock_periods)
        if isinstance(solution, ComponentSolution) and len(periods):
            sizes = np.transpose([sum(map(solution.shock, names)) for names in (TEMPORARY, PERMANENT)])
        return pd.DataFrame(sizes[periods], labels, ["temporary", "permanent"])

    @cached_property
    def growth(self) -> SeriesLike:
        """The trend less its value one period earlier, without the permanent part of large `shocks`.

        It also leaves out the shifts of the level that a prior's `level_share` allows, as in `output_gap`
        with indicators. It is then the underlying rate of growth.
        """
        return self._by_row(np.append(np.nan, self._fit.mean("growth")[1:]), "growth")

    @cached_property
    def growth_se(self) -> SeriesLike:
        """The standard error of `growth`."""
        return self._by_row(np.append(np.nan, np.sqrt(self._fit.variance("growth")[1:])), "growth_se")

    def to_frame(self) -> pd.DataFrame:
        """The decomposition as a table.

        Returns
        -------
        DataFrame
            The columns are ``endog``, ``trend``, ``cycle``, ``seasonal`` and ``exog_effect`` if the model has
            them, ``trend_se``, ``growth`` and ``growth_se``.
        """
        names = [
            "trend",
            "cycle",
            *(["seasonal"] if self._spec.seasonal else []),
            *(["exog_effect"] if self._sample.exog_names else []),
            "trend_se",
            "growth",
            "growth_se",
        ]
        columns = {"endog": self._sample.endog, **{name: np.asarray(getattr(self, name)) for name in names}}
        return pd.DataFrame(columns, self._timeline.index)

    def cov_trend(self) -> FrameLike:
        """The covariance matrix of the trend's errors: σ²ᵤ(I + λP′P)⁻¹ for plain HP.

        Returns
        -------
        DataFrame or ndarray
            A row and a column for each row of the data. Refused above 20,000 rows.
        """
        timeline, fit = self._timeline, self._fit
        refuse_dense(len(timeline.periods), "cov_trend()", "Use trend_se for its diagonal.")
        cov, rows = np.full((len(timeline.periods),) * 2, np.nan), np.flatnonzero(timeline.inside)
        for block in np.array_split(rows, 1 + len(rows) // 128):
            cov[block] = fit.sigma2 * timeline.to_rows(fit.solution.trend_cov(timeline.periods[block])).T
        return timeline.wrap(cov, timeline.index)

    def trend_conf_int(self, alpha: float = 0.05, method: str = "plug-in") -> FrameLike:
        """Pointwise bands for the trend.

        Parameters
        ----------
        alpha : float
            The significance level; 0.05 gives a 95% band.
        method : {"plug-in", "integrated"}
            ``"plug-in"`` takes the estimated parameters as known. ``"integrated"`` averages over the
            posterior of the cycle's variance, the AR terms and, if it was estimated, λ, under the prior of
            a posterior mode or else a vague one. It is deterministic.

        Returns
        -------
        DataFrame or ndarray
            The columns ``lower`` and ``upper``.
        """
        return self._by_row(self._band(alpha, method), ["lower", "upper"])

    def one_sided(self) -> pd.DataFrame:
        """Each date's trend and cycle from the data and the judgement up to that date.

        The parameters and the scales of large shocks stay at their fitted values, so they do look ahead; for
        true first estimates see `revisions`. A ramp moves with the end of each sample; a searched one keeps
        the length and slope found for the full sample's size.

        Returns
        -------
        DataFrame
            The columns ``trend`` and ``cycle``; NaN while the data so far do not determine them.
        """
        filtered, to_rows = self._fit.one_sided(), self._timeline.to_rows
        columns = {"trend": to_rows(filtered.trend), "cycle": self._sample.endog - to_rows(filtered.fitted)}
        return pd.DataFrame(columns, self._timeline.index)

    def break_scan(self) -> pd.DataFrame:
        """For each date, the t-statistic of an outlier or a break there (de Jong and Penzer 1998).

        Each is that of one more regressor, at the fitted parameters and without the judgement. The scan looks
        at every date, so distrust values below about 4; and under a white-noise cycle, distrust them all.
        Large shocks, and outliers that were searched for, would hide a break, so breaks are tested without
        them.

        Returns
        -------
        DataFrame
            The columns ``outlier``, ``level`` and ``slope``. The dates are as `level_breaks` and
            `slope_breaks` take them. NaN where there is no observation to tell, or the model has that term.

        References
        ----------
        De Jong and Penzer (1998). Diagnosing shocks in time series.

        Examples
        --------
        >>> import numpy as np, sm_trend as smt
        >>> gdp = 100 * np.log(smt.datasets.us_macro()["realgdp"])
        >>> gdp["1990Q1":] += 6
        >>> smt.HPModel(gdp, ar_order=2).fit(method="map").break_scan()["level"].abs().idxmax()
        Period('1990Q1', 'Q-DEC')
        """
        statistics = break_statistics(self._spec, self._fit)
        return pd.DataFrame(
            self._timeline.to_rows(statistics.T), self._timeline.index, ["outlier", "level", "slope"]
        )

    @property
    def _shock_periods(self) -> Array:
        return large_periods(self._fit.system)

    def _labels(self, periods: Array) -> tuple[pd.Index, Array]:
        """Of the rows in these periods, in time order; and the period of each."""
        timeline = self._timeline
        rows = np.flatnonzero(np.isin(timeline.periods, periods))
        rows = rows[np.argsort(timeline.periods[rows])]
        return pd.Index(rows) if timeline.index is None else timeline.index[rows], timeline.periods[rows]

    def _band(self, alpha: float, method: str, signal: Name = "trend") -> Array:
        is_integrated = choice(method, "method", ("plug-in", "integrated")) == "integrated"
        band = self._fit.integrated_band if is_integrated else self._fit.plug_in_band
        return band(significance(alpha), signal)
