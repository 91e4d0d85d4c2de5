"""The columns and the caller's variables that a formula uses, and how they are put in time order.

Modules and functions by name, so that a formula that uses them can be saved.
"""

from __future__ import annotations

import ast
import importlib
import inspect
from collections.abc import Mapping
from contextlib import suppress
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray, take

from ..._pickling import State, portable
from ..._typing import Array, Frequency
from ..._warnings import collect_warnings
from ..dates.frequency import Placement
from ..dates.problems import DateError, warn_of_dates
from ..frames import one_column
from ..numbers import share_of_numbers, to_floats
from ..spacing import place_on_calendar
from .design import Terms, nodes

# The methods of a Series that count rows, and so need one for each absent period.
LAGS = {"shift", "diff", "pct_change", "rolling", "expanding", "ewm", "ffill", "bfill", "interpolate"}
_WITH_ROWS = np.ndarray | list | tuple | pd.Series | pd.DataFrame | pd.Index | ExtensionArray


def names_in(terms: Terms) -> dict[Any, bool]:
    """Each name that the terms use, and whether it is inside C()."""
    is_category: dict[Any, bool] = {}
    for code, node in nodes(terms):
        is_quoted = isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Q" and node.args
        name = getattr(node.args[0], "value", None) if is_quoted else getattr(node, "id", None)  # type: ignore[attr-defined]
        if name is not None:
            is_category[name] = is_category.get(name, False) or code.startswith("C(")
    return is_category


def gather(
    terms: Terms, frame: pd.DataFrame, rows: Array, scope: Mapping[str, object], is_endog: bool
) -> tuple[pd.DataFrame, dict[str, object]]:
    """Copy these rows of the columns that some terms use, and the caller's names that they use."""
    columns, names = {}, {}
    for name, categorical in names_in(terms).items():
        if name in ("C", "Q", "I") and name not in frame.columns:
            continue  # These are patsy's, whatever the caller means by them.
        value = one_column(frame, name) if name in frame.columns else scope.get(name)
        if isinstance(value, pd.Series) and _is_reordering(value.index, frame.index):
            value = value.reindex(frame.index)
        if isinstance(value, pd.Series) and value.index.equals(frame.index):
            columns[name] = _prepare(value.iloc[rows], name, is_endog, categorical).array
        elif name in scope:
            names[name] = _take(value, rows, len(frame))
    return pd.DataFrame(columns, index=frame.index[rows], copy=True), names


def quiet_placement(index: pd.Index, time: pd.Index | None, freq: Frequency | None) -> Placement | None:
    """Where the model will put the rows; None if it will refuse them. It is left to say what is wrong."""
    labels, anywhere = index if time is None else time, np.ones(len(index), bool)
    with suppress(DateError), collect_warnings():
        if len(index) > 2:
            return place_on_calendar(labels, freq, is_time=time is not None, empty=anywhere)
    return None


def in_time_order(
    terms: Terms, columns: pd.DataFrame, names: dict[str, object], placement: Placement | None
) -> tuple[pd.DataFrame, dict[str, object], Array | slice]:
    """Sort the rows, and say where each went. If there may be lags, each absent period gets a blank row."""
    if placement is None:
        return columns, names, slice(None)
    has_blanks = bool(placement.absent) and _may_lag(terms, names)
    places = placement.periods if has_blanks else placement.periods.argsort().argsort()
    rows = np.full(places.max() + 1, -1)
    rows[places] = np.arange(len(places))
    if np.array_equal(rows, np.arange(len(places))):
        return columns, names, slice(None)
    functions = _functions(terms, names)
    if opaque := [name for name, value in names.items() if name not in functions and _is_opaque(value)]:
        warn_of_dates(
            f"The formula is evaluated on the rows as they are given, not in time order, because "
            f"{opaque[0]!r} cannot be sorted with them. Make what it holds a column of data."
        )
        return columns, names, slice(None)
    for name in functions:
        if held := _rows_held(names[name], len(columns)):
            warn_of_dates(
                f"{name!r} gets the rows in time order, but {held[0]!r}, which it uses, is not sorted "
                "with them. Make that a column of data and pass it as an argument, or sort data first."
            )
    index = placement.calendar.labels(0, len(rows)) if has_blanks else columns.index[rows]

    def arranged(value: object) -> Any:
        taken = _take(value, rows, len(columns))
        is_relabelled = has_blanks and isinstance(taken, pd.DataFrame) and len(taken) == len(rows)
        return taken.set_axis(index) if is_relabelled else taken

    return arranged(columns), {name: arranged(value) for name, value in names.items()}, places


