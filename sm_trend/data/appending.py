"""A sample's rows followed by new ones."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from contextlib import suppress
from itertools import chain

import numpy as np
import pandas as pd

from .._typing import Array, Frequency
from .._warnings import CalendarWarning, warn
from .dates.calendars import LONGEST_CALENDAR, Calendar
from .dates.future import labels_like, periods_after
from .dates.placement import place_rows
from .dates.spellings import names_years
from .dates.text import year_and_period
from .dates.timeline import Timeline
from .frames import column_labels
from .sample import Sample, Timed, read_beside, read_sample, read_weights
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
    """Put new rows below those of a sample, which keep their periods. Return the count of new rows too.

    `endog` is a number, an array, a Series, or a frame with the series and perhaps the sample's time column.
    Rows that carry time must come after the last observation, and take the place of any empty old rows of
    their periods. Others follow the last row, and are labelled like the old rows where that is possible.
    `exog` gives the regressors for their periods. Without `weights` they are as in `weights_at`.
    """
    timeline, data = sample.timeline, from_polars(endog)
    labels = labels_of_new_rows(data, sample) if isinstance(data, pd.Series | pd.DataFrame) else None
    if isinstance(data, pd.DataFrame) and data.shape[1] > 1:
        data = data[sample.name] if sample.name in data else data.drop(columns=_time_columns(data, sample))
    new = read_one_column(data if np.ndim(data) else [data], "endog")
    labels, count = new.time if labels is None else labels, len(new.values)
    if not count:
        raise ValueError("endog has no rows. Pass at least one new value.")

    periods = None if labels is None else periods_after(timeline, labels, "endog", "the sample")
    end = int(timeline.periods[timeline.dated_rows].max()) + 1
    if periods is None:
        order = date_order(labels, new.values) if count > 2 else None
        periods = end + (np.arange(count) if order is None or len(order) < count else order.argsort())
        labels = None if type(timeline.calendar) is not Calendar else labels
    _check_skipped(int(periods.max() + 1 - end - np.count_nonzero(periods >= end)), timeline, count)

    kept = timeline.dated_rows[~np.isin(timeline.periods[timeline.dated_rows], periods)]
    all_periods = np.append(timeline.periods[kept], periods) + timeline.start
    time = _joined_labels(timeline, kept, labels, periods, all_periods)
    index = None
    if timeline.index is not None:
        index = _joined_index(timeline.index[kept], new) if timeline.is_time else time
    series = Table(np.append(sample.endog[kept], new.values)[:, None], index, [sample.name])
    new_weights = weights_at(sample, periods, usual_weight) if weights is None else read_weights(weights, new)
    if new_weights is not None:
        new_weights = np.append(
            np.ones(len(kept)) if sample.weights is None else sample.weights[kept], new_weights
        )
    regressors = np.vstack([sample.exog[kept], _new_regressors(exog(periods), new, sample.exog_names)])
    frame = pd.DataFrame(regressors, index, sample.exog_names) if sample.exog_names else None
    timed = Timed(series, time if timeline.is_time else None, all_periods)
    return read_sample(timed, frame, new_weights, freq or timeline.freq, missing), count


def weights_at(sample: Sample, periods: Array, usual: float) -> Array | None:
    """A period keeps the weight of its row, even of an empty one. A new period has the usual weight."""
    if sample.weights is None:
        return None
    return pd.Series(sample.weights, sample.timeline.periods).reindex(periods).fillna(usual).to_numpy()


def labels_of_new_rows(data: pd.Series | pd.DataFrame, sample: Sample) -> pd.Index:
    """The sample's time column if the new rows have it, and otherwise their index."""
    names = _time_columns(data, sample) if isinstance(data, pd.DataFrame) else []
    return column_labels(data, names, "time") if names else data.index


