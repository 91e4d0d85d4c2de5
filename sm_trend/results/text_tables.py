"""A statsmodels `Summary` whose cells stay plain text in HTML, LaTeX and CSV."""

from __future__ import annotations

import copy
import csv
import html
import io
import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import Row, SimpleTable

from .._pickling import State, portable
from ..estimation.checks import figure as figure

WIDTH = 78
_NOTES, _INDENT = "Notes:", "    "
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

    def table(self, title: str) -> SimpleTable:
        lines = [self.header, *self.rows] if self.header else self.rows
        widths = [max(map(len, column)) for column in zip(*lines)]
        spare, extra = divmod(max(WIDTH - sum(widths) - 2 * (len(widths) - 1), 0), len(widths))
        widths = [width + spare + (column < extra) for column, width in enumerate(widths)]
        alignment = "l" + "r" * (len(widths) - 1) if self.header else "lr" * (len(widths) // 2)
        style = {"data_aligns": alignment, "header_align": "r", "colwidths": widths, "colsep": "  "}
        rules = {"table_dec_above": "=", "table_dec_below": "="}
        return SimpleTable(self.rows, self.header, title=title, txt_fmt={**style, **rules})


@portable("summary")
class TextSummary(Summary):
    """Every format is made from `tables` and `extra_txt`, which users and statsmodels' tools may edit."""

    def __init__(self, title: str, blocks: Sequence[Block], notes: Sequence[str]) -> None:
        super().__init__()
        self.tables = [block.table("" if place else title) for place, block in enumerate(blocks)]
        wrapper = textwrap.TextWrapper(
            WIDTH, subsequent_indent=_INDENT, break_long_words=False, break_on_hyphens=False
        )
        if notes:
            self.add_extra_txt([_NOTES, *(wrapper.fill(f"[{n}] {note}") for n, note in enumerate(notes, 1))])

    def _state(self) -> State:
        return {"tables": self.tables, "extra_txt": self.extra_txt}

    @classmethod
    def _from_state(
        cls, title: str = "", blocks: Sequence[Block] = (), notes: Sequence[str] = (), **attributes: object
    ) -> TextSummary:
        summary = cls(title, blocks, notes)
        summary.__dict__.update(attributes)
        return summary

    def as_html(self) -> str:
        notes = (f"<p>{html.escape(note)}</p>" for note in self._paragraphs())
        return "\n".join([*map(_html_table, self.tables), *notes])

    def as_latex(self) -> str:
        """Needs no package."""
        body = "\n\n\\medskip\n".join(part for table in self.tables for part in _latex_parts(table))
        return "\n\n".join([f"\\begin{{center}}\n{body}\n\\end{{center}}", *map(_latex, self._paragraphs())])

    def as_csv(self) -> str:
        lines: list[list[str]] = []
        for table in self.tables:
            lines += [[table.title]] if table.title else []
            lines += map(_cells, table)
        lines += ([note] for note in self._paragraphs())
        out = io.StringIO()
        csv.writer(out, lineterminator="\n").writerows([_inert(cell) for cell in line] for line in lines)
        return out.getvalue()

    def _paragraphs(self) -> list[str]:
        """The lines of `extra_txt`, with each numbered note in one piece again."""
        paragraphs: list[str] = []
        for line in (self.extra_txt or "").removeprefix(_NOTES + "\n").splitlines():
            if line.startswith(_INDENT) and paragraphs and re.match(r"\[\d+\] ", paragraphs[-1]):
                paragraphs[-1] += " " + line.strip()
            elif line.strip():
                paragraphs.append(line)
        return paragraphs


def _cells(row: Row) -> list[str]:
    return [cell.format(0, "txt").strip() for cell in row]


def _html_table(table: SimpleTable) -> str:
    escaped = copy.deepcopy(table)
    escaped.title = table.title and html.escape(table.title)
    for row in escaped:
        for cell in row:
            if isinstance(cell.data, str):
                cell.data = html.escape(cell.data)
    return escaped.as_html()


def _latex(text: str) -> str:
    return "".join(_LATEX.get(symbol, symbol) for symbol in text)


def _latex_parts(table: SimpleTable) -> list[str]:
    """The title, if there is one, and the tabular."""
    lines = [
        " & ".join(map(_latex, _cells(row))) + (r" \\ \hline" if row.datatype == "header" else r" \\")
        for row in table
    ]
    alignment = max(reversed(table), key=len).get_aligns("txt")
    tabular = "\n".join(
        [rf"\begin{{tabular}}{{{alignment}}}", r"\hline", *lines, r"\hline", r"\end{tabular}"]
    )
    return [rf"\textbf{{{_latex(table.title)}}}", tabular] if table.title else [tabular]


def _inert(cell: str) -> str:
    """Keep a spreadsheet from running a name as a formula."""
    is_number = re.fullmatch(r"-(inf|[\d.]+(e[+-]\d+)?)", cell)
    return "'" + cell if cell.lstrip().startswith(("=", "+", "-", "@")) and not is_number else cell
