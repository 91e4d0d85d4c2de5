"""Bring the content of a file of an earlier format version up to date.

`upgrade` renames and adds keys. Files of version 1 also lack the period of each row: they hold only labels,
and must keep their numbers. So the second half of this module is the reader of dates of release 0.1.0,
without its calendars and messages. It shares no code with today's, and what it returns must never change.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple, cast

import numpy as np
import pandas as pd

from .._arguments import is_number
from .._pickling import State
from .._typing import Array, Frequency

# What version 2 added to a model, with the values that version 1 implied.
MODEL_ADDITIONS = {"outliers_searched": False, "first_row": 0}


def upgrade(content: State, version: int) -> State:
    """Return the content of a file of that `version` as the current version would hold it.

    What version 3 added to the models of one series has defaults, so their pickles need no migration either.
    """
    if version == 1:
        return _from_version1(content)
    if version == 2 and content["model"] == "MultivariateHP":
        return {**content, "fit": _multivariate_fit_from_version2(content)}
    if version == 2 and content["first_row"]:  # Its likelihood integrated the held coefficients out.
        return {**content, "fit": {**content["fit"], "is_corrected": False}}
    return content


def _from_version1(content: State) -> State:
    """Return the content of a file of version 1, with a fit of today's and the period of each row."""
    is_time = content["time"] is not None
    labels = content["time"] if is_time else content["index"]
    if labels is None:
        labels = pd.RangeIndex(len(content["endog"]))
    fit = fit_from_version1(content.pop("estimate"), content.pop("ramp"))
    periods = version1_periods(labels, content["freq"], is_time)
    return {**content, **MODEL_ADDITIONS, "fit": fit, "periods": periods}


def fit_from_version1(estimate: State, ramp: tuple[int, float]) -> State:
    """Return the saved fit for version 1's `estimate`, which was the request and the result in one record."""
    new_keys = {"source": "rule", "rivals": "other_maxima"}
    renamed = {new_keys.get(key, key): value for key, value in estimate.items()}
    return {**renamed, "ramp": ramp, "prior": None, "given_prior": None, "is_corrected": False, "held": None}


class _SharedCoordinates(NamedTuple):
    """The start of version 2's point for a `MultivariateHP`, whose series were divided by their scales."""

    log_cycle_variance: float
    log_lamb: float
    atanh_pacf1: float
    atanh_pacf2: float
    log_noise_variance: float


class _IndicatorCoordinates(NamedTuple):
    """The rest of that point. It has the first of these for all indicators, then the second, and so on."""

    loading: float
    lag_share: float
    log_level_variance: float
    log_own_variance: float
    atanh_ar: float
    log_noise_variance: float


def _by_indicator(point: Array) -> Array:
    """Return the indicators' part of version 2's point, with a row for each indicator."""
    return point[len(_SharedCoordinates._fields) :].reshape(len(_IndicatorCoordinates._fields), -1).T


def _multivariate_fit_from_version2(content: State) -> State:
    """Return the saved fit of a `MultivariateHP`, with named parameters in place of version 2's point."""
    fit = content["fit"]
    point = np.array(fit["mode"]["point"])
    shared = _SharedCoordinates(*point[: len(_SharedCoordinates._fields)])
    parameters = _parameters_from_version2(content, shared, _by_indicator(point))
    held = None
    if fit["held_shocks"] is not None:
        columns = _columns_from_version2(len(point), is_lamb_fixed=bool(fit["lamb"]))
        held = {
            "sigma2": parameters["sigma2.cycle"],
            "exog_coef": np.zeros(0),
            "params_cov": np.zeros((0, 0)),
            "posterior_cov_root": fit["held_shocks"][:, columns],
        }
    return {
        "cutoff": None,
        "per_knot": None,
        "ramp_searched": False,
        "other_maxima": 0,
        "ramp": (0, 0.0),
        "prior": fit["prior"],
        "given_prior": fit["prior"],
        "is_corrected": False,
        "held": held,
        "rule": "fixed" if fit["lamb"] else "map",
        "ar_method": "map",
        "lamb": fit["lamb"] or np.exp(shared.log_lamb),
        "pacf": tuple(np.tanh([shared.atanh_pacf1, shared.atanh_pacf2])),
        "problem": fit["mode"]["problem"],
        "parameters": parameters,
        "warnings": fit["pilot"]["doubts"],
    }


