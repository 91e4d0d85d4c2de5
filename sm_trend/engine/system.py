"""The functions that a trend is a sum of.

What the smoother is given: a trend basis, data, and the values of the parameters.

Time runs 0..T−1 throughout ``core``, and all variances are in units of the cycle's variance.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import factorial, lgamma
from typing import NamedTuple, Protocol

import numpy as np

from .._typing import Array
from .layout import Equations, Layout, Name, Values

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


# Stand-ins for λ = 0 and λ = ∞, and the weight that marks an exact restriction. Rotations keep equations of
# very different weights apart, so each limit is met to rounding error.
SMALLEST_PENALTY, LARGEST_PENALTY, EXACT_WEIGHT = 1e-24, 1e100, 1e30


def finite_penalty(penalty: Array, keep_zero: bool, unit: float = 1.0) -> Array:
    """Replace λ = ∞, and λ = 0 where it means a limit, by their stand-ins for this `System.weight_unit`."""
    return np.minimum(
        np.maximum(penalty, 0 if keep_zero else SMALLEST_PENALTY * unit), LARGEST_PENALTY * unit
    )


class Restriction(NamedTuple):
    """Judgement as an observation of a signal in one period, which counts like `weight` observations."""

    period: int
    signal: Name
    value: float
    weight: float

    @property
    def is_exact(self) -> bool:
        return self.weight == EXACT_WEIGHT

    @property
    def is_on_the_trend(self) -> bool:
        """Whether it bears on the trend or its growth, the two signals that every solver can restrict."""
        return self.signal in ("trend", "growth")

    def read_off(self, trend: Array) -> float:
        """The value that this path of the trend gives to the restricted level or growth."""
        level = trend[self.period]
        return level - trend[self.period - 1] if self.signal == "growth" else level


class Part(Protocol):
    """What the solver asks of a component. `components.Component` says what each method is for."""

    def lay_out(self, layout: Layout, system: System) -> None: ...

    def equations(self, values: Values) -> Equations: ...

    def span(self, system: System) -> range: ...

    def until(self, origin: int) -> Part: ...

    def continued(self, system: System, stop: int) -> Part: ...


def no_seasons(stop: int, first: int = 0) -> Array:
    return np.zeros((stop - first, 0))


@dataclass(frozen=True, eq=False)
class System:
    """One smoothing problem. `values` and `exog` are finite, and ignored where the weight is zero.

    `pacf` holds the cycle's partial autocorrelations. The `restrictions` are in time order. `Smoother` reads
    the fields up to there, and takes restrictions on the trend and its growth. `solve` reads them all.
    """

    basis: Basis
    values: Array
    weights: Array
    exog: Array
    penalty: Array
    pacf: Array
    restrictions: tuple[Restriction, ...] = ()
    components: tuple[Part, ...] = ()  # The whole model, if it is more than a basis and an AR cycle.
    parameters: Values = field(default_factory=dict)  # Theirs, but for λ and the AR terms.
    held: Array = field(default_factory=lambda: NOTHING)  # The known coefficients of the first regressors.
    seasons: Callable[..., Array] = no_seasons  # The last columns of `exog`, from `first` to `stop`.
    usual_weight: float | None = None  # That of a period without data, if it is not the mean.

    @classmethod
    def complete(cls, basis: Basis, nobs: int, lamb: float = 1.0, pacf: Array = NOTHING) -> System:
        """A sample of zeros with no missing values, weights, regressors or restrictions."""
        penalty = np.full(basis.n_penalties, lamb)
        return cls(basis, np.zeros(nobs), np.ones(nobs), np.zeros((nobs, 0)), penalty, pacf)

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

    @property
    def spare_weight(self) -> float:
        """That of a period without data."""
        held = self.usual_weight or self.parameters.get("weight")
        return held or (1.0 if self.interpolates else self.mean_weight)

    @property
    def rounding_error(self) -> float:
        """A generous bound on the error of a smoothed value."""
        return 4e-16 * (self.nobs + 20) * float(max(self.values.max(), -self.values.min()))

    @property
    def all_parameters(self) -> Values:
        """For the components. With a penalty for each knot, λ is a multiple of those."""
        pacf = {f"pacf.L{lag}": value for lag, value in enumerate(self.pacf, 1)}
        return {"sigma2.cycle": 1.0, **self.parameters, "lamb": self.common_penalty or 1.0, **pacf}

    def design(self, stop: int) -> Array:
        """`exog` up to a later period, with the seasons going on and the regressors at their last values."""
        seasons = self.seasons(stop, self.nobs)
        last = self.exog[np.flatnonzero(self.weights).max(initial=0), : self.exog.shape[1] - seasons.shape[1]]
        return np.vstack([self.exog, np.hstack([np.tile(last, (len(seasons), 1)), seasons])])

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

    def having(self, parameters: Values) -> System:
        """The same system with some other parameters of its components."""
        return replace(self, parameters={**self.parameters, **parameters})

    def reweighted(self, unit: float) -> System:
        """The same problem, with its weights and penalties counted in this unit."""
        restrictions = tuple(
            each if each.is_exact else each._replace(weight=each.weight / unit) for each in self.restrictions
        )
        return replace(
            self, weights=self.weights / unit, penalty=self.penalty / unit, restrictions=restrictions
        )

    def extended(self, nobs: int, lamb: float) -> System:
        """Append periods without data, whose knots have the penalty `lamb`."""
        extra = nobs - self.nobs
        if extra <= 0:
            return self
        later, grid = self.basis.later_knots(self.nobs, nobs), self.basis.later_grid(self.nobs)
        return replace(
            self,
            basis=replace(self.basis, knots=np.concatenate([self.basis.knots, later]), grid=grid),
            values=np.pad(self.values, (0, extra)),
            weights=np.pad(self.weights, (0, extra)),
            exog=self.design(nobs),
            penalty=np.concatenate([self.penalty, np.full(len(later), lamb)]),
        )

    def without(self, periods: Array) -> System:
        """With the observations of these periods set aside."""
        values, weights = self.values.copy(), self.weights.copy()
        values[periods] = weights[periods] = 0.0
        return replace(self, values=values, weights=weights)

    def until(self, origin: int) -> System:
        """With the data of every series before this period alone."""
        components = tuple(each.until(origin) for each in self.components)
        earlier = self.without(np.arange(max(origin, 0), self.nobs))
        return replace(earlier, components=components, usual_weight=self.spare_weight)

    def less_held(self) -> System:
        """With the regressors whose coefficients are known taken off the data."""
        if not (count := len(self.held)):
            return self
        values = np.where(self.weights > 0, self.values - self.exog[:, :count] @ self.held, 0.0)
        return replace(self, values=values, exog=self.exog[:, count:], held=NOTHING)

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
        )
