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
from .component import POSITIVE, Component, Parameter, cycle_weight

PACE = (-8.0, 3.0)  # The centre and the spread of the log of its variance over the cycle's.


@dataclass(frozen=True, eq=False)
class SeasonalDrift(Component):
    """For the `count` seasonal terms of endog, or of an indicator."""

    count: int
    indicator: str | None = None

    @property
    def param_names(self) -> tuple[str, ...]:
        return (f"sigma2.seasonal{self._suffix}",)

    def lay_out(self, layout: Layout, system: System) -> None:
        signal: Name = "seasonal drift" if self.indicator is None else ("indicator", self.indicator)
        layout.within["seasonal drift"] = "fitted"
        design = system.seasons(layout.times[-1] + 1, layout.times[0])
        for state, column in zip(self._states, design.T):
            # A cosine and a sine each have the mean square ½, but the wave of period 2 has 1.
            share = (1.0 if (np.abs(column) == 1).all() else 2.0) / self.count
            layout.shocks["shock", state], layout.loadings[signal, state] = share * layout.after_start, column

    def equations(self, values: Values) -> Equations:
        spread = np.sqrt(self.report(values)[self.param_names[0]])
        return Equations({state: {state: 1, ("shock", state): spread} for state in self._states})

    def parameters(self, prior: Prior, values: Values, per_year: float) -> list[Parameter]:
        unit = (values.get(f"scale{self._suffix}", 1.0) / values.get("scale", 1.0)) ** 2
        label = "seasonal pace" if self.indicator is None else f"{self.indicator}: seasonal pace"
        return [Parameter(f"pace{self._suffix}", label, POSITIVE, *PACE, unit / cycle_weight(values))]

    def report(self, values: Values) -> Values:
        return {self.param_names[0]: values[f"pace{self._suffix}"] * values["sigma2.cycle"]}

    def recover(self, params: Values) -> Values:
        return {f"pace{self._suffix}": params[self.param_names[0]] / params["sigma2.cycle"]}

    @property
    def _suffix(self) -> str:
        return "" if self.indicator is None else f".{self.indicator}"

    @property
    def _states(self) -> list[Name]:
        return [("seasonal", self.indicator, n) for n in range(self.count)]
