"""Gain, phase and loss of the smoother (Blöchl 2014)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..._typing import Array
from .. import COMPILED
from ..basis.smoother import Smoother
from ..solvers import respond
from ..system import System

# Blöchl's grid of frequencies, from 0 to π.
PAPER_STEP = 0.001
PAPER_STEPS = 3142
# With fewer steps below the cut-off, the loss would depend on the grid.
PASS_BAND_STEPS = 50
# A grid's even steps end at this frequency at the latest, so that some of the wider ones are left below π.
HIGHEST_CUTOFF = 2.0
# A filter weight below this is lost in rounding, as the weights add up to one.
NEGLIGIBLE_WEIGHT = 1e-18
# The relative allowance by which a frequency that is the cut-off, but for rounding, passes.
CUTOFF_TOLERANCE = 1e-12

# The periods times the frequencies in a block of waves. More would take memory, and gain no time.
BLOCK_NUMBERS = 2**20
# Fewer frequencies in a block would not repay the filter's own work on the factor.
FEWEST_IN_BLOCK = 4
# With more, the rows of a compiled filter would leave the processor's cache.
MOST_IN_BLOCK = 128
# Up to so many periods times frequencies, which take 256 MB, the waves are kept from one call to the next.
MOST_KEPT = 2**24


@dataclass(frozen=True, eq=False)
class Grid:
    """A quadrature rule on [0, π]: frequencies `omega`, each with the `width` of its cell."""

    omega: Array
    width: Array


def loss_grid(period: float) -> Grid:
    """Return Blöchl's grid, or a finer one if a cut-off at `period` leaves too few steps in the pass band."""
    longest_on_paper_grid = 2 * np.pi / (PASS_BAND_STEPS * PAPER_STEP)
    if longest_on_paper_grid < period < np.inf:
        return scaled_grid(period, PASS_BAND_STEPS)
    return Grid(np.arange(PAPER_STEPS) * PAPER_STEP, np.full(PAPER_STEPS, PAPER_STEP))


def scaled_grid(period: float, steps: int) -> Grid:
    """Return the midpoint rule with `steps` cells below the cut-off, and ever wider ones above it."""
    cutoff = min(2 * np.pi / period, HIGHEST_CUTOFF)
    below = np.linspace(0, cutoff, steps, endpoint=False)
    above = np.geomspace(cutoff, np.pi, int(steps * np.log(np.pi / cutoff)) + 2)
    edges = np.append(below, above)
    return Grid(omega=(edges[1:] + edges[:-1]) / 2, width=np.diff(edges))


def middle(nobs: int) -> int:
    """Return the middle period of a sample, counted from 0. In the papers it is ⌈T/2⌉ of 1 to T."""
    return (nobs - 1) // 2


def transfer(weights: Array, period: int, omega: Array) -> Array:
    """Return the complex factor by which `weights`, (nobs,), multiply exp(iωt) at `period`, for each ω.

    Folding the weights into a square takes 2√T exponentials for each frequency, in place of T.
    """
    used = np.append(np.flatnonzero(np.abs(weights) > NEGLIGIBLE_WEIGHT), period)
    first = used.min()
    count = np.ptp(used) + 1
    side = int(np.ceil(np.sqrt(count)))
    square = np.zeros(side * side)
    square[:count] = weights[first : first + count]

    # A weight's distance from `period` is that of its row's start, plus its place in the row.
    places = np.arange(side)
    row_starts = first - period + side * places
    rows = np.exp(1j * np.outer(omega, places)) @ square.reshape(side, side).T
    return np.sum(rows * np.exp(1j * np.outer(omega, row_starts)), axis=1)


def middle_weights(system: System) -> Array:
    """Return the weight of each observation in the trend of the middle period, of shape (nobs,)."""
    return Smoother(system).filter_weights(middle(system.nobs))


def middle_gain(system: System, omega: Array) -> Array:
    """Return the gain of the trend in the middle period, at each frequency in `omega`."""
    return np.abs(transfer(middle_weights(system), middle(system.nobs), omega))


def ideal_gain(omega: Array, period: float) -> Array:
    """Return the gain of the ideal low-pass at each frequency: 1 for waves of at least `period`, else 0."""
    cutoff = 2 * np.pi / period
    return (omega <= cutoff * (1 + CUTOFF_TOLERANCE)).astype(float)


class Loss:
    """Blöchl's (7): for each period, the squared distance of its gain from a `target` on the grid.

    The smoother is applied to a cosine and a sine of each frequency, so no T × T matrix is formed.
    """

    def __init__(self, nobs: int, grid: Grid, target: Array) -> None:
        self._nobs = nobs
        self._grid = grid
        self._target = target
        # The interpreter's time goes by the number of blocks, so it gets wider ones.
        size = min(BLOCK_NUMBERS // nobs, MOST_IN_BLOCK) if COMPILED else 2 * BLOCK_NUMBERS // nobs
        size = max(size, FEWEST_IN_BLOCK)
        self._blocks = [slice(first, first + size) for first in range(0, len(target), size)]
        self._kept = list(self._waves()) if nobs * len(target) <= MOST_KEPT else None

    def __call__(self, system: System) -> Array:
        """Return the loss of the system's trend in each period, of shape (nobs,)."""
        total = np.zeros(self._nobs)
        for block, trends in zip(self._blocks, respond(system, self._kept or self._waves())):
            squares = np.square(trends, out=trends)
            count = squares.shape[1] // 2
            gain = np.sqrt(squares[:, :count] + squares[:, count:])
            miss = np.subtract(gain, self._target[block], out=gain)
            total += np.einsum("tf,tf,f->t", miss, miss, self._grid.width[block])
        return total

    def _waves(self) -> Iterator[Array]:
        """Yield, for each block of frequencies, the columns of their cosines and then of their sines."""
        for block in self._blocks:
            angle = np.outer(np.arange(self._nobs), self._grid.omega[block])
            yield np.hstack([np.cos(angle), np.sin(angle)])
