"""What is seen of endog: its values beside regressors, judgement, and the user's forecasts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from ..._typing import Array
from ...engine.layout import Layout, Name, Observation
from ...engine.system import Restriction, System
from .component import SCALE, Component, variances_of
from .indicator import indicators_of, trend_of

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
    """Judgement is an observation of a signal, or of its sum. Periods that have several get as many rows."""

    def lay_out(self, layout: Layout, system: System) -> None:
        unit = system.all_parameters["sigma2.cycle"]
        for row in _in_rows(system.restrictions):
            values = np.zeros(len(layout.times))
            variances = np.full(len(layout.times), np.inf)
            places = [np.array(each.periods) - layout.times[0] for each in row]
            least = EXACT_VARIANCE * relative_size(row[0].signal, system) ** 2
            of_means = np.maximum(variances_of(np.array([each.weight for each in row])), least)
            for each, place, variance in zip(row, places, of_means):
                values[place[-1]] = each.length * each.value
                variances[place[-1]] = each.length**2 * unit * variance
            sums = places if any(each.length > 1 for each in row) else ()
            layout.observations.append(Observation(row[0].signal, values, variances, sums))


def relative_size(signal: Name, system: System) -> float:
    """Return the size of an indicator beside that of endog if the signal is its trend, and otherwise 1."""
    for each in indicators_of(system):
        if signal == trend_of(each.name):
            return float(system.parameters[each.key(SCALE)] / system.parameters[SCALE])
    return 1.0


def _in_rows(restrictions: Sequence[Restriction]) -> list[list[Restriction]]:
    """Split restrictions, which are in time order, into rows that each have one signal and no overlap."""
    rows: list[list[Restriction]] = []
    for each in restrictions:
        free = (row for row in rows if row[-1].signal == each.signal and row[-1].periods.stop <= each.period)
        if row := next(free, None):
            row.append(each)
        else:
            rows.append([each])
    return rows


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
            sums = [place for place in places if len(place) > 1]
            layout.observations.append(Observation(signal, values, variances, sums))

    def span(self, system: System) -> range:
        periods = np.concatenate([[0], *(each.periods for each in self.sums)])
        return range(periods.min(), periods.max() + 1)

    def until(self, origin: int) -> Self:
        return replace(self, sums=())
