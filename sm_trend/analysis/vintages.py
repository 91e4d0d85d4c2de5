"""What was known of a series at each date: its published vintages, or else today's series cut short."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .._typing import Array, Data
from .._warnings import CalendarWarning, warn
from ..data.columns import observed_span
from ..data.dates.parsing import dates_if_any
from ..data.sample import Sample, read_sample
from ..data.tables import Table, read_table, to_frame
from .plausibility import check_vintages


@dataclass(frozen=True, eq=False)
class Vintage:
    """`values` are in date order, and belong in these `rows` of the caller's."""

    name: Hashable
    rows: Array
    values: Array
    index: pd.Index | None

    def series(self) -> pd.Series | Array:
        values = self.values.copy()
        return values if self.index is None else pd.Series(values, self.index, name=self.name)

    def head(self, count: int) -> Vintage:
        index = None if self.index is None else self.index[:count]
        return Vintage(self.name, self.rows[:count], self.values[:count], index)


@dataclass(frozen=True, eq=False)
class History:
    """For each date, the first vintage that ends on it; and the final vintage, which `sample` holds too."""

    sample: Sample
    releases: list[Vintage]
    final: Vintage
    is_published: bool


def read_history(x: Data | Mapping[Hashable, Data], min_obs: int) -> History:
    table = read_table(to_frame(x, "x") if isinstance(x, Mapping) else x, "x")
    history = _published(table, min_obs) if table.values.shape[1] > 1 else _cut_short(table, min_obs)
    if len(history.releases) < 2:
        raise ValueError(
            f"min_obs={min_obs} leaves no estimate to revise in a series of "
            f"{np.count_nonzero(~np.isnan(history.final.values))} observations. Lower it."
        )
    return history


def _vintage(sample: Sample, values: Array, name: Hashable) -> Vintage:
    """From a column's first value to its last."""
    rows, index = np.argsort(sample.timeline.periods), sample.timeline.index
    span = observed_span(values[rows])
    if index is not None:  # A slice keeps the frequency of dates.
        index = index[span] if (np.diff(rows) == 1).all() else index[rows[span]]
    return Vintage(name, rows[span], values[rows[span]], index)


def _cut_short(table: Table, min_obs: int) -> History:
    sample = read_sample(table)
    final = _vintage(sample, sample.endog, sample.name)
    ends = np.flatnonzero(~np.isnan(final.values))[min_obs - 1 :]
    return History(sample, [final.head(end + 1) for end in ends], final, False)


def _published(table: Table, min_obs: int) -> History:
    sample = read_sample(Table(np.fmax.reduce(table.values, axis=1)[:, None], table.index, None))
    names = table.names or list(range(table.values.shape[1]))
    table = replace(table, values=_in_full(table.values, names, sample.timeline.periods))
    vintages = [
        _vintage(sample, values, name)
        for name, values in zip(names, table.values.T)
        if not np.isnan(values).all()
    ]
    ends = np.array([sample.timeline.periods[vintage.rows[-1]] for vintage in vintages])
    if not np.ptp(ends):
        raise ValueError(
            "All columns of x end on the same date, so they are not vintages. Pass one series, or a table "
            "with the dates in its rows and a column for each vintage (x.T, if it is the other way round)."
        )
    order = _order_of_publication([vintage.name for vintage in vintages], ends)
    first: dict[int, Vintage] = {}
    for column in order:
        if np.count_nonzero(~np.isnan(vintages[column].values)) >= min_obs:
            first.setdefault(ends[column], vintages[column])
    final, endog = vintages[order[-1]], np.full(len(sample.endog), np.nan)
    endog[final.rows] = final.values
    earlier = np.delete(table.values, names.index(final.name), axis=1)
    check_vintages(sample.timeline.to_periods(earlier), sample.timeline.to_periods(endog))
    return History(replace(sample, endog=endog, name=final.name), list(first.values()), final, True)


def _in_full(values: Array, names: list[Hashable], periods: Array) -> Array:
    """Where each vintage lists only its new and revised values, as in ALFRED, the earlier ones fill it in."""
    is_listed = ~np.isnan(values)
    ends = np.where(is_listed, periods[:, None], -1).max(axis=0)
    order = _likeliest_order(names, ends)
    listed, known = values[:, order], pd.DataFrame(values[:, order]).ffill(axis=1).to_numpy()
    lacks_a_value = (np.isnan(listed) & ~np.isnan(known)).any(axis=0)
    counts = is_listed.sum(axis=0)
    lengths = ends + 1 - np.where(is_listed, periods[:, None], np.inf).min(axis=0)
    are_windows = ((counts == lengths) & (2 * counts >= counts[order[0]]))[counts > 0].all()
    if (listed[:, 1:] == known[:, :-1]).any() or lacks_a_value[1:].mean() < 0.5 or are_windows:
        return values
    return known[:, order.argsort()]


def _order_of_publication(names: list[Hashable], ends: Array) -> Array:
    """By last date. Ties go by the reading of the names or positions that agrees best with those dates."""
    order = _likeliest_order(names, ends)
    if _reversals(ends[order]) > len(names) / 10 and len(set(ends)) < len(ends):
        warn(
            CalendarWarning(
                "Some vintages end on the same date, and neither their names nor their positions show which "
                "came first. Name each column by its date of publication."
            )
        )
    return order[np.argsort(ends[order], kind="stable")]


def _likeliest_order(names: list[Hashable], ends: Array) -> Array:
    return min(_possible_orders(names), key=lambda order: _reversals(ends[order]))


def _reversals(ends: Array) -> int:
    return int(np.sum(np.diff(ends) < 0))


def _possible_orders(names: list[Hashable]) -> Iterator[Array]:
    """By the names as dates, with or without a prefix; by the numbers in them; and by position."""
    for labels in (names, [re.sub(r"^\D+", "", str(name)) for name in names]):
        yield from (dates.argsort(kind="stable") for dates in dates_if_any(pd.Index(labels)))
    numbers = [tuple(map(int, re.findall(r"\d+", str(name)))) for name in names]
    if len(set(numbers)) == len(names):
        yield np.array(sorted(range(len(names)), key=numbers.__getitem__))
    yield np.arange(len(names))
    yield np.arange(len(names))[::-1]
