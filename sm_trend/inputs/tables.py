"""Whatever container the caller has to a float matrix with its labels."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .numbers import to_floats


@dataclass(frozen=True, eq=False)
class Table:
    """A copy of the data, a series in each column. `index` and `columns` are None for arrays."""

    values: Array
    index: pd.Index | None
    columns: pd.Index | list[Hashable] | None

    @property
    def names(self) -> list[Hashable] | None:
        return None if self.columns is None else list(self.columns)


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


def to_frame(data: Any, name: str) -> pd.DataFrame:
    data = from_polars(data)
    if isinstance(data, pd.DataFrame | pd.Series | Mapping) or (isinstance(data, np.ndarray) and data.size):
        return pd.DataFrame(data)
    raise ValueError(f"{name} must be a DataFrame or a dict of columns, not {type(data).__name__}.")


def read_table(data: Any, name: str) -> Table:
    if isinstance(data, Table):
        return data
    converted = from_polars(data)
    if isinstance(converted, pd.Series | pd.DataFrame):
        table = _read_pandas(converted, name)
        return table if converted is data else Table(table.values, None, table.names)
    try:
        array = data if np.ma.isMaskedArray(data) else np.asarray(data)
    except ValueError as error:
        raise ValueError(f"{name} has rows of different lengths. Fill the short ones with NaN.") from error
    if array.ndim not in (1, 2):
        raise ValueError(
            f"{name} must be a series or a table of series in columns; it has {array.ndim} dimensions."
        )
    array = array[:, None] if array.ndim == 1 else array
    columns = [to_floats(array[:, j], _column_name(name, j, array.shape[1])) for j in range(array.shape[1])]
    return Table(_side_by_side(columns, len(array)), None, None)


def read_series(data: Any, name: str) -> tuple[Array, pd.Index | None, Hashable]:
    """The values, index and name of one series."""
    table = read_table(data, name)
    if not table.values.shape[1]:
        raise ValueError(f"{name} has no columns. If it was read from a file, check the sep= of read_csv.")
    if table.values.shape[1] != 1:
        raise ValueError(
            f"{name} must be one series, but it has {table.values.shape[1]} columns. Select one (with the "
            "dates as its index), or use fit_panel for many."
        )
    return table.values[:, 0], table.index, table.names[0] if table.names else None


def _read_pandas(data: pd.Series | pd.DataFrame, name: str) -> Table:
    index = data.index.view()  # Its name can then change without the caller's.
    if isinstance(data, pd.Series):
        return Table(to_floats(data, name, data.index)[:, None], index, [data.name])
    if all(dtype == np.float64 for dtype in set(data.dtypes)) and not np.isinf(data.to_numpy(float)).any():
        return Table(np.array(data, dtype=float), index, data.columns.view())
    columns = [
        to_floats(column, _column_name(name, key, data.shape[1]), data.index) for key, column in data.items()
    ]
    return Table(_side_by_side(columns, len(data)), index, data.columns.view())


def _side_by_side(columns: list[Array], nobs: int) -> Array:
    return columns[0][:, None] if len(columns) == 1 else np.array(columns).reshape(len(columns), nobs).T


def _column_name(name: str, key: Hashable, count: int) -> str:
    return name if count == 1 else f"{name} (column {key!r})"
