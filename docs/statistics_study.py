"""The study behind statistics.md. Prints its tables as Markdown.

python docs/statistics_study.py [DRAWS] [WORD ...]

Each design draws quarters from a model, fits that model, and reads the printed summary. With words, only the
designs whose names contain one of them are run.
"""

import re
import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from tqdm import tqdm

import sm_trend as smt

DRAWS = 200
LEVEL = 0.05
DATES = pd.period_range("1980Q1", periods=160, freq="Q")
BURN_IN = 400  # Quarters, after which a stationary series has forgotten its start.
BREAK = "2000Q1"
BREAK_SIZE = 3.0
SLOPE = 0.5  # The regressor's coefficient.
CYCLE = (1.2, -0.4)  # The AR terms of a business cycle.
MISSING_SHARE = 0.3
SEASONAL_VARIANCE = 0.01

# The constants that output_gap fixes, as in mathematics.md.
HYSTERESIS = 0.25
LEVEL_SHARE = 0.5
GROWTH_KEPT = 0.95
UNSHARED_KEPT = 0.5**0.25

# The columns of the tables, each with the labels in a summary that it pools.
INTERVALS = {
    "Regressor": r"x",
    "Break": r"level break.*",
    "AR terms": r"ar\.L\d",
    "Cycle's variance": r"sigma2\.cycle",
    "Trend's variance": r"sigma2\.trend",
    "Others": r"(sigma2\.(?!cycle|trend)|ar\.L1\.|loading).*",
    "λ": r"lamb",
}
TESTS = {name: name for name in ("Regressor", "Seasons", "Q", "JB", "H")}


@dataclass(frozen=True)
class Draw:
    """A fit to simulated data, and the true values under the labels of its summary."""

    results: smt.TrendResults
    truth: dict[str, float]


Design = Callable[[np.random.Generator], Draw]


# Models of one series.


def with_terms(model, endog, truth, rng, method, **keywords):
    """Add a regressor to `endog`, and fit it with another regressor and with seasons that it lacks."""
    exog = pd.DataFrame(rng.standard_normal((len(DATES), 2)), DATES, ["x", "unrelated"])
    endog = endog + SLOPE * exog["x"]
    results = model(endog, exog, seasonal=True, **keywords).fit(method=method)
    return Draw(results, {"x": SLOPE, **truth})


def hp(method, lamb=1600, ar_params=(), missing_share=0.0, moving_seasons=False, **keywords) -> Design:
    """The HP model with a level break and a cycle of variance 1. Without a method, λ is the conventional."""
    truth = {"sigma2.cycle": 1.0, "sigma2.trend": 1 / lamb, "lamb": lamb, f"level break {BREAK}": BREAK_SIZE}
    truth |= {f"ar.L{lag}": value for lag, value in enumerate(ar_params, 1)}
    keywords |= {"level_breaks": BREAK, "ar_order": len(ar_params)}
    if moving_seasons:
        truth["sigma2.seasonal"] = SEASONAL_VARIANCE
        keywords["stochastic_seasonal"] = True

    def draw(rng):
        endog = smt.simulate(len(DATES), 1, 1 / lamb, ar_params=ar_params, rng=rng).endog
        endog += BREAK_SIZE * (DATES >= BREAK)
        endog[1:-1][rng.random(len(DATES) - 2) < missing_share] = np.nan
        if moving_seasons:
            endog += seasonal_walk(rng)
        return with_terms(smt.HPModel, endog, truth, rng, method, **keywords)

    return draw


def seasonal_walk(rng):
    """Each quarter's effect is a random walk, and the four sum to zero."""
    walks = rng.standard_normal((len(DATES), 4)).cumsum(axis=0)
    effects = (walks - walks.mean(axis=1, keepdims=True)) * np.sqrt(SEASONAL_VARIANCE * 4 / 3)
    return effects[np.arange(len(DATES)), DATES.quarter - 1]


