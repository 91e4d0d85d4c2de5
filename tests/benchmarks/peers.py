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
from measure import duration, fastest, is_wanted, once, verdict, walk
from reference import macro
from scipy.signal import whittaker_henderson
from statsmodels.tsa.filters.hp_filter import hpfilter
from statsmodels.tsa.statespace.structural import UnobservedComponents

import sm_trend as smt

HEADER = "Work", "Peer", "sm_trend", "Peer's time", "Ratio", "Target"
TRENDING = ["realgdp", "realcons", "realinv", "realgovt", "realdpi", "cpi", "m1", "pop"]


def _compare(work, peer, ours, theirs, target=None, rounds=5):
    if is_wanted(work):
        yield _row(work, peer, *fastest(ours, theirs, rounds=rounds), target)


def _row(work, peer, ours, theirs, target=None):
    goal = "" if target is None else verdict(f"{target}×", theirs >= target * ours)
    return (
        work,
        peer,
        duration(ours),
        duration(theirs),
        f"{theirs / ours:.{1 if theirs > ours else 2}f}×",
        goal,
    )


def _reml(y, order):
    return smt.HPModel(y, order=order).fit(method="reml").trend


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


def _with_missing(y):
    """5% of the values become NaN. scipy takes zeros there, with the weight 0."""
    is_missing = np.random.default_rng(1).random(y.shape) < 0.05
    is_missing[[0, -1]] = False
    return np.where(is_missing, np.nan, y), np.where(is_missing, 0.0, y), 1.0 - is_missing


def _nlme_seconds():
    command = ["Rscript", Path(macro.__file__).with_name("nlme.R"), "time"]
    data = macro.macro_series().to_csv(index=False)
    return float(subprocess.run(command, input=data, capture_output=True, text=True, check=True).stdout)


def filters():
    yield HEADER
    for length, y, target in (("10⁶", walk(10**6), 10), ("200", walk(200), 3)):
        for order in (2, 1, 3, 4):
            work = f"`hpfilter`, T = {length}" + ("" if order == 2 else f", order {order}")
            ours = partial(smt.hpfilter, y, order=order)
            scipy = partial(whittaker_henderson, y, lamb=1600 ** (order / 2), order=order)
            yield from _compare(work, "scipy", ours, scipy, target if order == 2 else 1.5)
            if order == 2:
                yield from _compare(work, "statsmodels", ours, partial(hpfilter, y))

    scipy, panel, million = partial(whittaker_henderson, lamb=1600), walk(200, 10_000), walk(10**6)
    calls = lambda: smt.hpfilter(panel), lambda: [scipy(column) for column in panel.T]
    yield from _compare("`hpfilter`, 200 × 10,000", "scipy, in a loop", *calls, 30)
    holed, zeros, weights = _with_missing(million)
    calls = lambda: smt.hpfilter(holed), lambda: scipy(zeros, weights=weights)
    yield from _compare("`hpfilter`, T = 10⁶, 5% NaN", "scipy, with weights", *calls, 3)
    holed, zeros, weights = _with_missing(walk(200, 1000))
    calls = lambda: smt.hpfilter(holed), lambda: [scipy(y, weights=w) for y, w in zip(zeros.T, weights.T)]
    yield from _compare("`hpfilter`, 200 × 1,000, 5% NaN", "scipy, in a loop", *calls, 10)
    calls = lambda: smt.HPModel(million).fit(1600).trend_se, partial(scipy, million)
    yield from _compare("`HPModel.fit(1600).trend_se`, T = 10⁶", "scipy, trend alone", *calls, 1.5)


