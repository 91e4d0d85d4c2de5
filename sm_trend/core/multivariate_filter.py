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


def filter_forward(equations: Equations, data: Observations, state: int) -> Filtered:
    """Follow one state through time. The unknowns are a window's states and the regressors' coefficients."""
    n_states, width = equations.n_states, equations.coefficients.shape[1]
    size, roots = width + len(data.columns) - 1, np.sqrt(data.weights / equations.variances)
    known = np.eye(size, size + 1) / DIFFUSE_SPREAD  # The last column is the target.
    carried = np.r_[: width - n_states, width : size + 1]
    carried_block = np.ix_(carried[:-1], carried)
    means, variances = np.empty((2, len(roots), 3))
    wanted = np.zeros((size, 3))  # The state, the regressors' effect, and the first equation's fit.
    wanted[width - n_states + state, 0], wanted[:width, 2] = 1, equations.coefficients[0]
    for period, root in enumerate(roots):
        columns = data.columns[:, period].T
        rows = root[:, None] * np.hstack([equations.coefficients, columns[:, 1:], columns[:, :1]])
        triangle = np.triu(lapack.dgeqrf(np.vstack([rows, known]))[0][:size])
        wanted[width:, 1:] = columns[0, 1:, None]
        loads = lapack.dtrtrs(triangle[:, :size], wanted, trans=1)[0]
        means[period], variances[period] = triangle[:, size] @ loads, (loads**2).sum(axis=0)
        known[carried_block] = triangle[n_states:, n_states:]
    means[variances > UNDETERMINED] = np.nan
    errors = (data.columns[0, :, 0] - means[:, 2]) * roots[:, 0]
    unexplained = 1 - variances[:, 2] * roots[:, 0] ** 2
    unexplained[(roots[:, 0] == 0) | (unexplained < 1 / UNDETERMINED)] = np.nan
    return Filtered(means[:, 0], means[:, 1], errors / np.sqrt(unexplained))
