"""From the content of each earlier format version to that of the next."""

from __future__ import annotations

import pandas as pd

from .._pickling import State
from .version1 import version1_periods

MODEL_ADDITIONS = {"outliers_searched": False, "first_row": 0}  # Of version 2.


def upgrade(content: State, version: int) -> State:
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
