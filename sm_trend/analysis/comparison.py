"""`compare`: the caller's decompositions of one series, side by side with the standard filters."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Container, Hashable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from .._arguments import band
from .._pickling import State, portable
from .._typing import Array, Data
from .._warnings import PanelWarning, collect_warnings, figure, warn
from ..data.sample import Sample, read_sample
from ..data.tables import read_series
from ..estimation.diagnostics import autocorrelations
from ..filters import beveridge_nelson, bn_filter, hamilton_filter
from ..graphics.studies import Decompositions, draw_comparison
from ..results.results import TrendResults
from ..results.text_tables import Block, TextSummary
from .plausibility import check_trend

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..graphics.canvas import AxesLike

MOST_LAGS = 24  # Of the cycles' autocorrelations: six years of quarters.
DEFAULT_PER_YEAR = 4  # Data without a frequency count as quarterly.
DAYS_IN_A_YEAR = 366  # Data with more periods than this in a year are intraday.
# The default band of the band-pass filters.
SHORTEST_PERIOD = 2  # Observations: the shortest that data can show.
LONGEST_CYCLE = 8  # Years: the usual limit of a business cycle.
LEAST_LONGEST_PERIOD = 4  # Observations, so that the band is not empty in very slow data.


@portable("comparison")
class Comparison:
    """The result of `compare`. Each frame has a column for each method, and `table` a row.

    Attributes
    ----------
    trends, cycles : DataFrame
        In the rows of the series.
    autocorrelations : DataFrame
        Of the cycles, by lag.
    table : DataFrame
        Each cycle's number of values, standard deviation, first autocorrelation and last value, and its
        correlation with the first method's.
    """

    def __init__(self, sample: Sample, trends: dict[Hashable, Array], cycles: dict[Hashable, Array]) -> None:
        timeline = sample.timeline
        self._sample = sample
        self.trends: pd.DataFrame = pd.DataFrame(trends, timeline.index)
        self.cycles: pd.DataFrame = pd.DataFrame(cycles, timeline.index)
        in_time = pd.DataFrame({name: timeline.to_periods(cycle) for name, cycle in cycles.items()})
        lags = min(MOST_LAGS, timeline.nobs // 3)
        by_lag = in_time.apply(lambda cycle: autocorrelations(cycle.to_numpy(), lags))
        self.autocorrelations: pd.DataFrame = by_lag.rename_axis("lag")
        statistics = {
            "nobs": in_time.count(),
            "std": in_time.std(),
            "autocorr": self.autocorrelations.iloc[1],
            "corr": in_time.corr().iloc[0],
            "last": in_time.iloc[-1],
        }
        self.table: pd.DataFrame = pd.DataFrame(statistics)

    def _state(self) -> State:
        """Return the arguments from which a pickle builds the comparison again."""
        return {
            "sample": self._sample,
            "trends": {name: trend.to_numpy() for name, trend in self.trends.items()},
            "cycles": {name: cycle.to_numpy() for name, cycle in self.cycles.items()},
        }

    def summary(self) -> Summary:
        """Format `table` for printing.

        Returns
        -------
        Summary
        """
        rows = [[str(name), *(figure(value, 4) for value in row)] for name, row in self.table.iterrows()]
        header = ["", *self.table.columns]
        first_method = rows[0][0]
        notes = [f"corr is the correlation with the cycle of {first_method}."]
        return TextSummary(f"Cycles of {self._sample.title}", [Block(rows, header)], notes)

    def plot(self, *, fig: Figure | None = None, ax: AxesLike | None = None, legend: bool = True) -> Figure:
        """Plot the trends, cycles and autocorrelations, with a column for each method after the first.

        Every column repeats the first method, as in Figures 1 to 7 of Kauermann, Krivobokova and Semmler
        (2011).

        Parameters
        ----------
        fig, ax, legend
            As in `TrendResults.plot`. Axes are taken row by row.

        Returns
        -------
        Figure
        """
        timeline = self._sample.timeline
        decompositions = Decompositions(
            title=self._sample.title,
            methods=list(self.trends),
            times=timeline.axis(timeline.nobs),
            data=timeline.to_periods(self._sample.endog),
            trends=timeline.to_periods(np.asarray(self.trends)),
            cycles=timeline.to_periods(np.asarray(self.cycles)),
            autocorrelations=self.autocorrelations.to_numpy(),
        )
        return draw_comparison(decompositions, fig=fig, ax=ax, legend=legend)

    def __repr__(self) -> str:
        return str(self.summary())


def compare(
    series: Data, fits: Mapping[Any, object], *, periods: tuple[float, float] | None = None
) -> Comparison:
    """Set named fits beside the Baxter-King, Christiano-Fitzgerald, Hamilton and Beveridge-Nelson filters.

    Their settings follow the frequency. One that the series is too short for, or cannot otherwise take, is
    left out with a warning. Beveridge-Nelson is only for weekly and slower data. A fit with one of the four
    names takes that filter's place.

    Parameters
    ----------
    series : array_like
        The series that was fitted.
    fits : dict
        From names to results, to anything else with a ``trend``, or to trends themselves.
    periods : (float, float), optional
        The band of the cycle in the band-pass filters, in observations. The default is from 2 observations to
        8 years, so that, as in the other methods, the cycle is all that is not trend.

    Returns
    -------
    Comparison
        With ``trends``, ``cycles``, ``autocorrelations``, ``table``, ``summary()`` and ``plot()``.

    References
    ----------
    Baxter and King (1999). Measuring business cycles: approximate band-pass filters for economic time series.

    Christiano and Fitzgerald (2003). The band pass filter.

    Examples
    --------
    >>> import sm_trend as smt
    >>> rate = smt.datasets.us_macro()["unemp"]
    >>> list(smt.compare(rate, {"HP": smt.HPModel(rate).fit()}).cycles)[:3]
    ['HP', 'Baxter-King', 'Christiano-Fitzgerald']
    """
    if not isinstance(fits, Mapping) or not fits:
        raise ValueError('fits must map names to fits, such as {"HP": HPModel(series).fit()}.')
    sample = read_sample(series)
    timeline = sample.timeline
    trends: dict[Hashable, Array] = {}
    cycles: dict[Hashable, Array] = {}
    for name, fit in fits.items():
        trends[name], cycles[name] = _read_fit(fit, f"fits[{name!r}]", sample)

    values = timeline.to_periods(sample.endog)
    per_year = timeline.calendar.per_year or DEFAULT_PER_YEAR
    for name, cycle in benchmark_cycles(values, per_year, periods, skip=fits).items():
        cycles[name] = timeline.to_rows(cycle)
        trends[name] = sample.endog - cycles[name]
    return Comparison(sample, trends, cycles)


def _read_fit(fit: object, name: str, sample: Sample) -> tuple[Array, Array]:
    """Return the trend and the cycle of one of the caller's fits, in the rows of `sample`."""
    trend = _in_rows(getattr(fit, "trend", fit), name, sample)
    cycle = _in_rows(fit.cycle, name, sample) if hasattr(fit, "cycle") else sample.endog - trend
    # A model's own data stand in for its trend, which regressors or a unit root may put anywhere.
    level = _in_rows(fit.fittedvalues, name, sample) + cycle if isinstance(fit, TrendResults) else trend
    check_trend(level, sample.endog, name, "Pass a fit to the same series, or its trend.")
    return trend, cycle


