"""The columns and the caller's variables that a formula uses.

`gather` copies them, and `in_time_order` sorts them, so that a lag in the formula is a lag in time. When the
formula is saved, an `Import` stands in for each module or function among them.
"""

from __future__ import annotations

import ast
import importlib
import inspect
from collections.abc import Hashable, Mapping
from contextlib import suppress
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray, take

from ..._pickling import State, portable
from ..._typing import Array, Frequency
from ..._warnings import collect_warnings
from ..dates.calendars import ranks
from ..dates.frequency import Placement
from ..dates.problems import DateError, warn_of_dates
from ..frames import one_column
from ..numbers import share_of_numbers, to_floats
from ..sample import FEWEST_VALUES
from ..spacing import place_on_calendar
from .design import Terms, nodes

# The methods of a Series that count rows, and so need one for each absent period.
_LAGS = {"shift", "diff", "pct_change", "rolling", "expanding", "ewm", "ffill", "bfill", "interpolate"}
_PATSY_NAMES = ("C", "Q", "I")  # These are patsy's, whatever the caller's variables of those names are.
_WITH_ROWS = np.ndarray | list | tuple | pd.Series | pd.DataFrame | pd.Index | ExtensionArray
_BLANK = -1  # In place of a row's position, as `take` has it.
_SHARE_OF_NUMBERS = 0.5  # Text with more numbers than this is a numeric column with faults, not categories.


class Variables(NamedTuple):
    """What one side of a formula uses: columns of the data, and the caller's other variables by name."""

    columns: pd.DataFrame
    names: dict[str, object]
    places: Array | slice = slice(None)  # Where in `columns` each of the caller's rows is.


@portable("import")
class Import:
    """A module or function that a saved formula uses. It is imported only when the formula is evaluated."""

    def __init__(self, module: str, name: str) -> None:
        self._module = module
        self._name = name  # Empty for the module itself.

    def _state(self) -> State:
        return {"module": self._module, "name": self._name}

    def __call__(self, *args: object, **kwargs: object) -> object:
        return self._target()(*args, **kwargs)

    def __getattr__(self, attribute: str) -> object:
        if attribute.startswith("_"):  # pickle and copy look for such names, and must not import anything.
            raise AttributeError(attribute)
        return getattr(self._target(), attribute)

    def _target(self) -> Any:
        """Import the module or function, and return it."""
        try:
            target = importlib.import_module(self._module)
            for part in filter(None, self._name.split(".")):
                target = getattr(target, part)
        except (ImportError, AttributeError) as error:
            raise ImportError(
                f"{self._module}.{self._name}, which the saved formula uses, cannot be imported"
            ) from error
        return target


# Gathering


def names_in(terms: Terms) -> dict[Hashable, bool]:
    """Return each name that the terms use, bare or quoted in Q(), with whether it is ever inside C()."""
    is_category: dict[Hashable, bool] = {}
    for code, node in nodes(terms):
        name = _name_at(node)
        if name is not None:
            is_category[name] = is_category.get(name, False) or code.startswith("C(")
    return is_category


def gather(
    terms: Terms, frame: pd.DataFrame, rows: Array, scope: Mapping[str, object], is_endog: bool
) -> Variables:
    """Return copies of what the terms use from the frame and from the caller's `scope`, cut to these rows.

    A Series of the caller's that has the frame's labels counts as one of its columns.
    """
    columns = {}
    names = {}
    for name, is_category in names_in(terms).items():
        value: object
        if name in frame.columns:
            value = one_column(frame, name)
        elif isinstance(name, str) and name in scope and name not in _PATSY_NAMES:
            value = scope[name]
        else:
            continue
        if isinstance(value, pd.Series) and _is_reordering(value.index, frame.index):
            value = value.reindex(frame.index)
        if isinstance(value, pd.Series) and value.index.equals(frame.index):
            columns[name] = _prepare(value.iloc[rows], name, is_endog, is_category).array
        else:
            names[str(name)] = _take(value, rows, len(frame))
    return Variables(pd.DataFrame(columns, index=frame.index[rows], copy=True), names)


def _name_at(node: ast.AST) -> Hashable:
    """Return the name of a variable, or the constant in a call of Q(). Any other node gives None."""
    if isinstance(node, ast.Name):
        return node.id
    if isinstance(node, ast.Call) and _function_called(node) == "Q" and node.args:
        return getattr(node.args[0], "value", None)
    return None


def _function_called(node: ast.AST) -> str | None:
    """Return the name f if the node is a call such as f(x), and otherwise None."""
    return node.func.id if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) else None


def _is_reordering(labels: pd.Index, index: pd.Index) -> bool:
    """Return whether `labels` are the distinct labels of `index` in another order."""
    if len(labels) != len(index) or labels.equals(index):
        return False
    return labels.is_unique and index.is_unique and bool(labels.isin(index).all())


def _prepare(column: pd.Series, name: Hashable, is_endog: bool, is_category: bool) -> pd.Series:
    """Return a column for patsy. Numbers become floats, even if stored as text; dates and categories stay."""
    dtype = column.dtype
    if dtype.kind in "mMc" or isinstance(dtype, pd.PeriodDtype):
        return column
    if isinstance(dtype, pd.CategoricalDtype) and not is_endog:
        return column
    if isinstance(dtype, np.dtype) and (dtype.kind == "b" or (dtype.kind in "iu" and is_category)):
        return column
    if dtype.kind in "iuf" or is_endog or (not is_category and share_of_numbers(column) > _SHARE_OF_NUMBERS):
        return pd.Series(to_floats(column, f"The column {name!r}", column.index), index=column.index)
    return column.astype(object).where(column.notna(), None)


