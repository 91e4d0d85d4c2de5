"""The part of the results that is about the series: its trend and cycle, their uncertainty and forecasts."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property

import numpy as np
import pandas as pd
from statsmodels.tsa.base.prediction import PredictionResults

from .._arguments import choice, refuse_dense, significance, statsmodels_keywords
from .._typing import Array, Data, DateLike, FrameLike, SeriesLike
from ..data.dates.timeline import Timeline
from ..data.sample import Sample
from ..engine.components.solution import ComponentSolution
from ..engine.layout import Name
from ..estimation.checks.series import break_statistics
from ..estimation.fit import Fit
from ..estimation.forecasts import revision_variance
from ..estimation.parts.shocks import PERMANENT, TEMPORARY, large_periods
from ..estimation.specification import Specification
from .prediction import Predictor, Seed
from .report import annual_report, report_by_period

# The trend's covariance matrix is solved for in blocks of this many columns, to bound the solver's memory.
COLUMNS_AT_A_TIME = 128


class Decomposition:
    """The trend and the cycle of a fit, with their uncertainty and their forecasts.

    The fit has arrays over the periods of a calendar. The members here put them in the caller's rows.
    """

    _spec: Specification
    _fit: Fit
    _sample: Sample  # The rows that the results are on. After `extend` they are the new ones alone.
    _timeline: Timeline  # The dates of those rows.

    # The series.

    @cached_property
    def trend(self) -> SeriesLike:
        """The trend, breaks included. It is NaN before the first and after the last observation."""
        return self._series(self._fit.trend, "trend")

    @cached_property
    def cycle(self) -> SeriesLike:
        """The cycle, which is ``endog - trend - seasonal - exog_effect``, also at outliers."""
        return self._labelled(self._cycle_by_row, "cycle")

    @cached_property
    def seasonal(self) -> SeriesLike:
        """The seasonal pattern, which sums to zero over its period; zero if the model has none."""
        return self._labelled(self._seasonal_by_row, "seasonal")

    @cached_property
    def exog_effect(self) -> SeriesLike:
        """The regressors times their coefficients; zero if there are none."""
        return self._labelled(self._exog_effect_by_row, "exog_effect")

    @cached_property
    def fittedvalues(self) -> SeriesLike:
        """The fitted values, which are ``trend + seasonal + exog_effect``."""
        return self._labelled(self._fitted_by_row, "fittedvalues")

    @cached_property
    def resid(self) -> SeriesLike:
        """The residuals ``endog - fittedvalues``, which are the cycle."""
        return self._labelled(self._cycle_by_row, "resid")

    @cached_property
    def growth(self) -> SeriesLike:
        """The trend less its value one period earlier, without the permanent part of large `shocks`.

        It also leaves out the shifts of the level that a prior's `level_share` and `level_size` allow, as in
        `output_gap`. It is then the underlying rate of growth.
        """
        return self._series(np.append(np.nan, self._fit.mean("growth")[1:]), "growth")

    def to_frame(self) -> pd.DataFrame:
        """The decomposition as a table.

        Returns
        -------
        DataFrame
            The columns are ``endog``, ``trend``, ``cycle``, ``seasonal`` and ``exog_effect`` if the model has
            them, ``trend_se``, ``growth`` and ``growth_se``.
        """
        names = ["trend", "cycle"]
        if self._spec.seasonal:
            names.append("seasonal")
        if self._sample.exog_names:
            names.append("exog_effect")
        names += ["trend_se", "growth", "growth_se"]
        columns = {name: np.asarray(getattr(self, name)) for name in names}
        return pd.DataFrame({"endog": self._sample.endog, **columns}, index=self._timeline.index)

    def report(self, steps: DateLike = 0, *, annual: bool = False) -> pd.DataFrame:
        """History and projection in one table, by period or by year.

        The projection is that of `forecast`, so it follows any `forecasts` and judgement. A model with
        regressors needs their rows for those periods in its `exog`, or else ``endog`` is NaN beyond its
        `forecasts`. A value that is missing in the sample stays NaN, with its cycle.

        Parameters
        ----------
        steps : int or date
            The number of periods after the sample, or the last of them.
        annual : bool
            Whether to give the means of complete years, on a PeriodIndex. ``cycle_se`` is then the standard
            error of the year's mean, and ``forecast`` marks a year with any period after the sample.
            ``growth`` is a mean too, as in judgement on a year, and so measures growth through the year. The
            growth on the previous year's mean is ``trend.diff()``.

        Returns
        -------
        DataFrame
            The columns are ``endog``, ``trend``, ``cycle``, ``cycle_se``, ``growth`` at an annual rate (per
            period if the data have no frequency), ``NAME`` and ``trend.NAME`` for each indicator, and the
            boolean ``forecast``. An indicator that bears one of those names is ``indicator.NAME``. The rows
            are the caller's, or with `steps` all periods in time order.

        Examples
        --------
        >>> import numpy as np, sm_trend as smt
        >>> data = smt.datasets.us_macro()
        >>> table = smt.output_gap(100 * np.log(data["realgdp"]), data["unemp"]).report("2011", annual=True)
        >>> list(table)
        ['endog', 'trend', 'cycle', 'cycle_se', 'growth', 'unemp', 'trend.unemp', 'forecast']
        >>> table["forecast"].tail(4).tolist()
        [False, True, True, True]
        """
        stop = Predictor(self._spec, self._fit).stop_after(steps)
        tabulate = annual_report if annual else report_by_period
        return tabulate(self._spec, self._fit, stop)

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
        timeline = self._timeline
        filtered = self._fit.one_sided()
        trend = timeline.to_rows(filtered.trend)
        cycle = self._sample.endog - timeline.to_rows(filtered.fitted)
        return pd.DataFrame({"trend": trend, "cycle": cycle}, index=timeline.index)

    # Their uncertainty.

    @cached_property
    def trend_se(self) -> SeriesLike:
        """The standard error of the trend, given λ and the AR terms."""
        return self._series(np.sqrt(self._fit.variance("trend")), "trend_se")

    @cached_property
    def growth_se(self) -> SeriesLike:
        """The standard error of `growth`."""
        return self._series(np.append(np.nan, np.sqrt(self._fit.variance("growth")[1:])), "growth_se")

    @cached_property
    def revision_se(self) -> SeriesLike:
        """The standard deviation of the change that future data will make to each date's cycle.

        It takes the parameters as known and the regressors as staying where they end, and leaves out
        revisions of the data themselves. Data will replace any `forecasts`, so those do not lower it. An
        indicator that ends two years or more before endog is not expected to resume.
        """
        return self._series(np.sqrt(revision_variance(self._fit)), "revision_se")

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
        return self._table(self._band(alpha, method), ["lower", "upper"])

    def cov_trend(self) -> FrameLike:
        """The covariance matrix of the trend's errors: σ²ᵤ(I + λP′P)⁻¹ for plain HP.

        Returns
        -------
        DataFrame or ndarray
            A row and a column for each row of the data. Refused above 20,000 rows.
        """
        timeline = self._timeline
        n_rows = len(timeline.periods)
        refuse_dense(n_rows, "cov_trend()", "Use trend_se for its diagonal.")
        cov = np.full((n_rows, n_rows), np.nan)
        rows = np.flatnonzero(timeline.inside)
        for block in np.array_split(rows, 1 + len(rows) // COLUMNS_AT_A_TIME):
            columns = self._fit.solution.trend_cov(timeline.periods[block])
            cov[block] = self._fit.sigma2 * timeline.to_rows(columns).T
        return timeline.wrap(cov, timeline.index)

    # Outliers, large shocks and breaks.

    @property
    def outliers(self) -> pd.Index:
        """The labels of the rows that were set aside, in time order; for an array, their positions."""
        return self._labels(self._rows_in(self._spec.set_aside))

    @property
    def shocks(self) -> pd.DataFrame:
        """The large shocks that ``robust=True`` found, in the units of the data, with a row for each date.

        The column ``temporary`` is part of `cycle`. The column ``permanent`` is part of `trend` from its date
        on, but not of `growth`. A recent shock is split by what is usual, until later data tell whether it
        lasts.
        """
        solution = self._fit.solution
        rows = self._shock_rows
        sizes = np.zeros((len(rows), 2))
        if isinstance(solution, ComponentSolution) and len(rows):
            temporary = sum(solution.shock(name) for name in TEMPORARY)
            permanent = sum(solution.shock(name) for name in PERMANENT)
            sizes = np.column_stack([temporary, permanent])[self._timeline.periods[rows]]
        return pd.DataFrame(sizes, index=self._labels(rows), columns=["temporary", "permanent"])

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
        statistics = self._timeline.to_rows(break_statistics(self._spec, self._fit).T)
        return pd.DataFrame(statistics, index=self._timeline.index, columns=["outlier", "level", "slope"])

    # Forecasts.

    @statsmodels_keywords
    def get_prediction(
        self,
        start: DateLike | None = None,
        end: DateLike | None = None,
        *,
        exog: Data | None = None,
        which: str = "endog",
        dynamic: bool | DateLike = False,
    ) -> PredictionResults:
        """Predictions with their variances, in the sample and after it.

        In the sample they are `fittedvalues`, and the variance is that of a new draw. After it they include
        the forecast of an AR cycle, and allow for future shocks to the trend. Parameters are taken as known,
        and a period without data has the mean of the weights. They follow any `forecasts` that the model has.

        Parameters
        ----------
        start, end : int or date, optional
            The first and the last period, inclusive. An integer counts rows in time order from 0, and goes on
            into the future. With neither, the result is in the caller's rows.
        exog : array_like, optional
            The regressors for each period after the last observation, up to `end`, unless the model's own
            `exog` has them. After `from_formula`, a frame with the columns that the formula uses.
        which : {"endog", "trend", "cycle"}
            Predict the series, its trend or its cycle: for GDP, potential output or the gap. The last two
            need no `exog`. In the sample the cycle is `cycle`, or its estimate where a value is missing.
        dynamic : bool, int or date
            From this date on, or this many periods after `start`, forecast from the earlier data alone. True
            means from `start`.

        Returns
        -------
        PredictionResults
            With ``predicted_mean``, ``se_mean``, ``conf_int()`` and ``summary_frame()``.
        """
        return Predictor(self._spec, self._fit, exog).prediction(start, end, which, dynamic)

    @statsmodels_keywords
    def get_forecast(
        self, steps: DateLike = 1, *, exog: Data | None = None, which: str = "endog"
    ) -> PredictionResults:
        """Forecasts with their variances, from the period after the last observation.

        Parameters
        ----------
        steps : int or date
            The number of periods, up to a million; or the last one.
        exog, which
            As in `get_prediction`.

        Returns
        -------
        PredictionResults

        Examples
        --------
        >>> import numpy as np, sm_trend as smt
        >>> gdp = 100 * np.log(smt.datasets.us_macro()["realgdp"])
        >>> potential = smt.output_gap(gdp).get_forecast("2011Q4", which="trend")
        >>> potential.summary_frame().shape
        (9, 4)
        """
        return Predictor(self._spec, self._fit, exog).forecast(steps, which)

    @statsmodels_keywords
    def predict(
        self,
        start: DateLike | None = None,
        end: DateLike | None = None,
        *,
        exog: Data | None = None,
        which: str = "endog",
        dynamic: bool | DateLike = False,
    ) -> SeriesLike:
        """The ``predicted_mean`` of `get_prediction`, whose arguments it takes.

        Returns
        -------
        Series or ndarray
        """
        return self.get_prediction(start, end, exog=exog, which=which, dynamic=dynamic).predicted_mean

    @statsmodels_keywords
    def forecast(self, steps: DateLike = 1, *, exog: Data | None = None, which: str = "endog") -> SeriesLike:
        """The ``predicted_mean`` of `get_forecast`, whose arguments it takes.

        Returns
        -------
        Series or ndarray
        """
        return self.get_forecast(steps, exog=exog, which=which).predicted_mean

    @statsmodels_keywords
    def simulate(
        self,
        nsimulations: int,
        *,
        anchor: DateLike | None = None,
        repetitions: int | None = None,
        exog: Data | None = None,
        rng: Seed = None,
        random_state: Seed = None,
    ) -> SeriesLike | FrameLike:
        """Draw the series from the fitted model, as statsmodels' state-space results do.

        Parameters
        ----------
        nsimulations : int
            The number of periods.
        anchor : "start", "end", int or date, optional
            The first period. Draws are conditional on the data before it, so from ``"end"`` they have the
            mean and the variance of `get_forecast`. From ``"start"``, the default, they begin on the fitted
            trend's first polynomial.
        repetitions : int, optional
            The number of paths.
        exog : array_like, optional
            The regressors for each period after the last observation.
        rng, random_state : int or numpy.random.Generator, optional
            The source of randomness, under the name of statsmodels 0.15 or of 0.14.

        Returns
        -------
        Series, DataFrame or ndarray
            With `repetitions`, a column for each path; an array then has the shape (periods, 1, paths).
        """
        seed = random_state if rng is None else rng
        return Predictor(self._spec, self._fit, exog).simulation(nsimulations, anchor, repetitions, seed)

    # Bare arrays, with a value for each of the caller's rows.

    @cached_property
    def _exog_effect_by_row(self) -> Array:
        return self._sample.exog @ self._fit.solution.coef[: self._fit.n_regressors]

    @cached_property
    def _seasonal_by_row(self) -> Array:
        return self._timeline.to_rows(self._fit.seasonal)

    @cached_property
    def _fitted_by_row(self) -> Array:
        fitted = self._timeline.to_rows(self._fit.trend) + self._exog_effect_by_row
        return fitted + self._seasonal_by_row if self._spec.seasonal else fitted

    @cached_property
    def _cycle_by_row(self) -> Array:
        cycle = self._sample.endog - self._fitted_by_row
        if not self._fit.has_cycle:  # What is left is rounding error.
            is_observed = self._timeline.to_rows(self._fit.system.weights) > 0
            cycle[is_observed] = 0.0
        return cycle

    def _band(self, alpha: float, method: str, signal: Name = "trend") -> Array:
        """The lower and the upper limit of a signal, of shape (periods, 2)."""
        if choice(method, "method", ("plug-in", "integrated")) == "integrated":
            return self._fit.integrated_band(significance(alpha), signal)
        return self._fit.plug_in_band(significance(alpha), signal)

    # From periods to rows and their labels.

    def _series(self, by_period: Array, name: Hashable) -> SeriesLike:
        """Put a value for each period in the caller's rows, under the caller's labels."""
        return self._timeline.wrap(self._timeline.to_rows(by_period), name)

    def _table(self, by_period: Array, columns: list[str]) -> FrameLike:
        """Do as `_series` does, for several columns."""
        return self._timeline.wrap(self._timeline.to_rows(by_period), columns)

    def _labelled(self, by_row: Array, name: Hashable) -> SeriesLike:
        """Give the caller's labels to a copy of a cached array, so that the caller is free to edit it."""
        return self._timeline.wrap(by_row.copy(), name)

    @property
    def _shock_rows(self) -> Array:
        """The rows that have a large shock, in time order."""
        return self._rows_in(large_periods(self._fit.system))

    def _rows_in(self, periods: Array) -> Array:
        """The positions of the rows that lie in these periods, in time order."""
        period_of_row = self._timeline.periods
        rows = np.flatnonzero(np.isin(period_of_row, periods))
        return rows[np.argsort(period_of_row[rows])]

    def _labels(self, rows: Array) -> pd.Index:
        """The caller's labels of these rows, or for an array their positions."""
        index = self._timeline.index
        return pd.Index(rows) if index is None else index[rows]
