"""Times of day across a change of clocks."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pandas as pd

# Between them, these zones change their clocks at the local times at which most others do.
ZONES = (
    "Europe/Paris Europe/London Europe/Helsinki America/New_York America/Mexico_City America/Sao_Paulo "
    "America/Santiago Asia/Jerusalem Australia/Sydney Pacific/Auckland"
)


def read_instants(values: Iterable[object]) -> pd.DatetimeIndex:
    """Timestamps, or ISO text, whose UTC offsets may change with the season."""
    stamps = [pd.Timestamp(value) for value in values]
    wall = pd.DatetimeIndex([stamp.tz_localize(None) for stamp in stamps])
    if stamps[0].tz is None or wall.normalize().is_unique:
        return wall
    return pd.DatetimeIndex(pd.to_datetime(stamps, utc=True))


def in_local_zone(dates: pd.Index) -> pd.DatetimeIndex | None:
    """Local times with a zone attached, if its changes of clocks explain an hour that repeats or is skipped.

    Only the order of the rows tells the two passes through a repeated hour apart.
    """
    if not isinstance(dates, pd.DatetimeIndex) or dates.tz or dates.freq or len(dates) < 3:
        return None
    steps = np.diff(np.sort(dates.to_numpy()))
    hour, shortest = np.timedelta64(1, "h"), steps.min()
    if shortest > hour or (shortest and shortest + hour not in steps):
        return None
    order = slice(None, None, -1 if dates[0] > dates[-1] else 1)
    forward = dates[order]
    for zone in ZONES.split():
        with suppress(Exception):  # The times do not exist there, and the error's class varies with pandas.
            zoned = forward.tz_localize(zone, ambiguous=~forward.duplicated())
            in_order = zoned.is_monotonic_increasing or forward.is_monotonic_increasing
            if zoned.is_unique and (_irregular(zoned) < _irregular(dates)) and (dates.is_unique or in_order):
                return zoned[order]
    return None


def _irregular(dates: pd.DatetimeIndex) -> int:
    steps = np.diff(np.sort(dates.asi8))
    return int(np.count_nonzero(steps != np.median(steps)))
