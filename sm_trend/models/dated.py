"""The keywords that name dates, read as the model's periods: knots, breaks, judgement and outliers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._arguments import integer, is_number, number
from .._typing import Array, Data, DatesLike
from .._warnings import EstimationWarning, warn
from ..data.dates.keys import Dated, Use, read_keys
from ..data.dates.timeline import AtPeriod, Timeline
from ..data.outlook import Growth
from ..engine.system import EXACT_WEIGHT, System
from ..estimation.assumptions import JudgedValue, JudgedValues, Judgement
from ..estimation.basis.outliers import FEWEST_SPARE, find_outliers
from ..estimation.components.pilot import alone
from ..estimation.parts.indicator import Indicator, indicators_of
from ..estimation.specification import Specification
from .fit_arguments import periods_a_year

# The keys of these mappings are `Any`, since a dict of str would not pass for a mapping from every date.
# From dates to values, which may come with a weight or a standard error.
JudgementLike: TypeAlias = Mapping[Any, float | tuple[float, float] | Judgement] | pd.Series
# The values of one series, or a mapping from dates to values, or one from names to either.
ForecastsLike: TypeAlias = Data | Growth | Mapping[Any, Data | Growth | Mapping[Any, float]]
# A count of knots, or their times or dates.
KnotsLike: TypeAlias = int | DatesLike | ArrayLike

LONGEST_RUN_OF_BREAKS = 2  # A mask that marks more periods in a row, up to the last, is a step dummy.


def read_knots(knots: KnotsLike | None, timeline: Timeline) -> int | Array | None:
    """Return None, a count of knots, or the sorted times of the interior knots, which count from 1."""
    nobs = timeline.nobs
    if knots is None:
        return None
    if is_number(knots) or isinstance(knots, bool):
        count = integer(knots, "knots, as a count,", 1)
        if count > nobs - 2:
            raise ValueError(
                f"knots={count} is more than the {nobs - 2} interior periods. Use fewer, or None for one at "
                "each."
            )
        return count
    given = [knots] if np.ndim(knots) == 0 else list(knots)  # type: ignore[arg-type]
    if not given:
        raise ValueError("knots is empty. Give at least one, or fit a polynomial with lamb=np.inf.")
    times = timeline.times(given, "knots")
    is_interior = (times > 0) & (times < nobs - 1)
    if not is_interior.all():
        raise ValueError(
            f"knots: {given[is_interior.argmin()]} is out of range. Knots must lie strictly between the "
            f"first and the last observation: times 1 and {nobs}, labelled {timeline.name(0)} and "
            f"{timeline.name(nobs - 1)}."
        )
    is_repeated = pd.Index(times).duplicated()
    if is_repeated.any():
        raise ValueError(f"knots: {given[is_repeated.argmax()]} is repeated. Give each knot once.")
    return np.sort(times) + 1


def read_breaks(dates: DatesLike, spec: Specification, keyword: str) -> tuple[int, ...]:
    """Return the periods of the breaks at these dates, or at those that a mask marks, in order."""
    timeline = spec.sample.timeline
    named = read_keys(dates, timeline, keyword, Use.EVENTS)
    marked = {key.period for key, _ in named if isinstance(key, AtPeriod)}
    if marked.issuperset(range(timeline.nobs - 1 - LONGEST_RUN_OF_BREAKS, timeline.nobs)):
        raise ValueError(
            f"{keyword} marks every period from some date on, and each would be a break of its own. Pass "
            "just the first date."
        )
    periods: set[int] = set()
    for key, found in named:
        period = timeline.only(found, timeline.name(found[0]) if isinstance(key, AtPeriod) else key, keyword)
        if period in periods:
            raise ValueError(f"{keyword}: {key!r} is repeated. Give each break once.")
        periods.add(period)
    return tuple(sorted(periods))


def read_judgement(given: JudgementLike, spec: Specification, keyword: str) -> JudgedValues:
    """Return the periods of each judgement, with its `Judgement` or else with its value and its weight."""
    if not isinstance(given, Mapping | pd.Series):
        raise ValueError(
            f"{keyword} must map dates to values or to Judgement(value, se), not be a {type(given).__name__}."
        )
    timeline = spec.sample.timeline
    dates = given.index if isinstance(given, pd.Series) else list(given)
    entries = []
    for dated, (_, value) in zip(read_keys(dates, timeline, keyword, Use.JUDGEMENT), given.items()):
        _check_judged_periods(dated, timeline, keyword)
        key, periods = dated
        judged = _judged_value(value, f"{keyword} at {key!r}")
        entries.append(JudgedValue(int(periods.start), judged, len(periods)))
    return tuple(entries)


def _check_judged_periods(dated: Dated, timeline: Timeline, keyword: str) -> None:
    """Refuse judgement on periods before the sample, or too long after it."""
    key, periods = dated
    earliest = 1 if keyword == "growth" else 0  # Growth needs the period before it.
    if len(periods) > 1 and periods.start < earliest < periods.stop:
        raise ValueError(
            f"{keyword}: {key!r} lacks some of its periods, since {keyword} begins at "
            f"{timeline.name(earliest)}. Judge a later year, or single periods."
        )
    timeline.only(periods[-1:], key, keyword, future=True)
    if periods.start < earliest:
        raise ValueError(
            f"growth at {key!r} would need a period before the first. Set it at {timeline.name(1)}."
        )


def read_indicator_trends(
    given: Mapping[str, JudgementLike], spec: Specification, keyword: str
) -> dict[str, JudgedValues]:
    """Return the judgement on each named indicator's trend."""
    names = spec.indicator_names
    example = f"{{{names[0]!r}: {{date: value}}}}"
    if isinstance(given, pd.DataFrame):
        given = {name: column.dropna() for name, column in given.items()}
    if not isinstance(given, Mapping):
        raise ValueError(
            f"{keyword} must map names to judgement, as in {example}, not be a {type(given).__name__}."
        )
    for name in given:
        if str(name) not in names:
            raise ValueError(
                f"{keyword} has {name!r}, but the indicators are {names}. Write it as {example}."
            )
    read = {str(name): read_judgement(each, spec, f"{keyword}[{name!r}]") for name, each in given.items()}
    for name, judged in read.items():
        _warn_of_judgement_before_data(judged, spec, name)
    return read


