"""Figures of a cycle, or of a change in it, over the parts that it is the sum of."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._typing import Array
from . import canvas
from .canvas import positions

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


def draw_impacts(
    dates: Sequence[str],
    impacts: Array,
    names: Sequence[str],
    *,
    fig: Figure | None,
    ax: canvas.AxesLike | None,
    legend: bool,
) -> Figure:
    """A stacked bar for each date, from `impacts` as (date, cause), with a dot at their sum."""
    fig, (panel, *_) = canvas.canvas(fig, ax, (7.5, 3.8))
    x, stacks = np.arange(len(dates)), np.zeros((2, len(dates)))
    for j, (name, part) in enumerate(zip(names, impacts.T)):
        bottom = np.where(part < 0, stacks[1], stacks[0])
        panel.bar(x, part, 0.7, bottom, color=f"C{j}", alpha=0.8, label=canvas.literal(name))
        stacks += [part.clip(0), part.clip(max=0)]
    panel.plot(x, impacts.sum(axis=1), "o", color=canvas.INK, markersize=4.5, label="Total")
    ticks = x[::-1][:: 1 + (len(x) - 1) // (80 // (max(map(len, dates)) + 3))][::-1]  # The last date has one.
    panel.set_xticks(ticks, [canvas.literal(dates[each]) for each in ticks])
    panel.use_sticky_edges = False
    panel.set_ylabel("Change in the cycle")
    canvas.zero_line(panel)
    if legend:
        canvas.legend(panel, 5)
    return fig
