"""The solution of a model that is made of components, on the Kalman filter."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..._typing import Array
from ..blocks import row_blocks
from ..layout import Name
from ..solution import Counts, Filtered, Shifts, Solution
from ..system import System
from .kalman import VAGUE, KalmanSmoother, Matrices, Means, Signal, predictions
from .structure import Structure


class ComponentSolution(Solution):
    """Other series may start before endog or end after it, so the filter's periods may be more than ours."""

    longest_horizon = 2000  # Its memory grows with the square of the number of states.

    def __init__(self, system: System) -> None:
        self.system, self.structure, values = system, Structure(system), system.all_parameters
        self._coefficients, self._unit = self.structure.coefficients(values), values["sigma2.cycle"]
        self.kalman = kalman = KalmanSmoother(self.structure.matrices(self._coefficients))
        self._first = -int(self.structure.layout.times[0])
        self._periods = slice(self._first, self._first + system.nobs)
        self.rss, self.logdet = kalman.rss * self._unit, self._logdet(len(kalman.log_pivots))
        self.coef = np.append(system.held, self.estimate("exog")[0])
        self.break_coef = self.estimate("breaks")[0]

    @property
    def counts(self) -> Counts:
        return Counts(self.kalman.n_observed, self.structure.n_regressors, self.structure.n_starts)

    @property
    def logdet_of_starts(self) -> float:
        return self._logdet(self.structure.n_starts)

    def estimate(self, group: Name) -> tuple[Array, Array]:
        """The coefficients of a group of regressors, and their covariance."""
        rows = self.kalman.coef[self.structure.groups[group]]
        return rows[:, -1], rows[:, :-1] @ rows[:, :-1].T / self._unit

    def mean(self, signal: Name) -> Array:
        found = self._signal(signal)
        return (self.kalman.means.of(found)[:, -1] + found.known)[self._periods]

    def variance(self, signal: Name) -> Array:
        found, noise = self.structure.signal(signal, self._coefficients)
        return (self.kalman.variance(found)[self._periods] + noise) / self._unit

    @property
    def coef_cov(self) -> Array:
        return self.estimate("exog")[1]

    @property
    def break_variances(self) -> Array:
        return np.diag(self.estimate("breaks")[1])

    @property
    def edf(self) -> float:
        """Each shock to the fit counts by the share of its variance that the data remove."""
        model = self.kalman.model
        in_fit = self._signal("fitted").loadings.any(axis=0) @ np.abs(model.impact) > 0
        shares = model.shock_variances[:, in_fit] * self.kalman.shift(model.impact[:, in_fit])[1]
        return self.structure.n_regressors + float(shares.sum())

    def shock(self, name: Name) -> Array:
        """The estimate of a shock in each period, as it moves the state that it strikes."""
        model, column = self.kalman.model, self.structure.shocks[name]
        impact = model.impact[:, column]
        sizes = model.shock_variances[:, column] * (self.kalman.scores[0][:-1, :, -1] @ impact)
        return sizes[self._periods] * impact.max()

    def respond(self, series: Name, values: Array, signal: Name, first: int = 0) -> Array:
        """The estimate of a signal from columns of `values` for one series, and zeros for all else observed.

        The values are for the periods from `first` on.
        """
        targets = np.zeros((*self.kalman.model.noise.shape, values.shape[1]))
        targets[:, self.structure.observed.index(series)] = self.structure.layout.along(values, first)
        return self.kalman.respond(targets).of(self._signal(signal))[self._periods]

    def trend_cov(self, periods: Array) -> Array:
        return self._covariances(periods).of(self._signal("trend"))[self._periods]

    def filter_weights(self, period: int) -> Array:
        errors = self._covariances(np.array([period])).errors
        return -errors[self._periods, self._endog, 0] * self._unit

    def filtered(self) -> Filtered:
        model = self.kalman.model
        for name in ("trend", "fitted"):
            model = model.observing(self._signal(name), 0.0)
        is_query = np.arange(model.noise.shape[1]) >= len(self.structure.observed)
        errors, variances = (each[self._periods] for each in predictions(model, is_query, self._unit))
        innovations = errors[:, self._endog] * np.sqrt(self._unit / variances[:, self._endog])
        return Filtered(-errors[:, -2], 0.0 * errors[:, -2] - errors[:, -1], innovations)

    def surprises(self) -> Array:
        """They go on to the last value of any series. Endog comes first."""
        model, count = self.kalman.model, self._endog + 1
        rows = np.r_[self._endog, : self._endog, :count]  # A query for each series, and then the series.
        scales = np.fmin.reduce(self.kalman.variances.reshape(model.noise.shape), axis=0)[rows]
        asked = replace(
            model,
            loadings=model.loadings[:, rows],
            noise=model.noise[:, rows],
            columns=model.columns[:, rows],
        )
        errors, variances = predictions(asked, np.arange(2 * count) < count, np.nan_to_num(scales, posinf=1))
        return (errors * np.sqrt(self._unit / variances))[self._first :, :count]

    def shifts(self) -> Shifts:
        """A slope break is a shock to one more state, which is added to the level in each later period."""
        model, level = self.kalman.model, self.structure.states["level"]
        transition = np.pad(model.transition, ((0, 0), (0, 1), (0, 1)))
        transition[:, [level, -1], -1] = 1.0
        impact = np.pad(model.impact, ((0, 1), (0, 0)))
        loadings = np.pad(model.loadings, ((0, 0), (0, 0), (0, 1)))
        kalman = KalmanSmoother(replace(model, transition=transition, impact=impact, loadings=loadings))
        directions = np.eye(len(impact))[:, [level, -1]] * [1, self.system.basis.degree > 0]
        found = np.dstack([np.array(kalman.outlier())[:, :, [self._endog]], kalman.shift(directions)])
        return Shifts(*found[:, self._periods].swapaxes(1, 2) * self._unit)

    def draw(self, count: int, rng: np.random.Generator, scale: float, given_data: bool) -> Array:
        model, signal, draws = self.kalman.model, self._signal("endog"), []
        scale /= np.sqrt(self._unit)
        for block in row_blocks(count, model.loadings.size):
            states = scale * _random_states(model, len(block), rng)
            own = (signal.loadings[:, None] @ states)[self._periods, 0]
            if given_data:  # A draw less its own forecast is a draw of the forecast's error.
                noise = np.sqrt(np.nan_to_num(model.noise, posinf=0))[:, :, None]
                values = model.loadings @ states + scale * noise * rng.standard_normal(
                    (*noise.shape[:2], len(block))
                )
                draws.append(own - self.kalman.respond(values).of(signal)[self._periods])
            else:
                draws.append(
                    own - self._first_polynomial(states[self._periods, self.structure.states["level"]])
                )
        if given_data:
            return self.mean("endog")[:, None] + np.hstack(draws)
        breaks = self.system.basis.breaks(np.arange(self.system.nobs)) @ self.break_coef
        fixed = self._first_polynomial(self.mean("trend") - breaks) + breaks + self.system.exog @ self.coef
        return fixed[:, None] + np.hstack(draws)

    @cached_property
    def _endog(self) -> int:
        return self.structure.observed.index("endog")

    def _signal(self, name: Name) -> Signal:
        return self.structure.signal(name, self._coefficients)[0]

    def _logdet(self, n_terms: int) -> float:
        kalman = self.kalman
        total = kalman.logdet_data + kalman.log_pivots[:n_terms].sum()
        return float(total - (kalman.n_observed - n_terms) * np.log(self._unit))

    def _covariances(self, periods: Array) -> Means:
        """A vague observation of the trend moves each estimate in proportion to its covariance with it."""
        model = self.kalman.model.observing(self._signal("trend"), VAGUE * self._unit)
        values = np.zeros((*model.noise.shape, len(periods)))
        values[self._first + periods, -1, np.arange(len(periods))] = VAGUE
        return KalmanSmoother(model).respond(values)

    def _first_polynomial(self, trend: Array) -> Array:
        order, times = self.system.basis.degree + 1, np.arange(self.system.nobs)
        powers = np.vander(times, order).astype(float)
        return powers @ np.linalg.solve(powers[:order], trend[:order])


def _random_states(model: Matrices, count: int, rng: np.random.Generator) -> Array:
    spreads = np.sqrt(model.shock_variances)[:, :, None]
    states = model.impact @ (spreads * rng.standard_normal((*spreads.shape[:2], count)))
    for t in range(1, len(states)):
        states[t] += model.transition[min(t, len(model.transition)) - 1] @ states[t - 1]
    return states
