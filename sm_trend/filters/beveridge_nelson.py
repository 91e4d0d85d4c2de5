"""`bn_filter`: the Beveridge-Nelson filter of Kamber, Morley and Wong (2018)."""

# A Series is an array-like too, so the overloads overlap. Without pandas' stubs, the first takes everything.
# mypy: disable-error-code="overload-overlap, overload-cannot-match"

from __future__ import annotations

from typing import Any, Generic, NamedTuple, overload

import numpy as np
import pandas as pd

from .._arguments import integer, number
from .._pickling import portable
from .._typing import Array, ArrayOrPandas, Data, Float64Array
from .._warnings import EstimationWarning, warn
from ..data.columns import Columns
from ..engine.autoregression import partial_autocorrelations
from .columnwise import Part, PerColumn, cycle_and_trend, each_column, interpolated
from .lags import lag_count, lagged, residual_variance, shrunk_coefficients, triangle

MOST_LAGS = 200  # Enough for three years of weeks.
DELTAS = np.arange(1, 1001) / 100  # The grid on which δ is sought: 0.01, 0.02, ..., 10.
PRIOR_SPREAD = 0.5**0.5  # The paper's prior has the variance 0.5/j² at lag j.
ROUNDING = 1e-14  # Growth that varies by less than this share of the level is constant.


@portable("beveridge-nelson")
class BeveridgeNelson(NamedTuple, Generic[Part, PerColumn]):
    """The result of `bn_filter`: the cycle, the trend and the δ that gave them."""

    cycle: Part
    trend: Part
    delta: PerColumn


@overload
def bn_filter(
    x: pd.Series, p: int = ..., delta: float | None = ..., *, window: int | None = ...
) -> BeveridgeNelson[pd.Series, float]: ...
@overload
def bn_filter(
    x: pd.DataFrame, p: int = ..., delta: float | None = ..., *, window: int | None = ...
) -> BeveridgeNelson[pd.DataFrame, Array]: ...
@overload
def bn_filter(
    x: ArrayOrPandas, p: int = ..., delta: float | None = ..., *, window: int | None = ...
) -> BeveridgeNelson[Any, Any]: ...
@overload
def bn_filter(
    x: Data, p: int = ..., delta: float | None = ..., *, window: int | None = ...
) -> BeveridgeNelson[Float64Array, float | Array]: ...
def bn_filter(
    x: Data, p: int = 12, delta: float | None = None, *, window: int | None = None
) -> BeveridgeNelson:
    """The Beveridge-Nelson filter of Kamber, Morley and Wong (2018).

    The trend is the level to which the series is expected to go, net of its mean growth. The forecasts come
    from an AR model of growth with a low signal-to-noise ratio.

    Parameters
    ----------
    x : array_like
        A series in levels, such as 100 times log GDP, or a table with one in each column, as in `hpfilter`.
    p : int
        The order of the AR model. The default is for quarters. At most 200.
    delta : float, optional
        δ, the variance of the trend's shocks over that of the forecast errors. By default it is the first
        local maximum of the cycle's variance over the errors', on 0.01, 0.02, ..., 10.
    window : int, optional
        Dynamic demeaning: mean growth is that of the latest `window` periods, so that a slowdown leaves no
        lasting cycle. The authors take 40 quarters. By default it is the mean of the whole sample.

    Returns
    -------
    cycle, trend, delta
        A named tuple. The first period has no growth, and so is NaN. For a table, `delta` is an array with a
        value for each column.

    See Also
    --------
    hamilton_filter : Another cycle that is seldom revised.

    References
    ----------
    Kamber, Morley and Wong (2018). Intuitive and reliable estimates of the output gap from a Beveridge-Nelson
    filter.

    Examples
    --------
    >>> import numpy as np, sm_trend as smt
    >>> smt.bn_filter(100 * np.log(smt.datasets.us_macro()["realgdp"])).delta
    0.23
    """
    if delta is not None:
        delta = number(delta, "delta")
        if not 1e-12 <= delta <= 1e12:
            raise ValueError(f"delta must lie between 1e-12 and 1e12, such as 0.25 for GDP, not {delta!r}.")
    if window is not None:
        window = integer(window, "window", 2)
    columns = Columns.read(x)
    n_series, nobs = columns.series.shape
    p = lag_count(p, MOST_LAGS, nobs)

    trends = np.full((n_series, nobs), np.nan)
    deltas = np.full(n_series, np.nan)
    for column, span, found in each_column(columns, lambda values: _decompose(values, p, delta, window)):
        trends[column, span], deltas[column] = found
    cycle, trend = cycle_and_trend(columns, trends)
    return BeveridgeNelson(cycle, trend, float(deltas[0]) if columns.is_1d else deltas)


