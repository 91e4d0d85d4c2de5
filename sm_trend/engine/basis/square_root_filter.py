# cython: language_level=3, annotation_typing=False, auto_pickle=False, binding=False
# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True, cpow=True
"""The kernel for any basis with an AR cycle: a square-root information filter and its backward passes.

`InformationFilter` folds each period's equations into a triangular `Factor`. From the finished filter,
`smooth_state` and `smooth_state_cov` give the estimates and their variances. `DisturbanceSmoother` gives the
statistics of outliers and breaks. Equation numbers such as (S6) refer to ``docs/smoother.md``.
"""

from __future__ import annotations

import numpy as np

from ..._typing import Array
from .state_space import StateSpace

try:
    import cython
except ImportError:
    from .. import operations as cython  # type: ignore[no-redef]

if not cython.compiled:  # Compiled, these names come from the .pxd file.
    from math import log, sqrt
    from math import nan as NAN

    from ..operations import check_signals, clear, combine, copy, dot, flush_denormals, row_of, transform

    # The signals that `InformationFilter.design` can write.
    TREND, GROWTH, FITTED = range(3)
    # The columns that `InformationFilter.filter` writes.
    FILTERED_TREND, FILTERED_FIT, INNOVATION = range(3)
    # The columns that `InformationFilter.likelihood_sums` writes.
    RSS, LOGDET, LOGDET_FIXED = range(3)
    # The columns of `Factor.operations`: two rows, and the matrix [[a, b], [c, d]] that multiplied them.
    ROW_I, ROW_J, ENTRY_A, ENTRY_B, ENTRY_C, ENTRY_D, NOTE_LENGTH = range(7)
    # The rows that `DisturbanceSmoother.smooth` writes. The slope breaks follow the level shifts.
    OUTLIER, LEVEL_SHIFT = range(2)

# A running product moves into a sum of logs when it is above this or below its inverse, far from overflow.
LARGEST_PRODUCT = 1e60
SMALLEST_PRODUCT = 1.0 / LARGEST_PRODUCT
# A tiny coefficient counts if its variable already has more weight than this times its tolerance, the
# equation's weight and its own size. At the usual tolerance that is w|h|/1000 below (S6).
OUTWEIGHS_ROUNDING = 1e8
# The relative error that one period adds to an information. Those of T periods add up like a random walk.
ROUNDING_PER_PERIOD = 1e-14


# ------------------------------------------------------------------------------------------------------------
# The forward pass
# ------------------------------------------------------------------------------------------------------------


