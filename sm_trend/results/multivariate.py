"""The results of `MultivariateHP`."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from .._arguments import choice
from .._arrays import Array
from .._pickling import State
from .._typing import Data, FrameLike, SeriesLike
from ..graphics.decomposition import Components
from ..graphics.multivariate import draw_contributions
from ..inference.diagnostics import diagnose
from .multivariate_parameters import GapParameters, normal_quantiles
from .multivariate_specification import describe_gap_fit
from .multivariate_summary import indicator_table, notes, prior_table
from .multivariate_updating import GapUpdating
from .summary import tests_block
from .tables import Block, TextSummary, figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..graphics.canvas import AxesLike


LONGEST_HORIZON = 2000  # Periods. Far beyond, rounding spoils the variances.


class MultivariateResults(GapParameters, GapUpdating):
    """The result of `MultivariateHP.fit`: ``endog = trend + seasonal + cycle``.

    It adds `indicator_trends` and `contributions` to `TrendResults`, and lacks what describes a filter of one
    series, such as ``gain`` and ``cutoff``.
    """

    @cached_property
    def indicator_trends(self) -> FrameLike:
        """Each indicator's level without the cycle, in its own units: for unemployment, the natural rate.

        It is NaN before the indicator's first value, and outside the sample of endog.
        """
        has_begun = np.logical_or.accumulate(~np.isnan(self._spec.table[0]))[self._spec.sample_rows]
        return self._by_row(np.where(has_begun, self._fit.trends, np.nan)[:, 1:], self._spec.indicators.names)

    @cached_property
    def contributions(self) -> pd.DataFrame:
        """The cycle split by the series that it came from: a column for endog, and one for each indicator.

        The cycle is linear in the data, so the columns add up to it. Each is the cycle that the same
        parameters would give if all other series were constant.
        """
        title, names = self._sample.title, self._spec.indicators.names
        columns = [f"endog.{title}" if title in names else title, *names]
        return pd.DataFrame(self._timeline.to_rows(self._fit.contributions), self._timeline.index, columns)

    @cached_property
    def trend_se(self) -> SeriesLike:
        """The standard error of the trend, given the parameters. Without seasons it is the cycle's too."""
        return self._by_row(np.sqrt(self._fit.trend_variance()), "trend_se")

    @cached_property
    def growth_se(self) -> SeriesLike:
        """The standard error of `growth`."""
        return self._by_row(np.append(np.nan, np.sqrt(self._fit.growth_variance[1:])), "growth_se")

    @cached_property
    def revision_se(self) -> SeriesLike:
        """The standard deviation of the change that future data will make to each date's cycle.

        It takes the parameters as known, and leaves out revisions of the data themselves. An indicator that
        ends two years or more before endog is not expected to resume.
        """
        return self._by_row(np.sqrt(self._fit.revision_variance), "revision_se")

    def one_sided(self) -> pd.DataFrame:
        """Each date's trend and cycle from all series up to that date.

        The parameters stay at their fitted values, so they do look ahead.

        Returns
        -------
        DataFrame
            The columns ``trend`` and ``cycle``; NaN while the data so far do not determine them.
        """
        trend, seasonal = map(self._timeline.to_rows, (self._fit.filtered.state, self._fit.filtered.effect))
        return pd.DataFrame(
            {"trend": trend, "cycle": self._sample.endog - trend - seasonal}, self._timeline.index
        )

    def summary(self, alpha: float = 0.05) -> Summary:
        """The indicators, the parameters, the prior, residual tests, and notes on what to distrust.

        Parameters
        ----------
        alpha : float
            One less the coverage of the intervals.

        Returns
        -------
        Summary
            Print it, or call ``as_html``, ``as_latex`` or ``as_csv``.
        """
        spec, fit, tests = self._spec, self._fit, diagnose(self._fit.innovations, 2)
        table = np.column_stack([self.params, self.bse, self.conf_int(alpha)])
        rows = [[name, *(figure(each, 4) for each in row)] for name, row in zip(spec.param_names, table)]
        blocks = [
            self._overview(),
            indicator_table(spec, fit),
            Block(rows, ["", "coef", "std err", f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"]),
            prior_table(spec, fit, alpha),
            tests_block(tests),
        ]
        return TextSummary(spec.title, blocks, notes(spec, fit, tests))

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
        times, names = self._timeline.axis(self._fit.nobs), list(self.contributions)
        return draw_contributions(times, self._fit.contributions, names, fig=fig, ax=ax, legend=legend)

    def _content(self) -> State:
        return {**self._spec.describe(), "fit": describe_gap_fit(self._fit)}

    def _overview(self) -> Block:
        spec, timeline = self._spec, self._timeline
        left = [
            ("Dep. Variable:", self._sample.title),
            ("Model:", type(self.model).__name__),
            ("Sample:", timeline.name(0)),
            ("", f"to {timeline.name(timeline.nobs - 1)}"),
            ("Lambda:", figure(self.lamb)),
            ("Lambda from:", "given" if self._fit.posterior.lamb else "posterior mode"),
            *([("Seasonal period:", str(spec.seasonal))] if spec.seasonal else []),
        ]
        right = [
            ("No. Observations:", str(self.nobs)),
            ("Missing periods:", str(timeline.nobs - self.nobs - len(spec.outliers))),
            ("Outliers:", str(len(spec.outliers))),
            ("Log Likelihood:", f"{self.llf:.3f}"),
            ("AIC:", f"{self.aic:.3f}"),
            ("BIC:", f"{self.bic:.3f}"),
        ]
        return Block.of_pairs(left, right)

    @cached_property
    def _exog_effect(self) -> Array:
        return np.zeros(len(self._sample.endog))

    @cached_property
    def _seasonal(self) -> Array:
        return self._timeline.to_rows(self._fit.seasonal)

    @cached_property
    def _cycle(self) -> Array:
        return self._sample.endog - self._fitted

    def _band(self, alpha: float, method: str, with_regressors: bool = False) -> Array:
        fit, variance = self._fit, self._fit.trend_variance(with_regressors)
        if choice(method, "method", ("plug-in", "integrated")) == "integrated":
            variance = variance + fit.parameter_variance
        centre = fit.trend + fit.seasonal if with_regressors else fit.trend
        return centre[:, None] + np.outer(np.sqrt(variance), normal_quantiles(alpha))

    def _components(self, alpha: float, method: str) -> Components:
        spec, fit = self._spec, self._fit
        endog = self._timeline.to_periods(self._sample.endog)
        return Components(
            name=self._sample.title,
            times=self._timeline.axis(fit.nobs),
            data=endog - fit.seasonal,
            trend=fit.trend,
            cycle=self._timeline.to_periods(self._cycle),
            trend_band=self._band(alpha, method),
            cycle_band=endog[:, None] - self._band(alpha, method, True)[:, ::-1],
            band_label=f"{100 * (1 - alpha):g}% band ({method})",
            data_label="Seasonally adjusted data" if spec.seasonal else "Data",
            seasonal=fit.seasonal if spec.seasonal else None,
            outliers=spec.outliers,
        )

    def _predict(self, stop: int, exog: Data | None, which: str, origin: int) -> Array:
        if exog is not None:
            raise ValueError(
                "MultivariateHP forecasts its indicators too, so it takes no exog. To condition on later "
                "values of theirs, give the model indicators that go on after endog."
            )
        if origin < self._fit.nobs:
            raise ValueError(
                "MultivariateHP takes no dynamic=. Use apply() on the earlier data, and forecast."
            )
        if stop - self._fit.nobs > LONGEST_HORIZON:
            raise ValueError(f"MultivariateHP forecasts up to {LONGEST_HORIZON:,} periods. Ask for fewer.")
        return self._fit.predict(stop, choice(which, "which", ("endog", "trend")) == "trend")
