"""A frame's columns by their role: which hold the time, and which rows a subset keeps."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from ..dates.levels import join_levels, levels_of, year_and_period, year_column
from ..dates.parsing import dates_if_any
from ..dates.placement import settle_dates
from ..dates.problems import DateError
from ..dates.words import names_years
from .shapes import check_shape, index_has_time, share_repeated


@dataclass(frozen=True)
class Level:
    """A level of the index, which need not have a name."""

    number: int


def listed(keys: Hashable | list[Hashable]) -> list[Hashable]:
    return [] if keys is None else keys if isinstance(keys, list) else [keys]


def default_time(frame: pd.DataFrame, groups: Sequence[pd.Index] = ()) -> list[Hashable] | None:
    """Where the index has no dates: the column named as the year, with its period if years repeat."""
    names = list(frame.columns[~frame.columns.duplicated(keep=False)])
    if names_years(frame.index.name) and not frame.index.is_unique:
        names.insert(0, frame.index.name)
    year = next((name for name in names if isinstance(name, str) and names_years(name)), None)
    if year is None or (year != frame.index.name and index_has_time(frame.index)):
        return None
    time: list[Hashable] = [year]
    if share_repeated(column_labels(frame, year, "time"), groups):
        names = [year, *(name for name in names if name not in (year, *(each.name for each in groups)))]
        time = [names[n] for n in year_and_period([column_labels(frame, n, "time") for n in names])] or time
    labels = column_labels(frame, time, "time")
    # In a panel, a few duplicates cost only their own series a result.
    is_time = share_repeated(labels, groups) <= (0.2 if groups else 0)
    return (
        time
        if is_time and (year.strip().lower() == "year" or dates_if_any(labels.dropna().unique()))
        else None
    )


def column_labels(frame: pd.DataFrame, name: Hashable | list[Hashable], argument: str) -> pd.Index:
    """A column or an index level; or the dates in a list of them: a year, its period and perhaps a day."""
    if isinstance(name, list):
        parts = [column_labels(frame, each, argument) for each in name]
        return parts[0] if len(parts) == 1 else _joined(parts, f"{argument}={name!r}")
    if isinstance(name, Level):
        return levels_of(frame.index)[name.number]
    if name in frame.columns:
        return pd.Index(one_column(frame, name))
    if name in frame.index.names:
        return frame.index.get_level_values(name)
    several = " Give several as a list." if isinstance(name, tuple) else ""
    raise ValueError(
        f"{argument}={name!r} is not a column of data, which has {list(frame.columns)}.{several}"
    )


def one_column(frame: pd.DataFrame, name: Hashable) -> pd.Series:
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


def time_labels(
    frame: pd.DataFrame, rows: Array, time: Hashable | list[Hashable], endog: Sequence[Hashable] = ()
) -> pd.Index | None:
    """The time of one series in these rows, or None if it is the index. `endog` are its columns."""
    kept = frame.iloc[rows]
    if time is not None or (time := default_time(kept)) is not None:
        return column_labels(kept, time, "time")
    check_shape(kept, endog=endog)
    if len(rows) < len(frame) and isinstance(frame.index, pd.RangeIndex):
        return kept.index  # Without dates, the row numbers keep the holes that a subset leaves.
    return None


def _joined(parts: list[pd.Index], argument: str) -> pd.Index:
    year = year_column(parts) if len(parts) in (2, 3) else None
    if year is None:
        raise ValueError(
            f"{argument} must be one column, two such as year and quarter, or year, month and day."
        )
    order = year_and_period(parts)
    labels = join_levels([parts[n] for n in order] if len(order) == len(parts) else [parts.pop(year), *parts])
    with suppress(DateError):  # The model will say what is wrong with them.
        return settle_dates(labels)
    return labels
