"""sm_trend beside its peers. Each function yields the rows of a table."""

import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import dense
import numpy as np
import pandas as pd
from exact import exact_trend, random_walk, relative_error
from measure import duration, fastest, once, verdict, walk
from reference import macro
from scipy.signal import whittaker_henderson
from statsmodels.tsa.filters.hp_filter import hpfilter
from statsmodels.tsa.statespace.structural import UnobservedComponents

import sm_trend as smt


def _row(work, peer, ours, theirs, target=None):
    goal = "" if target is None else verdict(f"{target}×", theirs >= target * ours)
    return work, peer, duration(ours), duration(theirs), f"{theirs / ours:.1f}×", goal


def _reml_with_errors(y):
    res = smt.HPModel(y).fit(method="reml")
    return res.trend, res.trend_se


def _ar_with_errors(y):
    res = smt.HPModel(y, ar_order=2).fit()
    return res.trend, res.trend_se


def _state_space(y):
    res = UnobservedComponents(y, "smooth trend", use_exact_diffuse=True).fit(disp=False)
    return res.level.smoothed, np.sqrt(res.level.smoothed_cov)


def _state_space_with_ar(y):
    """The same model as ours, so without an irregular term."""
    parts = {"level": True, "trend": True, "stochastic_trend": True, "autoregressive": 2}
    res = UnobservedComponents(y, **parts, use_exact_diffuse=True).fit(disp=False)
    return res.level.smoothed, np.sqrt(res.level.smoothed_cov)


def _with_gaps(y):
    """5% of the values become NaN. scipy takes zeros there, with the weight 0."""
    is_gap = np.random.default_rng(1).random(y.shape) < 0.05
    is_gap[[0, -1]] = False
    return np.where(is_gap, np.nan, y), np.where(is_gap, 0.0, y), 1.0 - is_gap


def _nlme_seconds():
    command = ["Rscript", Path(macro.__file__).with_name("nlme.R"), "time"]
    data = macro.macro_series().to_csv(index=False)
    return float(subprocess.run(command, input=data, capture_output=True, text=True, check=True).stdout)


def speed():
    yield "Work", "Peer", "sm_trend", "Peer's time", "Ratio", "Target"
    scipy = partial(whittaker_henderson, lamb=1600)
    for work, y, target in (("`hpfilter`, T = 10⁶", walk(10**6), 10), ("`hpfilter`, T = 200", walk(200), 3)):
        ours, *theirs = fastest(*(partial(each, y) for each in (smt.hpfilter, scipy, hpfilter)))
        yield _row(work, "scipy", ours, theirs[0], target)
        yield _row(work, "statsmodels", ours, theirs[1])
    panel = walk(200, 10_000)
    times = fastest(lambda: smt.hpfilter(panel), lambda: [scipy(column) for column in panel.T])
    yield _row("`hpfilter`, 200 × 10,000", "scipy, in a loop", *times, 30)

    holed, zeros, weights = _with_gaps(walk(10**6))
    times = fastest(lambda: smt.hpfilter(holed), lambda: scipy(zeros, weights=weights))
    yield _row("`hpfilter`, T = 10⁶, 5% NaN", "scipy, with weights", *times, 3)
    holed, zeros, weights = _with_gaps(walk(200, 1000))
    times = fastest(
        lambda: smt.hpfilter(holed), lambda: [scipy(y, weights=w) for y, w in zip(zeros.T, weights.T)]
    )
    yield _row("`hpfilter`, 200 × 1,000, 5% NaN", "scipy, in a loop", *times, 10)
    million = walk(10**6)
    times = fastest(lambda: smt.HPModel(million).fit(1600).trend_se, partial(scipy, million))
    yield _row("`HPModel.fit(1600).trend_se`, T = 10⁶", "scipy, trend alone", *times, 1.5)

    frame = pd.DataFrame(
        smt.simulate(200, 1600, 1, size=500, rng=0).endog, pd.period_range("1970Q1", periods=200, freq="Q")
    )
    times = fastest(
        lambda: smt.fit_panel(frame, fit_kwargs={"method": "reml"}, progress=False),
        lambda: [whittaker_henderson(y) for y in frame.to_numpy().T],
        rounds=3,
    )
    yield _row("`fit_panel` by REML, 500 series of 200", "scipy, in a loop", *times, 15)

    long, short = (smt.simulate(nobs, 1600, 1, rng=0).endog for nobs in (10_000, 200))
    times = fastest(lambda: smt.HPModel(long).fit(method="reml").trend, lambda: whittaker_henderson(long))
    yield _row("REML, T = 10,000", "scipy", *times, 6)
    times = fastest(partial(_reml_with_errors, short), partial(_state_space, short))
    yield _row("REML and `trend_se`, T = 200", "`UnobservedComponents`", *times, 50)

    gdp, work = 100 * np.log(smt.datasets.us_macro()["realgdp"]), "AR(2) spline, 40 knots, US GDP"
    times = fastest(
        *(partial(each, gdp[:200].to_numpy()) for each in (_ar_with_errors, _state_space_with_ar))
    )
    yield _row("AR(2) fit and `trend_se`, US GDP, T = 200", "`UnobservedComponents`", *times, 10)
    (ours,) = fastest(lambda: smt.TPSplineModel(gdp, knots=40, ar_order=2).fit().trend)
    if shutil.which("Rscript"):
        yield _row(work, "R `nlme::lme`", ours, _nlme_seconds(), 20)
    else:
        yield work, "R is not installed", duration(ours), "", "", "20×: not measured"

    # The first search of this process is the only one that the cache cannot answer.
    first, second = (once(lambda: smt.FlexiblePenaltyHP(walk(200)).fit(1600)) for _ in range(2))
    yield _row(
        "Ramp search, T = 200", "literal search", first, once(lambda: dense.least_ramp_loss(200, 1600)), 20
    )
    yield "The same for a second series", "", duration(second), "", "", ""


