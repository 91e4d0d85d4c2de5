"""λ and the cut-off period in an endless sample with a white-noise cycle.

There the gain is ½ where the trend's spectral density equals the cycle's, which needs no search.
"""

from __future__ import annotations

import numpy as np

from ..core.system import Basis, System


def conventional_lamb(per_year: float) -> float:
    """Ravn and Uhlig's rule for the HP filter."""
    return 1600 * (per_year / 4) ** 4


def conventional_cutoff(per_year: float) -> float:
    """The period at which the HP filter has the gain ½ under that rule: about ten years."""
    return float(np.pi / np.arcsin(min(conventional_lamb(per_year) ** -0.25 / 2, 1.0)))


def asymptotic_lamb(system: System, period: float) -> float:
    """For unit weights. Exact with a knot at every period; else it holds for waves the basis follows."""
    basis, omega = system.basis, 2 * np.pi / period
    if len(basis.frequencies):
        frequency = np.clip(1 / period, *basis.frequencies[[0, -1]])
        return float(1 / (2 * frequency_step(basis) * frequency**basis.penalty_power))
    order = basis.degree + 1
    # The differences of that order are a moving average of the shocks.
    average = np.diff(np.maximum(np.arange(1.0 - order, order + 1), 0) ** basis.degree, order)
    if basis.discrete:
        average = np.ones(1)
    power = abs(np.polyval(average, np.exp(1j * omega))) ** 2
    spacing = 1.0 if basis.has_every_knot(system.nobs) else (system.nobs - 1) / (len(basis.knots) + 1)
    return float(power / spacing / (2 * np.sin(omega / 2)) ** (2 * order))


def lamb_elasticity(basis: Basis) -> float:
    """The power of the cut-off period by which λ grows: 4 for the HP filter, and at least 2."""
    return max(basis.penalty_power, 2.0) if len(basis.frequencies) else 2.0 * (basis.degree + 1)


def frequency_step(basis: Basis) -> float:
    """The spacing of a Fourier basis, whose trend repeats its shape after one over this many periods."""
    return float(np.diff(basis.frequencies[:2])[0] if len(basis.frequencies) > 1 else basis.frequencies[0])
