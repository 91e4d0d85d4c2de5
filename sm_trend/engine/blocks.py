"""Dense algebra on tall matrices, a block of rows at a time. Ctrl-C cannot stop one long call of LAPACK."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from .._typing import Array

MOST_NUMBERS, MOST_WORK = 2**21, 2**29  # In a block.


def row_blocks(count: int, width: int) -> list[Array]:
    """The row numbers, in blocks that each take well under a second."""
    size = max(min(MOST_NUMBERS // width, MOST_WORK // width**2), width)
    return [np.arange(first, min(first + size, count)) for first in range(0, count, size)]


def triangular_factor(blocks: Iterable[Array]) -> Array:
    """The R of the QR factorisation of the blocks, stacked."""
    factor = None
    for block in blocks:
        factor = np.linalg.qr(block if factor is None else np.vstack([factor, block]), mode="r")
    return np.asarray(factor)
