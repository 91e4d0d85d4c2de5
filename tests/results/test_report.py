"""The gap to come, and the table of history and projection, against dense algebra."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from dense_components import Dense
from economy import economy, in_months, mode
from numpy.testing import assert_allclose
from scipy import linalg
from statsmodels.tsa.arima_process import arma_acf

import sm_trend as smt

pytestmark = pytest.mark.filterwarnings("ignore::sm_trend.EstimationWarning")
Y, U, _ = economy(42)  # To 2005Q2, so that its last year is partly projection.
STEPS = 6
X = pd.Series(np.cos(np.arange(42.0) ** 2), Y.index, name="x")
WEIGHTS = 2 + np.sin(np.arange(42))
HOLED = Y.mask(Y.index.isin(pd.PeriodIndex(["1998Q2", "2004Q4"], freq="Q")))
CRASHED = Y - 12 * (Y.index == "2003Q2")
OUTLOOK = {"y": smt.Growth({2005: 2.0, 2006: 1.0}), "u": {2006: 7.0}}
NATURAL_RATE = {"u": {2001: smt.Judgement(5.5, se=0.2), "2006Q1": 6.0}}

FITS = {
    "white noise": lambda: smt.HPModel(Y).fit(),
    "weighted white noise": lambda: smt.HPModel(HOLED, X, weights=WEIGHTS, outliers="2005Q1").fit(),
    "AR": lambda: mode(Y),
    "AR with all else": lambda: mode(
        HOLED,
        X,
        weights=WEIGHTS,
        outliers="2005Q1",
        seasonal=True,
        level_breaks="2000Q1",
        level={"2006Q1": smt.Judgement(Y.iloc[-1], se=0.5)},
    ),
    "third order": lambda: smt.HPModel(Y, order=3, ar_order=1).fit(1e5),
    "judged years": lambda: mode(Y, cycle={2001: 1.0, 2005: smt.Judgement(-1, se=0.5)}, growth={2006: 0.4}),
    "a crash": lambda: smt.output_gap(CRASHED, cycle={2003: -2.0}, forecasts=OUTLOOK["y"]),
    "indicators": lambda: smt.output_gap(Y[3:], U, forecasts=OUTLOOK, indicator_trends=NATURAL_RATE),
    "indicators with all else": lambda: smt.MultivariateHP(
        HOLED[:-1], in_months(U)[:-1], exog=X[:-1], outliers="2005Q1", seasonal=True, stochastic_seasonal=True
    ).fit(),
}


@pytest.fixture(scope="module")
def res():
    return smt.output_gap(Y, U, forecasts=OUTLOOK, indicator_trends=NATURAL_RATE)


def close(found, expected):
    assert_allclose(found, expected, rtol=0, atol=2e-6)


def dense_cycle(res, steps):
    """The peer, and the cycle's mean and covariance from endog's first period on."""
    peer = Dense(res, steps)
    endog = peer.values["endog"]
    form = np.where(np.isnan(endog)[:, None], peer.signals["cycle"], -peer.signals["fitted"])
    mean, cov = peer.distribution(form)
    shown = slice(peer.sample.start, peer.sample.stop + steps)
    return peer, (mean + np.nan_to_num(endog))[shown], cov[shown, shown]


def check_cycle(res, steps, mean, cov):
    """Compare the forecasts, the predictions and both tables with the cycle's distribution."""
    nobs = len(res.cycle)
    ahead = res.get_forecast(steps, which="cycle")
    close(ahead.predicted_mean, mean[nobs:])
    close(ahead.var_pred_mean, np.diag(cov)[nobs:])
    within = res.get_prediction(which="cycle")
    close(within.predicted_mean, mean[:nobs])
    close(within.var_pred_mean, np.diag(cov)[:nobs])

    table = res.report(steps)
    known = np.append(np.where(res.cycle.isna(), np.nan, 1), np.ones(steps))
    close(table["cycle"], known * mean)
    close(table["cycle_se"] ** 2, known * np.diag(cov))
    annual = res.report(steps, annual=True)
    for year, row in annual.iterrows():
        is_in = table.index.year == year.year
        close(row["cycle"], (known * mean)[is_in].mean())
        close(row["cycle_se"] ** 2, known[is_in].mean() * cov[np.ix_(is_in, is_in)].mean())
    assert annual["cycle_se"].iloc[-2:].notna().all()


@pytest.mark.slow
@pytest.mark.parametrize("name", FITS)
def test_the_table_is_that_of_the_dense_model(name):
    res = FITS[name]()
    steps = (pd.Period("2006Q4") - res.cycle.index[-1]).n
    peer, mean, cov = dense_cycle(res, steps)
    check_cycle(res, steps, mean, cov)
    table = res.report("2006")
    shown = slice(peer.sample.start, peer.sample.stop + steps)
    close(table["trend"], peer.moments("trend")[0][shown])
    close(table["growth"][1:], 4 * peer.moments("growth")[0][shown][1:])
    if "u" in table:
        close(table["trend.u"], peer.moments("level.u")[0][shown])
        close(table["u"][-steps:], res.forecast_indicators(steps)["u"])