class Factor:
    """Weighted equations. A row has a right-hand side for each series, then a coefficient for each variable.

    Row v has the coefficient 1 for variable v, and none for the variables that are eliminated before it. The
    first `k_states` variables are eliminated last, from the highest number down. After the variables' rows
    come `n_spare` rows for the caller's own use.
    """

    def __init__(self, tolerance: Array, k_states: int, n_spare: int, n_series: int) -> None:
        self.tolerance = tolerance
        self.k_states = k_states
        self.n_series = n_series
        self.width = n_series + len(tolerance)
        self.rows = np.zeros((len(tolerance) + n_spare, self.width))
        self.weights = np.zeros(len(tolerance))
        self.record(np.zeros((0, NOTE_LENGTH)))

    def record(self, operations: Array) -> None:
        """From now on, note each change (S20) of the right-hand sides in a row of `operations`."""
        self.operations = operations
        self.n_operations = 0

    def restart(self, v: int, precision: float) -> None:
        """Give variable `v` the prior mean 0. No precision is an exactly diffuse prior."""
        clear(row_of(self.rows, v), self.width)
        self.rows[v, self.n_series + v] = 1.0
        self.weights[v] = precision
        self._note(v, self.rows.shape[0] - 1, 0.0, 0.0, 0.0, 1.0)

    def mix(self, i: int, keep: float, other: int, add: float) -> None:
        """Replace row `i` by `keep` times itself plus `add` times another."""
        combine(row_of(self.rows, i), keep, row_of(self.rows, other), add, self.width)
        self._note(i, other, keep, add, 0.0, 1.0)

    def rotate(self, v: int, i: int, weight: float) -> float:
        """(S6): eliminate variable `v` from row `i`, which has `weight`. Return the weight that it keeps."""
        pivot = row_of(self.rows, v)
        row = row_of(self.rows, i)
        column = self.n_series + v
        x = row[column]
        known = self.weights[v]
        tolerance = self.tolerance[v]
        # Rounding error must not pass for information, as it would where the equation far outweighs all that
        # is known: of a diffuse variable, or beside a stand-in for an infinite weight.
        is_rounding = abs(x) <= tolerance and known <= OUTWEIGHS_ROUNDING * tolerance * weight * abs(x)
        if x == 0.0 or weight == 0.0 or is_rounding:
            row[column] = 0.0
            return weight
        total = known + weight * x * x
        keep = known / total
        add = weight * x / total
        transform(pivot, row, keep, add, -x, 1.0, column if v < self.k_states else self.width)
        pivot[column] = 1.0
        row[column] = 0.0
        self.weights[v] = total
        self._note(v, i, keep, add, -x, 1.0)
        return weight * keep

    def _note(self, i: int, j: int, a: float, b: float, c: float, d: float) -> None:
        """Note that rows `i` and `j` were multiplied by [[a, b], [c, d]], if a record is being kept."""
        if self.n_operations < self.operations.shape[0]:
            note = row_of(self.operations, self.n_operations)
            note[ROW_I] = i
            note[ROW_J] = j
            note[ENTRY_A] = a
            note[ENTRY_B] = b
            note[ENTRY_C] = c
            note[ENTRY_D] = d
            self.n_operations += 1


