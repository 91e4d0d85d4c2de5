"""Python, numpy and pandas values to JSON and numeric arrays, and back. Part of the saved format.

A value that JSON cannot hold becomes an object with one key, which names its kind and holds its parts. A
kind is built by its entry in a fixed table, so that a file cannot choose what runs. No entry may ever change
its meaning, even if nothing writes that kind any more.
"""

from __future__ import annotations

import types
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any
from uuid import UUID

import numpy as np
import pandas as pd

from .._typing import Array
from ..data.dates.timeline import AtPeriod
from ..data.formulas.variables import Import
from ..estimation.assumptions import Judgement
from .labels import LABEL_BUILDERS, TIME_BUILDERS, Parts, label_parts, time_parts


def is_plain(value: Any) -> bool:
    """Whether a value comes back as more than its text."""
    try:
        encode(value, [], strict=True)
    except TypeError:
        return False
    return True


def encode(value: Any, arrays: list[Array], strict: bool = False) -> Any:
    """Numeric arrays are appended to `arrays`. What has no plain form becomes its text, unless `strict`."""

    match value:
        case np.datetime64() | np.timedelta64():
            return encode((pd.Timestamp if value.dtype.kind == "M" else pd.Timedelta)(value), arrays)
        case np.floating():
            return encode(float(value), arrays)
        case np.complexfloating():
            return encode(complex(value), arrays)
        case np.generic():
            return encode(value.item(), arrays)
        case float() if not np.isfinite(value):
            return {"float": [repr(value)]}
        case None | bool() | int() | float() | str():
            return value
        case np.ndarray() if value.dtype.kind in "biufMm":
            arrays.append(value)
            return {"array": [len(arrays) - 1]}
    found = _value_parts(value) or time_parts(value) or label_parts(value) or _code_parts(value)
    if found is None and strict:
        raise TypeError(f"{type(value).__name__} has no plain form")
    kind, *parts = found or ("text", str(value))
    return {kind: [encode(part, arrays, strict) for part in parts]}


def decode(value: Any, arrays: list[Array]) -> Any:
    if not isinstance(value, dict):
        return value
    ((kind, parts),) = value.items()
    return arrays[parts[0]] if kind == "array" else _BUILDERS[kind](*(decode(part, arrays) for part in parts))


def _value_parts(value: object) -> Parts | None:
    match value:
        case list():
            return "list", *value
        case tuple():
            return "tuple", *value
        case set():
            return "set", *value
        case frozenset():
            return "frozenset", *value
        case range():
            return "range", value.start, value.stop, value.step
        case dict():
            return "dict", *value.items()
        case np.ndarray():
            return "objects", *value.tolist()
        case bytes():
            return "bytes", value.hex()
        case complex():
            return "complex", value.real, value.imag
        case Decimal():
            return "decimal", *value.as_tuple()
        case Fraction():
            return "fraction", value.numerator, value.denominator
        case UUID():
            return "uuid", str(value)
        case pd.Interval():
            return "interval", value.left, value.right, value.closed
        case AtPeriod():
            return "at", value.period
        case Judgement():
            return "judgement", value.value, value.se
    return ("na",) if value is pd.NA else None


def _code_parts(value: object) -> Parts | None:
    """What a formula calls. Loading only keeps the names: see `Import`."""
    match value:
        case Import():
            return "import", value._module, value._name
        case types.ModuleType():
            return "import", value.__name__, ""
        case np.ufunc():
            return "import", "numpy" if hasattr(np, value.__name__) else "scipy.special", value.__name__
        case _ if callable(value) and hasattr(value, "__qualname__"):
            return "import", value.__module__, value.__qualname__
    return None


_BUILDERS: dict[str, Callable[..., Any]] = {
    "float": float,
    "text": str,
    "list": lambda *items: list(items),
    "tuple": lambda *items: items,
    "set": lambda *items: set(items),
    "frozenset": lambda *items: frozenset(items),
    "range": range,
    "dict": lambda *items: dict(items),
    "objects": lambda *items: np.fromiter(items, object, len(items)),
    "bytes": bytes.fromhex,
    "complex": complex,
    "decimal": lambda *parts: Decimal(parts),
    "fraction": lambda numerator, denominator: Fraction(int(numerator), int(denominator)),
    "uuid": UUID,
    "interval": pd.Interval,
    "at": AtPeriod,
    "judgement": Judgement,
    "na": lambda: pd.NA,
    "import": Import,
    **TIME_BUILDERS,
    **LABEL_BUILDERS,
}
