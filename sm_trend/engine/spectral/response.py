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


@dataclass(frozen=True, eq=False)
class Grid:
    """A quadrature rule on [0, π]."""

    omega: Array
    width: Array


def loss_grid(period: float) -> Grid:
    """Blöchl's steps of 0.001, unless a cut-off at `period` would leave under 50 of them in the pass band."""
    if not 2 * np.pi / 0.05 < period < np.inf:
        return Grid(np.arange(3142) * 0.001, np.full(3142, 0.001))
    return scaled_grid(period, 50)


def scaled_grid(period: float, steps: int) -> Grid:
    """The midpoint rule with `steps` cells below the cut-off, and cells that widen in proportion above it."""
    cutoff = min(2 * np.pi / period, 2.0)
    above = np.geomspace(cutoff, np.pi, int(steps * np.log(np.pi / cutoff)) + 2)
    edges = np.append(np.linspace(0, cutoff, steps, endpoint=False), above)
    return Grid((edges[1:] + edges[:-1]) / 2, np.diff(edges))


def middle(nobs: int) -> int:
    """Period ⌈T/2⌉ of 1..T."""
    return (nobs - 1) // 2


def transfer(weights: Array, period: int, omega: Array) -> Array:
    """The factor by which filter weights multiply exp(iωt) at `period`.

    Folding the weights into a square takes 2√T exponentials for each frequency, in place of T.
    """
    used = np.append(np.flatnonzero(np.abs(weights) > 1e-18), period)
    first, count = used.min(), np.ptp(used) + 1
    side = int(np.ceil(np.sqrt(count)))
    square = np.zeros(side * side)
    square[:count] = weights[first : first + count]
    within, across = np.arange(side), first - period + side * np.arange(side)
    rows = np.exp(1j * np.outer(omega, within)) @ square.reshape(side, side).T
    return np.sum(rows * np.exp(1j * np.outer(omega, across)), axis=1)


def middle_weights(system: System) -> Array:
    return Smoother(system).filter_weights(middle(system.nobs))


def middle_gain(system: System, omega: Array) -> Array:
    return np.abs(transfer(middle_weights(system), middle(system.nobs), omega))


def ideal_gain(omega: Array, period: float) -> Array:
    return (omega <= 2 * np.pi / period * (1 + 1e-12)).astype(float)


class Loss:
    """Blöchl's (7): for each period, the squared distance of its gain from a `target` on the grid.

    The smoother is applied to a cosine and a sine of each frequency, so no T × T matrix is formed.
    """

    def __init__(self, nobs: int, grid: Grid, target: Array) -> None:
        self._nobs, self._grid, self._target = nobs, grid, target
        size = int(np.clip(2**20 // nobs, 4, 128)) if COMPILED else max(2**21 // nobs, 4)
        self._blocks = [slice(first, first + size) for first in range(0, len(target), size)]
        self._kept = list(self._waves()) if nobs * len(target) <= 2**24 else None

    def __call__(self, system: System) -> Array:
        total = np.zeros(self._nobs)
        for block, waves in zip(self._blocks, respond(system, self._kept or self._waves())):
            count = waves.shape[1] // 2
            np.square(waves, out=waves)
            miss = np.sqrt(waves[:, :count] + waves[:, count:]) - self._target[block]
            total += np.einsum("tf,tf,f->t", miss, miss, self._grid.width[block])
        return total

    def _waves(self) -> Iterator[Array]:
        for block in self._blocks:
            angle = np.outer(np.arange(self._nobs), self._grid.omega[block])
            yield np.hstack([np.cos(angle), np.sin(angle)])
