"""A model's series, regressors and weights: checked, copied, and placed in time."""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from .._arguments import choice
from .._pickling import portable
from .._typing import Array, Frequency
from .._warnings import collect_warnings
from .dates.fiscal import in_quarters_of
from .dates.future import later_rows
from .dates.placement import place_rows_as_saved
from .dates.problems import library_of, remedies_for
from .dates.timeline import Timeline
from .numbers import label_of
from .spacing import check_spread, place_on_calendar
from .tables import Table, read_one_column, read_series, read_table

FEWEST_VALUES = 3  # A second difference needs so many.

# The regressors of periods after the last observation, under each period. One may be NaN if others are not.
FutureExog: TypeAlias = dict[int, list[float]]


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
    """A model's data. The arrays are in the caller's rows, and `timeline` gives the period of each row."""

    endog: Array  # (rows,)
    exog: Array  # (rows, regressors), with no columns if there are none.
    weights: Array | None  # (rows,), or None if none were given.
    name: Hashable
    exog_names: list[str]
    timeline: Timeline
    time: pd.Index | None  # The column that gave the time, if it was not the index.
    future_exog: FutureExog = field(default_factory=dict)  # As it came with these data.

    @property
    def title(self) -> str:
        """The name of the series as text, which is "y" if it has none."""
        if isinstance(self.name, tuple):
            return ", ".join(map(str, self.name))
        return "y" if self.name is None else str(self.name)


def read_sample(
    endog: object,
    exog: object = None,
    weights: object = None,
    freq: Frequency | None = None,
    missing: str = "keep",
) -> Sample:
    """Return the sample that a model's arguments of these names describe. `endog` may also be `Timed`."""
    choice(missing, "missing", ("keep", "raise"))
    given = endog if isinstance(endog, Timed) else Timed(endog, time=None, library=library_of(endog))
    with remedies_for(given.library):
        series = read_one_column(given.series, "endog")
        timeline = _read_timeline(series, given, freq, missing)
    sample = Sample(
        endog=series.values[:, 0],
        exog=np.zeros((len(series.values), 0)),
        weights=None,
        name=series.names[0] if series.names else None,
        exog_names=[],
        timeline=timeline,
        time=timeline.labels if timeline.is_time else None,
    )
    return with_columns(sample, exog, weights)


def with_columns(sample: Sample, exog: object, weights: object) -> Sample:
    """Return a sample that has neither regressors nor weights with these added. Either may be None."""
    if exog is None and weights is None:
        return sample
    series = Table(sample.endog[:, None], sample.timeline.index, columns=None, time=sample.time)
    regressors = sample.exog
    names = []
    if exog is not None:
        table = read_beside(exog, "exog", series)
        regressors = table.values
        keys = table.names or [None] * regressors.shape[1]
        names = [default_name(n) if key is None else str(key) for n, key in enumerate(keys)]
        if len(set(names)) < len(names):
            raise ValueError(f"exog has columns of the same name: {names}. Rename or drop them.")
    sample = replace(sample, exog=regressors, exog_names=names, weights=read_weights(weights, series))
    return replace(sample, future_exog=exog_ahead(exog, sample))


def exog_ahead(exog: object, sample: Sample) -> FutureExog:
    """Return the regressors after the last observation: in the sample's rows, and in later rows of `exog`."""
    timeline = sample.timeline
    if not sample.exog_names:
        return {}
    rows = timeline.dated_rows[timeline.periods[timeline.dated_rows] >= timeline.nobs]
    ahead = known_rows(timeline.periods[rows], sample.exog[rows])
    if isinstance(exog, pd.Series | pd.DataFrame) and timeline.index is not None:
        # Only forecasts use these rows, so one that cannot be read counts as missing.
        with suppress(ValueError), collect_warnings():
            if later := later_rows(timeline, in_quarters_of(timeline.index, exog.index)):
                values = read_table(exog.iloc[list(later.values())], "exog").values
                ahead |= known_rows(np.array(list(later)), values)
    return ahead


def known_rows(periods: Array, regressors: Array) -> FutureExog:
    """Return the rows of `regressors` that have any value, under their periods."""
    has_value = ~np.isnan(regressors).all(axis=1)
    return dict(zip(periods[has_value].tolist(), regressors[has_value].tolist()))


