"""The figures of one fit: its trend, cycle, seasonal pattern and indicators, and the growth of its trend."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import TYPE_CHECKING, NamedTuple, TypeAlias
from weakref import WeakSet

import numpy as np

from .._typing import Array
from . import canvas
from .canvas import Window

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

# The heights of the panels, relative to each other.
TREND_HEIGHT = 2
CYCLE_HEIGHT = 1.25
SEASONAL_HEIGHT = 0.8
INDICATOR_HEIGHT = 1.0
MANY_PERIODS = 1000  # From here on, a rough line of the usual width would turn into a blot.
JUDGEMENT_COLOR = "C4"
BAND_AHEAD_OPACITY = 0.11  # Half that of the sample's band, so that a projection is not taken for history.

# Positions in time, counted from the first period that is drawn.
Periods: TypeAlias = Sequence[int] | Array

# The lines of all estimates that have been drawn, by which a further fit knows the colours that are taken.
_ESTIMATES: WeakSet[Line2D] = WeakSet()


class Judged(NamedTuple):
    """Judgement on the mean over some periods, or on just one."""

    periods: range
    value: float


class Path(NamedTuple):
    """An estimate with its band, which has the columns lower and upper. Both may run on after the sample."""

    estimate: Array
    band: Array
    judged: Sequence[Judged] = ()


class IndicatorPanel(NamedTuple):
    """An indicator, which runs on as far as its trend, and that trend."""

    name: str
    data: Array
    trend: Path


@dataclass(frozen=True, eq=False)
class Components:
    """What to draw, in time order and with NaN if missing. A band has the columns lower and upper.

    `times` and the paths run on beyond the `data` to any forecasts or judgement about the future. Events are
    positions in `times`.
    """

    name: Hashable
    times: Array
    data: Array
    trend: Path
    cycle: Path
    band_label: str
    data_label: str = "Data"
    seasonal: Array | None = None
    outliers: Periods = ()
    shocks: Periods = ()
    level_breaks: Periods = ()
    slope_breaks: Periods = ()
    judged_growth: Periods = ()
    indicators: Sequence[IndicatorPanel] = ()
    # Whether a band far wider than the cycle is stated and not drawn. At a tiny λ it is rightly that wide.
    hides_wide_bands: bool = True


class GrowthPanel(NamedTuple):
    """The growth of a trend in `times`, of which the first `nobs` are the sample."""

    times: Array
    nobs: int
    growth: Path
    level_breaks: Periods
    unit: str
    band_label: str


class Pen(NamedTuple):
    """How one fit is told from any others on the same axes."""

    label: str  # Of its trend.
    color: str
    cycle_color: str
    is_first: bool

    @classmethod
    def next_on(cls, axes: Sequence[Axes], label: str | None, default_label: str) -> Pen:
        """Take the first colour that no fit has on these axes. A fit among others keeps it in all panels."""
        taken = {line.get_color() for ax in axes for line in ax.lines if line in _ESTIMATES}
        color = next(f"C{place}" for place in count() if f"C{place}" not in taken)
        n_earlier = sum(line in _ESTIMATES for line in axes[0].lines)
        if label is not None:
            return cls(canvas.literal(label), color, color, is_first=not taken)
        if taken:
            return cls(f"{default_label} {n_earlier + 1}", color, color, is_first=False)
        return cls(default_label, color, "C1", is_first=True)


def draw_decomposition(
    parts: Components,
    window: Window | None,
    label: str | None,
    *,
    fig: Figure | None,
    ax: canvas.AxesLike | None,
    legend: bool,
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

    pen = Pen.next_on(axes, label, "Trend")
    _draw_trend(axes[0], parts, pen, legend)
    if len(axes) > 1:
        _draw_cycle(axes[1], parts, pen)
    if len(axes) > 2 and parts.seasonal is not None:
        _draw_seasonal(axes[2], parts.times[: len(parts.data)], parts.seasonal, pen)
    for panel, indicator in zip(axes[first_indicator:], parts.indicators):
        _draw_indicator(panel, parts.times, len(parts.data), indicator, pen)
    canvas.time_axes(axes, parts.times, window)
    if ax is None:
        for panel in axes[:-1]:
            panel.set_xlabel("")
    fig.align_ylabels(axes)
    return fig


def _draw_trend(ax: Axes, parts: Components, pen: Pen, legend: bool) -> None:
    """Draw the data, and the trend with its band, its forecasts and the events that shaped it."""
    nobs = len(parts.data)
    x = canvas.positions(ax, parts.times)
    trend = parts.trend
    band_label = parts.band_label
    if note := _in_place_of_band(parts, trend):
        trend = trend._replace(band=canvas.hidden(trend.band))
        band_label = f"{band_label}: {note}"
    times = parts.times[:nobs]
    canvas.line(ax, times, parts.data, color=canvas.GREY, linewidth=_width(times), label=parts.data_label)
    _draw_history(ax, times, trend, pen.color, 1.5, pen.label, band_label)
    forecast = np.append(parts.data, (trend.estimate + parts.cycle.estimate)[nobs:])
    _draw_forecast(ax, parts.times, nobs, forecast, pen)
    _draw_projection(ax, parts.times, nobs, trend, pen.color)

    _mark_extremes(ax, x, parts.data, parts)
    _mark_breaks(ax, x, parts.level_breaks, "Level break", "--")
    _mark_breaks(ax, x, parts.slope_breaks, "Slope break", ":")
    _mark_judgement(ax, x, trend.judged, "Level judgement")
    # Other judgement is drawn below, and the legend is here.
    below = {"Cycle": parts.cycle, **{canvas.literal(each.name): each.trend for each in parts.indicators}}
    for name, path in below.items():
        if path.judged:
            ax.plot([], [], "D", color=JUDGEMENT_COLOR, markersize=4.5, label=f"{name} judgement")
    if len(judged := parts.judged_growth):
        heights = trend.estimate[judged]
        ax.plot(x[judged], heights, "^", color=JUDGEMENT_COLOR, markersize=5, label="Growth judgement")
    canvas.name_axis(ax, parts.name)
    if legend:
        canvas.legend(ax, columns=5)


def _draw_cycle(ax: Axes, parts: Components, pen: Pen) -> None:
    """Draw the cycle with its band, its forecasts and the events that shaped it."""
    nobs = len(parts.data)
    times = parts.times[:nobs]
    cycle = parts.cycle
    if _in_place_of_band(parts, cycle):
        cycle = cycle._replace(band=canvas.hidden(cycle.band))
    _draw_history(ax, times, cycle, pen.cycle_color, 1.2 * _width(times), "Cycle")
    _draw_projection(ax, parts.times, nobs, cycle, pen.cycle_color)
    x = canvas.positions(ax, parts.times)
    _mark_extremes(ax, x, cycle.estimate, parts)
    _mark_judgement(ax, x, cycle.judged, "Cycle judgement")
    ax.set_ylabel("Cycle")
    canvas.zero_line(ax)


def _draw_seasonal(ax: Axes, times: Array, seasonal: Array, pen: Pen) -> None:
    color = pen.color if pen.color == pen.cycle_color else "C2"
    canvas.line(ax, times, seasonal, color=color, linewidth=_width(times), label="Seasonal")
    ax.set_ylabel("Seasonal")
    canvas.zero_line(ax)


def _draw_indicator(ax: Axes, times: Array, nobs: int, indicator: IndicatorPanel, pen: Pen) -> None:
    """Draw an indicator and its trend, with the forecasts of both and any judgement on the trend."""
    canvas.line(ax, times[:nobs], indicator.data[:nobs], color=canvas.GREY, linewidth=_width(times))
    _draw_history(ax, times[:nobs], indicator.trend, pen.color, 1.5)
    _draw_forecast(ax, times, nobs, indicator.data, pen)
    _draw_projection(ax, times, nobs, indicator.trend, pen.color)
    _mark_judgement(ax, canvas.positions(ax, times), indicator.trend.judged, "Trend judgement")
    canvas.name_axis(ax, indicator.name)


def draw_growth(
    parts: GrowthPanel,
    window: Window | None,
    label: str | None,
    *,
    fig: Figure | None,
    ax: canvas.AxesLike | None,
    legend: bool,
) -> Figure:
    """Draw the trend's growth with its band, its projection, its level breaks and any judgement on it."""
    fig, panel = canvas.single_panel(fig, ax, (7.5, 3.4))
    pen = Pen.next_on([panel], label, "Growth of the trend")
    _draw_history(panel, parts.times[: parts.nobs], parts.growth, pen.color, 1.5, pen.label, parts.band_label)
    _draw_projection(panel, parts.times, parts.nobs, parts.growth, pen.color)
    x = canvas.positions(panel, parts.times)
    _mark_breaks(panel, x, parts.level_breaks, "Level break", "--")
    _mark_judgement(panel, x, parts.growth.judged, "Growth judgement")
    panel.set_ylabel(parts.unit)
    canvas.time_axes([panel], parts.times, window)
    if legend:
        canvas.legend(panel)
    return fig


