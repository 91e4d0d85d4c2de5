"""Global searches for the maximum of a criterion.

The criteria have several maxima and flat ridges, and some have no upper bound. So each search scans a spread
of points, and climbs from the best of them. There is a search for each thing that can be unknown:

- `search_lamb` finds λ under a white-noise cycle;
- `search_ar_given` finds the AR terms at a known λ;
- `search_jointly` finds both by a likelihood;
- `search_posterior` finds both under a prior.

A *point* is a row of log λ and artanh of each partial autocorrelation. A *shape* is a point without its λ.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ..._typing import Array
from ...engine.basis.smoother import Smoother
from ...engine.system import NOTHING, System
from .criteria import Criterion, from_innovation_points
from .newton import Maxima, Surface, climb

# Several criteria at once. Their numbers go in, with a row of log λ for each, and their values come out.
Criteria: TypeAlias = Callable[[Array, Array], Array]

AR_BOUND = 7.0  # On artanh of a partial autocorrelation, which keeps it 1.7e-6 inside the stationary region.
TIE = 1e-6  # Two values of a log-likelihood that differ by less are a tie, which the simpler answer wins.
FINAL_TOLERANCE = 1e-10  # A climb whose result is reported ends when its step promises less.

# The search for λ alone. Distances are in log λ.
SCAN_STEP = 1.0  # It is narrower than the maxima of a likelihood.
SCHLICHT_SCAN_STEP = 0.2  # His maxima can be shallow, so they get a finer scan.
SLOPE_STEP = 1e-3  # Of the finite differences for a criterion's slope and curvature.
SETTLED = 1e-4  # A Newton step this short is the last, since the next would be its square.
MOST_STEPS = 50  # More than bisection alone would need.
ROUNDING_PER_OBSERVATION = 1e-9  # A peak that stands out by less is rounding error on a plateau.

# The starts for the AR terms, as artanh of partial autocorrelations.
FIRST_STARTS = (-0.6, 0.2, 1.2, 2.5)  # At lag 1, from an alternating cycle to a persistent one.
LATER_START = 0.6  # A strong term at one later lag, which is tried with both signs.
SEASONAL_START = -2  # At lags 2 and 3. Seasons left in the data make a maximum near the roots −1 and ±i.

# The joint search. Distances in log λ are from the ends of `System.log_lamb_range`.
GRID_BELOW_HIGHEST = 8  # The grid ends here, since a stiffer trend is much like that of λ = ∞.
GRID_ABOVE_LOWEST = 6  # It starts no lower, since a rougher trend is much like that of λ = 0.
GRID_STEP = 0.9  # Times the order of the penalty. The cut-off period grows by about half with each step.
GRID_WIDTH = 26  # Times the order of the penalty. It spans cut-off periods in a ratio of over 100,000.
NEAR_LOWEST = 1  # A climb that ends this near the lowest λ has found λ = 0.
NEAR_HIGHEST = 5  # One that ends this near the highest is on the plateau of λ = ∞, and at no other maximum.
FLAT_BEYOND = 2.5  # The likelihood may be flat from this artanh of a partial autocorrelation to `AR_BOUND`.
FLAT_FALL = 10 * TIE  # It counts as flat if it falls by less on the way.
SAME_HEIGHT = 1e-4  # A climb that ends this near the best vouches for it, if it converged.
LOWER_HEIGHT = 1e-3  # One that ends this far below the best has found another maximum.
HEIGHT_DECIMALS = 2  # Other maxima whose heights agree to so many decimals count once.

# The search for the posterior mode.
PRIOR_REACH = 9  # log λ may go this far from the prior's centre, even beyond `System.log_lamb_range`.
LAMB_STARTS = (-12.0, -8, -4, -2, 0, 2, 4)  # Standard deviations of the prior's log λ, from its centre.
ROUGH_STARTS = slice(1, 3)  # Those of them that give a rough trend, without the most extreme.
SMOOTH_STARTS = slice(3, None)  # Those that give a smooth one.
WIDEST_START_SPREAD = 1.5  # A vaguer prior would scatter the starts beyond where λ matters.
NEAR_PRIOR_SHIFTS = (0, -1.2, 0.8)  # At lag 1: the prior's own persistence, less of it, and more.
ALTERNATING_START = -3.5  # At lag 1, for a cycle that changes sign in each period.
UNIT_ROOT_START = 4.5  # At lag 1, for a cycle that is almost a random walk.
PERIOD_FOUR_START = -1.1  # At lag 2, for a cycle that repeats after four periods.
PROMISING = 20.0  # A start is worth a climb if its log posterior is no further than this below the best.
LOWER_POSTERIOR = 0.01  # A climb that ends this far below the best has found another mode.


@dataclass(frozen=True, eq=False)
class Maximum:
    """The best parameters that a search found."""

    lamb: float
    pacf: Array
    found: bool = True  # False where the criterion has no maximum, or the climb ran out of steps.
    others: int = 0  # Other local maxima that the search saw.


def log_lamb_grid(criterion: Criterion, step: float) -> Array:
    """Return values of log λ, at most `step` apart, over the whole range in which λ matters."""
    low, high = criterion.system.log_lamb_range()
    return np.linspace(low, high, int((high - low) / step) + 2)


def point_bounds(low: float, high: float, order: int) -> Array:
    """Return a row of lower and a row of upper bounds for a point whose log λ is from `low` to `high`."""
    return np.column_stack([(low, high), _ar_bounds(order)])


def unbounded_at_zero(criterion: Criterion) -> bool:
    """Tell whether this is the full likelihood of a spline that can interpolate, which is ∞ at λ = 0."""
    return criterion.method.is_full and criterion.system.at(0.0).interpolates


# λ under a white-noise cycle.


def search_lamb(criterion: Criterion) -> Maximum:
    """Find the best λ. Schlicht's criteria have no upper bound, so the limits do not compete in them."""
    log_lambs = scan_grid(criterion)
    values = criterion(np.exp(log_lambs))
    is_schlicht = bool(criterion.method.schlicht)
    is_bounded = not unbounded_at_zero(criterion)
    is_collinear = _is_collinear_at_zero(criterion.system)
    if is_bounded and is_collinear and values[0] > values.max() - TIE:
        return Maximum(float(np.exp(log_lambs[0])), NOTHING, found=False)

    def only_criterion(rows: Array, places: Array) -> Array:
        return criterion(np.exp(places.ravel())).reshape(places.shape)

    (lamb,), (count,) = best_maxima(
        only_criterion,
        log_lambs[None],
        values[None],
        np.array([criterion.system.nobs]),
        with_zero=is_bounded and not is_collinear and not is_schlicht,
        with_infinity=not is_schlicht,
    )
    if not count:
        return Maximum(0.0 if values[0] > values[1] else np.inf, NOTHING, found=False)
    return Maximum(float(lamb), NOTHING, others=int(count) - 1)


