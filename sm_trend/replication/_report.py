"""Published figures beside ours, the verdict on each, and the tables in which they are printed."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

WIDTH = 100  # Letters in a line of a note.
INDENT = "    "
# The tolerance for a statement that is exact in theory, about quantities scaled to order one.
ROUNDING_ERROR = 1e-8
# The relative tolerance between two numerical searches for the same optimum.
SEARCH_ERROR = 1e-3


class Verdict(StrEnum):
    """How our figure stands to the published one. Only `OFF` makes the command fail."""

    OK = "ok"
    EXPLAINED = "explained"
    NO_DATA = "no data"
    OFF = "OFF"


@dataclass(frozen=True)
class Figure:
    """A number in a paper or from an independent computation, and ours.

    `published` is text, because its digits set the default tolerance. `reason` excuses a miss, so it is given
    only once it has been checked, and `evidence` shows the check. Without `same_data`, the difference is not
    judged. `confirmed` is false if an independent computation contradicts ours, which nothing excuses.
    """

    label: str
    published: str
    ours: float
    tolerance: float | None = None
    reason: str = ""
    evidence: str = ""
    same_data: bool = True
    confirmed: bool = True

    @property
    def allowed(self) -> float:
        """The largest difference that counts as a match."""
        return half_digit(self.published) if self.tolerance is None else self.tolerance

    @property
    def difference(self) -> float:
        """Our value less the published one."""
        return self.ours - float(self.published)

    @property
    def verdict(self) -> Verdict:
        """Whether the two match, and if not, whether that has a reason."""
        if pd.isna(self.ours) or not self.confirmed:
            return Verdict.OFF
        if not self.same_data:
            return Verdict.NO_DATA
        if abs(self.difference) <= self.allowed:
            return Verdict.OK
        return Verdict.EXPLAINED if self.reason else Verdict.OFF

    def cells(self) -> list[str]:
        """Return the figure's row: its label, the published value, ours, the difference and the tolerance."""
        ours = f"{self.ours:.4g}" if abs(self.ours) < 0.01 else f"{self.ours:.6g}"
        allowed = f"{self.allowed:.3g}" if self.same_data else "-"
        return [self.label, self.published, ours, f"{self.difference:+.3g}", allowed]


@dataclass(frozen=True, eq=False)
class Table:
    """Figures under a title, with notes.

    `source` heads the values that ours must match. `frame` holds results with no such counterpart.
    """

    title: str
    figures: Sequence[Figure] = ()
    note: str = ""
    frame: pd.DataFrame | None = None
    source: str = "published"
    footnotes: Sequence[str] = ()

    def __str__(self) -> str:
        lines = [self.title, "-" * len(self.title)]
        if self.note:
            lines += [textwrap.fill(self.note, WIDTH), ""]
        if self.figures:
            lines += self._comparison()
        if self.frame is not None:
            lines.append(self.frame.to_string(float_format="{:.4g}".format))
        lines += map(_footnote, self.footnotes)
        return "\n".join(lines)

    def _comparison(self) -> list[str]:
        """Return a line for each figure with its verdict, and then the numbered reasons for the misses."""
        header = ["", self.source, "ours", "difference", "tolerance"]
        rows = [figure.cells() for figure in self.figures]
        label_width, *widths = (max(map(len, column)) for column in zip(header, *rows))

        def aligned(row: list[str]) -> str:
            label, *numbers = row
            return "  ".join([label.ljust(label_width), *map(str.rjust, numbers, widths)])

        lines = [aligned(header)]
        footnote_of: dict[str, int] = {}  # The number of each reason.
        for figure, row in zip(self.figures, rows):
            line = f"{aligned(row)}  {figure.verdict}"
            if figure.verdict == Verdict.EXPLAINED:
                number = footnote_of.setdefault(figure.reason, len(footnote_of) + 1)
                line += f" [{number}]"
            lines.append(line)
            if figure.evidence and figure.verdict != Verdict.OK:
                lines.append(INDENT + figure.evidence)
        return lines + [_footnote(f"[{number}] {reason}") for reason, number in footnote_of.items()]


def optimum(label: str, independent: float, ours: float) -> Figure:
    """Return the figure that sets the result of our search beside that of another."""
    return Figure(label, f"{independent:.6g}", ours, SEARCH_ERROR * abs(independent))


def distance(label: str, independent: ArrayLike, ours: ArrayLike, scale: float = 1.0) -> Figure:
    """Return the figure of the largest distance between two computations of the same values, over `scale`."""
    largest = np.abs(np.asarray(ours) - np.asarray(independent)).max()
    return Figure(label, "0", largest / scale, ROUNDING_ERROR)


def agrees(ours: float, independent: float) -> bool:
    """Tell whether two searches found the same optimum."""
    return bool(abs(ours - independent) <= SEARCH_ERROR * abs(independent))


def half_digit(printed: str) -> float:
    """Return the most that rounding can have changed a printed number."""
    return 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)


def in_ascii(message: str) -> str:
    """Return a message of the package for a console that may know no Greek."""
    return message.replace("λ", "lambda").encode("ascii", "backslashreplace").decode()


def _footnote(text: str) -> str:
    return textwrap.fill(text, WIDTH, subsequent_indent=INDENT)
