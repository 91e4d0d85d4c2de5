"""Formulas by patsy, with every row kept in its place."""

from __future__ import annotations

import ast
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd
import patsy

from .._arrays import Array
from .._pickling import State, portable
from ..dates.frequency import place_rows
from ..inputs.frames import one_column, subset_rows, time_labels
from ..inputs.numbers import share_of_numbers, to_floats
from ..inputs.sample import LONGEST_CALENDAR, Timed
from ..inputs.tables import to_frame
from .deferred import Import
from .transforms import TRANSFORMS, KeepRows

# The methods of a Series whose result in one row depends on its neighbours.
ACROSS_ROWS = {"shift", "diff", "pct_change", "rolling", "expanding", "ewm", "ffill", "bfill", "interpolate"}


@portable("formula")
@dataclass(frozen=True, eq=False)
class Formula:
    """What it takes to build the regressors again for new data: the columns and other names they use.

    If the regressors look across rows, `columns` has a row for each period of the calendar, in order.
    """

    text: str
    columns: pd.DataFrame
    names: dict[str, Any]

    def _state(self) -> State:
        """Neither modules nor patsy's design can be pickled."""
        names = {
            name: Import(value.__name__, "") if isinstance(value, ModuleType) else value
            for name, value in self.names.items()
        }
        return {"text": self.text, "columns": self.columns, "names": names}

    @cached_property
    def _design(self) -> Any:
        return _regressors(_parse(self.text).rhs_termlist, self.columns, self.names).design_info

    @property
    def term_slices(self) -> dict[str, slice]:
        """The columns of the regressors that each term gives, under patsy's name for it, such as "C(q)"."""
        slices = self._design.term_name_slices
        return {name: slice(at.start - 1, at.stop - 1) for name, at in slices.items() if name != "Intercept"}

    def regressors(self, future: pd.DataFrame, n_past: int) -> pd.DataFrame:
        """For the rows that follow the first `n_past` periods of the calendar."""
        lacking = [name for name in self.columns if name not in future]
        if lacking:
            raise ValueError(f"exog lacks the column {lacking[0]!r}, which the formula {self.text!r} uses.")
        frame = future.assign(**{
            name: to_floats(future[name], f"exog (column {name!r})", future.index)
            for name, column in self.columns.items()
            if column.dtype.kind == "f"
        })  # fmt: skip
        if _looks_across_rows(_parse(self.text).rhs_termlist, self.names):
            frame = pd.concat([self.columns.iloc[:n_past], frame])
        keep = KeepRows()
        try:
            (matrix,) = patsy.build_design_matrices([self._design], frame, keep, "dataframe")
        except patsy.PatsyError as error:
            raise ValueError(
                f"The formula cannot be evaluated on exog: {error.message}. Correct exog, or pass the "
                "regressors themselves, as an array with the columns of model.exog_names."
            ) from error
        return keep.blank(matrix).drop(columns="Intercept").iloc[len(frame) - len(future) :]


def read_formula(
    text: str, data: Any, subset: Any, time: Any, weights: Any, freq: Any, scope: Mapping[str, Any]
) -> tuple[pd.Series | Timed, pd.DataFrame | None, Any, Formula]:
    """Evaluate a formula to endog and exog, and cut the weights to the same subset."""
    frame, terms = to_frame(data, "data"), _parse(text)
    rows = subset_rows(frame, subset)
    index, labels = frame.index[rows], time_labels(frame, rows, time)
    if not isinstance(weights, pd.Series) and np.shape(weights)[:1] == (len(frame),) and subset is not None:
        weights = np.asarray(weights)[rows]

    def side(terms: list[Any], is_endog: bool) -> tuple[pd.DataFrame, Formula]:
        columns, names = _gather(terms, frame, rows, scope, is_endog)
        own: Any = slice(None)
        if _looks_across_rows(terms, names) and len(rows) > 2:
            columns, names, own = _in_time_order(columns, names, labels, freq)
        try:
            matrix = (_evaluate if is_endog else _regressors)(terms, columns, names)
        except patsy.PatsyError as error:
            raise ValueError(
                f"The formula cannot be evaluated: {error}\nThe columns of data are {list(frame.columns)}."
            ) from error
        if len(matrix) != len(columns):
            raise ValueError(
                f"{text!r} changes the number of rows. Use transforms that keep them, such as x.diff()."
            )
        return matrix.iloc[own].set_axis(index), Formula(text, columns, names)

    endog = side(terms.lhs_termlist, is_endog=True)[0]
    if endog.shape[1] != 1:
        raise ValueError(
            f"The left side of {text!r} must be one numeric series, but it gives {list(endog.columns)[:4]}."
        )
    exog, formula = side(terms.rhs_termlist, is_endog=False)
    series, exog = endog.iloc[:, 0], exog.drop(columns="Intercept")
    return series if labels is None else Timed(series, labels), exog if exog.size else None, weights, formula


