"""Plots of the filter's weights, gain and loss."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, cast

import numpy as np

from .._arguments import cutoff_period
from .._arrays import Array
from .._typing import DateLike, DatesLike
from ..core.solution import Solution
from ..core.solvers import solve
from ..graphics.response import Response, draw_gain, draw_loss, draw_weights
from ..spectral.cutoff import half_gain_period
from ..spectral.response import middle
from .frequency import FrequencyDomain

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
