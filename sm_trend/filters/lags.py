"""Regressions of a series on its own past."""

import numpy as np

from .._arguments import integer
from .._typing import Array
from ..engine.blocks import row_blocks, triangular_factor

LARGEST_DESIGN = 50_000_000  # Observations times lags: 400 MB.


def lag_count(p: int, most: int, nobs: int) -> int:
    """Return a filter's argument `p`, once it is known to be at most `most` and to suit `nobs` rows."""
    p = integer(p, "p", 1)
    limit = min(most, LARGEST_DESIGN // nobs)
    if p > limit:
        raise ValueError(
            f"p={p} is too many lags; the limit for {nobs:,} rows is {limit:,}. Use fewer, or resample x to "
            "a lower frequency."
        )
    return p


def lagged(values: Array, count: int) -> Array:
    """Return a view whose rows are (xₜ, xₜ₋₁, ...) with `count` entries, for each t that has them all."""
    if len(values) < count:
        return np.empty((0, count))
    return np.lib.stride_tricks.sliding_window_view(values, count)[:, ::-1]


def complete_rows(matrix: Array) -> Array:
    """Return the rows of `matrix` that have no NaN."""
    return matrix[~np.isnan(matrix).any(axis=1)]


def triangle(matrix: Array, rows: Array, centre: Array | float = 0.0) -> Array:
    """Return a few rows with the same cross products as ``matrix[rows] - centre``: the R of its QR factors.

    A regression on them gives the same coefficients and sum of squares as one on all the rows.
    """
    blocks = [rows[each] for each in row_blocks(len(rows), matrix.shape[1])] or [rows]
    return triangular_factor(matrix[block] - centre for block in blocks)


def residual_variance(regressors: Array, target: Array, count: int | None = None) -> float:
    """Return the error variance of least squares, which must leave a degree of freedom.

    If the arguments are columns of a `triangle`, `count` is the number of rows that it stands for.
    """
    coefficients = np.linalg.lstsq(regressors, target, rcond=None)[0]
    residuals = target - regressors @ coefficients
    degrees_of_freedom = (count or len(target)) - regressors.shape[1]
    return float(residuals @ residuals / degrees_of_freedom)


def shrunk_coefficients(regressors: Array, target: Array, variance: float, spread: float) -> Array:
    """Return the posterior mean under the Minnesota prior, N(0, (spread/j)²) at lag j.

    The errors have the known `variance`. A `target` with several columns gives a column for each.
    """
    lags = np.arange(1, regressors.shape[1] + 1)
    precision = (lags / spread) ** 2
    gram = regressors.T @ regressors + variance * np.diag(precision)
    return np.linalg.lstsq(gram, regressors.T @ target, rcond=None)[0]
