"""What a fit says of the future: its predictions and draws, and how far new data will revise the cycle."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._typing import Array
from ..engine.components.far_future import STEADY_PERIODS, variance_with_future
from ..engine.layout import Name
from ..engine.solution import Solution
from ..engine.solvers import solve
from ..engine.spectral.cutoff import frequency_step
from ..engine.system import System, no_seasons
from .fit import Fit
from .parts.component import has_sized_cycle
from .parts.cycle import UNSHARED_VARIANCE
from .parts.indicator import Indicator
from .parts.seasonal import has_drifting_seasons
from .specification import Specification

# An endless future is stood in for by longer and longer ones, until the variance settles.
SHORTEST_FUTURE = 256  # Periods of the first, which are enough for a conventional λ on quarters.
FUTURE_GROWTH = 4  # Each is this many times the last, so that all the earlier ones cost less than it.
SETTLED = 1e-9  # The change, as a share of today's variance, at which a longer one is not worth trying.
FUTURE_IN_SAMPLES = 4  # The longest may always be so many times the sample.
LONGEST_FOURIER_FUTURE = 1000  # Or so many periods under a Fourier basis, whose solver is dense.


class Undetermined(ValueError):
    """The data before the origin do not determine the model's unpenalised terms."""


@dataclass(frozen=True, eq=False)
class Forecaster:
    """Predictions and draws over the model's periods, from the data before the period `origin`."""

    fit: Fit
    design: Array  # The regressors and the seasons up to the last period wanted; NaN if unknown.
    origin: int

    @property
    def system(self) -> System:
        """The fit's system with its assumptions, extended over all the periods of `design`."""
        stop = len(self.design)
        system = self.fit.judged(self.fit.system, stop)
        exog = np.vstack([np.nan_to_num(self.design), system.exog[stop:]])
        return replace(system, exog=exog, usual_weight=self.fit.system.spare_weight)

    def moments(self, signal: Name) -> Array:
        """Return a row of a signal's means and a row of its variances, over the periods of `design`.

        Before the origin, endog is the fit, with the variance of a new draw.
        """
        solution = self._solve()
        stop = len(self.design)
        mean = solution.mean(signal)[:stop].copy()
        variance = solution.variance(signal)[:stop].copy()
        if signal == "endog":
            past = slice(min(self.origin, stop))
            of_a_new_draw = solution.variance("fitted") + self._cycle_variance(solution.system)
            mean[past] = solution.mean("fitted")[past]
            variance[past] = of_a_new_draw[past]
            mean[self._lacks_regressors] = np.nan
        return np.array([mean, np.where(np.isnan(mean), np.nan, self.fit.sigma2 * variance)])

    def cycle_moments(self, endog: Array) -> Array:
        """Return the same rows for the cycle, which before the origin is `endog` less its fit, if known."""
        projection = Projection(self.fit, self._solve(), endog[: self.origin], len(self.design))
        return np.array([projection.cycle, projection.cycle_variance])

    def draws(self, count: int, rng: np.random.Generator) -> Array:
        """Return `count` paths of endog from the origin on, as columns.

        At the origin 0 they start on the fitted trend.
        """
        solution = self._solve() if self.origin else solve(self.system)
        draws = solution.draw(count, rng, np.sqrt(self.fit.sigma2), given_data=self.origin > 0)
        draws = np.where(self._lacks_regressors[:, None], np.nan, draws[: len(self.design)])
        return draws[self.origin :]

    @property
    def _lacks_regressors(self) -> Array:
        """Whether each period has a regressor that is unknown."""
        return np.isnan(self.design.sum(axis=1))

    def _solve(self) -> Solution:
        """Solve the system on the data before the origin, or raise `Undetermined`."""
        system = self.system if self.origin >= self.fit.nobs else self.system.until(self.origin)
        if system.n_observed < system.n_fixed - len(system.held):
            raise Undetermined
        solution = solve(system)
        if not np.isfinite(solution.logdet):
            raise Undetermined
        return solution

    def _cycle_variance(self, system: System) -> Array | float:
        """Return the variance of endog around its fit in each period, in units of σ²."""
        if has_sized_cycle(system.parameters):  # The weights then bear on the noise alone.
            beside_cycle = system.parameters["sigma2.noise"] + system.parameters.get(UNSHARED_VARIANCE, 0)
            return 1 + beside_cycle / self.fit.sigma2
        return 1 / np.where(system.weights > 0, system.weights, system.spare_weight)


