"""From the content of each earlier format version to that of the next.

Where release 0.1.0 put each row. Its files hold only the labels, and must keep their numbers.

This is that release's reader without its calendars and messages. It shares no code with today's, and must
never change.
"""

from __future__ import annotations

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from .._arguments import is_number
from .._pickling import State
from .._typing import Array, Frequency

MODEL_ADDITIONS = {"outliers_searched": False, "first_row": 0}  # Of version 2.


def upgrade(content: State, version: int) -> State:
    """What version 3 added to the other models has defaults, so their pickles need no migration either."""
    if version == 2 and content["model"] == "MultivariateHP":
        return {**content, "fit": _multivariate_fit_from_version2(content)}
    if version == 2 and content["first_row"]:  # Its likelihood integrated the held coefficients out.
        return {**content, "fit": {**content["fit"], "is_corrected": False}}
    return _from_version1(content) if version == 1 else content


def fit_from_version1(estimate: State, ramp: tuple[int, float]) -> State:
    """Version 1 kept the request and the estimate in one record."""
    renamed = {"source": "rule", "rivals": "other_maxima"}
    added = {"ramp": ramp, "prior": None, "given_prior": None, "is_corrected": False, "held": None}
    return {**{renamed.get(key, key): value for key, value in estimate.items()}, **added}


def _from_version1(content: State) -> State:
    time, index = content["time"], content["index"]
    labels = (
        time if time is not None else index if index is not None else pd.RangeIndex(len(content["endog"]))
    )
    fit = fit_from_version1(content.pop("estimate"), content.pop("ramp"))
    return {
        **content,
        **MODEL_ADDITIONS,
        "fit": fit,
        "periods": version1_periods(labels, content["freq"], time is not None),
    }


def _multivariate_fit_from_version2(content: State) -> State:
    """Version 2 had a point of coordinates, for series that were divided by their scales."""
    fit, names = content["fit"], content["indicators"]["names"]
    pilot, mode, root = fit["pilot"], fit["mode"], fit["held_shocks"]
    point, scale = np.array(mode["point"]), pilot["scales"][0]
    values = {"scale": scale, "weight": _typical_weight(content)}
    values |= {"sigma2.cycle": np.exp(point[0]) * scale**2, "sigma2.noise": np.exp(point[4]) * scale**2}
    for j, (name, own) in enumerate(zip(names, pilot["scales"][1:])):
        loading, lag, level, variance, ar, noise = point[5 + j :: len(names)]
        terms = {
            "scale": own,
            "correlation": pilot["correlations"][j],
            "drift": np.inf if j + 1 in mode["drifting"] else 0,
        }
        terms |= {"total loading": loading * own / scale, "lag share": lag, "ar.L1": np.tanh(ar)}
        terms |= dict(
            zip(("sigma2.level", "sigma2.own", "sigma2.noise"), np.exp([level, variance, noise]) * own**2)
        )
        values |= {f"{term}.{name}": value for term, value in terms.items()}
    held = None
    if root is not None:  # Its columns now start with λ, and go indicator by indicator.
        columns = [*[1] * (not fit["lamb"]), 0, 2, 3, 4, *np.arange(5, len(point)).reshape(6, -1).T.ravel()]
        held = {"sigma2": values["sigma2.cycle"], "exog_coef": np.zeros(0), "params_cov": np.zeros((0, 0))}
        held["posterior_cov_root"] = root[:, columns]
    return {
        **fit_from_version1(
            {"cutoff": None, "per_knot": None, "ramp_searched": False, "other_maxima": 0}, (0, 0.0)
        ),
        **{
            "rule": "fixed" if fit["lamb"] else "map",
            "ar_method": "map",
            "lamb": fit["lamb"] or np.exp(point[1]),
        },
        **{
            "prior": fit["prior"],
            "given_prior": fit["prior"],
            "pacf": tuple(np.tanh(point[2:4])),
            "held": held,
        },
        **{"problem": mode["problem"], "parameters": values, "warnings": pilot["doubts"]},
    }


def _typical_weight(content: State) -> float:
    if content["weights"] is None:
        return 1.0
    observed = ~np.isnan(content["endog"])
    periods = content["periods"] - content["periods"][observed].min()
    is_outlier = np.isin(periods, [each.period for each in content["options"]["outliers"]])
    return float(np.median(content["weights"][observed & ~is_outlier & (content["weights"] > 0)]))


