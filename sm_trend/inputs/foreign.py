"""polars, Arrow and xarray objects as pandas ones. None of those libraries is imported."""

from __future__ import annotations

from typing import Any

import pandas as pd

from ..dates.parsing import date_rank
from ..dates.problems import warn_of_dates
from ..dates.words import named_unit
from .shapes import BY_PERIOD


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
