"""The regressors of rows that a fit has not seen: of forecasts, of appended rows, and of another sample.

After a formula, the caller gives either the columns that it uses, with their names, or the regressors
themselves as an array. Categories and transforms such as ``center`` keep what they first learnt.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from ..._typing import Array
from ..._warnings import collect_warnings
from ..appending import columns_by_name, labels_of_new_rows
from ..dates.future import LongerPeriods, later_rows, periods_after
from ..dates.parsing import are_meant_as_dates, are_plain_dates
from ..dates.problems import DateError, warn_of_dates
from ..dates.timeline import Timeline
from ..sample import FutureExog, Sample, in_rows_of, known_rows
from ..tables import from_polars, read_table, to_frame
from .formula import Formula


def read_future_exog(exog: object, steps: int, sample: Sample, formula: Formula | None) -> Array:
    """Return the regressors of a forecast, with a row for each of the `steps` periods after the sample."""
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

    labelled = _as_pandas(exog, names if formula is None else list(formula.columns), steps)
    if labelled is not None:
        if len(labelled) == steps and (order := _date_order(labelled, sample)) is not None:
            labelled = labelled.iloc[order]
        if formula is not None:
            labelled = formula.regressors(pd.DataFrame(labelled), _count_past_rows(formula, sample))
        exog = columns_by_name(labelled, names) if isinstance(labelled, pd.DataFrame) else labelled

    values = read_table(exog, "exog").values
    if steps == 1 and values.shape == (len(names), 1):  # One row, given as a vector.
        values = values.T
    if values.shape != (steps, len(names)) or np.isnan(values).any():
        raise ValueError(
            f"exog must have {steps} row(s), one for each period after the sample, and {len(names)} "
            f"column(s), without NaN; its shape is {values.shape}."
        )
    return values


def formula_after(formula: Formula, exog: object, periods: Array, sample: Sample) -> tuple[object, Formula]:
    """Return the regressors of new rows in these later periods, and the formula with those rows added."""
    past = formula.columns.iloc[: _count_past_rows(formula, sample)]
    steps = periods - sample.timeline.nobs
    frame = _formula_columns(exog, formula, len(periods))
    are_next_periods = (np.sort(steps) == np.arange(len(steps))).all()
    if frame is not None and are_next_periods and (order := _date_order(frame, sample)) is not None:
        frame = frame.iloc[order[steps]]
    return _continue_formula(formula, past, exog, frame, steps)


def formula_for(formula: Formula, exog: object, timeline: Timeline) -> tuple[object, Formula]:
    """Return the regressors of another sample, and the formula with that sample as its history."""
    exog = in_rows_of(timeline.index, exog, "exog")
    frame = _formula_columns(exog, formula, len(timeline.periods))
    no_past = formula.columns.iloc[:0]
    return _continue_formula(formula, no_past, exog, frame, timeline.periods + timeline.start)


def formula_ahead(formula: Formula, exog: object, sample: Sample) -> FutureExog:
    """Return the regressors for the rows of a frame that come after the sample, as far as they can be built.

    `formula` has the sample as its history.
    """
    timeline = sample.timeline
    if not isinstance(exog, pd.DataFrame) or not (rows := later_rows(timeline, exog.index)):
        return {}
    first = int(timeline.periods.max()) + 1
    later = exog.iloc[list(rows.values())].set_axis(list(rows)).reindex(range(first, max(rows) + 1))
    with suppress(ValueError), collect_warnings():
        regressors = formula.regressors(later, len(formula.columns))
        return known_rows(later.index.to_numpy(), regressors.to_numpy(float))
    return {}


def _as_pandas(exog: object, columns: Sequence[Hashable], n_rows: int) -> pd.Series | pd.DataFrame | None:
    """Return `exog` as pandas data if it has names, and else None. It should have `n_rows` of `columns`."""
    data = from_polars(exog)
    if (
        isinstance(data, pd.Series)
        and n_rows == 1
        and columns
        and all(name in data.index for name in columns)
    ):
        data = data.to_dict()  # One row of a frame.
    if isinstance(data, Mapping):
        return to_frame({name: each if np.ndim(each) else [each] for name, each in data.items()}, "exog")
    return data if isinstance(data, pd.Series | pd.DataFrame) else None


def _formula_columns(exog: object, formula: Formula, n_rows: int) -> pd.DataFrame | None:
    """Return the columns that the formula uses, or None if `exog` holds the regressors themselves."""
    data = _as_pandas(exog, list(formula.columns), n_rows)
    if data is None:
        return None
    if len(data) != n_rows:
        raise ValueError(f"exog has {len(data)} rows and endog has {n_rows}. Give one for each of endog's.")
    return pd.DataFrame(data)


def _count_past_rows(formula: Formula, sample: Sample) -> int:
    """Return how many of the formula's rows, with or without those of absent periods, precede a forecast."""
    timeline = sample.timeline
    if len(formula.columns) == len(timeline.periods):
        return int(np.count_nonzero(timeline.periods < timeline.nobs))
    return timeline.start + timeline.nobs


def _date_order(exog: pd.Series | pd.DataFrame, sample: Sample) -> Array | None:
    """Return the positions of the rows in time order, or None if they are to be taken as given.

    Time in their index, or in the model's time column, must be that of the next periods after the sample.
    """
    timeline = sample.timeline
    labels = labels_of_new_rows(exog, sample)
    try:
        periods = periods_after(timeline, labels, "exog", "the sample", next_ones=True)
    except DateError as error:
        is_dated = timeline.continues_in_dates and are_plain_dates(timeline.labels)
        if isinstance(error, LongerPeriods) or (is_dated and are_meant_as_dates(labels)):
            raise
        warn_of_dates(f"{error} Its rows are taken in the order given.")
        return None
    return None if periods is None else periods.argsort()


def _continue_formula(
    formula: Formula, past: pd.DataFrame, exog: object, frame: pd.DataFrame | None, steps: Array
) -> tuple[object, Formula]:
    """Return the regressors of new rows, and the formula whose columns are `past` and then those rows.

    `frame` has the formula's columns for the rows, or is None if `exog` holds the regressors already.
    `steps` are their periods, from 0 for the one after `past`. Those between are blank, so that lags count
    periods.
    """
    rows = pd.RangeIndex(steps.max() + 1)
    formula = replace(formula, columns=past, fitted=formula.first_columns)
    if frame is None:
        later = past.iloc[:0].reindex(rows)
    else:
        later = frame.set_axis(steps).reindex(rows)
        exog = formula.regressors(later, len(past)).to_numpy()[steps]
    later = later[list(past.columns)]
    columns = pd.concat([past, later], ignore_index=True) if len(past) else later
    return exog, replace(formula, columns=columns)
