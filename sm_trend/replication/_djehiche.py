"""Djehiche, Marcus and Rahmania (2011): Table 1, and Theorem 1 in numbers."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import optimize

from .. import HPModel, continuous, datasets
from .._typing import Float64Array
from . import _dense
from ._report import ROUNDING_ERROR, SEARCH_ERROR, Figure, Table, Verdict, distance, optimum

TITLE = "Djehiche, Marcus and Rahmania (2011): the HP trend in continuous time"

# The estimates of α by each method.
TABLE_1 = pd.DataFrame(
    [["0.321", "0.446", "0.267", "0.539"], ["0.240", "0.198", "3.65e-3", "0.263"]],
    index=["ddr", "gcv"],
    columns=["US GNP", "GBP/USD", "S&P500", "NIKKEI225"],
)


def tables() -> Iterator[Table]:
    """Yield the paper's tables, each as soon as it is computed."""
    gdp = datasets.us_macro()["realgdp"]
    index = 100 * gdp / gdp.loc["2005Q1":"2005Q4"].mean()
    alpha = {method: HPModel(index).fit(method=method).lamb for method in TABLE_1.index}
    yield Table(
        "Table 1: estimates of alpha for US output",
        [Figure(method, TABLE_1["US GNP"][method], ours, same_data=False) for method, ours in alpha.items()],
        "The paper's GNP for 1947-2010 is not available here. Ours is realgdp in us_macro() for 1959-2009, "
        "as an index with 2005 = 100.",
    )
    yield Table(
        "Table 1: the other columns, as published",
        note="These prices are not available here, and us_macro() has nothing like them.",
        frame=TABLE_1.drop(columns="US GNP"),
    )
    yield estimators(index.to_numpy(), alpha)
    yield from theorem(index.to_numpy(), alpha["ddr"])


def estimators(series: Float64Array, ours: dict[str, float]) -> Table:
    """Return our estimates of α, which `ours` has by method, beside those of the dense formulas."""
    gcv = optimize.minimize_scalar(lambda log: _dense.gcv_score(series, np.exp(log)), bounds=(-8, 8))
    return Table(
        "Section 4: our two estimates by dense formulas",
        [
            Figure("ddr, (4.1)", f"{_dense.ddr_estimate(series):.10f}", ours["ddr"], ROUNDING_ERROR),
            optimum("gcv", np.exp(gcv.x), ours["gcv"]),
        ],
        f"Two searches for one minimum may differ by {SEARCH_ERROR:.1%}.",
        source="expected",
    )


def theorem(series: Float64Array, alpha: float) -> Iterator[Table]:
    """Yield our curves beside the dense formulas', and then their distance from the HP trend at `alpha`."""
    nobs = len(series)
    knots = np.arange(1, nobs + 1)
    times = np.linspace(1, nobs, 4 * nobs - 3)  # Four in each quarter.
    trend = _dense.hp_matrix(nobs, alpha) @ series
    scale = float(np.std(series - trend, ddof=1))
    slight = alpha / 100_000  # (3.12) is positive definite for little more curvature than this.
    strong = alpha / 4  # The natural W is so up to α/3.

    natural_weight = continuous.balance_weight(nobs, alpha, strong, "natural")
    natural = continuous.graduate(series, strong, natural_weight)
    printed = continuous.graduate(series, slight, continuous.balance_weight(nobs, alpha, slight, "min-norm"))
    curve = HPModel(series).fit(alpha).trend_curve("min-norm")

    dense = _dense.Graduation(series)
    dense_printed = dense.minimiser(slight, dense.balance_weight(alpha, slight))
    dense_natural = dense.minimiser(strong, natural_weight)
    of_curve = distance("the curve (3.10)", dense.curve(alpha)(times), curve(times), scale)
    of_printed = distance("minimiser of (3.2), W from (3.12)", dense_printed(times), printed(times), scale)
    of_natural = distance("minimiser of (3.2), natural W", dense_natural(times), natural(times), scale)
    yield Table(
        "Section 3: our curves beside the paper's B-spline formulas",
        [of_curve, of_printed, of_natural],
        "The largest distance at four times in each quarter, over the standard deviation of the cycle. The "
        "series and its ddr estimate are as above. lambda is alpha / 100000 with (3.12), which is positive "
        "definite for little more, and alpha / 4 with the natural W.",
        source="expected",
    )

    corrected = distance(of_natural.label, trend, natural(knots), scale)
    reason = (
        "An error in the paper: (3.12) takes the curvature of the minimum-norm spline, but the minimiser of "
        "(3.2) is a natural spline. With the W for that spline, the theorem holds."
    )
    missed = replace(
        distance(of_printed.label, trend, printed(knots), scale),
        reason=reason if corrected.verdict == Verdict.OK else "",
        confirmed=of_printed.verdict == Verdict.OK,
    )
    yield Table(
        "Theorem 1: the minimiser meets the HP trend at every observation",
        [missed, corrected],
        "The largest distance to (1.4), in the same unit. (3.10) meets it by definition, and is not counted.",
    )
