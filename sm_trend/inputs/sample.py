"""A model's data: checked, copied, and placed in time."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._arguments import choice
from .._arrays import Array
from .._pickling import portable
from .._warnings import CalendarWarning, warn
from ..dates.frequency import Placement, UnevenDates, place_rows, place_rows_as_saved
from ..dates.parsing import AS_ROWS, UnreadableDates, is_named_year, looks_like_years
from ..dates.timeline import Timeline
from .numbers import label_of
from .tables import Table, read_series, read_table

LONGEST_CALENDAR = 100  # Periods for each row.


@dataclass(frozen=True, eq=False)
class Timed:
    """A series whose time comes from a column, or whose rows go in the `periods` that were saved with it."""

    series: Any
    time: pd.Index | None
    periods: Array | None = None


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
    endog: Any, exog: Any = None, weights: Any = None, freq: Any = None, missing: str = "keep"
) -> Sample:
    choice(missing, "missing", ("keep", "raise"))
    time = endog.time if isinstance(endog, Timed) else None
    values, index, name = read_series(endog.series if isinstance(endog, Timed) else endog, "endog")
    observed = ~np.isnan(values)
    require_values(int(observed.sum()), "endog")
    labels = time if time is not None else index if index is not None else pd.RangeIndex(len(values))
    if missing == "raise" and not observed.all():
        raise ValueError(
            f'endog is missing at {label_of(index, int(observed.argmin()))}. Pass missing="keep" to '
            "estimate the trend there."
        )
    if isinstance(endog, Timed) and endog.periods is not None:
        placement = place_rows_as_saved(labels, freq, time is not None, endog.periods)
    else:
        placement = place_on_calendar(labels, freq, missing, is_time=time is not None)
    seen = placement.periods[observed]
    start = int(seen.min())
    periods, nobs = placement.periods - start, int(seen.max()) + 1 - start
    timeline = Timeline(index, labels, placement.calendar, periods, start, nobs, freq, time is not None)

    regressors, names = np.zeros((len(values), 0)), []
    if exog is not None:
        table = _beside_endog(exog, "exog", index, observed)
        regressors = table.values
        given = table.names or [None] * regressors.shape[1]
        names = [f"x{j + 1}" if key is None else str(key) for j, key in enumerate(given)]
        if len(set(names)) < len(names):
            raise ValueError(f"exog has columns of the same name: {names}. Rename or drop them.")
    return Sample(values, regressors, _read_weights(weights, index, observed), name, names, timeline, time)


def place_on_calendar(
    labels: pd.Index, freq: Any = None, missing: str = "keep", *, is_time: bool = False
) -> Placement:
    """`place_rows`, with a word about any periods that have no row."""
    placement = place_rows(labels, freq, is_time=is_time)
    _check_absent_rows(placement, labels, missing)
    if placement.dates is None and not is_time and freq != "rows":
        _check_row_numbers(labels)
    return placement


def require_values(count: int, name: str) -> None:
    if count < 3:
        raise ValueError(
            f"{name} has too few observations: {count}, where a trend needs at least 3. Pass a longer series."
        )


def date_order(index: pd.Index | None) -> Array | None:
    """For functions that take rows as consecutive: the order that sorts them, or None if they are sorted."""
    if index is None or (isinstance(index, pd.RangeIndex) and index.step > 0 and not is_named_year(index)):
        return None
    try:
        placement = place_rows(index)
        problem = f"The dates skip {placement.absent} period(s)" if placement.absent else ""
    except (UnevenDates, UnreadableDates) as error:
        placement = place_rows(index, "rows")
        problem = (
            "The dates are not evenly spaced"
            if isinstance(error, UnevenDates)
            else "The index cannot be read as dates"
        )
    if placement.dates is None and looks_like_years(index):
        _check_row_numbers(index)
    if problem:
        warn(
            CalendarWarning(
                f"{problem}, but the rows are taken as consecutive. HPModel keeps absent periods as gaps."
            )
        )
    return None if (np.diff(placement.periods) > 0).all() else np.argsort(placement.periods)


def _check_absent_rows(placement: Placement, labels: pd.Index, missing: str) -> None:
    absent = placement.absent
    if not absent:
        return
    order = np.argsort(placement.periods)
    steps = np.diff(placement.periods[order])
    if absent + len(labels) > LONGEST_CALENDAR * len(labels):
        raise ValueError(
            f"The dates span {absent + len(labels):,} periods for {len(labels):,} rows; the limit is "
            f"{LONGEST_CALENDAR} times the rows. Check the date after {labels[order[steps.argmax()]]}, "
            f"resample, or {AS_ROWS}."
        )
    before = labels[order[np.argmax(steps > 1)]]
    problem = f"{absent} period(s) of the calendar have no row, the first after {before}"
    if missing == "raise":
        raise ValueError(f'{problem}. Pass missing="keep" to treat them as missing values, or {AS_ROWS}.')
    warn(CalendarWarning(f"{problem}. They count as missing values; you can instead {AS_ROWS}."))


def _check_row_numbers(labels: pd.Index) -> None:
    """A numeric index with holes is what `dropna` leaves. It may also be years under another name."""
    counts_up = isinstance(labels, pd.RangeIndex) and labels.step > 0
    if counts_up or labels.dtype.kind not in "iuf" or labels.hasnans:
        return
    steps = np.diff(labels.to_numpy(dtype=float))
    uneven = ~np.isclose(steps, np.median(steps), rtol=0.2)
    if uneven.any() or (steps[0] < 0 and looks_like_years(labels)):
        problem = (
            f"is not evenly spaced at {labels[uneven.argmax() + 1]}" if uneven.any() else "runs backwards"
        )
        warn(
            CalendarWarning(
                f"The index {problem}, but holds no dates, so the rows are taken as consecutive. Give it "
                'dates or the name "year", or confirm with freq="rows".'
            )
        )


def _beside_endog(data: Any, name: str, index: pd.Index | None, observed: Array) -> Table:
    """Read data with a row for each of endog's, matched by label where both have labels."""
    if index is not None and isinstance(data, pd.Series | pd.DataFrame) and not data.index.equals(index):
        lacking = ~index.isin(data.index)
        if lacking.any() or not data.index.is_unique:
            problem = (
                f"lacks the {label_of(index, int(lacking.argmax()))}"
                if lacking.any()
                else "has duplicate labels"
            )
            raise ValueError(f"The index of {name} {problem}. Give it the index of endog, or pass an array.")
        data = data.reindex(index)
    table = read_table(data, name)
    if len(table.values) != len(observed):
        raise ValueError(
            f"{name} has {len(table.values)} rows and endog has {len(observed)}. Give one for each of "
            "endog's."
        )
    rows, columns = np.nonzero(np.isnan(table.values) & observed[:, None])
    if len(rows):
        column = f" (column {table.names[columns[0]]!r})" if table.names and name == "exog" else ""
        raise ValueError(
            f"{name}{column} is NaN at {label_of(index, rows[0])}, where endog has a value. Fill it in, or "
            "set endog to NaN there."
        )
    return table


def _read_weights(weights: Any, index: pd.Index | None, observed: Array) -> Array | None:
    if weights is None:
        return None
    values = read_series(_beside_endog(weights, "weights", index, observed).values, "weights")[0]
    if (values < 0).any():
        raise ValueError(
            f"weights is negative at {label_of(index, int(np.argmax(values < 0)))}. Weights are inverse "
            "variances; use 0 to leave an observation out."
        )
    return values
