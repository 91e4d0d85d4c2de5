"""The `outliers` keyword."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._typing import DatesLike
from ..components.indicator import indicators_of
from ..dates.timeline import AtPeriod, Timeline
from ..estimation.outliers import FEWEST_SPARE, find_outliers
from ..estimation.pilot import alone
from ..results.specification import Specification
from .arguments import periods_a_year


def is_auto(outliers: DatesLike | None) -> bool:
    return isinstance(outliers, str) and outliers == "auto"


def read_outliers(outliers: DatesLike | None, spec: Specification, argument: str) -> tuple[int, ...]:
    """Their periods, in order. A date such as "2020" names every period in it."""
    if outliers is None or is_auto(outliers):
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
