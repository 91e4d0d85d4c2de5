"""Products of small matrices, each stored as one flat row. Compiled kernels use ``matrices.pxd``."""

from ..._typing import Array


def add_product(out: Array, times: float, a: Array, b: Array, rows: int, inner: int, columns: int) -> None:
    """Add a multiple of AB. In C, the zeros of A cost nothing."""
    product = a[: rows * inner].reshape(rows, inner) @ b[: inner * columns].reshape(inner, columns)
    out[: rows * columns] += times * product.ravel()


def add_sandwich(out: Array, a: Array, middle: Array, work: Array, size: int) -> None:
    """Add AMA′ to a symmetric matrix, which stays exactly symmetric."""
    a = a.reshape(size, size)
    product = a @ middle.reshape(size, size) @ a.T
    out += (product + product.T).ravel() / 2


def dot(a: Array, b: Array, count: int) -> float:
    return float(a[:count] @ b[:count])


def subtract_outers(out: Array, a: Array, b: Array, size: int) -> None:
    """Subtract ab′ + ba′."""
    out -= (a[:, None] * b[:size] + b[:size, None] * a).ravel()


def rows_from(matrix: Array, first: int, count: int) -> Array:
    """Consecutive rows as one."""
    return matrix[first : first + count].ravel()
