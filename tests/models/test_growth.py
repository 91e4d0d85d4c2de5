"""`Growth`, and the regressors and the limits of forecasts."""

import pickle

import numpy as np
import pandas as pd
import pytest
from dense_components import Dense
from economy import economy, in_months, mode, told
from numpy.testing import assert_allclose

import sm_trend as smt

Y, U, _ = economy(59)  # To 2009Q3.
RATES = [0.6, 1.5, -0.4]
QUARTERS = pd.period_range("2009Q4", periods=3, freq="Q")
YEARS = dict(zip([2009, 2010, 2011], [2.0, 1.5, 2.5]))


def percent(logs):
    """The percent changes of a series in 100·log."""
    return 100 * (np.exp(logs / 100) / np.exp(logs / 100).shift() - 1)


def annual_rates(res, y=Y):
    path = pd.concat([y, res.forecast("2011Q4")])
    return percent(path.groupby(path.index.year).mean()).loc[2009:2011]


@pytest.mark.parametrize(
    "rates",
    [RATES, np.array(RATES), pd.Series(RATES), pd.Series(RATES, QUARTERS)[::-1], dict(zip(QUARTERS, RATES))],
)
def test_a_rate_is_on_the_period_before(rates):
    levels = 100 * np.log(np.exp(Y.iloc[-1] / 100) * np.cumprod(1 + np.array(RATES) / 100))
    res = smt.HPModel(Y, forecasts=smt.Growth(rates)).fit()
    assert_allclose(res.forecast(3), levels, rtol=1e-12)
    expected = smt.hpfilter(np.append(Y, levels)).trend[:-3]
    assert_allclose([res.trend, smt.hpfilter(Y, extend=smt.Growth(rates)).trend], [expected] * 2, rtol=1e-10)


def test_a_years_rate_is_on_the_previous_years_mean():
    res = smt.output_gap(Y, U, forecasts={"y": smt.Growth(YEARS), "u": {2010: U.iloc[-1]}})
    assert_allclose(annual_rates(res), list(YEARS.values()), atol=1e-8)
    assert res.forecast_indicators(5)["u"][1:].mean() == pytest.approx(U.iloc[-1])
    peer = Dense(res, 12)
    assert_allclose(res.trend, peer.moments("trend")[0][peer.sample], rtol=0, atol=1e-6)


def test_a_nowcast_completes_the_year_that_the_next_is_on():
    res = smt.HPModel(Y, forecasts=smt.Growth({"2009Q4": 0.5, 2010: 1.5, 2011: 2.5})).fit()
    assert_allclose(annual_rates(res)[1:], [1.5, 2.5], atol=1e-8)
    assert res.forecast(1).iloc[0] - Y.iloc[-1] == pytest.approx(100 * np.log(1.005))


def test_rates_without_dates_follow_the_last_value_of_their_own_series():
    index = (400 - 3 * U[:-1]).rename("ip")
    res = smt.MultivariateHP(Y, index, forecasts={"ip": smt.Growth(RATES)}).fit()
    expected = index.iloc[-1] + 100 * np.log(np.cumprod(1 + np.array(RATES) / 100))
    assert_allclose(res.forecast_indicators(2)["ip"], expected[1:], rtol=1e-10)


def test_it_follows_a_revised_or_rebased_series(tmp_path):
    res = mode(Y, forecasts=smt.Growth(YEARS))
    res.save(tmp_path / "fit")
    revised = Y + 0.2 * (Y.index >= "2008Q3")
    for old in (res, smt.load(tmp_path / "fit")):
        assert_allclose(old.apply(Y + 8).cycle, res.cycle, atol=1e-7)
        assert_allclose(annual_rates(old.apply(revised), revised), list(YEARS.values()), atol=1e-8)
    later = mode(Y[:-1]).append(Y[-1:], forecasts=smt.Growth(YEARS))
    assert_allclose(annual_rates(later), list(YEARS.values()), atol=1e-8)


@pytest.mark.parametrize(
    "rates",
    [
        YEARS,
        np.array([*RATES, np.nan]),
        pd.Series(YEARS),
        pd.Series(RATES, QUARTERS, name="gdp"),
        pd.Series(YEARS).to_frame("y"),
        pd.Series([1.5, 2], pd.period_range("2010", periods=2, freq="Y-JUN")),
        pd.Series([1.5, 2], pd.date_range("2010", periods=2, freq="YE-JUN")),
        pd.Series(RATES, QUARTERS.to_timestamp()),
    ],
)
def test_its_repr_and_its_pickle_mean_the_same(rates):
    growth = smt.Growth(rates)
    expected = smt.HPModel(Y, forecasts=growth).fit().trend
    assert b"outlook" not in pickle.dumps(growth)
    for twin in (eval(repr(growth), {"Growth": smt.Growth, "pd": pd}), pickle.loads(pickle.dumps(growth))):
        assert twin == growth
        assert_allclose(smt.HPModel(Y, forecasts=twin).fit().trend, expected, rtol=1e-14)


def test_it_keeps_a_copy_and_is_written_in_the_long_call():
    rates = pd.Series(YEARS)
    growth = smt.Growth(rates)
    rates[:] = 0
    assert repr(growth) == "Growth({2009: 2.0, 2010: 1.5, 2011: 2.5})"
    assert f"forecasts={growth}" in " ".join(str(smt.output_gap(Y, forecasts=growth).summary()).split())


