"""Knots, breaks and judgement: from the caller's dates to the model's periods.

The `outliers` keyword.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._arguments import integer, is_number, number
from .._typing import DatesLike
from ..data.dates.timeline import AtPeriod, Timeline
from ..engine.system import EXACT_WEIGHT
from ..estimation.assumptions import JudgedValues, Judgement
from ..estimation.basis.outliers import FEWEST_SPARE, find_outliers
from ..estimation.components.pilot import alone
from ..estimation.parts.indicator import indicators_of
from ..estimation.specification import Specification
from .fit_arguments import periods_a_year

# From dates to values, which may come with a weight or a standard error.
JudgementLike: TypeAlias = Mapping[Any, float | tuple[float, float] | Judgement] | pd.Series


def read_knots(knots: Any, timeline: Timeline) -> Any:
    """None, a count, or the sorted times of the interior knots, from 1."""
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
    given = [knots] if np.ndim(knots) == 0 else list(knots)
    if not given:
        raise ValueError("knots is empty. Give at least one, or fit a polynomial with lamb=np.inf.")
    times = timeline.times(given, "knots")
    outside, repeated = ~((times > 0) & (times < nobs - 1)), pd.Index(times).duplicated()
    if outside.any():
        raise ValueError(
            f"knots: {given[outside.argmax()]} is out of range. Knots must lie strictly between the first "
            f"and the last observation: times 1 and {nobs}, labelled {timeline.name(0)} and "
            f"{timeline.name(nobs - 1)}."
        )
    if repeated.any():
        raise ValueError(f"knots: {given[repeated.argmax()]} is repeated. Give each knot once.")
    return np.sort(times) + 1


def read_breaks(dates: Any, spec: Specification, argument: str) -> tuple[int, ...]:
    """A level break shifts the trend from its date on; a slope break bends it at its date."""
    periods: list[int] = []
    for date in () if dates is None else [dates] if np.ndim(dates) == 0 else dates:
        if (period := spec.sample.timeline.period(date, argument)) in periods:
            raise ValueError(f"{argument}: {date!r} is repeated. Give each break once.")
        periods.append(period)
    return tuple(sorted(periods))


def read_judgement(given: Any, spec: Specification, argument: str) -> JudgedValues:
    if given is None:
        return ()
    if not isinstance(given, Mapping | pd.Series):
        raise ValueError(
            f"{argument} must map dates to values or to Judgement(value, se), not be a "
            f"{type(given).__name__}."
        )
    timeline, entries = spec.sample.timeline, []
    for date, value in given.items():
        period, weight = timeline.period(date, argument, future=True), np.inf
        if argument == "growth" and period == 0:
            raise ValueError(
                f"growth at {date!r} would need a period before the first. Set it at {timeline.name(1)}."
            )
        if isinstance(value, tuple | list) and len(value) == 2:
            value, weight = value[0], number(value[1], f"The weight of {argument} at {date!r}", finite=False)
        if not isinstance(value, Judgement):
            value = number(value, f"{argument} at {date!r}", -np.inf), min(weight, EXACT_WEIGHT)
        entries.append((int(period), value))
    return tuple(entries)


def read_outliers(outliers: DatesLike | None, spec: Specification, argument: str) -> tuple[int, ...]:
    """Their periods, in order. A date such as "2020" names every period in it."""
    if isinstance(outliers, str) and outliers == "auto":
        return ()
    dates = [outliers] if np.ndim(outliers) == 0 else list(outliers)  # type: ignore[arg-type]
    return tuple(sorted({int(period) for date in dates for period in _periods(date, spec.sample.timeline)}))


def with_outliers_found(spec: Specification) -> Specification:
    """Search endog, and then each indicator with endog's set aside.

    An indicator's values after the end of endog are the news that a nowcast is for, and so they stay.
    """
    per_year = periods_a_year(spec.sample, "outliers are sought as in quarters", "their dates")
    spec, found = replace(spec, outliers=tuple(find_outliers(spec.system, per_year).tolist())), {}
    if not spec.indicators:
        return spec
    for indicator in indicators_of(spec.system):
        count = spec.system.nobs - indicator.first
        own = alone(
            replace(indicator, values=indicator.values[:count], variances=indicator.variances[:count]),
            spec.system,
        )
        if own.n_observed - own.n_fixed >= FEWEST_SPARE and len(periods := find_outliers(own, per_year)):
            found[indicator.name] = (periods + indicator.first).tolist()
    return replace(spec, indicators=replace(spec.indicators, outliers=found))


def _periods(date: object, timeline: Timeline) -> list[int]:
    if isinstance(date, AtPeriod):
        return [date.period]
    if isinstance(date, bool | np.bool_):
        raise ValueError(
            'outliers takes "auto" or dates, and no True or False. For a mask, pass index[mask].'
        )
    try:
        found = timeline.find(date, "outliers")
    except ValueError as error:
        raise ValueError(f'{error} To search for outliers, pass "auto".') from None
    inside = list(range(max(found.start, -timeline.start), min(found.stop, timeline.periods.max() + 1)))
    if not inside:
        raise ValueError(
            f"outliers: {date!r} is outside the sample, {timeline.name(0)} to "
            f"{timeline.name(timeline.nobs - 1)}. Use a date in it."
        )
    return inside
