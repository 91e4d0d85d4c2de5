"""Indicators of the cycle, placed on the calendar of endog. They may start and end at other dates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from .._arrays import Array
from ..dates.calendars import LONGEST_CALENDAR, starts_of
from ..dates.fiscal import check_same_years
from ..dates.frequency import Placement
from ..dates.placement import place_rows
from ..dates.problems import DateError, as_written
from ..dates.timeline import Timeline
from .tables import Table, read_table

FREQUENCIES: dict[float | None, str] = {
    1: "annual",
    2: "half-yearly",
    4: "quarterly",
    12: "monthly",
    52: "weekly",
    365: "daily",
}


@dataclass(frozen=True, eq=False)
class Indicators:
    """`values` has a column for each, and a row for each period of the model from `first` on.

    `outliers` has, under an indicator's name, the periods in which it alone is set aside.
    """

    names: list[str]
    values: Array
    first: int
    outliers: dict[str, list[int]] = field(default_factory=dict)

    @property
    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.values, self.first + np.arange(len(self.values)), self.names)

    def between(self, first: int, stop: int) -> Array:
        """The rows of these periods, which are NaN where there is no value."""
        return self.frame.reindex(range(first, stop)).to_numpy()

    def updated(self, newer: Indicators) -> Indicators:
        """With the values of `newer` wherever it has one. It may leave indicators out."""
        if not set(self.names) <= set(newer.names) and not set(newer.names) <= set(self.names):
            raise ValueError(
                f"The model's indicators are {self.names}, and not {newer.names}. Give the new values these "
                "names, or after a formula those of the columns that it uses."
            )
        joined = newer.frame.combine_first(self.frame)[self.names].dropna(how="all")
        return replace(on_one_grid(joined), outliers=self.outliers)


def read_indicators(data: object, timeline: Timeline, default_names: Sequence[str] = ()) -> Indicators:
    """From a table, or a dict or list of series. Columns without a name take one of `default_names`."""
    if isinstance(data, Indicators):
        return data
    names: list[str] = []
    columns = []
    for table in _tables(data):
        periods = _periods(table, timeline)
        for key, values in zip(table.names or [None] * table.values.shape[1], table.values.T):
            default = default_names[len(names)] if len(names) < len(default_names) else f"x{len(names) + 1}"
            names.append(default if key is None else str(key))
            columns.append(pd.Series(values, periods).dropna())
    if not names:
        raise ValueError(
            "indicators has no series. Pass one such as the unemployment rate, or without any use "
            'HPModel(endog, ar_order=2).fit(method="map").'
        )
    if len(set(names)) < len(names):
        raise ValueError(f"indicators has duplicate names: {names}. Rename or drop the duplicates.")
    frame = pd.concat(columns, axis=1, keys=names)
    if len(frame) and np.abs(frame.index).max() > LONGEST_CALENDAR * (timeline.nobs + len(frame)):
        raise ValueError("indicators has dates far from those of endog. Check the first and the last.")
    return on_one_grid(frame)


def on_one_grid(frame: pd.DataFrame) -> Indicators:
    periods = range(frame.index.min(), frame.index.max() + 1) if len(frame) else range(0)
    return Indicators(list(frame.columns), frame.reindex(periods).to_numpy(float), periods.start)


def _tables(data: object) -> list[Table]:
    if data is None:
        return []
    if isinstance(data, str) or (
        isinstance(data, list | tuple) and any(isinstance(x, str) for x in data[:1])
    ):
        raise ValueError(
            f"indicators must be the series themselves, not {data!r:.40}. To name columns, use "
            'MultivariateHP.from_formula("y ~ unemp", data).'
        )
    if isinstance(data, Mapping):
        tables = {key: read_table(each, f"indicators[{key!r}]") for key, each in data.items()}
        if any(table.values.shape[1] != 1 for table in tables.values()):
            raise ValueError("Each value of the dict indicators must be one series. Pass a frame by itself.")
        return [Table(table.values, table.index, [key], table.time) for key, table in tables.items()]
    if isinstance(data, list | tuple) and all(isinstance(each, pd.Series) for each in data):
        return [read_table(each, "indicators") for each in data]
    return [read_table(data, "indicators")]


def _periods(table: Table, timeline: Timeline) -> Array:
    """The model's period for each row."""
    labels, rows = table.labels, len(timeline.periods)
    if labels is None or (timeline.index is None and not timeline.is_time):
        if len(table.values) != rows:
            raise ValueError(
                f"indicators has {len(table.values)} rows and endog has {rows}, and there are no dates to "
                "match them by. Pad the shorter with NaN, or pass pandas objects with dates."
            )
        return timeline.periods
    labels = _in_zone_of(timeline.labels, labels)
    if labels.equals(timeline.labels) or (timeline.index is not None and labels.equals(timeline.index)):
        return timeline.periods
    if timeline.continues_in_dates and len(labels):
        try:
            own = place_rows(labels, empty=np.asarray(np.isnan(table.values).all(axis=1)))
        except DateError as error:
            raise DateError(f"In indicators: {error}") from None
        if own.dates is not None:
            check_same_years(timeline.labels, labels, "indicators")
            return _by_date(own, timeline)
    return _by_label(labels, timeline)


