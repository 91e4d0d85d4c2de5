"""Regressions of a series on its own past."""

import numpy as np

from .._arguments import integer
from .._typing import Array
from ..engine.blocks import row_blocks, triangular_factor

LARGEST_DESIGN = 50_000_000  # Observations times lags: 400 MB.


def lag_count(p: int, most: int, nobs: int) -> int:
    """Check the argument `p` of a filter."""
    p, limit = integer(p, "p", 1), min(most, LARGEST_DESIGN // nobs)
    if p > limit:
        raise ValueError(
            f"p={p} is too many lags; the limit for {nobs:,} rows is {limit:,}. Use fewer, or resample x to "
            "a lower frequency."
        )
    return p


def lagged(values: Array, count: int) -> Array:
    """A view whose rows are (xₜ, xₜ₋₁, ...) with `count` entries, for each t that has them all."""
    if len(values) < count:
        return np.empty((0, count))
    return np.lib.stride_tricks.sliding_window_view(values, count)[:, ::-1]


def complete_rows(matrix: Array) -> Array:
    return matrix[~np.isnan(matrix).any(axis=1)]


def triangle(matrix: Array, rows: Array, centre: Array | float = 0.0) -> Array:
    """A few rows with the same cross products as ``matrix[rows] - centre``: the R of its QR factors."""
    blocks = [rows[each] for each in row_blocks(len(rows), matrix.shape[1])] or [rows]
    return triangular_factor(matrix[block] - centre for block in blocks)


def residual_variance(regressors: Array, target: Array, count: int | None = None) -> float:
    """Of least squares, which must leave a degree of freedom. A `triangle` stands for `count` rows."""
    residuals = target - regressors @ np.linalg.lstsq(regressors, target, rcond=None)[0]
    return float(residuals @ residuals / ((count or len(target)) - regressors.shape[1]))


def shrunk_coefficients(regressors: Array, target: Array, variance: float, spread: float) -> Array:
    """The posterior mean under the Minnesota prior, N(0, (spread/j)²) at lag j, at a known error variance."""
    precision = (np.arange(1, regressors.shape[1] + 1) / spread) ** 2
    gram = regressors.T @ regressors + variance * np.diag(precision)
    return np.linalg.lstsq(gram, regressors.T @ target, rcond=None)[0]
