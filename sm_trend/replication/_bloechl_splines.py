"""Blöchl (2014), on penalised splines. Gain, loss and ramp do not depend on the data, so zeros serve."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .. import TPSplineModel, TrendResults
from .._progress import progress_bar
from ._examples import end_of_sample
from ._report import Figure, Table, Verdict

TITLE = "Bloechl (2014): penalized splines as frequency selective filters"

CUTOFF = 2 * np.pi / 0.196

# α₀, α₁ and j for each degree, at T = 140; and for the Swiss example, of degree 1 at T = 135.
TABLE_1 = {1: ("821", "654", "21"), 2: ("79678", "112500", "28"), 3: ("18.7e6", "40.6e6", "35")}
SWISS = ("821", "845", "21")
# The loss at 70, at 140 and in total.
TABLE_2 = {
    (1, "fixed"): ("0.019", "0.320", "4.706"),
    (1, "flexible"): ("0.019", "0.144", "4.035"),
    (2, "fixed"): ("0.013", "0.602", "5.259"),
    (2, "flexible"): ("0.013", "0.330", "4.264"),
    (3, "fixed"): ("0.009", "0.886", "6.232"),
    (3, "flexible"): ("0.010", "0.552", "4.911"),
}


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
            for figure in parameters(f"degree {degree}", row, fits[degree, "flexible"])
        ],
        "The tolerance is 0.1% for alpha0, and 1% for alpha1, in which the loss is flat.",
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
    yield Table(
        "Figures in the text",
        [
            Figure("Table 2: least fall at t = 140, %", "38", min(falls)),
            Figure("Table 2: greatest fall at t = 140, %", "55", max(falls)),
            Figure("Figure 4: ideal lambda, end over middle", "1.8e2", ideal[99] / ideal[49]),
            Figure("Figure 9: largest weight at t = 70", "0.07", fits[1, "fixed"].filter_weights(69).max()),
        ],
    )
    yield swiss_ramp()
    yield end_of_sample(
        "Figures 10 and 11",
        "Swiss",
        lambda gdp: {"fixed": fit(gdp, 1, None), "flexible": fit(gdp, 1, "auto")},
    )


def fit(series: object, degree: int, ramp: object) -> TrendResults:
    return TPSplineModel(series, degree=degree).fit(cutoff=CUTOFF, method="ideal-gain", ramp=ramp)


def parameters(case: str, printed: tuple[str, str, str], ours: TrendResults) -> list[Figure]:
    base, slope, length = printed
    return [
        Figure(f"{case}, alpha0", base, ours.lamb, 0.001 * float(base)),
        Figure(f"{case}, alpha1", slope, ours.ramp_slope, 0.01 * float(slope)),
        Figure(f"{case}, j", length, ours.ramp_length, 0),
    ]


def swiss_ramp() -> Table:
    zeros = np.zeros(135)
    base, slope, length = parameters("T = 135", SWISS, fit(zeros, 1, "auto"))
    # The vertex of a parabola through three losses around the printed α₁ is the best α₁ for j = 20.
    trials = float(slope.published) * np.array([0.99, 1, 1.01])
    square, linear, _ = np.polyfit(trials, [fit(zeros, 1, (20, each)).loss().sum() for each in trials], 2)
    shorter = replace(slope, label="T = 135, alpha1 if j = 20", ours=-linear / (2 * square))
    if shorter.verdict == Verdict.OK:
        slope = replace(slope, reason="A misprint: this alpha1 is the best one for j = 20, not for j = 21.")
    return Table(
        "Section 4: the Swiss penalty",
        [base, slope, length, shorter],
        "The penalty depends only on T and the cut-off, so it needs no data.",
    )
