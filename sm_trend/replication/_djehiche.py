"""Djehiche, Marcus and Rahmania (2011): Table 1, and Theorem 1 in numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .. import HPModel, continuous, datasets
from ._report import ROUNDING_ERROR, Figure, Table, Verdict

TITLE = "Djehiche, Marcus and Rahmania (2011): the HP trend in continuous time"

TABLE_1 = pd.DataFrame(
    [["0.321", "0.446", "0.267", "0.539"], ["0.240", "0.198", "3.65e-3", "0.263"]],
    index=["ddr", "gcv"],
    columns=["US GNP", "GBP/USD", "S&P500", "NIKKEI225"],
)


def tables() -> Iterator[Table]:
    gdp = datasets.us_macro()["realgdp"]
    index = 100 * gdp / gdp.loc["2005Q1":"2005Q4"].mean()
    model = HPModel(index)
    yield Table(
        "Table 1: estimates of alpha for US output",
        [
            Figure(method, printed, model.fit(method=method).lamb, same_data=False)
            for method, printed in TABLE_1["US GNP"].items()
        ],
        "The paper's GNP for 1947-2010 is not available here. Ours is realgdp in us_macro() for 1959-2009, "
        "as an index with 2005 = 100.",
    )
    yield Table(
        "Table 1: the other columns, as published",
        note="These prices are not available here, and us_macro() has nothing like them.",
        frame=TABLE_1.drop(columns="US GNP"),
    )
    yield theorem(index)


def theorem(series: pd.Series) -> Table:
    fit = HPModel(series).fit(method="ddr")
    curvature = fit.lamb / 100_000

    def gap(label: str, curve: Callable[..., Any]) -> Figure:
        largest = np.abs(curve(series.index) - fit.trend).max()
        return Figure(label, "0", largest / fit.cycle.std(), ROUNDING_ERROR)

    def minimiser(kind: str) -> Callable[..., Any]:
        weight = continuous.balance_weight(len(series), fit.lamb, curvature, kind)
        return continuous.graduate(series, curvature, weight)

    printed = gap("minimiser of (3.2), W from (3.12)", minimiser("min-norm"))
    corrected = gap("minimiser of (3.2), natural W", minimiser("natural"))
    if corrected.verdict == Verdict.OK:
        printed = replace(
            printed,
            reason="An error in the paper: (3.12) takes the curvature of the minimum-norm spline, but the "
            "minimiser of (3.2) is a natural spline. With the W for that spline, the theorem holds.",
        )
    return Table(
        "Theorem 1: the curve meets the HP trend at every observation",
        [gap("the curve (3.10)", fit.trend_curve("min-norm")), printed, corrected],
        "The largest gap, over the standard deviation of the cycle. The series and its ddr estimate are as "
        "above, and lambda is alpha / 100000, because (3.12) is positive definite for little more.",
    )
