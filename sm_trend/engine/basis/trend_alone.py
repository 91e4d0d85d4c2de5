"""The calls of the kernel `trend_loops`, for a trend alone with one λ for a series.

Each replaces λ = 0 and λ = ∞ by their stand-ins, and makes the arrays that the kernel fills. A matrix of
`series` is of shape (n_series, nobs).
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ..system import NOTHING, SMALLEST_PENALTY, finite_penalty
from . import trend_loops

# Stands for a matrix of weights in which NaN weighs 0 and every other value 1.
UNIT_WEIGHTS = np.zeros((0, 0))
# From so many series on, it pays to advance them together, a period at a time.
FEWEST_ABREAST = 8
# Below so many periods, the extra calls of `SettledHP` cost more than its shorter loops save.
FEWEST_SETTLED_PERIODS = 1000


def decompose_complete(
    series: Array, lamb: float, one_sided: bool = False, order: int = 2
) -> tuple[Array, Array]:
    """Return the trends and the cycles of `series` without NaN, each in the same shape."""
    if lamb < SMALLEST_PENALTY:
        return series.copy(order="K"), np.zeros_like(series)
    gains = _space_for_gains(lamb, series.shape[1], order)
    two_sided = not one_sided

    # In Fortran's order, each period's values lie side by side.
    if order == 2 and len(series) >= FEWEST_ABREAST and series.flags.f_contiguous:
        cycles = np.empty(series.shape, order="F")
        trend_loops.cycles_abreast(series.T, lamb, two_sided, gains, cycles.T)
        return series - cycles, cycles

    trends = np.empty(series.shape)
    cycles = np.empty(series.shape)
    trend_loops.cycles(series, lamb, order, two_sided, gains, cycles, trends)
    if one_sided:
        trends = series - cycles
    return trends, cycles


def _space_for_gains(lamb: float, nobs: int, order: int) -> Array:
    """Return an empty table for `trend_loops.fill_gains`, with a row for each period until they settle."""
    n_columns = 5 if order > 2 else 3  # Two more differences have gains above order 2.
    return np.empty((trend_loops.settling_time(lamb, nobs, order), n_columns))


def decompose_with_missing(series: Array, lamb: float, one_sided: bool) -> tuple[Array, Array]:
    """Return the HP trends and cycles of `series`. Both are NaN outside a row's first and last value."""
    n_series = len(series)
    lambs = finite_penalty(np.full(n_series, lamb), keep_zero=False)
    trends = np.empty(series.shape)
    cycles = np.empty(series.shape)
    kernel = trend_loops.WeightedSmoother(series, UNIT_WEIGHTS, lambs)
    kernel.smooth(not one_sided, trends, cycles, np.empty(n_series), np.empty(n_series))

    _blank_before_first_value(trends, series)
    _blank_before_first_value(trends[:, ::-1], series[:, ::-1])
    return trends, cycles


def _blank_before_first_value(trends: Array, series: Array) -> None:
    """Set each row of `trends` to NaN up to the first value of that row of `series`."""
    late = np.flatnonzero(np.isnan(series[:, 0]))
    is_before = np.logical_and.accumulate(np.isnan(series[late]), axis=1)
    trends[late] = np.where(is_before, np.nan, trends[late])


def white_noise_sums(values: Array, weights: Array, lambs: Array) -> tuple[Array, Array]:
    """Return the rss and the logdet (S12) of the HP trend, each in the shape of `lambs`.

    `values` is one finite series, or a matrix with a series for each row of `lambs`. `weights` has the same
    shape, or is empty if all are 1.
    """
    rss = np.empty(lambs.size)
    logdet = np.empty(lambs.size)
    if lambs.size:
        finite = finite_penalty(lambs.ravel(), keep_zero=False)
        trend_loops.white_noise_sums(values.ravel(), weights.ravel(), values.shape[-1], finite, rss, logdet)
    return rss.reshape(lambs.shape), logdet.reshape(lambs.shape)


def grid_sums(series: Array, lambs: Array, order: int = 2) -> tuple[Array, Array]:
    """Return the rss and the logdet (S12) of complete series that share a grid of λ, and so their gains.

    Each is of shape (n_series, len(lambs)), or (len(lambs),) if `series` is a vector.
    """
    nobs = series.shape[-1]
    finite = finite_penalty(lambs, keep_zero=False)
    gains = _space_for_gains(finite.max(initial=0), nobs, order)
    rss = np.empty((len(lambs), *series.shape[:-1]))
    logdet = np.empty(len(lambs))
    trend_loops.grid_sums(series.ravel(), nobs, finite, order, gains, rss.ravel(), logdet)
    return rss.T, np.full_like(rss.T, logdet)


