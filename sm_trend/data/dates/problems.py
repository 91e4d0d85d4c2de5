"""What can be wrong with labels, and remedies in the terms of the library that the data came from."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import pandas as pd

from ..._warnings import CalendarWarning, warn

AS_ROWS = (
    'take the rows as equally spaced: put them oldest first, and give a model freq="rows" or a function the '
    "bare values"
)

# Each remedy for pandas, for polars, and for any other input.
_LIBRARIES = ("pandas", "polars", "other")
_REMEDIES = {
    "dates": (
        "convert the labels with pandas.to_datetime and its format= or dayfirst=",
        "convert the labels with str.to_date and a format",
        "convert the labels to dates",
    ),
    "serial": (
        'convert them with pandas.to_datetime(unit="D") and its origin=, which is "1899-12-30" for Excel',
        "add them as pl.duration(days=) to their origin, which is pl.date(1899, 12, 30) for Excel",
        "add them as days to their origin, which is 1899-12-30 for Excel",
    ),
    "index": (
        "make the dates the index, with set_index",
        'name the column of dates with time=, as in HPModel.from_formula("y", data, time="date")',
        "pass the values without the dates, and their frequency as freq=",
    ),
    "transpose": (
        "keep only those columns, and transpose them with .T",
        "bring them into rows with unpivot, and name them with time= in fit_panel",
        "put the dates in the rows",
    ),
    "numbers": (
        "give pandas.read_csv thousands= and decimal=, and any marks of missing values as na_values=",
        "say how numbers are written with decimal_comma= in polars.read_csv, or clean them with str.replace",
        "write the numbers with a decimal point and without separators of thousands",
    ),
    "missing": ("list it in na_values=", "list it in null_values=", "replace it with NaN"),
    "title": ("leave them out with skiprows=", "leave them out with skip_rows=", "leave them out"),
    "footer": ("leave them out with nrows=", "leave them out with n_rows=", "leave them out"),
    "separator": ("the sep= of read_csv", "the separator= of read_csv", "its separator"),
}
_library = ContextVar("library", default="pandas")


class DateError(ValueError):
    """Labels that carry time, but give the rows no place in it."""


class UnreadableDates(DateError):
    """Labels that are meant as dates but fit no known spelling."""


class UnevenDates(DateError):
    """Dates that lie on no regular calendar."""


def remedy(name: str) -> str:
    return _REMEDIES[name][_LIBRARIES.index(_library.get())]


def library_of(data: object) -> str:
    """A dict of columns counts as pandas, which is what it becomes."""
    package = "pandas" if isinstance(data, dict) else type(data).__module__.partition(".")[0]
    return package if package in _LIBRARIES else "other"


@contextmanager
def remedies_for(library: str) -> Iterator[None]:
    token = _library.set(library)
    try:
        yield
    finally:
        _library.reset(token)


def warn_of_dates(message: str) -> None:
    warn(CalendarWarning(message))


def refuse_missing(labels: pd.Index) -> None:
    if labels.hasnans:
        raise DateError(
            f"The date is missing in row {labels.isna().argmax()} (counting from 0). Fill it in, also where "
            "a year is written only once, or drop rows that hold notes."
        )


def refuse_duplicates(times: pd.Index, labels: pd.Index) -> None:
    if not times.is_unique:
        raise DateError(
            f"The dates have duplicates, first {as_written(labels[times.duplicated().argmax()])!r}. Keep one "
            "row a period, or use fit_panel if the rows belong to several series. If another column holds "
            "the quarter or month, give the two together as the time."
        )


def as_written(label: object) -> str:
    """A label for a message."""
    return " ".join(map(str, label if isinstance(label, tuple) else [label])).removesuffix(" 00:00:00")


def stray_rows(rows: list[int], count: int) -> str:
    """A sentence about titles or notes, if the `rows` that could not be read lie at the ends of `count`."""
    if not rows or len(rows) > max(count / 2, 12) or len(rows) == count:
        return ""
    if rows[-1] < min(len(rows) + 6, count - 2):
        return f" If the first rows are titles, {remedy('title')}."
    if rows[0] >= count - len(rows) - 6:
        return f" If the last rows are notes, {remedy('footer')}."
    return ""
