"""How labels are saved: dates, durations, time zones and frequencies, and pandas' indexes, series and frames.

`time_parts` and `label_parts` take a value apart, and `TIME_BUILDERS` and `LABEL_BUILDERS` put it together
again. Their kinds and the order of their parts are the saved format: see `plain`.
"""

from __future__ import annotations

import datetime
from collections.abc import Callable, Hashable
from typing import Any, TypeAlias, TypeVar
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from dateutil import easter, relativedelta, tz

from .._typing import Array
from .._warnings import CalendarWarning, warn

# A kind, and then the arguments of its builder.
Parts: TypeAlias = tuple[object, ...]
# A time zone. Version 1 gives its name, or its fixed offset in seconds.
Zone: TypeAlias = datetime.tzinfo | str | float | None
Instants = TypeVar("Instants", pd.Timestamp, pd.DatetimeIndex)
TimeIndex = TypeVar("TimeIndex", pd.DatetimeIndex, pd.TimedeltaIndex)

# The dtypes whose names mean the same in every version of pandas. pandas 2 has no "str", for one.
_STABLE_DTYPES = ("int", "uint", "float", "bool", "object")
# pandas' own classes of frequencies, by name and without their aliases.
_OFFSETS = {
    name: cls
    for name, cls in vars(pd.offsets).items()
    if isinstance(cls, type) and issubclass(cls, pd.offsets.BaseOffset) and name == cls.__name__
}


# Dates, durations, time zones and frequencies


def time_parts(value: object) -> Parts | None:
    """Return the kind and the parts of a date, a duration, a time zone or a frequency, or else None."""
    match value:
        case _ if value is pd.NaT:
            return ("nat",)
        case pd.Period():
            return "period", value.ordinal, value.freqstr
        case pd.Timestamp():
            return "instant", int(value.asm8.view("i8")), value.unit, value.tzinfo
        case datetime.datetime():
            if value.tzinfo and not _zone_parts(value.tzinfo):  # A zone with no name is kept as its offset.
                offset = value.utcoffset() or datetime.timedelta()
                value = value.replace(tzinfo=datetime.timezone(offset))
            return "datetime", value.date(), value.timetz()
        case datetime.date():
            return "date", value.isoformat()
        case datetime.time():
            return "time", value.replace(tzinfo=None).isoformat(), value.tzinfo, value.fold
        case pd.Timedelta():
            return "duration", int(value.asm8.view("i8")), value.unit
        case datetime.timedelta():
            return "timedelta", value.days, value.seconds, value.microseconds
        case datetime.tzinfo():
            if parts := _zone_parts(value):
                return parts
            raise TypeError(
                f"The time zone {value!r} has no name to be saved under. Convert the dates to one that has, "
                'as with tz_convert("Europe/Berlin").'
            )
        case pd.offsets.BaseOffset():
            return _offset_parts(value)
        case np.busdaycalendar():
            return "working-days", value.weekmask, value.holidays
        case relativedelta.weekday():
            return "weekday", value.weekday, value.n
    return None


def _in_zone(instants: Instants, zone: Zone) -> Instants:
    """Return `instants`, which are in UTC but do not say so, in `zone`. Without one they stay as they are."""
    if isinstance(zone, float):
        zone = _fixed_zone(zone)
    return instants if zone is None else instants.tz_localize("UTC").tz_convert(zone)


def _zone_parts(zone: datetime.tzinfo) -> Parts | None:
    """Return the kind and the parts of a time zone, or None if it has neither a name nor a fixed offset.

    Each library's zones keep their class: pandas takes those of two libraries for different zones.
    """
    if isinstance(zone, ZoneInfo) and zone.key:
        return "zoneinfo", zone.key
    if isinstance(zone, tz.tzfile):
        path = zone._filename  # type: ignore[attr-defined]
        return "dateutil-zone", path.rpartition("zoneinfo/")[2]
    if isinstance(zone, tz.tzlocal):
        return ("local-zone",)
    offset = zone.utcoffset(None)
    is_pytz = type(zone).__module__.startswith("pytz")
    if is_pytz and (name := getattr(zone, "zone", None)):
        return "pytz-zone", name
    if offset is None:
        return None
    if is_pytz:
        return "pytz-zone", offset.total_seconds()
    if isinstance(zone, tz.tzoffset):
        return "dateutil-offset", zone.tzname(None), offset.total_seconds()
    return "fixed-zone", offset.total_seconds()


