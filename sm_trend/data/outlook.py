"""The caller's own forecasts, as levels or as growth rates, placed on the calendar of endog."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._typing import Array, Data
from .._warnings import EstimationWarning, figure, warn
from .dates.keys import Use, read_keys
from .dates.problems import as_written
from .dates.timeline import Timeline
from .indicators import Indicators, place_series
from .sample import Sample
from .tables import Table, from_polars, read_one_column, read_table

LONGEST_OUTLOOK = 10_000  # Periods after the sample. Each costs as much as a period of data.
_FARTHEST_START = 100  # Periods after a short sample. Beyond it, years have been taken for rows.
_CALENDAR_PERIODS = ("Y-DEC", "Q-DEC", "M")  # Text such as "2026Q1" names these in full.

# Growth rates that are all far below the series' usual change are in other units than it is.
_SHARE_OF_USUAL = 0.1  # Halfway, in logs, from a rate in percent to the same rate as a fraction.
_LEAST_PERCENT = 0.1  # Forecasts are published to one decimal, so a smaller rate is a fraction.
_HIGHEST_RATE = 100  # A log stays between 0 and this only if its level stays between 1 and 2.7.
FASTEST_GROWTH = 30  # In percent. No economy grows faster in its typical year, so such a series is no log.


@dataclass(frozen=True, eq=False, repr=False)
class Growth:
    """Forecasts as percent changes, for a series that is 100 times a log.

    It stands wherever forecasts of a series do: in ``forecasts=``, under a series' name there, and in
    ``extend=``. A rate g is a change of 100·log(1 + g/100). Since it is a change, it follows the series when
    that is revised or rebased.

    Parameters
    ----------
    rates : dict, Series or array_like
        Percent changes, so 1.5 and not 0.015. A year's rate is on the previous year's mean, and may be for
        the current year. Any other period's is on the period before, and not at an annual rate. Rates without
        dates are for the periods that follow the last value. A frame has a column for each series.

    See Also
    --------
    HPModel : The keyword `forecasts`.
    hpfilter : The keyword `extend`.

    Examples
    --------
    >>> import numpy as np, sm_trend as smt
    >>> gdp = 100 * np.log(smt.datasets.us_macro()["realgdp"])
    >>> res = smt.output_gap(gdp, forecasts=smt.Growth({2009: -2.5, 2010: 2.0, 2011: 3.0}))
    >>> path = res.forecast("2011Q4")
    >>> print(round(100 * np.expm1((path["2011"].mean() - path["2010"].mean()) / 100), 6))
    3.0
    """

    rates: Mapping[Any, float] | Data

    def __post_init__(self) -> None:
        given = from_polars(self.rates)
        if isinstance(given, Mapping) and any(map(_is_series, given.values())):
            raise ValueError(
                'Growth takes the rates of one series. For several, write {"gdp": Growth(...), ...}.'
            )
        table = _as_table(given, "rates")
        values = table.values
        if (values <= -100).any():
            raise ValueError(
                f"Growth has the rate {figure(np.nanmin(values))}, but a series cannot fall by 100% or more. "
                "Give percent changes, such as -2.5."
            )
        rates: object
        if isinstance(given, Mapping):
            rates = dict(zip(given, values[:, 0].tolist()))
        elif isinstance(given, pd.DataFrame):
            rates = pd.DataFrame(values, table.index, table.columns)
        elif table.labels is not None:
            rates = pd.Series(values[:, 0], table.labels, name=getattr(given, "name", None))
        else:
            rates = (values if np.ndim(given) == 2 else values[:, 0]).tolist()
        vars(self).update(rates=rates)

    def __repr__(self) -> str:
        return f"Growth({_as_code(self.rates)})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Growth) and repr(self) == repr(other)

    def __hash__(self) -> int:
        return hash(repr(self))


def _as_code(value: object) -> str:
    """Return rates, or the key of one, as the Python that makes them. It uses pandas only where it must."""
    if isinstance(value, pd.DataFrame):
        return f"pd.DataFrame({_as_code({name: column.rename(None) for name, column in value.items()})})"
    if isinstance(value, pd.Series):
        rates = _as_code(value.to_dict())
        index = value.index
        if isinstance(index, pd.DatetimeIndex) and index.freq:  # It may show that the stamps are years.
            dates = f"pd.date_range({_as_code(index[0])}, periods={len(index)}, freq={index.freqstr!r})"
            return f"pd.Series({_as_code(value.tolist())}, {dates}, name={value.name!r})"
        return rates if value.name is None else f"pd.Series({rates}, name={value.name!r})"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_as_code(key)}: {_as_code(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_as_code, value)) + "]"
    if isinstance(value, pd.Period) and value.freqstr not in _CALENDAR_PERIODS:
        return f"pd.{value!r}"
    if isinstance(value, np.number):
        value = value.item()
    if isinstance(value, int | float | tuple):
        return "None" if pd.isna(value) else repr(value)
    return repr(as_written(value))


class Outlook(NamedTuple):
    """A forecast of a mean over the periods from `first` to before `stop`.

    `name` is that of an indicator, or None for endog. If it `is_change`, then `mean` is the change from the
    mean of as many periods before.
    """

    name: str | None
    first: int
    stop: int
    mean: float
    is_change: bool = False


class Column(NamedTuple):
    """The forecasts of one series, and the key under which the caller gave them, which may be None."""

    key: Hashable
    table: Table
    is_growth: bool = False


def read_outlook(data: object, sample: Sample, known: Indicators | None) -> tuple[Outlook, ...]:
    """Return the forecasts in one series, or in a frame or a dict of series that are named as the model's.

    `known` are the model's indicators.
    """
    if data is None:
        return ()
    timeline = sample.timeline
    indicators = known.names if known else []
    columns = split_by_series(data, "forecasts", ("endog", sample.name, *indicators))
    keys = _keys_of_series(columns, is_one_series(data), indicators)
    names = [_series_named(key, sample, indicators) for key in keys]
    if len(set(names)) < len(names):
        raise ValueError(f"forecasts has two columns for one series, among {keys}. Drop one.")
    outlooks: list[Outlook] = []
    for name, column in zip(names, columns):
        if known and name is not None:
            values = known.values[:, indicators.index(name)]
        else:
            values = timeline.to_periods(sample.endog)
        placed = place_forecasts(column, timeline, "forecasts", known, name)
        check_rates(placed, values, "forecasts")
        if name is not None and any(each.is_change for each in placed):
            _warn_if_no_log(values, name)
        outlooks.extend(placed)
    return tuple(outlooks)


# Which series the forecasts are for


def split_by_series(forecasts: object, argument: str, names: Sequence[Hashable]) -> list[Column]:
    """Return the forecasts of each series. A dict is by series if it holds series, or has any of `names`."""
    is_growth = isinstance(forecasts, Growth)
    data = forecasts.rates if isinstance(forecasts, Growth) else from_polars(forecasts)
    if isinstance(data, Mapping) and any(_is_series(each) or key in names for key, each in data.items()):
        return [_one_series(key, each, f"{argument}[{key!r}]", is_growth) for key, each in data.items()]
    table = _as_table(data, argument)
    keys = table.names or [None] * table.values.shape[1]
    return [
        Column(key, Table(values[:, None], table.index, columns=None, time=table.time), is_growth)
        for key, values in zip(keys, table.values.T)
    ]


def is_one_series(forecasts: object) -> bool:
    """Return whether the forecasts are a lone series, whose name need not be that of the data."""
    data: Any = forecasts.rates if isinstance(forecasts, Growth) else from_polars(forecasts)
    return not isinstance(data, Mapping) and np.ndim(data) < 2


def _is_series(value: Any) -> bool:
    return isinstance(value, Mapping | Growth) or np.ndim(value) > 0


def _one_series(key: Hashable, forecasts: object, argument: str, is_growth: bool) -> Column:
    """Return the forecasts that a dict has under the name of a series."""
    data = forecasts.rates if isinstance(forecasts, Growth) else forecasts
    table = read_one_column(_as_table(data, argument), argument)
    return Column(key, table, is_growth or isinstance(forecasts, Growth))


def _as_table(data: Any, argument: str) -> Table:
    """Return a number, a dict from dates to numbers, or any container as a table."""
    if isinstance(data, Mapping):
        data = pd.Series(data)
    return read_table(np.atleast_1d(data) if np.ndim(data) == 0 else data, argument)


def _keys_of_series(columns: list[Column], is_lone: bool, indicators: Sequence[str]) -> list[Hashable]:
    """Return each column's key. Those without names are endog's and then the indicators', in order."""
    keys = [column.key for column in columns]
    if is_lone and str(keys[0]) not in indicators:
        return ["endog"]
    if any(key is not None for key in keys):
        return keys
    if len(keys) > 1 + len(indicators):
        raise ValueError(
            "forecasts has more columns than the model has series. Pass a frame with their names."
        )
    return ["endog", *indicators][: len(keys)]  # type: ignore[return-value]


