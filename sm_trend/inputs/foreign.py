"""polars, Arrow and xarray objects as pandas ones. None of those libraries is imported."""

from __future__ import annotations

from typing import Any

import pandas as pd

from .._warnings import CalendarWarning, warn
from ..dates.parsing import date_rank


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
    axes = [
        (n, pd.RangeIndex(data.sizes[dim], name=dim)) for n, dim in enumerate(dims) if dim not in data.coords
    ]
    axes += [
        (dims.index(each.dims[0]), data.indexes[key] if key in dims else pd.Index(each.values, name=key))
        for key, each in data.coords.items()
        if each.ndim == 1
    ]
    ranks = [(date_rank(labels) * labels.is_unique or date_rank(labels) / 9, -n) for n, labels in axes]
    axis, time = axes[ranks.index(max(ranks))]
    if len(dims) == 2 and not max(ranks)[0]:
        warn(
            CalendarWarning(
                f"Neither dimension of {name} looks like time, so it is taken to run along {dims[0]!r}. "
                'Rename the right one to "time", with .rename().'
            )
        )
    if is_dataset:
        return data.to_dataframe().reset_index(drop=True).drop(columns=time.name, errors="ignore").set_axis(
            time
        ), False
    if len(dims) == 1:
        return pd.Series(data.values, time, name=data.name), False
    return pd.DataFrame(
        data.values.T if axis else data.values, time, data.get_index(dims[1 - axis])
    ), axis == 1