def spline(model, method, **keywords) -> Design:
    """A spline model, at its estimates for US GDP."""

    @cache
    def source():
        return model(us_data()["gdp"][-len(DATES) :].set_axis(DATES), **keywords).fit(method=method)

    def draw(rng):
        endog = source().simulate(len(DATES), rng=rng)
        return with_terms(model, endog, {**source().params, "lamb": source().lamb}, rng, method, **keywords)

    return draw


@cache
def us_data():
    macro = smt.datasets.us_macro()
    return pd.DataFrame({"gdp": 100 * np.log(macro["realgdp"]), "unemp": macro["unemp"]})


# Models whose prior gives the cycle a size.


def sized(fit, has_indicator, unshared_size=0.0, level_size=0.0, is_output_gap=True) -> Design:
    """The model that `fit` estimates, at its estimates for the US. The sizes are those of its prior."""

    @cache
    def source():
        gdp, unemp = us_data()["gdp"], us_data()["unemp"]
        results = fit(gdp, unemp) if has_indicator else fit(gdp)
        hp_cycles = smt.hpfilter(us_data()).cycle
        truth = {**results.params, "lamb": results.lamb}
        return truth, hp_cycles["gdp"].std(ddof=0), hp_cycles["gdp"].corr(hp_cycles["unemp"])

    def draw(rng):
        truth, scale, correlation = source()
        shocks = rng.standard_normal(BURN_IN + len(DATES))
        first, second = truth["ar.L1"], truth["ar.L2"]
        innovation_share = (1 - second**2) * (1 - (first / (1 - second)) ** 2)
        innovations = np.sqrt(truth["sigma2.cycle"] * innovation_share) * shocks
        cycle = lfilter([1], [1, -first, -second], innovations)

        growth_shocks = np.sqrt(truth["sigma2.trend"]) * correlated(shocks, HYSTERESIS, rng)
        steps = lfilter([1], [1, -GROWTH_KEPT if is_output_gap else -1], growth_shocks)
        if is_output_gap:
            steps += LEVEL_SHARE * innovations + autoregression((level_size * scale) ** 2, 0, rng)
        unshared = autoregression((unshared_size * scale) ** 2, UNSHARED_KEPT, rng)
        series = [steps.cumsum() + cycle + unshared + autoregression(truth["sigma2.noise"], 0, rng)]
        if has_indicator:
            level_shocks = correlated(shocks, 0 if is_output_gap else HYSTERESIS * correlation, rng)
            series.append(unemployment(truth, cycle, level_shocks, rng))
        named = [pd.Series(each[BURN_IN:], DATES, name=name) for each, name in zip(series, us_data())]
        return Draw(fit(*named), truth)

    return draw


def unemployment(truth, cycle, level_shocks, rng):
    """An indicator: its level, its share of the cycle, a cycle of its own, and noise."""
    level = np.sqrt(truth["sigma2.level.unemp"]) * level_shocks.cumsum()
    shared = lfilter([truth["loading.unemp"], truth["loading.L1.unemp"]], [1], cycle)
    own = autoregression(truth["sigma2.own.unemp"], truth["ar.L1.unemp"], rng)
    return level + shared + own + autoregression(truth["sigma2.noise.unemp"], 0, rng)


def correlated(shocks, correlation, rng):
    """Standard normal draws that have this correlation with `shocks`."""
    return correlation * shocks + np.sqrt(1 - correlation**2) * rng.standard_normal(len(shocks))


def autoregression(variance, coefficient, rng):
    """An AR(1) with this marginal variance."""
    innovations = np.sqrt(variance * (1 - coefficient**2)) * rng.standard_normal(BURN_IN + len(DATES))
    return lfilter([1], [1, -coefficient], innovations)