def _take(value: Any, rows: Array, n_rows: int) -> Any:
    """A copy of a caller's variable. One with the data's `n_rows` is cut to `rows`, where −1 is blank."""
    if type(value) is dict:
        return {key: _take(each, rows, n_rows) for key, each in value.items()}
    if not isinstance(value, _WITH_ROWS):
        return value
    if getattr(value, "ndim", 1) == 0 or len(value) != n_rows or np.array_equal(rows, range(n_rows)):
        return value if isinstance(value, tuple) else value.copy()
    if isinstance(value, pd.Series | pd.DataFrame):
        return value.iloc[rows] if rows.min() >= 0 else value.reset_index(drop=True).reindex(rows)
    values = np.asarray(value) if isinstance(value, list | tuple) else value
    return values.take(rows, axis=0) if rows.min() >= 0 else take(values, rows, allow_fill=True)


def _is_reordering(labels: pd.Index, index: pd.Index) -> bool:
    is_other = len(labels) == len(index) and not labels.equals(index)
    return is_other and labels.is_unique and index.is_unique and bool(labels.isin(index).all())


def _functions(terms: Terms, names: Mapping[str, object]) -> list[str]:
    """The caller's functions, and objects of which only methods are called on something, as tools.lag(x)."""
    found = [node for _, node in nodes(terms)]
    called = [node.func for node in found if isinstance(node, ast.Call) and node.args]
    owners = {method.value for method in called if isinstance(method, ast.Attribute)}
    read = {node.id for node in found if isinstance(node, ast.Name) and node not in owners}
    return [
        name
        for name, value in names.items()
        if callable(value) or (name not in read and _is_opaque(value) and not hasattr(value, "__len__"))
    ]


def _rows_held(function: object, n_rows: int) -> list[str]:
    """The names of what a function reaches beside its arguments, if that has a value for each row."""
    held = getattr(function, "__dict__", {})
    with suppress(TypeError, ValueError):  # It is an object, or uses a variable that has no value yet.
        nonlocals, others, *_ = inspect.getclosurevars(function)  # type: ignore[arg-type]
        held = {**others, **nonlocals}
    tables = {name: value for name, value in held.items() if isinstance(value, _WITH_ROWS)}
    return [name for name, value in tables.items() if getattr(value, "ndim", 1) and len(value) == n_rows]


def _is_opaque(value: object) -> bool:
    """Whether a variable may hold rows that `_take` cannot reach."""
    is_plain = value is None or pd.api.types.is_scalar(value) or callable(value) or type(value) is dict
    is_patsys = type(value).__module__.partition(".")[0] == "patsy"
    return not (is_plain or is_patsys or isinstance(value, _WITH_ROWS | ModuleType | set | range))


def _prepare(column: pd.Series, name: str, is_endog: bool, categorical: bool) -> pd.Series:
    """Numbers become floats, even if stored as text. Dates and categories stay."""
    kind, is_category = column.dtype.kind, isinstance(column.dtype, pd.CategoricalDtype)
    if kind in "mMc" or isinstance(column.dtype, pd.PeriodDtype) or (is_category and not is_endog):
        return column
    if isinstance(column.dtype, np.dtype) and (kind == "b" or (kind in "iu" and categorical)):
        return column
    if kind in "iuf" or is_endog or (not categorical and share_of_numbers(column) > 0.5):
        return pd.Series(to_floats(column, f"The column {name!r}", column.index), column.index)
    return column.astype(object).where(column.notna(), None)


def _may_lag(terms: Terms, names: Mapping[str, object]) -> bool:
    """Whether the terms may hold lags or the like. Any function of the caller's might."""
    for _, node in nodes(terms):
        method = getattr(node, "attr", "")
        called = getattr(node.func, "id", "") if isinstance(node, ast.Call) else ""
        if method in LAGS or method.startswith("cum") or called in names:
            return True
    return False


@portable("import")
class Import:
    """A module or function that a formula uses. It is imported only when the formula is evaluated."""

    def __init__(self, module: str, name: str) -> None:
        self._module, self._name = module, name

    def _state(self) -> State:
        return {"module": self._module, "name": self._name}

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self._target()(*args, **kwargs)

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("_"):
            raise AttributeError(attribute)
        return getattr(self._target(), attribute)

    def _target(self) -> Any:
        try:
            target = importlib.import_module(self._module)
            for part in filter(None, self._name.split(".")):
                target = getattr(target, part)
        except (ImportError, AttributeError) as error:
            raise ImportError(
                f"{self._module}.{self._name}, which the saved formula uses, cannot be imported"
            ) from error
        return target
