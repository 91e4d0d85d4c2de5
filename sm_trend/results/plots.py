"""Plots of the decomposition, the residuals and the criterion."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._arrays import Array
from ..estimation.criteria import Criterion
from ..estimation.methods import GCV, MAP
from ..graphics.canvas import too_wide
from ..graphics.criterion import Beliefs, Mark, draw_criterion, draw_posterior
from ..graphics.decomposition import Components, draw_decomposition
from ..graphics.diagnostics import draw_diagnostics
from ..inference.diagnostics import autocorrelations
from ..inference.profiles import posterior_profile
from ..inference.uncertainty import Profile
from .decomposition import Decomposition
from .tables import figure
from .testing import Testing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..graphics.canvas import AxesLike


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
        """Plot the data and the trend, below them the cycle, and below that any seasonal pattern.

        Trend and cycle have bands. Outliers, breaks and judgement are marked.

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

    def plot_criterion(
        self, *, fig: Figure | None = None, ax: AxesLike | None = None, legend: bool = True
    ) -> Figure:
        """Plot the criterion against λ, with any AR terms profiled out, and mark the fitted λ.

        A fit that maximised no criterion shows the restricted likelihood. A posterior mode shows prior,
        likelihood and posterior, in a panel for λ unless it was given, and one for each partial
        autocorrelation up to lag 5. The other parameters are at their posterior best, so that the posterior
        is the product of the other two curves. Where it lies on the prior, the data said little.

        Parameters
        ----------
        fig, ax, legend
            As in `plot`.

        Returns
        -------
        Figure
        """
        fit, request = self._fit, self._fit.request
        method = request.method if request.method and request.method.criterion else fit.likelihood
        criterion = fit.criterion_of(MAP if request.prior else method)
        if not criterion.scale:
            raise ValueError("The data lie exactly on a polynomial, so no criterion depends on λ.")
        has_interval = request.method and method is not GCV and not fit.estimate.held
        mark = Mark(self.lamb, f"λ = {figure(self.lamb, 4)}", self.lamb_conf_int() if has_interval else None)
        if request.prior and (request.prior.lamb or criterion.order):
            lags = range(0 if request.prior.lamb else 1, min(criterion.order, 5) + 1)
            beliefs = [self._beliefs(criterion, lag, mark) for lag in lags]
            return draw_posterior(beliefs, fig=fig, ax=ax, legend=legend)
        profile = Profile.scan(criterion, fit.point, 0.4 if criterion.order else 0.2)
        lambs = np.exp(profile.points[:, 0]) * (1 if request.per_knot is None else self.lamb or 1)
        values = np.exp(-2 * profile.values / self.nobs) if method is GCV else profile.values
        shown = _moving(profile, fit.point[0])
        return draw_criterion(
            lambs[shown],
            values[shown],
            str(method.criterion),
            mark,
            method is GCV,
            fig=fig,
            ax=ax,
            legend=legend,
        )

    def _beliefs(self, criterion: Criterion, lag: int, lamb: Mark) -> Beliefs:
        profile = posterior_profile(criterion, self._fit.point, lag)
        grid = np.tanh(profile.grid) if lag else np.exp(profile.grid)
        mode = Mark(self._fit.estimate.pacf[lag - 1], "Mode") if lag else lamb
        return Beliefs(lag, grid, profile.prior, profile.likelihood, profile.posterior, mode)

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

        trend, trend_band = fit.smoother.estimates.trend, self._band(alpha, method)[first:]
        adjusted = shown(self._sample.endog - self._exog_effect - self._seasonal)
        if fit.system.exog.shape[1]:
            cycle_band = self._cycle_band(alpha, method)[first:]
        else:
            cycle_band = adjusted[:, None] - trend_band[:, ::-1]
        data_label = "Seasonally adjusted data" if spec.seasonal else "Data"
        periods, is_growth = fit.restrictions[:, 0].astype(int) - first, fit.restrictions[:, 1] == 1
        is_wide = too_wide(trend_band, fit.cycle[fit.system.weights > 0])  # A few new rows show too little.
        return Components(
            name=self._sample.title,
            times=self._timeline.axis(len(trend))[first:],
            data=adjusted,
            trend=trend[first:],
            cycle=shown(self._cycle),
            trend_band=trend_band,
            cycle_band=cycle_band,
            band_label=f"{100 * (1 - alpha):g}% band ({method})",
            data_label=data_label + (" less regressors" if self._sample.exog_names else ""),
            seasonal=shown(self._seasonal) if spec.seasonal else None,
            outliers=spec.outliers - first,
            level_breaks=np.subtract(fit.system.basis.level_breaks, first),
            slope_breaks=np.subtract(fit.system.basis.slope_breaks, first),
            judged_levels=dict(zip(periods[~is_growth], fit.restrictions[~is_growth, 2])),
            judged_growth=periods[is_growth],
            hides_wide_bands=bool(is_wide and (len(fit.system.pacf) or self._sample.exog_names)),
        )


def _moving(profile: Profile, own: float) -> slice:
    """The criterion is flat towards both limits. Keep the range in which it moves, and the fit's log λ."""
    logs, depth = profile.points[:, 0], np.nanmax(profile.values) - profile.values
    moves = np.abs(np.gradient(profile.values, logs)) > 0.0125 * np.maximum(depth, 1)
    if not moves.any():
        return slice(None)
    kept = np.flatnonzero(moves | (np.abs(logs - own) < 1))
    return slice(max(kept[0] - 3, 0), kept[-1] + 4)