_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_FIELDS = {
    "Y": r"(?P<y>\d{4})",
    "S": r"(?P<y>\d{4}|\d\d)",
    "C": r"(?P<y>(?:1[6-9]|2[01])\d\d)",
    "Q": r"(?P<q>[1-4])",
    "M": r"(?P<m>\d\d?)",
    "N": rf"(?P<m>{'|'.join(_MONTHS)})[a-z]*",
    "D": r"(?P<d>\d\d?)",
    "T": r"(?:[ t,]+(?P<time>\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?))?",
    "~": r"[-/.,_ ]*",
    "#": r"[-/.]",
}
# The patterns of one group could be mixed in a column.
_GROUPS = (
    (r"Y(?: \[yr\d{4}\])?", "yrY"),
    ("S[-/.:_ ]*qQ", "qQ~S", "Qq~S"),
    ("Y(?:[:.]0?|[-/])Q", "Q#Y"),
    ("Y~[hs](?P<h>[12])",),
    ("Y(?:~m|[-/.:])M", r"C(?P<m>\d\d)", "M#Y", "N~S", "Y~N"),
    (r"Y# ?M# ?D\.?T", r"Y(?P<m>\d\d)(?P<d>\d\d)", "D~N~ST", "N~D[-/., ]+ST"),
    ("D#M#ST",),
    ("M#D#ST",),
)
_UNITS = {"A": "Y", "H": "h", "T": "m", "min": "m", "S": "s"}


def version1_periods(labels: pd.Index, freq: Frequency | None, is_time: bool) -> Array:
    """The period of each row, from 0, for labels that the release accepted."""
    if isinstance(freq, str) and freq == "rows":
        readings = version1_dates(labels) or [np.arange(len(labels))]
        in_order = [
            d for d in map(pd.Index, readings) if d.is_monotonic_increasing or d.is_monotonic_decreasing
        ]
        return np.argsort(np.argsort(in_order[0] if in_order else _choose(readings, None)))
    if found := version1_dates(labels, is_time):
        return _place(_choose(found, freq), freq)
    return _steps(labels.to_numpy(dtype=np.int64)) if is_time else np.arange(len(labels))


def version1_dates(labels: pd.Index, is_time: bool = False) -> list[pd.Index] | None:
    """The readings that the release found: none if it saw no dates, and None if it found them unreadable."""
    if isinstance(labels, pd.MultiIndex):
        return _read_levels(labels)
    name = str(labels.name).strip().lower()
    if isinstance(labels, pd.PeriodIndex | pd.DatetimeIndex):
        return [labels]
    if isinstance(labels, pd.RangeIndex) and name not in ("year", "years"):
        return []
    values = labels.dropna().to_numpy(dtype=object)
    kind = pd.api.types.infer_dtype(values)
    is_decimal = kind == "string" and all(re.fullmatch(r"\d{4}\.(0+|250*|50*|750*)", text) for text in values)
    if len(values) and (all(map(is_number, values)) or (is_decimal and name in ("year", "years"))):
        return _read_numbers(values.astype(float), name, is_time)
    if kind == "period":
        return [pd.PeriodIndex(values)]
    if kind in ("date", "datetime", "datetime64"):
        return [_instants(values)]
    return _read_text(list(map(str, values))) if kind == "string" or kind.startswith("mixed") else []


def _read_levels(labels: pd.MultiIndex) -> list[pd.Index] | None:
    def unit(pair: list[pd.Index]) -> str:
        names = [str(level.name).strip().lower() for level in pair if level.dtype.kind in "iuf"]
        return names[1][0] if len(pair) == 2 and names in (["year", "quarter"], ["year", "month"]) else ""

    levels = [labels.get_level_values(level) for level in range(labels.nlevels)]
    varying = [level for level in levels if level.nunique() > 1]
    if len(varying) == 1 and (varying[0] is levels[0] or not unit(levels)):
        return version1_dates(varying[0])
    pair = levels if unit(levels) else varying
    return _read_text([f"{y:.0f}{unit(pair)}{part:.0f}" for y, part in zip(*pair)]) if unit(pair) else None