class InformationFilter:
    """The filter for one `StateSpace` and a matrix `endog` of shape (nobs, n_series).

    After the factor's own rows come the cycle's last `ar_order` + 1 values, each as a row (S3), and last the
    row of the `equation` in hand. With `store`, row j of `conditionals` keeps (S11) for the smoothers.
    """

    def __init__(self, model: StateSpace, endog: Array, store: bool) -> None:
        # The data.
        self.endog = endog
        self.nobs, self.n_series = endog.shape
        self.root_weights = model.root_weights
        self.unit = model.unit
        self.n_missing = len(model.missing)
        self.exog = model.exog
        self.harmonics = model.harmonics

        # The judgement.
        restrictions = model.restrictions
        self.n_restrictions = len(restrictions.period)
        if self.n_restrictions:
            self.restricted_period = restrictions.period
            self.restricts_growth = restrictions.is_on_growth
            self.restricted_value = restrictions.value
            self.restriction_weight = restrictions.weight

        # The variables, as `StateSpace` describes them.
        self.selection = model.selection
        self.precision = model.precision
        self.entry = model.entry
        self.exit = model.exit
        self.variable = model.variable
        self.n_shocks = len(model.entry)
        self.ar_order = len(model.pacf)
        self.degree = model.degree
        self.level = model.level
        self.k_states = model.k_states
        self.k_variables = len(model.tolerance)

        # The working space.
        self.equation = self.k_variables + self.ar_order + 1
        self.factor = Factor(model.tolerance, self.k_states, self.ar_order + 2, self.n_series)
        self.rows = self.factor.rows
        self.work = (self.equation + 1) * self.factor.width  # Operations in a period, roughly.
        self.whitener = np.zeros((self.ar_order + 1, self.ar_order + 2))
        n_stored = len(model.variable) if store else 0
        self.conditionals = np.zeros((n_stored, self.factor.width))
        self.conditional_precision = np.zeros(n_stored)

        # How far the filter has come: in periods, shocks and restrictions.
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
        """Advance to `stop`, and write each period's one-sided estimates to its row of `out`, (nobs, 3).

        They are the filtered trend, the filtered fit and the standardised forecast error.
        """
        with cython.nogil:
            for t in range(self.time, stop):
                check_signals(t, self.work)
                self.predict()
                self.update()
                out[t, FILTERED_TREND] = self._filtered(TREND, t)
                out[t, FILTERED_FIT] = self._filtered(FITTED, t)
                precision = self.forecasts_error_precision
                out[t, INNOVATION] = self.forecasts_error * sqrt(precision) if precision else NAN

    def resume(self, other: InformationFilter) -> None:
        """Continue from where `other` stands."""
        self.rows[:, :] = other.rows
        self.factor.weights[:] = other.factor.weights
        self.time = other.time
        self.n_restricted = other.n_restricted
        self.n_entered = other.n_entered
        self.n_eliminated = other.n_eliminated

    def likelihood_sums(self, scales: Array, pacfs: Array, out: Array) -> None:
        """Run the filter for each multiple of the precisions in `scales`, with its row of `pacfs`.

        A row of `out` gets the rss, the log determinant (S12), and the unpenalised state's share of that.
        """
        for b in range(scales.shape[0]):
            check_signals(b, self.nobs * self.work)
            self._initialize(scales[b], pacfs[b])
            self.finish()
            out[b, RSS] = self.rss
            out[b, LOGDET] = self.logdet
            out[b, LOGDET_FIXED] = self.logdet_fixed

    def _initialize(self, scale: float, pacf: Array) -> None:
        """Go back to the start, with `scale` times the precisions and these partial autocorrelations."""
        self.scale = scale
        self.time = self.n_entered = self.n_eliminated = self.n_restricted = 0
        self.rss = self.logdet_fixed = self.forecasts_error = 0.0
        self.product = 1.0
        self.logdet = -2.0 * self.n_missing * log(self.unit)
        self.rows[:, :] = 0.0
        for j in range(self.n_shocks, self.n_shocks + self.k_states):
            self.factor.restart(self.variable[j], scale * self.precision[j])
        # (S4). Row k whitens a period with k predecessors; its last entry is the precision of the result.
        # This repeats `autoregression.ar_coefficients`, as it must: it keeps every shorter autoregression
        # too, and runs once for each parameter set, where a call to Python would cost as much as the filter.
        last = self.ar_order + 1
        self.whitener[0, 0] = 1.0
        self.whitener[0, last] = self.unit * self.unit
        for k in range(1, last):
            for i in range(k + 1):
                self.whitener[k, i] = self.whitener[k - 1, i] - pacf[k - 1] * self.whitener[k - 1, k - i]
            shrink = (1.0 - pacf[k - 1]) * (1.0 + pacf[k - 1])
            self.whitener[k, last] = self.whitener[k - 1, last] / shrink
            self.logdet += (self.nobs - k) * log(shrink)

    def predict(self) -> None:
        """Move the state into the next period, and let that period's shocks enter."""
        first = self.level - self.degree
        top = self.equation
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
        while self.n_restricted < self.n_restrictions and self.restricted_period[self.n_restricted] == t:
            self._restrict(self.n_restricted)
            self.n_restricted += 1
        while self.n_eliminated < self.n_entered and self.exit[self.n_eliminated] <= t:
            self._eliminate(self.n_eliminated)
            self.n_eliminated += 1
        flush_denormals(self.rows, t)
        self.time = t + 1

    def _restrict(self, n: int) -> None:
        """(S10): add the `n`-th restriction, which falls in the current period, as an equation."""
        self.design(GROWTH if self.restricts_growth[n] else TREND, self.time, self.first_new, self.n_entered)
        for k in range(self.n_series):
            self.rows[self.equation, k] = self.restricted_value[n]
        self._add_equation(self.restriction_weight[n])

    def design(self, what: int, t: int, first: int, last: int) -> None:
        """(S3): write the trend, growth or fit as the `equation`. Shocks `first:last` entered at `t`."""
        row = row_of(self.rows, self.equation)
        level = self.n_series + self.level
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
        level = self.n_series + self.level
        column = self.n_series + self.variable[j]
        selection = row_of(self.selection, j)
        for i in range(first, last):
            row = row_of(self.rows, i)
            total = 0.0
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
        root = root / self.unit
        known = min(t, self.ar_order)
        lag = t % (self.ar_order + 1)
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
        posterior = self.factor.weights[v]
        prior = self.scale * self.precision[j]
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
        if not SMALLEST_PRODUCT < self.product < LARGEST_PRODUCT:
            self.logdet += log(self.product)
            self.product = 1.0

    def _filtered(self, what: int, t: int) -> float:
        """(S13): return the estimate of a signal from the periods so far, or NaN if they leave it open."""
        self.design(what, t, 0, 0)
        row = row_of(self.rows, self.equation)
        for v in range(self.k_states - 1, -1, -1):
            x = row[self.n_series + v]
            if self.factor.weights[v] > 0.0:
                combine(row, 1.0, row_of(self.rows, v), -x, self.n_series + v)
            elif abs(x) > self.factor.tolerance[v]:
                return NAN
        return -row[0]


