"""From a cut-off period to λ, and back.

These describe the filter and not the data, so they use a complete sample without regressors or breaks.
"""

from __future__ import annotations

from dataclasses import replace
from math import factorial

import numpy as np
from scipy import optimize
from scipy.interpolate import CubicSpline

from .._arrays import Array
from .._progress import progress_bar
from ..core.system import System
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
