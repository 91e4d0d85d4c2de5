"""From a cut-off period to λ, and back.

These describe the filter and not the data, so they use a complete sample without regressors or breaks.

λ and the cut-off period in an endless sample with a white-noise cycle.

There the gain is ½ where the trend's spectral density equals the cycle's, which needs no search.
"""

from __future__ import annotations

from dataclasses import replace
from math import factorial

import numpy as np
from scipy import optimize
from scipy.interpolate import CubicSpline

from ..._progress import progress_bar
from ..._typing import Array
from ..system import Basis, System
from .response import Grid, Loss, ideal_gain, loss_grid, middle, middle_gain, middle_weights, transfer


def bare_filter(system: System, lamb: float) -> System:
    """The filter with a constant λ on a complete sample with unit weights."""
    basis = replace(system.basis, level_breaks=(), slope_breaks=())
    return System.complete(basis, system.nobs, lamb, system.pacf)


def shortened(bare: System, period: float) -> System:
    """A shorter sample with the same middle and ends, for a filter with about this cut-off period."""
    nobs = max(5 * (bare.basis.degree + 1) * period, 200)
    if nobs >= bare.nobs or len(bare.pacf) or not bare.basis.has_every_knot(bare.nobs):
        return bare
    return System.complete(bare.basis.resized(int(nobs)), int(nobs), bare.penalty[0])


def settled(bare: System) -> System:
    """`shortened`, at the cut-off that the filter has in an infinite sample."""
    degree = bare.basis.degree
    unit = 1 if bare.basis.discrete else factorial(degree)
    return shortened(bare, 2 * np.pi * (bare.penalty[0] / unit**2) ** (0.5 / (degree + 1)))


def half_gain_period(bare: System) -> float:
    """The longest period at which the mid-sample gain is ½, or NaN if it never falls that far."""
    bare = settled(bare)
    weights, period = middle_weights(bare), middle(bare.nobs)

    def excess(omega: float) -> float:
        return abs(transfer(weights, period, np.array([omega]))[0]) - 0.5

    low = 0.0
    for high in np.geomspace(1 / bare.nobs, np.pi, int(8 * np.log(np.pi * bare.nobs))):
        if abs(miss := excess(high)) < 1e-12:
            return 2 * np.pi / high
        if miss < 0:
            return 2 * np.pi / optimize.brentq(excess, low, high, xtol=1e-15)
        low = high
    return np.nan


def target_loss(bare: System, ideal: float | None, nobs: int = 0, grid: Grid | None = None) -> Loss:
    """The loss against the ideal low-pass with the cut-off `ideal`, or else against the mid-sample gain."""
    grid = grid or loss_grid(ideal or half_gain_period(bare))
    target = ideal_gain(grid.omega, ideal) if ideal else middle_gain(settled(bare), grid.omega)
    return Loss(nobs or bare.nobs, grid, target)


def half_gain_lamb(bare: System, period: float) -> float:
    """The λ whose mid-sample gain is ½ at `period`."""
    bare = shortened(bare, period)

    def excess(log_lamb: float) -> float:
        return middle_gain(bare.at(np.exp(log_lamb)), np.array([2 * np.pi / period]))[0] - 0.5

    low, high = bare.log_lamb_range()
    if excess(high) > 0:
        raise ValueError(
            f"cutoff={period:g} is too long for {bare.nobs} periods: even a polynomial keeps more than half "
            "of such a wave. Use a shorter cutoff, or lamb=np.inf."
        )
    # An unpenalised fit overshoots between its knots, so come from the smooth side.
    for log_lamb in np.arange(high - 4, low - 4, -4):
        if excess(log_lamb) > 0:
            return float(np.exp(optimize.brentq(excess, log_lamb, log_lamb + 4, xtol=1e-12)))
    raise ValueError(
        f"cutoff={period:g} is shorter than this basis can follow at any λ. Use a longer cutoff, more knots "
        "or a wider band."
    )


