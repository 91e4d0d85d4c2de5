"""Newton's method on many starting points at once, so that each iteration is one call of the kernel."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..._typing import Array

Surface = Callable[[Array], Array]
STEP, LONGEST_STEP, MOST_ITERATIONS = 1e-3, 2.0, 300


@dataclass(frozen=True, eq=False)
class Maxima:
    points: Array
    values: Array
    converged: Array


def derivatives(surface: Surface, points: Array, free: Array) -> tuple[Array, Array, Array]:
    """Values, and finite-difference gradients and Hessians in the coordinates `free`, at each point."""
    count, size = len(free), points.shape[1]
    stencil, signs = _stencil(size, tuple(free.tolist()))
    values = surface((points[:, None] + stencil).reshape(-1, size)).reshape(len(points), -1)
    differences = (values - values[:, :1]) @ signs
    hessians = differences[:, count:].reshape(len(points), count, count)
    return values[:, 0], differences[:, :count] / (2 * STEP), hessians / STEP**2


def climb(
    surface: Surface, starts: Array, free: Array, bounds: Array, tolerance: float, compete: bool = False
) -> Maxima:
    """Maximise from each start until a step promises less than `tolerance`. `bounds` is (2, free).

    With `compete` only the highest is wanted exactly. A point that meets a higher one stops, with the value
    −∞, and one that lags is content with less. An infinite coordinate stays as it is.
    """
    points, (values, gradients, hessians) = starts.copy(), derivatives(surface, starts, free)
    active, radius = np.arange(len(starts)), np.full(len(starts), LONGEST_STEP)
    stretch = np.ones(len(starts))
    for _ in range(MOST_ITERATIONS):
        trials = points[active]
        here = trials[:, free]
        steps, length, promise = _steps(here, gradients[active], hessians[active], bounds, radius[active])
        steps[:, 0] *= stretch[active]
        trials[:, free] = np.where(
            np.isinf(here), here, np.minimum(np.maximum(here + steps, bounds[0]), bounds[1])
        )
        lag = values.max() - values[active] if compete else 0.0
        unfinished = promise > np.maximum(tolerance, 1e-3 * lag)
        # The last step needs no derivatives.
        reached, *slopes = derivatives(surface, trials, free) if unfinished.any() else (surface(trials),)
        rise = reached - values[active]
        # Towards a limit of λ the surface flattens as exp(−x). Newton's steps are then 1 long, however far
        # there is to go, and beat their promise by a quarter.
        is_creeping = (np.abs(length - 1) < 0.15) & (rise > 1.2 * promise) & (promise < 0.1)
        better, stretch[active] = rise > 0, np.where(is_creeping, 4 * stretch[active], 1.0)
        taken = active[better]
        points[taken], values[taken] = trials[better], reached[better]
        if slopes:
            gradients[taken], hessians[taken] = slopes[0][better], slopes[1][better]
        radius[active] = np.where(better, np.minimum(2 * radius[active], LONGEST_STEP), 0.3 * length)
        active = active[unfinished & (radius[active] > 1e-6)]  # If no step helps, the slope is rounding.
        if compete and len(active):
            met = _meets_a_higher(points, values, active)
            values[active[met]], active = -np.inf, active[~met]
        if not len(active):
            break
    converged = np.ones(len(starts), bool)
    converged[active] = False
    return Maxima(points, values, converged)


@lru_cache
def _stencil(size: int, free: tuple[int, ...]) -> tuple[Array, Array]:
    """The shifts of a point, and the signs with which their values enter the gradient and the Hessian."""
    count = len(free)
    unit, (first, second) = STEP * np.eye(size)[list(free)], np.triu_indices(count, 1)
    stencil = np.vstack([np.zeros(size), unit, -unit, unit[first] + unit[second]])
    _, up, down, both = np.split(np.eye(len(stencil)), [1, 1 + count, 1 + 2 * count], axis=1)
    hessians = (up + down)[:, :, None] * np.eye(count)
    hessians[:, first, second] = hessians[:, second, first] = both - up[:, first] - up[:, second]
    return stencil, np.hstack([up - down, hessians.reshape(len(stencil), -1)])


def _steps(
    here: Array, gradients: Array, hessians: Array, bounds: Array, radius: Array
) -> tuple[Array, Array, Array]:
    """Newton's steps, cut to `radius` on each axis of curvature; their length; and the uncut step's rise."""
    moving = np.where(gradients < 0, here > bounds[0], here < bounds[1])
    if not moving.all():
        gradients, hessians = gradients * moving, hessians * moving[:, None] * moving[:, :, None]
    # Taking the size of each curvature gives an uphill step at saddles too.
    curvature, axes = np.linalg.eigh(hessians)
    slopes = (gradients[:, None] @ axes)[:, 0]
    lengths = slopes / np.maximum(np.abs(curvature), np.maximum(np.abs(slopes) / LONGEST_STEP, 1e-8))
    cut = np.minimum(np.maximum(lengths, -radius[:, None]), radius[:, None])
    return (axes @ cut[:, :, None])[:, :, 0], np.abs(cut).max(axis=1), (slopes * lengths).sum(axis=1) / 2


def _meets_a_higher(points: Array, values: Array, active: Array) -> Array:
    finite = np.minimum(points, 1e9)
    is_near = np.abs(finite[active, None] - finite).max(axis=2) < 0.25
    return (is_near & (values > values[active, None])).any(axis=1)
