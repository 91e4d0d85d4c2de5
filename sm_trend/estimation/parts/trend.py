"""The trend, whose differences of some order are shocks, and its breaks."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from ...engine.layout import Equations, Layout, Name, Values
from ...engine.system import System
from ..prior import Prior
from .component import POSITIVE, Component, Parameter
from .cycle import autoregression

# With indicators, the correlation of the cycle's shocks with those to trend growth: a recession lowers
# potential growth too.
HYSTERESIS = 0.25
LEAST_PENALTY = 1e-8  # Below it, the cycle would be lost in the rounding of the trend's variance.


@dataclass(frozen=True, eq=False)
class Trend(Component):
    """The states are the level and its backward differences."""

    order: int = 2
    hysteresis: float = 0.0

    def lay_out(self, layout: Layout, system: System) -> None:
        basis, times = system.basis, layout.times
        if system.common_penalty is not None and system.common_penalty < LEAST_PENALTY * system.mean_weight:
            raise ValueError(
                f"At λ = {system.common_penalty:g} the trend is the data, so there is no cycle for robust=, "
                "stochastic_seasonal=, cycle= or forecasts= to bear on. Use ar_order=2 with "
                'fit(method="map").'
            )
        layout.shocks["trend shock"] = layout.after_start
        if system.common_penalty is None:
            layout.shocks["trend shock"] = layout.along(1 / system.penalty.clip(LEAST_PENALTY), self.order)
        # The polynomial is free, so these change nothing. They keep exact judgement from dividing by zero.
        layout.shocks |= {("start", name): layout.at_start for name in self._states}
        layout.starts.append("polynomial")
        steps = np.arange(-1, len(times))[:, None] + 1
        for group, columns in (
            ("polynomial", special.binom(steps, np.arange(self.order))),
            ("breaks", basis.breaks(np.append(times[0] - 1, times))),
        ):
            layout.regressors["trend", group] = columns[1:]
            layout.regressors["growth", group] = np.diff(columns, axis=0)

    def equations(self, values: Values) -> Equations:
        spread, names = np.sqrt(values["sigma2.cycle"] / values["lamb"]), self._states
        shock: dict[Name, Any] = {
            "trend shock": spread * np.sqrt(1 - self.hysteresis**2),
            "cycle shock": spread * self.hysteresis,
        }
        start = np.sqrt(values["sigma2.cycle"])
        states: dict[Name, dict[Name, Any]] = {}
        for n, name in enumerate(names):
            states[name] = {**dict.fromkeys(names[n : self.order], 1), **shock, ("start", name): start}
        if (kept := values.get("growth persistence", 1)) < 1:  # The free slope is then the long-run mean.
            states["level"]["growth"] = states["growth"]["growth"] = kept
            states["growth"]["start", "growth"] = spread / np.sqrt(1 - kept**2)
        if share := values.get("level share"):
            states["level"]["cycle shock"] = shock["cycle shock"] + share * np.sqrt(
                autoregression(values, 2)[1]
            )
        return Equations(states, {"trend": {"level": 1}, "growth": {"growth": 1}})

    def constants(self, prior: Prior, values: Values, per_year: float) -> Values:
        kept = 1 if prior.growth_persistence is None else prior.growth_persistence
        return {"growth persistence": kept ** (4 / per_year), "level share": prior.level_share or 0}

    def parameters(self, prior: Prior, values: Values, per_year: float) -> list[Parameter]:
        return [Parameter("lamb", "lambda", POSITIVE, np.log(prior.lamb or 1), prior.lamb_spread or np.inf)]

    def report(self, values: Values) -> Values:
        return {"sigma2.trend": values["sigma2.cycle"] / values["lamb"]}

    @property
    def _states(self) -> list[str]:
        return ["level", "growth", "second difference", "third difference"][: max(self.order, 2)]
