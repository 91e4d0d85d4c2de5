"""The solution of a model that is made of components, on the Kalman filter."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ..blocks import row_blocks
from ..layout import Name
from ..solution import Counts, Filtered, Shifts, Solution
from ..system import System
from .kalman import VAGUE, KalmanSmoother, Matrices, Means, Predictions, Signal, predictions
from .structure import Structure


class Coefficients(NamedTuple):
    """The estimates for a group of regressors, and their covariance in units of the cycle's variance."""

    coef: Array
    cov: Array


class ComponentSolution(Solution):
    """The `Solution` of a system with components.

    Other series may start before endog or end after it, so the filter may have more periods than the system.
    The filter works in the units of the data, and its variances are converted to those of the cycle here.
    """

    longest_horizon = 2000  # Its memory grows with the square of the number of states.

    def __init__(self, system: System) -> None:
        self.system = system
        self.structure = Structure(system)
        self._coefficients = self.structure.own_coefficients
        self._unit = system.all_parameters["sigma2.cycle"]
        self.kalman = KalmanSmoother(self.structure.matrices(self._coefficients))

        # Where the system's periods lie among the filter's.
        self._first = -int(self.structure.layout.times[0])
        self._periods = slice(self._first, self._first + system.nobs)

        self.rss = self.kalman.rss * self._unit
        self.logdet = self._logdet(self.structure.n_regressors)
        self.coef = np.append(system.held, self.estimate("exog").coef)
        self.break_coef = self.estimate("breaks").coef

    @property
    def counts(self) -> Counts:
        return Counts(self.kalman.n_observed, self.structure.n_regressors, self.structure.n_starts)

    @property
    def logdet_of_starts(self) -> float:
        return self._logdet(self.structure.n_starts)

    def estimate(self, group: Name) -> Coefficients:
        """Return the coefficients of a group of regressors, and their covariance."""
        rows = self.kalman.coef[self.structure.groups[group]]
        errors = rows[:, :-1]
        return Coefficients(coef=rows[:, -1], cov=errors @ errors.T / self._unit)

    def mean(self, signal: Name) -> Array:
        found = self._signal(signal)
        estimate = self.kalman.means.of(found)[:, -1] + found.known
        return estimate[self._periods]

    def variance(self, signal: Name) -> Array:
        found, noise = self.structure.signal(signal, self._coefficients)
        return (self.kalman.variance(found)[self._periods] + noise) / self._unit

    def summed_cycle_variances(self, spans: Sequence[range], has_value: Array) -> Array:
        fitted = self._signal("fitted")
        is_of_fit = self.structure.layout.along(has_value)[:, None] > 0
        loadings = np.where(is_of_fit, -fitted.loadings, self._signal("cycle").loadings)
        regressors = np.where(is_of_fit, -fitted.regressors, 0.0)

        # In the last period of a span, its sum is that period's term plus the sum of those before.
        is_carried = np.zeros(len(loadings), bool)
        lasts = [self._first + span.stop - 1 for span in spans]
        for span, last in zip(spans, lasts):
            first = self._first + span.start
            is_carried[first:last] = True
            regressors[last] += regressors[first:last].sum(axis=0)
        with_sum = np.column_stack([loadings, np.ones(len(loadings))])
        kalman = KalmanSmoother(_with_sum_state(self.kalman.model, with_sum * is_carried[:, None]))
        return kalman.variance(Signal(with_sum, regressors, fitted.known))[lasts] / self._unit

    @property
    def coef_cov(self) -> Array:
        return self.estimate("exog").cov

    @property
    def break_variances(self) -> Array:
        return np.diag(self.estimate("breaks").cov)

    @property
    def edf(self) -> float:
        """The regressors, plus each shock to the fit by the share of its variance that the data remove."""
        model = self.kalman.model
        is_fitted_state = self._signal("fitted").loadings.any(axis=0)
        moves_fit = is_fitted_state @ np.abs(model.impact) > 0
        information = self.kalman.shift(model.impact[:, moves_fit]).information
        shares = model.shock_variances[:, moves_fit] * information
        return self.structure.n_regressors + float(shares.sum())

    def shock(self, name: Name) -> Array:
        """Return the estimate of a shock as it moves the state that it strikes, of shape (nobs,)."""
        model = self.kalman.model
        column = self.structure.shocks[name]
        impact = model.impact[:, column]
        score = self.kalman.scores.states[:-1, :, -1] @ impact
        sizes = model.shock_variances[:, column] * score
        return sizes[self._periods] * impact.max()

    def respond(self, series: Name, values: Array, signal: Name, first: int = 0) -> Array:
        """Return the estimates of `signal`, (nobs, n), from each of n columns of `values` for one `series`.

        The values are for the periods from `first` on. All else that is observed counts as zero.
        """
        data = np.zeros((*self.kalman.model.noise.shape, values.shape[1]))
        data[:, self.structure.observed.index(series)] = self.structure.layout.along(values, first)
        return self.kalman.respond(data).of(self._signal(signal))[self._periods]

    def trend_cov(self, periods: Array) -> Array:
        return self._covariances(periods).of(self._signal("trend"))[self._periods]

    def filter_weights(self, period: int) -> Array:
        errors = self._covariances(np.array([period])).errors
        return -errors[self._periods, self._endog, 0] * self._unit

    def filtered(self) -> Filtered:
        # Each period ends with two queries, which say that the trend and the fit are 0. So the error of each
        # is minus its one-sided estimate.
        model = self.kalman.model.observing(self._signal("trend"), 0.0)
        model = model.observing(self._signal("fitted"), 0.0)
        is_query = np.arange(model.noise.shape[1]) >= len(self.structure.observed)
        found = predictions(model, is_query, self._unit)

        trend, fitted = -found.errors[self._periods, is_query].T
        fitted = np.where(np.isnan(trend), np.nan, fitted)
        return Filtered(trend, fitted, self._standardised(found)[self._periods, self._endog])

    def surprises(self) -> Array:
        """Return each series' standardised error given the earlier periods, with endog in the first column.

        The rows go on to the last value of any series.
        """
        model = self.kalman.model
        n_series = self._endog + 1  # The indicators are observed before endog, and judgement after it.
        # Each period asks for every series before it observes any.
        queries = [self._endog, *range(self._endog)]
        rows = [*queries, *range(n_series)]
        asked = replace(
            model,
            loadings=model.loadings[:, rows],
            noise=model.noise[:, rows],
            columns=model.columns[:, rows],
        )
        is_query = np.arange(len(rows)) < n_series
        least_variances = np.fmin.reduce(self.kalman.variances.reshape(model.noise.shape), axis=0)
        scales = np.nan_to_num(least_variances[rows], posinf=1)
        found = predictions(asked, is_query, scales)
        return self._standardised(found)[self._first :, :n_series]

    def shifts(self) -> Shifts:
        level = self.structure.states["level"]
        kalman = KalmanSmoother(_with_slope_state(self.kalman.model, level))
        directions = np.zeros((kalman.size, 2))  # Of a level shift, and of a slope break.
        directions[level, 0] = 1.0
        if self.system.basis.degree > 0:
            directions[-1, 1] = 1.0

        outliers = kalman.outlier()
        breaks = kalman.shift(directions)
        score = np.vstack([outliers.score[:, self._endog], breaks.score.T])
        information = np.vstack([outliers.information[:, self._endog], breaks.information.T])
        return Shifts(score[:, self._periods] * self._unit, information[:, self._periods] * self._unit)

    def draw(self, count: int, rng: np.random.Generator, scale: float, given_data: bool) -> Array:
        model = self.kalman.model
        endog = self._signal("endog")
        scale = scale / np.sqrt(self._unit)
        noise_sd = np.sqrt(np.nan_to_num(model.noise, posinf=0))[:, :, None]
        deviations = []
        for block in row_blocks(count, model.loadings.size):
            states = scale * _random_states(model, len(block), rng)
            drawn = (endog.loadings[:, None] @ states)[self._periods, 0]
            if given_data:  # A draw less its own forecast is a draw of the forecast's error.
                noise = scale * noise_sd * rng.standard_normal((*model.noise.shape, len(block)))
                means = self.kalman.respond(model.loadings @ states + noise)
                own_centre = means.of(endog)[self._periods]
            else:
                own_centre = self._first_polynomial(states[self._periods, self.structure.states["level"]])
            deviations.append(drawn - own_centre)
        centre = self.mean("endog") if given_data else self._fixed_part()
        return centre[:, None] + np.hstack(deviations)

    @cached_property
    def _endog(self) -> int:
        """The place of endog among a period's observations."""
        return self.structure.observed.index("endog")

    def _signal(self, name: Name) -> Signal:
        """Return the signal with this name, at the system's parameters."""
        signal, _ = self.structure.signal(name, self._coefficients)
        return signal

    def _standardised(self, found: Predictions) -> Array:
        """Return the prediction errors scaled to the variance of the cycle, of shape (times, per_period)."""
        # The queries of `filtered` have no noise, and so may have no variance at all.
        with np.errstate(divide="ignore", invalid="ignore"):
            return found.errors * np.sqrt(self._unit / found.variances)

    def _logdet(self, n_terms: int) -> float:
        """Return log|V| + log|X′V⁻¹X| in the cycle's units, with the first `n_terms` regressors in X."""
        kalman = self.kalman
        in_data_units = kalman.logdet_data + kalman.log_pivots[:n_terms].sum()
        return float(in_data_units - (kalman.n_observed - n_terms) * np.log(self._unit))

    def _covariances(self, periods: Array) -> Means:
        """Return the covariance of every estimate with the trend in each of `periods`.

        A vague observation of the trend moves each estimate in proportion to its covariance with it.
        """
        model = self.kalman.model.observing(self._signal("trend"), VAGUE * self._unit)
        values = np.zeros((*model.noise.shape, len(periods)))
        values[self._first + periods, -1, np.arange(len(periods))] = VAGUE
        return KalmanSmoother(model).respond(values)

    def _fixed_part(self) -> Array:
        """Return the trend's first polynomial plus the fitted breaks and regressors, of shape (nobs,)."""
        breaks = self.system.basis.breaks(np.arange(self.system.nobs)) @ self.break_coef
        return self._first_polynomial(self.mean("trend") - breaks) + breaks + self.system.exog @ self.coef

    def _first_polynomial(self, trend: Array) -> Array:
        """Return the polynomial through the first values of a `trend`, or of each of its columns."""
        order = self.system.basis.degree + 1
        powers = np.vander(np.arange(self.system.nobs), order).astype(float)
        return powers @ np.linalg.solve(powers[:order], trend[:order])


