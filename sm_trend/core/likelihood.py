"""The sums that every likelihood is made of, for many parameter values at once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._arrays import Array
from .kernels.information_filter import InformationFilter
from .smoother import log_weights
from .state_space import StateSpace, as_columns
from .system import NOTHING, System, finite_penalty
from .two_state import ar_sums, white_noise_sums


@dataclass(frozen=True, eq=False)
class Sums:
    """With V the covariance of the data and X the unpenalised terms, one value per parameter set."""

    rss: Array  # Schlicht's R: the generalised residual sum of squares.
    logdet: Array  # log|V| + log|X′V⁻¹X| for the restricted likelihood, log|V| for the full one.


class Likelihood:
    """Evaluates `Sums` at multiples of the system's penalty and at other partial autocorrelations."""

    def __init__(self, system: System, full: bool = False) -> None:
        self._has_ar, self._full = bool(len(system.pacf)), full
        self._constant = log_weights(system) + (0.0 if full else system.basis.log_jacobian)
        self._is_hp = not full and system.is_hp_alone and len(system.pacf) <= 2 and system.common_penalty == 1
        if not self._is_hp:
            # The filter ends on the last polynomial; the full likelihood conditions on the first.
            system = system.mirrored() if full else system
            model = StateSpace.of(system, compact=True)
            self._filter = InformationFilter(model, as_columns(system.values), store=False)
        elif system.has_unit_weights and not self._has_ar:
            self._values, self._weights = np.ascontiguousarray(system.values), NOTHING
        else:
            self._values = np.where(system.weights > 0, system.values, 0.0)
            self._weights = np.sqrt(system.weights) if self._has_ar else system.weights

    def __call__(self, scales: Array, pacfs: Array) -> Sums:
        if not self._is_hp:
            scales, out = finite_penalty(scales, keep_zero=False), np.empty((len(scales), 3))
            self._filter.likelihood_sums(scales, np.ascontiguousarray(pacfs), out)
            return Sums(out[:, 0], out[:, 1] - self._constant - (out[:, 2] if self._full else 0.0))
        if self._has_ar:
            rss, logdet = ar_sums(self._values, self._weights, scales, pacfs)
        else:
            rss, logdet = white_noise_sums(self._values, self._weights, scales)
        return Sums(rss, logdet - self._constant if self._constant else logdet)