def _warn_of_judgement_before_data(judged: JudgedValues, spec: Specification, name: str) -> None:
    """Warn of judgement on an indicator's trend that ends before the indicator's first value."""
    assert spec.indicators is not None
    periods, values = spec.indicators.rows(name)
    first = int(periods[np.argmax(~np.isnan(values).all(axis=1))])
    if any(each.periods.stop <= first for each in judged):
        warn(
            EstimationWarning(
                f"The trend of {name!r} is judged before its first value, where the results do not show it "
                f"and it hardly moves the gap. Judge a date from {spec.sample.timeline.name(first)} on."
            )
        )


def _judged_value(value: object, name: str) -> Judgement | tuple[float, float]:
    """Return a `Judgement` as it is, and all else as a value and a weight. A bare value holds exactly."""
    weight = np.inf
    if isinstance(value, tuple | list) and len(value) == 2:
        value, given_weight = value
        weight = number(given_weight, f"The weight of {name}", finite=False)
    if isinstance(value, Judgement):
        return value
    return number(value, name, -np.inf), min(weight, EXACT_WEIGHT)


def read_outliers(outliers: DatesLike, spec: Specification, keyword: str) -> tuple[int, ...]:
    """Return the periods of the named outliers, in order. ``"auto"`` is left to `with_outliers_found`."""
    if isinstance(outliers, str) and outliers == "auto":
        return ()
    if isinstance(outliers, bool | np.bool_):
        raise ValueError(f'outliers takes "auto", dates or a mask, and not {outliers}.')
    timeline = spec.sample.timeline
    try:
        named = read_keys(outliers, timeline, keyword, Use.EVENTS)
    except ValueError as error:
        raise ValueError(f'{error} To search for outliers, pass "auto".') from None
    return tuple(sorted({int(period) for each in named for period in _outlier_periods(each, timeline)}))


def _outlier_periods(dated: Dated, timeline: Timeline) -> list[int]:
    """Return the sample's periods that a date names. One such as "2020" names every period in it."""
    date, named = dated
    if isinstance(date, AtPeriod):
        return [date.period]
    first = max(named.start, -timeline.start)
    stop = min(named.stop, timeline.periods.max() + 1)
    if first >= stop:
        raise ValueError(
            f"outliers: {date!r} is outside the sample, {timeline.name(0)} to "
            f"{timeline.name(timeline.nobs - 1)}. Use a date in it."
        )
    return list(range(first, stop))


def with_outliers_found(spec: Specification) -> Specification:
    """Return the specification with the outliers of a search: of endog, and then of each indicator."""
    per_year = periods_a_year(spec.sample, "outliers are sought as in quarters", "their dates")
    spec = replace(spec, outliers=tuple(find_outliers(spec.system, per_year).tolist()))
    if not spec.indicators:
        return spec
    found = {}
    for indicator in indicators_of(spec.system):
        if periods := _outliers_of(indicator, spec.system, per_year):
            found[indicator.name] = periods
    return replace(spec, indicators=replace(spec.indicators, outliers=found))


def _outliers_of(indicator: Indicator, system: System, per_year: float) -> list[int]:
    """Return the periods of an indicator's own outliers, or none if it is too short to search.

    Its values after the end of endog are the news that a nowcast is for, and so they stay.
    """
    count = system.nobs - indicator.first
    within_endog = replace(indicator, values=indicator.values[:count], variances=indicator.variances[:count])
    own = alone(within_endog, system)
    if own.n_observed - own.n_fixed < FEWEST_SPARE:
        return []
    return (find_outliers(own, per_year) + indicator.first).tolist()