def _fixed_zone(seconds: float) -> datetime.tzinfo:
    """Return the zone that is always so many seconds ahead of UTC."""
    return datetime.timezone(datetime.timedelta(seconds=seconds))


def _pytz_zone(name: str | float) -> datetime.tzinfo:
    """Return pytz' zone of this name or offset in seconds, or the standard library's if pytz is absent."""
    try:
        import pytz
    except ImportError:  # pandas 3 does without it.
        return ZoneInfo(name) if isinstance(name, str) else _fixed_zone(name)
    return pytz.timezone(name) if isinstance(name, str) else pytz.FixedOffset(round(name / 60))


def _offset_parts(offset: pd.offsets.BaseOffset) -> Parts:
    """Return the kind and the parts of a frequency. A subclass of pandas' is saved as its base class."""
    own = type(offset)
    base = next(cls for cls in own.__mro__ if cls in _OFFSETS.values())
    if base is not own:
        warn(
            CalendarWarning(
                f"The frequency {own.__name__} is saved as pandas' {base.__name__}, since a file holds no "
                "code. If they differ, so will the dates of forecasts. Use one of pandas' own offsets."
            )
        )
    keywords = dict(offset.kwds)
    if keywords.get("method") == easter.EASTER_WESTERN:  # The default, and pandas 2 knows no other.
        del keywords["method"]
    if "holidays" in keywords:
        keywords["holidays"] = np.array(keywords["holidays"], "M8[D]")
    return "pandas-offset", base.__name__, offset.n, offset.normalize, keywords  # type: ignore[attr-defined]


def _offset(name: str, n: int, normalize: bool, keywords: dict[str, Any]) -> pd.offsets.BaseOffset:
    """Build a frequency from what `_offset_parts` gave."""
    if "holidays" in keywords:
        keywords["holidays"] = tuple(keywords["holidays"])
    return _OFFSETS[name](n, normalize, **keywords)


def _timestamp(text: str, zone: str | float | None) -> pd.Timestamp:
    """Build an instant as version 1 saved it: as text, with its offset from UTC if it has a zone."""
    stamp = pd.Timestamp(text)
    return stamp if zone is None else _in_zone(stamp.tz_convert(None), zone)


TIME_BUILDERS: dict[str, Callable[..., object]] = {
    "nat": lambda: pd.NaT,
    "period": lambda ordinal, freq: pd.Period(ordinal=ordinal, freq=freq),
    "instant": lambda count, unit, zone: _in_zone(pd.Timestamp(np.datetime64(count, unit)), zone),
    "datetime": datetime.datetime.combine,
    "date": datetime.date.fromisoformat,
    "time": lambda text, zone, fold: datetime.time.fromisoformat(text).replace(tzinfo=zone, fold=fold),
    "duration": lambda count, unit: pd.Timedelta(np.timedelta64(count, unit)),
    "timedelta": datetime.timedelta,
    "zoneinfo": ZoneInfo,
    "dateutil-zone": lambda name: pd.DatetimeTZDtype(tz=f"dateutil/{name}").tz,
    "dateutil-offset": tz.tzoffset,
    "local-zone": tz.tzlocal,
    "pytz-zone": _pytz_zone,
    "fixed-zone": _fixed_zone,
    "pandas-offset": _offset,
    "working-days": lambda weekmask, holidays: np.busdaycalendar(weekmask, holidays),
    "weekday": relativedelta.weekday,
    # Only version 1 wrote these.
    "timestamp": _timestamp,
    "business-days": lambda n, weekmask, holidays: pd.offsets.CustomBusinessDay(
        n, weekmask=weekmask, holidays=list(holidays)
    ),
    "date-offset": lambda n, keywords: pd.DateOffset(n=n, **keywords),
    "offset": pd.tseries.frequencies.to_offset,
}


# Indexes, series and frames


