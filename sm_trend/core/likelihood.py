"""The sums that every likelihood is made of, for many parameter values at once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._arrays import Array
from .kernels import hp as hp_kernel
from .kernels.information_filter import InformationFilter
from .smoother import log_weights
from .state_space import StateSpace, as_columns
from .system import System, finite_penalty


@dataclass(frozen=True, eq=False)
class Sums:
    """With V the covariance of the data and X the unpenalised terms, one value per parameter set."""

    rss: Array  # Schlicht's R: the generalised residual sum of squares.
    logdet: Array  # log|V| + log|X′V⁻¹X| for the restricted likelihood, log|V| for the full one.


class Likelihood:
    """Evaluates `Sums` at multiples of the system's penalty and at other partial autocorrelations."""

    def __init__(self, system: System, full: bool = False) -> None:
        self._full, self._values = full, system.values
        self._plain = not full and system.is_plain_hp and bool((system.penalty == 1).all())
        if not self._plain:
            # The filter ends on the last polynomial; the full likelihood conditions on the first.
            system = system.mirrored() if full else system
            model = StateSpace.of(system, compact=True)
            self._filter = InformationFilter(model, as_columns(system.values), store=False)
            self._constant = log_weights(system) + (0.0 if full else system.basis.log_jacobian)

    def __call__(self, scales: Array, pacfs: Array) -> Sums:
        scales, out = finite_penalty(scales, keep_zero=False), np.empty((len(scales), 3))
        if self._plain:
            hp_kernel.profile(self._values, scales, out)
            return Sums(out[:, 0], out[:, 1])
        self._filter.likelihood_sums(scales, np.ascontiguousarray(pacfs), out)
        return Sums(out[:, 0], out[:, 1] - self._constant - (out[:, 2] if self._full else 0.0))
