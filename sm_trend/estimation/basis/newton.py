"""Newton's method on many starting points at once, so that each iteration is one call of the kernel."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np

from ..._typing import Array

# A function to maximise. Points go in as rows, and a value for each comes out.
Surface: TypeAlias = Callable[[Array], Array]

STEP = 1e-3  # Of the finite differences. A shorter one would leave rounding error in the Hessian.
MOST_ITERATIONS = 300  # A climb that is still moving after so many has not converged.
LEAST_CURVATURE = 1e-8  # It stands in for that of a flat direction, so that the step stays finite.

# The radius limits a step along each axis of curvature.
LONGEST_STEP = 2.0  # The first and largest radius. A quadratic says little about the surface further away.
RADIUS_GROWTH = 2  # After a step that rose, the radius grows by this factor.
RADIUS_CUT = 0.3  # After a step that fell, the radius is this share of that step.
LEAST_RADIUS = 1e-6  # If not even so short a step rises, the slope is rounding error.

# Towards a limit of λ the surface flattens as exp(−x). Newton's steps are then 1 long, however far there is
# to go, and beat their promise by a quarter. Such a climb is creeping.
CREEP_LENGTH_TOLERANCE = 0.15  # How near to 1 the length of a creeping step is.
CREEP_RISE = 1.2  # Its rise over its promise, at least.
CREEP_PROMISE = 0.1  # Its promise at most, since the surface is nearly flat by then.
CREEP_STRETCH = 4  # Each creeping step in a row goes this many times further in λ.

# Where only the highest of the climbs is wanted:
LAG_TOLERANCE = 1e-3  # One stops when its step promises less than this share of its lag behind the highest.
MEETING_DISTANCE = 0.25  # Two that are this near in every coordinate are bound for the same maximum.
STAND_IN_FOR_INFINITY = 1e9  # So that the distance between two points at λ = ∞ is defined.


@dataclass(frozen=True, eq=False)
class Maxima:
    """Where the climbs ended, with a row for each start."""

    points: Array
    values: Array
    converged: Array


class Derivatives(NamedTuple):
    """A surface at some points, with its derivatives in the free coordinates."""

    values: Array  # (points,)
    gradients: Array  # (points, free)
    hessians: Array  # (points, free, free)


class Steps(NamedTuple):
    """Newton's steps from some points."""

    shifts: Array  # (points, free)
    length: Array  # Along the axis of curvature on which each step is longest.
    promise: Array  # The rise that the quadratic predicts for each step before it is cut to the radius.


def climb(
    surface: Surface, starts: Array, free: Array, bounds: Array, tolerance: float, compete: bool = False
) -> Maxima:
    """Maximise from each row of `starts` until a step promises less than `tolerance`.

    Only the coordinates `free` move, and an infinite one stays as it is. `bounds` has a row of their lower
    limits and a row of their upper ones.

    With `compete` only the highest is wanted exactly. A point that meets a higher one stops, with the value
    −∞, and one that lags is content with less.
    """
    lower, upper = bounds
    points = starts.copy()
    values, gradients, hessians = derivatives(surface, starts, free)
    radius = np.full(len(starts), LONGEST_STEP)
    stretch = np.ones(len(starts))
    active = np.arange(len(starts))  # The climbs that go on.
    for _ in range(MOST_ITERATIONS):
        # Propose a step for each.
        trials = points[active]
        here = trials[:, free]
        steps = _newton_steps(here, gradients[active], hessians[active], bounds, radius[active])
        steps.shifts[:, 0] *= stretch[active]
        there = np.minimum(np.maximum(here + steps.shifts, lower), upper)
        trials[:, free] = np.where(np.isinf(here), here, there)
        lag = values.max() - values[active] if compete else 0.0
        unfinished = steps.promise > np.maximum(tolerance, LAG_TOLERANCE * lag)

        # Take the steps that rise. The last ones need no derivatives.
        at_trials = derivatives(surface, trials, free) if unfinished.any() else None
        reached = surface(trials) if at_trials is None else at_trials.values
        rise = reached - values[active]
        rose = rise > 0
        taken = active[rose]
        points[taken] = trials[rose]
        values[taken] = reached[rose]
        if at_trials is not None:
            gradients[taken] = at_trials.gradients[rose]
            hessians[taken] = at_trials.hessians[rose]

        # Size the next steps, and drop the climbs that are over.
        stretch[active] = np.where(_is_creeping(steps, rise), CREEP_STRETCH * stretch[active], 1.0)
        grown = np.minimum(RADIUS_GROWTH * radius[active], LONGEST_STEP)
        radius[active] = np.where(rose, grown, RADIUS_CUT * steps.length)
        active = active[unfinished & (radius[active] > LEAST_RADIUS)]
        if compete and len(active):
            met = _meets_a_higher(points, values, active)
            values[active[met]] = -np.inf
            active = active[~met]
        if not len(active):
            break
    converged = np.ones(len(starts), bool)
    converged[active] = False
    return Maxima(points, values, converged)