@dataclass(frozen=True, eq=False)
class Projection:
    """The estimates of a fit in each period before `stop`, which may lie after its sample."""

    fit: Fit
    solution: Solution  # With the fit's assumptions, and at least `stop` periods.
    values: Array  # Of endog in its first periods, even at outliers; NaN where it has none.
    stop: int

    @classmethod
    def of(cls, spec: Specification, fit: Fit, stop: int | None = None) -> Projection:
        """Carry a fit on to the period before `stop`, or by default to the end of its assumptions."""
        solution = fit.solution_up_to(stop or 0)
        values = spec.sample.timeline.to_periods(spec.sample.endog)
        return cls(fit, solution, values, solution.system.nobs if stop is None else stop)

    def mean(self, signal: Name) -> Array:
        """Return the estimate of a signal."""
        return self.solution.mean(signal)[: self.stop]

    def variance(self, signal: Name) -> Array:
        """Return the variance of the error of `mean`, in the units of the data."""
        return self.fit.sigma2 * self.solution.variance(signal)[: self.stop]

    @cached_property
    def has_value(self) -> Array:
        """Whether endog has a value, in each period of `solution`."""
        return np.pad(~np.isnan(self.values), (0, self.solution.system.nobs - len(self.values)))

    @cached_property
    def endog(self) -> Array:
        """The values of endog, and its estimate where it has none."""
        endog = self.solution.mean("endog").copy()
        endog[self.has_value] = self.values[~np.isnan(self.values)]
        return endog[: self.stop]

    @property
    def cycle(self) -> Array:
        return self.endog - self.mean("fitted")

    @property
    def cycle_variance(self) -> Array:
        """The variance of the error of `cycle`. At an outlier too, that is the error of the fit."""
        return np.where(self.has_value[: self.stop], self.variance("fitted"), self.variance("cycle"))

    @property
    def growth(self) -> Array:
        """The growth of the trend, of which the first period has none."""
        return np.append(np.nan, self.mean("growth")[1:])

    def indicator(self, indicator: Indicator) -> Array:
        """Return an indicator's own values where they are complete, and elsewhere its estimate."""
        path = self.solution.mean(indicator.signal).copy()
        periods = indicator.first + np.arange(len(indicator.values))
        is_known = (indicator.variances == 0) & (periods >= 0) & (periods < len(path))
        path[periods[is_known]] = indicator.values[is_known]
        forecasts = self.fit.assumptions.forecasts
        for given in forecasts.sums if forecasts else ():
            if given.indicator == indicator.name:
                # What the signal leaves of a given forecast is noise, which its periods share equally.
                noise = given.total - path[given.periods].sum()
                path[given.periods] += noise / len(given.periods)
        return path[: self.stop]


def revision_variance(fit: Fit) -> Array:
    """Return the cycle's variance given the sample, less that given an endless future, in each period.

    The parameters stay. That future has the usual weight and the regressors' last known values. Data will
    replace the user's forecasts, so those remove none of it.
    """
    fit = fit.without_forecasts
    system = _with_seasons_revealed(fit)
    today = fit.variance("fitted")
    longest = _longest_future(fit)
    remaining = _variance_at_once(fit, system, longest)
    if remaining is not None:
        return np.maximum(today - remaining, 0.0)
    future = min(SHORTEST_FUTURE, longest)
    previous = today
    while True:
        remaining = fit.sigma2 * solve(_observed_on(fit, system, future)).variance("fitted")[: fit.nobs]
        if np.max(previous - remaining) <= SETTLED * today.max() or future == longest:
            return np.maximum(today - remaining, 0.0)
        future = min(FUTURE_GROWTH * future, longest)
        previous = remaining


def _with_seasons_revealed(fit: Fit) -> System:
    """Return the fit's system without a fixed pattern, which an endless future reveals. A drift stays."""
    system = fit.system
    if has_drifting_seasons(system):
        return system
    return replace(system, exog=system.exog[:, : fit.n_regressors], seasons=no_seasons)


def _longest_future(fit: Fit) -> int:
    """Return the most periods that may stand for an endless future."""
    basis = fit.system.basis
    if not len(basis.frequencies):
        return max(fit.longest_future, FUTURE_IN_SAMPLES * fit.nobs)
    # The far future of a Fourier basis would repeat the sample, and so reveal it.
    halfway_to_the_repeat = (1 / frequency_step(basis) - fit.nobs) / 2
    least = fit.nobs // FUTURE_IN_SAMPLES + 1
    most = max(LONGEST_FOURIER_FUTURE, FUTURE_IN_SAMPLES * fit.nobs)
    return int(np.clip(halfway_to_the_repeat, least, most))


def _variance_at_once(fit: Fit, system: System, future: int) -> Array | None:
    """Return the variance of the fit over its sample after so long a future, or None without a short cut."""
    if not fit.solution.system.components:
        return None
    system_stop = max(each.span(fit.solution.system).stop for each in fit.solution.system.components)
    lead = system_stop - fit.nobs + STEADY_PERIODS + 1  # By then the data and the judgement have ended.
    if lead >= future:
        return None
    variance = variance_with_future(_observed_on(fit, system, lead), "fitted", future - lead)
    return None if variance is None else fit.sigma2 * variance[: fit.nobs]


def _observed_on(fit: Fit, system: System, future: int) -> System:
    """Return the system with the fit's judgement, and with data in `future` more periods."""
    longer = fit.judged(system, fit.nobs + future)
    weights = np.append(system.weights, np.full(longer.nobs - fit.nobs, system.spare_weight))
    components = tuple(each.continued(system, longer.nobs) for each in longer.components)
    return replace(longer, weights=weights, components=components)
