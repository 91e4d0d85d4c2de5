"""The `outliers` keyword."""

from __future__ import annotations

import numpy as np

from .._arrays import Array
from .._typing import DatesLike
from ..core.system import System
from ..dates.timeline import Timeline
from ..estimation.outliers import find_outliers
from ..inputs.sample import Sample
from .arguments import periods_a_year


def is_auto(outliers: DatesLike | None) -> bool:
    return isinstance(outliers, str) and outliers == "auto"


def read_outliers(outliers: DatesLike | None, sample: Sample, system: System) -> Array:
    """Their periods, in order. A date such as "2020" names every period in it."""
    if outliers is None:
        return np.zeros(0, int)
    if is_auto(outliers):
        return find_outliers(
            system, periods_a_year(sample, "outliers are sought as in quarters", "their dates")
        )
    dates = [outliers] if np.ndim(outliers) == 0 else list(outliers)  # type: ignore[arg-type]
    periods = np.unique(
        np.array([period for date in dates for period in _periods(date, sample.timeline)], int)
    )
    return periods[system.weights[periods] > 0]


def _periods(date: object, timeline: Timeline) -> list[int]:
    if isinstance(date, bool | np.bool_):
        raise ValueError(
            'outliers takes "auto" or dates, and no True or False. For a mask, pass index[mask].'
        )
    try:
        found = timeline.find(date, "outliers")
    except ValueError as error:
        raise ValueError(f'{error} To search for outliers, pass "auto".') from None
    inside = list(range(max(found.start, 0), min(found.stop, timeline.nobs)))
    if not inside:
        raise ValueError(
            f"outliers: {date!r} is outside the sample, {timeline.name(0)} to "
            f"{timeline.name(timeline.nobs - 1)}. Use a date in it."
        )
    return inside
