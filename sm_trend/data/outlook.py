"""The caller's own forecasts, placed on the calendar of endog."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._typing import Array
from .._warnings import CalendarWarning, warn
from .dates.calendars import Dates
from .dates.fiscal import is_fiscal
from .dates.placement import place_rows
from .dates.problems import DateError
from .dates.timeline import Timeline
from .indicators import Indicators, place_series
from .sample import Sample
from .tables import Table, from_polars, read_one_column, read_table

_FARTHEST_START = 100  # Periods after a short sample. Beyond it, years have been taken for rows.
_YEAR = r"(1[6-9]|2[0-2])\d\d"
_LONE_STAMP = (
    "The one date of forecasts is read as one period of endog, but may mean a year. Write a year as 2026, "
    'and a period as "2026Q4" or "2026-12".'
)


class Outlook(NamedTuple):
    """A forecast of a mean over the periods from `first` to before `stop`.

    `name` is that of an indicator, or None for endog. If it `is_change`, then `mean` is the change from the
    mean of as many periods before.
    """

    name: str | None
    first: int
    stop: int
    mean: float
    is_change: bool = False


class _Column(NamedTuple):
    """The forecasts of one series, and the key under which the caller gave them."""

    key: Hashable
    table: Table


def read_outlook(data: object, sample: Sample, known: Indicators | None) -> tuple[Outlook, ...]:
    """Return the forecasts in one series, or in a frame or a dict of series that are named as the model's.

    `known` are the model's indicators.
    """
    if data is None:
        return ()
    indicators = known.names if known else []
    columns = _read_columns(data, sample, indicators)
    names = [_series_named(column.key, sample, indicators) for column in columns]
    if len(set(names)) < len(names):
        keys = [column.key for column in columns]
        raise ValueError(f"forecasts has two columns for one series, among {keys}. Drop one.")
    outlooks: list[Outlook] = []
    for name, column in zip(names, columns):
        outlooks.extend(_place_column(column.table, sample.timeline, known, name))
    return tuple(outlooks)


def _read_columns(forecasts: object, sample: Sample, indicators: Sequence[str]) -> list[_Column]:
    """Split the forecasts by series. Columns without names are endog's and then the indicators', in order."""
    data = from_polars(forecasts)
    if isinstance(data, Mapping):
        series_keys = ("endog", sample.name, *indicators)
        if any(
            np.ndim(each) or isinstance(each, Mapping) or key in series_keys for key, each in data.items()
        ):
            series = {key: each if np.ndim(each) else pd.Series(each) for key, each in data.items()}
            return [
                _Column(key, read_one_column(each, f"forecasts[{key!r}]")) for key, each in series.items()
            ]
        data = pd.Series(data)  # It has a value for each date.

    table = read_table(np.atleast_1d(data) if np.ndim(data) == 0 else data, "forecasts")
    n_columns = table.values.shape[1]
    keys = table.names or ["endog", *indicators][:n_columns]
    if np.ndim(data) < 2 and str(keys[0]) not in indicators:
        keys = ["endog"]  # A lone Series may have any name.
    if len(keys) != n_columns:
        raise ValueError(
            "forecasts has more columns than the model has series. Pass a frame with their names."
        )
    return [
        _Column(key, Table(values[:, None], table.index, columns=None, time=table.time))
        for key, values in zip(keys, table.values.T)
    ]


def _series_named(key: Hashable, sample: Sample, indicators: Sequence[str]) -> str | None:
    """Return the indicator that a key names, or None if it names endog."""
    if str(key) in indicators and key != sample.name:  # Both may be named after their country.
        return str(key)
    if sample.name is not None and key not in ("endog", sample.name) and str(key) != sample.title:
        raise ValueError(
            f"forecasts has the column {key!r}, but the model's series are {[sample.title, *indicators]}. "
            "Rename or drop it; if it holds the dates, make it the index."
        )
    return None


def _place_column(
    table: Table, timeline: Timeline, known: Indicators | None, name: str | None
) -> Iterator[Outlook]:
    """Yield the forecasts of one series. Values without dates are for the periods after the sample."""
    labels = table.labels
    means = table.values[:, 0]
    # Beside a sample whose index numbers its rows, even 0, 1, 2 are labels.
    is_numbered = timeline.index is not None and timeline.labels.dtype.kind in "iu" and not timeline.has_dates
    if labels is None or (labels.equals(pd.RangeIndex(len(labels))) and not is_numbered):
        spans = _one_period_each(timeline.nobs + np.arange(len(means)))
    elif not labels.is_unique:
        raise ValueError("forecasts has duplicate dates. Keep one row for each.")
    elif (keys := _as_keys(labels, timeline)) is not None:
        spans = [timeline.find(key, "forecasts") for key in keys]
    else:
        periods, parts = place_series(table, timeline, "forecasts")
        if known and name in known.parts and known.parts[name].shape[1] == parts.shape[1]:
            observed = known.parts_between(name, periods[0], periods[-1] + 1)[periods - periods[0]]
            parts = np.where(np.isnan(observed), parts, observed)  # A quarter's first months may be data.
        spans = _one_period_each(periods)
        means = np.nanmean(parts, axis=1)

    first = min((span.start for span in spans), default=0)
    if first > timeline.nobs + max(timeline.nobs, _FARTHEST_START):
        raise ValueError(
            f"forecasts begins far after endog, which ends at {timeline.name(timeline.nobs - 1)}. Give both "
            "their dates, or pass an array for the periods that follow."
        )
    for span, mean in zip(spans, means.tolist()):
        if not np.isnan(mean):
            yield Outlook(name, span.start, span.stop, mean)


def _one_period_each(periods: Array) -> list[range]:
    return [range(period, period + 1) for period in periods.tolist()]


def _as_keys(labels: pd.Index, timeline: Timeline) -> pd.Index | None:
    """Return the labels as keys for `Timeline.find`, or None if they are to be placed as a series.

    Keys are for periods that are longer than endog's or a year apart, and for any labels but dates.
    """
    if not timeline.continues_in_dates or labels.nlevels == timeline.labels.nlevels > 1:
        return labels
    texts = pd.Index([str(label).strip().removesuffix(".0") for label in labels])
    if texts.str.fullmatch(_YEAR).all():
        return labels if isinstance(labels, pd.PeriodIndex) else texts
    per_year = timeline.calendar.per_year
    if per_year == 1:
        return None
    if isinstance(labels, pd.DatetimeIndex) and str(labels.freqstr).startswith("Y"):
        return _as_years(labels)
    try:
        dates = place_rows(labels).dates
    except DateError:
        return None
    if dates is None:
        return None
    if isinstance(dates, pd.PeriodIndex) and dates.freqstr.startswith("Q") and per_year == 12:
        return labels
    are_years_apart = dates.month.nunique() <= 1 and dates.year.is_unique
    return _keys_years_apart(dates, labels, per_year) if are_years_apart else None


def _as_years(stamps: pd.DatetimeIndex) -> pd.PeriodIndex:
    """Return timestamps with a yearly frequency as the years, perhaps fiscal, that they open or close."""
    last_month = stamps.freq.month
    if isinstance(stamps.freq, pd.offsets.YearBegin):
        last_month = last_month - 1 or 12
    return stamps.tz_localize(None).to_period(pd.offsets.YearEnd(month=last_month))


def _keys_years_apart(dates: Dates, labels: pd.Index, per_year: float | None) -> pd.Index | None:
    """Return what `_as_keys` does for labels whose `dates` all lie in the same month of different years."""
    are_periods = isinstance(dates, pd.PeriodIndex)
    if are_periods and not dates.freqstr.startswith("Y"):
        are_parts_of_periods = dates.freqstr.startswith("M") and per_year != 12
        return None if are_parts_of_periods else labels
    if not are_periods and len(dates) == 1:
        if dates.is_year_start[0] or dates.is_year_end[0]:
            warn(CalendarWarning(_LONE_STAMP))
        return None
    if is_fiscal(labels) or dates.month[0] not in (1, 12):
        raise ValueError(
            "The dates of forecasts are a year apart, and do not show which months they cover. Index it by "
            'years such as 2026, by periods such as "2026Q4", or for fiscal years that end in March by '
            'pd.period_range("2026", periods=3, freq="Y-MAR").'
        )
    return dates.year.astype(str)
