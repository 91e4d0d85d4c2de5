"""What each method maximises, as a function of λ and the AR terms."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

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

WORK_AT_A_TIME = 10**8  # About half a second of work.


def detrended(system: System) -> tuple[System, float]:
    """Take out the unpenalised terms and the scale, which no criterion depends on. Return the scale too.

    The scale is 0 if nothing but rounding error is left.
    """
    if system.is_plain:
        residuals = decompose_complete(system.values[None], np.inf, order=system.n_fixed)[1][0]
    else:
        basis = replace(system.basis, knots=NOTHING, frequencies=NOTHING)
        plain = replace(system, basis=basis, penalty=NOTHING, pacf=NOTHING, restrictions=())
        fit = Smoother(plain).estimates
        residuals = np.where(system.weights > 0, system.values - fit.trend - system.exog @ fit.exog_coef, 0.0)
    scale = float(np.abs(residuals).max())
    if scale <= system.rounding_error:
        return system, 0.0
    return replace(system, values=residuals / scale, restrictions=()), scale


class Criterion:
    """A log-likelihood with the cycle's variance concentrated out, up to a constant; or minus log GCV.

    A `prior` adds its log density. The λ it takes multiplies the system's penalty, so that is all ones unless
    the user gave one per knot.
    """

    def __init__(self, system: System, method: Method, prior: Prior | None = None) -> None:
        self.system, self.scale = detrended(system)
        self.report: Callable[[int], object] = lambda count: None  # Told of each evaluation.
        self.method, self.prior, self.order = method, prior, len(system.pacf)
        self.dof = (
            system.n_observed - (0 if method.is_full else system.n_diffuse) + (2 if method.schlicht else 0)
        )
        self._likelihood = likelihood_of(self.system, method.is_full)

    def __call__(self, lambs: Array, pacfs: Array | None = None) -> Array:
        if self.method is GCV:
            return np.array([-0.5 * self.system.n_observed * np.log(self.gcv(lamb)) for lamb in lambs])
        return self.with_rss(lambs, np.zeros((len(lambs), 0)) if pacfs is None else pacfs)[0]

    def with_rss(self, lambs: Array, pacfs: Array) -> tuple[Array, Array]:
        sums = self._sums(lambs, pacfs)
        value = -0.5 * (sums.logdet + self.dof * np.log(sums.rss))
        if self.method.schlicht:
            value += self.method.schlicht * np.log(finite_penalty(lambs, False, self.system.weight_unit))
        if self.prior:
            value += log_density(self.prior, lambs, pacfs)
        return value, sums.rss

    def _sums(self, lambs: Array, pacfs: Array) -> Sums:
        """A long batch goes in parts, so that its progress shows."""
        size = max(WORK_AT_A_TIME // (self.system.nobs * (1 + self.order + self.system.n_fixed) ** 2), 16)
        parts = []
        for first in range(0, len(lambs), size):
            parts.append(self._likelihood(lambs[first : first + size], pacfs[first : first + size]))
            self.report(len(parts[-1].rss))
        if len(parts) == 1:
            return parts[0]
        return Sums(
            np.concatenate([each.rss for each in parts]), np.concatenate([each.logdet for each in parts])
        )

    def gcv(self, lamb: float) -> float:
        """T·û′û/(T − tr M)², for the rescaled data."""
        self.report(1)
        system = self.system
        smoother = Smoother(system.at(lamb))
        cycle = system.values - smoother.estimates.trend - system.exog @ smoother.estimates.exog_coef
        return system.n_observed * (system.weights @ cycle**2) / smoother.variances(0).residual_df ** 2

    @contextmanager
    def showing_progress(self, description: str) -> Iterator[None]:
        silent = self.report
        with progress_bar(description, None, "evaluations") as bar:
            self.report = bar.update
            try:
                yield
            finally:
                self.report = silent

    def at_points(self, points: Array) -> Array:
        """The criterion at rows of (log λ, artanh of each partial autocorrelation)."""
        return self(np.exp(points[:, 0]), np.tanh(points[:, 1:]))

    def at_innovation_points(self, points: Array) -> Array:
        return self(*from_innovation_points(points))


def from_innovation_points(points: Array) -> tuple[Array, Array]:
    """λ and the partial autocorrelations, where the first coordinate is log(σ²ᵢₙₙₒᵥ/σ²ᵥ).

    Towards a unit root the cycle's variance, and so λ, grows without bound while this ratio settles.
    Searching in it straightens the likelihood's longest ridge.
    """
    pacfs = np.tanh(points[:, 1:])
    return np.exp(points[:, 0]) / innovation_share(pacfs), pacfs


def ddr(system: System) -> float:
    """Djehiche et al.'s (4.1) before it is clipped, from the second differences that are not missing."""
    second = np.diff(np.where(system.weights > 0, system.values, np.nan), 2)
    products = second[1:] * second[:-1]
    if np.isnan(products).all():
        raise ValueError('method="ddr" needs four consecutive observations. Use method="reml".')
    variance, covariance = np.nanmean(second**2), np.nanmean(products)
    return float(-covariance / (4 * variance + 6 * covariance)) if 4 * variance + 6 * covariance else np.inf
