"""The examples in the README and the manual. The blocks of one page share their names.

The notebooks, and the pages made of code cells, run when Sphinx builds the site.
"""

import doctest
import re
import runpy
from pathlib import Path

import pytest

import sm_trend as smt

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^```(python|pycon)\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [
    page
    for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))
    if BLOCK.search(page.read_text("utf-8"))
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
@pytest.mark.slow
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names, runner = {}, doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        else:
            test = doctest.DocTestParser().get_doctest(code, names, page.name, None, 0)
            assert not runner.run(test, clear_globs=False).failed
            names = test.globs


CYCLES = {
    "hpfilter": smt.hpfilter,
    "boosted_hpfilter": smt.boosted_hpfilter,
    "hamilton_filter": smt.hamilton_filter,
    "bn_filter": smt.bn_filter,
    "l1_filter": lambda series: smt.l1_filter(series, 50),
    "fit_panel": smt.fit_panel,
}


@pytest.mark.parametrize("name", [*(name for name in smt.__all__ if name.endswith("filter")), "fit_panel"])
def test_every_filter_goes_into_the_business_cycle_table(name):
    cells = re.findall(
        r"```\{code-cell\}\n(.*?)```", (ROOT / "docs/recipes.md").read_text("utf-8"), re.DOTALL
    )
    names = {}
    exec("\n".join(cells[:2]), names)
    table = names["facts"](CYCLES[name](names["series"]).cycle)
    assert list(table.index) == list(names["series"]) and table.notna().all(axis=None)


def test_quickstart(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(ROOT / "docs" / "quickstart.py"))
    assert "Hodrick-Prescott Trend" in capsys.readouterr().out
    assert (tmp_path / "us_gdp.png").read_bytes().startswith(b"\x89PNG")
