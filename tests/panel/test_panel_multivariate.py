"""fit_panel with indicators."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import sm_trend as smt
from sm_trend.models.multivariate import MultivariateHP


@pytest.fixture
def frames(macro):
    """Output and an indicator, for two economies."""
    data = macro.iloc[:100]
    output = 100 * np.log(data[["realgdp", "realcons"]]).set_axis(["A", "B"], axis=1)
    return output, pd.DataFrame({"B": data["unemp"].shift(), "A": data["unemp"]})


def fit(data, indicators, **layout):
    return smt.fit_panel(data, MultivariateHP, model_kwargs={"indicators": indicators}, **layout)


@pytest.mark.slow
def test_each_series_gets_its_own_indicator(frames, monkeypatch):
    output, unemp = frames
    own = MultivariateHP(output["B"], unemp["B"].rename("indicator")).fit()
    with pytest.warns(smt.PanelWarning, match="none for 'C'"):
        panel = fit(output.assign(C=output["A"]), unemp)
    assert list(panel.params) == [*own.params.index, "lamb", "llf", "nobs", "converged"]
    assert_allclose(panel.cycle["B"], own.cycle)

    long = (
        pd.concat({"y": output.stack(), "u": unemp.stack()}, axis=1).rename_axis(["date", "id"]).reset_index()
    )
    assert_allclose(
        fit(long, long["u"], endog="y", group="id", time="date").params.astype(float),
        panel.params.astype(float),
    )
    for indicators in ({"u": unemp}, dict(unemp.items()), pd.concat({"u": unemp}, axis=1).swaplevel(axis=1)):
        assert_allclose(fit(output, indicators).cycle["B"], own.cycle)

    monkeypatch.setattr("sm_trend.estimation.components.fit.estimate_components", pytest.fail)
    assert_frame_equal(pickle.loads(pickle.dumps(panel))["B"].contributions, own.contributions)
    assert len(panel.plot().axes) == 2


def test_other_indicators_are_common_to_all(frames):
    output, unemp = frames
    common = unemp[["A"]].set_axis(["unemp"], axis=1)
    assert_allclose(fit(output, common).trend["B"], MultivariateHP(output["B"], common).fit().trend)
    with pytest.raises(TypeError, match="indicators"):
        smt.fit_panel(output, MultivariateHP)


def test_one_name_in_common_warns(frames):
    output, unemp = frames
    with pytest.warns(smt.PanelWarning, match="Only 'A' .* every series gets all"):
        panel = fit(output, unemp[["A"]])
    assert "loading.A" in panel["B"].params


@pytest.mark.slow
def test_long_indicators_are_matched_by_label(frames):
    output, unemp = frames
    expected = fit(output[:-1], unemp).params["llf"]
    y, u = output[:-1].unstack(), unemp.unstack().dropna()[::-1]
    y.index.names = u.index.names = ["id", "date"]
    for indicators in (u, u.swaplevel()):
        assert_allclose(fit(y, indicators).params["llf"], expected)
    long = pd.concat({"y": y, "u": u}, axis=1).sort_index().reset_index()
    panel = fit(long, long["u"].dropna()[::-1], endog="y", group="id", time="date")
    assert_allclose(panel.params["llf"], expected)


def test_a_subclass_is_kept(frames):
    class Own(MultivariateHP):
        def __init__(self, endog, indicators):
            super().__init__(endog, indicators)
            self.note = "kept"

    panel = smt.fit_panel(frames[0], Own, model_kwargs={"indicators": frames[1]})
    assert type(panel["A"].model) is Own and panel["A"].model.note == "kept"
    assert_allclose(panel["A"].cycle, panel.cycle["A"])
