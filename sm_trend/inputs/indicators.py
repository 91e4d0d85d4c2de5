"""Indicators of the cycle, on the calendar of endog."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from .._arrays import Array
from ..dates.timeline import Timeline
from .alignment import Rows, place_series, with_values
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
