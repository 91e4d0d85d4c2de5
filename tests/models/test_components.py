"""Every component, alone and with the others, against one dense covariance matrix."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from dense_components import Dense, simulate
from numpy.testing import assert_allclose

import sm_trend as smt
from sm_trend.estimation.components.fit import ComponentFit

pytestmark = pytest.mark.filterwarnings("ignore::sm_trend.EstimationWarning")
NOBS, LEAD, LATER, FUTURE = 56, 4, 2, 12
DATES = pd.period_range("1990Q1", periods=NOBS, freq="Q")


def data():
    """Output from 1991Q1 to 2003Q2, with a missing value; two ragged indicators; a regressor; and weights."""
    y, x, _ = simulate(NOBS, 3, (-0.5, 2.0))
    frame = pd.DataFrame(np.column_stack([y, x]), DATES, ["y", "u", "v"])
    frame.iloc[20, 0] = frame.iloc[30:33, 1] = frame.iloc[:9, 2] = frame.iloc[-4:, 2] = np.nan
    frame["x"], frame["w"] = np.sin(1.7 * np.arange(NOBS)), np.where(DATES.year == 1993, 0.4, 2.0)
    return frame


def cases():
    frame = data()
    inside = frame[LEAD:-LATER]
    y, both, x, weights = inside["y"], frame[["u", "v"]], inside["x"], inside["w"]
    crash = y - 9 * (y.index == "1998Q2") - 5 * (y.index >= "2002Q4")
    seasons = np.resize([1.0, -2, 0.5, 0.5], NOBS) * np.linspace(2, 0.5, NOBS)
    unadjusted = frame[["y", "u", "v"]] + np.outer(seasons, [1, 0.3, -1]) + np.outer(range(NOBS), [0, 0, 2])
    raw = unadjusted["y"][y.index]
    months = frame["u"].resample("M").ffill()[:"2003-07"] + np.resize([0.1, -0.05, 0.0, -0.1, 0.2], 163)
    last = y.iloc[-1]
    breaks = {"level_breaks": "1996Q1", "slope_breaks": "1999Q3"}
    judgement = {
        "level": {"1992Q1": (y["1992Q1"] - 1, 3.0), "2004Q3": last + 3},
        "growth": {"1997Q1": 0.5, "2003Q2": smt.Judgement(0.6, 0.05)},
        "cycle": {
            "1995Q1": 0.5,
            "2000Q1": smt.Judgement(0, 0.3),
            "2001Q1": -1,
            "2005Q1": smt.Judgement(0, 0.5),
        },
    }
    years = pd.DataFrame({"y": last + np.array([0.5, 2, 5]), "u": [6.0, 6.5, 6.2]}, [2003, 2004, 2005])
    quarters = pd.Series(
        last + np.array([0.2, 0.1, np.nan, 1]), pd.period_range("2003Q3", periods=4, freq="Q")
    )
    everything = {
        **breaks,
        **judgement,
        "weights": weights,
        "outliers": "2000Q1",
        "robust": True,
        "seasonal": True,
    }
    gap, hp = smt.MultivariateHP, smt.HPModel
    return {
        "indicators": lambda: gap(y, both, weights=weights, outliers="2000Q1"),
        "seasons and a drift": lambda: gap(raw, unadjusted[["u", "v"]], seasonal=True),
        "breaks, a regressor and judgement": lambda: gap(y + x, both, exog=x, **breaks, **judgement),
        "months and annual forecasts": lambda: gap(y, months, forecasts=years),
        "shocks in two series": lambda: gap(crash, frame["u"] + 4 * (DATES == "1998Q2"), robust=True),
        "all with indicators": lambda: gap(
            raw + crash - y,
            unadjusted["u"],
            exog=x,
            stochastic_seasonal=True,
            forecasts=years - [5, 0],
            **everything,
        ),
        "output_gap": lambda: smt.output_gap(crash, both, forecasts=years - [12, -3], cycle={"1995Q1": 0}),
        "shocks": lambda: hp(crash, ar_order=2, robust=True),
        "shocks at order 1": lambda: hp(crash.diff().fillna(0), robust=True, order=1),
        "moving seasons at order 3": lambda: hp(
            raw, ar_order=1, seasonal=True, stochastic_seasonal=True, order=3
        ),
        "forecasts": lambda: hp(y, ar_order=3, forecasts=quarters, weights=weights),
        "judgement on the cycle": lambda: hp(y + x, x, cycle=judgement["cycle"], seasonal=True),
        "all alone": lambda: hp(
            raw + crash - y, x, ar_order=2, stochastic_seasonal=True, forecasts=years["y"] - 5, **everything
        ),
    }


@pytest.fixture(scope="module", params=cases())
def case(request):
    res = cases()[request.param]()
    res = res if isinstance(res, smt.TrendResults) else res.fit(method="map")
    return res, Dense(res, FUTURE)


def close(found, expected):
    assert_allclose(found, expected, rtol=0, atol=2e-6)


def later_exog(res, steps):
    """The regressors stay at their last values."""
    return np.tile(res.model.exog[-1], (steps, 1)) if res.model.exog_names else None


@pytest.mark.slow
def test_the_parts_and_their_errors(case):
    res, dense = case
    for name in ("trend", "growth"):
        mean, variance = (each[dense.sample][1:] for each in dense.moments(name))
        close(getattr(res, name)[1:], mean)
        close(getattr(res, f"{name}_se")[1:] ** 2, variance)
    close(res.seasonal, dense.moments("seasonal")[0][dense.sample])
    close(res.fittedvalues, dense.moments("fitted")[0][dense.sample])
    close(res.cov_trend(), dense.distribution("trend")[1][dense.sample, dense.sample])
    for name in res._spec.indicator_names:
        mean, variance = (each[dense.sample] for each in dense.moments(f"level.{name}"))
        has_begun = res.indicator_trends[name].notna()
        assert has_begun.sum() == len(has_begun) - 5 * (name == "v")
        close(res.indicator_trends[name][has_begun], mean[has_begun])
        close(res.indicator_trends_se[name][has_begun] ** 2, variance[has_begun])


def test_shocks(case):
    res, dense = case
    temporary, permanent = (
        pd.Series(dense.moments(name)[0][dense.sample], res.trend.index)
        for name in ("temporary", "permanent")
    )
    assert len(res.shocks) >= res._spec.robust
    close(res.shocks["temporary"], temporary[res.shocks.index])
    close(res.shocks["permanent"].reindex(res.trend.index, fill_value=0), permanent)
    if not dense.prior.level_share:
        transfers = dense.moments("transfers")[0][dense.sample]
        close((res.trend.diff() - res.growth)[1:], permanent[1:] - np.diff(transfers))


def test_the_likelihood(case):
    res, _ = case
    assert res.model.loglike(res.params) == pytest.approx(res.llf, abs=1e-7)
    assert res.llf == pytest.approx(Dense(without_forecasts(res), FUTURE).llf(), abs=1e-6)


def test_forecasts(case):
    res, dense = case
    future = slice(dense.sample.stop, None)
    for which in ("endog", "trend"):
        forecast = res.get_forecast(FUTURE, which=which, exog=later_exog(res, FUTURE))
        mean, variance = dense.moments(which)
        close(forecast.predicted_mean, mean[future])
        close(forecast.var_pred_mean, variance[future])
    for name in res._spec.indicator_names:
        values, mean = dense.values[name], dense.moments(name)[0]
        path = np.where(np.isnan(values), mean, values)
        for series, first, stop, given, _ in res._spec.forecasts:  # The periods' noise takes equal shares.
            rows = np.arange(first, stop) + dense.sample.start
            unknown = rows[np.isnan(values[rows])]
            path[unknown] += (series == name) * (given * len(rows) - path[rows].sum()) / max(len(unknown), 1)
        close(res.forecast_indicators(FUTURE)[name], path[future])


def test_one_sided_values_and_prediction_errors(case):
    res, dense = case
    if res._spec.forecasts and res.model.exog_names:  # The dense model holds their coefficients.
        dense = Dense(without_forecasts(res), FUTURE)
    for t in (28, 37, 49):
        rows, place = [row for row in dense.rows if row["time"] <= t], dense.sample.start + t
        trend, fitted = (
            dense.moments(dense.signals[name][[place]], rows)[0][0] for name in ("trend", "fitted")
        )
        close(res.one_sided().iloc[t], [trend, dense.values["endog"][place] - fitted])
    others = [row for row in dense.data(44) if (row["time"], row["series"]) != (43, "endog")]
    place = dense.sample.start + 43
    mean, variance = dense.moments(dense.signals["endog"][[place]], others)
    close(res._fit.innovations[43], (dense.values["endog"][place] - mean) / np.sqrt(variance))
    for j, name in enumerate(res._spec.indicator_names, 1):
        mean, variance = dense.moments(dense.signals[name][[place]], dense.data(43))
        spread = np.sqrt(variance + res.params[f"sigma2.noise.{name}"])
        close(res._fit.surprises[43, j], (dense.values[name][place] - mean) / spread)


def test_break_scan(case):
    res, _ = case
    res = without_forecasts(res)
    dense, scan = Dense(res, FUTURE), res.break_scan().to_numpy()
    distance = np.subtract.outer(dense.times, np.arange(dense.nobs))
    expected = [dense.statistics(1.0 * (distance == 0))]
    calm = Dense(res, FUTURE, latent={"shocks": []})  # Breaks are tested without large shocks.
    expected += [calm.statistics(1.0 * (distance >= 0)), calm.statistics(1.0 * distance.clip(0))]
    known = ~np.isnan(scan)
    assert known[:, :2].mean() > 0.9
    assert_allclose(scan[known], np.transpose(expected)[known], atol=1e-5)


@pytest.mark.slow
def test_revision_se(case, monkeypatch):
    """For a future of four times the sample, in which every series is observed."""
    res, _ = case
    if res._spec.seasonal and not res._spec.stochastic_seasonal:
        pytest.skip("Only an endless future reveals a fixed pattern.")
    monkeypatch.setattr(ComponentFit, "longest_future", 0)
    res = without_forecasts(res)
    dense = Dense(res, 200)
    rows = list(dense.rows)
    for name in ("endog", *res._spec.indicator_names):
        last = max(row["time"] for row in dense.data() if row["series"] == name)
        noise = res.params.get(f"sigma2.noise.{name}", 0.0)
        last -= (
            name in res._spec.indicators.parts if res._spec.indicators else 0
        )  # Its quarter is incomplete.
        rows = [row for row in rows if row["series"] != name or row["time"] <= last]
        later = dense.signals[name][dense.times > last]
        rows += [{"series": "later", "form": form, "value": 0.0, "variance": noise} for form in later]
    today, later = (dense.moments("fitted", each)[1][dense.sample] for each in (dense.rows, rows))
    close(res.revision_se**2, today - later)


@pytest.mark.slow
def test_simulations_have_the_distribution_of_the_forecast(case):
    res, dense = case
    future = slice(dense.sample.stop, dense.sample.stop + 6)
    draws = res.simulate(6, anchor="end", repetitions=4000, rng=0, exog=later_exog(res, 6)).to_numpy()
    mean, cov = dense.distribution(dense.signals["endog"][future])
    spread = np.sqrt(np.diag(cov).clip(0)) + 1e-5
    assert (np.abs(draws.mean(axis=1) - mean) < 4.5 * spread / np.sqrt(4000)).all()
    assert (np.abs(np.cov(draws) - cov) < 0.1 * np.outer(spread, spread)).all()
    start = res.simulate(3, repetitions=2000, rng=1).mean(axis=1)
    assert_allclose(start[0:1], res.fittedvalues[0:1], atol=0.3)


def test_the_weights_of_the_data(case):
    res, dense = case
    weights = dense.predictor(dense.signals["fitted"], dense.rows)[0][dense.sample]
    series, values = (np.array([row[key] for row in dense.rows]) for key in ("series", "value"))
    if not res._spec.indicators:
        own = dense.predictor(dense.signals["trend"], dense.rows)[0][dense.sample][30, series == "endog"]
        close(res.filter_weights(30)[res._spec.system.weights > 0], own)
        if not res._spec.assumptions:
            assert res.edf == pytest.approx(np.trace(weights[res._spec.system.weights > 0]), abs=1e-6)
        return
    close(res.contributions.sum(axis=1, skipna=False), res.cycle)
    for name in res._spec.indicator_names if not res._spec.assumptions else ():
        close(res.contributions[name], -weights @ (values * (series == name)) + 0 * res.cycle)


@pytest.mark.parametrize("name", ["breaks, a regressor and judgement", "indicators"])
def test_extend_gives_the_density_of_the_new_rows(name):
    whole, frame = cases()[name]().fit(), data()
    y, exog = whole.model.data.orig_endog, frame["x"][whole.trend.index] if whole.model.exog_names else None
    cut = {} if exog is None else {"exog": exog[:-3]}
    old = whole.apply(y[:-3], frame[["u", "v"]][: y.index[-4]], **cut)
    new = old.extend(y[-3:], frame[["u", "v"]], **({} if exog is None else {"exog": exog[-3:]}))
    dense = Dense(new, FUTURE)
    assert new.trend.index.equals(y.index[-3:])
    close(new.trend, dense.moments("trend")[0][dense.sample][-3:])
    assert new.llf == pytest.approx(dense.llf() - dense.llf(before=len(y) - 3), abs=1e-6)


def without_forecasts(res):
    spec = replace(res._spec, forecasts=())
    return type(res)(res.model, spec, res._fit.without_forecasts, res._refit)