def label_parts(value: object) -> Parts | None:
    """Return the kind and the parts of an index, a series or a frame of pandas, or else None."""
    match value:
        case pd.RangeIndex():
            return "range-index", value.start, value.stop, value.step, value.name
        case pd.PeriodIndex():
            return "period-index", value.asi8, value.freqstr, value.name
        case pd.DatetimeIndex():
            instants = (value.tz_convert(None) if value.tz else value).to_numpy()
            return "datetime-index", instants, value.tz, value.freq, value.name
        case pd.TimedeltaIndex():
            return "timedelta-index", value.to_numpy(), value.freq, value.name
        case pd.IntervalIndex():
            return "interval-index", value.left, value.right, value.closed, value.name
        case pd.MultiIndex():
            return "coded-index", list(value.levels), list(value.codes), list(value.names)
        case pd.CategoricalIndex():
            return "categorical-index", value.codes, value.categories, value.ordered, value.name
        case pd.Index() if str(value.dtype) == "string":
            return "string-index", value.to_numpy(object), value.name
        case pd.Index():
            has_na = value.hasnans and not isinstance(value.dtype, np.dtype)  # Floats would round integers.
            kind = "arrow-index" if isinstance(value.dtype, pd.ArrowDtype) else "index"
            return kind, value.to_numpy(object if has_na else None), str(value.dtype), value.name
        case pd.Series():
            return "series", _as_index(value), value.index
        case pd.DataFrame():
            return "frame", value.index, *(_as_index(column) for _, column in value.items())
    return None


def _as_index(column: pd.Series) -> pd.Index:
    """Return the values and the name of a column as an index, so that its dtype is saved in the same way."""
    dtype = "float32" if column.dtype == "float16" else column.dtype  # No index holds float16.
    return pd.Index(column, dtype=dtype, name=column.name)


def _with_freq(index: TimeIndex, freq: pd.offsets.BaseOffset | None) -> TimeIndex:
    """Return `index` with the frequency that it was saved with.

    pandas hands out indexes whose `freq` its own constructor rejects, as after a change of time zone. Then
    the frequency is set where pandas keeps it, which depends on its version.
    """
    try:
        return type(index)(index, freq=freq)  # type: ignore[arg-type]
    except ValueError:
        internals: Any = index
        holder = internals if hasattr(internals, "_freq") else internals._data
        holder._freq = freq
        return index


def _datetime_index(
    instants: Array, zone: Zone, freq: pd.offsets.BaseOffset | None, name: Hashable
) -> pd.DatetimeIndex:
    """Build an index of dates from its `instants`, which are in UTC if it has a `zone`."""
    return _with_freq(_in_zone(pd.DatetimeIndex(instants, name=name), zone), freq)


def _index(values: Array, dtype: str, name: Hashable) -> pd.Index:
    """Build an ordinary index. pandas chooses its dtype, unless the saved name is safe in any version."""
    is_stable = dtype.lower().startswith(_STABLE_DTYPES) and "[" not in dtype
    return pd.Index(values, dtype=dtype if is_stable else None, name=name, tupleize_cols=False)


def _arrow_index(values: Array, dtype: str, name: Hashable) -> pd.Index:
    """Build an index of an Arrow type, or an ordinary one if pandas has no pyarrow or cannot read `dtype`."""
    spelling = "utf8[pyarrow]" if dtype == "string[pyarrow]" else dtype  # That name is pandas' own strings'.
    try:
        arrow = pd.ArrowDtype.construct_from_string(spelling)
    except (ImportError, NameError, NotImplementedError, TypeError):
        return _index(values, dtype, name)
    return pd.Index(values, dtype=arrow, name=name)


LABEL_BUILDERS: dict[str, Callable[..., object]] = {
    "range-index": lambda start, stop, step, name: pd.RangeIndex(start, stop, step, name=name),
    "period-index": lambda ordinals, freq, name: pd.PeriodIndex.from_ordinals(ordinals, freq=freq, name=name),
    "datetime-index": _datetime_index,
    "timedelta-index": lambda values, freq, name: _with_freq(pd.TimedeltaIndex(values, name=name), freq),
    "interval-index": lambda left, right, closed, name: pd.IntervalIndex.from_arrays(
        left, right, closed, name
    ),
    "coded-index": lambda levels, codes, names: pd.MultiIndex(levels, codes, names=names),
    "categorical-index": lambda codes, levels, ordered, name: pd.CategoricalIndex(
        pd.Categorical.from_codes(codes, levels, ordered), name=name
    ),
    "string-index": lambda values, name: pd.Index(values, dtype="string", name=name),
    "arrow-index": _arrow_index,
    "index": _index,
    "series": lambda values, index: pd.Series(values.array, index, name=values.name),
    "frame": lambda index, *columns: pd.DataFrame({column.name: column.array for column in columns}, index),
    "multi-index": lambda *levels: pd.MultiIndex.from_arrays(levels),  # Only version 1 wrote it.
}
