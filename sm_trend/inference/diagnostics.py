"""Tests on the standardised one-step prediction errors, which may have NaN for gaps."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import stats

from .._arrays import Array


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


def autocorrelations(series: Array, lags: int) -> Array:
    """At lags 0 to `lags`. A gap drops the pairs it is part of, and never brings other dates together."""
    centred = np.nan_to_num(series - np.nanmean(series))
    sums = np.array([centred[lag:] @ centred[: max(len(centred) - lag, 0)] for lag in range(lags + 1)])
    return sums / (sums[0] or np.nan)


def diagnose(innovations: Array, ar_order: int) -> Diagnostics:
    values = innovations[~np.isnan(innovations)]
    count, lags = len(values), ar_order + int(np.clip(len(values) // 5, 1, 8))
    if count <= lags + 4 or not np.ptp(values):
        return Diagnostics(lags)
    box = (
        count
        * (count + 2)
        * np.sum(autocorrelations(innovations, lags)[1:] ** 2 / (count - np.arange(1, lags + 1)))
    )
    third = round(count / 3)
    ratio = np.sum(values[-third:] ** 2) / (np.sum(values[:third] ** 2) or np.nan)
    tail = stats.f.cdf(ratio, third, third)
    return Diagnostics(
        lags,
        Test(box, stats.chi2.sf(box, lags - ar_order)),
        Test(*stats.jarque_bera(values)),
        Test(ratio, 2 * min(tail, 1 - tail)),
    )
