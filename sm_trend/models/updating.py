"""The arguments that build a model again for new data, and those that fit it again."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._pickling import State
from .._warnings import FrequencyWarning, collect_warnings, warn
from ..dates.timeline import AtPeriod, Timeline
from ..estimation.methods import REML, Method
from ..estimation.request import Cutoff, Given, Origin, Request, Target
from ..formulas.formula import Formula
from ..formulas.updating import formula_after, formula_for
from ..inputs.appending import columns_by_name, join_rows, labels_of_new_rows
from ..inputs.sample import Sample, Timed, read_sample
from ..results.specification import Specification, Update
from .outliers import is_auto

SHAPE = frozenset(
    {"ar_order", "order", "degree", "penalty_power"}
)  # Keywords that give λ or params a meaning.


@dataclass(frozen=True, eq=False)
class Rebuild:
    arguments: State
    formula: Formula | None
    outliers_searched: bool
    first_row: int = 0


def plan_update(spec: Specification, update: Update) -> Rebuild:
    if SHAPE & update.keywords.keys() and not update.searches:
        raise ValueError("The old parameters do not fit a model of another order. Pass refit=True.")
    if spec.formula and isinstance(update.endog, pd.DataFrame) and spec.sample.name not in update.endog:
        raise ValueError(
            f"endog must hold the formula's left side, {spec.sample.name}, and is a frame without it. "
            "Compute that series, and pass the frame as exog."
        )
    if spec.formula and update.exog is None and spec.sample.exog_names and np.ndim(update.endog) == 2:
        update = replace(update, exog=update.endog)
    elif not spec.formula and isinstance(update.exog, pd.Series) and update.exog.name is not None:
        update = replace(update, exog=update.exog.to_frame())  # So that its name is checked.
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


def fit_arguments(request: Request, methods: Mapping[str, Method]) -> State:
    """Those that gave a request. What came from the frequency or the model is left to come from it again."""
    rule, names = request.rule, {method: name for name, method in methods.items()}
    method = request.method or (None if request.ar_method is REML else request.ar_method)
    arguments: State = {"lamb": None, "cutoff": request.cutoff, "method": method and names[method]}
    if isinstance(rule, Given) and rule.origin is Origin.CALLER:
        arguments["lamb"] = rule.lamb if rule.per_knot is None else rule.per_knot
    if isinstance(rule, Cutoff) and rule.target is not Target.HALF_GAIN:
        arguments["method"] = rule.target.value
    ramp = "auto" if request.ramp is None else (request.ramp.length, request.ramp.slope)
    return {**arguments, "ramp": None if ramp == (0, 0) else ramp, "prior": request.given_prior}


def _appended(spec: Specification, update: Update) -> Rebuild:
    sample, keywords, formula = spec.sample, dict(update.keywords), spec.formula
    exog, count = update.exog, len(np.atleast_1d(update.endog))
    weights = keywords.pop("weights", None)
    if weights is None and sample.weights is not None:
        weights = np.full(count, spec.system.mean_weight)
    if formula and sample.exog_names:
        with collect_warnings():
            placed: Any = join_rows(sample, update.endog, np.zeros((count, len(sample.exog_names)))).endog
        exog, formula = formula_after(formula, exog, placed.periods[-count:] - sample.timeline.start, sample)
    joined = join_rows(sample, update.endog, exog, weights)
    data: State = {"endog": joined.endog, "exog": joined.exog, "weights": joined.weights}
    with collect_warnings():
        new = read_sample(**data, freq=sample.timeline.freq).timeline
    options = _options(spec, update, new.nobs, 0, spec.outliers_searched and update.searches)
    first_row = len(new.periods) - joined.added if update.hides_earlier else 0
    return Rebuild(
        {**data, "freq": sample.timeline.freq, **options, **keywords},
        formula,
        _is_searched(spec, update),
        first_row,
    )


def _applied(spec: Specification, update: Update) -> Rebuild:
    sample, old, endog, formula = spec.sample, spec.sample.timeline, update.endog, spec.formula
    if isinstance(endog, pd.DataFrame) and sample.name in endog:
        labels = labels_of_new_rows(endog, sample)
        endog = endog[sample.name] if labels is endog.index else Timed(endog[sample.name], labels)  # type: ignore[assignment]
    freq, exog = update.keywords.get("freq", old.freq), update.exog
    with collect_warnings():
        new = read_sample(endog, freq=freq).timeline
    if new.calendar.per_year and old.calendar.per_year not in (None, new.calendar.per_year):
        warn(FrequencyWarning("The new data have another frequency, which the old fit does not suit."))
    if formula and sample.exog_names:
        exog, formula = formula_for(formula, exog, new)
    shift = _shift(old, new)
    data = {"endog": endog, "exog": _named(exog, sample, new), "weights": _weights(spec, new, shift)}
    options = _options(spec, update, new.nobs, shift, spec.outliers_searched)
    return Rebuild({**data, "freq": freq, **options, **update.keywords}, formula, _is_searched(spec, update))


def _is_searched(spec: Specification, update: Update) -> bool:
    return is_auto(update.keywords["outliers"]) if "outliers" in update.keywords else spec.outliers_searched


def _shift(old: Timeline, new: Timeline) -> int:
    """The period of the new sample in which the old one began: by date, or else by label, or else by row."""
    if old.has_dates and new.has_dates:
        with suppress(ValueError), collect_warnings():  # The key is ours, so it is never in doubt.
            return new.find(old.period_labels(0, 1)[0], "endog")[0]
    if old.index is not None and new.index is not None and old.index.is_unique:
        rows = old.index.get_indexer(new.index)
        if rows.max() >= 0:
            return int(new.periods[rows.argmax()] - old.periods[rows.max()])
    return old.start - new.start


def _named(exog: Any, sample: Sample, new: Timeline) -> pd.DataFrame | None:
    names = sample.exog_names
    exog = columns_by_name(exog, names) if names and isinstance(exog, pd.DataFrame) else exog
    values = np.zeros((0, 0)) if exog is None else np.reshape(np.asarray(exog), (len(exog), -1))
    if values.shape[1] != len(names):
        raise ValueError(f"exog must have a column for each of the model's regressors, {names}.")
    index = exog.index if isinstance(exog, pd.Series | pd.DataFrame) else new.index
    return pd.DataFrame(values, index, names) if names else None


def _weights(spec: Specification, new: Timeline, shift: int) -> Any:
    """A period keeps its weight, and a new one has the mean, as in forecasts."""
    sample = spec.sample
    if sample.weights is None:
        return None
    by_period = pd.Series(sample.timeline.to_periods(sample.weights))
    return by_period.reindex(new.periods - shift).fillna(spec.system.mean_weight).to_numpy()


def _options(spec: Specification, update: Update, nobs: int, shift: int, searches: bool) -> State:
    """The old keywords for a sample of `nobs` periods, in which the old period 0 is period `shift`."""
    options = {name: value for name, value in spec.options.items() if name not in update.keywords}

    def moved(key: AtPeriod, name: str) -> AtPeriod:
        if key.period + shift < 0 or (key.period + shift >= nobs and name.endswith("breaks")):
            date = spec.sample.timeline.name(key.period)
            raise ValueError(
                f"{name} has {date}, which is outside the new sample. Pass {name}= anew, or None."
            )
        return AtPeriod(key.period + shift)

    for name in options.keys() & {"level_breaks", "slope_breaks"}:
        options[name] = [moved(key, name) for key in options[name]]
    for name in options.keys() & {"level", "growth"}:
        options[name] = {moved(key, name): value for key, value in options[name].items()}
    # An outlier that the new sample does not reach has nothing to bend.
    periods = [int(period) for period in spec.outliers + shift if 0 <= period < nobs]
    options["outliers"] = "auto" if searches else [AtPeriod(period) for period in periods]
    knots = options.get("knots")
    is_count = isinstance(knots, int | np.integer)
    if knots is not None and not (is_count and (update.searches or nobs == spec.system.nobs)):
        # λ keeps its meaning only if the knots keep their spacing, so they go on as in forecasts.
        times = spec.system.extended(nobs - shift * (not is_count), 1.0).basis.knots + shift * (not is_count)
        times = times[(times > 0) & (times < nobs - 1)]
        if not len(times):
            raise ValueError("No knot of the fit lies in the new sample. Pass refit=True and knots=.")
        options["knots"] = times + 1
    return options
