"""The `seasonal` keyword."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._arguments import choice, integer, is_number, number
from .._warnings import CalendarWarning, warn
from ..data.dates.calendars import Stamps
from ..data.dates.timeline import Timeline
from ..engine.spectral.harmonics import Seasonal

SeasonalLike: TypeAlias = bool | float | Mapping[float | str, int] | None
# A whole period up to this length gets a free value for each season. Any other gets this many harmonics.
LONGEST_FREE_PERIOD, DEFAULT_HARMONICS = 100, 10
MOST_HARMONICS = 200
WEEKS_A_YEAR = 365.25 / 7


def read_seasonal(seasonal: SeasonalLike, timeline: Timeline) -> Seasonal:
    given: Mapping[Any, int | None]
    if seasonal is None or (isinstance(seasonal, bool | np.bool_) and not seasonal):
        return Seasonal()
    if isinstance(seasonal, bool | np.bool_):
        shortest, *longer = _calendar_periods(timeline).items()
        given = dict.fromkeys(
            [shortest[0], *(name for name, period in longer if 2 * period <= timeline.nobs)]
        )
    elif isinstance(seasonal, Mapping):
        given = seasonal
    elif is_number(seasonal):
        given = {seasonal: None}
    else:
        raise ValueError(
            f"seasonal must be True, a period such as 12, or a dict such as {{365.25: 3}} from periods to "
            f"numbers of harmonics, not {seasonal!r}."
        )
    terms = tuple(sorted(_term(period, harmonics, timeline) for period, harmonics in given.items()))
    if (total := sum(harmonics for _, harmonics in terms)) > MOST_HARMONICS:
        raise ValueError(f"seasonal has {total:,} harmonics; the limit is {MOST_HARMONICS}. Use fewer.")
    if terms and (timeline.calendar.per_year or 0) > 365 and _clocks_change(timeline.labels):
        warn(
            CalendarWarning(
                "The seasonal pattern counts elapsed time, so it slips by an hour where the clocks change. "
                'For a pattern in local time, use regressors, such as "y ~ C(hour, Sum)".'
            )
        )
    if all(isinstance(period, str) for period in given):
        return Seasonal(terms, timeline.holidays)
    if timeline.holidays:
        warn(
            CalendarWarning(
                "A seasonal period that is a number counts rows, so the pattern slips at each holiday. To "
                'follow the calendar, pass seasonal=True, or names as in seasonal={"week": 2, "year": 4}.'
            )
        )
    return Seasonal(terms)


def _clocks_change(labels: pd.Index) -> bool:
    if getattr(labels, "tz", None) is None:
        return False
    return (labels.tz_localize(None) - labels.tz_convert(None)).nunique() > 1


def _term(key: float | str, harmonics: int | None, timeline: Timeline) -> tuple[float, int]:
    if isinstance(key, str):
        named = _calendar_periods(timeline)
        key = named[choice(key, "A seasonal period with a name", tuple(named))]
    period, nobs = number(key, "A seasonal period", 2), timeline.nobs
    if period >= nobs:
        raise ValueError(
            f"The seasonal period {period:g} does not repeat in {nobs} periods, so it cannot be told from "
            "the trend. Use a longer series, or leave it out of seasonal."
        )
    most = int(period // 2)
    if harmonics is None:
        is_free = period.is_integer() and period <= LONGEST_FREE_PERIOD
        return period, most if is_free else min(most, DEFAULT_HARMONICS)
    if integer(harmonics, "A number of seasonal harmonics", 1) > most:
        raise ValueError(f"The seasonal period {period:g} has only {most} harmonics. Use at most that many.")
    return period, int(harmonics)


def _calendar_periods(timeline: Timeline) -> dict[str, float]:
    """The year; for days also the week; for hours and less, the day and the week. The shortest is first."""
    per_year = timeline.calendar.per_year
    if not per_year or per_year < 2:
        reason = "are annual or sparser, and have no seasons" if per_year else "have no known frequency"
        raise ValueError(
            f"seasonal=True follows the calendar, but the data {reason}. Give a period: seasonal=4."
        )
    if per_year > 365 and (per_year % 365 or per_year < 730):
        raise ValueError(
            "seasonal=True needs a whole number of periods in 24 hours. Give the period: for business hours, "
            "the hours of a day, such as seasonal=8."
        )
    if per_year > 365:
        periods = {"day": per_year / 365, "week": 7 * per_year / 365}
    elif per_year == 365:
        periods = {"week": 7, "year": 365.25}
    elif per_year % 13 == 0 and not _restart_each_year(timeline):  # Weeks, or the working days of each.
        periods = {"week": per_year / 52, "year": WEEKS_A_YEAR * per_year / 52}
    else:
        periods = {"year": per_year}
    return {name: round(period, 6) for name, period in periods.items() if period >= 2}


def _restart_each_year(timeline: Timeline) -> bool:
    """Whether weeks are counted anew from each 1 January, as in Stata, so that a year has exactly 52."""
    calendar = timeline.calendar
    if not isinstance(calendar, Stamps) or calendar.per_year not in (13, 26, 52):
        return False
    dates = pd.Series(calendar.dates, calendar.periods)
    a_year_on = dates.set_axis(calendar.periods - int(calendar.per_year))
    return bool((a_year_on - dates).median() > pd.Timedelta(days=364.5))
