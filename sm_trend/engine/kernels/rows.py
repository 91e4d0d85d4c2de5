"""Operations on the first `count` entries of a row. Compiled kernels use the C loops in ``rows.pxd``."""

from ..._typing import Array


def row_of(matrix: Array, i: int) -> Array:
    """A view of row `i`; in C, a pointer."""
    return matrix[i]


def clear(row: Array, count: int) -> None:
    row[:count] = 0.0


def copy(row: Array, source: Array, count: int) -> None:
    row[:count] = source[:count]


def combine(row: Array, keep: float, other: Array, add: float, count: int) -> None:
    row[:count] = keep * row[:count] + add * other[:count]


def dot(row: Array, other: Array, count: int) -> float:
    return float(row[:count] @ other[:count])


def transform(first: Array, second: Array, a: float, b: float, c: float, d: float, count: int) -> None:
    """Multiply a pair of rows by the matrix [[a, b], [c, d]]."""
    x, y = first[:count], second[:count]
    first[:count], second[:count] = a * x + b * y, c * x + d * y


def flush_denormals(matrix: Array, step: int) -> None:
    """Every so many steps, zero what has almost decayed to a denormal number: those are 100 times slower.

    The interpreter is slower still, so it does nothing.
    """


def check_signals(step: int, work: int) -> None:
    """Let Ctrl-C through, in a loop that takes about `work` operations a step. Python needs no help."""
