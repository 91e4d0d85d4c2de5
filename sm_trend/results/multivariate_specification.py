"""What `MultivariateHP` hands to its results, and the same as plain data."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._arrays import Array
from .._pickling import State
from ..estimation.multivariate import Mode, Posterior, Standardised
from ..estimation.multivariate_pilot import Pilot, run_pilot
from ..estimation.prior import Prior, typical_weight
from ..inference.multivariate import GapFit
from ..inputs.indicators import Indicators
from .saving import describe_model
from .specification import Specification


@dataclass(frozen=True, eq=False, kw_only=True)
class GapSpecification(Specification):
    """`system` is output's alone. Its outliers are set aside in every indicator too.

    The rows of `formula.columns` are labelled with the model's periods.
    """

    indicators: Indicators
    per_year: float

    @cached_property
    def param_names(self) -> list[str]:
        output = "sigma2.cycle", "sigma2.trend", "ar.L1", "ar.L2", "sigma2.noise"
        each = "loading", "loading.L1", "sigma2.level", "sigma2.own", "ar.L1", "sigma2.noise"
        return [*output, *(f"{term}.{name}" for name in self.indicators.names for term in each)]

    @cached_property
    def sample_rows(self) -> slice:
        """Where output lies in `table`."""
        lead = 1 - min(self.indicators.first, 0)
        return slice(lead, lead + self.system.nobs)

    @cached_property
    def table(self) -> tuple[Array, Array]:
        """The values and the weights of all series, as (period, series), after one empty period."""
        indicators, rows = self.indicators, self.sample_rows
        others = indicators.between(
            -rows.start, max(self.system.nobs, indicators.first + len(indicators.values))
        )
        values = np.column_stack([np.full(len(others), np.nan), others])
        weights = 1.0 * ~np.isnan(values)
        values[rows, 0] = self.sample.timeline.to_periods(self.sample.endog)
        weights[rows, 0] = self.system.weights / typical_weight(self.system)
        weights[rows.start + self.outliers] = 0.0
        for name, periods in indicators.outliers.items():
            weights[rows.start + np.array(periods, int), 1 + indicators.names.index(name)] = 0.0
        return values, weights

    @property
    def sees_ahead(self) -> bool:
        """Whether the indicators run further past endog than a lag in its publication explains."""
        return bool(self.table[1][self.sample_rows.stop + round(self.per_year) :].any())

    @cached_property
    def pilot(self) -> Pilot:
        seasons = self.seasonal.design(len(self.table[0]))
        return run_pilot(*self.table, seasons, self.per_year, self.indicators.names)

    def posterior(self, pilot: Pilot, prior: Prior, lamb: float | None) -> Posterior:
        return Posterior(Standardised.of(*self.table, self.seasonal, self.per_year, pilot), prior, lamb)

    def fit_at(self, posterior: Posterior, mode: Mode, held_shocks: Array | None = None) -> GapFit:
        return GapFit(replace(posterior, drifting=mode.drifting), mode, self.sample_rows, held_shocks)

    def describe(self) -> State:
        return {**describe_model(self), "indicators": vars(self.indicators)}

    def restore_fit(self, saved: State) -> GapFit:
        """From what `describe_gap_fit` gave."""
        posterior = self.posterior(Pilot(**saved["pilot"]), Prior(**saved["prior"]), saved["lamb"])
        return self.fit_at(posterior, Mode(**saved["mode"]), saved["held_shocks"])


def describe_gap_fit(fit: GapFit) -> State:
    posterior = fit.posterior
    return {
        "pilot": vars(posterior.data.pilot),
        "prior": vars(posterior.prior),
        "lamb": posterior.lamb,
        "mode": vars(fit.mode),
        "held_shocks": fit.held_shocks,
    }
