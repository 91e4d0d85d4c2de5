"""New data for a model: from the `Update` of ``append`` or ``apply`` to the specification it asks for."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from types import EllipsisType
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._pickling import State
from .._typing import Array, Data, Frequency
from .._warnings import FrequencyWarning, warn
from ..data.appending import columns_by_name, join_rows, labels_of_new_rows, weights_at
from ..data.dates.timeline import Timeline
from ..data.formulas.formula import Formula
from ..data.formulas.new_rows import formula_after, formula_ahead, formula_for
from ..data.indicators import Indicators, read_indicators
from ..data.sample import FutureExog, Sample, Timed, exog_ahead, read_sample, with_columns
from ..data.tables import from_polars
from ..estimation.assumptions import JUDGED
from ..estimation.specification import BREAKS, Specification, Update

# Keywords that give λ or params a meaning, and so cannot change while the parameters are held.
SHAPE = frozenset({"ar_order", "order", "degree", "penalty_power", "robust", "stochastic_seasonal"})
DATED = (*BREAKS, *JUDGED)  # Keywords whose dates must lie in the sample.
FOR_READING = ("weights", "freq", "missing")  # Keywords that say how to read the data.


class NewSample(NamedTuple):
    """The sample after an update."""

    sample: Sample
    shift: int  # The period in it at which the old sample began.
    n_new_rows: int  # They are its last.
    formula: Formula | None  # With the new rows in its history.


def updated(spec: Specification, update: Update) -> tuple[Specification, State]:
    """Return the specification with the new data, and the keywords that are still to be read into it."""
    update = _with_regressors(spec, update)
    keywords = dict(update.keywords)
    if SHAPE & keywords.keys() and not update.searches:
        raise ValueError("The old parameters do not fit a model of another order or form. Pass refit=True.")

    # Read the data.
    reading = {name: keywords.pop(name) for name in FOR_READING if name in keywords}
    new = _appended(spec, update, **reading) if update.follows else _applied(spec, update, **reading)
    first_new_row = len(new.sample.endog) - new.n_new_rows
    formula = new.formula
    indicators = None
    if spec.indicators:
        new_rows = replace(spec, sample=new.sample, first_row=first_new_row if new.n_new_rows else 0).shown
        indicators, formula = _updated_indicators(spec, update, new_rows.timeline)

    # Move the model onto them. Dates that keywords replace need not lie in the new sample.
    dropped: State = dict.fromkeys(keywords.keys() & DATED, ())
    if "indicator_trends" in keywords:
        dropped["indicator_trends"] = {}
    if "knots" in keywords:
        dropped["shape"] = {**spec.shape, "knots": None}
    spec = replace(spec, **dropped).with_data(
        new.sample, new.shift, indicators, keeps_knots=not update.searches
    )
    spec = replace(
        spec,
        formula=formula,
        first_row=first_new_row if update.hides_earlier else 0,
        future_exog=spec.future_exog | _future_exog(spec, new, update.exog),
    )

    # A search for outliers runs again, unless rows are only added at the old parameters.
    if spec.outliers_searched and (update.searches or not update.follows):
        keywords.setdefault("outliers", "auto")
    if "outliers" in keywords and spec.indicators:
        spec = replace(spec, indicators=replace(spec.indicators, outliers={}))
    keywords.setdefault("seasonal", spec.seasonal.keyword)  # Holidays are counted from the new start.
    return spec, keywords


# Endog and the regressors.


def _with_regressors(spec: Specification, update: Update) -> Update:
    """Return the update with pandas objects, and with `exog` found wherever the caller may have put it."""
    sample = spec.sample
    formula = spec.exog_formula
    endog, exog = update.endog, update.exog
    if spec.indicators:
        endog, exog = from_polars(endog), from_polars(exog)
    if spec.formula and isinstance(endog, pd.DataFrame) and sample.name not in endog:
        raise ValueError(
            f"endog must hold the formula's left side, {sample.name}, and is a frame without it. "
            "Compute that series, and pass the frame as exog."
        )
    lacks_exog = exog is None and sample.exog_names
    if lacks_exog and np.ndim(endog) == 2 and (formula or spec.indicators):
        exog = endog  # One table holds all the series.
    elif not formula and isinstance(exog, pd.Series) and exog.name is not None:
        exog = exog.to_frame()  # So that its name is checked.
    return replace(update, endog=endog, exog=exog, indicators=from_polars(update.indicators))


def _appended(
    spec: Specification,
    update: Update,
    weights: Data | None = None,
    freq: Frequency | None = None,
    missing: str = "keep",
) -> NewSample:
    """Return the old sample with the update's rows after it."""
    old = spec.sample
    formula = spec.formula
    only_indicators_have_news = update.indicators is not None and not np.size(update.endog)
    if only_indicators_have_news and not update.hides_earlier:
        return NewSample(old, shift=0, n_new_rows=0, formula=formula)

    def regressors(periods: Array) -> object:
        """A formula's lags need the periods of the new rows, which only `join_rows` knows."""
        nonlocal formula
        if not (formula and spec.exog_formula and old.exog_names):
            return update.exog
        exog, formula = formula_after(formula, update.exog, periods, old)
        return exog

    sample, added = join_rows(old, update.endog, regressors, weights, spec.system.mean_weight, freq, missing)
    return NewSample(sample, shift=0, n_new_rows=added, formula=formula)


