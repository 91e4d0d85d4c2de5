"""Blöchl (2014), on the HP filter. Gain, loss and ramp do not depend on the data, so zeros serve.

His paper on splines builds on this one, and is checked with the same `ramp_figures` and `end_of_sample`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import FlexiblePenaltyHP, HPModel, TrendResults, datasets
from .._progress import progress_bar
from ._dense import Design, Loss, Ramp, search
from ._report import SEARCH_ERROR, Figure, Table, agrees, distance, half_digit

TITLE = "Bloechl (2014): flexible penalization of the HP filter"


class PrintedRamp(NamedTuple):
    """A ramp in the paper, for a sample size and a λ. Its slope α is text, whose digits set the tolerance."""

    case: str
    nobs: int
    lamb: int
    length: int
    slope: str


# The fixed filter's loss at t = 50 is left out: that row is the target, so it is 0 for any filter.
TABLE_1 = {
    "fixed": {"t = 100": "0.23956", "total": "1.76382"},
    "flexible": {"t = 50": "0.00015", "t = 100": "0.09078", "total": "1.16872"},
}
# The loss at t = 100 for two values of λ.
FIGURE_4 = {10: "0.6", 10000: "0.15"}

EXAMPLES = [
    PrintedRamp("Section 3, T = 100", nobs=100, lamb=1600, length=27, slope="1294.72"),
    PrintedRamp("Switzerland, T = 135", nobs=135, lamb=1600, length=27, slope="1304.22"),
    PrintedRamp("Denmark, T = 91", nobs=91, lamb=1600, length=27, slope="1242.48"),
]

# For each T, the rows of λ, k and α.
TABLE_2 = {
    100: [
        (5, 5, 19), (10, 6, 44), (20, 8, 47), (30, 9, 66), (40, 10, 72), (50, 10, 126), (60, 10, 210),
        (70, 12, 99), (80, 12, 134), (90, 12, 179), (100, 13, 144), (200, 15, 325), (300, 17, 403),
        (400, 19, 412), (500, 20, 513),
    ],
    125: [(600, 21, 590), (700, 21, 853), (800, 22, 881), (900, 23, 887), (1000, 24, 880)],
    150: [
        (1250, 25, 1165), (1500, 26, 1414), (1750, 27, 1617), (2000, 27, 2279), (2500, 28, 3198),
        (3000, 29, 4073), (3500, 31, 3713), (4000, 32, 4207), (4500, 33, 4606), (5000, 34, 4904),
    ],
    200: [(6000, 38, 3617), (8000, 41, 4452), (10000, 43, 5611), (12000, 46, 5673)],
    250: [(14000, 47, 7133), (16000, 50, 6660), (18000, 51, 7752), (20000, 52, 8796)],
}  # fmt: skip

# Half the last digit of the most precise total loss that Blöchl prints.
LOSS_DIGIT = half_digit(TABLE_1["flexible"]["total"])
RAMP_NOTE = (
    "Each of our ramps must be the minimum that an independent search finds over every length and the slope, "
    f"whatever is printed. The slopes may differ by {SEARCH_ERROR:.1%}, which moves the total loss by less "
    "than 1e-7."
)
# The two reasons for which a printed ramp may differ from ours.
FLAT = f"The loss is flat at its minimum: the printed pair's total is within {LOSS_DIGIT:.0e} of the least."
NOT_MINIMAL = "The printed length is not the minimiser, though the printed slope is the best for that length."


def tables() -> Iterator[Table]:
    """Yield the paper's tables, each as soon as it is computed."""
    yield from losses()
    yield Table(
        "Sections 3 and 4: the ramp for lambda = 1600",
        [figure for printed in EXAMPLES for figure in beside_ours(printed)],
        f"The ramp depends only on T and lambda, so the Swiss and Danish ones need no data. {RAMP_NOTE}",
    )
    yield appendix()
    yield end_of_sample(
        "Figures 6 to 8",
        "Swiss and Danish",
        lambda gdp: {"fixed": HPModel(gdp).fit(1600), "flexible": FlexiblePenaltyHP(gdp).fit(1600)},
    )


