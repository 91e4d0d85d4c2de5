"""`hpfilter`: the HP filter as a function, two-sided, one-sided or extended by forecasts."""

# A Series is an array-like too, so the overloads overlap. Without pandas' stubs, the first takes everything.
# mypy: disable-error-code="overload-overlap, overload-cannot-match"

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, TypeAlias, overload

import numpy as np
from scipy import optimize

from .._arguments import difference_order, smoothing_parameter
from .._typing import Array, ArrayOrPandas, Data, Float64Array, Labelled
from ..data.columns import Columns, observed_span
from ..data.outlook import Growth
from ..engine.basis.arrays import decompose
from ..engine.spectral.response import scaled_grid
from .columnwise import CycleTrend, each_column
from .extension import (
    QUARTERLY_LAMB,
    ar_forecasts,
    forecast_horizon,
    quarter_length,
    robust_forecasts,
    trends_with_own_forecasts,
)

# The name of a method, or the forecasts of one series or of each.
ExtendLike: TypeAlias = str | Data | Growth | Mapping[Any, Any]

# The adjustment of the one-sided filter.
LEAST_ADJUSTED_LAMB = 1e-8  # Below it, the trend is as good as the data, and is left as it is.
GREATEST_ADJUSTED_LAMB = 1e40  # Above it, the trend is as good as a line, and is left as it is.
GRID_SIZE = 200  # Of the frequencies at which the two gains are compared.
LOG_REACH_BELOW = 10  # How far below log λ the search for log λ₁ goes.
LOG_REACH_ABOVE = 2  # How far above it.
LOG_TOLERANCE = 1e-9  # Of that search.


class _Default(int):
    """A number that can be told from the same number passed by the caller."""


DEFAULT_LAMB = _Default(QUARTERLY_LAMB)


@overload
def hpfilter(
    x: Labelled,
    lamb: float = ...,
    *,
    one_sided: bool | str = ...,
    extend: ExtendLike | None = ...,
    order: int = ...,
) -> CycleTrend[Labelled]: ...
@overload
def hpfilter(
    x: ArrayOrPandas,
    lamb: float = ...,
    *,
    one_sided: bool | str = ...,
    extend: ExtendLike | None = ...,
    order: int = ...,
) -> CycleTrend[Any]: ...
@overload
def hpfilter(
    x: Data,
    lamb: float = ...,
    *,
    one_sided: bool | str = ...,
    extend: ExtendLike | None = ...,
    order: int = ...,
) -> CycleTrend[Float64Array]: ...
def hpfilter(
    x: Data,
    lamb: float = DEFAULT_LAMB,
    *,
    one_sided: bool | str = False,
    extend: ExtendLike | None = None,
    order: int = 2,
) -> CycleTrend:
    """The Hodrick-Prescott filter. A drop-in for statsmodels' that also takes NaN and many series at once.

    Rows are sorted by date but taken as consecutive. `HPModel` keeps absent periods as missing.

    Parameters
    ----------
    x : array_like
        A series, or a table with a series in each column. The trend is estimated across NaN inside a series,
        and is NaN before its first and after its last value.
    lamb : float
        λ, from 0 to ``inf``. It does not follow the frequency: 1600 is for quarters. If you pass none, it is
        1600^(order/2), which keeps the cut-off at every order.
    one_sided : {False, True, "adjusted"}
        ``True`` gives each date the last point of the trend of the data up to it. ``"adjusted"`` rescales
        that filter so that its squared gain is nearest the two-sided one's (Wolf, Mokinski and Schüler 2020).
        It needs ``order=2``.
    extend : {"robust", "ar"}, array_like, dict or Growth, optional
        Append forecasts, filter, and trim them off, which makes the last estimates less prone to revision.
        ``"ar"`` forecasts from an AR(4) in differences, and warns if an extreme last value drives them.
        ``"robust"`` shrinks that model, follows a slowdown, and expects an extreme move to be undone. Both
        look 28 periods ahead at λ = 1600, and in proportion to the cut-off. Your own forecasts are levels or
        a `Growth`, with a column for each series. They go by their dates, and may be annual means, as in a
        model's `forecasts`. Levels without dates start in the period after the last row.
    order : {1, 2, 3, 4}
        The order of the penalised differences. HP's is 2, and all are Whittaker-Henderson filters.

    Returns
    -------
    cycle, trend
        A named tuple, in the shape and with the labels of `x`.

    See Also
    --------
    HPModel : The same trend, with standard errors, forecasts and an estimated λ.
    output_gap : A latest gap that is revised less.

    References
    ----------
    Hodrick and Prescott (1997). Postwar U.S. business cycles: an empirical investigation.

    Wolf, Mokinski and Schüler (2020). On adjusting the one-sided Hodrick-Prescott filter.

    Examples
    --------
    >>> import sm_trend as smt
    >>> cycle, trend = smt.hpfilter([1.0, 2.0, float("nan"), 4.0, 5.0])
    >>> trend
    array([1., 2., 3., 4., 5.])
    """
    _check_options(one_sided, extend, order)
    lamb = QUARTERLY_LAMB ** (order / 2) if lamb is DEFAULT_LAMB else smoothing_parameter(lamb)
    columns = Columns.read(x)
    if extend is not None:
        trends = _extended_trends(columns, extend, lamb, order)
        cycles = columns.series - trends
    elif one_sided == "adjusted":
        trends, cycles = _adjusted_one_sided(columns, lamb)
    else:
        trends, cycles = decompose(columns.series, lamb, bool(one_sided), columns.is_complete, order)
    return CycleTrend(columns.wrap(cycles, "cycle"), columns.wrap(trends, "trend"))


