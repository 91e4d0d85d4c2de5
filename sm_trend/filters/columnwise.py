"""Apply a filter of one series to every column of a table."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from .._pickling import portable
from .._typing import Array
from .._warnings import collect_warnings, warn, warn_once_each
from ..data.columns import Columns, observed_span

Found = TypeVar("Found")
# A cycle or a trend: a Series, a DataFrame or an array, as the data were.
Part = TypeVar("Part", covariant=True)
# What else a filter finds: one value for a series, and one for each column of a table.
PerColumn = TypeVar("PerColumn", covariant=True)


@portable("cycle-trend")
class CycleTrend(NamedTuple, Generic[Part]):
    cycle: Part
    trend: Part


def each_column(columns: Columns, function: Callable[[Array], Found]) -> Iterator[tuple[int, slice, Found]]:
    """Each column's position, its span from the first value to the last, and `function` of that span.

    Columns without values are skipped. In a table, errors and warnings name their column.
    """
    names, problems = columns.table.names or range(len(columns.series)), []
    for column, values in enumerate(columns.series):
        if np.isnan(values).all():
            continue
        span, where = observed_span(values), "" if columns.is_1d else f"Column {names[column]!r}: "
        with collect_warnings() as caught:
            try:
                found = function(values[span])
            except ValueError as error:
                raise ValueError(f"{where}{error}") from None
        problems += [type(warning)(f"{where}{warning}") for warning in caught]
        yield column, span, found
    if len(problems) == 1:
        warn(problems[0])
    else:
        warn_once_each(problems, "column(s)")


def cycle_and_trend(columns: Columns, trends: Array) -> CycleTrend:
    """In the caller's shape, order and labels."""
    return CycleTrend(columns.wrap(columns.series - trends, "cycle"), columns.wrap(trends, "trend"))


def interpolated(values: Array) -> Array:
    """With a straight line across missing values."""
    observed, periods = ~np.isnan(values), np.arange(len(values))
    return np.interp(periods, periods[observed], values[observed])