def ideal_lamb(bare: System, period: float) -> float:
    """The λ whose mid-sample gain is nearest the ideal low-pass: α₀ of Blöchl's spline paper."""
    bare, grid = shortened(bare, period), loss_grid(period)
    target = ideal_gain(grid.omega, period)

    def loss(log_lamb: float) -> float:
        return float((middle_gain(bare.at(np.exp(log_lamb)), grid.omega) - target) ** 2 @ grid.width)

    start = np.log(half_gain_lamb(bare, period))
    return float(
        np.exp(optimize.minimize_scalar(loss, bounds=(start - 6, start + 6), options={"xatol": 1e-7}).x)
    )


def ideal_lambs(system: System, period: float) -> Array:
    """For each period, the constant λ whose gain there is nearest the ideal low-pass.

    One sweep gives every period's loss, so all are read off a cubic spline through a common grid of log λ.
    """
    loss, (low, high) = target_loss(system, period), system.log_lamb_range()
    centre = np.log(half_gain_lamb(bare_filter(system, 1.0), period) * system.mean_weight)
    span = 6.0 * (system.basis.degree + 1)
    logs = np.arange(max(low, centre - span / 2), min(high, centre + span), 0.25)
    losses = np.empty((len(logs), system.nobs))
    with progress_bar("Ideal penalties", len(logs), "values") as bar:
        for row, log_lamb in enumerate(logs):
            losses[row] = loss(system.at(np.exp(log_lamb)))
            bar.update()
    best, lambs = losses.argmin(axis=0), np.empty(system.nobs)
    for row in np.unique(best):
        near, periods = slice(max(row - 3, 0), row + 4), best == row
        fine = np.linspace(logs[max(row - 1, 0)], logs[min(row + 1, len(logs) - 1)], 1001)
        lambs[periods] = np.exp(fine[CubicSpline(logs[near], losses[near, periods])(fine).argmin(axis=0)])
    lambs[best == 0] = 0.0
    lambs[loss(system.at(np.inf)) <= losses.min(axis=0)] = np.inf
    return lambs


def conventional_lamb(per_year: float) -> float:
    """Ravn and Uhlig's rule for the HP filter."""
    return 1600 * (per_year / 4) ** 4


def conventional_cutoff(per_year: float) -> float:
    """The period at which the HP filter has the gain ½ under that rule: about ten years."""
    return float(np.pi / np.arcsin(min(conventional_lamb(per_year) ** -0.25 / 2, 1.0)))


def asymptotic_lamb(system: System, period: float) -> float:
    """For unit weights. Exact with a knot at every period; else it holds for waves the basis follows."""
    basis, omega = system.basis, 2 * np.pi / period
    if len(basis.frequencies):
        frequency = np.clip(1 / period, *basis.frequencies[[0, -1]])
        return float(1 / (2 * frequency_step(basis) * frequency**basis.penalty_power))
    order = basis.degree + 1
    # The differences of that order are a moving average of the shocks.
    average = np.diff(np.maximum(np.arange(1.0 - order, order + 1), 0) ** basis.degree, order)
    if basis.discrete:
        average = np.ones(1)
    power = abs(np.polyval(average, np.exp(1j * omega))) ** 2
    spacing = 1.0 if basis.has_every_knot(system.nobs) else (system.nobs - 1) / (len(basis.knots) + 1)
    return float(power / spacing / (2 * np.sin(omega / 2)) ** (2 * order))


def lamb_elasticity(basis: Basis) -> float:
    """The power of the cut-off period by which λ grows: 4 for the HP filter, and at least 2."""
    return max(basis.penalty_power, 2.0) if len(basis.frequencies) else 2.0 * (basis.degree + 1)


def frequency_step(basis: Basis) -> float:
    """The spacing of a Fourier basis, whose trend repeats its shape after one over this many periods."""
    return float(np.diff(basis.frequencies[:2])[0] if len(basis.frequencies) > 1 else basis.frequencies[0])
