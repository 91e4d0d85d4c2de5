"""The small operations that the kernels are written in, as plain Python.

A kernel is a module of loops over time, with a ``.pxd`` file of C types beside it. Compiled, it inlines the C
loops of the same names from ``operations.pxd``. Not compiled, it calls the functions here.
"""

import sys
from contextlib import nullcontext
from typing import TypeAlias

import numpy as np

from .._typing import Array

# All that the kernels use of the ``cython`` module. Where that is not installed, this one stands in for it.
compiled = False
nogil = nullcontext()


# ------------------------------------------------------------------------------------------------------------
# Rows. Each operation takes the first `count` entries.
# ------------------------------------------------------------------------------------------------------------


def row_of(matrix: Array, i: int) -> Array:
    """Return a view of row `i` of a C-contiguous matrix; in C, a pointer."""
    return matrix[i]


def clear(row: Array, count: int) -> None:
    """Set the entries of `row` to zero."""
    row[:count] = 0.0


def copy(row: Array, source: Array, count: int) -> None:
    """Copy the entries of `source` to `row`."""
    row[:count] = source[:count]


def combine(row: Array, keep: float, other: Array, add: float, count: int) -> None:
    """Replace `row` by `keep` times itself plus `add` times `other`."""
    row[:count] = keep * row[:count] + add * other[:count]


def dot(row: Array, other: Array, count: int) -> float:
    """Return the inner product of two rows. In C, its terms are added in order."""
    return float(row[:count] @ other[:count])


def dot_in_pairs(row: Array, other: Array, count: int) -> float:
    """Return `dot`, which C finds from two sums that do not wait for each other.

    The two round differently, and that shows in the square root of a difference of nearly equal variances.
    """
    return dot(row, other, count)


def transform(first: Array, second: Array, a: float, b: float, c: float, d: float, count: int) -> None:
    """Multiply a pair of rows, in place, by the matrix [[a, b], [c, d]]."""
    new_first = a * first[:count] + b * second[:count]
    second[:count] = c * first[:count] + d * second[:count]
    first[:count] = new_first


def is_time_to_flush(step: int) -> bool:
    """Return whether a loop should now zero what has almost decayed to a denormal number.

    Arithmetic on those is 100 times slower. A check in one step out of 128 costs next to nothing.
    """
    return step % 128 == 0


def flush_denormals(matrix: Array, step: int) -> None:
    """Every so many steps, zero the entries of `matrix` that have almost decayed to denormal numbers.

    The interpreter is slower than arithmetic on those, so only the C form does anything.
    """


def check_signals(step: int, work: int) -> None:
    """Let Ctrl-C through, in a loop that takes about `work` operations a step. Python needs no help."""


# ------------------------------------------------------------------------------------------------------------
# Small matrices, each stored as one flat row.
# ------------------------------------------------------------------------------------------------------------


def add_product(out: Array, times: float, a: Array, b: Array, rows: int, inner: int, columns: int) -> None:
    """Add `times` AB to `out`, for A of shape (rows, inner) and B of shape (inner, columns).

    In C, the zeros of A cost nothing.
    """
    product = a[: rows * inner].reshape(rows, inner) @ b[: inner * columns].reshape(inner, columns)
    out[: rows * columns] += times * product.ravel()


def add_column(out: Array, column: int, times: float, source: Array, source_column: int) -> None:
    """Add `times` a column of the matrix `source` to a column of the matrix `out`."""
    out[:, column] += times * source[:, source_column]


def add_outer(out: Array, times: float, a: Array, b: Array, rows: int, columns: int) -> None:
    """Add `times` ab′ to `out`, for vectors of length `rows` and `columns`."""
    out[: rows * columns] += (times * a[:rows, None] * b[:columns]).ravel()


def add_sparse_product(
    out: Array, a: Array, entries: Array, is_transposed: bool, b: Array, size: int, columns: int
) -> None:
    """Add AB, or A′B, to `out`, for A of shape (size, size) and B of shape (size, columns).

    `entries` has the row and the column of each entry of A that may not be 0. C visits only those.
    """
    a = a.reshape(size, size).T.ravel() if is_transposed else a
    add_product(out, 1.0, a, b, size, size, columns)


def add_sandwich(
    out: Array, a: Array, entries: Array, is_transposed: bool, middle: Array, work: Array, size: int
) -> None:
    """Add AMA′, or A′MA, to the symmetric `out`, which stays exactly symmetric. `entries` are as above.

    The others are of shape (size, size), and so is `work`, which the C form overwrites.
    """
    a = a.reshape(size, size).T if is_transposed else a.reshape(size, size)
    product = a @ middle.reshape(size, size) @ a.T
    out += (product + product.T).ravel() / 2


def subtract_outers(out: Array, a: Array, b: Array, size: int) -> None:
    """Subtract ab′ + ba′ from `out`, for vectors of length `size`."""
    out -= (a[:, None] * b[:size] + b[:size, None] * a).ravel()


def from_entry(row: Array, first: int) -> Array:
    """Return a view of a row from this entry on."""
    return row[first:]


def rows_from(matrix: Array, first: int, count: int) -> Array:
    """Return `count` consecutive rows of `matrix` as one flat view."""
    return matrix[first : first + count].ravel()


# ------------------------------------------------------------------------------------------------------------
# Lanes: arithmetic on several parameter sets at once, each in a lane.
#
# A loop that never branches on a `Lanes` value reads like one on numbers. In Python the value is an array of
# every set in it. In C it is one of the processor's vectors, and the loop runs once for every `LANES` sets.
# ------------------------------------------------------------------------------------------------------------


Lanes: TypeAlias = Array
LANES = sys.maxsize  # An array has room for every set.


def lane_numbers(first: int, count: int) -> Array:
    """Return the numbers of the sets from `first` on, out of `count`. In C, spare lanes repeat the last."""
    return np.arange(first, count).squeeze()[()]  # A lone set is far quicker as a scalar.


def take(values: Array, places: Array, offset: int) -> Lanes:
    """Return, in each lane, the entry of `values` that is `offset` after the lane's place."""
    return values[places + offset]


def put(values: Array, places: Array, lanes: Lanes) -> None:
    """Write each lane to its place in `values`."""
    values[places] = lanes


def zero_like(lanes: Lanes) -> Lanes:
    """Return a zero in each lane."""
    return np.zeros_like(lanes)[()]


def log_of(lanes: Lanes) -> Lanes:
    """Return the logarithm of each lane."""
    return np.log(lanes)


def extreme(lanes: Lanes, largest: bool) -> float:
    """Return the largest of the lanes, or else the smallest."""
    return lanes.max() if largest else lanes.min()


def flushed(lanes: Lanes) -> Lanes:
    """Return the lanes, with zero for any that would soon have a denormal square. Only C needs that."""
    return lanes
