"""What all plots share. matplotlib is imported only when one is drawn.

Draw a series in time with `line` and `band`, and then call `time_axis`.

Where dates lie on an axis that may have been drawn on before, by pandas or by anyone.
"""

from __future__ import annotations

import datetime
import math
import re
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, cast

import numpy as np
import pandas as pd

from .._typing import Array
from ..data.dates.calendars import starts_of
from ..data.dates.parsing import read_dates

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    AxesLike: TypeAlias = Axes | Sequence[Axes] | Array

GREY, INK = "0.45", "0.2"
LONGEST_NAME = 44
_LETTER = 0.56  # The mean width of a letter, over the size of its font.


def canvas(
    fig: Figure | None,
    ax: AxesLike | None,
    size: tuple[float, float],
    rows: int = 1,
    columns: int = 1,
    **grid: Any,
) -> tuple[Figure, list[Axes]]:
    """The figure and its axes: the caller's own axes, which may be fewer than the panels, or new ones."""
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
    axes = list(fig.subplots(rows, columns, squeeze=False, **grid).flat)
    for panel in axes:
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(axis="y", color="0.92", linewidth=0.6)
        panel.set_axisbelow(True)
    return fig, axes


def literal(name: object, width: int = LONGEST_NAME, lines: int = 1) -> str:
    """A name that fits in `lines` of about `width` letters, and that matplotlib shows as it is written.

    A longer one loses its middle, since related series tend to differ at one end.
    """
    text, room = " ".join(str(name).split()), width * lines
    if len(text) > room:
        head, tail = text[: room * 2 // 3], text[1 - room // 3 :]
        text = re.sub(r" \S{0,8}$", " ", head) + "…" + re.sub(r"^\S{0,8} ", " ", tail)
    while len(wrapped := textwrap.wrap(text, width)) > lines:
        width += 1
    text = "\n".join(wrapped).replace("$", r"\$")
    return " " + text if text.startswith("_") else text  # A legend would hide it.


def name_axis(ax: Axes, name: object) -> None:
    """Label the y-axis with a name of any length."""
    size = ax.yaxis.label.get_fontproperties().get_size_in_points()
    ax.set_ylabel(literal(name, max(int(_points(ax)[1] / (_LETTER * size)), 12), 2))


def line(ax: Axes, times: Array, values: Array, **style: Any) -> None:
    """A line that breaks at NaN, with a dot for each value that has no neighbour to be joined to."""
    if (alone := _alone(values)).any():
        style = {"marker": "o", "markersize": 2.5, "markeredgewidth": 0, "markevery": alone, **style}
    ax.plot(positions(ax, times), values, **style)


def band(ax: Axes, times: Array, limits: Array, color: str, label: str | None = None) -> None:
    """Shade between the two columns of `limits`."""
    x, alone = positions(ax, times), _alone(limits[:, 0])
    ax.fill_between(x, *limits.T, color=color, alpha=0.22, linewidth=0, label=label)
    if alone.any():
        ax.vlines(x[alone], *limits[alone].T, color=color, alpha=0.22, linewidth=2)


def too_wide(limits: Array, cycle: Array) -> str:
    """What to say in place of a band that would flatten all else, as near a unit root; else nothing."""
    least = np.fmin.reduce(np.diff(limits), axis=None) / 2
    if not least > 5 * np.fmax.reduce(np.abs(cycle)) > 0:
        return ""
    return f"±{least:.0f}, not drawn" if 10 <= least < 1e8 else f"±{least:.2g}, not drawn"


def time_axis(ax: Axes, times: Array, ticks: int = 9) -> None:
    """Mark the x-axis with at most about `ticks` dates or periods."""
    from matplotlib import dates

    x = positions(ax, times)
    if period_frequency(ax) is not None:  # pandas has set the ticks, and the limits to its own data.
        left, right = ax.get_xlim()
        ax.set_xlim(min(left, x[0]), max(right, x[-1]))
        return
    ax.margins(x=0.01)
    if x.dtype.kind == "M":
        zone = time_zone(ax)
        locator = dates.AutoDateLocator(zone, minticks=min(4, ticks // 2), maxticks=ticks)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, zone))
        first, last = dates.date2num(np.array(["0001-01-01", "9999-12-31"], "M8[D]"))
        left, right = ax.get_xlim()
        if left < first or right > last:  # The margins have left matplotlib's calendar.
            ax.set_xlim(max(left, first), min(right, last))
    elif np.asarray(times).dtype.kind != "M":
        ax.set_xlabel("Period")


def zero_line(ax: Axes) -> None:
    ax.axhline(0, color=INK, linewidth=0.6, zorder=1)


def legend(ax: Axes, columns: int = 4) -> None:
    """Above the axes, where it can cover no data, in as many of `columns` as fit their width."""
    from matplotlib.transforms import ScaledTranslation

    labels = ax.get_legend_handles_labels()[1]
    columns = _fitting(labels, columns, 1.1 * _points(ax)[0])  # The layout has yet to take in the margins.
    ax.legend(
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
    # A title makes way for an inset, but not for a legend.
    corner = ax.figure.dpi_scale_trans + ScaledTranslation(0, 1, ax.transAxes)  # type: ignore[arg-type]
    height = (1.6 * math.ceil(len(labels) / columns) + 0.5) * _small() / 72
    ax.inset_axes((0, 0, 0.01, height), transform=corner, navigate=False).set_axis_off()


def finish_grid(fig: Figure, axes: list[Axes], used: int, *, is_ours: bool, has_legend: bool) -> None:
    """Give small multiples one legend, that of the first, and drop the axes that we made and did not use."""
    if is_ours:
        for spare in axes[used:]:
            spare.remove()
    if has_legend and is_ours:
        handles, labels = axes[0].get_legend_handles_labels()
        columns = _fitting(labels, 5, 0.9 * _points(fig)[0])
        fig.legend(handles, labels, loc="outside upper left", ncols=columns, frameon=False, fontsize="small")
    elif has_legend:
        axes[0].legend(frameon=False, fontsize="small")


def _fitting(labels: list[str], columns: int, room: float) -> int:
    """How many of a legend's `columns` fit into a width in points."""
    widths = np.array([_LETTER * len(label) + 3 for label in labels]) * _small()
    while columns > 1 and sum(part.max(initial=0) for part in np.array_split(widths, columns)) > room:
        columns -= 1
    return columns


def _small() -> float:
    """The size of a legend's font."""
    from matplotlib.font_manager import FontProperties

    return FontProperties(size="small").get_size_in_points()


def _points(area: Axes | Figure) -> Array:
    """The width and the height."""
    return np.array(area.bbox.size) * 72 / area.figure.dpi


def _alone(values: Array) -> Array:
    known = np.pad(np.isfinite(values), 1)
    return known[1:-1] & ~known[:-2] & ~known[2:]


if TYPE_CHECKING:
    from matplotlib.axes import Axes


def positions(ax: Axes, times: Array) -> Array:
    """Rising `times` in the units of the x-axis. On a fresh axis, dates stay dates."""
    from matplotlib.dates import date2num

    times = np.asarray(times)
    if times.dtype.kind != "M":
        return times
    if (freq := period_frequency(ax)) is not None:
        return _ordinals(times, freq)
    if (zone := time_zone(ax)) is not None:
        local = pd.DatetimeIndex(times).tz_localize(zone, np.ones(len(times), bool), "shift_forward")
        times = local.tz_convert(None).to_numpy()
    used = [each for each in _sharing(ax) if each.has_data()]
    converters = [getattr(each.xaxis, "get_converter", object)() for each in used]
    if any(type(converter).__module__.startswith("pandas") for converter in converters):
        return date2num(times)  # From 3.10 on, matplotlib warns if dates make it change pandas' converter.
    if not used or any(each.xaxis.have_units() for each in used):
        return times
    if (rows := _rows(ax, times)) is not None:
        return rows
    years, drawn = _years(times), [each.dataLim.intervalx for each in used]
    return years if np.min(drawn) <= years[-1] and years[0] <= np.max(drawn) else times


def period_frequency(ax: Axes) -> pd.offsets.BaseOffset | None:
    """pandas draws a regular series at the ordinals of its periods, and notes their frequency on the axes."""
    for each in _sharing(ax):
        if (freq := getattr(each, "freq", None)) is not None:
            return pd.tseries.frequencies.to_offset(freq, is_period=True).base
    return None


def time_zone(ax: Axes) -> datetime.tzinfo | None:
    units = (each.xaxis.get_units() for each in _sharing(ax))
    return next((unit for unit in units if isinstance(unit, datetime.tzinfo)), None)


def _sharing(ax: Axes) -> list[Axes]:
    """All axes with this x-axis. Only those that were drawn on know its units."""
    return ax.get_shared_x_axes().get_siblings(ax)


def _ordinals(times: Array, freq: pd.offsets.BaseOffset) -> Array:
    """Whole, as pandas would draw them, unless several dates share a period."""
    if isinstance(freq, pd.offsets.BusinessDay):  # pandas is giving up these periods.
        starts = np.busday_offset(times.astype("M8[D]"), 0, roll="backward")
        ordinals, ends = np.busday_count(np.datetime64(0, "D"), starts), np.busday_offset(starts, 1)
    else:
        periods = pd.DatetimeIndex(times).to_period(freq)
        ordinals = periods.asi8
        starts, ends = (each.asfreq("us", "start").asi8.view("M8[us]") for each in (periods, periods + 1))
    return ordinals if np.diff(ordinals).all() else ordinals + (times - starts) / (ends - starts)


def _years(times: Array) -> Array:
    """2001.25 is the second quarter."""
    years = times.astype("M8[Y]").astype(int)
    return 1970 + (years if np.diff(years).all() else _ordinals(times, pd.offsets.MonthEnd()) / 12)


def _rows(ax: Axes, times: Array) -> Array | None:
    """pandas draws dates that are text at the numbers of their rows, and writes a few of them as ticks."""
    from matplotlib.ticker import FixedLocator
    from scipy.interpolate import interp1d

    if not isinstance(locator := ax.xaxis.get_major_locator(), FixedLocator):
        return None
    places = [place for place in locator() if place >= 0]  # pandas labels the others from the end.
    ticks = dict(zip(ax.xaxis.get_major_formatter().format_ticks(places), places))
    ticks.pop("", None)
    try:
        (dates,) = read_dates(pd.Index(list(ticks), dtype=object))
    except ValueError:  # They are no dates, or can be read in several ways.
        return None
    stamps = starts_of(dates) if isinstance(dates, pd.PeriodIndex) else dates.tz_localize(None)
    unit = "M8[M]" if np.diff(times.astype("M8[M]").astype(int)).all() else "M8[s]"
    known, wanted = (each.astype(unit).astype(float) for each in (stamps.to_numpy(), times))
    if len(set(known)) < max(len(known), 2):
        return None
    return interp1d(known, list(ticks.values()), fill_value="extrapolate")(wanted)
