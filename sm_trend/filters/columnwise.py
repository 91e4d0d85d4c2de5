"""What the filter functions share: a filter of one series is applied to every column of a table."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from .._pickling import portable
from .._typing import Array
from .._warnings import TrendWarning, collect_warnings, warn, warn_once_each
from ..data.columns import Columns, observed_span

# What a filter of one series returns.
Found = TypeVar("Found")
# A cycle or a trend: a Series, a DataFrame or an array, as the data were.
Part = TypeVar("Part", covariant=True)
# What else a filter finds: one value for a series, and one for each column of a table.
PerColumn = TypeVar("PerColumn", covariant=True)


@portable("cycle-trend")
class CycleTrend(NamedTuple, Generic[Part]):
    """A cycle and a trend, in the shape and with the labels of the data."""

    cycle: Part
    trend: Part


def each_column(columns: Columns, function: Callable[[Array], Found]) -> Iterator[tuple[int, slice, Found]]:
    """Yield each column's position, its span from the first value to the last, and `function` of that span.

    Columns without values are skipped. In a table, errors and warnings name their column.
    """
    names = columns.table.names or range(len(columns.series))
    problems: list[TrendWarning] = []
    for column, values in enumerate(columns.series):
        if np.isnan(values).all():
            continue
        span = observed_span(values)
        prefix = "" if columns.is_1d else f"Column {names[column]!r}: "
        with collect_warnings() as caught:
            try:
                found = function(values[span])
            except ValueError as error:
                raise ValueError(f"{prefix}{error}") from None
        problems += [type(warning)(f"{prefix}{warning}") for warning in caught]
        yield column, span, found
    if len(problems) == 1:
        warn(problems[0])
    else:
        warn_once_each(problems, "column(s)")


def cycle_and_trend(columns: Columns, trends: Array) -> CycleTrend:
    """Return `trends`, (series, period), and their cycles in the caller's shape, order and labels."""
    cycles = columns.series - trends
    return CycleTrend(columns.wrap(cycles, "cycle"), columns.wrap(trends, "trend"))


def interpolated(values: Array) -> Array:
    """Return a series with a straight line across its missing values."""
    observed = ~np.isnan(values)
    periods = np.arange(len(values))
    return np.interp(periods, periods[observed], values[observed])
