"""The figure of cross-correlations.

The figure of several decompositions of one series.

The figure of a study of revisions.

Small multiples of a panel's trends.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from .._typing import Array
from . import canvas

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_cross_correlations(
    lags: Array,
    correlations: Array,
    names: Sequence[Hashable],
    *,
    fig: Figure | None,
    ax: canvas.AxesLike | None,
    legend: bool,
) -> Figure:
    """A line for each column of `correlations`."""
    fig, (panel, *_) = canvas.canvas(fig, ax, (6.5, 4))
    for name, column, marker in zip(names, correlations.T, cycle("os^vDP")):
        panel.plot(lags, column, marker=marker, markersize=4, linewidth=1.2, label=canvas.literal(name, 32))
    if legend:
        canvas.legend(panel)
    canvas.zero_line(panel)
    panel.set(xlabel="k, for the reference at t + k", ylabel="Correlation", ylim=(-1.05, 1.05))
    panel.locator_params(axis="x", integer=True)
    return fig


if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_comparison(
    times: Array,
    series: Array,
    parts: tuple[Array, Array, Array],
    title: str,
    names: Sequence[Hashable],
    *,
    fig: Figure | None,
    ax: canvas.AxesLike | None,
    legend: bool,
) -> Figure:
    """A row for each of `parts`: the trends, cycles and autocorrelations, with a column for each method."""
    count = max(len(names) - 1, 1)
    fig, axes = canvas.canvas(fig, ax, (1 + 3.1 * count, 7), 3, count, sharey="row")
    labels = (title, "Cycle", "Autocorrelation")
    for place, panel in enumerate(axes[: 3 * count]):
        row, column = divmod(place, count)
        x = times if row < 2 else np.arange(len(parts[row]))
        if row == 0:
            canvas.line(panel, x, series, color=canvas.GREY, linewidth=0.6)
        else:
            canvas.zero_line(panel)
        for method in (0, column + 1)[: len(names)]:
            style = {"color": f"C{method}", "linewidth": 1.0 if method else 1.5}
            canvas.line(panel, x, parts[row][:, method], label=canvas.literal(names[method], 32), **style)
        if row == 0 and legend:
            canvas.legend(panel, 1)
        if row == 2:
            panel.set_xlabel("Lag")
        else:
            canvas.time_axis(panel, times, 6)
        if not column:
            canvas.name_axis(panel, labels[row])
        panel.tick_params(labelsize="small")
    return fig


if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_revisions(
    times: Array,
    realtime: Array,
    final: Array,
    label: str,
    *,
    fig: Figure | None,
    ax: canvas.AxesLike | None,
    legend: bool,
) -> Figure:
    """The two cycles, and below them their difference."""
    fig, axes = canvas.canvas(fig, ax, (7.5, 5), 2, sharex=True, height_ratios=(2, 1))
    canvas.line(axes[0], times, final, color=canvas.GREY, linewidth=1.2, label="Final")
    canvas.line(axes[0], times, realtime, color="C0", linewidth=1.2, label="Real time")
    canvas.name_axis(axes[0], label)
    if legend:
        canvas.legend(axes[0])
    for panel in axes[1:2]:
        canvas.line(panel, times, final - realtime, color="C1", linewidth=1.1)
        panel.set_ylabel("Revision")
    for panel in axes[:2]:
        canvas.zero_line(panel)
        canvas.time_axis(panel, times)
    if ax is None:
        axes[0].set_xlabel("")
    return fig


if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Facet:
    """One series of a panel. The arrays are in time order, with NaN at missing values."""

    name: Hashable
    times: Array
    data: Array
    trend: Array
    band: Array | None = None  # The lower and the upper limits, at 95%.


def plot_panel(
    series: Sequence[Facet],
    *,
    fig: Figure | None = None,
    ax: canvas.AxesLike | None = None,
    legend: bool = True,
) -> Figure:
    """The data and the trend of each series, with any band, on scales of its own."""
    if not series:
        raise ValueError("No series of the panel was fitted, so there is nothing to plot.")
    columns = math.ceil(math.sqrt(len(series) * 0.8))
    rows = math.ceil(len(series) / columns)
    fig, axes = canvas.canvas(fig, ax, (max(2.7 * columns, 5), 0.4 + max(1.9 * rows, 2.8)), rows, columns)
    for panel, facet in zip(axes, series):
        canvas.line(panel, facet.times, facet.data, color=canvas.GREY, linewidth=0.8, label="Data")
        canvas.line(panel, facet.times, facet.trend, color="C0", linewidth=1.3, label="Trend")
        if facet.band is not None:
            _band(panel, facet, facet.band)
        name = ", ".join(map(str, facet.name)) if isinstance(facet.name, tuple) else facet.name
        panel.set_title(canvas.literal(name, 26, 2), loc="left", fontsize="medium")
        panel.tick_params(labelsize="small")
        canvas.time_axis(panel, facet.times, ticks=6)
    canvas.finish_grid(fig, axes, len(series), is_ours=ax is None, has_legend=legend)
    return fig


def _band(ax: Axes, facet: Facet, limits: Array) -> None:
    if note := canvas.too_wide(limits, facet.data - facet.trend):
        ax.annotate(f"Band: {note}", (0.03, 0.97), xycoords="axes fraction", va="top", fontsize="x-small")
    canvas.band(ax, facet.times, limits * np.nan if note else limits, "C0", "95% band")
