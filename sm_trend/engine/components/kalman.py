"""A linear Gaussian state-space model with regressors, solved in O(T) by de Jong's (1991) augmented filter.

    state[t] = transition @ state[t - 1] + impact @ shocks[t]
    value[t] = loadings[t] @ state[t] + regressors[t] @ coef + noise                                     (K1)

The state starts at zero, and `coef` has a flat prior. Equation numbers refer to ``docs/smoother.md``.
Wherever regressors and values stand side by side, the values are the last column.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from ..._typing import Array
from ..solution import gaussian_loglike
from .kalman_filter import KalmanFilter, Passes, recursive_residuals, upper_factor

# An observation with this many times the variance of its prediction tells nothing.
VAGUE = 1e60
# A regressor is collinear if those before it leave less than this share of its sum of squares.
COLLINEAR_SHARE = 1e-20
# The regressors imitate a shock if they leave less than this share of the information about it.
IMITATED_SHARE = 1e-9


class Signal(NamedTuple):
    """A linear function of the state and the coefficients, in each period."""

    loadings: Array  # (nobs, size)
    regressors: Array  # (nobs, n_regressors)
    known: Array  # (nobs,)


class Means(NamedTuple):
    """Estimates from `count` sets of data."""

    states: Array  # (nobs, size, count)
    coef: Array  # (n_regressors, count)
    errors: Array  # De Jong's u, (nobs, per_period, count).

    def of(self, signal: Signal) -> Array:
        """Return the estimates of a signal without its known part, of shape (nobs, count)."""
        from_states = (signal.loadings[:, None] @ self.states)[:, 0]
        return from_states + signal.regressors @ self.coef


class Scores(NamedTuple):
    """What the backward pass (K4) gives for `count` sets of data."""

    states: Array  # De Jong's r, (nobs + 1, size, count).
    errors: Array  # De Jong's u, (nobs, per_period, count).


class Information(NamedTuple):
    """The variances of `Scores` for given coefficients, from the backward pass (K5)."""

    states: Array  # N, (nobs + 1, size, size).
    errors: Array  # D, (nobs, per_period).


class Evidence(NamedTuple):
    """For or against some shocks. The estimate of each is its score over its information."""

    score: Array
    information: Array


class Predictions(NamedTuple):
    """Each observation's error given those before it. Both are NaN while those do not determine it."""

    errors: Array  # (nobs, per_period)
    variances: Array


@dataclass(frozen=True, eq=False)
class Matrices:
    """The model (K1), for `nobs` periods with `per_period` observations each, and `size` states."""

    transition: Array  # Out of each period, (nobs, size, size), or one for all, (1, size, size).
    impact: Array  # (size, n_shocks)
    shock_variances: Array  # (nobs, n_shocks)
    loadings: Array  # (nobs, per_period, size)
    noise: Array  # Its variance, (nobs, per_period), which is inf for a missing observation.
    columns: Array  # The regressors and last the value, (nobs, per_period, n_regressors + 1); 0 if missing.

    def observing(self, signal: Signal, variances: Array | float) -> Matrices:
        """Return the model with one more observation ending each period, which says that `signal` is 0."""
        columns = np.column_stack([signal.regressors, -signal.known])
        return replace(
            self,
            loadings=np.hstack([self.loadings, signal.loadings[:, None]]),
            noise=np.column_stack([self.noise, np.broadcast_to(variances, len(columns))]),
            columns=np.hstack([self.columns, columns[:, None]]),
        )


class Forward:
    """The filter for given coefficients, which runs on the regressors as on the values."""

    def __init__(self, model: Matrices) -> None:
        self.model = model
        self.nobs, _, self.size = model.loadings.shape
        self.kernel = KalmanFilter(
            model.transition.reshape(-1, self.size**2),
            model.impact,
            np.ascontiguousarray(model.shock_variances),
            model.loadings.reshape(-1, self.size),
            model.noise.ravel(),
        )

    @property
    def cov(self) -> Array:
        """The filtered covariance of the state, (nobs, size, size)."""
        return np.asarray(self.kernel.cov).reshape(-1, self.size, self.size)

    @property
    def predicted_variances(self) -> Array:
        """The variance of each observation's prediction error without its noise, in the order of time."""
        return np.asarray(self.kernel.variances)

    @property
    def variances(self) -> Array:
        """The same with the noise."""
        return self.predicted_variances + self.model.noise.ravel()

    def run(self, columns: Array) -> tuple[Array, Array]:
        """Return the prediction errors and the filtered states for data of shape (nobs, per_period, count).

        They are of shape (nobs * per_period, count) and (nobs * size, count).
        """
        count = columns.shape[-1]
        errors = columns.reshape(-1, count).copy()
        states = np.zeros((self.nobs, self.size * count))
        self.kernel.filter_means(errors, states)
        return errors, states.reshape(-1, count)


