"""Random draws of the cycle, of the trend's shocks, and of a fitted model's series."""

from __future__ import annotations

from dataclasses import replace
from math import comb

import numpy as np

from .._arrays import Array
from ..core.autoregression import ar_coefficients, innovation_share
from ..core.system import EXACT_WEIGHT, SMALLEST_PENALTY, System
from ..estimation.fit import Fit
from .forecasts import Forecaster


def stationary_cycle(pacf: Array, noise: Array) -> Array:
    """From columns of standard normal noise, AR series with unit variance from their first value on."""
    from scipy.signal import lfilter

    # The first values come from the shorter autoregressions of a stationary start. The innovations are then
    # set so that the full recursion, run from rest, reproduces them.
    coef, start = ar_coefficients(pacf), np.zeros_like(noise[: len(pacf)])
    innovations = np.sqrt(innovation_share(pacf)) * noise
    for t in range(len(start)):
        shorter = ar_coefficients(pacf[:t]) @ start[:t][::-1]
        start[t] = shorter + np.sqrt(innovation_share(pacf[:t])) * noise[t]
        innovations[t] = start[t] - coef[:t] @ start[:t][::-1]
    return lfilter([1.0], np.append(1.0, -coef), innovations, axis=0)


def simulate_series(fit: Fit, design: Array, origin: int, count: int, rng: np.random.Generator) -> Array:
    """`count` columns of draws for the periods from `origin` to the end of `design`, given the data before.

    A draw from the model, less its own forecast, is a draw of the forecast's error (Durbin and Koopman 2002).
    At the origin 0 there are no data, and the draws start from the fitted unpenalised terms.
    """
    forecaster, stop = Forecaster.of(fit, design, origin), len(design)
    system, scale = forecaster.system, np.sqrt(forecaster.sigma2)
    weights = np.ones(system.nobs)
    if not fit.system.interpolates:
        weights[: fit.nobs] = fit.system.weights / fit.system.mean_weight
    cycles = stationary_cycle(system.pacf, rng.standard_normal((system.nobs, count)))
    trends = scale * _random_trends(system, fit.system.interpolates, count, rng)
    draws = trends + scale * cycles / np.sqrt(np.where(weights > 0, weights, 1.0))[:, None]
    if not origin:
        times, estimates = np.arange(stop), fit.smoother.estimates
        polynomial = np.polynomial.polynomial.polyval(times, fit.smoother.pieces()[1][0])
        fixed = polynomial + system.basis.breaks(times) @ estimates.break_coef + design @ fit.exog_coef
        return fixed[:, None] + draws[:stop]
    for draw, trend in zip(draws.T, trends.T):
        judged = replace(system, restrictions=_less_a_draw(system.restrictions, trend, scale, rng))
        draw[:stop] += forecaster.mean(replace(forecaster, system=judged).smoother(system.values - draw))
    return draws[origin:stop]


def _less_a_draw(restrictions: Array, trend: Array, scale: float, rng: np.random.Generator) -> Array:
    """Judgement is an observation of the trend, so the draw has its own."""
    periods, is_growth, weights = restrictions[:, 0].astype(int), restrictions[:, 1], restrictions[:, 3]
    is_soft = (weights > 0) & (weights < EXACT_WEIGHT)
    noise = is_soft * scale * rng.standard_normal(len(periods)) / np.sqrt(np.where(is_soft, weights, 1.0))
    shifted = restrictions.copy()
    shifted[:, 2] -= trend[periods] - is_growth * trend[periods - 1] + noise
    return shifted


def _random_trends(system: System, interpolates: bool, count: int, rng: np.random.Generator) -> Array:
    """The penalised part of the trend, in units of the cycle's standard deviation, in O(T)."""
    basis, nobs = system.basis, system.nobs
    if not interpolates and not system.penalty.all():
        raise ValueError(
            "A term with λ = 0 has an infinite variance, and cannot be drawn. Use a positive lamb."
        )
    penalty = np.maximum(system.penalty, SMALLEST_PENALTY * system.weight_unit)
    precision = basis.harmonic_precision(penalty) if len(basis.frequencies) else penalty
    shocks = rng.standard_normal((len(precision), count)) / np.sqrt(precision)[:, None]
    if len(basis.frequencies):
        return basis.harmonics(np.arange(nobs)) @ shocks
    # A truncated power is a polynomial from its first period on, so d + 1 differences leave d + 1 values.
    degree, first = basis.degree, basis.knots.astype(int) + 1
    differences = np.zeros((nobs + degree + 1, count))
    for lag in range(1 if basis.discrete else degree + 1):
        terms = (
            (-1) ** k * comb(degree + 1, k) * (first + lag - k - basis.knots) ** degree
            for k in range(lag + 1)
        )
        np.add.at(differences, first + lag, shocks * sum(terms, np.zeros(len(first)))[:, None])
    for _ in range(degree + 1):
        differences = differences.cumsum(axis=0)
    return differences[:nobs]
