"""What a solver is given: a `System` of data, parameters and judgement, with the `Basis` of its trend.

Time runs from 0 to T − 1 throughout the engine, and all variances are in units of the cycle's variance.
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

# The stand-in for λ = 0. Rotations keep equations of very different weights apart, so the limit is met to
# rounding error.
SMALLEST_PENALTY = 1e-24
# The stand-in for λ = ∞, whose cube is still a finite number.
LARGEST_PENALTY = 1e100
# The weight that marks a restriction as exact. It is far beyond any that judgement could mean.
EXACT_WEIGHT = 1e30
# Weights between these leave the stand-ins far behind, and their products do not overflow in HP's own loops.
SMALLEST_MODERATE_WEIGHT = 1e-8
LARGEST_MODERATE_WEIGHT = 1e8
# The highest order of differences that the loops for a complete series are written for.
HIGHEST_PLAIN_ORDER = 4

# The relative error that a period can add to a smoothed value: about two units in the last place.
ROUNDING_PER_PERIOD = 4e-16
# The error that even the shortest sample has, counted in periods.
ROUNDING_PERIODS = 20

# At this many times the largest eigenvalue of Z′Z, λ leaves the penalised terms next to no freedom.
LAMB_MARGIN = 1e4
# At this λ, a spline with a term for each observation all but interpolates.
INTERPOLATING_LAMB = 1e-6
# A spline with fewer terms has smaller eigenvalues, and acts as unpenalised only at this λ.
UNPENALISED_LAMB = 1e-12
# Harmonics are nearly collinear, so that eigenvalues below e⁻³² of their sum are rounding error.
LOG_RANGE_OF_HARMONICS = 32


@dataclass(frozen=True, eq=False)
class Basis:
    """The functions that a trend is a sum of.

    They are a free polynomial and free breaks, plus either penalised truncated powers or penalised harmonics.
    In a `discrete` basis the truncated power (t − κ)₊ᵈ gives way to the binomial coefficient C(t − κ + d − 1,
    d) for t > κ, whose coefficient is the trend's difference of order d + 1 at κ + 1.
    """

    degree: int = 1
    knots: Array = field(default_factory=lambda: NOTHING)  # In rising order, in periods.
    frequencies: Array = field(default_factory=lambda: NOTHING)  # In cycles per period.
    penalty_power: float = 0.0  # A harmonic's precision is λ times its frequency to this power.
    level_breaks: tuple[int, ...] = ()
    slope_breaks: tuple[int, ...] = ()
    discrete: bool = False
    grid: tuple[float, float] | None = None  # The first and the spacing of the knots after the fitted sample.

    def __post_init__(self) -> None:
        if self.slope_breaks and not self.degree:
            raise ValueError("A trend of order 1 has no slope to break. Use level_breaks, or order=2.")

    @classmethod
    def every_period(cls, nobs: int, degree: int = 1) -> Basis:
        """Return the spline with a knot at every interior period. Degree 1 is the HP filter."""
        return cls(degree, np.arange(1.0, nobs - 1))

    @classmethod
    def differences(cls, nobs: int, order: int) -> Basis:
        """Return Whittaker and Henderson's basis, which penalises the trend's differences of this order."""
        return cls(order - 1, np.arange(order - 1.0, nobs - 1), discrete=order != 2)

    def resized(self, nobs: int) -> Basis:
        """Return a basis of this kind and degree with a knot at each of `nobs` periods, and no breaks."""
        if self.discrete:
            return self.differences(nobs, self.degree + 1)
        return self.every_period(nobs, self.degree)

    def later_grid(self, nobs: int) -> tuple[float, float]:
        """Return the first and the spacing of the knots after a fitted sample of `nobs` periods.

        They go on from its end, at their mean spacing in it.
        """
        if self.grid:
            return self.grid
        spacing = 1.0 if self.discrete else (nobs - 1) / (len(self.knots) + 1)
        return nobs - 1, spacing

    def later_knots(self, nobs: int, stop: int) -> Array:
        """Return the knots that a sample of `nobs` periods gains if it goes on to `stop`."""
        first, spacing = self.later_grid(nobs)
        knots = np.arange(first, stop - 1, spacing) if len(self.knots) or self.discrete else NOTHING
        return knots[knots >= nobs - 1]

    @property
    def n_penalties(self) -> int:
        """The number of knots or frequencies, each of which has its own λ."""
        return len(self.knots) + len(self.frequencies)

    @property
    def n_breaks(self) -> int:
        """The number of level breaks and slope breaks together."""
        return len(self.level_breaks) + len(self.slope_breaks)

    def has_every_knot(self, nobs: int) -> bool:
        """Return whether there is a knot at every period of a sample of `nobs` that can have one."""
        return len(self.knots) == nobs - 1 - self._first_possible_knot and self._knots_run_on

    def penalises_differences(self, nobs: int) -> bool:
        """Return whether this is `differences` for some order, perhaps with breaks."""
        return (self.discrete or self.degree == 1) and self.has_every_knot(nobs)

    @property
    def _first_possible_knot(self) -> int:
        return self.degree if self.discrete else 1

    @cached_property
    def _knots_run_on(self) -> bool:
        """Whether the knots are consecutive periods, from the first possible one on."""
        first = self._first_possible_knot
        return bool((self.knots == np.arange(first, first + len(self.knots), dtype=float)).all())

    @property
    def log_jacobian(self) -> float:
        """What log|X′V⁻¹X| gains from having the powers tᵏ in X, where differencing implies tᵏ/k!."""
        return 2 * sum(lgamma(k + 1) for k in range(self.degree + 1)) if self.discrete else 0.0

    def harmonics(self, times: Array, derivative: int = 0) -> Array:
        """Return the cosine and sine of each frequency in turn, or a `derivative`, in a row for each time.

        This is equation (9) of Kauermann et al. (2011), whose time starts at 1.
        """
        omega = 2 * np.pi * np.repeat(self.frequencies, 2)
        is_sine = np.arange(len(omega)) % 2
        phase = np.pi / 2 * (derivative - is_sine)
        return omega**derivative * np.cos(np.multiply.outer(times + 1.0, omega) + phase)

    def breaks(self, times: Array, derivative: int = 0) -> Array:
        """Return the functions of the breaks, or their `derivative`, of shape (len(times), n_breaks).

        They are a step from each level break on, and then a line that rises from each slope break.
        """
        since_level = np.subtract.outer(times, self.level_breaks)
        since_slope = np.subtract.outer(times, self.slope_breaks)
        steps = np.zeros(since_level.shape)
        lines = np.zeros(since_slope.shape)
        if derivative == 0:
            steps[since_level >= 0] = 1.0
            lines[:] = np.maximum(since_slope, 0)
        elif derivative == 1:
            lines[since_slope >= 0] = 1.0
        return np.hstack([steps, lines])

    def harmonic_precision(self, penalty: Array) -> Array:
        """Return the prior precision of each column of `harmonics`, given each frequency's λ."""
        return np.repeat(penalty * self.frequencies**self.penalty_power, 2)