def _decompose(values: Array, p: int, delta: float | None, window: int | None) -> tuple[Array, float]:
    """Return the trend of one series and its δ, which is sought if `delta` is None.

    Growth across missing values is spread evenly over them, and serves only as a lag.
    """
    observed = np.flatnonzero(~np.isnan(np.diff(values)))
    count = len(observed)
    if count <= p:
        raise ValueError(
            f"p={p} is too many lags for the {count} growth rates of x; the limit is one fewer than "
            "those. Lower p, or use a longer series."
        )
    levels = interpolated(values)
    growth = _demeaned(np.diff(levels), window)
    scale = np.abs(growth).max()
    if scale <= ROUNDING * np.abs(levels).max():
        if delta is None:
            _warn("x grows at a constant rate, so its cycle is zero and delta is not determined.")
        return np.append(np.nan, levels[1:]), delta or np.nan

    windows = lagged(np.pad(growth / scale, (p, 0)), p + 1)  # Growth is at its mean before the sample.
    regression = triangle(windows, observed)
    deltas = DELTAS if delta is None else np.array([delta])
    slopes = _slopes(regression, count, sums=1 - deltas**-0.5)
    # The cycle is minus the sum of all expected growth, −Σₖ wₖxₜ₋ₖ with wₖ = √δ·Σ φⱼ over j > k.
    weights = np.sqrt(deltas) * np.cumsum(slopes[::-1], axis=0)[::-1]
    best = _first_peak(_amplitude_to_noise(windows, regression, slopes, weights)) if delta is None else 0

    if count < 2 * p:
        _warn(f"{count} growth rates say little about p={p} lags. Lower p, or use a longer series.")
    elif partial_autocorrelations(slopes[:, best]) is None:
        _warn(
            f"The AR model of growth is not stationary at delta={deltas[best]:g}, so its forecasts have no "
            "limit and the cycle means little. Use a larger delta or p."
        )
    elif delta is None and best in (0, len(deltas) - 1):
        _warn(
            f"The search for delta ended at its bound, {deltas[best]:g}. Check that x is in levels and "
            "seasonally adjusted and that p covers about three years, or pass delta."
        )
    expected_growth = np.convolve(growth, weights[:, best])[: len(growth)]
    return np.append(np.nan, levels[1:] + expected_growth), float(deltas[best])


def _demeaned(growth: Array, window: int | None) -> Array:
    """Return growth less its mean over the `window` that ends at each period, or over the whole sample.

    Periods before the first full window take that window's mean.
    """
    growth = growth - growth.mean()
    if window is None or window >= len(growth):
        return growth
    return growth - pd.Series(growth).rolling(window).mean().bfill().to_numpy()


def _slopes(regression: Array, count: int, sums: Array) -> Array:
    """Return a column of AR terms for each value ρ of their sum, from the `triangle` of `count` windows.

    xₜ − ρxₜ₋₁ is regressed on the lagged differences of x. The posterior mean is linear in ρ, so two
    regressions, of xₜ and of xₜ₋₁, serve for every ρ.
    """
    target = regression[:, 0]
    past = regression[:, 1:]
    variance = residual_variance(past, target, count)
    differences = -np.diff(past, axis=1)
    both_targets = np.c_[target, past[:, 0]]
    of_target, of_first_lag = shrunk_coefficients(differences, both_targets, variance, PRIOR_SPREAD).T
    on_differences = of_target[:, None] - of_first_lag[:, None] * sums
    # The coefficient on the j-th lagged difference is minus the sum of the AR terms beyond lag j.
    return np.diff(np.vstack([-sums, on_differences]), axis=0, append=0)


def _amplitude_to_noise(windows: Array, regression: Array, slopes: Array, weights: Array) -> Array:
    """Return the cycle's sum of squares over the forecast errors', for each δ.

    `slopes` and `weights` have a column for each δ, and `regression` is the `triangle` of the `windows`.
    """
    recent = windows[:, :-1]
    centred = triangle(recent, np.arange(len(recent)), recent.mean(axis=0))
    polynomials = np.vstack([np.ones(slopes.shape[1]), -slopes])
    amplitude = np.sum((centred @ weights) ** 2, axis=0)
    noise = np.sum((regression @ polynomials) ** 2, axis=0)
    return amplitude / noise


def _first_peak(values: Array) -> int:
    """Return the position of the first local maximum, or the last position if the values only rise."""
    stops_rising = np.append(np.diff(values) <= 0, True)
    return int(np.argmax(stops_rising))


def _warn(message: str) -> None:
    warn(EstimationWarning(message))
