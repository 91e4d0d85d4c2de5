"""Large shocks, which may strike at any date, and the room that they give to judgement."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..._typing import Array
from ...engine.layout import Equations, Layout, Name, Values
from ...engine.system import System
from ..prior import Prior
from .component import Coefficient, Component, Terms, cycle_weight
from .cycle import PASSING, WHITE, YEARLY_DECAY, innovation_variance
from .indicator import Indicator

# Variances, as shares of that of a spike.
LASTING_SHARE = 1 / 8  # Most of a crash passes.
OWN_SHARE = 1 / 5  # Of a shock to an indicator's own cycle.

LARGE = 1.0  # The scale from which a shock is listed, and begins to have a lasting part.
THRESHOLD = 3.0  # The squared t-statistic from which a date has a shock.
INDICATOR_THRESHOLD = 16.0  # Far higher, since a shock takes the place of the news that an indicator is for.

# The variance of a transfer. It is large, since a crash says next to nothing about potential output in that
# period, and it fades fast, so that judgement on the years after a crisis moves the trend as usual.
TRANSFER_SHARE = 16.0
TRANSFER_KEPT = 1 / 2  # From one quarter to the next.
TRANSFER = "transfer share"  # Its name among the values. Results of earlier releases have none.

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

    def variances(self, scales: Array) -> dict[Name, Array]:
        """From the scale of each period to the variances of the shocks, under their `names`."""
        variances = dict.fromkeys(self.names, scales)
        if not self.indicator:
            variances |= dict.fromkeys(PERMANENT, np.maximum(scales - LARGE, 0.0))
        return variances

    def lay_out(self, layout: Layout, system: System) -> None:
        scales = layout.along(np.array(system.parameters.get(self.scales, [])), self.span(system).start)
        layout.shocks |= self.variances(scales)

    def equations(self, values: Values) -> Equations:
        if self.indicator:
            return self._indicator_equations(self.indicator, values)
        spread = _ordinary_spread(values, self.ar_order)
        states: dict[Name, Terms] = {
            WHITE: {"spike": spread},
            PASSING: {PASSING: YEARLY_DECAY ** (1 / self.per_year), "passing shock": spread},
            "level": {"lasting shock": spread * np.sqrt(LASTING_SHARE)},
        }
        return Equations(states, {"cycle": {WHITE: 1, PASSING: 1}})

    def constants(self, prior: Prior, values: Values, per_year: float) -> Values:
        return {TRANSFER: TRANSFER_SHARE}

    def _indicator_equations(self, indicator: Indicator, values: Values) -> Equations:
        spread = np.sqrt(indicator.ordinary_variance(values))
        spike, own_shock = self.names
        spiked = ("spiked", indicator.name)
        states: dict[Name, Terms] = {
            spiked: {spike: spread},
            indicator.own: {own_shock: spread * np.sqrt(OWN_SHARE)},
        }
        return Equations(states, {indicator.signal: {spiked: 1}})


@dataclass(frozen=True, eq=False)
class Transfers(Component):
    """White noise that lowers the trend and raises the cycle by as much, and so leaves the data as they are.

    Potential output may dip in a crisis and recover, which the data cannot show. Without this, judgement that
    says so would bend the trend for years on both sides. `variances` are for the periods from 0 on.
    """

    ar_order: int
    variances: Array

    def lay_out(self, layout: Layout, system: System) -> None:
        layout.shocks["transfer"] = layout.along(self.variances)

    def equations(self, values: Values) -> Equations:
        states: dict[Name, Terms] = {"transferred": {"transfer": self.spread(values)}}
        return Equations(states, {"trend": {"transferred": -1}, "cycle": {"transferred": 1}})

    def spread(self, values: Values) -> Coefficient:
        """The standard deviation of a transfer whose entry in `variances` is 1."""
        return _ordinary_spread(values, self.ar_order)


def with_transfers(system: System) -> System:
    """Give a transfer to each period in or just after a large shock whose trend or cycle is judged.

    Judgement that runs on into a crisis has them from its start, fading in the same way. Any other period
    has none, since its estimate would be 0.
    """
    shocks = [each for each in shocks_of(system) if not each.indicator]
    if not shocks or TRANSFER not in system.parameters:
        return system
    weights = np.zeros(system.nobs + 1)
    for each in system.restrictions:
        if each.signal in ("trend", "fitted", "cycle"):
            weights[each.periods] += each.weight
    is_judged = weights > 0
    kept = TRANSFER_KEPT ** (4 / shocks[0].per_year)

    variances = np.zeros(system.nobs + 1)
    scales = np.array(system.parameters[shocks[0].scales])
    for period in np.flatnonzero(scales > LARGE):
        since = np.arange(len(variances) - period)
        variances[period:] += system.parameters[TRANSFER] * (scales[period] - LARGE) * kept**since
    variances = np.where(is_judged, variances, 0.0)
    for period in np.flatnonzero(is_judged)[::-1]:
        variances[period] = max(variances[period], kept * variances[period + 1])
    variances = (variances[:-1] - LARGE).clip(0)  # So that they end, and ordinary times have none at all.
    variances = np.minimum(variances, _most_transfer(system, weights[:-1]))
    if not variances.any():
        return system
    return replace(system, components=(*system.components, Transfers(shocks[0].ar_order, variances)))


def _most_transfer(system: System, weights: Array) -> Array:
    """The largest variance of a transfer under judgement with these weights, in ordinary ones.

    Judgement that is vaguer than the cycle is large gets only so much that it does not widen the band.
    """
    values = system.all_parameters
    in_ordinary = values["sigma2.cycle"] / np.square(_ordinary_spread(values, len(system.pacf)))
    with np.errstate(divide="ignore"):
        return in_ordinary * weights / np.maximum(1 - weights, 0.0)


def _ordinary_spread(values: Values, ar_order: int) -> Coefficient:
    """The standard deviation of an ordinary shock to endog."""
    cyclical = innovation_variance(values, ar_order) / cycle_weight(values)
    return np.sqrt(cyclical + values.get("sigma2.noise", 0))


def scales_name(indicator: Indicator | None = None) -> str:
    """The name, among the values, of the scales of endog's large shocks or of an indicator's."""
    return indicator.key("shocks") if indicator else "shocks"


def shocks_of(system: System) -> list[Shocks]:
    return [each for each in system.components if isinstance(each, Shocks)]


def large_periods(system: System, indicator: Indicator | None = None) -> Array:
    """The periods with a shock of endog, or of an indicator, that is large enough to list."""
    scales = system.parameters.get(scales_name(indicator), ())
    return np.flatnonzero(np.greater(scales, LARGE)) + (indicator.first if indicator else 0)
