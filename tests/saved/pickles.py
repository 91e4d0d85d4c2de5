"""Pickle one of everything that the public functions return, beside the numbers it must reproduce.

    python tests/saved/pickles.py v4/pandas2

A pickle may hold pandas objects, which open in the same or a later major version of pandas; hence the name
of the folder. The folders never change: test_pickles.py opens them all.
"""

import functools
import pickle
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import sm_trend as smt

FUTURE = pd.DataFrame({"unemp": [5.0, 6], "season": ["1", "2"]})


def objects():
    """Each name starts with its key in `FIGURES`."""
    data = smt.datasets.us_macro().iloc[:44]
    y = (100 * np.log(data["realgdp"])).rename("y")
    data = data.assign(y=y, season=data.index.quarter.astype(str))[["y", "unemp", "season"]]
    text = data.reset_index().astype({"period": str})[::-1]
    wide = data[["y", "unemp"]].assign(empty=np.nan)
    long = text.melt("period", ["y", "unemp"], "series")
    events = {"level_breaks": "1965Q1", "level": {"1971Q1": (860, 2)}, "growth": {"1968Q4": 0.8}}
    # Release 0.1.0 did not read these labels as dates, so it took the rows as consecutive.
    unread = y.set_axis([196001 + 100 * (k // 12) + k % 12 for k in range(44)]).iloc[::-1].drop(196106)
    n_knots = len(smt.HPModel(unread).fit(1).penalty)
    res, ramp = smt.HPModel(y, **events).fit(), {"lamb": 100, "ramp": (4, 10)}
    return {
        "model-formula": smt.HPModel.from_formula(
            "y ~ center(np.log(unemp)) + C(season)", text, time="period", **events
        ),
        "model-flexible": smt.FlexiblePenaltyHP(y.to_timestamp(), weights=np.linspace(1, 2, 44)),
        "model-spline": smt.TPSplineModel(y, degree=2, knots=[9.5, 20, 31], ar_order=1),
        "model-fourier": smt.FourierSplineModel(y.to_numpy(), n_freq=5, freq="Q"),
        "model-years": smt.HPModel(y.set_axis(pd.Index(range(1970, 2014), name="year"))),
        "model-unread": smt.HPModel(unread, slope_breaks=196201),
        "result-unread": smt.HPModel(unread, slope_breaks=196201).fit(np.arange(1.0, n_knots + 1)),
        "panel-wide": smt.fit_panel(wide, smt.FlexiblePenaltyHP, fit_kwargs=ramp),
        "panel-long": smt.fit_panel(
            long, endog="value", group="series", time="period", fit_kwargs={"method": "reml"}
        ),
        "revisions-series": smt.revisions(y, smt.hpfilter, min_obs=30),
        "revisions-array": smt.revisions(y.to_numpy(), smt.hpfilter, min_obs=30),
        "comparison-series": smt.compare(y.to_timestamp()[::-1], {"HP": smt.hpfilter(y.to_timestamp())}),
        "pair-hpfilter": smt.hpfilter(y),
        "boosted-table": smt.boosted_hpfilter(data[["y", "unemp"]], stop=3),
        "simulation-draw": smt.simulate(20, 1, 0.1, rng=0),
        "curve-natural": res.trend_curve(),
        "curve-spline": smt.TPSplineModel(y, degree=3, knots=5).fit(10).trend_curve(),
        "curve-fourier": smt.FourierSplineModel(y, n_freq=3).fit(10).trend_curve(),
        "curve-graduate": smt.continuous.graduate(y, 1.0, 100.0),
        "summary-fit": res.summary(),
        "function-partial": functools.partial(smt.hpfilter, lamb=10),
        "warning-calendar": smt.CalendarWarning("skipped"),
        # From 0.2.0 on.
        "model-seasonal": smt.HPModel(y, seasonal=True, outliers="1962Q1", order=3),
        "curve-min-norm": res.trend_curve("min-norm"),
        "gap-model": smt.MultivariateHP(y, data["unemp"]),
        "panel-map": smt.fit_panel(
            wide,
            model_kwargs={"ar_order": 2, "outliers": "auto"},
            fit_kwargs={"method": "map", "prior": smt.Prior(lamb=900)},
        ),
        "pair-hamilton": smt.hamilton_filter(y),
        "nelson-series": smt.bn_filter(y, p=4),
        "kinked-series": smt.l1_filter(y, 5),
        "revisions-vintages": smt.revisions(
            pd.DataFrame({n: y[:n] + n % 3 for n in range(38, 45)}), smt.hpfilter, min_obs=30
        ),
    }


def _result(res):
    forecast = res.forecast(2, exog=FUTURE if res.model.exog_names else None)
    return res.trend, res.cycle, res.growth, res.penalty, forecast


def _panel(panel):
    fits = [part for name in panel for part in _result(panel[name])]
    return panel.trend, panel.cycle, panel.trend_se, panel.params.astype(float), len(panel.failures), *fits


def _drawn(study):
    return len(str(study.summary())) > 0, study.plot().axes[0].lines[0].get_ydata()


FIGURES = {
    "model": lambda model: _result(model.fit(100)),
    "result": _result,
    "panel": _panel,
    "revisions": lambda it: (it.realtime, it.final, it.rmse, it.correlation, it.wrong_sign, *_drawn(it)),
    "comparison": lambda it: (it.trends, it.cycles, it.autocorrelations, it.table, *_drawn(it)),
    "pair": lambda pair: (pair.cycle, pair.trend),
    "gap": lambda model: (model.fit().contributions,),
    "nelson": lambda it: (it.cycle, it.trend, it.delta),
    "kinked": lambda it: (it.cycle, it.trend, len(it.kinks)),
    "boosted": lambda boosted: (boosted.cycle, boosted.trend, boosted.iterations),
    "simulation": lambda draw: (draw.endog, draw.trend),
    "curve": lambda curve: (curve([1.5, 20.25]), curve("1963-02-15", nu=1)),
    "summary": lambda it: [text.count("1965Q1") for text in (str(it), it.as_html(), it.as_latex())],
    "function": lambda function: function(np.arange(6.0) ** 2),
    "warning": lambda warning: (isinstance(warning, smt.CalendarWarning), len(str(warning))),
}


def figures(name, value):
    """What a reopened object must reproduce."""
    with warnings.catch_warnings(action="ignore", category=smt.TrendWarning):
        parts = FIGURES[name.partition("-")[0]](value)
    return np.concatenate([np.ravel(np.asarray(part, float)) for part in parts])


if __name__ == "__main__":
    folder = Path(__file__).parent / sys.argv[1]
    folder.mkdir()
    warnings.simplefilter("ignore", smt.TrendWarning)
    made = objects()
    for name, value in made.items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(value))
    np.savez_compressed(folder / "figures.npz", **{name: figures(name, made[name]) for name in made})
