"""A `System` run through the square-root filter, with its results put back in the model's terms.

`Smoother` and `respond` use all the data. `filter_forward` and `filter_with_moving_ramp` use the data up to
each period. `shifts` and `irregular` give the evidence for outliers and breaks. Equation numbers such as
(S19) refer to ``docs/smoother.md``.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ..._typing import Array
from ..autoregression import precision_times
from ..solution import Filtered, Shifts
from ..system import NOTHING, SMALLEST_PENALTY, System, finite_penalty
from .square_root_filter import (
    DisturbanceSmoother,
    InformationFilter,
    smooth_state,
    smooth_state_cov,
    solve_transposed,
)
from .state_space import StateSpace, as_columns
from .trend_alone import FEWEST_SETTLED_PERIODS, HPRows, SettledHP, decompose_complete, grid_sums

# The rows of `Variances.periods`.
SIGNALS = ("trend", "growth", "fitted")
# A term without a penalty is undetermined if its precision is below this share of the largest weight.
SMALLEST_INFORMATION = 1e-14
# The `pieces` of `smooth_state`, when they are not wanted.
NO_PIECES = np.empty((0, 1))


@dataclass(frozen=True, eq=False)
class Smoothed:
    """Point estimates. From `Smoother.covariances`, each array has one more axis, for the loads."""

    trend: Array  # (nobs,)
    exog_coef: Array  # (k_exog,)
    break_coef: Array  # The level breaks, and then the slope breaks.
    missing_cycle: Array  # The AR cycle in the periods without data.
    _basis_coef: Callable[[], Array]

    @cached_property
    def basis_coef(self) -> Array:
        """The coefficients of the knots or the harmonics, which may take another pass to find."""
        return self._basis_coef()


@dataclass(frozen=True, eq=False)
class Variances:
    """The variances of the estimates' errors, in units of the cycle's."""

    periods: Array  # A row of nobs for each of the first few `SIGNALS`.
    exog_cov: Array  # (k_exog, k_exog)
    breaks: Array  # (n_breaks,)
    missing_cycle: Array  # Of the AR cycle in the periods without data.
    edf: float
    residual_df: float  # The observations less `edf`, free of cancellation when the two are close.

    def of(self, signal: str) -> Array:
        """Return the variances of one of `SIGNALS`, of shape (nobs,)."""
        return self.periods[SIGNALS.index(signal)]


class Smoother:
    """A system, factorised and solved for its own values. For `compact`, see `StateSpace.of`.

    A trend alone runs on its own loops where they pay, and on the general kernel for what those do not give.

    Attributes
    ----------
    estimates : Smoothed
    rss, logdet : float
        The sums of the restricted likelihood, as in `Solution`.
    """

    def __init__(self, system: System, compact: bool = False) -> None:
        self.system = system
        self._compact = compact
        self._hp = _hp_alone(system)
        if self._hp:
            rss = self._hp.rss[0]
            logdet = self._hp.logdet[0]
            basis_coef = partial(_basis_coef, system)
            self.estimates = Smoothed(self._hp.trend[0], NOTHING, NOTHING, NOTHING, basis_coef)
        elif lamb := _penalty_of_long_plain(system):
            order = system.basis.degree + 1
            (trend,), _ = decompose_complete(system.values[None], lamb, order=order)
            (rss,), (logdet,) = grid_sums(system.values, np.array([lamb]), order)
            logdet += system.basis.log_jacobian  # That loop has allowed for it.
            self.estimates = Smoothed(trend, NOTHING, NOTHING, NOTHING, partial(_basis_coef, system))
        else:
            rss = self._filter.rss
            logdet = self._filter.logdet
            self.estimates = _estimates(self._model, self._filter, system.values.shape)
            if system.restrictions and system.interpolates:
                self.estimates = _without_conflict(system, self.estimates)
        self.rss = float(rss)
        self.logdet = float(logdet) - log_weights(system) - system.basis.log_jacobian

    @cached_property
    def _model(self) -> StateSpace:
        return StateSpace.of(self.system, self._compact)

    @cached_property
    def _filter(self) -> InformationFilter:
        return _finished_filter(self._model, self.system.values)

    @property
    def identified(self) -> bool:
        """Whether the data determine every unpenalised basis function."""
        if not np.isfinite(self.logdet):
            return False
        if self.system.interpolates or not self.system.n_unpenalised:
            return True
        terms = self._model.penalised
        free_terms = terms[self._model.precision[terms] == 0]
        information = np.asarray(self._filter.conditional_precision)[free_terms]
        return bool((information > SMALLEST_INFORMATION * self.system.weights.max()).all())

    def variances(self, rows: int, horizon: int | None = None) -> Variances:
        """Return the error variances, with those of the first `rows` of `SIGNALS` in each period.

        From period `horizon` on, the variance of the fit includes that of the AR cycle's forecast.
        """
        if self._hp:
            return _hp_variances(self._hp, rows)
        system = self.system
        model = self._model
        periods = np.empty((rows, system.nobs))
        of_variables = np.empty(len(model.variable))
        horizon = system.nobs if horizon is None else horizon
        first_cov = smooth_state_cov(self._filter, periods, of_variables, horizon)

        # (S19): each penalised term gives up a share of its degree of freedom.
        n_terms = system.n_fixed + len(model.penalised)
        given_up = float(model.precision @ of_variables)
        k_exog = system.exog.shape[1]
        return Variances(
            periods=periods,
            exog_cov=first_cov[:k_exog, :k_exog],
            breaks=of_variables[model.breaks],
            missing_cycle=model.unit**2 * of_variables[model.missing],
            edf=n_terms - given_up,
            residual_df=system.n_observed - n_terms + given_up,
        )

    def covariances(self, loads: Array) -> Smoothed:
        """Return the covariance of every estimate's error with that of ``loads.T @ trend``.

        `loads` is of shape (nobs,), or (nobs, n) for several combinations.
        """
        finished = _finished_filter(self._model, np.zeros(loads.shape))
        solve_transposed(finished, as_columns(loads))
        return _estimates(self._model, finished, loads.shape)

    def responses(self, columns: Array) -> Smoothed:
        """Return the linear part of every estimate, for each of `columns`, (nobs, n), as the data."""
        model = _with_judgement_at_zero(self.system)
        return _estimates(model, _finished_filter(model, columns), columns.shape)

    def filter_weights(self, period: int) -> Array:
        """Return the weight of each observation in the trend of `period`, of shape (nobs,).

        They are the cycle's precision matrix times the covariances of the fit with that trend.
        """
        system = self.system
        model = self._model
        loads = np.zeros(system.nobs)
        loads[period] = 1.0
        cov = self.covariances(loads)
        with_fit = model.root_weights * (cov.trend + system.exog @ cov.exog_coef)
        with_fit[model.entry[model.missing]] = -cov.missing_cycle
        return model.root_weights * precision_times(system.pacf, with_fit)

    def pieces(self) -> tuple[Array, Array]:
        """Return the period about which each piece of the spline is expanded, and its Taylor coefficients.

        They are of shape (n_knots + 1,) and (n_knots + 1, degree + 1).
        """
        model = self._model
        finished = _finished_filter(model, self.system.values)
        taylor = np.empty((len(model.entry) + 1, model.degree + 1))  # At the start, and after each shock.
        smooth_state(finished, np.empty((self.system.nobs, 1)), taylor)
        origins = np.append(0, model.entry[model.knots])
        return origins, taylor[np.append(0, model.knots + 1)]


def respond(system: System, blocks: Iterable[Array]) -> Iterator[Array]:
    """Yield the linear part of the trend, for the columns of each block, (nobs, n), as the data."""
    model = _with_judgement_at_zero(system)
    for block in blocks:
        trend, _ = _smoothed(model, _finished_filter(model, block), block.shape)
        yield trend


def _with_judgement_at_zero(system: System) -> StateSpace:
    """Return the state-space form with 0 for every judged value, whose estimates are linear in the data."""
    at_zero = tuple(each._replace(value=0.0) for each in system.restrictions)
    return StateSpace.of(replace(system, restrictions=at_zero))


def log_weights(system: System) -> float:
    """Return the sum of the logs of the positive weights, which is the last term of (S12)."""
    if system.has_unit_weights:
        return 0.0
    weights = system.weights
    return float(np.log(weights[(weights > 0) & (weights != 1)]).sum())


def _penalty_of_long_plain(system: System) -> float | None:
    """Return λ if this is `hpfilter` of a series so long that its own loops pay, and else None."""
    lamb = system.common_penalty
    is_covered = system.nobs > FEWEST_SETTLED_PERIODS and lamb and SMALLEST_PENALTY < lamb < np.inf
    return lamb if is_covered and system.is_plain else None


def _hp_alone(system: System) -> HPRows | SettledHP | None:
    """Return the system solved by HP's own loops, or None if they do not cover it."""
    if len(system.pacf) or not system.is_hp_alone or system.common_penalty is None:
        return None
    series = system.values[None]
    lambs = system.penalty[:1]
    if system.has_unit_weights and SettledHP.covers(system.nobs, system.common_penalty):
        return SettledHP(series, lambs)
    return HPRows(series, lambs, system.weights[None])


