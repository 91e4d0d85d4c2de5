"""Write one saved result of each model for the current format version, unless it is there already.

    python tests/saved/make.py

The files of earlier versions stay as they are: test_storage.py opens them all.
"""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd

import sm_trend as smt
from sm_trend._pickling import VERSION


def frame():
    data = smt.datasets.us_macro().iloc[:60]
    data = data.assign(y=100 * np.log(data["realgdp"]), season=data.index.quarter.astype(str))
    return data.assign(y=data["y"].where(data.index != "1965Q2"))


def fits():
    data = frame()
    long = data.reset_index().astype({"period": str})[::-1]
    stamped = data["y"].to_timestamp().tz_localize("Europe/Zurich")
    crash = data["y"] - 10 * (data.index == "1970Q2")
    early = smt.HPModel.from_formula("y ~ center(unemp) + C(season)", data[:50], ar_order=2).fit(method="map")
    events = {
        "level_breaks": "1970Q1",
        "slope_breaks": "1966Q1",
        "level": {"1975Q1": (860, 2)},
        "growth": {"1973Q4": 0.8},
    }
    return {
        "HPModel": smt.HPModel.from_formula(
            "y ~ center(np.log(unemp)) + C(season)", long, time="period", **events
        ).fit(method="reml"),
        "FlexiblePenaltyHP": smt.FlexiblePenaltyHP(stamped, weights=np.linspace(1, 2, 60)).fit(
            cutoff=16, method="ideal-gain"
        ),
        "TPSplineModel": smt.TPSplineModel(data["y"], degree=2, knots=[9.5, 20, 41], ar_order=2).fit(
            [1e4, 1e5, 1e3], method="ml"
        ),
        "FourierSplineModel": smt.FourierSplineModel(data["y"].to_numpy(), n_freq=5, freq="Q").fit(
            method="gcv"
        ),
        "HPModel-map": smt.HPModel(crash, ar_order=2, outliers="auto", seasonal=True).fit(
            method="map", prior=smt.Prior(cutoff=32, pacf=[0.8])
        ),
        "HPModel-order": smt.HPModel(stamped, order=3, outliers="1962").fit(cutoff=20, method="asymptotic"),
        "HPModel-extended": early.extend(data[50:]),
        "MultivariateHP": smt.MultivariateHP(crash, data["unemp"], outliers="auto", seasonal=True).fit(),
    }


def figures(res):
    """What a reopened result must reproduce."""
    future = pd.DataFrame({"unemp": [5.0, 6], "season": ["1", "2"]}) if res.model.exog_names else None
    forecast = res.get_forecast(2, exog=future)
    parts = (
        res.trend,
        res.cycle,
        res.trend_se,
        res.params,
        getattr(res, "penalty", []),
        [res.llf],
        forecast.predicted_mean,
        forecast.se_mean,
    )
    return np.concatenate(parts)


if __name__ == "__main__":
    folder = Path(__file__).parent / f"v{VERSION}"
    folder.mkdir()
    for name, res in fits().items():
        res.save(folder / f"{name}.smt")
        np.savetxt(folder / f"{name}.txt", figures(res), fmt="%.12g")
        if name == "HPModel":
            (folder / f"{name}.pickle").write_bytes(pickle.dumps(res))
