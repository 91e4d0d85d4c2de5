"""What each method maximises, as a function of λ and the AR terms."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._progress import progress_bar
from ..._typing import Array
from ...engine.autoregression import innovation_share
from ...engine.basis.arrays import decompose_complete
from ...engine.basis.likelihood import Sums
from ...engine.basis.smoother import Smoother
from ...engine.solvers import likelihood_of
from ...engine.system import NOTHING, System, finite_penalty
from ..prior import Prior, log_density
from ..request import GCV, Method

WORK_AT_A_TIME = 10**8  # Operations between two reports of progress, which take about half a second.
SMALLEST_BATCH = 16  # Evaluations in one call of the kernel, however long each takes.


def concentrated_loglike(sums: Sums, dof: Array | int) -> Array:
    """Return the log-likelihood of `dof` values at the best variance of the cycle, up to a constant."""
    return -0.5 * (sums.logdet + dof * np.log(sums.rss))


class Criterion:
    """A log-likelihood with the cycle's variance concentrated out, up to a constant; or minus log GCV.

    A `prior` adds its log density. The λ it takes multiplies the system's penalty, so that is all ones unless
    the user gave one per knot.
    """

    def __init__(self, system: System, method: Method, prior: Prior | None = None) -> None:
        self.system, self.scale = detrended(system)
        self.method = method
        self.prior = prior
        self.order = len(system.pacf)
        self.dof = system.n_observed  # The multiple of −½ log R, where R is the sum of squares.
        if not method.is_full:
            self.dof -= system.n_diffuse
        if method.schlicht:
            self.dof += 2  # His criteria take away one more log R.
        self.report: Callable[[int], object] = lambda count: None  # It is told of the evaluations done.
        self._likelihood = likelihood_of(self.system, method.is_full)

    def __call__(self, lambs: Array, pacfs: Array | None = None) -> Array:
        """Return the criterion at each λ, with the matching row of partial autocorrelations."""
        if self.method is GCV:
            return np.array([-0.5 * self.system.n_observed * np.log(self.gcv(lamb)) for lamb in lambs])
        if pacfs is None:
            pacfs = np.zeros((len(lambs), 0))
        sums = self.sums(lambs, pacfs)
        values = concentrated_loglike(sums, self.dof)
        if self.method.schlicht:
            values += self.method.schlicht * np.log(finite_penalty(lambs, False, self.system.weight_unit))
        if self.prior:
            values += log_density(self.prior, lambs, pacfs)
        return values

    def at_points(self, points: Array) -> Array:
        """Return the criterion at rows of log λ and artanh of each partial autocorrelation."""
        return self(np.exp(points[:, 0]), np.tanh(points[:, 1:]))

    def at_innovation_points(self, points: Array) -> Array:
        """Return the criterion at rows in the coordinates of `from_innovation_points`."""
        return self(*from_innovation_points(points))

    def sums(self, lambs: Array, pacfs: Array) -> Sums:
        """Return the sum of squares and the log determinant at each λ and row of `pacfs`.

        A long batch goes in parts, so that its progress shows.
        """
        work_of_one = self.system.nobs * (1 + self.order + self.system.n_fixed) ** 2
        size = max(WORK_AT_A_TIME // work_of_one, SMALLEST_BATCH)
        parts = []
        for first in range(0, len(lambs), size):
            part = self._likelihood(lambs[first : first + size], pacfs[first : first + size])
            parts.append(part)
            self.report(len(part.rss))
        if len(parts) == 1:
            return parts[0]
        rss = np.concatenate([part.rss for part in parts])
        logdet = np.concatenate([part.logdet for part in parts])
        return Sums(rss, logdet)

    def gcv(self, lamb: float) -> float:
        """Return the GCV score T·û′û/(T − tr M)² of the rescaled data."""
        self.report(1)
        system = self.system
        smoother = Smoother(system.at(lamb))
        cycle = system.values - smoother.estimates.trend - system.exog @ smoother.estimates.exog_coef
        return system.n_observed * (system.weights @ cycle**2) / smoother.variances(0).residual_df ** 2

    @contextmanager
    def showing_progress(self, description: str) -> Iterator[None]:
        """Count the evaluations on a progress bar while the context lasts."""
        silent = self.report
        with progress_bar(description, None, "evaluations") as bar:
            self.report = bar.update
            try:
                yield
            finally:
                self.report = silent


class Detrended(NamedTuple):
    """A system whose values are the residuals from its unpenalised terms, divided by `scale`."""

    system: System
    scale: float  # The largest residual. If that is rounding error it is 0, and the system is unchanged.


def detrended(system: System) -> Detrended:
    """Take the unpenalised terms and the scale out of a system's data. No criterion depends on them."""
    if system.is_plain:
        _, cycles = decompose_complete(system.values[None], np.inf, order=system.n_fixed)
        residuals = cycles[0]
    else:
        basis = replace(system.basis, knots=NOTHING, frequencies=NOTHING)
        unpenalised = replace(system, basis=basis, penalty=NOTHING, pacf=NOTHING, restrictions=())
        fit = Smoother(unpenalised).estimates
        residuals = np.where(system.weights > 0, system.values - fit.trend - system.exog @ fit.exog_coef, 0.0)
    scale = float(np.abs(residuals).max())
    if scale <= system.rounding_error:
        return Detrended(system, 0.0)
    return Detrended(replace(system, values=residuals / scale, restrictions=()), scale)


def from_innovation_points(points: Array) -> tuple[Array, Array]:
    """Return λ and the partial autocorrelations of points whose first coordinate is log(σ²ᵢₙₙₒᵥ/σ²ᵥ).

    Towards a unit root the cycle's variance, and so λ, grows without bound while this ratio settles.
    Searching in it straightens the likelihood's longest ridge.
    """
    pacfs = np.tanh(points[:, 1:])
    return np.exp(points[:, 0]) / innovation_share(pacfs), pacfs


def ddr(system: System) -> float:
    """Return λ by Djehiche et al.'s (4.1), unclipped, from the second differences that are not missing."""
    differences = np.diff(np.where(system.weights > 0, system.values, np.nan), 2)
    products = differences[1:] * differences[:-1]
    if np.isnan(products).all():
        raise ValueError('method="ddr" needs four consecutive observations. Use method="reml".')
    variance = np.nanmean(differences**2)  # It estimates σ²ᵥ + 6σ²ᵤ.
    covariance = np.nanmean(products)  # It estimates −4σ²ᵤ.
    denominator = 4 * variance + 6 * covariance
    return float(-covariance / denominator) if denominator else np.inf
