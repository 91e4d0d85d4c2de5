"""The kernels' source, run as plain Python without Cython, gives what the compiled kernels give."""

import importlib.util
import sys
from dataclasses import astuple, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from systems import SYSTEMS

import sm_trend as smt
from sm_trend import engine
from sm_trend.engine.basis import arrays as hp
from sm_trend.engine.basis import smoother as interventions
from sm_trend.engine.basis.likelihood import Likelihood


def use_the_source(monkeypatch):
    """Put each kernel's plain form wherever the package refers to the compiled one or to its contents."""
    monkeypatch.setitem(sys.modules, "cython", None)
    users = [module for name, module in sys.modules.items() if name.startswith("sm_trend.engine.")]
    for compiled in engine.KERNELS:
        source = Path(compiled.__file__).with_name(compiled.__name__.split(".")[-1] + ".py")
        spec = importlib.util.spec_from_file_location(compiled.__name__, source)
        plain = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(plain)
        assert not plain.cython.compiled
        monkeypatch.setitem(sys.modules, compiled.__name__, plain)
        for user in users:
            for key, value in list(vars(user).items()):
                if value is compiled:
                    monkeypatch.setattr(user, key, plain)
                elif user is not compiled and getattr(value, "__module__", None) == compiled.__name__:
                    monkeypatch.setattr(user, key, getattr(plain, value.__name__))


def everything():
    y = smt.simulate(30, 1, 0.1, ar_params=[0.5], rng=0).endog
    holed, exog = np.where(np.arange(30) == 7, np.nan, y), np.cos(np.arange(30))
    parts = [
        *smt.hpfilter(np.c_[y, holed]),
        *smt.hpfilter(np.outer(y, np.arange(8.0))),
        smt.hpfilter(y, one_sided=True).trend,
        smt.hpfilter(y, order=4).trend,
        smt.HPModel(y, order=3).fit(method="reml").trend,
    ]
    for res in (
        smt.HPModel(y).fit(method="moments"),
        smt.FlexiblePenaltyHP(holed, exog, level_breaks=15, growth={32: 0}).fit(10, ramp=(3, 5)),
        smt.TPSplineModel(holed, degree=3, knots=7, ar_order=1).fit(100),
        smt.FourierSplineModel(holed, n_freq=2).fit(1e3),
    ):
        parts += [res.to_frame(), res.cov_trend(), res.one_sided(), res.loss(), res.llf, res.spline_coef]
        parts.append(res.get_forecast(2, exog=[0, 1] if res.model.exog_names else None).se_mean)
    gap = smt.output_gap(pd.Series(holed), 0.3 * exog - y, freq="Q", forecasts=[y[-1]], cycle={9: 0})
    parts += [gap.revision_se, gap.one_sided()]
    panel, pacfs = np.outer(np.arange(1, 11), y), np.array([[0.9, -0.3], [0.2, 0.5], [0, 0]])
    parts += astuple(hp.likelihood_sums(panel, np.array([0.01, 1600])))
    for name in ("gaps", "ar"):
        system = replace(SYSTEMS[name].at(1.0), pacf=pacfs[0])
        parts += astuple(Likelihood(system)(np.array([1, 1e3, np.inf]), pacfs))
    parts += [*astuple(interventions.shifts(SYSTEMS["everything"]))]
    parts += interventions.irregular(SYSTEMS["everything"], 4)
    return np.concatenate([np.ravel(part) for part in parts])


@pytest.mark.slow
@pytest.mark.skipif(not engine.COMPILED, reason="the whole suite is running uncompiled")
@pytest.mark.filterwarnings("ignore::sm_trend.EstimationWarning")
def test_same_numbers(monkeypatch):
    compiled = everything()
    use_the_source(monkeypatch)
    assert_allclose(everything(), compiled, rtol=1e-7, atol=1e-9)


def test_show_versions_says_which_is_in_use(capsys):
    smt.show_versions()
    assert ("kernels      compiled" in capsys.readouterr().out) == engine.COMPILED
