"""The figures of one fit: its trend, cycle, seasonal pattern and indicators, and the growth of its trend."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from .._typing import Array
from . import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# The heights of the panels, relative to each other.
TREND_HEIGHT = 2
CYCLE_HEIGHT = 1.25
SEASONAL_HEIGHT = 0.8
INDICATOR_HEIGHT = 1.0
MANY_PERIODS = 1000  # From here on, a rough line of the usual width would turn into a blot.

# Positions in time, counted from the first period that is drawn.
Periods: TypeAlias = Sequence[int] | Array


class IndicatorPanel(NamedTuple):
    """An indicator with its own trend, and that trend's band in the columns lower and upper."""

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
    outliers: Periods = ()
    shocks: Periods = ()
    level_breaks: Periods = ()
    slope_breaks: Periods = ()
    judged_levels: Mapping[int, float] = field(default_factory=dict)
    judged_growth: Periods = ()
    judged_cycles: Mapping[int, float] = field(default_factory=dict)
    indicators: Sequence[IndicatorPanel] = ()
    # Whether a band far wider than the cycle is stated and not drawn. At a tiny λ it is rightly that wide.
    hides_wide_bands: bool = True


def draw_decomposition(
    parts: Components, *, fig: Figure | None, ax: canvas.AxesLike | None, legend: bool
) -> Figure:
    """Draw the data and the trend, below them the cycle, and then any seasonal pattern and indicators."""
    heights = [TREND_HEIGHT, CYCLE_HEIGHT]
    if parts.seasonal is not None:
        heights.append(SEASONAL_HEIGHT)
    first_indicator = len(heights)
    heights += [INDICATOR_HEIGHT for _ in parts.indicators]
    size = (7.5, 0.7 + 1.5 * sum(heights))
    fig, axes = canvas.canvas(fig, ax, size, rows=len(heights), sharex=True, height_ratios=heights)
    axes = axes[: len(heights)]

    times = parts.times[: len(parts.data)]
    draw_trend(axes[0], parts, legend)
    if len(axes) > 1:
        draw_cycle(axes[1], parts)
    if len(axes) > 2 and parts.seasonal is not None:
        _draw_seasonal(axes[2], times, parts.seasonal)
    for panel, indicator in zip(axes[first_indicator:], parts.indicators):
        _draw_indicator(panel, times, indicator)
    for panel in axes:
        canvas.time_axis(panel, parts.times)
    if ax is None:
        for panel in axes[:-1]:
            panel.set_xlabel("")
    fig.align_ylabels(axes)
    return fig


def draw_trend(ax: Axes, parts: Components, legend: bool) -> None:
    """Draw the data, and the trend with its band, its forecasts and the events that shaped it."""
    nobs = len(parts.data)
    x = canvas.positions(ax, parts.times)
    times = parts.times[:nobs]
    canvas.line(ax, times, parts.data, color=canvas.GREY, linewidth=_width(times), label=parts.data_label)
    canvas.line(ax, times, parts.trend[:nobs], color="C0", linewidth=1.5, label="Trend")
    if note := _in_place_of_band(parts, parts.trend_band):
        canvas.band(ax, times, canvas.hidden(parts.trend_band), "C0", f"{parts.band_label}: {note}")
    else:
        canvas.band(ax, times, parts.trend_band, "C0", parts.band_label)
    if len(parts.cycle_ahead):
        trend_ahead = parts.trend[nobs:]
        _draw_ahead(ax, x, parts.data[-1], trend_ahead + parts.cycle_ahead, canvas.GREY, "Forecast")
        _draw_ahead(ax, x, parts.trend[nobs - 1], trend_ahead, "C0")

    _mark_extremes(ax, x, parts.data, parts)
    _mark_breaks(ax, x, parts.level_breaks, "Level break", "--")
    _mark_breaks(ax, x, parts.slope_breaks, "Slope break", ":")
    _mark_judgement(ax, x, parts.judged_levels, "Level judgement")
    if parts.judged_cycles:  # It is drawn below, and the legend is here.
        ax.plot([], [], "D", color="C4", markersize=4.5, label="Cycle judgement")
    judged = _within(parts.judged_growth, len(x))
    if len(judged):
        ax.plot(x[judged], parts.trend[judged], "^", color="C4", markersize=5, label="Growth judgement")
    canvas.name_axis(ax, parts.name)
    if legend:
        canvas.legend(ax, columns=5)


