"""What every component of a model has."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from ..._typing import Array
from ...engine.layout import Equations, Layout, Values
from ...engine.system import System
from ..prior import Prior


class Link(NamedTuple):
    """Between a coordinate without bounds and a parameter."""

    forward: Callable[[Any], Any]
    inverse: Callable[[Any], Any]


PLAIN, POSITIVE, CORRELATION = Link(np.positive, np.positive), Link(np.exp, np.log), Link(np.tanh, np.arctanh)


class Parameter(NamedTuple):
    """Its value is `unit` times the link of a coordinate with a normal prior; flat at an infinite spread."""

    name: str
    label: str  # In the summary.
    link: Link
    centre: float = 0.0
    spread: float = np.inf
    unit: float = 1.0
    information: float = 0.01  # About what a period adds to its precision. It only speeds the search.


@dataclass(frozen=True, eq=False)
class Component:
    """A part of a model, which owns its equations, its parameters and their default prior.

    The equations are differentiated by a complex step, so they use only analytic functions of the values.
    """

    @property
    def param_names(self) -> tuple[str, ...]:
        """What it adds to `params`, after the variances and the AR terms that every model has."""
        return ()

    def lay_out(self, layout: Layout, system: System) -> None:
        """Enter its shocks, regressors and observations."""

    def equations(self, values: Values) -> Equations:
        return Equations()

    def parameters(self, prior: Prior, values: Values, per_year: float) -> list[Parameter]:
        """Those to be estimated. `values` has what the pilot found."""
        return []

    def constants(self, prior: Prior, values: Values, per_year: float) -> Values:
        """What the prior fixes, to be kept among the values."""
        return {}

    def report(self, values: Values) -> Values:
        """Its entries of `params` that differ from the values of the same name."""
        return {}

    def recover(self, params: Values) -> Values:
        """The inverse of `report`."""
        return {}

    def span(self, system: System) -> range:
        """The periods that it has data for."""
        return range(system.nobs)

    def until(self, origin: int) -> Self:
        """Without its data from this period on."""
        return self

    def continued(self, system: System, stop: int) -> Self:
        """As it would be with data up to a far later period. Their values do not matter."""
        return self


def components_of(system: System) -> list[Component]:
    return [each for each in system.components if isinstance(each, Component)]


def cycle_weight(values: Values) -> float:
    """The typical weight, if the weights bear on the cycle. With indicators they do not."""
    return 1.0 if "scale" in values else values.get("weight", 1.0)


def log_variance(
    size: float | None, spread: float | None, default: tuple[float, float]
) -> tuple[float, float]:
    """Its centre and its spread, from those of a standard deviation where they are given."""
    return 2 * np.log(size) if size else default[0], 2 * spread if spread else default[1]


def variances_of(weights: Array) -> Array:
    """Infinite where the weight is 0."""
    return np.divide(1.0, weights, out=np.full(len(weights), np.inf), where=weights > 0)
