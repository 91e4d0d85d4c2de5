"""Kauermann, Krivobokova and Semmler (2011). The paper has no tables; these summarise its figures."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import (
    EstimationWarning,
    FourierSplineModel,
    HPModel,
    TPSplineModel,
    TrendResults,
    compare,
    cross_correlations,
    datasets,
)
from ._dense import hp_matrix
from ._report import SEARCH_ERROR, Figure, Table, distance, in_ascii, optimum

TITLE = "Kauermann, Krivobokova and Semmler (2011): filtering with penalized splines"

# Each frequency with pandas' name for it and its λ in section 2.2: 1600 s⁴ with s = 1/4, 1 and 3.
BY_FREQUENCY = {"annual": ("Y", 6.25), "quarterly": ("Q", 1600), "monthly": ("M", 129600)}
BAND_PASS = "Christiano-Fitzgerald"  # The one of `compare`'s filters that stands beside the fits.


class MixedModelFit(NamedTuple):
    """The restricted log-likelihood of a spline with an AR(2) cycle, and its estimates."""

    llf: float
    lamb: float
    ar1: float
    ar2: float


# The linear spline by REML in R's nlme 3.1.
NLME = {
    "realgdp": MixedModelFit(-251.4987385, 6625.249387, 1.272936674, -0.2977574465),
    "tbilrate": MixedModelFit(-258.8796175, 7823.024071, 0.9960198339, -0.080227558),
}
LLF_TOLERANCE = 1e-4  # Between the heights that two searches reach.


class Study(NamedTuple):
    """One series under each of the paper's methods."""

    fits: dict[str, TrendResults]
    warnings: list[tuple[str, str]]  # The method and the message.
    cycles: pd.DataFrame  # A column for each method.
    statistics: pd.DataFrame  # A row for each method.


def tables() -> Iterator[Table]:
    """Yield the tables, each as soon as it is computed."""
    yield hp_filter()
    data = {name: log_level(name) for name in ("realgdp", "realcons", "realinv")}
    data["tbilrate"] = datasets.us_macro()["tbilrate"]
    studies = {name: study(series) for name, series in data.items()}
    yield Table(
        "Section 2.1: the mixed model beside R's nlme",
        [figure for name in NLME for figure in beside_nlme(name, studies[name].fits["Linear spline"])],
        "The paper prints no estimates, but its software can be run: 40 linear knots and an AR(2) cycle, by "
        f"REML. Two searches for one maximum may differ by {SEARCH_ERROR:.1%} in a parameter, and by "
        f"{LLF_TOLERANCE} in its height.",
        source="nlme",
    )
    yield cycles(studies)
    yield correlations_with_gdp(studies)


def log_level(name: str) -> pd.Series:
    """Return 100 times the log of a US series, which stands in for one of the paper's."""
    return 100 * np.log(datasets.us_macro()[name])


def hp_filter() -> Table:
    """Return the distance of our HP trend from the dense one, at each frequency and as a spline."""
    gdp = log_level("realgdp").to_numpy()

    def beside_dense(label: str, lamb: float, fit: TrendResults) -> Figure:
        trend = hp_matrix(len(gdp), lamb) @ (gdp - gdp.mean()) + gdp.mean()
        return distance(f"{label}, lambda = {lamb}", trend, fit.trend, scale=(gdp - trend).std())

    figures = []
    for name, (freq, lamb) in BY_FREQUENCY.items():
        series = pd.Series(gdp, pd.period_range("1959", periods=len(gdp), freq=freq))
        with warnings.catch_warnings(action="ignore", category=EstimationWarning):  # The dates are made up.
            fit = HPModel(series).fit()
        figures.append(beside_dense(f"default for {name} data", lamb, fit))
    figures.append(beside_dense("spline with every knot", 1600, TPSplineModel(gdp).fit(1600)))
    return Table(
        "Section 2.2: the HP filter, and the spline that equals it",
        figures,
        "The largest distance between our trend and the dense solution of (6) at the paper's lambda, over "
        "the standard deviation of the cycle. The values of 100 log realgdp serve on each calendar.",
        source="expected",
    )


def study(series: pd.Series) -> Study:
    """Apply the paper's methods to one series.

    A method is kept even where its fit warns against it, so the warnings are kept for the table.
    """
    models: dict[str, TPSplineModel | FourierSplineModel] = {
        "Linear spline": TPSplineModel(series, knots=40, ar_order=2),
        "Fourier spline": FourierSplineModel(series, n_freq=40, ar_order=2),
    }
    fits: dict[str, TrendResults] = {}
    messages = []
    for method, model in models.items():
        with warnings.catch_warnings(record=True, action="always", category=EstimationWarning) as caught:
            fits[method] = model.fit(method="reml")
        messages += [(method, str(each.message)) for each in caught]
    fits["HP"] = HPModel(series).fit(1600)

    comparison = compare(series, fits, periods=(2, 30))
    methods = [*fits, BAND_PASS]
    edf = pd.Series({method: fit.edf for method, fit in fits.items()})
    statistics = comparison.table.loc[methods, ["std", "autocorr"]].assign(edf=edf)
    return Study(fits, messages, comparison.cycles[methods], statistics)


def beside_nlme(name: str, fit: TrendResults) -> list[Figure]:
    """Return the figures of our linear spline for the series `name` beside nlme's."""
    theirs = NLME[name]
    ar1, ar2 = fit.ar_params
    return [
        Figure(f"{name}, log-likelihood", f"{theirs.llf:.6f}", fit.llf, LLF_TOLERANCE),
        optimum(f"{name}, lambda", theirs.lamb, fit.lamb),
        optimum(f"{name}, AR 1", theirs.ar1, ar1),
        optimum(f"{name}, AR 2", theirs.ar2, ar2),
    ]


def cycles(studies: dict[str, Study]) -> Table:
    """Return the statistics of each series' cycle by each method, with a footnote for each warning."""
    cases_by_message = defaultdict(list)
    for name, each in studies.items():
        for method, message in each.warnings:
            cases_by_message[message].append(f"{name}, {method}")
    return Table(
        "Figures 1 to 3 and 7: the cycles",
        note="Stock and Watson's series are not available here. This is the same method on 100 log of three "
        "series in us_macro(), and on the Treasury bill rate in place of the yield spread: 40 knots or "
        "frequencies, an AR(2) cycle, and a band of 2 to 30 quarters. std and autocorr describe the cycle; "
        "edf is the trend's degrees of freedom.",
        frame=pd.concat({name: each.statistics for name, each in studies.items()}),
        footnotes=[in_ascii(f"{'; '.join(cases)}: {message}") for message, cases in cases_by_message.items()],
    )


def correlations_with_gdp(studies: dict[str, Study]) -> Table:
    """Return the cross-correlations of each other series' cycle with GDP's, by the same method."""
    gdp = studies["realgdp"].cycles
    correlations = {
        (name, method): cross_correlations(each.cycles[[method]], gdp[method])[method]
        for name, each in studies.items()
        if name != "realgdp"
        for method in each.cycles
    }
    return Table(
        "Figures 8 and 9: correlation of each cycle at t with GDP's at t + lag",
        frame=pd.DataFrame(correlations).T.round(2),
    )
