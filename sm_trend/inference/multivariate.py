"""What follows from the multivariate HP model at its posterior mode, in the units of the data."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._arrays import Array
from .._progress import progress_bar
from ..core.multivariate import CYCLE, LAG1, NOW, TREND, Parameters, Term, combination
from ..core.multivariate_filter import Filtered, filter_forward
from ..core.multivariate_smoother import Smoothed
from ..estimation.multivariate import COMPLEX_STEP, Mode, Posterior

ENDLESS_YEARS = 150
DISCONTINUED_YEARS = 2  # An indicator that ends this long before output is not expected to resume.
HESSIAN_STEP = 1e-4


@dataclass(frozen=True, eq=False)
class GapFit:
    """`sample` is where output's periods lie among those of all series. Results are for these periods.

    If the mode is that of an earlier fit to other data, `held_shocks` are that fit's `point_shocks`.
    """

    posterior: Posterior
    mode: Mode
    sample: slice
    held_shocks: Array | None = None

    @cached_property
    def point(self) -> Array:
        return np.array(self.mode.point)

    @cached_property
    def parameters(self) -> Parameters:
        return Parameters.at(self.point)

    @cached_property
    def smoothed(self) -> Smoothed:
        return self.posterior.smooth(self.point)

    @property
    def scales(self) -> Array:
        return self.posterior.data.pilot.scales

    @property
    def nobs(self) -> int:
        return self.sample.stop - self.sample.start

    @property
    def lamb(self) -> float:
        return self.posterior.lamb or self.parameters.lamb.item()

    @cached_property
    def trends(self) -> Array:
        """Output's trend and each indicator's level with its drift, as (period, series)."""
        return self._trends(self.smoothed)[self.sample]

    @property
    def trend(self) -> Array:
        return self.trends[:, 0]

    @property
    def seasonal(self) -> Array:
        return self._effects(self.smoothed)[self.sample, 0] * self.scales[0]

    def trend_variance(self, with_seasons: bool = False) -> Array:
        """`with_seasons`, it is the variance of the cycle's error too."""
        return self._variance(self.smoothed, (NOW, TREND, 1), with_seasons=with_seasons)[self.sample]

    @property
    def growth_variance(self) -> Array:
        return self._variance(self.smoothed, (NOW, TREND, 1), (LAG1, TREND, -1))[self.sample]

    @property
    def revision_variance(self) -> Array:
        """The cycle's variance given the sample, less that given an endless future.

        That future reveals the seasons and the drifts, so it has no regressors.
        """
        data = self.posterior.data
        series = data.series((), round(ENDLESS_YEARS * data.per_year))
        ends = len(data.values) - np.isnan(data.values[::-1]).argmin(axis=0)
        is_awaited = ends > self.sample.stop - DISCONTINUED_YEARS * data.per_year
        is_future = np.arange(len(series.weights))[:, None] >= ends
        series = replace(
            series, weights=series.weights + is_future * is_awaited, regressors=series.regressors[:0]
        )
        left = self._variance(self.posterior.smooth(self.point, series), (NOW, TREND, 1))[self.sample]
        return np.maximum(self.trend_variance(with_seasons=True) - left, 0.0)

    @property
    def contributions(self) -> Array:
        """The cycle is linear in the series. This is each one's term, as (period, series)."""
        columns, values = self.posterior.observations.columns, self.posterior.data.values
        terms = np.zeros(values.shape)
        terms[:, 0] = values[:, 0]
        for j, own in enumerate(np.eye(values.shape[1], columns.shape[2])):
            states, effects = self.smoothed.solve(columns[0] * own)
            terms[:, j] -= states[:, TREND] + effects @ columns[1:, :, 0]
        return np.where(np.isnan(values[:, :1]), np.nan, terms * self.scales[0])[self.sample]

    @cached_property
    def filtered(self) -> Filtered:
        """The state is the trend, and the effect is the seasonal pattern. Surprises go on after output."""
        found = filter_forward(self.smoothed.equations, self.posterior.observations, TREND, len(self.scales))
        trend = self.posterior.data.in_own_units(found.state[:, None])[:, 0]
        rows, effect = self.sample, found.effect * self.scales[0]
        return Filtered(trend[rows], effect[rows], found.innovations[rows], found.surprises[rows.start :])

    @property
    def innovations(self) -> Array:
        return self.filtered.innovations

    def predict(self, stop: int, is_trend: bool) -> Array:
        """The mean and the variance of the trend, or of output, in each period before `stop`.

        In the sample, output is its trend and seasons, with the variance of a new draw of the cycle.
        """
        data, scale, stop = self.posterior.data, self.scales[0], self.sample.start + stop
        series = data.series(self.mode.drifting, max(stop - len(data.values), 0))
        smoothed, future = self.posterior.smooth(self.point, series), slice(self.sample.stop, None)
        mean = self._trends(smoothed)[:, 0]
        variance = self._variance(smoothed, (NOW, TREND, 1), with_seasons=not is_trend)
        if not is_trend:
            mean += self._effects(smoothed)[:, 0] * scale
            mean[future] += smoothed.states[future, CYCLE] * scale
            variance += self.parameters.cycle_variance * scale**2
            variance[future] = self._variance(smoothed, (NOW, TREND, 1), (NOW, CYCLE, 1), with_seasons=True)[
                future
            ]
            variance += self.parameters.noise_variance * scale**2
        return np.array([mean, variance])[:, self.sample.start : stop]

    @property
    def n_diffuse(self) -> Array:
        """Each series' number of terms with a flat prior."""
        regressors = self.posterior.observations.columns[1:, :, : len(self.scales)]
        return 1 + (np.arange(len(self.scales)) == 0) + regressors.any(axis=1).sum(axis=0)

    @cached_property
    def llf(self) -> float:
        return self.loglike(self.smoothed)

    def loglike(self, smoothed: Smoothed) -> float:
        freedom = np.count_nonzero(self.posterior.data.weights, axis=0) - self.n_diffuse
        return smoothed.loglike - float(freedom @ np.log(self.scales))

    def params(self, point: Array) -> Array:
        """Output's five, then each indicator's six."""
        values, output, own = Parameters.at(point), self.scales[0], self.scales[1:]
        first = values.cycle_variance * output**2, values.trend_variance * output**2, values.ar1, values.pacf2
        each = [
            values.loading * (1 - values.lag) * own / output,
            values.loading * values.lag * own / output,
            values.level_variance * own**2,
            values.own_variance * own**2,
            values.own_ar,
            values.indicator_noise_variance * own**2,
        ]
        by_indicator = np.stack(each, axis=-1).reshape(*point.shape[:-1], -1)
        return np.concatenate([*first, values.noise_variance * output**2, by_indicator], axis=-1)

    def point_of(self, params: Array) -> Array:
        """The inverse of `params`. It is not finite outside their domain."""
        (cycle, trend, ar1, ar2, noise), output, own = params[:5], self.scales[0], self.scales[1:]
        now, lagged, level, own_variance, own_ar, own_noise = params[5:].reshape(-1, 6).T
        total = np.where(now + lagged, now + lagged, 1e-100)  # The lag has no share of 0.
        with np.errstate(invalid="ignore", divide="ignore"):
            return np.hstack([
                np.log([cycle / output**2, cycle / trend]),
                np.arctanh([ar1 / (1 - ar2), ar2]),
                np.log(noise / output**2),
                total * output / own,
                lagged / total,
                *np.log([level / own**2, own_variance / own**2]),
                np.arctanh(own_ar),
                np.log(own_noise / own**2),
            ])  # fmt: skip

    @property
    def cov_params(self) -> Array:
        """By the delta method."""
        with np.errstate(invalid="ignore"):
            slopes = self.params(self.point + 1j * COMPLEX_STEP * self.point_shocks).imag / COMPLEX_STEP
        return slopes.T @ slopes

    @cached_property
    def point_shocks(self) -> Array:
        """Rows whose outer products add up to the point's posterior covariance, by Laplace's method.

        Some are NaN if the point is no maximum.
        """
        if self.held_shocks is not None:
            return self.held_shocks
        axes, density = np.eye(len(self.point))[self.posterior.free], self.posterior.log_density
        rises = self._differences(lambda point: density(point)[1], HESSIAN_STEP * axes, "Standard errors")
        values, vectors = np.linalg.eigh(-(rises + rises.T) / (4 * HESSIAN_STEP))
        return (vectors / np.sqrt(np.where(values > 0, values, np.nan))).T @ axes

    @cached_property
    def parameter_variance(self) -> Array:
        """What the parameters' uncertainty adds to the trend's variance, to first order."""
        if np.isnan(self.point_shocks).any():
            raise ValueError('The search found no maximum, so there is no integrated band. Use "plug-in".')
        rises = self._differences(
            lambda point: self._trends(self.posterior.smooth(point))[self.sample, 0],
            self.point_shocks,
            "Band",
        )
        return np.sum(rises**2, axis=0) / 4

    def _differences(self, function: Callable[[Array], Array], steps: Array, description: str) -> Array:
        """From a step below the point to a step above it, for each row of `steps`."""
        rises = []
        with progress_bar(description, len(steps), "parameters") as bar:
            for step in steps:
                rises.append(function(self.point + step) - function(self.point - step))
                bar.update()
        return np.array(rises)

    def _trends(self, smoothed: Smoothed) -> Array:
        levels = smoothed.states[:, [TREND, *range(2, len(self.scales) + 1)]]
        return self.posterior.data.in_own_units(levels + self._effects(smoothed, len(self.mode.drifting)))

    def _effects(self, smoothed: Smoothed, count: int | None = None) -> Array:
        """Of the first `count` regressors, as (period, series). Output has no regressors but its seasons."""
        regressors = smoothed.data.columns[1:, :, : len(self.scales)]
        return np.tensordot(smoothed.effects[:count], regressors[:count], 1)

    def _variance(self, smoothed: Smoothed, *terms: Term, with_seasons: bool = False) -> Array:
        regressors = smoothed.data.columns[1:, :, 0] if with_seasons else None
        return smoothed.variance(combination(len(self.scales), *terms), regressors) * self.scales[0] ** 2
