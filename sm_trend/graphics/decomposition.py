"""The figure of a series' trend, cycle and seasonal pattern."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from .._arrays import Array
from . import canvas
from .timescale import positions

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Components:
    """What to draw, in time order and with NaN at gaps. A band has the columns lower and upper.

    `times` and `trend` may run on beyond the rest, to a judgement about the future. Events are positions in
    `times`, and those that lie outside are left out.
    """

    name: Hashable
    times: Array
    data: Array
    trend: Array
    cycle: Array
    trend_band: Array
    cycle_band: Array
    band_label: str
    data_label: str = "Data"
    seasonal: Array | None = None
    outliers: Sequence[int] | Array = ()
    level_breaks: Sequence[int] | Array = ()
    slope_breaks: Sequence[int] | Array = ()
    judged_levels: Mapping[int, float] = field(default_factory=dict)
    judged_growth: Sequence[int] | Array = ()
    # Whether a band far wider than the cycle is stated and not drawn. At a tiny λ it is rightly that wide.
    hides_wide_bands: bool = True


def draw_decomposition(
    parts: Components, *, fig: Figure | None, ax: canvas.AxesLike | None, legend: bool
) -> Figure:
    """The data and the trend, below them the cycle, and below that any seasonal pattern."""
    heights = (2, 1.25) if parts.seasonal is None else (2, 1.25, 0.8)
    fig, axes = canvas.canvas(
        fig, ax, (7.5, 0.7 + 1.5 * sum(heights)), len(heights), sharex=True, height_ratios=heights
    )
    axes, times = axes[: len(heights)], parts.times[: len(parts.data)]
    draw_trend(axes[0], parts, legend)
    for panel in axes[1:2]:
        draw_cycle(panel, parts)
    if parts.seasonal is not None and len(axes) > 2:
        canvas.line(axes[2], times, parts.seasonal, color="C2", linewidth=_width(times), label="Seasonal")
        axes[2].set_ylabel("Seasonal")
        canvas.zero_line(axes[2])
    for panel in axes:
        canvas.time_axis(panel, parts.times)
    if ax is None:
        for panel in axes[:-1]:
            panel.set_xlabel("")
    fig.align_ylabels(axes)
    return fig


def draw_trend(ax: Axes, parts: Components, legend: bool) -> None:
    nobs, x = len(parts.data), positions(ax, parts.times)
    times = parts.times[:nobs]
    canvas.line(ax, times, parts.data, color=canvas.GREY, linewidth=_width(times), label=parts.data_label)
    canvas.line(ax, times, parts.trend[:nobs], color="C0", linewidth=1.5, label="Trend")
    note = _note(parts, parts.trend_band)
    label = f"{parts.band_label}: {note}" if note else parts.band_label
    canvas.band(ax, times, parts.trend_band * (np.nan if note else 1), "C0", label)
    if len(parts.trend) > nobs:
        ax.plot(x[nobs - 1 :], parts.trend[nobs - 1 :], color="C0", linestyle="--", linewidth=1.2)
    _mark_outliers(ax, x, parts.data, parts.outliers)
    for name, periods, style in (("Level", parts.level_breaks, "--"), ("Slope", parts.slope_breaks, ":")):
        for place, period in enumerate(_within(periods, len(x))):
            named = None if place else f"{name} break"
            ax.axvline(x[period], color="0.3", linestyle=style, linewidth=0.9, label=named)
    if len(levels := _within(list(parts.judged_levels), len(x))):
        heights = [parts.judged_levels[period] for period in levels]
        ax.plot(x[levels], heights, "D", color="C4", markersize=4.5, label="Level judgement")
    if len(growth := _within(parts.judged_growth, len(x))):
        ax.plot(x[growth], parts.trend[growth], "^", color="C4", markersize=5, label="Growth judgement")
    canvas.name_axis(ax, parts.name)
    if legend:
        canvas.legend(ax, 5)


def draw_cycle(ax: Axes, parts: Components) -> None:
    times = parts.times[: len(parts.cycle)]
    canvas.line(ax, times, parts.cycle, color="C1", linewidth=1.2 * _width(times), label="Cycle")
    canvas.band(ax, times, parts.cycle_band * (np.nan if _note(parts, parts.cycle_band) else 1), "C1")
    _mark_outliers(ax, positions(ax, times), parts.cycle, parts.outliers)
    ax.set_ylabel("Cycle")
    canvas.zero_line(ax)


def _width(times: Array) -> float:
    """Of a rough line, which thousands of days would turn into a blot."""
    return 0.9 if len(times) < 1000 else 0.45


def _note(parts: Components, limits: Array) -> str:
    return canvas.too_wide(limits, parts.cycle) if parts.hides_wide_bands else ""


def _mark_outliers(ax: Axes, x: Array, values: Array, outliers: Sequence[int] | Array) -> None:
    if len(at := _within(outliers, len(values))):
        ax.plot(x[at], values[at], "o", color="C3", fillstyle="none", markersize=4.5, label="Outlier")


def _within(periods: Sequence[int] | Array, count: int) -> Array:
    at = np.asarray(periods, dtype=int)
    return at[(at >= 0) & (at < count)]
