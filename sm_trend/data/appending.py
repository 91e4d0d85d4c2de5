"""Join new rows to a sample: find their periods, and label them like the old rows."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from contextlib import suppress
from itertools import chain

import numpy as np
import pandas as pd

from .._typing import Array, Frequency
from .._warnings import CalendarWarning, warn
from .dates.calendars import LONGEST_CALENDAR, Calendar
from .dates.future import InsideSample, LongerPeriods, labels_like, periods_after
from .dates.placement import place_rows
from .dates.spellings import names_years
from .dates.text import year_and_period
from .dates.timeline import Timeline
from .frames import column_labels, unique_names
from .sample import Sample, Timed, default_name, read_beside, read_sample, read_weights
from .spacing import date_order
from .tables import Table, from_polars, read_one_column


def join_rows(
    sample: Sample,
    endog: object,
    exog: Callable[[Array], object],
    weights: object,
    usual_weight: float,
    freq: Frequency | None = None,
    missing: str = "keep",
) -> tuple[Sample, int]:
    """Return a sample with new rows below its own, which keep their periods, and the count of new rows.

    `endog` is a number, an array, a Series, or a frame with the series and perhaps the sample's time column.
    Rows that carry time must come after the last observation, and take the place of any empty old rows of
    their periods. Others follow the last row, and are labelled like the old rows where that is possible.
    `exog` gives the regressors for their periods. Without `weights` they are as in `weights_at`.
    """
    timeline = sample.timeline
    new, labels = _read_new_rows(endog, sample)
    periods, labels = _place_new_rows(new, labels, timeline)

    old_rows = timeline.dated_rows
    kept = old_rows[~np.isin(timeline.periods[old_rows], periods)]
    on_calendar = np.append(timeline.periods[kept], periods) + timeline.start
    time = _join_labels(timeline, kept, labels, periods, on_calendar)
    if timeline.index is None:
        index = None
    elif timeline.is_time:
        index = _join_index(timeline.index[kept], new)
    else:
        index = time

    new_weights = weights_at(sample, periods, usual_weight) if weights is None else read_weights(weights, new)
    all_weights = None
    if new_weights is not None:
        old_weights = np.ones(len(kept)) if sample.weights is None else sample.weights[kept]
        all_weights = np.append(old_weights, new_weights)

    new_regressors = _read_new_regressors(exog(periods), new, sample.exog_names)
    regressors = np.vstack([sample.exog[kept], new_regressors])
    all_exog = pd.DataFrame(regressors, index, sample.exog_names) if sample.exog_names else None

    series = Table(np.append(sample.endog[kept], new.values)[:, None], index, [sample.name])
    timed = Timed(series, time if timeline.is_time else None, on_calendar)
    return read_sample(timed, all_exog, all_weights, freq or timeline.freq, missing), len(new.values)


def weights_at(sample: Sample, periods: Array, usual: float) -> Array | None:
    """Return a weight for each period: that of its row, even an empty one, or else the `usual` one.

    The result is None if the sample has no weights.
    """
    if sample.weights is None:
        return None
    by_period = pd.Series(sample.weights, index=sample.timeline.periods)
    return by_period.reindex(periods).fillna(usual).to_numpy()


def labels_of_new_rows(data: pd.Series | pd.DataFrame, sample: Sample) -> pd.Index:
    """Return the time of new rows: the sample's time column if they have it, and otherwise their index."""
    names = _time_columns(data, sample) if isinstance(data, pd.DataFrame) else []
    return column_labels(data, names, "time") if names else data.index