# ------------------------------------------------------------------------------------------------------------
# The backward passes for the smoothed state and its covariance
#
# Each keeps a matrix with a row for each variable. It restores the variables in the reverse of the order in
# which the filter eliminated them, and undoes each period's transition.
# ------------------------------------------------------------------------------------------------------------


def smooth_state(f: InformationFilter, spline: Array, pieces: Array) -> Array:
    """Return each variable's estimates, in the order of elimination, as (variables, n_series).

    `spline`, of shape (nobs, n_series), gets each period's level. Unless it is empty, `pieces`, of shape
    (n_shocks + 1, degree + 1), gets the first series' Taylor coefficients at the start, and then just after
    each shock. The estimates take the place of the right-hand sides in `f`, so this works once.
    """
    smoothed_state = _Moments(f, f.n_series, False)
    keeps_pieces = pieces.shape[0] > 0
    with cython.nogil:
        j = f.n_shocks + f.k_states - 1
        n_entered = f.n_shocks
        for t in range(f.nobs - 1, -1, -1):
            check_signals(t, f.work)
            while j >= 0 and f.exit[j] >= t:
                estimate = row_of(f.conditionals, j)  # (S14)
                smoothed_state.subtract_given(j, estimate)
                copy(row_of(smoothed_state.values, f.variable[j]), estimate, f.n_series)
                j -= 1
            copy(row_of(spline, t), row_of(smoothed_state.values, f.level), f.n_series)
            while n_entered > 0 and f.entry[n_entered - 1] == t:
                if keeps_pieces:
                    smoothed_state.keep_piece(row_of(pieces, n_entered))
                n_entered -= 1
                smoothed_state.undo_shock(n_entered)
            if t > 0:
                smoothed_state.undo_transition()
            flush_denormals(smoothed_state.values, t)
        if keeps_pieces:
            smoothed_state.keep_piece(row_of(pieces, 0))
    return np.asarray(f.conditionals)[:, : f.n_series]


