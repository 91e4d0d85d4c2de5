"""The choice of a solver: the Kalman filter for a system with components, and else that of a basis."""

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
    """Return the solution of a system. For `compact`, see `StateSpace.of`."""
    return ComponentSolution(system) if system.components else BasisSolution(system, compact)


def respond(system: System, blocks: Iterable[Array]) -> Iterator[Array]:
    """Return the linear part of the trend, for the columns of each block, (nobs, n), as endog."""
    if not system.components:
        return smoother.respond(system.less_held(), blocks)
    solution = ComponentSolution(system)
    return (solution.respond("endog", block, "trend") for block in blocks)


def likelihood_of(system: System, full: bool = False) -> Callable[[Array, Array], Sums]:
    """Return a function from multiples of the penalty, and rows of partial autocorrelations, to `Sums`.

    Those are of the restricted likelihood, or for a basis of the `full` one. Any other parameters of the
    components stay as they are.
    """
    if system.components:
        return partial(_sums_of_components, system)
    return Likelihood(system, full)


def _sums_of_components(system: System, multiples: Array, pacfs: Array) -> Sums:
    """Return the sums at each multiple of the penalty with its row of `pacfs`, from a solution of each."""
    rss = np.empty(len(multiples))
    logdet = np.empty(len(multiples))
    for n, (multiple, pacf) in enumerate(zip(multiples, pacfs)):
        solution = ComponentSolution(system.at(multiple * system.penalty, pacf))
        rss[n] = solution.rss
        logdet[n] = solution.logdet
    return Sums(rss, logdet)