def _parameters_from_version2(content: State, shared: _SharedCoordinates, by_indicator: Array) -> State:
    """Return the parameters by name, in the units of the series."""
    pilot = content["fit"]["pilot"]
    drifting = content["fit"]["mode"]["drifting"]  # Positions among all series, in which output is first.
    scale, *indicator_scales = pilot["scales"]
    parameters = {
        "scale": scale,
        "weight": _typical_weight(content),
        "sigma2.cycle": np.exp(shared.log_cycle_variance) * scale**2,
        "sigma2.noise": np.exp(shared.log_noise_variance) * scale**2,
    }
    for position, (name, own_scale) in enumerate(zip(content["indicators"]["names"], indicator_scales)):
        own = _IndicatorCoordinates(*by_indicator[position])
        parameters |= {
            f"scale.{name}": own_scale,
            f"correlation.{name}": pilot["correlations"][position],
            f"drift.{name}": np.inf if position + 1 in drifting else 0,
            f"total loading.{name}": own.loading * own_scale / scale,
            f"lag share.{name}": own.lag_share,
            f"ar.L1.{name}": np.tanh(own.atanh_ar),
            f"sigma2.level.{name}": np.exp(own.log_level_variance) * own_scale**2,
            f"sigma2.own.{name}": np.exp(own.log_own_variance) * own_scale**2,
            f"sigma2.noise.{name}": np.exp(own.log_noise_variance) * own_scale**2,
        }
    return parameters


def _columns_from_version2(size: int, is_lamb_fixed: bool) -> list[int]:
    """Return the positions in version 2's point in today's order: any λ first, and the indicators in turn."""
    lamb = _SharedCoordinates._fields.index("log_lamb")
    others = [position for position in range(len(_SharedCoordinates._fields)) if position != lamb]
    first = [] if is_lamb_fixed else [lamb]
    return [*first, *others, *_by_indicator(np.arange(size)).ravel()]


def _typical_weight(content: State) -> float:
    """Return the median of the positive weights of the observations that are not outliers."""
    weights = content["weights"]
    if weights is None:
        return 1.0
    observed = ~np.isnan(content["endog"])
    periods = content["periods"] - content["periods"][observed].min()
    is_outlier = np.isin(periods, [each.period for each in content["options"]["outliers"]])
    return float(np.median(weights[observed & ~is_outlier & (weights > 0)]))


# The reader of dates of release 0.1.0
#
# Its functions return the readings of some labels: a list with each way to take them as dates. The list is
# empty if they are no dates, and None stands in its place if they look like dates but cannot be read.