def smooth_state_cov(f: InformationFilter, out: Array, variances: Array, horizon: int) -> Array:
    """Write the error variances of the trend, its growth and the fit to as many rows as `out` has.

    `out` has a column for each period. From period `horizon` on, the fit includes the AR cycle. `variances`
    gets that of each variable, in the order of elimination. Return the covariance of the variables in the
    first period, of shape (k_variables, k_variables).
    """
    # For so large a state, the covariance itself takes a quarter of the work.
    is_cov = f.harmonics.shape[1] > 0
    # Loadings get room for over twice their least width, so that they are seldom compressed.
    room = f.k_variables if is_cov else 2 * (f.k_variables + 2)
    errors = _Moments(f, room, is_cov)
    errors.width = f.k_variables
    triangle = np.zeros((f.k_variables + 1, room))
    with cython.nogil:
        j = f.n_shocks + f.k_states - 1
        first = f.n_shocks
        for t in range(f.nobs - 1, -1, -1):
            check_signals(t, f.work)
            while j >= 0 and f.exit[j] >= t:
                if not is_cov and errors.width == triangle.shape[1]:
                    errors.compress(triangle)
                variances[j] = errors.restore_error(j)
                j -= 1
            last = first
            while first > 0 and f.entry[first - 1] == t:
                first -= 1
            has_growth = t > 0  # In the first period, the trend takes its place.
            for what in range(out.shape[0]):
                f.design(TREND if what == GROWTH and not has_growth else what, t, first, last)
                if what == FITTED and t >= horizon and f.ar_order > 0:
                    f.rows[f.equation, f.n_series + f.variable[last - 1]] = f.unit
                out[what, t] = errors.variance_of_design()
            for k in range(last - 1, first - 1, -1):
                errors.undo_shock(k)
            if t > 0:
                errors.undo_transition()
            flush_denormals(errors.values, t)
    first_period = np.asarray(errors.values)[: f.k_variables]
    return first_period if is_cov else first_period @ first_period.T


def solve_transposed(f: InformationFilter, loads: Array) -> None:
    """(S18): set right-hand sides for which `smooth_state` gives covariances with ``loads.T @ trend``.

    `loads` is of shape (nobs, n_series).
    """
    state = _Moments(f, f.n_series, False)
    count = f.n_series
    with cython.nogil:
        j = n_entered = 0
        for t in range(f.nobs):
            check_signals(t, f.work)
            for start in range(f.degree - 1, -1, -1):  # (S7)
                for k in range(start, f.degree):
                    state.subtract(f.level - k - 1, f.level - k, 1.0)
            while n_entered < f.n_shocks and f.entry[n_entered] == t:  # (S8)
                clear(row_of(state.values, f.variable[n_entered]), count)
                for k in range(f.degree + 1):
                    state.subtract(f.variable[n_entered], f.level - k, f.selection[n_entered, k])
                n_entered += 1
            combine(row_of(state.values, f.level), 1.0, row_of(loads, t), 1.0, count)
            for k in range(f.harmonics.shape[1]):
                combine(
                    row_of(state.values, f.level + 1 + k), 1.0, row_of(loads, t), f.harmonics[t, k], count
                )
            while j < f.n_shocks + f.k_states and f.exit[j] <= t:
                v = f.variable[j]
                conditional = row_of(f.conditionals, j)
                combine(conditional, 0.0, row_of(state.values, v), 1.0 / f.conditional_precision[j], count)
                for k in range(f.k_variables):
                    if conditional[count + k] != 0.0:
                        state.subtract(k, v, conditional[count + k])
                j += 1
            flush_denormals(state.values, t)


