"""Predictions over the model's periods, from the data before an origin."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Array
from ..core.smoother import Smoother
from ..core.system import System
from ..estimation.fit import Fit


class Undetermined(ValueError):
    """The data before the origin do not determine the model's unpenalised terms."""


@dataclass(frozen=True, eq=False)
class Forecaster:
    """`system` goes on to the last period wanted, and has no data from `origin` on."""

    system: System
    origin: int
    design: Array  # The regressors that the system estimates, with NaN where they are unknown.
    offset: Array  # The effect of those that it does not.
    sigma2: float

    @classmethod
    def of(cls, fit: Fit, design: Array, origin: int) -> Forecaster:
        """`design` has all the regressors, for the sample and each period wanted after it."""
        system, held = fit.judged(fit.system, len(design)), fit.n_held
        # A period without data has the mean weight, and the engine gives it the weight 1.
        unit = 1.0 if fit.system.interpolates else fit.system.mean_weight
        system = system.reweighted(unit)
        exog = np.pad(np.nan_to_num(design[:, held:]), ((0, system.nobs - len(design)), (0, 0)))
        weights = np.where(np.arange(system.nobs) < origin, system.weights, 0.0)
        offset = design[:, :held] @ fit.exog_coef[:held]
        return cls(
            replace(system, exog=exog, weights=weights), origin, design[:, held:], offset, fit.sigma2 / unit
        )

    def smoother(self, values: Array | None = None) -> Smoother:
        system = self.system if values is None else replace(self.system, values=values)
        if system.n_observed < system.n_fixed or not np.isfinite((smoother := Smoother(system)).logdet):
            raise Undetermined
        return smoother

    def mean(self, smoother: Smoother) -> Array:
        """The fit before the origin, and from it on the forecast, with that of an AR cycle."""
        estimates, stop = smoother.estimates, len(self.design)
        mean = estimates.trend[:stop] + self.design @ estimates.exog_coef + self.offset
        if len(self.system.pacf) and stop > self.origin:
            mean[self.origin :] += estimates.gap_cycle[self.origin - self.system.nobs :][: stop - self.origin]
        return mean

    def series(self) -> tuple[Array, Array]:
        """The mean and the variance of the series. Before the origin the variance is that of a new draw."""
        smoother, weights, stop = self.smoother(), self.system.weights, len(self.design)
        mean, cycle_variance = self.mean(smoother), 1 / np.where(weights > 0, weights, 1.0)[:stop]
        if len(self.system.pacf):
            cycle_variance[self.origin :] = 0.0
        variance = smoother.variances(3, horizon=self.origin).periods[2, :stop] + cycle_variance
        return mean, np.where(np.isnan(mean), np.nan, self.sigma2 * variance)

    def trend(self) -> tuple[Array, Array]:
        smoother, stop = self.smoother(), len(self.design)
        return smoother.estimates.trend[:stop], self.sigma2 * smoother.variances(1).periods[0, :stop]
