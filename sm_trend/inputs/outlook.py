"""The user's own forecasts, placed on the calendar of endog."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..dates.timeline import Timeline
from .alignment import place_series
from .foreign import from_polars
from .sample import Sample
from .tables import Table, read_one_column, read_table


class Outlook(NamedTuple):
    """The mean of an indicator, or with no name of endog, over the periods from `first` to before `stop`."""

    name: str | None
    first: int
    stop: int
    mean: float


def read_outlook(data: Any, sample: Sample, indicators: Sequence[str]) -> tuple[Outlook, ...]:
    """From one series, or from a frame or a dict of series that are named as the model's are."""
    data = from_polars(data)
    if data is None:
        return ()
    if isinstance(data, Mapping) and not any(
        np.ndim(each) or isinstance(each, Mapping) for each in data.values()
    ):
        data = pd.Series(data, dtype=float)
    if isinstance(data, Mapping):
        series = {key: pd.Series(each) if isinstance(each, Mapping) else each for key, each in data.items()}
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
        Outlook(name, periods.start, periods.stop, mean)
        for name, (_, table) in zip(names, columns)
        for periods, mean in _dated(table, sample.timeline)
        if not np.isnan(mean)
    )


def _series_named(key: object, sample: Sample, indicators: Sequence[str]) -> str | None:
    if str(key) in indicators and key != sample.name:  # Both may be named after their country.
        return str(key)
    if sample.name is not None and key not in ("endog", sample.name) and str(key) != sample.title:
        raise ValueError(
            f"forecasts has the column {key!r}, but the model's series are {[sample.title, *indicators]}. "
            "Rename or drop it."
        )
    return None


def _dated(table: Table, timeline: Timeline) -> Iterator[tuple[range, float]]:
    """Values without dates are for the periods after the sample."""
    labels, values = table.labels, table.values[:, 0].tolist()
    if labels is None or (timeline.index is None and not timeline.is_time):
        return zip(
            (range(each, each + 1) for each in range(timeline.nobs, timeline.nobs + len(values))), values
        )
    if not labels.is_unique:
        raise ValueError("forecasts has duplicate dates. Keep one row for each.")
    if timeline.continues_in_dates and (years := _as_years(labels)) is not None:
        return zip((timeline.find(year, "forecasts") for year in years), values)
    periods, parts = place_series(table, timeline, "forecasts")
    return zip((range(each, each + 1) for each in periods.tolist()), np.nanmean(parts, axis=1).tolist())


def _as_years(labels: pd.Index) -> pd.PeriodIndex | None:
    if isinstance(labels, pd.PeriodIndex):
        return labels if labels.freqstr[0] == "Y" else None
    if isinstance(labels, pd.DatetimeIndex):
        is_annual = (len(labels) > 1 and labels.month.nunique() == 1 and labels.year.is_unique) or str(
            labels.freqstr
        ).startswith("Y")
        return labels.tz_localize(None).to_period("Y") if is_annual else None
    text = pd.Index([str(each).strip().removesuffix(".0") for each in labels])
    return (
        pd.PeriodIndex(text, freq="Y")
        if len(text) and text.str.fullmatch(r"(1[6-9]|2[0-2])\d\d").all()
        else None
    )
