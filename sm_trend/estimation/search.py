"""Global searches. The criteria have several maxima and flat ridges, and some have no upper bound."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import optimize

from .._arrays import Array
from ..core.system import NOTHING
from .criteria import Criterion, from_innovation_points
from .newton import Maxima, Surface, climb

# The bound on artanh of a partial autocorrelation, which keeps it 1.7e-6 inside the stationary region.
AR_BOUND = 7.0
# Two values of a log-likelihood that differ by less are a tie, which the simpler answer wins.
TIE = 1e-6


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


def search_lamb(criterion: Criterion) -> Maximum:
    """Scan log λ and refine every local maximum. Schlicht's can be shallow, so they get a finer scan."""
    logs = log_lamb_grid(criterion, 0.2 if criterion.method.schlicht else 1.0)
    values = criterion(np.exp(logs))
    inner = values[1:-1]
    tops = 1 + np.flatnonzero((inner > values[:-2]) & (inner >= values[2:]))
    # Towards a limit the criterion is flat, and rounding error makes peaks of its own.
    peaks = [
        i
        for i in tops
        if values[i] - max(values[:i].min(), values[i:].min()) > 1e-9 * len(criterion.system.values)
    ]
    options = [_refine(criterion, logs[i - 1], logs[i + 1]) for i in peaks]
    if not criterion.method.schlicht:
        if values[-1] > values[-2] - TIE:
            options.append((criterion(np.array([np.inf]))[0] + TIE, np.inf))
        if values[0] > values[1] - TIE and not _unbounded_at_zero(criterion):
            options.append((values[0] + TIE, 0.0))
    if not options:
        return Maximum(0.0 if values[0] > values[1] else np.inf, NOTHING, found=False)
    return Maximum(max(options)[1], NOTHING, others=len(options) - 1)


def search_ar(
    surface: Surface, order: int, log_lambs: Array, tolerance: float = 1e-10, keep: int = 4
) -> Maxima:
    """For each first coordinate, the best AR terms, climbed to from the `keep` best of a spread of starts."""
    shapes = _ar_starts(order)
    trials = np.column_stack([np.repeat(log_lambs, len(shapes)), np.tile(shapes, (len(log_lambs), 1))])
    ranks = np.argsort(-surface(trials).reshape(len(log_lambs), -1), axis=1)[:, :keep]
    starts = trials.reshape(len(log_lambs), len(shapes), -1)[np.arange(len(log_lambs))[:, None], ranks]
    found = climb_ar(surface, starts.reshape(-1, order + 1), tolerance)
    best = found.values.reshape(len(log_lambs), -1).argmax(axis=1) + ranks.shape[1] * np.arange(
        len(log_lambs)
    )
    return Maxima(found.points[best], found.values[best], found.converged[best])


def climb_ar(surface: Surface, starts: Array, tolerance: float) -> Maxima:
    order = starts.shape[1] - 1
    return climb(
        surface, starts, np.arange(1, order + 1), np.outer([-AR_BOUND, AR_BOUND], np.ones(order)), tolerance
    )


def search_ar_given(criterion: Criterion, lamb: float) -> Maximum:
    found = search_ar(criterion.at_points, criterion.order, np.array([np.log(lamb) if lamb else -np.inf]))
    return Maximum(lamb, np.tanh(found.points[0, 1:]), bool(found.converged[0]))


def search_jointly(criterion: Criterion) -> Maximum:
    """Profile the AR terms out along a grid of λ, then climb from each peak, and compare with λ = ∞."""
    surface, order = criterion.at_innovation_points, criterion.order
    low, high = criterion.system.log_lamb_range()
    logs = _profile_grid(criterion)
    profile = search_ar(surface, order, logs, 0.02, keep=1 if order <= 2 else 2)
    values = np.pad(profile.values, 1, constant_values=-np.inf)
    peaks = np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:]))
    # A peak of the grid may hide a maximum on either side, or on another branch of the AR terms.
    chosen = np.union1d(
        peaks[profile.values[peaks] > profile.values.max() - 6], np.argsort(-profile.values)[:3]
    )
    bounds = np.column_stack([(low, high), np.outer([-AR_BOUND, AR_BOUND], np.ones(order))])
    found = climb(surface, profile.points[chosen], np.arange(order + 1), bounds, 1e-10)
    stiff = climb_ar(surface, np.column_stack([[np.inf], profile.points[-1:, 1:]]), 1e-10)

    points, heights = np.vstack([found.points, stiff.points]), np.append(found.values, stiff.values + TIE)
    points = _onto_flat_bounds(surface, points, heights)
    converged, at_zero = np.append(found.converged, stiff.converged), points[:, 0] < low + 1
    if _unbounded_at_zero(criterion):
        heights[at_zero] = -np.inf
    best = int(heights.argmax())
    lambs, pacfs = from_innovation_points(points)
    maxima = found.values[(found.points[:, 0] < high - 5) & np.isfinite(heights[:-1])]
    others = len(np.unique(np.round(maxima[maxima < heights[best] - 1e-3], 2)))
    return Maximum(0.0 if at_zero[best] else float(lambs[best]), pacfs[best], bool(converged[best]), others)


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
    return np.vstack([later + first * np.eye(order)[0] for first in (-0.6, 0.2, 1.2, 2.5)])


def _unbounded_at_zero(criterion: Criterion) -> bool:
    """The full likelihood of a spline that can interpolate grows without bound as λ → 0."""
    return criterion.method.is_full and criterion.system.at(0.0).interpolates


def _refine(criterion: Criterion, low: float, high: float) -> tuple[float, float]:
    """The root of the slope locates a maximum far more precisely than comparing values can."""

    def slope(log_lamb: float) -> float:
        down, up = criterion(np.exp([log_lamb - 1e-3, log_lamb + 1e-3]))
        return up - down

    def depth(log_lamb: float) -> float:
        return -criterion(np.exp([log_lamb]))[0]

    try:
        best = optimize.brentq(slope, low, high, xtol=1e-9)
    except ValueError:  # A minimum shares the bracket.
        best = optimize.minimize_scalar(depth, bounds=(low, high), options={"xatol": 1e-8}).x
    return -depth(best), float(np.exp(best))
