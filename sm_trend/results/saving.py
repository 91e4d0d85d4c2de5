"""A specification and a fit as plain data, and back. Loading smooths once, and repeats no search.

Every key here is part of the saved format. `storage` writes the dicts to a file, and migrates older ones.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from .._pickling import State
from ..data.formulas.formula import Formula
from ..data.indicators import Indicators
from ..data.outlook import Outlook
from ..data.sample import Sample, Timed, read_sample
from ..data.tables import Table
from ..engine.spectral.ramp import Ramp
from ..estimation.assumptions import JUDGED, JudgedValue, JudgedValues
from ..estimation.prior import Prior
from ..estimation.request import METHODS, Cutoff, Estimate, Given, Held, Method, Origin, Request, Target
from ..estimation.specification import Specification
from ..storage.plain import is_plain

# Each public model class enters here, under its name, the function that turns a file's content into results.
LOADERS: dict[str, Callable[[State], Any]] = {}
# The fields of a specification that are saved as they are, under their own names.
FIELDS = (
    "knot_grid",
    "ar_order",
    "level_breaks",
    "slope_breaks",
    "outliers",
    "stochastic_seasonal",
    "robust",
    "is_sized",
    "long_call",
)
AR_ORDER_WITH_INDICATORS = 2  # Such a model always has an AR(2) cycle, so older files do not say so.


def describe_sample(sample: Sample) -> State:
    """The data of a sample and their dates, as plain data."""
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
    """Read again what `describe_sample` wrote. The rows keep their periods, however dates are read now."""
    endog = saved["endog"]
    index = saved["index"]
    if index is not None:
        endog = pd.Series(endog, index, name=saved["name"])
    elif saved["name"] is not None:
        endog = Table(endog[:, None], None, [saved["name"]])
    exog = pd.DataFrame(saved["exog"], index, saved["exog_names"]) if saved["exog_names"] else None
    return read_sample(Timed(endog, saved["time"], saved["periods"]), exog, saved["weights"], saved["freq"])


def describe_model(spec: Specification) -> State:
    """A specification as plain data.

    Its "options" are keywords, to be read again. Earlier formats kept the "fields" among them.
    """
    return {
        "model": spec.name,
        "options": {**spec.shape, "seasonal": spec.seasonal.keyword},
        "fields": _describe_fields(spec),
        "indicators": spec.indicators and vars(spec.indicators),
        "outliers_searched": spec.outliers_searched,
        "first_row": spec.first_row,
        "formula": spec.formula and _describe_formula(spec.formula),
        "forecasts": [tuple(each) for each in spec.forecasts],
        "future_exog": list(spec.future_exog.items()),
        **describe_sample(spec.sample),
    }


def _describe_fields(spec: Specification) -> State:
    """The fields that are plain data, and the judgement, whose records become tuples."""
    fields = {name: getattr(spec, name) for name in FIELDS}
    fields |= {keyword: tuple(map(tuple, getattr(spec, keyword))) for keyword in JUDGED}
    fields["indicator_trends"] = {
        name: tuple(map(tuple, each)) for name, each in spec.indicator_trends.items()
    }
    return fields


def _restore_judgement(saved: Sequence[tuple]) -> JudgedValues:
    """Before version 4 a judgement had no length, and was on one period."""
    return tuple(JudgedValue(*each) for each in saved)


def _describe_formula(formula: Formula) -> tuple[object, ...]:
    """The arguments of `Formula`, with only those of the caller's variables that a file can hold."""
    names = {name: value for name, value in formula.names.items() if is_plain(value)}
    return formula.text, formula.columns, names, formula.fitted


def restore_fields(saved: State) -> State:
    """The fields of a specification that do not come from its saved "options", by their names."""
    fields = {
        "outliers_searched": saved["outliers_searched"],
        "first_row": saved["first_row"],
        **saved.get("fields", {}),
        "formula": saved["formula"] and Formula(*saved["formula"]),
        "forecasts": tuple(Outlook(*each) for each in saved.get("forecasts", ())),
        "future_exog": dict(saved.get("future_exog", ())),  # Before version 4, forecasts did not use any.
    }
    fields |= {keyword: _restore_judgement(fields[keyword]) for keyword in JUDGED if keyword in fields}
    judged_trends = fields.get("indicator_trends", {})
    fields["indicator_trends"] = {name: _restore_judgement(each) for name, each in judged_trends.items()}
    if saved.get("indicators"):
        fields["indicators"] = Indicators(**saved["indicators"])
        fields["ar_order"] = AR_ORDER_WITH_INDICATORS
    return fields


def describe_fit(request: Request, estimate: Estimate) -> State:
    """What was asked of a fit and what it found, as plain data."""
    return {
        "rule": _rule_key(request.rule),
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
    """Read again what `describe_fit` wrote, for data with `per_year` periods in a year."""
    ramp = Ramp(*saved["ramp"])
    request = Request(
        rule=_restore_rule(saved),
        ar_method=METHODS[saved["ar_method"]],
        ramp=None if saved["ramp_searched"] else ramp,
        prior=saved["prior"] and Prior(**saved["prior"]),
        given_prior=saved["given_prior"] and Prior(**saved["given_prior"]),
        per_year=per_year,
        legacy_dof=not saved["is_corrected"],
    )
    estimate = Estimate(
        lamb=saved["lamb"],
        pacf=saved["pacf"],
        ramp=ramp,
        problem=saved["problem"],
        other_maxima=saved["other_maxima"],
        held=saved["held"] and Held(**saved["held"]),
        parameters=saved.get("parameters", {}),
        warnings=tuple(saved.get("warnings", ())),
    )
    return request, estimate


def _rule_key(rule: Given | Cutoff | Method) -> str:
    """The word under which the rule for λ is saved."""
    if isinstance(rule, Method):
        return rule.key
    return rule.origin.value if isinstance(rule, Given) else rule.target.value


def _restore_rule(saved: State) -> Given | Cutoff | Method:
    """The rule for λ of a saved fit."""
    key = saved["rule"]
    if key in METHODS:
        return METHODS[key]
    if saved["cutoff"]:
        return Cutoff(saved["cutoff"], Target(key))
    return Given(saved["lamb"], saved["per_knot"], Origin(key))
