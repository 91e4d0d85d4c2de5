"""Columns of any type to float64, with NaN for what is missing."""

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

DASHES = {"-", "–", "—"}
MISSING = DASHES | {"", ".", "..", "...", "…", ":", "nan", "<na>", "null", "none"}
MISSING |= {"na", "n/a", "n.a.", "#n/a", "nd", "n.d."}
LEAST_JUMP = 20  # The ratio of two neighbours that suggests a misread point.

_TO_ASCII = str.maketrans("−－＋．，０１２３４５６７８９", "--+.,0123456789")
_PLAIN = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity)")


def _spelling(point: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}([{thousands} '’])\d{{3}}(\1\d{{3}})*"
    return re.compile(rf"[+-]?(?:(?:{grouped}|\d+)(?:[{point}]\d*)?|[{point}]\d+)(?:e[+-]?\d+)?")


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}


def label_of(labels: pd.Index | None, row: int) -> str:
    """How an error message names a row."""
    return f"position {row}" if labels is None else f"label {as_written(labels[row])!r}"


def to_floats(column: Array | pd.Series, name: str, labels: pd.Index | None = None) -> Array:
    """A new float64 array from a one-dimensional array or Series. Refuses ±inf."""
    values = _convert(column, name, labels)
    if need_no_check(values[:, None]):
        return values
    if (infinite := np.isinf(values)).any():
        row = int(infinite.argmax())
        raise ValueError(
            f"{name} is {values[row]} at {label_of(labels, row)}. Correct the value (a log of zero gives "
            "-inf), or replace it with NaN to treat it as missing."
        )
    problem = f"{name} jumps between whole numbers, such as {np.nanmax(np.abs(values)):g}, and three decimals"
    warn(TrendWarning(f"{problem}. If that point separates thousands, {remedy('numbers')}."))
    return values


def need_no_check(table: Array) -> bool:
    """Whether the columns are floats without ±inf, and without a point that seems to separate thousands."""
    if table.dtype != np.float64:
        return False
    largest = np.fmax.reduce(np.abs(table), initial=0)
    suspects = ((largest == np.rint(largest)) & (largest < 1000)).nonzero()[0]
    return not (np.inf in largest or any(_have_thousands_points(table[:, n]) for n in suspects))


def share_of_numbers(column: pd.Series) -> float:
    """The share of a text column's entries, missing ones aside, that look like numbers or amounts."""
    texts = [text.strip("%$€£ ") for text in map(_tidy, column.dropna().astype(str)) if text not in MISSING]
    spellings = (_PLAIN, *_SPELLINGS.values())
    return sum(any(pattern.fullmatch(text) for pattern in spellings) for text in texts) / max(len(texts), 1)


def _convert(column: Array | pd.Series, name: str, labels: pd.Index | None) -> Array:
    kind = column.dtype.kind
    if kind in "mM" or isinstance(column.dtype, pd.PeriodDtype):
        raise ValueError(_holds_dates(name))
    if kind == "c":
        row = int(np.argmax(np.asarray(column).imag != 0))
        raise ValueError(f"{name} is complex at {label_of(labels, row)}. Pass its real part or its modulus.")
    if np.ma.isMaskedArray(column):
        column = np.ma.filled(column.astype(float if kind in "biuf" else object), np.nan)
    if kind not in "biuf":
        return _read_objects(np.asarray(column, dtype=object), name, labels)
    if isinstance(column, pd.Series):
        is_numpy = isinstance(column.dtype, np.dtype)
        column = column.to_numpy() if is_numpy else column.to_numpy(dtype=float, na_value=np.nan)
    return np.array(column, dtype=float)


def _have_thousands_points(values: Array) -> bool:
    """Whether values such as 990 and 1.134 follow each other, as where a point separates thousands."""
    sizes = np.abs(values[np.abs(values) > 0])
    lower, upper = np.sort([sizes[:-1], sizes[1:]], axis=0)
    jumps_to = upper[upper > LEAST_JUMP * lower]
    if not len(jumps_to) or sizes.min() < 1 or sizes.max() >= 1000 or (jumps_to % 1).any():
        return False
    return bool((sizes.round(3) == sizes).all() and (sizes.round(2) != sizes).any())


def _holds_dates(name: str) -> str:
    return f"{name} holds dates, not numbers. Instead, {remedy('index')}."


def _tidy(text: str) -> str:
    return " ".join(text.translate(_TO_ASCII).lower().split())


def _read_objects(column: Array, name: str, labels: pd.Index | None) -> Array:
    def describe(row: int) -> str:
        return f"{column[row]!r} at {label_of(labels, row)}"

    values, texts, dashes = np.full(len(column), np.nan), {}, []
    for row, value in enumerate(column):
        if isinstance(value, str):
            if (text := _tidy(value)) not in MISSING:
                texts[row] = text
            elif text in DASHES:
                dashes.append(row)
        elif isinstance(value, Real | Decimal | np.bool_):
            values[row] = float(value)
        elif isinstance(value, date) and value is not pd.NaT:
            raise ValueError(_holds_dates(name))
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
    """The one reading of the text in some rows."""
    # Like pandas, take a column such as 1.234, 2.345 to have decimal points, but not 990, 1.134.
    if all(map(_PLAIN.fullmatch, texts.values())):
        values = np.array(list(map(float, texts.values())))
        if not (_have_thousands_points(values) and all(map(_SPELLINGS[","].fullmatch, texts.values()))):
            return values.tolist()
        return [_read(text, ",") for text in texts.values()]
    readings = [{row: _read(text, point) for row, text in texts.items()} for point in _SPELLINGS]
    valid = [reading for reading in readings if None not in reading.values()]
    if unread := [row for row in texts if readings[0][row] is None and readings[1][row] is None]:
        if all(meanings(texts[row]) for row in unread[:20]) and 2 * len(unread) > n_rows:
            raise ValueError(_holds_dates(f"{name}, with {describe(unread[0])},"))
        raise ValueError(
            f"{name} has {describe(unread[0])}, which is not a number.{stray_rows(unread, n_rows)} If it "
            f"marks a missing value, {remedy('missing')}; otherwise correct it, or {remedy('numbers')}."
        )
    if not valid:
        first, second = (next(row for row in texts if reading[row] is None) for reading in readings)
        raise ValueError(
            f"{name} mixes two ways to write numbers: {describe(first)} and {describe(second)}. Use one, "
            f"and {remedy('numbers')}."
        )
    for row in texts:
        if valid[0][row] != valid[-1][row]:
            raise ValueError(
                f"{name} has {describe(row)}, which may be {valid[0][row]} or {valid[1][row]}. To settle "
                f"it, {remedy('numbers')}."
            )
    return list(valid[0].values())


def _read(text: str, point: str) -> float | None:
    if text.lstrip("+-") in ("inf", "infinity") and _PLAIN.fullmatch(text):
        return float(text)
    if not _SPELLINGS[point].fullmatch(text):
        return None
    return float(re.sub(rf"[^\de+\-{point}]", "", text).replace(",", "."))
