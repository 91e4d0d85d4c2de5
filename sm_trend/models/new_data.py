"""New data for a model: from an `Update` to the specification that it asks for.

New values of the indicators, in whatever form `append` and `apply` are given them.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._pickling import State
from .._typing import Array
from .._warnings import FrequencyWarning, warn
from ..data.appending import columns_by_name, join_rows, labels_of_new_rows, weights_at
from ..data.dates.timeline import Timeline
from ..data.formulas.formula import Formula
from ..data.formulas.new_rows import formula_after, formula_for
from ..data.indicators import Indicators, read_indicators
from ..data.sample import Sample, Timed, read_sample, with_columns
from ..data.tables import from_polars
from ..estimation.specification import Specification, Update

# Keywords that give λ or params a meaning.
SHAPE = frozenset({"ar_order", "order", "degree", "penalty_power", "robust", "stochastic_seasonal"})
DATED = ("level_breaks", "slope_breaks", "level", "growth", "cycle")


def updated(spec: Specification, update: Update) -> tuple[Specification, State]:
    """The specification with the new data, and the keywords that are still to be read into it."""
    update, keywords = _with_regressors(spec, update), dict(update.keywords)
    if SHAPE & keywords.keys() and not update.searches:
        raise ValueError("The old parameters do not fit a model of another order or form. Pass refit=True.")
    reading = {name: keywords.pop(name) for name in ("weights", "freq", "missing") if name in keywords}
    sample, shift, added, formula = (_appended if update.follows else _applied)(spec, update, **reading)
    first_row, indicators = len(sample.endog) - added, None
    if spec.indicators:
        new_rows = replace(spec, sample=sample, first_row=first_row if added else 0).shown.timeline
        indicators, formula = updated_indicators(spec, update, new_rows)
    # Dates that keywords replace need not lie in the new sample.
    spec = replace(spec, **dict.fromkeys(keywords.keys() & DATED, ()))  # type: ignore[arg-type]
    if "knots" in keywords:
        spec = replace(spec, shape={**spec.shape, "knots": None})
    spec = spec.with_data(sample, shift, indicators, keeps_knots=not update.searches)
    if spec.outliers_searched and (update.searches or not update.follows):
        keywords.setdefault("outliers", "auto")
    if "outliers" in keywords and spec.indicators:
        spec = replace(spec, indicators=replace(spec.indicators, outliers={}))
    spec = replace(spec, formula=formula, first_row=first_row * update.hides_earlier)
    return spec, {"seasonal": spec.seasonal.keyword, **keywords}  # Holidays are counted from the new start.


def _with_regressors(spec: Specification, update: Update) -> Update:
    """With pandas objects, and with `exog` found wherever the caller may have put it."""
    sample, formula, endog, exog = spec.sample, spec.exog_formula, update.endog, update.exog
    if spec.indicators:
        endog, exog = from_polars(endog), from_polars(exog)
    if spec.formula and isinstance(endog, pd.DataFrame) and sample.name not in endog:
        raise ValueError(
            f"endog must hold the formula's left side, {sample.name}, and is a frame without it. "
            "Compute that series, and pass the frame as exog."
        )
    if exog is None and sample.exog_names and np.ndim(endog) == 2 and (formula or spec.indicators):
        exog = endog
    elif not formula and isinstance(exog, pd.Series) and exog.name is not None:
        exog = exog.to_frame()  # So that its name is checked.
    return replace(update, endog=endog, exog=exog, indicators=from_polars(update.indicators))


def _appended(
    spec: Specification, update: Update, weights: Any = None, freq: Any = None, missing: str = "keep"
) -> tuple[Sample, int, int, Formula | None]:
    """The sample, the period in it at which the old one began, the count of new rows, and the formula."""
    old, formula = spec.sample, spec.formula
    if update.indicators is not None and not np.size(update.endog) and not update.hides_earlier:
        return old, 0, 0, formula  # Only the indicators have news.

    def regressors(periods: Array) -> object:
        nonlocal formula
        if not (formula and spec.exog_formula and old.exog_names):
            return update.exog
        exog, formula = formula_after(formula, update.exog, periods, old)
        return exog

    sample, added = join_rows(old, update.endog, regressors, weights, spec.system.mean_weight, freq, missing)
    return sample, 0, added, formula


def _applied(
    spec: Specification, update: Update, weights: Any = ..., freq: Any = ..., missing: str = "keep"
) -> tuple[Sample, int, int, Formula | None]:
    """As `_appended`. The old frequency and weights hold unless others are given."""
    old, endog, exog, formula = spec.sample, update.endog, update.exog, spec.formula
    if isinstance(endog, pd.DataFrame) and old.name in endog:
        labels = labels_of_new_rows(endog, old)
        endog = endog[old.name] if labels is endog.index else Timed(endog[old.name], labels)  # type: ignore[assignment]
    sample = read_sample(endog, freq=old.timeline.freq if freq is ... else freq, missing=missing)
    new, shift = sample.timeline, old.timeline.start_in(sample.timeline)
    if new.calendar.per_year and old.timeline.calendar.per_year not in (None, new.calendar.per_year):
        problem = "The new data have another frequency, which the old fit does not suit."
        if spec.indicators:
            raise ValueError(f"{problem} Fit a new model.")
        warn(FrequencyWarning(problem))
    if formula and spec.exog_formula and old.exog_names:
        exog, formula = formula_for(formula, exog, new)
    if weights is ...:
        weights = weights_at(old, new.periods - shift, spec.system.mean_weight)
    return with_columns(sample, _named_regressors(exog, old, new), weights), shift, len(sample.endog), formula


def _named_regressors(exog: Any, sample: Sample, new: Timeline) -> pd.DataFrame | None:
    names = sample.exog_names
    exog = columns_by_name(exog, names) if names and isinstance(exog, pd.DataFrame) else exog
    values = np.zeros((0, 0)) if exog is None else np.reshape(np.asarray(exog), (len(exog), -1))
    if values.shape[1] != len(names):
        raise ValueError(f"exog must have a column for each of the model's regressors, {names}.")
    index = exog.index if isinstance(exog, pd.Series | pd.DataFrame) else new.index
    return pd.DataFrame(values, index, names) if names else None


def by_period(formula: Formula, timeline: Timeline) -> Formula:
    """With its columns under the model's periods, since new values of an indicator may be for any of them."""
    columns = formula.columns
    has_blanks = len(columns) != len(timeline.periods)
    periods = np.arange(len(columns)) - timeline.start if has_blanks else np.sort(timeline.periods)
    return replace(formula, columns=columns.set_axis(periods).dropna(how="all"), fitted=columns)


