"""The papers' tables, through the command that prints them: right results pass, and wrong ones do not."""

import ast
import re
import runpy
import sys
import warnings
from pathlib import Path

import dense
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from reference.macro import macro_series

import sm_trend as smt
from sm_trend.replication import _bloechl_hp, _bloechl_splines, _command, _djehiche, _kauermann, _schlicht
from sm_trend.replication._dense import Design, Loss, Ramp, search
from sm_trend.replication._report import Figure, Verdict

REFERENCE = Path(__file__).parents[1] / "reference"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("paper", "expected"),
    [
        ("schlicht", ["31 ok, 0 explained, 3 no data, 0 OFF", "not available"]),
        ("bloechl-hp", ["0 no data, 0 OFF", "length is not the minimiser", "Swiss and Danish"]),
        ("bloechl-splines", ["33 ok, 4 explained, 0 no data, 0 OFF", "A misprint", "for 180 is 5"]),
        ("kauermann", ["12 ok, 0 explained, 0 no data, 0 OFF", "Stock and Watson", "Treasury bill"]),
        ("djehiche", ["6 ok, 1 explained, 2 no data, 0 OFF", "An error in the paper"]),
    ],
)
def test_no_figure_is_off(paper, expected, capsys):
    assert _command.main([paper]) == 0
    out = " ".join(capsys.readouterr().out.split())
    assert out.isascii()
    assert all(text in out for text in expected)
    if paper == "bloechl-hp":
        assert len(re.findall(r": k \d+ \d+ \S+ 0 explained", out)) == 12


@pytest.fixture
def off(monkeypatch, capsys):
    """Run the command as a program, demand the exit status 1, and return the rows that are off."""

    def run(paper):
        monkeypatch.setattr(sys, "argv", ["replication", paper])
        with pytest.raises(SystemExit) as stop:
            runpy.run_module("sm_trend.replication", run_name="__main__")
        assert stop.value.code == 1
        return [
            line.split("  ")[0] for line in capsys.readouterr().out.splitlines() if line.endswith("  OFF")
        ]

    return run


class Altered:
    """An object of the library, with a function applied to some of its attributes."""

    def __init__(self, original, **changes):
        self._original = original
        self._changes = changes

    def __getattr__(self, name):
        value = getattr(self._original, name)
        return self._changes[name](value) if name in self._changes else value


def returning(change):
    """Turn a function into one whose result is changed."""
    return lambda function: lambda *args, **kwargs: change(function(*args, **kwargs))


def alter_fits(monkeypatch, paper, model, **changes):
    wrong_fit = returning(lambda fit: Altered(fit, **changes))
    monkeypatch.setattr(
        paper, model, returning(lambda each: Altered(each, fit=wrong_fit))(getattr(smt, model))
    )


def times(factor):
    return lambda value: value * factor


@pytest.mark.parametrize(
    ("nobs", "row", "wrong"),
    [
        pytest.param(150, (3000, 29, 4073), (31, 2530), id="better, but one too short"),
        pytest.param(150, (3000, 29, 4073), (32, 2045), id="better, but half a percent too steep"),
        pytest.param(91, (1600, 27, 1242.48), (27, 1250), id="better, on a flat loss"),
        pytest.param(100, (60, 10, 210), (10, 210), id="the printed pair itself"),
    ],
)
def test_a_ramp_as_good_as_the_printed_one_must_still_be_the_minimum(nobs, row, wrong, monkeypatch, off):
    lamb, *printed = row
    model = smt.FlexiblePenaltyHP(np.zeros(nobs))
    assert model.fit(lamb, ramp=wrong).loss().sum() <= model.fit(lamb, ramp=tuple(printed)).loss().sum()
    wrong_model = Altered(model, fit=lambda fit: lambda lamb: fit(lamb, ramp=wrong))
    monkeypatch.setattr(_bloechl_hp, "FlexiblePenaltyHP", lambda zeros: wrong_model)
    monkeypatch.setattr(_bloechl_hp, "TABLE_2", {nobs: [row]})
    monkeypatch.setattr(_bloechl_hp, "tables", lambda: [_bloechl_hp.appendix()])
    assert off("bloechl-hp") == [f"lambda = {lamb}, T = {nobs}: {name}" for name in ("k", "alpha")]


@pytest.mark.slow
def test_a_miss_that_neither_reason_fits_is_off(monkeypatch, off):
    monkeypatch.setattr(_bloechl_hp, "TABLE_2", {100: [(5, 5, 25)]})
    monkeypatch.setattr(_bloechl_hp, "tables", lambda: [_bloechl_hp.appendix()])
    assert off("bloechl-hp") == ["lambda = 5, T = 100: alpha"]


