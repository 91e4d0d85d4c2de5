"""What can be wrong with labels, and remedies in the terms of the library that the data came from."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

import pandas as pd

from ..._warnings import CalendarWarning, warn

# The remedy that works for any labels.
AS_ROWS = (
    'take the rows as equally spaced: put them oldest first, and give a model freq="rows" or a function the '
    "bare values"
)
_MOST_NOTES = 12  # So many unreadable rows may be titles or notes even in a short file.
_ROWS_AMONG_NOTES = 6  # Titles and notes may have so many blank or readable rows among them.


class _Remedy(NamedTuple):
    """One piece of advice, worded for each library that the data may come from."""

    pandas: str
    polars: str
    other: str


_REMEDIES = {
    "dates": _Remedy(
        pandas="convert the labels with pandas.to_datetime and its format= or dayfirst=",
        polars="convert the labels with str.to_date and a format",
        other="convert the labels to dates",
    ),
    "serial": _Remedy(
        pandas='convert them with pandas.to_datetime(unit="D") and its origin=, which is "1899-12-30" for '
        "Excel",
        polars="add them as pl.duration(days=) to their origin, which is pl.date(1899, 12, 30) for Excel",
        other="add them as days to their origin, which is 1899-12-30 for Excel",
    ),
    "index": _Remedy(
        pandas="make the dates the index, with set_index",
        polars='name the column of dates with time=, as in HPModel.from_formula("y", data, time="date")',
        other="pass the values without the dates, and their frequency as freq=",
    ),
    "transpose": _Remedy(
        pandas="keep only those columns, and transpose them with .T",
        polars="bring them into rows with unpivot, and name them with time= in fit_panel",
        other="put the dates in the rows",
    ),
    "numbers": _Remedy(
        pandas="give pandas.read_csv thousands= and decimal=, and any marks of missing values as na_values=",
        polars="say how numbers are written with decimal_comma= in polars.read_csv, or clean them with "
        "str.replace",
        other="write the numbers with a decimal point and without separators of thousands",
    ),
    "missing": _Remedy("list it in na_values=", "list it in null_values=", "replace it with NaN"),
    "title": _Remedy("leave them out with skiprows=", "leave them out with skip_rows=", "leave them out"),
    "footer": _Remedy("leave them out with nrows=", "leave them out with n_rows=", "leave them out"),
    "separator": _Remedy("the sep= of read_csv", "the separator= of read_csv", "its separator"),
}
_library = ContextVar("library", default="pandas")


class DateError(ValueError):
    """The labels carry time, but give the rows no place in it."""


class UnreadableDates(DateError):
    """The labels are meant as dates, but fit no known spelling."""


class NotOnCalendar(ValueError):
    """A key names no period of the data's calendar."""


class UnevenDates(DateError):
    """The dates lie on no regular calendar."""


def remedy(name: str) -> str:
    """Return the advice of this name, worded for the library that `remedies_for` has set."""
    return getattr(_REMEDIES[name], _library.get())


def library_of(data: object) -> str:
    """Return "pandas", "polars" or "other". A dict of columns counts as pandas, which is what it becomes."""
    package = "pandas" if isinstance(data, dict) else type(data).__module__.partition(".")[0]
    return package if package in _Remedy._fields else "other"


@contextmanager
def remedies_for(library: str) -> Iterator[None]:
    """Word the remedies within the block for a library, as `library_of` names it."""
    token = _library.set(library)
    try:
        yield
    finally:
        _library.reset(token)


def warn_of_dates(message: str) -> None:
    """Give the message as a `CalendarWarning`."""
    warn(CalendarWarning(message))


def refuse_missing(labels: pd.Index) -> None:
    """Raise a `DateError` if a label is missing."""
    if labels.hasnans:
        raise DateError(
            f"The date is missing in row {labels.isna().argmax()} (counting from 0). Fill it in, also where "
            "a year is written only once, or drop rows that hold notes."
        )


def refuse_duplicates(times: pd.Index, labels: pd.Index) -> None:
    """Raise a `DateError` if one of the `times` repeats, and quote it from the caller's `labels`."""
    if not times.is_unique:
        first = as_written(labels[times.duplicated().argmax()])
        raise DateError(
            f"The dates have duplicates, first {first!r}. Keep one row a period, or use fit_panel if the "
            "rows belong to several series. If another column holds the quarter or month, give the two "
            "together as the time."
        )


def as_written(label: object) -> str:
    """Return a label as text for a message, with its levels joined and without a time of midnight."""
    levels = label if isinstance(label, tuple) else [label]
    return " ".join(map(str, levels)).removesuffix(" 00:00:00")


def stray_rows(unread: list[int], n_rows: int) -> str:
    """Return a sentence about titles or notes if the `unread` rows lie at one end, and otherwise ""."""
    are_too_many = len(unread) > max(n_rows / 2, _MOST_NOTES) or len(unread) == n_rows
    if not unread or are_too_many:
        return ""
    reach = len(unread) + _ROWS_AMONG_NOTES
    if unread[-1] < min(reach, n_rows - 2):
        return f" If the first rows are titles, {remedy('title')}."
    if unread[0] >= n_rows - reach:
        return f" If the last rows are notes, {remedy('footer')}."
    return ""
