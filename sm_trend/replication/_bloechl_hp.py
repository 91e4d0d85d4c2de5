"""Blöchl (2014), on the HP filter. Gain, loss and ramp do not depend on the data, so zeros serve."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from .. import FlexiblePenaltyHP, HPModel
from .._progress import progress_bar
from ._dense import Design, Loss, Ramp
from ._ramps import NOTE, ramp_figures
from ._report import Figure, Table, distance, end_of_sample

TITLE = "Bloechl (2014): flexible penalization of the HP filter"

# The fixed filter's loss at t = 50 is left out: that row is the target, so it is 0 for any filter.
TABLE_1 = {
    "fixed": {"t = 100": "0.23956", "total": "1.76382"},
    "flexible": {"t = 50": "0.00015", "t = 100": "0.09078", "total": "1.16872"},
}
# The loss at t = 100 for two values of λ.
FIGURE_4 = {10: "0.6", 10000: "0.15"}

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


def tables() -> Iterator[Table]:
    yield from losses()
    yield Table(
        "Sections 3 and 4: the ramp for lambda = 1600",
        [
            figure
            for name, (nobs, length, slope) in EXAMPLES.items()
            for figure in ramp(f"{name}, T = {nobs}", nobs, 1600, length, slope)
        ],
        f"The ramp depends only on T and lambda, so the Swiss and Danish ones need no data. {NOTE}",
    )
    yield appendix()
    yield end_of_sample(
        "Figures 6 to 8",
        "Swiss and Danish",
        lambda gdp: {"fixed": HPModel(gdp).fit(1600), "flexible": FlexiblePenaltyHP(gdp).fit(1600)},
    )


def losses() -> Iterator[Table]:
    zeros = np.zeros(100)
    flexible = FlexiblePenaltyHP(zeros).fit(1600)
    fixed = {lamb: HPModel(zeros).fit(lamb).loss() for lamb in (1600, *FIGURE_4)}
    loss = {"fixed": fixed[1600], "flexible": flexible.loss()}
    ours = {
        name: {"t = 50": each[49], "t = 100": each[99], "total": each.sum()} for name, each in loss.items()
    }
    fall = {place: 100 * (1 - ours["flexible"][place] / ours["fixed"][place]) for place in TABLE_1["fixed"]}
    yield Table(
        "Table 1 and the text: loss for T = 100 and lambda = 1600",
        [
            *(
                Figure(f"{penalty}, {place}", printed, ours[penalty][place])
                for penalty, row in TABLE_1.items()
                for place, printed in row.items()
            ),
            Figure("fall in the total, %", "34", fall["total"]),
            Figure("fall at t = 100, %", "62", fall["t = 100"]),
            *(
                Figure(f"Figure 4: lambda = {lamb}, t = 100", printed, fixed[lamb][99])
                for lamb, printed in FIGURE_4.items()
            ),
        ],
        "The fixed filter's loss at t = 50 is 0 by definition, so it is not counted.",
    )
    with_ramp = Loss(Design(100, 1600)).with_ramp(Ramp(flexible.ramp_length, flexible.ramp_slope))
    yield Table(
        "Figures 4 and 5: the loss at every t, largest distance to the dense formula (7)",
        [
            *(
                distance(f"fixed, lambda = {lamb}", Loss(Design(100, lamb)).by_period(lamb), each)
                for lamb, each in fixed.items()
            ),
            distance("flexible, lambda = 1600", with_ramp, loss["flexible"]),
        ],
        source="expected",
    )


def appendix() -> Table:
    rows = [
        (f"lambda = {lamb}, T = {nobs}", nobs, lamb, length, str(slope))
        for nobs, block in TABLE_2.items()
        for lamb, length, slope in block
    ]
    figures: list[Figure] = []
    # The kernels release the GIL, and these searches are most of the command's time.
    with ThreadPoolExecutor(2) as pool, progress_bar("Appendix", len(rows), "rows") as bar:
        for pair in pool.map(ramp, *zip(*rows)):
            figures += pair
            bar.update()
    return Table("Table 2: the ramp for other values of lambda", figures, NOTE)


def ramp(case: str, nobs: int, lamb: int, length: int, slope: str) -> tuple[Figure, Figure]:
    fit = FlexiblePenaltyHP(np.zeros(nobs)).fit(lamb)
    return ramp_figures((f"{case}: k", f"{case}: alpha"), (length, slope), fit, Design(nobs, lamb))
