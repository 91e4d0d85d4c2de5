"""The figures of a filter's weights, gain and loss."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .._typing import Array
from . import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SIZE = (7, 4)  # Of the figure, in inches.
VISIBLE = 0.002  # Of the largest weight. A smaller one cannot be told from zero.
NARROW = 0.15  # Of the axis' width. Weights that reach less far look like a spike.
LEAST_REACH = 3  # Periods that are always shown on either side of a line's own.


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
    """Draw the weights against time, in the stretch that has weight.

    Where that would leave spikes far apart, as in daily data, they are drawn against the distance from each
    line's date.
    """
    fig, panel = canvas.single_panel(fig, ax, SIZE)
    is_fresh = not panel.has_data()
    firsts, lasts = np.array([_visible_span(line) for line in lines]).T
    first, last = firsts.min(), lasts.max()
    are_spikes = (lasts - firsts).max() < NARROW * (last - first)
    if is_fresh and are_spikes:
        for line, color in zip(lines, _colors(lines)):
            _draw_line(panel, np.arange(len(times)) - line.period, line, color)
        periods = np.array([line.period for line in lines])
        limits = ((firsts - periods).min(), (lasts - periods).max())
        panel.set(xlabel="Periods after the trend's date", xlim=limits)
    else:
        for line, color in zip(lines, _colors(lines)):
            _draw_line(panel, times, line, color)
        canvas.time_axis(panel, times)
        if is_fresh and last - first < len(times) / 2:
            x = canvas.positions(panel, times)
            panel.set_xlim(x[first], x[last])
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
    """Draw the gains at the frequencies `omega`, beside the ideal low-pass if there is a `cutoff` period."""
    fig, panel = canvas.single_panel(fig, ax, SIZE)
    for line, color in zip(lines, _colors(lines)):
        _draw_line(panel, omega, line, color)
    if cutoff:
        edge = 2 * np.pi / cutoff
        panel.plot([0, edge, edge, omega[-1]], [1, 1, 0, 0], color=canvas.INK, linestyle=":", label="Ideal")
    panel.set(xlabel="Frequency ω (radians per observation)", ylabel="Gain", xlim=(0, omega[-1]))
    if legend:
        canvas.legend(panel, columns=5)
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
    """Draw the loss in time. The `marked` periods get a dot on the first line, with their name and loss."""
    fig, panel = canvas.single_panel(fig, ax, SIZE)
    for line in lines:
        _draw_line(panel, times, line, "C1" if line.is_dashed else "C0")
    x = canvas.positions(panel, times)
    loss = lines[0].values
    for place, (period, name) in enumerate(marked.items(), start=2):  # The lines have the first two colours.
        label = f"{canvas.literal(name)}: {loss[period]:.3g}"
        panel.plot(x[period], loss[period], "o", color=f"C{place}", label=label)
    panel.set_ylabel(f"Loss against the {target} gain")
    canvas.time_axis(panel, times)
    if legend:
        canvas.legend(panel, columns=3)
    return fig


def _draw_line(ax: Axes, x: Array, line: Response, color: str) -> None:
    linestyle = "--" if line.is_dashed else "-"
    label = canvas.literal(line.label)
    canvas.line(ax, x, line.values, color=color, linestyle=linestyle, linewidth=1.2, label=label)


def _colors(lines: Sequence[Response]) -> list[str]:
    """Return a colour for each line, which is the same for lines of the same period."""
    periods = list(dict.fromkeys(line.period for line in lines))
    return [f"C{periods.index(line.period)}" for line in lines]


def _visible_span(line: Response) -> Array:
    """Return the first and the last period whose weight can be seen, with a few about the line's own."""
    sizes = np.nan_to_num(np.abs(line.values))
    visible = np.flatnonzero(sizes > VISIBLE * sizes.max())
    shown = np.append(visible, [line.period - LEAST_REACH, line.period + LEAST_REACH])
    return np.clip([shown.min(), shown.max()], 0, len(sizes) - 1)
