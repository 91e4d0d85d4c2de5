"""The figure of several decompositions of one series."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._arrays import Array
from . import canvas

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
