"""From a cut-off period to λ, and back.

The cut-off is the period at which the trend's gain is ½. That describes the filter and not the data, so most
functions take a `bare` system, from `bare_filter`. They search in a finite sample; `asymptotic_lamb` and the
conventional values are formulas for an endless one.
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

# Ravn and Uhlig's (2002) rule starts from Hodrick and Prescott's λ for quarters.
QUARTERLY_LAMB = 1600
# In a sample of so many cut-off periods for each order, the weights of the middle do not reach the ends.
CUTOFFS_PER_ORDER = 5
# Below so many periods, a shorter sample would save no time worth having.
SHORTEST_SAMPLE = 200
# The frequencies that are tried for each factor of e, in the scan for the first with a gain below ½.
TRIALS_PER_LOG = 8
# A gain this near ½ is ½, even if it does not cross it, as at the highest frequency.
GAIN_TOLERANCE = 1e-12
# The step in log λ of the scan for a gain above ½. For the HP filter it shortens the cut-off by a factor e.
LOG_LAMB_STEP = 4
# The best λ for the ideal low-pass is sought this far in log λ to either side of that with the gain ½.
IDEAL_LOG_RANGE = 6
# Each period's best λ is sought this far in log λ above that, for each order, and half as far below. The ends
# of the sample need the larger ones.
LOG_SPAN_PER_ORDER = 6.0
# The loss is smooth enough for a cubic spline through values this far apart in log λ.
LOG_GRID_STEP = 0.25
# That spline takes in so many values to either side of the least.
SPLINE_REACH = 3
# It is read at so many points between the neighbours of the least, which finds λ to 0.05%.
SPLINE_POINTS = 1001


def bare_filter(system: System, lamb: float) -> System:
    """Return the system's filter with a constant λ, on a complete sample without regressors or breaks."""
    basis = replace(system.basis, level_breaks=(), slope_breaks=())
    return System.complete(basis, system.nobs, lamb, system.pacf)


def shortened(bare: System, period: float) -> System:
    """Return a shorter sample with the same middle and ends, for a filter with about this cut-off."""
    nobs = max(CUTOFFS_PER_ORDER * (bare.basis.degree + 1) * period, SHORTEST_SAMPLE)
    if nobs >= bare.nobs or len(bare.pacf) or not bare.basis.has_every_knot(bare.nobs):
        return bare
    return System.complete(bare.basis.resized(int(nobs)), int(nobs), bare.penalty[0])


def settled(bare: System) -> System:
    """Return the sample `shortened` for the cut-off that the filter has in an endless one."""
    order = bare.basis.degree + 1
    unit = 1 if bare.basis.discrete else factorial(bare.basis.degree)
    period = 2 * np.pi * (bare.penalty[0] / unit**2) ** (0.5 / order)
    return shortened(bare, period)


def half_gain_period(bare: System) -> float:
    """Return the longest period at which the mid-sample gain is ½, or NaN if it never falls that far."""
    bare = settled(bare)
    weights = middle_weights(bare)

    def excess_gain(omega: float) -> float:
        return abs(transfer(weights, middle(bare.nobs), np.array([omega]))[0]) - 0.5

    n_trials = int(TRIALS_PER_LOG * np.log(np.pi * bare.nobs))
    low = 0.0
    for high in np.geomspace(1 / bare.nobs, np.pi, n_trials):
        excess = excess_gain(high)
        if abs(excess) < GAIN_TOLERANCE:
            return 2 * np.pi / high
        if excess < 0:
            return 2 * np.pi / optimize.brentq(excess_gain, low, high, xtol=1e-15)
        low = high
    return np.nan


def target_loss(bare: System, ideal: float | None, nobs: int = 0, grid: Grid | None = None) -> Loss:
    """Return the loss against the low-pass with the cut-off `ideal`, or else against the mid-sample gain.

    It is for systems of `nobs` periods, by default those of `bare`, and on `grid`, by default `loss_grid`.
    """
    grid = grid or loss_grid(ideal or half_gain_period(bare))
    target = ideal_gain(grid.omega, ideal) if ideal else middle_gain(settled(bare), grid.omega)
    return Loss(nobs or bare.nobs, grid, target)


def half_gain_lamb(bare: System, period: float) -> float:
    """Return the λ whose mid-sample gain is ½ at `period`, or raise ValueError if there is none."""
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
    for log_lamb in np.arange(high - LOG_LAMB_STEP, low - LOG_LAMB_STEP, -LOG_LAMB_STEP):
        if excess(log_lamb) > 0:
            root = optimize.brentq(excess, log_lamb, log_lamb + LOG_LAMB_STEP, xtol=1e-12)
            return float(np.exp(root))
    raise ValueError(
        f"cutoff={period:g} is shorter than this basis can follow at any λ. Use a longer cutoff, more knots "
        "or a wider band."
    )


