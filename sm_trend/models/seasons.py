"""The `seasonal` keyword, read as periods with their numbers of harmonics."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
import pandas as pd

from .._arguments import choice, integer, is_number, number
from .._warnings import CalendarWarning, warn
from ..data.dates.calendars import Stamps
from ..data.dates.timeline import Timeline
from ..engine.spectral.harmonics import Seasonal

SeasonalLike: TypeAlias = bool | float | Mapping[float | str, int] | None

LONGEST_FREE_PERIOD = 100  # A whole period up to this length gets a free value for each season.
DEFAULT_HARMONICS = 10  # Any other gets this many, which draw a smooth pattern.
MOST_HARMONICS = 200  # Each is two regressors, and the time grows with the square of their number.
FEWEST_REPEATS = 2  # seasonal=True takes a longer period of the calendar if the sample has it so often.
SHORTEST_PERIOD = 2  # A shorter one does not show in the data.
PERIOD_DECIMALS = 6  # So that a whole period stays whole, whatever the rounding of a division.

DAILY = 365  # The `per_year` of a calendar of days.
WEEKLY = 52  # That of a calendar of weeks.
FOUR_WEEKLY = 13  # It divides that of any calendar of weeks, fortnights or working days.
DAYS_A_YEAR = 365.25
WEEKS_A_YEAR = DAYS_A_YEAR / 7
LONGER_THAN_52_WEEKS = pd.Timedelta(days=364.5)

CLOCKS_CHANGE = (
    "The seasonal pattern counts elapsed time, so it slips by an hour where the clocks change. "
    'For a pattern in local time, use regressors, such as "y ~ C(hour, Sum)".'
)
SLIPS_AT_HOLIDAYS = (
    "A seasonal period that is a number counts rows, so the pattern slips at each holiday. To "
    'follow the calendar, pass seasonal=True, or names as in seasonal={"week": 2, "year": 4}.'
)


def read_seasonal(seasonal: SeasonalLike, timeline: Timeline) -> Seasonal:
    """Return the seasonal pattern that the keyword asks for, which is empty for None or False."""
    if seasonal is None or (isinstance(seasonal, bool | np.bool_) and not seasonal):
        return Seasonal()
    given = _as_mapping(seasonal, timeline)
    terms = tuple(sorted(_term(period, harmonics, timeline) for period, harmonics in given.items()))
    total = sum(harmonics for _, harmonics in terms)
    if total > MOST_HARMONICS:
        raise ValueError(f"seasonal has {total:,} harmonics; the limit is {MOST_HARMONICS}. Use fewer.")
    is_intraday = (timeline.calendar.per_year or 0) > DAILY
    if terms and is_intraday and _clocks_change(timeline.labels):
        warn(CalendarWarning(CLOCKS_CHANGE))
    follows_the_calendar = all(isinstance(period, str) for period in given)
    if follows_the_calendar:
        return Seasonal(terms, timeline.holidays)
    if timeline.holidays:
        warn(CalendarWarning(SLIPS_AT_HOLIDAYS))
    return Seasonal(terms)


def _as_mapping(seasonal: SeasonalLike, timeline: Timeline) -> Mapping[float | str, int | None]:
    """Map each period, or its name, to its number of harmonics, which is None for the default."""
    if isinstance(seasonal, bool | np.bool_):
        periods = _calendar_periods(timeline)
        shortest, *longer = periods
        repeating = [name for name in longer if FEWEST_REPEATS * periods[name] <= timeline.nobs]
        return dict.fromkeys([shortest, *repeating])
    if isinstance(seasonal, Mapping):
        return seasonal
    if seasonal is not None and is_number(seasonal):
        return {seasonal: None}
    raise ValueError(
        "seasonal must be True, a period such as 12, or a dict such as {365.25: 3} from periods to "
        f"numbers of harmonics, not {seasonal!r}."
    )


def _term(key: float | str, harmonics: int | None, timeline: Timeline) -> tuple[float, int]:
    """Return a period as a number, and its number of harmonics, both checked."""
    if isinstance(key, str):
        named = _calendar_periods(timeline)
        key = named[choice(key, "A seasonal period with a name", tuple(named))]
    period = number(key, "A seasonal period", SHORTEST_PERIOD)
    nobs = timeline.nobs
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
    """Return the calendar's seasonal periods by name, with the shortest first.

    They are the year; for days also the week; and for hours and less, the day and the week.
    """
    per_year = timeline.calendar.per_year
    if not per_year or per_year < SHORTEST_PERIOD:
        reason = "are annual or sparser, and have no seasons" if per_year else "have no known frequency"
        raise ValueError(
            f"seasonal=True follows the calendar, but the data {reason}. Give a period: seasonal=4."
        )
    if per_year > DAILY:
        if per_year % DAILY:
            raise ValueError(
                "seasonal=True needs a whole number of periods in 24 hours. Give the period: for business "
                "hours, the hours of a day, such as seasonal=8."
            )
        periods = {"day": per_year / DAILY, "week": 7 * per_year / DAILY}
    elif per_year == DAILY:
        periods = {"week": 7, "year": DAYS_A_YEAR}
    elif per_year % FOUR_WEEKLY == 0 and not _restart_each_year(timeline):
        periods = {"week": per_year / WEEKLY, "year": WEEKS_A_YEAR * per_year / WEEKLY}
    else:
        periods = {"year": per_year}
    return {
        name: round(period, PERIOD_DECIMALS) for name, period in periods.items() if period >= SHORTEST_PERIOD
    }


def _restart_each_year(timeline: Timeline) -> bool:
    """Tell whether weeks are counted anew from each 1 January, as in Stata, so that a year has exactly 52."""
    calendar = timeline.calendar
    if not isinstance(calendar, Stamps) or calendar.per_year not in (FOUR_WEEKLY, WEEKLY // 2, WEEKLY):
        return False
    dates = pd.Series(calendar.dates, calendar.periods)
    a_year_on = dates.set_axis(calendar.periods - int(calendar.per_year))
    return bool((a_year_on - dates).median() > LONGER_THAN_52_WEEKS)


def _clocks_change(labels: pd.Index) -> bool:
    """Tell whether the labels are local times that have more than one offset from UTC."""
    if not isinstance(labels, pd.DatetimeIndex) or labels.tz is None:
        return False
    offsets = labels.tz_localize(None) - labels.tz_convert(None)
    return offsets.nunique() > 1
