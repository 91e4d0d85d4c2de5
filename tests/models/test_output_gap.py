"""output_gap is one model, with or without indicators, and it speaks up when it is pushed."""

import io
import pickle
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from dense_components import Dense, simulate
from numpy.testing import assert_allclose

import sm_trend as smt

MACRO = smt.datasets.us_macro()
Y = 100 * np.log(MACRO["realgdp"][-80:]).rename("gdp")
U = MACRO["unemp"][-80:]


def told(function, *args, **kwargs):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        function(*args, **kwargs)
    return " ".join(str(each.message) for each in caught)


@pytest.fixture(scope="module")
def alone():
    return smt.output_gap(Y)


def test_without_indicators_it_agrees_with_the_dense_reference(alone):
    dense = Dense(alone)
    trend, variance = dense.moments("trend")
    assert_allclose([alone.trend, alone.trend_se**2], [trend, variance], atol=1e-6)
    assert alone.llf == pytest.approx(dense.llf(), abs=1e-6)


@pytest.mark.parametrize("own_persistence", [None, 0.3])
@pytest.mark.parametrize("per_year", [1, 4, 12])
def test_the_smooth_natural_rate_agrees_with_the_dense_reference(per_year, own_persistence):
    y, u, _ = simulate(48, per_year)
    u[30] += 3
    dates = pd.period_range("1970", periods=48, freq={1: "Y", 4: "Q", 12: "M"}[per_year])
    with warnings.catch_warnings(action="ignore"):
        res = smt.output_gap(pd.Series(y, dates), pd.Series(u[:, 0], dates, name="u"))
    if own_persistence:  # An own cycle that is quicker than the curve.
        estimate = res._fit.estimate
        estimate = replace(estimate, parameters={**estimate.parameters, "ar.L1.u": own_persistence})
        res = res.model._results(res._fit.request, estimate)
    rate, variance = Dense(res).moments("level.u")
    assert_allclose(
        [res.indicator_trends["u"], res.indicator_trends_se["u"] ** 2], [rate, variance], atol=1e-4
    )


@pytest.mark.parametrize("hysteresis", [0.0, 0.4])
def test_a_smooth_natural_rate_changes_neither_the_likelihood_nor_the_gap(hysteresis):
    model = smt.MultivariateHP(Y, U + 3 * (U.index == "2000Q1"), robust=True)
    rough = model.fit(prior=smt.Prior(indicator_hysteresis=hysteresis))
    smooth = model.fit(prior=smt.Prior(indicator_hysteresis=hysteresis, indicator_trend_persistence=0.8))
    assert smooth.llf == pytest.approx(rough.llf, abs=1e-8)
    assert_allclose(smooth.to_frame(), rough.to_frame(), atol=1e-8)
    assert_allclose(smooth.forecast_indicators(4), rough.forecast_indicators(4), atol=1e-8)
    assert_allclose(smooth.bse, rough.bse, rtol=1e-5)


def test_the_natural_rate_is_a_smooth_curve_that_follows_a_lasting_rise():
    rise = 4 / (1 + np.exp((40 - np.arange(80)) / 8))
    res = smt.output_gap(Y, U + rise)
    rough = res.model.fit(prior=replace(res._fit.request.given_prior, indicator_trend_persistence=None))
    rate, level = (each.indicator_trends["unemp"] for each in (res, rough))
    assert rate.diff().diff().std() < level.diff().diff().std() / 2
    assert rate.iloc[-1] - rate.iloc[0] > 1.2 * (level.iloc[-1] - level.iloc[0]) > 1


@pytest.mark.slow
def test_without_indicators_it_has_the_members_of_a_filter(alone):
    assert type(alone) is smt.TrendResults and type(alone.model) is smt.HPModel
    assert alone.gain(0.0) == pytest.approx(1) and alone.cutoff > 8 and 2 < alone.edf < 80
    assert alone.filter_weights(-1) @ Y == pytest.approx(alone.trend.iloc[-1])
    assert alone.trend_curve()(80) == pytest.approx(alone.trend.iloc[-1])
    assert np.isfinite([*alone.loss(), *alone.spline_coef, *alone.ideal_penalty(32)]).all()
    for plot in (alone.plot_criterion, alone.plot_gain, alone.plot_weights, alone.plot_loss):
        assert plot().axes


@pytest.mark.parametrize("keywords", [{"ar_order": 1}, {"order": 3}, {"robust": False}])
def test_it_takes_the_keywords_of_hpmodel(keywords):
    with warnings.catch_warnings(action="ignore"):
        res = smt.output_gap(Y, **keywords)
        again = eval(res._spec.long_call, {**vars(smt), "endog": Y})
    assert_allclose(again.cycle, res.cycle)


def test_a_sized_fit_leaves_its_model_as_it_was(alone):
    model = smt.HPModel(Y, ar_order=2, robust=True)
    plain = model.fit(method="map")
    sized = model.fit(method="map", prior=alone._fit.request.given_prior)
    assert_allclose(sized.cycle, alone.cycle)
    for again in (model, sized.model, pickle.loads(pickle.dumps(sized.model))):
        assert_allclose(again.fit(method="map").cycle, plain.cycle)


