"""Why the cycle differs from that of an earlier fit."""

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
from ..estimation.impacts import split_change
from ..estimation.specification import Specification
from ..graphics.contributions import draw_impacts
from .text_tables import Block, TextSummary

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..graphics.canvas import AxesLike

CAUSES = ["revisions", "new data", "parameters", "assumptions"]
NOTE = (
    "At a date that the earlier fit had no value for, its cycle is a forecast. The causes are taken in the "
    "order of the columns. Assumptions are forecasts, judgement, breaks and outliers."
)


@portable("news")
@dataclass(frozen=True, eq=False)
class News:
    """The change in the cycle from an earlier fit, split by its causes.

    Attributes
    ----------
    impacts : DataFrame
        A row for each date, and the columns ``revisions``, ``new data``, ``parameters`` and ``assumptions``.
        They add up to the cycle less `previous`.
    by_series : DataFrame
        The first two of those, with a column under each for endog and for every indicator. The column of
        endog has the effect of regressors and weights, and of any large shock that the data brought to light.
    previous : Series
        The earlier fit's cycle, or its forecast at a date that it had no value for.
    """

    impacts: pd.DataFrame
    by_series: pd.DataFrame
    previous: pd.Series
    _timeline: Timeline

    def summary(self, periods: int = 8) -> Summary:
        """The earlier and the new cycle with the impacts between them, and the data's impacts by series.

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
        impacts, before = self.impacts.to_numpy()[rows], self.previous.to_numpy()[rows]
        table = np.column_stack([before, impacts, before + impacts.sum(axis=1)])
        digits = int(np.clip(2 - np.floor(np.log10(np.abs(table).max() or 1)), 2, 12))

        def block(labels: list[str], values: Array, header: list[str]) -> Block:
            cells = [[f"{each:z.{digits}f}" for each in row] for row in values]
            return Block([[label, *row] for label, row in zip(labels, cells)], header)

        blocks = [block(dates, table, ["", "previous", *CAUSES, "cycle"])]
        if len(names := list(self.by_series[CAUSES[0]])) > 1:
            latest = self.by_series.to_numpy()[rows[-1]].reshape(2, -1).T
            blocks.append(block(names, latest, [f"{dates[-1]}, by series", *CAUSES[:2]]))
        return TextSummary("Change in the Cycle", blocks, [NOTE])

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
        (rows, dates), names = self._last(periods), [each.capitalize() for each in CAUSES]
        return draw_impacts(dates, self.impacts.to_numpy()[rows], names, fig=fig, ax=ax, legend=legend)

    def __repr__(self) -> str:
        return f"<News for {len(self.impacts)} rows; see summary()>"

    def _last(self, count: int) -> tuple[Array, list[str]]:
        periods, rows = self._timeline.periods, np.flatnonzero(self.impacts.notna().all(axis=1))
        rows = rows[np.argsort(periods[rows])][-integer(count, "periods", 1) :]
        return rows, [self._timeline.name(period) for period in periods[rows]]


def explain(old_spec: Specification, old: Fit, spec: Specification, fit: Fit) -> News:
    previous, impacts, by_series = split_change(old_spec, old, spec, fit)
    shown, columns = spec.shown.timeline, [CAUSES[:2], old_spec.series_names]
    return News(
        pd.DataFrame(shown.to_rows(impacts), shown.index, CAUSES),
        pd.DataFrame(
            shown.to_rows(by_series),
            shown.index,
            pd.MultiIndex.from_product(columns, names=["cause", "series"]),
        ),
        pd.Series(shown.to_rows(previous), shown.index, name="previous"),
        shown,
    )
