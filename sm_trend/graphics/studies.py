"""The figures of studies of several series or fits: co-movement, comparisons, revisions and panels."""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .._typing import Array
from . import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MARKERS = "os^vDP"  # They tell lines apart where colours do not, as in print.
LEGEND_LETTERS = 32  # The longest name in a legend that has several.
TITLE_LETTERS = 26  # In each line of the title of one of a panel's small multiples.
SMALL_PANEL_TICKS = 6  # More dates would run into each other.
COLUMNS_PER_ROW = 0.8  # Of a grid of small multiples, each of which is wider than high.


@dataclass(frozen=True, eq=False)
class Decompositions:
    """One series as several methods split it. The last three arrays have a column for each method."""

    title: str
    methods: Sequence[Hashable]
    times: Array
    data: Array
    trends: Array
    cycles: Array
    autocorrelations: Array  # Of the cycles, from lag 0 on.


@dataclass(frozen=True, eq=False)
class Facet:
    """One series of a panel. The arrays are in time order, with NaN at missing values."""

    name: Hashable
    times: Array
    data: Array
    trend: Array
    band: Array | None = None  # The lower and the upper limits, at 95%.


def draw_cross_correlations(
    lags: Array,
    correlations: Array,
    names: Sequence[Hashable],
    *,
    fig: Figure | None,
    ax: canvas.AxesLike | None,
    legend: bool,
) -> Figure:
    """Draw a line against the `lags` for each column of `correlations`."""
    fig, panel = canvas.single_panel(fig, ax, (6.5, 4))
    for name, column, marker in zip(names, correlations.T, itertools.cycle(MARKERS)):
        label = canvas.literal(name, LEGEND_LETTERS)
        panel.plot(lags, column, marker=marker, markersize=4, linewidth=1.2, label=label)
    if legend:
        canvas.legend(panel)
    canvas.zero_line(panel)
    panel.set(xlabel="k, for the reference at t + k", ylabel="Correlation", ylim=(-1.05, 1.05))
    panel.locator_params(axis="x", integer=True)
    return fig


def draw_comparison(
    parts: Decompositions, *, fig: Figure | None, ax: canvas.AxesLike | None, legend: bool
) -> Figure:
    """Draw a row each of trends, cycles and autocorrelations, with a column for each method after the first.

    Every column repeats the first method.
    """
    pairs = [[0, other] for other in range(1, len(parts.methods))] or [[0]]
    count = len(pairs)
    fig, axes = canvas.canvas(fig, ax, (1 + 3.1 * count, 7), rows=3, columns=count, sharey="row")
    trend_row = axes[:count]
    cycle_row = axes[count : 2 * count]
    lag_row = axes[2 * count : 3 * count]

    def draw_pair(panel: Axes, x: Array, columns: Array, pair: list[int]) -> None:
        for method in pair:
            label = canvas.literal(parts.methods[method], LEGEND_LETTERS)
            width = 1.5 if method == 0 else 1.0
            canvas.line(panel, x, columns[:, method], label=label, color=f"C{method}", linewidth=width)

    for panel, pair in zip(trend_row, pairs):
        canvas.line(panel, parts.times, parts.data, color=canvas.GREY, linewidth=0.6)
        draw_pair(panel, parts.times, parts.trends, pair)
        if legend:
            canvas.legend(panel, columns=1)
        canvas.time_axis(panel, parts.times, SMALL_PANEL_TICKS)
    for panel, pair in zip(cycle_row, pairs):
        canvas.zero_line(panel)
        draw_pair(panel, parts.times, parts.cycles, pair)
        canvas.time_axis(panel, parts.times, SMALL_PANEL_TICKS)
    for panel, pair in zip(lag_row, pairs):
        canvas.zero_line(panel)
        draw_pair(panel, np.arange(len(parts.autocorrelations)), parts.autocorrelations, pair)
        panel.set_xlabel("Lag")
    for panel, name in zip(axes[::count], (parts.title, "Cycle", "Autocorrelation")):
        canvas.name_axis(panel, name)
    for panel in trend_row + cycle_row + lag_row:
        panel.tick_params(labelsize="small")
    return fig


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
    """Draw the real-time and the final cycle, and below them their difference."""
    fig, axes = canvas.canvas(fig, ax, (7.5, 5), rows=2, sharex=True, height_ratios=(2, 1))
    top = axes[0]
    canvas.line(top, times, final, color=canvas.GREY, linewidth=1.2, label="Final")
    canvas.line(top, times, realtime, color="C0", linewidth=1.2, label="Real time")
    canvas.name_axis(top, label)
    if legend:
        canvas.legend(top)
    if len(axes) > 1:
        canvas.line(axes[1], times, final - realtime, color="C1", linewidth=1.1)
        axes[1].set_ylabel("Revision")
    for panel in axes[:2]:
        canvas.zero_line(panel)
        canvas.time_axis(panel, times)
    if ax is None:
        top.set_xlabel("")
    return fig


def plot_panel(
    series: Sequence[Facet],
    *,
    fig: Figure | None = None,
    ax: canvas.AxesLike | None = None,
    legend: bool = True,
) -> Figure:
    """Draw small multiples: the data and the trend of each series, with any band, on scales of its own."""
    if not series:
        raise ValueError("No series of the panel was fitted, so there is nothing to plot.")
    columns = math.ceil(math.sqrt(len(series) * COLUMNS_PER_ROW))
    rows = math.ceil(len(series) / columns)
    width = max(2.7 * columns, 5)
    height = 0.4 + max(1.9 * rows, 2.8)
    fig, axes = canvas.canvas(fig, ax, (width, height), rows, columns)
    for panel, facet in zip(axes, series):
        _draw_facet(panel, facet)
    canvas.finish_grid(fig, axes, len(series), is_ours=ax is None, has_legend=legend)
    return fig


def _draw_facet(ax: Axes, facet: Facet) -> None:
    """Draw one series of a panel. A band that is too wide is stated and not drawn."""
    canvas.line(ax, facet.times, facet.data, color=canvas.GREY, linewidth=0.8, label="Data")
    canvas.line(ax, facet.times, facet.trend, color="C0", linewidth=1.3, label="Trend")
    if (limits := facet.band) is not None:
        if note := canvas.too_wide(limits, facet.data - facet.trend):
            ax.annotate(f"Band: {note}", (0.03, 0.97), xycoords="axes fraction", va="top", fontsize="x-small")
            limits = canvas.hidden(limits)
        canvas.band(ax, facet.times, limits, "C0", "95% band")
    name = ", ".join(map(str, facet.name)) if isinstance(facet.name, tuple) else facet.name
    ax.set_title(canvas.literal(name, TITLE_LETTERS, lines=2), loc="left", fontsize="medium")
    ax.tick_params(labelsize="small")
    canvas.time_axis(ax, facet.times, SMALL_PANEL_TICKS)
