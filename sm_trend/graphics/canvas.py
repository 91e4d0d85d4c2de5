"""What all plots share: the figure, names, lines and bands, legends, and the axis of time.

Draw a series in time with `line` and `band`, and then call `time_axis`. They put dates where they belong even
on an axis that has been drawn on before, by pandas or by anyone. matplotlib is imported only when a plot is
drawn.
"""

from __future__ import annotations

import datetime
import math
import re
import textwrap
from collections.abc import Sequence
from itertools import compress
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias, cast
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._typing import Array
from ..data.dates.calendars import starts_of
from ..data.dates.parsing import read_dates

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    AxesLike: TypeAlias = Axes | Sequence[Axes] | Array

GREY = "0.45"  # For the data, so that they stay behind the estimates.
INK = "0.2"  # For totals and lines of reference.
BAND_OPACITY = 0.22  # Lines show through a band.
WIDEST_BAND = 5  # A band that is everywhere this many times the largest cycle would flatten all else.

LONGEST_NAME = 44  # Letters in a line of a name, unless a plot has less room.
SHORTEST_AXIS_NAME = 12  # Letters in a line of an axis' name, however small the axes.
POINTS_PER_INCH = 72
# Lengths in units of the size of the font.
LETTER_WIDTH = 0.56  # The mean over letters.
LEGEND_KEY_WIDTH = 3  # The sample of a line and the space around it.
LEGEND_ROW_HEIGHT = 1.6
LEGEND_PADDING = 0.5

# The first and the last day of matplotlib's calendar.
CALENDAR_LIMITS = np.array(["0001-01-01", "9999-12-31"], "M8[D]")
EPOCH_YEAR = 1970  # From which numpy and pandas count.

TIME_MARGIN = 0.01  # On each side of the axis of time, as a share of its length.
BULGE = 3  # At this many times its median width, as in a judged crisis, a band would flatten all else.
EDGE_SLACK = 1e-9  # As a share of a window's length. A point on its edge may be off by rounding.

# The limits of time that a window has given to axes. While they hold, a further fit is shown in them too.
_WINDOWS: WeakKeyDictionary[Axes, tuple[float, float]] = WeakKeyDictionary()


class Window(NamedTuple):
    """The `times` of all the periods that a plot is to show. An end that was not asked for is open."""

    times: Array
    has_start: bool
    has_end: bool


# The figure and its axes


def canvas(
    fig: Figure | None,
    ax: AxesLike | None,
    size: tuple[float, float],
    rows: int = 1,
    columns: int = 1,
    *,
    sharex: bool = False,
    sharey: bool | Literal["row"] = False,
    height_ratios: Sequence[float] | None = None,
) -> tuple[Figure, list[Axes]]:
    """Return the figure and its axes, row by row. `size` is that of a new figure, in inches.

    The axes are the caller's own, which may be fewer than the panels, or else a new grid.
    """
    from matplotlib.axes import Axes

    if ax is not None:
        axes = list(np.ravel(np.asarray(ax, dtype=object)))
        if not axes or not all(isinstance(panel, Axes) for panel in axes):
            raise TypeError("ax takes matplotlib Axes, or a sequence of them. Pass a figure as fig=.")
        return cast("Figure", axes[0].figure), axes
    if fig is None:
        from matplotlib import pyplot

        fig = pyplot.figure(figsize=size, layout="constrained")
    elif not hasattr(fig, "subplots"):
        raise TypeError("fig takes a matplotlib Figure. Pass axes as ax=.")
    elif not fig.axes and hasattr(fig, "set_layout_engine") and fig.get_layout_engine() is None:
        fig.set_layout_engine("constrained")
    grid = fig.subplots(
        rows, columns, squeeze=False, sharex=sharex, sharey=sharey, height_ratios=height_ratios
    )
    axes = list(grid.flat)
    for panel in axes:
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(axis="y", color="0.92", linewidth=0.6)
        panel.set_axisbelow(True)
    return fig, axes


