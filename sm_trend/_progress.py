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

DELAY, INTERVAL = 2.0, 0.25  # Seconds before a bar appears, and between two drawings of it.
NOTEBOOKS = ("ipykernel", "marimo", "pyodide_kernel")  # Packages whose streams are read as a terminal's are.
_DRAWING = threading.Lock()
_outermost: Progress | None = None


def progress_bar(description: str, total: int | None, unit: str, show: bool | None = None) -> Progress:
    """Count steps of work: ``with progress_bar(...) as bar: bar.update()``.

    With `show` left at None, a bar appears once the work has taken two seconds, only on a terminal or in a
    notebook, and is erased at the end. Work within it, on any thread, keeps it moving and draws no other.
    """
    return Progress(description, total, unit, show)


class Progress:
    """Until it is due, this only counts and reads the clock."""

    _bar: tqdm | None = None
    _outer: Progress | None = None
    _count = 0

    def __init__(self, description: str, total: int | None, unit: str, show: bool | None) -> None:
        self._description, self._total, self._unit, self._show = description, total, unit, show
        self._start = monotonic()
        self._due = self._start + DELAY if show is None else inf

    def __enter__(self) -> Progress:
        global _outermost
        outer = _outermost
        if outer is None:
            _outermost = self
        if outer is not None and not (self._show and outer._bar is None):
            self._outer = outer
        elif self._show:
            self._draw(self)
        return self

    def __exit__(self, *_: object) -> None:
        global _outermost
        self._due = inf
        if _outermost is self:
            _outermost = None
        if self._bar is not None:
            with _DRAWING:
                self._due, self._bar.n = inf, self._count
                self._bar.set_postfix_str("", refresh=False)
                self._bar.close()

    def update(self, steps: int = 1) -> None:
        self._count += steps
        shown = self._outer or self
        if monotonic() >= shown._due:
            shown._draw(self)

    def _draw(self, working: Progress) -> None:
        if not _DRAWING.acquire(blocking=False):
            return
        try:
            self._due = inf
            if self._bar is None and (self._show or _is_watched()):
                self._open()
            if self._bar is not None and self._process == os.getpid():  # A forked worker has a copy.
                inner = "" if working is self else f"{working._description}: {working._count} {working._unit}"
                self._bar.n, self._due = self._count, monotonic() + INTERVAL
                self._bar.set_postfix_str(inner)
        finally:
            _DRAWING.release()

    def _open(self) -> None:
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
    """Whether standard error is a terminal or a notebook, and this process is no worker of another."""
    from multiprocessing import parent_process

    stream = sys.stderr
    if parent_process() is not None or getattr(stream, "closed", False):
        return False
    return type(stream).__module__.startswith(NOTEBOOKS) or (hasattr(stream, "isatty") and stream.isatty())
