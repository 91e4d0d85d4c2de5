"""A specification and a fit as plain data, and back. Loading smooths once, and repeats no search."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import pandas as pd

from .._pickling import State
from ..data.formulas.formula import Formula
from ..data.indicators import Indicators
from ..data.outlook import Outlook
from ..data.sample import Sample, Timed, read_sample
from ..data.tables import Table
from ..engine.spectral.ramp import Ramp
from ..estimation.prior import Prior
from ..estimation.request import METHODS, Cutoff, Estimate, Given, Held, Method, Origin, Request, Target
from ..estimation.specification import Specification
from ..storage.plain import is_plain

# Each public model class enters here, under its name, the function that turns a file's content into results.
LOADERS: dict[str, Callable[[State], Any]] = {}
# Of a specification. These names are part of the saved format.
FIELDS = (
    *("knot_grid", "ar_order", "level_breaks", "slope_breaks", "level", "growth", "cycle", "outliers"),
    *("stochastic_seasonal", "robust", "long_call"),
)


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


def restore_sample(saved: State) -> Sample:
    endog, index = saved["endog"], saved["index"]
    if index is not None:
        endog = pd.Series(endog, index, name=saved["name"])
    elif saved["name"] is not None:
        endog = Table(endog[:, None], None, [saved["name"]])
    exog = pd.DataFrame(saved["exog"], index, saved["exog_names"]) if saved["exog_names"] else None
    return read_sample(Timed(endog, saved["time"], saved["periods"]), exog, saved["weights"], saved["freq"])


def describe_model(spec: Specification) -> State:
    """The `options` are keywords, to be read again. Earlier versions kept the `fields` among them."""
    formula = spec.formula
    names = {name: value for name, value in formula.names.items() if is_plain(value)} if formula else {}
    return {
        "model": spec.name,
        "options": {**spec.shape, "seasonal": spec.seasonal.keyword},
        "fields": {name: getattr(spec, name) for name in FIELDS},
        "indicators": spec.indicators and vars(spec.indicators),
        "outliers_searched": spec.outliers_searched,
        "first_row": spec.first_row,
        "formula": formula and (formula.text, formula.columns, names, formula.fitted),
        "forecasts": [tuple(each) for each in spec.forecasts],
        **describe_sample(spec.sample),
    }


def restore_fields(saved: State) -> State:
    """Those of a specification that do not come from `options`."""
    fields = {name: saved[name] for name in ("outliers_searched", "first_row")} | saved.get("fields", {})
    fields["formula"] = saved["formula"] and Formula(*saved["formula"])
    fields["forecasts"] = tuple(Outlook(*each) for each in saved.get("forecasts", ()))
    if saved.get("indicators"):
        fields |= {"indicators": Indicators(**saved["indicators"]), "ar_order": 2}
    return fields


def describe_fit(request: Request, estimate: Estimate) -> State:
    return {
        "rule": _key(request.rule),
        "cutoff": request.cutoff,
        "per_knot": request.per_knot,
        "ar_method": request.ar_method.key,
        "ramp_searched": request.ramp is None,
        "prior": request.prior and vars(request.prior),
        "given_prior": request.given_prior and vars(request.given_prior),
        "is_corrected": not request.legacy_dof,
        "lamb": estimate.lamb,
        "pacf": estimate.pacf,
        "ramp": (estimate.ramp.length, estimate.ramp.slope),
        "problem": estimate.problem,
        "other_maxima": estimate.other_maxima,
        "held": estimate.held and vars(estimate.held),
        "parameters": estimate.parameters,
        "warnings": estimate.warnings,
    }


def restore_fit(saved: State, per_year: float = 4) -> tuple[Request, Estimate]:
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
            per_year,
            not saved["is_corrected"],
        ),
        Estimate(
            saved["lamb"],
            saved["pacf"],
            ramp,
            saved["problem"],
            saved["other_maxima"],
            saved["held"] and Held(**saved["held"]),
            saved.get("parameters", {}),
            tuple(saved.get("warnings", ())),
        ),
    )


def _key(rule: Given | Cutoff | Method) -> str:
    if isinstance(rule, Method):
        return rule.key
    return rule.origin.value if isinstance(rule, Given) else rule.target.value
