"""Predictions and draws over the model's periods, from the data before an origin.

How far data yet to come will move each date's cycle.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._typing import Array
from ..engine.layout import Name
from ..engine.solution import Solution
from ..engine.solvers import solve
from ..engine.spectral.cutoff import frequency_step
from ..engine.system import System, no_seasons
from .fit import Fit


class Undetermined(ValueError):
    """The data before the origin do not determine the model's unpenalised terms."""


@dataclass(frozen=True, eq=False)
class Forecaster:
    """`design` has the regressors and the seasons up to the last period wanted; NaN if unknown."""

    fit: Fit
    design: Array
    origin: int

    @property
    def system(self) -> System:
        fit = self.fit
        system = replace(fit.judged(fit.system, len(self.design)), usual_weight=fit.system.spare_weight)
        return replace(system, exog=np.vstack([np.nan_to_num(self.design), system.exog[len(self.design) :]]))

    def moments(self, signal: Name) -> Array:
        """The mean and the variance. Before the origin, endog is the fit, with the variance of a new draw."""
        solution, stop, past = self._solve(), len(self.design), slice(self.origin)
        mean, variance = solution.mean(signal)[:stop].copy(), solution.variance(signal)[:stop].copy()
        if signal == "endog":
            mean[past] = solution.mean("fitted")[:stop][past]
            variance[past] = (solution.variance("fitted") + self._cycle_variance(solution.system))[:stop][
                past
            ]
            mean[np.isnan(self.design).any(axis=1)] = np.nan
        return np.array([mean, np.where(np.isnan(mean), np.nan, self.fit.sigma2 * variance)])

    def draws(self, count: int, rng: np.random.Generator) -> Array:
        """Columns for the periods from the origin on. At the origin 0 they start on the fitted trend."""
        solution = self._solve() if self.origin else solve(self.system)
        draws = solution.draw(count, rng, np.sqrt(self.fit.sigma2), given_data=self.origin > 0)
        unknown = 0.0 * self.design.sum(axis=1, keepdims=True)
        return (draws[: len(self.design)] + unknown)[self.origin :]

    def _solve(self) -> Solution:
        system = self.system if self.origin >= self.fit.nobs else self.system.until(self.origin)
        if system.n_observed < system.n_fixed - len(system.held) or not np.isfinite(
            (found := solve(system)).logdet
        ):
            raise Undetermined
        return found

    def _cycle_variance(self, system: System) -> Array | float:
        if "sigma2.noise" in system.parameters:  # With indicators, the weights do not bear on the cycle.
            return (
                1
                + (system.parameters["sigma2.noise"] + system.parameters.get("unshared variance", 0))
                / self.fit.sigma2
            )
        return 1 / np.where(system.weights > 0, system.weights, system.spare_weight)


SHORTEST_FUTURE = 256


def revision_variance(fit: Fit) -> Array:
    """The cycle's variance given the sample, less that given an endless future, at the fitted parameters.

    That future has the usual weight and the regressors' last values. Data will replace the user's forecasts,
    so those remove none of it.
    """
    fit = fit.without_forecasts
    system, nobs, today = _with_seasons_revealed(fit), fit.nobs, fit.variance("fitted")
    longest = max(fit.longest_future, 4 * nobs)
    if len(system.basis.frequencies):  # Its far future would repeat the sample, and so reveal it.
        longest = int(
            np.clip((1 / frequency_step(system.basis) - nobs) / 2, nobs // 4 + 1, max(1000, 4 * nobs))
        )
    future, before = min(SHORTEST_FUTURE, longest), today
    while True:
        longer = fit.judged(system, nobs + future)
        weights = np.append(system.weights, np.full(longer.nobs - nobs, system.spare_weight))
        components = tuple(each.continued(system, longer.nobs) for each in longer.components)
        left = (
            fit.sigma2
            * solve(replace(longer, weights=weights, components=components)).variance("fitted")[:nobs]
        )
        if np.max(before - left) <= 1e-9 * today.max() or future == longest:
            return np.maximum(today - left, 0.0)
        future, before = min(4 * future, longest), left


def _with_seasons_revealed(fit: Fit) -> System:
    """An endless future reveals a fixed pattern, but not one that drifts."""
    system = fit.system
    if "pace" in system.parameters:
        return system
    return replace(system, exog=system.exog[:, : fit.n_regressors], seasons=no_seasons)
