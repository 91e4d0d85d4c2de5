"""Where release 0.1.0 put each row. Its files hold only the labels, and must keep their numbers."""

from typing import Any

import pandas as pd

from .._arrays import Array
from .frequency import place_rows


def version1_periods(labels: pd.Index, freq: Any, is_time: bool) -> Array:
    """The period of each row, from 0."""
    return place_rows(labels, freq, is_time=is_time).periods
