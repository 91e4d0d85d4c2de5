"""Progress bars on standard error, one at a time."""

from __future__ import annotations

import os
import sys
import threading
from math import inf
from time import monotonic
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tqdm import tqdm

DELAY = 2.0  # Seconds before a bar appears, so that short work shows none.
INTERVAL = 0.25  # Seconds between two drawings of a bar.
NOTEBOOKS = ("ipykernel", "marimo", "pyodide_kernel")  # Packages whose streams are read as a terminal's are.

_DRAWING = threading.Lock()  # Held by the one thread that may draw.
_outermost: Progress | None = None  # The work whose bar stands for all work within it.


def progress_bar(description: str, total: int | None, unit: str, show: bool | None = None) -> Progress:
    """Count steps of work: ``with progress_bar(...) as bar: bar.update()``.

    With `show` left at None, a bar appears once the work has taken two seconds, only on a terminal or in a
    notebook, and is erased at the end. Work within it, on any thread, keeps it moving and draws no other.
    """
    return Progress(description, total, unit, show)


class Progress:
    """A count of steps of work. Until its bar is due, it only counts and reads the clock."""

    def __init__(self, description: str, total: int | None, unit: str, show: bool | None) -> None:
        self._description = description
        self._total = total
        self._unit = unit
        self._show = show
        self._count = 0
        self._start = monotonic()
        self._due = self._start + DELAY if show is None else inf  # The time of the next drawing.
        self._bar: tqdm | None = None
        self._process: int | None = None  # The one that opened the bar.
        self._outer: Progress | None = None  # The work that draws in this one's place.

    def __enter__(self) -> Progress:
        global _outermost
        outer = _outermost
        if outer is None:
            _outermost = self
        # A bar that was asked for is drawn even within other work, unless that has a bar already.
        if self._show and (outer is None or outer._bar is None):
            self._draw(self)
        else:
            self._outer = outer
        return self

    def __exit__(self, *_: object) -> None:
        global _outermost
        self._due = inf
        if _outermost is self:
            _outermost = None
        if self._bar is not None:
            with _DRAWING:
                self._due = inf  # Another thread may have been drawing, and have set it again.
                self._bar.n = self._count
                self._bar.set_postfix_str("", refresh=False)
                self._bar.close()

    def update(self, steps: int = 1) -> None:
        """Count `steps` more, and draw the bar if that is due."""
        self._count += steps
        shown = self._outer or self
        if monotonic() >= shown._due:
            shown._draw(self)

    def _draw(self, working: Progress) -> None:
        """Draw the bar, with the count of the work within it that is `working`, unless another thread is."""
        if not _DRAWING.acquire(blocking=False):
            return
        try:
            self._due = inf
            if self._bar is None and (self._show or _is_watched()):
                self._open()
            if self._bar is not None and self._process == os.getpid():  # A forked worker has a copy.
                inner = "" if working is self else f"{working._description}: {working._count} {working._unit}"
                self._due = monotonic() + INTERVAL
                self._bar.n = self._count
                self._bar.set_postfix_str(inner)
        finally:
            _DRAWING.release()

    def _open(self) -> None:
        """Make the bar, with a clock that has run since the work began."""
        from tqdm import tqdm

        self._process = os.getpid()
        self._bar = tqdm(
            desc=self._description,
            total=self._total,
            unit=f" {self._unit}",
            leave=bool(self._show),
            delay=0 if self._show else DELAY / 2,  # Any delay spares a first drawing at 0%.
        )
        if not self._bar.disable:  # As TQDM_DISABLE in the environment makes it.
            self._bar.start_t -= monotonic() - self._start


def _is_watched() -> bool:
    """Tell whether standard error is a terminal or a notebook, and this process is no worker of another."""
    from multiprocessing import parent_process

    stream = sys.stderr
    if parent_process() is not None or getattr(stream, "closed", False):
        return False
    is_notebook = type(stream).__module__.startswith(NOTEBOOKS)
    return is_notebook or (hasattr(stream, "isatty") and stream.isatty())