_EPOCH_YEAR = 1970  # From which pandas counts its periods.
_YEAR_NAMES = ("year", "years")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# What each letter or sign in `_GROUPS` stands for.
_FIELDS = {
    "Y": r"(?P<y>\d{4})",  # A year.
    "S": r"(?P<y>\d{4}|\d\d)",  # A year that may be short.
    "C": r"(?P<y>(?:1[6-9]|2[01])\d\d)",  # A year from 1600 to 2199.
    "Q": r"(?P<q>[1-4])",  # A quarter.
    "M": r"(?P<m>\d\d?)",  # A month's number.
    "N": rf"(?P<m>{'|'.join(_MONTHS)})[a-z]*",  # A month's name.
    "D": r"(?P<d>\d\d?)",  # A day.
    "T": r"(?:[ t,]+(?P<time>\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?))?",  # Perhaps a time of day.
    "~": r"[-/.,_ ]*",  # Any separators, or none.
    "#": r"[-/.]",  # One separator.
}
# The spellings of dates, in lower case. Those of one group could be mixed in a column.
_GROUPS = (
    (r"Y(?: \[yr\d{4}\])?", "yrY"),  # 2001
    ("S[-/.:_ ]*qQ", "qQ~S", "Qq~S"),  # 2001q2
    ("Y(?:[:.]0?|[-/])Q", "Q#Y"),  # 2001:2
    ("Y~[hs](?P<h>[12])",),  # 2001h2
    ("Y(?:~m|[-/.:])M", r"C(?P<m>\d\d)", "M#Y", "N~S", "Y~N"),  # 2001m04
    (r"Y# ?M# ?D\.?T", r"Y(?P<m>\d\d)(?P<d>\d\d)", "D~N~ST", "N~D[-/., ]+ST"),  # 2001-04-30
    ("D#M#ST",),  # 30/04/2001
    ("M#D#ST",),  # 04/30/2001
)
# The units of frequencies that have another name in pandas than here.
_UNITS = {"A": "Y", "H": "h", "T": "m", "min": "m", "S": "s"}
_CENTURY_PIVOT = 30  # Years of two digits that start below this are in the 2000s.
_YEAR_ROUNDING = 0.005  # Decimal years may be rounded to two digits.
_DAYS_IN_PERIODS = (30.4, 91.3, 365.25)  # A month, a quarter and a year.
_DAY_DRIFT = 6  # Monthly dates may lie so many days apart within their months.


class _Step(NamedTuple):
    """The length of a period, as a `multiple` of a `unit`. The unit is "" if the release did not know it."""

    unit: str
    multiple: int


def version1_periods(labels: pd.Index, freq: Frequency | None, is_time: bool) -> Array:
    """Return the period of each row, from 0, for labels that the release accepted.

    `is_time` tells that the caller named the labels as the time, so that plain numbers count periods.
    """
    if isinstance(freq, str) and freq == "rows":
        return _ranks(labels)
    if readings := version1_dates(labels, is_time):
        return _place(_choose(readings, freq), freq)
    if is_time:
        return _steps(labels.to_numpy(dtype=np.int64))
    return np.arange(len(labels))


def _ranks(labels: pd.Index) -> Array:
    """Return each row's place in date order, by a reading in which the rows are sorted if there is one."""
    readings = version1_dates(labels)
    if not readings:
        return np.arange(len(labels))
    in_order = [dates for dates in readings if dates.is_monotonic_increasing or dates.is_monotonic_decreasing]
    dates = in_order[0] if in_order else _choose(readings, None)
    return np.argsort(np.argsort(dates))


def version1_dates(labels: pd.Index, is_time: bool = False) -> list[pd.Index] | None:
    """Return the readings of labels of any kind."""
    if isinstance(labels, pd.MultiIndex):
        return _read_levels(labels)
    if isinstance(labels, pd.PeriodIndex | pd.DatetimeIndex):
        return [labels]
    name = _name(labels)
    if isinstance(labels, pd.RangeIndex) and name not in _YEAR_NAMES:
        return []
    values = labels.dropna().to_numpy(dtype=object)
    kind = pd.api.types.infer_dtype(values)
    is_decimal = kind == "string" and all(re.fullmatch(r"\d{4}\.(0+|250*|50*|750*)", text) for text in values)
    if len(values) and (all(map(is_number, values)) or (is_decimal and name in _YEAR_NAMES)):
        return _read_numbers(values.astype(float), name, is_time)
    if kind == "period":
        return [pd.PeriodIndex(values)]
    if kind in ("date", "datetime", "datetime64"):
        return [_instants(values)]
    if kind == "string" or kind.startswith("mixed"):
        return _read_text(list(map(str, values)))
    return []


def _name(labels: pd.Index) -> str:
    return str(labels.name).strip().lower()


def _read_levels(labels: pd.MultiIndex) -> list[pd.Index] | None:
    """Return the readings of the one level that varies, or of a year with a quarter or a month."""
    levels = [labels.get_level_values(level) for level in range(labels.nlevels)]
    varying = [level for level in levels if level.nunique() > 1]
    if len(varying) == 1 and (varying[0] is levels[0] or not _part_of_year(levels)):
        return version1_dates(varying[0])
    pair = levels if _part_of_year(levels) else varying
    letter = _part_of_year(pair)
    if not letter:
        return None
    return _read_text([f"{year:.0f}{letter}{part:.0f}" for year, part in zip(*pair)])