def scan_grid(criterion: Criterion) -> Array:
    """Return the values of log λ on which the search for λ alone looks for peaks."""
    return log_lamb_grid(criterion, SCHLICHT_SCAN_STEP if criterion.method.schlicht else SCAN_STEP)


def best_maxima(
    criteria: Criteria,
    logs: Array,
    values: Array,
    nobs: Array,
    with_zero: bool = True,
    with_infinity: bool = True,
) -> tuple[Array, Array]:
    """Return each criterion's best λ and its count of maxima, from its row of `values` on the grid `logs`.

    Every local maximum is refined. The limits 0 and ∞ compete where the criterion rises towards them.
    A panel passes a row for each of its series.
    """
    # The candidates, each in the column of its point on the grid.
    places = np.zeros(values.shape)
    heights = np.full(values.shape, -np.inf)
    rows, columns = _peaks(values, nobs)
    brackets = rows[:, None], columns[:, None] + np.arange(-1, 2)
    places[rows, columns], heights[rows, columns] = _refine(criteria, rows, logs[brackets], values[brackets])

    places[:, 0] = -np.inf
    places[:, -1] = np.inf
    if with_zero:
        rises_to_zero = values[:, 0] > values[:, 1] - TIE
        heights[:, 0] = np.where(rises_to_zero, values[:, 0] + TIE, -np.inf)
    if with_infinity:
        rising = np.flatnonzero(values[:, -1] > values[:, -2] - TIE)
        if len(rising):
            heights[rising, -1:] = criteria(rising, places[rising, -1:]) + TIE
    best = places[np.arange(len(places)), heights.argmax(axis=1)]
    return np.exp(best), (heights > -np.inf).sum(axis=1)