def test_a_sized_fit_is_saved_and_updated(alone):
    alone.save(file := io.BytesIO())
    loaded = smt.load(io.BytesIO(file.getvalue()))
    assert str(loaded.summary()) == str(alone.summary())
    earlier = smt.output_gap(Y[:-1])
    assert_allclose(earlier.append(Y[-1:], refit=True).cycle, alone.cycle)
    assert earlier.append(Y[-1:]).params.equals(earlier.params)


def test_a_size_needs_a_business_cycle():
    with pytest.raises(ValueError, match="ar_order=2"):
        smt.HPModel(Y).fit(method="map", prior=smt.Prior(cycle_size=1.5))
    with pytest.raises(ValueError, match="with indicators"):
        smt.HPModel(Y, ar_order=2).fit(method="map", prior=smt.Prior(cycle_size=1.5, loading=2))


@pytest.mark.parametrize("indicators", [None, U])
def test_loglike_has_no_memory(indicators):
    res = smt.output_gap(Y, indicators)
    other = res.model.fit(method="map")
    for model in (res.model, pickle.loads(pickle.dumps(res.model)), pickle.loads(pickle.dumps(res)).model):
        assert model.loglike(res.params) == pytest.approx(res.llf)
    assert other.model.loglike(other.params) == pytest.approx(other.llf)


def test_a_zigzag_of_judgement_is_told_and_the_remedy_works():
    def fit(cycle=None):
        return smt.MultivariateHP(Y, U, cycle=cycle).fit()

    free = fit().cycle
    zigzag = free["2004"] + [1, 0.3, -0.3, -1]
    assert "Judgement(value, se)" in told(fit, zigzag)
    soft = fit({date: smt.Judgement(value, 1) for date, value in zigzag.items()})
    assert (soft.cycle - free).abs().max() < 1
    assert not told(fit, free["2004"] + 1)


def test_output_gap_takes_a_zigzag_where_it_is_given():
    free = smt.output_gap(Y, U).cycle
    zigzag = free["2004"] + [2, 0.7, -0.7, -2]
    assert (smt.output_gap(Y, U, cycle=zigzag).cycle - free).abs().max() < 3


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("freq", "nobs", "spread"), [("Q", 100, 2.2), ("Y", 45, 3.5)])
def test_a_jump_in_a_volatile_economy_is_told_and_the_remedy_works(freq, nobs, spread, seed):
    growth = 1.2 + spread * np.random.default_rng(seed).normal(size=nobs)
    dates = pd.period_range("1980", periods=nobs, freq=freq)
    assert "level_breaks" not in told(smt.output_gap, pd.Series(1000 + growth.cumsum(), dates))
    growth[-12] = 21
    y = pd.Series(1000 + growth.cumsum(), dates)
    assert f'level_breaks="{dates[-12]}"' in told(smt.output_gap, y)
    assert abs(smt.output_gap(y, level_breaks=str(dates[-12])).cycle.diff().iloc[-12]) < spread


def test_a_robust_trend_that_leaves_noisy_data_is_told_and_the_remedy_works():
    months = pd.period_range("1995-01", periods=360, freq="M")
    inflation = pd.Series(2 + 2 * np.random.default_rng(3).normal(size=360), months)
    inflation["2021-08":"2022-09"] += 6
    inflation["2023-02":] += 1.5
    inflation.iloc[[322, 325, 326, 330, 331, 332, 333, 334, 336]] += [12, -8, 33, 8, 13, 24, 6, -28, -12]
    assert "HPModel(endog).fit()" in told(smt.HPModel(inflation, ar_order=2, robust=True).fit, method="map")
    assert smt.HPModel(inflation, outliers=["2021", "2022"]).fit().trend.iloc[-1] == pytest.approx(
        inflation[-24:].mean(), abs=1
    )


@pytest.mark.parametrize("indicators", [(), (U,)])
def test_a_value_on_another_base_is_told(indicators):
    old = smt.output_gap(Y[:-1], *(each[:-1] for each in indicators))
    new = [each[-1:] for each in indicators]
    assert "for a boom" in told(old.append, Y[-1:] + 12, *new)
    assert "for a crash" in told(old.append, Y[-1:] - 12, *new)
    assert "for a boom" in told(smt.output_gap, Y + 12 * (Y.index == Y.index[-1]), *indicators)
    assert not told(old.append, Y[-1:], *new)


def test_a_sample_that_opens_with_a_collapse_is_told_and_the_remedy_works():
    y = Y + np.pad([40, 28, 14, 5], (0, 76))
    message = told(smt.output_gap, y)
    assert "opens with a collapse" in message
    start = message.partition("Start the sample at ")[2][:6]
    assert start <= "1991Q4" and smt.output_gap(y[start:]).cycle.abs().max() < 5


