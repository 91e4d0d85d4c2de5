"""The kernels' source, run as plain Python without Cython, gives what the compiled kernels give."""

import importlib.util
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sm_trend as smt
from sm_trend import core
from sm_trend.core import hp, likelihood, plan


def from_source(name):
    spec = importlib.util.spec_from_file_location(
        f"sm_trend.core.{name}", Path(core.__file__).with_name(f"{name}.py")
    )
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    assert not module.COMPILED
    return module


def everything():
    y = smt.simulate(30, 1, 0.1, ar_params=[0.5], rng=0).endog
    holed, exog = np.where(np.arange(30) == 7, np.nan, y), np.cos(np.arange(30))
    parts = [*smt.hpfilter(np.c_[y, holed]), smt.hpfilter(y, one_sided=True).trend]
    for res in (
        smt.HPModel(y).fit(method="moments"),
        smt.FlexiblePenaltyHP(holed, exog, level_breaks=15, growth={32: 0}).fit(10, ramp=(3, 5)),
        smt.TPSplineModel(holed, degree=3, knots=7, ar_order=1).fit(100),
        smt.FourierSplineModel(holed, n_freq=2).fit(1e3),
    ):
        parts += [res.to_frame(), res.cov_trend(), res.one_sided(), res.loss(), res.llf, res.spline_coef]
        parts.append(res.get_forecast(2, exog=[0, 1] if res.model.exog_names else None).se_mean)
    return np.concatenate([np.ravel(part) for part in parts])


@pytest.mark.skipif(not core.COMPILED, reason="the whole suite is running uncompiled")
def test_same_numbers(monkeypatch):
    compiled = everything()
    monkeypatch.setitem(sys.modules, "cython", None)
    monkeypatch.setattr(plan, "kernels", from_source("kernels"))
    for module in (hp, likelihood):
        monkeypatch.setattr(module, "hp_kernels", from_source("hp_kernels"))
    assert_allclose(everything(), compiled, rtol=1e-7, atol=1e-9)


def test_show_versions_says_which_is_in_use(capsys):
    smt.show_versions()
    assert ("kernels      compiled" in capsys.readouterr().out) == core.COMPILED