def _width(times: Array) -> float:
    """Return the width of a rough line, such as the data, over these `times`."""
    return 0.9 if len(times) < MANY_PERIODS else 0.45


def _in_place_of_band(parts: Components, path: Path) -> str:
    """Return what to say in place of a band that is too wide, or "" if the band is to be drawn."""
    nobs = len(parts.data)
    return canvas.too_wide(path.band[:nobs], parts.cycle.estimate[:nobs]) if parts.hides_wide_bands else ""


def _draw_history(
    ax: Axes,
    times: Array,
    path: Path,
    color: str,
    width: float,
    label: str | None = None,
    band_label: str | None = None,
) -> None:
    """Draw an estimate and its band over the `times` of the sample."""
    canvas.line(ax, times, path.estimate[: len(times)], color=color, linewidth=width, label=label)
    _ESTIMATES.add(ax.lines[-1])
    canvas.band(ax, times, path.band[: len(times)], color, band_label)


def _draw_projection(ax: Axes, times: Array, nobs: int, path: Path, color: str) -> None:
    """Carry an estimate on from the last of the `nobs` periods of the sample, dashed and in a pale band."""
    if len(times) > nobs:
        ahead = slice(nobs - 1, None)
        x = canvas.positions(ax, times)[ahead]
        ax.plot(x, path.estimate[ahead], color=color, linestyle="--", linewidth=1.2)
        ax.fill_between(x, *path.band[ahead].T, color=color, alpha=BAND_AHEAD_OPACITY, linewidth=0)