def predictions(model: Matrices, is_query: Array, scales: Array | float) -> Predictions:
    """Return each observation's error given those before it, which also estimate the coefficients.

    `is_query`, of shape (per_period,), marks the observations that are predicted but inform nothing. Their
    variance is to be about `scales`, to tell it from rounding.
    """
    shape = model.noise.shape
    forward = Forward(replace(model, noise=np.where(is_query, VAGUE * scales, model.noise)))
    errors, _ = forward.run(model.columns)
    given_coef = forward.predicted_variances + model.noise.ravel()

    # Regress the values' standardised errors on the regressors', one observation at a time.
    units = (np.where(is_query, scales, 0.0) + given_coef.reshape(shape)).ravel()
    rows = errors / np.sqrt(units)[:, None]
    informs = ~is_query & (model.noise < np.inf)
    leverages = np.zeros(len(rows))
    recursive_residuals(rows, informs.ravel().astype(float), leverages)

    is_determined = np.isfinite(leverages) & np.isfinite(given_coef)
    units = np.where(is_determined, units, np.nan)
    residuals = rows[:, -1] * np.sqrt(units)
    variances = given_coef + leverages * units
    return Predictions(residuals.reshape(shape), variances.reshape(shape))


class KalmanSmoother(Forward):
    """The distribution of the states and the coefficients, given all observations.

    With V the covariance of the observations and X the regressors, it has these attributes.

    Attributes
    ----------
    rss : float
        The generalised residual sum of squares.
    coef : ndarray
        A row for each regressor, with the columns of `means`.
    """

    def __init__(self, model: Matrices) -> None:
        super().__init__(model)
        errors, self._states = self.run(model.columns)
        self.n_observed = self.kernel.n_observed
        factor, self._pivots = _least_squares_factor(self._standardised(errors))
        self.rss = float(self._pivots[-1])

        # (K6). This turns the regressors into independent errors of the estimates, and the values into
        # residuals.
        factor[-1, -1] = 1.0
        self._rotation, _ = lapack.dtrtri(factor)
        self._errors = errors @ self._rotation
        self.coef = -self._rotation[:-1]

    @property
    def logdet_data(self) -> float:
        """log|V|."""
        variances = self.variances
        return float(np.log(variances[variances < np.inf]).sum())

    @property
    def log_pivots(self) -> Array:
        """One for each regressor. They add up to log|X′V⁻¹X|, and are NaN if X is collinear."""
        return np.log(self._pivots[:-1])

    @property
    def loglike(self) -> float:
        """The restricted log-likelihood."""
        dof = self.n_observed - len(self.coef)
        logdet = self.logdet_data + self.log_pivots.sum()
        return float(gaussian_loglike(dof, 1.0, logdet, self.rss))

    @cached_property
    def means(self) -> Means:
        """The estimates, in the last column. Each other one is an independent error that `coef` causes."""
        return self._means(self._states @ self._rotation, self.scores, self.coef)

    @cached_property
    def scores(self) -> Scores:
        """De Jong's r and u, for the columns of `means`."""
        return self._smooth(self._errors.copy())

    def respond(self, values: Array) -> Means:
        """Return the estimates for other `values`, of shape (nobs, per_period, count)."""
        is_observed = self.model.noise[:, :, None] < np.inf
        errors, states = self.run(np.where(is_observed, values, 0.0))

        # The rotated regressors are orthonormal, so the regression on them is a product.
        regressors = self._errors[:, :-1].copy()
        rotated_coef = self._standardised(regressors).T @ self._standardised(errors)
        coef = self._rotation[:, :-1] @ rotated_coef  # Its last row, for the model's own values, is zero.
        scores = self._smooth(errors - regressors @ rotated_coef)
        return self._means(states - self._states @ coef, scores, coef[:-1])

    def variance(self, signal: Signal) -> Array:
        """(K7): return the variance of the signal's error, of shape (nobs,)."""
        loadings = signal.loadings[:, :, None]
        with_state = self.cov @ loadings  # Pz′
        with_next_state = self.model.transition @ with_state  # Gz′
        learnt_later = with_next_state * (self._information.states[1:] @ with_next_state)
        given_coef = (loadings * with_state - learnt_later).sum(axis=(1, 2))
        from_coef = np.square(self.means.of(signal)[:, :-1]).sum(axis=1)
        return given_coef.clip(0) + from_coef

    def shift(self, directions: Array) -> Evidence:
        """(K8): return the evidence, (nobs, n), for a shock to the state along each of `directions`.

        Those are the columns of a matrix of shape (size, n).
        """
        found = np.zeros((3, self.nobs, directions.shape[1]))
        self.kernel.shift_evidence(directions, *self._backward_passes, found)
        return _net_of_coef(*found)

    def outlier(self) -> Evidence:
        """Return the evidence for a shock to each observation, of shape (nobs, per_period)."""
        errors = self.scores.errors
        return _net_of_coef(
            errors[..., -1], self._information.errors, np.square(errors[..., :-1]).sum(axis=-1)
        )

    def score(self, is_wanted: Array) -> Array:
        """(K9): return the derivatives of `loglike` by the wanted entries of a table of coefficients.

        `is_wanted` is 0 where an entry is not. The table has its shape, and holds in every period. Its rows
        are the states and then the observations. Its columns are the states, the shocks, and last the
        variance of the noise. Loadings have a derivative only where there is noise.
        """
        errors = self.scores.errors
        passes = Passes(
            self._states @ self._rotation, *self._backward_passes, errors.reshape(len(self._errors), -1)
        )
        table = np.zeros(is_wanted.shape)
        self.kernel.score(is_wanted, passes, table)
        # Of the noise. A product with ones is a sum over time, and far faster for so few columns.
        ones = np.ones(self.nobs)
        squares = (ones @ np.square(errors).reshape(self.nobs, -1)).reshape(errors.shape[1:]).sum(axis=1)
        table[self.size :, -1] = (squares - ones @ self._information.errors) / 2
        return table

    @property
    def _backward_passes(self) -> tuple[Array, Array]:
        """r and N as the kernel takes them, with a row for each state of each period."""
        scores = self.scores.states
        return scores.reshape(-1, scores.shape[-1]), self._information.states.reshape(-1, self.size)

    def _standardised(self, errors: Array) -> Array:
        """Return columns of prediction errors over their standard deviations, in the order of LAPACK."""
        standardised = np.empty(errors.shape[::-1])
        self.kernel.standardise(errors, standardised)
        return standardised.T

    def _smooth(self, errors: Array) -> Scores:
        """Return r and u from prediction errors, (nobs * per_period, count), which are overwritten."""
        states = np.zeros((self.nobs + 1, self.size, errors.shape[1]))
        self.kernel.smooth_means(errors, states.reshape(self.nobs + 1, -1))
        return Scores(states, errors.reshape(*self.model.noise.shape, -1))

    def _means(self, filtered: Array, scores: Scores, coef: Array) -> Means:
        """Return the estimates, with each smoothed state as the `filtered` one plus PT′r."""
        pulled = self.model.transition.swapaxes(1, 2) @ scores.states[1:]
        states = filtered.reshape(pulled.shape) + self.cov @ pulled
        return Means(states, coef, scores.errors)

    @cached_property
    def _information(self) -> Information:
        states = np.zeros((self.nobs + 1, self.size, self.size))
        errors = np.zeros(self.model.noise.shape)
        self.kernel.smooth_cov(errors.ravel(), states.reshape(self.nobs + 1, -1))
        return Information(states, errors)


def _least_squares_factor(columns: Array) -> tuple[Array, Array]:
    """Return the R of the QR factorisation of regressors and a last column of values, and its pivots.

    A pivot is the square of a diagonal entry. If the regressors are collinear, or the rows too few, R is the
    identity and the pivots are NaN. `columns` is overwritten.
    """
    n_columns = columns.shape[1]
    packed, *_ = lapack.dgeqrf(columns, overwrite_a=True)
    factor = np.zeros((n_columns, n_columns), order="F")
    pivots = np.zeros(n_columns)
    if len(packed) >= n_columns and upper_factor(packed, factor, pivots, COLLINEAR_SHARE):
        return factor, pivots
    return np.eye(n_columns), np.full(n_columns, np.nan)


def _net_of_coef(score: Array, information: Array, taken: Array) -> Evidence:
    """Return the evidence for shocks once the coefficients are estimated; 0 if the regressors imitate one.

    `information` is for given coefficients, and `taken` is the part of it that estimating them costs.
    """
    net = information - taken
    is_distinct = net > IMITATED_SHARE * information
    return Evidence(np.where(is_distinct, score, 0.0), np.where(is_distinct, net, 0.0))
