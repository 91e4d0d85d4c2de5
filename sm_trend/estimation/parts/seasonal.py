"""The drift of a seasonal pattern.

Each season's effect is a random walk, and the effects sum to zero (Harrison and Stevens 1976). So the
coefficient of each harmonic is a random walk too. The fixed pattern, among the regressors, is where they
start.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...engine.layout import Equations, Layout, Name, Values
from ...engine.system import System
from ..prior import Prior
from .component import POSITIVE, SCALE, Component, Normal, Parameter, cycle_weight

# The prior of the log of its variance over the cycle's. It is wide, since a pattern may hardly move at all.
PACE = Normal(-8.0, 3.0)


@dataclass(frozen=True, eq=False)
class SeasonalDrift(Component):
    """A random walk for each of the `count` seasonal terms of endog, or of an indicator."""

    count: int
    indicator: str | None = None

    @property
    def param_names(self) -> tuple[str, ...]:
        return (self._key("sigma2.seasonal"),)

    def lay_out(self, layout: Layout, system: System) -> None:
        signal: Name = "seasonal drift" if self.indicator is None else ("indicator", self.indicator)
        layout.within["seasonal drift"] = "fitted"
        design = system.seasons(layout.times[-1] + 1, layout.times[0])
        for state, column in zip(self._states, design.T):
            # A cosine and a sine each have the mean square ½, but the wave of period 2 has 1.
            share = (1.0 if (np.abs(column) == 1).all() else 2.0) / self.count
            layout.shocks["shock", state] = share * layout.after_start
            layout.loadings[signal, state] = column

    def equations(self, values: Values) -> Equations:
        spread = np.sqrt(self.report(values)[self._key("sigma2.seasonal")])
        return Equations({state: {state: 1, ("shock", state): spread} for state in self._states})

    def parameters(self, prior: Prior, values: Values, per_year: float) -> list[Parameter]:
        unit = (values.get(self._key(SCALE), 1.0) / values.get(SCALE, 1.0)) ** 2
        label = "seasonal pace" if self.indicator is None else f"{self.indicator}: seasonal pace"
        return [Parameter(self._key("pace"), label, POSITIVE, *PACE, unit / cycle_weight(values))]

    def report(self, values: Values) -> Values:
        return {self._key("sigma2.seasonal"): values[self._key("pace")] * values["sigma2.cycle"]}

    def recover(self, params: Values) -> Values:
        return {self._key("pace"): params[self._key("sigma2.seasonal")] / params["sigma2.cycle"]}

    def _key(self, term: str) -> str:
        """The name of one of its terms among the values."""
        return term if self.indicator is None else f"{term}.{self.indicator}"

    @property
    def _states(self) -> list[Name]:
        return [("seasonal", self.indicator, n) for n in range(self.count)]


def has_drifting_seasons(system: System) -> bool:
    return any(isinstance(each, SeasonalDrift) for each in system.components)
