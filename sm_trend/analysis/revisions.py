"""`revisions`: how far a filter's real-time estimates are from its final ones."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, wait
from contextlib import closing
from functools import partial
from pickle import PicklingError
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from statsmodels.iolib.summary import Summary

from .._arguments import integer
from .._pickling import State, portable
from .._progress import progress_bar
from .._typing import Array, Data, FrameLike, SeriesLike
from .._warnings import EstimationWarning, TrendWarning, collect_warnings, figure, warn_once_each
from ..data.sample import Sample
from ..graphics.studies import draw_revisions
from ..models.multivariate import IN_REAL_TIME
from ..results.text_tables import Block, TextSummary
from .plausibility import check_trend, check_units, log_scales
from .vintages import History, Vintage, read_history

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..graphics.canvas import AxesLike

# It is given a Series or an array, as the caller's data were, and may be written for just one of the two.
TrendFilter: TypeAlias = Callable[[Any], object]

SAMPLES_IN_FLIGHT = 256  # Enough to keep a cluster busy, without a copy of every sample in its queue.
PATIENCE = 0.1  # Seconds between two looks at a future, so that Ctrl-C and a cancellation are noticed.
GIVEN = "trend_filter was given"  # So begins the note that tells its own errors from an executor's.
NOT_PICKLED = (
    "trend_filter cannot be pickled, so the executor cannot send it to its workers. Define it with def at "
    "the top level of a module, or use functools.partial in place of a lambda, as in "
    'partial(smt.hpfilter, extend="ar"). A ThreadPoolExecutor takes any function.'
)
WORKER_LOST = (
    "A worker has died, perhaps because it could not import trend_filter. Define that in a module and not "
    'in a notebook, and in a script start the executor under if __name__ == "__main__".'
)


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
        if cycles is None:  # An old pickle holds only the trends.
            cycles = sample.endog[:, None] - np.column_stack([realtime, final])
        self._sample = sample
        self._cycles = cycles
        self._is_published = is_published
        self.realtime: SeriesLike = sample.timeline.wrap(realtime, "realtime")
        self.final: SeriesLike = sample.timeline.wrap(final, "final")
        self.cycles: FrameLike = sample.timeline.wrap(cycles.copy(), ["realtime", "final"])

        pairs = cycles[~np.isnan(cycles).any(axis=1)]
        if not len(pairs):
            raise ValueError(
                "No date has both a real-time and a final estimate. Check that trend_filter gives a value "
                "at the end of a sample, and that the final vintage covers the earlier ones."
            )
        realtime_cycle, final_cycle = pairs.T
        self._revisions = final_cycle - realtime_cycle
        self.rmse = float(np.sqrt(np.mean(self._revisions**2)))
        self.noise_to_signal = float(self.rmse / final_cycle.std(ddof=1)) if np.ptp(final_cycle) else np.nan
        both_vary = pairs.std(axis=0).all()
        self.correlation = float(np.corrcoef(pairs.T)[0, 1]) if both_vary else np.nan
        self.wrong_sign = float(np.mean(realtime_cycle * final_cycle < 0))

    def _state(self) -> State:
        """Return the arguments from which a pickle builds the study again."""
        return {
            "sample": self._sample,
            "realtime": np.array(self.realtime),
            "final": np.array(self.final),
            "cycles": self._cycles,
            "is_published": self._is_published,
        }

    def summary(self) -> Summary:
        """Format the statistics as a table.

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
        times = timeline.axis(timeline.nobs)
        realtime, final = timeline.to_periods(self._cycles).T
        label = "Cycle" if self._is_published else f"Cycle of {self._sample.title}"
        return draw_revisions(times, realtime, final, label, fig=fig, ax=ax, legend=legend)

    def __repr__(self) -> str:
        return str(self.summary())


def revisions(
    x: Data | Mapping[Any, Data],
    trend_filter: TrendFilter,
    *,
    min_obs: int = 40,
    executor: Executor | None = None,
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
    executor : concurrent.futures.Executor, optional
        Runs the samples in parallel, with the same results. For a Dask cluster, pass
        ``Client.get_executor()``. A pool of processes needs a `trend_filter` that can be pickled, which a
        lambda cannot. An error or Ctrl-C cancels the samples that wait.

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
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            "executor must be a concurrent.futures.Executor, such as ProcessPoolExecutor() or Dask's "
            f"client.get_executor(), not {type(executor).__name__}."
        )
    history = read_history(x, integer(min_obs, "min_obs", 3))
    final = _final_estimates(trend_filter, history)
    realtime = _realtime_estimates(trend_filter, history, final, executor)
    cycles = np.column_stack([realtime.cycle, final.cycle])
    return Revisions(history.sample, realtime.trend, final.trend, cycles, history.is_published)


