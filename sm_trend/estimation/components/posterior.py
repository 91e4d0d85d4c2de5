"""The posterior of a model of components, and the search for its mode."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from ..._progress import Progress, progress_bar
from ..._typing import Array
from ...engine.components.kalman import KalmanSmoother
from ...engine.components.structure import Structure
from ...engine.layout import Values
from ...engine.system import System
from ..basis.maxima import AR_BOUND
from ..parts.component import CORRELATION, Parameter, components_of
from ..prior import Prior, normal_log_density
from ..request import Request

COMPLEX_STEP = 1e-30  # So small that the real part is the value itself, and the derivative is exact.
HESSIAN_STEP = 1e-4  # For differences of the gradient, in the coordinates.
REACH = 6.0  # How far a coordinate may go from the centre of its prior.
WIDE_REACH = 4  # How many spreads it may go under a wide prior, or how many times REACH under a flat one.
LAMB_RANGE = 1e-2, 1e10  # Beyond it, the trend is as good as the data, or as a polynomial.

# The search.
MOST_STEPS = 500
SHORTEST_STEP = 1e-6  # As a share of the proposed step. If none above it helps, the slope is rounding error.
SUFFICIENT_RISE = 1e-4  # The share of its promised rise that a step must make (Armijo's condition).
BACKTRACKING = (0.1, 0.5)  # The least and the most that is kept of a step that fails.
TYPICAL_MOVE = 0.3  # Of a coordinate, unless its prior is tighter.
LEAST_RISE = 0.05  # At a mode, no typical move may promise more than this.
# The rescaling of the first guess of the covariance.
MEMORY = 0.85  # The weight of each step, beside that of the next.
INERTIA = 0.02  # It keeps the guess for a coordinate that has hardly moved.
RESCALING = (0.1, 10)  # The limits of the factor.


class Posterior:
    """The log posterior as a function of a point, which has a coordinate for each of `parameters`.

    All else, such as the scales of large shocks, stays as it is in `system`. A `structure` of that system
    saves building one.
    """

    def __init__(self, system: System, request: Request, structure: Structure | None = None) -> None:
        self.system = system
        self._structure = structure
        self._values = system.all_parameters
        prior = request.prior or Prior()
        self.parameters: list[Parameter] = [
            each
            for component in components_of(system)
            for each in component.parameters(prior, self._values, request.per_year)
            if each.name != "lamb" or request.method
        ]
        self._steps = 1j * COMPLEX_STEP * np.eye(len(self.parameters))
        self.centres = np.array([each.centre for each in self.parameters], float)
        self.spreads = np.array([each.spread for each in self.parameters], float)

    @cached_property
    def structure(self) -> Structure:
        return self._structure or Structure(self.system)

    @property
    def point(self) -> Array:
        """The point of `system`, with the centre of the prior for any parameter that it lacks."""
        known = {name: each for name, each in self._values.items() if name != "sigma2.cycle"}
        known |= self.system.parameters
        return np.array([
            each.link.inverse(known[each.name] / each.unit) if each.name in known else each.centre
            for each in self.parameters
        ])  # fmt: skip

    @cached_property
    def bounds(self) -> Array:
        """A row with the lower limit of each coordinate, and a row with the upper."""
        return np.transpose([self._limits(each, start) for each, start in zip(self.parameters, self.point)])

    def _limits(self, parameter: Parameter, start: float) -> tuple[float, float]:
        if parameter.spread < np.inf:
            is_wide = parameter.spread > REACH / 3
            reach = WIDE_REACH * min(parameter.spread, REACH) if is_wide else REACH
            return parameter.centre - reach, parameter.centre + reach
        if parameter.link is CORRELATION:
            return -AR_BOUND, AR_BOUND
        if parameter.name == "lamb":
            return np.log(LAMB_RANGE[0] * self.system.mean_weight), self.system.log_lamb_range()[1]
        reach = (1 + WIDE_REACH) * REACH
        return start - reach, start + reach

    def values(self, point: Array) -> Values:
        """All values at a point. With a batch of points as the columns, each parameter is a row."""
        own = {each.name: each.unit * each.link.forward(row) for each, row in zip(self.parameters, point)}
        return {**self._values, **own}

    def at(self, point: Array) -> System:
        """The system with the parameters of a point."""
        values = dict(self.values(point))
        pacf = np.array([values.pop(f"pacf.L{lag + 1}") for lag in range(len(self.system.pacf))])
        lamb = values.pop("lamb")
        penalty = lamb if self.system.common_penalty else self.system.penalty
        return replace(self.system.at(penalty, pacf), parameters=values)

    def log_density(self, point: Array) -> tuple[float, Array]:
        """The log posterior up to a constant, and its gradient.

        A complex step gives the equations' derivatives exactly, and the smoother's score does the rest.
        """
        structure = self.structure
        coefficients = structure.coefficients(self.values(point[:, None] + self._steps), (len(point),))
        smoother = KalmanSmoother(structure.matrices(coefficients[:, 0].real))
        moves = coefficients.imag
        score = structure.score(smoother, np.asarray(moves.any(axis=1))) @ moves / COMPLEX_STEP
        log_prior = float(normal_log_density(point, self.centres, self.spreads))
        return smoother.loglike + log_prior, score - (point - self.centres) / self.spreads**2

    def cov_root(self) -> Array:
        """Rows whose outer products add up to the point's covariance, by Laplace; NaN off a maximum."""
        axes = HESSIAN_STEP * np.eye(len(self.parameters))
        bends = rises(lambda point: self.log_density(point)[1], self.point, axes, "Standard errors")
        values, vectors = np.linalg.eigh(-(bends + bends.T) / (4 * HESSIAN_STEP))
        return (vectors / np.sqrt(np.where(values > 0, values, np.nan))).T