def _parse(text: str) -> Any:
    if not isinstance(text, str):
        raise TypeError(f'formula must be a string such as "y ~ x", not {type(text).__name__}.')
    try:
        terms = patsy.ModelDesc.from_formula(text)
        return terms if "~" in text else patsy.ModelDesc.from_formula(f"{text} ~ 1")
    except patsy.PatsyError as error:
        raise ValueError(f"The formula cannot be parsed: {error}") from error


def _nodes(terms: list[Any]) -> Iterator[tuple[str, ast.AST]]:
    """Each node of the terms' Python code, with the code it is part of."""
    for code in (factor.code for term in terms for factor in term.factors):
        try:
            yield from ((code, node) for node in ast.walk(ast.parse(code, mode="eval")))
        except SyntaxError as error:
            raise ValueError(
                f'The formula cannot be parsed at {code!r}. Write a name with spaces as Q("my name").'
            ) from error


def _gather(
    terms: list[Any], frame: pd.DataFrame, rows: Array, scope: Mapping[str, Any], is_endog: bool
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Copy these rows of the columns that some terms use, and the caller's names that they use."""
    is_category: dict[Any, bool] = {}
    for code, node in _nodes(terms):
        is_quoted = isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Q" and node.args
        name = getattr(node.args[0], "value", None) if is_quoted else getattr(node, "id", None)  # type: ignore[attr-defined]
        if name is not None:
            is_category[name] = is_category.get(name, False) or code.startswith("C(")
    columns, names = {}, {}
    for name, categorical in is_category.items():
        if name in ("C", "Q", "I") and name not in frame.columns:
            continue  # These are patsy's, whatever the caller means by them.
        value = one_column(frame, name) if name in frame.columns else scope.get(name)
        if isinstance(value, pd.Series) and value.index.equals(frame.index):
            columns[name] = _prepare(value.iloc[rows], name, is_endog, categorical).array
        elif name in scope:
            names[name] = _take(value, rows, len(frame))
    return pd.DataFrame(columns, index=frame.index[rows], copy=True), names


def _take(value: Any, rows: Array, n_rows: int) -> Any:
    """A copy of a caller's variable. One with the data's `n_rows` is cut to `rows`, where −1 is blank."""
    if not isinstance(value, np.ndarray | list | pd.Series | pd.DataFrame):
        return value
    if getattr(value, "ndim", 1) == 0 or len(value) != n_rows or np.array_equal(rows, range(n_rows)):
        return value.copy()
    if isinstance(value, np.ndarray | list):
        return pd.api.extensions.take(np.asarray(value), rows, allow_fill=True)
    return value.iloc[rows] if rows.min() >= 0 else value.reset_index(drop=True).reindex(rows)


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


def _looks_across_rows(terms: list[Any], names: Mapping[str, Any]) -> bool:
    """Whether the terms may hold lags or the like. Any function of the caller's might."""
    for _, node in _nodes(terms):
        method = getattr(node, "attr", "")
        called = getattr(node.func, "id", "") if isinstance(node, ast.Call) else ""
        if method in ACROSS_ROWS or method.startswith("cum") or called in names:
            return True
    return False


def _in_time_order(
    columns: pd.DataFrame, names: dict[str, Any], time: pd.Index | None, freq: Any
) -> tuple[pd.DataFrame, dict[str, Any], Any]:
    """Give each period of the calendar a row, so that a lag is one in time. Say where each row went, too."""
    placement = place_rows(columns.index if time is None else time, freq, is_time=time is not None)
    count = len(columns) + placement.absent
    if count > LONGEST_CALENDAR * len(columns):
        return columns, names, slice(None)  # The model refuses these dates.
    rows = np.full(count, -1)
    rows[placement.periods] = np.arange(len(columns))
    index = placement.calendar.labels(count) if placement.absent else columns.index[rows]

    def arranged(value: Any) -> Any:
        taken = _take(value, rows, len(columns))
        return taken.set_axis(index) if isinstance(taken, pd.DataFrame) and len(taken) == count else taken

    return arranged(columns), {name: arranged(value) for name, value in names.items()}, placement.periods


def _regressors(terms: list[Any], columns: pd.DataFrame, names: Mapping[str, Any]) -> pd.DataFrame:
    """The trend carries an intercept, so categories always lose a level."""
    return _evaluate([patsy.INTERCEPT, *(term for term in terms if term != patsy.INTERCEPT)], columns, names)


def _evaluate(terms: list[Any], columns: pd.DataFrame, names: Mapping[str, Any]) -> Any:
    keep, scope = KeepRows(), patsy.EvalEnvironment([dict(names), TRANSFORMS])
    return keep.blank(patsy.dmatrix(patsy.ModelDesc([], terms), columns, scope, keep, "dataframe"))
