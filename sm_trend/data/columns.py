"""The input of the filter functions: one or many series whose sorted rows count as consecutive."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeGuard

import numpy as np
import pandas as pd

from .._typing import Array, Data
from .._warnings import PanelWarning, collect_warnings, warn
from .dates.frequency import Placement
from .dates.future import InsideSample, periods_after
from .dates.parsing import are_plain_dates
from .dates.placement import place_as_given
from .dates.problems import DateError, library_of, remedies_for, warn_of_dates
from .dates.timeline import Timeline
from .frames import check_shape
from .sample import FEWEST_VALUES, require_values
from .spacing import SHORTEST_SPREAD, check_spread, date_order, place_for_sorting
from .tables import Table, column_by_column, read_table

_NAMES_LISTED = 5  # A warning names so many of the columns that it is about.


@dataclass(frozen=True, eq=False)
class Columns:
    """The argument `x` of a filter function, and what it takes to give results the same form.

    Each series has at least three values, or none at all.
    """

    series: Array  # A series in each row, in date order. It may be a view of the caller's data.
    table: Table  # The data in the caller's order, with their labels.
    order: Array | None  # The caller's rows in date order, without notes; None if they need no sorting.
    is_1d: bool
    is_complete: bool  # Whether `series` is free of NaN.

    @classmethod
    def read(cls, x: Data) -> Columns:
        """Check the caller's data, and sort them by date."""
        if _is_complete_array(x):
            matrix = x.reshape(len(x), -1)
            return cls(matrix.T, Table(matrix, None, None), order=None, is_1d=x.ndim == 1, is_complete=True)
        table = read_table(x, "x")
        n_rows, n_series = table.values.shape
        if not n_series:
            raise ValueError("x has no columns. Pass at least one series.")
        missing = np.isnan(table.values)
        if missing.any() or n_rows < FEWEST_VALUES:
            _check_counts(n_rows - np.count_nonzero(missing, axis=0), table)
        order = date_order(table.labels, table.values, forgive=table.time is not None)
        if table.columns is not None and n_series > 1:
            _check_for_unused_time(x, table)
        rows = slice(None) if order is None else order
        if missing.any():
            _check_spreads(~missing[rows], table)
        return cls(
            table.values[rows].T, table, order, is_1d=np.ndim(x) == 1, is_complete=not missing[rows].any()
        )

    def wrap(self, series: Array, suffix: str) -> Any:
        """Return results that are laid out like `series` in the caller's type, shape, order and labels.

        A Series is named as statsmodels would name it, with the `suffix`.
        """
        values = series.T
        if self.order is not None:
            values = np.full((len(self.table.values), len(series)), np.nan)
            values[self.order] = series.T
        index = self.table.index
        names = self.table.columns
        if index is None or names is None:
            if self.is_1d:
                return values[:, 0]
            return values.T if self.table.is_transposed else values
        if self.is_1d:
            name = suffix if names[0] is None else f"{names[0]}_{suffix}"
            return pd.Series(values[:, 0], index, name=name, copy=False)
        return pd.DataFrame(values, index, names, copy=False)

    # The caller's own forecasts

    def timeline(self, column: int | None = None) -> Timeline:
        """Return the timeline of one series, or else that from the first value of any series to the last."""
        values = self.table.values if column is None else self.table.values[:, [column]]
        labels = self.table.labels
        observed = np.count_nonzero(~np.isnan(values), axis=1) > 0
        or_rows = pd.RangeIndex(len(values)) if labels is None else labels
        return Timeline.around(observed, self._placement, index=labels, labels=or_rows)

    @cached_property
    def _placement(self) -> Placement:
        labels = self.table.labels
        if labels is None:
            return place_as_given(pd.RangeIndex(len(self.table.values)))
        with collect_warnings():  # They were given when the series was read.
            return place_for_sorting(labels, self.table.values, forgive=True)

    def matched(self, names: list[Hashable] | None, count: int) -> list[int]:
        """Return which of `count` columns of forecasts is for each series: by name, if both have names."""
        ours = self.table.names
        if names and ours and not self.is_1d and names != ours:
            if set(names) != set(ours):
                raise ValueError(f"extend has the columns {names}. Give it those of x, {ours}.")
            positions = [names.index(name) for name in ours]
        else:
            positions = list(range(count))
        if len(positions) != len(self.series):
            raise ValueError(
                f"extend has {count} column(s) and x has {len(self.series)}. Give forecasts for each series."
            )
        return positions

    def followed_by(self, future: Table) -> Array:
        """Return `series` with these forecasts after it, or in empty rows with their dates."""
        values = future.values[:, self.matched(future.names, future.values.shape[1])]
        n_rows = self.series.shape[1]
        places = self._places_of_forecasts(future.labels)
        if places is None:
            places = n_rows + np.arange(len(values))
            if np.isnan(self.series[:, -1]).all():
                warn_of_dates(
                    "x ends in empty rows, and extend is put after them. If it follows the last value, drop "
                    "those rows, or give both their dates."
                )
        n_added = max(places.max(initial=0) + 1 - n_rows, 0)
        extended = np.pad(self.series, ((0, 0), (0, n_added)), constant_values=np.nan)
        extended[:, places] = values.T
        return extended

    def _places_of_forecasts(self, future: pd.Index | None) -> Array | None:
        """Return where forecasts with these labels go in `series`, or None if the labels carry no time."""
        labels = self.table.labels
        if labels is None or future is None or not len(future):
            return None
        timeline = self.timeline()
        try:
            periods = periods_after(timeline, future, "extend", "x")
        except DateError as error:
            if future.nlevels == 1:
                future = future.rename(labels.name)
            are_alike = labels.dtype == future.dtype and are_plain_dates(labels) and are_plain_dates(future)
            if isinstance(error, InsideSample) and are_alike:
                raise
            warn_of_dates(f"{error} Its rows are appended in the order given.")
            return None
        if periods is None:
            return None
        together = np.union1d(timeline.periods[timeline.dated_rows], periods)
        n_later = np.count_nonzero((together >= timeline.nobs) & (together <= periods.max()))
        if periods.max() >= timeline.nobs + n_later:
            warn_of_dates("The dates of extend skip periods, but its rows are taken as consecutive.")
        return together.searchsorted(periods)


