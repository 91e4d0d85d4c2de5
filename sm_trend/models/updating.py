"""The arguments that build a model again, for new data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._pickling import State
from .._warnings import FrequencyWarning, collect_warnings, warn
from ..dates.timeline import AtPeriod, Timeline
from ..estimation.request import Given, Request
from ..formulas.formula import Formula
from ..formulas.updating import formula_after, formula_for
from ..inputs.appending import columns_by_name, join_rows
from ..inputs.sample import read_sample
from ..results.specification import Specification, Update


@dataclass(frozen=True, eq=False)
class Rebuild:
    arguments: State
    formula: Formula | None
    outliers_searched: bool
    first_row: int = 0


def plan_update(spec: Specification, update: Update) -> Rebuild:
    if update.keywords.keys() & {"ar_order", "order", "degree", "penalty_power"} and not update.searches:
        raise ValueError("The old parameters do not fit a model of another order. Pass refit=True.")
    return (_appended if update.follows else _applied)(spec, update)


def carried_over(request: Request, count: int, follows: bool) -> Request:
    """A λ for each of `count` knots. New knots get the one from mid-sample, as in forecasts."""
    rule = request.rule
    if not isinstance(rule, Given) or rule.per_knot is None or len(rule.per_knot) == count:
        return request
    if not follows or len(rule.per_knot) > count:
        raise ValueError(
            f"The fit has a λ for each of {len(rule.per_knot)} knots, and the new sample has {count}. Fit a "
            "new model, with a λ for each of them."
        )
    per_knot = np.pad(rule.per_knot, (0, count - len(rule.per_knot)), constant_values=rule.lamb)
    return replace(request, rule=replace(rule, per_knot=per_knot))


def _appended(spec: Specification, update: Update) -> Rebuild:
    sample, keywords, formula = spec.sample, dict(update.keywords), spec.formula
    exog, weights = update.exog, keywords.pop("weights", None)
    if formula and sample.exog_names:
        blank = np.zeros((len(np.atleast_1d(update.endog)), len(sample.exog_names)))
        with collect_warnings():
            periods = join_rows(sample, update.endog, blank).endog.periods[-len(blank) :]  # type: ignore[index]
        given = update.endog if exog is None and isinstance(update.endog, pd.DataFrame) else exog
        exog, formula = formula_after(formula, given, periods - sample.timeline.start, sample)
    joined = join_rows(sample, update.endog, exog, weights)
    data: State = {
        "endog": joined.endog,
        "exog": joined.exog,
        "weights": joined.weights,
        "freq": sample.timeline.freq,
    }
    with collect_warnings():
        nobs = read_sample(**data).timeline.nobs
    options = _options(spec, nobs, spec.outliers_searched and update.searches)
    first_row = len(joined.endog.periods) - joined.added if update.hides_earlier else 0  # type: ignore[arg-type]
    return Rebuild({**data, **options, **keywords}, formula, spec.outliers_searched, first_row)


def _applied(spec: Specification, update: Update) -> Rebuild:
    old, exog, formula = spec.sample.timeline, update.exog, spec.formula
    freq = update.keywords.get("freq", old.freq)
    with collect_warnings():
        new = read_sample(update.endog, freq=freq).timeline
    if formula and spec.sample.exog_names:
        exog, formula = formula_for(formula, exog, new)
    if isinstance(exog, pd.DataFrame):
        exog = columns_by_name(exog, spec.sample.exog_names)
    if (0 if exog is None else np.shape(exog)[1] if np.ndim(exog) > 1 else 1) != len(spec.sample.exog_names):
        raise ValueError(
            f"exog must have a column for each of the model's regressors, {spec.sample.exog_names}."
        )
    if exog is not None:
        index = exog.index if isinstance(exog, pd.Series | pd.DataFrame) else new.index
        exog = pd.DataFrame(np.reshape(np.asarray(exog), (len(exog), -1)), index, spec.sample.exog_names)  # type: ignore[arg-type]
    if new.calendar.per_year and old.calendar.per_year not in (None, new.calendar.per_year):
        warn(
            FrequencyWarning(
                "The new data have another frequency, which the old fit does not suit. Fit a new model."
            )
        )
    options = _options(spec, new.nobs, spec.outliers_searched)
    if old.has_dates and new.has_dates:
        options = {name: _as_dates(value, old) for name, value in options.items()}
    if not spec.outliers_searched:  # An outlier that the new sample does not reach has nothing to bend.
        options["outliers"] = [
            key for key in options["outliers"] if 0 <= new.find(key, "outliers")[0] < new.nobs
        ]
    arguments = {"endog": update.endog, "exog": exog, "freq": freq, **options, **update.keywords}
    return Rebuild(arguments, formula, spec.outliers_searched)


def _options(spec: Specification, nobs: int, searches: bool) -> State:
    """λ keeps its meaning only if the knots keep their places, so they go on at their mean spacing."""
    options = {**spec.options, "outliers": "auto"} if searches else dict(spec.options)
    if options.get("knots") is not None and nobs != spec.system.nobs:
        knots = spec.system.extended(nobs, 1.0).basis.knots
        options["knots"] = knots[knots < nobs - 1] + 1
    return options


def _as_dates(value: Any, timeline: Timeline) -> Any:
    """Periods count from the start of a sample, and another sample may start elsewhere."""
    if isinstance(value, AtPeriod):
        return timeline.period_labels(value.period, value.period + 1)[0]
    if isinstance(value, Mapping):
        return {_as_dates(key, timeline): each for key, each in value.items()}
    return [_as_dates(each, timeline) for each in value] if isinstance(value, list) else value