def _check_options(one_sided: object, extend: object, order: object) -> None:
    """Raise ValueError unless each option of `hpfilter` is valid and they go together."""
    difference_order(order)
    is_adjusted = isinstance(one_sided, str) and one_sided == "adjusted"
    if not (is_adjusted or isinstance(one_sided, (bool, np.bool_))):
        raise ValueError(f'one_sided must be False, True or "adjusted", not {one_sided!r}.')
    if is_adjusted and order != 2:
        raise ValueError('one_sided="adjusted" is defined for order=2. At other orders, use one_sided=True.')
    if one_sided and extend is not None:
        raise ValueError("one_sided uses no data after each date, and extend appends some. Pass one of them.")
    if isinstance(extend, str) and extend not in ("ar", "robust"):
        raise ValueError(f'extend must be "robust", "ar" or your own forecasts, not {extend!r}.')


def _extended_trends(columns: Columns, extend: ExtendLike, lamb: float, order: int) -> Array:
    """Return the trends, (series, period), of the series followed by forecasts, cut back to the sample."""
    if isinstance(extend, str):
        extended = _with_forecasts(columns, extend, lamb, order)
        trends, _ = decompose(extended, lamb, one_sided=False, is_complete=False, order=order)
    else:
        trends = trends_with_own_forecasts(columns, extend, lamb, order)
    trends = trends[:, : columns.series.shape[1]]
    for values, trend in zip(columns.series, trends):
        trend[observed_span(values).stop :] = np.nan
    return trends


def _with_forecasts(columns: Columns, method: str, lamb: float, order: int) -> Array:
    """Return each series followed, from its own last value on, by the forecasts of `method`."""
    horizon = forecast_horizon(lamb, columns.series.shape[1], order)

    def forecast(values: Array) -> Array:
        if method == "ar":
            return ar_forecasts(values, horizon)
        return robust_forecasts(values, horizon, quarter_length(lamb, order))

    extended = np.pad(columns.series, ((0, 0), (0, horizon)), constant_values=np.nan)
    for column, span, forecasts in each_column(columns, forecast):
        extended[column, span.stop : span.stop + horizon] = forecasts
    return extended


def _adjusted_one_sided(columns: Columns, lamb: float) -> tuple[Array, Array]:
    """Return the trends and the cycles of Wolf, Mokinski and Schüler's filter, each as (series, period)."""
    own_lamb, scale = one_sided_adjustment(lamb)
    trends, cycles = decompose(columns.series, own_lamb, one_sided=True, is_complete=columns.is_complete)
    if scale == 1:
        return trends, cycles
    cycles *= scale
    return np.where(np.isnan(cycles), trends, columns.series - cycles), cycles


@lru_cache
def one_sided_adjustment(lamb: float) -> tuple[float, float]:
    """Return the λ₁ and κ that bring κ times the one-sided cycle nearest the two-sided one in squared gain.

    If G is the two-sided cycle's gain, the settled one-sided cycle has the squared gain G/F, where F is the
    variance of the prediction errors. So κ²/F is a least-squares coefficient for each λ₁.
    """
    if not LEAST_ADJUSTED_LAMB < lamb < GREATEST_ADJUSTED_LAMB:
        return lamb, 1.0
    cutoff = 2 * np.pi * lamb**0.25
    grid = scaled_grid(cutoff, GRID_SIZE)
    target = _cycle_gain(lamb, grid.omega) ** 2

    def coefficient(gain: Array) -> float:
        return (gain * target) @ grid.width / (gain**2 @ grid.width)

    def distance(log_lamb: float) -> float:
        gain = _cycle_gain(np.exp(log_lamb), grid.omega)
        return (target - coefficient(gain) * gain) ** 2 @ grid.width

    bounds = (np.log(lamb) - LOG_REACH_BELOW, np.log(lamb) + LOG_REACH_ABOVE)
    log_lamb = optimize.minimize_scalar(distance, bounds=bounds, options={"xatol": LOG_TOLERANCE}).x
    own_lamb = np.exp(log_lamb)
    squared_scale = coefficient(_cycle_gain(own_lamb, grid.omega)) * _prediction_variance(log_lamb)
    return float(own_lamb), float(np.sqrt(squared_scale))


def _cycle_gain(lamb: float, omega: Array) -> Array:
    """Return the gain of the two-sided HP cycle at the frequencies `omega`, far from the sample's ends."""
    return 1 / (1 + 1 / (16 * lamb * np.sin(omega / 2) ** 4))


def _prediction_variance(log_lamb: float) -> float:
    """Return F, the settled variance of the HP model's prediction errors over that of its cycle.

    It is the product of the two roots z outside the unit circle of λ(2 − z − 1/z)² = −1.
    """
    shift = 0.5j * np.exp(-log_lamb / 2)
    root = 1 + shift + np.sqrt(shift * (2 + shift))
    return max(abs(root), 1 / abs(root)) ** 2
