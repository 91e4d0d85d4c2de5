"""The choice of a solver."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from .._typing import Array
from .basis import smoother
from .basis.likelihood import Likelihood, Sums
from .basis.solution import BasisSolution
from .components.solution import ComponentSolution
from .solution import Solution
from .system import System


def solve(system: System, compact: bool = False) -> Solution:
    """For `compact`, see `StateSpace.of`."""
    return ComponentSolution(system) if system.components else BasisSolution(system, compact)


def respond(system: System, blocks: Iterable[Array]) -> Iterator[Array]:
    """The linear part of the trend, for the columns of each block as endog."""
    if not system.components:
        return smoother.respond(system.less_held(), blocks)
    solution = ComponentSolution(system)
    return (solution.respond("endog", block, "trend") for block in blocks)


def likelihood_of(system: System, full: bool = False) -> Callable[[Array, Array], Sums]:
    """A function from multiples of the penalty, and rows of partial autocorrelations, to their `Sums`.

    Any other parameters of the components stay as they are.
    """
    return partial(_sums_of_components, system) if system.components else Likelihood(system, full)


def _sums_of_components(system: System, multiples: Array, pacfs: Array) -> Sums:
    systems = (system.at(multiple * system.penalty, pacf) for multiple, pacf in zip(multiples, pacfs))
    return Sums(*np.transpose([(each.rss, each.logdet) for each in map(ComponentSolution, systems)]))