def _in_zone_of(ours: pd.Index, labels: pd.Index) -> pd.Index:
    """Instants that are endog's, or its midnights, go by its clock. Others mean their own zone's dates."""
    if getattr(ours, "tz", None) is None or getattr(labels, "tz", None) is None:
        return labels
    moved = labels.tz_convert(ours.tz)
    shared = moved[(moved >= ours.min()) & (moved <= ours.max())].isin(ours)
    return moved if shared.sum() > 0.9 * len(shared) or moved.tz_localize(None).is_normalized else labels


def _by_date(own: Placement, timeline: Timeline) -> Array:
    dates, theirs, ours = own.dates, own.calendar.per_year, timeline.calendar.per_year
    assert dates is not None
    if isinstance(dates, pd.PeriodIndex) and theirs == 4:  # Fiscal quarters go by date, and not by number.
        dates = starts_of(dates)
    shows_frequency = isinstance(own.dates, pd.PeriodIndex) or len(dates) > 2
    if shows_frequency and theirs != ours:
        raise ValueError(
            f"indicators has another frequency than endog: it is {_frequency(theirs)}, and endog is "
            f"{_frequency(ours)}. Bring both to the lower one. For quarters, take "
            'x.groupby(pd.PeriodIndex(x.index, freq="Q")).mean().'
        )
    # One date then places all, even those before the calendar's first.
    rows = np.array([dates.argmax()]) if shows_frequency else np.arange(len(dates))
    if (found := timeline.calendar.locate(dates[rows])) is None or len(set(found)) < len(found):
        raise ValueError("The dates of indicators are not on the calendar of endog. Give both the same kind.")
    if shows_frequency:
        dated = own.periods if own.notes is None else own.periods[~own.notes]
        found = own.periods + found - dated[rows]
    return found - timeline.start


def _frequency(per_year: float | None) -> str:
    return FREQUENCIES.get(per_year, "otherwise spaced")


def _by_label(labels: pd.Index, timeline: Timeline) -> Array:
    """Labels that are no dates must be endog's, or numbers that count on from them."""
    if not labels.is_unique:
        raise ValueError("The index of indicators has duplicate labels. Keep one row for each period.")
    for ours in (timeline.labels, timeline.index):
        if ours is not None and ours.is_unique and (rows := ours.get_indexer(labels)).min(initial=0) >= 0:
            return timeline.periods[rows]
    if labels.dtype.kind in "iuf" and timeline.labels.dtype.kind in "iuf":
        with suppress(TypeError):
            counted = timeline.calendar.count_to(timeline.labels.append(labels))
            if counted is not None and np.array_equal(
                counted[: -len(labels)], timeline.periods + timeline.start
            ):
                return counted[-len(labels) :] - timeline.start
    raise ValueError(
        f"indicators has labels like {as_written(labels[-1])!r}, which cannot be matched with endog's, "
        f"such as {timeline.name(0)!r}. Index both by date, or pass an array with a row for each of endog's."
    )