def rises(function: Callable[[Array], Array], point: Array, steps: Array, description: str) -> Array:
    """The change in a function from a step below the point to a step above it, for each row of `steps`."""
    found = []
    with progress_bar(description, len(steps), "parameters") as bar:
        for step in steps:
            found.append(function(point + step) - function(point - step))
            bar.update()
    return np.array(found)


class Mode(NamedTuple):
    """Where a climb ended."""

    system: System
    converged: bool
    cov: Array  # What the search has learnt of the point's covariance, which can start the next.


def climb_posterior(posterior: Posterior, bar: Progress, tolerance: float, cov: Array | None = None) -> Mode:
    """Climb from the parameters of its system to the nearest mode, until a step promises under `tolerance`.

    It is BFGS. scipy's has no bounds, and its L-BFGS-B cannot start from a covariance.
    """
    _keep_freed_memory()
    low, high = posterior.bounds
    point = np.clip(posterior.point, low, high)
    first_guess = _guessed_variances(posterior) if cov is None else cov
    cov = np.diag(first_guess) if cov is None else cov
    steps: list[Array] = []
    falls: list[Array] = []  # Of the slope, over each of the steps.

    @np.errstate(all="ignore")  # Rounding may swamp a remote point.
    def density(point: Array) -> tuple[float, Array]:
        bar.update()
        return posterior.log_density(point)

    height, slope = density(point)
    for _ in range(MOST_STEPS):
        is_free = np.where(slope > 0, point < high, point > low)
        direction = cov @ (slope * is_free) * is_free
        if not slope @ direction > tolerance:
            point = np.clip(point + np.nan_to_num(direction), low, high)  # So short a step needs no check.
            break
        length = min(1.0, 1 / np.abs(direction).max())  # A longer step may leap to another mode.
        while length > SHORTEST_STEP:
            step = np.minimum(np.maximum(point + length * direction, low), high) - point
            promise = slope @ step
            reached, new_slope = density(point + step)
            if reached > height + SUFFICIENT_RISE * promise:
                break
            to_vertex = promise / (2 * (height + promise - reached))  # Of the parabola along the step.
            length *= np.clip(np.nan_to_num(to_vertex), *BACKTRACKING)
        else:
            break
        if step @ (slope - new_slope) > 0:
            steps.append(step)
            falls.append(slope - new_slope)
            cov = _learnt_cov(first_guess, np.array(steps), np.array(falls))
        point = point + step
        height, slope = reached, new_slope
    rise = np.abs(slope * np.minimum(posterior.spreads, TYPICAL_MOVE)).max()
    return Mode(posterior.at(point), bool(rise < LEAST_RISE), cov)


def _keep_freed_memory() -> None:
    """Once it has freed a block of 16 MB, glibc keeps the filter's arrays from step to step."""
    np.empty(2**21)


def _guessed_variances(posterior: Posterior) -> Array:
    """The posterior variance of each coordinate, from its prior and the usual information in a period."""
    information = np.array([each.information for each in posterior.parameters]) * posterior.system.n_observed
    return 1 / (posterior.spreads**-2 + information)


def _learnt_cov(first: Array, steps: Array, falls: Array) -> Array:
    """All BFGS updates of a first covariance at once, in the compact form; `falls` are those of the slope.

    Mere variances are a guess, and are first rescaled to suit the latest steps. That saves a third of them.
    """
    products = steps @ falls.T
    curvatures = products.diagonal()
    if first.ndim == 1:
        weights = MEMORY ** np.arange(len(steps))[::-1] / curvatures
        ratios = (weights @ steps**2 / first + INERTIA) / (weights @ falls**2 * first + INERTIA)
        first = np.diag(first * np.minimum(np.maximum(np.sqrt(ratios), RESCALING[0]), RESCALING[1]))
    solved = lapack.dtrtrs(products, steps)[0]
    turn = np.eye(len(first)) - solved.T @ falls
    return turn @ first @ turn.T + solved.T * curvatures @ solved