@pytest.mark.parametrize(
    "fit",
    [
        lambda: smt.TPSplineModel(HOLED, knots=6, degree=2, ar_order=2).fit(500),
        lambda: smt.TPSplineModel(HOLED, knots=6).fit(50),
        lambda: smt.FourierSplineModel(HOLED, ar_order=1).fit(),
        lambda: smt.FlexiblePenaltyHP(HOLED).fit(ramp=(8, 500)),
    ],
)
def test_every_basis_agrees_with_its_mixed_model(fit):
    res = fit()
    system = res._fit.solution_up_to(42 + STEPS).system
    basis = system.basis
    times = np.arange(42.0 + STEPS)
    if len(basis.frequencies):
        terms, precision = basis.harmonics(times), basis.harmonic_precision(system.penalty)
    else:
        terms, precision = np.subtract.outer(times, basis.knots).clip(0) ** basis.degree, system.penalty
    ar = res.params.filter(like="ar.L")
    prior = linalg.toeplitz(arma_acf([1, *-ar], [1], len(times)))
    seen = np.flatnonzero(HOLED.notna())
    fixed = np.vander(times[seen] / 42, basis.degree + 1)
    inverse = np.linalg.inv((prior + terms / precision @ terms.T)[np.ix_(seen, seen)])
    projection = inverse - inverse @ fixed @ np.linalg.solve(fixed.T @ inverse @ fixed, fixed.T @ inverse)
    weights = prior[:, seen] @ projection
    cov = res.params["sigma2.cycle"] * (prior - weights @ prior[seen])
    check_cycle(res, STEPS, weights @ (HOLED.dropna() - 500), cov)


@pytest.mark.parametrize("name", ["AR", "indicators with all else"])
def test_a_dynamic_cycle_uses_the_earlier_data_alone(name):
    res = FITS[name]()
    peer = Dense(res, STEPS + 1)
    rows = peer.data(before=36) + [row for row in peer.rows if row["series"] == "judgement"]
    mean, variance = peer.moments("cycle", rows)
    found = res.get_prediction("2004Q1", "2006Q4", which="cycle", dynamic=True)
    close(found.predicted_mean, mean[36:48])
    close(found.var_pred_mean, variance[36:48])


def test_the_history_is_that_of_the_members(res):
    table = res.report()
    assert list(table) == ["endog", "trend", "cycle", "cycle_se", "growth", "u", "trend.u", "forecast"]
    assert table.index.equals(Y.index)
    members = [Y, res.trend, res.cycle, res.trend_se, 4 * res.growth, U, res.indicator_trends["u"]]
    close(table.drop(columns="forecast"), np.transpose(members))
    assert table["forecast"].dtype == bool and not table["forecast"].any()


def test_the_annual_table_shows_what_was_assumed(res):
    table = res.report(STEPS + 1, annual=True)
    assert table.index.equals(pd.period_range("1995", "2006", freq="Y"))
    assert table["forecast"].tolist() == [False] * 10 + [True] * 2
    close(100 * np.expm1(table["endog"].diff() / 100)[-2:], [2.0, 1.0])
    close(table["u"]["2006"], 7.0)
    means = res.report(STEPS).resample("Y").mean().drop(columns=["cycle_se", "forecast"])
    close(table[means.columns][1:], means[1:])
    assert np.isnan(table["growth"].iloc[0])


def test_a_year_that_is_judged_exactly_has_no_error():
    table = mode(Y, cycle={2005: -1.0}).report(2, annual=True)
    close(table.loc["2005", ["cycle", "cycle_se"]].astype(float), [-1, 0])


def test_rows_in_any_order_and_with_empty_ends():
    expected = mode(Y)
    padded = Y.reindex(pd.period_range("1994Q3", "2005Q4", freq="Q")).sample(frac=1, random_state=0)
    res = mode(padded)
    assert res.report().index.equals(padded.index) and not res.report()["forecast"].any()
    close(res.report()["cycle"], expected.cycle.reindex(padded.index))
    pd.testing.assert_frame_equal(res.report(STEPS)[2:], expected.report(STEPS))
    pd.testing.assert_frame_equal(res.report(STEPS, annual=True), expected.report(STEPS, annual=True))


@pytest.mark.parametrize(
    "index", [Y.to_timestamp().index, Y.to_timestamp(how="end").index.normalize(), Y.index.astype(str)]
)
def test_years_do_not_depend_on_how_quarters_are_written(index):
    found = smt.HPModel(Y.set_axis(index)).fit().report("2006", annual=True)
    pd.testing.assert_frame_equal(found, smt.HPModel(Y).fit().report(STEPS, annual=True))


