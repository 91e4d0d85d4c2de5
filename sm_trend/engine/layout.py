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
# The parameters, and whatever else was estimated. A number may come as a row of complex numbers near it.
Values: TypeAlias = Mapping[str, Any]


@dataclass(frozen=True)
class Equations:
    """Sums of terms, as ``{left side: {name: coefficient}}``. Several components may add to one left side."""

    states: Mapping[Name, Mapping[Name, Any]] = field(default_factory=dict)  # Of lagged states and shocks.
    signals: Mapping[Name, Mapping[Name, Any]] = field(default_factory=dict)  # Of the period's states.
    noise: Mapping[Name, Any] = field(default_factory=dict)  # Its variance, when the signal is observed.


class Observation(NamedTuple):
    """Of a signal, with `variances` beyond its own noise; ``inf`` in a period without a value.

    Each of `sums` lists places in time. The value at the last is then the signal's sum over all of them.
    """

    signal: Name
    values: Array
    variances: Array
    sums: Sequence[Array] = ()


class Layout:
    """What does not depend on the parameters. Each array has a row for each of `times`."""

    def __init__(self, first: int, stop: int) -> None:
        self.times = np.arange(first, stop)
        self.at_start, self.after_start = 1.0 * (self.times == first), 1.0 * (self.times > first)
        # The signal that each is a part of.
        self.within: dict[Name, Name] = {"trend": "fitted", "fitted": "endog", "cycle": "endog"}
        self.shocks: dict[Name, Array] = {}  # The variance of each.
        self.loadings: dict[tuple[Name, Name], Array] = {}  # Of a signal on a state, where they vary.
        # By signal and group. The signals that share a group share its coefficients, which have a flat prior.
        self.regressors: dict[tuple[Name, Name], Array] = {}
        self.starts: list[Name] = []  # The groups that are a free start, and not a term of the user's.
        self.known: dict[Name, Array] = {}  # The part of a signal that needs no estimate.
        self.observations: list[Observation] = []

    def along(self, values: Array, first: int = 0, fill: float = 0.0) -> Array:
        """From rows for the periods from `first` on, to a row for each of `times`."""
        out, start = np.full((len(self.times), *values.shape[1:]), fill), first - self.times[0]
        out[start : start + len(values)] = values
        return out

    def is_part(self, part: Name, whole: Name) -> bool:
        while part != whole and part in self.within:
            part = self.within[part]
        return part == whole