def fits():
    yield HEADER
    frame = pd.DataFrame(
        smt.simulate(200, 1600, 1, size=500, rng=0).endog, pd.period_range("1970Q1", periods=200, freq="Q")
    )
    calls = (
        lambda: smt.fit_panel(frame, fit_kwargs={"method": "reml"}, progress=False),
        lambda: [whittaker_henderson(y) for y in frame.to_numpy().T],
    )
    yield from _compare("`fit_panel` by REML, 500 series of 200", "scipy, in a loop", *calls, 15, rounds=3)

    long, short = (smt.simulate(nobs, 1600, 1, rng=0).endog for nobs in (10_000, 200))
    for work, order, target in (("REML, T = 10,000", 2, 6), ("REML, T = 10,000, order 3", 3, 1.5)):
        calls = partial(_reml, long, order), partial(whittaker_henderson, long, order=order)
        yield from _compare(work, "scipy", *calls, target)
    calls = partial(_reml_with_errors, short), partial(_state_space, short)
    yield from _compare("REML and `trend_se`, T = 200", "`UnobservedComponents`", *calls, 50)

    logs = 100 * np.log(smt.datasets.us_macro()[TRENDING])
    for name, y in logs[:200].items():
        calls = (partial(each, y.to_numpy()) for each in (_ar_with_errors, _state_space_with_ar))
        yield from _compare(f"AR(2) fit and `trend_se`, `{name}`", "`UnobservedComponents`", *calls, 10, 3)

    if is_wanted(work := "AR(2) spline, 40 knots, US GDP"):
        (ours,) = fastest(lambda: smt.TPSplineModel(logs["realgdp"], knots=40, ar_order=2).fit().trend)
        if shutil.which("Rscript"):
            yield _row(work, "R `nlme::lme`", ours, _nlme_seconds(), 20)
        else:
            yield work, "R is not installed", duration(ours), "", "", "20×: not measured"

    if is_wanted(work := "Ramp search, T = 200"):
        # The first search of this process is the only one that the cache cannot answer.
        first, second = (once(lambda: smt.FlexiblePenaltyHP(walk(200)).fit(1600)) for _ in range(2))
        yield _row(work, "literal search", first, once(lambda: dense.least_ramp_loss(200, 1600)), 20)
        yield "The same for a second series", "", duration(second), "", "", ""


def gaps():
    """Fits with errors at T = 200, beside a fixed yardstick: the state-space fit of US GDP with an AR(2)."""
    yield HEADER
    data = smt.datasets.us_macro()[:200]
    logs = 100 * np.log(data[TRENDING])
    gdp, unemp = logs["realgdp"], data["unemp"]
    rates, levels = (
        data[["unemp", "tbilrate", "infl"]],
        logs[["realcons", "realinv", "realgovt", "realdpi", "m1"]],
    )
    eight, drifting = rates.join(levels.diff(4)), rates.join(levels)
    for work, fit, target in (
        ("`MultivariateHP`, one indicator", lambda: smt.MultivariateHP(gdp, unemp).fit(), 3),
        ("`MultivariateHP`, eight indicators", lambda: smt.MultivariateHP(gdp, eight).fit(), 0.25),
        (
            "`MultivariateHP`, eight of which five drift",
            lambda: smt.MultivariateHP(gdp, drifting).fit(),
            0.25,
        ),
        (
            "`HPModel(ar_order=2, robust=True)`",
            lambda: smt.HPModel(gdp, ar_order=2, robust=True).fit(method="map"),
            3,
        ),
    ):
        calls = lambda fit=fit: fit().trend_se, partial(_state_space_with_ar, gdp.to_numpy())
        yield from _compare(work, "state space", *calls, target, rounds=9)
    for work, fit, target in (
        ("`output_gap(gdp, unemp).revision_se`", lambda: smt.output_gap(gdp, unemp), 2.5),
        ("`output_gap(gdp).revision_se`", lambda: smt.output_gap(gdp), 4),
    ):
        calls = lambda fit=fit: fit().revision_se, partial(_state_space_with_ar, gdp.to_numpy())
        yield from _compare(work, "state space", *calls, target, rounds=9)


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
        ("`l1_filter`, T = 10⁵", lambda: smt.l1_filter(long, 1000), 2),
    ):
        if is_wanted(work):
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
