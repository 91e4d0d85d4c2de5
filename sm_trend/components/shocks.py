"""Large shocks, which may strike at any date."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.layout import Equations, Layout, Name, Values
from ..core.system import System
from .base import Component, cycle_weight
from .cycle import autoregression
from .indicator import Indicator

DECAY = 0.8  # Of a passing shock, in a quarter.
LASTING_SHARE = 0.2
# The squared t-statistic from which a date has a shock. An indicator's must be far clearer, since it would
# take the place of the news that the indicator is there for.
THRESHOLD, INDICATOR_THRESHOLD = 3.0, 16.0
TEMPORARY, PERMANENT = ("spike", "passing shock"), ("lasting shock",)


@dataclass(frozen=True, eq=False)
class Shocks(Component):
    """Each period has a scale, nearly always 0, in units of the variance of the series' ordinary shocks.

    Independent shocks have variances in proportion to it. A spike is gone a period later, a passing shock
    dies away, and a lasting one moves the level of the trend. An `indicator` has the first and the last.
    """

    ar_order: int
    per_year: float
    indicator: Indicator | None = None

    @property
    def scales(self) -> str:
        """Their name among the values. There is one for each period of `span`."""
        return f"shocks.{self.indicator.name}" if self.indicator else "shocks"

    @property
    def names(self) -> list[Name]:
        if self.indicator:
            return [("spike", self.indicator.name), ("lasting shock", self.indicator.name)]
        return [*TEMPORARY, *PERMANENT]

    @property
    def threshold(self) -> float:
        return INDICATOR_THRESHOLD if self.indicator else THRESHOLD

    def span(self, system: System) -> range:
        return self.indicator.span(system) if self.indicator else range(system.nobs)

    def lay_out(self, layout: Layout, system: System) -> None:
        scales = np.array(system.parameters.get(self.scales, []))
        layout.shocks |= dict.fromkeys(self.names, layout.along(scales, self.span(system).start))

    def equations(self, values: Values) -> Equations:
        spread, (spike, *_, lasting) = np.sqrt(self._ordinary_variance(values)), self.names
        level, signal = (
            (self.indicator.level, self.indicator.signal) if self.indicator else ("level", "cycle")
        )
        temporary: dict[Name, dict[Name, Any]] = {("state", spike): {spike: spread}}
        if not self.indicator:
            temporary["passing"] = {"passing": DECAY ** (4 / self.per_year), "passing shock": spread}
        states = {**temporary, level: {lasting: spread * np.sqrt(LASTING_SHARE)}}
        return Equations(states, {signal: dict.fromkeys(temporary, 1)})

    def _ordinary_variance(self, values: Values) -> Any:
        if not self.indicator:
            return autoregression(values, self.ar_order)[1] / cycle_weight(values) + values.get(
                "sigma2.noise", 0
            )
        ar, own, level, noise = (
            values[f"{term}.{self.indicator.name}"]
            for term in ("ar.L1", "sigma2.own", "sigma2.level", "sigma2.noise")
        )
        return own * (1 - ar * ar) + level + noise


def shocks_of(system: System) -> list[Shocks]:
    return [each for each in system.components if isinstance(each, Shocks)]