@pytest.mark.slow
def test_a_wrong_loss_away_from_the_printed_periods_is_off(monkeypatch, off):
    swapped = np.r_[:20, 21, 20, 22:100]
    alter_fits(monkeypatch, _bloechl_hp, "HPModel", loss=returning(lambda loss: loss[swapped]))
    monkeypatch.setattr(_bloechl_hp, "tables", _bloechl_hp.losses)
    assert {"fixed, lambda = 1600", "fixed, lambda = 10000"} <= set(off("bloechl-hp"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("attribute", "expected"),
    [("ramp_slope", ["T = 135, j", "T = 135, alpha1"]), ("lamb", ["T = 135, alpha0"])],
)
def test_a_misprint_does_not_excuse_a_wrong_spline_penalty(attribute, expected, monkeypatch, off):
    alter_fits(monkeypatch, _bloechl_splines, "TPSplineModel", **{attribute: times(1.002)})
    monkeypatch.setattr(_bloechl_splines, "tables", lambda: [_bloechl_splines.swiss_ramp()])
    assert off("bloechl-splines") == expected


def test_a_bias_within_the_simulations_tolerance_is_off(monkeypatch, off):
    monkeypatch.setattr(_schlicht, "DRAWS", 20)
    alter_fits(monkeypatch, _schlicht, "HPModel", lamb=times(1.01))
    assert {"moments, 200 draws", "ml, 40 draws", "alpha, the maximum of (112)"} <= set(off("schlicht"))


def test_a_wrong_variance_is_off(monkeypatch, off):
    alter_fits(monkeypatch, _schlicht, "HPModel", sigma2_v=times(1 + 1e-6))
    monkeypatch.setattr(_schlicht, "tables", _schlicht.unemployment)
    assert off("schlicht") == ["(109), left side over right"]


def test_an_error_that_hp_and_the_spline_share_is_off(monkeypatch, off):
    for model in ("HPModel", "TPSplineModel"):
        alter_fits(monkeypatch, _kauermann, model, trend=times(1 + 1e-9))
    monkeypatch.setattr(_kauermann, "tables", lambda: [_kauermann.hp_filter()])
    assert len(off("kauermann")) == 4


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"lamb": times(1.002)}, ["ddr, (4.1)", "gcv"]),
        ({"trend_curve": lambda curve: lambda kind: curve("natural")}, ["the curve (3.10)"]),
    ],
)
def test_wrong_results_are_off_even_without_the_papers_data(changes, expected, monkeypatch, off):
    alter_fits(monkeypatch, _djehiche, "HPModel", **changes)
    assert off("djehiche") == expected


def test_the_error_in_the_theorem_does_not_excuse_a_wrong_weight(monkeypatch, off):
    def balance_weight(nobs, lamb, curvature, kind, right=smt.continuous.balance_weight):
        return right(nobs, lamb, curvature * (0.99 if kind == "min-norm" else 1), kind)

    monkeypatch.setattr(smt.continuous, "balance_weight", balance_weight)
    assert off("djehiche") == ["minimiser of (3.2), W from (3.12)"] * 2


@pytest.mark.parametrize(("nobs", "lamb"), [(16, 1600), (25, 30)])
def test_the_independent_search_equals_the_literal_one(nobs, lamb):
    found = search(Design(nobs, lamb), Ramp(3, 10.0))
    assert_allclose(found.least, dense.least_ramp_loss(nobs, lamb), rtol=1e-7)


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_the_independent_weights_are_those_of_truncated_powers(degree):
    penalty = dense.ramp(19, 50.0, 4, 30.0)
    peer = dense.MixedModel(
        np.zeros(21), *dense.spline_basis(np.arange(21), degree, np.arange(1, 20)), penalty
    )
    assert_allclose(Loss(Design(21, 50, degree)).weights(penalty), peer.hat[:11], atol=1e-10)


@pytest.mark.slow
def test_a_warning_from_a_fit_is_printed_with_its_table(monkeypatch, capsys):
    def doubtful(fit):
        warnings.warn(smt.EstimationWarning("Near a unit root: λ is not determined."), stacklevel=1)
        return fit

    def model(series, n_freq, ar_order):
        return Altered(smt.HPModel(series), fit=returning(doubtful))

    monkeypatch.setattr(_kauermann, "FourierSplineModel", model)
    assert _command.main(["kauermann"]) == 0
    out = " ".join(capsys.readouterr().out.split())
    assert out.isascii()
    assert "tbilrate, Fourier spline: Near a unit root: lambda is not determined." in out


def test_the_values_from_nlme_are_its_frozen_output():
    frozen = pd.read_csv(REFERENCE / "nlme.csv", index_col=["method", "series"]).loc["reml"]
    assert_allclose(frozen.loc[list(_kauermann.NLME)], list(_kauermann.NLME.values()), rtol=1e-12)


@pytest.mark.filterwarnings("ignore::sm_trend.EstimationWarning")
def test_the_manual_reports_how_far_the_papers_cubic_shrinkage_spline_is_from_ours():
    manual = (REFERENCE.parents[1] / "docs" / "papers.md").read_text(encoding="utf-8")
    series = macro_series()
    for peer in pd.read_csv(REFERENCE / "mgcv.csv").itertuples():
        res = smt.TPSplineModel(series[peer.series], knots=40, ar_order=peer.ar_order).fit(method="ml")
        theirs = "stops with an error" if np.isnan(peer.edf) else f"{peer.edf:.1f}; {peer.cycle_std:.2f}"
        ours = f"{res.edf:.1f}; {res.cycle.std():.2f}"
        assert f"`{peer.series}` | AR({peer.ar_order}) | {theirs} | {ours} |" in manual


def test_results_come_from_the_public_interface_and_the_checks_from_outside_it():
    for path in Path(_command.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == 2 and node.module != "_typing":
                public = node.module is None and {each.name for each in node.names} <= set(smt.__all__)
                assert (public or node.module == "_progress") and not path.name.startswith("_dense"), path


def test_printed_digits_set_the_tolerance():
    assert [Figure("", "0.320", ours).verdict for ours in (0.3204, 0.3206)] == [Verdict.OK, Verdict.OFF]
    assert Figure("", "0.320", np.nan, reason="A misprint.").verdict == Verdict.OFF


def test_the_command_lists_the_papers_when_given_another(capsys):
    with pytest.raises(SystemExit) as stop:
        _command.main(["hodrick"])
    assert stop.value.code == 2
    assert "bloechl-splines" in capsys.readouterr().err