def draw_cycle(ax: Axes, parts: Components) -> None:
    """Draw the cycle with its band, its forecasts and the events that shaped it."""
    times = parts.times[: len(parts.cycle)]
    canvas.line(ax, times, parts.cycle, color="C1", linewidth=1.2 * _width(times), label="Cycle")
    limits = parts.cycle_band
    canvas.band(ax, times, canvas.hidden(limits) if _in_place_of_band(parts, limits) else limits, "C1")
    if len(parts.cycle_ahead):
        _draw_ahead(ax, canvas.positions(ax, parts.times), parts.cycle[-1], parts.cycle_ahead, "C1")
    _mark_extremes(ax, canvas.positions(ax, times), parts.cycle, parts)
    _mark_judgement(ax, canvas.positions(ax, parts.times), parts.judged_cycles, "Cycle judgement")
    ax.set_ylabel("Cycle")
    canvas.zero_line(ax)


def _draw_seasonal(ax: Axes, times: Array, seasonal: Array) -> None:
    canvas.line(ax, times, seasonal, color="C2", linewidth=_width(times), label="Seasonal")
    ax.set_ylabel("Seasonal")
    canvas.zero_line(ax)


def _draw_indicator(ax: Axes, times: Array, indicator: IndicatorPanel) -> None:
    canvas.line(ax, times, indicator.data, color=canvas.GREY, linewidth=_width(times))
    canvas.line(ax, times, indicator.trend, color="C0", linewidth=1.5)
    canvas.band(ax, times, indicator.band, "C0")
    canvas.name_axis(ax, indicator.name)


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
    """Draw the trend's growth and its level `breaks`. `paths` has the columns growth, lower and upper."""
    fig, panel = canvas.single_panel(fig, ax, (7.5, 3.4))
    growth = paths[:, 0]
    limits = paths[:, 1:]
    canvas.line(panel, times, growth, color="C0", linewidth=1.5, label="Growth of the trend")
    canvas.band(panel, times, limits, "C0", band_label)
    _mark_breaks(panel, canvas.positions(panel, times), breaks, "Level break", "--")
    panel.set_ylabel(unit)
    canvas.time_axis(panel, times)
    if legend:
        canvas.legend(panel)
    return fig


def _width(times: Array) -> float:
    """Return the width of a rough line, such as the data, over these `times`."""
    return 0.9 if len(times) < MANY_PERIODS else 0.45


def _in_place_of_band(parts: Components, limits: Array) -> str:
    """Return what to say in place of a band that is too wide, or "" if the band is to be drawn."""
    return canvas.too_wide(limits, parts.cycle) if parts.hides_wide_bands else ""


def _draw_ahead(
    ax: Axes, x: Array, last: float, ahead: Sequence[float] | Array, color: str, label: str | None = None
) -> None:
    """Draw a dashed line from the `last` value in the sample through those `ahead`, to the end of `x`."""
    path = [last, *ahead]
    ax.plot(x[-len(path) :], path, color=color, linestyle="--", linewidth=1.2, label=label)


def _mark_extremes(ax: Axes, x: Array, values: Array, parts: Components) -> None:
    """Mark the `values` at the outliers with circles, and those at large shocks with crosses."""
    for periods, marker, label in ((parts.outliers, "o", "Outlier"), (parts.shocks, "x", "Large shock")):
        shown = _within(periods, len(values))
        if len(shown):
            ax.plot(
                x[shown], values[shown], marker, color="C3", fillstyle="none", markersize=4.5, label=label
            )


def _mark_breaks(ax: Axes, x: Array, periods: Periods, label: str, style: str) -> None:
    """Draw a vertical line at each of the `periods`, with one entry in the legend for all."""
    for place, period in enumerate(_within(periods, len(x))):
        entry = label if place == 0 else None
        ax.axvline(x[period], color="0.3", linestyle=style, linewidth=0.9, label=entry)


def _mark_judgement(ax: Axes, x: Array, values: Mapping[int, float], label: str) -> None:
    """Draw a diamond at each judged value. `values` has them by period."""
    shown = _within(list(values), len(x))
    if len(shown):
        ax.plot(x[shown], [values[period] for period in shown], "D", color="C4", markersize=4.5, label=label)


def _within(periods: Periods, count: int) -> Array:
    """Return those of the `periods` that are among the first `count`."""
    positions = np.asarray(periods, dtype=int)
    return positions[(positions >= 0) & (positions < count)]
