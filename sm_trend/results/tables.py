"""A statsmodels `Summary` whose cells stay plain text in HTML, LaTeX and CSV."""

from __future__ import annotations

import csv
import html
import io
import re
import textwrap
from collections.abc import Callable
from dataclasses import dataclass

from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

from .._pickling import State, portable

WIDTH = 78
_GREEK = (
    "Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega alpha beta gamma delta epsilon zeta eta theta iota "
    "kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi omega"
)
_LATEX = {
    **{symbol: "\\" + symbol for symbol in "&%$#_{}"},
    **{
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "[": "{[}",
        "*": "{*}",
    },
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"},
    **{
        letter: f"$\\{name}$"
        for letter, name in zip("ΓΔΘΛΞΠΣΦΨΩαβγδεζηθικλμνξπρστυφχψω", _GREEK.split(), strict=True)
    },
}


@portable("table")
@dataclass(frozen=True)
class Block:
    """Rows of text under a `header`. Without a header, columns alternate between labels and values."""

    rows: list[list[str]]
    header: list[str] | None = None

    @classmethod
    def of_pairs(cls, left: list[tuple[str, str]], right: list[tuple[str, str]]) -> Block:
        count = max(len(left), len(right))
        left, right = (side + [("", "")] * (count - len(side)) for side in (left, right))
        return cls([[*first, *second] for first, second in zip(left, right)])

    @property
    def lines(self) -> list[list[str]]:
        return [self.header, *self.rows] if self.header else self.rows

    @property
    def alignment(self) -> str:
        return "l" + "r" * (len(self.header) - 1) if self.header else "lr" * (len(self.rows[0]) // 2)

    def table(self, title: str | None, escape: Callable[[str], str] = str) -> SimpleTable:
        rows = [[escape(cell) for cell in row] for row in self.rows]
        widths = [max(map(len, column)) for column in zip(*self.lines)]
        spare, extra = divmod(max(WIDTH - sum(widths) - 2 * (len(widths) - 1), 0), len(widths))
        widths = [width + spare + (column < extra) for column, width in enumerate(widths)]
        style = {"data_aligns": self.alignment, "header_align": "r", "colwidths": widths, "colsep": "  "}
        header = [escape(cell) for cell in self.header] if self.header else None
        return SimpleTable(
            rows,
            header,
            title=title and escape(title),
            txt_fmt={**style, "table_dec_above": "=", "table_dec_below": "="},
        )


@portable("summary")
class TextSummary(Summary):
    def __init__(self, title: str, blocks: list[Block], notes: list[str]) -> None:
        super().__init__()
        self._title, self._blocks, self._notes = (
            title,
            blocks,
            [f"[{n}] {note}" for n, note in enumerate(notes, 1)],
        )
        self.tables = self._tables(str)
        wrapped = [
            textwrap.fill(note, WIDTH, subsequent_indent="    ", break_on_hyphens=False)
            for note in self._notes
        ]
        self.extra_txt = "\n".join(["Notes:", *wrapped]) if notes else None

    def _state(self) -> State:
        notes = [note.partition(" ")[2] for note in self._notes]
        return {"title": self._title, "blocks": self._blocks, "notes": notes}

    def as_html(self) -> str:
        tables = [table.as_html() for table in self._tables(html.escape)]
        return "\n".join([*tables, *(f"<p>{html.escape(note)}</p>" for note in self._notes)])

    def as_latex(self) -> str:
        """Needs no package."""

        def escape(text: str) -> str:
            return "".join(_LATEX.get(symbol, symbol) for symbol in text)

        parts = [rf"\textbf{{{escape(self._title)}}}"]
        for block in self._blocks:
            lines = [" & ".join(map(escape, line)) + r" \\" for line in block.lines]
            lines[0] += r" \hline" if block.header else ""
            parts.append(
                "\n".join(
                    [
                        rf"\begin{{tabular}}{{{block.alignment}}}",
                        r"\hline",
                        *lines,
                        r"\hline",
                        r"\end{tabular}",
                    ]
                )
            )
        body = "\n\n\\medskip\n".join(parts)
        return "\n\n".join([f"\\begin{{center}}\n{body}\n\\end{{center}}", *map(escape, self._notes)])

    def as_csv(self) -> str:
        out = io.StringIO()
        lines = [
            [self._title],
            *(line for block in self._blocks for line in block.lines),
            *([note] for note in self._notes),
        ]
        csv.writer(out, lineterminator="\n").writerows([_inert(cell) for cell in line] for line in lines)
        return out.getvalue()

    def _tables(self, escape: Callable[[str], str]) -> list[SimpleTable]:
        return [
            block.table(None if place else self._title, escape) for place, block in enumerate(self._blocks)
        ]


def _inert(cell: str) -> str:
    """Keep a spreadsheet from running a name as a formula."""
    is_number = re.fullmatch(r"-(inf|[\d.]+(e[+-]\d+)?)", cell)
    return "'" + cell if cell.lstrip().startswith(("=", "+", "-", "@")) and not is_number else cell


def figure(value: float, digits: int = 5) -> str:
    """A number with at least `digits` significant digits, in fixed notation while that is short."""
    return f"{value:.0f}" if 10 ** (digits - 1) <= abs(value) < 1e8 else f"{value:.{digits}g}"