def _applied(
    spec: Specification,
    update: Update,
    weights: Data | EllipsisType | None = ...,
    freq: Frequency | EllipsisType | None = ...,
    missing: str = "keep",
) -> NewSample:
    """Return the update's rows as a sample in place of the old one.

    The old frequency and weights hold unless others, or None, are given.
    """
    old = spec.sample
    if freq is ...:
        freq = old.timeline.freq
    sample = read_sample(_endog_column(update.endog, old), freq=freq, missing=missing)
    timeline = sample.timeline
    shift = old.timeline.start_in(timeline)
    per_year = timeline.calendar.per_year
    if per_year and old.timeline.calendar.per_year not in (None, per_year):
        problem = "The new data have another frequency, which the old fit does not suit."
        if spec.indicators:
            raise ValueError(f"{problem} Fit a new model.")
        warn(FrequencyWarning(problem))

    exog = update.exog
    formula = spec.formula
    if formula and spec.exog_formula and old.exog_names:
        exog, formula = formula_for(formula, exog, timeline)
    if weights is ...:
        weights = weights_at(old, timeline.periods - shift, spec.system.mean_weight)
    sample = with_columns(sample, _named_regressors(exog, old.exog_names, timeline), weights)
    return NewSample(sample, shift, n_new_rows=len(sample.endog), formula=formula)


def _future_exog(spec: Specification, new: NewSample, exog: object) -> FutureExog:
    """Return the regressors that an update gives for the periods after its last observation."""
    sample = new.sample
    if not (sample.exog_names and new.n_new_rows):
        return {}
    if spec.exog_formula and new.formula:
        return sample.future_exog | formula_ahead(new.formula, exog, sample)
    return exog_ahead(
        columns_by_name(exog, sample.exog_names) if isinstance(exog, pd.DataFrame) else exog, sample
    )


def _endog_column(data: Data, old: Sample) -> Data | Timed:
    """Pick endog from a frame that has it, dated by the frame's time column if the old sample was."""
    if not isinstance(data, pd.DataFrame) or old.name not in data:
        return data
    labels = labels_of_new_rows(data, old)
    return data[old.name] if labels is data.index else Timed(data[old.name], labels)


def _named_regressors(exog: Any, names: list[str], timeline: Timeline) -> pd.DataFrame | None:
    """Return the new regressors as a frame under the old `names`, or None for a model without any."""
    if names and isinstance(exog, pd.DataFrame):
        exog = columns_by_name(exog, names)
    values = np.zeros((0, 0)) if exog is None else np.reshape(np.asarray(exog), (len(exog), -1))
    if values.shape[1] != len(names):
        raise ValueError(f"exog must have a column for each of the model's regressors, {names}.")
    if not names:
        return None
    index = exog.index if isinstance(exog, pd.Series | pd.DataFrame) else timeline.index
    return pd.DataFrame(values, index, names)


