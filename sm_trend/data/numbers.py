"""From a column of any type to float64, with NaN for what is missing.

Numbers in text may have a decimal point or a decimal comma, and separators of thousands. A column is read
only if that leaves no doubt about any value.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from numbers import Real

import numpy as np
import pandas as pd

from .._typing import Array
from .._warnings import TrendWarning, warn
from .dates.problems import as_written, remedy, stray_rows
from .dates.spellings import meanings

_DASHES = {"-", "–", "—"}  # They count as missing, with a warning, since they may also mean zero.
_MISSING_SIGNS = {"", ".", "..", "...", "…", ":"}
_MISSING_WORDS = {"nan", "<na>", "null", "none", "na", "n/a", "n.a.", "#n/a", "nd", "n.d."}
_MISSING = _DASHES | _MISSING_SIGNS | _MISSING_WORDS

_THOUSAND = 1000  # Where a point separates thousands but is read as a decimal one, all values are below it.
_LEAST_JUMP = 20  # The ratio of two neighbours that suggests such a misread point.
_TEXTS_TRIED = 20  # So many unreadable texts show whether a column holds dates.

_TO_ASCII = str.maketrans("−－＋．，０１２３４５６７８９", "--+.,0123456789")
_PLAIN = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity)")  # What `float` reads as it is.


def _spelling(point: str, thousands: str) -> re.Pattern[str]:
    """Return the pattern of a number with this decimal mark. A space or an apostrophe may also group it."""
    grouped = rf"[1-9]\d{{0,2}}([{thousands} '’])\d{{3}}(\1\d{{3}})*"
    return re.compile(rf"[+-]?(?:(?:{grouped}|\d+)(?:[{point}]\d*)?|[{point}]\d+)(?:e[+-]?\d+)?")


_SPELLINGS = {".": _spelling(point=".", thousands=","), ",": _spelling(point=",", thousands=".")}


def to_floats(column: Array | pd.Series, name: str, labels: pd.Index | None = None) -> Array:
    """Return a one-dimensional array or Series as a new float64 array, and refuse ±inf.

    Messages call the column `name`, and its rows by their `labels`.
    """
    values = _convert(column, name, labels)
    if need_no_check(values[:, None]):
        return values
    infinite = np.isinf(values)
    if infinite.any():
        row = int(infinite.argmax())
        raise ValueError(
            f"{name} is {values[row]} at {label_of(labels, row)}. Correct the value (a log of zero gives "
            "-inf), or replace it with NaN to treat it as missing."
        )
    warn(
        TrendWarning(
            f"{name} jumps between whole numbers, such as {np.nanmax(np.abs(values)):g}, and three "
            f"decimals. If that point separates thousands, {remedy('numbers')}."
        )
    )
    return values


def need_no_check(table: Array) -> bool:
    """Return whether a matrix is float64, without ±inf or a point that seems to separate thousands."""
    if table.dtype != np.float64:
        return False
    largest = np.fmax.reduce(np.abs(table), initial=0)
    if np.inf in largest:
        return False
    # This quick test clears almost every column.
    (suspects,) = ((largest == np.rint(largest)) & (largest < _THOUSAND)).nonzero()
    return not any(_have_thousands_points(table[:, n]) for n in suspects)


def share_of_numbers(column: pd.Series) -> float:
    """Return the share of a text column's entries, missing ones aside, that look like numbers or amounts."""
    entries = map(_tidy, column.dropna().astype(str))
    texts = [text.strip("%$€£ ") for text in entries if text not in _MISSING]
    patterns = (_PLAIN, *_SPELLINGS.values())
    n_numbers = sum(any(pattern.fullmatch(text) for pattern in patterns) for text in texts)
    return n_numbers / max(len(texts), 1)


def label_of(labels: pd.Index | None, row: int) -> str:
    """Return how a message names a row: by its label if it has one, and else by its position."""
    return f"position {row}" if labels is None else f"label {as_written(labels[row])!r}"


def _convert(column: Array | pd.Series, name: str, labels: pd.Index | None) -> Array:
    """Return the column as a new float64 array, which may still hold ±inf."""
    kind = column.dtype.kind
    if kind in "mM" or isinstance(column.dtype, pd.PeriodDtype):
        raise _holds_dates(name)
    if kind == "c":
        row = int(np.argmax(np.asarray(column).imag != 0))
        raise ValueError(f"{name} is complex at {label_of(labels, row)}. Pass its real part or its modulus.")
    is_numeric = kind in "biuf"
    if np.ma.isMaskedArray(column):
        column = np.ma.filled(column.astype(float if is_numeric else object), np.nan)
    if not is_numeric:
        return _read_objects(np.asarray(column, dtype=object), name, labels)
    if isinstance(column, pd.Series):
        is_numpy = isinstance(column.dtype, np.dtype)
        column = column.to_numpy() if is_numpy else column.to_numpy(dtype=float, na_value=np.nan)
    return np.array(column, dtype=float)


