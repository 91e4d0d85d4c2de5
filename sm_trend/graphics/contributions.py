"""The figures of a cycle, or of a change in it, over the parts that it is the sum of."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._typing import Array
from . import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SIZE = (7.5, 3.8)  # Of the figure, in inches.
LETTERS_ACROSS = 80  # So many fit along the x-axis.
LETTERS_BETWEEN = 3  # The least space between the labels of two ticks.


def draw_contributions(
    times: Array,
    parts: Array,
    names: Sequence[str],
    *,
    fig: Figure | None,
    ax: canvas.AxesLike | None,
    legend: bool,
) -> Figure:
    """Draw a cycle over its `parts`, (period, series): the positive ones above zero, the negative below."""
    fig, panel = canvas.single_panel(fig, ax, SIZE)
    canvas.line(panel, times, parts.sum(axis=1), color=canvas.INK, linewidth=1.1, label="Cycle")
    x = canvas.positions(panel, times)
    top = bottom = np.zeros(len(parts))
    for place, (name, part) in enumerate(zip(names, parts.T)):
        top = _stack(panel, x, top, part.clip(min=0), f"C{place}", canvas.literal(name))
        bottom = _stack(panel, x, bottom, part.clip(max=0), f"C{place}", label=None)
    panel.set_ylabel("Cycle")
    canvas.zero_line(panel)
    canvas.time_axis(panel, times)
    if legend:
        canvas.legend(panel, columns=5)
    return fig


def _stack(ax: Axes, x: Array, base: Array, layer: Array, color: str, label: str | None) -> Array:
    """Draw `layer` on top of `base`, and return their sum as the base of the next layer."""
    edge = base + layer
    ax.fill_between(x, base, edge, step="mid", color=color, alpha=0.6, linewidth=0, label=label)
    return edge


def draw_impacts(
    dates: Sequence[str],
    impacts: Array,
    names: Sequence[str],
    subject: str,
    *,
    fig: Figure | None,
    ax: canvas.AxesLike | None,
    legend: bool,
) -> Figure:
    """Draw a stacked bar for each date, from `impacts` as (date, cause), with a dot at their sum."""
    fig, panel = canvas.single_panel(fig, ax, SIZE)
    x = np.arange(len(dates))
    top = np.zeros(len(dates))
    bottom = np.zeros(len(dates))
    for place, (name, part) in enumerate(zip(names, impacts.T)):
        base = np.where(part < 0, bottom, top)
        panel.bar(x, part, width=0.7, bottom=base, color=f"C{place}", alpha=0.8, label=canvas.literal(name))
        top += part.clip(min=0)
        bottom += part.clip(max=0)
    panel.plot(x, impacts.sum(axis=1), "o", color=canvas.INK, markersize=4.5, label="Total")
    ticks = _ticks(dates)
    panel.set_xticks(ticks, [canvas.literal(dates[tick]) for tick in ticks])
    panel.use_sticky_edges = False
    panel.set_ylabel(subject)
    canvas.zero_line(panel)
    if legend:
        canvas.legend(panel, columns=5)
    return fig


def _ticks(dates: Sequence[str]) -> Array:
    """Return the positions of as many evenly spaced `dates` as can be written, with the last among them."""
    most = LETTERS_ACROSS // (max(map(len, dates)) + LETTERS_BETWEEN)
    last = len(dates) - 1
    step = 1 + last // most
    return np.arange(last % step, len(dates), step)
