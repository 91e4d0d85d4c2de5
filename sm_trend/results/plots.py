"""Plots of the decomposition and the residuals."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._typing import Array
from ..estimation.assumptions import Belief
from ..estimation.diagnostics import autocorrelations
from ..estimation.impacts import cycle_of
from ..estimation.parts.indicator import indicators_of
from ..graphics.canvas import too_wide
from ..graphics.checking import draw_diagnostics
from ..graphics.trend_and_cycle import Components, IndicatorPanel, draw_decomposition, draw_growth
from .decomposition import Decomposition
from .inference import Testing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..graphics.canvas import AxesLike

MOST_INDICATOR_PANELS = 3


class Plots(Decomposition, Testing):
    def plot(
        self,
        alpha: float = 0.05,
        method: str = "plug-in",
        *,
        fig: Figure | None = None,
        ax: AxesLike | None = None,
        legend: bool = True,
    ) -> Figure:
        """Plot the data and the trend, below them the cycle, and below that any seasons and indicators.

        Trends and the cycle have bands. Outliers, large shocks, breaks and judgement are marked, and dashed
        lines follow any `forecasts`. Each of the first three indicators is drawn with its own trend, which
        for unemployment is the natural rate.

        Parameters
        ----------
        alpha, method
            The band, as in `trend_conf_int`.
        fig : Figure, optional
            An empty figure to draw in.
        ax : Axes or sequence of Axes, optional
            Axes to draw in, which pandas may have drawn in. Panels beyond those given are left out.
        legend : bool
            Whether to draw a legend.

        Returns
        -------
        Figure

        Examples
        --------
        >>> import sm_trend as smt
        >>> res = smt.HPModel(smt.datasets.us_macro()["unemp"], ar_order=2).fit(method="map")
        >>> trend_axes, cycle_axes = res.plot(alpha=0.1).axes
        """
        return draw_decomposition(self._components(alpha, method), fig=fig, ax=ax, legend=legend)

    def plot_diagnostics(
        self, lags: int = 20, *, fig: Figure | None = None, ax: AxesLike | None = None, legend: bool = True
    ) -> Figure:
        """Plot the standardised one-step prediction errors, which are normal white noise under the model.

        Parameters
        ----------
        lags : int
            The length of the correlogram.
        fig, ax, legend
            As in `plot`. There are four panels: over time, histogram, normal quantiles and correlogram.

        Returns
        -------
        Figure
        """
        first = self._first_shown
        errors = self._fit.innovations[first:]
        count = int(np.isfinite(errors).sum())
        if count < 2:
            raise ValueError(
                "The fit leaves no residuals to diagnose. Use a longer series that is not an exact line."
            )
        times = self._timeline.axis(first + len(errors))[first:]
        correlations = autocorrelations(errors, min(lags, count - 1))[1:]
        return draw_diagnostics(times, errors, correlations, fig=fig, ax=ax, legend=legend)

    def plot_growth(
        self,
        alpha: float = 0.05,
        *,
        fig: Figure | None = None,
        ax: AxesLike | None = None,
        legend: bool = True,
    ) -> Figure:
        """Plot the growth of the trend at an annual rate, with its band.

        For 100 times the log of output, that is potential growth in percent a year. The jump at a level break
        is left out, and its date is marked. Data without a frequency show growth per period.

        Parameters
        ----------
        alpha, fig, ax, legend
            As in `plot`.

        Returns
        -------
        Figure
        """
        first, per_year = self._first_shown, self._timeline.calendar.per_year
        paths = (per_year or 1) * np.column_stack(
            [self._fit.mean("growth"), self._band(alpha, "plug-in", "growth")]
        )
        paths[[0, *self._spec.level_breaks]] = np.nan
        times = self._timeline.axis(self._fit.nobs)[first:]
        breaks = np.subtract(self._spec.level_breaks, first)
        labels = "Annual rate" if per_year else "Per period", f"{100 * (1 - alpha):g}% band"
        return draw_growth(times, paths[first:], breaks, *labels, fig=fig, ax=ax, legend=legend)

    @property
    def _first_shown(self) -> int:
        """The first period of the rows that the results are on."""
        timeline = self._timeline
        shown = timeline.periods[timeline.inside]
        return int(shown.min()) if self._spec.first_row and len(shown) else 0

    def _components(self, alpha: float, method: str) -> Components:
        fit, spec, first = self._fit, self._spec, self._first_shown

        def shown(rows: Array) -> Array:
            return self._timeline.to_periods(rows)[first:]

        trend, trend_band = fit.solution.mean("trend"), self._band(alpha, method)[first:]
        adjusted = shown(self._sample.endog - self._exog_effect - self._seasonal)
        cycle_band = adjusted[:, None] - trend_band[:, ::-1]
        if fit.system.exog.shape[1]:  # Unlike the trend's band, this does not depend on the regressors' zero.
            cycle_band = (
                shown(self._sample.endog)[:, None] - self._band(alpha, method, "fitted")[first:, ::-1]
            )
        data_label = "Seasonally adjusted data" if spec.seasonal else "Data"
        levels, growth, cycles = (
            {period - first: Belief.of(given).value for period, given in each}
            for each in (spec.level, spec.growth, spec.cycle)
        )
        is_wide = too_wide(trend_band, fit.cycle[fit.system.weights > 0])  # A few new rows show too little.
        return Components(
            name=self._sample.title,
            times=self._timeline.axis(len(trend))[first:],
            data=adjusted,
            trend=trend[first:],
            cycle=shown(self._cycle),
            cycle_ahead=cycle_of(spec, fit)[fit.nobs :] if len(trend) > fit.nobs else (),
            trend_band=trend_band,
            cycle_band=cycle_band,
            band_label=f"{100 * (1 - alpha):g}% band ({method})",
            data_label=data_label + (" less regressors" if self._sample.exog_names else ""),
            seasonal=shown(self._seasonal) if spec.seasonal else None,
            outliers=spec.set_aside - first,
            shocks=self._shock_periods - first,
            level_breaks=np.subtract(fit.system.basis.level_breaks, first),
            slope_breaks=np.subtract(fit.system.basis.slope_breaks, first),
            judged_levels=levels,
            judged_growth=list(growth),
            judged_cycles=cycles,
            indicators=self._indicator_panels(alpha, first),
            hides_wide_bands=bool(is_wide and (len(fit.system.pacf) or self._sample.exog_names)),
        )

    def _indicator_panels(self, alpha: float, first: int) -> list[IndicatorPanel]:
        fit, panels = self._fit, []
        for j, each in enumerate(indicators_of(fit.system)[:MOST_INDICATOR_PANELS]):
            assert self._spec.indicators is not None
            paths = np.column_stack([fit.mean(each.level), self._band(alpha, "plug-in", each.level)])
            paths[: max(each.first, 0)] = np.nan
            data = self._spec.indicators.between(first, fit.nobs)[:, j]
            panels.append(IndicatorPanel(each.name, data, paths[first:, 0], paths[first:, 1:]))
        return panels