def _peaks(values: Array, nobs: Array) -> tuple[Array, Array]:
    """Return the rows and columns of the local maxima, but for those of rounding error on a plateau."""
    before, inner, after = values[:, :-2], values[:, 1:-1], values[:, 2:]
    lowest_before = np.minimum.accumulate(before, axis=1)
    lowest_after = np.minimum.accumulate(after[:, ::-1], axis=1)[:, ::-1]
    stands_out = inner > np.maximum(lowest_before, lowest_after) + ROUNDING_PER_OBSERVATION * nobs[:, None]
    rows, columns = np.nonzero((inner > before) & (inner >= after) & stands_out)
    return rows, columns + 1


def _refine(criteria: Criteria, rows: Array, logs: Array, values: Array) -> tuple[Array, Array]:
    """Return the place and the height of the maximum that each row of three `logs` brackets.

    Newton's method finds the root of the slope, which is far more precise than comparing values. A step that
    would leave the bracket goes to its middle instead.
    """
    places = np.empty(len(rows))
    heights = np.empty(len(rows))
    stencil = np.array([-SLOPE_STEP, 0, SLOPE_STEP])
    low, middle, high = logs.T
    here = middle + _to_vertex(values, middle - low)
    active = np.arange(len(rows))
    for _ in range(MOST_STEPS):
        if not len(active):
            break
        nearby = criteria(rows[active], here[:, None] + stencil)
        below, height, above = nearby.T
        rises = above > below
        low = np.where(rises, here, low)
        high = np.where(rises, high, here)
        newton = here + _to_vertex(nearby, SLOPE_STEP)
        following = np.where((low <= newton) & (newton <= high), newton, (low + high) / 2)
        places[active] = following
        heights[active] = height
        moving = np.abs(following - here) >= SETTLED
        active = active[moving]
        here = following[moving]
        low, high = low[moving], high[moving]
    return places, heights


def _to_vertex(values: Array, spacing: Array | float) -> Array:
    """Return the way from the middle of three points to the top of their parabola, or NaN if it has none."""
    down, middle, up = values.T
    bend = (middle - down) + (middle - up)
    return (up - down) * (spacing / 2) / np.where(bend > 0, bend, np.nan)


def _is_collinear_at_zero(system: System) -> bool:
    """Tell whether the basis is of harmonics so close that only their penalty keeps them apart."""
    if not len(system.basis.frequencies):
        return False
    return system.at(0.0).interpolates or not Smoother(system.at(0.0)).identified


# The AR terms at a known λ.


def search_ar_given(criterion: Criterion, lamb: float) -> Maximum:
    """Find the best AR terms at one λ."""
    log_lamb = np.log(lamb) if lamb else -np.inf
    found = search_ar(criterion.at_points, criterion.order, np.array([log_lamb]))
    return Maximum(lamb, np.tanh(found.points[0, 1:]), bool(found.converged[0]))


def search_ar(
    surface: Surface,
    order: int,
    log_lambs: Array,
    tolerance: float = FINAL_TOLERANCE,
    keep: int = len(FIRST_STARTS),
) -> Maxima:
    """Find the best point for each of `log_lambs`, by climbs from the `keep` best of a spread of shapes."""
    n_lambs = len(log_lambs)
    each_lamb = np.arange(n_lambs)
    shapes = _ar_starts(order)
    trials = _every_pair(log_lambs, shapes)
    # By λ, by the first partial autocorrelation, and by the later ones:
    values = surface(trials).reshape(n_lambs, len(FIRST_STARTS), -1)
    # Maxima differ in persistence, so no two starts share their first partial autocorrelation.
    is_beaten = np.arange(values.shape[2]) != values.argmax(axis=2)[:, :, None]
    values[is_beaten] = -np.inf
    kept = np.argsort(-values.reshape(n_lambs, -1), axis=1)[:, :keep]
    starts = trials.reshape(n_lambs, len(shapes), -1)[each_lamb[:, None], kept]

    found = climb_ar(surface, starts.reshape(-1, order + 1), tolerance)
    first_climb = kept.shape[1] * each_lamb
    best = first_climb + found.values.reshape(n_lambs, -1).argmax(axis=1)
    return Maxima(found.points[best], found.values[best], found.converged[best])


