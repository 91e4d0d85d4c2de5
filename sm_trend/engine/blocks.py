"""Dense algebra on tall matrices, a block of rows at a time. Ctrl-C cannot stop one long call of LAPACK."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from .._typing import Array

# The entries of a block, which take 16 MB.
MOST_NUMBERS = 2**21
# The multiplications in the factorisation of a block, which take well under a second.
MOST_WORK = 2**29


def row_blocks(count: int, width: int) -> list[Array]:
    """Return the row numbers of a matrix of shape (count, width), in blocks that are each quick to treat."""
    size = min(MOST_NUMBERS // width, MOST_WORK // width**2)
    size = max(size, width)  # With fewer rows, most of the work would go to the factor so far.
    return [np.arange(first, min(first + size, count)) for first in range(0, count, size)]


def triangular_factor(blocks: Iterable[Array]) -> Array:
    """Return the R of the QR factorisation of the matrix that has these blocks of rows."""
    factor = None
    for block in blocks:
        rows = block if factor is None else np.vstack([factor, block])
        factor = np.linalg.qr(rows, mode="r")
    return np.asarray(factor)