def test_rates_in_other_units_are_told():
    for use in (mode, lambda y, forecasts: smt.hpfilter(y, extend=forecasts)):
        for fractions in ({2009: 0.02, 2010: -0.015}, [0.005, 0.004]):
            assert "multiply them by 100" in told(use, Y, forecasts=smt.Growth(fractions))
        assert "100 * np.log" in told(use, 50 * np.exp(Y / 100), forecasts=smt.Growth(YEARS))
        assert "Growth" in told(use, Y / 100, forecasts=smt.Growth(YEARS))
        assert "Growth(rates)" in told(use, Y, forecasts=RATES)
        for fair in (YEARS, RATES, [0.0, 0.0], {2009: 0.1}):
            assert not told(use, Y, forecasts=smt.Growth(fair))


@pytest.mark.parametrize(
    ("y", "rates", "message"),
    [
        (Y, {2010: 1.5}, "2009Q4 has neither data nor a forecast"),
        (Y.mask(Y.index == "2008Q2"), YEARS, "2008Q2 has neither"),
        (Y, {"2010Q1": 0.5}, "2009Q4 has neither"),
        (Y, in_months(pd.Series(RATES, QUARTERS)), "shorter periods"),
        (Y, [-100], "cannot fall by 100%"),
        (Y, [np.inf], "rates"),
        (Y, {"y": YEARS}, "one series"),
        (Y.to_numpy(), YEARS, "Give both their dates"),
    ],
)
def test_rates_that_cannot_be_used(y, rates, message):
    with pytest.raises(ValueError, match=message):
        smt.HPModel(y, forecasts=smt.Growth(rates))


STRIKE = pd.DataFrame({"strike": 0.0}, pd.period_range(Y.index[0], periods=63))
STRIKE.iloc[[20, 40, 58, 60]] = 1
STRUCK = Y - 3 * STRIKE["strike"][:59]
PADDED = STRIKE.assign(y=STRUCK)


@pytest.fixture(scope="module")
def free():
    return smt.HPModel(STRUCK, STRIKE[:59], ar_order=1).fit(1600)


def test_to_be_told_its_own_forecast_changes_no_estimate(free, tmp_path):
    own = {"forecasts": free.forecast(4, exog=STRIKE[59:]), "ar_order": 1}
    text, rows = (lambda data: data.rename(str)), (lambda data: data.reset_index(drop=True))
    for model in (
        smt.HPModel(STRUCK, STRIKE, **own),
        smt.HPModel(STRUCK, STRIKE["strike"][::-1], **own),
        smt.HPModel(text(STRUCK), text(STRIKE), **own),
        smt.HPModel(rows(STRUCK), rows(STRIKE), ar_order=1, forecasts=own["forecasts"].to_numpy()),
        smt.HPModel(PADDED["y"], STRIKE, **own),
        smt.HPModel.from_formula("y ~ I(2 * strike)", PADDED, **own),
    ):
        res = model.fit(1600)
        res.save(tmp_path / "fit")
        for each in (res, smt.load(tmp_path / "fit"), pickle.loads(pickle.dumps(model)).fit(1600)):
            assert_allclose(each.cycle[:59], free.cycle, atol=1e-6)
        assert_allclose(res.forecast(6, which="trend"), free.forecast(6, which="trend"), atol=1e-6)
    peer = Dense(res, 6)
    assert_allclose(res.trend_se[:59] ** 2, peer.moments("trend")[1][peer.sample], atol=1e-6)


@pytest.mark.parametrize("has_formula", [False, True])
def test_future_regressors_last_through_updates(has_formula):
    def fitted(data):
        if has_formula:
            return smt.HPModel.from_formula("y ~ I(2 * strike)", data).fit()
        return smt.HPModel(data["y"], data[["strike"]]).fit()

    short, padded = fitted(PADDED[:58]), fitted(PADDED.assign(y=STRUCK[:58]))
    expected = short.append(STRUCK[58:], STRIKE[58:59])
    own = {"forecasts": expected.forecast(4, exog=STRIKE[59:])}
    updates = [
        short.apply(STRUCK, STRIKE, **own),
        short.apply(PADDED["y"], STRIKE, **own),
        short.append(PADDED["y"][58:], STRIKE[58:], **own),
        padded.append(STRUCK[58:], STRIKE[58:59], **own),
        padded.apply(STRUCK, STRIKE[:59], **own),
    ]
    if not has_formula:
        updates.append(short.append(STRUCK[58:], STRIKE[58:], **own))
    for res in updates:
        assert_allclose(res.cycle.dropna(), expected.cycle, atol=1e-6)


def test_regressors_that_are_missing_stay_at_their_last_values(free):
    for given, meant in (([], [1, 1, 1, 1]), ([np.nan, 0], [1, 0, 0, 0])):
        exog = pd.Series([*STRIKE["strike"][:59], *given], STRIKE.index[: 59 + len(given)])
        res = smt.HPModel(STRUCK, exog, ar_order=1, forecasts=free.forecast(4, exog=meant)).fit(1600)
        assert_allclose(res.cycle, free.cycle, atol=1e-6)


@pytest.mark.parametrize(
    ("nobs", "keywords", "message"),
    [
        (200, {"forecasts": np.zeros(10_001)}, "10,001 periods after the sample; the limit is 10,000"),
        (200, {"cycle": {10_200: 0}}, "10,001 periods beyond"),
        (200, {"level": {10_200: 0}, "robust": True}, "10,001 periods beyond"),
        (20_000, {"level": {1_020_000: 0}}, "limit for this model is 1,000,000"),
        (3650, {"seasonal": {365: 182}, "stochastic_seasonal": True}, "364 terms.*limit is 72.*use fewer"),
        (400, {"ar_order": 90, "forecasts": np.zeros(9000)}, "fewer AR terms"),
    ],
)
def test_limits(rng, nobs, keywords, message):
    with pytest.raises(ValueError, match=message):
        smt.HPModel(rng.normal(size=nobs), **keywords)
