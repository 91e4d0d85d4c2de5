"""Several decompositions of one series, side by side.

The standard filters that `compare` sets beside the caller's fits.
"""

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
from .._warnings import PanelWarning, collect_warnings, warn
from ..data.sample import Sample, read_sample
from ..data.tables import read_series
from ..estimation.diagnostics import autocorrelations
from ..filters import beveridge_nelson, bn_filter, hamilton_filter
from ..graphics.studies import draw_comparison
from ..results.results import TrendResults
from ..results.text_tables import Block, TextSummary, figure
from .plausibility import check_trend

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..graphics.canvas import AxesLike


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

    def __init__(self, sample: Sample, trends: dict[Any, Array], cycles: dict[Any, Array]) -> None:
        self._sample, timeline = sample, sample.timeline
        self.trends, self.cycles = pd.DataFrame(trends, timeline.index), pd.DataFrame(cycles, timeline.index)
        in_time = pd.DataFrame({name: timeline.to_periods(cycle) for name, cycle in cycles.items()})
        lags = min(24, timeline.nobs // 3)
        self.autocorrelations = in_time.apply(
            lambda cycle: autocorrelations(cycle.to_numpy(), lags)
        ).rename_axis("lag")
        self.table = pd.DataFrame({
            "nobs": in_time.count(),
            "std": in_time.std(),
            "autocorr": self.autocorrelations.iloc[1],
            "corr": in_time.corr().iloc[0],
            "last": in_time.iloc[-1],
        })  # fmt: skip

    def _state(self) -> State:
        def columns(frame: pd.DataFrame) -> dict[Any, Array]:
            return {name: column.to_numpy() for name, column in frame.items()}

        return {"sample": self._sample, "trends": columns(self.trends), "cycles": columns(self.cycles)}

    def summary(self) -> Summary:
        """Format `table` for printing.

        Returns
        -------
        Summary
        """
        rows = [[str(name), *(figure(value, 4) for value in row)] for name, row in self.table.iterrows()]
        notes = [f"corr is the correlation with the cycle of {rows[0][0]}."]
        return TextSummary(f"Cycles of {self._sample.title}", [Block(rows, ["", *self.table.columns])], notes)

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
        sample, timeline = self._sample, self._sample.timeline
        series, trends, cycles = (
            timeline.to_periods(np.asarray(part)) for part in (sample.endog, self.trends, self.cycles)
        )
        times, parts = timeline.axis(timeline.nobs), (trends, cycles, self.autocorrelations.to_numpy())
        return draw_comparison(
            times, series, parts, sample.title, list(self.trends), fig=fig, ax=ax, legend=legend
        )

    def __repr__(self) -> str:
        return str(self.summary())


def compare(
    series: Data, fits: Mapping[Any, Any], *, periods: tuple[float, float] | None = None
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
    sample, trends, cycles = read_sample(series), {}, {}
    for name, fit in fits.items():
        trends[name] = _in_rows(getattr(fit, "trend", fit), name, sample)
        cycles[name] = (
            _in_rows(fit.cycle, name, sample) if hasattr(fit, "cycle") else sample.endog - trends[name]
        )
        # A model's own data stand in for its trend, which regressors or a unit root may put anywhere.
        is_model = isinstance(fit, TrendResults)
        level = _in_rows(fit.fittedvalues, name, sample) + cycles[name] if is_model else trends[name]
        check_trend(level, sample.endog, f"fits[{name!r}]", "Pass a fit to the same series, or its trend.")
    values, per_year = sample.timeline.to_periods(sample.endog), sample.timeline.calendar.per_year
    for name, cycle in benchmark_cycles(values, per_year or 4, periods, skip=fits).items():
        cycles[name] = sample.timeline.to_rows(cycle)
        trends[name] = sample.endog - cycles[name]
    return Comparison(sample, trends, cycles)


def _in_rows(part: Any, name: Any, sample: Sample) -> Array:
    values, index, _ = read_series(part, f"fits[{name!r}]")
    own = sample.timeline.index
    if index is not None and own is not None and index.is_unique and index.isin(own).all():
        return pd.Series(values, index).reindex(own).to_numpy()
    if len(values) != len(sample.endog) or (index is not None and own is not None and not index.equals(own)):
        raise ValueError(f"fits[{name!r}] has other rows than series. Fit it to the same series.")
    return values


def benchmark_cycles(
    values: Array, per_year: float, periods: tuple[float, float] | None, skip: Container[Hashable]
) -> dict[str, Array]:
    """The cycle of each filter that can take the series, with one warning about the others."""
    low, high = (2, max(8 * per_year, 4)) if periods is None else band(periods)
    # Within a day, years are no guide: the longest cycle asked for stands for the usual eight of them.
    year = high / 8 if per_year > 366 and np.isfinite(high) else per_year
    one_year, two_years, three_years = (max(round(count * year), 1) for count in (1, 2, 3))
    filters: dict[str, Callable[[], Array]] = {
        "Baxter-King": lambda: _baxter_king(values, low, high, three_years),
        "Christiano-Fitzgerald": lambda: christiano_fitzgerald(values, low, high),
        "Hamilton": lambda: hamilton_filter(values, two_years, one_year).cycle,
        "Beveridge-Nelson": lambda: bn_filter(values, three_years).cycle,
    }
    if three_years > beveridge_nelson.MOST_LAGS:  # It is not meant for daily data.
        del filters["Beveridge-Nelson"]
    cycles, left_out = {}, defaultdict(list)
    for name in (name for name in filters if name not in skip):
        try:
            if len(values) <= 2 * three_years + 2:
                raise ValueError(
                    f"The series has {len(values):,} periods, and cycles of this length need more than "
                    f"{2 * three_years + 2:,} (six years, or in intraday data ¾ of the longest of periods=)."
                )
            with collect_warnings() as caught:
                cycle = filters[name]()
            if caught:
                raise ValueError(caught[0])
            cycles[name] = cycle
        except ValueError as reason:
            left_out[str(reason)].append(name)
    if left_out:
        reasons = (f"{', '.join(names)}: {reason}" for reason, names in left_out.items())
        warn(PanelWarning(f"Some filters are left out of the comparison. {' '.join(reasons)}"))
    return cycles


def christiano_fitzgerald(values: Array, low: float, high: float) -> Array:
    """statsmodels' `cffilter` in O(T log T), where it takes O(T²).

    The filter extends the series by its end values, once the line between them is removed. Those are then
    zero, so it is a convolution with the ideal band-pass weights.
    """
    from scipy.signal import fftconvolve

    _refuse_gaps(values)
    lags = np.arange(1 - len(values), len(values))
    ideal = 2 / low * np.sinc(2 * lags / low) - 2 / high * np.sinc(2 * lags / high)
    return fftconvolve(values - np.linspace(values[0], values[-1], len(values)), ideal, "same")


def _baxter_king(values: Array, low: float, high: float, reach: int) -> Array:
    from statsmodels.tsa.filters.bk_filter import bkfilter

    _refuse_gaps(values)
    return np.pad(bkfilter(values, low, high, reach), reach, constant_values=np.nan)


def _refuse_gaps(values: Array) -> None:
    if np.isnan(values).any():
        raise ValueError("A band-pass filter needs a series without gaps.")
