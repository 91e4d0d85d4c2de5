"""The input of the filter functions: one or many series whose sorted rows count as consecutive."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeGuard

import numpy as np
import pandas as pd

from .._typing import Array, Data
from .._warnings import PanelWarning, collect_warnings, warn
from .dates.future import InsideSample, periods_after
from .dates.parsing import are_plain_dates
from .dates.problems import DateError, library_of, remedies_for, warn_of_dates
from .dates.timeline import Timeline
from .frames import check_shape
from .sample import require_values
from .spacing import date_order, place_for_sorting
from .tables import Table, read_table


@dataclass(frozen=True, eq=False)
class Columns:
    """`series` has a series in each row, in date order. It may be a view of the caller's data.

    A series has at least three values, or none at all. `order` lists the caller's rows in date order, without
    blank rows and notes; it is None where they need no sorting.
    """

    series: Array
    table: Table
    order: Array | None
    is_1d: bool
    is_complete: bool

    @classmethod
    def read(cls, x: Data) -> Columns:
        if _is_complete_array(x):
            matrix = x.reshape(len(x), -1)
            return cls(matrix.T, Table(matrix, None, None), None, x.ndim == 1, True)
        table = read_table(x, "x")
        n_rows, n_series = table.values.shape
        if not n_series:
            raise ValueError("x has no columns. Pass at least one series.")
        missing = np.isnan(table.values)
        if missing.any() or n_rows < 3:
            _check_short_columns(n_rows - np.count_nonzero(missing, axis=0), table)
        order = date_order(table.labels, table.values, forgive=table.time is not None)
        if table.columns is not None and n_series > 1:
            frame = x if isinstance(x, pd.DataFrame) else pd.DataFrame(table.values, table.index, table.names)
            with remedies_for(library_of(x)):
                check_shape(frame, kinds=("f" if table.values[0, 0] % 1 else "i").ljust(n_series, "f"))
        rows = slice(None) if order is None else order
        return cls(table.values[rows].T, table, order, np.ndim(x) == 1, not missing[rows].any())

    def wrap(self, series: Array, suffix: str) -> Any:
        """Back to the caller's shape, order and labels. A Series is named as statsmodels would name it."""
        values = series.T
        if self.order is not None:
            values = np.full((len(self.table.values), len(series)), np.nan)
            values[self.order] = series.T
        index, names = self.table.index, self.table.columns
        if index is None or names is None:
            return values[:, 0] if self.is_1d else values.T if self.table.is_transposed else values
        if self.is_1d:
            name = suffix if names[0] is None else f"{names[0]}_{suffix}"
            return pd.Series(values[:, 0], index, name=name, copy=False)
        return pd.DataFrame(values, index, names, copy=False)

    def followed_by(self, forecasts: object) -> Array:
        """The series with the caller's forecasts appended."""
        future, names = read_table(forecasts, "extend"), self.table.names
        values = future.values
        if future.names and names and not self.is_1d and future.names != names:
            if set(future.names) != set(names):
                raise ValueError(f"extend has the columns {future.names}. Give it those of x, {names}.")
            values = values[:, [future.names.index(name) for name in names]]
        if values.shape[1] != len(self.series):
            counts = f"extend has {values.shape[1]} column(s) and x has {len(self.series)}"
            raise ValueError(f"{counts}. Give forecasts for each series.")
        return np.hstack([self.series, values[self._order_after(future.labels)].T])

    def _order_after(self, future: pd.Index | None) -> Array | slice:
        """Forecasts that carry time are sorted, and must come after the last row."""
        labels = self.table.labels
        if labels is None or future is None or not len(future):
            return slice(None)
        with collect_warnings():  # They were given when the series was read.
            placement = place_for_sorting(labels, self.table.values, forgive=True)
        dated = np.ones(len(labels), bool) if placement.notes is None else ~placement.notes
        timeline = Timeline.around(dated, placement, labels, labels)
        try:
            periods = periods_after(timeline, future, "extend", "x")
        except DateError as error:
            future = future.rename(labels.name) if future.nlevels == 1 else future
            is_alike = labels.dtype == future.dtype and are_plain_dates(labels) and are_plain_dates(future)
            if isinstance(error, InsideSample) and is_alike:
                raise
            warn_of_dates(f"{error} Its rows are appended in the order given.")
            return slice(None)
        if periods is not None and periods.max() >= timeline.nobs + len(periods):
            warn_of_dates("The dates of extend skip periods, but its rows are taken as consecutive.")
        return slice(None) if periods is None else periods.argsort()


def _is_complete_array(x: object) -> TypeGuard[Array]:
    if type(x) is not np.ndarray or x.dtype != float or x.ndim not in (1, 2) or len(x) < 3:
        return False
    return bool(np.count_nonzero(np.isfinite(x)) == x.size)  # For a short series, far quicker than all().


def _check_short_columns(counts: Array, table: Table) -> None:
    """An empty column beside full ones is let through, as a country without data is common in a table."""
    if counts.min() >= 3:
        return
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
