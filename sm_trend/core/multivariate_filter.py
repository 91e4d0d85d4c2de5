"""One-sided estimates for the models of `multivariate_smoother`, by a square-root information filter."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from .._arrays import Array
from .multivariate_smoother import Equations, Observations

DIFFUSE_SPREAD = 1e8  # Of the first states and the regressors' coefficients, for data of about unit scale.
UNDETERMINED = 1e10  # A variance above this comes from that spread.


@dataclass(frozen=True, eq=False)
class Filtered:
    """Given the equations up to each period, and NaN while they do not determine it."""

    state: Array
    effect: Array  # Of the regressors in the first equation.
    innovations: Array  # That equation's error when it is left out, over its standard deviation.
    surprises: Array  # Each series' error given the earlier periods alone, likewise; 0 if it has none.


def filter_forward(equations: Equations, data: Observations, state: int, n_series: int) -> Filtered:
    """Follow one state through time. The unknowns are a window's states and the regressors' coefficients.

    The first `n_series` equations are the observations.
    """
    n_states, width = equations.n_states, equations.coefficients.shape[1]
    size, roots = width + len(data.columns) - 1, np.sqrt(data.weights / equations.variances)
    known = np.eye(size, size + 1) / DIFFUSE_SPREAD  # The last column is the target.
    carried = np.r_[: width - n_states, width : size + 1]
    carried_block = np.ix_(carried[:-1], carried)
    wanted = np.zeros((size, 2 + n_series))  # The state, the regressors' effect, and each weighted fit.
    wanted[width - n_states + state, 0] = 1
    means, covariances = np.empty((len(roots), 2 + n_series)), np.empty((len(roots), *[2 + n_series] * 2))
    for period, root in enumerate(roots):
        columns = data.columns[:, period].T
        rows = root[:, None] * np.hstack([equations.coefficients, columns[:, 1:], columns[:, :1]])
        triangle = np.triu(lapack.dgeqrf(np.vstack([rows, known]))[0][:size])
        wanted[width:, 1], wanted[:, 2:] = columns[0, 1:], rows[:n_series, :size].T
        loads = lapack.dtrtrs(triangle[:, :size], wanted, trans=1)[0]
        means[period], covariances[period] = triangle[:, size] @ loads, loads.T @ loads
        known[carried_block] = triangle[n_states:, n_states:]
    state_and_effect = np.where(covariances[:, [0, 1], [0, 1]] > UNDETERMINED, np.nan, means[:, :2]).T
    errors = (data.columns[0] * roots)[:, :n_series] - means[:, 2:]
    # The covariance of these errors is the inverse of that of the prediction errors.
    unexplained = np.eye(n_series) - covariances[:, 2:, 2:]
    own = unexplained[:, 0, 0]
    innovations = errors[:, 0] / np.sqrt(np.where((roots[:, 0] == 0) | (own < 1 / UNDETERMINED), np.nan, own))
    predicted = np.linalg.inv(unexplained + np.eye(n_series) / UNDETERMINED)
    surprises = np.einsum("tij,tj->ti", predicted, errors) / np.sqrt(np.einsum("tii->ti", predicted))
    return Filtered(state_and_effect[0], state_and_effect[1], innovations, surprises)
