"""The figures of a filter's weights, gain and loss."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .._typing import Array
from . import canvas
from .canvas import positions

if TYPE_CHECKING:
    from matplotlib.figure import Figure

VISIBLE = 0.002  # Of the largest weight.
NARROW = 0.15  # Of the axis' width.


@dataclass(frozen=True, eq=False)
class Response:
    """One line. Those of one `period` share a colour, and the fixed penalty beside a flexible is dashed."""

    values: Array
    label: str
    period: int = 0
    is_dashed: bool = False


def draw_weights(
    times: Array, lines: Sequence[Response], *, fig: Figure | None, ax: canvas.AxesLike | None, legend: bool
) -> Figure:
    """Against time, in the stretch that has weight.

    Where that would leave spikes far apart, as in daily data, against the distance from each line's date.
    """
    fig, (panel, *_) = canvas.canvas(fig, ax, (7, 4))
    reach = np.array([_reach(line) for line in lines])
    first, last, is_fresh = reach.min(), reach.max(), not panel.has_data()
    by_distance = is_fresh and np.ptp(reach, axis=1).max() < NARROW * (last - first)
    for line, style in zip(lines, _styles(lines)):
        x = np.arange(len(times)) - line.period if by_distance else times
        canvas.line(panel, x, line.values, **style)
    if by_distance:
        distances = reach - [[line.period] for line in lines]
        panel.set(xlabel="Periods after the trend's date", xlim=(distances.min(), distances.max()))
    else:
        canvas.time_axis(panel, times)
        if is_fresh and last - first < len(times) / 2:
            panel.set_xlim(*positions(panel, times)[[first, last]])
    panel.set_ylabel("Weight of each observation")
    canvas.zero_line(panel)
    if legend:
        canvas.legend(panel)
    return fig


def draw_gain(
    omega: Array,
    lines: Sequence[Response],
    cutoff: float | None,
    *,
    fig: Figure | None,
    ax: canvas.AxesLike | None,
    legend: bool,
) -> Figure:
    """With a `cutoff` period, beside the ideal low-pass."""
    fig, (panel, *_) = canvas.canvas(fig, ax, (7, 4))
    for line, style in zip(lines, _styles(lines)):
        canvas.line(panel, omega, line.values, **style)
    if cutoff:
        edge = 2 * np.pi / cutoff
        panel.plot([0, edge, edge, omega[-1]], [1, 1, 0, 0], color=canvas.INK, linestyle=":", label="Ideal")
    panel.set(xlabel="Frequency ω (radians per observation)", ylabel="Gain", xlim=(0, omega[-1]))
    if legend:
        canvas.legend(panel, 5)
    return fig


def draw_loss(
    times: Array,
    lines: Sequence[Response],
    marked: dict[int, str],
    target: str,
    *,
    fig: Figure | None,
    ax: canvas.AxesLike | None,
    legend: bool,
) -> Figure:
    """The `marked` periods get a dot on the first line, with their name and their loss."""
    fig, (panel, *_) = canvas.canvas(fig, ax, (7, 4))
    for line, style in zip(lines, _styles(lines)):
        canvas.line(panel, times, line.values, **{**style, "color": "C1" if line.is_dashed else "C0"})
    x, loss = positions(panel, times), lines[0].values
    for place, (period, name) in enumerate(marked.items(), 2):
        label = f"{canvas.literal(name)}: {loss[period]:.3g}"
        panel.plot(x[period], loss[period], "o", color=f"C{place}", label=label)
    panel.set_ylabel(f"Loss against the {target} gain")
    canvas.time_axis(panel, times)
    if legend:
        canvas.legend(panel, 3)
    return fig


def _styles(lines: Sequence[Response]) -> list[dict[str, object]]:
    periods = list(dict.fromkeys(line.period for line in lines))
    return [
        {
            "color": f"C{periods.index(line.period)}",
            "linestyle": "--" if line.is_dashed else "-",
            "linewidth": 1.2,
            "label": canvas.literal(line.label),
        }
        for line in lines
    ]


def _reach(line: Response) -> Array:
    """The first and last period whose weight can be seen, and at least a few about the line's own."""
    sizes = np.nan_to_num(np.abs(line.values))
    seen = np.append(np.flatnonzero(sizes > VISIBLE * sizes.max()), [line.period - 3, line.period + 3])
    return np.clip([seen.min(), seen.max()], 0, len(sizes) - 1)
