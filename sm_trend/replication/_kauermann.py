"""Kauermann, Krivobokova and Semmler (2011). The paper has no tables; these summarise its figures."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Iterator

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
from ._report import SEARCH_ERROR, Figure, Table, distance, in_ascii, log_level, optimum

TITLE = "Kauermann, Krivobokova and Semmler (2011): filtering with penalized splines"

# λ for a frequency, in section 2.2: 1600 s⁴ with s = 1/4, 1 and 3.
BY_FREQUENCY = {"annual": ("Y", 6.25), "quarterly": ("Q", 1600), "monthly": ("M", 129600)}
BAND_PASS = "Christiano-Fitzgerald"
# The linear spline by REML in R's nlme 3.1: the log-likelihood, λ and the two AR terms.
NLME = {
    "realgdp": (-251.4987385, 6625.249387, 1.272936674, -0.2977574465),
    "tbilrate": (-258.8796175, 7823.024071, 0.9960198339, -0.080227558),
}
LLF_TOLERANCE = 1e-4


def tables() -> Iterator[Table]:
    yield hp_filter()
    data = {name: log_level(name) for name in ("realgdp", "realcons", "realinv")}
    data["tbilrate"] = datasets.us_macro()["tbilrate"]
    fits, fitted, cycles, warned = {}, {}, {}, defaultdict(list)
    for name, series in data.items():
        fits[name], messages = fit_filters(series)
        for method, message in messages:
            warned[message].append(f"{name}, {method}")
        comparison = compare(series, fits[name], periods=(2, 30))
        methods = [*fits[name], BAND_PASS]
        cycles[name] = comparison.cycles[methods]
        fitted[name] = comparison.table.loc[methods, ["std", "autocorr"]].assign(
            edf=pd.Series({method: fit.edf for method, fit in fits[name].items()})
        )
    yield Table(
        "Section 2.1: the mixed model beside R's nlme",
        [figure for name in NLME for figure in beside_nlme(name, fits[name]["Linear spline"])],
        "The paper prints no estimates, but its software can be run: 40 linear knots and an AR(2) cycle, by "
        f"REML. Two searches for one maximum may differ by {SEARCH_ERROR:.1%} in a parameter, and by "
        f"{LLF_TOLERANCE} in its height.",
        source="nlme",
    )
    yield Table(
        "Figures 1 to 3 and 7: the cycles",
        note="Stock and Watson's series are not available here. This is the same method on 100 log of three "
        "series in us_macro(), and on the Treasury bill rate in place of the yield spread: 40 knots or "
        "frequencies, an AR(2) cycle, and a band of 2 to 30 quarters. std and autocorr describe the cycle; "
        "edf is the trend's degrees of freedom.",
        frame=pd.concat(fitted),
        footnotes=[in_ascii(f"{'; '.join(cases)}: {message}") for message, cases in warned.items()],
    )
    gdp = cycles.pop("realgdp")
    correlations = {
        (name, method): cross_correlations(frame[[method]], gdp[method])[method]
        for name, frame in cycles.items()
        for method in frame
    }
    yield Table(
        "Figures 8 and 9: correlation of each cycle at t with GDP's at t + lag",
        frame=pd.DataFrame(correlations).T.round(2),
    )


def fit_filters(series: pd.Series) -> tuple[dict[str, TrendResults], list[tuple[str, str]]]:
    """The paper's method is kept even where a fit warns against it, so the warnings belong in the table."""
    models = {
        "Linear spline": TPSplineModel(series, knots=40, ar_order=2),
        "Fourier spline": FourierSplineModel(series, n_freq=40, ar_order=2),
    }
    fits, messages = {}, []
    for method, model in models.items():
        with warnings.catch_warnings(record=True, action="always", category=EstimationWarning) as caught:
            fits[method] = model.fit(method="reml")
        messages += [(method, str(each.message)) for each in caught]
    return {**fits, "HP": HPModel(series).fit(1600)}, messages


def beside_nlme(name: str, fit: TrendResults) -> list[Figure]:
    llf, *parameters = NLME[name]
    return [
        Figure(f"{name}, log-likelihood", f"{llf:.6f}", fit.llf, LLF_TOLERANCE),
        *(
            optimum(f"{name}, {label}", theirs, ours)
            for label, theirs, ours in zip(("lambda", "AR 1", "AR 2"), parameters, (fit.lamb, *fit.ar_params))
        ),
    ]


def hp_filter() -> Table:
    gdp = log_level("realgdp").to_numpy()

    def beside_dense(label: str, lamb: float, fit: TrendResults) -> Figure:
        trend = hp_matrix(len(gdp), lamb) @ (gdp - gdp.mean()) + gdp.mean()
        return distance(f"{label}, lambda = {lamb}", trend, fit.trend, (gdp - trend).std())

    figures = []
    for name, (freq, lamb) in BY_FREQUENCY.items():
        series = pd.Series(gdp, pd.period_range("1959", periods=len(gdp), freq=freq))
        figures.append(beside_dense(f"default for {name} data", lamb, HPModel(series).fit()))
    return Table(
        "Section 2.2: the HP filter, and the spline that equals it",
        [*figures, beside_dense("spline with every knot", 1600, TPSplineModel(gdp).fit(1600))],
        "The largest distance between our trend and the dense solution of (6) at the paper's lambda, over "
        "the standard deviation of the cycle. The values of 100 log realgdp serve on each calendar.",
        source="expected",
    )
