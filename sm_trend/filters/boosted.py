"""The boosted HP filter (Phillips and Shi)."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, Generic, NamedTuple, overload

import numpy as np
import pandas as pd
from statsmodels.tsa.adfvalues import mackinnonp

from .._arguments import choice, integer, smoothing_parameter
from .._pickling import portable
from .._typing import Array, ArrayOrPandas, Data, Float64Array
from .._warnings import EstimationWarning, warn
from ..data.columns import Columns
from ..engine.basis.arrays import hp_trend
from .columnwise import Part, PerColumn, cycle_and_trend, each_column
from .lags import lagged

MOST_PASSES = 100  # Under a stopping rule.
LARGEST_COUNT = 100_000
# Whether to stop at a trend, given the one that the next pass would give.
Rule = Callable[[Array, Array], bool]


@portable("boosted")
class Boosted(NamedTuple, Generic[Part, PerColumn]):
    cycle: Part
    trend: Part
    iterations: PerColumn


@overload
def boosted_hpfilter(
    x: pd.Series, lamb: float = ..., *, stop: str | int = ...
) -> Boosted[pd.Series, int]: ...
@overload
def boosted_hpfilter(
    x: pd.DataFrame, lamb: float = ..., *, stop: str | int = ...
) -> Boosted[pd.DataFrame, Array]: ...
@overload
def boosted_hpfilter(x: ArrayOrPandas, lamb: float = ..., *, stop: str | int = ...) -> Boosted[Any, Any]: ...
@overload
def boosted_hpfilter(
    x: Data, lamb: float = ..., *, stop: str | int = ...
) -> Boosted[Float64Array, int | Array]: ...
def boosted_hpfilter(x: Data, lamb: float = 1600, *, stop: str | int = "bic") -> Boosted:
    """Apply the HP filter again to its own cycle, until no trend is left in it. Each pass takes O(T).

    Parameters
    ----------
    x : array_like
        A series, or a table with a series in each column, as in `hpfilter`.
    lamb : float
        λ of each pass.
    stop : {"bic", "adf"} or int
        Stop at the first local minimum of Phillips and Shi's criterion; when an augmented Dickey-Fuller test
        first rejects a unit root in the cycle at 5%; or after so many passes. The rules allow 100 passes,
        and a count may be up to 100,000.

    Returns
    -------
    cycle, trend, iterations
        A named tuple. For a table, `iterations` is an array with a count for each column.

    See Also
    --------
    hpfilter : One pass.

    References
    ----------
    Phillips and Shi (2021). Boosting: why you can use the HP filter.

    Examples
    --------
    >>> import numpy as np, sm_trend as smt
    >>> smt.boosted_hpfilter(np.log(smt.datasets.us_macro()["realgdp"])).iterations
    10
    """
    lamb = smoothing_parameter(lamb)
    rule = choice(stop, "stop", ("bic", "adf")) if isinstance(stop, str) else integer(stop, "stop", 1)
    if isinstance(rule, int) and rule > LARGEST_COUNT:
        raise ValueError(f'stop={rule} is too many passes; the limit is {LARGEST_COUNT:,}. Try stop="bic".')
    columns = Columns.read(x)
    trends, counts = np.full(columns.series.shape, np.nan), np.zeros(len(columns.series), dtype=int)
    for column, span, found in each_column(columns, lambda values: _boost(values, lamb, rule)):
        counts[column], trends[column, span] = found
    return Boosted(*cycle_and_trend(columns, trends), int(counts[0]) if columns.is_1d else counts)


def _passes(values: Array, lamb: float) -> Iterator[Array]:
    trend = np.zeros(len(values))
    while True:
        trend = trend + hp_trend(values - trend, lamb)
        yield trend


def _boost(values: Array, lamb: float, rule: str | int) -> tuple[int, Array]:
    passes = _passes(values, lamb)
    if isinstance(rule, int):
        return rule, next(islice(passes, rule - 1, None))
    trend = next(passes)
    if np.nanstd(values - trend) <= 1e-13 * np.nanmax(np.abs(values)):
        return 1, trend
    is_done = _adf_rule(values) if rule == "adf" else _bic_rule(values, lamb, trend)
    for count in range(1, MOST_PASSES + 1):
        following = next(passes)
        if is_done(trend, following):
            return count, trend
        trend = following if count < MOST_PASSES else trend
    warn(
        EstimationWarning(
            f"stop={rule!r} was not met in {MOST_PASSES} passes. Use a smaller lamb, or a count for stop."
        )
    )
    return MOST_PASSES, trend


def _adf_rule(values: Array) -> Rule:
    if np.isnan(values).any() or len(values) < 12:
        raise ValueError(
            'stop="adf" needs at least 12 observations with none missing between them. Use stop="bic".'
        )
    lags = int((len(values) - 1) ** (1 / 3) + 1e-9)
    return lambda trend, following: adf_pvalue(values - trend, lags) <= 0.05


def adf_pvalue(series: Array, lags: int) -> float:
    """The augmented Dickey-Fuller test with a constant and a trend.

    statsmodels' `adfuller` warns about its return type, and no thread-safe way can silence that.
    """
    changes = lagged(np.diff(series), lags + 1)
    count = len(changes)
    columns = np.c_[np.ones(count), np.arange(count), changes[:, 1:], series[lags:-1], changes[:, 0]]
    # The corner of R holds the last regressor's part in the target, and the root of the squared residuals.
    (level, explained), (_, unexplained) = np.asarray(np.linalg.qr(columns, "r"))[-2:, -2:]
    if not unexplained:
        return 0.0
    return mackinnonp(np.sign(level) * explained / abs(unexplained) * np.sqrt(count - lags - 3), "ct")


def _bic_rule(values: Array, lamb: float, first: Array) -> Rule:
    """With missing values, the traces are those of a complete sample with as many observations."""
    count, first_variance = int(np.count_nonzero(~np.isnan(values))), np.nanvar(values - first)
    traces = cycle_traces(count, lamb)
    trace = first_trace = next(traces)

    def is_done(trend: Array, following: Array) -> bool:
        nonlocal trace
        fall = (np.nanvar(values - trend) - np.nanvar(values - following)) / first_variance
        before, trace = trace, next(traces)
        return fall <= np.log(count) * (before - trace) / first_trace + 1e-13

    return is_done


def cycle_traces(nobs: int, lamb: float) -> Iterator[float]:
    """tr (I − M)ᵐ for m = 1, 2, ..., exactly and in O(T) each.

    PP′ is the square of the second-difference matrix, whose eigenvectors are sines, plus one in two corners.
    The determinant lemma splits det(I − z(I − M)) into the sines' part and a scalar factor for each of the
    even and the odd sines. The traces are the coefficients of −z·d/dz of its logarithm.
    """
    angle = np.pi * np.arange(1, nobs - 1) / (nobs - 1)
    eigenvalue, inverse = (2 * np.sin(angle / 2)) ** 4, 1 / lamb
    shrink = eigenvalue / (eigenvalue + inverse)
    corner = 4 / (nobs - 1) * np.sin(angle) ** 2 / (eigenvalue + inverse)

    def halves(terms: Array) -> Array:
        return np.array([terms[::2].sum(), terms[1::2].sum()])

    power, series, logs = np.ones(nobs - 2), [1 + halves(corner)], [np.zeros(2)]
    while True:
        series.append(-halves(corner * power * inverse / (eigenvalue + inverse)))
        power, m = power * shrink, len(logs)
        power[power < 1e-200] = 0.0
        logs.append((m * series[m] - sum(logs[k] * series[m - k] for k in range(1, m))) / series[0])
        yield power.sum() - logs[m].sum()
