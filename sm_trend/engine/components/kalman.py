"""A linear Gaussian state-space model with regressors, solved in O(T) by de Jong's (1991) augmented filter.

    state[t] = transition @ state[t - 1] + impact @ shocks[t]
    value[t] = loadings[t] @ state[t] + regressors[t] @ coef + noise                                     (K1)

The state starts at zero, and `coef` has a flat prior. Equation numbers refer to ``docs/smoother.md``.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from ..._typing import Array
from ..kernels.kalman import KalmanFilter, recursive_residuals

VAGUE = 1e60  # An observation with this many times the variance of its prediction tells nothing.


class Signal(NamedTuple):
    """A linear function of the state and the coefficients, with a row for each period."""

    loadings: Array
    regressors: Array
    known: Array


class Means(NamedTuple):
    """Estimates from several sets of data, which make the last axis."""

    states: Array
    coef: Array
    errors: Array  # De Jong's u.

    def of(self, signal: Signal) -> Array:
        """Without the signal's known part."""
        return (signal.loadings[:, None] @ self.states)[:, 0] + signal.regressors @ self.coef


@dataclass(frozen=True, eq=False)
class Matrices:
    """The first axis is time, but for `impact`. In the last three, the second is the observation."""

    transition: Array  # Out of each period, or one for all.
    impact: Array
    shock_variances: Array
    loadings: Array
    noise: Array  # Its variance, which is inf for a missing observation.
    columns: Array  # The regressors and then the values; 0 for a missing observation.

    def observing(self, signal: Signal, variances: Array | float) -> Matrices:
        """With one more observation at the end of each period, which says that `signal` is 0."""
        columns = np.column_stack([signal.regressors, -signal.known])
        return replace(
            self,
            loadings=np.hstack([self.loadings, signal.loadings[:, None]]),
            noise=np.column_stack([self.noise, np.broadcast_to(variances, len(columns))]),
            columns=np.hstack([self.columns, columns[:, None]]),
        )


class Forward:
    """The filter for given coefficients, run on the regressors as on the values."""

    def __init__(self, model: Matrices) -> None:
        self.model, (self.nobs, _, self.size) = model, model.loadings.shape
        squares = (model.impact.T[:, :, None] * model.impact.T[:, None]).reshape(-1, self.size**2)
        cov = model.shock_variances @ squares
        self.kernel = KalmanFilter(
            model.transition.reshape(-1, self.size**2),
            model.loadings.reshape(-1, self.size),
            model.noise.ravel(),
            cov,
        )
        self.cov = cov.reshape(-1, self.size, self.size)
        self.predicted_variances = np.asarray(self.kernel.variances)
        self.variances = self.predicted_variances + model.noise.ravel()

    def run(self, columns: Array) -> tuple[Array, Array]:
        """The prediction errors of each observation, and the filtered states of each period, in rows."""
        count = columns.shape[-1]
        errors, states = columns.reshape(-1, count).copy(), np.zeros((self.nobs, self.size * count))
        self.kernel.filter_means(errors, states)
        return errors, states.reshape(-1, count)


def predictions(model: Matrices, is_query: Array, scales: Array) -> tuple[Array, Array]:
    """Each observation's error given those before it, and its variance; NaN while they do not determine it.

    The rows that are queries inform nothing. Their variance is to be about `scales`, to tell it from
    rounding.
    """
    forward = Forward(replace(model, noise=np.where(is_query, VAGUE * scales, model.noise)))
    variances = forward.predicted_variances + model.noise.ravel()
    units = np.where(is_query, scales, 0.0) + variances.reshape(model.noise.shape)
    rows, leverages = forward.run(model.columns)[0] / np.sqrt(units).reshape(-1, 1), np.zeros(units.size)
    recursive_residuals(rows, (~is_query & (model.noise < np.inf)).ravel().astype(float), leverages)
    units = np.where(np.isfinite(leverages) & np.isfinite(variances), units.ravel(), np.nan)
    errors, variances = rows[:, -1] * np.sqrt(units), variances + leverages * units
    return errors.reshape(model.noise.shape), variances.reshape(model.noise.shape)