def _in_rows(part: object, name: str, sample: Sample) -> Array:
    """Return a series of a fit in the rows of `sample`: by label if both have labels, or else by position."""
    values, index, _ = read_series(part, name)
    rows = sample.timeline.index
    if index is None or rows is None:
        has_same_rows = len(values) == len(sample.endog)
    elif index.is_unique and index.isin(rows).all():
        return pd.Series(values, index).reindex(rows).to_numpy()
    else:
        has_same_rows = len(values) == len(sample.endog) and index.equals(rows)
    if not has_same_rows:
        raise ValueError(f"{name} has other rows than series. Fit it to the same series.")
    return values


def benchmark_cycles(
    values: Array, per_year: float, periods: tuple[float, float] | None, skip: Container[Hashable]
) -> dict[str, Array]:
    """Return the cycle of each standard filter that can take the series, and warn once of the others.

    `values` has an entry for every period. The filters whose names are in `skip` are not tried.
    """
    if periods is None:
        periods = (SHORTEST_PERIOD, max(LONGEST_CYCLE * per_year, LEAST_LONGEST_PERIOD))
    else:
        periods = band(periods)
    shortest, longest = periods
    # Within a day, years are no guide: the longest cycle asked for stands for the usual eight of them.
    year = longest / LONGEST_CYCLE if per_year > DAYS_IN_A_YEAR and np.isfinite(longest) else per_year
    one_year, two_years, three_years = (max(round(count * year), 1) for count in (1, 2, 3))
    filters: dict[str, Callable[[], Array]] = {
        "Baxter-King": lambda: _baxter_king(values, shortest, longest, reach=three_years),
        "Christiano-Fitzgerald": lambda: christiano_fitzgerald(values, shortest, longest),
        "Hamilton": lambda: hamilton_filter(values, h=two_years, p=one_year).cycle,
    }
    if three_years <= beveridge_nelson.MOST_LAGS:  # It is not meant for daily data.
        filters["Beveridge-Nelson"] = lambda: bn_filter(values, p=three_years).cycle

    cycles = {}
    left_out = defaultdict(list)  # The names of filters, by the reason.
    for name, apply_filter in filters.items():
        if name in skip:
            continue
        try:
            _refuse_short(values, too_few=2 * three_years + 2)
            cycles[name] = _unless_it_warns(apply_filter)
        except ValueError as reason:
            left_out[str(reason)].append(name)
    if left_out:
        reasons = (f"{', '.join(names)}: {reason}" for reason, names in left_out.items())
        warn(PanelWarning(f"Some filters are left out of the comparison. {' '.join(reasons)}"))
    return cycles


