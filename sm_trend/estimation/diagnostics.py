"""Tests on the standardised one-step prediction errors, which are NaN at missing values.

The statistics are statsmodels' own where those are the same. Its modules of tests are slow to import, so each
function imports what it needs.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import stats

from .._typing import Array

MOST_LAGS = 8  # That a summary tests beyond the AR terms, which is two years of quarters.
ERRORS_PER_LAG = 5  # A short sample gets fewer lags, or the χ² law would not hold.
FEWEST_SPARE = 5  # Errors beyond the number of lags. With fewer, a summary shows no tests.


@dataclass(frozen=True)
class Test:
    """The outcome of a test, which is NaN if it could not be made."""

    statistic: float = np.nan
    pvalue: float = np.nan


@dataclass(frozen=True)
class Diagnostics:
    """The three tests of a summary. `lags` are those of Ljung and Box's."""

    lags: int
    ljung_box: Test = Test()
    jarque_bera: Test = Test()
    variance_ratio: Test = Test()


def diagnose(errors: Array, ar_order: int, estimated: int) -> Diagnostics:
    """Test the errors of a fit with `ar_order` AR terms for correlation, normality and a steady variance.

    `estimated` is as in `portmanteau`.
    """
    observed = _observed(errors)
    lags = ar_order + int(np.clip(len(observed) // ERRORS_PER_LAG, 1, MOST_LAGS))
    if len(observed) < lags + FEWEST_SPARE or not np.ptp(observed):
        return Diagnostics(lags)
    (ljung_box,), (ljung_box_pvalue,) = portmanteau(errors, np.array([lags]), estimated)
    jarque_bera, jarque_bera_pvalue, _, _ = normality(errors)
    return Diagnostics(
        lags,
        ljung_box=Test(ljung_box, ljung_box_pvalue),
        jarque_bera=Test(jarque_bera, jarque_bera_pvalue),
        variance_ratio=Test(*variance_ratio(errors)),
    )


def autocorrelations(series: Array, lags: int) -> Array:
    """Return the autocorrelations at lags 0 to `lags`, which are NaN for a series that does not vary.

    A missing value drops its pairs, and never brings other dates together.
    """
    from statsmodels.tsa.stattools import acovf

    if np.isnan(series).all():
        return np.full(lags + 1, np.nan)
    longest = min(lags, len(series) - 1)  # Longer lags have no pairs, and so the covariance 0.
    covariances = acovf(series, fft=False, missing="conservative", nlag=longest)
    return np.pad(covariances, (0, lags - longest)) / (covariances[0] or np.nan)


def portmanteau(errors: Array, lags: Array, estimated: int, is_ljung_box: bool = True) -> Array:
    """Return a row of statistics and a row of p-values, with a column for each of `lags`.

    The test is Ljung and Box's, or else Box and Pierce's. Each of the `estimated` terms costs it a degree of
    freedom. Where values are missing, each lag is weighted by the pairs that it has (Stoffer and Toloi 1992),
    and a lag without any is no degree of freedom.
    """
    is_observed = ~np.isnan(errors)
    count = np.count_nonzero(is_observed)
    each_lag = np.arange(1, lags.max() + 1)
    pairs = np.array([np.count_nonzero(is_observed[lag:] & is_observed[:-lag]) for lag in each_lag])
    correlations = autocorrelations(errors, len(each_lag))[1:]
    weights = count * (count + 2 if is_ljung_box else count - each_lag) / np.maximum(pairs, 1)
    statistics = np.cumsum(weights * correlations**2)[lags - 1]
    degrees = np.cumsum(pairs > 0)[lags - 1] - estimated
    return np.array([statistics, stats.chi2.sf(statistics, degrees)])


def normality(errors: Array) -> tuple[float, float, float, float]:
    """Return Jarque and Bera's statistic, its p-value, the skewness and the kurtosis."""
    from statsmodels.stats.stattools import jarque_bera

    observed = _observed(errors)
    if not len(observed) or not np.ptp(observed):
        return np.nan, np.nan, np.nan, np.nan
    return jarque_bera(observed - observed.mean())  # Uncentred, nearly equal values would draw a warning.


def variance_ratio(errors: Array, alternative: str = "two-sided", use_f: bool = True) -> tuple[float, float]:
    """Return the mean square of the last third over that of the first, and its p-value.

    Against a decrease the ratio is inverted. statsmodels' ``breakvar_heteroskedasticity_test`` divides sums
    and not means, and so differs when more values are missing from one third than from the other.
    """
    third = round(len(errors) / 3)
    first = _observed(errors[:third])
    last = _observed(errors[len(errors) - third :])
    above, below = (first, last) if alternative == "decreasing" else (last, first)
    if min(len(above), len(below)) < 2:
        return np.nan, np.nan
    ratio = np.mean(above**2) / (np.mean(below**2) or np.nan)
    if use_f:
        lower_tail = stats.f.cdf(ratio, len(above), len(below))
        upper_tail = stats.f.sf(ratio, len(above), len(below))
    else:
        lower_tail = stats.chi2.cdf(ratio * len(above), len(above))
        upper_tail = stats.chi2.sf(ratio * len(above), len(above))
    pvalue = 2 * min(lower_tail, upper_tail) if alternative == "two-sided" else upper_tail
    return ratio, pvalue


def _observed(errors: Array) -> Array:
    return errors[~np.isnan(errors)]
