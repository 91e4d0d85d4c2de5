"""Python, numpy and pandas values to JSON and numeric arrays, and back. Part of the saved format.

A value that JSON cannot hold becomes an object with one key, which names its kind.
"""

from __future__ import annotations

import datetime
import types
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from ..dates.timeline import AtPeriod
from ..formulas.deferred import Import


def is_plain(value: Any) -> bool:
    """Whether a value comes back as more than its text."""
    try:
        encode(value, [], strict=True)
    except TypeError:
        return False
    return True


def encode(value: Any, arrays: list[Array], strict: bool = False) -> Any:
    """Numeric arrays are appended to `arrays`. What has no plain form becomes its text, unless `strict`."""

    def parts(kind: str, *values: Any) -> dict[str, list[Any]]:
        return {kind: [encode(each, arrays, strict) for each in values]}

    match value:
        case np.datetime64() if not np.isnat(value):
            return encode(pd.Timestamp(value), arrays)
        case np.generic():
            return encode(value.item(), arrays)
        case float() if not np.isfinite(value):
            return {"float": [repr(value)]}
        case None | bool() | int() | float() | str():
            return value
        case list() | tuple() | range():
            return parts("tuple" if isinstance(value, tuple) else "list", *value)
        case set() | frozenset():
            return parts("set", *value)
        case pd.Interval():
            return parts("interval", value.left, value.right, value.closed)
        case dict():
            return parts("dict", *value.items())
        case np.ndarray() if value.dtype.kind in "biufMm":
            arrays.append(value)
            return {"array": [len(arrays) - 1]}
        case np.ndarray():
            return parts("objects", *value.tolist())
        case AtPeriod():
            return parts("at", value.period)
        case pd.Period():
            return parts("period", value.ordinal, value.freqstr)
        case _ if value is pd.NaT or value is pd.NA:
            return None
        case datetime.datetime():
            return parts("timestamp", value.isoformat(), _zone(value.tzinfo))
        case datetime.date():
            return parts("date", value.isoformat())
        case pd.offsets.CustomBusinessDay():
            return parts("business-days", value.n, value.weekmask, np.array(value.holidays, "M8[D]"))
        case pd.offsets.BaseOffset() if type(value) is pd.DateOffset:
            return parts("date-offset", value.n, value.kwds)
        case pd.offsets.BaseOffset():
            return parts("offset", value.freqstr)
        case pd.RangeIndex():
            return parts("range-index", value.start, value.stop, value.step, value.name)
        case pd.PeriodIndex():
            return parts("period-index", value.asi8, value.freqstr, value.name)
        case pd.DatetimeIndex():
            instants = (value.tz_convert(None) if value.tz else value).to_numpy()
            return parts("datetime-index", instants, _zone(value.tz), value.freq, value.name)
        case pd.MultiIndex():
            return parts("multi-index", *(value.get_level_values(level) for level in range(value.nlevels)))
        case pd.CategoricalIndex():
            return parts("categorical-index", value.codes, value.categories, value.ordered, value.name)
        case pd.Index():
            return parts("index", value.to_numpy(), str(value.dtype), value.name)
        case pd.Series():
            return parts("series", pd.Index(value, name=value.name), value.index)
        case pd.DataFrame():
            return parts(
                "frame", value.index, *(pd.Index(column, name=name) for name, column in value.items())
            )
        case Import():
            return parts("import", value._module, value._name)
        case types.ModuleType():
            return parts("import", value.__name__, "")
        case np.ufunc():
            return parts(
                "import", "numpy" if hasattr(np, value.__name__) else "scipy.special", value.__name__
            )
        case _ if callable(value) and hasattr(value, "__qualname__"):
            return parts("import", value.__module__, value.__qualname__)
    if strict:
        raise TypeError(f"{type(value).__name__} has no plain form")
    return parts("text", str(value))


def decode(value: Any, arrays: list[Array]) -> Any:
    if not isinstance(value, dict):
        return value
    ((kind, parts),) = value.items()
    return arrays[parts[0]] if kind == "array" else _BUILDERS[kind](*(decode(part, arrays) for part in parts))


def _zone(zone: Any) -> Any:
    """A time zone's name, or its fixed offset in seconds."""
    if zone is None:
        return None
    name = getattr(zone, "key", None) or getattr(zone, "zone", None)
    if name is None and zone.utcoffset(None) is None:
        return "dateutil/" + zone._filename.rpartition("zoneinfo/")[2]
    return name or zone.utcoffset(None).total_seconds()


def _tz(zone: Any) -> Any:
    return datetime.timezone(datetime.timedelta(seconds=zone)) if isinstance(zone, float) else zone


def _datetime_index(instants: Array, zone: Any, freq: Any, name: Any) -> pd.DatetimeIndex:
    index = pd.DatetimeIndex(instants, name=name)
    return pd.DatetimeIndex(
        index if zone is None else index.tz_localize("UTC").tz_convert(_tz(zone)), freq=freq
    )


def _index(values: Array, dtype: str, name: Any) -> pd.Index:
    # pandas 2 has no "str", and its own string types would differ from version to version.
    known = dtype.lower().startswith(("int", "uint", "float", "bool", "object")) and "[" not in dtype
    return pd.Index(values, dtype if known else None, name=name, tupleize_cols=False)


_BUILDERS: dict[str, Any] = {
    "float": float,
    "text": str,
    "list": lambda *items: list(items),
    "tuple": lambda *items: items,
    "set": lambda *items: set(items),
    "interval": pd.Interval,
    "dict": lambda *items: dict(items),
    "objects": lambda *items: np.fromiter(items, object, len(items)),
    "at": AtPeriod,
    "period": lambda ordinal, freq: pd.Period(ordinal=ordinal, freq=freq),
    "timestamp": lambda text, zone: (
        pd.Timestamp(text) if zone is None else pd.Timestamp(text).tz_convert(_tz(zone))
    ),
    "date": datetime.date.fromisoformat,
    "business-days": lambda n, weekmask, holidays: pd.offsets.CustomBusinessDay(
        n, weekmask=weekmask, holidays=list(holidays)
    ),
    "date-offset": lambda n, keywords: pd.DateOffset(n, **keywords),
    "offset": pd.tseries.frequencies.to_offset,
    "range-index": lambda start, stop, step, name: pd.RangeIndex(start, stop, step, name=name),
    "period-index": lambda ordinals, freq, name: pd.PeriodIndex.from_ordinals(ordinals, freq=freq, name=name),
    "datetime-index": _datetime_index,
    "multi-index": lambda *levels: pd.MultiIndex.from_arrays(levels),
    "categorical-index": lambda codes, levels, ordered, name: pd.CategoricalIndex(
        pd.Categorical.from_codes(codes, levels, ordered), name=name
    ),
    "index": _index,
    "series": lambda values, index: pd.Series(values.array, index, name=values.name),
    "frame": lambda index, *columns: pd.DataFrame({column.name: column.array for column in columns}, index),
    "import": Import,
}
