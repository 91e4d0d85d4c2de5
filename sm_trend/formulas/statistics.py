"""A statistic in a formula, such as ``x.max()``, keeps the value that it had in the fit."""

from __future__ import annotations

import ast
from collections.abc import Mapping
from contextlib import suppress

import pandas as pd
import patsy

from .._arguments import is_integer
from .design import Terms, scope_of, value_of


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
