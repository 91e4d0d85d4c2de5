"""Plots of the filter's weights, gain and loss."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from .._arguments import cutoff_period
from ..core.smoother import Smoother
from ..graphics.canvas import canvas, legend, literal, time_axis, zero_line
from ..spectral.cutoff import half_gain_period
from ..spectral.response import middle
from .frequency import FrequencyDomain

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class FilterPlots(FrequencyDomain):
    def plot_weights(self, t: Any = None, *, fig: Any = None, ax: Any = None) -> Figure:
        """Plot `filter_weights`. If λ varies over the knots, dashed lines show the fixed penalty.

        Parameters
        ----------
        t : int, date or list of them, optional
            The default is mid-sample and the last period.
        fig, ax
            As in `plot`.

        Returns
        -------
        Figure
        """
        fig, (panel, *_) = canvas(fig, ax, (7, 4))
        times = self._timeline.axis(self._fit.nobs)
        for smoother, period, style in self._lines(t):
            panel.plot(times, smoother.filter_weights(period)[: len(times)], **style)
        panel.set_ylabel("Weight of each observation")
        legend(panel)
        zero_line(panel)
        time_axis(panel, times)
        return fig

    def plot_gain(
        self, t: Any = None, *, cutoff: float | None = None, fig: Any = None, ax: Any = None
    ) -> Figure:
        """Plot `gain` against frequency. If λ varies over the knots, dashed lines show the fixed penalty.

        Parameters
        ----------
        t : int, date or list of them, optional
            The default is mid-sample and the last period.
        cutoff : float, optional
            The period of an ideal low-pass to draw. The default is the fit's own `cutoff` argument, if any.
        fig, ax
            As in `plot`.

        Returns
        -------
        Figure
        """
        period = self._fit.request.cutoff if cutoff is None else cutoff_period(cutoff)
        fig, (panel, *_) = canvas(fig, ax, (7, 4))
        half = half_gain_period(self._fit.bare)
        omega = np.linspace(
            0, np.pi if np.isnan(half) else min(np.pi, 20 * np.pi / min(half, period or half)), 600
        )
        for smoother, date, style in self._lines(t):
            panel.plot(omega, np.abs(self._transfer(smoother, omega, date)), **style)
        if period:
            edge = 2 * np.pi / period
            panel.plot([0, edge, edge, omega[-1]], [1, 1, 0, 0], color="0.2", linestyle=":", label="Ideal")
        panel.set(xlabel="Frequency ω (radians per observation)", ylabel="Gain", xlim=(0, omega[-1]))
        legend(panel, 5)
        return fig

    def plot_loss(
        self, t: Any = None, *, cutoff: float | None = None, fig: Any = None, ax: Any = None
    ) -> Figure:
        """Plot `loss` over time. If λ varies over the knots, a dashed line shows the fixed penalty.

        Parameters
        ----------
        t : int, date or list of them, optional
            Dates to mark.
        cutoff : float, optional
            As in `loss`.
        fig, ax
            As in `plot`.

        Returns
        -------
        Figure
        """
        filters, marked = self._filters(), [] if t is None else self._periods(t)
        losses = self._losses([smoother.system for smoother in filters.values()], cutoff)
        fig, (panel, *_) = canvas(fig, ax, (7, 4))
        times = self._timeline.axis(self._fit.nobs)
        for name, loss in zip(filters, losses):
            style = {"color": "C1", "linestyle": "--"} if name == "fixed" else {"color": "C0"}
            panel.plot(
                times,
                loss,
                label=f"{(name or 'fixed').capitalize()} penalty, total {loss.sum():.3f}",
                **style,
            )
        for place, period in enumerate(marked):
            label = f"{literal(self._timeline.name(period))}: {losses[0][period]:.3f}"
            panel.plot(times[period], losses[0][period], "o", color=f"C{place + 2}", label=label)
        panel.set_ylabel(
            f"Loss against the {'ideal' if cutoff or self._fit.request.ideal else 'mid-sample'} gain"
        )
        legend(panel, 3)
        time_axis(panel, times)
        return fig

    def _filters(self) -> dict[str, Smoother]:
        fit = self._fit
        if (fit.system.penalty == self._fit.estimate.lamb).all():
            return {"": fit.smoother}
        return {
            "flexible": fit.smoother,
            "fixed": Smoother(fit.judged(fit.system.at(self._fit.estimate.lamb))),
        }

    def _periods(self, t: Any) -> list[int]:
        if t is None:
            return [middle(self._fit.nobs), self._fit.nobs - 1]
        return [self._period(key) for key in ([t] if np.ndim(t) == 0 else t)]

    def _lines(self, t: Any) -> Iterator[tuple[Smoother, int, dict[str, Any]]]:
        filters = self._filters()
        for place, period in enumerate(self._periods(t)):
            for name, smoother in filters.items():
                label = literal(self._timeline.name(period)) + (name and f", {name}")
                yield (
                    smoother,
                    period,
                    {
                        "color": f"C{place}",
                        "linestyle": "--" if name == "fixed" else "-",
                        "linewidth": 1.2,
                        "label": label,
                    },
                )