class _Moments:
    """A row of `values` for each variable, and one to spare. The first `width` columns are in use.

    A row holds the variable's mean in each series, or its error's loadings on independent standard normals.
    With `is_cov` it holds its covariance with each variable.
    """

    def __init__(self, f: InformationFilter, width: int, is_cov: bool) -> None:
        self.f = f
        self.width = width
        self.is_cov = is_cov
        self.values = np.zeros((self.f.k_variables + 1, width))

    def subtract(self, v: int, other: int, times: float) -> None:
        """Subtract a multiple of one variable from another."""
        combine(row_of(self.values, v), 1.0, row_of(self.values, other), -times, self.width)
        if self.is_cov:
            self.values[v, v] -= times * self.values[v, other]
            for i in range(self.width):
                self.values[i, v] = self.values[v, i]

    def subtract_given(self, j: int, row: Array) -> None:
        """Subtract from `row` the sum in (S14), over the variables that the `j`-th is conditioned on."""
        for k in range(self.f.k_variables):
            coefficient = self.f.conditionals[j, self.f.n_series + k]
            if coefficient != 0.0:
                combine(row, 1.0, row_of(self.values, k), -coefficient, self.width)

    def undo_shock(self, j: int) -> None:
        """(S15): take shock `j` out of the Taylor coefficients."""
        for k in range(self.f.degree + 1):
            self.subtract(self.f.level - k, self.f.variable[j], self.f.selection[j, k])

    def undo_transition(self) -> None:
        """(S15): expand the polynomial about the period before."""
        for stop in range(self.f.degree):
            for k in range(self.f.degree - 1, stop - 1, -1):
                self.subtract(self.f.level - k, self.f.level - k - 1, 1.0)

    def keep_piece(self, piece: Array) -> None:
        """Write the first series' Taylor coefficients to `piece`, the level first."""
        for k in range(self.f.degree + 1):
            piece[k] = self.values[self.f.level - k, 0]

    def restore_error(self, j: int) -> float:
        """(S16): fill in the `j`-th variable's row, and a column. Return its variance."""
        v = self.f.variable[j]
        variance = 1.0 / self.f.conditional_precision[j]
        row = row_of(self.values, v)
        clear(row, self.width)
        self.subtract_given(j, row)
        if not self.is_cov:
            row[self.width] = sqrt(variance)
            self.width += 1
            return dot(row, row, self.width)
        for k in range(self.width):
            variance -= self.f.conditionals[j, self.f.n_series + k] * row[k]
            self.values[k, v] = row[k]
        row[v] = variance
        return variance

    def compress(self, triangle: Array) -> None:
        """Keep the covariances with one column for each variable, by modified Gram-Schmidt."""
        for i in range(self.f.k_variables):
            row = row_of(self.values, i)
            triangle[i, i] = size = sqrt(dot(row, row, self.width))
            for k in range(i + 1, self.f.k_variables):
                share = dot(row_of(self.values, k), row, self.width) / (size * size) if size else 0.0
                triangle[k, i] = share * size
                self.subtract(k, i, share)
        for i in range(self.f.k_variables):
            copy(row_of(self.values, i), row_of(triangle, i), self.width)
        self.width = self.f.k_variables

    def variance_of_design(self) -> float:
        """(S17): return the variance of the signal that `InformationFilter.design` has written."""
        design = row_of(self.f.rows, self.f.equation)
        first = self.f.n_series
        error = row_of(self.values, self.f.k_variables)
        total = 0.0
        clear(error, self.width)
        for i in range(self.f.k_variables):
            x = design[first + i]
            if x != 0.0 and self.is_cov:
                total += x * x * self.values[i, i]
                for k in range(i):
                    total += 2.0 * x * self.values[i, k] * design[first + k]
            elif x != 0.0:
                combine(error, 1.0, row_of(self.values, i), x, self.width)
        return max(total, 0.0) if self.is_cov else dot(error, error, self.width)


# ------------------------------------------------------------------------------------------------------------
# The backward pass of de Jong and Penzer (1998), which runs the filter's own operations in reverse
# ------------------------------------------------------------------------------------------------------------


