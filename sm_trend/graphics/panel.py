"""Small multiples of a panel's trends."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from .._arrays import Array
from . import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_FACETS = 100


@dataclass(frozen=True, eq=False)
class Facet:
    """One series of a panel. The arrays are in time order, with NaN at gaps."""

    name: Hashable
    times: Array
    data: Array
    trend: Array
    trend_se: Array | None


def plot_panel(
    series: Sequence[Facet],
    *,
    fig: Figure | None = None,
    ax: canvas.AxesLike | None = None,
    legend: bool = True,
) -> Figure:
    """The data and the trend of each series, with a 95% band, on scales of its own."""
    if not series:
        raise ValueError("No series of the panel was fitted, so there is nothing to plot.")
    if ax is None and len(series) > MOST_FACETS:
        raise ValueError(
            f"A figure holds at most {MOST_FACETS} series, not {len(series)}. Plot some of them, or pass "
            "ax= with axes for the first few."
        )
    columns = math.ceil(math.sqrt(len(series) * 0.8))
    rows = math.ceil(len(series) / columns)
    fig, axes = canvas.canvas(fig, ax, (max(2.7 * columns, 5), 0.4 + max(1.9 * rows, 2.8)), rows, columns)
    for panel, facet in zip(axes, series):
        canvas.line(panel, facet.times, facet.data, color=canvas.GREY, linewidth=0.8, label="Data")
        canvas.line(panel, facet.times, facet.trend, color="C0", linewidth=1.3, label="Trend")
        if facet.trend_se is not None:
            _band(panel, facet, facet.trend_se)
        name = ", ".join(map(str, facet.name)) if isinstance(facet.name, tuple) else facet.name
        panel.set_title(canvas.literal(name, 26, 2), loc="left", fontsize="medium")
        panel.tick_params(labelsize="small")
        canvas.time_axis(panel, facet.times, ticks=6)
    canvas.finish_grid(fig, axes, len(series), is_ours=ax is None, has_legend=legend)
    return fig


def _band(ax: Axes, facet: Facet, errors: Array) -> None:
    limits = facet.trend[:, None] + np.outer(errors, special.ndtri([0.025, 0.975]))
    if note := canvas.too_wide(limits, facet.data - facet.trend):
        ax.annotate(f"Band: {note}", (0.03, 0.97), xycoords="axes fraction", va="top", fontsize="x-small")
    canvas.band(ax, facet.times, limits * np.nan if note else limits, "C0", "95% band")
