"""The sums that every likelihood is made of, for many parameter values at once."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np

from ..._typing import Array
from ..system import NOTHING, System, finite_penalty
from .smoother import log_weights
from .square_root_filter import InformationFilter
from .state_space import StateSpace, as_columns
from .trend_alone import ar_sums, grid_sums, white_noise_sums

# From multiples of the penalty and rows of partial autocorrelations to the rss and the logdet (S12) of each.
# That logdet lacks the term of the log weights.
Loop: TypeAlias = Callable[[Array, Array], tuple[Array, Array]]


@dataclass(frozen=True, eq=False)
class Sums:
    """With V the covariance of the data and X the unpenalised terms, one value per parameter set."""

    rss: Array  # Schlicht's R: the generalised residual sum of squares.
    logdet: Array  # log|V| + log|X′V⁻¹X| for the restricted likelihood, log|V| for the full one.


class Likelihood:
    """The `Sums` of a system as a function of its parameters, for the restricted or the `full` likelihood."""

    def __init__(self, system: System, full: bool = False) -> None:
        own_loop = None if full else _loop_of_trend_alone(system)
        self._loop = own_loop or _general_loop(system, full)
        self._log_weights = log_weights(system)

    def __call__(self, scales: Array, pacfs: Array) -> Sums:
        """Return the sums at `scales`, (n,), times the system's penalty, with `pacfs`, (n, ar_order)."""
        rss, logdet = self._loop(scales, pacfs)
        if self._log_weights:
            logdet = logdet - self._log_weights
        return Sums(rss, logdet)


def _loop_of_trend_alone(system: System) -> Loop | None:
    """Return the faster loop that gives this system's restricted likelihood, or None if there is none."""
    if system.common_penalty != 1:  # These loops take the multiples for λ itself.
        return None
    values = np.where(system.weights > 0, system.values, 0.0)
    ar_order = len(system.pacf)
    if system.is_hp_alone and ar_order == 0:
        weights = NOTHING if system.has_unit_weights else system.weights
        return lambda scales, _: white_noise_sums(values, weights, scales)
    if system.is_hp_alone and ar_order <= 2:
        return partial(ar_sums, values, np.sqrt(system.weights))
    if system.is_plain:
        return lambda scales, _: grid_sums(values, scales, order=system.basis.degree + 1)
    return None


def _general_loop(system: System, full: bool) -> Loop:
    """Return the loop of the square-root filter, which covers every system."""
    if full:  # The filter ends on the last polynomial, and the full likelihood conditions on the first.
        system = system.mirrored()
    kernel = InformationFilter(StateSpace.of(system, compact=True), as_columns(system.values), store=False)

    def loop(scales: Array, pacfs: Array) -> tuple[Array, Array]:
        finite = finite_penalty(scales, keep_zero=False, unit=system.weight_unit)
        out = np.empty((len(scales), 3))
        kernel.likelihood_sums(finite, np.ascontiguousarray(pacfs), out)
        rss, logdet, logdet_fixed = out.T
        return rss, logdet - (logdet_fixed if full else system.basis.log_jacobian)

    return loop
