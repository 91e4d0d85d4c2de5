"""Where dates lie on an axis that may have been drawn on before, by pandas or by anyone."""

from __future__ import annotations

import datetime
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._arrays import Array
from ..dates.calendars import starts_of
from ..dates.parsing import read_dates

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