def _take(value: Any, rows: Array, n_rows: int) -> Any:
    """Return a copy of any variable. One that has the data's `n_rows` is cut to `rows`, blanks included."""
    if type(value) is dict:
        return {key: _take(each, rows, n_rows) for key, each in value.items()}
    if not isinstance(value, _WITH_ROWS):
        return value
    if not _has_rows(value, n_rows) or np.array_equal(rows, range(n_rows)):
        return value if isinstance(value, tuple) else value.copy()
    has_blanks = rows.min() == _BLANK
    if isinstance(value, pd.Series | pd.DataFrame):
        return value.reset_index(drop=True).reindex(rows) if has_blanks else value.iloc[rows]
    values = np.asarray(value) if isinstance(value, list | tuple) else value
    return take(values, rows, allow_fill=True) if has_blanks else values.take(rows, axis=0)


def _has_rows(value: object, n_rows: int) -> bool:
    """Return whether a variable is a container with an entry for each of the data's rows."""
    return isinstance(value, _WITH_ROWS) and getattr(value, "ndim", 1) > 0 and len(value) == n_rows


# Sorting


def quiet_placement(index: pd.Index, time: pd.Index | None, freq: Frequency | None) -> Placement | None:
    """Return where the model will put the rows, or None if it will refuse them. It says what is wrong."""
    if len(index) < FEWEST_VALUES:
        return None
    labels = index if time is None else time
    may_be_empty = np.ones(len(index), bool)  # Endog is not known yet.
    with suppress(DateError), collect_warnings():
        return place_on_calendar(labels, freq, is_time=time is not None, empty=may_be_empty)
    return None


def in_time_order(terms: Terms, variables: Variables, placement: Placement | None) -> Variables:
    """Return the variables sorted by time. If there may be lags, each absent period gets a blank row."""
    if placement is None:
        return variables
    n_rows = len(variables.columns)
    has_blanks = bool(placement.absent) and _may_lag(terms, variables.names)
    places = placement.periods if has_blanks else ranks(placement.periods)
    rows = np.full(places.max() + 1, _BLANK)
    rows[places] = np.arange(len(places))
    if np.array_equal(rows, np.arange(len(places))) or not _check_sortable(terms, variables):
        return variables
    index = placement.calendar.labels(0, len(rows)) if has_blanks else None

    def arrange(value: object) -> object:
        taken = _take(value, rows, n_rows)
        if has_blanks and isinstance(taken, pd.DataFrame) and len(taken) == len(rows):
            return taken.set_axis(index)
        return taken

    columns = arrange(variables.columns)
    names = {name: arrange(value) for name, value in variables.names.items()}
    return Variables(columns, names, places)


def _may_lag(terms: Terms, names: Mapping[str, object]) -> bool:
    """Return whether the terms may hold lags or the like. Any function of the caller's might."""
    for _, node in nodes(terms):
        if isinstance(node, ast.Attribute) and (node.attr in _LAGS or node.attr.startswith("cum")):
            return True
        if _function_called(node) in names:
            return True
    return False


def _check_sortable(terms: Terms, variables: Variables) -> bool:
    """Return whether the variables can be sorted together, and warn of any rows that are out of reach."""
    functions = _functions(terms, variables.names)
    for name, value in variables.names.items():
        if name not in functions and _is_opaque(value):
            warn_of_dates(
                "The formula is evaluated on the rows as they are given, not in time order, because "
                f"{name!r} cannot be sorted with them. Make what it holds a column of data."
            )
            return False
    for name in functions:
        if held := _tables_held(variables.names[name], len(variables.columns)):
            warn_of_dates(
                f"{name!r} gets the rows in time order, but {held[0]!r}, which it uses, is not sorted "
                "with them. Make that a column of data and pass it as an argument, or sort data first."
            )
    return True


def _functions(terms: Terms, names: Mapping[str, object]) -> list[str]:
    """Return the names of the caller's functions, and of objects that only lend methods, as tools.lag(x)."""
    all_nodes = [node for _, node in nodes(terms)]
    called = [node.func for node in all_nodes if isinstance(node, ast.Call) and node.args]
    owners = {method.value for method in called if isinstance(method, ast.Attribute)}
    read_as_data = {node.id for node in all_nodes if isinstance(node, ast.Name) and node not in owners}

    def only_lends_methods(name: str, value: object) -> bool:
        return name not in read_as_data and _is_opaque(value) and not hasattr(value, "__len__")

    return [name for name, value in names.items() if callable(value) or only_lends_methods(name, value)]


def _tables_held(function: object, n_rows: int) -> list[str]:
    """Return the names of what a function reaches beside its arguments, if that has a value for each row."""
    held = getattr(function, "__dict__", {})
    with suppress(TypeError, ValueError):  # It is an object, or uses a variable that has no value yet.
        closure = inspect.getclosurevars(function)  # type: ignore[arg-type]
        held = {**closure.globals, **closure.nonlocals}
    return [name for name, value in held.items() if _has_rows(value, n_rows)]


def _is_opaque(value: object) -> bool:
    """Return whether a variable may hold rows that `_take` cannot reach."""
    is_plain = value is None or pd.api.types.is_scalar(value) or callable(value) or type(value) is dict
    is_patsys = type(value).__module__.partition(".")[0] == "patsy"
    return not (is_plain or is_patsys or isinstance(value, _WITH_ROWS | ModuleType | set | range))
