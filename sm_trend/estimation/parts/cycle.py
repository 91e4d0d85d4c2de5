"""The stationary AR cycle, and the noise beside it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...engine.layout import Equations, Layout, Name, Values
from ...engine.system import System
from ..prior import Prior
from .component import CORRELATION, POSITIVE, Component, Parameter, log_variance

# With indicators, the centres and spreads of log variances, in units of the variance of endog's HP cycle.
CYCLE_VARIANCE, NOISE_VARIANCE = (0.9, 0.1), (-3.0, 1.0)
YEARLY_DECAY = 0.5  # Of what passes without showing in any indicator.


@dataclass(frozen=True, eq=False)
class Cycle(Component):
    """The states are the cycle and its lags. With indicators, the weights bear on the `Noise` alone."""

    order: int
    has_indicators: bool = False

    def lay_out(self, layout: Layout, system: System) -> None:
        layout.shocks["cycle shock"] = layout.after_start
        layout.shocks |= {("cycle start", n): layout.at_start for n in range(max(self.order, 1))}
        weights = np.ones(len(layout.times)) if self.has_indicators else _weights(layout, system)
        layout.loadings["cycle", lagged(0)] = weights**-0.5

    def equations(self, values: Values) -> Equations:
        """At the start, each lag from the oldest on is regressed on those before it."""
        starts: list[dict[Name, Any]] = []
        for n in range(max(self.order, 1)):
            coef, variance = autoregression(values, n)
            start: dict[Name, Any] = {("cycle start", n): np.sqrt(variance)}
            for weight, earlier in zip(coef, starts):
                start |= {name: start.get(name, 0) + weight * each for name, each in earlier.items()}
            starts.insert(0, start)
        coef, variance = autoregression(values, self.order)
        motions: list[dict[Name, Any]] = [{lagged(n): each for n, each in enumerate(coef)}]
        motions[0]["cycle shock"] = np.sqrt(variance)
        motions += [{lagged(n): 1} for n in range(self.order - 1)]
        return Equations(
            {lagged(n): motion | start for n, (motion, start) in enumerate(zip(motions, starts))}
        )

    def parameters(self, prior: Prior, values: Values, per_year: float) -> list[Parameter]:
        variance = Parameter("sigma2.cycle", "cycle variance", POSITIVE, information=0.25)
        if self.has_indicators:
            centre, spread = log_variance(prior.cycle_size, prior.cycle_size_spread, CYCLE_VARIANCE)
            variance = variance._replace(centre=centre, spread=spread, unit=values["scale"] ** 2)
        normals = list(zip(np.arctanh(prior.pacf), prior.pacf_spread)) or [(0.0, np.inf)] * self.order
        return [
            variance,
            *(
                Parameter(f"pacf.L{lag}", f"partial autocorr. {lag}", CORRELATION, *normal, information=1.0)
                for lag, normal in enumerate(normals, 1)
            ),
        ]

    def report(self, values: Values) -> Values:
        return {f"ar.L{lag}": each for lag, each in enumerate(autoregression(values, self.order)[0], 1)}


@dataclass(frozen=True, eq=False)
class Noise(Component):
    """The part of the cycle that no indicator shares: white noise, and if the prior says so, an AR(1)."""

    param_names = ("sigma2.noise",)

    def lay_out(self, layout: Layout, system: System) -> None:
        layout.shocks["noise shock"] = system.spare_weight / _weights(layout, system)
        if system.parameters.get("unshared variance"):
            shares = layout.at_start + (1 - system.parameters["unshared decay"] ** 2) * layout.after_start
            layout.shocks["unshared shock"] = system.parameters["unshared variance"] * shares

    def equations(self, values: Values) -> Equations:
        states: dict[Name, dict[Name, Any]] = {"noise": {"noise shock": np.sqrt(values["sigma2.noise"])}}
        if values.get("unshared variance"):
            states["unshared"] = {"unshared": values["unshared decay"], "unshared shock": 1}
        return Equations(states, {"cycle": dict.fromkeys(states, 1)})

    def constants(self, prior: Prior, values: Values, per_year: float) -> Values:
        variance = ((prior.unshared_size or 0) * values["scale"]) ** 2
        return {"unshared variance": variance, "unshared decay": YEARLY_DECAY ** (1 / per_year)}

    def parameters(self, prior: Prior, values: Values, per_year: float) -> list[Parameter]:
        return [Parameter("sigma2.noise", "noise variance", POSITIVE, *NOISE_VARIANCE, values["scale"] ** 2)]


def lagged(lag: int) -> Name:
    """The state that holds the cycle of so many periods ago."""
    return "cycle", lag


def autoregression(values: Values, order: int) -> tuple[list[Any], Any]:
    """The cycle's coefficients on so many lags, and the variance that they leave, by Levinson and Durbin."""
    coef: list[Any] = []
    variance = values["sigma2.cycle"]
    for lag in range(1, order + 1):
        pacf = values[f"pacf.L{lag}"]
        coef = [*(each - pacf * other for each, other in zip(coef, coef[::-1])), pacf]
        variance = variance * (1 - pacf * pacf)
    return coef, variance


def _weights(layout: Layout, system: System) -> Any:
    weights = layout.along(system.weights)
    return np.where(weights > 0, weights, system.spare_weight)