DESIGNS = {
    "HP, λ given": hp(None),
    "HP, reml": hp("reml"),
    "HP, ml": hp("ml"),
    "HP, moments": hp("moments"),
    "HP, gcv": hp("gcv"),
    "HP, map": hp("map"),
    "HP, reml, 30% missing": hp("reml", missing_share=MISSING_SHARE),
    "AR(2), reml": hp("reml", ar_params=CYCLE),
    "AR(2), map": hp("map", ar_params=CYCLE),
    "Linear spline, AR(2), reml": spline(smt.TPSplineModel, "reml", knots=40, ar_order=2),
    "Cubic spline, reml": spline(smt.TPSplineModel, "reml", knots=20, degree=3),
    "Cubic spline, ml": spline(smt.TPSplineModel, "ml", knots=20, degree=3),
    "Fourier spline, reml": spline(smt.FourierSplineModel, "reml"),
    "Robust, reml": hp("reml", robust=True),
    "Robust, AR(2), map": hp("map", ar_params=CYCLE, robust=True),
    "Moving seasons, AR(2), map": hp("map", ar_params=CYCLE, moving_seasons=True),
    "MultivariateHP": sized(lambda y, u: smt.MultivariateHP(y, u).fit(), True, is_output_gap=False),
    "output_gap, alone": sized(smt.output_gap, False, unshared_size=1.1),
    "output_gap, indicator": sized(smt.output_gap, True, unshared_size=1.2, level_size=0.3),
}


# Reading the summaries.


def covered(draw, summary):
    """For each interval that the summary prints, whether it holds the true value."""
    intervals = {name: cells[-2:] for name, cells in coefficients(summary).items() if cells[-1]}
    if of_lamb := re.search(r"CI: +\[(\S+), (\S+)\]", str(summary)):
        intervals["lamb"] = of_lamb.groups()
    return {
        name: float(lower) <= draw.truth[name] <= float(upper)
        for name, (lower, upper) in intervals.items()
        if name in draw.truth
    }


def rejected(summary):
    """For each test of a true hypothesis that the summary prints, whether it rejects."""
    text = str(summary)
    pvalues = dict(re.findall(r"Prob\((\w+)\): +(\d\S+)", text))
    if of_seasons := re.search(r"no pattern.* p = (\S+)", text):
        pvalues["Seasons"] = of_seasons[1]
    if cells := coefficients(summary).get("unrelated"):
        pvalues["Regressor"] = cells[-3]
    return {name: float(pvalue) < LEVEL for name, pvalue in pvalues.items()}


def coefficients(summary):
    """The cells of each row of the table of coefficients, by its label."""
    [table] = [each.data for each in summary.tables if "coef" in each.data[0]]
    return {label: cells for label, *cells in table[1:]}


def outcomes(design, draws):
    """Two frames with a row for each draw: which intervals covered, and which tests rejected."""
    coverage, rejections = [], []
    with warnings.catch_warnings(action="ignore", category=smt.TrendWarning):
        for seed in tqdm(range(draws), disable=None, leave=False):
            draw = design(np.random.default_rng(seed))
            summary = draw.results.summary(LEVEL)
            coverage.append(covered(draw, summary))
            rejections.append(rejected(summary))
    return pd.DataFrame(coverage, dtype=float), pd.DataFrame(rejections, dtype=float)


def row(name, frame, columns):
    """A line of a table, in percent. A column that pools several labels has their range."""
    cells = []
    for pattern in columns.values():
        shares = (100 * frame.filter(regex=f"^({pattern})$").mean()).round()
        ends = sorted({shares.min(), shares.max()}) if len(shares) else []
        cells.append("–".join(f"{end:.0f}" for end in ends))
    return f"| {name} | {' | '.join(cells)} |"


def show(title, frames, columns):
    print(f"\n{title}\n\n| Model | {' | '.join(columns)} |\n|---|{'---:|' * len(columns)}")
    for name, frame in frames.items():
        print(row(name, frame, columns))


def main(draws=DRAWS, *words):
    names = [name for name in DESIGNS if not words or any(word in name for word in words)]
    found = {name: outcomes(DESIGNS[name], int(draws)) for name in names}
    show("Coverage of 95% intervals", {name: coverage for name, (coverage, _) in found.items()}, INTERVALS)
    show("Size of 5% tests", {name: rejections for name, (_, rejections) in found.items()}, TESTS)


if __name__ == "__main__":
    main(*sys.argv[1:])