def climb_ar(surface: Surface, starts: Array, tolerance: float) -> Maxima:
    """Maximise over the AR terms from each of the points `starts`, whose λ stays."""
    order = starts.shape[1] - 1
    return climb(surface, starts, np.arange(1, order + 1), _ar_bounds(order), tolerance)


def _ar_starts(order: int) -> Array:
    """Return shapes that pair each of `FIRST_STARTS` with the same later terms. Any seasonal one is last."""
    lags = np.eye(order)
    later = np.vstack([np.zeros(order), LATER_START * lags[1:], -LATER_START * lags[1:]])
    if order > 2:
        later = np.vstack([later, SEASONAL_START * (lags[1] + lags[2])])
    return np.vstack([later + first * lags[0] for first in FIRST_STARTS])


def _ar_bounds(order: int) -> Array:
    """Return a row of lower and a row of upper bounds for a shape."""
    return np.outer([-AR_BOUND, AR_BOUND], np.ones(order))


def _every_pair(log_lambs: Array, shapes: Array) -> Array:
    """Return the point of each λ with each shape. The shapes vary fastest."""
    return np.column_stack([np.repeat(log_lambs, len(shapes)), np.tile(shapes, (len(log_lambs), 1))])


# λ and the AR terms by a likelihood. These points are those of `from_innovation_points`.


def search_jointly(criterion: Criterion) -> Maximum:
    """Scan a grid of λ and the AR terms, climb from the best for each persistence, and compare with λ = ∞.

    The maxima differ in who holds the persistence: a rough trend, or a cycle near a unit root.
    """
    surface = criterion.at_innovation_points
    low, high = criterion.system.log_lamb_range()
    free = np.arange(criterion.order + 1)
    bounds = point_bounds(low, high, criterion.order)
    found = climb(surface, _joint_starts(criterion), free, bounds, FINAL_TOLERANCE, compete=True)

    log_lambs = found.points[:, 0]
    heights = np.where(np.isinf(log_lambs), found.values + TIE, found.values)
    lambs, pacfs = from_innovation_points(_onto_flat_bounds(surface, found.points, heights))
    at_zero = log_lambs < low + NEAR_LOWEST
    if unbounded_at_zero(criterion):
        heights[at_zero] = -np.inf
    best = int(heights.argmax())

    interior = found.values[(log_lambs < high - NEAR_HIGHEST) & np.isfinite(heights)]
    lower = interior[interior < heights[best] - LOWER_HEIGHT]
    return Maximum(
        lamb=0.0 if at_zero[best] else float(lambs[best]),
        pacf=pacfs[best],
        found=bool(found.converged[heights > heights[best] - SAME_HEIGHT].any()),
        others=len(np.unique(np.round(lower, HEIGHT_DECIMALS))),
    )


def _joint_starts(criterion: Criterion) -> Array:
    """Return the best point of a scan for each persistence, the best at λ = ∞, and the best seasonal one."""
    log_lambs = np.append(_joint_grid(criterion.system), np.inf)
    trials = _every_pair(log_lambs, _ar_starts(criterion.order))
    # By λ, by the first partial autocorrelation, and by the later ones:
    values = criterion.at_innovation_points(trials).reshape(len(log_lambs), len(FIRST_STARTS), -1)
    rows = np.arange(len(trials)).reshape(values.shape)

    def best_of(part: tuple[int | slice, ...]) -> int:
        return int(rows[part].flat[values[part].argmax()])

    chosen = [best_of(np.s_[:-1, first, :]) for first in range(len(FIRST_STARTS))]
    chosen.append(best_of(np.s_[-1, :, :]))
    if criterion.order > 2:
        chosen.append(best_of(np.s_[:-1, :, -1]))
    return trials[chosen]


