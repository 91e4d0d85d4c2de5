"""Weights, knots, breaks and judgement: from the caller's dates to the model's periods."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._arguments import integer, is_number, number
from .._arrays import Array
from ..core.system import EXACT_WEIGHT, NO_RESTRICTIONS
from ..dates.timeline import Timeline
from ..inputs.sample import Sample

# From dates to values, or to values with their weights.
Judgement: TypeAlias = Mapping[Any, float | tuple[float, float]] | pd.Series


def sample_weights(sample: Sample) -> Array:
    """The weight of each period, which is 0 without an observation."""
    weights = np.isfinite(sample.timeline.to_periods(sample.endog)).astype(float)
    if sample.weights is not None:
        weights *= np.nan_to_num(sample.timeline.to_periods(sample.weights))
    return weights


def read_knots(knots: Any, timeline: Timeline) -> Array:
    """Sorted interior knots, in time that starts at 0."""
    nobs = timeline.nobs
    if knots is None:
        return np.arange(1.0, nobs - 1)
    if is_number(knots) or isinstance(knots, bool):
        count = integer(knots, "knots, as a count,", 1)
        if count > nobs - 2:
            raise ValueError(
                f"knots={count} is more than the {nobs - 2} interior periods. Use fewer, or None for one at "
                "each."
            )
        return np.arange(1, count + 1) * (nobs - 1) / (count + 1)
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
    return np.sort(times)


def read_breaks(dates: Any, argument: str, sample: Sample) -> tuple[int, ...]:
    """A level break shifts the trend from its date on; a slope break bends it at its date."""
    if dates is None:
        return ()
    timeline, observed = sample.timeline, sample_weights(sample) > 0
    periods: list[int] = []
    for date in [dates] if np.ndim(dates) == 0 else dates:
        period = timeline.period(date, argument)
        if period in periods:
            raise ValueError(f"{argument}: {date!r} is repeated. Give each break once.")
        before, after = (
            int(observed[:period].sum()),
            int(observed[period + (argument == "slope_breaks") :].sum()),
        )
        if min(before, after) < 2:
            raise ValueError(
                f"{argument}: {date!r} has too little data on one side, with {before} observation(s) before "
                f"it and {after} after; each side needs 2. Move or drop the break, or give an outlier the "
                "weight 0."
            )
        periods.append(period)
    return tuple(sorted(periods))


def read_judgement(level: Any, growth: Any, timeline: Timeline) -> Array:
    """The rows of `System.restrictions`."""
    restrictions = [
        _read_restriction(date, value, argument, timeline)
        for argument, given in (("level", level), ("growth", growth))
        for date, value in _entries(given, argument)
    ]
    return np.array(sorted(restrictions)) if restrictions else NO_RESTRICTIONS


def independent_restrictions(restrictions: Array, timeline: Timeline) -> Array:
    """Refuse exact judgement that contradicts itself, and drop what the rest already implies."""
    keep = np.ones(len(restrictions), dtype=bool)
    known: dict[tuple[int, bool], float] = {}
    # Within a period growth comes first, so that it can carry a known level forward.
    for row in sorted(
        np.flatnonzero(restrictions[:, 3] == EXACT_WEIGHT),
        key=lambda row: (restrictions[row, 0], -restrictions[row, 1]),
    ):
        period, is_growth, value = int(restrictions[row, 0]), bool(restrictions[row, 1]), restrictions[row, 2]
        if (period, is_growth) in known:
            keep[row], implied = False, known[period, is_growth]
            if not np.isclose(value, implied, rtol=1e-12, atol=1e-10):
                raise ValueError(
                    f"The judgement is contradictory: the {'growth' if is_growth else 'level'} at "
                    f"{timeline.name(period)} is to be {value:.10g}, but the other exact values imply "
                    f"{implied:.10g}. Drop one, or make it soft with (value, weight)."
                )
        known[period, is_growth] = value
        if is_growth and (period - 1, False) in known:
            known[period, False] = known[period - 1, False] + value
    return restrictions if keep.all() else restrictions[keep]


def _entries(given: Any, argument: str) -> list[tuple[Any, Any]]:
    if given is not None and not isinstance(given, Mapping | pd.Series):
        raise ValueError(
            f"{argument} must map dates to values or to (value, weight) pairs, not be a "
            f"{type(given).__name__}."
        )
    return [] if given is None else list(given.items())


def _read_restriction(
    date: Any, value: Any, argument: str, timeline: Timeline
) -> tuple[float, float, float, float]:
    period, weight = timeline.period(date, argument, future=True), np.inf
    if argument == "growth" and period == 0:
        raise ValueError(
            f"growth at {date!r} would need a period before the first. Set it at {timeline.name(1)}."
        )
    if isinstance(value, tuple | list) and len(value) == 2:
        value, weight = value[0], number(value[1], f"The weight of {argument} at {date!r}", finite=False)
    return (
        period,
        argument == "growth",
        number(value, f"{argument} at {date!r}", -np.inf),
        min(weight, EXACT_WEIGHT),
    )
