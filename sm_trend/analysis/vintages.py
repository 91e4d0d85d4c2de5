"""What was known of a series at each date: its published vintages, or else today's series cut short."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._typing import Array, Data
from .._warnings import CalendarWarning, warn
from ..data.columns import observed_span
from ..data.dates.parsing import dates_if_any
from ..data.sample import Sample, read_sample
from ..data.tables import Table, read_table, to_frame
from .plausibility import check_vintages

# If at least this share of the vintages lack values that were known before, they may list only changes.
LEAST_SHARE_INCOMPLETE = 0.5
# An order of publication is in doubt if more than one in so many vintages ends before its predecessor.
VINTAGES_PER_REVERSAL = 10


@dataclass(frozen=True, eq=False)
class Vintage:
    """A series as it was known at one date. Its `values` are in date order, and go in the caller's `rows`."""

    name: Hashable
    rows: Array
    values: Array
    index: pd.Index | None

    @property
    def nobs(self) -> int:
        """The number of values that are not missing."""
        return int(np.count_nonzero(~np.isnan(self.values)))

    def series(self) -> pd.Series | Array:
        """Return a copy for the caller's filter, with labels if the caller's data had any."""
        values = self.values.copy()
        return values if self.index is None else pd.Series(values, self.index, name=self.name)

    def head(self, count: int) -> Vintage:
        """Return the vintage cut short after `count` rows."""
        index = None if self.index is None else self.index[:count]
        return Vintage(self.name, self.rows[:count], self.values[:count], index)


@dataclass(frozen=True, eq=False)
class History:
    """The vintages from which the real-time and the final estimates come."""

    sample: Sample  # The final vintage in the caller's rows.
    releases: list[Vintage]  # For each date, the first vintage that ends on it.
    final: Vintage
    is_published: bool  # If not, the releases are the final vintage cut short.


def read_history(x: Data | Mapping[Any, Data], min_obs: int) -> History:
    """Read one series or a table of vintages. Only vintages with `min_obs` values count as releases."""
    table = read_table(to_frame(x, "x") if isinstance(x, Mapping) else x, "x")
    history = _published(table, min_obs) if table.values.shape[1] > 1 else _cut_short(table, min_obs)
    if len(history.releases) < 2:
        raise ValueError(
            f"min_obs={min_obs} leaves no estimate to revise in a series of "
            f"{history.final.nobs} observations. Lower it."
        )
    return history


def _cut_short(table: Table, min_obs: int) -> History:
    """Return the history of one series that was never revised, with a release at each of its values."""
    sample = read_sample(table)
    final = _vintage(sample, sample.endog, sample.name)
    ends = np.flatnonzero(~np.isnan(final.values))[min_obs - 1 :]
    releases = [final.head(end + 1) for end in ends]
    return History(sample, releases, final, is_published=False)


def _published(table: Table, min_obs: int) -> History:
    """Return the history in a table that has a column for each vintage, in any order."""
    # The timeline must cover each row in which any vintage has a value.
    any_value = np.fmax.reduce(table.values, axis=1)
    sample = read_sample(Table(any_value[:, None], table.index, None))
    timeline = sample.timeline
    names = table.names or list(range(table.values.shape[1]))
    values = _in_full(table.values, names, timeline.periods)
    vintages = [
        _vintage(sample, column, name) for name, column in zip(names, values.T) if not np.isnan(column).all()
    ]
    ends = np.array([timeline.periods[vintage.rows[-1]] for vintage in vintages])
    if not np.ptp(ends):
        raise ValueError(
            "All columns of x end on the same date, so they are not vintages. Pass one series, or a table "
            "with the dates in its rows and a column for each vintage (x.T, if it is the other way round)."
        )

    order = _order_of_publication([vintage.name for vintage in vintages], ends)
    first_to_end_at: dict[int, Vintage] = {}
    for position in order:
        if vintages[position].nobs >= min_obs:
            first_to_end_at.setdefault(ends[position], vintages[position])
    final = vintages[order[-1]]
    endog = np.full(len(sample.endog), np.nan)
    endog[final.rows] = final.values
    earlier = np.delete(values, names.index(final.name), axis=1)
    check_vintages(timeline.to_periods(earlier), timeline.to_periods(endog))
    sample = replace(sample, endog=endog, name=final.name)
    return History(sample, list(first_to_end_at.values()), final, is_published=True)


