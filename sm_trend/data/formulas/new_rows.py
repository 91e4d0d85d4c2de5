"""The regressors of the periods after the sample.

A fitted formula on new data. Categories and transforms such as ``center`` keep what they first learnt.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._typing import Array
from ..appending import columns_by_name, labels_of_new_rows
from ..dates.future import periods_after
from ..dates.parsing import are_meant_as_dates, are_plain_dates
from ..dates.problems import DateError, warn_of_dates
from ..dates.timeline import Timeline
from ..sample import Sample, in_rows_of
from ..tables import from_polars, read_table, to_frame
from .formula import Formula


def read_future_exog(exog: Any, steps: int, sample: Sample, formula: Formula | None) -> Array:
    """A row for each of `steps` periods, in time order, and a column for each regressor."""
    names = sample.exog_names
    if not names or not steps:
        if exog is not None:
            reason = "no period lies after the sample" if names else "the model has no regressors"
            raise ValueError(f"exog was given, but {reason}. Leave it out.")
        return np.zeros((steps, len(names)))
    if exog is None:
        raise ValueError(
            f'Forecasts need exog, with {steps} row(s) of {names}. For the trend alone, pass which="trend".'
        )
    exog = labelled_exog(exog, names if formula is None else list(formula.columns), steps)
    if isinstance(exog, pd.Series | pd.DataFrame):
        if len(exog) == steps:
            exog = exog.iloc[date_order(exog, sample)]
        if formula is not None:
            exog = formula.regressors(pd.DataFrame(exog), rows_before(formula, sample))
    exog = columns_by_name(exog, names) if isinstance(exog, pd.DataFrame) else exog
    values = read_table(exog, "exog").values
    if steps == 1 and values.shape == (len(names), 1):
        values = values.T
    if values.shape != (steps, len(names)) or np.isnan(values).any():
        raise ValueError(
            f"exog must have {steps} row(s), one for each period after the sample, and {len(names)} "
            f"column(s), without NaN; its shape is {values.shape}."
        )
    return values


def labelled_exog(exog: Any, columns: Sequence[Hashable], count: int) -> Any:
    """As pandas data if `exog` has names, and otherwise as it is. It is to have `count` rows."""
    exog = from_polars(exog)
    if isinstance(exog, pd.Series) and count == 1 and columns and all(name in exog.index for name in columns):
        exog = exog.to_dict()  # One row of a frame.
    if isinstance(exog, Mapping):
        return to_frame({name: each if np.ndim(each) else [each] for name, each in exog.items()}, "exog")
    return exog


def rows_before(formula: Formula, sample: Sample) -> int:
    """How many of the formula's rows, with or without those of absent periods, precede a forecast."""
    timeline = sample.timeline
    if len(formula.columns) == len(timeline.periods):
        return int(np.count_nonzero(timeline.periods < timeline.nobs))
    return timeline.start + timeline.nobs


def date_order(exog: pd.Series | pd.DataFrame, sample: Sample) -> Array | slice:
    """Regressors that carry time, in their index or the model's time column, must carry the right one."""
    timeline, labels = sample.timeline, labels_of_new_rows(exog, sample)
    try:
        periods = periods_after(timeline, labels, "exog", "the sample", next_ones=True)
    except DateError as error:
        if timeline.continues_in_dates and are_plain_dates(timeline.labels) and are_meant_as_dates(labels):
            raise
        warn_of_dates(f"{error} Its rows are taken in the order given.")
        return slice(None)
    return slice(None) if periods is None else periods.argsort()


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
