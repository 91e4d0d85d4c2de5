"""From a formula's terms to a matrix by patsy, with every row kept in its place.

The parts of patsy that mishandle NaN are replaced. A statistic in a formula, such as ``x.max()``, can be held
at the value that it had in the fit. Throughout, `columns` are the data that the terms use, and `names` are
the caller's other variables.
"""

from __future__ import annotations

import ast
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import compress
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import patsy

from ..._arguments import is_integer
from ..._typing import Array

Terms: TypeAlias = list[patsy.Term]
_Numbers: TypeAlias = Array | pd.Series | pd.DataFrame

INTERCEPT = "Intercept"  # patsy's name for its column of ones.
_MOST_CATEGORY_COLUMNS = 1000  # More come of a continuous column that was taken for categories.


# Replacements for parts of patsy


class KeepRows(patsy.NAAction):
    """Keeps a row whose category is missing, where patsy would drop it or make NaN a level.

    patsy builds such a row as if it had the first level, and `blank` then sets it to NaN.
    """

    lacks_category: Array | np.bool_ | bool = False  # A mask of the rows, once patsy has seen them.

    def is_categorical_NA(self, value: object) -> bool:
        return pd.isna(value) is True

    def handle_NA(
        self, values: list[_Numbers], is_missing: list[Array], origins: list[patsy.Origin]
    ) -> list[_Numbers]:
        """Note the rows that lack a category, and return the factors' values with the first level there."""
        # Categories arrive as a vector of codes, with −1 for a missing one; numbers arrive as a matrix.
        coded = [isinstance(each, np.ndarray) and each.ndim == 1 for each in values]
        self.lacks_category = np.any(list(compress(is_missing, coded)), axis=0)
        return [np.maximum(each, 0) if is_coded else each for each, is_coded in zip(values, coded)]

    def blank(self, matrix: pd.DataFrame) -> pd.DataFrame:
        """Set the rows that lack a category to NaN, in place, and return the matrix."""
        if np.any(self.lacks_category):
            matrix.loc[self.lacks_category] = np.nan
        return matrix


class _Standardize:
    """patsy's stateful transform `standardize`, with moments that skip NaN."""

    def memorize_chunk(self, x: _Numbers, center: bool = True, rescale: bool = True, ddof: int = 0) -> None:
        self.mean = np.nanmean(x, axis=0) if center else 0.0
        self.scale = np.nanstd(x, axis=0, ddof=ddof) if rescale else 1.0

    def memorize_finish(self) -> None:
        """Do nothing, since the data come in one chunk."""

    def transform(self, x: _Numbers, *args: object, **kwargs: object) -> _Numbers:
        return (x - self.mean) / self.scale


class _Center(_Standardize):
    """patsy's stateful transform `center`, with a mean that skips NaN."""

    def memorize_chunk(self, x: _Numbers) -> None:  # type: ignore[override]
        super().memorize_chunk(x, rescale=False)


# What every formula may use, unless the caller has a variable of the same name.
_BUILTINS = {
    "np": np,
    "center": patsy.stateful_transform(_Center),
    "standardize": patsy.stateful_transform(_Standardize),
    "scale": patsy.stateful_transform(_Standardize),
}


# From text to terms


def parse(text: str) -> patsy.ModelDesc:
    """Return the terms of both sides of a formula. One without "~" is a left side alone."""
    if not isinstance(text, str):
        raise TypeError(f'formula must be a string such as "y ~ x", not {type(text).__name__}.')
    try:
        sides = patsy.ModelDesc.from_formula(text)  # First as it is, so that an error quotes the caller.
        return sides if "~" in text else patsy.ModelDesc.from_formula(f"{text} ~ 1")
    except patsy.PatsyError as error:
        raise ValueError(f"The formula cannot be parsed: {error}") from error


def right_side(text: str) -> Terms:
    """Return the right side's terms after an intercept. The trend carries one, so categories lose a level."""
    return [patsy.INTERCEPT, *(term for term in parse(text).rhs_termlist if term != patsy.INTERCEPT)]


def nodes(terms: Terms) -> Iterator[tuple[str, ast.AST]]:
    """Yield the Python code of each factor in the terms, once with each node of its syntax tree."""
    for code in (factor.code for term in terms for factor in term.factors):
        try:
            tree = ast.parse(code, mode="eval")
        except SyntaxError as error:
            raise ValueError(
                f'The formula cannot be parsed at {code!r}. Write a name with spaces as Q("my name").'
            ) from error
        for node in ast.walk(tree):
            yield code, node


# From terms to a matrix


def evaluate(terms: Terms, columns: pd.DataFrame, names: Mapping[str, object]) -> pd.DataFrame:
    """Return the matrix of the terms, with a row for each of `columns` and with patsy's `design_info`."""
    scope = _scope_of(names)
    _limit_categories(terms, columns, scope)
    keep = KeepRows()
    matrix = patsy.dmatrix(
        patsy.ModelDesc([], terms), columns, scope, NA_action=keep, return_type="dataframe"
    )
    return keep.blank(matrix)