def _series_named(key: Hashable, sample: Sample, indicators: Sequence[str]) -> str | None:
    """Return the indicator that a key names, or None if it names endog."""
    if str(key) in indicators and key != sample.name:  # Both may be named after their country.
        return str(key)
    if sample.name is not None and key not in ("endog", sample.name) and str(key) != sample.title:
        raise ValueError(
            f"forecasts has the column {key!r}, but the model's series are {[sample.title, *indicators]}. "
            "Rename or drop it; if it holds the dates, make it the index."
        )
    return None


# Which periods they are for


def place_forecasts(
    column: Column,
    timeline: Timeline,
    argument: str,
    known: Indicators | None = None,
    name: str | None = None,
) -> list[Outlook]:
    """Return the forecasts of endog, or of the indicator `name`. Those without dates follow the sample."""
    table = column.table
    labels = table.labels
    means = table.values[:, 0]
    # Beside a sample whose index numbers its rows, even 0, 1, 2 are labels.
    is_numbered = timeline.index is not None and timeline.labels.dtype.kind in "iu" and not timeline.has_dates
    if labels is None or (labels.equals(pd.RangeIndex(len(labels))) and not is_numbered):
        start = _first_without_data(known, name) if known and name and column.is_growth else timeline.nobs
        _check_reach(start + len(np.trim_zeros(~np.isnan(means), "b")), timeline, argument)
        spans = _one_period_each(start + np.arange(len(means)))
    elif not labels.is_unique:
        raise ValueError(f"{argument} has duplicate dates. Keep one row for each.")
    elif dated := read_keys(labels, timeline, argument, Use.FORECASTS):
        spans = [each.periods for each in dated]
    else:
        periods, parts = place_series(table, timeline, argument)
        if column.is_growth and parts.shape[1] > 1:
            raise ValueError(
                f"{argument} has growth rates for shorter periods than those of endog. Give a rate for each "
                "of endog's periods or for each year, or give levels."
            )
        if len(periods) and known and name in known.parts and known.parts[name].shape[1] == parts.shape[1]:
            observed = known.parts_between(name, periods[0], periods[-1] + 1)[periods - periods[0]]
            parts = np.where(np.isnan(observed), parts, observed)  # A quarter's first months may be data.
        spans = _one_period_each(periods)
        means = np.nanmean(parts, axis=1)

    first = min((span.start for span in spans), default=0)
    if first > timeline.nobs + max(timeline.nobs, _FARTHEST_START):
        raise ValueError(
            f"{argument} begins far after the data, which end at {timeline.name(timeline.nobs - 1)}. Give "
            "both their dates."
        )
    if column.is_growth:
        means = 100 * np.log1p(means / 100)
    placed = [
        Outlook(name, span.start, span.stop, mean, column.is_growth)
        for span, mean in zip(spans, means.tolist())
        if not np.isnan(mean)
    ]
    _check_reach(max((each.stop for each in placed), default=0), timeline, argument)
    return placed


