"""What is seen of endog: its values beside regressors, judgement, and the user's forecasts."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from ..._typing import Array
from ...engine.layout import Layout, Name, Observation
from ...engine.system import System
from .component import Component, variances_of

EXACT_VARIANCE = 1e-14  # Stands in for 0, where judgement may repeat what other judgement implies.


@dataclass(frozen=True, eq=False)
class Regression(Component):
    """The regressors and the fixed seasonal pattern."""

    def lay_out(self, layout: Layout, system: System) -> None:
        exog = layout.along(system.design(layout.times[-1] + 1))
        count = len(system.held)
        layout.known["fitted"] = exog[:, :count] @ system.held
        layout.regressors["fitted", "exog"] = exog[:, count:]


@dataclass(frozen=True, eq=False)
class Endog(Component):
    """The values of endog. Its noise is a part of the cycle, so it is observed exactly."""

    def lay_out(self, layout: Layout, system: System) -> None:
        variances = np.where(layout.along(system.weights) > 0, 0.0, np.inf)
        layout.observations.append(Observation("endog", layout.along(system.values), variances))


@dataclass(frozen=True, eq=False)
class Restrictions(Component):
    """Judgement is an observation of a signal. A date that has several gets as many rows."""

    def lay_out(self, layout: Layout, system: System) -> None:
        unit = system.all_parameters["sigma2.cycle"]
        waiting = list(system.restrictions)
        while waiting:
            signal = waiting[0].signal
            values = np.zeros(len(layout.times))
            weights = np.zeros(len(layout.times))
            taken, left = set(), []
            for each in waiting:
                if each.signal != signal or each.period in taken:
                    left.append(each)
                    continue
                taken.add(each.period)
                values[each.period - layout.times[0]] = each.value
                weights[each.period - layout.times[0]] = each.weight
            variances = unit * np.maximum(variances_of(weights), EXACT_VARIANCE)
            layout.observations.append(Observation(signal, values, variances))
            waiting = left


class Forecast(NamedTuple):
    """The sum of a series over some periods without data."""

    indicator: str | None  # None for endog.
    periods: Array
    total: float

    @property
    def signal(self) -> Name:
        return "endog" if self.indicator is None else ("indicator", self.indicator)


@dataclass(frozen=True, eq=False)
class Forecasts(Component):
    """The user's own forecasts, which are observations like any other."""

    sums: tuple[Forecast, ...] = ()

    def lay_out(self, layout: Layout, system: System) -> None:
        for signal in dict.fromkeys(each.signal for each in self.sums):
            own = [each for each in self.sums if each.signal == signal]
            places = [each.periods - layout.times[0] for each in own]
            values = np.zeros(len(layout.times))
            variances = np.full(len(layout.times), np.inf)
            for each, place in zip(own, places):
                values[place[-1]] = each.total
                variances[place[-1]] = 0.0
            layout.observations.append(Observation(signal, values, variances, places))

    def span(self, system: System) -> range:
        periods = np.concatenate([[0], *(each.periods for each in self.sums)])
        return range(periods.min(), periods.max() + 1)

    def until(self, origin: int) -> Self:
        return replace(self, sums=())
