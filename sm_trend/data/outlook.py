"""The user's own forecasts, placed on the calendar of endog."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._warnings import CalendarWarning, warn
from .dates.fiscal import is_fiscal
from .dates.placement import place_rows
from .dates.problems import DateError
from .dates.timeline import Timeline
from .indicators import Indicators, place_series
from .sample import Sample
from .tables import Table, from_polars, read_one_column, read_table

FARTHEST_START = 100  # Periods after a short sample. Beyond it, years have been taken for rows.
LONE_STAMP = (
    "The one date of forecasts is read as one period of endog, but may mean a year. Write a year as 2026, "
    'and a period as "2026Q4" or "2026-12".'
)


class Outlook(NamedTuple):
    """The mean of an indicator, or with no name of endog, over the periods from `first` to before `stop`."""

    name: str | None
    first: int
    stop: int
    mean: float


def read_outlook(data: Any, sample: Sample, known: Indicators | None) -> tuple[Outlook, ...]:
    """From one series, or from a frame or a dict of series that are named as the model's are."""
    data, indicators = from_polars(data), known.names if known else []
    if data is None:
        return ()
    if isinstance(data, Mapping) and not any(
        np.ndim(each) or isinstance(each, Mapping) or key in ("endog", sample.name, *indicators)
        for key, each in data.items()
    ):
        data = pd.Series(data)
    if isinstance(data, Mapping):
        series = {key: each if np.ndim(each) else pd.Series(each) for key, each in data.items()}
        columns = [(key, read_one_column(each, f"forecasts[{key!r}]")) for key, each in series.items()]
    else:
        table = read_table(np.atleast_1d(data) if np.ndim(data) == 0 else data, "forecasts")
        keys = table.names or ["endog", *indicators][: table.values.shape[1]]
        if np.ndim(data) < 2 and str(keys[0]) not in indicators:
            keys = ["endog"]
        if len(keys) != table.values.shape[1]:
            raise ValueError(
                "forecasts has more columns than the model has series. Pass a frame with their names."
            )
        columns = [
            (key, Table(each[:, None], table.index, None, table.time))
            for key, each in zip(keys, table.values.T)
        ]
    names = [_series_named(key, sample, indicators) for key, _ in columns]
    if len(set(names)) < len(names):
        raise ValueError(
            f"forecasts has two columns for one series, among {[key for key, _ in columns]}. Drop one."
        )
    return tuple(
        each
        for name, (_, table) in zip(names, columns)
        for each in _dated(table, sample.timeline, known, name)
    )


def _series_named(key: object, sample: Sample, indicators: Sequence[str]) -> str | None:
    if str(key) in indicators and key != sample.name:  # Both may be named after their country.
        return str(key)
    if sample.name is not None and key not in ("endog", sample.name) and str(key) != sample.title:
        raise ValueError(
            f"forecasts has the column {key!r}, but the model's series are {[sample.title, *indicators]}. "
            "Rename or drop it; if it holds the dates, make it the index."
        )
    return None


def _dated(table: Table, timeline: Timeline, known: Indicators | None, name: str | None) -> Iterator[Outlook]:
    """Values without dates are for the periods after the sample."""
    labels, values = table.labels, table.values[:, 0]
    is_numbered = timeline.index is not None and timeline.labels.dtype.kind in "iu" and not timeline.has_dates
    if labels is None or (labels.equals(pd.RangeIndex(len(labels))) and not is_numbered):
        spans = [range(each, each + 1) for each in range(timeline.nobs, timeline.nobs + len(values))]
    elif not labels.is_unique:
        raise ValueError("forecasts has duplicate dates. Keep one row for each.")
    elif (keys := _as_keys(labels, timeline)) is not None:
        spans = [timeline.find(key, "forecasts") for key in keys]
    else:
        periods, parts = place_series(table, timeline, "forecasts")
        if known and name in known.parts and known.parts[name].shape[1] == parts.shape[1]:
            had = known.parts_between(name, periods[0], periods[-1] + 1)[periods - periods[0]]
            parts = np.where(np.isnan(had), parts, had)  # A quarter's first months may be data.
        spans, values = [range(each, each + 1) for each in periods.tolist()], np.nanmean(parts, axis=1)
    if min((each.start for each in spans), default=0) > timeline.nobs + max(timeline.nobs, FARTHEST_START):
        raise ValueError(
            f"forecasts begins far after endog, which ends at {timeline.name(timeline.nobs - 1)}. Give both "
            "their dates, or pass an array for the periods that follow."
        )
    for span, mean in zip(spans, values.tolist()):
        if not np.isnan(mean):
            yield Outlook(name, span.start, span.stop, mean)


def _as_keys(labels: pd.Index, timeline: Timeline) -> pd.Index | None:
    """Labels to look up one by one: periods longer than endog's or a year apart, and any but dates."""
    if not timeline.continues_in_dates or labels.nlevels == timeline.labels.nlevels > 1:
        return labels
    text = pd.Index([str(each).strip().removesuffix(".0") for each in labels])
    if text.str.fullmatch(r"(1[6-9]|2[0-2])\d\d").all():
        return labels if isinstance(labels, pd.PeriodIndex) else text
    if timeline.calendar.per_year == 1:
        return None
    if isinstance(labels, pd.DatetimeIndex) and str(labels.freqstr).startswith("Y"):
        month = (labels.freq.month - isinstance(labels.freq, pd.offsets.YearBegin)) or 12
        return labels.tz_localize(None).to_period(pd.offsets.YearEnd(month=month))
    try:
        dates = place_rows(labels).dates
    except DateError:
        return None
    if isinstance(dates, pd.PeriodIndex) and dates.freqstr[0] == "Q" and timeline.calendar.per_year == 12:
        return labels
    if dates is None or dates.month.nunique() > 1 or not dates.year.is_unique:
        return None
    if isinstance(dates, pd.PeriodIndex) and dates.freqstr[0] != "Y":
        return labels if dates.freqstr[0] != "M" or timeline.calendar.per_year == 12 else None
    if len(dates) == 1 and not isinstance(dates, pd.PeriodIndex):
        if dates.is_year_start[0] or dates.is_year_end[0]:
            warn(CalendarWarning(LONE_STAMP))
        return None
    if is_fiscal(labels) or dates.month[0] not in (1, 12):
        raise ValueError(
            "The dates of forecasts are a year apart, and do not show which months they cover. Index it by "
            'years such as 2026, by periods such as "2026Q4", or for fiscal years that end in March by '
            'pd.period_range("2026", periods=3, freq="Y-MAR").'
        )
    return dates.year.astype(str)
