"""What a long future of data will tell about the state, in a time that grows with the log of its length.

Once a model stops changing, every period is the same filtering step. Two steps combine into one that spans
both (Särkkä and García-Fernández 2021), so doubling reaches thousands of periods in a dozen products. The
information that they hold then enters the smoother as a few observations of the last state.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from ..._typing import Array
from ..layout import Name
from ..system import System
from .kalman import KalmanSmoother, Matrices, Signal
from .structure import Structure

STEADY_PERIODS = 3  # The last ones, which must show that the model has stopped changing.
SETTLED = 1e-8  # A doubling that adds less than this share leaves about its square.
NEGLIGIBLE = 1e-11  # Information below this share of the largest is rounding error.


class _Step(NamedTuple):
    """What some periods with their data do, given the state before them."""

    transition: Array  # From that state to the mean of the last.
    cov: Array  # Of the last state.
    information: Array  # That the data hold about the state before them.

    def then(self, later: _Step) -> _Step:
        """Return the step over these periods and the `later` ones."""
        size = len(self.cov)
        mixing = np.eye(size) + self.cov @ later.information
        *_, solved, _ = lapack.dgesv(mixing, np.concatenate([self.transition, self.cov], axis=1))
        transition = solved[:, :size]
        cov = solved[:, size:]
        return _Step(
            later.transition @ transition,
            later.transition @ cov @ later.transition.T + later.cov,
            self.transition.T @ later.information @ transition + self.information,
        )

    def information_after(self, count: int) -> Array:
        """Return the information in so many such steps, at least one.

        Doubling stops once it adds nothing, since rounding errors grow with the cube of the span.
        """
        whole = self
        for digit in f"{count:b}"[1:]:
            half = whole
            whole = half.then(half)
            if digit == "1":
                whole = whole.then(self)
            gain = whole.information.diagonal() - half.information.diagonal()
            if (gain <= SETTLED * half.information.diagonal()).all():
                break
        return whole.information


def variance_with_future(system: System, signal: Name, count: int) -> Array | None:
    """Return a signal's error variance in each period, once `count` more periods like the last are observed.

    It is in units of the cycle's variance. It is None if the model keeps changing, as drifting seasons do.
    """
    structure = Structure(system)
    coefficients = structure.own_coefficients
    model = structure.matrices(coefficients)
    if not _is_steady(model):
        return None
    longer = _with_observations(model, _last_state_observations(model, count))
    added = len(longer.noise) - len(model.noise)
    own, _ = structure.signal(signal, coefficients)
    padded = Signal(*(np.concatenate([each, np.zeros((added, *each.shape[1:]))]) for each in own))
    first = -int(structure.layout.times[0])
    variance = KalmanSmoother(longer).variance(padded)[first : first + system.nobs]
    return variance / system.all_parameters["sigma2.cycle"]


def _is_steady(model: Matrices) -> bool:
    """Whether the last periods are alike, but for regressors that follow straight lines."""
    last = slice(-STEADY_PERIODS, None)
    constant = model.transition, model.shock_variances, model.loadings, model.noise
    bends = np.diff(model.columns[last, :, :-1], 2, axis=0)
    return all((each[last] == each[-1]).all() for each in constant) and not bends.any()


def _last_state_observations(model: Matrices, count: int) -> Array:
    """Return observations with unit noise that tell as much as `count` more periods.

    Each is a row of loadings on the last state, and then on the coefficients.
    """
    is_observed = model.noise[-1] < np.inf
    regressors = model.columns[-1, is_observed, :-1]
    slopes = regressors - model.columns[-2, is_observed, :-1]
    size = len(model.impact)
    n_series = len(regressors)

    # The regressors' part of each series becomes a state, and so does its slope if it has one.
    is_sloping = slopes.any(axis=1)
    transition = np.eye(size + n_series + is_sloping.sum())
    transition[:size, :size] = model.transition[-1]
    transition[size : size + n_series, size + n_series :] = np.eye(n_series)[:, is_sloping]
    shocks = np.zeros_like(transition)
    shocks[:size, :size] = model.impact * model.shock_variances[-1] @ model.impact.T
    loadings = np.hstack([model.loadings[-1, is_observed], np.eye(n_series, len(transition) - size)])

    weighted = np.linalg.solve(
        loadings @ shocks @ loadings.T + np.diag(model.noise[-1, is_observed]), loadings
    )
    precision = loadings.T @ weighted
    kept = np.eye(len(shocks)) - shocks @ precision
    step = _Step(kept @ transition, kept @ shocks, transition.T @ precision @ transition)
    rows = _root(step.information_after(count))
    return np.hstack([rows[:, :size], rows[:, size:] @ np.vstack([regressors, slopes[is_sloping]])])


def _root(information: Array) -> Array:
    """Return rows whose outer products add up to a matrix of information, in whatever units it is."""
    scales = np.sqrt(np.abs(np.diag(information)))
    divisors = np.where(scales > 0, scales, 1.0)
    values, vectors = np.linalg.eigh(information / np.outer(divisors, divisors))
    counts = values > NEGLIGIBLE * values[-1]
    return (vectors[:, counts] * np.sqrt(values[counts])).T * scales


def _with_observations(model: Matrices, rows: Array) -> Matrices:
    """Return the model with a period added for each row, in which the last state stands still."""
    nobs, per_period, size = model.loadings.shape
    transition = np.empty((nobs + len(rows), size, size))
    transition[:nobs] = model.transition
    transition[nobs - 1 :] = np.eye(size)
    loadings = np.zeros((len(rows), per_period, size))
    loadings[:, 0] = rows[:, :size]
    columns = np.zeros((len(rows), *model.columns.shape[1:]))
    columns[:, 0, :-1] = rows[:, size:]
    noise = np.full((len(rows), per_period), np.inf)
    noise[:, 0] = 1.0
    return Matrices(
        transition,
        model.impact,
        np.vstack([model.shock_variances, np.zeros((len(rows), model.impact.shape[1]))]),
        np.vstack([model.loadings, loadings]),
        np.vstack([model.noise, noise]),
        np.vstack([model.columns, columns]),
    )
