"""`hpfilter`: the HP filter as a function.

The adjusted one-sided HP filter (Wolf, Mokinski and Schüler).
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any, overload

import numpy as np
from scipy import optimize

from .._arguments import difference_order, smoothing_parameter
from .._typing import Array, ArrayOrPandas, Data, Float64Array, Labelled
from ..data.columns import Columns, observed_span
from ..engine.basis.arrays import decompose
from ..engine.spectral.response import scaled_grid
from .columnwise import CycleTrend, each_column
from .extension import ar_forecasts, forecast_horizon, quarter_length, robust_forecasts


class _Default(int):
    """A number that can be told from the same number passed by the caller."""


DEFAULT_LAMB = _Default(1600)


@overload
def hpfilter(
    x: Labelled,
    lamb: float = ...,
    *,
    one_sided: bool | str = ...,
    extend: str | Data | None = ...,
    order: int = ...,
) -> CycleTrend[Labelled]: ...
@overload
def hpfilter(
    x: ArrayOrPandas,
    lamb: float = ...,
    *,
    one_sided: bool | str = ...,
    extend: str | Data | None = ...,
    order: int = ...,
) -> CycleTrend[Any]: ...
@overload
def hpfilter(
    x: Data,
    lamb: float = ...,
    *,
    one_sided: bool | str = ...,
    extend: str | Data | None = ...,
    order: int = ...,
) -> CycleTrend[Float64Array]: ...
def hpfilter(
    x: Data,
    lamb: float = DEFAULT_LAMB,
    *,
    one_sided: bool | str = False,
    extend: str | Data | None = None,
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
    extend : {"robust", "ar"} or array_like, optional
        Append forecasts, filter, and trim them off, which makes the last estimates less prone to revision.
        ``"ar"`` forecasts from an AR(4) in differences, and warns if an extreme last value drives them.
        ``"robust"`` shrinks that model, follows a slowdown, and expects an extreme move to be undone. Both
        look 28 periods ahead at λ = 1600, and in proportion to the cut-off. Your own forecasts start in the
        period after the last row, with a column for each series.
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
    lamb = 1600.0 ** (order / 2) if lamb is DEFAULT_LAMB else smoothing_parameter(lamb)
    columns, scale = Columns.read(x), 1.0
    if one_sided == "adjusted":
        lamb, scale = one_sided_adjustment(lamb)
    series = columns.series
    if extend is None:
        trends, cycles = decompose(series, lamb, bool(one_sided), columns.is_complete, order)
    else:
        future = (
            _extended(columns, extend, lamb, order)
            if isinstance(extend, str)
            else columns.followed_by(extend)
        )
        trends = decompose(future, lamb, False, False, order)[0][:, : series.shape[1]]
        for values, trend in zip(series, trends):
            trend[observed_span(values).stop :] = np.nan
        cycles = series - trends
    if scale != 1:
        trends = np.where(np.isnan(cycles), trends, series - scale * cycles)
        cycles *= scale
    return CycleTrend(columns.wrap(cycles, "cycle"), columns.wrap(trends, "trend"))


def _check_options(one_sided: object, extend: object, order: object) -> None:
    difference_order(order)
    if not isinstance(one_sided, (bool, np.bool_)):
        if not (isinstance(one_sided, str) and one_sided == "adjusted"):
            raise ValueError(f'one_sided must be False, True or "adjusted", not {one_sided!r}.')
        if order != 2:
            raise ValueError(
                'one_sided="adjusted" is defined for order=2. At other orders, use one_sided=True.'
            )
    if one_sided and extend is not None:
        raise ValueError("one_sided uses no data after each date, and extend appends some. Pass one of them.")
    if isinstance(extend, str) and extend not in ("ar", "robust"):
        raise ValueError(f'extend must be "robust", "ar" or your own forecasts, not {extend!r}.')


def _extended(columns: Columns, method: str, lamb: float, order: int) -> Array:
    """Each series followed, from its own last value on, by its forecasts."""

    def forecast(values: Array) -> Array:
        if method == "ar":
            return ar_forecasts(values, horizon)
        return robust_forecasts(values, horizon, quarter_length(lamb, order))

    horizon = forecast_horizon(lamb, columns.series.shape[1], order)
    extended = np.pad(columns.series, ((0, 0), (0, horizon)), constant_values=np.nan)
    for column, span, forecasts in each_column(columns, forecast):
        extended[column, span.stop : span.stop + horizon] = forecasts
    return extended


@lru_cache
def one_sided_adjustment(lamb: float) -> tuple[float, float]:
    """The λ₁ and κ that bring κ times the one-sided cycle nearest the two-sided one in squared gain.

    If G is the two-sided cycle's gain, the settled one-sided cycle has the squared gain G/F, where F is the
    variance of the prediction errors. So κ²/F is a least-squares coefficient for each λ₁.
    """
    if not 1e-8 < lamb < 1e40:
        return lamb, 1.0
    grid = scaled_grid(2 * np.pi * lamb**0.25, 200)

    def gain(lamb: float) -> Array:
        return 1 / (1 + 1 / (16 * lamb * np.sin(grid.omega / 2) ** 4))

    def fit(log_lamb: float) -> tuple[float, float]:
        own, target = gain(np.exp(log_lamb)), gain(lamb) ** 2
        factor = (own * target) @ grid.width / (own**2 @ grid.width)
        return (target - factor * own) ** 2 @ grid.width, factor

    bounds = (np.log(lamb) - 10, np.log(lamb) + 2)
    best = optimize.minimize_scalar(
        lambda log_lamb: fit(log_lamb)[0], bounds=bounds, options={"xatol": 1e-9}
    ).x
    # F is the product of the two roots z outside the unit circle of λ₁(2 − z − 1/z)² = −1.
    shift = 0.5j * np.exp(-best / 2)
    root = 1 + shift + np.sqrt(shift * (2 + shift))
    variance = max(abs(root), 1 / abs(root)) ** 2
    return float(np.exp(best)), float(np.sqrt(fit(best)[1] * variance))
