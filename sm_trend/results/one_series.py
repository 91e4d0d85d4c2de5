"""The trend of one series as a linear filter, and as a sum of basis functions.

Plots of the filter's weights, gain and loss.

The plot of the criterion that chose λ.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, cast

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import choice, cutoff_period
from .._typing import Array, DateLike, DatesLike, Float64Array, SeriesLike
from ..engine.solution import Solution
from ..engine.solvers import solve
from ..engine.spectral.cutoff import half_gain_period, ideal_lambs, target_loss
from ..engine.spectral.response import middle, transfer
from ..engine.system import System
from ..estimation.basis.criteria import Criterion
from ..estimation.basis.uncertainty import Profile, criterion_of, posterior_profile
from ..estimation.request import GCV, MAP
from ..graphics.checking import Beliefs, Mark, draw_criterion, draw_posterior
from ..graphics.filter_response import Response, draw_gain, draw_loss, draw_weights
from .curve import Curve, basis_coefficients, fitted_curve
from .decomposition import ResultsBase
from .inference import Testing
from .text_tables import figure


class FrequencyDomain(ResultsBase):
    @property
    def penalty(self) -> Float64Array:
        """λ at each interior knot (or each frequency), in order, as an array."""
        return self._fit.penalty.copy()

    @cached_property
    def cutoff(self) -> float:
        """The period with a mid-sample gain of ½. It is ``inf`` for λ = ∞, and NaN if the gain stays above ½.

        It describes the filter with `lamb` and the AR terms on a complete sample.
        """
        return np.inf if self._fit.estimate.lamb == np.inf else float(half_gain_period(self._fit.bare))

    @property
    def edf(self) -> float:
        """The effective degrees of freedom, or the smoother's trace, with regressors and before judgement."""
        return self._fit.without_assumptions.edf

    @property
    def ramp_length(self) -> int:
        """The number of knots in each ramp, or 0 without one. It is Blöchl's k, or j in his spline paper."""
        return self._fit.estimate.ramp.length

    @property
    def ramp_slope(self) -> float:
        """The rise in λ from one knot of the ramp to the next. It is Blöchl's α, or α₁."""
        return self._fit.estimate.ramp.slope

    @cached_property
    def spline_coef(self) -> SeriesLike:
        """The coefficients of 1, t, ..., tᵈ for t = 1..T, then of each knot or wave, then of each break."""
        return self._named(*basis_coefficients(self._fit, self._timeline))

    def trend_curve(self, kind: str = "natural") -> Curve:
        """The trend in continuous time.

        Parameters
        ----------
        kind : {"natural", "min-norm"}
            For the HP classes, the natural cubic spline through the trend, or (3.10) of Djehiche, Marcus and
            Rahmania (2011), which swings near both ends. A spline model's curve is its fitted spline.

        Returns
        -------
        callable
            ``curve(t, nu=0)`` is the `nu`-th derivative, per period, at times 1..T or at dates.

        Examples
        --------
        >>> import sm_trend as smt
        >>> res = smt.HPModel(smt.datasets.us_macro()["unemp"]).fit()
        >>> round(res.trend_curve()("2000-02-15"), 2)
        4.57
        """
        if choice(kind, "kind", ("natural", "min-norm")) == "min-norm" and not self._spec.is_hp:
            raise ValueError(
                'kind="min-norm" is for the HP classes. Call trend_curve() for the fitted spline.'
            )
        return fitted_curve(self._fit, kind if self._spec.is_hp else None, self._timeline)

    def filter_weights(self, t: DateLike | None = None) -> SeriesLike:
        """The weight of each observation in the trend at one date.

        Parameters
        ----------
        t : int or date, optional
            The position of a row, from 0, or a date. The default is mid-sample.

        Returns
        -------
        Series or ndarray
            One weight for each row; 0 where there is no observation.
        """
        weights = self._fit.solution.filter_weights(self._period(t))
        return self._timeline.wrap(self._timeline.to_rows(weights, fill=0.0), "weight")

    def gain(self, omega: ArrayLike, t: DateLike | None = None) -> float | Float64Array:
        """The factor by which the trend at one date scales a wave.

        Parameters
        ----------
        omega : float or array_like
            Frequencies in radians per observation: 2π over the period.
        t : int or date, optional
            As in `filter_weights`.

        Returns
        -------
        float or ndarray
        """
        return np.abs(self._transfer(self._fit.solution, omega, self._period(t)))

    def phase(self, omega: ArrayLike, t: DateLike | None = None) -> float | Float64Array:
        """The angle in radians by which the trend at one date shifts a wave; negative for a lag.

        Parameters
        ----------
        omega, t
            As in `gain`.

        Returns
        -------
        float or ndarray
        """
        return np.angle(self._transfer(self._fit.solution, omega, self._period(t)))

    def loss(self, cutoff: float | None = None) -> SeriesLike:
        """For each date, the integrated squared distance of its gain from a target (Blöchl 2014).

        Parameters
        ----------
        cutoff : float, optional
            Take the ideal low-pass with this period as the target. By default the target is the ideal gain
            under ``method="ideal-gain"``, and otherwise the mid-sample gain without a ramp.

        Returns
        -------
        Series or ndarray
        """
        return self._by_row(self._losses([self._fit.solution.system], cutoff)[0], "loss")

    def ideal_penalty(self, cutoff: float) -> SeriesLike:
        """For each date, the constant λ whose gain at that date is nearest the ideal low-pass.

        Regressors, large shocks and drifting seasons are left out, as they are when `cutoff` sets λ.

        Parameters
        ----------
        cutoff : float
            The shortest period that the ideal filter passes, in observations.

        Returns
        -------
        Series or ndarray
        """
        system = self._fit.system.less_held()
        system = replace(system, exog=system.exog[:, :0], components=())
        return self._by_row(ideal_lambs(system, cutoff_period(cutoff)), "ideal_penalty")

    def _period(self, t: DateLike) -> int:
        return middle(self._fit.nobs) if t is None else self._timeline.period(t, "t", row_first=True)

    def _transfer(self, solution: Solution, omega: ArrayLike, period: int) -> Array:
        omega = np.asarray(omega, dtype=float)
        if not np.isfinite(omega).all():
            raise ValueError("omega must be finite frequencies in radians, from 0 to π.")
        return transfer(solution.filter_weights(period), period, omega.ravel()).reshape(omega.shape)[()]

    def _losses(self, systems: list[System], cutoff: float | None) -> list[Array]:
        ideal = self._fit.request.ideal if cutoff is None else cutoff_period(cutoff)
        loss = target_loss(self._fit.bare, ideal, systems[0].nobs)
        return [loss(system)[: self._fit.nobs] for system in systems]


