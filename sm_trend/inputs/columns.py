"""The input of the filter functions: one or many series whose sorted rows count as consecutive."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._warnings import PanelWarning, warn
from ..dates.frequency import settle_dates
from ..dates.parsing import UnreadableDates, is_named_year, looks_like_years, read_dates
from .sample import date_order, require_values
from .tables import Table, read_table


@dataclass(frozen=True, eq=False)
class Columns:
    """`series` has a series in each row, in date order. It may be a view of the caller's data.

    A series has at least three values, or none at all.
    """

    series: Array
    table: Table
    order: Array | None
    is_1d: bool
    is_complete: bool

    @classmethod
    def read(cls, x: Any) -> Columns:
        if (
            type(x) is np.ndarray
            and x.dtype == float
            and x.ndim in (1, 2)
            and len(x) > 2
            and np.isfinite(x).all()
        ):
            matrix = x.reshape(len(x), -1)
            return cls(matrix.T, Table(matrix, None, None), None, x.ndim == 1, True)
        table = read_table(x, "x")
        counts = np.count_nonzero(~np.isnan(table.values), axis=0)
        if not len(counts):
            raise ValueError("x has no columns. Pass at least one series.")
        if counts.min() < 3:
            _check_short_columns(counts, table)
        order = date_order(table.index)
        series = (table.values if order is None else table.values[order]).T
        return cls(series, table, order, np.ndim(x) == 1, counts.min() == len(table.values))

    def wrap(self, series: Array, suffix: str) -> Any:
        """Back to the caller's shape, order and labels. A Series is named as statsmodels would name it."""
        values = series.T if self.order is None else series.T[np.argsort(self.order)]
        index, names = self.table.index, self.table.names
        if index is None or names is None:
            return values[:, 0] if self.is_1d else values
        if self.is_1d:
            return pd.Series(
                values[:, 0], index, name=suffix if names[0] is None else f"{names[0]}_{suffix}", copy=False
            )
        return pd.DataFrame(values, index, self.table.columns, copy=False)

    def followed_by(self, forecasts: Any) -> Array:
        """The series with the caller's forecasts appended."""
        future, names = read_table(forecasts, "extend"), self.table.names
        values = future.values
        if future.names and names and not self.is_1d and future.names != names:
            if set(future.names) != set(names):
                raise ValueError(
                    f"extend has the columns {future.names}, and x has {names}. Give it those of x."
                )
            values = values[:, [future.names.index(name) for name in names]]
        if values.shape[1] != len(self.series):
            raise ValueError(
                f"extend has {values.shape[1]} column(s) and x has {len(self.series)}. Give forecasts for "
                "each series."
            )
        return np.hstack([self.series, values[self._order_after(future.index)].T])

    def _order_after(self, future: pd.Index | None) -> Any:
        """Forecasts that carry dates like those of the series are sorted, and must come after it."""
        index = self.table.index
        if index is None or future is None:
            return slice(None)
        if is_named_year(index) and looks_like_years(future):
            future = future.rename(index.name)
        try:
            past, later = read_dates(index), read_dates(future)
        except UnreadableDates:
            return slice(None)
        if not past or not later or past[0].dtype != later[0].dtype:
            return slice(None)
        if len(past) > 1 or len(later) > 1:  # Together, they may allow only one reading.
            dates = settle_dates(index.append(future))
            past, later = [dates[: len(index)]], [dates[len(index) :]]
        if later[0].min() <= past[0].max():
            raise ValueError(
                f"extend starts at {later[0].min()}, inside x. Give only the periods after {past[0].max()}."
            )
        date_order(past[0].sort_values()[-3:].append(later[0]))  # Warns if the forecasts skip periods.
        return later[0].argsort()


def _check_short_columns(counts: Array, table: Table) -> None:
    """An empty column beside full ones is let through, as a country without data is common in a table."""
    names = table.names or range(len(counts))
    for name, count in zip(names, counts):
        if count or not counts.any():
            require_values(count, "x" if len(counts) == 1 else f"x (column {name!r})")
    empty = [name for name, count in zip(names, counts) if not count]
    warn(PanelWarning(f"{len(empty)} column(s) of x have no values, so their results are NaN: {empty[:5]}."))


def observed_span(values: Array) -> slice:
    """From the first value to the last; empty if there is none."""
    observed = ~np.isnan(values)
    if not observed.any():
        return slice(0, 0)
    return slice(int(observed.argmax()), len(values) - int(observed[::-1].argmax()))
