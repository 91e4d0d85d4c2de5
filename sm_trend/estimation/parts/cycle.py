"""The stationary AR cycle, and the part of endog's cycle that no indicator shares."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ...engine.autoregression import ar_coefficients
from ...engine.layout import Equations, Layout, Name, Values
from ...engine.system import System
from ..prior import Prior
from .component import CORRELATION, POSITIVE, SCALE, Coefficient, Component, Normal, Parameter, Terms

# The default priors of log variances, in units of the variance of endog's HP cycle.
CYCLE_VARIANCE = Normal(0.9, 0.1)  # Tight, since the data cannot tell a large cycle from a rough trend.
NOISE_VARIANCE = Normal(-3.0, 1.0)
YEARLY_DECAY = 0.5  # What passes without showing in any indicator halves in a year.

# The names of the constants of the unshared cycle among the values.
UNSHARED_VARIANCE = "unshared variance"
UNSHARED_DECAY = "unshared decay"

# Two states of endog's cycle, which `Noise` shares with the large shocks. Fewer states make a faster filter.
WHITE = "white"  # What is gone a period later.
PASSING = "passing"  # What halves in a year.


@dataclass(frozen=True, eq=False)
class Cycle(Component):
    """The AR cycle, whose states are its value and its lags.

    If it `is_sized`, its variance has a prior, and the weights bear on the `Noise` instead.
    """

    order: int
    is_sized: bool = False

    def lay_out(self, layout: Layout, system: System) -> None:
        layout.shocks["cycle shock"] = layout.after_start
        layout.shocks |= {("cycle start", n): layout.at_start for n in range(max(self.order, 1))}
        weights = np.ones(len(layout.times)) if self.is_sized else _weights(layout, system)
        layout.loadings["cycle", lagged(0)] = weights**-0.5

    def equations(self, values: Values) -> Equations:
        regressions = _regressions(values, self.order)
        current: Terms = {lagged(n): each for n, each in enumerate(regressions[-1].coefficients)}
        current["cycle shock"] = regressions[-1].spread
        lags: list[Terms] = [{lagged(n): 1} for n in range(self.order - 1)]
        motions = [current, *lags]
        starts = _stationary_start(regressions[: len(motions)])
        return Equations({lagged(n): motions[n] | starts[n] for n in range(len(motions))})

    def parameters(self, prior: Prior, values: Values, per_year: float) -> list[Parameter]:
        normal, unit = Normal(), 1.0
        if self.is_sized:
            normal = CYCLE_VARIANCE.with_size(prior.cycle_size, prior.cycle_size_spread)
            unit = values[SCALE] ** 2
        parameters = [Parameter("sigma2.cycle", "cycle variance", POSITIVE, *normal, unit, information=0.25)]
        for n in range(self.order):
            normal = Normal(np.arctanh(prior.pacf[n]), prior.pacf_spread[n]) if prior.pacf else Normal()
            name, label = f"pacf.L{n + 1}", f"partial autocorr. {n + 1}"
            parameters.append(Parameter(name, label, CORRELATION, *normal, information=1.0))
        return parameters

    def report(self, values: Values) -> Values:
        return {
            f"ar.L{lag}": each
            for lag, each in enumerate(_regressions(values, self.order)[-1].coefficients, 1)
        }


@dataclass(frozen=True, eq=False)
class Noise(Component):
    """The part of the cycle that no indicator shares: white noise, and if the prior says so, an AR(1)."""

    param_names = ("sigma2.noise",)

    def lay_out(self, layout: Layout, system: System) -> None:
        layout.shocks["noise shock"] = system.spare_weight / _weights(layout, system)
        if variance := system.parameters.get(UNSHARED_VARIANCE):
            renewed = 1 - system.parameters[UNSHARED_DECAY] ** 2
            layout.shocks["unshared shock"] = variance * (layout.at_start + renewed * layout.after_start)

    def equations(self, values: Values) -> Equations:
        states: dict[Name, Terms] = {WHITE: {"noise shock": np.sqrt(values["sigma2.noise"])}}
        if values.get(UNSHARED_VARIANCE):
            states[PASSING] = {PASSING: values[UNSHARED_DECAY], "unshared shock": 1}
        return Equations(states, {"cycle": dict.fromkeys(states, 1)})

    def constants(self, prior: Prior, values: Values, per_year: float) -> Values:
        size = (prior.unshared_size or 0) * values[SCALE]
        return {UNSHARED_VARIANCE: size**2, UNSHARED_DECAY: YEARLY_DECAY ** (1 / per_year)}

    def parameters(self, prior: Prior, values: Values, per_year: float) -> list[Parameter]:
        return [Parameter("sigma2.noise", "noise variance", POSITIVE, *NOISE_VARIANCE, values[SCALE] ** 2)]


def lagged(lag: int) -> Name:
    """The name of the state that holds the cycle of so many periods ago."""
    return "cycle", lag


def innovation_variance(values: Values, order: int) -> Coefficient:
    """The variance that is left of the cycle after a regression on so many of its lags."""
    variance = values["sigma2.cycle"]
    for pacf in _pacf(values, order):
        variance = variance * (1 - pacf * pacf)
    return variance


class _Regression(NamedTuple):
    """The regression of the cycle on some of its lags."""

    coefficients: Array
    spread: Coefficient  # Of what it leaves.


def _regressions(values: Values, order: int) -> list[_Regression]:
    """The regressions on no lag, on one, and so on up to `order`."""
    pacf = np.array(_pacf(values, order))
    spread = np.sqrt(values["sigma2.cycle"])
    regressions = [_Regression(pacf[:0], spread)]
    for count, shrinkage in enumerate(np.sqrt(1 - pacf * pacf), 1):
        spread = spread * shrinkage
        regressions.append(_Regression(ar_coefficients(pacf[:count]), spread))
    return regressions


def _stationary_start(regressions: list[_Regression]) -> list[Terms]:
    """The states of the first period as sums of independent shocks, from the newest to the oldest lag.

    Each lag, from the oldest on, is regressed on those before it.
    """
    starts: list[Terms] = []
    for n, regression in enumerate(regressions):
        start: Terms = {("cycle start", n): regression.spread}
        for coefficient, earlier in zip(regression.coefficients, starts):
            for shock, size in earlier.items():
                start[shock] = start.get(shock, 0) + coefficient * size
        starts.insert(0, start)
    return starts


def _pacf(values: Values, order: int) -> list[Coefficient]:
    return [values[f"pacf.L{lag}"] for lag in range(1, order + 1)]


def _weights(layout: Layout, system: System) -> Array:
    """The weight of each period of the layout, with the usual one where there is no observation."""
    weights = layout.along(system.weights)
    return np.where(weights > 0, weights, system.spare_weight)


def is_sized(system: System) -> bool:
    """Whether the prior gives this model's cycle a size."""
    return any(isinstance(each, Cycle) and each.is_sized for each in system.components)
