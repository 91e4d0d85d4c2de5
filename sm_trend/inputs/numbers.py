"""Columns of any type to float64, with NaN for what is missing."""

from __future__ import annotations

import re
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array

MISSING = {
    "",
    ".",
    "..",
    "...",
    ":",
    "-",
    "–",
    "—",
    "na",
    "n/a",
    "n.a.",
    "#n/a",
    "nan",
    "<na>",
    "null",
    "none",
}

_PLAIN = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity)")


def _spelling(point: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}([{thousands} '’])\d{{3}}(\1\d{{3}})*"
    return re.compile(rf"[+-]?(?:(?:{grouped}|\d+)(?:[{point}]\d*)?|[{point}]\d+)(?:e[+-]?\d+)?")


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}
_HOW_TO_READ = "Say how numbers are written with the thousands= and decimal= arguments of pandas.read_csv"


def label_of(labels: Any, row: int) -> str:
    """How an error message names a row."""
    return f"position {row}" if labels is None else f"label {str(labels[row])!r}"


def to_floats(column: Any, name: str, labels: Any = None) -> Array:
    """A new float64 array from a one-dimensional array or Series. Refuses ±inf."""
    values = _convert(column, name, labels)
    infinite = np.isinf(values)
    if infinite.any():
        row = int(infinite.argmax())
        raise ValueError(
            f"{name} is {values[row]} at {label_of(labels, row)}. Correct the value (a log of zero gives "
            "-inf), or replace it with NaN to treat it as missing."
        )
    return values


def share_of_numbers(column: pd.Series) -> float:
    """The share of a text column's entries, missing ones aside, that look like numbers or amounts."""
    texts = [text.strip("%$€£ ") for text in map(_tidy, column.dropna().astype(str)) if text not in MISSING]
    spellings = (_PLAIN, *_SPELLINGS.values())
    return sum(any(pattern.fullmatch(text) for pattern in spellings) for text in texts) / max(len(texts), 1)


def _convert(column: Any, name: str, labels: Any) -> Array:
    kind = column.dtype.kind
    if kind in "mM" or isinstance(column.dtype, pd.PeriodDtype):
        raise ValueError(f"{name} holds dates, not numbers. Make the dates the index, with set_index.")
    if kind == "c":
        row = int(np.argmax(np.asarray(column).imag != 0))
        raise ValueError(f"{name} is complex at {label_of(labels, row)}. Pass its real part or its modulus.")
    if np.ma.isMaskedArray(column):
        return _convert(
            np.ma.filled(column.astype(float if kind in "biuf" else object), np.nan), name, labels
        )
    if kind not in "biuf":
        return _read_objects(np.asarray(column, dtype=object), name, labels)
    if isinstance(column.dtype, np.dtype):
        return np.array(column, dtype=float)
    return np.array(column.to_numpy(dtype=float, na_value=np.nan))


def _tidy(text: str) -> str:
    return " ".join(text.replace("−", "-").lower().split())


def _read_objects(column: Array, name: str, labels: Any) -> Array:
    values, texts = np.full(len(column), np.nan), {}
    for row, value in enumerate(column):
        if isinstance(value, str):
            if (text := _tidy(value)) not in MISSING:
                texts[row] = text
        elif isinstance(value, Real | Decimal | np.bool_):
            values[row] = float(value)
        elif not (value is np.ma.masked or pd.isna(value) is True):
            raise ValueError(
                f"{name} is {value!r} at {label_of(labels, row)}. Replace it with a real number or NaN."
            )

    def describe(row: int) -> str:
        return f"{column[row]!r} at {label_of(labels, row)}"

    # Like pandas, take a column such as 1.234, 2.345 to have decimal points.
    if all(_PLAIN.fullmatch(text) for text in texts.values()):
        values[list(texts)] = [float(text) for text in texts.values()]
        return values
    readings = [{row: _read(text, point) for row, text in texts.items()} for point in _SPELLINGS]
    valid = [reading for reading in readings if None not in reading.values()]
    if not valid:
        for row in texts:
            if readings[0][row] is None and readings[1][row] is None:
                raise ValueError(
                    f"{name} has {describe(row)}, which is not a number. {_HOW_TO_READ}, or list it in "
                    "na_values=."
                )
        first, second = (next(row for row in texts if reading[row] is None) for reading in readings)
        raise ValueError(
            f"{name} mixes two ways to write numbers: {describe(first)} and {describe(second)}. "
            f"{_HOW_TO_READ}."
        )
    for row in texts:
        if valid[0][row] != valid[-1][row]:
            raise ValueError(
                f"{name} has {describe(row)}, which may be {valid[0][row]} or {valid[1][row]}. "
                f"{_HOW_TO_READ}."
            )
    values[list(texts)] = list(valid[0].values())
    return values


def _read(text: str, point: str) -> float | None:
    if text.lstrip("+-") in ("inf", "infinity") and _PLAIN.fullmatch(text):
        return float(text)
    if not _SPELLINGS[point].fullmatch(text):
        return None
    return float(re.sub(rf"[^\de+\-{point}]", "", text).replace(",", "."))
