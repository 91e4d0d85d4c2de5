"""The functions that a trend is a sum of."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from math import lgamma

import numpy as np

from .._arrays import Array

NOTHING = np.zeros(0)


@dataclass(frozen=True, eq=False)
class Basis:
    """A free polynomial and free breaks, plus either penalised truncated powers or penalised harmonics.

    In a `discrete` basis the truncated power (t − κ)₊ᵈ gives way to the binomial coefficient
    C(t − κ + d − 1, d) for t > κ, whose coefficient is the trend's difference of order d + 1 at κ + 1.
    """

    degree: int = 1
    knots: Array = field(default_factory=lambda: NOTHING)
    frequencies: Array = field(default_factory=lambda: NOTHING)
    penalty_power: float = 0.0
    level_breaks: tuple[int, ...] = ()
    slope_breaks: tuple[int, ...] = ()
    discrete: bool = False
    grid: tuple[float, float] | None = None  # The first and the spacing of the knots after the fitted sample.

    def __post_init__(self) -> None:
        if self.slope_breaks and not self.degree:
            raise ValueError("A trend of order 1 has no slope to break. Use level_breaks, or order=2.")

    @classmethod
    def every_period(cls, nobs: int, degree: int = 1) -> Basis:
        """A knot at every interior period. Degree 1 is the HP filter."""
        return cls(degree, np.arange(1.0, nobs - 1))

    @classmethod
    def differences(cls, nobs: int, order: int) -> Basis:
        """Whittaker and Henderson's: the penalised coefficients are the trend's differences of this order."""
        return cls(order - 1, np.arange(order - 1.0, nobs - 1), discrete=order != 2)

    def resized(self, nobs: int) -> Basis:
        """A basis of this kind and degree with a knot at every period of another sample, and no breaks."""
        if self.discrete:
            return self.differences(nobs, self.degree + 1)
        return self.every_period(nobs, self.degree)

    def later_grid(self, nobs: int) -> tuple[float, float]:
        """Knots go on from the end of the fitted sample, at their mean spacing in it."""
        return self.grid or (nobs - 1, 1.0 if self.discrete else (nobs - 1) / (len(self.knots) + 1))

    def later_knots(self, nobs: int, stop: int) -> Array:
        """Those that a sample of `nobs` periods gains if it goes on to `stop`."""
        first, spacing = self.later_grid(nobs)
        knots = np.arange(first, stop - 1, spacing) if len(self.knots) or self.discrete else NOTHING
        return knots[knots >= nobs - 1]

    @property
    def n_penalties(self) -> int:
        return len(self.knots) + len(self.frequencies)

    @property
    def n_breaks(self) -> int:
        return len(self.level_breaks) + len(self.slope_breaks)

    def has_every_knot(self, nobs: int) -> bool:
        first = self.degree if self.discrete else 1
        return len(self.knots) == nobs - 1 - first and self._knots_run_on

    def penalises_differences(self, nobs: int) -> bool:
        """Whether this is `differences` for some order, perhaps with breaks."""
        return (self.discrete or self.degree == 1) and self.has_every_knot(nobs)

    @cached_property
    def _knots_run_on(self) -> bool:
        first = self.degree if self.discrete else 1
        return bool((self.knots == np.arange(first, first + len(self.knots), dtype=float)).all())

    @property
    def log_jacobian(self) -> float:
        """What log|X′V⁻¹X| gains from having the powers tᵏ in X, where differencing implies tᵏ/k!."""
        return 2 * sum(lgamma(k + 1) for k in range(self.degree + 1)) if self.discrete else 0.0

    def harmonics(self, times: Array, derivative: int = 0) -> Array:
        """The cosine and sine of each frequency in turn, Kauermann et al. (9), whose time starts at 1."""
        omega = 2 * np.pi * np.repeat(self.frequencies, 2)
        phase = np.pi / 2 * (derivative - np.arange(len(omega)) % 2)
        return omega**derivative * np.cos(np.multiply.outer(times + 1.0, omega) + phase)

    def breaks(self, times: Array, derivative: int = 0) -> Array:
        """A step from each level break on, then a line that rises from each slope break."""
        steps, bends = (np.subtract.outer(times, each) for each in (self.level_breaks, self.slope_breaks))
        rises = np.maximum(bends, 0) if derivative == 0 else (bends >= 0) * float(derivative == 1)
        return np.hstack([(steps >= 0) * float(derivative == 0), rises])

    def harmonic_precision(self, penalty: Array) -> Array:
        return np.repeat(penalty * self.frequencies**self.penalty_power, 2)