def _part_of_year(levels: Sequence[pd.Index]) -> str:
    """Return "q" or "m" if the levels are numbers named as a year and a quarter or month, and else ""."""
    if len(levels) != 2:
        return ""
    names = tuple(_name(level) for level in levels if level.dtype.kind in "iuf")
    letters: dict[tuple[str, ...], str] = {("year", "quarter"): "q", ("year", "month"): "m"}
    return letters.get(names, "")


def _read_numbers(numbers: Array, name: str, is_time: bool) -> list[pd.Index] | None:
    """Return the readings of numbers. They are dates only if `is_time` or their `name` says so."""
    if name in _YEAR_NAMES:
        return _read_decimal_years(numbers)
    if not (is_time or re.search("date|month|period|quarter", name)):
        return []
    low, high = numbers.min(), numbers.max()
    if low >= 1600_01:  # Such as 200104 or 20010430.
        return _read_text([f"{value:.0f}" for value in numbers])
    if low > 1600_0 and high < 2200_0 and np.isin(numbers % 10, (1, 2, 3, 4)).all():  # Such as 20012.
        return _read_text([f"{value // 10:.0f}q{value % 10:.0f}" for value in numbers])
    step = np.median(np.diff(np.unique(numbers))) if high > low else 0
    if low > 2200 and any(abs(step - days) < 2.5 for days in _DAYS_IN_PERIODS):  # Days from some origin.
        return None
    if 1600 <= low <= high <= 2200:  # Such as 2001.04 for April, or 2001.2 for its quarter.
        for digits, per_year in ((2, 12), (1, 4)):
            parts = np.round(numbers % 1 * 10**digits, 6)
            if np.isin(parts, np.arange(1, per_year + 1)).all():
                return _read_text([f"{value:.{digits}f}" for value in numbers])
    return []


def _read_decimal_years(years: Array) -> list[pd.Index] | None:
    """Return the reading of years such as 2001.25, which mark the start or the middle of their periods."""
    for per_year, freq in ((1, "Y"), (4, "Q"), (12, "M")):
        for shift in (0.0, 0.5):
            counts = (years - _EPOCH_YEAR) * per_year - shift
            ordinals = np.round(counts)
            if (np.abs(counts - ordinals) < _YEAR_ROUNDING * per_year).all():
                return [pd.PeriodIndex.from_ordinals(ordinals.astype(np.int64), freq=freq)]
    return None


def _read_text(given: list[str]) -> list[pd.Index] | None:
    """Return the readings of labels that are text."""
    if not given:
        return []
    texts = [" ".join(text.lower().split()) for text in given]
    if all(map(_is_split_year, texts)):
        return [pd.PeriodIndex.from_ordinals([int(text[:4]) - _EPOCH_YEAR for text in texts], freq="Y")]
    readings: list[pd.Index] = []
    for group in _GROUPS:
        dates = _read_group(texts, group)
        if dates is not None and not any(dates.equals(other) for other in readings):
            readings.append(dates)
    if readings:
        return readings
    if all(re.match(r"\d{4}-\d\d-\d\d[ t]\d", text) for text in texts):  # ISO 8601, perhaps with a zone.
        with suppress(ValueError):
            return [_instants(np.array(given, dtype=object))]
    year_or_date = r"(?<!\d)(1[6-9]|2[01])\d\d(?!\d)|\d+[-/.]\d+[-/.]\d+"
    like_dates = [text for text in texts if re.search(year_or_date, text)]
    return None if 2 * len(like_dates) > len(texts) else []


def _is_split_year(text: str) -> bool:
    """Tell whether `text` is a year that runs into the next, such as 2001/02 or 2001-2002."""
    found = re.fullmatch(r"(?P<first>\d{4})[-/](?:\d\d)?(?P<next>\d\d)", text)
    return found is not None and (int(found["first"]) + 1) % 100 == int(found["next"])