def _joint_grid(system: System) -> Array:
    """Return the finite values of log λ that the joint search scans, in rising order."""
    low, high = system.log_lamb_range()
    penalty_order = system.basis.degree + 1
    top = high - GRID_BELOW_HIGHEST
    bottom = max(low + GRID_ABOVE_LOWEST, top - GRID_WIDTH * penalty_order)
    return np.arange(top, bottom, -GRID_STEP * penalty_order)[::-1]


def _onto_flat_bounds(surface: Surface, points: Array, heights: Array) -> Array:
    """Return the points, with each AR term moved to its bound where that loses no height.

    On the way to a unit root the likelihood can be so flat that a climb stops anywhere.
    """
    points = points.copy()
    for column in range(1, points.shape[1]):
        near = np.abs(points[:, column]) > FLAT_BEYOND
        if near.any():
            moved = points[near]
            moved[:, column] = np.sign(moved[:, column]) * AR_BOUND
            is_flat = surface(moved) > heights[near] - FLAT_FALL
            points[near] = np.where(is_flat[:, None], moved, points[near])
    return points


# λ and the AR terms under a prior.


def search_posterior(criterion: Criterion, start: Array | None = None) -> Maximum:
    """Find the posterior mode by climbs from the rows of `start`, or else from the best of a scan."""
    prior = criterion.prior
    assert prior is not None and prior.lamb and prior.lamb_spread
    low, high = criterion.system.log_lamb_range()
    centre = np.log(prior.lamb)
    bounds = point_bounds(min(low, centre - PRIOR_REACH), max(high, centre + PRIOR_REACH), criterion.order)
    if start is None:
        log_lambs = centre + min(prior.lamb_spread, WIDEST_START_SPREAD) * np.array(LAMB_STARTS)
        start = _posterior_starts(criterion.at_points, log_lambs, np.arctanh(prior.pacf))
    free = np.arange(criterion.order + 1)
    found = climb(criterion.at_points, np.clip(start, *bounds), free, bounds, FINAL_TOLERANCE, compete=True)

    best = int(found.values.argmax())
    is_lower = np.isfinite(found.values) & (found.values < found.values[best] - LOWER_POSTERIOR)
    return Maximum(
        lamb=float(np.exp(found.points[best, 0])),
        pacf=np.tanh(found.points[best, 1:]),
        found=bool(found.converged[best]),
        others=int(is_lower.sum()),
    )


def _posterior_starts(surface: Surface, log_lambs: Array, prior_shape: Array) -> Array:
    """Return the best points near the prior for a rough and a smooth trend, and each promising shape's best.

    The data can overrule the prior with a cycle that alternates, has a unit root, or has a period of four.
    """
    lag_1, lag_2 = np.eye(2, len(prior_shape))
    near = [prior_shape + shift * lag_1 for shift in NEAR_PRIOR_SHIFTS]
    far = [ALTERNATING_START * lag_1, UNIT_ROOT_START * lag_1, PERIOD_FOUR_START * lag_2]
    shapes = np.array(near + far if len(prior_shape) else [prior_shape])
    trials = _every_pair(log_lambs, shapes)
    values = surface(trials).reshape(len(log_lambs), len(shapes))
    rows = np.arange(values.size).reshape(values.shape)

    def best_near_the_prior(lambs: slice) -> int:
        return int(rows[lambs, : len(near)].flat[values[lambs, : len(near)].argmax()])

    best_of_each_shape = rows[values.argmax(axis=0), np.arange(len(shapes))]
    promising = best_of_each_shape[values.max(axis=0) > values.max() - PROMISING]
    chosen = [best_near_the_prior(ROUGH_STARTS), best_near_the_prior(SMOOTH_STARTS), *promising]
    return trials[list(dict.fromkeys(chosen))]