class KalmanSmoother(Forward):
    """The distribution of the states and the coefficients, given all observations.

    `log_pivots` add up to log|X′V⁻¹X|, with V the covariance of the observations and X the regressors. They
    are NaN if X is collinear.
    """

    def __init__(self, model: Matrices) -> None:
        super().__init__(model)
        errors, self._states = self.run(model.columns)
        self._roots, count = self.variances[:, None] ** -0.5, errors.shape[1] - 1
        factor = np.triu(lapack.dgeqrf(errors * self._roots)[0][: count + 1])
        self.n_observed, pivots = int(np.count_nonzero(self._roots)), np.square(np.diag(factor))
        if len(factor) <= count or (pivots <= 1e-20 * np.square(factor).sum(axis=0))[:-1].any():
            factor, pivots = np.eye(count + 1), np.full(count + 1, np.nan)
        self.rss, self.log_pivots = float(pivots[-1]), np.log(pivots[:-1])
        self.logdet_data = float(np.log(self.variances[self.variances < np.inf]).sum())
        # (K6). This turns the regressors into independent errors of the estimates, and the values into
        # residuals.
        factor[-1, -1] = 1.0
        self._rotation = lapack.dtrtri(factor)[0]
        self._errors = errors @ self._rotation
        self.coef = -self._rotation[:-1]  # With the columns of `means`.

    @property
    def loglike(self) -> float:
        """The restricted log-likelihood."""
        constant = (self.n_observed - len(self.log_pivots)) * np.log(2 * np.pi)
        return -(constant + self.logdet_data + self.log_pivots.sum() + self.rss) / 2

    @cached_property
    def means(self) -> Means:
        """The last column is for the values. Each other one is an independent error that `coef` causes."""
        return self._means(self._states @ self._rotation, *self.scores, self.coef)

    @cached_property
    def scores(self) -> tuple[Array, Array]:
        """De Jong's r and u, for the columns of `means`."""
        return self._smooth(self._errors.copy())

    def respond(self, values: Array) -> Means:
        """The estimates for other values, given as (period, observation, column)."""
        errors, states = self.run(np.where(self.model.noise[:, :, None] < np.inf, values, 0.0))
        sizes = (self._errors[:, :-1] * self._roots).T @ (errors * self._roots)
        weights = self._rotation[:, :-1] @ sizes
        scores = self._smooth(errors - self._errors[:, :-1] @ sizes)
        return self._means(states - self._states @ weights, *scores, weights[:-1])

    def variance(self, signal: Signal) -> Array:
        """(K7), of the signal's error."""
        filtered = self.cov @ signal.loadings[:, :, None]
        ahead = self.model.transition @ filtered
        given_coef = signal.loadings[:, :, None] * filtered - ahead * (self._information[1][1:] @ ahead)
        return given_coef.sum(axis=(1, 2)).clip(0) + np.square(self.means.of(signal)[:, :-1]).sum(axis=1)

    def shift(self, directions: Array) -> tuple[Array, Array]:
        """(K8): the score and the information of a shock to the state along each column, in each period."""
        information = self._information[1][:-1].reshape(self.nobs, -1)
        squares = (directions[:, None] * directions).reshape(self.size**2, -1)
        return _net_of_coef(directions.T @ self.scores[0][:-1], information @ squares)

    def outlier(self) -> tuple[Array, Array]:
        """The same for a shock to each observation."""
        return _net_of_coef(self.scores[1], self._information[0])

    def score(self, is_wanted: Array) -> Array:
        """(K9): the derivatives of `loglike` by the wanted entries of a table of constant coefficients.

        Its rows are the states and then the observations. Its columns are the states, the shocks, and last
        the variance of the noise. Loadings have a derivative only where there is noise.
        """
        size, (own, information), (scores, errors) = self.size, self._information, self.scores
        table, count = np.zeros(is_wanted.shape), errors.shape[-1]
        backward = scores.reshape(-1, count), information.reshape(-1, size)
        passes = (
            self._states @ self._rotation,
            self.cov.reshape(-1, size),
            *backward,
            errors.reshape(-1, count),
        )
        for state in np.flatnonzero(is_wanted[:, :size].any(axis=0)).tolist():
            rows = np.flatnonzero(is_wanted[:, state])
            self.kernel.state_scores(state, rows, passes, out := np.zeros(len(rows)))
            table[rows, state] = out
        terms = np.ascontiguousarray(np.argwhere(is_wanted[:size, size:-1]))
        out = np.zeros(len(terms))
        self.kernel.impact_scores(terms, self.model.impact, self.model.shock_variances, *backward, out)
        table[terms[:, 0], size + terms[:, 1]] = out
        if is_wanted[size:, -1].any():
            table[size:, -1] = (np.einsum("toc,toc->o", errors, errors) - own.sum(axis=0)) / 2
        return table

    def _smooth(self, errors: Array) -> tuple[Array, Array]:
        scores = np.zeros((self.nobs + 1, self.size, errors.shape[1]))
        self.kernel.smooth_means(errors, scores.reshape(self.nobs + 1, -1))
        return scores, errors.reshape(*self.model.noise.shape, -1)

    def _means(self, filtered: Array, scores: Array, errors: Array, coef: Array) -> Means:
        pulled = self.model.transition.swapaxes(1, 2) @ scores[1:]
        return Means(filtered.reshape(pulled.shape) + self.cov @ pulled, coef, errors)

    @cached_property
    def _information(self) -> tuple[Array, Array]:
        """D and N, for given coefficients."""
        own, information = np.zeros(self.model.noise.shape), np.zeros((self.nobs + 1, self.size, self.size))
        self.kernel.smooth_cov(own.ravel(), information.reshape(self.nobs + 1, -1))
        return own, information


def _net_of_coef(scores: Array, information: Array) -> tuple[Array, Array]:
    """Both are 0 for a shock that the regressors can imitate."""
    net = information - np.square(scores[..., :-1]).sum(axis=-1)
    counts = net > 1e-9 * information
    return scores[..., -1] * counts, net * counts
