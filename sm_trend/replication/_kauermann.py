"""Kauermann, Krivobokova and Semmler (2011). The paper has no tables; these summarise its figures."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from .. import FourierSplineModel, HPModel, TPSplineModel, compare, cross_correlations
from ._examples import log_level
from ._report import ROUNDING_ERROR, Figure, Table

TITLE = "Kauermann, Krivobokova and Semmler (2011): filtering with penalized splines"

# λ for a frequency, in section 2.2: 1600 s⁴ with s = 1/4, 1 and 3.
BY_FREQUENCY = {"annual": ("Y", "6.25"), "quarterly": ("Q", "1600"), "monthly": ("M", "129600")}
BAND_PASS = "Christiano-Fitzgerald"


def tables() -> Iterator[Table]:
    yield hp_filter()
    fitted, cycles = {}, {}
    for name in ("realgdp", "realcons", "realinv"):
        series = log_level(name)
        fits = {
            "Linear spline": TPSplineModel(series, knots=40, ar_order=2).fit(),
            "Fourier spline": FourierSplineModel(series, n_freq=40, ar_order=2).fit(),
            "HP": HPModel(series).fit(1600),
        }
        comparison = compare(series, fits, periods=(2, 30))
        methods = [*fits, BAND_PASS]
        cycles[name] = comparison.cycles[methods]
        fitted[name] = comparison.table.loc[methods, ["std", "autocorr"]].assign(
            edf=pd.Series({method: fit.edf for method, fit in fits.items()})
        )
    yield Table(
        "Figures 1 to 3: the cycles",
        note="The paper prints no estimates, and Stock and Watson's series are not available here. This is "
        "the same method on 100 log of three series in us_macro(): 40 knots or frequencies, an AR(2) cycle, "
        "and a band of 2 to 30 quarters. std and autocorr describe the cycle; edf is the trend's degrees of "
        "freedom.",
        frame=pd.concat(fitted),
    )
    gdp = cycles.pop("realgdp")
    correlations = {
        (name, method): cross_correlations(frame[[method]], gdp[method])[method]
        for name, frame in cycles.items()
        for method in frame
    }
    yield Table(
        "Figure 8: correlation of each cycle at t with GDP's at t + lag",
        frame=pd.DataFrame(correlations).T.round(2),
    )


def hp_filter() -> Table:
    figures = []
    for name, (freq, printed) in BY_FREQUENCY.items():
        series = pd.Series(np.zeros(40), pd.period_range("2000", periods=40, freq=freq))
        figures.append(Figure(f"lambda for {name} data", printed, HPModel(series).fit().lamb))
    gdp = log_level("realgdp")
    hp, spline = HPModel(gdp).fit(1600), TPSplineModel(gdp).fit(1600)
    gap = (spline.trend - hp.trend).abs().max() / hp.cycle.std()
    return Table(
        "Section 2.2: the HP filter as a spline",
        [*figures, Figure("spline with every knot, gap to HP", "0", gap, ROUNDING_ERROR)],
        "The gap is the largest one between the trends, over the standard deviation of the cycle.",
    )