if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from numpy.typing import ArrayLike

    from ..graphics.canvas import AxesLike


class FilterPlots(FrequencyDomain):
    def plot_weights(
        self,
        t: DatesLike | None = None,
        *,
        fig: Figure | None = None,
        ax: AxesLike | None = None,
        legend: bool = True,
    ) -> Figure:
        """Plot `filter_weights`. If λ varies over the knots, dashed lines show the fixed penalty.

        Weights that would be mere spikes on the time axis are drawn against the distance from their date.

        Parameters
        ----------
        t : int, date or list of them, optional
            The default is mid-sample and the last period.
        fig, ax, legend
            As in `plot`.

        Returns
        -------
        Figure
        """
        nobs, is_used = self._fit.nobs, self._fit.system.weights > 0

        def weights(solution: Solution, period: int) -> Array:
            return np.where(is_used, solution.filter_weights(period)[:nobs], np.nan)

        return draw_weights(self._timeline.axis(nobs), self._lines(t, weights), fig=fig, ax=ax, legend=legend)

    def plot_gain(
        self,
        t: DatesLike | None = None,
        *,
        cutoff: float | None = None,
        fig: Figure | None = None,
        ax: AxesLike | None = None,
        legend: bool = True,
    ) -> Figure:
        """Plot `gain` against frequency. If λ varies over the knots, dashed lines show the fixed penalty.

        Parameters
        ----------
        t : int, date or list of them, optional
            The default is mid-sample and the last period.
        cutoff : float, optional
            The period of an ideal low-pass to draw. The default is the fit's own `cutoff` argument, if any.
        fig, ax, legend
            As in `plot`.

        Returns
        -------
        Figure
        """
        period = self._fit.request.cutoff if cutoff is None else cutoff_period(cutoff)
        half = half_gain_period(self._fit.bare)
        omega = np.linspace(
            0, np.pi if np.isnan(half) else min(np.pi, 20 * np.pi / min(half, period or half)), 600
        )
        lines = self._lines(t, lambda solution, date: np.abs(self._transfer(solution, omega, date)))
        return draw_gain(omega, lines, period, fig=fig, ax=ax, legend=legend)

    def plot_loss(
        self,
        t: DatesLike | None = None,
        *,
        cutoff: float | None = None,
        fig: Figure | None = None,
        ax: AxesLike | None = None,
        legend: bool = True,
    ) -> Figure:
        """Plot `loss` over time. If λ varies over the knots, a dashed line shows the fixed penalty.

        Parameters
        ----------
        t : int, date or list of them, optional
            Dates to mark.
        cutoff : float, optional
            As in `loss`.
        fig, ax, legend
            As in `plot`.

        Returns
        -------
        Figure
        """
        filters, periods = self._filters(), [] if t is None else self._periods(t)
        losses = self._losses([solution.system for solution in filters.values()], cutoff)
        lines = [
            Response(
                loss, f"{(name or 'fixed').capitalize()} penalty, total {loss.sum():.3f}", 0, name == "fixed"
            )
            for name, loss in zip(filters, losses)
        ]
        times, marked = self._timeline.axis(self._fit.nobs), {at: self._timeline.name(at) for at in periods}
        target = "ideal" if cutoff or self._fit.request.ideal else "mid-sample"
        return draw_loss(times, lines, marked, target, fig=fig, ax=ax, legend=legend)

    def _filters(self) -> dict[str, Solution]:
        fit = self._fit
        if (fit.system.penalty == self._fit.estimate.lamb).all():
            return {"": fit.solution}
        return {
            "flexible": fit.solution,
            "fixed": solve(fit.judged(fit.system.at(self._fit.estimate.lamb))),
        }

    def _periods(self, t: DatesLike | None) -> list[int]:
        if t is None:
            return [middle(self._fit.nobs), self._fit.nobs - 1]
        keys = cast("Sequence[DateLike]", [t] if np.ndim(cast("ArrayLike", t)) == 0 else t)
        return [self._period(key) for key in keys]

    def _lines(self, t: DatesLike | None, values: Callable[[Solution, int], Array]) -> list[Response]:
        filters, periods = self._filters(), self._periods(t)
        if not periods:
            raise ValueError("t is empty. Give at least one date, or leave it out.")
        return [
            Response(
                values(solution, period),
                self._timeline.name(period) + (name and f", {name}"),
                period,
                name == "fixed",
            )
            for period in periods
            for name, solution in filters.items()
        ]