@pytest.mark.parametrize(
    ("index", "years", "first_year"),
    [
        (
            pd.period_range("1995-03", periods=42, freq="M"),
            pd.period_range("1996", "1997", freq="Y"),
            (10, 22),
        ),
        (
            pd.date_range("1995-01-31", periods=42, freq="ME"),
            pd.period_range("1995", "1997", freq="Y"),
            (0, 12),
        ),
        (pd.Index(range(1960, 2002), name="year"), pd.period_range("1960", "2003", freq="Y"), (0, 1)),
        (
            pd.period_range("1995Q2", periods=42, freq="Q-MAR"),
            pd.period_range("1996", "2005", freq="Y-MAR"),
            (3, 7),
        ),
    ],
)
def test_the_years_of_other_calendars(index, years, first_year):
    res = smt.HPModel(Y.set_axis(index)).fit()
    table = res.report(2, annual=True)
    assert table.index.equals(years)
    rows = slice(*first_year)
    close(table["trend"].iloc[0], res.trend.iloc[rows].mean())
    close(table["cycle_se"].iloc[0] ** 2, res.cov_trend().to_numpy()[rows, rows].mean())


def test_arrays_give_a_frame_by_position():
    res = smt.HPModel(Y.to_numpy()).fit(1600)
    table = res.report(2)
    assert table.index.equals(pd.RangeIndex(44))
    close(table["growth"][:42], res.growth)
    close(table["cycle"][42:], res.forecast(2, which="cycle"))
    with pytest.raises(ValueError, match="needs dates"):
        res.report(annual=True)


def test_regressors_that_are_unknown_leave_the_gap_known():
    res = mode(Y, X)
    table = res.report(2)
    assert table["endog"][-2:].isna().all()
    endog = res.forecast(2, exog=np.zeros(2))
    close(table["cycle"][-2:], endog - res.forecast(2, which="trend"))


@pytest.mark.parametrize("forecasts", [None, smt.Growth({2005: 2.0})])
def test_the_projection_uses_the_future_rows_of_the_regressors(forecasts):
    later = pd.Series([3.0, -2.0, 1.0, 4.0], pd.period_range("2005Q3", periods=4, freq="Q"), name="x")
    res = mode(Y + X, pd.concat([X, later]), forecasts=forecasts)
    table = res.report(5)
    close(table["endog"][-5:-1], res.forecast(4, exog=later))
    close(table["endog"][-5:-1], res.forecast(4))
    close((table["endog"] - table["trend"] - table["cycle"])[-5:-1], res.params["x"] * later)
    assert np.isnan(table["endog"].iloc[-1])
    check_cycle(res, STEPS, *dense_cycle(res, STEPS)[1:])


@pytest.mark.slow
def test_saved_and_updated_results(res):
    loaded = pickle.loads(pickle.dumps(res))
    pd.testing.assert_frame_equal(loaded.report(STEPS, annual=True), res.report(STEPS, annual=True))
    early = res.apply(Y[:-7], U[:-7], forecasts=None)
    expected = res.report(STEPS, annual=True)
    later = {"endog": Y[-7:], "indicators": U[-7:], "forecasts": OUTLOOK}
    pd.testing.assert_frame_equal(early.append(**later).report(STEPS, annual=True), expected)
    pd.testing.assert_frame_equal(early.extend(**later).report(STEPS, annual=True), expected["2004":])
    pd.testing.assert_frame_equal(early.extend(**later).report(STEPS), res.report(STEPS)["2003Q4":])


def test_an_indicator_cannot_take_the_place_of_a_column():
    table = smt.MultivariateHP(Y, U.rename("growth")).fit().report()
    close(table["indicator.growth"], U)
    assert list(table)[4:] == ["growth", "indicator.growth", "trend.growth", "forecast"]


def test_the_table_goes_to_excel_and_latex(res):
    pytest.importorskip("openpyxl")
    pytest.importorskip("jinja2")
    table = res.report(STEPS, annual=True)
    table.to_excel(file := io.BytesIO())
    close(pd.read_excel(file)["cycle_se"], table["cycle_se"])
    assert "\n2006 & " in table.to_latex()


@pytest.mark.parametrize(
    ("steps", "message"),
    [(-1, "steps"), (1.5, "steps"), (True, "steps"), ("2001Q1", "after the sample"), (5000, "limit")],
)
def test_steps_that_mean_nothing(res, steps, message):
    with pytest.raises((ValueError, TypeError), match=message):
        res.report(steps)


def test_a_sample_without_a_complete_year():
    with pytest.raises(ValueError, match="No year is complete"):
        smt.HPModel(Y[1:7]).fit().report(annual=True)
