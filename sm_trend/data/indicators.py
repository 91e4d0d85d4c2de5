"""Other series on the calendar of endog, such as the indicators of the cycle.

They may start and end at other dates than endog, and may come more often. The months of a monthly series
are then the *parts* of a quarterly model's period.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._typing import Array
from .dates.calendars import EPOCH_YEAR, LONGEST_CALENDAR, Years, as_stamps, as_timestamps, starts_of
from .dates.fiscal import check_same_years
from .dates.frequency import Placement
from .dates.placement import place_rows
from .dates.problems import DateError, as_written
from .dates.timeline import Timeline
from .sample import default_name
from .tables import Table, read_table

_OFF_CALENDAR = "The dates of {} are not on the calendar of endog. Give both the same kind."
_FREQUENCY_NAMES: dict[float | None, str] = {
    1: "annual",
    2: "half-yearly",
    4: "quarterly",
    12: "monthly",
    52: "weekly",
    365: "daily",
}
_SHARE_OF_SAME_INSTANTS = 0.9  # With more of its instants among endog's, a series is on endog's clock.


class Rows(NamedTuple):
    """One series: some periods of the model, and for each a row with the value of each of its parts."""

    periods: Array
    parts: Array


class _Slots(NamedTuple):
    """Where each value of a series goes: its period of the model, and its place among `width` parts."""

    periods: Array
    places: Array | int = 0
    width: int = 1


@dataclass(frozen=True, eq=False)
class Indicators:
    """A model's indicators. `values` has a column for each, and a row for each period from `first` on.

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
    def of(cls, series: Mapping[str, Sequence[tuple[Array, Array]]]) -> Indicators:
        """Build them from one or more `Rows` for each name. The values of later ones replace earlier ones."""
        versions = {name: [_drop_empty(*rows) for rows in each] for name, each in series.items()}
        periods = [rows.periods for each in versions.values() for rows in each if len(rows.periods)]
        first = min((int(each.min()) for each in periods), default=0)
        stop = max((int(each.max()) + 1 for each in periods), default=0)

        values = np.full((stop - first, len(versions)), np.nan)
        parts = {}
        for column, (name, each) in enumerate(versions.items()):
            grid = _overlay(each, first, stop)
            counts = np.count_nonzero(~np.isnan(grid), axis=1)
            np.divide(np.nansum(grid, axis=1), counts, out=values[:, column], where=counts > 0)
            if grid.shape[1] > 1:
                parts[name] = grid
        return cls(list(versions), values, first, parts=parts)

    def rows(self, name: str) -> Rows:
        """Return one indicator in all the periods of `values`. It has one part if it comes as endog does."""
        parts = self.parts.get(name, self.values[:, [self.names.index(name)]])
        return Rows(self.first + np.arange(len(parts)), parts)

    def between(self, first: int, stop: int) -> Array:
        """Return `values` for the periods from `first` to before `stop`, with NaN where there are none."""
        return padded_slice(self.values, first - self.first, stop - self.first)

    def parts_between(self, name: str, first: int, stop: int) -> Array:
        """Return one indicator's parts for the periods from `first` to before `stop`, padded with NaN."""
        return padded_slice(self.rows(name).parts, first - self.first, stop - self.first)

    def updated(self, newer: Indicators) -> Indicators:
        """Return these indicators with the values of `newer` wherever it has one. It may leave some out."""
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
        """Return the variance of each of an indicator's `values` as a measure of its whole period.

        It is 0 for a complete period, and infinite for an empty one. For any other, it comes from how far
        the mean of the same parts missed in the complete periods.
        """
        parts = self.rows(name).parts
        known = ~np.isnan(parts)
        has_value = known.any(axis=1)
        is_complete = known.all(axis=1)
        variances = np.where(has_value, 0.0, np.inf)
        complete = parts[is_complete]
        if not len(complete):
            return variances
        for row in np.flatnonzero(has_value & ~is_complete):
            misses = complete[:, known[row]].mean(axis=1) - complete.mean(axis=1)
            # A normal variance is π/2 (E|x|)². One crisis would swamp a mean square.
            variances[row] = np.pi / 2 * np.abs(misses).mean() ** 2
        return variances


def _drop_empty(periods: Array, parts: Array) -> Rows:
    """Return the rows in which at least one part has a value."""
    has_value = ~np.isnan(parts).all(axis=1)
    return Rows(periods[has_value], parts[has_value])


