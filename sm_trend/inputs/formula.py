"""Formulas by patsy, with every row kept in its place."""

from __future__ import annotations

import ast
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd
import patsy

from .dates import is_named_year, read_dates
from .deferred import Import
from .numbers import share_of_numbers, to_floats
from .sample import Timed
from .tables import to_frame


@dataclass(frozen=True, eq=False)
class Formula:
    """What it takes to build the regressors again for new data: the columns and other names they use."""

    text: str
    columns: pd.DataFrame
    names: dict[str, Any]

    def __reduce__(self) -> tuple[Any, ...]:
        """Neither modules nor patsy's design can be pickled."""
        names = {
            name: Import(value.__name__, "") if isinstance(value, ModuleType) else value
            for name, value in self.names.items()
        }
        return Formula, (self.text, self.columns, names)

    @cached_property
    def _design(self) -> Any:
        return _regressors(_parse(self.text).rhs_termlist, self.columns, self.names).design_info

    def regressors(self, data: Any) -> pd.DataFrame:
        frame = to_frame(data, "exog")
        lacking = [name for name in self.columns if name not in frame]
        if lacking:
            raise ValueError(f"exog lacks the column {lacking[0]!r}, which the formula {self.text!r} uses.")
        frame = frame.assign(**{
            name: to_floats(frame[name], f"exog (column {name!r})", frame.index)
            for name, column in self.columns.items()
            if column.dtype.kind == "f"
        })  # fmt: skip
        keep = _KeepRows()
        try:
            matrix = patsy.build_design_matrices(
                [self._design], frame, NA_action=keep, return_type="dataframe"
            )[0]
        except patsy.PatsyError as error:
            raise ValueError(
                f"The formula cannot be evaluated on exog: {error.message}. Correct exog, or pass the "
                "regressors themselves, as an array with the columns of model.exog_names."
            ) from error
        return keep.blank(matrix).drop(columns="Intercept")


def read_formula(
    text: str, data: Any, subset: Any, time: Any, weights: Any, scope: Mapping[str, Any]
) -> tuple[pd.Series | Timed, pd.DataFrame | None, Any, Formula]:
    """Evaluate a formula to endog and exog, and cut the weights to the same subset."""
    frame = to_frame(data, "data")
    rows = np.arange(len(frame)) if subset is None else _select(frame, subset)
    labels = _time_labels(frame, rows, time)
    if subset is not None and not isinstance(weights, pd.Series) and np.shape(weights)[:1] == (len(frame),):
        weights = np.asarray(weights)[rows]
    frame, terms = frame.iloc[rows], _parse(text)
    left, left_names = _gather(terms.lhs_termlist, frame, scope, numeric=True)
    right, right_names = _gather(terms.rhs_termlist, frame, scope, numeric=False)
    try:
        endog = _evaluate(terms.lhs_termlist, left, left_names)
        exog = _regressors(terms.rhs_termlist, right, right_names).drop(columns="Intercept")
    except patsy.PatsyError as error:
        raise ValueError(
            f"The formula cannot be evaluated: {error}\nThe columns of data are {list(frame.columns)}."
        ) from error
    if endog.shape[1] != 1:
        raise ValueError(
            f"The left side of {text!r} must be one numeric series, but it gives {list(endog.columns)[:4]}."
        )
    if len(endog) != len(frame) or len(exog) != len(frame):
        raise ValueError(
            f"{text!r} changes the number of rows. Use transforms that keep them, such as x.diff()."
        )
    series = endog.iloc[:, 0].set_axis(frame.index)
    regressors = exog.set_axis(frame.index) if exog.shape[1] else None
    return (
        series if labels is None else Timed(series, labels),
        regressors,
        weights,
        Formula(text, right, right_names),
    )


def year_column(frame: pd.DataFrame) -> Any:
    """The name of the column that holds the time when none is named and the index has no dates."""
    names = [name for name in frame.columns if is_named_year(pd.Index([], name=name))]
    return (
        names[0]
        if names and not isinstance(frame.index, pd.MultiIndex) and not read_dates(frame.index)
        else None
    )


def column_labels(frame: pd.DataFrame, name: Any, argument: str) -> pd.Index:
    """A column or an index level."""
    if name in frame.columns:
        return pd.Index(frame[name])
    if name in frame.index.names:
        return frame.index.get_level_values(name)
    raise ValueError(f"{argument}={name!r} is not a column of data. The columns are {list(frame.columns)}.")


def _select(frame: pd.DataFrame, subset: Any) -> Any:
    return pd.Series(np.arange(len(frame)), frame.index).loc[subset].to_numpy()


def _time_labels(frame: pd.DataFrame, rows: Any, time: Any) -> pd.Index | None:
    if time is None and (year := year_column(frame)) is not None and frame[year].iloc[rows].is_unique:
        time = year
    if time is not None:
        return column_labels(frame, time, "time")[rows]
    if len(rows) < len(frame) and isinstance(frame.index, pd.RangeIndex):
        return frame.index[rows]  # Without dates, the row numbers keep the holes that a subset leaves.
    return None


