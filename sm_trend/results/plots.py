"""Plots of the decomposition, the residuals and the criterion."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import stats

from ..estimation.methods import GCV
from ..graphics.canvas import GREY, canvas, legend, literal, time_axis, zero_line
from ..inference.diagnostics import autocorrelations
from ..inference.uncertainty import Profile
from .decomposition import Decomposition
from .tables import figure
from .testing import Testing

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Plots(Decomposition, Testing):
    def plot(
        self, alpha: float = 0.05, method: str = "plug-in", *, fig: Any = None, ax: Any = None
    ) -> Figure:
        """Plot the data and the trend with its band, and below them the cycle with the band that follows.

        Parameters
        ----------
        alpha, method
            The band, as in `trend_conf_int`.
        fig : Figure, optional
            An empty figure to draw in.
        ax : Axes or sequence of Axes, optional
            Axes to draw in. Panels beyond those given are left out.

        Returns
        -------
        Figure
        """
        fit, timeline, band = self._fit, self._timeline, self._band(alpha, method)
        fig, axes = canvas(fig, ax, (7.5, 5.5), 2, sharex=True, height_ratios=(2, 1))
        trend = fit.smoother.estimates.trend
        reach = timeline.axis(len(trend))
        times, top = reach[: fit.nobs], axes[0]
        name = "Data less regressors" if self._sample.exog_names else "Data"
        top.plot(
            times,
            timeline.to_periods(self._sample.endog - self._exog_effect - self._seasonal),
            color=GREY,
            linewidth=0.9,
            label=name,
        )
        top.plot(times, fit.trend, color="C0", linewidth=1.5, label="Trend")
        cycle, label = timeline.to_periods(self._cycle), f"{100 * (1 - alpha):g}% band ({method})"
        least = np.diff(band).min() / 2
        # Near a unit root the band would flatten all else.
        if len(fit.system.pacf) and least > 5 * np.nanmax(np.abs(cycle)) > 0:
            band, label = band * np.nan, f"{label}: ±{figure(least, 2)}, not drawn"
        top.fill_between(times, *band.T, color="C0", alpha=0.22, linewidth=0, label=label)
        if len(trend) > fit.nobs:
            top.plot(reach[fit.nobs - 1 :], trend[fit.nobs - 1 :], color="C0", linestyle="--", linewidth=1.2)
        self._mark_events(top, reach)
        top.set_ylabel(literal(self._sample.title))
        legend(top, 3 if len(fit.restrictions) or fit.system.basis.n_breaks else 4)
        for bottom in axes[1:2]:
            bottom.plot(times, cycle, color="C1", linewidth=1.1, label="Cycle")
            bottom.fill_between(
                times, *(self._cycle_band(alpha, method) + 0 * band).T, color="C1", alpha=0.22, linewidth=0
            )
            bottom.set_ylabel("Cycle")
            zero_line(bottom)
        time_axis(axes[:2][-1], times)
        fig.align_ylabels(axes[:2])
        return fig

    def plot_diagnostics(self, lags: int = 20, *, fig: Any = None, ax: Any = None) -> Figure:
        """Plot the standardised one-step prediction errors, which are normal white noise under the model.

        Parameters
        ----------
        lags : int
            The length of the correlogram.
        fig, ax
            As in `plot`. There are four panels: over time, histogram, normal quantiles and correlogram.

        Returns
        -------
        Figure
        """
        errors = self._fit.innovations
        values = np.sort(errors[~np.isnan(errors)])
        if len(values) < 2:
            raise ValueError(
                "The fit leaves no residuals to diagnose. Use a longer series that is not an exact line."
            )
        fig, axes = canvas(fig, ax, (8, 6), 2, 2)
        times, normal = (
            self._timeline.axis(len(errors)),
            stats.norm.ppf((np.arange(len(values)) + 0.5) / len(values)),
        )
        for panel in axes[:1]:
            panel.plot(times, errors, linewidth=0.8)
            panel.set_title("Standardised prediction errors")
            zero_line(panel)
            time_axis(panel, times)
        for panel in axes[1:2]:
            grid = np.linspace(min(values[0], -3.5), max(values[-1], 3.5), 200)
            panel.hist(values, bins=int(np.clip(np.sqrt(len(values)) * 1.3, 5, 60)), density=True, alpha=0.5)
            panel.plot(grid, stats.norm.pdf(grid), color="0.2", linewidth=1)
            panel.set(title="Histogram and N(0, 1)", xlabel="Error", ylabel="Density")
        for panel in axes[2:3]:
            panel.plot(normal, values, ".", markersize=4)
            panel.axline((0, 0), slope=1, color="0.2", linewidth=1)
            panel.set(title="Normal Q-Q", xlabel="Normal quantile", ylabel="Sample quantile")
        for panel in axes[3:4]:
            acf, limit = autocorrelations(errors, min(lags, len(values) - 1))[1:], 1.96 / np.sqrt(len(values))
            panel.axhspan(-limit, limit, color="0.9")
            panel.bar(np.arange(1, len(acf) + 1), acf, width=0.4)
            panel.set(title="Correlogram", xlabel="Lag", ylabel="Autocorrelation")
            panel.locator_params(axis="x", integer=True)
            zero_line(panel)
        return fig

    def plot_criterion(self, *, fig: Any = None, ax: Any = None) -> Figure:
        """Plot the criterion against λ, with any AR terms profiled out, and mark the fitted λ.

        A fit that maximised no criterion shows the restricted likelihood.

        Parameters
        ----------
        fig, ax
            As in `plot`.

        Returns
        -------
        Figure
        """
        fit, request = self._fit, self._fit.request
        method = request.method if request.method and request.method.criterion else fit.likelihood
        criterion = fit.criterion_of(method)
        if not criterion.scale:
            raise ValueError("The data lie exactly on a polynomial, so no criterion depends on λ.")
        profile = Profile.scan(criterion, fit.point, 0.4)
        lambs = np.exp(profile.points[:, 0]) * (1 if request.per_knot is None else self.lamb or 1)
        values = np.exp(-2 * profile.values / self.nobs) if method is GCV else profile.values
        # Show the range in which the criterion moves; it is flat towards both limits.
        moving = np.flatnonzero(np.abs(np.gradient(profile.values)) > 0.005)
        shown = slice(max(moving[0] - 3, 0), moving[-1] + 4) if len(moving) else slice(None)
        fig, (panel, *_) = canvas(fig, ax, (6.5, 4))
        panel.semilogx(lambs[shown], values[shown], label=method.criterion)
        ends = lambs[shown][[0, -1]]
        marked = self.lamb if 0 < self.lamb < np.inf else np.clip(self.lamb, *ends)
        panel.axvline(marked, color="C1", linestyle="--", linewidth=1, label=f"λ = {figure(self.lamb, 4)}")
        if request.method and method is not GCV:
            panel.axvspan(
                *np.clip(self.lamb_conf_int(), *ends),
                color="C1",
                alpha=0.12,
                linewidth=0,
                label="95% interval",
            )
        if method is GCV:
            panel.set(yscale="log", ylabel="Relative to the fit")
        else:
            # Local maxima differ by less than 1, and the tails fall by hundreds.
            panel.set_yscale("symlog", linthresh=1)
            panel.yaxis.set_major_formatter(lambda value, _: f"{value:g}".replace("-", "−"))
            panel.set(ylabel="Difference from the fit", ylim=(None, 1.2 * values[shown].max() + 0.2))
        panel.set_xlabel("λ")
        legend(panel)
        return fig

    def _mark_events(self, ax: Any, times: Any) -> None:
        fit = self._fit
        for name, periods, style in (
            ("Level", fit.system.basis.level_breaks, "--"),
            ("Slope", fit.system.basis.slope_breaks, ":"),
        ):
            for place, period in enumerate(periods):
                ax.axvline(
                    times[period],
                    color="0.3",
                    linestyle=style,
                    linewidth=0.9,
                    label=None if place else f"{name} break",
                )
        for is_growth, (name, marker) in enumerate((("Level", "o"), ("Growth", "^"))):
            restrictions = fit.restrictions[fit.restrictions[:, 1] == is_growth]
            if len(restrictions):
                periods = restrictions[:, 0].astype(int)
                heights = fit.smoother.estimates.trend[periods] if is_growth else restrictions[:, 2]
                ax.plot(times[periods], heights, marker, color="C3", markersize=5, label=f"{name} judgement")
