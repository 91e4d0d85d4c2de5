"""A linear Gaussian model of several series, solved through its banded precision (Chan and Jeliazkov 2009).

Each period has the same states and the same equations. An equation says that a combination of the states of
that period and the two before, its window, equals a target but for a normal error. Weights switch equations
on and off, which gives gaps, the stationary start and the diffuse one. With A the stacked equations and W
their precisions, the states have precision A'WA, a banded matrix, so everything here is O(T).
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy.linalg import lapack

from .._arrays import Array

WINDOW = 3  # Periods.


@dataclass(frozen=True, eq=False)
class Equations:
    """`coefficients` has a row for each equation, over the window's states from the oldest period on."""

    coefficients: Array
    variances: Array

    @property
    def n_states(self) -> int:
        return self.coefficients.shape[-1] // WINDOW


@dataclass(frozen=True, eq=False)
class Observations:
    """`weights` is (period, equation). `columns` stacks such arrays: the targets, then any regressors.

    The regressors' coefficients have a flat prior, as has any state that no equation determines.
    """

    weights: Array
    columns: Array


class Smoothed:
    """The distribution of the states given all observations. Raises LinAlgError if there is none."""

    def __init__(self, equations: Equations, data: Observations) -> None:
        self.equations, self.data = equations, data
        self._precisions = data.weights / equations.variances
        self._factor, failed = lapack.dpbtrf(self._band(), lower=True, overwrite_ab=True)
        if failed:
            raise np.linalg.LinAlgError("The precision matrix of the states is singular.")
        windows, errors = self._project(data.columns)
        self._regressor_factor = np.linalg.cholesky(self._products(errors[1:], errors[1:]))
        # Rotated like this, each regressor's column is one independent shock to the states and the errors.
        self.effect_shocks = np.linalg.inv(self._regressor_factor)
        self._window_shocks = np.tensordot(self.effect_shocks, windows[1:], 1)
        self._error_shocks = np.tensordot(self.effect_shocks, errors[1:], 1)
        self.windows, self.errors, self.effects = self._less_regressors(windows[0], errors[0])

    @property
    def states(self) -> Array:
        return self.windows[:, -self.equations.n_states :]

    @property
    def loglike(self) -> float:
        """The log density of the observations, with the diffuse states and regressors integrated out."""
        precisions = self._precisions[self._precisions > 0]
        freedom = len(precisions) - self._factor.shape[1] - len(self.effects)
        squares = np.sum(self._precisions * self.errors**2)
        log_det = np.log(self._factor[0]).sum() + np.log(np.diag(self._regressor_factor)).sum()
        return float((np.log(precisions).sum() - squares - freedom * np.log(2 * np.pi)) / 2 - log_det)

    def score(self) -> Equations:
        """The derivatives of `loglike` by each coefficient and variance, from Fisher's identity."""
        coefficients, precisions = self.equations.coefficients, self._precisions
        spread = np.einsum("rij,rj->ri", np.tensordot(precisions.T, self._covariances, 1), coefficients)
        errors = np.concatenate([self.errors[None], self._error_shocks])
        windows = np.concatenate([self.windows[None], self._window_shocks])
        weighted = errors * precisions
        squares = (weighted * errors).sum(axis=(0, 1)) + (spread * coefficients).sum(axis=1)
        return Equations(
            (weighted.transpose(0, 2, 1) @ windows).sum(axis=0) - spread,
            (squares - np.count_nonzero(precisions, axis=0)) / (2 * self.equations.variances),
        )

    def variance(self, combination: Array, regressors: Array | None = None) -> Array:
        """Of a combination of each window's states, plus `regressors` (regressor, period) times theirs."""
        shocks = self._window_shocks @ combination
        if regressors is not None:
            shocks = shocks - self.effect_shocks @ regressors
        return self._covariances @ combination @ combination + (shocks**2).sum(axis=0)

    def solve(self, targets: Array) -> tuple[Array, Array]:
        """The states and the regressors' coefficients that other targets would give."""
        windows, errors = self._project(targets[None])
        windows, _, effects = self._less_regressors(windows[0], errors[0])
        return windows[:, -self.equations.n_states :], effects

    def _band(self) -> Array:
        """A'WA in LAPACK's lower band storage."""
        coefficients = self.equations.coefficients
        count, width = coefficients.shape
        padded = np.hstack([coefficients, np.zeros((count, width))])
        products = coefficients[:, :, None] * padded[:, np.add.outer(np.arange(width), np.arange(width))]
        return _overlap(self._precisions @ products.reshape(count, -1)).reshape(-1, width).T

    def _project(self, columns: Array) -> tuple[Array, Array]:
        """For each column as the target: the windows that fit it best, and the equations' errors."""
        coefficients, n_states = self.equations.coefficients, self.equations.n_states
        right = _overlap((columns * self._precisions) @ coefficients).reshape(len(columns), -1)
        states = lapack.dpbtrs(self._factor, right.T, lower=True)[0].T.reshape(len(columns), -1, n_states)
        windows = np.zeros((*states.shape[:2], WINDOW, n_states))
        for lag in range(WINDOW):
            windows[:, lag:, -1 - lag] = states[:, : states.shape[1] - lag]
        windows = windows.reshape(*states.shape[:2], -1)
        return windows, columns - windows @ coefficients.T

    def _products(self, left: Array, right: Array) -> Array:
        return np.tensordot(left * self._precisions, right, ([1, 2], [1, 2]))

    def _less_regressors(self, windows: Array, errors: Array) -> tuple[Array, Array, Array]:
        sizes = self._products(self._error_shocks, errors[None])[:, 0]
        return (
            windows - np.tensordot(sizes, self._window_shocks, 1),
            errors - np.tensordot(sizes, self._error_shocks, 1),
            sizes @ self.effect_shocks,
        )

    @cached_property
    def _covariances(self) -> Array:
        """Of each window given the regressors' coefficients, by the recursion of Takahashi et al. (1973).

        In blocks of two periods the factor has a diagonal D and a subdiagonal S, so each block of states is
        G = -(S D^-1)' times the next block, plus a shock of covariance (D D')^-1.
        """
        n_states, periods = self.equations.n_states, len(self._precisions)
        size, blocks = 2 * n_states, (periods + 1) // 2 + 1
        band = np.zeros((blocks * size, 2 * size + 1))
        band[:, 0] = 1  # For the states that pad the windows before the start, and the last block.
        band[size : size + periods * n_states, : len(self._factor)] = self._factor.T
        step = band.itemsize  # Shifting row i of a block's band by i puts it back in the transposed matrix.
        rows = as_strided(band, (blocks, size, 2 * size), (size * band.strides[0], 2 * size * step, step))
        inverse = np.linalg.inv(rows[:, :, :size])
        gains, own = -inverse @ rows[:, :, size:], inverse @ inverse.transpose(0, 2, 1)
        for block in range(blocks - 2, -1, -1):
            gain = gains[block]
            own[block] += gain.dot(own[block + 1]).dot(gain.T)
        own[0] = 0.0  # Before the start, states are zero.
        cross = gains[:-1] @ own[1:]
        pairs = np.block([[own[:-1], cross], [cross.transpose(0, 2, 1), own[1:]]])
        windows = np.stack([pairs[:, :-n_states, :-n_states], pairs[:, n_states:, n_states:]], axis=1)
        return windows.reshape(-1, *windows.shape[2:])[:periods]


def _overlap(windows: Array) -> Array:
    """Add up what the windows, (..., period, window), hold for each period."""
    parts = windows.reshape(*windows.shape[:-1], WINDOW, -1)
    total = parts[..., -1, :].copy()
    for lag in range(1, WINDOW):
        total[..., :-lag, :] += parts[..., lag:, -1 - lag, :]
    return total
