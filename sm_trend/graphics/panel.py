"""Small multiples of a panel's trends."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .._arrays import Array
from . import canvas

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