def losses() -> Iterator[Table]:
    """Yield the printed losses for T = 100 beside ours, and then ours at every t beside the dense formula."""
    zeros = np.zeros(100)
    flexible = FlexiblePenaltyHP(zeros).fit(1600)
    fixed_loss = {lamb: np.asarray(HPModel(zeros).fit(lamb).loss()) for lamb in (1600, *FIGURE_4)}
    flexible_loss = np.asarray(flexible.loss())

    def as_printed(loss: np.ndarray) -> dict[str, float]:
        return {"t = 50": loss[49], "t = 100": loss[99], "total": loss.sum()}

    ours = {"fixed": as_printed(fixed_loss[1600]), "flexible": as_printed(flexible_loss)}
    fall = {place: 100 * (1 - ours["flexible"][place] / ours["fixed"][place]) for place in TABLE_1["fixed"]}
    figures = [
        Figure(f"{penalty}, {place}", printed, ours[penalty][place])
        for penalty, row in TABLE_1.items()
        for place, printed in row.items()
    ]
    figures.append(Figure("fall in the total, %", "34", fall["total"]))
    figures.append(Figure("fall at t = 100, %", "62", fall["t = 100"]))
    for lamb, printed in FIGURE_4.items():
        figures.append(Figure(f"Figure 4: lambda = {lamb}, t = 100", printed, fixed_loss[lamb][-1]))
    yield Table(
        "Table 1 and the text: loss for T = 100 and lambda = 1600",
        figures,
        "The fixed filter's loss at t = 50 is 0 by definition, so it is not counted.",
    )

    distances = [
        distance(f"fixed, lambda = {lamb}", Loss(Design(100, lamb)).by_period(lamb), loss)
        for lamb, loss in fixed_loss.items()
    ]
    with_ramp = Loss(Design(100, 1600)).with_ramp(Ramp(flexible.ramp_length, flexible.ramp_slope))
    distances.append(distance("flexible, lambda = 1600", with_ramp, flexible_loss))
    yield Table(
        "Figures 4 and 5: the loss at every t, largest distance to the dense formula (7)",
        distances,
        source="expected",
    )


def appendix() -> Table:
    """Return Table 2, the ramps for many values of λ, beside ours."""
    rows = [
        PrintedRamp(f"lambda = {lamb}, T = {nobs}", nobs, lamb, length, str(slope))
        for nobs, block in TABLE_2.items()
        for lamb, length, slope in block
    ]
    figures: list[Figure] = []
    # The kernels release the GIL, and these searches are most of the command's time.
    with ThreadPoolExecutor(2) as pool, progress_bar("Appendix", len(rows), "rows") as bar:
        for pair in pool.map(beside_ours, rows):
            figures += pair
            bar.update()
    return Table("Table 2: the ramp for other values of lambda", figures, RAMP_NOTE)


def beside_ours(printed: PrintedRamp) -> tuple[Figure, Figure]:
    """Return the figures of a printed ramp's length and slope, beside those that we find."""
    fit = FlexiblePenaltyHP(np.zeros(printed.nobs)).fit(printed.lamb)
    labels = (f"{printed.case}: k", f"{printed.case}: alpha")
    return ramp_figures(labels, printed.length, printed.slope, fit, Design(printed.nobs, printed.lamb))


def ramp_figures(
    labels: tuple[str, str], length: int, slope: str, fit: TrendResults, design: Design
) -> tuple[Figure, Figure]:
    """Return the figures of a printed `length` and `slope` beside those of `fit`, under the two `labels`.

    The dense search alone decides whether a miss has a reason.
    """
    found = search(design, Ramp(length, float(slope)))
    is_minimal = fit.ramp_length == found.best.length and agrees(fit.ramp_slope, found.best.slope)
    reason = ""
    if found.printed - found.least_at_printed_length <= LOSS_DIGIT:
        reason = FLAT if found.best.length == length else NOT_MINIMAL
    evidence = (
        f"total loss {found.printed:.7f} as printed, and {found.least:.7f} at the minimum, "
        f"({found.best.length}, {found.best.slope:.5g})"
    )
    length_label, slope_label = labels
    return (
        Figure(length_label, str(length), fit.ramp_length, tolerance=0, reason=reason, confirmed=is_minimal),
        Figure(slope_label, slope, fit.ramp_slope, reason=reason, evidence=evidence, confirmed=is_minimal),
    )


def end_of_sample(
    figures: str, countries: str, fits: Callable[[pd.Series], dict[str, TrendResults]]
) -> Table:
    """Return the table of what the ramp does to the latest estimates, which is the point of the examples.

    `fits` makes the fits by name. US GDP stands in for that of the `countries` in the paper's `figures`.
    """
    gdp = 100 * np.log(datasets.us_macro()["realgdp"])
    last = {
        name: pd.DataFrame({"trend": fit.trend, "growth": fit.growth, "cycle": fit.cycle}).iloc[-1]
        for name, fit in fits(gdp).items()
    }
    return Table(
        f"{figures}: the last quarter",
        note=f"The paper's {countries} GDP of 2013 vintage is not available here. This is the same method on "
        "100 log realgdp in us_macro(), at 2009Q3.",
        frame=pd.DataFrame(last).T,
    )
