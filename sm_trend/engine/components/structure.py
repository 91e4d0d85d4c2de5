"""From the components of a `System` to the matrices of its state-space form."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ..layout import Coefficient, Layout, Name, Values
from ..system import NOTHING, Part, System
from .kalman import KalmanSmoother, Matrices, Signal


class _Kind(Enum):
    """The field of `Equations` that a term comes from."""

    STATE = auto()
    SIGNAL = auto()
    NOISE = auto()


class _Term(NamedTuple):
    """A coefficient, with its place in the equations."""

    kind: _Kind
    left: Name  # The state or the signal that it adds to.
    right: Name  # The state or the shock that it multiplies, or None for the variance of noise.
    coefficient: Coefficient


class Structure:
    """All of a model's state-space form that the parameters leave alone, so that a search builds it once.

    The coefficients of the equations make one table. Its rows are the states and then the signals, and its
    columns are the states, the shocks and last the noise.

    Attributes
    ----------
    states, shocks : dict
        The number of each, by its name.
    groups : dict
        The slice of the `n_regressors` columns that each group takes. The `n_starts` free starts come first.
    observed : list
        The signal of each of a period's observations.
    own_coefficients : ndarray
        The `coefficients` at the parameters of the system that it was built for.
    """

    def __init__(self, system: System) -> None:
        self.system = system
        self.layout = layout = _layout_of(system)

        # The names in the equations, and the place of each term in the table.
        terms = list(_terms_of(system))
        self.own_coefficients = np.array([term.coefficient for term in terms], float)
        sums = [("sum", row) for row, each in enumerate(layout.observations) if each.sums]
        self.states = _numbered([*(term.left for term in terms if term.kind is _Kind.STATE), *sums])
        self.shocks = _numbered(list(layout.shocks))
        self._signals = _numbered([term.left for term in terms if term.kind is not _Kind.STATE])
        self._places = self._places_of(terms)
        size = len(self.states)
        self._shape = (size + len(self._signals), size + len(self.shocks) + 1)

        self.groups = _groups_of(layout)
        self.n_regressors = max(columns.stop for columns in self.groups.values())
        self.n_starts = max((self.groups[group].stop for group in layout.starts), default=self.n_regressors)

        self.observed = [each.signal for each in layout.observations]
        self._parts = np.array([self._parts_of(name) for name in self.observed])
        self._fixed = self._without_equations()

    def with_shocks_of(self, system: System, components: Sequence[Part]) -> Structure:
        """Return the structure of a `system` that differs only in the variances of these components' shocks.

        That saves a search from laying out all the rest again.
        """
        times = self.layout.times
        layout = Layout(times[0], times[-1] + 1)
        for component in components:
            component.lay_out(layout, system)
        variances = self._fixed.shock_variances.copy()
        for name, own in layout.shocks.items():
            variances[:, self.shocks[name]] = own
        structure = copy(self)
        structure._fixed = replace(self._fixed, shock_variances=variances)
        return structure

    def coefficients(self, values: Values, batch: tuple[int, ...] = ()) -> Array:
        """Return the coefficients of all terms at these parameters, of shape (n_terms, *batch).

        With a `batch`, the values are rows of complex numbers, and so are the coefficients.
        """
        found: list[Coefficient] = []
        for component in self.system.components:  # In the order of `_terms_of`.
            equations = component.equations(values)
            for right_side in (*equations.states.values(), *equations.signals.values()):
                found.extend(right_side.values())
            found.extend(equations.noise.values())
        if not batch:
            return np.array(found, float)
        out = np.empty((len(found), *batch), complex)
        for n, coefficient in enumerate(found):
            out[n] = coefficient
        return out

    def matrices(self, coefficients: Array) -> Matrices:
        """Return the state-space model that has these `coefficients`, of shape (n_terms,)."""
        size = len(self.states)
        table = self._table(coefficients)
        observed = self._parts @ table[size:]  # An observation is the sum of the signals that are its parts.
        noise = observed[:, -1]
        model = Matrices(
            transition=table[None, :size, :size].copy(),
            impact=table[:size, size:-1],
            shock_variances=self._fixed.shock_variances,
            loadings=self._fixed.loadings + observed[:, :size],
            noise=self._fixed.noise + noise,
            columns=self._fixed.columns,
        )
        for row, observation in enumerate(self.layout.observations):
            if observation.sums:
                model = self._summed(model, row, noise[row])
        return model

    def score(self, smoother: KalmanSmoother, is_wanted: Array) -> Array:
        """Return the derivative of the log-likelihood by each coefficient that `is_wanted`, (n_terms,)."""
        size = len(self.states)
        wanted = self._table(is_wanted)
        # The smoother's table has rows for the observations, where ours has rows for their parts.
        by_observation = smoother.score(np.concatenate([wanted[:size], self._parts @ wanted[size:]]))
        table = np.concatenate([by_observation[:size], self._parts.T @ by_observation[size:]])
        return table[self._places]

    def signal(self, name: Name, coefficients: Array) -> tuple[Signal, float]:
        """Return the signal with this name at these `coefficients`, and the variance of its noise."""
        size = len(self.states)
        row = self._parts_of(name) @ self._table(coefficients)[size:]
        signal = self._laid_out(name)
        return signal._replace(loadings=signal.loadings + row[:size]), row[-1]

    def _places_of(self, terms: list[_Term]) -> tuple[Array, Array]:
        """Return the row and the column of each term in the table."""
        size = len(self.states)
        shock_columns = {name: size + n for name, n in self.shocks.items()}
        column_of = {**self.states, **shock_columns, None: -1}
        rows = [
            self.states[term.left] if term.kind is _Kind.STATE else size + self._signals[term.left]
            for term in terms
        ]
        return np.array(rows), np.array([column_of[term.right] for term in terms])

    def _table(self, coefficients: Array) -> Array:
        """Return the table with each term's coefficient in its place, and zeros elsewhere."""
        table = np.zeros(self._shape)
        table[self._places] = coefficients
        return table

    def _parts_of(self, name: Name) -> Array:
        """Return 1 for each signal of the table that is a part of this one, and 0 for the others."""
        return np.array([self.layout.is_part(each, name) for each in self._signals], float)

    def _laid_out(self, name: Name) -> Signal:
        """Return what the layout adds to a signal and its parts: all but the terms of the equations."""
        layout = self.layout
        n_times = len(layout.times)
        signal = Signal(
            loadings=np.zeros((n_times, len(self.states))),
            regressors=np.zeros((n_times, self.n_regressors)),
            known=np.zeros(n_times),
        )
        for (part, state), loadings in layout.loadings.items():
            if layout.is_part(part, name):
                signal.loadings[:, self.states[state]] += loadings
        for (part, group), columns in layout.regressors.items():
            if layout.is_part(part, name):
                signal.regressors[:, self.groups[group]] += columns
        for part, known in layout.known.items():
            if layout.is_part(part, name):
                signal.known[:] += known
        return signal

    def _without_equations(self) -> Matrices:
        """Return the part of the model that comes from the layout, which has no transition or impact."""
        observations = self.layout.observations
        loadings = []
        columns = []
        for observation in observations:
            signal = self._laid_out(observation.signal)
            own = np.column_stack([signal.regressors, -signal.known])
            for places in observation.sums:
                own[places[-1]] = own[places].sum(axis=0)
            own[:, -1] += observation.values
            is_observed = observation.variances[:, None] < np.inf
            loadings.append(signal.loadings)
            columns.append(np.where(is_observed, own, 0.0))
        return Matrices(
            transition=NOTHING,
            impact=NOTHING,
            shock_variances=np.column_stack(list(self.layout.shocks.values())),
            loadings=np.stack(loadings, axis=1),
            noise=np.column_stack([each.variances for each in observations]),
            columns=np.stack(columns, axis=1),
        )

    def _summed(self, model: Matrices, row: int, noise: float) -> Matrices:
        """Return the model in which observation `row` is of sums, whose terms each have this `noise`.

        A state adds up the signal until the period in which its sum is observed. The loadings and the noise
        of `model` are changed in place.
        """
        state = self.states["sum", row]
        shape = (len(model.noise), *model.transition.shape[1:])
        transition = np.broadcast_to(model.transition, shape).copy()
        for places in self.layout.observations[row].sums:
            earlier = places[:-1]
            last = places[-1]
            transition[earlier, state] = model.loadings[earlier, row]
            transition[places[0] : last, state, state] = 1.0
            model.loadings[last, row, state] = 1.0
            model.noise[last, row] += len(earlier) * noise
        return replace(model, transition=transition)


