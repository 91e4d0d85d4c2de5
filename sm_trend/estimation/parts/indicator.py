"""A series that moves with the cycle, such as unemployment.

    indicator[t] = level[t] + own[t] + loading * ((1 - lag) * cycle[t] + lag * cycle[t - 1]) + noise

The level is a random walk, perhaps with a drift, and `own` is an AR(1). The pilot gives the prior its units
and its sign. The figures are for quarters: other frequencies get the same series, sampled at their own pace.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ..._typing import Array
from ...engine.layout import Equations, Layout, Name, Observation, Values
from ...engine.system import System
from ..prior import Prior
from .component import CORRELATION, PLAIN, POSITIVE, Component, Parameter, log_variance
from .cycle import lagged
from .trend import HYSTERESIS

# Centres and spreads.
LOADING_SPREAD, LAG = 0.1, (0.5, 0.3)
LEVEL_VARIANCE, NOISE_VARIANCE = (-3.0, 1.0), (-4.5, 1.0)
OWN_VARIANCE, OWN_AR = (-1.5, 0.7), (1.5, 0.4)


@dataclass(frozen=True, eq=False)
class Indicator(Component):
    """`values` run from period `first` to the last that has one.

    `variances` are infinite where a value is missing or set aside, and positive where it is incomplete.
    The variance of the drift, which the search chooses, is 0 for none and infinite for a free one.
    """

    name: str
    values: Array
    variances: Array
    first: int
    is_awaited: bool = True  # Whether later values are to be expected.
    knows_drift: bool = False

    @property
    def signal(self) -> Name:
        return "indicator", self.name

    @property
    def level(self) -> Name:
        """The name of a signal and of a state."""
        return "level", self.name

    @property
    def own(self) -> Name:
        return "own", self.name

    @property
    def drift(self) -> str:
        return f"drift.{self.name}"

    @property
    def param_names(self) -> tuple[str, ...]:
        terms = "loading", "loading.L1", "sigma2.level", "sigma2.own", "ar.L1", "sigma2.noise"
        return tuple(f"{term}.{self.name}" for term in terms)

    def lay_out(self, layout: Layout, system: System) -> None:
        name, times = self.name, layout.times
        layout.within[self.level] = self.signal
        layout.shocks |= {(kind, name): layout.after_start for kind in ("level shock", "own shock")}
        layout.shocks["own start", name] = layout.at_start
        layout.starts.append(self.level)
        layout.regressors[self.level, self.level] = np.ones((len(times), 1))
        layout.regressors[self.signal, ("seasons", name)] = system.seasons(times[-1] + 1, times[0])
        if (drift := self._drift_variance(system.parameters)) == np.inf:
            layout.regressors[self.level, self.drift] = 1.0 * times[:, None]
        elif drift:
            layout.shocks["drift start", name] = drift * layout.at_start
        values = layout.along(self.values, self.first)
        variances = layout.along(self.variances, self.first, np.inf)
        layout.observations.append(Observation(self.signal, values, variances))

    def equations(self, values: Values) -> Equations:
        name, own = self.name, self.own
        loading, lag, ar = (values[f"{term}.{name}"] for term in ("total loading", "lag share", "ar.L1"))
        level_spread, own_spread = (np.sqrt(values[f"sigma2.{term}.{name}"]) for term in ("level", "own"))
        shared = values.get("indicator hysteresis", HYSTERESIS) * values[f"correlation.{name}"]
        states: dict[Name, dict[Name, Any]] = {
            self.level: {
                self.level: 1,
                ("level shock", name): level_spread * np.sqrt(1 - shared**2),
                "cycle shock": level_spread * shared,
            },
            own: {
                own: ar,
                ("own shock", name): own_spread * np.sqrt(1 - ar * ar),
                ("own start", name): own_spread,
            },
        }
        if 0 < self._drift_variance(values) < np.inf:
            states[self.level][self.drift], states[self.drift] = 1, {self.drift: 1, ("drift start", name): 1}
        moves = {own: 1, lagged(0): loading * (1 - lag), lagged(1): loading * lag}
        signals = {self.level: {self.level: 1}, self.signal: moves}
        return Equations(states, signals, {self.signal: values[f"sigma2.noise.{name}"]})  # type: ignore[arg-type]

    def parameters(self, prior: Prior, values: Values, per_year: float) -> list[Parameter]:
        speed = per_year / 4
        scale = values[f"scale.{self.name}"]
        correlation = values[f"correlation.{self.name}"]
        loading = correlation * (prior.loading or 1), LOADING_SPREAD
        lag = LAG[0] * np.sqrt(speed), LAG[1] * np.sqrt(speed)
        centre, spread = log_variance(
            prior.indicator_trend_size, prior.indicator_trend_size_spread, LEVEL_VARIANCE
        )
        level = centre - np.log(speed), spread
        cycle = log_variance(prior.indicator_own_size, None, OWN_VARIANCE)
        own = [
            Parameter("total loading", "loading", PLAIN, *loading, scale / values["scale"], 0.8),
            Parameter("lag share", "lag's share", PLAIN, *lag, information=0.25),
            Parameter("sigma2.level", "level variance", POSITIVE, *level, scale**2, 0.1),
            Parameter("sigma2.own", "own variance", POSITIVE, *cycle, scale**2),
            Parameter(
                "ar.L1",
                "own autocorr.",
                CORRELATION,
                OWN_AR[0] + np.log(speed) / 2,
                OWN_AR[1],
                information=0.1,
            ),
            Parameter("sigma2.noise", "noise variance", POSITIVE, *NOISE_VARIANCE, scale**2),
        ]
        return [
            each._replace(name=f"{each.name}.{self.name}", label=f"{self.name}: {each.label}") for each in own
        ]

    def constants(self, prior: Prior, values: Values, per_year: float) -> Values:
        return (
            {} if prior.indicator_hysteresis is None else {"indicator hysteresis": prior.indicator_hysteresis}
        )

    def report(self, values: Values) -> Values:
        loading, lag = values[f"total loading.{self.name}"], values[f"lag share.{self.name}"]
        return dict(zip(self.param_names, (loading * (1 - lag), loading * lag)))

    def recover(self, params: Values) -> Values:
        now, before = (params[name] for name in self.param_names[:2])
        total = now + before or 1e-100  # The lag has no share of 0.
        return {f"total loading.{self.name}": total, f"lag share.{self.name}": before / total}

    def span(self, system: System) -> range:
        return range(self.first, self.first + len(self.values))

    def until(self, origin: int) -> Self:
        is_later = self.first + np.arange(len(self.values)) >= origin
        return replace(self, variances=np.where(is_later, np.inf, self.variances))

    def continued(self, system: System, stop: int) -> Self:
        extra = max(stop - self.span(system).stop, 0) * self.is_awaited
        variances = np.pad(self.variances, (0, extra))
        if self.is_awaited and len(self.values) and variances[len(self.values) - 1] < np.inf:
            variances[len(self.values) - 1] = 0.0  # An incomplete period will be completed.
        return replace(self, values=np.pad(self.values, (0, extra)), variances=variances, knows_drift=True)

    def _drift_variance(self, values: Values) -> float:
        return 0.0 if self.knows_drift else values.get(self.drift, 0.0)


def indicators_of(system: System) -> list[Indicator]:
    return [each for each in system.components if isinstance(each, Indicator)]