@pytest.mark.parametrize("left", [0, 2, 4, 6, 9])
def test_a_partial_rebound_is_no_boom(left):
    calm = Y[:"2006"]
    assert "base" not in told(smt.output_gap, calm - np.pad([14, left], (len(calm) - 2, 0)))


def test_a_crash_and_its_rebound_are_no_other_base():
    assert not told(smt.output_gap, Y - 12 * (Y.index == Y.index[-1]))
    assert not told(smt.output_gap, Y - 12 * (Y.index == Y.index[-2]))


def test_a_short_series_of_levels_is_told():
    assert "100 * np.log" in told(smt.output_gap, MACRO["realgdp"][-40:], U[-40:])


def test_a_jump_is_seldom_told_by_chance_in_annual_data():
    walks = np.random.default_rng(0).normal(2, 2, size=(40, 1000)).cumsum(axis=0)
    panel = pd.DataFrame(walks, pd.period_range("1980", periods=40, freq="Y"))
    with warnings.catch_warnings(action="ignore"):
        assert len(smt.fit_panel(panel).warnings) < 25


CALM, RATE = Y[:"2006"], U[:"2006"]
CRASH = CALM - 12 * (CALM.index == "2003Q2")


def test_an_indicator_that_is_set_aside_in_a_nowcast_is_told_and_the_remedies_work():
    soaring = U[:"2007Q1"] + 9 * (U[:"2007Q1"].index == "2007Q1")
    assert "2007Q1 'unemp' moves so far" in told(smt.output_gap, CALM, soaring)
    assert "moves so far" in told(smt.output_gap, CALM, RATE, forecasts={"unemp": {2007: 9.0}})
    expected = smt.output_gap(CALM, soaring, forecasts={"gdp": smt.Growth([-9])})
    assert expected.forecast(1, which="cycle").iloc[0] < -7
    with warnings.catch_warnings(action="ignore"):
        judged = smt.output_gap(CALM, soaring, cycle={"2007Q1": -3})
    assert judged.forecast(1, which="cycle").iloc[0] == pytest.approx(-3)


def test_low_growth_in_a_crisis_is_told_and_the_remedy_works():
    assert "judge cycle= or level=" in told(smt.output_gap, CRASH, growth={2003: 0.2})
    free = smt.output_gap(CRASH)
    dipped = smt.output_gap(CRASH, level={2003: free.trend["2003"].mean() - 1.5})
    assert abs(dipped.cycle.iloc[-1] - free.cycle.iloc[-1]) < 0.2


@pytest.mark.parametrize("se", [3, 10, 100])
def test_vague_judgement_in_a_crisis_does_not_widen_the_band(se):
    free = smt.output_gap(CRASH)
    judged = smt.output_gap(CRASH, cycle={"2003Q2": smt.Judgement(-10, se)})
    assert judged.trend_se["2003Q2"] == pytest.approx(free.trend_se["2003Q2"], rel=0.1)


def test_growth_of_a_rate_is_told():
    assert "looks like a rate" in told(smt.output_gap, CALM, RATE, forecasts={"unemp": smt.Growth([0.1])})


def test_judgement_before_an_indicator_starts_is_told():
    message = told(smt.output_gap, CALM, RATE["1995":], indicator_trends={"unemp": {1991: 6}})
    assert "from 1995Q1 on" in message
    assert not told(smt.output_gap, CALM, RATE["1995":], indicator_trends={"unemp": {1995: 5.3}})


def test_a_bare_year_beside_fiscal_quarters_is_told_and_the_remedy_works():
    fiscal = CALM.set_axis(CALM.index.asfreq("Q-MAR"))
    assert 'pd.Period("2003", "Y-MAR")' in told(smt.output_gap, fiscal, cycle={2003: 0})
    res = smt.output_gap(fiscal, cycle={pd.Period("2003", "Y-MAR"): 0})
    assert res.report(annual=True)["cycle"]["2003"] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("layout", ["wide", "long", "stacked"])
def test_a_panel_takes_forecasts_that_are_dated_by_text(layout):
    panel = pd.concat({"a": CALM, "b": CALM + 5}, names=["country", "quarter"]).reset_index()
    panel = panel.astype({"quarter": str})
    levels = {"a": CALM.iloc[-1] + 1, "b": CALM.iloc[-1] + 5.5}
    long = pd.DataFrame({"country": list(levels), "quarter": "2007Q1", "gdp": list(levels.values())})
    forecasts = {
        "wide": pd.DataFrame(levels, ["2007Q1"]),
        "long": long,
        "stacked": long.set_index(["country", "quarter"]),
    }[layout]
    res = smt.fit_panel(
        panel,
        smt.output_gap,
        endog="gdp",
        group="country",
        time="quarter",
        model_kwargs={"forecasts": forecasts},
    )
    assert {name: res[name].forecast(1).iloc[0] for name in levels} == pytest.approx(levels, abs=1e-6)
