"""Summaries and plots."""

import pickle
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

import sm_trend as smt

PLOTS = ["plot", "plot_diagnostics", "plot_criterion", "plot_gain", "plot_weights", "plot_loss"]


def test_summary_says_how_lamb_was_chosen_and_when_bands_are_too_narrow(gdp):
    summary = smt.HPModel(gdp).fit().summary()
    assert isinstance(summary, Summary) and max(map(len, str(summary).splitlines())) == 78
    assert all(word in str(summary) for word in ("frequency", "39.7", "too narrow", "ar_order"))
    calm = str(smt.HPModel(smt.simulate(200, 10, 1, rng=0).endog).fit(method="moments").summary())
    assert "moments" in calm and "Notes" not in calm
    assert "too narrow" not in str(smt.TPSplineModel(gdp, knots=40, ar_order=2).fit().summary())


@pytest.mark.filterwarnings("ignore::sm_trend.EstimationWarning")  # See test_degenerate.py.
def test_summary_reports_a_unit_root(macro):
    res = smt.TPSplineModel(100 * np.log(macro["cpi"]), knots=40, ar_order=2).fit()
    assert "boundary of the stationary region" in " ".join(str(res.summary()).split())


def test_summary_says_where_regressors_stay_at_their_last_values(gdp, macro):
    def told(n_rows):
        model = smt.HPModel(gdp[:60], macro["unemp"][:n_rows], forecasts=gdp[60:64])
        return " ".join(str(model.fit().summary()).split())

    assert "stay at their last values." in told(60)
    assert "stay at their last values where exog has none." in told(62)
    assert "last values" not in told(64)


def formats(summary):
    return [summary.as_text(), summary.as_html(), summary.as_latex(), summary.as_csv()]


def test_edits_of_a_summary_show_in_every_format_and_survive_pickling(gdp):
    summary = smt.HPModel(gdp).fit().summary()
    assert all("too narrow" in text for text in formats(summary))
    summary.tables[0].title = "Output gap"
    summary.tables[1][1][0].data = "noise"
    del summary.tables[2]
    summary.tables.append(SimpleTable([[0.126]], ["share"], ["R&D"], "Added", data_fmts=["%.2f"]))
    summary.add_extra_txt(["Source: <BEA>, 5%", "Second line"])
    assert summary.extra_txt == "Source: <BEA>, 5%\nSecond line"
    text, html, latex, csv = formats(summary)
    for each in (text, html, latex, csv):
        assert all(word in each for word in ("Output gap", "noise", "Added", "share", "Second line"))
        assert not any(word in each for word in ("Ljung", "sigma2.cycle", "too narrow"))
    assert "R&amp;D" in html and "&lt;BEA&gt;" in html
    assert r"R\&D & 0.13" in latex and r"5\%" in latex
    assert csv.endswith('R&D,0.13\n"Source: <BEA>, 5%"\nSecond line\n')
    assert formats(pickle.loads(pickle.dumps(summary))) == [text, html, latex, csv]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(gdp, macro, tmp_path):
    exog = macro[["unemp", "infl"]].set_axis(["[a]_{b}^2 \\ ~#%", "*<&>|$"], axis=1)
    res = smt.FlexiblePenaltyHP(gdp.rename("ΔR&D_$"), exog, level={"2000Q1": 930}).fit(method="reml")
    document = f"\\documentclass{{article}}\\begin{{document}}\n{res.summary().as_latex()}\n\\end{{document}}"
    (tmp_path / "table.tex").write_text(document)
    subprocess.run(["pdflatex", "-halt-on-error", "table"], cwd=tmp_path, check=True, capture_output=True)
    assert (tmp_path / "table.pdf").stat().st_size


@pytest.mark.parametrize("plot", PLOTS)
@pytest.mark.slow
def test_every_plot_of_every_model(gdp, plot, monkeypatch):
    monkeypatch.setattr(pyplot, "show", pytest.fail)
    y = gdp[:60].mask(gdp.index[:60] == "1965Q1")
    for res in (
        smt.HPModel(y[::-1], level_breaks="1970Q1", growth={"1976Q1": 1}).fit(method="moments"),
        smt.HPModel(y.to_numpy()).fit(0),
        smt.FlexiblePenaltyHP(y).fit(cutoff=16, ramp=(5, 50)),
        smt.TPSplineModel(y, knots=6, ar_order=1).fit(np.inf),
        smt.FourierSplineModel(y, n_freq=5).fit(method="gcv"),
    ):
        own = Figure()
        assert getattr(res, plot)(fig=own) is own and own.axes[0].lines
    own.draw_without_rendering()
    ax = Figure().subplots()
    assert getattr(res, plot)(ax=ax) is ax.figure and ax.lines
    assert isinstance(getattr(res, plot)(), Figure)
    for legend in (True, False):
        figure = getattr(res, plot)(fig=Figure(), legend=legend)
        assert any(panel.get_legend() for panel in figure.axes) is legend


def test_plot_shows_the_numbers_on_dates(gdp):
    res = smt.HPModel(gdp).fit()
    top, bottom = res.plot().axes
    assert pd.Timestamp(top.lines[1].get_xdata()[0]) == pd.Timestamp("1959-01-01")
    assert_allclose([top.lines[1].get_ydata(), bottom.lines[0].get_ydata()], [res.trend, res.cycle])


def test_plot_gain_overlays_dates_penalties_and_the_ideal(gdp):
    res = smt.FlexiblePenaltyHP(gdp).fit(cutoff=32, ramp=(20, 500))
    lines = res.plot_gain(["1980Q1", -1]).axes[0].lines
    labels = ["1980Q1, flexible", "1980Q1, fixed", "2009Q3, flexible", "2009Q3, fixed", "Ideal"]
    assert [line.get_label() for line in lines] == labels
    assert_allclose(lines[3].get_ydata(), smt.HPModel(gdp).fit(cutoff=32).gain(lines[3].get_xdata(), -1))


def test_plots_of_the_analyses(gdp, macro):
    comparison = smt.compare(gdp, {"_HP $1": smt.HPModel(gdp).fit()})
    assert len(comparison.plot().axes) == 3 * (comparison.cycles.shape[1] - 1)
    assert len(smt.revisions(gdp, smt.hpfilter).plot().axes) == 2
    cycles = smt.hpfilter(macro[["realgdp", "unemp"]]).cycle
    table = smt.cross_correlations(cycles, "realgdp")
    for figure in (smt.plot_cross_correlations(table), smt.plot_cross_correlations(cycles, "realgdp")):
        assert_allclose(figure.axes[0].lines[1].get_ydata(), table["unemp"])


@pytest.mark.filterwarnings("ignore::sm_trend.EstimationWarning")  # See test_degenerate.py.
def test_a_band_too_wide_to_draw_is_stated(macro):
    top = smt.HPModel(100 * np.log(macro["cpi"]), ar_order=2).fit().plot().axes[0]
    assert "not drawn" in top.get_legend().get_texts()[-1].get_text()
    assert np.ptp(top.get_ylim()) < 1.2 * np.ptp(100 * np.log(macro["cpi"].to_numpy()))
