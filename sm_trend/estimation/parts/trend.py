"""The trend, whose differences of some order are shocks, and its breaks."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from ...engine.layout import Equations, Layout, Name, Values
from ...engine.system import System
from ..prior import Prior
from .component import POSITIVE, SCALE, Component, Parameter, Terms
from .cycle import innovation_variance

# If the cycle is sized, the correlation of its shocks with those to trend growth: a recession lowers
# potential growth too.
HYSTERESIS = 0.25
LEAST_PENALTY = 1e-8  # Below it, the cycle would be lost in the rounding of the trend's variance.
STATES = ("level", "growth", "second difference", "third difference")

# The names of its constants among the values.
GROWTH_KEPT = "growth persistence"
LEVEL_SHARE = "level share"
LEVEL_SPREAD = "level spread"


@dataclass(frozen=True, eq=False)
class Trend(Component):
    """The trend as a free polynomial and breaks, plus states for its level and its backward differences.

    `hysteresis` is the correlation of its shocks with those of the cycle.
    """

    order: int = 2
    hysteresis: float = 0.0

    def lay_out(self, layout: Layout, system: System) -> None:
        lamb = system.common_penalty
        if lamb is not None and lamb < LEAST_PENALTY * system.mean_weight:
            raise ValueError(
                f"At λ = {lamb:g} the trend is the data, so there is no cycle for robust=, "
                "stochastic_seasonal=, cycle= or forecasts= to bear on. Use ar_order=2 with "
                'fit(method="map").'
            )
        if lamb is None:
            layout.shocks["trend shock"] = layout.along(1 / system.penalty.clip(LEAST_PENALTY), self.order)
        else:
            layout.shocks["trend shock"] = layout.after_start
        # The polynomial is free, so these change nothing. They keep exact judgement from dividing by zero.
        layout.shocks |= {("start", name): layout.at_start for name in self._states}
        if system.parameters.get(LEVEL_SPREAD):
            layout.shocks["own level shock"] = layout.after_start
        layout.starts.append("polynomial")

        # One period more at the start gives the first period its growth.
        times = np.append(layout.times[0] - 1, layout.times)
        polynomial = special.binom((times - times[0])[:, None], np.arange(self.order))
        for group, columns in (("polynomial", polynomial), ("breaks", system.basis.breaks(times))):
            layout.regressors["trend", group] = columns[1:]
            layout.regressors["growth", group] = np.diff(columns, axis=0)

    def equations(self, values: Values) -> Equations:
        spread = np.sqrt(values["sigma2.cycle"] / values["lamb"])
        shock: Terms = {
            "trend shock": spread * np.sqrt(1 - self.hysteresis**2),
            "cycle shock": spread * self.hysteresis,
        }
        start = np.sqrt(values["sigma2.cycle"])
        states: dict[Name, Terms] = {}
        for n, name in enumerate(self._states):
            higher_differences: Terms = dict.fromkeys(self._states[n : self.order], 1)
            states[name] = {**higher_differences, **shock, ("start", name): start}

        kept = values.get(GROWTH_KEPT, 1)
        if kept < 1:  # Growth is then stationary, and the free slope is its long-run mean.
            states["level"]["growth"] = kept
            states["growth"]["growth"] = kept
            states["growth"]["start", "growth"] = spread / np.sqrt(1 - kept**2)
        if share := values.get(LEVEL_SHARE):
            lasting = share * np.sqrt(innovation_variance(values, 2))
            states["level"]["cycle shock"] = shock["cycle shock"] + lasting
        if own := values.get(LEVEL_SPREAD):
            states["level"]["own level shock"] = own
        return Equations(states, {"trend": {"level": 1}, "growth": {"growth": 1}})

    def constants(self, prior: Prior, values: Values, per_year: float) -> Values:
        quarterly = 1 if prior.growth_persistence is None else prior.growth_persistence
        constants = {GROWTH_KEPT: quarterly ** (4 / per_year), LEVEL_SHARE: prior.level_share or 0}
        if prior.level_size:
            constants[LEVEL_SPREAD] = prior.level_size * values[SCALE] * np.sqrt(4 / per_year)
        return constants

    def parameters(self, prior: Prior, values: Values, per_year: float) -> list[Parameter]:
        return [Parameter("lamb", "lambda", POSITIVE, np.log(prior.lamb or 1), prior.lamb_spread or np.inf)]

    def report(self, values: Values) -> Values:
        return {"sigma2.trend": values["sigma2.cycle"] / values["lamb"]}

    @property
    def _states(self) -> tuple[str, ...]:
        """A trend of order 1 has a state for its growth too, which is only its shock."""
        return STATES[: max(self.order, 2)]
