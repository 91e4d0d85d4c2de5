"""Tests on the standardised one-step prediction errors, which are NaN at missing values."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import stats

from .._typing import Array


@dataclass(frozen=True)
class Test:
    statistic: float = np.nan
    pvalue: float = np.nan


@dataclass(frozen=True)
class Diagnostics:
    lags: int
    ljung_box: Test = Test()
    jarque_bera: Test = Test()
    variance_ratio: Test = Test()


def diagnose(innovations: Array, ar_order: int) -> Diagnostics:
    """The three tests of a summary."""
    values = innovations[~np.isnan(innovations)]
    lags = ar_order + int(np.clip(len(values) // 5, 1, 8))
    if len(values) <= lags + 4 or not np.ptp(values):
        return Diagnostics(lags)
    return Diagnostics(
        lags,
        Test(*portmanteau(innovations, np.array([lags]), ar_order)[:, 0]),
        Test(*normality(values)[:2]),
        Test(*variance_ratio(values)),
    )


def autocorrelations(series: Array, lags: int) -> Array:
    """At lags 0 to `lags`. A missing value drops its pairs, and never brings other dates together."""
    centred = np.nan_to_num(series - np.nanmean(series))
    sums = np.array([centred[lag:] @ centred[: max(len(centred) - lag, 0)] for lag in range(lags + 1)])
    return sums / (sums[0] or np.nan)


def portmanteau(errors: Array, lags: Array, estimated: int, is_ljung_box: bool = True) -> Array:
    """A row of statistics and a row of p-values. Box and Pierce's lacks Ljung and Box's correction."""
    count, each = np.count_nonzero(~np.isnan(errors)), np.arange(1, lags.max() + 1)
    weights = (count + 2) / (count - each) if is_ljung_box else 1.0
    statistics = count * np.cumsum(weights * autocorrelations(errors, each[-1])[1:] ** 2)[lags - 1]
    return np.array([statistics, stats.chi2.sf(statistics, lags - estimated)])


def normality(errors: Array) -> tuple[float, float, float, float]:
    """Jarque and Bera's statistic, its p-value, the skewness and the kurtosis."""
    values = errors[~np.isnan(errors)]
    scaled = (values - values.mean()) / (values.std() or np.nan)
    skewness, kurtosis = np.mean(scaled**3), np.mean(scaled**4)
    statistic = len(values) / 6 * (skewness**2 + (kurtosis - 3) ** 2 / 4)
    return statistic, stats.chi2.sf(statistic, 2), skewness, kurtosis


def variance_ratio(errors: Array, alternative: str = "two-sided", use_f: bool = True) -> tuple[float, float]:
    """The mean square of the last third over that of the first (for a decrease, its inverse); p-value."""
    third = round(len(errors) / 3)
    above, below = (part[~np.isnan(part)] for part in (errors[len(errors) - third :], errors[:third]))
    if alternative == "decreasing":
        above, below = below, above
    if min(len(above), len(below)) < 2:
        return np.nan, np.nan
    ratio = np.mean(above**2) / (np.mean(below**2) or np.nan)
    law = (stats.f, ratio, len(above), len(below)) if use_f else (stats.chi2, ratio * len(above), len(above))
    lower, upper = law[0].cdf(*law[1:]), law[0].sf(*law[1:])
    return ratio, 2 * min(lower, upper) if alternative == "two-sided" else upper