def observed_span(values: Array) -> slice:
    """Return the slice from the first value that is not NaN to the last. It is empty if there is none."""
    observed = ~np.isnan(values)
    if not observed.any():
        return slice(0, 0)
    n_before = int(observed.argmax())
    n_after = int(observed[::-1].argmax())
    return slice(n_before, len(values) - n_after)


def _is_complete_array(x: object) -> TypeGuard[Array]:
    """Return whether `x` is a float array that the filters can take as it is, without a copy."""
    if type(x) is not np.ndarray or x.dtype != float or x.ndim not in (1, 2) or len(x) < FEWEST_VALUES:
        return False
    return bool(np.count_nonzero(np.isfinite(x)) == x.size)  # For a short series, far quicker than all().


def _check_counts(counts: Array, table: Table) -> None:
    """Refuse a column whose count of values is too low.

    An empty column beside full ones only earns a warning, as a country without data is common in a table.
    """
    if counts.min() >= FEWEST_VALUES:
        return
    names = table.names or range(len(counts))
    for name, count in zip(names, counts):
        if count or not counts.any():
            require_values(count, "x" if len(counts) == 1 else f"x (column {name!r})")
    empty = [name for name, count in zip(names, counts) if not count]
    warn(
        PanelWarning(
            f"{len(empty)} column(s) of x have no values, so their results are NaN: {empty[:_NAMES_LISTED]}."
        )
    )


def _check_spreads(observed: Array, table: Table) -> None:
    """Warn of columns whose values come only every so many rows. `observed` has those rows in time order."""
    is_sparse = SHORTEST_SPREAD * (np.count_nonzero(observed, axis=0) - 1) < len(observed)
    names = table.names or range(len(is_sparse))
    with column_by_column():
        for column in np.flatnonzero(is_sparse):
            name = "x" if len(names) == 1 else f"x (column {names[column]!r})"
            alone = "" if len(names) == 1 else " Filter it by itself."
            check_spread(observed[:, column], table.labels, name, alone)


def _check_for_unused_time(x: object, table: Table) -> None:
    """Warn if the named columns of `x`, which were read as `table`, seem to hold the time."""
    frame = x if isinstance(x, pd.DataFrame) else pd.DataFrame(table.values, table.index, table.names)
    # All the columns are numbers. Only the first is a suspect by its type, if it starts with a whole number.
    first_kind = "f" if table.values[0, 0] % 1 else "i"
    with remedies_for(library_of(x)):
        check_shape(frame, kinds=first_kind.ljust(table.values.shape[1], "f"))
