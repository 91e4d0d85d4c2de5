"""`cross_correlations`: which cycles lead a reference cycle, and which lag it."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._arguments import integer
from .._typing import Data
from ..data.sample import place_on_calendar
from ..data.tables import read_series, read_table, to_frame
from ..graphics.studies import draw_cross_correlations

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..graphics.canvas import AxesLike

MOST_LAGS = 10_000  # Each takes a pass over all the data.
FEWEST_PAIRS = 3  # At the longest lag. Two pairs always have a correlation of ±1.


def cross_correlations(
    cycles: Data | Mapping[Any, Data], reference: Hashable | Data, lags: int = 4
) -> pd.DataFrame:
    """The correlation of each cycle at t with a reference cycle at t + k.

    A peak at a positive k means that the cycle leads the reference. Lags count periods of the calendar, and
    each correlation uses the pairs in which both values are present.

    Parameters
    ----------
    cycles : DataFrame, dict or array_like
        A cycle in each column.
    reference : label or array_like
        A column of `cycles`, or another cycle.
    lags : int
        The largest lead and lag, at most 10,000.

    Returns
    -------
    DataFrame
        A row for each k from ``-lags`` to ``lags``, and a column for each cycle.

    Examples
    --------
    >>> import sm_trend as smt
    >>> cycles = smt.hpfilter(smt.datasets.us_macro()[["realgdp", "unemp"]]).cycle
    >>> print(smt.cross_correlations(cycles, "realgdp")["unemp"].idxmin())
    -1
    """
    lags = integer(lags, "lags", 0)
    frame, target = _aligned(cycles, reference)
    limit = min(len(frame) - FEWEST_PAIRS, MOST_LAGS)
    if lags > limit:
        raise ValueError(
            f"lags={lags} is too many; the limit for {len(frame):,} rows is {limit:,}. Use fewer."
        )
    # With a row for every period of the calendar, a shift by k rows is one by k periods.
    is_empty = (frame.isna().all(axis=1) & target.isna()).to_numpy()
    periods = place_on_calendar(frame.index, empty=is_empty).periods
    every_period = range(periods.max() + 1)
    frame = frame.set_axis(periods).reindex(every_period)
    target = target.set_axis(periods).reindex(every_period)
    with np.errstate(invalid="ignore", divide="ignore"):
        by_lag = {k: frame.corrwith(target.shift(-k)) for k in range(-lags, lags + 1)}
    return pd.DataFrame(by_lag).T.rename_axis("lag")


def plot_cross_correlations(
    cycles: Data | Mapping[Any, Data],
    reference: Hashable | Data = None,
    lags: int = 4,
    *,
    fig: Figure | None = None,
    ax: AxesLike | None = None,
    legend: bool = True,
) -> Figure:
    """Plot cross-correlations against the lag, with a line for each cycle.

    Parameters
    ----------
    cycles, reference, lags
        As in `cross_correlations`. Without `reference`, `cycles` is a frame that it returned.
    fig, ax, legend
        As in `TrendResults.plot`.

    Returns
    -------
    Figure

    Examples
    --------
    >>> import sm_trend as smt
    >>> cycles = smt.hpfilter(smt.datasets.us_macro()[["realgdp", "unemp"]]).cycle
    >>> fig = smt.plot_cross_correlations(cycles, "realgdp")
    """
    if reference is not None:
        table = cross_correlations(cycles, reference, lags)
    elif isinstance(cycles, pd.DataFrame) and cycles.index.name == "lag":
        table = cycles
    else:
        raise ValueError("Pass a reference cycle, or the frame that cross_correlations returned.")
    return draw_cross_correlations(
        table.index.to_numpy(), table.to_numpy(), list(table.columns), fig=fig, ax=ax, legend=legend
    )


def _aligned(cycles: object, reference: object) -> tuple[pd.DataFrame, pd.Series]:
    """Return the cycles and the reference cycle on one index, which has the labels of both."""
    table = read_table(to_frame(cycles, "cycles") if isinstance(cycles, Mapping) else cycles, "cycles")
    frame = pd.DataFrame(table.values, table.index, table.columns)
    is_label = np.isscalar(reference) or (isinstance(reference, tuple) and reference in frame)
    if is_label:
        if reference not in frame:
            raise ValueError(
                f"reference={reference!r} is not a column of cycles, which has {list(frame.columns)}."
            )
        reference = frame[reference]
    values, index, _ = read_series(reference, "reference")
    if index is None or table.index is None:
        if len(values) != len(frame):
            raise ValueError(
                f"reference has {len(values)} rows and cycles has {len(frame)}. Give both dates, or the "
                "same rows."
            )
        index = frame.index
    if not (index.is_unique and frame.index.is_unique):
        raise ValueError("The index of cycles or of reference has duplicates. Keep one row a period.")
    if not index.equals(frame.index) and not index.isin(frame.index).any():
        raise ValueError("cycles and reference share no label. Give them the same kind of index.")
    return frame.align(pd.Series(values, index), axis=0)