def columns_by_name(exog: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """Return the columns in the order of the model's `names`, or as they are if either side has no names."""
    given = [str(name) for name in exog.columns]
    if set(names) <= set(given):
        return exog.iloc[:, [given.index(name) for name in names]]
    model_has_no_names = names == [default_name(n) for n in range(len(names))]
    if (model_has_no_names and set(names).isdisjoint(given)) or isinstance(exog.columns, pd.RangeIndex):
        return exog
    raise ValueError(f"exog has the columns {given}, but the model's regressors are {names}. Rename them.")


def _time_columns(frame: pd.DataFrame, sample: Sample) -> list[Hashable]:
    """Return the names of the frame's columns that hold time as the sample's time column did, if any."""
    if sample.time is None:
        return []
    if sample.time.name is not None and sample.time.name in frame.columns:
        return [sample.time.name]
    # Dates that were joined from a year and its period have no name.
    names = unique_names(frame)
    if not any(map(names_years, names)):
        return []
    return [names[n] for n in year_and_period([pd.Index(frame[name]) for name in names])]


def _read_new_rows(endog: object, sample: Sample) -> tuple[Table, pd.Index | None]:
    """Return the new values as one column, and the labels that may give their time."""
    data = from_polars(endog)
    labels = labels_of_new_rows(data, sample) if isinstance(data, pd.Series | pd.DataFrame) else None
    if isinstance(data, pd.DataFrame) and data.shape[1] > 1:
        data = data[sample.name] if sample.name in data else data.drop(columns=_time_columns(data, sample))
    new = read_one_column(data if np.ndim(data) else [data], "endog")
    if not len(new.values):
        raise ValueError("endog has no rows. Pass at least one new value.")
    return new, new.time if labels is None else labels


def _place_new_rows(new: Table, labels: pd.Index | None, timeline: Timeline) -> tuple[Array, pd.Index | None]:
    """Return the model's period for each new row, and the labels if they may stand beside the sample's."""
    count = len(new.values)
    after_last_row = int(timeline.periods[timeline.dated_rows].max()) + 1
    try:
        periods = None if labels is None else periods_after(timeline, labels, "endog", "the sample")
    except InsideSample as error:
        raise InsideSample(
            f"{error} If it revises the earlier ones, pass the whole series to apply."
        ) from None
    except LongerPeriods as error:
        raise LongerPeriods(f"{error} If they are forecasts, pass them as forecasts=.") from None
    if periods is None:
        # The labels cannot be compared with the sample's, but three or more may still show their own order.
        order = date_order(labels, new.values) if count > 2 else None
        places = np.arange(count) if order is None or len(order) < count else order.argsort()
        periods = after_last_row + places
        if type(timeline.calendar) is not Calendar:
            labels = None

    n_skipped = int(periods.max() + 1 - after_last_row - np.count_nonzero(periods >= after_last_row))
    if n_skipped > LONGEST_CALENDAR * (len(timeline.periods) + count):
        raise ValueError(
            f"endog skips {n_skipped:,} periods; the limit is {LONGEST_CALENDAR} times the rows. Check its "
            "dates."
        )
    if n_skipped > 0:
        last = timeline.name(timeline.nobs - 1)
        warn(
            CalendarWarning(f"{n_skipped} period(s) after {last} have no row. They count as missing values.")
        )
    return periods, labels


def _join_labels(
    timeline: Timeline, kept: Array, given: pd.Index | None, periods: Array, on_calendar: Array
) -> pd.Index:
    """Return the time of the old rows that are `kept`, followed by that of new rows in the model's `periods`.

    The new labels are the first that read rightly with the old: those `given`, or else those of
    `labels_like`. They do so if all rows then fall in the periods `on_calendar`. Failing that, all the rows
    get the calendar's own labels.
    """
    old = timeline.labels[kept]
    if type(timeline.calendar) is Calendar:  # The labels carry no time.
        if _can_follow(old, given):
            return old.append(given)
        return old.append(next(labels_like(timeline, periods), pd.Index(periods)))

    has_irregular_dates = timeline.has_dates and not timeline.continues_in_dates
    if given is None and has_irregular_dates:
        raise ValueError(
            "The dates of the sample follow no calendar, so give the new rows dates of their own."
        )
    for new in chain([] if given is None else [given], labels_like(timeline, periods)):
        with suppress(ValueError, TypeError):
            joined = old.append(new).set_names(old.names)
            if isinstance(timeline.labels, pd.DatetimeIndex) and timeline.labels.freq is not None:
                with suppress(ValueError):  # The dates skip periods.
                    joined = pd.DatetimeIndex(joined, freq=timeline.labels.freq)
            placed = place_rows(joined, timeline.freq, is_time=timeline.is_time)
            if joined.inferred_type == old.inferred_type and np.array_equal(placed.periods, on_calendar):
                return joined
    if has_irregular_dates:
        return old.append(given)
    return timeline.calendar.labels(0, int(on_calendar.max()) + 1)[on_calendar].rename(old.name)


def _join_index(old: pd.Index, new: Table) -> pd.Index:
    """Return an index that is not the time, followed by the new rows' own labels or else the next numbers."""
    if _can_follow(old, new.index):
        return old.append(new.index)
    first = int(old.max()) + 1 if old.dtype.kind in "iu" else len(old)
    return old.append(pd.RangeIndex(first, first + len(new.values), name=old.name))


def _can_follow(old: pd.Index, new: pd.Index | None) -> bool:
    """Return whether there are new labels, of the type of the old ones and different from them all."""
    return new is not None and new.dtype == old.dtype and not new.isin(old).any()


def _read_new_regressors(exog: object, new: Table, names: list[str]) -> Array:
    """Return a matrix with a row for each of the `new` values, and a column for each of the `names`."""
    if not names:
        if exog is not None:
            raise ValueError("exog was given, but the model has no regressors. Leave it out.")
        return np.zeros((len(new.values), 0))
    if exog is None:
        raise ValueError(f"The new rows need exog, with the columns {names}.")
    data = from_polars(exog)
    if isinstance(data, pd.DataFrame):
        data = columns_by_name(data, names)
    elif len(new.values) == 1 and not isinstance(data, pd.Series):
        data = np.reshape(data, (1, -1))
    values = read_beside(data, "exog", new).values
    if values.shape[1] != len(names):
        raise ValueError(f"exog has {values.shape[1]} column(s), but the model's regressors are {names}.")
    return values
