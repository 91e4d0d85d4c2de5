"""Blöchl (2014), on the HP filter. Gain, loss and ramp do not depend on the data, so zeros serve."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from .. import FlexiblePenaltyHP, HPModel
from .._progress import progress_bar
from ._examples import end_of_sample
from ._report import Figure, Table, Verdict, half_digit

TITLE = "Bloechl (2014): flexible penalization of the HP filter"

# The loss at 50, at 100 and in total.
TABLE_1 = {"fixed": ("0", "0.23956", "1.76382"), "flexible": ("0.00015", "0.09078", "1.16872")}
LOSS_DIGIT = half_digit("1.16872")

# T, k and α, at λ = 1600.
EXAMPLES = {
    "Section 3": (100, 27, "1294.72"),
    "Switzerland": (135, 27, "1304.22"),
    "Denmark": (91, 27, "1242.48"),
}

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
# The λ of the rows whose printed k is known not to minimise the loss.
NOT_MINIMAL = {60, 700, 1500, 1750, 2000, 2500, 3000, 3500, 4000, 4500, 5000, 16000}

MISPRINT = "The printed k is not the minimiser: our pair has a lower total loss."
FLAT = (
    "The loss is flat at its minimum: the two pairs give the same total to the five decimals that the paper "
    "prints."
)


def tables() -> Iterator[Table]:
    yield losses()
    yield Table(
        "Sections 3 and 4: the ramp for lambda = 1600",
        [
            figure
            for name, (nobs, length, slope) in EXAMPLES.items()
            for figure in ramp(f"{name}, T = {nobs}", nobs, 1600, length, slope)
        ],
        "The ramp depends only on T and lambda, so the Swiss and Danish ones need no data.",
    )
    yield appendix()
    yield end_of_sample(
        "Figures 6 to 8",
        "Swiss and Danish",
        lambda gdp: {"fixed": HPModel(gdp).fit(1600), "flexible": FlexiblePenaltyHP(gdp).fit(1600)},
    )


def losses() -> Table:
    zeros = np.zeros(100)
    loss = {"fixed": HPModel(zeros).fit(1600).loss(), "flexible": FlexiblePenaltyHP(zeros).fit(1600).loss()}
    figures = [
        Figure(f"{penalty}, {place}", printed, ours, LOSS_DIGIT)
        for penalty, each in loss.items()
        for place, printed, ours in zip(
            ("t = 50", "t = 100", "total"), TABLE_1[penalty], (each[49], each[99], each.sum())
        )
    ]
    figures += [
        Figure("fall in the total, %", "34", 100 * (1 - loss["flexible"].sum() / loss["fixed"].sum())),
        Figure("fall at t = 100, %", "62", 100 * (1 - loss["flexible"][99] / loss["fixed"][99])),
        Figure("Figure 4: lambda = 10, t = 100", "0.6", HPModel(zeros).fit(10).loss()[99]),
        Figure("Figure 4: lambda = 10000, t = 100", "0.15", HPModel(zeros).fit(10000).loss()[99]),
    ]
    return Table("Table 1 and the text: loss for T = 100 and lambda = 1600", figures)


def appendix() -> Table:
    rows = [
        (f"lambda = {lamb}, T = {nobs}", nobs, lamb, length, str(slope))
        for nobs, block in TABLE_2.items()
        for lamb, length, slope in block
    ]
    figures = []
    # The kernels release the GIL, and these searches are most of the command's time.
    with ThreadPoolExecutor(2) as pool, progress_bar("Appendix", len(rows), "rows") as bar:
        for pair in pool.map(ramp, *zip(*rows)):
            figures += pair
            bar.update()
    return Table("Table 2: the ramp for other values of lambda", figures)


def ramp(case: str, nobs: int, lamb: int, length: int, slope: str) -> list[Figure]:
    """Our search beside the printed k and α. Where they differ, the total loss of each says why."""
    model = FlexiblePenaltyHP(np.zeros(nobs))
    fit = model.fit(lamb)
    figures = [
        Figure(f"{case}: k", str(length), fit.ramp_length, 0),
        Figure(f"{case}: alpha", slope, fit.ramp_slope),
    ]
    if all(figure.verdict == Verdict.OK for figure in figures):
        return figures
    theirs, ours = model.fit(lamb, ramp=(length, float(slope))).loss().sum(), fit.loss().sum()
    if fit.ramp_length == length:
        cause, holds = FLAT, abs(theirs - ours) <= LOSS_DIGIT
    else:
        cause, holds = MISPRINT, lamb in NOT_MINIMAL and ours < theirs
    reason = cause if holds else ""
    return [
        replace(figures[0], reason=reason),
        replace(figures[1], reason=reason, evidence=f"total loss {theirs:.7f} as printed, {ours:.7f} ours"),
    ]