def ar_sums(values: Array, root_weights: Array, lambs: Array, pacfs: Array) -> tuple[Array, Array]:
    """Return the rss and the logdet (S12) of one series' HP trend with an AR cycle, for each of `lambs`.

    `pacfs` has a row of one or two partial autocorrelations for each λ.
    """
    rss = np.empty(len(lambs))
    logdet = np.empty(len(lambs))
    if len(lambs):
        pairs = np.zeros((len(lambs), 2))  # An AR(1) is an AR(2) whose second term is zero.
        pairs[:, : pacfs.shape[1]] = pacfs
        finite = finite_penalty(lambs, keep_zero=False)
        trend_loops.ar_sums(values, root_weights, finite, pairs.ravel(), rss, logdet)
    return rss, logdet


class HPErrors(NamedTuple):
    """The uncertainty of HP trends, in units of the cycle's variance."""

    variances: Array  # Of the trend's error and then of its growth's, (2, n_series, nobs).
    edf: Array  # (n_series,)
    residual_df: Array  # The observations less `edf`, free of cancellation when the two are close.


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
        self._kernel = trend_loops.WeightedSmoother(series, weights, finite_penalty(lambs, keep_zero=False))
        self.trend = np.empty(series.shape)
        self.cycle = np.empty(series.shape)
        self.rss = np.empty(len(series))
        self.logdet = np.empty(len(series))
        self._kernel.smooth(True, self.trend, self.cycle, self.rss, self.logdet)

    @property
    def trend_variance(self) -> Array:
        """The variance of the trend's error, in the shape of the series."""
        return self._errors.variances[0]

    @property
    def edf(self) -> Array:
        """Each row's effective degrees of freedom."""
        return self._errors.edf

    @property
    def residual_df(self) -> Array:
        """Each row's observations less `edf`, free of cancellation when the two are close."""
        return self._errors.residual_df

    def errors(self) -> HPErrors:
        """Return the variances and the degrees of freedom, as new arrays that the caller may change."""
        variances = np.empty((2, *self.trend.shape))
        edf = np.empty(len(self.trend))
        residual_df = np.empty(len(self.trend))
        self._kernel.variances(variances[0], variances[1], edf, residual_df)
        return HPErrors(variances, edf, residual_df)

    @cached_property
    def _errors(self) -> HPErrors:
        return self.errors()


class SettledHP:
    """What `Smoother` needs of `HPRows`, in half the time, for a complete series whose gains settle early.

    `series` is of shape (1, nobs), and `lambs` has one entry.
    """

    def __init__(self, series: Array, lambs: Array) -> None:
        self._lambs = finite_penalty(lambs, keep_zero=False)
        self.trend, _ = decompose_complete(series, self._lambs[0])
        self.rss, self.logdet = white_noise_sums(series, NOTHING, lambs)

    @staticmethod
    def covers(nobs: int, lamb: float) -> bool:
        """Return whether a series is far longer than the two short ones that `errors` smooths."""
        return nobs > FEWEST_SETTLED_PERIODS + 4 * trend_loops.settling_time(lamb, nobs, 2)

    def errors(self) -> HPErrors:
        """Return those of a shorter series, whose middle period stands for all that are far from the ends."""
        nobs = self.trend.shape[1]
        half = trend_loops.settling_time(self._lambs[0], nobs, 2)
        short = self._errors_at_length(2 * half + 1)
        variances = np.empty((2, 1, nobs))
        variances[..., :half] = short.variances[..., :half]
        variances[..., half:-half] = short.variances[..., [half]]
        variances[..., -half:] = short.variances[..., -half:]

        # The degrees of freedom grow in a straight line with the length.
        longer = self._errors_at_length(4 * half + 1)
        steps = (nobs - 2 * half - 1) / (2 * half)
        edf = short.edf + steps * (longer.edf - short.edf)
        residual_df = short.residual_df + steps * (longer.residual_df - short.residual_df)
        return HPErrors(variances, edf, residual_df)

    def _errors_at_length(self, nobs: int) -> HPErrors:
        """Return the errors of any complete series of `nobs` periods: they do not depend on its values."""
        return HPRows(np.zeros((1, nobs)), self._lambs).errors()