def derivatives(surface: Surface, points: Array, free: Array) -> Derivatives:
    """Evaluate a surface at each row of `points`, with finite differences in the coordinates `free`."""
    n_points, size = points.shape
    n_free = len(free)
    shifts, signs = _stencil(size, tuple(free.tolist()))
    shifted = (points[:, None] + shifts).reshape(-1, size)
    values = surface(shifted).reshape(n_points, -1)
    differences = (values - values[:, :1]) @ signs
    gradients = differences[:, :n_free] / (2 * STEP)
    hessians = differences[:, n_free:].reshape(n_points, n_free, n_free) / STEP**2
    return Derivatives(values[:, 0], gradients, hessians)


@lru_cache
def _stencil(size: int, free: tuple[int, ...]) -> tuple[Array, Array]:
    """Return the shifts of a point, and the signs with which their values enter the gradient and Hessian.

    The shifts are none, a step up in each free coordinate, a step down in each, and a step up in each pair.
    """
    count = len(free)
    steps = STEP * np.eye(size)[list(free)]
    first, second = np.triu_indices(count, 1)
    shifts = np.vstack([np.zeros(size), steps, -steps, steps[first] + steps[second]])
    # Each column of these picks the value at one shift.
    _, up, down, both_up = np.split(np.eye(len(shifts)), [1, 1 + count, 1 + 2 * count], axis=1)
    hessian = (up + down)[:, :, None] * np.eye(count)
    hessian[:, first, second] = hessian[:, second, first] = both_up - up[:, first] - up[:, second]
    return shifts, np.hstack([up - down, hessian.reshape(len(shifts), -1)])


def _newton_steps(here: Array, gradients: Array, hessians: Array, bounds: Array, radius: Array) -> Steps:
    """Return an uphill step from each row of `here`, cut to `radius` on each axis of curvature."""
    lower, upper = bounds
    can_move = np.where(gradients < 0, here > lower, here < upper)
    if not can_move.all():  # A coordinate that presses against its bound drops out.
        gradients = gradients * can_move
        hessians = hessians * can_move[:, None] * can_move[:, :, None]
    curvature, axes = np.linalg.eigh(hessians)
    slopes = (gradients[:, None] @ axes)[:, 0]
    least = np.maximum(np.abs(slopes) / LONGEST_STEP, LEAST_CURVATURE)
    # Taking the size of each curvature gives an uphill step at saddles too.
    uncut = slopes / np.maximum(np.abs(curvature), least)
    cut = np.minimum(np.maximum(uncut, -radius[:, None]), radius[:, None])
    return Steps(
        shifts=(axes @ cut[:, :, None])[:, :, 0],
        length=np.abs(cut).max(axis=1),
        promise=(slopes * uncut).sum(axis=1) / 2,
    )


def _is_creeping(steps: Steps, rise: Array) -> Array:
    """Tell for each step whether it bears the marks of a climb towards a limit of λ."""
    has_unit_length = np.abs(steps.length - 1) < CREEP_LENGTH_TOLERANCE
    return has_unit_length & (rise > CREEP_RISE * steps.promise) & (steps.promise < CREEP_PROMISE)


def _meets_a_higher(points: Array, values: Array, active: Array) -> Array:
    """Tell for each of the rows `active` whether a higher point lies close by."""
    finite = np.minimum(points, STAND_IN_FOR_INFINITY)
    is_near = np.abs(finite[active, None] - finite).max(axis=2) < MEETING_DISTANCE
    return (is_near & (values > values[active, None])).any(axis=1)
