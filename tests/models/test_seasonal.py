"""seasonal=, order= and method="asymptotic"."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from mixed import Mixed
from numpy.testing import assert_allclose

import sm_trend as smt

PATTERN = np.array([3.0, -1, 2, -4])
MODELS = [smt.HPModel, smt.FlexiblePenaltyHP, smt.TPSplineModel, smt.FourierSplineModel]


@pytest.fixture
def y(gdp):
    return (gdp - 800 + PATTERN[gdp.index.quarter - 1])[1:80].drop(gdp.index[[10, 11, 30]])


@pytest.mark.filterwarnings("ignore::sm_trend.CalendarWarning")
@pytest.mark.parametrize("model", MODELS)
def test_is_the_regression_on_dummies_that_sum_to_zero(y, model):
    dummies = pd.get_dummies(y.index.quarter).to_numpy(float)
    res = model(y[::-1], seasonal=True).fit(1600)
    same = model(y, dummies[:, :3] - dummies[:, 3:]).fit(1600)
    assert_allclose(res.seasonal[::-1], same.exog_effect, atol=1e-9)
    for part in ("trend", "cycle", "trend_se", "fittedvalues"):
        assert_allclose(getattr(res, part)[::-1], getattr(same, part), atol=1e-8)
    assert_allclose(res.aic, same.aic)
    assert_allclose(res.trend + res.seasonal + res.cycle, y[::-1])
    assert_allclose(res.seasonal.sort_index()["1960"], PATTERN, atol=0.5)
    ours, theirs = res.get_forecast(4), same.get_forecast(4, exog=np.vstack([np.eye(3), -np.ones(3)]))
    assert_allclose(ours.summary_frame(), theirs.summary_frame())
    assert list(res.params.index) == ["sigma2.cycle", "sigma2.trend"] and "seasonal" in res.to_frame()
    assert f"season 4 {res.seasonal['1960Q4']:.5g} " in " ".join(str(res.summary()).split())


def test_agrees_with_unobserved_components(gdp):
    y = gdp + PATTERN[gdp.index.quarter - 1]
    res = smt.HPModel(y, seasonal=4, ar_order=2).fit(method="map")
    first, second = res.ar_params
    share = (1 + second) * ((1 - second) ** 2 - first**2) / (1 - second)
    peer = sm.tsa.UnobservedComponents(
        y,
        level=True,
        trend=True,
        stochastic_trend=True,
        seasonal=4,
        stochastic_seasonal=False,
        autoregressive=2,
        use_exact_diffuse=True,
    ).smooth([res.sigma2_v, res.sigma2_u * share, first, second])
    assert_allclose(res.seasonal, peer.seasonal.smoothed, atol=1e-7)
    assert_allclose(res.trend, peer.level.smoothed, atol=1e-6)
    assert_allclose(res.get_forecast(6).summary_frame(), peer.get_forecast(6).summary_frame(), rtol=1e-7)


def test_days_take_harmonics(rng):
    days, t = pd.date_range("2019-01-01", periods=1200), np.arange(1200)
    pattern = (
        5 * np.cos(2 * np.pi * t / 365.25) + np.sin(4 * np.pi * t / 365.25) + (days.day_of_week == 6) - 1 / 7
    )
    y = pd.Series(100 + t / 100 + pattern + 0.1 * rng.standard_normal(1200), days)
    for seasonal in (True, {7: 3, 365.25: 2}):
        assert_allclose(smt.HPModel(y, seasonal=seasonal).fit(1e11).seasonal, pattern, atol=0.08)


def test_periods_may_share_frequencies(rng):
    y = np.resize(rng.standard_normal(12), 120) + 0.1 * rng.standard_normal(120)
    assert_allclose(*(smt.HPModel(y, seasonal=each).fit(1e4).seasonal for each in ({4: 2, 12: 6}, 12)))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda y: smt.HPModel(y.to_numpy(), seasonal=True), "seasonal=4"),
        (lambda y: smt.HPModel(y.to_numpy(), freq="Y", seasonal=True), "no seasons"),
        (lambda y: smt.HPModel(y, seasonal=1), "at least 2"),
        (lambda y: smt.HPModel(y, seasonal="Q"), "a period"),
        (lambda y: smt.HPModel(y, seasonal={4: 3}), "only 2"),
        (lambda y: smt.HPModel(y, seasonal=400), "longer series"),
        (lambda y: smt.HPModel(y.mask(y.index.quarter == 2), seasonal=True), "no observation"),
        (lambda y: smt.HPModel(y, 1.0 * (y.index.quarter == 2), seasonal=True), "regressors"),
        (lambda y: smt.HPModel(y, order=5), "order=2"),
        (lambda y: smt.HPModel(y, order=1, slope_breaks="1980Q1"), "order=2"),
        (lambda y: smt.HPModel(y, order=3).fit(method="moments"), "reml"),
        (lambda y: smt.HPModel(y, order=1).fit(method="ddr"), "reml"),
        (lambda y: smt.HPModel(y).fit(method="asymptotic"), "cutoff=32"),
        (lambda y: smt.HPModel(y, ar_order=2).fit(cutoff=32, method="asymptotic"), "cutoff alone"),
        (lambda y: smt.TPSplineModel(y, knots=9).fit(cutoff=32, method="asymptotic"), "every period"),
    ],
)
def test_what_means_nothing_is_refused(gdp, call, message):
    with pytest.raises(ValueError, match=message):
        call(gdp)


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_every_order(gdp, order):
    y = (gdp[:30] - 800).mask(np.arange(30) == 9)
    res, dense = smt.HPModel(y, order=order).fit(50), Mixed(np.r_[y, [np.nan] * 3], 50, order=order)
    forecast = res.get_forecast(3, which="trend")
    assert_allclose(np.r_[res.trend, forecast.predicted_mean], dense.fitted, atol=1e-5)
    assert_allclose(
        np.r_[res.trend_se, forecast.se_mean] ** 2, res.sigma2_u * dense.fitted_variance(), rtol=1e-4
    )

    usual, omega = smt.HPModel(gdp, order=order).fit(), np.array([0.1, 0.2])
    assert_allclose(usual.trend, smt.hpfilter(gdp, order=order).trend)
    assert_allclose(usual.cutoff, 39.7, atol=0.1)  # The sample is not endless.
    assert_allclose(
        usual.gain(omega), 1 / (1 + usual.lamb * (2 * np.sin(omega / 2)) ** (2 * order)), atol=2e-3
    )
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


def test_asymptotic_gives_the_oecds_lamb(gdp):
    for cutoff, lamb in ((120, 133_107.94), (12, 13.93)):
        assert smt.HPModel(gdp[:30]).fit(cutoff=cutoff, method="asymptotic").lamb == pytest.approx(
            lamb, abs=0.005
        )
    for model in (smt.HPModel(gdp, order=1), smt.HPModel(gdp, order=4), smt.TPSplineModel(gdp, degree=3)):
        assert_allclose(model.fit(cutoff=8, method="asymptotic").cutoff, 8)


def test_hours_that_the_pattern_cannot_follow_are_reported(rng):
    def model(index):
        return smt.HPModel(pd.Series(rng.standard_normal(len(index)), index), seasonal=True)

    with pytest.raises(ValueError, match="seasonal=8"):
        model(pd.date_range("2020-01-06", periods=400, freq="bh"))
    with pytest.warns(smt.CalendarWarning, match="clocks change"):
        model(pd.date_range("2018-03-20", periods=240, freq="h", tz="Europe/Paris"))
    hours = pd.date_range("2020-01-06", periods=24 * 26, freq="h")
    with pytest.warns(smt.EstimationWarning, match="barely"):
        smt.HPModel(pd.Series(1.0 * hours.hour, hours).where(hours.day_of_week < 5), seasonal=True)


def test_a_summary_without_a_cycle(gdp):
    assert "p = nan" in str(smt.HPModel(gdp, seasonal=True, level={"2005Q1": 940}).fit(0).summary())
