"""Published figures beside ours, and the verdict on each.

US data in place of the series that the papers use.
"""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import TrendResults, datasets

WIDTH = 100
# For a statement that is exact in theory, about quantities scaled to order one.
ROUNDING_ERROR = 1e-8
# Relative, between two numerical searches for the same optimum.
SEARCH_ERROR = 1e-3


class Verdict(StrEnum):
    OK = "ok"
    EXPLAINED = "explained"
    NO_DATA = "no data"
    OFF = "OFF"


def half_digit(printed: str) -> float:
    """The most that rounding can have changed a printed number."""
    return 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)


def in_ascii(message: str) -> str:
    """A message of the package, for a console that may know no Greek."""
    return message.replace("λ", "lambda").encode("ascii", "backslashreplace").decode()


def agrees(ours: float, independent: float) -> bool:
    """Whether two searches found the same optimum."""
    return bool(abs(ours - independent) <= SEARCH_ERROR * abs(independent))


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
        return half_digit(self.published) if self.tolerance is None else self.tolerance

    @property
    def difference(self) -> float:
        return self.ours - float(self.published)

    @property
    def verdict(self) -> Verdict:
        if pd.isna(self.ours) or not self.confirmed:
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


def optimum(label: str, independent: float, ours: float) -> Figure:
    """The result of our search beside that of another."""
    return Figure(label, f"{independent:.6g}", ours, SEARCH_ERROR * abs(independent))


def distance(label: str, independent: ArrayLike, ours: ArrayLike, scale: float = 1.0) -> Figure:
    """The largest distance between two computations of the same values."""
    return Figure(
        label, "0", np.abs(np.asarray(ours) - np.asarray(independent)).max() / scale, ROUNDING_ERROR
    )


@dataclass(frozen=True, eq=False)
class Table:
    """`source` heads the values that ours must match. `frame` holds results with no such counterpart."""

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
        lines += [textwrap.fill(each, WIDTH, subsequent_indent="    ") for each in self.footnotes]
        return "\n".join(lines)

    def _comparison(self) -> list[str]:
        reasons = list(dict.fromkeys(f.reason for f in self.figures if f.verdict == Verdict.EXPLAINED))
        header = ["", self.source, "ours", "difference", "tolerance"]
        first, *widths = (max(map(len, column)) for column in zip(header, *(f.cells() for f in self.figures)))

        def aligned(cells: list[str]) -> str:
            return "  ".join([cells[0].ljust(first), *map(str.rjust, cells[1:], widths)])

        lines = [aligned(header)]
        for figure in self.figures:
            mark = f" [{reasons.index(figure.reason) + 1}]" if figure.verdict == Verdict.EXPLAINED else ""
            lines.append(f"{aligned(figure.cells())}  {figure.verdict}{mark}")
            if figure.evidence and figure.verdict != Verdict.OK:
                lines.append(f"    {figure.evidence}")
        return lines + [
            textwrap.fill(f"[{number}] {reason}", WIDTH, subsequent_indent="    ")
            for number, reason in enumerate(reasons, 1)
        ]


def log_level(name: str) -> pd.Series:
    return 100 * np.log(datasets.us_macro()[name])


def end_of_sample(
    figures: str, countries: str, fits: Callable[[pd.Series], dict[str, TrendResults]]
) -> Table:
    """What the ramp does to the latest estimates, which is the point of Blöchl's examples."""
    last = {
        name: pd.DataFrame({"trend": fit.trend, "growth": fit.growth, "cycle": fit.cycle}).iloc[-1]
        for name, fit in fits(log_level("realgdp")).items()
    }
    return Table(
        f"{figures}: the last quarter",
        note=f"The paper's {countries} GDP of 2013 vintage is not available here. This is the same method on "
        "100 log realgdp in us_macro(), at 2009Q3.",
        frame=pd.DataFrame(last).T,
    )
