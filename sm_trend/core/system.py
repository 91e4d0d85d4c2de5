"""What the smoother is given: a trend basis, data, and the values of the parameters.

Time runs 0..T−1 throughout ``core``, and all variances are in units of the cycle's variance.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from math import factorial, lgamma

import numpy as np

from .._arrays import Array

NOTHING = np.zeros(0)
NO_RESTRICTIONS = np.zeros((0, 4))

# Stand-ins for λ = 0 and λ = ∞, and the weight that marks an exact restriction. Rotations keep equations of
# very different weights apart, so each limit is met to rounding error.
SMALLEST_PENALTY, LARGEST_PENALTY, EXACT_WEIGHT = 1e-24, 1e100, 1e30


def finite_penalty(penalty: Array, keep_zero: bool, unit: float = 1.0) -> Array:
    """Replace λ = ∞, and λ = 0 where it means a limit, by their stand-ins for this `System.weight_unit`."""
    return np.minimum(
        np.maximum(penalty, 0 if keep_zero else SMALLEST_PENALTY * unit), LARGEST_PENALTY * unit
    )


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


@dataclass(frozen=True, eq=False)
class System:
    """One smoothing problem. `values` and `exog` are finite, and ignored where the weight is zero.

    `pacf` holds the cycle's partial autocorrelations. Each row of `restrictions` bears on the trend, as
    (period, 1 for growth or 0 for level, value, weight), in time order.
    """

    basis: Basis
    values: Array
    weights: Array
    exog: Array
    penalty: Array
    pacf: Array
    restrictions: Array

    @classmethod
    def complete(cls, basis: Basis, nobs: int, lamb: float = 1.0, pacf: Array = NOTHING) -> System:
        """A sample of zeros with no missing values, weights, regressors or restrictions."""
        penalty = np.full(basis.n_penalties, lamb)
        return cls(basis, np.zeros(nobs), np.ones(nobs), np.zeros((nobs, 0)), penalty, pacf, NO_RESTRICTIONS)

    @property
    def nobs(self) -> int:
        return len(self.values)

    @cached_property
    def has_unit_weights(self) -> bool:
        return bool((self.weights == 1).all())

    @cached_property
    def weight_unit(self) -> float:
        """The stand-ins are multiples of this: 1, unless the weights are of quite another size."""
        if self.has_unit_weights or not self.n_observed:
            return 1.0
        typical = float(np.median(self.weights[self.weights > 0]))
        return 1.0 if 1e-8 <= typical <= 1e8 else typical

    @cached_property
    def common_penalty(self) -> float | None:
        """The λ of every knot or frequency, if they share one."""
        penalty = self.penalty
        is_common = len(penalty) and (penalty.strides == (0,) or (penalty == penalty[0]).all())
        return float(penalty[0]) if is_common else None

    @cached_property
    def n_observed(self) -> int:
        return self.nobs if self.has_unit_weights else int(np.count_nonzero(self.weights > 0))

    @property
    def n_fixed(self) -> int:
        """The number of terms that are never penalised."""
        return self.basis.degree + 1 + self.basis.n_breaks + self.exog.shape[1]

    @cached_property
    def n_unpenalised(self) -> int:
        """The number of basis functions whose λ is zero."""
        if self.common_penalty:
            return 0
        return int(np.count_nonzero(self.penalty == 0)) * (2 if len(self.basis.frequencies) else 1)

    @property
    def interpolates(self) -> bool:
        """Whether so many penalties are zero that the trend is only defined as a limit."""
        return self.n_fixed + self.n_unpenalised >= self.n_observed

    @property
    def n_diffuse(self) -> int:
        """The degrees of freedom that the restricted likelihood gives up."""
        return self.n_fixed + (0 if self.interpolates else self.n_unpenalised)

    @cached_property
    def is_hp_alone(self) -> bool:
        """Whether this is the HP trend without breaks, regressors or restrictions, for HP's own loops.

        They take missing values and weights, within bounds that keep their products from overflowing.
        """
        if self.basis.degree != 1 or self.n_fixed != 2 or len(self.restrictions) or self.n_observed < 3:
            return False
        weights = self.weights
        moderate = self.has_unit_weights or not ((weights > 1e8) | ((weights > 0) & (weights < 1e-8))).any()
        return moderate and self.basis.has_every_knot(self.nobs)

    @property
    def is_plain(self) -> bool:
        """Whether, given a constant penalty, this is `hpfilter` of a complete series, at some order."""
        is_alone = self.n_fixed == self.basis.degree + 1 <= 4 and not len(self.pacf) + len(self.restrictions)
        return is_alone and self.has_unit_weights and self.basis.penalises_differences(self.nobs)

    @property
    def mean_weight(self) -> float:
        return 1.0 if self.has_unit_weights else float(self.weights.sum() / self.n_observed)

    def log_lamb_range(self) -> tuple[float, float]:
        """Beyond these, λ acts as 0 and as ∞: they bracket the eigenvalues of Z′Z by a wide margin."""
        basis, nobs = self.basis, self.nobs
        if len(basis.frequencies):
            top = np.log(nobs * np.sum(basis.frequencies**-basis.penalty_power))
            bottom = top - 32
        else:
            power = 2 * basis.degree + 2
            unit = 1 if basis.discrete else factorial(basis.degree)
            top = np.log(len(basis.knots) / nobs * unit**2) + power * np.log(nobs / 2)
            bottom = np.log(1e-6 if len(basis.knots) + self.n_fixed >= self.n_observed else 1e-12)
        shift = np.log(self.mean_weight)
        return bottom + shift, top + np.log(1e4) + shift

    def at(self, lamb: float | Array, pacf: Array | None = None) -> System:
        """The same system with other parameters."""
        penalty = np.full(self.basis.n_penalties, lamb, dtype=float)
        return replace(self, penalty=penalty, pacf=self.pacf if pacf is None else pacf)

    def reweighted(self, unit: float) -> System:
        """The same problem, with its weights and penalties counted in this unit."""
        restrictions = self.restrictions.copy()
        restrictions[restrictions[:, 3] != EXACT_WEIGHT, 3] /= unit
        return replace(
            self, weights=self.weights / unit, penalty=self.penalty / unit, restrictions=restrictions
        )

    def extended(self, nobs: int, lamb: float) -> System:
        """Append periods without data. Knots go on at their mean spacing, with the penalty `lamb`."""
        extra = nobs - self.nobs
        if extra <= 0:
            return self
        knots = self.basis.knots
        spacing = 1.0 if self.basis.discrete else (self.nobs - 1) / (len(knots) + 1)
        future = np.arange(self.nobs - 1, nobs - 1, spacing) if len(knots) or self.basis.discrete else NOTHING
        return replace(
            self,
            basis=replace(self.basis, knots=np.concatenate([knots, future])),
            values=np.pad(self.values, (0, extra)),
            weights=np.pad(self.weights, (0, extra)),
            exog=np.pad(self.exog, ((0, extra), (0, 0))),
            penalty=np.concatenate([self.penalty, np.full(len(future), lamb)]),
        )

    def mirrored(self) -> System:
        """In reverse time: its last polynomial is this one's first. Not for breaks or restrictions."""
        knots = self.basis.knots
        if not len(knots):
            return self
        # A difference of order d + 1 spans the periods from κ − d to κ + 1.
        end = self.nobs - 2 + self.basis.degree if self.basis.discrete else self.nobs - 1
        basis = replace(self.basis, knots=end - knots[::-1])
        return System(
            basis,
            self.values[::-1],
            self.weights[::-1],
            self.exog[::-1],
            self.penalty[::-1],
            self.pacf,
            NO_RESTRICTIONS,
        )
