"""How far a filter's real-time estimates are from its final ones."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from statsmodels.iolib.summary import Summary

from .._arguments import integer
from .._pickling import State, portable
from .._progress import progress_bar
from .._typing import Array, Data, FrameLike, SeriesLike
from .._warnings import EstimationWarning, collect_warnings, warn, warn_once_each
from ..data.sample import Sample
from ..graphics.studies import draw_revisions
from ..models.multivariate import IN_REAL_TIME
from ..results.text_tables import Block, TextSummary, figure
from .plausibility import check_trend
from .vintages import Vintage, read_history

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..graphics.canvas import AxesLike

TrendFilter: TypeAlias = Callable[[Any], object]


@portable("revisions")
class Revisions:
    """The result of `revisions`. The statistics cover the dates with both cycles.

    Attributes
    ----------
    realtime, final : Series or ndarray
        The trend at each date from the data up to it (NaN before `min_obs`), and from all the data. From
        published vintages, each is in the base year of its own vintage.
    cycles : DataFrame or ndarray
        The two cycles, in the columns ``realtime`` and ``final``. A revision is the second less the first.
    rmse : float
        The root mean square of the revisions.
    noise_to_signal : float
        `rmse` over the final cycle's standard deviation (Orphanides and van Norden 2002). At 1, the real-time
        estimate is no better than guessing zero.
    correlation : float
        Between the real-time and the final cycle.
    wrong_sign : float
        The share of dates at which the two cycles have opposite signs.
    """

    def __init__(
        self,
        sample: Sample,
        realtime: Array,
        final: Array,
        cycles: Array | None = None,
        is_published: bool = False,
    ) -> None:
        if cycles is None:
            cycles = sample.endog[:, None] - np.column_stack([realtime, final])
        wrap = sample.timeline.wrap
        self._sample, self._cycles, self._is_published = sample, cycles, is_published
        self.realtime: SeriesLike = wrap(realtime, "realtime")
        self.final: SeriesLike = wrap(final, "final")
        self.cycles: FrameLike = wrap(cycles.copy(), ["realtime", "final"])
        both = cycles[~np.isnan(cycles).any(axis=1)]
        if not len(both):
            raise ValueError(
                "No date has both a real-time and a final estimate. Check that trend_filter gives a value "
                "at the end of a sample, and that the final vintage covers the earlier ones."
            )
        self._revisions = both[:, 1] - both[:, 0]
        self.rmse = float(np.sqrt(np.mean(self._revisions**2)))
        self.noise_to_signal = float(self.rmse / both[:, 1].std(ddof=1)) if np.ptp(both[:, 1]) else np.nan
        self.correlation = float(np.corrcoef(both.T)[0, 1]) if both.std(axis=0).all() else np.nan
        self.wrong_sign = float(np.mean(both[:, 0] * both[:, 1] < 0))

    def _state(self) -> State:
        trends = {"realtime": np.array(self.realtime), "final": np.array(self.final)}
        return {"sample": self._sample, **trends, "cycles": self._cycles, "is_published": self._is_published}

    def summary(self) -> Summary:
        """The statistics as a table.

        Returns
        -------
        Summary
        """
        left = [
            ("Final vintage:" if self._is_published else "Series:", self._sample.title),
            ("Real-time data:", "as published" if self._is_published else "today's, cut short"),
            ("Real-time estimates:", str(len(self._revisions))),
            ("Mean revision of cycle:", figure(np.mean(self._revisions), 4)),
        ]
        right = [
            ("RMSE:", figure(self.rmse, 4)),
            ("Noise to signal:", f"{self.noise_to_signal:.3f}"),
            ("Correlation of cycles:", f"{self.correlation:.3f}"),
            ("Wrong signs:", f"{self.wrong_sign:.1%}"),
        ]
        notes = ["The last estimates have had little time to be revised, which flatters these figures."]
        if self.noise_to_signal >= 1:
            notes.append("At a noise to signal of 1 or more, guessing a cycle of zero would do as well.")
        return TextSummary("Real-Time Against Final Estimates", [Block.of_pairs(left, right)], notes)

    def plot(self, *, fig: Figure | None = None, ax: AxesLike | None = None, legend: bool = True) -> Figure:
        """Plot the real-time and the final cycle, and below them the revision.

        Parameters
        ----------
        fig, ax, legend
            As in `TrendResults.plot`.

        Returns
        -------
        Figure
        """
        timeline = self._sample.timeline
        times, (realtime, final) = timeline.axis(timeline.nobs), timeline.to_periods(self._cycles).T
        label = "Cycle" if self._is_published else f"Cycle of {self._sample.title}"
        return draw_revisions(times, realtime, final, label, fig=fig, ax=ax, legend=legend)

    def __repr__(self) -> str:
        return str(self.summary())


def revisions(
    x: Data | Mapping[Hashable, Data], trend_filter: TrendFilter, *, min_obs: int = 40
) -> Revisions:
    """Compare the last estimate that a filter gave at each date with the one that it gives today.

    Parameters
    ----------
    x : array_like
        One series, which is cut short at each date, so that the revisions are those of the filter alone. Or a
        table or dict with a column for each published vintage, so that they include those of the data. The
        real-time estimate for a date then comes from the first vintage that ends on it, and the final one
        from the latest vintage. Take logs, so that base years do not matter. Vintages may list only their
        new and revised values, as ALFRED's do.
    trend_filter : callable
        Takes a series, in date order, and returns its trend or an object with a ``trend``. If that has a
        ``cycle`` too, the statistics use it. A vintage comes without its empty ends, under its column's name.
    min_obs : int
        The number of observations in the first sample. Shorter vintages give no estimate.

    Returns
    -------
    Revisions
        With ``realtime``, ``final``, ``cycles``, ``rmse``, ``noise_to_signal``, ``correlation``,
        ``wrong_sign``, ``summary()`` and ``plot()``.

    See Also
    --------
    TrendResults.revision_se : The size of revisions that a model expects.
    TrendResults.news : The causes of one revision.

    References
    ----------
    Orphanides and van Norden (2002). The unreliability of output-gap estimates in real time.

    Examples
    --------
    >>> import numpy as np, sm_trend as smt
    >>> gdp = 100 * np.log(smt.datasets.us_macro()["realgdp"])
    >>> round(smt.revisions(gdp, lambda y: smt.hpfilter(y, extend="ar")).rmse, 1)
    1.2
    """
    if not callable(trend_filter):
        raise TypeError(
            "trend_filter must be a function from a series to its trend, such as lambda y: hpfilter(y).trend."
        )
    history = read_history(x, integer(min_obs, "min_obs", 3))
    (trends, cycles), final = np.full((2, len(history.sample.endog), 2), np.nan), history.final
    trends[final.rows, 1], cycles[final.rows, 1] = _trend_and_cycle(trend_filter, final, is_final=True)
    scales = []
    with _in_real_time(), progress_bar("Revisions", len(history.releases), "samples") as bar:
        for release in history.releases:
            (trend, cycle), last = _trend_and_cycle(trend_filter, release), release.rows[-1]
            trends[last, 0], cycles[last, 0] = trend[-1], cycle[-1]
            if history.is_published:
                final_values = history.sample.endog[release.rows]
                scales.append(_log_ratios([release.values, cycle], [final_values, cycles[release.rows, 1]]))
            bar.update()
    _check_units(scales)
    return Revisions(history.sample, trends[:, 0], trends[:, 1], cycles, history.is_published)


@contextmanager
def _in_real_time() -> Iterator[None]:
    """Fits that look ahead then say so, and what many fits warn of is said once."""
    token = IN_REAL_TIME.set(True)
    try:
        with collect_warnings() as caught:
            yield
    finally:
        IN_REAL_TIME.reset(token)
    warn_once_each([each for each in caught if isinstance(each, EstimationWarning)], "sample(s)")


def _trend_and_cycle(
    trend_filter: TrendFilter, vintage: Vintage, is_final: bool = False
) -> tuple[Array, Array]:
    count = len(vintage.values)
    try:
        result = trend_filter(vintage.series())
    except Exception as error:
        error.add_note(f"trend_filter was given {count} rows of {vintage.name!r}. A higher min_obs may help.")
        raise

    def checked(part: object) -> Array:
        values = np.asarray(part, dtype=float)
        if values.shape != (count,):
            raise ValueError(
                f"trend_filter must return one value for each row, but gave shape {values.shape} for {count} "
                "rows."
            )
        return values

    trend, cycle = checked(getattr(result, "trend", result)), getattr(result, "cycle", None)
    if is_final and cycle is None:  # With a cycle of its own, the filter may work in other units.
        remedy = "Return the whole result, or its trend: hpfilter(y)[0] is the cycle."
        check_trend(trend, vintage.values, "The trend from trend_filter", remedy)
    return trend, vintage.values - trend if cycle is None else checked(cycle)


def _log_ratios(early: list[Array], late: list[Array]) -> Array:
    """Of the spreads of each pair of series, over the dates that all of them have."""
    stacked = np.array([early, late])
    shared = stacked[..., ~np.isnan(stacked).any(axis=(0, 1))]
    if not shared.size or not shared.std(axis=-1).all():
        return np.zeros(len(early))
    return np.subtract(*np.log(shared.std(axis=-1)))


def _check_units(scales: list[Array]) -> None:
    """Warn if, where a vintage is on another scale than the final one, its cycle mostly is too."""
    passed_on = [cycle / data for data, cycle in scales if abs(data) > np.log(1.5)]
    if passed_on and np.median(passed_on) > 0.5:
        warn(
            EstimationWarning(
                f"{len(passed_on)} vintage(s) are in other units than the final one, and so are their "
                "cycles, which makes the revisions meaningless. If base years differ, pass 100 * np.log(x)."
            )
        )