def _read_group(texts: list[str], group: Sequence[str]) -> pd.Index | None:
    """Return the dates if each text has one of the spellings of `group` and is a real date, or else None."""
    patterns = [re.compile(re.sub("[YSCQMNDT~#]", lambda key: _FIELDS[key[0]], each)) for each in group]
    fields = []
    for text in texts:
        found = next(filter(None, (pattern.fullmatch(text) for pattern in patterns)), None)
        if found is None:
            return None
        fields.append(found.groupdict())
    try:
        return _assemble(pd.DataFrame(fields, dtype=object))
    except ValueError:
        return None


def _assemble(fields: pd.DataFrame) -> pd.Index:
    """Return the dates for a frame of texts, whose columns are the names of the groups in `_FIELDS`."""
    years = _full_years(fields["y"]) - _EPOCH_YEAR
    if "q" in fields:
        return pd.PeriodIndex.from_ordinals(4 * years + fields["q"].to_numpy(np.int64) - 1, freq="Q")
    if "h" in fields:  # A half-year starts in January or in July.
        months = 6 * fields["h"].to_numpy(np.int64) - 5
    elif "m" in fields:
        months = np.array([int(text) if text.isdigit() else _MONTHS.index(text) + 1 for text in fields["m"]])
    else:
        return pd.PeriodIndex.from_ordinals(years, freq="Y")
    if "d" in fields:
        parts = {"year": years + _EPOCH_YEAR, "month": months, "day": fields["d"].to_numpy(np.int64)}
        return pd.DatetimeIndex(pd.to_datetime(pd.DataFrame(parts))) + _times_of_day(fields)
    if months.min() < 1 or months.max() > 12:
        raise ValueError("month out of range")
    ordinals = 12 * years + months - 1
    has_consecutive_months = 1 in np.diff(np.sort(ordinals))
    if has_consecutive_months:
        return pd.PeriodIndex.from_ordinals(ordinals, freq="M")
    return pd.DatetimeIndex(ordinals.astype("M8[M]").astype("M8[s]"))


def _full_years(texts: pd.Series) -> Array:
    """Return years as numbers. If all have two digits, they start after the widest gap between them."""
    years = texts.to_numpy(np.int64)
    if not (texts.str.len() == 2).all():
        return years
    seen = np.unique(years)
    gaps = np.diff(seen, append=seen[0] + 100)
    first = np.roll(seen, -1)[gaps.argmax()]
    century = 1900 if first >= _CENTURY_PIVOT else 2000
    return century + first + (years - first) % 100


def _times_of_day(fields: pd.DataFrame) -> pd.TimedeltaIndex:
    """Return the time since midnight for each row of `fields`, which is zero where it gives none."""
    times = [time if isinstance(time, str) else "" for time in fields.get("time", [""] * len(fields))]
    any_day = "2000-01-01"
    since_midnight = {time: pd.Timestamp(f"{any_day} {time}") - pd.Timestamp(any_day) for time in set(times)}
    return pd.TimedeltaIndex([since_midnight[time] for time in times])


def _instants(values: Array) -> pd.DatetimeIndex:
    """Return dates by the local clock, or in UTC if they have a zone and some share a day."""
    stamps = [pd.Timestamp(value) for value in values]
    local = pd.DatetimeIndex([stamp.tz_localize(None) for stamp in stamps])
    if stamps[0].tz is None or local.normalize().is_unique:
        return local
    return pd.to_datetime(stamps, utc=True)


def _choose(readings: list[pd.Index], freq: Frequency | None) -> pd.Index:
    """Return the first of the readings with the fewest absent periods."""

    def last_period(dates: pd.Index) -> float:
        try:
            return _place(dates, freq).max()
        except ValueError:
            return np.inf

    return readings[0] if len(readings) == 1 else min(readings, key=last_period)