if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..graphics.canvas import AxesLike


class CriterionPlot(Testing):
    def plot_criterion(
        self, *, fig: Figure | None = None, ax: AxesLike | None = None, legend: bool = True
    ) -> Figure:
        """Plot the criterion against λ, with any AR terms profiled out, and mark the fitted λ.

        A fit that maximised no criterion shows the restricted likelihood. A posterior mode shows prior,
        likelihood and posterior, in a panel for λ unless it was given, and one for each partial
        autocorrelation up to lag 5. The other parameters are at their posterior best, so that the posterior
        is the product of the other two curves. Where it lies on the prior, the data said little. Large shocks
        and the pace of drifting seasons stay as they were fitted.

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
        criterion = criterion_of(fit, MAP if request.prior else method)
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


def _moving(profile: Profile, own: float) -> slice:
    """The criterion is flat towards both limits. Keep the range in which it moves, and the fit's log λ."""
    logs, depth = profile.points[:, 0], np.nanmax(profile.values) - profile.values
    moves = np.abs(np.gradient(profile.values, logs)) > 0.0125 * np.maximum(depth, 1)
    if not moves.any():
        return slice(None)
    kept = np.flatnonzero(moves | (np.abs(logs - own) < 1))
    return slice(max(kept[0] - 3, 0), kept[-1] + 4)
