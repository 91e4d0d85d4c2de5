"""seasonal=."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import sm_trend as smt

PATTERN = np.array([3.0, -1, 2, -4])
HOLIDAYS = pd.date_range("2019-12-26", periods=80, freq="17D")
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
    adjusted = model(y - PATTERN[y.index.quarter - 1], seasonal=True).fit(1600)
    assert_allclose((res.seasonal - adjusted.seasonal).sort_index()["1960"], PATTERN)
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
    rest = pd.Series(100 + t / 100 + 0.1 * rng.standard_normal(1200), days)
    for seasonal in (True, {7: 3, 365.25: 2}):
        found, spurious = (
            smt.HPModel(y, seasonal=seasonal).fit(1e11).seasonal for y in (rest + pattern, rest)
        )
        assert_allclose(found - spurious, pattern, atol=1e-7)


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
    ],
)
def test_what_means_nothing_is_refused(gdp, call, message):
    with pytest.raises(ValueError, match=message):
        call(gdp)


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


def business_days(weekmask="Mon Tue Wed Thu Fri", count=700):
    offset = pd.offsets.CustomBusinessDay(weekmask=weekmask, holidays=HOLIDAYS)
    return pd.date_range("2019-12-31", periods=count, freq=offset)


@pytest.mark.parametrize("weekmask", ["Mon Tue Wed Thu Fri", "Sun Mon Tue Wed Thu", "1111110"])
def test_the_week_follows_the_calendar_through_holidays(weekmask):
    days = business_days(weekmask, 300)
    effects = pd.Series(np.arange(7.0) ** 2)[np.unique(days.day_of_week)]
    effects -= effects.mean()
    y = pd.Series(effects[days.day_of_week].to_numpy(), days)
    res = smt.HPModel(y[:200].mask(days[:200] < "2020-01-03"), seasonal=True).fit(1e6)
    for each in (res, pickle.loads(pickle.dumps(res))):
        assert_allclose(each.seasonal[5:], y[5:200], atol=1e-7)
        assert_allclose(each.forecast(100), y[200:], atol=1e-5)
    assert_allclose(res.apply(y[33:]).seasonal, y[33:], atol=1e-7)
    assert f"season 1 {effects.iloc[0]:.5g} " in " ".join(str(res.summary()).split())
    with pytest.warns(smt.CalendarWarning, match="slips at each holiday"):
        smt.HPModel(y, seasonal=len(effects))


def test_the_year_follows_the_calendar_through_holidays(rng):
    days = business_days()
    pattern = np.cos(2 * np.pi * (days - days[0]).days / 365.25) + (days.day_of_week == 0) - 1 / 5
    y = pd.Series(pattern + 0.01 * rng.standard_normal(700), days)
    for seasonal in (True, {"week": 2, "year": 1}):
        res = smt.HPModel(y[:600], seasonal=seasonal).fit(np.inf)
        assert_allclose(res.append(y[600:]).seasonal, pattern, atol=0.03)


def test_a_year_of_exactly_52_weeks(rng):
    pattern = np.tile(rng.standard_normal(52), 6)
    y = pd.Series(pattern - pattern.mean(), [f"{2001 + n // 52}w{n % 52 + 1}" for n in range(312)])
    res = smt.HPModel(y[:260], seasonal=True).fit(1e6)
    assert_allclose(res.seasonal, y[:260], atol=1e-7)
    assert_allclose(res.forecast(52), y[260:], atol=1e-5)
    fridays = y.set_axis(pd.date_range("2001", periods=312, freq="W-FRI"))
    assert "52.1786" in str(smt.HPModel(fridays, seasonal=True).fit(1e6).summary())
