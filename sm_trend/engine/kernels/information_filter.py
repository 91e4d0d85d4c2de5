# cython: language_level=3, annotation_typing=False, auto_pickle=False
# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True, cpow=True
"""The forward pass: a square-root information filter that folds each period's equations into a `Factor`."""

from __future__ import annotations

import numpy as np

from ..._typing import Array
from ..basis.state_space import StateSpace

try:
    import cython
except ImportError:
    from . import no_cython as cython  # type: ignore[no-redef]

if not cython.compiled:
    from math import log, sqrt
    from math import nan as NAN

    from .factor import Factor
    from .rows import check_signals, clear, combine, copy, flush_denormals, row_of

    TREND, GROWTH, FITTED = range(3)


class InformationFilter:
    """The filter for one `StateSpace` and a matrix `endog` with a series in each column.

    After the factor's own rows come the cycle's last `ar_order` + 1 values, each as a row (S3), and last the
    row of the `equation` in hand. With `store`, row j of `conditionals` keeps (S11) for the smoothers.
    """

    def __init__(self, model: StateSpace, endog: Array, store: bool) -> None:
        self.endog, self.root_weights, self.restrictions = endog, model.root_weights, model.restrictions
        self.exog, self.harmonics = model.exog, model.harmonics
        self.unit, self.n_missing = model.unit, len(model.missing)
        self.selection, self.precision = model.selection, model.precision
        self.entry, self.exit, self.variable = model.entry, model.exit, model.variable
        self.nobs, self.n_series = endog.shape
        self.n_shocks, self.ar_order, self.degree = len(model.entry), len(model.pacf), model.degree
        self.level, self.k_states, self.k_variables = model.level, model.k_states, len(model.tolerance)
        self.equation = self.k_variables + self.ar_order + 1
        self.factor = Factor(model.tolerance, self.k_states, self.ar_order + 2, self.n_series)
        self.rows = self.factor.rows
        self.work = (self.equation + 1) * self.factor.width  # Operations in a period, roughly.
        self.whitener = np.zeros((self.ar_order + 1, self.ar_order + 2))
        self.conditionals = np.zeros((len(model.variable) if store else 0, self.factor.width))
        self.conditional_precision = np.zeros(len(model.variable) if store else 0)
        self.time = self.n_entered = self.n_eliminated = self.n_restricted = 0
        self._initialize(1.0, model.pacf)

    def advance(self, stop: int) -> None:
        """Take in the periods up to `stop`, exclusive."""
        with cython.nogil:
            while self.time < stop:
                check_signals(self.time, self.work)
                self.predict()
                self.update()

    def finish(self) -> None:
        """Take in the remaining periods and eliminate the last state, which completes `rss` and `logdet`."""
        self.advance(self.nobs)
        for j in range(self.n_shocks, self.n_shocks + self.k_states):
            self._eliminate(j)
        self.logdet += log(self.product)

    def filter(self, stop: int, out: Array) -> None:
        """Advance, and write each period's filtered trend, filtered fit and standardised forecast error."""
        with cython.nogil:
            for t in range(self.time, stop):
                check_signals(t, self.work)
                self.predict()
                self.update()
                out[t, 0] = self._filtered(TREND, t)
                out[t, 1] = self._filtered(FITTED, t)
                precision = self.forecasts_error_precision
                out[t, 2] = self.forecasts_error * sqrt(precision) if precision else NAN

    def resume(self, other: InformationFilter) -> None:
        """Continue from where `other` stands."""
        self.rows[:, :] = other.rows
        self.factor.weights[:] = other.factor.weights
        self.time, self.n_restricted = other.time, other.n_restricted
        self.n_entered, self.n_eliminated = other.n_entered, other.n_eliminated

    def likelihood_sums(self, scales: Array, pacfs: Array, out: Array) -> None:
        """For each multiple of the precisions and row of `pacfs`, write the three sums of (S12)."""
        for b in range(scales.shape[0]):
            check_signals(b, self.nobs * self.work)
            self._initialize(scales[b], pacfs[b])
            self.finish()
            out[b, 0], out[b, 1], out[b, 2] = self.rss, self.logdet, self.logdet_fixed

    def _initialize(self, scale: float, pacf: Array) -> None:
        self.scale = scale
        self.time = self.n_entered = self.n_eliminated = self.n_restricted = 0
        self.rss = self.logdet_fixed = self.forecasts_error = 0.0
        self.product, self.logdet = 1.0, -2.0 * self.n_missing * log(self.unit)
        self.rows[:, :] = 0.0
        for j in range(self.n_shocks, self.n_shocks + self.k_states):
            self.factor.restart(self.variable[j], scale * self.precision[j])
        # (S4). Row k whitens a period with k predecessors; its last entry is the precision of the result.
        last = self.ar_order + 1
        self.whitener[0, 0], self.whitener[0, last] = 1.0, self.unit * self.unit
        for k in range(1, last):
            for i in range(k + 1):
                self.whitener[k, i] = self.whitener[k - 1, i] - pacf[k - 1] * self.whitener[k - 1, k - i]
            shrink = (1.0 - pacf[k - 1]) * (1.0 + pacf[k - 1])
            self.whitener[k, last] = self.whitener[k - 1, last] / shrink
            self.logdet += (self.nobs - k) * log(shrink)

    def predict(self) -> None:
        """Move the state into the next period, and let that period's shocks enter."""
        first, top = self.level - self.degree, self.equation
        if self.time > 0:
            self._transition(first, top)
        self.first_new = self.n_entered
        while self.n_entered < self.n_shocks and self.entry[self.n_entered] == self.time:
            j = self.n_entered
            self._select(j, first, top)
            self.factor.restart(self.variable[j], self.scale * self.precision[j])
            for i in range(first, self.k_states):  # This makes the factor triangular again.
                self.factor.weights[i] = self.factor.rotate(self.variable[j], i, self.factor.weights[i])
            self.n_entered += 1

    def update(self) -> None:
        """Add the period's observation and restrictions, and eliminate the shocks whose time is up."""
        t = self.time
        self.forecasts_error_precision = 0.0
        if self.root_weights[t] > 0.0 or self.ar_order > 0:
            self.forecasts_error_precision = self._add_equation(self._whitened_cycle(t))
            self.forecasts_error = self.rows[self.equation, 0]
            self.rss += self.forecasts_error_precision * self.forecasts_error * self.forecasts_error  # (S9)
        while self.n_restricted < self.restrictions.shape[0] and self.restrictions[self.n_restricted, 0] == t:
            restriction = row_of(self.restrictions, self.n_restricted)  # (S10)
            self.design(GROWTH if restriction[1] else TREND, t, self.first_new, self.n_entered)
            for k in range(self.n_series):
                self.rows[self.equation, k] = restriction[2]
            self._add_equation(restriction[3])
            self.n_restricted += 1
        while self.n_eliminated < self.n_entered and self.exit[self.n_eliminated] <= t:
            self._eliminate(self.n_eliminated)
            self.n_eliminated += 1
        flush_denormals(self.rows, t)
        self.time = t + 1

    def design(self, what: int, t: int, first: int, last: int) -> None:
        """(S3): write the trend, growth or fit as the `equation`. Shocks `first:last` entered at `t`."""
        row, level = row_of(self.rows, self.equation), self.n_series + self.level
        clear(row, self.factor.width)
        if what == GROWTH:  # Start from minus the level of the period before.
            row[level] = -1.0
            self._transition(self.equation, self.equation + 1)
            for j in range(first, last):
                self._select(j, self.equation, self.equation + 1)
        row[level] += 1.0
        for k in range(self.harmonics.shape[1]):
            row[level + 1 + k] = self.harmonics[t, k] - (self.harmonics[t - 1, k] if what == GROWTH else 0.0)
        if what == FITTED:
            for k in range(self.exog.shape[1]):
                row[self.n_series + k] = self.exog[t, k]

    def _transition(self, first: int, last: int) -> None:
        """(S7): rewrite rows `first:last` in the Taylor coefficients of the next period."""
        level = self.n_series + self.level
        for start in range(self.degree - 1, -1, -1):
            for k in range(start, self.degree):
                for i in range(first, last):
                    self.rows[i, level - k - 1] -= self.rows[i, level - k]

    def _select(self, j: int, first: int, last: int) -> None:
        """(S8): rewrite rows `first:last` in the Taylor coefficients that include shock `j`."""
        level, column = self.n_series + self.level, self.n_series + self.variable[j]
        selection = row_of(self.selection, j)
        for i in range(first, last):
            row, total = row_of(self.rows, i), 0.0
            for k in range(self.degree + 1):
                total -= row[level - k] * selection[k]
            row[column] = total

    def _whitened_cycle(self, t: int) -> float:
        """(S3) and (S4): write the `equation` that the cycle's innovation is zero, and return its weight."""
        root = self.root_weights[t]
        if root > 0.0:
            self.design(FITTED, t, 0, 0)
            copy(row_of(self.rows, self.equation), row_of(self.endog, t), self.n_series)
        else:  # Where the value is missing the cycle is a variable, the last to have entered.
            clear(row_of(self.rows, self.equation), self.factor.width)
            self.rows[self.equation, self.n_series + self.variable[self.n_entered - 1]] = -1.0
            root = self.unit
        if self.ar_order == 0:
            return root * root
        root, known, lag = root / self.unit, min(t, self.ar_order), t % (self.ar_order + 1)
        self.factor.mix(self.k_variables + lag, 0.0, self.equation, root)
        for i in range(1, known + 1):
            lag = lag - 1 if lag else self.ar_order
            self.factor.mix(self.equation, root, self.k_variables + lag, self.whitener[known, i])
            root = 1.0
        return root * root * self.whitener[known, self.ar_order + 1]

    def _add_equation(self, weight: float) -> float:
        """(S9): rotate the `equation` into the factor. Return the weight of the forecast error left."""
        for j in range(self.n_eliminated, self.n_entered):
            weight = self.factor.rotate(self.variable[j], self.equation, weight)
        for v in range(self.k_states - 1, -1, -1):
            weight = self.factor.rotate(v, self.equation, weight)
        return weight

    def _eliminate(self, j: int) -> None:
        """(S11): take the row of the `j`-th variable out of the factor, and count it in (S12)."""
        v = self.variable[j]
        posterior, prior = self.factor.weights[v], self.scale * self.precision[j]
        if self.conditionals.shape[0]:
            copy(row_of(self.conditionals, j), row_of(self.rows, v), self.factor.width)
            self.conditionals[j, self.n_series + v] = 0.0
            self.conditional_precision[j] = posterior
        if posterior == 0.0:
            self.logdet = NAN
            return
        if v <= self.level:
            self.logdet_fixed += log(posterior)
        self.product *= posterior / prior if prior > 0.0 else posterior
        if not 1e-60 < self.product < 1e60:
            self.logdet += log(self.product)
            self.product = 1.0

    def _filtered(self, what: int, t: int) -> float:
        """(S13): the estimate from the periods so far, or NaN if they do not determine it."""
        self.design(what, t, 0, 0)
        row = row_of(self.rows, self.equation)
        for v in range(self.k_states - 1, -1, -1):
            x = row[self.n_series + v]
            if self.factor.weights[v] > 0.0:
                combine(row, 1.0, row_of(self.rows, v), -x, self.n_series + v)
            elif abs(x) > self.factor.tolerance[v]:
                return NAN
        return -row[0]