class DisturbanceSmoother:
    """The statistics of outliers and breaks, from a new filter `f` for one series without restrictions.

    `cumulants` has a row for each row of the filter. Its columns hold N, then r, then the vectors that carry
    the band of P back from each of the next `width` periods. `magnitudes` is the diagonal that N would have
    if nothing cancelled, which tells a small information from rounding error.
    """

    def __init__(self, f: InformationFilter, width: int) -> None:
        self.f = f
        self.width = width
        self.size = self.f.equation + 1
        nobs = self.f.nobs
        self.cumulants = np.zeros((self.size, self.size + 1 + width))
        self.magnitudes = np.zeros(self.size)
        self.rounding = ROUNDING_PER_PERIOD * sqrt(nobs)
        self.starts = np.zeros(nobs + 1, dtype=np.intp)  # The first operation of each period's update.
        self.forecast_errors = np.zeros(nobs)
        self.forecast_precisions = np.zeros(nobs)
        self.effects = np.zeros((2 * nobs, self.size))  # δ in (S23), for each period's level and slope.
        self._filter()

    def _filter(self) -> None:
        """Run the filter, and keep its operations, its forecast errors and the effects of breaks."""
        f = self.f
        f.factor.record(np.empty((f.n_shocks * (f.k_states + 1) + f.nobs * self.size, NOTE_LENGTH)))
        with cython.nogil:
            for t in range(f.nobs):
                check_signals(t, f.work)
                f.predict()
                self.starts[t] = f.factor.n_operations
                for k in range(min(f.degree + 1, 2)):  # (S23)
                    for i in range(f.equation):
                        self.effects[2 * t + k, i] = -f.rows[i, 1 + f.level - k]
                f.update()
                self.forecast_errors[t] = f.forecasts_error
                self.forecast_precisions[t] = f.forecasts_error_precision
            self.starts[f.nobs] = f.factor.n_operations

    def smooth(self, score: Array, information: Array, band: Array) -> None:
        """Fill three matrices of zeros, each with a column for each period.

        `score` and `information` have rows for outliers, level shifts and slope breaks. `band` has `width`
        rows, and ``band[k, t]`` becomes ``P[t, t + k]``.
        """
        f = self.f
        cumulants = self.cumulants
        equation = self.f.equation
        r = self.size
        with cython.nogil:
            for t in range(f.nobs - 1, -1, -1):
                check_signals(t, self.size * self.size * (self.size + self.width))
                error = self.forecast_errors[t]
                precision = self.forecast_precisions[t]
                cumulants[equation, r] = precision * error
                cumulants[equation, equation] = self.magnitudes[equation] = precision
                for n in range(self.starts[t + 1] - 1, self.starts[t] - 1, -1):
                    self._undo(row_of(f.factor.operations, n))

                # (S22): the equation's row now stands for the observation.
                variance = cumulants[equation, equation]
                is_informative = (
                    f.root_weights[t] > 0.0 and variance > self.rounding * self.magnitudes[equation]
                )
                if is_informative:
                    score[OUTLIER, t] = cumulants[equation, r]
                    information[OUTLIER, t] = variance
                    band[0, t] = variance
                    for k in range(1, min(self.width, f.nobs - t)):
                        band[k, t] = cumulants[equation, r + 1 + (t + k) % self.width]
                for i in range(self.size):
                    cumulants[i, r + 1 + t % self.width] = cumulants[i, equation] if is_informative else 0.0
                    cumulants[i, equation] = 0.0
                clear(row_of(cumulants, equation), cumulants.shape[1])

                for k in range(2):
                    score[LEVEL_SHIFT + k, t], information[LEVEL_SHIFT + k, t] = self._shift(
                        row_of(self.effects, 2 * t + k)
                    )
                flush_denormals(cumulants, t)

    def _undo(self, operation: Array) -> None:
        """(S21): apply the transpose of one of the filter's operations, to N from both sides."""
        i = int(operation[ROW_I])
        j = int(operation[ROW_J])
        a = operation[ENTRY_A]
        b = operation[ENTRY_B]
        c = operation[ENTRY_C]
        d = operation[ENTRY_D]
        transform(row_of(self.cumulants, i), row_of(self.cumulants, j), a, c, b, d, self.cumulants.shape[1])
        for k in range(self.size):
            row = row_of(self.cumulants, k)
            row[i], row[j] = a * row[i] + c * row[j], b * row[i] + d * row[j]
        first = self.magnitudes[i]
        second = self.magnitudes[j]
        self.magnitudes[i] = a * a * first + c * c * second
        self.magnitudes[j] = b * b * first + d * d * second

    def _shift(self, effect: Array) -> tuple[float, float]:
        """(S23): return the score δ′r and the information δ′Nδ, or zeros if that is rounding error."""
        score = information = magnitude = 0.0
        for i in range(self.f.equation):
            score += effect[i] * self.cumulants[i, self.size]
            magnitude += effect[i] * effect[i] * self.magnitudes[i]
            for k in range(self.f.equation):
                information += effect[i] * self.cumulants[i, k] * effect[k]
        if information > self.rounding * magnitude:
            return score, information
        return 0.0, 0.0
