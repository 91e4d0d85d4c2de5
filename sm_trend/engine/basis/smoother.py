"""Two-sided estimates, their error variances, and the smoother as a linear map.

Estimates from the data up to each period.

De Jong and Penzer's (1998) statistics for outliers and breaks, at every period from one pass.

They are forms in P = V⁻¹ − V⁻¹X(X′V⁻¹X)⁻¹X′V⁻¹, where σ²V is the covariance of the data and X holds the
unpenalised terms. A further regressor x would get the coefficient x′Py/x′Px, with the variance σ²/x′Px, and
would lower the residual sum of squares by (x′Py)²/x′Px. Restrictions are ignored.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ..._typing import Array
from ..autoregression import precision_times
from ..kernels.disturbance_smoother import DisturbanceSmoother
from ..kernels.information_filter import InformationFilter
from ..kernels.state_smoother import smooth_state, smooth_state_cov, solve_transposed
from ..solution import Filtered, Shifts
from ..system import NOTHING, System, finite_penalty
from .state_space import StateSpace, as_columns
from .trend_alone import HPRows, SettledHP


@dataclass(frozen=True, eq=False)
class Smoothed:
    """Point estimates. After `covariances`, each array has a last axis for the series."""

    trend: Array
    exog_coef: Array
    break_coef: Array
    missing_cycle: Array  # The AR cycle in the periods without data.
    _basis_coef: Callable[[], Array]

    @cached_property
    def basis_coef(self) -> Array:
        """Of the knots or the harmonics."""
        return self._basis_coef()


@dataclass(frozen=True, eq=False)
class Variances:
    """Error variances. `periods` has a row each for trend, growth and fit, or the first few of those."""

    periods: Array
    exog_cov: Array
    breaks: Array
    edf: float
    residual_df: float  # The observations less `edf`, free of cancellation when the two are close.


class Smoother:
    """A system, factorised and solved for its own values. For `compact`, see `StateSpace.of`.

    The HP trend alone runs on the two-state loop, and on the general kernel only for what that does not give.
    """

    def __init__(self, system: System, compact: bool = False) -> None:
        self.system, self._compact, self._hp = system, compact, _two_state(system)
        if self._hp:
            rss, logdet = self._hp.rss[0], self._hp.logdet[0]
            self.estimates = Smoothed(
                self._hp.trend[0], NOTHING, NOTHING, NOTHING, partial(_basis_coef, system)
            )
        else:
            self._filter = _finished_filter(self._model, system.values)
            rss, logdet = self._filter.rss, self._filter.logdet
            self.estimates = _estimates(self._model, self._filter, system.values.shape)
            if len(system.restrictions) and system.interpolates:
                self.estimates = _without_conflict(system, self.estimates)
        self.rss = float(rss)
        self.logdet = float(logdet) - log_weights(system) - system.basis.log_jacobian

    @cached_property
    def _model(self) -> StateSpace:
        return StateSpace.of(self.system, self._compact)

    @property
    def identified(self) -> bool:
        """Whether the data determine every unpenalised basis function."""
        if self.system.interpolates or not self.system.n_unpenalised:
            return bool(np.isfinite(self.logdet))
        penalised = self._model.penalised
        known = np.asarray(self._filter.conditional_precision)[
            penalised[self._model.precision[penalised] == 0]
        ]
        return bool(np.isfinite(self.logdet) and (known > 1e-14 * self.system.weights.max()).all())

    def variances(self, rows: int, horizon: int | None = None) -> Variances:
        """From period `horizon` on, the variance of the fit includes that of the AR cycle's forecast."""
        if self._hp:
            periods, degrees = self._hp.errors()
            periods = periods[:rows, 0] if rows < 3 else periods[[0, 1, 0], 0]
            return Variances(periods, np.zeros((0, 0)), NOTHING, *degrees[0].tolist())
        system, model, k_exog = self.system, self._model, self.system.exog.shape[1]
        periods, each = np.empty((rows, system.nobs)), np.empty(len(model.variable))
        cov = smooth_state_cov(self._filter, periods, each, system.nobs if horizon is None else horizon)
        shrunk, n_terms = float(model.precision @ each), system.n_fixed + len(model.penalised)  # (S19)
        residual_df = system.n_observed - n_terms + shrunk
        return Variances(periods, cov[:k_exog, :k_exog], each[model.breaks], n_terms - shrunk, residual_df)

    def covariances(self, loads: Array) -> Smoothed:
        """The covariance of every estimate's error with that of ``loads.T @ trend``."""
        finished = _finished_filter(self._model, np.zeros(loads.shape))
        solve_transposed(finished, as_columns(loads))
        return _estimates(self._model, finished, loads.shape)

    def filter_weights(self, period: int) -> Array:
        """The weight of each observation in the trend of `period`: R⁻¹ times a column of the covariance."""
        system, model = self.system, self._model
        cov = self.covariances((np.arange(system.nobs) == period).astype(float))
        cycle = model.root_weights * (cov.trend + system.exog @ cov.exog_coef)
        cycle[model.entry[model.missing]] = -cov.missing_cycle
        return model.root_weights * precision_times(system.pacf, cycle)

    def pieces(self) -> tuple[Array, Array]:
        """The period about which each piece of the spline is expanded, and its Taylor coefficients."""
        system, model = self.system, self._model
        taylor = np.empty((len(model.entry) + 1, model.degree + 1))
        smooth_state(_finished_filter(model, system.values), np.empty((system.nobs, 1)), taylor)
        return np.append(0, model.entry[model.knots]), taylor[np.append(0, model.knots + 1)]