def _vintage(sample: Sample, values: Array, name: Hashable) -> Vintage:
    """Return a column, which is in the rows of `sample`, as a vintage from its first value to its last."""
    by_date = np.argsort(sample.timeline.periods)
    span = observed_span(values[by_date])
    rows = by_date[span]
    index = sample.timeline.index
    if index is not None:
        is_sorted = (np.diff(by_date) == 1).all()
        index = index[span] if is_sorted else index[rows]  # A slice keeps the frequency of dates.
    return Vintage(name, rows, values[rows], index)


def _in_full(values: Array, names: list[Hashable], periods: Array) -> Array:
    """Return the table of vintages with all that was known in each. `periods` places its rows in time.

    Where each vintage lists only its new and revised values, as in ALFRED, the earlier ones fill it in. Any
    other table comes back as it is.
    """
    is_listed = ~np.isnan(values)
    starts = np.where(is_listed, periods[:, None], np.inf).min(axis=0)
    ends = np.where(is_listed, periods[:, None], -1).max(axis=0)
    order = _likeliest_order(names, ends)
    listed = values[:, order]
    known = pd.DataFrame(listed).ffill(axis=1).to_numpy()

    # Each of these three shows that the vintages list more than changes.
    repeats_a_value = (listed[:, 1:] == known[:, :-1]).any()
    lacks_a_value = (np.isnan(listed) & ~np.isnan(known)).any(axis=0)
    are_mostly_complete = lacks_a_value[1:].mean() < LEAST_SHARE_INCOMPLETE
    counts = is_listed.sum(axis=0)
    is_unbroken = counts == ends + 1 - starts
    is_long = 2 * counts >= counts[order[0]]  # At least half as long as the first vintage.
    are_windows = (is_unbroken & is_long)[counts > 0].all()
    if repeats_a_value or are_mostly_complete or are_windows:
        return values
    return known[:, order.argsort()]


def _order_of_publication(names: list[Hashable], ends: Array) -> Array:
    """Return the positions of the vintages from the first to the latest, by their last periods `ends`.

    Ties go by the reading of the names or positions that agrees best with those periods.
    """
    order = _likeliest_order(names, ends)
    has_ties = len(set(ends)) < len(ends)
    if has_ties and _reversals(ends[order]) > len(names) / VINTAGES_PER_REVERSAL:
        warn(
            CalendarWarning(
                "Some vintages end on the same date, and neither their names nor their positions show which "
                "came first. Name each column by its date of publication."
            )
        )
    return order[np.argsort(ends[order], kind="stable")]


def _likeliest_order(names: list[Hashable], ends: Array) -> Array:
    """Return the first of the `_possible_orders` in which the vintages' `ends` fall least often."""
    return min(_possible_orders(names), key=lambda order: _reversals(ends[order]))


def _reversals(ends: Array) -> int:
    """Count the vintages that end before the one that precedes them."""
    return int(np.sum(np.diff(ends) < 0))


def _possible_orders(names: list[Hashable]) -> Iterator[Array]:
    """Yield the positions of the vintages in each order that their names or places suggest.

    The names are read as dates, with or without a prefix, and then by the numbers in them. Last come the
    order of the columns and its reverse.
    """
    without_prefix = [re.sub(r"^\D+", "", str(name)) for name in names]
    for labels in (names, without_prefix):
        for dates in dates_if_any(pd.Index(labels)):
            yield dates.argsort(kind="stable")
    numbers = [tuple(map(int, re.findall(r"\d+", str(name)))) for name in names]
    if len(set(numbers)) == len(names):
        yield np.array(sorted(range(len(names)), key=lambda position: numbers[position]))
    yield np.arange(len(names))
    yield np.arange(len(names))[::-1]
