"""`boosted_hpfilter`: the HP filter applied again to its own cycle (Phillips and Shi 2021)."""

# A Series is an array-like too, so the overloads overlap. Without pandas' stubs, the first takes everything.
# mypy: disable-error-code="overload-overlap, overload-cannot-match"

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, Generic, NamedTuple, TypeAlias, overload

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

MOST_PASSES = 100  # Under a stopping rule, which may never be met.
LARGEST_COUNT = 100_000  # Of passes that the caller may ask for, so that a slip does not run for hours.
ADF_LEVEL = 0.05  # The significance at which a unit root in the cycle is rejected.
ADF_FEWEST = 12  # Observations. With fewer, the test's regression has hardly a degree of freedom.
ROUNDING = 1e-13  # A relative size below which a cycle, or a fall in its variance, is nothing.
NEGLIGIBLE = 1e-200  # Smaller powers are set to zero, before they turn subnormal and slow.

# Whether to stop at a trend, given the one that the next pass would give.
Rule: TypeAlias = Callable[[Array, Array], bool]


@portable("boosted")
class Boosted(NamedTuple, Generic[Part, PerColumn]):
    """The result of `boosted_hpfilter`: the cycle, the trend and the number of passes that gave them."""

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
    stop = _read_stop(stop)
    columns = Columns.read(x)

    trends = np.full(columns.series.shape, np.nan)
    counts = np.zeros(len(columns.series), dtype=int)
    for column, span, found in each_column(columns, lambda values: _boost(values, lamb, stop)):
        trends[column, span], counts[column] = found
    cycle, trend = cycle_and_trend(columns, trends)
    return Boosted(cycle, trend, int(counts[0]) if columns.is_1d else counts)


def _read_stop(stop: str | int) -> str | int:
    """Return the argument `stop`, once it is known to name a rule or to be a count within the limit."""
    if isinstance(stop, str):
        return choice(stop, "stop", ("bic", "adf"))
    count = integer(stop, "stop", 1)
    if count > LARGEST_COUNT:
        raise ValueError(f'stop={count} is too many passes; the limit is {LARGEST_COUNT:,}. Try stop="bic".')
    return count


def _boost(values: Array, lamb: float, stop: str | int) -> tuple[Array, int]:
    """Return the boosted trend of one series, and the number of passes that it took."""
    passes = _passes(values, lamb)
    if isinstance(stop, int):
        return next(islice(passes, stop - 1, None)), stop
    trend = next(passes)
    if np.nanstd(values - trend) <= ROUNDING * np.nanmax(np.abs(values)):
        return trend, 1
    is_done = _adf_rule(values) if stop == "adf" else _bic_rule(values, lamb, trend)
    for count in range(1, MOST_PASSES + 1):
        following = next(passes)
        if is_done(trend, following):
            return trend, count
        if count < MOST_PASSES:
            trend = following
    warn(
        EstimationWarning(
            f"stop={stop!r} was not met in {MOST_PASSES} passes. Use a smaller lamb, or a count for stop."
        )
    )
    return trend, MOST_PASSES


def _passes(values: Array, lamb: float) -> Iterator[Array]:
    """Yield the trend after one pass, after two, and so on without end."""
    trend = np.zeros(len(values))
    while True:
        trend = trend + hp_trend(values - trend, lamb)
        yield trend


def _adf_rule(values: Array) -> Rule:
    """Return the rule that stops once a unit root in the cycle of `values` is rejected."""
    if np.isnan(values).any() or len(values) < ADF_FEWEST:
        raise ValueError(
            f'stop="adf" needs at least {ADF_FEWEST} observations with none missing between them. '
            'Use stop="bic".'
        )
    lags = int((len(values) - 1) ** (1 / 3) + 1e-9)  # The root of a perfect cube must not round down.
    return lambda trend, following: adf_pvalue(values - trend, lags) <= ADF_LEVEL


def adf_pvalue(series: Array, lags: int) -> float:
    """Return the p-value of the augmented Dickey-Fuller test with a constant, a trend and `lags` lags.

    statsmodels' `adfuller` warns about its return type, and no thread-safe way can silence that.
    """
    changes = lagged(np.diff(series), lags + 1)
    count = len(changes)
    controls = np.c_[np.ones(count), np.arange(count), changes[:, 1:]]
    level = series[lags:-1]
    target = changes[:, 0]
    # The corner of R holds the level's part in the target, and the root of the squared residuals.
    factor = np.asarray(np.linalg.qr(np.c_[controls, level, target], "r"))
    (pivot, explained), (_, unexplained) = factor[-2:, -2:]
    if not unexplained:
        return 0.0
    degrees_of_freedom = count - controls.shape[1] - 1
    statistic = np.sign(pivot) * explained / abs(unexplained) * np.sqrt(degrees_of_freedom)
    return mackinnonp(statistic, "ct")


def _bic_rule(values: Array, lamb: float, first_trend: Array) -> Rule:
    """Return the rule that stops where Phillips and Shi's criterion would rise. Call it once for each pass.

    With missing values, the traces are those of a complete sample with as many observations.
    """
    nobs = int(np.count_nonzero(~np.isnan(values)))
    first_variance = np.nanvar(values - first_trend)
    traces = cycle_traces(nobs, lamb)
    trace = first_trace = next(traces)

    def is_done(trend: Array, following: Array) -> bool:
        nonlocal trace
        following_trace = next(traces)
        gain_in_fit = (np.nanvar(values - trend) - np.nanvar(values - following)) / first_variance
        rise_in_penalty = np.log(nobs) * (trace - following_trace) / first_trace
        trace = following_trace
        return gain_in_fit <= rise_in_penalty + ROUNDING

    return is_done


def cycle_traces(nobs: int, lamb: float) -> Iterator[float]:
    """Yield tr (I − M)ᵐ for m = 1, 2, ..., exactly and in O(T) each. M is the HP smoother.

    PP′ is the square of the second-difference matrix, whose eigenvectors are sines, plus one in two corners.
    The determinant lemma splits det(I − z(I − M)) into the sines' part and a scalar factor for each of the
    even and the odd sines. The traces are the coefficients of −z·d/dz of its logarithm.
    """
    angle = np.pi * np.arange(1, nobs - 1) / (nobs - 1)
    eigenvalue = (2 * np.sin(angle / 2)) ** 4
    inverse = 1 / lamb
    cycle_gain = eigenvalue / (eigenvalue + inverse)
    corner = 4 / (nobs - 1) * np.sin(angle) ** 2 / (eigenvalue + inverse)

    def even_and_odd(terms: Array) -> Array:
        return np.array([terms[::2].sum(), terms[1::2].sum()])

    # The coefficients of z⁰, z¹, ... in the two scalar factors, and in z·d/dz of their logarithms.
    factors = [1 + even_and_odd(corner)]
    derivatives = [np.zeros(2)]
    power = np.ones(nobs - 2)  # Of the cycle's gain.
    while True:
        m = len(factors)
        factors.append(-even_and_odd(corner * power * inverse / (eigenvalue + inverse)))
        earlier = sum(derivatives[k] * factors[m - k] for k in range(1, m))
        derivatives.append((m * factors[m] - earlier) / factors[0])
        power = power * cycle_gain
        power[power < NEGLIGIBLE] = 0.0
        yield power.sum() - derivatives[m].sum()