def _hp_variances(hp: HPRows | SettledHP, rows: int) -> Variances:
    """Return `Smoother.variances` from HP's own loops, for their one series."""
    errors = hp.errors()
    periods = errors.variances[:rows, 0]
    if rows == len(SIGNALS):  # Without regressors, the fit is the trend.
        periods = np.vstack([periods, periods[0]])
    return Variances(
        periods=periods,
        exog_cov=np.zeros((0, 0)),
        breaks=NOTHING,
        missing_cycle=NOTHING,
        edf=errors.edf.item(),
        residual_df=errors.residual_df.item(),
    )


def _solved(system: System) -> Smoothed:
    """Return the estimates of a system from the general kernel."""
    model = StateSpace.of(system)
    return _estimates(model, _finished_filter(model, system.values), system.values.shape)


def _basis_coef(system: System) -> Array:
    """Return the coefficients of the knots, which HP's own loops do not give."""
    return _solved(system).basis_coef


def _without_conflict(system: System, first: Smoothed) -> Smoothed:
    """Return a second solution, with the data and the judgement moved to where they met in the `first`.

    At λ = 0 the rounding error of their conflict swamps the penalty, which alone places missing values.
    """
    values = first.trend + system.exog @ first.exog_coef
    restrictions = tuple(each._replace(value=each.read_off(first.trend)) for each in system.restrictions)
    return _solved(replace(system, values=values, restrictions=restrictions))


