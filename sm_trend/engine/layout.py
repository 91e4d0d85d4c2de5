"""What a component of a model writes down: its `Layout` in time, and its `Equations` at given parameters.

States, shocks, signals and groups of regressors go by name. A signal is a series that can be estimated or
observed, such as the trend.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._typing import Array

Name: TypeAlias = Hashable
# A number, or a row of complex numbers near it, from which a search takes derivatives by the complex step.
Coefficient: TypeAlias = complex | Array
# The parameters by name, and whatever else was estimated. Each component knows the types of its own.
Values: TypeAlias = Mapping[str, Any]


@dataclass(frozen=True)
class Equations:
    """Sums of terms, as ``{left side: {name: coefficient}}``. Several components may add to one left side."""

    # Each state, in terms of the lagged states and the shocks.
    states: Mapping[Name, Mapping[Name, Coefficient]] = field(default_factory=dict)
    # Each signal, in terms of the period's states.
    signals: Mapping[Name, Mapping[Name, Coefficient]] = field(default_factory=dict)
    # The variance of the noise with which each signal is observed.
    noise: Mapping[Name, Coefficient] = field(default_factory=dict)


class Observation(NamedTuple):
    """The observed values of a signal, with an entry for each of `Layout.times`.

    `variances` come on top of the signal's own noise, and are ``inf`` in a period without a value. Each of
    `sums` lists places in time. The value at the last is then the signal's sum over all of them.
    """

    signal: Name
    values: Array
    variances: Array
    sums: Sequence[Array] = ()


class Layout:
    """All of a model that does not depend on the parameters. Each array has a row for each of `times`.

    Attributes
    ----------
    times : ndarray
        The periods from `first` up to `stop`. Endog starts at 0, and other series may start before it.
    at_start, after_start : ndarray
        1 in the first period and 0 in the others, and the reverse.
    within : dict
        The signal that each signal is a part of.
    shocks : dict
        The variances of each shock.
    loadings : dict
        By signal and state, the loadings that vary in time.
    regressors : dict
        By signal and group, the columns of regressors. The signals that share a group share its
        coefficients, which have a flat prior.
    starts : list
        The groups that are a free start, and not a term of the user's.
    known : dict
        The part of each signal that needs no estimate.
    observations : list
        In the order in which the filter takes them in each period.
    """

    def __init__(self, first: int, stop: int) -> None:
        self.times = np.arange(first, stop)
        self.at_start = (self.times == first).astype(float)
        self.after_start = (self.times > first).astype(float)
        self.within: dict[Name, Name] = {"trend": "fitted", "fitted": "endog", "cycle": "endog"}
        self.shocks: dict[Name, Array] = {}
        self.loadings: dict[tuple[Name, Name], Array] = {}
        self.regressors: dict[tuple[Name, Name], Array] = {}
        self.starts: list[Name] = []
        self.known: dict[Name, Array] = {}
        self.observations: list[Observation] = []

    def along(self, values: Array, first: int = 0, fill: float = 0.0) -> Array:
        """Return a row for each of `times`: `values` from period `first` on, and `fill` in the others."""
        out = np.full((len(self.times), *values.shape[1:]), fill)
        start = first - self.times[0]
        out[start : start + len(values)] = values
        return out

    def is_part(self, part: Name, whole: Name) -> bool:
        """Return whether the signal `part` is `whole` or lies within it, however deep."""
        while part != whole and part in self.within:
            part = self.within[part]
        return part == whole