def _overlay(versions: Sequence[Rows], first: int, stop: int) -> Array:
    """Return the parts of the periods from `first` to before `stop`, each from the last version that has it.

    A version with fewer parts than another repeats its values.
    """
    width = max(rows.parts.shape[1] for rows in versions)
    grid = np.full((stop - first, width), np.nan)
    for rows in versions:
        parts = np.repeat(rows.parts, width // rows.parts.shape[1], axis=1)
        at = rows.periods - first
        grid[at] = np.where(np.isnan(parts), grid[at], parts)
    return grid


def padded_slice(values: Array, first: int, stop: int) -> Array:
    """Return the rows from `first` to before `stop`, with NaN for those beyond either end of `values`."""
    rows = np.arange(first, stop)
    is_inside = (rows >= 0) & (rows < len(values))
    padded = np.full((len(rows), *values.shape[1:]), np.nan)
    padded[is_inside] = values[rows[is_inside]]
    return padded


# The caller's argument


def read_indicators(data: object, timeline: Timeline, like: Indicators | None = None) -> Indicators:
    """Read a table, or a dict or list of series. Their names and frequencies default to those of `like`."""
    series: dict[str, list[Rows]] = {}
    names: list[str] = []
    for table in _read_tables(data):
        keys = table.names or [None] * table.values.shape[1]
        for key, values in zip(keys, table.values.T):
            name = _name_by_position(len(names), like) if key is None else str(key)
            names.append(name)
            usual_parts = like.rows(name).parts.shape[1] if like and name in like.names else 1
            column = replace(table, values=values[:, None])
            series[name] = [place_series(column, timeline, "indicators", usual_parts)]
    if not names:
        raise ValueError(
            "indicators has no series. Pass one such as the unemployment rate, or without any use "
            'HPModel(endog, ar_order=2).fit(method="map").'
        )
    if len(set(names)) < len(names):
        raise ValueError(f"indicators has duplicate names: {names}. Rename or drop the duplicates.")
    return Indicators.of(series)


def _read_tables(data: object) -> list[Table]:
    """Return a table for each series of a dict or a list, which may differ in their dates, or else one."""
    if data is None:
        return []
    is_list_of_names = isinstance(data, list | tuple) and len(data) > 0 and isinstance(data[0], str)
    if isinstance(data, str) or is_list_of_names:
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


def _name_by_position(position: int, like: Indicators | None) -> str:
    """Return the name for an indicator that has none: the one in its place in `like`, or else x1, x2, ..."""
    if like is None:
        return default_name(position)
    if position >= len(like.names):
        raise ValueError(
            f"indicators has more values in a row than the model has indicators, {like.names}. Pass "
            "months as a Series with their dates."
        )
    return str(like.names[position])


# One series on the model's calendar


def place_series(table: Table, timeline: Timeline, argument: str, usual_parts: int = 1) -> Rows:
    """Return one column on the model's calendar, without its empty periods.

    If it has too few dates to show a frequency, a period is taken to have `usual_parts`.
    """
    slots = _find_slots(table, timeline, argument, usual_parts)
    periods, row_of_value = np.unique(slots.periods, return_inverse=True)
    parts = np.full((len(periods), slots.width), np.nan)
    parts[row_of_value, slots.places] = table.values[:, 0]
    rows = _drop_empty(periods, parts)
    if np.abs(rows.periods).max(initial=0) > LONGEST_CALENDAR * (timeline.nobs + len(rows.periods)):
        raise ValueError(f"{argument} has dates far from those of endog. Check the first and the last.")
    return rows


def _find_slots(table: Table, timeline: Timeline, argument: str, usual_parts: int) -> _Slots:
    """Match a series with endog: row by row if either lacks labels, else by date, else by label."""
    if table.labels is None or (timeline.index is None and not timeline.is_time):
        n_rows = len(timeline.periods)
        if len(table.values) != n_rows:
            raise ValueError(
                f"{argument} has {len(table.values)} rows and endog has {n_rows}, and there are no dates to "
                "match them by. Pass pandas objects with dates, or put NaN where either lacks a period."
            )
        return _Slots(timeline.periods)
    labels = _in_zone_of(timeline.labels, table.labels)
    if labels.equals(timeline.labels) or (timeline.index is not None and labels.equals(timeline.index)):
        return _Slots(timeline.periods)
    if timeline.continues_in_dates and len(labels):
        try:
            own = place_rows(labels, empty=np.isnan(table.values[:, 0]))
        except DateError as error:
            raise DateError(f"In {argument}: {error}") from None
        if own.dates is not None:
            check_same_years(timeline.labels, labels, argument)
            return _slots_by_date(own, timeline, argument, usual_parts)
    return _Slots(_periods_by_label(labels, timeline, argument))


def _in_zone_of(ours: pd.Index, labels: pd.Index) -> pd.Index:
    """Return the labels in endog's zone if they are its instants or its midnights, and else as they are."""
    if getattr(ours, "tz", None) is None or getattr(labels, "tz", None) is None:
        return labels
    moved = labels.tz_convert(ours.tz)
    overlap = moved[(moved >= ours.min()) & (moved <= ours.max())]
    are_our_instants = overlap.isin(ours).sum() > _SHARE_OF_SAME_INSTANTS * len(overlap)
    return moved if are_our_instants or moved.tz_localize(None).is_normalized else labels


def _slots_by_date(own: Placement, timeline: Timeline, argument: str, usual_parts: int) -> _Slots:
    """Match dates that lie on their `own` calendar. They come as often as endog, or divide its periods."""
    assert own.dates is not None
    shows_frequency = isinstance(own.dates, pd.PeriodIndex) or len(own.dates) > 2
    ours = timeline.calendar.per_year or 1
    theirs = own.calendar.per_year if shows_frequency else ours * usual_parts
    if theirs == ours:
        return _Slots(_periods_by_date(own, timeline, shows_frequency, argument))
    if theirs in (2, 4, 12) and theirs > ours and theirs % ours == 0:
        return _slots_within_periods(own, timeline, int(theirs), argument)

    lower = {1: "Y", 12: "M"}.get(int(min(theirs or ours, ours)), "Q")
    their_name, our_name = (_FREQUENCY_NAMES.get(each, "otherwise spaced") for each in (theirs, ours))
    has_whole_years = any(isinstance(each.calendar, Years) for each in (own, timeline))
    index = "x.index.astype(str)" if has_whole_years else "x.index"  # pandas takes no numbers as periods.
    raise ValueError(
        f"{argument} has another frequency than endog: it is {their_name}, and endog is {our_name}. Bring "
        f'both to the lower one, with x.groupby(pd.PeriodIndex({index}, freq="{lower}")).mean().'
    )


def _periods_by_date(own: Placement, timeline: Timeline, shows_frequency: bool, argument: str) -> Array:
    """Return the model's period for each row of a series that comes as often as endog."""
    dates = own.dates
    assert dates is not None
    if isinstance(dates, pd.PeriodIndex) and own.calendar.per_year == 4:  # Fiscal quarters go by date.
        dates = starts_of(dates)
    # With a known frequency the latest date places all the others, even those before the calendar's first.
    rows = np.array([dates.argmax()]) if shows_frequency else np.arange(len(dates))
    located = timeline.calendar.locate(dates[rows])
    if located is None or len(set(located)) < len(located):
        raise ValueError(_OFF_CALENDAR.format(argument))
    if not shows_frequency:
        return located - timeline.start
    dated_periods = own.periods if own.notes is None else own.periods[~own.notes]
    shift = located - dated_periods[rows]
    return own.periods + shift - timeline.start


def _slots_within_periods(own: Placement, timeline: Timeline, per_year: int, argument: str) -> _Slots:
    """Match months, quarters or half-years, which come `per_year` times, with the model's longer periods."""
    dates = as_stamps(own.dates)
    # Months count from the epoch. Notes are put two years on, where they share a period with no date.
    months = np.full(len(own.periods), 12 * (dates.year.max() + 2 - EPOCH_YEAR))
    dated = slice(None) if own.notes is None else ~own.notes
    months[dated] = 12 * (dates.year - EPOCH_YEAR) + dates.month - 1

    # Locate each month from a year before the first, so that the start of every period is among them.
    all_months = np.arange(months.min() - 12, months.max() + 1)
    period_of_month = timeline.calendar.locate(as_timestamps(all_months.astype("M8[M]")))
    if period_of_month is None:
        raise ValueError(_OFF_CALENDAR.format(argument))
    periods = period_of_month[months - all_months[0]]
    opening_months = all_months[period_of_month.searchsorted(periods)]
    places = (months - opening_months) // (12 // per_year)
    return _Slots(periods - timeline.start, places, width=int(per_year // (timeline.calendar.per_year or 1)))


def _periods_by_label(labels: pd.Index, timeline: Timeline, argument: str) -> Array:
    """Return the model's periods for labels that are no dates: endog's own, or numbers beyond them."""
    if not labels.is_unique:
        raise ValueError(f"The index of {argument} has duplicate labels. Keep one row for each period.")
    for ours in (timeline.labels, timeline.index):
        if ours is not None and ours.is_unique:
            rows = ours.get_indexer(labels)
            if (rows >= 0).all():
                return timeline.periods[rows]
    if labels.dtype.kind in "iuf" and timeline.labels.dtype.kind in "iuf":
        n_ours = len(timeline.labels)
        with suppress(TypeError):
            counted = timeline.calendar.count_to(timeline.labels.append(labels))
            if counted is not None and np.array_equal(counted[:n_ours], timeline.periods + timeline.start):
                return counted[n_ours:] - timeline.start
    raise ValueError(
        f"{argument} has labels like {as_written(labels[-1])!r}, which cannot be matched with endog's, "
        f"such as {timeline.name(0)!r}. Index both by date."
    )