def _read_numbers(numbers: Array, name: str, is_time: bool) -> list[pd.Index] | None:
    if name in ("year", "years"):
        for per_year, freq in ((1, "Y"), (4, "Q"), (12, "M")):
            for counts in ((numbers - 1970) * per_year - shift for shift in (0.0, 0.5)):
                if (np.abs(counts - np.round(counts)) < 0.005 * per_year).all():
                    return [pd.PeriodIndex.from_ordinals(np.round(counts).astype(np.int64), freq=freq)]
        return None
    if not (is_time or re.search("date|month|period|quarter", name)):
        return []
    low, high = numbers.min(), numbers.max()
    if low >= 160001:
        return _read_text([f"{value:.0f}" for value in numbers])
    if low > 16000 and high < 22000 and np.isin(numbers % 10, (1, 2, 3, 4)).all():
        return _read_text([f"{value // 10:.0f}q{value % 10:.0f}" for value in numbers])
    step = np.median(np.diff(np.unique(numbers))) if high > low else 0
    if low > 2200 and any(abs(step - days) < 2.5 for days in (30.4, 91.3, 365.25)):
        return None
    for digits, parts in ((2, 12), (1, 4)) if 1600 <= low <= high <= 2200 else ():
        if np.isin(np.round(numbers % 1 * 10**digits, 6), np.arange(1, parts + 1)).all():
            return _read_text([f"{value:.{digits}f}" for value in numbers])
    return []


def _read_text(given: list[str]) -> list[pd.Index] | None:
    texts = [" ".join(text.lower().split()) for text in given]
    spans = [re.fullmatch(r"(\d{4})[-/](?:\d\d)?(\d\d)", text) for text in texts]
    if texts and all(span and (int(span[1]) + 1) % 100 == int(span[2]) for span in spans):
        return [pd.PeriodIndex.from_ordinals([int(text[:4]) - 1970 for text in texts], freq="Y")]
    readings: list[pd.Index] = []
    for group in _GROUPS if texts else ():
        patterns = [re.compile(re.sub("[YSCQMNDT~#]", lambda key: _FIELDS[key[0]], each)) for each in group]
        with suppress(StopIteration, ValueError):
            found = [next(filter(None, (each.fullmatch(text) for each in patterns))) for text in texts]
            dates = _assemble(pd.DataFrame([match.groupdict() for match in found], dtype=object))
            readings += [] if any(dates.equals(other) for other in readings) else [dates]
    if not readings and texts and all(re.match(r"\d{4}-\d\d-\d\d[ t]\d", text) for text in texts):
        with suppress(ValueError):
            return [_instants(np.array(given, dtype=object))]
    with_year = [re.search(r"(?<!\d)(1[6-9]|2[01])\d\d(?!\d)|\d+[-/.]\d+[-/.]\d+", text) for text in texts]
    return readings or (None if 2 * sum(map(bool, with_year)) > len(texts) else [])


def _assemble(fields: pd.DataFrame) -> pd.Index:
    years = fields["y"].to_numpy(np.int64)
    if (fields["y"].str.len() == 2).all():
        seen = np.unique(years)
        first = np.roll(seen, -1)[np.diff(seen, append=seen[0] + 100).argmax()]
        years = (years - first) % 100 + first + (1900 if first >= 30 else 2000)
    years = years - 1970
    if "q" in fields:
        return pd.PeriodIndex.from_ordinals(4 * years + fields["q"].to_numpy(np.int64) - 1, freq="Q")
    if "h" in fields:
        months = 6 * fields["h"].to_numpy(np.int64) - 5
    elif "m" in fields:
        months = np.array([int(text) if text.isdigit() else _MONTHS.index(text) + 1 for text in fields["m"]])
    else:
        return pd.PeriodIndex.from_ordinals(years, freq="Y")
    if "d" in fields:
        days = pd.to_datetime({"year": years + 1970, "month": months, "day": fields["d"].to_numpy(np.int64)})
        times = [time if isinstance(time, str) else "" for time in fields.get("time", [""] * len(days))]
        clock = {time: pd.Timestamp(f"2000-01-01 {time}") - pd.Timestamp("2000-01-01") for time in set(times)}
        return pd.DatetimeIndex(days) + pd.TimedeltaIndex([clock[time] for time in times])
    if months.min() < 1 or months.max() > 12:
        raise ValueError("month out of range")
    ordinals = 12 * years + months - 1
    if 1 in np.diff(np.sort(ordinals)):
        return pd.PeriodIndex.from_ordinals(ordinals, freq="M")
    return pd.DatetimeIndex(ordinals.astype("M8[M]").astype("M8[s]"))


