"""Blöchl (2014), on penalised splines. Gain, loss and ramp do not depend on the data, so zeros serve."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np

from .. import TPSplineModel, TrendResults
from .._progress import progress_bar
from .._typing import Data
from ._dense import IDEAL_CUTOFF, Design, Loss
from ._ramps import NOTE, ramp_figures
from ._report import SEARCH_ERROR, Figure, Table, Verdict, agrees, distance, end_of_sample, optimum

TITLE = "Bloechl (2014): penalized splines as frequency selective filters"

CUTOFF = 2 * np.pi / IDEAL_CUTOFF

# α₀, α₁ and j for each degree, at T = 140; and for the Swiss example, of degree 1 at T = 135.
TABLE_1 = {1: ("821", "654", 21), 2: ("79678", "112500", 28), 3: ("18.7e6", "40.6e6", 35)}
SWISS = ("821", "845", 21)
# The loss at 70, at 140 and in total.
TABLE_2 = {
    (1, "fixed"): ("0.019", "0.320", "4.706"),
    (1, "flexible"): ("0.019", "0.144", "4.035"),
    (2, "fixed"): ("0.013", "0.602", "5.259"),
    (2, "flexible"): ("0.013", "0.330", "4.264"),
    (3, "fixed"): ("0.009", "0.886", "6.232"),
    (3, "flexible"): ("0.010", "0.552", "4.911"),
}
# "Up to 180 times" describes a plot, so its last digit is taken to be rounded.
FIGURE_4, FIGURE_4_TOLERANCE = "180", 5


def tables() -> Iterator[Table]:
    fits = {}
    with progress_bar("Splines", len(TABLE_2), "fits") as bar:
        for degree, penalty in TABLE_2:
            fits[degree, penalty] = fit(np.zeros(140), degree, "auto" if penalty == "flexible" else None)
            bar.update()
    yield Table(
        "Table 1: the penalty for a cut-off frequency of 0.196 and T = 140",
        [
            figure
            for degree, row in TABLE_1.items()
            for figure in parameters(f"degree {degree}", row, fits[degree, "flexible"], degree)
        ],
        f"Our alpha0 must also be within {SEARCH_ERROR:.1%} of an independent search's. {NOTE}",
    )
    loss = {case: each.loss() for case, each in fits.items()}
    yield Table(
        "Table 2: loss against the ideal gain",
        [
            Figure(f"degree {degree}, {penalty}, {place}", printed, ours)
            for (degree, penalty), each in loss.items()
            for place, printed, ours in zip(
                ("t = 70", "t = 140", "total"), TABLE_2[degree, penalty], (each[69], each[139], each.sum())
            )
        ],
    )
    falls = [100 * (1 - loss[degree, "flexible"][-1] / loss[degree, "fixed"][-1]) for degree in TABLE_1]
    ideal = TPSplineModel(np.zeros(100)).fit(1000).ideal_penalty(CUTOFF)
    ratio, weights = ideal[99] / ideal[49], fits[1, "fixed"].filter_weights(69)
    yield Table(
        "Figures in the text",
        [
            Figure("Table 2: least fall at t = 140, %", "38", min(falls)),
            Figure("Table 2: greatest fall at t = 140, %", "55", max(falls)),
            Figure("Figure 4: ideal lambda, end over middle", FIGURE_4, ratio, FIGURE_4_TOLERANCE),
            Figure("Figure 9: largest weight at t = 70", "0.07", weights.max()),
        ],
        f"The tolerance for {FIGURE_4} is {FIGURE_4_TOLERANCE}, not 0.5: the paper says 'up to {FIGURE_4} "
        "times' of a plot, and we read that as rounded to tens. The next table checks our value closely.",
    )
    short, long = Loss(Design(100, 1000, ideal=True)), Loss(Design(140, fits[1, "fixed"].lamb, ideal=True))
    yield Table(
        "Figures 4 and 9: the same by dense formulas",
        [
            optimum("ideal lambda, end over middle", short.best_lamb(0) / short.best_lamb(49), ratio),
            distance("weights at t = 70, largest distance", long.weights(fits[1, "fixed"].lamb)[69], weights),
        ],
        f"Two searches for one minimum may differ by {SEARCH_ERROR:.1%}.",
        source="expected",
    )
    yield swiss_ramp()
    yield end_of_sample(
        "Figures 10 and 11",
        "Swiss",
        lambda gdp: {"fixed": fit(gdp, 1, None), "flexible": fit(gdp, 1, "auto")},
    )


def fit(series: Data, degree: int, ramp: Literal["auto"] | tuple[int, float] | None) -> TrendResults:
    return TPSplineModel(series, degree=degree).fit(cutoff=CUTOFF, method="ideal-gain", ramp=ramp)


def parameters(case: str, printed: tuple[str, str, int], ours: TrendResults, degree: int) -> list[Figure]:
    base, slope, length = printed
    design = Design(ours.nobs, float(base), degree, ideal=True)
    design = design._replace(lamb=Loss(design).best_lamb(-1))
    evidence = f"the loss in mid-sample is least at {design.lamb:.5g}"
    return [
        Figure(
            f"{case}, alpha0", base, ours.lamb, evidence=evidence, confirmed=agrees(ours.lamb, design.lamb)
        ),
        *ramp_figures((f"{case}, j", f"{case}, alpha1"), (length, slope), ours, design),
    ]


def swiss_ramp() -> Table:
    zeros = np.zeros(135)
    base, length, slope = parameters("T = 135", SWISS, fit(zeros, 1, "auto"), 1)
    # The vertex of a parabola through three losses around the printed α₁ is the best α₁ for j = 20.
    trials = float(slope.published) * np.array([0.99, 1, 1.01])
    square, linear, _ = np.polyfit(trials, [fit(zeros, 1, (20, each)).loss().sum() for each in trials], 2)
    shorter = Figure("T = 135, alpha1 if j = 20", slope.published, -linear / (2 * square))
    if shorter.verdict == Verdict.OK:
        slope = replace(slope, reason="A misprint: this alpha1 is the best one for j = 20, not for j = 21.")
    return Table(
        "Section 4: the Swiss penalty",
        [base, length, slope, shorter],
        "The penalty depends only on T and the cut-off, so it needs no data. It is checked as in Table 1.",
    )
