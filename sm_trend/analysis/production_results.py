"""The results of `production_function`, with their table and their figure."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from .._pickling import State, portable
from .._typing import Array, SeriesLike
from ..data.sample import Sample
from ..estimation.request import ASSUMED_PER_YEAR
from ..graphics import canvas
from ..results.text_tables import Block, TextSummary

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

YEARS_PER_SPAN = 5  # In a row of the summary, as in the tables of the Commission and the OECD.
SIZE = (7.5, 6)  # Of the figure, in inches.
MOST_BARS_APART = 80  # More bars touch, since the gaps between them would flicker.
BAR_WIDTH = 0.8  # Of bars that stand apart, in periods.
LABELS = {
    "labor": "Labour",
    "capital": "Capital",
    "tfp": "Productivity",
    "unemployment": "Unemployment",
    "participation": "Participation",
    "hours": "Hours",
}
COLORS = {
    "labor": "C0",
    "capital": "C1",
    "tfp": "C2",
    "unemployment": "C0",
    "participation": "C9",
    "hours": "C4",
}


@portable("production function")
class ProductionResults:
    """The result of `production_function`, in the rows of output. The three tables are always DataFrames.

    Attributes
    ----------
    trend : Series or ndarray
        100 times the log of potential output. It is NaN where capital, population or a trend has no value.
    cycle : Series or ndarray
        The output gap, which is 100 times the log of output, less `trend`.
    trends : DataFrame
        The trends that were used, in the units of their series: ``tfp``, ``unemployment``, and
        ``participation`` and ``hours`` if those were passed.
    contributions : DataFrame
        The gap, as a sum of columns with the same names.
    growth_contributions : DataFrame
        The change in `trend` since the period before, as the sum of ``labor``, ``capital`` and ``tfp``. It is
        not at an annual rate.
    """

    def __init__(
        self,
        sample: Sample,
        labor_share: float,
        trends: dict[str, Array],
        sources: dict[str, str],
        potential: dict[str, Array],
        gap: dict[str, Array],
        lacking: list[str],
    ) -> None:
        # The arrays are in the periods of output. `potential` and `gap` hold the terms of those two sums.
        self._sample = sample
        self._labor_share = labor_share
        self._trends = trends
        self._sources = sources  # The call that gave each trend.
        self._potential = potential
        self._gap = _where_complete(gap)
        self._lacking = lacking  # The series that have no value in some period.
        growth = {name: np.diff(term, prepend=np.nan) for name, term in potential.items()}
        self._growth = _where_complete(growth)

        timeline = sample.timeline
        self.trend: SeriesLike = timeline.wrap(timeline.to_rows(_total(potential)), "trend")
        self.cycle: SeriesLike = timeline.wrap(timeline.to_rows(_total(gap)), "cycle")
        self.trends = self._frame(trends)
        self.contributions = self._frame(self._gap)
        self.growth_contributions = self._frame(self._growth)

    def _state(self) -> State:
        """Return the arguments from which a pickle builds the results again."""
        names = ("sample", "labor_share", "trends", "sources", "potential", "gap", "lacking")
        return {name: getattr(self, f"_{name}") for name in names}

    def _frame(self, columns: Mapping[str, Array]) -> pd.DataFrame:
        """Return series in the periods of output as a frame in its rows."""
        timeline = self._sample.timeline
        return pd.DataFrame({name: timeline.to_rows(each) for name, each in columns.items()}, timeline.index)

    @property
    def _per_year(self) -> float:
        return self._sample.timeline.calendar.per_year or ASSUMED_PER_YEAR

    @property
    def _annual_growth(self) -> dict[str, Array]:
        """The parts of potential growth, in percent a year."""
        return {name: self._per_year * part for name, part in self._growth.items()}

    def summary(self) -> Summary:
        """Tabulate potential growth and its three parts, as means over spans of five years.

        Returns
        -------
        Summary
        """
        timeline = self._sample.timeline
        gap = _total(self._gap)
        with_gap = np.flatnonzero(~np.isnan(gap))
        left = [("Output:", self._sample.title), ("Sample:", self._dates(with_gap))]
        right = [
            ("Labour share:", f"{self._labor_share:.4g}"),
            (f"Gap in {timeline.name(with_gap[-1])}:", _rounded(gap[with_gap[-1]])),
        ]

        growth = self._annual_growth
        columns = [_total(growth), *growth.values()]
        rows = [
            [self._dates(span), *(_rounded(column[span].mean()) for column in columns)]
            for span in self._spans()
        ]
        header = ["", "Potential growth", *(LABELS[name] for name in growth)]

        sources = "; ".join(f"{name}: {source}" for name, source in self._sources.items())
        notes = ["Growth is 100 times the change in the log, at an annual rate.", f"Trends. {sources}."]
        if not timeline.calendar.per_year:
            notes.append("The data have no known frequency, and are taken as quarters.")
        if self._lacking:
            notes.append(f"Missing at some dates in the span of output: {', '.join(self._lacking)}.")
        blocks = [Block.of_pairs(left, right), Block(rows, header)]
        return TextSummary("Potential Output by a Production Function", blocks, notes)

    def _spans(self) -> list[Array]:
        """Return the periods that have a growth rate in each span of years, and last in all of them."""
        timeline = self._sample.timeline
        periods = np.flatnonzero(~np.isnan(_total(self._growth)))
        years = timeline.season(timeline.nobs)[periods] // self._per_year
        numbers = years // YEARS_PER_SPAN
        spans = [periods[numbers == number] for number in np.unique(numbers)]
        return [*spans, periods] if len(spans) > 1 else spans

    def _dates(self, periods: Array) -> str:
        """Return the first and the last of some periods, as the caller would write them."""
        first, last = (self._sample.timeline.name(period) for period in periods[[0, -1]])
        return first if first == last else f"{first} to {last}"

    def plot(
        self, *, fig: Figure | None = None, ax: canvas.AxesLike | None = None, legend: bool = True
    ) -> Figure:
        """Plot potential growth at an annual rate, and below it the gap, each over the bars of its parts.

        Parameters
        ----------
        fig, ax, legend
            As in `TrendResults.plot`. One `ax` gets potential growth alone.

        Returns
        -------
        Figure
        """
        timeline = self._sample.timeline
        has_potential = np.flatnonzero(~np.isnan(_total(self._potential)))
        shown = slice(has_potential[0], has_potential[-1] + 1)
        times = timeline.axis(timeline.nobs)[shown]
        fig, axes = canvas.canvas(fig, ax, SIZE, rows=2, sharex=True)
        panels = [
            (self._annual_growth, "Potential growth", "% a year"),
            (self._gap, "Output gap", "% of potential output"),
        ]
        for panel, (parts, total, unit) in zip(axes, panels):
            _draw_sum(panel, times, {name: part[shown] for name, part in parts.items()}, total)
            panel.set_ylabel(unit)
            if legend:
                canvas.legend(panel, columns=5)
        if ax is None:
            axes[0].set_xlabel("")
        return fig

    def __repr__(self) -> str:
        return str(self.summary())


def _total(parts: Mapping[str, Array]) -> Array:
    """Return the sum of the parts, which is NaN wherever one of them is."""
    return np.sum(list(parts.values()), axis=0)


def _where_complete(parts: Mapping[str, Array]) -> dict[str, Array]:
    """Return the parts with NaN wherever their sum is, so that no period shows only some of them."""
    is_incomplete = np.isnan(_total(parts))
    return {name: np.where(is_incomplete, np.nan, part) for name, part in parts.items()}


def _rounded(percent: float) -> str:
    """Write a percentage with two decimals, and a zero without a sign."""
    return f"{percent:z.2f}"


def _draw_sum(ax: Axes, times: Array, parts: Mapping[str, Array], label: str) -> None:
    """Draw the sum of the parts as a line over their bars: positive ones above zero, and negative below."""
    canvas.line(ax, times, _total(parts), color=canvas.INK, linewidth=1.3, label=label)
    x = canvas.positions(ax, times)
    are_apart = len(x) <= MOST_BARS_APART
    width = np.diff(x).max() * (BAR_WIDTH if are_apart else 1)
    top = np.zeros(len(x))
    bottom = np.zeros(len(x))
    for name, part in parts.items():
        height = np.nan_to_num(part)
        base = np.where(height < 0, bottom, top)
        ax.bar(x, height, width, base, color=COLORS[name], linewidth=0, label=LABELS[name])
        top += height.clip(min=0)
        bottom += height.clip(max=0)
    ax.use_sticky_edges = False
    canvas.zero_line(ax)
    canvas.time_axis(ax, times)
