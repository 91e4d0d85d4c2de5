"""Indicators of the cycle, on the calendar of endog.

Another series on the calendar of endog. It may start and end at other dates, or come more often.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from .._typing import Array
from .dates.calendars import LONGEST_CALENDAR, as_timestamps, starts_of
from .dates.fiscal import check_same_years
from .dates.frequency import Placement
from .dates.placement import place_rows
from .dates.problems import DateError, as_written
from .dates.timeline import Timeline
from .tables import Table, read_table


@dataclass(frozen=True, eq=False)
class Indicators:
    """`values` has a column for each, and a row for each period of the model from `first` on.

    Under an indicator's name, `outliers` has the periods in which it alone is set aside. If it comes more
    often than endog, `parts` has its months or quarters in rows like those of `values`, which are their
    means.
    """

    names: list[str]
    values: Array
    first: int
    outliers: dict[str, list[int]] = field(default_factory=dict)
    parts: dict[str, Array] = field(default_factory=dict)

    @classmethod
    def of(cls, series: Mapping[str, Sequence[Rows]]) -> Indicators:
        """A series' later rows replace its earlier ones, wherever they have a value."""
        kept = {name: [with_values(*rows) for rows in each] for name, each in series.items()}
        periods = np.concatenate([np.zeros(0, int), *(rows[0] for each in kept.values() for rows in each)])
        first, stop = (int(periods.min()), int(periods.max()) + 1) if len(periods) else (0, 0)
        values = np.full((stop - first, len(kept)), np.nan)
        finer: dict[str, Array] = {}
        for column, (name, each) in zip(values.T, kept.items()):
            grid = np.full((stop - first, max(parts.shape[1] for _, parts in each)), np.nan)
            for own, parts in each:
                parts = np.repeat(parts, grid.shape[1] // parts.shape[1], axis=1)
                grid[own - first] = np.where(np.isnan(parts), grid[own - first], parts)
            counts = np.count_nonzero(~np.isnan(grid), axis=1)
            np.divide(np.nansum(grid, axis=1), counts, out=column, where=counts > 0)
            finer |= {name: grid} if grid.shape[1] > 1 else {}
        return cls(list(kept), values, first, parts=finer)

    def rows(self, name: str) -> Rows:
        parts = self.parts.get(name, self.values[:, [self.names.index(name)]])
        return self.first + np.arange(len(parts)), parts

    def parts_between(self, name: str, first: int, stop: int) -> Array:
        """The rows of these periods, which are NaN where there is no value."""
        return _between(self.rows(name)[1], first - self.first, stop - self.first)

    def between(self, first: int, stop: int) -> Array:
        """The same for `values`."""
        return _between(self.values, first - self.first, stop - self.first)

    def updated(self, newer: Indicators) -> Indicators:
        """With the values of `newer` wherever it has one. It may leave indicators out."""
        if not set(self.names) <= set(newer.names) and not set(newer.names) <= set(self.names):
            raise ValueError(
                f"The model's indicators are {self.names}, and not {newer.names}. Give the new values these "
                "names, or after a formula those of the columns that it uses."
            )
        series = {
            name: [each.rows(name) for each in (self, newer) if name in each.names] for name in self.names
        }
        return replace(self.of(series), outliers=self.outliers)

    def variances(self, name: str) -> Array:
        """Of each value as a measure of its whole period: infinite without one, and 0 if it is complete.

        For an incomplete one, it comes from how far the mean of the same months missed in the complete
        periods.
        """
        parts = self.rows(name)[1]
        known = ~np.isnan(parts)
        variances, complete = np.where(known.any(axis=1), 0.0, np.inf), parts[known.all(axis=1)]
        for row in np.flatnonzero(known.any(axis=1) & ~known.all(axis=1)) if len(complete) else ():
            misses = complete[:, known[row]].mean(axis=1) - complete.mean(axis=1)
            variances[row] = np.pi / 2 * np.abs(misses).mean() ** 2  # One crisis would swamp a mean square.
        return variances


def read_indicators(data: object, timeline: Timeline, like: Indicators | None = None) -> Indicators:
    """From a table, or a dict or list of series. Names and frequencies default to those of `like`."""
    series: dict[str, list[Rows]] = {}
    names: list[str] = []
    for table in _tables(data):
        for key, values in zip(table.names or [None] * table.values.shape[1], table.values.T):
            if key is None and like and len(names) >= len(like.names):
                raise ValueError(
                    f"indicators has more values in a row than the model has indicators, {like.names}. Pass "
                    "months as a Series with their dates."
                )
            if key is None:
                key = like.names[len(names)] if like else f"x{len(names) + 1}"
            names.append(name := str(key))
            usual = like.rows(name)[1].shape[1] if like and name in like.names else 1
            series[name] = [
                place_series(replace(table, values=values[:, None]), timeline, "indicators", usual)
            ]
    if not names:
        raise ValueError(
            "indicators has no series. Pass one such as the unemployment rate, or without any use "
            'HPModel(endog, ar_order=2).fit(method="map").'
        )
    if len(set(names)) < len(names):
        raise ValueError(f"indicators has duplicate names: {names}. Rename or drop the duplicates.")
    return Indicators.of(series)


def _between(rows: Array, first: int, stop: int) -> Array:
    return pd.DataFrame(rows).reindex(range(first, stop)).to_numpy(float)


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


OFF_CALENDAR = "The dates of {} are not on the calendar of endog. Give both the same kind."
FREQUENCIES: dict[float | None, str] = {
    1: "annual",
    2: "half-yearly",
    4: "quarterly",
    12: "monthly",
    52: "weekly",
    365: "daily",
}


Rows: TypeAlias = tuple[Array, Array]  # Periods, and a row for each with the value of each of its parts.


def place_series(table: Table, timeline: Timeline, argument: str, usual_parts: int = 1) -> Rows:
    """One column of values on the model's calendar. Too few dates to show a frequency have `usual_parts`."""
    periods, places, width = _periods(table, timeline, argument, usual_parts)
    distinct, rows = np.unique(periods, return_inverse=True)
    parts = np.full((len(distinct), width), np.nan)
    parts[rows, places] = table.values[:, 0]
    distinct, parts = with_values(distinct, parts)
    if np.abs(distinct).max(initial=0) > LONGEST_CALENDAR * (timeline.nobs + len(distinct)):
        raise ValueError(f"{argument} has dates far from those of endog. Check the first and the last.")
    return distinct, parts


def with_values(periods: Array, parts: Array) -> Rows:
    has_value = ~np.isnan(parts).all(axis=1)
    return periods[has_value], parts[has_value]


def _periods(
    table: Table, timeline: Timeline, argument: str, usual_parts: int
) -> tuple[Array, Array | int, int]:
    """The model's period for each row, the row's place in it, and the number of places."""
    labels, rows = table.labels, len(timeline.periods)
    if labels is None or (timeline.index is None and not timeline.is_time):
        if len(table.values) != rows:
            raise ValueError(
                f"{argument} has {len(table.values)} rows and endog has {rows}, and there are no dates to "
                "match them by. Pad the shorter with NaN, or pass pandas objects with dates."
            )
        return timeline.periods, 0, 1
    labels = _in_zone_of(timeline.labels, labels)
    if labels.equals(timeline.labels) or (timeline.index is not None and labels.equals(timeline.index)):
        return timeline.periods, 0, 1
    if timeline.continues_in_dates and len(labels):
        try:
            own = place_rows(labels, empty=np.isnan(table.values[:, 0]))
        except DateError as error:
            raise DateError(f"In {argument}: {error}") from None
        if own.dates is not None:
            check_same_years(timeline.labels, labels, argument)
            ours = timeline.calendar.per_year or 1
            shows_frequency = isinstance(own.dates, pd.PeriodIndex) or len(own.dates) > 2
            theirs = own.calendar.per_year if shows_frequency else ours * usual_parts
            if theirs in (2, 4, 12) and theirs > ours and theirs % ours == 0:
                return *_within_periods(own, timeline, 12 // int(theirs), argument), int(theirs // ours)
            if theirs != ours:
                lower = {1: "Y", 12: "M"}.get(int(min(theirs or ours, ours)), "Q")
                raise ValueError(
                    f"{argument} has another frequency than endog: it is {_frequency(theirs)}, and endog is "
                    f"{_frequency(ours)}. Bring both to the lower one, with "
                    f'x.groupby(pd.PeriodIndex(x.index, freq="{lower}")).mean().'
                )
            return _by_date(own, timeline, shows_frequency, argument), 0, 1
    return _by_label(labels, timeline, argument), 0, 1


def _in_zone_of(ours: pd.Index, labels: pd.Index) -> pd.Index:
    """Instants that are endog's, or its midnights, go by its clock. Others mean their own zone's dates."""
    if getattr(ours, "tz", None) is None or getattr(labels, "tz", None) is None:
        return labels
    moved = labels.tz_convert(ours.tz)
    shared = moved[(moved >= ours.min()) & (moved <= ours.max())].isin(ours)
    return moved if shared.sum() > 0.9 * len(shared) or moved.tz_localize(None).is_normalized else labels


def _by_date(own: Placement, timeline: Timeline, shows_frequency: bool, argument: str) -> Array:
    dates = own.dates
    assert dates is not None
    if isinstance(dates, pd.PeriodIndex) and own.calendar.per_year == 4:  # Fiscal quarters go by date.
        dates = starts_of(dates)
    # One date then places all, even those before the calendar's first.
    rows = np.array([dates.argmax()]) if shows_frequency else np.arange(len(dates))
    if (found := timeline.calendar.locate(dates[rows])) is None or len(set(found)) < len(found):
        raise ValueError(OFF_CALENDAR.format(argument))
    if shows_frequency:
        dated = own.periods if own.notes is None else own.periods[~own.notes]
        found = own.periods + found - dated[rows]
    return found - timeline.start


def _within_periods(own: Placement, timeline: Timeline, length: int, argument: str) -> tuple[Array, Array]:
    """For rows of `length` months each: their periods, and their places in them."""
    dates = starts_of(own.dates) if isinstance(own.dates, pd.PeriodIndex) else own.dates
    assert dates is not None
    months = np.full(len(own.periods), 12 * (dates.year.max() - 1968))  # Rows of notes come after all others.
    months[slice(None) if own.notes is None else ~own.notes] = 12 * (dates.year - 1970) + dates.month - 1
    every = np.arange(months.min() - 12, months.max() + 1)
    if (located := timeline.calendar.locate(as_timestamps(every.astype("M8[M]")))) is None:
        raise ValueError(OFF_CALENDAR.format(argument))
    periods = located[months - every[0]]
    return periods - timeline.start, (months - every[located.searchsorted(periods)]) // length


def _frequency(per_year: float | None) -> str:
    return FREQUENCIES.get(per_year, "otherwise spaced")


def _by_label(labels: pd.Index, timeline: Timeline, argument: str) -> Array:
    """Labels that are no dates must be endog's, or numbers that count on from them."""
    if not labels.is_unique:
        raise ValueError(f"The index of {argument} has duplicate labels. Keep one row for each period.")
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
        f"{argument} has labels like {as_written(labels[-1])!r}, which cannot be matched with endog's, "
        f"such as {timeline.name(0)!r}. Index both by date, or pass an array with a row for each of endog's."
    )
