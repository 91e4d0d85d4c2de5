"""Products of small matrices, each stored as one flat row. Compiled kernels use ``matrices.pxd``."""

from ..._arrays import Array


def add_product(out: Array, times: float, a: Array, b: Array, rows: int, inner: int, columns: int) -> None:
    """Add a multiple of AB. In C, the zeros of A cost nothing."""
    out[: rows * columns] += times * (a.reshape(rows, inner) @ b.reshape(inner, columns)).ravel()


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
