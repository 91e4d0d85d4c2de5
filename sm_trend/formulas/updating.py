"""A fitted formula on new data. Categories and transforms such as ``center`` keep what they first learnt."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from ..dates.timeline import Timeline
from ..inputs.sample import Sample, in_rows_of
from .formula import Formula
from .future import date_order, labelled_exog, rows_before


def formula_after(formula: Formula, exog: object, periods: Array, sample: Sample) -> tuple[object, Formula]:
    """The regressors of new rows in these periods after the sample, and the formula with their history."""
    past, steps = formula.columns.iloc[: rows_before(formula, sample)], periods - sample.timeline.nobs
    frame = _as_frame(exog, formula, len(periods))
    if frame is not None and (np.sort(steps) == np.arange(len(steps))).all():
        order = date_order(frame, sample)
        frame = frame if isinstance(order, slice) else frame.iloc[order[steps]]
    return _continued(formula, past, exog, frame, steps)


def formula_for(formula: Formula, exog: Any, timeline: Timeline) -> tuple[object, Formula]:
    """The regressors of another sample, and the formula with that as its history."""
    exog = in_rows_of(timeline.index, exog, "exog")
    frame = _as_frame(exog, formula, len(timeline.periods))
    return _continued(formula, formula.columns.iloc[:0], exog, frame, timeline.periods + timeline.start)


def _as_frame(exog: Any, formula: Formula, count: int) -> pd.DataFrame | None:
    """The columns that the formula uses, or None if `exog` holds the regressors themselves."""
    exog = labelled_exog(exog, list(formula.columns), count)
    if not isinstance(exog, pd.Series | pd.DataFrame):
        return None
    if len(exog) != count:
        raise ValueError(f"exog has {len(exog)} rows and endog has {count}. Give one for each of endog's.")
    return pd.DataFrame(exog)


def _continued(
    formula: Formula, past: pd.DataFrame, exog: object, frame: pd.DataFrame | None, steps: Array
) -> tuple[object, Formula]:
    """The new rows lie `steps` periods after `past`. Those between are blank, so that lags count periods."""
    rows = pd.RangeIndex(steps.max() + 1)
    later = past.iloc[:0].reindex(rows) if frame is None else frame.set_axis(steps).reindex(rows)
    fitted = formula.first_columns
    if frame is not None:
        exog = replace(formula, columns=past, fitted=fitted).regressors(later, len(past)).to_numpy()[steps]
    later = later[list(past.columns)]
    columns = pd.concat([past, later], ignore_index=True) if len(past) else later
    return exog, replace(formula, columns=columns, fitted=fitted)
