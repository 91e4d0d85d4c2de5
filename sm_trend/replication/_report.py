"""Published figures beside ours, and the verdict on each."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

import pandas as pd

WIDTH = 100
# For a statement that is exact in theory, about quantities scaled to order one.
ROUNDING_ERROR = 1e-8


class Verdict(StrEnum):
    OK = "ok"
    EXPLAINED = "explained"
    NO_DATA = "no data"
    OFF = "OFF"


def half_digit(printed: str) -> float:
    """The most that rounding can have changed a printed number."""
    return 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)


@dataclass(frozen=True)
class Figure:
    """A number in a paper, and ours.

    `published` is text, because its digits set the default tolerance. `reason` excuses a miss, so it is given
    only once it has been checked, and `evidence` shows the check. Without `same_data`, nothing is judged.
    """

    label: str
    published: str
    ours: float
    tolerance: float | None = None
    reason: str = ""
    evidence: str = ""
    same_data: bool = True

    @property
    def allowed(self) -> float:
        return half_digit(self.published) if self.tolerance is None else self.tolerance

    @property
    def difference(self) -> float:
        return self.ours - float(self.published)

    @property
    def verdict(self) -> Verdict:
        if pd.isna(self.ours):
            return Verdict.OFF
        if not self.same_data:
            return Verdict.NO_DATA
        if abs(self.difference) <= self.allowed:
            return Verdict.OK
        return Verdict.EXPLAINED if self.reason else Verdict.OFF

    def cells(self) -> list[str]:
        ours = f"{self.ours:.4g}" if abs(self.ours) < 0.01 else f"{self.ours:.6g}"
        allowed = f"{self.allowed:.3g}" if self.same_data else "-"
        return [self.label, self.published, ours, f"{self.difference:+.3g}", allowed]


@dataclass(frozen=True, eq=False)
class Table:
    """`frame` holds results of ours that have no published counterpart."""

    title: str
    figures: Sequence[Figure] = ()
    note: str = ""
    frame: pd.DataFrame | None = None

    def __str__(self) -> str:
        lines = [self.title, "-" * len(self.title)]
        if self.note:
            lines += [textwrap.fill(self.note, WIDTH), ""]
        if self.figures:
            lines += self._comparison()
        if self.frame is not None:
            lines.append(self.frame.to_string(float_format="{:.4g}".format))
        return "\n".join(lines)

    def _comparison(self) -> list[str]:
        reasons = list(dict.fromkeys(f.reason for f in self.figures if f.verdict == Verdict.EXPLAINED))
        header = ["", "published", "ours", "difference", "tolerance"]
        first, *widths = (max(map(len, column)) for column in zip(header, *(f.cells() for f in self.figures)))

        def aligned(cells: list[str]) -> str:
            return "  ".join([cells[0].ljust(first), *map(str.rjust, cells[1:], widths)])

        lines = [aligned(header)]
        for figure in self.figures:
            mark = f" [{reasons.index(figure.reason) + 1}]" if figure.verdict == Verdict.EXPLAINED else ""
            lines.append(f"{aligned(figure.cells())}  {figure.verdict}{mark}")
            if figure.evidence:
                lines.append(f"    {figure.evidence}")
        return lines + [
            textwrap.fill(f"[{number}] {reason}", WIDTH, subsequent_indent="    ")
            for number, reason in enumerate(reasons, 1)
        ]