def _layout_of(system: System) -> Layout:
    """Return the layout of all the components, over every period that one of them spans."""
    spans = [each.span(system) for each in system.components]
    layout = Layout(min(span.start for span in spans), max(span.stop for span in spans))
    for component in system.components:
        component.lay_out(layout, system)
    return layout


def _terms_of(system: System) -> Iterator[_Term]:
    """Yield the terms of each component's equations. Their places are the same at all parameters."""
    values = system.all_parameters
    for component in system.components:
        equations = component.equations(values)
        for state, right_side in equations.states.items():
            yield from (_Term(_Kind.STATE, state, *each) for each in right_side.items())
        for signal, right_side in equations.signals.items():
            yield from (_Term(_Kind.SIGNAL, signal, *each) for each in right_side.items())
        yield from (_Term(_Kind.NOISE, signal, None, each) for signal, each in equations.noise.items())


def _groups_of(layout: Layout) -> dict[Name, slice]:
    """Return the columns of each group of regressors, with the free starts first."""
    widths = dict.fromkeys(layout.starts, 0)
    for (_, group), columns in layout.regressors.items():
        widths[group] = columns.shape[1]
    groups = {}
    first = 0
    for group, width in widths.items():
        groups[group] = slice(first, first + width)
        first += width
    return groups


def _numbered(names: list[Name]) -> dict[Name, int]:
    """Return a number for each distinct name, in the order in which they first appear."""
    return {name: n for n, name in enumerate(dict.fromkeys(names))}