def estimators():
    """Work that no peer does."""
    data = smt.datasets.us_macro()[:200]
    gdp, long = 100 * np.log(data["realgdp"]), walk(100_000)
    crash = gdp - 10 * (gdp.index == "1995Q2")
    yield "Work", "Time", "Target"
    for work, run, limit in (
        (
            '`method="map"` and `trend_se`, T = 200',
            lambda: smt.HPModel(gdp, ar_order=2).fit(method="map").trend_se,
            None,
        ),
        (
            'The same with `outliers="auto"`',
            lambda: smt.HPModel(crash, ar_order=2, outliers="auto").fit(method="map").trend_se,
            None,
        ),
        (
            "`MultivariateHP` and `trend_se`, T = 200",
            lambda: smt.MultivariateHP(gdp, data["unemp"]).fit().trend_se,
            1,
        ),
        ("`l1_filter`, T = 10⁵", lambda: smt.l1_filter(long, 1000), 2),
    ):
        (seconds,) = fastest(run, rounds=3)
        yield work, duration(seconds), verdict(f"{limit} s", seconds < limit) if limit else ""


def accuracy():
    yield "λ", "sm_trend", "scipy", "statsmodels"
    y = random_walk(10_000, gaps=False)
    filters = smt.hpfilter, lambda y, lamb: (None, whittaker_henderson(y, lamb=lamb).x), hpfilter
    for lamb in (1600, 1.1e11, 1e14):
        exact = exact_trend(y, lamb)
        yield f"{lamb:g}", *(f"{relative_error(each(y, lamb)[1], y, exact):.0e}" for each in filters)


def imports():
    """One new process times both, so that both meet the same caches."""
    code = (
        "from time import perf_counter as now\n"
        "start = now(); import statsmodels.tsa.base.tsa_model\n"
        "between = now(); import sm_trend\n"
        "print(between - start, now() - between)"
    )
    runs = [subprocess.check_output([sys.executable, "-c", code], text=True).split() for _ in range(7)]
    base, added = np.array(runs, dtype=float).min(axis=0)
    yield "statsmodels' base class", "`import sm_trend` adds", "Share", "Target"
    yield duration(base), duration(added), f"{added / base:.1%}", verdict("15%", added <= 0.15 * base)
