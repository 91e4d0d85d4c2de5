"""The sums that every likelihood is made of, for many parameter values at once."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..._typing import Array
from ..kernels.information_filter import InformationFilter
from ..system import NOTHING, System, finite_penalty
from .smoother import log_weights
from .state_space import StateSpace, as_columns
from .trend_alone import ar_sums, grid_sums, white_noise_sums


@dataclass(frozen=True, eq=False)
class Sums:
    """With V the covariance of the data and X the unpenalised terms, one value per parameter set."""

    rss: Array  # Schlicht's R: the generalised residual sum of squares.
    logdet: Array  # log|V| + log|X′V⁻¹X| for the restricted likelihood, log|V| for the full one.


class Likelihood:
    """Evaluates `Sums` at multiples of the system's penalty and at other partial autocorrelations."""

    def __init__(self, system: System, full: bool = False) -> None:
        self._sums, self._constant = _fastest(system, full), log_weights(system)

    def __call__(self, scales: Array, pacfs: Array) -> Sums:
        rss, logdet = self._sums(scales, pacfs)
        return Sums(rss, logdet - self._constant if self._constant else logdet)


def _fastest(system: System, full: bool) -> Callable[[Array, Array], tuple[Array, Array]]:
    """The quickest loop that covers the system. It gives the sums (S12), without the log weights."""
    if not full and system.common_penalty == 1:
        values = np.where(system.weights > 0, system.values, 0.0)
        if system.is_hp_alone and not len(system.pacf):
            weights = NOTHING if system.has_unit_weights else system.weights
            return lambda scales, _: white_noise_sums(values, weights, scales)
        if system.is_hp_alone and len(system.pacf) <= 2:
            return partial(ar_sums, values, np.sqrt(system.weights))
        if system.is_plain:
            return lambda scales, _: grid_sums(values, scales, system.n_fixed)

    # The filter ends on the last polynomial; the full likelihood conditions on the first.
    system = system.mirrored() if full else system
    general = InformationFilter(StateSpace.of(system, compact=True), as_columns(system.values), store=False)

    def sums(scales: Array, pacfs: Array) -> tuple[Array, Array]:
        scales, out = finite_penalty(scales, False, system.weight_unit), np.empty((len(scales), 3))
        general.likelihood_sums(scales, np.ascontiguousarray(pacfs), out)
        return out[:, 0], out[:, 1] - (out[:, 2] if full else system.basis.log_jacobian)

    return sums
