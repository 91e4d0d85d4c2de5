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
from typing import TypeAlias, cast
from uuid import UUID

import numpy as np
import pandas as pd

from .._typing import Array
from ..data.dates.timeline import AtPeriod
from ..data.formulas.variables import Import
from ..estimation.assumptions import Judgement
from .labels import LABEL_BUILDERS, TIME_BUILDERS, Parts, label_parts, time_parts

# What `json` writes and reads.
Json: TypeAlias = "bool | int | float | str | dict[str, list[Json]] | None"

# The dtypes that numpy saves without a pickle: booleans, integers, floats, dates and durations.
NUMERIC_KINDS = "biufMm"


def is_plain(value: object) -> bool:
    """Tell whether a value would come back from a file as more than its text."""
    try:
        encode(value, [], strict=True)
    except TypeError:
        return False
    return True


def encode(value: object, arrays: list[Array], strict: bool = False) -> Json:
    """Return `value` as JSON, and append the numeric arrays in it to `arrays`.

    What has no plain form becomes its text, or with `strict` raises TypeError.
    """
    match value:
        case np.datetime64():
            return encode(pd.Timestamp(value), arrays)
        case np.timedelta64():
            return encode(pd.Timedelta(value), arrays)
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
        case np.ndarray() if value.dtype.kind in NUMERIC_KINDS:
            arrays.append(value)
            return {"array": [len(arrays) - 1]}
    found = _value_parts(value) or time_parts(value) or label_parts(value) or _code_parts(value)
    if found is None and strict:
        raise TypeError(f"{type(value).__name__} has no plain form")
    kind, *parts = found or ("text", str(value))
    return {str(kind): [encode(part, arrays, strict) for part in parts]}


def decode(value: Json, arrays: list[Array]) -> object:
    """Return the value that `encode` turned into this JSON and these `arrays`."""
    if not isinstance(value, dict):
        return value
    ((kind, parts),) = value.items()
    if kind == "array":
        return arrays[cast(int, parts[0])]
    build = _BUILDERS[kind]
    return build(*(decode(part, arrays) for part in parts))


def _value_parts(value: object) -> Parts | None:
    """Return the kind and the parts of a container, a number or one of the package's values, or else None."""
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
    """Return the kind and the names of a module or function that a formula calls, or else None.

    Loading only keeps the names: see `Import`.
    """
    match value:
        case Import():
            return "import", value._module, value._name
        case types.ModuleType():
            return "import", value.__name__, ""
        case np.ufunc():
            module = "numpy" if hasattr(np, value.__name__) else "scipy.special"
            return "import", module, value.__name__
        case _ if callable(value) and hasattr(value, "__qualname__"):
            return "import", value.__module__, value.__qualname__
    return None


# For each kind, the function that builds a value from its parts.
_BUILDERS: dict[str, Callable[..., object]] = {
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