def _draw_forecast(ax: Axes, times: Array, nobs: int, values: Array, pen: Pen) -> None:
    """Carry data on likewise. The forecast of a further fit is dotted, in that fit's colour."""
    if len(times) > nobs:
        color, style = (canvas.GREY, "--") if pen.is_first else (pen.color, ":")
        label = "Forecast" if pen.is_first else f"Forecast, {pen.label}"
        x = canvas.positions(ax, times)
        ax.plot(x[nobs - 1 :], values[nobs - 1 :], color=color, linestyle=style, linewidth=1.2, label=label)


def _mark_extremes(ax: Axes, x: Array, values: Array, parts: Components) -> None:
    """Mark the `values` at the outliers with circles, and those at large shocks with crosses."""
    for periods, marker, label in ((parts.outliers, "o", "Outlier"), (parts.shocks, "x", "Large shock")):
        if len(periods):
            heights = values[periods]
            ax.plot(x[periods], heights, marker, color="C3", fillstyle="none", markersize=4.5, label=label)


def _mark_breaks(ax: Axes, x: Array, periods: Periods, label: str, style: str) -> None:
    """Draw a vertical line at each of the `periods`, with one entry in the legend for all."""
    for place, period in enumerate(periods):
        entry = label if place == 0 else None
        ax.axvline(x[period], color="0.3", linestyle=style, linewidth=0.9, label=entry)


def _mark_judgement(ax: Axes, x: Array, judged: Sequence[Judged], label: str) -> None:
    """Draw a diamond at each judged value. That of a mean is a bar with a diamond at each of its ends."""
    ends = {(period, value): None for periods, value in judged for period in (periods[0], periods[-1])}
    if ends:
        periods, values = map(list, zip(*ends))
        ax.plot(x[periods], values, "D", color=JUDGEMENT_COLOR, markersize=4.5, label=label)
    for span, value in judged:
        if len(span) > 1:
            ax.plot(x[[span[0], span[-1]]], [value, value], color=JUDGEMENT_COLOR, linewidth=2)
