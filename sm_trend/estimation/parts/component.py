"""What every component of a model has, and how it describes a parameter."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from ..._typing import Array
from ...engine.layout import Equations, Layout, Name, Values
from ...engine.system import System
from ..prior import Prior

# A number, or a row of complex numbers near it, one for each direction in which it is differentiated.
Coefficient: TypeAlias = float | Array
Terms: TypeAlias = dict[Name, Coefficient]  # The right side of an equation.

# What the pilot enters among the values. Like all names of values, these are part of the saved format.
TYPICAL_WEIGHT = "weight"
SCALE = "scale"  # The spread of endog's HP cycle, which is the unit of the sizes in a prior.


class Link(NamedTuple):
    """The function from a coordinate without bounds to a parameter, and its inverse."""

    forward: Callable[[Coefficient], Array]
    inverse: Callable[[Coefficient], Array]


PLAIN = Link(np.positive, np.positive)
POSITIVE = Link(np.exp, np.log)
CORRELATION = Link(np.tanh, np.arctanh)


class Normal(NamedTuple):
    """The prior of a coordinate. It is flat at an infinite spread."""

    centre: float = 0.0
    spread: float = np.inf

    def with_size(self, size: float | None, spread: float | None = None) -> Normal:
        """This prior of a log variance, but with any given size, or spread of the size's log."""
        return Normal(2 * np.log(size) if size else self.centre, 2 * spread if spread else self.spread)


class Parameter(NamedTuple):
    """A number to be estimated. Its value is `unit` times the link of a coordinate with a normal prior."""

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

    Its methods take `values`: the parameters by name, with all else that was estimated or that the prior
    fixed. The equations are differentiated by a complex step, so they use only analytic functions of those.
    """

    @property
    def param_names(self) -> tuple[str, ...]:
        """The names that it adds to `params`, after the variances and the AR terms that every model has."""
        return ()

    def lay_out(self, layout: Layout, system: System) -> None:
        """Enter what no parameter changes: when its shocks strike, its regressors and its observations."""

    def equations(self, values: Values) -> Equations:
        """Return the coefficients of its states and signals at these values."""
        return Equations()

    def parameters(self, prior: Prior, values: Values, per_year: float) -> list[Parameter]:
        """List what is to be estimated. `values` has what the pilot found."""
        return []

    def constants(self, prior: Prior, values: Values, per_year: float) -> Values:
        """Return what the prior fixes, to be kept among the values."""
        return {}

    def late_constants(self, prior: Prior, per_year: float) -> Values:
        """Return the constants that change no likelihood. They join the values after the search."""
        return {}

    def report(self, values: Values) -> Values:
        """Return those of its entries of `params` that differ from the values of the same name."""
        return {}

    def recover(self, params: Values) -> Values:
        """Return the values that `report` would turn into these entries of `params`."""
        return {}

    def span(self, system: System) -> range:
        """Return the periods that it has data for."""
        return range(system.nobs)

    def until(self, origin: int) -> Self:
        """Return it without its data from this period on."""
        return self

    def continued(self, system: System, stop: int) -> Self:
        """Return it as it would be with data up to a far later period. Their values do not matter."""
        return self


def components_of(system: System) -> list[Component]:
    return [each for each in system.components if isinstance(each, Component)]


def has_sized_cycle(values: Values) -> bool:
    """Whether the prior gives the cycle a size. The weights then bear on the noise, not on the cycle."""
    return SCALE in values


def cycle_weight(values: Values) -> float:
    """The weight that the cycle has in a typical period."""
    return 1.0 if has_sized_cycle(values) else values.get(TYPICAL_WEIGHT, 1.0)


def variances_of(weights: Array) -> Array:
    """The inverse of each weight, which is infinite where the weight is 0."""
    return np.divide(1.0, weights, out=np.full(len(weights), np.inf), where=weights > 0)