def columns_by_name(exog: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """In the model's order. Columns go by position only where the model's, or these, have no names."""
    given = [str(name) for name in exog.columns]
    if set(names) <= set(given):
        return exog.iloc[:, [given.index(name) for name in names]]
    numbered = names == [f"x{j + 1}" for j in range(len(names))] and set(names).isdisjoint(given)
    if not numbered and not isinstance(exog.columns, pd.RangeIndex):
        raise ValueError(
            f"exog has the columns {given}, but the model's regressors are {names}. Rename them."
        )
    return exog


def _time_columns(frame: pd.DataFrame, sample: Sample) -> list[Hashable]:
    if sample.time is None:
        return []
    if sample.time.name is not None and sample.time.name in frame.columns:
        return [sample.time.name]
    # Dates that were joined from a year and its period have no name.
    names = list(frame.columns[~frame.columns.duplicated(keep=False)])
    if not any(map(names_years, names)):
        return []
    return [names[n] for n in year_and_period([pd.Index(frame[name]) for name in names])]


def _check_skipped(skipped: int, timeline: Timeline, count: int) -> None:
    if skipped > LONGEST_CALENDAR * (len(timeline.periods) + count):
        raise ValueError(
            f"endog skips {skipped:,} periods; the limit is {LONGEST_CALENDAR} times the rows. Check its "
            "dates."
        )
    if skipped > 0:
        last = timeline.name(timeline.nobs - 1)
        warn(CalendarWarning(f"{skipped} period(s) after {last} have no row. They count as missing values."))


def _joined_labels(
    timeline: Timeline, kept: Array, given: pd.Index | None, periods: Array, all_periods: Array
) -> pd.Index:
    """The old labels and the first new ones that read rightly with them; failing that, the calendar's own."""
    old = timeline.labels[kept]
    if type(timeline.calendar) is Calendar:
        is_new = given is not None and given.dtype == old.dtype and not given.isin(old).any()
        return old.append(given if is_new else next(labels_like(timeline, periods), pd.Index(periods)))
    if given is None and not timeline.continues_in_dates and timeline.has_dates:
        raise ValueError(
            "The dates of the sample follow no calendar, so give the new rows dates of their own."
        )
    options = chain([] if given is None else [given], labels_like(timeline, periods))
    for new in options:
        with suppress(ValueError, TypeError):
            joined = old.append(new).set_names(old.names)
            if isinstance(timeline.labels, pd.DatetimeIndex) and timeline.labels.freq is not None:
                with suppress(ValueError):
                    joined = pd.DatetimeIndex(joined, freq=timeline.labels.freq)
            placed = place_rows(joined, timeline.freq, is_time=timeline.is_time)
            if joined.inferred_type == old.inferred_type and np.array_equal(placed.periods, all_periods):
                return joined
    if timeline.has_dates and not timeline.continues_in_dates:
        return old.append(given)
    return timeline.calendar.labels(0, int(all_periods.max()) + 1)[all_periods].rename(old.name)


def _joined_index(old: pd.Index, new: Table) -> pd.Index:
    """An index that is not the time: the new rows' own if it is new, and otherwise the next numbers."""
    if new.index is not None and new.index.dtype == old.dtype and not new.index.isin(old).any():
        return old.append(new.index)
    first = int(old.max()) + 1 if old.dtype.kind in "iu" else len(old)
    return old.append(pd.RangeIndex(first, first + len(new.values), name=old.name))


def _new_regressors(exog: object, new: Table, names: list[str]) -> Array:
    if (exog is None) == bool(names):
        raise ValueError(
            f"The new rows need exog, with the columns {names}."
            if names
            else "exog was given, but the model has no regressors. Leave it out."
        )
    if not names:
        return np.zeros((len(new.values), 0))
    exog = from_polars(exog)
    if isinstance(exog, pd.DataFrame):
        exog = columns_by_name(exog, names)
    elif len(new.values) == 1 and not isinstance(exog, pd.Series):
        exog = np.reshape(exog, (1, -1))
    values = read_beside(exog, "exog", new).values
    if values.shape[1] != len(names):
        raise ValueError(f"exog has {values.shape[1]} column(s), but the model's regressors are {names}.")
    return values
