"""New values of the indicators, in whatever form `append` and `apply` are given them."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..dates.timeline import Timeline
from ..formulas.formula import Formula
from ..inputs.appending import labels_of_new_rows
from ..inputs.indicators import Indicators, read_indicators
from ..inputs.sample import Sample
from ..results.specification import Specification, Update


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
