"""From the content of each earlier format version to that of the next."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .._pickling import State
from .version1 import version1_periods

MODEL_ADDITIONS = {"outliers_searched": False, "first_row": 0}  # Of version 2.


def upgrade(content: State, version: int) -> State:
    """What version 3 added to the other models has defaults, so their pickles need no migration either."""
    if version == 2 and content["model"] == "MultivariateHP":
        return {**content, "fit": _multivariate_fit_from_version2(content)}
    if version == 2 and content["first_row"]:  # Its likelihood integrated the held coefficients out.
        return {**content, "fit": {**content["fit"], "is_corrected": False}}
    return _from_version1(content) if version == 1 else content


def fit_from_version1(estimate: State, ramp: tuple[int, float]) -> State:
    """Version 1 kept the request and the estimate in one record."""
    renamed = {"source": "rule", "rivals": "other_maxima"}
    added = {"ramp": ramp, "prior": None, "given_prior": None, "is_corrected": False, "held": None}
    return {**{renamed.get(key, key): value for key, value in estimate.items()}, **added}


def _from_version1(content: State) -> State:
    time, index = content["time"], content["index"]
    labels = (
        time if time is not None else index if index is not None else pd.RangeIndex(len(content["endog"]))
    )
    fit = fit_from_version1(content.pop("estimate"), content.pop("ramp"))
    return {
        **content,
        **MODEL_ADDITIONS,
        "fit": fit,
        "periods": version1_periods(labels, content["freq"], time is not None),
    }


def _multivariate_fit_from_version2(content: State) -> State:
    """Version 2 had a point of coordinates, for series that were divided by their scales."""
    fit, names = content["fit"], content["indicators"]["names"]
    pilot, mode, root = fit["pilot"], fit["mode"], fit["held_shocks"]
    point, scale = np.array(mode["point"]), pilot["scales"][0]
    values = {"scale": scale, "weight": _typical_weight(content)}
    values |= {"sigma2.cycle": np.exp(point[0]) * scale**2, "sigma2.noise": np.exp(point[4]) * scale**2}
    for j, (name, own) in enumerate(zip(names, pilot["scales"][1:])):
        loading, lag, level, variance, ar, noise = point[5 + j :: len(names)]
        terms = {
            "scale": own,
            "correlation": pilot["correlations"][j],
            "drift": np.inf if j + 1 in mode["drifting"] else 0,
        }
        terms |= {"total loading": loading * own / scale, "lag share": lag, "ar.L1": np.tanh(ar)}
        terms |= dict(
            zip(("sigma2.level", "sigma2.own", "sigma2.noise"), np.exp([level, variance, noise]) * own**2)
        )
        values |= {f"{term}.{name}": value for term, value in terms.items()}
    held = None
    if root is not None:  # Its columns now start with λ, and go indicator by indicator.
        columns = [*[1] * (not fit["lamb"]), 0, 2, 3, 4, *np.arange(5, len(point)).reshape(6, -1).T.ravel()]
        held = {"sigma2": values["sigma2.cycle"], "exog_coef": np.zeros(0), "params_cov": np.zeros((0, 0))}
        held["posterior_cov_root"] = root[:, columns]
    return {
        **fit_from_version1(
            {"cutoff": None, "per_knot": None, "ramp_searched": False, "other_maxima": 0}, (0, 0.0)
        ),
        **{
            "rule": "fixed" if fit["lamb"] else "map",
            "ar_method": "map",
            "lamb": fit["lamb"] or np.exp(point[1]),
        },
        **{
            "prior": fit["prior"],
            "given_prior": fit["prior"],
            "pacf": tuple(np.tanh(point[2:4])),
            "held": held,
        },
        **{"problem": mode["problem"], "parameters": values, "warnings": pilot["doubts"]},
    }


def _typical_weight(content: State) -> float:
    if content["weights"] is None:
        return 1.0
    observed = ~np.isnan(content["endog"])
    periods = content["periods"] - content["periods"][observed].min()
    is_outlier = np.isin(periods, [each.period for each in content["options"]["outliers"]])
    return float(np.median(content["weights"][observed & ~is_outlier & (content["weights"] > 0)]))
