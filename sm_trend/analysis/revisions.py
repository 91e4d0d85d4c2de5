"""How far a filter's real-time estimates are from its final ones."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from .._arguments import integer
from .._arrays import Array
from .._pickling import State, portable
from .._progress import progress_bar
from .._warnings import EstimationWarning, collect_warnings, warn_once_each
from ..graphics.canvas import GREY, canvas, legend, literal, time_axis, zero_line
from ..inputs.sample import Sample, read_sample
from ..results.tables import Block, TextSummary, figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@portable("revisions")
class Revisions:
    """The result of `revisions`. The statistics cover the dates with both estimates and an observation.

    Attributes
    ----------
    realtime, final : Series or ndarray
        The trend at each date from the data up to it (NaN before `min_obs`), and from all the data.
    rmse : float
        The root mean square of ``final - realtime``.
    correlation : float
        Between the real-time and the final cycle.
    wrong_sign : float
        The share of dates at which the two cycles have opposite signs.
    """

    def __init__(self, sample: Sample, realtime: Array, final: Array) -> None:
        self._sample, self._cycles = sample, sample.endog[:, None] - np.column_stack([realtime, final])
        self.realtime, self.final = (
            sample.timeline.wrap(realtime, "realtime"),
            sample.timeline.wrap(final, "final"),
        )
        both = self._both = self._cycles[~np.isnan(self._cycles).any(axis=1)]
        if not len(both):
            raise ValueError(
                "trend_filter gives NaN at the end of every sample, so it has no real-time estimate."
            )
        self.rmse = float(np.sqrt(np.mean((both[:, 0] - both[:, 1]) ** 2)))
        self.correlation = float(np.corrcoef(both.T)[0, 1]) if both.std(axis=0).all() else np.nan
        self.wrong_sign = float(np.mean(both[:, 0] * both[:, 1] < 0))

    def _state(self) -> State:
        return {"sample": self._sample, "realtime": np.array(self.realtime), "final": np.array(self.final)}

    def summary(self) -> Summary:
        """The statistics as a table.

        Returns
        -------
        Summary
        """
        left = [
            ("Series:", self._sample.title),
            ("Real-time estimates:", str(len(self._both))),
            ("Mean revision of trend:", figure(np.mean(self._both[:, 0] - self._both[:, 1]), 4)),
        ]
        right = [
            ("RMSE:", figure(self.rmse, 4)),
            ("Correlation of cycles:", f"{self.correlation:.3f}"),
            ("Wrong signs:", f"{self.wrong_sign:.1%}"),
        ]
        notes = ["The last estimates have had little time to be revised, which flatters these figures."]
        return TextSummary("Real-Time Against Final Estimates", [Block.of_pairs(left, right)], notes)

    def plot(self, *, fig: Any = None, ax: Any = None) -> Figure:
        """Plot the real-time and the final cycle, and below them the revision of the trend.

        Parameters
        ----------
        fig, ax
            As in `TrendResults.plot`.

        Returns
        -------
        Figure
        """
        timeline = self._sample.timeline
        fig, axes = canvas(fig, ax, (7.5, 5), 2, sharex=True, height_ratios=(2, 1))
        times, (realtime, final) = timeline.axis(timeline.nobs), timeline.to_periods(self._cycles).T
        axes[0].plot(times, final, color=GREY, linewidth=1.2, label="Final")
        axes[0].plot(times, realtime, color="C0", linewidth=1.2, label="Real time")
        axes[0].set_ylabel(f"Cycle of {literal(self._sample.title)}")
        legend(axes[0])
        for panel in axes[1:2]:
            panel.plot(times, realtime - final, color="C1", linewidth=1.1)
            panel.set_ylabel("Revision of trend")
        for panel in axes[:2]:
            zero_line(panel)
        time_axis(axes[:2][-1], times)
        return fig


def revisions(x: Any, trend_filter: Callable[[Any], Any], *, min_obs: int = 40) -> Revisions:
    """Run a filter on every growing sample, and compare each last estimate with the full-sample one.

    This measures revisions that come from the filter, and not those of the data.

    Parameters
    ----------
    x : array_like
        The series.
    trend_filter : callable
        Takes a series, in date order, and returns its trend or an object with a ``trend``.
    min_obs : int
        The number of observations in the first sample.

    Returns
    -------
    Revisions
        With ``realtime``, ``final``, ``rmse``, ``correlation``, ``wrong_sign``, ``summary()`` and ``plot()``.

    Examples
    --------
    >>> import numpy as np, sm_trend as smt
    >>> gdp = 100 * np.log(smt.datasets.us_macro()["realgdp"])
    >>> round(smt.revisions(gdp, lambda y: smt.hpfilter(y, extend="ar").trend).rmse, 1)
    1.2
    """
    if not callable(trend_filter):
        raise TypeError(
            "trend_filter must be a function from a series to its trend, such as lambda y: hpfilter(y).trend."
        )
    sample = read_sample(x)
    order = np.argsort(sample.timeline.periods)
    order = order[sample.timeline.inside[order]]
    values, index = sample.endog[order], sample.timeline.index
    labels = index if index is None or sample.timeline.is_identity else index[order]
    ends = np.flatnonzero(~np.isnan(values))[integer(min_obs, "min_obs", 3) - 1 :]
    if len(ends) < 2:
        raise ValueError(
            f"min_obs={min_obs} leaves no estimate to revise in a series of {len(values)} rows. Lower it."
        )

    def trend_of(count: int) -> Array:
        series = (
            values[:count].copy()
            if labels is None
            else pd.Series(values[:count].copy(), labels[:count], name=sample.name)
        )
        result = trend_filter(series)
        trend = np.asarray(getattr(result, "trend", result), dtype=float)
        if trend.shape != (count,):
            raise ValueError(
                f"trend_filter must return one value for each row, but gave shape {trend.shape} for {count} "
                "rows."
            )
        return trend

    realtime, final = np.full((2, len(sample.endog)), np.nan)
    final[order] = trend_of(len(values))
    with collect_warnings() as caught, progress_bar("Revisions", len(ends), "samples") as bar:
        for end in ends:
            realtime[order[end]] = trend_of(end + 1)[-1]
            bar.update()
    warn_once_each([each for each in caught if isinstance(each, EstimationWarning)], "sample(s)")
    return Revisions(sample, realtime, final)
