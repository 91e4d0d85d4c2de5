"""A forecasting round: the user's forecasts and judgement, monthly indicators, and `output_gap`."""

import re

import numpy as np
import pandas as pd
import pytest
from economy import economy, in_months, mode, told
from numpy.testing import assert_allclose, assert_array_equal

import sm_trend as smt

Y, U, _ = economy(59)  # To 2009Q3.
LAST, MONTHS = Y.iloc[-1], in_months(U)
MEANS = LAST + np.array([-0.3, 2, 5])
OUTLOOK = pd.DataFrame({"y": MEANS, "u": U.iloc[-1] + np.array([0.1, 0.5, 0])}, [2009, 2010, 2011])


def path(forecasts, y=Y):
    """The data and their forecasts, to 2012."""
    return pd.concat([y, smt.HPModel(y, forecasts=forecasts).fit().forecast("2012Q4")])


@pytest.mark.parametrize(
    "years",
    [
        [2009, 2010, 2011],
        [2009.0, 2010.0, 2011.0],
        ["2009", "2010", "2011"],
        ["2009e", "2010f", "2011f"],
        ["2009-01-01", "2010-01-01", "2011-01-01"],
        ["31/12/2009", "31/12/2010", "31/12/2011"],
        pd.period_range("2009", periods=3, freq="Y"),
        pd.date_range("2009", periods=3, freq="YS"),
        pd.date_range("2009", periods=3, freq="YE"),
    ],
    ids=lambda years: str(years[0]),
)
def test_annual_forecasts_are_the_means_of_their_years(years):
    for forecasts in (pd.Series(MEANS, years)[::-1], dict(zip(years, MEANS))):
        found = path(forecasts)
        assert_allclose(found.groupby(found.index.year).mean().loc[2009:2011], MEANS, rtol=1e-12)


def test_fiscal_years_keep_their_months_or_are_refused():
    for years in (
        pd.period_range("2010", periods=2, freq="Y-JUN"),
        pd.date_range("2010", periods=2, freq="YE-JUN"),
        pd.date_range("2009", periods=2, freq="YS-JUL"),
    ):
        assert path(pd.Series(MEANS[1:], years))["2010Q3":"2011Q2"].mean() == pytest.approx(MEANS[2])
    for years in (["2009/10", "2010/11"], pd.to_datetime(["2010-06-30", "2011-06-30"])):
        with pytest.raises(ValueError, match="which months"):
            path(pd.Series(MEANS[1:], years))


def test_forecasts_at_the_frequency_of_the_data():
    quarters = pd.Series(MEANS, pd.period_range("2009Q4", periods=3, freq="Q"))
    for forecasts in (
        quarters.to_timestamp(how="end"),
        quarters.rename(str).to_dict(),
        quarters.resample("M").ffill(),
        pd.concat([Y + 1, quarters]),  # The data stay.
        MEANS,
        pd.Series(MEANS),
        {"y": MEANS},
    ):
        assert_allclose(path(forecasts)[:"2010Q2"], [*Y, *MEANS], rtol=1e-12)
    ends = ["2009Q4", "2010Q4", "2011Q4"]
    assert_allclose(path(dict(zip(ends, MEANS)))[ends], MEANS, rtol=1e-12)
    years = Y[:"2008"].resample("Y").mean()
    assert_allclose(smt.HPModel(years, forecasts=OUTLOOK["y"]).fit().forecast(3), MEANS, rtol=1e-12)


def test_quarters_beside_months_and_dates_in_two_levels():
    res = smt.HPModel(in_months(Y), forecasts={"2009Q4": MEANS[0], "2010Q1": MEANS[1]}).fit()
    assert_allclose(res.forecast(6).to_numpy().reshape(2, 3).mean(axis=1), MEANS[:2], rtol=1e-12)
    y = Y.set_axis(pd.MultiIndex.from_arrays([Y.index.year, Y.index.quarter], names=["year", "quarter"]))
    res = smt.HPModel(y, forecasts={(2009, 4): MEANS[0], (2010, 1): MEANS[1]}).fit()
    assert_allclose(res.forecast(2), MEANS[:2], rtol=1e-12)


def test_forecasts_that_cannot_be_placed():
    with pytest.raises(ValueError, match="far after"):
        smt.HPModel(Y.to_numpy(), forecasts=OUTLOOK["y"])
    with pytest.raises(ValueError, match="make it the index"):
        smt.HPModel(Y, forecasts=OUTLOOK["y"].reset_index())
    assert "no effect" in told(smt.HPModel, Y, forecasts={2008: LAST})


