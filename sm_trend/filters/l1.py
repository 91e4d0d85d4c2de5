"""`l1_filter`: a piecewise linear trend (Kim, Koh, Boyd and Gorinevsky 2009)."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._arguments import smoothing_parameter
from .._arrays import Array
from .._pickling import portable
from .._typing import Data, FrameLike, SeriesLike
from .._warnings import EstimationWarning, warn
from ..inputs.columns import Columns
from .active_set import l1_trend
from .columnwise import cycle_and_trend, each_column


@portable("piecewise-linear")
class PiecewiseLinear(NamedTuple):
    cycle: SeriesLike | FrameLike
    trend: SeriesLike | FrameLike
    kinks: pd.Index | dict[Hashable, pd.Index]


def l1_filter(x: Data, lamb: float) -> PiecewiseLinear:
    """The ℓ₁ trend filter: the exact minimiser of ½‖x − τ‖² + λ‖D²τ‖₁, which is piecewise linear.

    Parameters
    ----------
    x : array_like
        A series, or a table with a series in each column, as in `hpfilter`. The trend is straight across NaN.
    lamb : float
        λ, from 0 (the data) to ``inf`` (the least-squares line, which a finite λ reaches too). Unlike HP's,
        it is in the units of `x`: ten times the data need ten times the λ.

    Returns
    -------
    cycle, trend, kinks
        A named tuple. `kinks` is an Index of the labels (positions, for arrays) at which the slope changes,
        in date order. Each is the last date of the old growth rate. For a table it is a dict with an Index
        for each column, by name, or by position if the columns have no distinct names.

    See Also
    --------
    TrendResults.break_scan : A test for a change in growth at each date.

    References
    ----------
    Kim, Koh, Boyd and Gorinevsky (2009). ℓ₁ trend filtering.

    Examples
    --------
    >>> import sm_trend as smt
    >>> smt.l1_filter([0, 1, 2, 3, 2, 1, 0], 0.5).kinks
    Index([3], dtype='int64')
    """
    lamb, columns = smoothing_parameter(lamb), Columns.read(x)
    count, nobs = columns.series.shape
    labels = pd.Index(np.arange(nobs)) if columns.table.index is None else columns.table.index
    labels = labels if columns.order is None else labels[columns.order]
    trends, kinks = np.full((count, nobs), np.nan), [labels[:0]] * count
    for column, span, (trend, periods) in each_column(columns, lambda values: _decompose(values, lamb)):
        trends[column, span], kinks[column] = trend, labels[span.start + periods]
    names = columns.table.names or []
    by_column = dict(zip(names if len(set(names)) == count else range(count), kinks))
    return PiecewiseLinear(*cycle_and_trend(columns, trends), kinks[0] if columns.is_1d else by_column)


def _decompose(values: Array, lamb: float) -> tuple[Array, Array]:
    periods = np.flatnonzero(~np.isnan(values))
    trend, kinks, converged = l1_trend(periods.astype(float), values[periods], lamb)
    if not converged:
        warn(
            EstimationWarning(
                "l1_filter did not converge, so its trend and kinks are approximate. Try another lamb, or a "
                "shorter series."
            )
        )
    return np.interp(np.arange(len(values)), periods, trend), periods[kinks]
