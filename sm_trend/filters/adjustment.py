"""The adjusted one-sided HP filter (Wolf, Mokinski and Schüler)."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from scipy import optimize

from .._arrays import Array
from ..spectral.response import scaled_grid


@lru_cache
def one_sided_adjustment(lamb: float) -> tuple[float, float]:
    """The λ₁ and κ that bring κ times the one-sided cycle nearest the two-sided one in squared gain.

    If G is the two-sided cycle's gain, the settled one-sided cycle has the squared gain G/F, where F is the
    variance of the prediction errors. So κ²/F is a least-squares coefficient for each λ₁.
    """
    if not 1e-8 < lamb < 1e40:
        return lamb, 1.0
    grid = scaled_grid(2 * np.pi * lamb**0.25, 200)

    def gain(lamb: float) -> Array:
        return 1 / (1 + 1 / (16 * lamb * np.sin(grid.omega / 2) ** 4))

    def fit(log_lamb: float) -> tuple[float, float]:
        own, target = gain(np.exp(log_lamb)), gain(lamb) ** 2
        factor = (own * target) @ grid.width / (own**2 @ grid.width)
        return (target - factor * own) ** 2 @ grid.width, factor

    bounds = (np.log(lamb) - 10, np.log(lamb) + 2)
    best = optimize.minimize_scalar(
        lambda log_lamb: fit(log_lamb)[0], bounds=bounds, options={"xatol": 1e-9}
    ).x
    # F is the product of the two roots z outside the unit circle of λ₁(2 − z − 1/z)² = −1.
    shift = 0.5j * np.exp(-best / 2)
    root = 1 + shift + np.sqrt(shift * (2 + shift))
    variance = max(abs(root), 1 / abs(root)) ** 2
    return float(np.exp(best)), float(np.sqrt(fit(best)[1] * variance))
