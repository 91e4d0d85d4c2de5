"""The kinds of the saved format for pandas' indexes, series and frames."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .times import Parts, in_zone


def label_parts(value: object) -> Parts | None:
    match value:
        case pd.RangeIndex():
            return "range-index", value.start, value.stop, value.step, value.name
        case pd.PeriodIndex():
            return "period-index", value.asi8, value.freqstr, value.name
        case pd.DatetimeIndex():
            instants = (value.tz_convert(None) if value.tz else value).to_numpy()
            return "datetime-index", instants, value.tz, value.freq, value.name
        case pd.TimedeltaIndex():
            return "timedelta-index", value.to_numpy(), value.freq, value.name
        case pd.IntervalIndex():
            return "interval-index", value.left, value.right, value.closed, value.name
        case pd.MultiIndex():
            return "coded-index", list(value.levels), list(value.codes), list(value.names)
        case pd.CategoricalIndex():
            return "categorical-index", value.codes, value.categories, value.ordered, value.name
        case pd.Index() if str(value.dtype) == "string":
            return "string-index", value.to_numpy(object), value.name
        case pd.Index():
            has_na = value.hasnans and not isinstance(value.dtype, np.dtype)  # Floats would round integers.
            kind = "arrow-index" if isinstance(value.dtype, pd.ArrowDtype) else "index"
            return kind, value.to_numpy(object if has_na else None), str(value.dtype), value.name
        case pd.Series():
            return "series", _as_index(value), value.index
        case pd.DataFrame():
            return "frame", value.index, *(_as_index(column) for _, column in value.items())
    return None


def _as_index(column: pd.Series) -> pd.Index:
    return pd.Index(column, "float32" if column.dtype == "float16" else column.dtype, name=column.name)


def _with_freq(index: pd.Index, freq: pd.offsets.BaseOffset | None) -> pd.Index:
    """pandas hands out indexes whose `freq` its own constructor rejects, as after a change of time zone."""
    try:
        return type(index)(index, freq=freq)
    except ValueError:
        (index if hasattr(index, "_freq") else index._data)._freq = freq
        return index


def _datetime_index(
    instants: Array,
    zone: datetime.tzinfo | str | float | None,
    freq: pd.offsets.BaseOffset | None,
    name: Hashable,
) -> pd.DatetimeIndex:
    return _with_freq(in_zone(pd.DatetimeIndex(instants, name=name), zone), freq)


def _index(values: Array, dtype: str, name: Hashable) -> pd.Index:
    # pandas 2 has no "str", and its own string types would differ from version to version.
    known = dtype.lower().startswith(("int", "uint", "float", "bool", "object")) and "[" not in dtype
    return pd.Index(values, dtype if known else None, name=name, tupleize_cols=False)


def _arrow_index(values: Array, dtype: str, name: Hashable) -> pd.Index:
    """An ordinary index where pandas has no pyarrow, or cannot read the type's name."""
    try:
        arrow = pd.ArrowDtype.construct_from_string("utf8[pyarrow]" if dtype == "string[pyarrow]" else dtype)
    except (ImportError, NameError, NotImplementedError, TypeError):
        return _index(values, dtype, name)
    return pd.Index(values, arrow, name=name)


LABEL_BUILDERS: dict[str, Callable[..., Any]] = {
    "range-index": lambda start, stop, step, name: pd.RangeIndex(start, stop, step, name=name),
    "period-index": lambda ordinals, freq, name: pd.PeriodIndex.from_ordinals(ordinals, freq=freq, name=name),
    "datetime-index": _datetime_index,
    "timedelta-index": lambda values, freq, name: _with_freq(pd.TimedeltaIndex(values, name=name), freq),
    "interval-index": lambda left, right, closed, name: pd.IntervalIndex.from_arrays(
        left, right, closed, name
    ),
    "coded-index": lambda levels, codes, names: pd.MultiIndex(levels, codes, names=names),
    "categorical-index": lambda codes, levels, ordered, name: pd.CategoricalIndex(
        pd.Categorical.from_codes(codes, levels, ordered), name=name
    ),
    "string-index": lambda values, name: pd.Index(values, "string", name=name),
    "arrow-index": _arrow_index,
    "index": _index,
    "series": lambda values, index: pd.Series(values.array, index, name=values.name),
    "frame": lambda index, *columns: pd.DataFrame({column.name: column.array for column in columns}, index),
    "multi-index": lambda *levels: pd.MultiIndex.from_arrays(levels),  # Only version 1 wrote it.
}
