"""From whatever container the caller has to a `Table`: a float matrix with its labels.

polars, Arrow and xarray objects first become pandas ones. None of those libraries is imported, so their
objects are typed as `Any`.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._typing import Array
from .._warnings import collect_warnings, warn, warn_once_each
from .dates.parsing import date_rank
from .dates.problems import library_of, remedies_for, remedy, warn_of_dates
from .dates.spellings import named_unit
from .frames import BY_PERIOD, dates_in_a_column, dates_in_columns
from .numbers import need_no_check, to_floats


@dataclass(frozen=True, eq=False)
class Table:
    """A copy of the data, with a series in each column. `index` and `columns` are None for arrays.

    An xarray object counts as an array with a `time` coordinate. It `is_transposed` if time ran across it.
    """

    values: Array
    index: pd.Index | None
    columns: pd.Index | list[Hashable] | None
    time: pd.Index | None = None
    is_transposed: bool = False

    @property
    def names(self) -> list[Hashable] | None:
        """The names of the series as a list, or None for an array."""
        return None if self.columns is None else list(self.columns)

    @property
    def labels(self) -> pd.Index | None:
        """The labels that may tell the time of each row, or None if there are none."""
        return self.index if self.time is None else self.time


class OneSeries(NamedTuple):
    """The values of one series, with its index and its name. Those are None for an array."""

    values: Array
    labels: pd.Index | None
    name: Hashable


class _FromXarray(NamedTuple):
    """An xarray object with its time coordinate as the index, and whether time was its second dimension."""

    data: pd.Series | pd.DataFrame
    is_transposed: bool = False


class _Coordinate(NamedTuple):
    """The labels along one axis of an xarray object."""

    axis: int
    labels: pd.Index


def read_table(data: object, name: str) -> Table:
    """Return one or many series, in any container, as a table. Messages call them `name`."""
    if isinstance(data, Table):
        return data
    if isinstance(data, pd.Series | pd.DataFrame):
        return _read_pandas(data, name)
    with remedies_for(library_of(data)):
        if _is_xarray(data):
            labelled, is_transposed = _from_xarray(data, name)
            values = _read_pandas(labelled, name).values
            return Table(values, index=None, columns=None, time=labelled.index, is_transposed=is_transposed)
        converted = from_polars(data)
        if converted is data:
            return Table(_read_array(data, name), index=None, columns=None)
        table = _read_pandas(converted, name)
        return replace(table, index=None, columns=table.names)


def read_one_column(data: object, name: str) -> Table:
    """Return the table of `read_table`, and refuse data that are not exactly one series."""
    table = read_table(data, name)
    n_columns = table.values.shape[1]
    if n_columns == 1:
        return table
    with remedies_for(library_of(data)):
        if not n_columns:
            raise ValueError(f"{name} has no columns. If it came from a file, check {remedy('separator')}.")
        select = f"Select one, or use fit_panel for many. If one holds the time, {remedy('index')}."
        advice = dates_in_columns(table.names or []) or select
        raise ValueError(f"{name} must be one series, but it has {n_columns} columns. {advice}")


def read_series(data: object, name: str) -> OneSeries:
    """Return the values, the index and the name of exactly one series."""
    table = read_one_column(data, name)
    return OneSeries(table.values[:, 0], table.index, table.names[0] if table.names else None)


def to_frame(data: object, name: str) -> pd.DataFrame:
    """Return named columns, in any container, as a DataFrame. Unlike in a table, they keep their types."""
    data = _from_xarray(data, name).data if _is_xarray(data) else from_polars(data)
    if isinstance(data, pd.DataFrame | pd.Series | Mapping) or (isinstance(data, np.ndarray) and data.size):
        return pd.DataFrame(data)
    raise ValueError(f"{name} must be a DataFrame or a dict of columns, not {type(data).__name__}.")


@contextmanager
def column_by_column() -> Iterator[None]:
    """Hold back the warnings of a loop over columns, and then give each kind once."""
    with collect_warnings() as caught:
        yield
    if len(caught) == 1:
        warn(caught[0])
    else:
        warn_once_each(caught, "columns")


# numpy and pandas


def _read_array(data: object, name: str) -> Array:
    """Return an array, or nested lists, as a new float matrix with a series in each column."""
    try:
        array = data if isinstance(data, np.ma.MaskedArray) else np.asarray(data)
    except ValueError as error:
        raise ValueError(f"{name} has rows of different lengths. Fill the short ones with NaN.") from error
    if array.ndim not in (1, 2):
        raise ValueError(f"{name} must be a series or a table of series; it has {array.ndim} dimensions.")
    if array.ndim == 1:
        return to_floats(array, name)[:, None]
    if type(array) is np.ndarray and need_no_check(array):
        return np.array(array)
    return _read_columns(list(enumerate(array.T)), len(array), name, None)


def _read_pandas(data: pd.Series | pd.DataFrame, name: str) -> Table:
    index = data.index.view()  # Its name can then change without the caller's.
    if isinstance(data, pd.Series):
        return Table(to_floats(data, name, index)[:, None], index, [data.name])
    values = data.to_numpy()
    if need_no_check(values):
        return Table(np.array(values), index, data.columns.view())
    try:
        values = _read_columns(list(data.items()), len(data), name, index)
    except ValueError as error:
        if across := dates_in_columns(list(data.columns)):
            advice = dates_in_a_column(data) or across
            raise ValueError(f"{name} has columns that are not numbers. {advice}") from error
        raise
    return Table(values, index, data.columns.view())


def _read_columns(
    columns: Sequence[tuple[Hashable, Array | pd.Series]], nobs: int, name: str, index: pd.Index | None
) -> Array:
    """Return pairs of a key and a column as a float matrix, so that a message can name the faulty one."""
    values = np.empty((nobs, len(columns)), order="F")
    with column_by_column():
        for n, (key, column) in enumerate(columns):
            column_name = name if len(columns) == 1 else f"{name} (column {key!r})"
            values[:, n] = to_floats(column, column_name, index)
    return values


# Other libraries


def from_polars(data: Any) -> Any:
    """Return a polars or Arrow object as the pandas one, and all else as it is. polars needs no pyarrow."""
    library = type(data).__module__.partition(".")[0]
    if library == "pyarrow":
        return data.to_pandas()
    if library != "polars":
        return data
    if hasattr(data, "collect"):  # A LazyFrame.
        data = data.collect()
    if hasattr(data, "get_columns"):  # A DataFrame.
        return pd.DataFrame({column.name: from_polars(column) for column in data.get_columns()})
    values = data.to_numpy() if data.dtype.is_numeric() else data.to_list()
    return pd.Series(values, name=data.name or None)


def _is_xarray(data: object) -> bool:
    return type(data).__module__.startswith("xarray") and hasattr(data, "coords")


def _from_xarray(data: Any, name: str) -> _FromXarray:
    """Convert a Dataset of one dimension, or a DataArray of one or two."""
    is_dataset = hasattr(data, "data_vars")
    dims = tuple(data.dims)
    most_dims = 1 if is_dataset else 2
    if not 1 <= len(dims) <= most_dims:
        raise ValueError(
            f"{name} has the dimensions {dims}. Pass a DataArray with time and at most one other: "
            "pick a variable by its name, select with .sel(), or join dimensions with .stack()."
        )
    axis, time = _time_coordinate(data, name)
    if is_dataset:
        columns = {key: each.values for key, each in data.variables.items() if each.ndim and key != time.name}
        return _FromXarray(pd.DataFrame(columns, index=time))
    if len(dims) == 1:
        return _FromXarray(pd.Series(data.values, index=time, name=data.name))
    if {named_unit(dim) for dim in dims} in ({"Y", "Q"}, {"Y", "M"}):
        warn_of_dates(f"{name} has the dimensions {dims}. {BY_PERIOD}")
    is_transposed = axis == 1
    values = data.values.T if is_transposed else data.values
    series_names = data.get_index(dims[1 - axis])
    return _FromXarray(pd.DataFrame(values, index=time, columns=series_names), is_transposed)


def _time_coordinate(data: Any, name: str) -> _Coordinate:
    """Return the coordinate of an xarray object that is most like time. The first dimension wins a tie."""
    dims = list(data.dims)
    options = [
        _Coordinate(axis, data.get_index(dim).rename(dim))
        for axis, dim in enumerate(dims)
        if dim not in data.coords
    ]
    for key, coordinate in data.coords.items():
        if coordinate.ndim == 1:
            labels = data.indexes[key] if key in dims else pd.Index(coordinate.values, name=key)
            options.append(_Coordinate(dims.index(coordinate.dims[0]), labels))
    best = max(options, key=lambda each: (date_rank(each.labels), each.labels.is_unique, -each.axis))
    if len(dims) == 2 and not date_rank(best.labels):
        warn_of_dates(
            f"Neither dimension of {name} looks like time, so it is taken to run along {dims[0]!r}. "
            'Rename the right one to "time", with .rename().'
        )
        return _Coordinate(0, data.get_index(dims[0]))
    return best
