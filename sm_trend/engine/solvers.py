"""The choice of a solver."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from .._typing import Array
from .basis import smoother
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