def christiano_fitzgerald(values: Array, low: float, high: float) -> Array:
    """Return the cycle of statsmodels' `cffilter` for the periods `low` to `high`, in O(T log T), not O(T²).

    The filter extends the series by its end values, once the line between them is removed. Those are then
    zero, so it is a convolution with the ideal band-pass weights.
    """
    from scipy.signal import fftconvolve

    _refuse_gaps(values)
    lags = np.arange(1 - len(values), len(values))
    ideal_weights = 2 / low * np.sinc(2 * lags / low) - 2 / high * np.sinc(2 * lags / high)
    line = np.linspace(values[0], values[-1], len(values))
    return fftconvolve(values - line, ideal_weights, "same")


def _baxter_king(values: Array, low: float, high: float, reach: int) -> Array:
    """Return the Baxter-King cycle for the periods `low` to `high`, with `reach` NaN at either end."""
    from statsmodels.tsa.filters.bk_filter import bkfilter

    _refuse_gaps(values)
    return np.pad(bkfilter(values, low, high, reach), reach, constant_values=np.nan)


def _unless_it_warns(apply_filter: Callable[[], Array]) -> Array:
    """Return a filter's cycle, or raise its first warning as a ValueError."""
    with collect_warnings() as caught:
        cycle = apply_filter()
    if caught:
        raise ValueError(caught[0])
    return cycle


def _refuse_short(values: Array, too_few: int) -> None:
    if len(values) <= too_few:
        raise ValueError(
            f"The series has {len(values):,} periods, and cycles of this length need more than "
            f"{too_few:,} (six years, or in intraday data ¾ of the longest of periods=)."
        )


def _refuse_gaps(values: Array) -> None:
    if np.isnan(values).any():
        raise ValueError("A band-pass filter needs a series without gaps.")
