"""Knots, breaks and judgement: from the caller's dates to the model's periods."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._arguments import integer, is_number, number
from ..components.judgement import Judgement
from ..core.system import EXACT_WEIGHT
from ..dates.timeline import Timeline
from ..results.assumptions import JudgedValues
from ..results.specification import Specification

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
