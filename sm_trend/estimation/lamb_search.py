"""The global search for λ under a white-noise cycle. It takes many criteria at once, one in each row."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._arrays import Array
from ..core.smoother import Smoother
from ..core.system import NOTHING, System
from .criteria import Criterion
from .search import TIE, Maximum, log_lamb_grid, unbounded_at_zero

# The criteria of the rows given first, at the values of log λ in the matching rows of the second argument.
Criteria = Callable[[Array, Array], Array]

STEP = 1e-3  # In log λ, for a criterion's slope and curvature.
AROUND = np.array([-STEP, 0, STEP])
SETTLED = 1e-4  # A Newton step this short is the last, since the next would be its square.
MOST_STEPS = 50


def scan_grid(criterion: Criterion) -> Array:
    """Schlicht's maxima can be shallow, so they get a finer scan."""
    return log_lamb_grid(criterion, 0.2 if criterion.method.schlicht else 1.0)


def search_lamb(criterion: Criterion) -> Maximum:
    """`best_maxima` for one row. Schlicht's criteria have no upper bound, so no limit competes in them."""
    logs, is_schlicht = scan_grid(criterion), bool(criterion.method.schlicht)
    values = criterion(np.exp(logs))
    is_bounded = not unbounded_at_zero(criterion)
    is_collinear = _is_collinear_at_zero(criterion.system)
    if is_bounded and is_collinear and values[0] > values.max() - TIE:
        return Maximum(float(np.exp(logs[0])), NOTHING, found=False)
    (lamb,), (count,) = best_maxima(
        lambda rows, at: criterion(np.exp(at.ravel())).reshape(at.shape),
        logs[None],
        values[None],
        np.array([criterion.system.nobs]),
        with_zero=is_bounded and not is_collinear and not is_schlicht,
        with_infinity=not is_schlicht,
    )
    if not count:
        return Maximum(0.0 if values[0] > values[1] else np.inf, NOTHING, found=False)
    return Maximum(float(lamb), NOTHING, others=int(count) - 1)


def best_maxima(
    criteria: Criteria,
    logs: Array,
    values: Array,
    nobs: Array,
    with_zero: bool = True,
    with_infinity: bool = True,
) -> tuple[Array, Array]:
    """Each row's best λ and its count of maxima, from its `values` on the grid `logs`.

    Every local maximum is refined. The limits 0 and ∞ compete where the criterion rises towards them.
    """
    # The candidates, each in the column of its point on the grid.
    places, heights = np.zeros(values.shape), np.full(values.shape, -np.inf)
    rows, columns = _peaks(values, nobs)
    around = rows[:, None], columns[:, None] + np.arange(-1, 2)
    places[rows, columns], heights[rows, columns] = _refine(criteria, rows, logs[around], values[around])
    places[:, 0], places[:, -1] = -np.inf, np.inf
    if with_zero:
        heights[:, 0] = np.where(values[:, 0] > values[:, 1] - TIE, values[:, 0] + TIE, -np.inf)
    if with_infinity and len(rising := np.flatnonzero(values[:, -1] > values[:, -2] - TIE)):
        heights[rising, -1:] = criteria(rising, places[rising, -1:]) + TIE
    best = places[np.arange(len(places)), heights.argmax(axis=1)]
    return np.exp(best), (heights > -np.inf).sum(axis=1)


def _peaks(values: Array, nobs: Array) -> tuple[Array, Array]:
    """The rows and columns of the local maxima, without those that rounding error makes on a plateau."""
    before, inner, after = values[:, :-2], values[:, 1:-1], values[:, 2:]
    floor = np.maximum(
        np.minimum.accumulate(before, axis=1), np.minimum.accumulate(after[:, ::-1], axis=1)[:, ::-1]
    )
    rows, columns = np.nonzero((inner > before) & (inner >= after) & (inner > floor + 1e-9 * nobs[:, None]))
    return rows, columns + 1


def _refine(criteria: Criteria, rows: Array, logs: Array, values: Array) -> tuple[Array, Array]:
    """The place and the height of the maximum that each three points bracket.

    Newton's method finds the root of the slope, which is far more precise than comparing values. A step that
    would leave the bracket goes to its middle instead.
    """
    low, middle, high = logs.T
    at, left = middle + _to_vertex(values, middle - low), np.arange(len(rows))
    places, heights = np.empty(len(rows)), np.empty(len(rows))
    for _ in range(MOST_STEPS):
        if not len(left):
            break
        near = criteria(rows[left], at[:, None] + AROUND)
        rises = near[:, 2] > near[:, 0]
        low, high = np.where(rises, at, low), np.where(rises, high, at)
        newton = at + _to_vertex(near, STEP)
        following = np.where((low <= newton) & (newton <= high), newton, (low + high) / 2)
        places[left], heights[left] = following, near[:, 1]
        moving = np.abs(following - at) >= SETTLED
        left, at, low, high = left[moving], following[moving], low[moving], high[moving]
    return places, heights


def _to_vertex(values: Array, spacing: Array | float) -> Array:
    """From the middle of three points to the top of their parabola; NaN if it has none."""
    down, middle, up = values.T
    bend = (middle - down) + (middle - up)
    return (up - down) * (spacing / 2) / np.where(bend > 0, bend, np.nan)


def _is_collinear_at_zero(system: System) -> bool:
    """Harmonics packed into a band differ only by rounding error without their penalty."""
    if not len(system.basis.frequencies):
        return False
    return system.at(0.0).interpolates or not Smoother(system.at(0.0)).identified
