"""Why the cycle, or the growth of the trend, differs from that of an earlier fit."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from .._arguments import integer
from .._pickling import portable
from .._typing import Array
from ..data.dates.timeline import Timeline
from ..estimation.fit import Fit
from ..estimation.impacts import Question, split_change
from ..estimation.specification import Specification
from ..graphics.contributions import draw_impacts
from .prediction import rows_up_to
from .text_tables import Block, TextSummary

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..graphics.canvas import AxesLike

DATA_CAUSES = ["revisions", "new data"]  # These two can be split by series.
CAUSES = [*DATA_CAUSES, "parameters", "assumptions"]
FEWEST_DECIMALS = 2  # As a gap in percent is published.
MOST_DECIMALS = 12  # More would show rounding error.
NOTE = (
    "At a date that the earlier fit had no value for, its {} is a forecast. The causes are taken in the "
    "order of the columns. Assumptions are forecasts, judgement, breaks and outliers."
)
GROWTH_NOTE = "Growth is that of the trend, per period and not at an annual rate."
SUBJECTS = {"cycle": "the cycle", "growth": "trend growth"}  # What can be explained, and its name in a chart.


@portable("news")
@dataclass(frozen=True, eq=False)
class News:
    """The change in the cycle, or in the trend's growth, from an earlier fit, split by its causes.

    Attributes
    ----------
    impacts : DataFrame
        A row for each date, and the columns ``revisions``, ``new data``, ``parameters`` and ``assumptions``.
        They add up to the new estimate less `previous`.
    by_series : DataFrame
        The first two of those, with a column under each for endog and for every indicator. The column of
        endog has the effect of regressors and weights, and of any large shock that the data brought to light.
    previous : Series
        The earlier fit's estimate, or its forecast at a date that it had no value for.
    """

    impacts: pd.DataFrame
    by_series: pd.DataFrame
    previous: pd.Series
    _timeline: Timeline
    _which: str = "cycle"

    def summary(self, periods: int = 8) -> Summary:
        """The earlier and the new estimate with the impacts between them, and the data's by series.

        Parameters
        ----------
        periods : int
            The number of dates, counted back from the last.

        Returns
        -------
        Summary
            Print it, or call ``as_html``, ``as_latex`` or ``as_csv``.
        """
        rows, dates = self._last(periods)
        impacts = self.impacts.to_numpy()[rows]
        before = self.previous.to_numpy()[rows]
        after = before + impacts.sum(axis=1)
        table = np.column_stack([before, impacts, after])
        decimals = _decimals(table)
        blocks = [Block(_cells(dates, table, decimals), ["", "previous", *CAUSES, self._which])]

        series = list(self.by_series["revisions"].columns)
        if len(series) > 1:
            latest = self.by_series.to_numpy()[rows[-1]].reshape(len(DATA_CAUSES), len(series)).T
            blocks.append(Block(_cells(series, latest, decimals), [f"{dates[-1]}, by series", *DATA_CAUSES]))
        note = NOTE.format(self._which)
        if self._which == "growth":
            return TextSummary("Change in Trend Growth", blocks, [note, GROWTH_NOTE])
        return TextSummary("Change in the Cycle", blocks, [note])

    def plot(
        self, periods: int = 8, *, fig: Figure | None = None, ax: AxesLike | None = None, legend: bool = True
    ) -> Figure:
        """Plot the `impacts` as stacked bars, with their sum as a dot.

        Parameters
        ----------
        periods : int
            The number of dates, counted back from the last.
        fig, ax, legend
            As in `TrendResults.plot`.

        Returns
        -------
        Figure
        """
        rows, dates = self._last(periods)
        names = [cause.capitalize() for cause in CAUSES]
        subject = f"Change in {SUBJECTS[self._which]}"
        return draw_impacts(
            dates, self.impacts.to_numpy()[rows], names, subject, fig=fig, ax=ax, legend=legend
        )

    def __repr__(self) -> str:
        return f"<News for {len(self.impacts)} rows; see summary()>"

    def _last(self, count: int) -> tuple[Array, list[str]]:
        """The last `count` rows that have all impacts, in time order, and their dates as text."""
        periods = self._timeline.periods
        complete = np.flatnonzero(self.impacts.notna().all(axis=1))
        in_time_order = complete[np.argsort(periods[complete])]
        rows = in_time_order[-integer(count, "periods", 1) :]
        return rows, [self._timeline.name(period) for period in periods[rows]]


def explain(old_spec: Specification, old_fit: Fit, spec: Specification, fit: Fit, question: Question) -> News:
    """Split the change from an old fit to a new one, and put it in the rows of the new one."""
    previous, impacts, by_series = split_change(old_spec, old_fit, spec, fit, question)
    timeline = rows_up_to(spec.shown.timeline, question.stop)
    columns = pd.MultiIndex.from_product([DATA_CAUSES, old_spec.series_names], names=["cause", "series"])
    return News(
        impacts=pd.DataFrame(timeline.to_rows(impacts), index=timeline.index, columns=CAUSES),
        by_series=pd.DataFrame(timeline.to_rows(by_series), index=timeline.index, columns=columns),
        previous=pd.Series(timeline.to_rows(previous), index=timeline.index, name="previous"),
        _timeline=timeline,
        _which=question.which,
    )


def _decimals(table: Array) -> int:
    """The number of decimals that gives the largest entry at least three digits."""
    leading_power = np.floor(np.log10(np.abs(table).max() or 1))
    return int(np.clip(2 - leading_power, FEWEST_DECIMALS, MOST_DECIMALS))


def _cells(labels: list[str], table: Array, decimals: int) -> list[list[str]]:
    """The rows of a table as text, each after its label."""
    return [[label, *(f"{value:z.{decimals}f}" for value in row)] for label, row in zip(labels, table)]
