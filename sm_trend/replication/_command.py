"""The command line. All output is ASCII, so that any console can show it."""

from __future__ import annotations

import argparse
from collections import Counter
from collections.abc import Sequence

from . import _bloechl_hp, _bloechl_splines, _djehiche, _kauermann, _schlicht
from ._report import Verdict

# Each paper's module has a `TITLE`, and a function `tables` that yields its tables.
PAPERS = {
    "schlicht": _schlicht,
    "bloechl-hp": _bloechl_hp,
    "bloechl-splines": _bloechl_splines,
    "kauermann": _kauermann,
    "djehiche": _djehiche,
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Print each table as it is ready. Return 1 if a figure is off."""
    parser = argparse.ArgumentParser(
        prog="python -m sm_trend.replication",
        description="Recompute the papers' tables, and print the published value, ours and the difference.",
        epilog="The exit status is 1 if a figure is off without an explanation, or if an independent "
        "computation contradicts it.",
    )
    parser.add_argument(
        "paper", nargs="?", choices=[*PAPERS, "all"], default="all", help="the default is all"
    )
    chosen = parser.parse_args(arguments).paper
    papers = list(PAPERS.values()) if chosen == "all" else [PAPERS[chosen]]
    counts: Counter[Verdict] = Counter()
    for paper in papers:
        print(paper.TITLE, "=" * len(paper.TITLE), "", sep="\n", flush=True)
        for table in paper.tables():
            print(table, end="\n\n", flush=True)
            counts.update(figure.verdict for figure in table.figures)
    print("Figures:", ", ".join(f"{counts[verdict]} {verdict}" for verdict in Verdict))
    return 1 if counts[Verdict.OFF] else 0