def _first_without_data(known: Indicators, name: str) -> int:
    """Return the period that follows an indicator's last complete one."""
    periods, _ = known.rows(name)
    return int(periods[known.variances(name) == 0].max(initial=-1)) + 1


def _one_period_each(periods: Array) -> list[range]:
    return [range(period, period + 1) for period in periods.tolist()]


def _check_reach(stop: int, timeline: Timeline, argument: str) -> None:
    """Refuse forecasts that run on to the period before `stop`, if that is too far after the sample."""
    reach = stop - timeline.nobs
    if reach > LONGEST_OUTLOOK:
        raise ValueError(
            f"{argument} runs on for {reach:,} periods after the sample; the limit is {LONGEST_OUTLOOK:,}. "
            "Drop the later ones, which hardly bear on the sample."
        )


def check_rates(outlooks: Sequence[Outlook], values: Array, argument: str) -> None:
    """Warn if one series' growth rates are far too small beside the changes in its `values`."""
    changes = [each for each in outlooks if each.is_change]
    if not changes:
        return
    largest = max(changes, key=lambda each: abs(each.mean))
    length = largest.stop - largest.first
    sizes = np.abs(values[length:] - values[:-length])
    sizes = sizes[~np.isnan(sizes)]
    usual = float(np.median(sizes)) if len(sizes) else 0.0
    rate = round(100 * np.expm1(largest.mean / 100), 12)
    if not 0 < abs(rate) < _SHARE_OF_USUAL * usual:
        return
    found = (
        f"The largest growth rate in {argument} is {rate:.3g}, and the series usually moves by {usual:.3g}."
    )
    if usual > FASTEST_GROWTH:
        warn(EstimationWarning(f"{found} Growth is for a series in logs, so pass 100 * np.log of it."))
    elif abs(rate) < _LEAST_PERCENT:
        warn(
            EstimationWarning(f"{found} Rates are in percent: if these are fractions, multiply them by 100.")
        )


def _warn_if_no_log(values: Array, name: str) -> None:
    """Warn if an indicator that has `Growth` looks like a rate in percent, and not like 100 times a log."""
    if 0 < np.nanmin(values) < np.nanmax(values) < _HIGHEST_RATE:
        warn(
            EstimationWarning(
                f"Growth adds its rates to {name!r} as to 100 times a log, but that series looks like a rate "
                "itself. If it is, forecast its levels, without Growth."
            )
        )
