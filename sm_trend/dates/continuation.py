"""How dates go on after the last: by what offset, and from where.

The functions take sorted dates without a zone, and whether they drift against the calendar. They return the
offset and the `anchor` of `Stamps`.
"""

from __future__ import annotations

import numpy as np
import pandas as pd
from pandas import offsets
from pandas.tseries.frequencies import to_offset

from .units import Step

_MONTH_ANCHORS = (offsets.MonthEnd, offsets.MonthBegin, offsets.BMonthEnd, offsets.BMonthBegin)


def monthly_or_longer(
    dates: pd.DatetimeIndex, step: Step, drifts: bool, is_complete: bool
) -> tuple[offsets.BaseOffset, pd.Timestamp]:
    """`is_complete` says that no period is absent."""
    last, recent = dates[-1], dates[-48:]
    if step.offset is not None and all(map(step.offset.is_on_offset, recent)):
        return step.offset, last
    inferred = pd.DatetimeIndex(dates, freq="infer").freq if is_complete and len(dates) > 2 else None
    if inferred is not None and not isinstance(inferred, offsets.Day | offsets.BDay):
        return inferred, last
    if step.months % 3 == 0 and len(dates) > 3 and dates.day_of_week.nunique() == 1:
        return offsets.Week(13 * step.months // 3), last
    if drifts:
        return pd.DateOffset(months=step.months, day=last.day), last
    # Holidays move a few of the first or last working days of a month.
    shares = [np.mean([kind().is_on_offset(date) for date in recent]) for kind in _MONTH_ANCHORS]
    if max(shares) >= 0.75:
        kind = _MONTH_ANCHORS[int(np.argmax(shares))]
        return kind(step.months), kind().rollforward(last.replace(day=1))
    day = int(np.bincount(recent.day).argmax())
    return pd.DateOffset(months=step.months, day=day), last + pd.DateOffset(day=day)


def weekly_or_shorter(
    dates: pd.DatetimeIndex, step: Step, drifts: bool
) -> tuple[offsets.BaseOffset, pd.Timestamp | None]:
    """Weeks go on from their usual day, and the rest from the last date itself."""
    if step.unit == "W":
        last, usual = dates[-1], int(np.bincount(dates.day_of_week[-9:]).argmax())
        return offsets.Day(7 * step.n), last + offsets.Day(0 if drifts else usual - last.day_of_week)
    if step.unit == "B" and step.offset:
        return step.offset, None
    return to_offset(f"{step.n}{step.unit}"), None
