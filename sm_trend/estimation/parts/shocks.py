"""Large shocks, which may strike at any date."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._typing import Array
from ...engine.layout import Equations, Layout, Name, Values
from ...engine.system import System
from .component import Component, cycle_weight
from .cycle import YEARLY_DECAY, autoregression
from .indicator import Indicator

LASTING_SHARE, OWN_SHARE = 1 / 8, 1 / 5  # Of the variance of a spike.
LARGE = 1.0  # The scale from which a shock is listed, and begins to have a lasting part.
# The squared t-statistic from which a date has a shock. An indicator's must be far clearer, since it would
# take the place of the news that the indicator is there for.
THRESHOLD, INDICATOR_THRESHOLD = 3.0, 16.0
TEMPORARY, PERMANENT = ("spike", "passing shock"), ("lasting shock",)


@dataclass(frozen=True, eq=False)
class Shocks(Component):
    """Each period has a scale, nearly always 0, in units of the variance of the series' ordinary shocks.

    Independent shocks have variances in proportion to it. A spike is gone a period later, a passing shock
    dies away, and a lasting one moves the level of the trend. An `indicator` has a spike, and a shock to its
    own cycle. Those of endog do not reach it: unemployment hardly moved in Europe in 2020.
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
            return [("spike", self.indicator.name), ("large own shock", self.indicator.name)]
        return [*TEMPORARY, *PERMANENT]

    @property
    def threshold(self) -> float:
        return INDICATOR_THRESHOLD if self.indicator else THRESHOLD

    def span(self, system: System) -> range:
        own = self.indicator.span(system) if self.indicator else range(0)
        return range(own.start, max(own.stop, system.nobs))

    def variances(self, scales: Array) -> Array:
        """A column for each of `names`."""
        return np.column_stack(
            [scales, scales] if self.indicator else [scales, scales, (scales - LARGE).clip(0)]
        )

    def lay_out(self, layout: Layout, system: System) -> None:
        scales = layout.along(np.array(system.parameters.get(self.scales, [])), self.span(system).start)
        layout.shocks |= dict(zip(self.names, self.variances(scales).T))

    def equations(self, values: Values) -> Equations:
        spread = np.sqrt(self._ordinary_variance(values))
        states: dict[Name, dict[Name, Any]]
        if self.indicator:
            (spike, own), state = self.names, ("spiked", self.indicator.name)
            states = {state: {spike: spread}, self.indicator.own: {own: spread * np.sqrt(OWN_SHARE)}}
            return Equations(states, {self.indicator.signal: {state: 1}})
        states = {
            "spiked": {"spike": spread},
            "passing": {"passing": YEARLY_DECAY ** (1 / self.per_year), "passing shock": spread},
            "level": {"lasting shock": spread * np.sqrt(LASTING_SHARE)},
        }
        return Equations(states, {"cycle": {"spiked": 1, "passing": 1}})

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


def large_periods(system: System, indicator: Indicator | None = None) -> Array:
    """Those with a shock of endog, or of an indicator, that is large enough to list."""
    scales = system.parameters.get(f"shocks.{indicator.name}" if indicator else "shocks", ())
    return np.flatnonzero(np.greater(scales, LARGE)) + (indicator.first if indicator else 0)