def _with_slope_state(model: Matrices, level: int) -> Matrices:
    """Return the model with a last state that is added to the state `level` in each later period.

    It stays at zero, but a shock to it would be a slope break.
    """
    larger = _with_idle_state(model)
    larger.transition[:, -1, -1] = 1.0
    larger.transition[:, level, -1] = 1.0
    return larger


def _with_sum_state(model: Matrices, terms: Array) -> Matrices:
    """Return the model with a last state, which is `terms`, (times, size + 1), times the previous states."""
    larger = _with_idle_state(model)
    transition = np.broadcast_to(larger.transition, (len(terms), *larger.transition.shape[1:])).copy()
    transition[:, -1] = terms
    return replace(larger, transition=transition)


def _with_idle_state(model: Matrices) -> Matrices:
    """Return a copy of the model with a last state that nothing moves and nothing depends on."""
    return replace(
        model,
        transition=np.pad(model.transition, ((0, 0), (0, 1), (0, 1))),
        impact=np.pad(model.impact, ((0, 1), (0, 0))),
        loadings=np.pad(model.loadings, ((0, 0), (0, 0), (0, 1))),
    )


def _random_states(model: Matrices, count: int, rng: np.random.Generator) -> Array:
    """Return draws of the state's path from the model, of shape (times, size, count)."""
    shock_sd = np.sqrt(model.shock_variances)
    shocks = shock_sd[:, :, None] * rng.standard_normal((*shock_sd.shape, count))
    states = model.impact @ shocks
    for t in range(1, len(states)):
        transition = model.transition[min(t, len(model.transition)) - 1]
        states[t] += transition @ states[t - 1]
    return states
