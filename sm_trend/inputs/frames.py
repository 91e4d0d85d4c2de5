"""A frame's columns by their role: which hold the time, and which rows a subset keeps."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from ..dates.frequency import settle_dates
from ..dates.parsing import is_named_year, is_year_and_part, read_dates


def default_time(frame: pd.DataFrame) -> Any:
    """Where the index has no dates: the column named year, with a quarter or month column if years repeat."""
    year = next((name for name in frame.columns if is_named_year(pd.Index([], name=name))), None)
    if year is None or isinstance(frame.index, pd.MultiIndex) or read_dates(frame.index):
        return None
    if not column_labels(frame, year, "time").is_unique:
        for name in frame.columns[~frame.columns.duplicated(keep=False)]:
            if is_year_and_part([frame[year], frame[name]]) and frame[name].nunique() > 1:
                return [year, name]
    return year


def column_labels(frame: pd.DataFrame, name: Any, argument: str) -> pd.Index:
    """A column or an index level; or the dates in a list of two, a year and its quarter or month."""
    if isinstance(name, list):
        parts = [column_labels(frame, each, argument) for each in name]
        if not is_year_and_part(parts):
            raise ValueError(
                f"{argument}={name!r} must be one column, or two of whole numbers named year and quarter, or "
                "year and month."
            )
        return settle_dates(pd.MultiIndex.from_arrays(parts))
    if name in frame.columns:
        return pd.Index(one_column(frame, name))
    if name in frame.index.names:
        return frame.index.get_level_values(name)
    raise ValueError(f"{argument}={name!r} is not a column of data. The columns are {list(frame.columns)}.")


def one_column(frame: pd.DataFrame, name: Any) -> pd.Series:
    if frame[name].ndim > 1:
        raise ValueError(f"data has more than one column named {name!r}. Rename or drop the others.")
    return frame[name]


def subset_rows(frame: pd.DataFrame, subset: Any) -> Array:
    positions = pd.Series(np.arange(len(frame)), frame.index)
    try:
        return positions.to_numpy() if subset is None else positions.loc[subset].to_numpy()
    except (LookupError, TypeError, AttributeError, pd.errors.IndexingError) as error:
        raise ValueError(
            f"subset must be {len(frame)} booleans, one for each row of data, or labels of its index."
        ) from error


def time_labels(frame: pd.DataFrame, rows: Array, time: Any) -> pd.Index | None:
    """The time of one series in these rows, or None if it is the index."""
    if time is not None:
        return column_labels(frame, time, "time")[rows]
    kept = frame.iloc[rows]
    if (time := default_time(kept)) is not None:
        labels = column_labels(kept, time, "time")
        if labels.is_unique:
            return labels
    if len(rows) < len(frame) and isinstance(frame.index, pd.RangeIndex):
        return frame.index[rows]  # Without dates, the row numbers keep the holes that a subset leaves.
    return None