class Estimates(NamedTuple):
    """A trend and its cycle."""

    trend: Array
    cycle: Array

    @classmethod
    def missing(cls, n_rows: int) -> Estimates:
        """Return estimates that are NaN in all of `n_rows` rows, to be filled in."""
        return cls(np.full(n_rows, np.nan), np.full(n_rows, np.nan))


def _final_estimates(trend_filter: TrendFilter, history: History) -> Estimates:
    """Return the estimates from the final vintage, in the caller's rows."""
    found = _apply(trend_filter, history.final, is_final=True)
    final = Estimates.missing(len(history.sample.endog))
    final.trend[history.final.rows] = found.trend
    final.cycle[history.final.rows] = found.cycle
    return final


class Outcome(NamedTuple):
    """The estimates from one release, and the warnings that were held back while they were made."""

    estimates: Estimates
    warnings: list[TrendWarning]


def _realtime_estimates(
    trend_filter: TrendFilter, history: History, final: Estimates, executor: Executor | None
) -> Estimates:
    """Return the last estimate from each release, in the caller's rows. `final` serves to check the units."""
    final_data = history.sample.endog
    realtime = Estimates.missing(len(final_data))
    scales = []
    warnings = []
    work = [partial(_in_real_time, trend_filter, release) for release in history.releases]
    with (
        progress_bar("Revisions", len(work), "samples") as bar,
        closing(_in_order(work, executor)) as outcomes,
    ):
        for release, (found, caught) in zip(history.releases, outcomes):
            rows = release.rows
            realtime.trend[rows[-1]] = found.trend[-1]
            realtime.cycle[rows[-1]] = found.cycle[-1]
            if history.is_published:
                scales.append(log_scales(release.values, found.cycle, final_data[rows], final.cycle[rows]))
            warnings += [each for each in caught if isinstance(each, EstimationWarning)]
            bar.update()
    warn_once_each(warnings, "sample(s)")
    check_units(scales)
    return realtime


def _in_real_time(trend_filter: TrendFilter, release: Vintage) -> Outcome:
    """Filter one release, in whichever thread or process. The fits within say so if they look ahead."""
    token = IN_REAL_TIME.set(True)
    try:
        with collect_warnings() as caught:
            return Outcome(_apply(trend_filter, release), caught)
    finally:
        IN_REAL_TIME.reset(token)


def _in_order(
    work: Sequence[Callable[[], Outcome]], executor: Executor | None
) -> Generator[Outcome, None, None]:
    """Yield the outcome of each piece of work in turn, so that the first error is the same on any executor.

    When the generator ends or is closed, the work that still waits is cancelled.
    """
    if executor is None:
        yield from (piece() for piece in work)
        return
    running: deque[Future[Outcome]] = deque()
    try:
        for piece in work:
            running.append(executor.submit(piece))
            if len(running) == SAMPLES_IN_FLIGHT:
                yield _take_first(running)
        while running:
            yield _take_first(running)
    except BrokenExecutor as error:
        error.add_note(WORKER_LOST)
        raise
    except (PicklingError, AttributeError, TypeError) as error:  # Pickling fails with any of these.
        if any(note.startswith(GIVEN) for note in getattr(error, "__notes__", [])):
            raise
        raise TypeError(NOT_PICKLED) from error
    finally:
        for future in running:
            future.cancel()


def _take_first(running: deque[Future[Outcome]]) -> Outcome:
    """Wait for the first of the futures, remove it, and return its outcome or raise its error."""
    while not running[0].done():
        wait([running[0]], PATIENCE)
    if running[0].cancelled():
        raise CancelledError("The executor cancelled the work. Keep it open until revisions has returned.")
    return running.popleft().result()


def _apply(trend_filter: TrendFilter, vintage: Vintage, is_final: bool = False) -> Estimates:
    """Return what the caller's filter makes of one vintage, in date order."""
    count = len(vintage.values)
    try:
        result = trend_filter(vintage.series())
        trend = _one_for_each_row(getattr(result, "trend", result), count)
        cycle = getattr(result, "cycle", None)
        if cycle is not None:  # Such a filter may work in other units, with a trend far from the data.
            return Estimates(trend, _one_for_each_row(cycle, count))
    except Exception as error:
        error.add_note(f"{GIVEN} {count} rows of {vintage.name!r}. A higher min_obs may help.")
        raise
    if is_final:
        remedy = "Return the whole result, or its trend: hpfilter(y)[0] is the cycle."
        check_trend(trend, vintage.values, "The trend from trend_filter", remedy)
    return Estimates(trend, vintage.values - trend)


def _one_for_each_row(part: object, count: int) -> Array:
    """Return a trend or a cycle from the caller's filter as an array, which must have `count` values."""
    values = np.asarray(part, dtype=float)
    if values.shape != (count,):
        raise ValueError(
            f"trend_filter must return one value for each row, but gave shape {values.shape} for {count} "
            "rows."
        )
    return values