def test_other_units_and_ambiguous_dates_are_told():
    data = smt.datasets.us_macro()
    y, u = 100 * np.log(data["realgdp"]), data["unemp"]
    assert "100 * np.log" in told(smt.output_gap, data["realgdp"], u)
    assert not told(smt.output_gap, 1000 * y, u)
    for growth in (2.0, smt.Judgement(2.5, 0.1)):
        assert "annual rate" in told(smt.output_gap, y, u, growth={"2010Q1": growth})
    assert "fractions" in told(smt.output_gap, y, u, forecasts={"unemp": {2010: 0.098}})
    assert not told(smt.output_gap, y, u, forecasts={"unemp": {2010: 11}}, growth={"2010Q1": 0.0})
    assert "fractions" not in told(smt.output_gap, y, u, forecasts={"unemp": {2010: 15}})
    assert "may mean a year" in told(smt.HPModel, y, forecasts={pd.Timestamp("2010-12-31"): 950})
    assert not told(smt.HPModel, y, forecasts={"2010Q4": 950})


def test_the_plot_follows_the_forecasts():
    res = smt.output_gap(Y, U, forecasts=OUTLOOK)
    trend, cycle, _ = ([line for line in ax.lines if line.get_linestyle() == "--"] for ax in res.plot().axes)
    assert_allclose(trend[0].get_ydata()[1:], res.forecast(9))
    assert_allclose(cycle[0].get_ydata()[1:], res.forecast(9) - res.forecast(9, which="trend"))


def test_forecasts_leave_the_parameters_and_give_way_to_data():
    res, plain = (smt.MultivariateHP(Y, U, forecasts=each).fit() for each in (OUTLOOK, None))
    assert_array_equal([res.llf, *res.params, *res.bse], [plain.llf, *plain.params, *plain.bse])
    assert res.cycle.index.equals(Y.index) and res.cycle.iloc[-1] != plain.cycle.iloc[-1]
    assert res.forecast_indicators(5)["u"][1:].mean() == pytest.approx(OUTLOOK["u"][2010])
    new_y, new_u = LAST + 0.5 * np.arange(1, 10), np.full(9, U.iloc[-1])
    assert res.append(new_y[:2], new_u[:2]).forecast(3).sum() + new_y[1] == pytest.approx(4 * MEANS[1])
    assert_allclose(res.append(new_y, new_u).cycle, plain.append(new_y, new_u).cycle)
    by_formula = smt.MultivariateHP.from_formula("y ~ u", pd.concat([Y, U], axis=1), forecasts=OUTLOOK)
    assert_allclose(by_formula.fit().cycle, res.cycle)


@pytest.mark.parametrize("fit", [mode, lambda y, **keywords: smt.output_gap(y, U, **keywords)])
def test_only_absurd_assumptions_are_told(fit):
    for keywords, hint in [
        ({"level": {"2005Q1": 0}}, "closed gap"),
        ({"growth": {"2005Q1": 3}}, "annual rate"),
        ({"cycle": {"2005Q1": Y["2005Q1"]}}, "less its trend"),
        ({"forecasts": {2010: 1.5}}, "not growth rates"),
    ]:
        assert hint in told(fit, Y, **keywords)
    sensible = {"level": {"2000Q1": Y["2000Q1"] + 2}, "growth": {"2005Q1": 0.3}, "cycle": {"2009Q3": -4}}
    assert not told(fit, Y, forecasts={2010: LAST - 5}, **sensible)
    assert not told(fit, Y, level={"2005Q1": smt.Judgement(0, se=1e4)})


def test_a_forecast_of_a_rate_as_a_fraction_is_told():
    assert "units of the data" in told(smt.output_gap, Y, U, forecasts={"u": {2010: U.iloc[-1] / 100}})
    assert "units" not in told(smt.output_gap, Y, U, forecasts={"u": {2010: U.iloc[-1] + 5}})
    assert not told(smt.output_gap, Y, U, forecasts={"u": {2010: U.iloc[-1] + 1}})


@pytest.fixture(scope="module")
def monthly():
    """With the first month of the quarter after output."""
    return smt.MultivariateHP(Y[:-1], MONTHS[:-2]).fit()


def test_months_are_averaged(monthly):
    expected = monthly.apply(Y, U).cycle
    for months in (MONTHS, MONTHS.to_timestamp(), MONTHS.to_timestamp(how="end"), MONTHS.rename(str)[::-1]):
        assert_allclose(monthly.apply(Y, months).cycle, expected, atol=1e-9)
    years = Y[:"2008"].resample("Y").mean()
    means = U[:"2008"].resample("Y").mean()
    assert_allclose(*(smt.output_gap(years, each).cycle for each in (MONTHS[:"2008"], means)), atol=1e-5)