def _instants(values: Array) -> pd.DatetimeIndex:
    stamps = [pd.Timestamp(value) for value in values]
    wall = pd.DatetimeIndex([stamp.tz_localize(None) for stamp in stamps])
    return wall if stamps[0].tz is None or wall.normalize().is_unique else pd.to_datetime(stamps, utc=True)


def _choose(readings: list[pd.Index], freq: Frequency | None) -> pd.Index:
    """The reading with the fewest absent periods."""
    lengths = [np.inf] * len(readings)
    for n, dates in enumerate(readings if len(readings) > 1 else ()):
        with suppress(ValueError):
            lengths[n] = _place(dates, freq).max()
    return readings[int(np.argmin(lengths))]


def _place(dates: pd.Index, freq: Frequency | None) -> Array:
    def parsed(alias: Frequency) -> tuple[str, int]:
        pattern = r"(\d*)(?:[BC]?([YAQM])[SE]?|(W|B|D|h|H|min|T|s|S))(?:-\w+)?"
        found = re.fullmatch(pattern, str(getattr(alias, "freqstr", alias)))
        return (_UNITS.get(unit := found[2] or found[3], unit), int(found[1] or 1)) if found else ("", 1)

    if isinstance(dates, pd.PeriodIndex):
        own = parsed(dates.freq)
        if own[0] not in ("", "B") and (freq is None or parsed(freq) == own):
            return (dates.asi8 - dates.asi8.min()) // own[1]
        dates = dates.to_timestamp()
    if freq is None:
        return np.arange(len(dates)) if dates.freq is not None and dates.freq.n > 0 else _guess(dates)
    unit, step = parsed(freq)
    ordinals = _ordinals(dates, unit)
    periods, off_grid = np.divmod(ordinals - ordinals.min(), step)
    if off_grid.any() or len(set(periods)) < len(dates) or (unit == "B" and dates.day_of_week.max() > 4):
        raise ValueError("The dates are not on the calendar.")
    return periods


def _ordinals(dates: pd.DatetimeIndex, unit: str) -> Array:
    if unit in "hms":
        return dates.asi8.astype(f"M8[{dates.unit}]").astype(f"M8[{unit}]").astype(np.int64)
    days = dates.tz_localize(None).to_numpy().astype("M8[D]")
    if unit in "YQM":
        return days.astype("M8[M]").astype(np.int64) // {"Y": 12, "Q": 3, "M": 1}[unit]
    if unit == "B":
        return np.busday_count(np.datetime64("1970-01-01"), days)
    return days.astype(np.int64) if unit == "D" else (days.astype(np.int64) + 3) // 7


def _guess(dates: pd.DatetimeIndex) -> Array:
    months, weeks, business, days = (_ordinals(dates, unit) for unit in "MWBD")
    day, gaps = dates.day.to_numpy(), np.diff(np.sort(days))
    if len(set(months)) == len(dates) and min(np.ptp(day), np.ptp(dates.days_in_month.to_numpy() - day)) <= 6:
        return _steps(months, 0.25)
    if not gaps.all() or np.ptp((dates - dates.normalize()).to_numpy()) > np.timedelta64(12, "h"):
        return _steps(_ordinals(dates, "s"), 0.5)
    if len(set(weeks)) == len(dates) and np.mean(gaps == 7) >= 0.5 and (gaps % 7).any():
        return weeks - weeks.min()
    if dates.day_of_week.max() < 5 and np.ptp(weeks) and np.median(np.diff(np.sort(business))) == 1:
        return business - business.min()
    return _steps(days, 0.5)


def _steps(ordinals: Array, share: float = 0.0) -> Array:
    steps = np.diff(np.sort(ordinals))
    step = int(np.gcd.reduce(steps)) or 1
    if np.mean(steps == step) < share:
        raise ValueError("The dates are not evenly spaced.")
    return (ordinals - ordinals.min()) // step
