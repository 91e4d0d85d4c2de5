"""A model's data: checked, copied, and placed in time."""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._arguments import choice
from .._pickling import portable
from .._typing import Array, Frequency
from .dates.fiscal import in_quarters_of
from .dates.placement import place_rows_as_saved
from .dates.problems import library_of, remedies_for
from .dates.timeline import Timeline
from .numbers import label_of
from .spacing import place_on_calendar
from .tables import Table, read_one_column, read_series, read_table


@dataclass(frozen=True, eq=False)
class Timed:
    """A series whose time comes from a column, or whose rows go in the `periods` that were saved with it.

    `library` is the one that the caller's data came from, in whose terms remedies are given.
    """

    series: pd.Series | Table | Array
    time: pd.Index | None
    periods: Array | None = None
    library: str = "pandas"


@portable("sample")
@dataclass(frozen=True, eq=False)
class Sample:
    """The arrays are in the caller's rows. `weights` is None where none were given."""

    endog: Array
    exog: Array
    weights: Array | None
    name: Hashable
    exog_names: list[str]
    timeline: Timeline
    time: pd.Index | None  # The column that gave the time, if it was not the index.

    @property
    def title(self) -> str:
        """The series' name as text."""
        parts = self.name if isinstance(self.name, tuple) else ("y" if self.name is None else self.name,)
        return ", ".join(map(str, parts))


def read_sample(
    endog: object,
    exog: object = None,
    weights: object = None,
    freq: Frequency | None = None,
    missing: str = "keep",
) -> Sample:
    choice(missing, "missing", ("keep", "raise"))
    given = endog if isinstance(endog, Timed) else Timed(endog, None, None, library_of(endog))
    with remedies_for(given.library):
        series = read_one_column(given.series, "endog")
        timeline = _timeline(series, given, freq, missing)
    values, name = series.values[:, 0], series.names[0] if series.names else None
    time = timeline.labels if timeline.is_time else None
    return with_columns(
        Sample(values, np.zeros((len(values), 0)), None, name, [], timeline, time), exog, weights
    )


def with_columns(sample: Sample, exog: object, weights: object) -> Sample:
    """Add regressors and weights to a sample that has none."""
    if exog is None and weights is None:
        return sample
    series = Table(sample.endog[:, None], sample.timeline.index, None, sample.time)
    regressors, names = sample.exog, []
    if exog is not None:
        table = read_beside(exog, "exog", series)
        regressors = table.values
        keys = table.names or [None] * regressors.shape[1]
        names = [f"x{j + 1}" if key is None else str(key) for j, key in enumerate(keys)]
        if len(set(names)) < len(names):
            raise ValueError(f"exog has columns of the same name: {names}. Rename or drop them.")
    return replace(sample, exog=regressors, exog_names=names, weights=read_weights(weights, series))


def require_values(count: int, name: str) -> None:
    if count < 3:
        raise ValueError(
            f"{name} has too few observations: {count}, where a trend needs at least 3. Pass a longer series."
        )


def _timeline(series: Table, given: Timed, freq: Frequency | None, missing: str) -> Timeline:
    observed = ~np.isnan(series.values[:, 0])
    require_values(int(observed.sum()), "endog")
    is_named = given.time is not None
    labels = given.time if is_named else series.labels
    labels = pd.RangeIndex(len(observed)) if labels is None else labels
    if given.periods is not None:
        placement = place_rows_as_saved(labels, freq, is_named, given.periods)
    else:
        placement = place_on_calendar(
            labels, freq, missing, is_time=is_named, empty=~observed, forgive=series.time is not None
        )
    lacking = ~observed if placement.notes is None else ~observed & ~placement.notes
    if missing == "raise" and lacking.any():
        raise ValueError(
            f'endog is missing at {label_of(series.index, int(lacking.argmax()))}. Pass missing="keep" to '
            "estimate the trend there."
        )
    is_time = is_named or series.time is not None
    return Timeline.around(observed, placement, series.index, labels, freq, is_time)


def read_beside(data: object, name: str, endog: Table) -> Table:
    """Read data with a row for each of endog's, matched by label where both have labels."""
    index, observed = endog.index, ~np.isnan(endog.values[:, 0])
    table = read_table(in_rows_of(index, data, name), name)
    if table.time is not None and endog.labels is not None and table.time.is_unique:
        rows = table.time.get_indexer(endog.labels)
        table = replace(table, values=table.values[rows]) if rows.min() >= 0 else table
    if len(table.values) != len(observed):
        raise ValueError(f"{name} has {len(table.values)} rows and endog has {len(observed)}. Give as many.")
    rows, columns = np.nonzero(np.isnan(table.values) & observed[:, None])
    if len(rows):
        column = f" (column {table.names[columns[0]]!r})" if table.names and name == "exog" else ""
        raise ValueError(
            f"{name}{column} is NaN at {label_of(index, rows[0])}, where endog has a value. Fill it in, or "
            "set endog to NaN there."
        )
    return table


def in_rows_of(index: pd.Index | None, data: Any, name: str) -> Any:
    """pandas data under endog's labels, and anything else as it is."""
    if index is None or not isinstance(data, pd.Series | pd.DataFrame) or data.index.equals(index):
        return data
    data, lacking = data.set_axis(in_quarters_of(index, data.index)), np.ones(len(index), bool)
    with suppress(TypeError, ValueError):  # Labels of another type.
        lacking = ~index.isin(data.index)
    if not lacking.any() and data.index.is_unique:
        return data.reindex(index)
    problem = (
        f"lacks the {label_of(index, int(lacking.argmax()))}" if lacking.any() else "has duplicate labels"
    )
    raise ValueError(
        f"The index of {name} {problem}. Label it like endog, or pass an array in endog's order."
    )


def read_weights(weights: object, endog: Table) -> Array | None:
    if weights is None:
        return None
    values = read_series(read_beside(weights, "weights", endog).values, "weights")[0]
    if (values < 0).any():
        raise ValueError(
            f"weights is negative at {label_of(endog.index, int(np.argmax(values < 0)))}. Weights are "
            "inverse variances; use 0 to leave an observation out."
        )
    return values