def respond(system: System, blocks: Iterable[Array]) -> Iterator[Array]:
    """Apply the linear part of the smoother to the columns of each block."""
    at_zero = tuple(each._replace(value=0.0) for each in system.restrictions)
    model = StateSpace.of(replace(system, restrictions=at_zero))
    return (_trend(model, _finished_filter(model, block), block.shape)[0] for block in blocks)


def log_weights(system: System) -> float:
    weights = system.weights
    return 0.0 if system.has_unit_weights else float(np.log(weights[(weights > 0) & (weights != 1)]).sum())


def _two_state(system: System) -> HPRows | SettledHP | None:
    if len(system.pacf) or not system.is_hp_alone or system.common_penalty is None:
        return None
    if system.has_unit_weights and SettledHP.covers(system.nobs, system.common_penalty):
        return SettledHP(system.values[None], system.penalty[:1])
    return HPRows(system.values[None], system.penalty[:1], system.weights[None])


def _solved(system: System) -> Smoothed:
    model = StateSpace.of(system)
    return _estimates(model, _finished_filter(model, system.values), system.values.shape)


def _basis_coef(system: System) -> Array:
    return _solved(system).basis_coef


def _without_conflict(system: System, first: Smoothed) -> Smoothed:
    """Solve again, with the data and the judgement moved to where they met.

    At λ = 0 the rounding error of their conflict swamps the penalty, which alone places missing values.
    """
    trend = first.trend
    restrictions = tuple(each._replace(value=each.read_off(trend)) for each in system.restrictions)
    return _solved(replace(system, values=trend + system.exog @ first.exog_coef, restrictions=restrictions))


def _finished_filter(model: StateSpace, series: Array) -> InformationFilter:
    finished = InformationFilter(model, as_columns(series), store=True)
    finished.finish()
    return finished


def _trend(model: StateSpace, finished: InformationFilter, shape: tuple[int, ...]) -> tuple[Array, Array]:
    """The trend, and the estimate of each variable in the order of elimination."""
    trend = np.empty(shape).reshape(shape[0], -1)
    values = smooth_state(finished, trend, np.empty((0, 1)))
    if model.harmonics.size:
        trend += model.harmonics @ values[model.penalised]
    return trend.reshape(shape), values[:, 0] if len(shape) == 1 else values


def _estimates(model: StateSpace, finished: InformationFilter, shape: tuple[int, ...]) -> Smoothed:
    trend, values = _trend(model, finished, shape)
    exog_coef = values[::-1][: model.exog.shape[1]].copy()
    missing_cycle = model.unit * values[model.missing]
    return Smoothed(trend, exog_coef, values[model.breaks], missing_cycle, lambda: values[model.penalised])


def ramp_penalty(count: int, lamb: float, length: int, slope: float) -> Array:
    """Blöchl's (11) and (12): λ rises by `slope` a knot over the first and the last `length` knots."""
    penalty = np.full(count, lamb, dtype=float)
    rise = slope * np.arange(1, length + 1)
    penalty[count - length :] += rise
    penalty[:length] += rise[::-1]
    return penalty


def filter_forward(system: System) -> Filtered:
    out = np.empty((system.nobs, 3))
    InformationFilter(StateSpace.of(system), as_columns(system.values), store=False).filter(system.nobs, out)
    return Filtered(*out.T)


def filter_with_moving_ramp(system: System, lamb: float, length: int, slope: float) -> Filtered:
    """Give each sample its own ramps, shortened while they would overlap. Takes O(T·length).

    A trunk filter follows the knots that no later sample's ramp can reach. A branch leaves it for each one.
    """
    model, endog = StateSpace.of(system), as_columns(system.values)
    precision = model.precision.copy()
    trunk, origin = (InformationFilter(model, endog, store=False) for _ in range(2))
    branch = InformationFilter(replace(model, precision=precision), endog, store=False)
    steps, out = model.entry[model.knots], np.empty((system.nobs, 3))
    rising = finite_penalty(ramp_penalty(2 * length, lamb, length, slope)[length:], False, system.weight_unit)
    for t, count in enumerate(steps.searchsorted(np.arange(system.nobs), side="right")):
        # Knots that enter in the ramp's first period, but before it, must be reset as well.
        start = steps[count - length] if count >= 2 * length else 0
        if start <= steps[length - 1] or count < 2 * length:
            penalty = ramp_penalty(count, lamb, min(length, count // 2), slope)
            precision[model.knots[:count]] = finite_penalty(penalty, False, system.weight_unit)
            branch.resume(origin)
        else:
            before = model.knots[steps.searchsorted(start) : count - length]
            precision[before] = model.precision[before]
            precision[model.knots[count - length : count]] = rising
            trunk.advance(start)
            branch.resume(trunk)
        branch.advance(t)
        branch.filter(t + 1, out)
    return Filtered(*out.T)


def shifts(system: System) -> Shifts:
    return _smooth(system, 1)[0]


def irregular(system: System, width: int) -> tuple[Array, Array]:
    """u = Py, and ``band[k, t] = P[t, t + k]`` for k < `width`. Both are 0 if missing or past the end."""
    statistics, band = _smooth(system, width)
    return statistics.score[0], band


def _smooth(system: System, width: int) -> tuple[Shifts, Array]:
    model = StateSpace.of(replace(system, restrictions=()), compact=True)
    score, information, band = (np.zeros((rows, system.nobs)) for rows in (3, 3, width))
    started = InformationFilter(model, as_columns(system.values), store=False)
    DisturbanceSmoother(started, width).smooth(score, information, band)
    return Shifts(score, information), band
