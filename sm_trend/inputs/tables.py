"""Whatever container the caller has to a float matrix with its labels."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._warnings import collect_warnings, warn, warn_once_each
from ..dates.problems import library_of, remedies_for, remedy
from .foreign import from_polars, from_xarray, is_xarray
from .numbers import need_no_check, to_floats
from .shapes import dates_in_a_column, dates_in_columns


@dataclass(frozen=True, eq=False)
class Table:
    """A copy of the data, a series in each column. `index` and `columns` are None for arrays.

    An xarray object counts as an array with a `time` coordinate. It `is_transposed` if time ran across it.
    """

    values: Array
    index: pd.Index | None
    columns: pd.Index | list[Hashable] | None
    time: pd.Index | None = None
    is_transposed: bool = False

    @property
    def names(self) -> list[Hashable] | None:
        return None if self.columns is None else list(self.columns)

    @property
    def labels(self) -> pd.Index | None:
        """What may tell the time of each row."""
        return self.index if self.time is None else self.time


def to_frame(data: object, name: str) -> pd.DataFrame:
    data = from_xarray(data, name)[0] if is_xarray(data) else from_polars(data)
    if isinstance(data, pd.DataFrame | pd.Series | Mapping) or (isinstance(data, np.ndarray) and data.size):
        return pd.DataFrame(data)
    raise ValueError(f"{name} must be a DataFrame or a dict of columns, not {type(data).__name__}.")


def read_table(data: object, name: str) -> Table:
    if isinstance(data, Table):
        return data
    if isinstance(data, pd.Series | pd.DataFrame):
        return _read_pandas(data, name)
    with remedies_for(library_of(data)):
        if is_xarray(data):
            labelled, is_transposed = from_xarray(data, name)
            return Table(_read_pandas(labelled, name).values, None, None, labelled.index, is_transposed)
        if (converted := from_polars(data)) is not data:
            table = _read_pandas(converted, name)
            return replace(table, index=None, columns=table.names)
        return _read_array(data, name)


def read_series(data: object, name: str) -> tuple[Array, pd.Index | None, Hashable]:
    """The values, index and name of one series."""
    table = read_one_column(data, name)
    return table.values[:, 0], table.index, table.names[0] if table.names else None


def read_one_column(data: object, name: str) -> Table:
    table = read_table(data, name)
    count = table.values.shape[1]
    if count == 1:
        return table
    with remedies_for(library_of(data)):
        if not count:
            raise ValueError(f"{name} has no columns. If it came from a file, check {remedy('separator')}.")
        across = dates_in_columns(table.names or [])
        raise ValueError(
            f"{name} must be one series, but it has {count} columns. "
            + (across or f"Select one, or use fit_panel for many. If one holds the time, {remedy('index')}.")
        )


@contextmanager
def column_by_column() -> Iterator[None]:
    """What many columns warn of is said once."""
    with collect_warnings() as caught:
        yield
    if len(caught) == 1:
        warn(caught[0])
    else:
        warn_once_each(caught, "columns")


def _read_array(data: object, name: str) -> Table:
    try:
        array = data if isinstance(data, np.ma.MaskedArray) else np.asarray(data)
    except ValueError as error:
        raise ValueError(f"{name} has rows of different lengths. Fill the short ones with NaN.") from error
    if array.ndim not in (1, 2):
        raise ValueError(f"{name} must be a series or a table of series; it has {array.ndim} dimensions.")
    if array.ndim == 1:
        return Table(to_floats(array, name)[:, None], None, None)
    if type(array) is np.ndarray and need_no_check(array):
        return Table(np.array(array), None, None)
    return Table(_read_columns(list(enumerate(array.T)), len(array), name, None), None, None)


def _read_pandas(data: pd.Series | pd.DataFrame, name: str) -> Table:
    index = data.index.view()  # Its name can then change without the caller's.
    if isinstance(data, pd.Series):
        return Table(to_floats(data, name, index)[:, None], index, [data.name])
    if need_no_check(values := data.to_numpy()):
        return Table(np.array(values), index, data.columns.view())
    try:
        return Table(_read_columns(list(data.items()), len(data), name, index), index, data.columns.view())
    except ValueError as error:
        if across := dates_in_columns(list(data.columns)):
            advice = dates_in_a_column(data) or across
            raise ValueError(f"{name} has columns that are not numbers. {advice}") from error
        raise


def _read_columns(columns: list[tuple[Hashable, Any]], nobs: int, name: str, index: pd.Index | None) -> Array:
    values = np.empty((nobs, len(columns)), order="F")
    with column_by_column():
        for n, (key, column) in enumerate(columns):
            values[:, n] = to_floats(column, name if len(columns) == 1 else f"{name} (column {key!r})", index)
    return values