# The indicators.


def by_period(formula: Formula, timeline: Timeline) -> Formula:
    """Index a formula's columns by the model's periods, since an indicator's news may be for any of them."""
    columns = formula.columns
    has_blank_rows = len(columns) != len(timeline.periods)
    periods = np.arange(len(columns)) - timeline.start if has_blank_rows else np.sort(timeline.periods)
    return replace(formula, columns=columns.set_axis(periods).dropna(how="all"), fitted=columns)


def _updated_indicators(
    spec: Specification, update: Update, timeline: Timeline
) -> tuple[Indicators, Formula | None]:
    """Return the indicators and their formula after an update, whose new rows have this `timeline`.

    The caller may give the indicators themselves, or the variables that a formula makes them from.
    """
    indicators = spec.indicators
    assert indicators is not None
    formula = spec.formula
    names = spec.indicator_names
    variables = [str(name) for name in formula.columns] if formula else []
    if not update.follows:  # The new values take the place of all the old ones.
        indicators = _without_values(names)
        if formula:
            formula = replace(formula, columns=formula.columns.iloc[:0])

    given: Any = update.indicators
    if given is None and isinstance(update.endog, pd.DataFrame):
        beside_endog = update.endog.drop(columns=[spec.sample.name], errors="ignore")
        columns = _named(beside_endog, [*variables, *names], spec.sample)
        given = {name: column.to_numpy() for name, column in columns.items()} or None
    if given is None:
        if not update.follows:
            raise TypeError(f"apply() needs indicators, with new values of {names}.")
        return indicators, formula

    given_terms = _named(given, names, spec.sample)
    given_variables = _named(given, variables, spec.sample) if formula else {}
    if formula and given_variables:
        computed, formula = _evaluated(formula, read_indicators(given_variables, timeline))
        indicators = indicators.updated(computed)
        if given_terms:
            indicators = indicators.updated(read_indicators(given_terms, timeline, spec.indicators))
        return indicators, formula
    if len(given_terms) == len(names):
        given = given_terms
    elif len(timeline.periods) == 1 and not isinstance(given, pd.Series | pd.DataFrame | Mapping):
        given = np.reshape(given, (1, -1))  # For one new row, a flat list has a value of each indicator.
    return indicators.updated(read_indicators(given, timeline, spec.indicators)), formula


def _named(data: object, names: Collection[str], sample: Sample) -> dict[str, Any]:
    """Return the series in `data` that have any of these names. A frame is dated as the sample was."""
    if isinstance(data, pd.Series):
        is_one_row = data.index.isin(names).any()
        data = data.to_dict() if is_one_row else {data.name: data}
    if isinstance(data, pd.DataFrame):
        data = data.set_axis(labels_of_new_rows(data, sample))
    if not isinstance(data, pd.DataFrame | Mapping):
        return {}
    return {str(key): each if np.ndim(each) else [each] for key, each in data.items() if str(key) in names}


def _evaluated(formula: Formula, variables: Indicators) -> tuple[Indicators, Formula]:
    """Return a formula's terms from the first of the new `variables` on, and the formula that holds those."""
    if not len(variables.values):
        return _without_values([]), formula
    periods = variables.first + np.arange(len(variables.values))
    new = pd.DataFrame(variables.values, periods, variables.names)
    new = new.rename(columns={str(name): name for name in formula.columns})
    columns = new.combine_first(formula.columns)
    columns = columns.reindex(range(columns.index.min(), columns.index.max() + 1))  # Lags count periods.
    terms = formula.regressors(columns, 0).loc[variables.first :]
    rows = {name: [(terms.index.to_numpy(), terms[[name]].to_numpy(float))] for name in terms}
    return Indicators.of(rows), replace(formula, columns=columns)


def _without_values(names: list[str]) -> Indicators:
    return Indicators(names, np.zeros((0, len(names))), 0)