def test_months_arrive_one_by_one(monthly):
    second = monthly.append([], MONTHS[-2:-1].to_timestamp())
    assert_allclose(second.cycle, monthly.apply(Y[:-1], MONTHS[:-1]).cycle, atol=1e-9)
    assert_allclose(second.append(Y[-1:], MONTHS[-1:]).cycle, monthly.apply(Y, U).cycle, atol=1e-9)
    errors = [monthly.apply(Y[:-1], MONTHS[:stop]).trend_se.iloc[-1] for stop in (-3, -2, -1, None)]
    assert (np.diff(errors) < 0).all()
    with pytest.raises(ValueError, match="with their dates"):
        monthly.append([LAST], MONTHS[-3:].to_numpy())


def test_monthly_forecasts_complete_their_quarter(monthly):
    rest, whole = (monthly.apply(Y[:-1], MONTHS[:-2], forecasts=each) for each in (MONTHS[-2:], U[-1:]))
    assert_allclose(rest.cycle, whole.cycle, atol=1e-9)


@pytest.mark.parametrize("indicators", [None, U])
def test_the_long_call_gives_the_same_gap(indicators, tmp_path):
    forecasts, cycle = OUTLOOK["y"].to_dict(), {"2005Q1": smt.Judgement(0, 0.5)}
    res = smt.output_gap(Y, indicators, forecasts=forecasts, cycle=cycle)
    res.save(tmp_path / "gap")
    loaded = smt.load(tmp_path / "gap")
    call = re.search(r"This fit is (.*)\. That call", " ".join(str(loaded.summary()).split()))[1]
    again = eval(call, {**vars(smt), "endog": Y, "indicators": indicators, "forecasts": forecasts})
    assert_array_equal(again.cycle, res.cycle)
    for other in (res.model.fit(1600, method="map"), loaded.append([LAST])):
        assert "This fit is" not in str(other.summary())
    with pytest.raises(TypeError, match="long call"):
        smt.output_gap(Y, indicators, lamb=1600)


def test_output_gap_in_the_analyses():
    res = smt.output_gap(Y, forecasts=OUTLOOK["y"])
    panel = smt.fit_panel(
        pd.DataFrame({"a": Y, "b": Y}), smt.output_gap, series_kwargs={"a": {"forecasts": OUTLOOK["y"]}}
    )
    plain = smt.output_gap(Y)
    assert_allclose(panel.cycle, np.c_[res.cycle, plain.cycle])
    assert_allclose(smt.output_gap(Y.to_numpy(), freq="Q").cycle, plain.cycle)
    assert "gap" in str(smt.compare(Y, {"gap": res, "hp": smt.hpfilter(Y)}).summary())
    study = smt.revisions(Y, smt.output_gap, min_obs=57)
    assert study.cycles["realtime"].dropna().iloc[-2] == pytest.approx(smt.output_gap(Y[:-1]).cycle.iloc[-1])


def test_plot_growth_is_at_an_annual_rate_whatever_the_break():
    res = mode(Y + 30 * (Y.index >= "2002Q1"), level_breaks="2002Q1")
    axes = res.plot_growth().axes[0]
    assert axes.get_ylim()[1] < 10
    assert any(np.isclose(line.get_ydata()[-1], 4 * res.growth.iloc[-1]) for line in axes.lines)


@pytest.mark.filterwarnings("ignore::sm_trend.EstimationWarning")
def test_the_priors_sizes_mean_what_they_say():
    model = smt.MultivariateHP(Y, U)
    usual, spread = model.fit(), smt.hpfilter(Y).cycle.std(ddof=0)

    def fit(**fields):
        return model.fit(prior=smt.Prior(**fields))

    assert fit(cycle_size=3, cycle_size_spread=1e-3).sigma2_u == pytest.approx((3 * spread) ** 2, rel=0.01)
    assert_allclose(fit(unshared_size=0, level_share=0, growth_persistence=1).cycle, usual.cycle)
    for field, name in (("indicator_trend_size", "sigma2.level.u"), ("indicator_own_size", "sigma2.own.u")):
        assert fit(**{field: 0.01}).params[name] < usual.params[name] / 10
    with pytest.raises(ValueError, match="MultivariateHP"):
        smt.HPModel(Y, ar_order=2).fit(method="map", prior=smt.Prior(loading=2))