def finite_penalty(penalty: Array, keep_zero: bool, unit: float = 1.0) -> Array:
    """Return `penalty` with stand-ins for λ = ∞ and, unless `keep_zero`, for λ = 0.

    `unit` is the `System.weight_unit`.
    """
    smallest = 0 if keep_zero else SMALLEST_PENALTY * unit
    return np.minimum(np.maximum(penalty, smallest), LARGEST_PENALTY * unit)


class Restriction(NamedTuple):
    """Judgement as an observation of a signal, which counts like `weight` observations.

    It is of the signal's mean over `length` periods, from `period` on.
    """

    period: int
    signal: Name
    value: float
    weight: float
    length: int = 1

    @property
    def periods(self) -> range:
        return range(self.period, self.period + self.length)

    @property
    def is_exact(self) -> bool:
        """Whether the signal must meet the value exactly."""
        return self.weight == EXACT_WEIGHT

    @property
    def is_on_the_trend(self) -> bool:
        """Whether it bears on the trend or its growth in one period, which every solver can restrict."""
        return self.signal in ("trend", "growth") and self.length == 1

    def read_off(self, trend: Array) -> float:
        """Return the value that this path of the trend, (nobs,), gives to the restricted level or growth."""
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
    """Return the `System.seasons` of a model without any: no columns, for the periods `first:stop`."""
    return np.zeros((stop - first, 0))


