"""The figure of cross-correlations."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from itertools import cycle
from typing import TYPE_CHECKING

from .._arrays import Array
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