def _finished_filter(model: StateSpace, series: Array) -> InformationFilter:
    """Return the filter after it has run over `series`, (nobs,) or (nobs, n), ready for a backward pass."""
    finished = InformationFilter(model, as_columns(series), store=True)
    finished.finish()
    return finished


def _smoothed(model: StateSpace, finished: InformationFilter, shape: tuple[int, ...]) -> tuple[Array, Array]:
    """Return the trend in the data's `shape`, and each variable's estimate in the order of elimination."""
    trend = np.empty(shape)
    columns = trend.reshape(len(trend), -1)
    variables = smooth_state(finished, columns, NO_PIECES)
    if model.harmonics.size:
        columns += model.harmonics @ variables[model.penalised]
    return trend, variables[:, 0] if trend.ndim == 1 else variables


def _estimates(model: StateSpace, finished: InformationFilter, shape: tuple[int, ...]) -> Smoothed:
    """Return the estimates from a finished filter, whose data had this `shape`."""
    trend, variables = _smoothed(model, finished, shape)
    k_exog = model.exog.shape[1]
    return Smoothed(
        trend=trend,
        exog_coef=variables[::-1][:k_exog].copy(),  # They are eliminated last.
        break_coef=variables[model.breaks],
        missing_cycle=model.unit * variables[model.missing],
        _basis_coef=lambda: variables[model.penalised],
    )


