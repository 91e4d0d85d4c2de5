"""Blöchl (2014), on penalised splines. Gain, loss and ramp do not depend on the data, so zeros serve."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from .. import TPSplineModel, TrendResults
from .._progress import progress_bar
from .._typing import Array, Data
from ._bloechl_hp import RAMP_NOTE, end_of_sample, ramp_figures
from ._dense import IDEAL_CUTOFF, Design, Loss
from ._report import SEARCH_ERROR, Figure, Table, Verdict, agrees, distance, optimum

TITLE = "Bloechl (2014): penalized splines as frequency selective filters"

CUTOFF = 2 * np.pi / IDEAL_CUTOFF  # As a period, in observations.
NOBS = 140  # Of Tables 1 and 2.


class Penalty(NamedTuple):
    """A printed penalty: α₀ in mid-sample, and the slope α₁ and the length j of its ramp."""

    base: str
    slope: str
    length: int


class Case(NamedTuple):
    """A spline of Table 2. Its `penalty` is "fixed" or "flexible"."""

    degree: int
    penalty: str


# The penalty for each degree.
TABLE_1 = {
    1: Penalty("821", "654", 21),
    2: Penalty("79678", "112500", 28),
    3: Penalty("18.7e6", "40.6e6", 35),
}
SWISS = Penalty("821", "845", 21)  # Of degree 1, at T = 135.
TABLE_2_COLUMNS = ("t = 70", "t = 140", "total")
TABLE_2 = {
    Case(1, "fixed"): ("0.019", "0.320", "4.706"),
    Case(1, "flexible"): ("0.019", "0.144", "4.035"),
    Case(2, "fixed"): ("0.013", "0.602", "5.259"),
    Case(2, "flexible"): ("0.013", "0.330", "4.264"),
    Case(3, "fixed"): ("0.009", "0.886", "6.232"),
    Case(3, "flexible"): ("0.010", "0.552", "4.911"),
}
FIGURE_4 = "180"  # The ideal λ at the end over that in the middle.
FIGURE_4_TOLERANCE = 5  # "Up to 180 times" describes a plot, so its last digit is taken to be rounded.


def tables() -> Iterator[Table]:
    """Yield the paper's tables, each as soon as it is computed."""
    fits = {}
    with progress_bar("Splines", len(TABLE_2), "fits") as bar:
        for case in TABLE_2:
            fits[case] = fit(np.zeros(NOBS), case.degree, "auto" if case.penalty == "flexible" else None)
            bar.update()
    yield penalties(fits)
    loss = {case: np.asarray(each.loss()) for case, each in fits.items()}
    yield losses(loss)
    yield from in_the_text(loss, linear=fits[Case(1, "fixed")])
    yield swiss_ramp()
    yield end_of_sample(
        "Figures 10 and 11",
        "Swiss",
        lambda gdp: {"fixed": fit(gdp, 1, None), "flexible": fit(gdp, 1, "auto")},
    )


def fit(series: Data, degree: int, ramp: Literal["auto"] | tuple[int, float] | None) -> TrendResults:
    """Fit the paper's spline, with the λ that brings its gain nearest the ideal one."""
    return TPSplineModel(series, degree=degree).fit(cutoff=CUTOFF, method="ideal-gain", ramp=ramp)


def penalties(fits: dict[Case, TrendResults]) -> Table:
    """Return Table 1, the penalty for each degree, beside ours."""
    figures: list[Figure] = []
    for degree, printed in TABLE_1.items():
        figures += penalty_figures(f"degree {degree}", printed, fits[Case(degree, "flexible")], degree)
    return Table(
        "Table 1: the penalty for a cut-off frequency of 0.196 and T = 140",
        figures,
        f"Our alpha0 must also be within {SEARCH_ERROR:.1%} of an independent search's. {RAMP_NOTE}",
    )


def penalty_figures(name: str, printed: Penalty, ours: TrendResults, degree: int) -> list[Figure]:
    """Return the figures of α₀, j and α₁, each confirmed by a dense search."""
    design = Design(ours.nobs, float(printed.base), degree, ideal=True)
    lamb = Loss(design).best_lamb(row=-1)  # The last of its rows is in mid-sample.
    evidence = f"the loss in mid-sample is least at {lamb:.5g}"
    is_confirmed = agrees(ours.lamb, lamb)
    base = Figure(f"{name}, alpha0", printed.base, ours.lamb, evidence=evidence, confirmed=is_confirmed)
    labels = (f"{name}, j", f"{name}, alpha1")
    return [base, *ramp_figures(labels, printed.length, printed.slope, ours, design._replace(lamb=lamb))]


def losses(loss: dict[Case, Array]) -> Table:
    """Return Table 2 beside our `loss` of each spline, which has a value for each period."""
    figures = []
    for case, by_period in loss.items():
        row = (by_period[69], by_period[139], by_period.sum())
        for column, printed, ours in zip(TABLE_2_COLUMNS, TABLE_2[case], row):
            figures.append(Figure(f"degree {case.degree}, {case.penalty}, {column}", printed, ours))
    return Table("Table 2: loss against the ideal gain", figures)


def in_the_text(loss: dict[Case, Array], linear: TrendResults) -> Iterator[Table]:
    """Yield the numbers that the text gives beside ours, and then two of ours beside the dense formulas."""
    falls = [
        100 * (1 - loss[Case(degree, "flexible")][-1] / loss[Case(degree, "fixed")][-1]) for degree in TABLE_1
    ]
    ideal_lambs = TPSplineModel(np.zeros(100)).fit(1000).ideal_penalty(CUTOFF)
    ratio = ideal_lambs[99] / ideal_lambs[49]
    weights = linear.filter_weights(69)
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

    dense = Loss(Design(100, 1000, ideal=True))
    dense_ratio = dense.best_lamb(row=0) / dense.best_lamb(row=49)
    dense_weights = Loss(Design(NOBS, linear.lamb, ideal=True)).weights(linear.lamb)[69]
    yield Table(
        "Figures 4 and 9: the same by dense formulas",
        [
            optimum("ideal lambda, end over middle", dense_ratio, ratio),
            distance("weights at t = 70, largest distance", dense_weights, weights),
        ],
        f"Two searches for one minimum may differ by {SEARCH_ERROR:.1%}.",
        source="expected",
    )


def swiss_ramp() -> Table:
    """Return the penalty of the Swiss example beside ours, with the check that its slope is a misprint."""
    zeros = np.zeros(135)
    base, length, slope = penalty_figures("T = 135", SWISS, fit(zeros, 1, "auto"), 1)
    # The vertex of a parabola through three losses around the printed α₁ is the best α₁ for j = 20.
    trials = float(SWISS.slope) * np.array([0.99, 1, 1.01])
    totals = [fit(zeros, 1, (20, trial)).loss().sum() for trial in trials]
    square, linear, _ = np.polyfit(trials, totals, 2)
    shorter = Figure("T = 135, alpha1 if j = 20", SWISS.slope, -linear / (2 * square))
    if shorter.verdict == Verdict.OK:
        slope = replace(slope, reason="A misprint: this alpha1 is the best one for j = 20, not for j = 21.")
    return Table(
        "Section 4: the Swiss penalty",
        [base, length, slope, shorter],
        "The penalty depends only on T and the cut-off, so it needs no data. It is checked as in Table 1.",
    )
