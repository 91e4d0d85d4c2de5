"""How time and memory grow. Each function yields the rows of a table."""

from functools import partial

import numpy as np
import pandas as pd
from measure import alone, duration, fastest, is_wanted, verdict, walk
from scipy.signal import lfilter, whittaker_henderson
from statsmodels.tsa.filters.hp_filter import hpfilter

import sm_trend as smt

# Ten times the data may take this many times as long, and still count as linear.
LINEAR = 15


def fit_with_errors(y):
    res = smt.HPModel(y).fit(1600)
    return res.trend, res.trend_se


def fit_ar_spline(y):
    return smt.TPSplineModel(y, knots=40, ar_order=2).fit().trend


def fit_ramp(y, lamb):
    return smt.FlexiblePenaltyHP(y).fit(lamb).trend


def growth():
    filters = {
        "`hpfilter`": smt.hpfilter,
        "`HPModel` and `trend_se`": fit_with_errors,
        "scipy": partial(whittaker_henderson, lamb=1600),
        "statsmodels": hpfilter,
    }
    yield "", "T = 10⁵", "T = 10⁶", "T = 10⁷", "Target at 10⁶"
    for name, work in filters.items():
        runs = [alone(work, walk(10**power)) for power in (5, 6, 7)]
        goal = verdict("300 MB", runs[1][1] < 300) if work is fit_with_errors else ""
        yield name, *(f"{duration(seconds)}, {added:.0f} MB" for seconds, added, _ in runs), goal


def economy(nobs):
    """Quarterly output with an AR(2) cycle, unemployment that follows the cycle, and drifting seasons."""
    rng, index = np.random.default_rng(0), pd.period_range("1700Q1", periods=nobs, freq="Q")
    cycle = lfilter([0.7], [1, -1.3, 0.4], rng.standard_normal(nobs))
    gdp = 700 + cycle + (0.7 + 0.02 * rng.standard_normal(nobs).cumsum()).cumsum()
    unemp = 6 - 0.5 * cycle + 0.03 * rng.standard_normal(nobs).cumsum() + 0.15 * rng.standard_normal(nobs)
    seasons = lfilter([0.2], np.ones(4), rng.standard_normal(nobs)) + np.resize([2, -1, 1, -2], nobs)
    return pd.DataFrame({"gdp": gdp, "unemp": unemp, "unadjusted": gdp + seasons}, index)


def lengths():
    """Ten times the length should cost about ten times the time, or less."""
    yield "Work, with errors", "T = 200", "T = 2,000", "Ratio", "Target"
    seasons = {"seasonal": True, "stochastic_seasonal": True, "ar_order": 2}
    for work, fit in (
        ("`MultivariateHP`, one indicator", lambda data: smt.MultivariateHP(data.gdp, data.unemp).fit()),
        ("`output_gap(gdp, unemp)`", lambda data: smt.output_gap(data.gdp, data.unemp)),
        ("Moving seasons and an AR(2) cycle", lambda data: smt.HPModel(data.unadjusted, **seasons).fit()),
    ):
        if is_wanted(work):
            runs = [lambda data=data, fit=fit: fit(data).trend_se for data in map(economy, (200, 2000))]
            short, long = fastest(*runs, rounds=3)
            goal = verdict("linear", long < LINEAR * short)
            yield work, duration(short), duration(long), f"{long / short:.1f}×", goal


def large():
    yield "Work", "Time", "Peak of the process", "Target"

    def row(work, run, goal=""):
        return work, duration(run[0]), f"{run[2]:.0f} MB", goal

    series = smt.simulate(100_000, 1, 1e-9, ar_params=(1.2, -0.4), rng=0).endog
    short, long = alone(fit_ar_spline, series[:10_000]), alone(fit_ar_spline, series)
    yield row("AR(2) spline, 40 knots, T = 10,000", short)
    yield row("The same, T = 100,000", long, verdict("linear", long[0] < LINEAR * short[0]))

    yield row("Ramp search, T = 800, λ = 129,600", alone(partial(fit_ramp, lamb=129_600), walk(800)))
    daily = alone(partial(fit_ramp, lamb=1.1e11), walk(10_000))
    yield row(
        "Ramp search, T = 10,000, λ = 1.1e11", daily, verdict("60 s, 1 GB", daily[0] < 60 and daily[2] < 1000)
    )

    panel = pd.DataFrame(walk(200, 10_000), pd.period_range("1970Q1", periods=200, freq="Q"))
    few, many = (alone(partial(smt.fit_panel, progress=False), panel.iloc[:, :n]) for n in (1000, 10_000))
    yield row("`fit_panel`, 1,000 series of 200", few)
    yield row(
        "The same, 10,000 series", many, verdict("linear, 1 GB", many[0] < LINEAR * few[0] and many[2] < 1000)
    )

    gdp = 100 * np.log(smt.datasets.us_macro()["realgdp"].iloc[:200])
    bands = alone(
        partial(smt.TrendResults.trend_conf_int, method="integrated"), smt.HPModel(gdp, ar_order=2).fit()
    )
    yield row("Integrated bands, AR(2), T = 200", bands, verdict("1 s", bands[0] < 1))


def denormals():
    """The response to one impulse decays towards numbers that some processors handle very slowly."""
    yield "T = 10⁶", "Random walk", "One impulse"
    series = walk(10**6), (np.arange(10**6) == 500_000).astype(float)
    for name, work in (("`hpfilter`", smt.hpfilter), ("`HPModel` and `trend_se`", fit_with_errors)):
        yield name, *map(duration, fastest(*(partial(work, y) for y in series), rounds=3))
