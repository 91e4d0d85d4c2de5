"""The figure of a series' trend, cycle and seasonal pattern."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._typing import Array
from . import canvas
from .canvas import positions

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class IndicatorPanel(NamedTuple):
    name: str
    data: Array
    trend: Array
    band: Array


@dataclass(frozen=True, eq=False)
class Components:
    """What to draw, in time order and with NaN if missing. A band has the columns lower and upper.

    `times` and `trend` may run on beyond the rest, to forecasts or judgement about the future, and
    `cycle_ahead` is the cycle there. Events are positions in `times`, and those outside are left out.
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
    cycle_ahead: Sequence[float] | Array = ()
    seasonal: Array | None = None
    outliers: Sequence[int] | Array = ()
    shocks: Sequence[int] | Array = ()
    level_breaks: Sequence[int] | Array = ()
    slope_breaks: Sequence[int] | Array = ()
    judged_levels: Mapping[int, float] = field(default_factory=dict)
    judged_growth: Sequence[int] | Array = ()
    judged_cycles: Mapping[int, float] = field(default_factory=dict)
    indicators: Sequence[IndicatorPanel] = ()
    # Whether a band far wider than the cycle is stated and not drawn. At a tiny λ it is rightly that wide.
    hides_wide_bands: bool = True


def draw_decomposition(
    parts: Components, *, fig: Figure | None, ax: canvas.AxesLike | None, legend: bool
) -> Figure:
    """The data and the trend, below them the cycle, and below that any seasonal pattern and indicators."""
    heights = [2, 1.25, *[0.8] * (parts.seasonal is not None), *[1.0] * len(parts.indicators)]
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
    for panel, each in zip(axes[len(heights) - len(parts.indicators) :], parts.indicators):
        canvas.line(panel, times, each.data, color=canvas.GREY, linewidth=_width(times))
        canvas.line(panel, times, each.trend, color="C0", linewidth=1.5)
        canvas.band(panel, times, each.band, "C0")
        canvas.name_axis(panel, each.name)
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
    if len(parts.cycle_ahead):
        _continue(ax, x, parts.data[-1], parts.trend[nobs:] + parts.cycle_ahead, canvas.GREY, "Forecast")
        _continue(ax, x, parts.trend[nobs - 1], parts.trend[nobs:], "C0")
    _mark_extremes(ax, x, parts.data, parts)
    _mark_breaks(ax, x, parts.level_breaks, "Level break", "--")
    _mark_breaks(ax, x, parts.slope_breaks, "Slope break", ":")
    _mark_judgement(ax, x, parts.judged_levels, "Level judgement")
    if parts.judged_cycles:  # It is drawn below, and the legend is here.
        ax.plot([], [], "D", color="C4", markersize=4.5, label="Cycle judgement")
    if len(growth := _within(parts.judged_growth, len(x))):
        ax.plot(x[growth], parts.trend[growth], "^", color="C4", markersize=5, label="Growth judgement")
    canvas.name_axis(ax, parts.name)
    if legend:
        canvas.legend(ax, 5)


def draw_cycle(ax: Axes, parts: Components) -> None:
    times = parts.times[: len(parts.cycle)]
    canvas.line(ax, times, parts.cycle, color="C1", linewidth=1.2 * _width(times), label="Cycle")
    canvas.band(ax, times, parts.cycle_band * (np.nan if _note(parts, parts.cycle_band) else 1), "C1")
    if len(parts.cycle_ahead):
        _continue(ax, positions(ax, parts.times), parts.cycle[-1], parts.cycle_ahead, "C1")
    _mark_extremes(ax, positions(ax, times), parts.cycle, parts)
    _mark_judgement(ax, positions(ax, parts.times), parts.judged_cycles, "Cycle judgement")
    ax.set_ylabel("Cycle")
    canvas.zero_line(ax)


def draw_growth(
    times: Array,
    paths: Array,
    breaks: Array,
    unit: str,
    band_label: str,
    *,
    fig: Figure | None,
    ax: canvas.AxesLike | None,
    legend: bool,
) -> Figure:
    """`paths` has the columns growth, lower and upper."""
    fig, (panel, *_) = canvas.canvas(fig, ax, (7.5, 3.4))
    canvas.line(panel, times, paths[:, 0], color="C0", linewidth=1.5, label="Growth of the trend")
    canvas.band(panel, times, paths[:, 1:], "C0", band_label)
    _mark_breaks(panel, positions(panel, times), breaks, "Level break", "--")
    panel.set_ylabel(unit)
    canvas.time_axis(panel, times)
    if legend:
        canvas.legend(panel)
    return fig


def _width(times: Array) -> float:
    """Of a rough line, which thousands of days would turn into a blot."""
    return 0.9 if len(times) < 1000 else 0.45


def _note(parts: Components, limits: Array) -> str:
    return canvas.too_wide(limits, parts.cycle) if parts.hides_wide_bands else ""


def _continue(
    ax: Axes, x: Array, last: float, ahead: Sequence[float] | Array, color: str, label: str | None = None
) -> None:
    ax.plot(x[-len(ahead) - 1 :], [last, *ahead], color=color, linestyle="--", linewidth=1.2, label=label)


def _mark_extremes(ax: Axes, x: Array, values: Array, parts: Components) -> None:
    for periods, marker, label in ((parts.outliers, "o", "Outlier"), (parts.shocks, "x", "Large shock")):
        if len(at := _within(periods, len(values))):
            ax.plot(x[at], values[at], marker, color="C3", fillstyle="none", markersize=4.5, label=label)


def _mark_breaks(ax: Axes, x: Array, periods: Sequence[int] | Array, label: str, style: str) -> None:
    for place, period in enumerate(_within(periods, len(x))):
        ax.axvline(x[period], color="0.3", linestyle=style, linewidth=0.9, label=None if place else label)


def _mark_judgement(ax: Axes, x: Array, values: Mapping[int, float], label: str) -> None:
    if len(at := _within(list(values), len(x))):
        ax.plot(x[at], [values[period] for period in at], "D", color="C4", markersize=4.5, label=label)


def _within(periods: Sequence[int] | Array, count: int) -> Array:
    at = np.asarray(periods, dtype=int)
    return at[(at >= 0) & (at < count)]