def ideal_lamb(bare: System, period: float) -> float:
    """Return the λ whose mid-sample gain is nearest the ideal low-pass: α₀ of Blöchl's spline paper."""
    bare = shortened(bare, period)
    grid = loss_grid(period)
    target = ideal_gain(grid.omega, period)

    def loss(log_lamb: float) -> float:
        miss = middle_gain(bare.at(np.exp(log_lamb)), grid.omega) - target
        return float(miss**2 @ grid.width)

    start = np.log(half_gain_lamb(bare, period))
    bounds = (start - IDEAL_LOG_RANGE, start + IDEAL_LOG_RANGE)
    found = optimize.minimize_scalar(loss, bounds=bounds, options={"xatol": 1e-7})
    return float(np.exp(found.x))


def ideal_lambs(system: System, period: float) -> Array:
    """Return, for each of nobs periods, the constant λ whose gain there is nearest the ideal low-pass.

    One sweep gives every period's loss, so all are read off a cubic spline through a common grid of log λ.
    """
    loss = target_loss(system, period)
    low, high = system.log_lamb_range()
    centre = np.log(half_gain_lamb(bare_filter(system, 1.0), period) * system.mean_weight)
    span = LOG_SPAN_PER_ORDER * (system.basis.degree + 1)
    log_lambs = np.arange(max(low, centre - span / 2), min(high, centre + span), LOG_GRID_STEP)

    losses = np.empty((len(log_lambs), system.nobs))
    with progress_bar("Ideal penalties", len(log_lambs), "values") as bar:
        for row, log_lamb in enumerate(log_lambs):
            losses[row] = loss(system.at(np.exp(log_lamb)))
            bar.update()

    lambs = np.exp(_minimisers(log_lambs, losses))
    lambs[losses.argmin(axis=0) == 0] = 0.0  # The loss still falls where the grid ends.
    lambs[loss(system.at(np.inf)) <= losses.min(axis=0)] = np.inf
    return lambs


def _minimisers(grid: Array, losses: Array) -> Array:
    """Return the point at which each column of `losses`, with a row for each point of `grid`, is least."""
    best_rows = losses.argmin(axis=0)
    minimisers = np.empty(len(best_rows))
    for row in np.unique(best_rows):
        columns = best_rows == row
        near = slice(max(row - SPLINE_REACH, 0), row + SPLINE_REACH + 1)
        spline = CubicSpline(grid[near], losses[near, columns])
        points = np.linspace(grid[max(row - 1, 0)], grid[min(row + 1, len(grid) - 1)], SPLINE_POINTS)
        minimisers[columns] = points[spline(points).argmin(axis=0)]
    return minimisers


def conventional_lamb(per_year: float) -> float:
    """Return the HP filter's λ for so many periods a year, by Ravn and Uhlig's rule."""
    return QUARTERLY_LAMB * (per_year / 4) ** 4


def conventional_cutoff(per_year: float) -> float:
    """Return the period at which the HP filter has the gain ½ under that rule: about ten years."""
    sine = conventional_lamb(per_year) ** -0.25 / 2  # Of half the frequency.
    return float(np.pi / np.arcsin(min(sine, 1.0)))


def asymptotic_lamb(system: System, period: float) -> float:
    """Return the λ whose gain is ½ at `period` in an endless sample, with unit weights and white noise.

    There the trend's spectral density equals the cycle's. This is exact with a knot at every period, and
    otherwise holds for the waves that the basis can follow.
    """
    basis = system.basis
    if len(basis.frequencies):
        frequency = np.clip(1 / period, basis.frequencies[0], basis.frequencies[-1])
        return float(1 / (2 * frequency_step(basis) * frequency**basis.penalty_power))

    # The trend's differences of this order are a moving average of the shocks.
    order = basis.degree + 1
    if basis.discrete:
        moving_average = np.ones(1)
    else:
        truncated_power = np.maximum(np.arange(1.0 - order, order + 1), 0) ** basis.degree
        moving_average = np.diff(truncated_power, order)
    omega = 2 * np.pi / period
    squared_gain = abs(np.polyval(moving_average, np.exp(1j * omega))) ** 2
    spacing = 1.0 if basis.has_every_knot(system.nobs) else (system.nobs - 1) / (len(basis.knots) + 1)
    return float(squared_gain / spacing / (2 * np.sin(omega / 2)) ** (2 * order))


def lamb_elasticity(basis: Basis) -> float:
    """Return the power of the cut-off period by which λ grows: 4 for the HP filter, and at least 2."""
    return max(basis.penalty_power, 2.0) if len(basis.frequencies) else 2.0 * (basis.degree + 1)


def frequency_step(basis: Basis) -> float:
    """Return the spacing of a Fourier basis, whose trend repeats after one over this many periods."""
    frequencies = basis.frequencies
    return float(frequencies[1] - frequencies[0] if len(frequencies) > 1 else frequencies[0])
