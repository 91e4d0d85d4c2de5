"""The posterior mode of the multivariate HP model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import optimize

from .._arrays import Array
from .._progress import Progress, progress_bar
from ..core.multivariate import Parameters, Series
from ..core.multivariate_smoother import Equations, Observations, Smoothed
from ..spectral.seasonal import Seasonal
from .multivariate_pilot import Pilot
from .multivariate_prior import HYSTERESIS, centres_and_spreads
from .prior import Prior

COMPLEX_STEP = 1e-30
REACH = 6.0  # How far a coordinate may go from its centre.
LEAST_DRIFT = 4.0  # The z-statistic from which an indicator's level gets a drift.


@dataclass(frozen=True, eq=False)
class Standardised:
    """Output less a line, and each indicator less its mean, over their scales; as (period, series)."""

    values: Array
    weights: Array
    lines: Array  # The slopes and the intercepts that were taken out.
    seasonal: Seasonal
    per_year: float
    pilot: Pilot

    @classmethod
    def of(
        cls, values: Array, weights: Array, seasonal: Seasonal, per_year: float, pilot: Pilot
    ) -> Standardised:
        lines, seen = np.zeros((2, values.shape[1])), np.flatnonzero(weights[:, 0])
        lines[1] = np.mean(values, axis=0, where=weights > 0)
        lines[:, 0] = np.polyfit(seen, values[seen, 0], 1)
        rest = (values - np.vander(np.arange(len(values)), 2) @ lines) / pilot.scales
        return cls(rest, weights, lines, seasonal, per_year, pilot)

    def in_own_units(self, values: Array) -> Array:
        return values * self.pilot.scales + np.vander(np.arange(len(values)), 2) @ self.lines

    def series(self, drifting: Sequence[int], future: int = 0) -> Series:
        """The regressors are the drifts of the series `drifting`, and then the seasons of every series."""
        values, weights = (np.pad(each, ((0, future), (0, 0))) for each in (self.values, self.weights))
        own = np.eye(values.shape[1])[:, None]
        drifts = own[list(drifting)] * np.arange(len(values))[:, None]
        seasons = own[:, None] * self.seasonal.design(len(values)).T[:, :, None]
        return Series(values, weights, np.concatenate([drifts, *seasons]))


@dataclass(frozen=True)
class Mode:
    """What a search found. `drifting` numbers the series whose level drifts, with output as 0."""

    point: tuple[float, ...]
    drifting: tuple[int, ...] = ()
    problem: str = ""


@dataclass(frozen=True, eq=False)
class Posterior:
    """`prior` is complete, and `lamb` is None if it is to be estimated."""

    data: Standardised
    prior: Prior
    lamb: float | None
    drifting: tuple[int, ...] = ()

    @cached_property
    def normals(self) -> Array:
        """The prior's centres and spreads."""
        return centres_and_spreads(self.prior, self.lamb, self.data.per_year, self.data.pilot.correlations)

    @cached_property
    def free(self) -> Array:
        return np.flatnonzero(self.normals[1])

    @cached_property
    def observations(self) -> Observations:
        return self.data.series(self.drifting).observations()

    def equations(self, point: Array) -> Equations:
        return Parameters.at(point).equations(HYSTERESIS * np.append(1, self.data.pilot.correlations))

    def smooth(self, point: Array, series: Series | None = None) -> Smoothed:
        return Smoothed(self.equations(point), self.observations if series is None else series.observations())

    def log_density(self, point: Array) -> tuple[float, Array]:
        """Up to a constant, with its gradient in the free coordinates.

        A complex step gives the equations' derivatives exactly, and the smoother's score does the rest.
        """
        batch = self.equations(point + 1j * COMPLEX_STEP * np.eye(len(point))[self.free])
        smoothed = Smoothed(Equations(batch.coefficients[0].real, batch.variances[0].real), self.observations)
        score, (centre, spread) = smoothed.score(), self.normals[:, self.free]
        slopes = (
            np.tensordot(batch.coefficients.imag, score.coefficients) + batch.variances.imag @ score.variances
        )
        distance = (point[self.free] - centre) / spread
        return smoothed.loglike - distance @ distance / 2, slopes / COMPLEX_STEP - distance / spread


def find_mode(posterior: Posterior) -> Mode:
    """An indicator that keeps growing, such as log employment, gets a drift and a second search."""
    with progress_bar("Posterior mode", None, "evaluations") as bar:
        mode = _climb(posterior, bar)
        indicators = tuple(range(1, posterior.data.values.shape[1]))
        trial = replace(posterior, drifting=indicators).smooth(np.array(mode.point))
        statistics = trial.effects / np.linalg.norm(trial.effect_shocks, axis=0)
        drifting = tuple(j for j, statistic in zip(indicators, statistics) if abs(statistic) > LEAST_DRIFT)
        return _climb(replace(posterior, drifting=drifting), bar) if drifting else mode


def _climb(posterior: Posterior, bar: Progress) -> Mode:
    centre, spread = posterior.normals
    unit = np.minimum(spread[posterior.free], 0.3)  # About what the data leave of it.
    axes = np.eye(len(centre))[:, posterior.free] * unit

    def cost(steps: Array) -> tuple[float, Array]:
        bar.update()
        try:
            value, gradient = posterior.log_density(centre + axes @ steps)
        except np.linalg.LinAlgError:  # So remote a point that rounding swamps it.
            return 1e12, np.zeros(len(steps))
        return -value, -gradient * unit

    found = optimize.minimize(
        cost,
        np.zeros(len(unit)),
        jac=True,
        method="L-BFGS-B",
        bounds=np.outer(REACH / unit, [-1, 1]),
        options={"gtol": 1e-5, "ftol": 1e-13, "maxcor": 30, "maxiter": 500},
    )
    problem = ""
    if not np.abs(found.jac).max() < 0.05 or found.fun == 1e12:
        problem = (
            "The search for the posterior mode ended on a boundary or did not converge, so the model does "
            'not suit these series. Try outliers="auto" or seasonal=, or other indicators.'
        )
    return Mode(tuple((centre + axes @ found.x).tolist()), posterior.drifting, problem)
