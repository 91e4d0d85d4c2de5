"""The figure of a study of revisions."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .._arrays import Array
from . import canvas

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_revisions(
    times: Array, realtime: Array, final: Array, label: str, *, fig: Any, ax: Any, legend: bool
) -> Figure:
    """The two cycles, and below them their difference."""
    fig, axes = canvas.canvas(fig, ax, (7.5, 5), 2, sharex=True, height_ratios=(2, 1))
    axes[0].plot(times, final, color=canvas.GREY, linewidth=1.2, label="Final")
    axes[0].plot(times, realtime, color="C0", linewidth=1.2, label="Real time")
    axes[0].set_ylabel(canvas.literal(label))
    if legend:
        canvas.legend(axes[0])
    for panel in axes[1:2]:
        panel.plot(times, final - realtime, color="C1", linewidth=1.1)
        panel.set_ylabel("Revision")
    for panel in axes[:2]:
        canvas.zero_line(panel)
    canvas.time_axis(axes[:2][-1], times)
    return fig
