"""Hamilton's (2018) regression filter."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from itertools import islice
from typing import Any, overload

import numpy as np
import pandas as pd

from .._arguments import integer
from .._typing import Array, ArrayOrPandas, Data, Float64Array, Labelled
from .._warnings import EstimationWarning, warn
from ..data.columns import Columns
from .columnwise import CycleTrend, cycle_and_trend, each_column
from .lags import lag_count, lagged, triangle

MOST_LAGS = MOST_HORIZONS = 1000


@overload
def hamilton_filter(x: Labelled, h: int | Collection[int] = ..., p: int = ...) -> CycleTrend[Labelled]: ...
@overload
def hamilton_filter(x: ArrayOrPandas, h: int | Collection[int] = ..., p: int = ...) -> CycleTrend[Any]: ...
@overload
def hamilton_filter(x: Data, h: int | Collection[int] = ..., p: int = ...) -> CycleTrend[Float64Array]: ...
def hamilton_filter(x: Data, h: int | Collection[int] = 8, p: int = 4) -> CycleTrend:
    """Hamilton's (2018) filter: the cycle is the error of a linear forecast made `h` periods before.

    A drop-in for statsmodels' that also takes NaN and several horizons.

    Parameters
    ----------
    x : array_like
        A series, or a table with a series in each column, as in `hpfilter`. It needs 2p + h values.
    h : int or collection of int
        The horizon. Hamilton takes two years: 8 for quarters, 24 for months and 2 for years. Several give the
        mean over them; ``range(4, 13)`` is the filter of Quast and Wolters (2022).
    p : int
        The number of values from which to forecast. Hamilton takes a year's. At most 1,000.

    Returns
    -------
    cycle, trend
        A named tuple. Both are NaN in the first h + p − 1 periods, and wherever a value that the forecast
        needs is missing. As in statsmodels, a table's column names gain ``_cycle`` and ``_trend``.

    See Also
    --------
    bn_filter : Another cycle that is seldom revised.

    References
    ----------
    Hamilton (2018). Why you should never use the Hodrick-Prescott filter.

    Quast and Wolters (2022). Reliable real-time output gap estimates based on a modified Hamilton filter.

    Examples
    --------
    >>> import numpy as np, sm_trend as smt
    >>> gdp = 100 * np.log(smt.datasets.us_macro()["realgdp"])
    >>> print(smt.hamilton_filter(gdp).cycle.idxmin())
    1975Q1
    """
    horizons, columns = _read_horizons(h), Columns.read(x)
    p = lag_count(p, MOST_LAGS, columns.series.shape[1])
    trends = np.full(columns.series.shape, np.nan)
    for column, span, trend in each_column(columns, lambda values: _mean_forecast(values, horizons, p)):
        trends[column, span] = trend
    result = cycle_and_trend(columns, trends)
    for suffix, part in zip(result._fields, result):
        if isinstance(part, pd.DataFrame):
            part.columns = [suffix if name is None else f"{name}_{suffix}" for name in part.columns]
    return result


def _read_horizons(h: int | Collection[int]) -> list[int]:
    if isinstance(h, str) or not isinstance(h, Iterable) or getattr(h, "ndim", 1) == 0:
        return [integer(h, "h", 1)]
    horizons = [integer(each, "Each of h", 1) for each in islice(h, MOST_HORIZONS + 1)]
    if not 1 <= len(horizons) <= MOST_HORIZONS:
        raise ValueError(
            f"h must hold at least one horizon, and the limit is {MOST_HORIZONS:,}. For quarters, try "
            "range(4, 13)."
        )
    return horizons


def _mean_forecast(values: Array, horizons: list[int], p: int) -> Array:
    longest = max(horizons)
    if len(values) < 2 * p + longest:
        raise ValueError(
            f"x must have at least 2p + h = {2 * p + longest:,} observations, but has {len(values):,}, so "
            f"the limit for 2p + h is {len(values):,}. Lower h or p."
        )
    total, fewest = np.zeros(len(values)), len(values)
    for h in horizons:
        forecasts, count = _forecast(values, h, p)
        total, fewest = total + forecasts, min(fewest, count)
    trend = total / len(horizons)
    if np.isnan(values - trend).all():
        raise ValueError(
            "The missing values in x leave no date with a forecast at every horizon. Use fewer horizons."
        )
    if fewest < 2 * (p + 1):
        warn(
            EstimationWarning(
                f"Hamilton's regression fits {p + 1} coefficients to only {fewest} observations, so its "
                "cycle is too small to mean much. Lower h or p, or use a longer series."
            )
        )
    return trend


def _forecast(values: Array, h: int, p: int) -> tuple[Array, int]:
    """The fit of yₜ on a constant and yₜ₋ₕ, ..., yₜ₋ₕ₋ₚ₊₁, and the number of rows that it used."""
    past, target = lagged(values[:-h], p), values[h + p - 1 :]
    used = ~np.isnan(past).any(axis=1) & ~np.isnan(target)
    if used.sum() <= p:
        raise ValueError(
            f"The missing values in x leave {used.sum()} complete rows for {p + 1} coefficients. Lower p, "
            "or use hpfilter, which estimates across them."
        )
    past, mean = past - past[used].mean(axis=0), target[used].mean()
    regression = triangle(np.column_stack([target - mean, past]), np.flatnonzero(used))
    slopes = np.linalg.lstsq(regression[:, 1:], regression[:, 0], rcond=np.finfo(float).eps * used.sum())[0]
    return np.append(np.full(h + p - 1, np.nan), mean + past @ slopes), int(used.sum())