def _parse(text: str) -> Any:
    if not isinstance(text, str):
        raise TypeError(f'formula must be a string such as "y ~ x", not {type(text).__name__}.')
    try:
        terms = patsy.ModelDesc.from_formula(text)
        return terms if "~" in text else patsy.ModelDesc.from_formula(f"{text} ~ 1")
    except patsy.PatsyError as error:
        raise ValueError(f"The formula cannot be parsed: {error}") from error


def _gather(
    terms: list[Any], frame: pd.DataFrame, scope: Mapping[str, Any], numeric: bool
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Copy the columns and the caller's names that some terms use, turning numbers in text into floats."""
    used: dict[str, bool] = {}
    for factor in (factor for term in terms for factor in term.factors):
        try:
            tree = ast.parse(factor.code, mode="eval")
        except SyntaxError as error:
            raise ValueError(
                f'The formula cannot be parsed at {factor.code!r}. Write a name with spaces as Q("my name").'
            ) from error
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Q" and node.args:
                used[getattr(node.args[0], "value", "")] = factor.code.startswith("C(")
            elif isinstance(node, ast.Name):
                used[node.id] = factor.code.startswith("C(")
    columns = {}
    for name, categorical in used.items():
        if name in frame.columns:
            columns[name] = _prepare(frame[name], name, numeric, categorical).array
    # C and Q are patsy's, whatever the caller means by them.
    names = {name: scope[name] for name in used if name in scope and name not in (*columns, "C", "Q", "I")}
    names = {
        name: value.copy() if isinstance(value, np.ndarray | pd.Series | list) else value
        for name, value in names.items()
    }
    return pd.DataFrame(columns, index=frame.index, copy=True), names


def _prepare(column: pd.Series, name: str, numeric: bool, categorical: bool) -> pd.Series:
    kind, is_category = column.dtype.kind, isinstance(column.dtype, pd.CategoricalDtype)
    if kind in "mM" or isinstance(column.dtype, pd.PeriodDtype) or (is_category and not numeric):
        return column
    if isinstance(column.dtype, np.dtype) and kind in "biuc":
        return column
    if kind in "iuf" or numeric or (not categorical and share_of_numbers(column) > 0.5):
        return pd.Series(to_floats(column, f"The column {name!r}", column.index), column.index)
    return column.astype(object).where(column.notna(), None)


def _regressors(terms: list[Any], columns: pd.DataFrame, names: Mapping[str, Any]) -> pd.DataFrame:
    """The trend carries an intercept, so categories always lose a level."""
    return _evaluate([patsy.INTERCEPT, *(term for term in terms if term != patsy.INTERCEPT)], columns, names)


def _evaluate(terms: list[Any], columns: pd.DataFrame, names: Mapping[str, Any]) -> Any:
    keep, scope = _KeepRows(), patsy.EvalEnvironment([dict(names), _TRANSFORMS])
    return keep.blank(patsy.dmatrix(patsy.ModelDesc([], terms), columns, scope, keep, "dataframe"))


class _KeepRows(patsy.NAAction):
    """Patsy's own choices are to drop a row with a missing category, or to make NaN a level."""

    no_category: Any = False

    def is_categorical_NA(self, value: Any) -> bool:
        return pd.isna(value) is True

    def handle_NA(self, values: list[Any], is_missing: list[Any], origins: list[Any]) -> list[Any]:
        """Categories arrive as integer codes, with −1 for a missing one; numbers carry their own NaN."""
        coded = [isinstance(each, np.ndarray) and each.dtype.kind == "i" for each in values]
        self.no_category = np.any(list(compress(is_missing, coded)), axis=0)
        return [np.maximum(each, 0) if is_coded else each for each, is_coded in zip(values, coded)]

    def blank(self, matrix: pd.DataFrame) -> pd.DataFrame:
        if np.any(self.no_category):
            matrix.loc[self.no_category] = np.nan
        return matrix


class _Standardize:
    """Patsy's stateful transform, with moments that skip NaN."""

    def memorize_chunk(self, x: Any, center: bool = True, rescale: bool = True, ddof: int = 0) -> None:
        self.mean = np.nanmean(x, axis=0) if center else 0.0
        self.scale = np.nanstd(x, axis=0, ddof=ddof) if rescale else 1.0

    def memorize_finish(self) -> None:
        """The data come in one chunk."""

    def transform(self, x: Any, *args: Any, **kwargs: Any) -> Any:
        return (x - self.mean) / self.scale


class _Center(_Standardize):
    def memorize_chunk(self, x: Any) -> None:  # type: ignore[override]
        super().memorize_chunk(x, rescale=False)


_TRANSFORMS = {
    "np": np,
    "center": patsy.stateful_transform(_Center),
    "standardize": patsy.stateful_transform(_Standardize),
    "scale": patsy.stateful_transform(_Standardize),
}