def updated_indicators(
    spec: Specification, update: Update, timeline: Timeline
) -> tuple[Indicators, Formula | None]:
    """`timeline` is that of the new rows."""
    old, formula, names = spec.indicators, spec.formula, spec.indicator_names
    assert old is not None
    variables = [str(name) for name in formula.columns] if formula else []
    if not update.follows:
        old = Indicators(names, np.zeros((0, len(names))), 0)
        formula = formula and replace(formula, columns=formula.columns.iloc[:0])
    given = update.indicators
    if given is None and isinstance(update.endog, pd.DataFrame):
        own = update.endog.drop(columns=[spec.sample.name], errors="ignore")
        columns = _named(own, [*variables, *names], spec.sample)
        given = {name: column.to_numpy() for name, column in columns.items()} or None
    if given is None:
        if not update.follows:
            raise TypeError(f"apply() needs indicators, with new values of {names}.")
        return old, formula
    terms = _named(given, names, spec.sample)
    if formula and (raw := _named(given, variables, spec.sample)):
        new, formula = _evaluated(formula, read_indicators(raw, timeline))
        old = old.updated(new)
        return old.updated(read_indicators(terms, timeline, spec.indicators)) if terms else old, formula
    if len(terms) == len(names):
        given = terms
    elif len(timeline.periods) == 1 and not isinstance(given, pd.Series | pd.DataFrame | Mapping):
        given = np.reshape(given, (1, -1))
    return old.updated(read_indicators(given, timeline, spec.indicators)), formula


def _named(data: Any, names: Collection[str], sample: Sample) -> dict[str, Any]:
    """The series with any of these names. Those of a frame are dated by the sample's time column."""
    if isinstance(data, pd.Series):
        data = data.to_dict() if data.index.isin(names).any() else {data.name: data}  # It may be one row.
    if isinstance(data, pd.DataFrame):
        data = data.set_axis(labels_of_new_rows(data, sample))
    elif not isinstance(data, Mapping):
        return {}
    return {str(key): each if np.ndim(each) else [each] for key, each in data.items() if str(key) in names}


def _evaluated(formula: Formula, raw: Indicators) -> tuple[Indicators, Formula]:
    """The terms from the first new value on, and the formula with the new values in its history."""
    if not len(raw.values):
        return Indicators([], np.zeros((0, 0)), 0), formula
    old = formula.columns
    frame = pd.DataFrame(raw.values, raw.first + np.arange(len(raw.values)), raw.names)
    columns = frame.rename(columns={str(name): name for name in old}).combine_first(old)
    columns = columns.reindex(range(columns.index.min(), columns.index.max() + 1))
    terms = formula.regressors(columns, 0).loc[raw.first :]
    rows = {name: [(terms.index.to_numpy(), terms[[name]].to_numpy(float))] for name in terms}
    return Indicators.of(rows), replace(formula, columns=columns)
