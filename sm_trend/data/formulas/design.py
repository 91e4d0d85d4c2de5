"""Terms to matrices by patsy, with every row kept in its place. The parts that mishandle NaN are replaced.

A statistic in a formula, such as ``x.max()``, keeps the value that it had in the fit.
"""

from __future__ import annotations

import ast
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
import patsy

from ..._arguments import is_integer

MOST_CATEGORY_COLUMNS = 1000
Terms = list[patsy.Term]


class KeepRows(patsy.NAAction):
    """Patsy's own choices are to drop a row with a missing category, or to make NaN a level."""

    no_category: Any = False

    def is_categorical_NA(self, value: Any) -> bool:
        return pd.isna(value) is True

    def handle_NA(self, values: list[Any], is_missing: list[Any], origins: list[Any]) -> list[Any]:
        """Categories arrive as a vector of codes, with −1 for a missing one; numbers arrive as a matrix."""
        coded = [isinstance(each, np.ndarray) and each.ndim == 1 for each in values]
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


TRANSFORMS = {
    "np": np,
    "center": patsy.stateful_transform(_Center),
    "standardize": patsy.stateful_transform(_Standardize),
    "scale": patsy.stateful_transform(_Standardize),
}


def parse(text: str) -> patsy.ModelDesc:
    if not isinstance(text, str):
        raise TypeError(f'formula must be a string such as "y ~ x", not {type(text).__name__}.')
    try:
        terms = patsy.ModelDesc.from_formula(text)
        return terms if "~" in text else patsy.ModelDesc.from_formula(f"{text} ~ 1")
    except patsy.PatsyError as error:
        raise ValueError(f"The formula cannot be parsed: {error}") from error


def nodes(terms: Terms) -> Iterator[tuple[str, ast.AST]]:
    """Each node of the terms' Python code, with the code it is part of."""
    for code in (factor.code for term in terms for factor in term.factors):
        try:
            yield from ((code, node) for node in ast.walk(ast.parse(code, mode="eval")))
        except SyntaxError as error:
            raise ValueError(
                f'The formula cannot be parsed at {code!r}. Write a name with spaces as Q("my name").'
            ) from error


def right_side(text: str) -> Terms:
    """The trend carries an intercept, so categories always lose a level."""
    return [patsy.INTERCEPT, *(term for term in parse(text).rhs_termlist if term != patsy.INTERCEPT)]


def scope_of(names: Mapping[str, object]) -> patsy.EvalEnvironment:
    return patsy.EvalEnvironment([dict(names), TRANSFORMS])


def evaluate(terms: Terms, columns: pd.DataFrame, names: Mapping[str, object]) -> pd.DataFrame:
    keep, scope = KeepRows(), scope_of(names)
    _limit_categories(terms, columns, scope)
    return keep.blank(patsy.dmatrix(patsy.ModelDesc([], terms), columns, scope, keep, "dataframe"))


def evaluate_values(terms: Terms, columns: pd.DataFrame, names: Mapping[str, object]) -> pd.DataFrame:
    """`evaluate` without patsy's design. Columns that enter as they are then need no patsy, which is slow."""
    floats = {name: column.to_numpy() for name, column in columns.items() if column.dtype == float}
    floats["Intercept"] = np.ones(len(columns))
    if not terms or "Intercept" in columns or not all(term.name() in floats for term in terms):
        return evaluate(terms, columns, names)
    return pd.DataFrame({term.name(): floats[term.name()] for term in terms}, columns.index)


def value_of(factor: patsy.EvalFactor, columns: pd.DataFrame, scope: patsy.EvalEnvironment) -> Any:
    state: dict[str, object] = {}
    for each in range(factor.memorize_passes_needed(state, scope)):
        factor.memorize_chunk(state, each, columns)
        factor.memorize_finish(state, each)
    return factor.eval(state, columns)


def _limit_categories(terms: Terms, columns: pd.DataFrame, scope: patsy.EvalEnvironment) -> None:
    """Count before patsy builds anything, since its table of contrasts is square in the levels."""
    factors = {factor for term in terms for factor in term.factors}
    levels = {factor: _levels(factor, columns, scope) for factor in factors}
    widths = {
        term.name(): math.prod(max(levels[factor] - 1, 1) for factor in term.factors)
        for term in terms
        if any(levels[factor] for factor in term.factors)
    }
    if sum(widths.values()) > MOST_CATEGORY_COLUMNS:
        raise ValueError(
            f"The categories of the formula need at least {sum(widths.values()):,} columns, most of them for "
            f"{max(widths, key=widths.__getitem__)}; the limit is {MOST_CATEGORY_COLUMNS:,}. Group the "
            "values, or enter a continuous column as a number, without C()."
        )


def _levels(factor: patsy.EvalFactor, columns: pd.DataFrame, scope: patsy.EvalEnvironment) -> int:
    """The number of a factor's categories, or 0 if it is numeric."""
    value = value_of(factor, columns, scope)
    is_marked = hasattr(value, "contrast") and hasattr(value, "levels")  # By C().
    if is_marked and value.levels is not None:
        return len(value.levels)
    values = value.data if is_marked else value
    if isinstance(getattr(values, "dtype", None), pd.CategoricalDtype):
        return len(values.dtype.categories)
    values = np.ravel(values)
    return pd.Series(values).nunique() if is_marked or values.dtype.kind not in "iufc" else 0


class _HeldFactor(patsy.EvalFactor):
    """Other code under the name that the caller wrote."""

    def __init__(self, code: str, name: str) -> None:
        super().__init__(code)
        self._name = name

    def name(self) -> str:
        return self._name


def hold_statistics(
    terms: Terms, columns: pd.DataFrame, names: Mapping[str, object]
) -> tuple[Terms, dict[str, object]]:
    """The terms with a name in place of each call that gives one number, and `names` with those numbers.

    The number of rows is not held, since ``np.arange(len(x))`` must grow with them.
    """
    held, scope = dict(names), scope_of(names)

    class Holder(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> ast.AST:
            if isinstance(node, ast.Call | ast.Subscript):
                with suppress(patsy.PatsyError):
                    value = value_of(patsy.EvalFactor(ast.unparse(node)), columns, scope)
                    if pd.api.types.is_scalar(value) and not (is_integer(value) and value == len(columns)):
                        held[name := f"_held{len(held)}"] = value
                        return ast.Name(name)
            return self.generic_visit(node)

    def holding(factor: patsy.EvalFactor) -> patsy.EvalFactor:
        return _HeldFactor(ast.unparse(Holder().visit(ast.parse(factor.code, mode="eval"))), factor.name())

    factors = {factor: holding(factor) for term in terms for factor in term.factors}
    return [patsy.Term([factors[factor] for factor in term.factors]) for term in terms], held
