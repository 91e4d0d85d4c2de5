"""Newton's method on many starting points at once, so that each iteration is one call of the kernel."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._arrays import Array

Surface = Callable[[Array], Array]
STEP = 1e-3


@dataclass(frozen=True, eq=False)
class Maxima:
    points: Array
    values: Array
    converged: Array


def derivatives(surface: Surface, points: Array, free: Array) -> tuple[Array, Array, Array]:
    """Values, and finite-difference gradients and Hessians in the coordinates `free`, at each point."""
    count = len(free)
    unit, (first, second) = STEP * np.eye(points.shape[1])[free], np.triu_indices(count, 1)
    stencil = np.vstack([np.zeros(points.shape[1]), unit, -unit, unit[first] + unit[second]])
    values = surface((points[:, None] + stencil).reshape(-1, points.shape[1])).reshape(len(points), -1)
    centre, up, down, both = np.split(values, [1, 1 + count, 1 + 2 * count], axis=1)
    hessians = np.empty((len(points), count, count))
    hessians[:, np.arange(count), np.arange(count)] = up - 2 * centre + down
    hessians[:, first, second] = hessians[:, second, first] = both - up[:, first] - up[:, second] + centre
    return centre[:, 0], (up - down) / (2 * STEP), hessians / STEP**2


def climb(surface: Surface, starts: Array, free: Array, bounds: Array, tolerance: float) -> Maxima:
    """Maximise from each start until a step promises less than `tolerance`. `bounds` is (2, free)."""
    points, values = starts.copy(), np.empty(len(starts))
    active = np.arange(len(starts))
    for _ in range(200):
        if not len(active):
            break
        values[active], gradients, hessians = derivatives(surface, points[active], free)
        here = points[active][:, free]
        moving = ~(((here <= bounds[0]) & (gradients < 0)) | ((here >= bounds[1]) & (gradients > 0)))
        gradients, hessians = gradients * moving, hessians * moving[:, None] * moving[:, :, None]
        # Taking the size of each curvature gives an uphill step at saddles too.
        curvature, axes = np.linalg.eigh(hessians)
        slopes = np.einsum("bij,bi->bj", axes, gradients)
        steps = np.einsum("bij,bj->bi", axes, np.clip(slopes / np.maximum(np.abs(curvature), 1e-8), -2, 2))
        unfinished = np.einsum("bi,bi->b", steps, gradients) > 2 * tolerance

        waiting = np.arange(len(active))
        for shrink in 0.3 ** np.arange(8):
            trials = points[active[waiting]]
            trials[:, free] = np.clip(here[waiting] + shrink * steps[waiting], *bounds)
            reached = surface(trials)
            better = reached > values[active[waiting]]
            points[active[waiting[better]]], values[active[waiting[better]]] = trials[better], reached[better]
            waiting = waiting[~better & unfinished[waiting]]
            if not len(waiting):
                break
        unfinished[waiting] = False  # No step helps: the slope is rounding error.
        active = active[unfinished]
    return Maxima(points, values, ~np.isin(np.arange(len(starts)), active))
