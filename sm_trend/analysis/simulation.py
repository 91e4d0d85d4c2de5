"""`simulate`: draws from the HP model."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import integer, number
from .._pickling import portable
from .._typing import Array
from ..engine.autoregression import partial_autocorrelations, stationary_cycle

MOST_DRAWS = 100_000_000  # Periods times series: 800 MB for each array.

# What `numpy.random.default_rng` takes.
Seed: TypeAlias = (
    int
    | np.integer
    | Sequence[int]
    | Array
    | np.random.SeedSequence
    | np.random.BitGenerator
    | np.random.Generator
    | np.random.RandomState
)


@portable("simulation")
class Simulation(NamedTuple):
    """The result of `simulate`: the drawn series, and the trend that is part of it."""

    endog: Array
    trend: Array


def simulate(
    nobs: int,
    sigma2_u: float,
    sigma2_v: float,
    *,
    ar_params: ArrayLike = (),
    size: int | None = None,
    rng: Seed | None = None,
) -> Simulation:
    """Draw a trend with normal second differences, and add a stationary normal cycle.

    Parameters
    ----------
    nobs : int
        The length of a series. The trend's first two values are zero.
    sigma2_u, sigma2_v : float
        The marginal variance of the cycle, and the variance of the trend's second differences.
    ar_params : array_like
        The AR coefficients of the cycle.
    size : int, optional
        Draw so many series, one in each column.
    rng : int or numpy.random.Generator, optional
        The source of randomness.

    Returns
    -------
    endog, trend
        A named tuple of arrays.

    See Also
    --------
    TrendResults.simulate : Draws from a fitted model.

    Examples
    --------
    >>> import sm_trend as smt
    >>> smt.simulate(200, 1600, 1, ar_params=(1.2, -0.4), size=5, rng=0).endog.shape
    (200, 5)
    """
    nobs = integer(nobs, "nobs", 3)
    n_series = 1 if size is None else integer(size, "size", 1)
    if nobs * n_series > MOST_DRAWS:
        raise ValueError(
            f"That takes {nobs * n_series:,} draws; the limit is {MOST_DRAWS:,}. Lower nobs or size."
        )
    cycle_scale = np.sqrt(number(sigma2_u, "sigma2_u"))
    trend_scale = np.sqrt(number(sigma2_v, "sigma2_v"))
    pacf = partial_autocorrelations(np.array(ar_params, dtype=float).ravel())
    if pacf is None:
        raise ValueError(
            f"ar_params={ar_params!r} is not stationary. Use coefficients whose roots lie outside the unit "
            "circle."
        )
    cycle_shocks, trend_shocks = np.random.default_rng(rng).standard_normal((2, nobs, n_series))
    trend_shocks[:2] = 0.0
    trend = trend_scale * trend_shocks.cumsum(axis=0).cumsum(axis=0)
    endog = trend + cycle_scale * stationary_cycle(pacf, cycle_shocks)
    if size is None:
        return Simulation(endog[:, 0], trend[:, 0])
    return Simulation(endog, trend)
