"""The component that docs/architecture.md writes is all that a new model needs."""

import re
from pathlib import Path

from numpy.testing import assert_allclose
from statsmodels.tsa.statespace.structural import UnobservedComponents

import sm_trend as smt
from sm_trend.estimation.parts import assemble
from sm_trend.estimation.specification import Specification


def test_level_shocks_give_the_local_linear_trend(macro, monkeypatch):
    page, names = (Path(__file__).parents[2] / "docs" / "architecture.md").read_text("utf-8"), {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    monkeypatch.setattr(
        Specification, "_components", lambda self, basis: assemble(2, 0, names["LevelShocks"]())
    )
    y = macro["infl"][:"2006"]
    res = smt.HPModel(y[:-4]).fit(method="map").append(y[-4:])
    theirs = UnobservedComponents(y, "local linear trend", use_exact_diffuse=True).smooth(
        res.params[["sigma2.cycle", "sigma2.level", "sigma2.trend"]].to_numpy()
    )
    assert_allclose(res.trend, theirs.level.smoothed, atol=1e-8)
    assert_allclose(res.trend_se**2, theirs.level.smoothed_cov, atol=1e-8)
    assert_allclose(res.get_forecast(4).se_mean, theirs.get_forecast(4).se_mean)
    assert res.bse["sigma2.level"] > 0 and "level variance" in str(res.summary())
