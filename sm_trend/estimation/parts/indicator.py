"""A series that moves with the cycle, such as unemployment.

    indicator[t] = level[t] + own[t] + loading * ((1 - lag) * cycle[t] + lag * cycle[t - 1]) + noise

The level is a random walk, perhaps with a drift, and `own` is an AR(1). The pilot gives the prior its units
and its sign. The figures are for quarters: other frequencies get the same series, sampled at their own pace.

The indicator's trend is its level, unless the prior asks for a smooth one. Then ``level + own`` is written as
a smooth curve plus a quick AR(1), which together have the same law, and the curve is the trend. So neither
the likelihood nor the cycle changes.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..._typing import Array
from ...engine.layout import Equations, Layout, Name, Observation, Values
from ...engine.system import System
from ..prior import Prior
from .component import CORRELATION, PLAIN, POSITIVE, SCALE, Coefficient, Component, Normal, Parameter, Terms
from .cycle import lagged
from .trend import HYSTERESIS

# The default priors. Log variances are in units of the variance of the indicator's HP cycle.
LOADING_SPREAD = 0.1  # Tight, since the loading and the size of the cycle trade off against each other.
LAG_SHARE = Normal(0.5, 0.3)  # Unemployment follows output by about a quarter.
LEVEL_VARIANCE = Normal(-3.0, 1.0)
OWN_VARIANCE = Normal(-1.5, 0.7)
OWN_PERSISTENCE = Normal(1.5, 0.4)  # Of the artanh of its AR term, which is then about 0.9.
NOISE_VARIANCE = Normal(-4.5, 1.0)

HAIR = 1e-6  # It keeps a root of 0 away from the derivatives.

# The names of its constants among the values.
INDICATOR_HYSTERESIS = "indicator hysteresis"
SLOPE_KEPT = "indicator trend persistence"


@dataclass(frozen=True, eq=False)
class Indicator(Component):
    """An indicator with its data. `values` run from period `first` to the last that has one.

    `variances` are infinite where a value is missing or set aside, and positive where it is incomplete.
    The variance of the drift, which the search chooses, is 0 for none and infinite for a free one.
    """

    name: str
    values: Array
    variances: Array
    first: int
    is_awaited: bool = True  # Whether later values are to be expected.
    knows_drift: bool = False

    def key(self, term: str) -> str:
        """The name of one of its terms among the values and in `params`, such as "loading.unemp"."""
        return f"{term}.{self.name}"

    @property
    def signal(self) -> Name:
        """The name of the signal that its values observe."""
        return "indicator", self.name

    @property
    def level(self) -> Name:
        """The name of its trend, which is both a signal and a state."""
        return trend_of(self.name)

    @property
    def own(self) -> Name:
        """The name of the state of its own cycle."""
        return "own", self.name

    @property
    def drift(self) -> str:
        """The name of its drift: as a group of regressors, as a state, and for its variance."""
        return self.key("drift")

    @property
    def param_names(self) -> tuple[str, ...]:
        terms = "loading", "loading.L1", "sigma2.level", "sigma2.own", "ar.L1", "sigma2.noise"
        return tuple(map(self.key, terms))

    def lay_out(self, layout: Layout, system: System) -> None:
        name, times = self.name, layout.times
        layout.within[self.level] = self.signal
        layout.shocks |= {(kind, name): layout.after_start for kind in ("level shock", "own shock")}
        layout.shocks["own start", name] = layout.at_start
        if system.parameters.get(SLOPE_KEPT):
            layout.shocks["quick shock", name] = layout.after_start
            layout.shocks |= {(kind, name): layout.at_start for kind in ("quick start", "departure start")}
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
        now, before = self._loadings(values)
        cyclical: Terms = {lagged(0): now, lagged(1): before}
        states = {self.level: self._level_terms(values), self.own: self._own_terms(values)}
        signals: dict[Name, Terms] = {self.level: {self.level: 1}, self.signal: {self.own: 1, **cyclical}}
        if values.get(SLOPE_KEPT) and _undisturbed(values[self.key("ar.L1")]) > 0:
            states |= self._smooth_trend(values)
            signals[self.level][self._departure] = 1
            signals[self.signal][self._quick] = 1
        if 0 < self._drift_variance(values) < np.inf:
            states[self.level][self.drift] = 1
            states[self.drift] = {self.drift: 1, ("drift start", self.name): 1}
        return Equations(states, signals, {self.signal: values[self.key("sigma2.noise")]})

    def _level_terms(self, values: Values) -> Terms:
        """The level is a random walk, whose shocks are correlated with those of the cycle."""
        spread = np.sqrt(values[self.key("sigma2.level")])
        shared = values.get(INDICATOR_HYSTERESIS, HYSTERESIS) * values[self.key("correlation")]
        return {
            self.level: 1,
            ("level shock", self.name): spread * np.sqrt(1 - shared**2),
            "cycle shock": spread * shared,
        }

    def _own_terms(self, values: Values) -> Terms:
        """Its own cycle is an AR(1) with a stationary start."""
        ar = values[self.key("ar.L1")]
        spread = np.sqrt(values[self.key("sigma2.own")])
        return {
            self.own: ar,
            ("own shock", self.name): spread * np.sqrt(1 - ar * ar),
            ("own start", self.name): spread,
        }

    def _smooth_trend(self, values: Values) -> dict[Name, Terms]:
        """The states that take the place of the ordinary shocks to `own`, as in docs/mathematics.md.

        The trend is the level plus a `departure`, which undoes most of each of the level's shocks at first,
        and follows a `slow` twin of the own cycle. What is left is `quick`. `own` keeps only large shocks.
        """
        name = self.name
        level_shock, own_shock, own_start = ("level shock", name), ("own shock", name), ("own start", name)
        slow = ("slow", name)
        own = self._own_terms(values)
        ar = own[self.own]
        # An own cycle that is quicker than the curve has no slow part to give it.
        kept = values[SLOPE_KEPT] if _undisturbed(ar) > values[SLOPE_KEPT] else ar * (1 - HAIR)
        pull = np.sqrt((ar - kept) * (1 - ar * kept) / ar)
        step = self._level_terms(values)[level_shock]
        quick_spread = np.sqrt(kept * (step**2 + own[own_shock] ** 2 / ar))

        # At the start, the departure is its regression on the slow cycle plus an independent rest.
        regression = pull / (1 - ar * kept)
        rest = kept * np.sqrt((step**2 + (regression * own[own_shock]) ** 2) / (1 - kept**2))
        return {
            self.own: {self.own: ar},
            slow: {slow: ar, own_shock: own[own_shock], own_start: own[own_start]},
            self._departure: {
                self._departure: kept,
                slow: pull * ar,
                own_shock: pull * own[own_shock],
                level_shock: -kept * step,
                own_start: regression * own[own_start],
                ("departure start", name): rest,
            },
            self._quick: {
                self._quick: kept,
                ("quick shock", name): quick_spread,
                ("quick start", name): quick_spread / np.sqrt(1 - kept**2),
            },
        }

    @property
    def _departure(self) -> Name:
        return "departure", self.name

    @property
    def _quick(self) -> Name:
        return "quick", self.name

    def _loadings(self, values: Values) -> tuple[Coefficient, Coefficient]:
        """Its loadings on the cycle and on the cycle's lag."""
        total = values[self.key("total loading")]
        lag_share = values[self.key("lag share")]
        return total * (1 - lag_share), total * lag_share

    def ordinary_variance(self, values: Values) -> Coefficient:
        """The variance of a period's shocks to it, apart from those of the cycle."""
        ar = values[self.key("ar.L1")]
        own = values[self.key("sigma2.own")] * (1 - ar * ar)
        return own + values[self.key("sigma2.level")] + values[self.key("sigma2.noise")]

    def parameters(self, prior: Prior, values: Values, per_year: float) -> list[Parameter]:
        speed = per_year / 4  # The number of periods in a quarter.
        scale = values[self.key(SCALE)]
        loading = Normal(values[self.key("correlation")] * (prior.loading or 1), LOADING_SPREAD)
        lag = Normal(LAG_SHARE.centre * np.sqrt(speed), LAG_SHARE.spread * np.sqrt(speed))
        level = LEVEL_VARIANCE.with_size(prior.indicator_trend_size, prior.indicator_trend_size_spread)
        level = level._replace(centre=level.centre - np.log(speed))
        own = OWN_VARIANCE.with_size(prior.indicator_own_size)
        persistence = OWN_PERSISTENCE._replace(centre=OWN_PERSISTENCE.centre + np.log(speed) / 2)
        parameters = [
            Parameter("total loading", "loading", PLAIN, *loading, scale / values[SCALE], information=0.8),
            Parameter("lag share", "lag's share", PLAIN, *lag, information=0.25),
            Parameter("sigma2.level", "level variance", POSITIVE, *level, scale**2, information=0.1),
            Parameter("sigma2.own", "own variance", POSITIVE, *own, scale**2),
            Parameter("ar.L1", "own autocorr.", CORRELATION, *persistence, information=0.1),
            Parameter("sigma2.noise", "noise variance", POSITIVE, *NOISE_VARIANCE, scale**2),
        ]
        return [
            each._replace(name=self.key(each.name), label=f"{self.name}: {each.label}") for each in parameters
        ]

    def constants(self, prior: Prior, values: Values, per_year: float) -> Values:
        if prior.indicator_hysteresis is None:
            return {}
        return {INDICATOR_HYSTERESIS: prior.indicator_hysteresis}

    def late_constants(self, prior: Prior, per_year: float) -> Values:
        quarterly = prior.indicator_trend_persistence
        return {SLOPE_KEPT: quarterly ** (4 / per_year)} if quarterly else {}

    def report(self, values: Values) -> Values:
        now, before = self._loadings(values)
        return {self.key("loading"): now, self.key("loading.L1"): before}

    def recover(self, params: Values) -> Values:
        before = params[self.key("loading.L1")]
        total = params[self.key("loading")] + before or 1e-100  # The lag has no share of 0.
        return {self.key("total loading"): total, self.key("lag share"): before / total}

    def span(self, system: System) -> range:
        return range(self.first, self.first + len(self.values))

    def until(self, origin: int) -> Self:
        is_later = self.first + np.arange(len(self.values)) >= origin
        return replace(self, variances=np.where(is_later, np.inf, self.variances))

    def continued(self, system: System, stop: int) -> Self:
        extra = max(stop - self.span(system).stop, 0) if self.is_awaited else 0
        variances = np.pad(self.variances, (0, extra))
        if self.is_awaited and len(self.values) and variances[len(self.values) - 1] < np.inf:
            variances[len(self.values) - 1] = 0.0  # An incomplete period will be completed.
        return replace(self, values=np.pad(self.values, (0, extra)), variances=variances, knows_drift=True)

    def _drift_variance(self, values: Values) -> float:
        return 0.0 if self.knows_drift else values.get(self.drift, 0.0)


def _undisturbed(coefficient: Coefficient) -> float:
    """The number itself, without any complex steps around it."""
    return float(np.ravel(coefficient)[0].real)


def trend_of(indicator: str) -> Name:
    """The name of the signal that is an indicator's trend."""
    return "level", indicator


def indicators_of(system: System) -> list[Indicator]:
    return [each for each in system.components if isinstance(each, Indicator)]
