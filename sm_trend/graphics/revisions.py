"""The figure of a study of revisions."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .._arrays import Array
from . import canvas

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
