"""The arguments that build `MultivariateHP` again for new data."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._warnings import collect_warnings
from ..dates.timeline import Timeline
from ..formulas.formula import Formula
from ..inputs.appending import labels_of_new_rows
from ..inputs.foreign import from_polars
from ..inputs.indicators import Indicators, on_one_grid, read_indicators
from ..inputs.sample import Sample, read_sample
from ..results.multivariate_specification import GapSpecification
from ..results.specification import Update
from .updating import Rebuild, plan_update


def by_period(formula: Formula, timeline: Timeline) -> Formula:
    """With its columns under the model's periods, since new values of an indicator may be for any of them."""
    columns = formula.columns
    has_blanks = len(columns) != len(timeline.periods)
    periods = np.arange(len(columns)) - timeline.start if has_blanks else np.sort(timeline.periods)
    return replace(formula, columns=columns.set_axis(periods).dropna(how="all"), fitted=columns)


def plan_gap_update(spec: GapSpecification, update: Update) -> Rebuild:
    update = replace(update, endog=from_polars(update.endog), exog=from_polars(update.exog))
    plan = plan_update(spec, replace(update, exog=None, hides_earlier=True))
    arguments = {name: value for name, value in plan.arguments.items() if name != "exog"}
    with collect_warnings():  # The constructor gives them.
        sample = read_sample(arguments["endog"], freq=arguments["freq"])
    timeline = replace(spec, sample=sample, first_row=plan.first_row).shown.timeline
    if timeline.calendar.per_year not in (None, spec.per_year):
        raise ValueError(
            "The new data have another frequency, which the old fit does not suit. Fit a new model."
        )
    indicators, formula = _updated_indicators(spec, update, timeline)
    if "outliers" in update.keywords:
        indicators = replace(indicators, outliers={})
    return Rebuild({**arguments, "indicators": indicators}, formula, plan.outliers_searched)


def _updated_indicators(
    spec: GapSpecification, update: Update, timeline: Timeline
) -> tuple[Indicators, Formula | None]:
    """`timeline` is that of the new rows."""
    old, formula, names = spec.indicators, spec.formula, spec.indicators.names
    variables = [str(name) for name in formula.columns] if formula else []
    if not update.follows:
        old = Indicators(names, np.zeros((0, len(names))), 0)
        formula = formula and replace(formula, columns=formula.columns.iloc[:0])
    given: Any = update.exog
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
        return old.updated(read_indicators(terms, timeline)) if terms else old, formula
    if len(terms) == len(names):
        given = terms
    elif len(timeline.periods) == 1 and not isinstance(given, pd.Series | pd.DataFrame | Mapping):
        given = np.reshape(given, (1, -1))
    return old.updated(read_indicators(given, timeline, names)), formula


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
    columns = raw.frame.rename(columns={str(name): name for name in old}).combine_first(old)
    columns = columns.reindex(range(columns.index.min(), columns.index.max() + 1))
    terms = formula.regressors(columns, 0).loc[raw.first :]
    return on_one_grid(terms), replace(formula, columns=columns)
