"""The package's warning classes, the one function that issues them, and how a message writes a number."""

from __future__ import annotations

import contextlib
import inspect
import os
import warnings
from collections.abc import Iterator, Sequence
from contextvars import ContextVar

_PACKAGE_FOLDER = os.path.dirname(__file__) + os.sep
# Within `collect_warnings`, the list to which warnings go in place of being issued.
_collected: ContextVar[list[TrendWarning] | None] = ContextVar("collected", default=None)

LONGEST_FIXED = 1e8  # A larger number is shorter with an exponent.


class TrendWarning(UserWarning):
    """The base class of every warning from sm_trend."""


class CalendarWarning(TrendWarning):
    """The rows skip periods of their calendar, or their order in time is in doubt."""


class FrequencyWarning(TrendWarning):
    """The frequency is unknown, guessed or at odds with the values, or the sample is too short for its λ."""


class EstimationWarning(TrendWarning):
    """A search failed, the data do not determine an estimate, or the model does not suit the data."""


class PanelWarning(TrendWarning):
    """Some series of a panel or a comparison have no result."""


def warn(warning: TrendWarning) -> None:
    """Issue a warning at the line of the user's code that led to it."""
    collected = _collected.get()
    if collected is not None:
        collected.append(warning)
        return
    frame = inspect.currentframe()
    level = 1
    while frame and frame.f_code.co_filename.startswith((_PACKAGE_FOLDER, contextlib.__file__)):
        frame = frame.f_back
        level += 1
    warnings.warn(warning, stacklevel=level)


def warn_once_each(collected: Sequence[TrendWarning], unit: str) -> None:
    """Issue the first warning of each class, with a count of the `unit` that gave one."""
    for kind in dict.fromkeys(map(type, collected)):
        alike = [warning for warning in collected if type(warning) is kind]
        warn(kind(f"{len(alike)} {unit} gave this warning; the first: {alike[0]}"))


@contextlib.contextmanager
def collect_warnings() -> Iterator[list[TrendWarning]]:
    """Gather the package's warnings in a list. Unlike `warnings.catch_warnings`, this is safe in threads."""
    collected: list[TrendWarning] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


def figure(value: float, digits: int = 5) -> str:
    """Write a number with at least `digits` significant digits, in fixed notation while that is short."""
    is_whole = 10 ** (digits - 1) <= abs(value) < LONGEST_FIXED
    return f"{value:.0f}" if is_whole else f"{value:.{digits}g}"
