"""A trend alone, with one λ for a series, on the faster kernels. A matrix has a series in each row."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..._typing import Array
from ..kernels import complete, hp_likelihood
from ..kernels import hp as hp_kernel
from ..system import NOTHING, SMALLEST_PENALTY, finite_penalty

UNIT_WEIGHTS = np.zeros((0, 0))


def decompose_complete(
    series: Array, lamb: float, one_sided: bool = False, order: int = 2
) -> tuple[Array, Array]:
    """The trends and cycles of the rows of a matrix without NaN."""
    if lamb < SMALLEST_PENALTY:
        return series + 0.0, 0.0 * series
    gains = _space_for_gains(lamb, series.shape[1], order)
    if (
        order == 2 and len(series) >= 8 and series.flags.f_contiguous
    ):  # Each period's values lie side by side.
        cycles = np.empty(series.shape, order="F")
        complete.cycles_abreast(series.T, lamb, not one_sided, gains, cycles.T)
        return series - cycles, cycles
    trends, cycles = np.empty(series.shape), np.empty(series.shape)
    complete.cycles(series, lamb, order, not one_sided, gains, cycles, trends)
    return series - cycles if one_sided else trends, cycles


def _space_for_gains(lamb: float, nobs: int, order: int) -> Array:
    return np.empty((complete.settling_time(lamb, nobs, order), 5 if order > 2 else 3))


def decompose_with_missing(series: Array, lamb: float, one_sided: bool) -> tuple[Array, Array]:
    """Trends and cycles. Both are NaN outside a row's first and last value."""
    trends, cycles = np.empty(series.shape), np.empty(series.shape)
    lambs = finite_penalty(np.full(len(series), lamb), keep_zero=False)
    kernel = hp_kernel.WeightedSmoother(series, UNIT_WEIGHTS, lambs)
    kernel.smooth(not one_sided, trends, cycles, np.empty((len(series), 2)))
    for side in (slice(None), slice(None, None, -1)):
        rows = np.flatnonzero(np.isnan(series[:, side][:, 0]))
        outside = np.logical_and.accumulate(np.isnan(series[rows, side]), axis=1)
        trends[rows, side] = np.where(outside, np.nan, trends[rows, side])
    return trends, cycles


def white_noise_sums(values: Array, weights: Array, lambs: Array) -> tuple[Array, Array]:
    """The rss and logdet (S12), in the shape of `lambs`, which has a row for each series in `values`."""
    rss, logdet = np.empty(lambs.size), np.empty(lambs.size)
    if lambs.size:
        finite = finite_penalty(lambs.ravel(), keep_zero=False)
        hp_likelihood.white_noise_sums(values.ravel(), weights.ravel(), values.shape[-1], finite, rss, logdet)
    return rss.reshape(lambs.shape), logdet.reshape(lambs.shape)


def grid_sums(series: Array, lambs: Array, order: int = 2) -> tuple[Array, Array]:
    """The same at any order, for complete series that share a grid of λ, and so their gains and logdet."""
    rss, logdet, nobs = np.empty((len(lambs), *series.shape[:-1])), np.empty(len(lambs)), series.shape[-1]
    finite = finite_penalty(lambs, keep_zero=False)
    gains = _space_for_gains(finite.max(initial=0), nobs, order)
    complete.likelihood_sums(series.ravel(), nobs, finite, order, gains, rss.ravel(), logdet)
    return rss.T, logdet + np.zeros_like(rss.T)


def ar_sums(values: Array, root_weights: Array, lambs: Array, pacfs: Array) -> tuple[Array, Array]:
    """The same for one series, at each λ and row of one or two partial autocorrelations."""
    rss, logdet = np.empty(len(lambs)), np.empty(len(lambs))
    pairs = pacfs if pacfs.shape[1] == 2 else pacfs * [1.0, 0.0]
    if len(lambs):
        finite = finite_penalty(lambs, keep_zero=False)
        hp_likelihood.ar_sums(values, root_weights, finite, pairs.ravel(), rss, logdet)
    return rss, logdet


class HPRows:
    """The two-sided estimates for each row of `series`, at that row's entry in `lambs`, from 0 to ``inf``.

    Without `weights`, NaN is missing. Beyond a row's first and last value the trend goes on straight.
    Variances are in units of the cycle's. A row needs two values.

    Attributes
    ----------
    trend, cycle : ndarray
        In the shape of `series`. The cycle is NaN where the value is missing.
    rss, logdet : ndarray
        For each row, Schlicht's R and log|V| + log|X′V⁻¹X|, the latter plus the sum of the log weights.
    """

    def __init__(self, series: Array, lambs: Array, weights: Array = UNIT_WEIGHTS) -> None:
        self._kernel = hp_kernel.WeightedSmoother(series, weights, finite_penalty(lambs, keep_zero=False))
        self.trend = np.empty(series.shape)
        self.cycle = np.empty(series.shape)
        sums = np.empty((len(series), 2))
        self._kernel.smooth(True, self.trend, self.cycle, sums)
        self.rss, self.logdet = sums.T

    @property
    def trend_variance(self) -> Array:
        return self._errors[0][0]

    @property
    def edf(self) -> Array:
        return self._errors[1][:, 0]

    @property
    def residual_df(self) -> Array:
        """The observations less `edf`, free of cancellation when the two are close."""
        return self._errors[1][:, 1]

    def errors(self) -> tuple[Array, Array]:
        """New arrays: the two variances stacked, and a column each for `edf` and `residual_df`."""
        variances, degrees = np.empty((2, *self.trend.shape)), np.empty((len(self.trend), 2))
        self._kernel.variances(variances[0], variances[1], degrees)
        return variances, degrees

    @cached_property
    def _errors(self) -> tuple[Array, Array]:
        return self.errors()


class SettledHP:
    """What `Smoother` needs of `HPRows`, in half the time, for a complete series whose gains settle early."""

    def __init__(self, series: Array, lambs: Array) -> None:
        self._lambs = finite_penalty(lambs, keep_zero=False)
        self.trend = decompose_complete(series, self._lambs[0])[0]
        self.rss, self.logdet = white_noise_sums(series, NOTHING, lambs)

    @staticmethod
    def covers(nobs: int, lamb: float) -> bool:
        return nobs > 1000 + 4 * complete.settling_time(lamb, nobs, 2)

    def errors(self) -> tuple[Array, Array]:
        """Those of a shorter series, whose middle period stands for all that are far from both ends."""
        nobs = self.trend.shape[1]
        half = complete.settling_time(self._lambs[0], nobs, 2)
        variances, degrees = HPRows(np.zeros((1, 2 * half + 1)), self._lambs).errors()
        stretched = np.empty((2, 1, nobs))
        stretched[..., half:] = variances[..., [half]]
        stretched[..., :half], stretched[..., -half:] = variances[..., :half], variances[..., -half:]
        # The degrees of freedom grow in a straight line with the length.
        wider = HPRows(np.zeros((1, 4 * half + 1)), self._lambs).errors()[1]
        return stretched, degrees + (wider - degrees) * (nobs - 2 * half - 1) / (2 * half)
