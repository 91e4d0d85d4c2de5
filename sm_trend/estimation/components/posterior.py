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
from ..prior import Prior
from ..request import Request

COMPLEX_STEP, HESSIAN_STEP = 1e-30, 1e-4
MOST_STEPS = 500
REACH = 6.0  # How far a coordinate may go from the centre of its prior.
LAMB_RANGE = 1e-2, 1e10  # Beyond it, the trend is as good as the data, or as a polynomial.


class Posterior:
    """A point has a coordinate for each of `parameters`. All else is as in `system`."""

    def __init__(self, system: System, request: Request) -> None:
        self.system, self._values, prior = system, system.all_parameters, request.prior or Prior()
        self.parameters: list[Parameter] = [
            each
            for component in components_of(system)
            for each in component.parameters(prior, self._values, request.per_year)
            if each.name != "lamb" or request.method
        ]
        self.centres, self.spreads = np.transpose([(each.centre, each.spread) for each in self.parameters])

    @cached_property
    def structure(self) -> Structure:
        return Structure(self.system)

    @property
    def point(self) -> Array:
        """That of `system`, with the centre of the prior for any parameter that it lacks."""
        known = {name: each for name, each in self._values.items() if name != "sigma2.cycle"}
        known |= self.system.parameters
        return np.array([
            each.link.inverse(known[each.name] / each.unit) if each.name in known else each.centre
            for each in self.parameters
        ])  # fmt: skip

    @cached_property
    def bounds(self) -> Array:
        """The lower and the upper limits of a point."""
        bounds = np.where(np.isfinite(self.spreads), self.centres, self.point) + REACH * np.array([[-1], [1]])
        for column, each in zip(bounds.T, self.parameters):
            if each.spread == np.inf and each.link is CORRELATION:
                column[:] = -AR_BOUND, AR_BOUND
            elif each.spread == np.inf and each.name == "lamb":
                column[:] = np.log(LAMB_RANGE[0] * self.system.mean_weight), self.system.log_lamb_range()[1]
            elif each.spread == np.inf:
                column += [-4 * REACH, 4 * REACH]
            elif each.spread > REACH / 3:
                column[:] = each.centre + np.array([-4, 4]) * min(each.spread, REACH)
        return bounds

    def values(self, point: Array) -> Values:
        """With a batch of points as the columns, each value is a row."""
        own = {each.name: each.unit * each.link.forward(row) for each, row in zip(self.parameters, point)}
        return {**self._values, **own}

    def at(self, point: Array) -> System:
        values, system = dict(self.values(point)), self.system
        pacf = np.array([values.pop(f"pacf.L{lag + 1}") for lag in range(len(system.pacf))])
        lamb = values.pop("lamb")
        return replace(system.at(lamb if system.common_penalty else system.penalty, pacf), parameters=values)

    def log_density(self, point: Array) -> tuple[float, Array]:
        """Up to a constant, with its gradient.

        A complex step gives the equations' derivatives exactly, and the smoother's score does the rest.
        """
        structure, size = self.structure, len(point)
        batch = structure.coefficients(
            self.values(point[:, None] + 1j * COMPLEX_STEP * np.eye(size)), (size,)
        )
        smoother = KalmanSmoother(structure.matrices(batch[:, 0].real))
        distance = (point - self.centres) / self.spreads
        slopes = structure.score(smoother, np.abs(batch.imag).sum(axis=1) > 0) @ batch.imag / COMPLEX_STEP
        return smoother.loglike - distance @ distance / 2, slopes - distance / self.spreads

    def cov_root(self) -> Array:
        """Rows whose outer products add up to the point's covariance, by Laplace; NaN off a maximum."""
        axes = HESSIAN_STEP * np.eye(len(self.parameters))
        bends = rises(lambda point: self.log_density(point)[1], self.point, axes, "Standard errors")
        values, vectors = np.linalg.eigh(-(bends + bends.T) / (4 * HESSIAN_STEP))
        return (vectors / np.sqrt(np.where(values > 0, values, np.nan))).T


def rises(function: Callable[[Array], Array], point: Array, steps: Array, description: str) -> Array:
    """From a step below the point to a step above it, for each row of `steps`."""
    found = []
    with progress_bar(description, len(steps), "parameters") as bar:
        for step in steps:
            found.append(function(point + step) - function(point - step))
            bar.update()
    return np.array(found)


class Mode(NamedTuple):
    system: System
    converged: bool
    cov: Array  # What the search has learnt of the point's covariance, which can start the next.


def climb_posterior(posterior: Posterior, bar: Progress, tolerance: float, cov: Array | None = None) -> Mode:
    """From the parameters of its system to the nearest mode, until a step promises less than `tolerance`.

    It is BFGS. scipy's has no bounds, and its L-BFGS-B cannot start from a covariance.
    """
    # Once it has freed so large a block, glibc keeps the filter's arrays from step to step. That saves a
    # third.
    np.empty(2**21)
    low, high = posterior.bounds
    point = np.clip(posterior.point, low, high)
    information = np.array([each.information for each in posterior.parameters]) * posterior.system.n_observed
    first, history = 1 / (posterior.spreads**-2 + information) if cov is None else cov, []
    cov = np.diag(first) if cov is None else cov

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
        while length > 1e-6:  # If no step helps, the slope is rounding error.
            step = np.clip(point + length * direction, low, high) - point
            reached, new_slope = density(point + step)
            if reached > height + 1e-4 * (promise := slope @ step):
                break
            length *= np.clip(np.nan_to_num(promise / (2 * (height + promise - reached))), 0.1, 0.5)
        else:
            break
        if step @ (slope - new_slope) > 0:
            history.append((step, slope - new_slope))
            cov = _learnt_cov(first, *np.swapaxes(history, 0, 1))
        point, height, slope = point + step, reached, new_slope
    return Mode(
        posterior.at(point), bool(np.abs(slope * np.minimum(posterior.spreads, 0.3)).max() < 0.05), cov
    )


def _learnt_cov(first: Array, steps: Array, falls: Array) -> Array:
    """All BFGS updates of a first covariance at once, in the compact form; `falls` are those of the slope.

    Mere variances are a guess, and are first rescaled to suit the latest steps. That saves a third of them.
    """
    products = steps @ falls.T
    if first.ndim == 1:
        weights = 0.85 ** np.arange(len(steps))[::-1] / np.diag(products)
        ratios = (weights @ steps**2 / first + 0.02) / (weights @ falls**2 * first + 0.02)
        first = np.diag(first * np.sqrt(ratios).clip(0.1, 10))
    solved = lapack.dtrtrs(products, steps)[0]
    turn = np.eye(len(first)) - solved.T @ falls
    return turn @ first @ turn.T + solved.T * np.diag(products) @ solved