def single_panel(fig: Figure | None, ax: AxesLike | None, size: tuple[float, float]) -> tuple[Figure, Axes]:
    """Return the figure and the axes of a plot that has one panel, as `canvas` would."""
    fig, axes = canvas(fig, ax, size)
    return fig, axes[0]


def _size_in_points(area: Axes | Figure) -> Array:
    """Return the width and the height of axes or of a figure."""
    return np.array(area.bbox.size) * POINTS_PER_INCH / area.figure.dpi


# Names


def literal(name: object, width: int = LONGEST_NAME, lines: int = 1) -> str:
    """Return `name` in `lines` of about `width` letters, escaped so that matplotlib shows it as it is."""
    text = _shortened(" ".join(str(name).split()), width * lines)
    while len(wrapped := textwrap.wrap(text, width)) > lines:
        width += 1
    text = "\n".join(wrapped).replace("$", r"\$")
    return " " + text if text.startswith("_") else text  # A legend would hide it.


def _shortened(text: str, room: int) -> str:
    """Return `text` in about `room` letters. It loses its middle, as related series differ at one end."""
    if len(text) <= room:
        return text
    head = text[: room * 2 // 3]
    tail = text[1 - room // 3 :]
    # A short stump of a word on either side of the cut goes too.
    return re.sub(r" \S{0,8}$", " ", head) + "…" + re.sub(r"^\S{0,8} ", " ", tail)


def name_axis(ax: Axes, name: object) -> None:
    """Label the y-axis with a name of any length."""
    font_size = ax.yaxis.label.get_fontproperties().get_size_in_points()
    _, height = _size_in_points(ax)
    letters = int(height / (LETTER_WIDTH * font_size))
    ax.set_ylabel(literal(name, max(letters, SHORTEST_AXIS_NAME), lines=2))


# Lines and bands


def line(ax: Axes, times: Array, values: Array, **style: Any) -> None:
    """Draw a line that breaks at NaN, with a dot for each value that has no neighbour to be joined to."""
    is_alone = _has_no_neighbour(values)
    if is_alone.any():
        style = {"marker": "o", "markersize": 2.5, "markeredgewidth": 0, "markevery": is_alone, **style}
    ax.plot(positions(ax, times), values, **style)


def band(ax: Axes, times: Array, limits: Array, color: str, label: str | None = None) -> None:
    """Shade between the two columns of `limits`, with a bar where a period has no neighbour."""
    x = positions(ax, times)
    lower, upper = limits.T
    ax.fill_between(x, lower, upper, color=color, alpha=BAND_OPACITY, linewidth=0, label=label)
    is_alone = _has_no_neighbour(lower)
    if is_alone.any():
        ax.vlines(x[is_alone], lower[is_alone], upper[is_alone], color=color, alpha=BAND_OPACITY, linewidth=2)


def too_wide(limits: Array, cycle: Array) -> str:
    """Return what to say in place of a band that would flatten all else, as near a unit root, or else ""."""
    half_width = np.fmin.reduce(np.diff(limits), axis=None) / 2  # Where the band is narrowest.
    largest_cycle = np.fmax.reduce(np.abs(cycle))
    if not half_width > WIDEST_BAND * largest_cycle > 0:
        return ""
    digits = ".0f" if 10 <= half_width < 1e8 else ".2g"
    return f"±{half_width:{digits}}, not drawn"


def hidden(limits: Array) -> Array:
    """Return the limits of a band that draws nothing, but keeps its entry in the legend."""
    return np.full(limits.shape, np.nan)


def zero_line(ax: Axes) -> None:
    """Draw a thin line at zero, behind the series."""
    ax.axhline(0, color=INK, linewidth=0.6, zorder=1)


def _has_no_neighbour(values: Array) -> Array:
    """Return a mask of the finite values that have no finite value on either side."""
    is_finite = np.pad(np.isfinite(values), 1)
    return is_finite[1:-1] & ~is_finite[:-2] & ~is_finite[2:]


# Legends


def legend(ax: Axes, columns: int = 4) -> None:
    """Put a legend above the axes, where it can cover no data, in as many of `columns` as fit their width."""
    from matplotlib.transforms import ScaledTranslation

    handles, labels = ax.get_legend_handles_labels()
    is_new = [label not in labels[:place] for place, label in enumerate(labels)]  # Several fits share some.
    handles = list(compress(handles, is_new))
    labels = list(compress(labels, is_new))
    width, _ = _size_in_points(ax)
    columns = _columns_that_fit(labels, columns, 1.1 * width)  # The layout has yet to take in the margins.
    ax.legend(
        handles,
        labels,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=columns,
        frameon=False,
        borderaxespad=0.2,
        handlelength=1.6,
        handletextpad=0.5,
        columnspacing=1.2,
        fontsize="small",
    )
    # A title makes way for an inset, but not for a legend. So an empty inset is as high as the legend.
    corner = ax.figure.dpi_scale_trans + ScaledTranslation(0, 1, ax.transAxes)  # type: ignore[arg-type]
    rows = math.ceil(len(labels) / columns)
    height = (LEGEND_ROW_HEIGHT * rows + LEGEND_PADDING) * _legend_font_size() / POINTS_PER_INCH
    ax.inset_axes((0, 0, 0.01, height), transform=corner, navigate=False).set_axis_off()


def finish_grid(fig: Figure, axes: list[Axes], used: int, *, is_ours: bool, has_legend: bool) -> None:
    """Give small multiples one legend, that of the first, and drop the axes that we made and did not use."""
    if is_ours:
        for spare in axes[used:]:
            spare.remove()
    if has_legend and is_ours:
        handles, labels = axes[0].get_legend_handles_labels()
        width, _ = _size_in_points(fig)
        columns = _columns_that_fit(labels, 5, 0.9 * width)  # The rest is for the margins.
        fig.legend(handles, labels, loc="outside upper left", ncols=columns, frameon=False, fontsize="small")
    elif has_legend:
        axes[0].legend(frameon=False, fontsize="small")


def _columns_that_fit(labels: list[str], most: int, room: float) -> int:
    """Return the number of columns, up to `most`, in which a legend fits into a width of `room` points."""
    widths = np.array([LETTER_WIDTH * len(label) + LEGEND_KEY_WIDTH for label in labels])
    widths = widths * _legend_font_size()
    for columns in range(most, 1, -1):
        if sum(column.max(initial=0) for column in np.array_split(widths, columns)) <= room:
            return columns
    return 1


def _legend_font_size() -> float:
    """Return the size of a legend's font in points."""
    from matplotlib.font_manager import FontProperties

    return FontProperties(size="small").get_size_in_points()


# The axis of time


def time_axis(ax: Axes, times: Array, ticks: int = 9) -> None:
    """Mark the x-axis with at most about `ticks` dates or periods."""
    x = positions(ax, times)
    if period_frequency(ax) is not None:  # pandas has set the ticks, and the limits to its own data.
        left, right = ax.get_xlim()
        ax.set_xlim(min(left, x[0]), max(right, x[-1]))
        return
    ax.margins(x=TIME_MARGIN)
    if _are_dates(x):
        _mark_dates(ax, ticks)
    elif not _are_dates(times):
        ax.set_xlabel("Period")


def time_axes(axes: Sequence[Axes], times: Array, window: Window | None) -> None:
    """Do as `time_axis` does for several panels, and fit both their axes to a window or to an earlier one."""
    earlier = [ax.get_xlim() if _WINDOWS.get(ax) == ax.get_xlim() else None for ax in axes]
    for ax in axes:
        time_axis(ax, times)
    for ax, limits in zip(axes, earlier):
        if window:
            limits = _limits_of(ax, window)
        if limits:
            _WINDOWS[ax] = ax.set_xlim(limits)
            _fit_height(ax)


def _limits_of(ax: Axes, window: Window) -> tuple[float, float]:
    """Return the limits of the x-axis for a window. An open end lies a margin beyond all that is drawn."""
    x = np.asarray(ax.convert_xunits(positions(ax, window.times)), float)
    left = x[0] if window.has_start else ax.dataLim.x0
    right = x[-1] if window.has_end else ax.dataLim.x1
    margin = TIME_MARGIN * (right - left)
    return left - margin * (not window.has_start), right + margin * (not window.has_end)


def _fit_height(ax: Axes) -> None:
    """Fit the y-axis to what lies within the limits of the x-axis. A bulge of a band may run off it."""
    lines = [line for line in ax.lines if line.get_transform() is ax.transData]
    shown = [_in_view(ax, line.get_xydata()).to_numpy() for line in lines]
    bands = [each for each in ax.collections if each.get_transform() is ax.transData]
    for outline in (path.vertices for each in bands for path in each.get_paths()):
        edges = _in_view(ax, outline).groupby(level=0).agg(["min", "max"])
        widths = edges["max"] - edges["min"]
        shown.append(edges[widths <= BULGE * widths.median()].to_numpy().ravel())
    heights = np.concatenate(shown)
    if not len(heights):
        return
    across = [line for line in ax.lines if line.get_transform() is ax.get_yaxis_transform()]  # Such as zero.
    heights = np.append(heights, [np.asarray(line.get_ydata(), float) for line in across])
    low, high = ax.yaxis.get_major_locator().nonsingular(heights.min(), heights.max())
    margin = ax.get_ymargin() * (high - low)
    ax.set_ylim(low - margin, high + margin)


def _in_view(ax: Axes, points: ArrayLike) -> pd.Series:
    """Return the heights of those points, (n, 2), that lie within the limits of the x-axis, by their x."""
    x, y = np.asarray(points, float).T
    left, right = ax.get_xlim()
    slack = EDGE_SLACK * (right - left)
    return pd.Series(y, x)[(x >= left - slack) & (x <= right + slack) & np.isfinite(y)]


def _mark_dates(ax: Axes, ticks: int) -> None:
    """Put at most about `ticks` concise dates on an x-axis that is in matplotlib's own units of time."""
    from matplotlib import dates

    zone = time_zone(ax)
    locator = dates.AutoDateLocator(zone, minticks=min(4, ticks // 2), maxticks=ticks)
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, zone))
    first, last = dates.date2num(CALENDAR_LIMITS)
    left, right = ax.get_xlim()
    if left < first or right > last:  # The margins have left matplotlib's calendar.
        ax.set_xlim(max(left, first), min(right, last))


def positions(ax: Axes, times: Array) -> Array:
    """Return rising `times` in the units of the x-axis. On a fresh axis, dates stay dates."""
    from matplotlib.dates import date2num

    times = np.asarray(times)
    if not _are_dates(times):
        return times
    if (freq := period_frequency(ax)) is not None:
        return _as_ordinals(times, freq)
    if (zone := time_zone(ax)) is not None:
        times = _in_utc(times, zone)
    drawn_on = [each for each in _sharing(ax) if each.has_data()]
    if any(map(_has_pandas_converter, drawn_on)):
        return date2num(times)  # From 3.10 on, matplotlib warns if dates make it change pandas' converter.
    if not drawn_on or any(each.xaxis.have_units() for each in drawn_on):
        return times
    # The axis has plain numbers, which may stand for rows or for years.
    if (rows := _as_rows(ax, times)) is not None:
        return rows
    years = _as_years(times)
    drawn = [each.dataLim.intervalx for each in drawn_on]
    overlaps = np.min(drawn) <= years[-1] and years[0] <= np.max(drawn)
    return years if overlaps else times


def period_frequency(ax: Axes) -> pd.offsets.BaseOffset | None:
    """Return the frequency of the periods whose ordinals the x-axis shows, or None if it shows others.

    pandas draws a regular series at the ordinals of its periods, and notes their frequency on the axes.
    """
    for each in _sharing(ax):
        if (freq := getattr(each, "freq", None)) is not None:
            return pd.tseries.frequencies.to_offset(freq, is_period=True).base
    return None


def time_zone(ax: Axes) -> datetime.tzinfo | None:
    """Return the time zone in which the x-axis shows its dates, if it has one."""
    units = (each.xaxis.get_units() for each in _sharing(ax))
    return next((unit for unit in units if isinstance(unit, datetime.tzinfo)), None)


def _are_dates(times: Array) -> bool:
    return np.asarray(times).dtype.kind == "M"


def _sharing(ax: Axes) -> list[Axes]:
    """Return all axes with this x-axis. Only those that were drawn on know its units."""
    return ax.get_shared_x_axes().get_siblings(ax)


def _has_pandas_converter(ax: Axes) -> bool:
    """Tell whether pandas converts the dates of the x-axis. Before matplotlib 3.10 it does not matter."""
    if not hasattr(ax.xaxis, "get_converter"):
        return False
    return type(ax.xaxis.get_converter()).__module__.startswith("pandas")


def _in_utc(times: Array, zone: datetime.tzinfo) -> Array:
    """Return times on the clock of `zone` in UTC. An hour that comes twice is taken as summer time."""
    is_summer = np.ones(len(times), bool)
    local = pd.DatetimeIndex(times).tz_localize(zone, ambiguous=is_summer, nonexistent="shift_forward")
    return local.tz_convert(None).to_numpy()


def _as_ordinals(times: Array, freq: pd.offsets.BaseOffset) -> Array:
    """Return the ordinals of the periods of `times`: whole, as pandas draws them, unless some share one."""
    if isinstance(freq, pd.offsets.BusinessDay):  # pandas is giving up these periods.
        starts = np.busday_offset(times.astype("M8[D]"), 0, roll="backward")
        ends = np.busday_offset(starts, 1)
        ordinals = np.busday_count(np.datetime64(0, "D"), starts)
    else:
        periods = pd.DatetimeIndex(times).to_period(freq)  # type: ignore[arg-type]
        starts = _first_instants(periods)
        ends = _first_instants(periods + 1)
        ordinals = periods.asi8
    if np.diff(ordinals).all():
        return ordinals
    return ordinals + (times - starts) / (ends - starts)


def _first_instants(periods: pd.PeriodIndex) -> Array:
    """Return the microsecond at which each period starts."""
    return periods.asfreq("us", "START").asi8.view("M8[us]")


def _as_years(times: Array) -> Array:
    """Return `times` as years: whole if no two share one, and otherwise with 2001.25 for April."""
    years = times.astype("M8[Y]").astype(int)
    if np.diff(years).all():
        return EPOCH_YEAR + years
    return EPOCH_YEAR + _as_ordinals(times, pd.offsets.MonthEnd()) / 12


def _as_rows(ax: Axes, times: Array) -> Array | None:
    """Return `times` as the numbers of rows, if the ticks show which dates those stand for, or else None.

    pandas draws dates that are text at the numbers of their rows, and writes a few of them as ticks.
    """
    from matplotlib.ticker import FixedLocator
    from scipy.interpolate import interp1d

    locator = ax.xaxis.get_major_locator()
    if not isinstance(locator, FixedLocator):
        return None
    rows = [row for row in locator() if row >= 0]  # pandas labels the others from the end.
    row_of_label = dict(zip(ax.xaxis.get_major_formatter().format_ticks(rows), rows))
    row_of_label.pop("", None)
    try:
        (dates,) = read_dates(pd.Index(list(row_of_label), dtype=object))
    except ValueError:  # They are no dates, or can be read in several ways.
        return None
    stamps = starts_of(dates) if isinstance(dates, pd.PeriodIndex) else dates.tz_localize(None)
    # Months differ in length, so monthly and slower rows are evenly spaced only if counted in months.
    is_monthly_or_slower = np.diff(times.astype("M8[M]").astype(int)).all()
    unit = "M8[M]" if is_monthly_or_slower else "M8[s]"
    known = stamps.to_numpy().astype(unit).astype(float)
    if len(known) < 2 or len(set(known)) < len(known):
        return None
    row_at = interp1d(known, list(row_of_label.values()), fill_value="extrapolate")
    return row_at(times.astype(unit).astype(float))