@dataclass(frozen=True, eq=False)
class System:
    """One smoothing problem. `values` and `exog` are finite, and ignored where the weight is zero.

    `pacf` holds the cycle's partial autocorrelations. The `restrictions` are in time order. `Smoother` reads
    the fields up to there, and takes restrictions on the trend and its growth. `solve` reads them all.
    """

    basis: Basis
    values: Array  # (nobs,)
    weights: Array  # (nobs,)
    exog: Array  # (nobs, k_exog)
    penalty: Array  # λ for each knot or frequency.
    pacf: Array  # (ar_order,)
    restrictions: tuple[Restriction, ...] = ()
    components: tuple[Part, ...] = ()  # The whole model, if it is more than a basis and an AR cycle.
    parameters: Values = field(default_factory=dict)  # Theirs, but for λ and the AR terms.
    held: Array = field(default_factory=lambda: NOTHING)  # The known coefficients of the first regressors.
    seasons: Callable[..., Array] = no_seasons  # The last columns of `exog`, from `first` to `stop`.
    usual_weight: float | None = None  # That of a period without data, if it is not the mean.
    # The regressors from period `nobs` on, if any are known. The last row holds ever after.
    later_exog: Array = field(default_factory=lambda: NOTHING)

    @classmethod
    def complete(cls, basis: Basis, nobs: int, lamb: float = 1.0, pacf: Array = NOTHING) -> System:
        """Return a sample of zeros with no missing values, weights, regressors or restrictions."""
        penalty = np.full(basis.n_penalties, lamb)
        return cls(basis, np.zeros(nobs), np.ones(nobs), np.zeros((nobs, 0)), penalty, pacf)

    @property
    def nobs(self) -> int:
        """The number of periods, with data or without."""
        return len(self.values)

    @cached_property
    def has_unit_weights(self) -> bool:
        """Whether every period is observed, with the weight 1."""
        return bool((self.weights == 1).all())

    @cached_property
    def weight_unit(self) -> float:
        """The unit of the stand-ins: 1, or the median weight if that is of quite another size."""
        if self.has_unit_weights or not self.n_observed:
            return 1.0
        typical = float(np.median(self.weights[self.weights > 0]))
        return 1.0 if SMALLEST_MODERATE_WEIGHT <= typical <= LARGEST_MODERATE_WEIGHT else typical

    @cached_property
    def common_penalty(self) -> float | None:
        """The λ of every knot or frequency, or None unless they share one."""
        penalty = self.penalty
        if not len(penalty):
            return None
        is_broadcast = penalty.strides == (0,)  # One number stands for all, so none need be compared.
        return float(penalty[0]) if is_broadcast or (penalty == penalty[0]).all() else None

    @cached_property
    def n_observed(self) -> int:
        """The number of periods with data."""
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
        terms_per_penalty = 2 if len(self.basis.frequencies) else 1  # A cosine and a sine share one.
        return terms_per_penalty * int(np.count_nonzero(self.penalty == 0))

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

        They take missing values and moderate weights, and need more values than a line can fit.
        """
        is_hp = self.basis.degree == 1 and self._is_trend_alone and self.basis.has_every_knot(self.nobs)
        return is_hp and self.n_observed > self.n_fixed and self._has_moderate_weights

    @property
    def _is_trend_alone(self) -> bool:
        """Whether there are no breaks, regressors or restrictions."""
        return not (self.basis.n_breaks or self.exog.shape[1] or len(self.restrictions))

    @property
    def _has_moderate_weights(self) -> bool:
        if self.has_unit_weights:
            return True
        is_tiny = (self.weights > 0) & (self.weights < SMALLEST_MODERATE_WEIGHT)
        is_huge = self.weights > LARGEST_MODERATE_WEIGHT
        return not (is_tiny | is_huge).any()

    @property
    def is_plain(self) -> bool:
        """Whether, given a constant penalty, this is `hpfilter` of a complete series, at some order."""
        if not self._is_trend_alone or len(self.pacf) or not self.has_unit_weights:
            return False
        order = self.basis.degree + 1
        return order <= HIGHEST_PLAIN_ORDER and self.basis.penalises_differences(self.nobs)

    @property
    def mean_weight(self) -> float:
        """The mean weight of the periods with data."""
        return 1.0 if self.has_unit_weights else float(self.weights.sum() / self.n_observed)

    @property
    def spare_weight(self) -> float:
        """The weight that an observation would have in a period without data, such as a forecast's."""
        if given := self.usual_weight or self.parameters.get("weight"):
            return given
        return 1.0 if self.interpolates else self.mean_weight

    @property
    def rounding_error(self) -> float:
        """A generous bound on the error of a smoothed value."""
        largest = float(max(self.values.max(), -self.values.min()))
        return ROUNDING_PER_PERIOD * (self.nobs + ROUNDING_PERIODS) * largest

    @property
    def all_parameters(self) -> Values:
        """The components' `parameters`, with λ and the AR terms. With a penalty for each knot, λ is 1."""
        pacf = {f"pacf.L{lag}": value for lag, value in enumerate(self.pacf, 1)}
        return {"sigma2.cycle": 1.0, **self.parameters, "lamb": self.common_penalty or 1.0, **pacf}

    def design(self, stop: int) -> Array:
        """Return `exog` up to `stop`, with the seasons going on and the regressors as last known."""
        seasons = self.seasons(stop, self.nobs)
        n_regressors = self.exog.shape[1] - seasons.shape[1]
        last_observed = np.flatnonzero(self.weights).max(initial=0)
        regressors = np.tile(self.exog[last_observed, :n_regressors], (len(seasons), 1))
        if len(self.later_exog) and n_regressors:
            rows = np.arange(len(seasons)).clip(max=len(self.later_exog) - 1)
            later = self.later_exog[rows, -n_regressors:]  # Those taken off as held were the first.
            regressors = np.where(np.isnan(later), regressors, later)
        return np.vstack([self.exog, np.hstack([regressors, seasons])])

    def log_lamb_range(self) -> tuple[float, float]:
        """Return the logs of λ beyond which it acts as 0 and as ∞.

        They bracket the eigenvalues of Z′Z by a wide margin, where Z holds the penalised terms.
        """
        basis = self.basis
        nobs = self.nobs
        if len(basis.frequencies):
            log_largest = np.log(nobs * np.sum(basis.frequencies**-basis.penalty_power))
            low = log_largest - LOG_RANGE_OF_HARMONICS
        else:
            order = basis.degree + 1
            unit = 1 if basis.discrete else factorial(basis.degree)
            log_largest = np.log(len(basis.knots) / nobs * unit**2) + 2 * order * np.log(nobs / 2)
            can_interpolate = len(basis.knots) + self.n_fixed >= self.n_observed
            low = np.log(INTERPOLATING_LAMB if can_interpolate else UNPENALISED_LAMB)
        high = log_largest + np.log(LAMB_MARGIN)
        log_weight = np.log(self.mean_weight)
        return low + log_weight, high + log_weight

    def at(self, lamb: float | Array, pacf: Array | None = None) -> System:
        """Return the system with another λ, or one for each knot, and perhaps another `pacf`."""
        penalty = np.full(self.basis.n_penalties, lamb, dtype=float)
        return replace(self, penalty=penalty, pacf=self.pacf if pacf is None else pacf)

    def having(self, parameters: Values) -> System:
        """Return the system with other values for some parameters of its components."""
        return replace(self, parameters={**self.parameters, **parameters})

    def reweighted(self, unit: float) -> System:
        """Return the same problem, with its weights and penalties counted in this unit."""
        restrictions = tuple(
            each if each.is_exact else each._replace(weight=each.weight / unit) for each in self.restrictions
        )
        return replace(
            self, weights=self.weights / unit, penalty=self.penalty / unit, restrictions=restrictions
        )

    def extended(self, nobs: int, lamb: float) -> System:
        """Return the system with periods without data up to `nobs`, whose knots have the penalty `lamb`."""
        extra = nobs - self.nobs
        if extra <= 0:
            return self
        later = self.basis.later_knots(self.nobs, nobs)
        grid = self.basis.later_grid(self.nobs)
        return replace(
            self,
            basis=replace(self.basis, knots=np.concatenate([self.basis.knots, later]), grid=grid),
            values=np.pad(self.values, (0, extra)),
            weights=np.pad(self.weights, (0, extra)),
            exog=self.design(nobs),
            later_exog=self.later_exog[min(extra, len(self.later_exog) - 1) :],
            penalty=np.concatenate([self.penalty, np.full(len(later), lamb)]),
        )

    def without(self, periods: Array) -> System:
        """Return the system with the observations of these periods set aside."""
        values = self.values.copy()
        weights = self.weights.copy()
        values[periods] = weights[periods] = 0.0
        return replace(self, values=values, weights=weights)

    def until(self, origin: int) -> System:
        """Return the system with only the data of every series that come before period `origin`."""
        components = tuple(each.until(origin) for each in self.components)
        earlier = self.without(np.arange(max(origin, 0), self.nobs))
        return replace(earlier, components=components, usual_weight=self.spare_weight)

    def less_held(self) -> System:
        """Return the system with the regressors whose coefficients are known taken off the data."""
        if not (count := len(self.held)):
            return self
        values = np.where(self.weights > 0, self.values - self.exog[:, :count] @ self.held, 0.0)
        return replace(self, values=values, exog=self.exog[:, count:], held=NOTHING)

    def mirrored(self) -> System:
        """Return the system in reverse time, whose last polynomial is this one's first.

        It is not for breaks or restrictions.
        """
        knots = self.basis.knots
        if not len(knots):
            return self
        # A difference of order d + 1 spans the periods from κ − d to κ + 1.
        end = self.nobs - 2 + self.basis.degree if self.basis.discrete else self.nobs - 1
        return System(
            basis=replace(self.basis, knots=end - knots[::-1]),
            values=self.values[::-1],
            weights=self.weights[::-1],
            exog=self.exog[::-1],
            penalty=self.penalty[::-1],
            pacf=self.pacf,
        )
