"""Global searches. The criteria have several maxima and flat ridges, and some have no upper bound.

The global search for λ under a white-noise cycle. It takes many criteria at once, one in each row.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._typing import Array
from ...engine.basis.smoother import Smoother
from ...engine.system import NOTHING, System
from .criteria import Criterion, from_innovation_points
from .newton import Maxima, Surface, climb

# The bound on artanh of a partial autocorrelation, which keeps it 1.7e-6 inside the stationary region.
AR_BOUND = 7.0
# Two values of a log-likelihood that differ by less are a tie, which the simpler answer wins.
TIE = 1e-6
FIRST_STARTS = (-0.6, 0.2, 1.2, 2.5)  # For artanh of the first partial autocorrelation.
PROMISING = 20.0  # A start is worth a climb if its log posterior is no further than this below the best.


@dataclass(frozen=True, eq=False)
class Maximum:
    """`found` is False where the criterion has no maximum, or the climb ran out of steps."""

    lamb: float
    pacf: Array
    found: bool = True
    others: int = 0  # Other local maxima that the search saw.


def log_lamb_grid(criterion: Criterion, step: float) -> Array:
    low, high = criterion.system.log_lamb_range()
    return np.linspace(low, high, int((high - low) / step) + 2)


def search_ar(
    surface: Surface, order: int, log_lambs: Array, tolerance: float = 1e-10, keep: int = 4
) -> Maxima:
    """For each first coordinate, the best AR terms, climbed to from the `keep` best of a spread of starts."""
    shapes = _ar_starts(order)
    trials = _every_pair(log_lambs, shapes)
    values = surface(trials).reshape(len(log_lambs), len(FIRST_STARTS), -1)
    # Maxima differ in persistence, so no two starts share their first partial autocorrelation.
    values[np.arange(values.shape[2]) != values.argmax(axis=2)[:, :, None]] = -np.inf
    ranks = np.argsort(-values.reshape(len(log_lambs), -1), axis=1)[:, :keep]
    starts = trials.reshape(len(log_lambs), len(shapes), -1)[np.arange(len(log_lambs))[:, None], ranks]
    found = climb_ar(surface, starts.reshape(-1, order + 1), tolerance)
    best = found.values.reshape(len(log_lambs), -1).argmax(axis=1) + ranks.shape[1] * np.arange(
        len(log_lambs)
    )
    return Maxima(found.points[best], found.values[best], found.converged[best])


def climb_ar(surface: Surface, starts: Array, tolerance: float) -> Maxima:
    order = starts.shape[1] - 1
    return climb(surface, starts, np.arange(1, order + 1), _ar_bounds(order), tolerance)


def search_ar_given(criterion: Criterion, lamb: float) -> Maximum:
    found = search_ar(criterion.at_points, criterion.order, np.array([np.log(lamb) if lamb else -np.inf]))
    return Maximum(lamb, np.tanh(found.points[0, 1:]), bool(found.converged[0]))


def search_jointly(criterion: Criterion) -> Maximum:
    """Scan a grid of λ and the AR terms, climb from the best for each persistence, and compare with λ = ∞.

    The maxima differ in who holds the persistence: a rough trend, or a cycle near a unit root.
    """
    surface, order = criterion.at_innovation_points, criterion.order
    low, high = criterion.system.log_lamb_range()
    bounds = np.column_stack([(low, high), _ar_bounds(order)])
    found = climb(surface, _joint_starts(criterion), np.arange(order + 1), bounds, 1e-10, compete=True)

    points, heights = found.points, found.values + TIE * np.isinf(found.points[:, 0])
    points = _onto_flat_bounds(surface, points, heights)
    converged, at_zero = found.converged, points[:, 0] < low + 1
    if unbounded_at_zero(criterion):
        heights[at_zero] = -np.inf
    best = int(heights.argmax())
    lambs, pacfs = from_innovation_points(points)
    maxima = found.values[(found.points[:, 0] < high - 5) & np.isfinite(heights)]
    others = len(np.unique(np.round(maxima[maxima < heights[best] - 1e-3], 2)))
    return Maximum(
        0.0 if at_zero[best] else float(lambs[best]),
        pacfs[best],
        bool(converged[heights > heights[best] - 1e-4].any()),
        others,
    )


def _joint_starts(criterion: Criterion) -> Array:
    logs, shapes = np.append(_profile_grid(criterion), np.inf), _ar_starts(criterion.order)
    trials = _every_pair(logs, shapes)
    # By λ, by the first partial autocorrelation, and by the others:
    values = criterion.at_innovation_points(trials).reshape(len(logs), len(FIRST_STARTS), -1)
    rows = np.arange(len(trials)).reshape(values.shape)
    seasonal = rows[:-1, :, -1].flat[values[:-1, :, -1].argmax()]
    rows = np.take_along_axis(rows, values.argmax(axis=2)[:, :, None], axis=2)[:, :, 0]
    values = values.max(axis=2)
    for_each = rows[values[:-1].argmax(axis=0), np.arange(len(FIRST_STARTS))]
    return trials[[*for_each, rows[-1, values[-1].argmax()], *([seasonal] if criterion.order > 2 else [])]]


def search_posterior(criterion: Criterion, start: Array | None = None) -> Maximum:
    """Climb from `start`, or else from the best of a spread of points."""
    prior, order = criterion.prior, criterion.order
    assert prior is not None and prior.lamb and prior.lamb_spread
    low, high = criterion.system.log_lamb_range()
    centre = np.log(prior.lamb)
    bounds = np.column_stack([(min(low, centre - 9), max(high, centre + 9)), _ar_bounds(order)])
    if start is None:
        logs = centre + min(prior.lamb_spread, 1.5) * np.array([-12.0, -8, -4, -2, 0, 2, 4])
        start = _posterior_starts(criterion.at_points, logs, np.arctanh(prior.pacf))
    found = climb(
        criterion.at_points, np.clip(start, *bounds), np.arange(order + 1), bounds, 1e-10, compete=True
    )
    best = int(found.values.argmax())
    point = found.points[best]
    is_lower = np.isfinite(found.values) & (found.values < found.values[best] - 0.01)
    return Maximum(
        float(np.exp(point[0])), np.tanh(point[1:]), bool(found.converged[best]), int(is_lower.sum())
    )


def _posterior_starts(surface: Surface, logs: Array, centre: Array) -> Array:
    """Near the prior, the best for a rough trend and for a smooth one; and each shape's best, if promising.

    The data can overrule the prior with a cycle that alternates, has a unit root, or has a period of four.
    """
    first, second = np.eye(2, len(centre))
    near = [centre + shift * first for shift in (0, -1.2, 0.8)]
    far = [-3.5 * first, 4.5 * first, -1.1 * second]
    shapes = np.array(near + far if len(centre) else [centre])
    trials = _every_pair(logs, shapes)
    values = surface(trials).reshape(len(logs), -1)
    rows = np.arange(values.size).reshape(values.shape)
    chosen = [rows[part, :3].flat[values[part, :3].argmax()] for part in (slice(1, 3), slice(3, None))]
    for_each = rows[values.argmax(axis=0), np.arange(len(shapes))]
    promising = for_each[values.max(axis=0) > values.max() - PROMISING]
    return trials[list(dict.fromkeys([*chosen, *promising]))]


def _every_pair(log_lambs: Array, shapes: Array) -> Array:
    return np.column_stack([np.repeat(log_lambs, len(shapes)), np.tile(shapes, (len(log_lambs), 1))])


def _ar_bounds(order: int) -> Array:
    return np.outer([-AR_BOUND, AR_BOUND], np.ones(order))


def _onto_flat_bounds(surface: Surface, points: Array, heights: Array) -> Array:
    """On the way to a unit root the likelihood can be so flat that a climb stops anywhere. Finish it."""
    for column in range(1, points.shape[1]):
        near = np.abs(points[:, column]) > 2.5
        if near.any():
            moved = points[near]
            moved[:, column] = np.sign(moved[:, column]) * AR_BOUND
            points[near] = np.where((surface(moved) > heights[near] - 10 * TIE)[:, None], moved, points[near])
    return points


def _profile_grid(criterion: Criterion) -> Array:
    """About twice the cut-off period from one point to the next, over the range in which λ matters."""
    system = criterion.system
    low, high = system.log_lamb_range()
    return np.arange(
        high - 8, max(low + 6, high - 8 - 26 * (system.basis.degree + 1)), -0.9 * (system.basis.degree + 1)
    )[::-1]


def _ar_starts(order: int) -> Array:
    """From alternating to persistent at lag 1, alone or with a strong term at one later lag."""
    later = np.vstack([np.zeros(order), 0.6 * np.eye(order)[1:], -0.6 * np.eye(order)[1:]])
    if order > 2:  # Seasons that were left in the data make a maximum near the roots −1 and ±i.
        later = np.vstack([later, -2 * np.isin(np.arange(order), (1, 2))])
    return np.vstack([later + first * np.eye(order)[0] for first in FIRST_STARTS])


def unbounded_at_zero(criterion: Criterion) -> bool:
    """The full likelihood of a spline that can interpolate grows without bound as λ → 0."""
    return criterion.method.is_full and criterion.system.at(0.0).interpolates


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