def evaluate_values(terms: Terms, columns: pd.DataFrame, names: Mapping[str, object]) -> pd.DataFrame:
    """Return the matrix of `evaluate`, perhaps without its design. Plain columns then skip the slow patsy."""
    floats = {name: column.to_numpy() for name, column in columns.items() if column.dtype == float}
    floats[INTERCEPT] = np.ones(len(columns))
    if not terms or INTERCEPT in columns or not all(term.name() in floats for term in terms):
        return evaluate(terms, columns, names)
    return pd.DataFrame({term.name(): floats[term.name()] for term in terms}, index=columns.index)


def _scope_of(names: Mapping[str, object]) -> patsy.EvalEnvironment:
    return patsy.EvalEnvironment([dict(names), _BUILTINS])


def _value_of(factor: patsy.EvalFactor, columns: pd.DataFrame, scope: patsy.EvalEnvironment) -> Any:
    """Return whatever a factor's code gives, once its stateful transforms have learnt from the columns."""
    state: dict[str, object] = {}
    for which_pass in range(factor.memorize_passes_needed(state, scope)):
        factor.memorize_chunk(state, which_pass, columns)
        factor.memorize_finish(state, which_pass)
    return factor.eval(state, columns)


def _limit_categories(terms: Terms, columns: pd.DataFrame, scope: patsy.EvalEnvironment) -> None:
    """Refuse too many categories before patsy builds its table of contrasts, which is square in them."""
    factors = {factor for term in terms for factor in term.factors}
    levels = {factor: _count_levels(factor, columns, scope) for factor in factors}
    widths = {
        term.name(): math.prod(max(levels[factor] - 1, 1) for factor in term.factors)
        for term in terms
        if any(levels[factor] for factor in term.factors)
    }
    total = sum(widths.values())
    if total > _MOST_CATEGORY_COLUMNS:
        widest = max(widths, key=widths.__getitem__)
        raise ValueError(
            f"The categories of the formula need at least {total:,} columns, most of them for {widest}; the "
            f"limit is {_MOST_CATEGORY_COLUMNS:,}. Group the values, or enter a continuous column as a "
            "number, without C()."
        )


def _count_levels(factor: patsy.EvalFactor, columns: pd.DataFrame, scope: patsy.EvalEnvironment) -> int:
    """Return the number of a factor's categories, or 0 if it is numeric."""
    value = _value_of(factor, columns, scope)
    is_marked = hasattr(value, "contrast") and hasattr(value, "levels")  # By C().
    if is_marked and value.levels is not None:
        return len(value.levels)
    values = value.data if is_marked else value
    if isinstance(getattr(values, "dtype", None), pd.CategoricalDtype):
        return len(values.dtype.categories)
    values = np.ravel(values)
    return pd.Series(values).nunique() if is_marked or values.dtype.kind not in "iufc" else 0


# Statistics that keep their fitted value


def hold_statistics(
    terms: Terms, columns: pd.DataFrame, names: Mapping[str, object]
) -> tuple[Terms, dict[str, object]]:
    """Return the terms with a name in place of each call that gives one number, and `names` with those added.

    The number of rows is not held, since ``np.arange(len(x))`` must grow with them.
    """
    holder = _StatisticHolder(columns, names)
    held = {factor: holder.rewrite(factor) for term in terms for factor in term.factors}
    return [patsy.Term([held[factor] for factor in term.factors]) for term in terms], holder.names


class _StatisticHolder(ast.NodeTransformer):
    """Replaces the statistics in a factor's code by new names, and adds their values to `names`."""

    def __init__(self, columns: pd.DataFrame, names: Mapping[str, object]) -> None:
        self.names = dict(names)
        self._columns = columns
        self._scope = _scope_of(names)

    def rewrite(self, factor: patsy.EvalFactor) -> patsy.EvalFactor:
        tree = self.visit(ast.parse(factor.code, mode="eval"))
        return _HeldFactor(ast.unparse(tree), factor.name())

    def visit(self, node: ast.AST) -> ast.AST:
        if isinstance(node, ast.Call | ast.Subscript):
            with suppress(patsy.PatsyError):
                value = _value_of(patsy.EvalFactor(ast.unparse(node)), self._columns, self._scope)
                is_row_count = is_integer(value) and value == len(self._columns)
                if pd.api.types.is_scalar(value) and not is_row_count:
                    name = f"_held{len(self.names)}"
                    self.names[name] = value
                    return ast.Name(name)
        return self.generic_visit(node)


class _HeldFactor(patsy.EvalFactor):
    """A factor whose code was rewritten, but which keeps the name that the caller wrote."""

    def __init__(self, code: str, name: str) -> None:
        super().__init__(code)
        self._name = name

    def name(self) -> str:
        return self._name