def default_name(position: int) -> str:
    """Return the name of a column that has none: x1, x2 and so on, as in statsmodels."""
    return f"x{position + 1}"


def require_values(count: int, name: str) -> None:
    """Raise ValueError if a series has too few observations for a trend."""
    if count < FEWEST_VALUES:
        raise ValueError(
            f"{name} has too few observations: {count}, where a trend needs at least {FEWEST_VALUES}. Pass a "
            "longer series."
        )


def read_weights(weights: object, endog: Table) -> Array | None:
    """Return a weight for each row of endog, or None if none were given."""
    if weights is None:
        return None
    table = read_beside(weights, "weights", endog)
    values = read_series(table.values, "weights").values
    negative = values < 0
    if negative.any():
        raise ValueError(
            f"weights is negative at {label_of(endog.index, int(negative.argmax()))}. Weights are "
            "inverse variances; use 0 to leave an observation out."
        )
    return values


def read_beside(data: object, name: str, endog: Table) -> Table:
    """Return data with a row for each of endog's, matched by label where both have labels.

    They may be NaN only where endog is.
    """
    table = read_table(in_rows_of(endog.index, data, name), name)
    if table.time is not None and endog.labels is not None and table.time.is_unique:
        matches = table.time.get_indexer(endog.labels)
        if matches.min() >= 0:
            table = replace(table, values=table.values[matches])
    observed = ~np.isnan(endog.values[:, 0])
    if len(table.values) != len(observed):
        future = ", with NaN in endog for any future periods" if len(table.values) > len(observed) else ""
        raise ValueError(
            f"{name} has {len(table.values)} rows and endog has {len(observed)}. Give as many{future}."
        )
    rows, columns = np.nonzero(np.isnan(table.values) & observed[:, None])
    if len(rows):
        column = f" (column {table.names[columns[0]]!r})" if table.names and name == "exog" else ""
        raise ValueError(
            f"{name}{column} is NaN at {label_of(endog.index, rows[0])}, where endog has a value. Fill it "
            "in, or set endog to NaN there."
        )
    return table


def in_rows_of(index: pd.Index | None, data: object, name: str) -> object:
    """Return the rows of pandas data that have the labels of endog's `index`, and anything else as it is."""
    if index is None or not isinstance(data, pd.Series | pd.DataFrame) or data.index.equals(index):
        return data
    relabelled = data.set_axis(in_quarters_of(index, data.index))
    lacking = np.ones(len(index), bool)
    with suppress(TypeError, ValueError):  # Labels of another type.
        lacking = ~index.isin(relabelled.index)
    if lacking.any():
        # As an array, a series that is for other dates would be shifted in silence.
        mend = "Label it like endog" if lacking.all() else "Add that row, or drop it from endog"
        raise ValueError(f"The index of {name} lacks the {label_of(index, int(lacking.argmax()))}. {mend}.")
    if not relabelled.index.is_unique:
        raise ValueError(f"The index of {name} has duplicate labels. Keep one row for each of endog's.")
    return relabelled.reindex(index)


def _read_timeline(series: Table, given: Timed, freq: Frequency | None, missing: str) -> Timeline:
    """Place the series in time: by the column that was `given`, else by its own labels, else row by row."""
    observed = ~np.isnan(series.values[:, 0])
    require_values(int(observed.sum()), "endog")
    has_time_column = given.time is not None
    has_coordinate = series.time is not None  # That of an xarray object, which is only a guess at the time.
    labels = given.time if has_time_column else series.labels
    if labels is None:
        labels = pd.RangeIndex(len(observed))

    if given.periods is not None:
        placement = place_rows_as_saved(labels, freq, has_time_column, given.periods)
    else:
        placement = place_on_calendar(
            labels, freq, missing, is_time=has_time_column, empty=~observed, forgive=has_coordinate
        )
    if missing == "raise":
        lacking = ~observed if placement.notes is None else ~observed & ~placement.notes
        if lacking.any():
            raise ValueError(
                f'endog is missing at {label_of(series.index, int(lacking.argmax()))}. Pass missing="keep" '
                "to estimate the trend there."
            )
    if freq is None and given.periods is None and not observed.all():
        check_spread(
            observed[placement.periods.argsort()], labels, "endog", " If they are meant so, pass freq=."
        )
    is_time = has_time_column or has_coordinate
    return Timeline.around(observed, placement, series.index, labels, freq, is_time)
