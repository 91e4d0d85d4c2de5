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
from itertools import zip_longest
from typing import TypeAlias

from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import Row, SimpleTable

from .._pickling import State, portable

Pair: TypeAlias = tuple[str, str]  # A label and its value.

WIDTH = 78  # In characters, as in statsmodels' own summaries.
_COLUMN_GAP = "  "
_NOTES_TITLE = "Notes:"
_INDENT = "    "  # Of the later lines of a note.
_FORMULA_STARTS = ("=", "+", "-", "@")  # A spreadsheet runs a cell that starts with one of these.
_GREEK_LETTERS = "ΓΔΘΛΞΠΣΦΨΩαβγδεζηθικλμνξπρστυφχψω"
_GREEK_NAMES = (
    "Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega alpha beta gamma delta epsilon zeta eta theta iota "
    "kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi omega"
)
# How to write each symbol that LaTeX would otherwise misread or refuse.
_LATEX = {
    **{symbol: "\\" + symbol for symbol in "&%$#_{}"},
    **{letter: f"$\\{name}$" for letter, name in zip(_GREEK_LETTERS, _GREEK_NAMES.split(), strict=True)},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "[": "{[}",
    "*": "{*}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


@portable("table")
@dataclass(frozen=True)
class Block:
    """Rows of text under a `header`. Without a header, columns alternate between labels and values."""

    rows: list[list[str]]
    header: list[str] | None = None

    @classmethod
    def of_pairs(cls, left: list[Pair], right: list[Pair]) -> Block:
        """Set two lists of labelled values side by side."""
        return cls([[*first, *second] for first, second in zip_longest(left, right, fillvalue=("", ""))])

    def table(self, title: str) -> SimpleTable:
        """The block as a table of statsmodels, with its labels to the left and its values to the right."""
        widths = self._widths()
        n_columns = len(widths)
        alignment = "l" + "r" * (n_columns - 1) if self.header else "lr" * (n_columns // 2)
        style = {
            "data_aligns": alignment,
            "header_align": "r",
            "colwidths": widths,
            "colsep": _COLUMN_GAP,
            "table_dec_above": "=",
            "table_dec_below": "=",
        }
        return SimpleTable(self.rows, self.header, title=title, txt_fmt=style)

    def _widths(self) -> list[int]:
        """The width of each column: that of its longest cell, and an even share of what `WIDTH` leaves."""
        lines = [self.header, *self.rows] if self.header else self.rows
        needed = [max(map(len, column)) for column in zip(*lines)]
        spare = max(WIDTH - sum(needed) - len(_COLUMN_GAP) * (len(needed) - 1), 0)
        share, n_wider = divmod(spare, len(needed))
        return [width + share + (1 if column < n_wider else 0) for column, width in enumerate(needed)]


@portable("summary")
class TextSummary(Summary):
    """Every format is made from `tables` and `extra_txt`, which users and statsmodels' tools may edit."""

    def __init__(self, title: str, blocks: Sequence[Block], notes: Sequence[str]) -> None:
        super().__init__()
        self.tables = [block.table(title if place == 0 else "") for place, block in enumerate(blocks)]
        wrapper = textwrap.TextWrapper(
            WIDTH, subsequent_indent=_INDENT, break_long_words=False, break_on_hyphens=False
        )
        if notes:
            numbered = [wrapper.fill(f"[{number}] {note}") for number, note in enumerate(notes, 1)]
            self.add_extra_txt([_NOTES_TITLE, *numbered])

    def _state(self) -> State:
        return {"tables": self.tables, "extra_txt": self.extra_txt}

    @classmethod
    def _from_state(
        cls, title: str = "", blocks: Sequence[Block] = (), notes: Sequence[str] = (), **attributes: object
    ) -> TextSummary:
        """Rebuild a summary from its `attributes`, or from the arguments that an older pickle holds."""
        summary = cls(title, blocks, notes)
        summary.__dict__.update(attributes)
        return summary

    def as_html(self) -> str:
        """The tables and the notes as HTML, with all text escaped."""
        notes = (f"<p>{html.escape(note)}</p>" for note in self._paragraphs())
        return "\n".join([*map(_html_table, self.tables), *notes])

    def as_latex(self) -> str:
        """The tables and the notes as LaTeX that needs no package."""
        body = "\n\n\\medskip\n".join(part for table in self.tables for part in _latex_parts(table))
        return "\n\n".join([f"\\begin{{center}}\n{body}\n\\end{{center}}", *map(_latex, self._paragraphs())])

    def as_csv(self) -> str:
        """The tables and the notes as comma-separated values, with a note to a line."""
        lines: list[list[str]] = []
        for table in self.tables:
            if table.title:
                lines.append([table.title])
            lines += [_cells(row) for row in table]
        lines += [[note] for note in self._paragraphs()]
        out = io.StringIO()
        csv.writer(out, lineterminator="\n").writerows([_inert(cell) for cell in line] for line in lines)
        return out.getvalue()

    def _paragraphs(self) -> list[str]:
        """The lines of `extra_txt`, with each numbered note in one piece again."""
        paragraphs: list[str] = []
        for line in (self.extra_txt or "").removeprefix(_NOTES_TITLE + "\n").splitlines():
            if line.startswith(_INDENT) and paragraphs and re.match(r"\[\d+\] ", paragraphs[-1]):
                paragraphs[-1] += " " + line.strip()
            elif line.strip():
                paragraphs.append(line)
        return paragraphs


def _cells(row: Row) -> list[str]:
    """The text of each cell, without its padding."""
    return [cell.format(0, "txt").strip() for cell in row]


def _html_table(table: SimpleTable) -> str:
    """The table as HTML. statsmodels escapes nothing, so it gets an escaped copy."""
    escaped = copy.deepcopy(table)
    escaped.title = table.title and html.escape(table.title)
    for row in escaped:
        for cell in row:
            if isinstance(cell.data, str):
                cell.data = html.escape(cell.data)
    return escaped.as_html()


def _latex(text: str) -> str:
    """Escape plain text for LaTeX."""
    return "".join(_LATEX.get(symbol, symbol) for symbol in text)


def _latex_parts(table: SimpleTable) -> list[str]:
    """The table as LaTeX: its title, if it has one, and then a tabular environment."""
    lines = [
        " & ".join(map(_latex, _cells(row))) + (r" \\ \hline" if row.datatype == "header" else r" \\")
        for row in table
    ]
    last_full_row = max(reversed(table), key=len)
    alignment = last_full_row.get_aligns("txt")
    tabular = "\n".join(
        [rf"\begin{{tabular}}{{{alignment}}}", r"\hline", *lines, r"\hline", r"\end{tabular}"]
    )
    return [rf"\textbf{{{_latex(table.title)}}}", tabular] if table.title else [tabular]


def _inert(cell: str) -> str:
    """Keep a spreadsheet from running a name as a formula."""
    is_negative_number = re.fullmatch(r"-(inf|[\d.]+(e[+-]\d+)?)", cell)
    is_formula = cell.lstrip().startswith(_FORMULA_STARTS) and not is_negative_number
    return "'" + cell if is_formula else cell
