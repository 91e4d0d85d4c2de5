"""The regressors of the periods after the sample."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from ..dates.parsing import read_dates
from ..inputs.frames import column_labels
from ..inputs.sample import Sample
from ..inputs.tables import from_polars, read_table, to_frame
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
    exog, columns = from_polars(exog), names if formula is None else list(formula.columns)
    if isinstance(exog, pd.Series) and steps == 1 and columns and all(name in exog.index for name in columns):
        exog = exog.to_dict()  # One row of a frame.
    if isinstance(exog, Mapping):
        exog = to_frame({name: each if np.ndim(each) else [each] for name, each in exog.items()}, "exog")
    if isinstance(exog, pd.Series | pd.DataFrame):
        if len(exog) == steps:
            exog = exog.iloc[_date_order(exog, sample)]
        if formula is not None:
            exog = formula.regressors(pd.DataFrame(exog), sample.timeline.start + sample.timeline.nobs)
    values = read_table(_by_name(exog, names) if isinstance(exog, pd.DataFrame) else exog, "exog").values
    if steps == 1 and values.shape == (len(names), 1):
        values = values.T
    if values.shape != (steps, len(names)) or np.isnan(values).any():
        raise ValueError(
            f"exog must have {steps} row(s), one for each period after the sample, and {len(names)} "
            f"column(s), without NaN; its shape is {values.shape}."
        )
    return values


def _by_name(exog: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """Columns go by position only where the model's, or these, have no names."""
    given = [str(name) for name in exog.columns]
    if set(names) <= set(given):
        return exog.iloc[:, [given.index(name) for name in names]]
    numbered = names == [f"x{j + 1}" for j in range(len(names))] and set(names).isdisjoint(given)
    if not numbered and not isinstance(exog.columns, pd.RangeIndex):
        raise ValueError(
            f"exog has the columns {given}, but the model's regressors are {names}. Rename them."
        )
    return exog


def _date_order(exog: pd.Series | pd.DataFrame, sample: Sample) -> Any:
    """Regressors that carry dates, in their index or the model's time column, must carry the right ones."""
    timeline, labels = sample.timeline, exog.index
    if isinstance(exog, pd.DataFrame) and sample.time is not None and sample.time.name in exog.columns:
        labels = column_labels(exog, sample.time.name, "exog")
    readings = read_dates(labels) if timeline.continues_in_dates else []
    if not readings:
        return slice(None)
    # Where text has two readings, the calendar of the data chooses.
    periods = [timeline.find(key, "exog")[0] for key in (readings[0] if len(readings) == 1 else labels)]
    if not np.array_equal(np.sort(periods), timeline.nobs + np.arange(len(exog))):
        raise ValueError(
            f"exog starts at {labels[np.argmin(periods)]}, but must cover the {len(exog)} period(s) from "
            f"{timeline.name(timeline.nobs)}. Correct its dates, or pass its values as an array."
        )
    return np.argsort(periods)
