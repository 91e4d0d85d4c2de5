"""Whatever container the caller has to a float matrix with its labels.

polars, Arrow and xarray objects as pandas ones. None of those libraries is imported.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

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


def from_polars(data: Any) -> Any:
    """Turn a polars or Arrow object into the pandas one, without needing pyarrow. Pass all else through."""
    library = type(data).__module__.partition(".")[0]
    if library == "pyarrow":
        return data.to_pandas()
    if library != "polars":
        return data
    if hasattr(data, "collect"):
        data = data.collect()
    if hasattr(data, "get_columns"):
        return pd.DataFrame({column.name: from_polars(column) for column in data.get_columns()})
    return pd.Series(data.to_numpy() if data.dtype.is_numeric() else data.to_list(), name=data.name or None)


def is_xarray(data: object) -> bool:
    return type(data).__module__.startswith("xarray") and hasattr(data, "coords")


def from_xarray(data: Any, name: str) -> tuple[pd.Series | pd.DataFrame, bool]:
    """The data with their time coordinate as the index, and whether time was the second dimension."""
    is_dataset, dims = hasattr(data, "data_vars"), list(data.dims)
    if len(dims) not in ((1,) if is_dataset else (1, 2)):
        raise ValueError(
            f"{name} has the dimensions {tuple(dims)}. Pass a DataArray with time and at most one other: "
            "pick a variable by its name, select with .sel(), or join dimensions with .stack()."
        )
    axis, time = _time_coordinate(data, name)
    if is_dataset:
        columns = {key: each.values for key, each in data.variables.items() if each.ndim and key != time.name}
        return pd.DataFrame(columns, time), False
    if len(dims) == 1:
        return pd.Series(data.values, time, name=data.name), False
    if {named_unit(dim) for dim in dims} in ({"Y", "Q"}, {"Y", "M"}):
        warn_of_dates(f"{name} has the dimensions {tuple(dims)}. {BY_PERIOD}")
    values = data.values.T if axis else data.values
    return pd.DataFrame(values, time, data.get_index(dims[1 - axis])), axis == 1


def _time_coordinate(data: Any, name: str) -> tuple[int, pd.Index]:
    """The axis and the labels that are most like time. The first dimension wins a tie."""
    dims = list(data.dims)
    options = [(n, data.get_index(dim).rename(dim)) for n, dim in enumerate(dims) if dim not in data.coords]
    options += [
        (dims.index(each.dims[0]), data.indexes[key] if key in dims else pd.Index(each.values, name=key))
        for key, each in data.coords.items()
        if each.ndim == 1
    ]
    axis, time = max(options, key=lambda option: (date_rank(option[1]), option[1].is_unique, -option[0]))
    if len(dims) == 2 and not date_rank(time):
        warn_of_dates(
            f"Neither dimension of {name} looks like time, so it is taken to run along {dims[0]!r}. "
            'Rename the right one to "time", with .rename().'
        )
        return 0, data.get_index(dims[0])
    return axis, time