def _place(reading: pd.Index, freq: Frequency | None) -> Array:
    """Return the period of each date of a reading, from 0, or raise ValueError if they fit no calendar."""
    if isinstance(reading, pd.PeriodIndex):
        own = _step_of(reading.freq)
        if own.unit not in ("", "B") and (freq is None or _step_of(freq) == own):
            return (reading.asi8 - reading.asi8.min()) // own.multiple
        reading = reading.to_timestamp()
    dates = cast(pd.DatetimeIndex, reading)
    if freq is None:
        is_regular = dates.freq is not None and dates.freq.n > 0
        return np.arange(len(dates)) if is_regular else _guess(dates)
    step = _step_of(freq)
    ordinals = _ordinals(dates, step.unit)
    periods, off_grid = np.divmod(ordinals - ordinals.min(), step.multiple)
    if off_grid.any() or len(set(periods)) < len(dates) or (step.unit == "B" and _has_weekend(dates)):
        raise ValueError("The dates are not on the calendar.")
    return periods


def _step_of(freq: Frequency | None) -> _Step:
    """Return the length of the periods of a frequency, whatever day or month it is anchored on."""
    pattern = r"(?P<multiple>\d*)(?:[BC]?(?P<long>[YAQM])[SE]?|(?P<short>W|B|D|h|H|min|T|s|S))(?:-\w+)?"
    found = re.fullmatch(pattern, str(getattr(freq, "freqstr", freq)))
    if found is None:
        return _Step("", 1)
    unit = found["long"] or found["short"]
    return _Step(_UNITS.get(unit, unit), int(found["multiple"] or 1))


def _ordinals(dates: pd.DatetimeIndex, unit: str) -> Array:
    """Return the number of whole units from 1970 to each date."""
    if unit in "hms":
        return dates.asi8.astype(f"M8[{dates.unit}]").astype(f"M8[{unit}]").astype(np.int64)
    days = dates.tz_localize(None).to_numpy().astype("M8[D]")
    if unit in "YQM":
        return days.astype("M8[M]").astype(np.int64) // {"Y": 12, "Q": 3, "M": 1}[unit]
    if unit == "B":
        return np.busday_count(np.datetime64("1970-01-01"), days)
    if unit == "D":
        return days.astype(np.int64)
    return (days.astype(np.int64) + 3) // 7  # Weeks start on Monday, and 1970 did on a Thursday.


def _guess(dates: pd.DatetimeIndex) -> Array:
    """Return the periods of dates without a frequency: months, seconds, weeks, business days or days."""
    months = _ordinals(dates, "M")
    day = dates.day.to_numpy()
    days_left = dates.days_in_month.to_numpy() - day
    if len(set(months)) == len(dates) and min(np.ptp(day), np.ptp(days_left)) <= _DAY_DRIFT:
        return _steps(months, least_share=0.25)

    days = _ordinals(dates, "D")
    gaps = np.diff(np.sort(days))
    times_of_day = (dates - dates.normalize()).to_numpy()
    if not gaps.all() or np.ptp(times_of_day) > np.timedelta64(12, "h"):
        return _steps(_ordinals(dates, "s"), least_share=0.5)

    weeks = _ordinals(dates, "W")
    if len(set(weeks)) == len(dates) and np.mean(gaps == 7) >= 0.5 and (gaps % 7).any():
        return weeks - weeks.min()

    business_days = _ordinals(dates, "B")
    if not _has_weekend(dates) and np.ptp(weeks) and np.median(np.diff(np.sort(business_days))) == 1:
        return business_days - business_days.min()
    return _steps(days, least_share=0.5)


def _has_weekend(dates: pd.DatetimeIndex) -> bool:
    friday = 4
    return dates.day_of_week.max() > friday


def _steps(ordinals: Array, least_share: float = 0.0) -> Array:
    """Count `ordinals` from 0 in their greatest common step, which `least_share` of their gaps must equal."""
    gaps = np.diff(np.sort(ordinals))
    step = int(np.gcd.reduce(gaps)) or 1
    if np.mean(gaps == step) < least_share:
        raise ValueError("The dates are not evenly spaced.")
    return (ordinals - ordinals.min()) // step
