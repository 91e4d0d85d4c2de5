"""Draws from the HP model."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._arguments import integer, number
from .._pickling import portable
from .._typing import Array
from ..engine.autoregression import partial_autocorrelations, stationary_cycle

MOST_DRAWS = 100_000_000


@portable("simulation")
class Simulation(NamedTuple):
    endog: Array
    trend: Array


def simulate(
    nobs: int,
    sigma2_u: float,
    sigma2_v: float,
    *,
    ar_params: Any = (),
    size: int | None = None,
    rng: Any = None,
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
    shape = (integer(nobs, "nobs", 3), 1 if size is None else integer(size, "size", 1))
    if shape[0] * shape[1] > MOST_DRAWS:
        raise ValueError(
            f"That takes {shape[0] * shape[1]:,} draws; the limit is {MOST_DRAWS:,}. Lower nobs or size."
        )
    scales = np.sqrt([number(sigma2_u, "sigma2_u"), number(sigma2_v, "sigma2_v")])
    coef = np.array(ar_params, dtype=float).ravel()
    pacf = partial_autocorrelations(coef)
    if pacf is None:
        raise ValueError(
            f"ar_params={ar_params!r} is not stationary. Use coefficients whose roots lie outside the unit "
            "circle."
        )
    noise, shocks = np.random.default_rng(rng).standard_normal((2, *shape))
    shocks[:2] = 0.0
    trend = scales[1] * shocks.cumsum(axis=0).cumsum(axis=0)
    endog = trend + scales[0] * stationary_cycle(pacf, noise)
    return Simulation(endog[:, 0], trend[:, 0]) if size is None else Simulation(endog, trend)
