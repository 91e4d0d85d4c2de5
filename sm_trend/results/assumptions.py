"""From the user's judgement and forecasts to what they say about the model's signals, given the data."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np

from .._arrays import Array
from ..components.judgement import Judgement
from ..components.observations import Forecast, Forecasts
from ..core.system import EXACT_WEIGHT, RESTRICTED, System
from ..dates.timeline import Timeline
from ..estimation.assumptions import Assumptions
from ..inputs.indicators import Indicators
from ..inputs.outlook import Outlook
from ..inputs.sample import Sample

# Periods, each with a value and its weight or its standard error.
JudgedValues: TypeAlias = tuple[tuple[int, tuple[float, float] | Judgement], ...]
JUDGED = {"level": "trend", "growth": "growth", "cycle": "cycle"}  # The signal of each keyword.


def assumptions_of(
    judged: Sequence[JudgedValues],
    outlook: Sequence[Outlook],
    sample: Sample,
    system: System,
    indicators: Indicators | None,
) -> Assumptions:
    """`judged` is in the order of `JUDGED`."""
    if not any(judged) and not outlook:
        return Assumptions()
    endog, rows = sample.timeline.to_periods(sample.endog), []
    for signal, entries in zip(JUDGED.values(), judged):
        for period, given in entries:
            own, (value, weight, se) = signal, as_row(given)
            if (
                signal == "cycle" and period < len(endog) and not np.isnan(endog[period])
            ):  # Even at an outlier.
                is_trend = not system.exog.shape[1]
                own, value = "trend" if is_trend else "fitted", endog[period] - value
            rows.append((period, RESTRICTED.index(own), value, weight, se))
    judgement = _independent(np.array(sorted(rows)).reshape(-1, 5), sample.timeline)
    sums = tuple(_still_ahead(outlook, endog, indicators))
    return Assumptions(judgement, Forecasts(sums) if sums else None)


def as_row(given: tuple[float, float] | Judgement) -> tuple[float, float, float]:
    """The value, the weight and the standard error. One of the last two is NaN."""
    if not isinstance(given, Judgement):
        return *given, np.nan
    return (given.value, np.nan, given.se) if given.se else (given.value, EXACT_WEIGHT, np.nan)


def _still_ahead(
    outlook: Sequence[Outlook], endog: Array, indicators: Indicators | None
) -> Iterator[Forecast]:
    """Data take the place of forecasts. The periods that a year already has come off its total."""
    for name, first, stop, mean in outlook:
        periods, values = np.arange(len(endog)), endog
        if indicators and name is not None:
            periods = indicators.rows(name)[0]
            values = np.where(
                indicators.variances(name), np.nan, indicators.values[:, indicators.names.index(name)]
            )
        periods, values = periods[~np.isnan(values)], values[~np.isnan(values)]
        if stop > periods.max(initial=-1) + 1:
            is_known = (periods >= first) & (periods < stop)
            unknown, total = np.setdiff1d(np.arange(first, stop), periods), (stop - first) * mean
            yield Forecast(name, unknown, total - values[is_known].sum())


def _independent(rows: Array, timeline: Timeline) -> Array:
    """Refuse exact judgement on the trend that contradicts itself, and drop what the rest already implies."""
    keep = np.ones(len(rows), dtype=bool)
    known: dict[tuple[int, bool], float] = {}
    exact = np.flatnonzero((rows[:, 3] == EXACT_WEIGHT) & (rows[:, 1] < 2))
    # Within a period growth comes first, so that it can carry a known level forward.
    for row in sorted(exact, key=lambda row: (rows[row, 0], -rows[row, 1])):
        period, is_growth, value = int(rows[row, 0]), bool(rows[row, 1]), rows[row, 2]
        if (period, is_growth) in known:
            keep[row], implied = False, known[period, is_growth]
            if not np.isclose(value, implied, rtol=1e-12, atol=1e-10):
                raise ValueError(
                    f"The judgement is contradictory: the {'growth' if is_growth else 'level'} at "
                    f"{timeline.name(period)} is to be {value:.10g}, but the other exact values imply "
                    f"{implied:.10g}. Drop one, or make it soft with Judgement(value, se)."
                )
        known[period, is_growth] = value
        if is_growth and (period - 1, False) in known:
            known[period, False] = known[period - 1, False] + value
    return rows[keep]
