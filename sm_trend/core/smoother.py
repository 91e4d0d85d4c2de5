"""Two-sided estimates, their error variances, and the smoother as a linear map."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Array
from .autoregression import precision_times
from .kernels import Sweep
from .plan import Plan, make_plan
from .system import System


@dataclass(frozen=True, eq=False)
class Smoothed:
    """Point estimates. After `respond`, each array has a last axis for the series."""

    trend: Array
    exog_coef: Array
    basis_coef: Array  # Of the knots or the waves.
    break_coef: Array
    gap_cycle: Array  # The AR cycle in the periods without data.


@dataclass(frozen=True, eq=False)
class Variances:
    """Error variances. `periods` has a row each for trend, growth and fit, or the first few of those."""

    periods: Array
    exog_cov: Array
    breaks: Array
    edf: float
    residual_df: float  # The observations less `edf`, free of cancellation when the two are close.


class Smoother:
    """A system, factorised and solved for its own values. For `compact`, see `make_plan`."""

    def __init__(self, system: System, compact: bool = False) -> None:
        self.system, self._plan = system, make_plan(system, compact)
        self._sweep = _factorise(self._plan, system.values)
        self.rss: float = self._sweep.rss
        self.logdet: float = self._sweep.logdet - log_weights(system)
        self.estimates = _solve(self._plan, self._sweep, system.values.shape)

    @property
    def identified(self) -> bool:
        """Whether the data determine every unpenalised basis function."""
        plan, weight = self._plan, np.asarray(self._sweep.stored_weight)
        free = np.concatenate(
            [plan.knots[plan.precision[plan.knots] == 0], _wave_rows(plan)[plan.harmonic_precision == 0]]
        )
        return bool(np.isfinite(self.logdet) and (weight[free] > 1e-14 * self.system.weights.max()).all())

    def variances(self, rows: int, horizon: int | None = None) -> Variances:
        """From period `horizon` on, the variance of the fit includes that of the AR cycle's forecast."""
        system, plan, size = self.system, self._plan, self._sweep.size
        periods, cov = np.empty((rows, system.nobs)), np.zeros((size, size))
        each = np.empty(len(self._sweep.stored_weight))
        self._sweep.variances(periods, each, cov, system.nobs if horizon is None else horizon)
        # Each penalised coefficient gives up the share λ·Var of its degree of freedom.
        shrunk = float(
            plan.precision @ each[: len(plan.step)] + plan.harmonic_precision @ each[_wave_rows(plan)]
        )
        n_terms, n_exog = (
            system.n_fixed + len(plan.knots) + len(plan.harmonic_precision),
            system.exog.shape[1],
        )
        residual_df = system.n_observed - n_terms + shrunk
        return Variances(periods, cov[:n_exog, :n_exog], each[plan.breaks], n_terms - shrunk, residual_df)

    def covariances(self, loads: Array) -> Smoothed:
        """The covariance of every estimate's error with that of ``loads.T @ trend``."""
        sweep = _factorise(self._plan, np.zeros(loads.shape))
        sweep.transpose(np.ascontiguousarray(loads.reshape(len(loads), -1)))
        return _solve(self._plan, sweep, loads.shape)

    def filter_weights(self, period: int) -> Array:
        """The weight of each observation in the trend of `period`: R⁻¹ times a column of the covariance."""
        system, root = self.system, self._plan.root_weights
        cov = self.covariances((np.arange(system.nobs) == period).astype(float))
        cycle = root * (cov.trend + system.exog @ cov.exog_coef)
        cycle[self._plan.step[self._plan.gaps]] = -cov.gap_cycle
        return root * precision_times(system.pacf, cycle)

    def pieces(self) -> tuple[Array, Array]:
        """The period about which each piece of the spline is expanded, and its Taylor coefficients."""
        plan = self._plan
        taylor = np.empty((len(plan.step) + 1, plan.impulse.shape[1]))
        _factorise(plan, self.system.values).solve(np.zeros((self.system.nobs, 1)), taylor)
        return np.append(0, plan.step[plan.knots]), taylor[np.append(0, plan.knots + 1)]


def respond(system: System, blocks: Iterable[Array]) -> Iterator[Array]:
    """Apply the linear part of the smoother to the columns of each block."""
    plan = make_plan(replace(system, restrictions=system.restrictions * [1, 1, 0, 1]))
    return (_solve_trend(plan, _factorise(plan, block), block.shape) for block in blocks)


def log_weights(system: System) -> float:
    return float(np.log(system.weights[system.weights > 0]).sum())


def _factorise(plan: Plan, series: Array) -> Sweep:
    sweep = plan.sweep(series)
    sweep.finish()
    return sweep


def _wave_rows(plan: Plan) -> Array:
    """Waves retire after the local variables, from the last to the first."""
    return len(plan.step) + np.arange(plan.harmonics.shape[1])[::-1]


def _solve_trend(plan: Plan, sweep: Sweep, shape: tuple[int, ...]) -> Array:
    trend = np.zeros(shape).reshape(shape[0], -1)
    sweep.solve(trend, np.zeros((0, 1)))
    if plan.harmonics.size:
        trend += plan.harmonics @ np.asarray(sweep.stored)[_wave_rows(plan), : trend.shape[1]]
    return trend.reshape(shape)


def _solve(plan: Plan, sweep: Sweep, shape: tuple[int, ...]) -> Smoothed:
    trend = _solve_trend(plan, sweep, shape)
    stored = np.asarray(sweep.stored)
    values = stored[:, 0] if len(shape) == 1 else stored[:, : shape[1]]
    basis_rows = _wave_rows(plan) if plan.harmonics.size else plan.knots
    exog_coef = values[::-1][: plan.exog.shape[1]].copy()
    return Smoothed(trend, exog_coef, values[basis_rows], values[plan.breaks], values[plan.gaps])
