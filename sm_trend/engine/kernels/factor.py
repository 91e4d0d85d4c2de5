# cython: language_level=3, annotation_typing=False, auto_pickle=False
# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True, cpow=True
"""The triangular factor (S5), and the Givens rotation without square roots (S6) that updates it."""

from __future__ import annotations

import numpy as np

from ..._typing import Array

try:
    import cython
except ImportError:
    from . import no_cython as cython  # type: ignore[no-redef]

if not cython.compiled:
    from .rows import clear, combine, row_of, transform


class Factor:
    """Weighted equations. A row has a right-hand side for each series, then a coefficient for each variable.

    Row v has the coefficient 1 for variable v, and none for the variables that are eliminated before it. The
    first `k_states` variables are eliminated last, from the highest number down. After the variables' rows
    come `n_spare` rows for the caller's own use.
    """

    def __init__(self, tolerance: Array, k_states: int, n_spare: int, n_series: int) -> None:
        self.tolerance, self.k_states, self.n_series = tolerance, k_states, n_series
        self.width = n_series + len(tolerance)
        self.rows = np.zeros((len(tolerance) + n_spare, self.width))
        self.weights = np.zeros(len(tolerance))
        self.record(np.zeros((0, 6)))

    def record(self, operations: Array) -> None:
        """From now on, note each change of the right-hand sides: two rows, and the matrix (S20)."""
        self.operations, self.n_operations = operations, 0

    def restart(self, v: int, precision: float) -> None:
        """Give variable `v` the prior mean 0. No precision is an exactly diffuse prior."""
        clear(row_of(self.rows, v), self.width)
        self.rows[v, self.n_series + v] = 1.0
        self.weights[v] = precision
        self._note(v, self.rows.shape[0] - 1, 0.0, 0.0, 0.0, 1.0)

    def mix(self, i: int, keep: float, other: int, add: float) -> None:
        """Replace row `i` by `keep` times itself plus `add` times another."""
        combine(row_of(self.rows, i), keep, row_of(self.rows, other), add, self.width)
        self._note(i, other, keep, add, 0.0, 1.0)

    def rotate(self, v: int, i: int, weight: float) -> float:
        """(S6): eliminate variable `v` from row `i`, which has `weight`. Return the weight that it keeps."""
        pivot, row, column = row_of(self.rows, v), row_of(self.rows, i), self.n_series + v
        x, known, tolerance = row[column], self.weights[v], self.tolerance[v]
        # Rounding error must not pass for information, as it would where the equation far outweighs all that
        # is known: of a diffuse variable, or beside a stand-in for an infinite weight.
        is_rounding = abs(x) <= tolerance and known <= 1e8 * tolerance * weight * abs(x)
        if x == 0.0 or weight == 0.0 or is_rounding:
            row[column] = 0.0
            return weight
        total = known + weight * x * x
        keep, add = known / total, weight * x / total
        transform(pivot, row, keep, add, -x, 1.0, column if v < self.k_states else self.width)
        pivot[column], row[column] = 1.0, 0.0
        self.weights[v] = total
        self._note(v, i, keep, add, -x, 1.0)
        return weight * keep

    def _note(self, i: int, j: int, a: float, b: float, c: float, d: float) -> None:
        if self.n_operations < self.operations.shape[0]:
            note = row_of(self.operations, self.n_operations)
            note[0], note[1], note[2], note[3], note[4], note[5] = i, j, a, b, c, d
            self.n_operations += 1
