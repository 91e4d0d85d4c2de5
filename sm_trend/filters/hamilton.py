"""`hamilton_filter`: Hamilton's (2018) regression filter."""

# A Series is an array-like too, so the overloads overlap. Without pandas' stubs, the first takes everything.
# mypy: disable-error-code="overload-overlap, overload-cannot-match"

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

MOST_LAGS = 1000  # Well over the year's worth that daily data need.
MOST_HORIZONS = 1000  # Each takes a regression of its own.
ROWS_PER_COEFFICIENT = 2  # With fewer, the regression fits much of the cycle away.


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
    horizons = _read_horizons(h)
    columns = Columns.read(x)
    p = lag_count(p, MOST_LAGS, columns.series.shape[1])

    trends = np.full(columns.series.shape, np.nan)
    for column, span, trend in each_column(columns, lambda values: _mean_forecast(values, horizons, p)):
        trends[column, span] = trend
    result = cycle_and_trend(columns, trends)
    for suffix, part in result._asdict().items():
        if isinstance(part, pd.DataFrame):
            part.columns = [suffix if name is None else f"{name}_{suffix}" for name in part.columns]
    return result


def _read_horizons(h: int | Collection[int]) -> list[int]:
    """Return the argument `h`, which is one horizon or several, as a checked list."""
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
    """Return the trend of one series: the mean over the `horizons` of its forecasts from `p` values."""
    nobs = len(values)
    needed = 2 * p + max(horizons)
    if nobs < needed:
        raise ValueError(
            f"x must have at least 2p + h = {needed:,} observations, but has {nobs:,}, so "
            f"the limit for 2p + h is {nobs:,}. Lower h or p."
        )
    total = np.zeros(nobs)
    fewest_rows = nobs
    for h in horizons:
        forecasts, n_rows = _forecast(values, h, p)
        total += forecasts
        fewest_rows = min(fewest_rows, n_rows)
    trend = total / len(horizons)
    if np.isnan(values - trend).all():
        raise ValueError(
            "The missing values in x leave no date with a forecast at every horizon. Use fewer horizons."
        )
    if fewest_rows < ROWS_PER_COEFFICIENT * (p + 1):
        warn(
            EstimationWarning(
                f"Hamilton's regression fits {p + 1} coefficients to only {fewest_rows} observations, so its "
                "cycle is too small to mean much. Lower h or p, or use a longer series."
            )
        )
    return trend


def _forecast(values: Array, h: int, p: int) -> tuple[Array, int]:
    """Return the fit of yₜ on a constant and yₜ₋ₕ, ..., yₜ₋ₕ₋ₚ₊₁, and the number of rows that it used."""
    first = h + p - 1  # The first period that has all those lags.
    past = lagged(values[:-h], p)
    target = values[first:]
    is_complete = ~np.isnan(past).any(axis=1) & ~np.isnan(target)
    n_rows = int(is_complete.sum())
    if n_rows <= p:
        raise ValueError(
            f"The missing values in x leave {n_rows} complete rows for {p + 1} coefficients. Lower p, "
            "or use hpfilter, which estimates across them."
        )
    # Centring takes the place of the constant.
    past = past - past[is_complete].mean(axis=0)
    mean = target[is_complete].mean()
    regression = triangle(np.column_stack([target - mean, past]), np.flatnonzero(is_complete))
    rank_tolerance = np.finfo(float).eps * n_rows  # What lstsq would take for all the rows.
    slopes = np.linalg.lstsq(regression[:, 1:], regression[:, 0], rcond=rank_tolerance)[0]
    return np.append(np.full(first, np.nan), mean + past @ slopes), n_rows
