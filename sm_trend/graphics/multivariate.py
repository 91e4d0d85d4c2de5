"""The figure of a cycle and the series that it came from."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._arrays import Array
from . import canvas
from .timescale import positions

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_contributions(
    times: Array,
    parts: Array,
    names: Sequence[str],
    *,
    fig: Figure | None,
    ax: canvas.AxesLike | None,
    legend: bool,
) -> Figure:
    """The positive parts, (period, series), are stacked above zero and the negative ones below."""
    fig, (panel, *_) = canvas.canvas(fig, ax, (7.5, 3.8))
    canvas.line(panel, times, parts.sum(axis=1), color=canvas.INK, linewidth=1.1, label="Cycle")
    x, stacks = positions(panel, times), np.zeros((2, len(parts)))
    for j, (name, part) in enumerate(zip(names, parts.T)):
        for stack, half, label in zip(stacks, (part.clip(0), part.clip(max=0)), (canvas.literal(name), None)):
            panel.fill_between(
                x, stack, stack + half, step="mid", color=f"C{j}", alpha=0.6, linewidth=0, label=label
            )
            stack += half
    panel.set_ylabel("Cycle")
    canvas.zero_line(panel)
    canvas.time_axis(panel, times)
    if legend:
        canvas.legend(panel, 5)
    return fig
