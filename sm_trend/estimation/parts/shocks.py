"""Large shocks, which may strike at any date."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._typing import Array
from ...engine.layout import Equations, Layout, Name, Values
from ...engine.system import System
from .component import Component, Terms, cycle_weight
from .cycle import YEARLY_DECAY, innovation_variance
from .indicator import Indicator

# Variances, as shares of that of a spike.
LASTING_SHARE = 1 / 8  # Most of a crash passes.
OWN_SHARE = 1 / 5  # Of a shock to an indicator's own cycle.

LARGE = 1.0  # The scale from which a shock is listed, and begins to have a lasting part.
THRESHOLD = 3.0  # The squared t-statistic from which a date has a shock.
INDICATOR_THRESHOLD = 16.0  # Far higher, since a shock takes the place of the news that an indicator is for.

# The names of endog's shocks.
TEMPORARY = ("spike", "passing shock")
PERMANENT = ("lasting shock",)


@dataclass(frozen=True, eq=False)
class Shocks(Component):
    """The large shocks of endog, or of an `indicator`.

    Each period has a scale, nearly always 0, in units of the variance of the series' ordinary shocks.
    Independent shocks have variances in proportion to it. A spike is gone a period later, a passing shock
    dies away, and a lasting one moves the level of the trend. An indicator has a spike, and a shock to its
    own cycle. Those of endog do not reach it: unemployment hardly moved in Europe in 2020.
    """

    ar_order: int
    per_year: float
    indicator: Indicator | None = None

    @property
    def scales(self) -> str:
        """The name of the scales among the values. There is one for each period of `span`."""
        return scales_name(self.indicator)

    @property
    def names(self) -> list[Name]:
        """The names of the shocks that strike together."""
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
        """From the scale of each period to the variances of the shocks, with a column for each of `names`."""
        if self.indicator:
            return np.column_stack([scales, scales])
        return np.column_stack([scales, scales, (scales - LARGE).clip(0)])

    def lay_out(self, layout: Layout, system: System) -> None:
        scales = layout.along(np.array(system.parameters.get(self.scales, [])), self.span(system).start)
        layout.shocks |= dict(zip(self.names, self.variances(scales).T))

    def equations(self, values: Values) -> Equations:
        if self.indicator:
            return self._indicator_equations(self.indicator, values)
        ordinary = innovation_variance(values, self.ar_order) / cycle_weight(values)
        spread = np.sqrt(ordinary + values.get("sigma2.noise", 0))
        states: dict[Name, Terms] = {
            "spiked": {"spike": spread},
            "passing": {"passing": YEARLY_DECAY ** (1 / self.per_year), "passing shock": spread},
            "level": {"lasting shock": spread * np.sqrt(LASTING_SHARE)},
        }
        return Equations(states, {"cycle": {"spiked": 1, "passing": 1}})

    def _indicator_equations(self, indicator: Indicator, values: Values) -> Equations:
        spread = np.sqrt(indicator.ordinary_variance(values))
        spike, own_shock = self.names
        spiked = ("spiked", indicator.name)
        states: dict[Name, Terms] = {
            spiked: {spike: spread},
            indicator.own: {own_shock: spread * np.sqrt(OWN_SHARE)},
        }
        return Equations(states, {indicator.signal: {spiked: 1}})


def scales_name(indicator: Indicator | None = None) -> str:
    """The name, among the values, of the scales of endog's large shocks or of an indicator's."""
    return indicator.key("shocks") if indicator else "shocks"


def shocks_of(system: System) -> list[Shocks]:
    return [each for each in system.components if isinstance(each, Shocks)]


def large_periods(system: System, indicator: Indicator | None = None) -> Array:
    """The periods with a shock of endog, or of an indicator, that is large enough to list."""
    scales = system.parameters.get(scales_name(indicator), ())
    return np.flatnonzero(np.greater(scales, LARGE)) + (indicator.first if indicator else 0)
