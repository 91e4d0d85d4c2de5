"""From the components of a `System` to the matrices of its state-space form."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..._typing import Array
from ..layout import Layout, Name, Values
from ..system import System
from .kalman import KalmanSmoother, Matrices, Signal

STATE, SIGNAL, NOISE = range(3)


class Structure:
    """All that the parameters leave alone, so that a search builds it once.

    The coefficients of the equations make one table. Its rows are the states and then the signals, and its
    columns are the states, the shocks and last the noise.
    """

    def __init__(self, system: System) -> None:
        self.system, spans = system, [each.span(system) for each in system.components]
        self.layout = layout = Layout(min(each.start for each in spans), max(each.stop for each in spans))
        for component in system.components:
            component.lay_out(layout, system)

        terms = list(self._terms(system.all_parameters))
        sums = [("sum", row) for row, each in enumerate(layout.observations) if each.sums]
        self.states = _numbered([*(left for kind, left, _, _ in terms if kind == STATE), *sums])
        self.shocks = _numbered(list(layout.shocks))
        self._signals = _numbered([left for kind, left, _, _ in terms if kind != STATE])
        size = len(self.states)
        columns = {**self.states, **{name: size + n for name, n in self.shocks.items()}, None: -1}
        rows = [
            self.states[left] if kind == STATE else size + self._signals[left] for kind, left, _, _ in terms
        ]
        self._places = np.array(rows), np.array([columns[right] for _, _, right, _ in terms])
        self._shape = size + len(self._signals), size + len(self.shocks) + 1

        widths = dict.fromkeys(layout.starts, 0) | {g: x.shape[1] for (_, g), x in layout.regressors.items()}
        ends = np.cumsum(list(widths.values()))
        self.groups = {group: slice(end - width, end) for (group, width), end in zip(widths.items(), ends)}
        self.n_regressors, self.n_starts = int(ends[-1]), int(ends[len(layout.starts) - 1])

        self.observed = [each.signal for each in layout.observations]
        self._parts = np.array([self._parts_of(name) for name in self.observed])
        self._fixed = self._without_equations()

    def coefficients(self, values: Values, batch: tuple[int, ...] = ()) -> Array:
        """Those of all terms. With a `batch`, the values are rows of complex numbers, and so are these."""
        out = np.empty((len(self._places[0]), *batch), complex if batch else float)
        for n, term in enumerate(self._terms(values)):
            out[n] = term[-1]
        return out

    def matrices(self, coefficients: Array) -> Matrices:
        table, size, fixed = self._table(coefficients), len(self.states), self._fixed
        observed = self._parts @ table[size:]
        model = Matrices(
            table[None, :size, :size].copy(),
            table[:size, size:-1],
            fixed.shock_variances,
            fixed.loadings + observed[:, :size],
            fixed.noise + observed[:, -1],
            fixed.columns,
        )
        for row, observation in enumerate(self.layout.observations):
            model = self._summed(model, row, observed[row, -1]) if observation.sums else model
        return model

    def score(self, smoother: KalmanSmoother, is_wanted: Array) -> Array:
        """The derivative of the log-likelihood by each coefficient that is wanted."""
        size, wanted = len(self.states), self._table(is_wanted)
        table = smoother.score(np.vstack([wanted[:size], self._parts @ wanted[size:]]) > 0)
        return np.vstack([table[:size], self._parts.T @ table[size:]])[self._places]

    def signal(self, name: Name, coefficients: Array) -> tuple[Signal, float]:
        """With the variance of its noise."""
        row = self._parts_of(name) @ self._table(coefficients)[len(self.states) :]
        signal = self._laid_out(name)
        return signal._replace(loadings=signal.loadings + row[: len(self.states)]), row[-1]

    def _terms(self, values: Values) -> Iterator[tuple[int, Name, Name, Any]]:
        for component in self.system.components:
            equations = component.equations(values)
            for kind, sums in ((STATE, equations.states), (SIGNAL, equations.signals)):
                yield from ((kind, left, *term) for left, terms in sums.items() for term in terms.items())
            yield from ((NOISE, signal, None, variance) for signal, variance in equations.noise.items())

    def _table(self, coefficients: Array) -> Array:
        table = np.zeros(self._shape)
        table[self._places] = coefficients
        return table

    def _parts_of(self, name: Name) -> Array:
        return np.array([self.layout.is_part(each, name) for each in self._signals], float)

    def _laid_out(self, name: Name) -> Signal:
        layout, count = self.layout, len(self.layout.times)
        signal = Signal(
            np.zeros((count, len(self.states))), np.zeros((count, self.n_regressors)), np.zeros(count)
        )
        for (part, state), loadings in layout.loadings.items():
            if layout.is_part(part, name):
                signal.loadings[:, self.states[state]] += loadings
        for (part, group), columns in layout.regressors.items():
            if layout.is_part(part, name):
                signal.regressors[:, self.groups[group]] += columns
        signal.known[:] = sum(known for part, known in layout.known.items() if layout.is_part(part, name))
        return signal

    def _without_equations(self) -> Matrices:
        loadings, columns = [], []
        for observation in self.layout.observations:
            signal = self._laid_out(observation.signal)
            own = np.column_stack([signal.regressors, -signal.known])
            for places in observation.sums:
                own[places[-1]] = own[places].sum(axis=0)
            own[:, -1] += observation.values
            loadings.append(signal.loadings)
            columns.append(np.where(observation.variances[:, None] < np.inf, own, 0.0))
        noise = np.column_stack([each.variances for each in self.layout.observations])
        shocks, empty = np.column_stack(list(self.layout.shocks.values())), np.zeros(0)
        return Matrices(empty, empty, shocks, np.stack(loadings, axis=1), noise, np.stack(columns, axis=1))

    def _summed(self, model: Matrices, row: int, noise: float) -> Matrices:
        """One more state adds up the signal until the period in which its sum is observed."""
        state = self.states["sum", row]
        transition = np.broadcast_to(model.transition, (len(model.noise), *model.transition.shape[1:])).copy()
        for places in self.layout.observations[row].sums:
            transition[places[:-1], state] = model.loadings[places[:-1], row]
            transition[places[0] : places[-1], state, state] = model.loadings[places[-1], row, state] = 1.0
            model.noise[places[-1], row] += (len(places) - 1) * noise
        return replace(model, transition=transition)


def _numbered(names: list[Name]) -> dict[Name, int]:
    return {name: n for n, name in enumerate(dict.fromkeys(names))}