def filter_forward(system: System) -> Filtered:
    """Return the estimates from the data up to each period."""
    kernel = InformationFilter(StateSpace.of(system), as_columns(system.values), store=False)
    out = np.empty((system.nobs, 3))  # A column for each field of `Filtered`.
    kernel.filter(system.nobs, out)
    return Filtered(*out.T)


def ramp_penalty(count: int, lamb: float, length: int, slope: float) -> Array:
    """Return λ at `count` knots, rising by `slope` a knot over the first and the last `length` of them.

    These are Blöchl's (11) and (12).
    """
    penalty = np.full(count, lamb, dtype=float)
    rise = slope * np.arange(1, length + 1)
    penalty[count - length :] += rise
    penalty[:length] += rise[::-1]
    return penalty


def filter_with_moving_ramp(system: System, lamb: float, length: int, slope: float) -> Filtered:
    """Return the estimates from the data up to each period, where each such sample has its own ramps.

    The ramps are those of `ramp_penalty`, shortened while they would overlap. A trunk filter follows the
    knots that no later sample's ramp can reach, and a branch leaves it for each sample. That takes
    O(T·length).
    """
    model = StateSpace.of(system)
    endog = as_columns(system.values)
    precision = model.precision.copy()  # The branch reads this array, which changes with each sample.
    unstarted = InformationFilter(model, endog, store=False)
    trunk = InformationFilter(model, endog, store=False)
    branch = InformationFilter(replace(model, precision=precision), endog, store=False)

    finite = partial(finite_penalty, keep_zero=False, unit=system.weight_unit)
    last_ramp = finite(ramp_penalty(2 * length, lamb, length, slope)[length:])
    entry = model.entry[model.knots]
    knots_so_far = entry.searchsorted(np.arange(system.nobs), side="right")
    out = np.empty((system.nobs, 3))
    for t, count in enumerate(knots_so_far):
        ramps_are_apart = count >= 2 * length and entry[count - length] > entry[length - 1]
        if ramps_are_apart:
            start = entry[count - length]
            # Knots that enter in the ramp's first period, but before it, must be reset as well.
            before = model.knots[entry.searchsorted(start) : count - length]
            precision[before] = model.precision[before]
            precision[model.knots[count - length : count]] = last_ramp
            trunk.advance(start)
            branch.resume(trunk)
        else:
            penalty = ramp_penalty(count, lamb, min(length, count // 2), slope)
            precision[model.knots[:count]] = finite(penalty)
            branch.resume(unstarted)
        branch.advance(t)
        branch.filter(t + 1, out)
    return Filtered(*out.T)


def shifts(system: System) -> Shifts:
    """Return de Jong and Penzer's (1998) statistics for an outlier or a break in each period.

    Restrictions are ignored.
    """
    statistics, _ = _disturbances(system, width=1)
    return statistics


def irregular(system: System, width: int) -> tuple[Array, Array]:
    """Return u = Py, of shape (nobs,), and ``band[k, t] = P[t, t + k]``, of shape (width, nobs).

    `Shifts` defines P. Both are 0 where a value is missing or past the end. Restrictions are ignored.
    """
    statistics, band = _disturbances(system, width)
    of_outliers, _, _ = statistics.score
    return of_outliers, band


def _disturbances(system: System, width: int) -> tuple[Shifts, Array]:
    """Return what `shifts` gives, and `width` rows of the band of P, from one backward pass."""
    model = StateSpace.of(replace(system, restrictions=()), compact=True)
    unstarted = InformationFilter(model, as_columns(system.values), store=False)
    statistics = Shifts(score=np.zeros((3, system.nobs)), information=np.zeros((3, system.nobs)))
    band = np.zeros((width, system.nobs))
    DisturbanceSmoother(unstarted, width).smooth(statistics.score, statistics.information, band)
    return statistics, band
