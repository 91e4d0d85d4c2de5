"""A specification and a fit as plain data, and back. Loading smooths once, and repeats no search."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import pandas as pd

from .._pickling import State
from ..estimation.estimate import Estimate, Held
from ..estimation.methods import METHODS, Method
from ..estimation.prior import Prior
from ..estimation.request import Cutoff, Given, Origin, Request, Target
from ..inputs.sample import Sample, Timed
from ..inputs.tables import Table
from ..spectral.ramp import Ramp
from ..storage.plain import is_plain
from .specification import Specification

# Each public model class enters here, under its name, the function that turns a file's content into results.
LOADERS: dict[str, Callable[[State], Any]] = {}


def describe_sample(sample: Sample) -> State:
    timeline = sample.timeline
    return {
        "freq": timeline.freq,
        "endog": sample.endog,
        "name": sample.name,
        "index": timeline.index,
        "time": sample.time,
        "periods": timeline.periods + timeline.start,
        "exog": sample.exog,
        "exog_names": sample.exog_names,
        "weights": sample.weights,
    }


def sample_arguments(saved: State) -> State:
    """The arguments of `read_sample` that give a described sample again."""
    endog, index = saved["endog"], saved["index"]
    if index is not None:
        endog = pd.Series(endog, index, name=saved["name"])
    elif saved["name"] is not None:
        endog = Table(endog[:, None], None, [saved["name"]])
    return {
        "endog": Timed(endog, saved["time"], saved["periods"]),
        "exog": pd.DataFrame(saved["exog"], index, saved["exog_names"]) if saved["exog_names"] else None,
        "weights": saved["weights"],
        "freq": saved["freq"],
    }


def describe_model(spec: Specification) -> State:
    formula = spec.formula
    names = {name: value for name, value in formula.names.items() if is_plain(value)} if formula else {}
    return {
        "model": spec.name,
        "options": spec.options,
        "outliers_searched": spec.outliers_searched,
        "first_row": spec.first_row,
        "formula": formula and (formula.text, formula.columns, names, formula.fitted),
        **describe_sample(spec.sample),
    }


def describe_fit(request: Request, estimate: Estimate) -> State:
    return {
        "rule": _key(request.rule),
        "cutoff": request.cutoff,
        "per_knot": request.per_knot,
        "ar_method": request.ar_method.key,
        "ramp_searched": request.ramp is None,
        "prior": request.prior and vars(request.prior),
        "given_prior": request.given_prior and vars(request.given_prior),
        "is_corrected": request.is_corrected,
        "lamb": estimate.lamb,
        "pacf": estimate.pacf,
        "ramp": (estimate.ramp.length, estimate.ramp.slope),
        "problem": estimate.problem,
        "other_maxima": estimate.other_maxima,
        "held": estimate.held and vars(estimate.held),
    }


def restore_fit(saved: State) -> tuple[Request, Estimate]:
    key, ramp = saved["rule"], Ramp(*saved["ramp"])
    rule: Given | Cutoff | Method
    if key in METHODS:
        rule = METHODS[key]
    elif saved["cutoff"]:
        rule = Cutoff(saved["cutoff"], Target(key))
    else:
        rule = Given(saved["lamb"], saved["per_knot"], Origin(key))
    return (
        Request(
            rule,
            METHODS[saved["ar_method"]],
            None if saved["ramp_searched"] else ramp,
            saved["prior"] and Prior(**saved["prior"]),
            saved["given_prior"] and Prior(**saved["given_prior"]),
            saved["is_corrected"],
        ),
        Estimate(
            saved["lamb"],
            saved["pacf"],
            ramp,
            saved["problem"],
            saved["other_maxima"],
            saved["held"] and Held(**saved["held"]),
        ),
    )


def _key(rule: Given | Cutoff | Method) -> str:
    if isinstance(rule, Method):
        return rule.key
    return rule.origin.value if isinstance(rule, Given) else rule.target.value