def _read_objects(column: Array, name: str, labels: pd.Index | None) -> Array:
    """Return the floats in an array of objects, which may mix numbers, text and marks of missing values."""

    def describe(row: int) -> str:
        return f"{column[row]!r} at {label_of(labels, row)}"

    values = np.full(len(column), np.nan)
    texts = {}
    dashes = []
    for row, value in enumerate(column):
        if isinstance(value, str):
            text = _tidy(value)
            if text in _DASHES:
                dashes.append(row)
            elif text not in _MISSING:
                texts[row] = text
        elif isinstance(value, Real | Decimal | np.bool_):
            values[row] = float(value)
        elif isinstance(value, date) and value is not pd.NaT:
            raise _holds_dates(name)
        elif not (value is np.ma.masked or pd.isna(value) is True):
            raise ValueError(f"{name} is {describe(row)}. Replace it with a real number or NaN.")
    values[list(texts)] = _read_texts(texts, name, describe, len(column))
    if dashes:
        warn(
            TrendWarning(
                f"{name} has {len(dashes)} dash(es), first {describe(dashes[0])}, which count as missing. "
                "Some agencies, such as Destatis, write zero that way: replace them with 0 or with NaN."
            )
        )
    return values


def _read_texts(
    texts: dict[int, str], name: str, describe: Callable[[int], str], n_rows: int
) -> list[float | None]:
    """Return the numbers in the texts of some of a column's `n_rows`, or raise unless they have one reading.

    `texts` goes by row, and `describe` quotes a row for a message.
    """
    # Like pandas, take a column such as 1.234, 2.345 to have decimal points, but not 990, 1.134.
    if all(map(_PLAIN.fullmatch, texts.values())):
        values = np.array([float(text) for text in texts.values()])
        if _have_thousands_points(values) and all(map(_SPELLINGS[","].fullmatch, texts.values())):
            return [_read_number(text, point=",") for text in texts.values()]
        return values.tolist()

    with_point = {row: _read_number(text, point=".") for row, text in texts.items()}
    with_comma = {row: _read_number(text, point=",") for row, text in texts.items()}
    needs_comma = [row for row in texts if with_point[row] is None]
    needs_point = [row for row in texts if with_comma[row] is None]

    if unread := [row for row in needs_comma if with_comma[row] is None]:
        if all(meanings(texts[row]) for row in unread[:_TEXTS_TRIED]) and len(unread) > n_rows / 2:
            raise _holds_dates(f"{name}, with {describe(unread[0])},")
        raise ValueError(
            f"{name} has {describe(unread[0])}, which is not a number.{stray_rows(unread, n_rows)} If it "
            f"marks a missing value, {remedy('missing')}; otherwise correct it, or {remedy('numbers')}."
        )
    if needs_comma and needs_point:
        raise ValueError(
            f"{name} mixes two ways to write numbers: {describe(needs_comma[0])} and "
            f"{describe(needs_point[0])}. Use one, and {remedy('numbers')}."
        )
    if needs_comma:
        return list(with_comma.values())
    if needs_point:
        return list(with_point.values())
    for row in texts:
        if with_point[row] != with_comma[row]:
            raise ValueError(
                f"{name} has {describe(row)}, which may be {with_point[row]} or {with_comma[row]}. To settle "
                f"it, {remedy('numbers')}."
            )
    return list(with_point.values())


def _read_number(text: str, point: str) -> float | None:
    """Return the number in a tidy text whose decimal mark is `point`, or None if it is not written so."""
    if text.lstrip("+-") in ("inf", "infinity") and _PLAIN.fullmatch(text):
        return float(text)
    if not _SPELLINGS[point].fullmatch(text):
        return None
    ungrouped = re.sub(rf"[^\de+\-{point}]", "", text)
    return float(ungrouped.replace(",", "."))


def _tidy(text: str) -> str:
    """Return text in lower case, with ASCII digits and signs, and with single spaces within it only."""
    return " ".join(text.translate(_TO_ASCII).lower().split())


def _have_thousands_points(values: Array) -> bool:
    """Return whether values such as 990 and 1.134 follow each other, as where a point separates thousands."""
    sizes = np.abs(values[np.abs(values) > 0])
    lower, upper = np.sort([sizes[:-1], sizes[1:]], axis=0)  # Of each pair of neighbours.
    jumps_to = upper[upper > _LEAST_JUMP * lower]
    if not len(jumps_to) or sizes.min() < 1 or sizes.max() >= _THOUSAND or (jumps_to % 1).any():
        return False
    have_three_decimals = (sizes.round(3) == sizes).all() and (sizes.round(2) != sizes).any()
    return bool(have_three_decimals)


def _holds_dates(name: str) -> ValueError:
    """Return the error for dates that were given as values."""
    return ValueError(f"{name} holds dates, not numbers. Instead, {remedy('index')}.")
