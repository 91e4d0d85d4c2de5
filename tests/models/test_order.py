"""order=, the number of differences that the penalty takes."""

import numpy as np
import pytest
import statsmodels.api as sm
from mixed import Mixed
from numpy.testing import assert_allclose

import sm_trend as smt


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_every_order(gdp, order):
    y = (gdp[:30] - 800).mask(np.arange(30) == 9)
    res, dense = smt.HPModel(y, order=order).fit(50), Mixed(np.r_[y, [np.nan] * 3], 50, order=order)
    forecast = res.get_forecast(3, which="trend")
    assert_allclose(np.r_[res.trend, forecast.predicted_mean], dense.fitted, atol=1e-9)
    assert_allclose(
        np.r_[res.trend_se, forecast.se_mean] ** 2, res.sigma2_u * dense.fitted_variance(), rtol=1e-9
    )

    usual, omega = smt.HPModel(gdp, order=order).fit(), np.array([0.1, 0.2])
    assert_allclose(usual.trend, smt.hpfilter(gdp, order=order).trend)
    with pytest.warns(smt.EstimationWarning, match="jumps"):
        endless = smt.HPModel(np.tile(gdp, 6), freq="Q", order=order).fit()
    assert_allclose(endless.cutoff, np.pi / np.arcsin(1600**-0.25 / 2))
    assert_allclose(endless.gain(omega), 1 / (1 + usual.lamb * (2 * np.sin(omega / 2)) ** (2 * order)))
    assert_allclose(usual.trend_curve()(np.arange(1, 204)), usual.trend)
    assert_allclose(smt.HPModel(gdp, order=order).fit(cutoff=20).cutoff, 20)
    assert len(usual.spline_coef) == 203 and f"{usual.lamb:.0f}"[:2] in str(usual.summary())


def test_order_one_is_the_local_level_model(macro):
    res = smt.HPModel(macro["infl"], order=1).fit(method="reml")
    peer = sm.tsa.UnobservedComponents(macro["infl"], "local level", use_exact_diffuse=True)
    assert_allclose(res.params, peer.fit(disp=False).params, rtol=1e-3)
    at_ours = peer.smooth(res.params.to_numpy())
    assert_allclose(res.trend_se**2, at_ours.level.smoothed_cov, rtol=1e-8)
    assert_allclose(res.llf, at_ours.llf + np.log(2 * np.pi) / 2)
    assert_allclose(res.get_forecast(4).summary_frame(), at_ours.get_forecast(4).summary_frame())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda y: smt.HPModel(y, order=5), "order=2"),
        (lambda y: smt.HPModel(y, order=1, slope_breaks="1980Q1"), "order=2"),
        (lambda y: smt.HPModel(y, order=3).fit(method="moments"), "reml"),
        (lambda y: smt.HPModel(y, order=1).fit(method="ddr"), "reml"),
    ],
)
def test_what_means_nothing_is_refused(gdp, call, message):
    with pytest.raises(ValueError, match=message):
        call(gdp)
