"""statsmodels' habits, checked against UnobservedComponents."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from statsmodels.graphics.tsaplots import plot_predict
from statsmodels.tools.eval_measures import aicc, hqic

import sm_trend as smt


def peer(y, res, **options):
    model = sm.tsa.UnobservedComponents(y, "smooth trend", use_exact_diffuse=True, **options)
    return model.smooth(np.r_[res.sigma2_u, res.sigma2_v, np.asarray(res.params)[:-2]])


@pytest.fixture
def res(gdp):
    return smt.HPModel(gdp[:190]).fit(method="reml")


def test_append_and_apply_keep_the_parameters(gdp, res):
    theirs = peer(gdp, res)
    for ours in (
        res.append(gdp[190:]),
        res.append(gdp[190:].to_numpy()),
        res.apply(gdp),
        res.append(gdp[190:195]).append(gdp[195:]),
    ):
        ours = pickle.loads(pickle.dumps(ours))
        assert (
            ours.params.equals(res.params) and ours.bse.equals(res.bse) and ours.trend.index.equals(gdp.index)
        )
        assert_allclose([ours.trend, ours.trend_se**2], [theirs.level.smoothed, theirs.level.smoothed_cov])
        assert_allclose(ours.llf, theirs.llf + np.log(2 * np.pi))
        assert_allclose(ours.get_forecast(3).summary_frame(), theirs.get_forecast(3).summary_frame())
        assert "earlier fit" in str(ours.summary())
    assert res.nobs == 190


def test_extend_shows_the_new_rows_alone(gdp, res):
    ours, theirs = res.extend(gdp[190:195]).extend(gdp[195:]), peer(gdp[:195], res).extend(gdp[195:])
    for each in (ours, pickle.loads(pickle.dumps(ours))):
        assert each.trend.index.equals(gdp.index[195:]) and each.nobs == 8
        assert_allclose(each.trend, theirs.level.smoothed)
        assert_allclose(each.llf, peer(gdp, res).llf_obs[195:].sum())
        assert_allclose(each.forecast(2), theirs.forecast(2))
        assert each.predict(0, 1).index.equals(gdp.index[195:197]) and len(each.to_frame()) == 8
    assert str(ours.summary())


def test_refit_is_a_new_fit_of_the_same_kind(gdp):
    gdp.iloc[200] -= 15
    res = smt.HPModel(gdp[:190], ar_order=2, outliers="auto").fit(method="map")
    again, direct = (
        res.append(gdp[190:], refit=True, fit_kwargs={"disp": 0}),
        smt.HPModel(gdp, ar_order=2, outliers="auto"),
    )
    assert again.params.equals(direct.fit(method="map").params) and len(again.outliers) == 1
    with pytest.warns(smt.EstimationWarning, match="prediction error"):
        assert res.append(gdp[190:]).outliers.empty
    assert len(res.apply(gdp).outliers) == 1
    assert res.append(gdp[190:], refit=True, fit_kwargs={"lamb": 99}).lamb == 99


def test_regressors_keep_their_coefficients(gdp, macro):
    x = macro[["unemp", "infl"]]
    res = smt.HPModel(gdp[:190], x[:190]).fit(method="reml")
    theirs, future = peer(gdp, res, exog=x), [[9, 1], [8, 2]]
    for ours in (res.append(gdp[190:], x[190:][["infl", "unemp"]]), res.apply(gdp, x.to_numpy())):
        assert ours.params.equals(res.params)
        assert_allclose(ours.trend, theirs.level.smoothed)
        assert_allclose(ours.one_sided()["cycle"], gdp - theirs.level.filtered - ours.exog_effect, atol=1e-7)
        assert_allclose(
            ours.get_forecast(2, exog=future).summary_frame(),
            theirs.get_forecast(2, exog=future).summary_frame(),
        )
        assert_allclose(ours.llf, ours.model.loglike(res.params))


@pytest.mark.slow
def test_a_formula_keeps_its_transforms_and_its_lags(gdp, macro):
    data = macro.assign(y=gdp, q=gdp.index.quarter)
    res = smt.HPModel.from_formula("y ~ center(unemp) + infl.shift(1).fillna(0) + C(q)", data[:190]).fit()
    x = np.column_stack(
        [
            np.eye(4)[data["q"] - 1, 1:],
            data["unemp"] - data["unemp"][:190].mean(),
            data["infl"].shift(1).fillna(0),
        ]
    )
    for ours in (
        res.append(gdp[190:200], data[190:200]),
        res.append(data[190:200][::-1]),
        res.apply(gdp[:200][::-1], data),
    ):
        ours = pickle.loads(pickle.dumps(ours))
        assert_allclose(ours.exog_effect.sort_index(), x[:200] @ res.params[:5])
        assert_allclose(ours.forecast(3, exog=data[200:]), ours.forecast(3, exog=x[200:]))


def test_every_option_carries_over(gdp):
    events = {
        "level_breaks": "1980Q1",
        "level": {"1990Q1": 900},
        "outliers": ["1960Q1", "1975Q1"],
        "seasonal": True,
    }
    res = smt.HPModel(gdp[:190], **events).fit()
    assert_allclose(res.append(gdp[190:]).trend, smt.HPModel(gdp, **events).fit().trend)
    assert_allclose(
        res.apply(gdp[10:]).trend, smt.HPModel(gdp[10:], **{**events, "outliers": "1975Q1"}).fit().trend
    )
    spline = smt.TPSplineModel(gdp[:101], knots=9).fit(50)
    assert_allclose(
        spline.append(gdp[101:125]).trend,
        smt.TPSplineModel(gdp[:125], knots=np.arange(11, 125, 10)).fit(50).trend,
    )
    ramped = smt.FlexiblePenaltyHP(gdp[:100]).fit(ramp=(5, 100)).append(gdp[100:])
    assert_allclose(ramped.trend, smt.FlexiblePenaltyHP(gdp).fit(ramp=(5, 100)).trend)
    assert len(smt.HPModel(gdp[:12]).fit(np.arange(1.0, 11)).append(gdp.iloc[12]).penalty) == 11


def test_bad_updates(gdp, res):
    with pytest.raises(ValueError, match="endog"):
        res.append(gdp[180:])
    with pytest.raises(ValueError, match="refit=True"):
        res.append(gdp[190:], fit_kwargs={"lamb": 5})
    with pytest.raises(ValueError, match="refit=True"):
        res.apply(gdp, ar_order=2)
    with pytest.raises(ValueError, match="regressors"):
        res.apply(gdp, gdp)


def test_loglike_and_its_derivatives(gdp, res):
    model, params = res.model, np.array([0.3, 0.4])
    theirs = sm.tsa.UnobservedComponents(gdp[:190], "smooth trend", use_exact_diffuse=True)
    assert_allclose(model.loglike(params), theirs.loglike(params) + np.log(2 * np.pi))
    assert_allclose(model.loglike([0, 0.4]), theirs.loglike([0, 0.4]) + np.log(2 * np.pi))
    assert_allclose(model.score(params), theirs.score(params), rtol=1e-6)
    assert_allclose(model.hessian(params), 190 * theirs.hessian(params), rtol=1e-4)
    assert model.loglike([-1, 1]) == -np.inf and model.loglike(res.params[::-1]) == pytest.approx(res.llf)
    assert_allclose([res.aicc, res.hqic], [each(res.llf, 190, 4) for each in (aicc, hqic)])


def test_the_hessian_gives_the_standard_errors(macro):
    res = smt.HPModel(macro["infl"], macro["unemp"], ar_order=1).fit()
    assert_allclose(res.model.score(res.params) * res.bse, 0, atol=1e-4)
    assert_allclose(
        np.sqrt(np.diag(np.linalg.inv(-res.model.hessian(res.params))))[2:], res.bse[2:], rtol=0.1
    )


def test_residual_tests(gdp, res):
    theirs = peer(gdp[:190], res)
    for name, arguments in [
        ("test_normality", ["jarquebera"]),
        ("test_heteroskedasticity", [None]),
        ("test_heteroskedasticity", ["breakvar", "decreasing"]),
        ("test_heteroskedasticity", ["breakvar", "increasing", False]),
        ("test_serial_correlation", [None]),
        ("test_serial_correlation", ["boxpierce", True, [2, 7]]),
    ]:
        assert_allclose(
            getattr(res, name)(*arguments), getattr(theirs, name)(*arguments), rtol=1e-6, strict=True
        )


@pytest.mark.parametrize(
    "build",
    [
        lambda y: smt.HPModel(y, ar_order=2, seasonal=True, growth={"1975Q1": (0.5, 500)}).fit(method="map"),
        lambda y: smt.HPModel(y, order=3, weights=np.linspace(2, 8, 60)).fit(100),
        lambda y: smt.TPSplineModel(y, degree=2, knots=16).fit(10),
        lambda y: smt.FourierSplineModel(y, n_freq=5).fit(1e4),
    ],
)
@pytest.mark.slow
def test_simulations_from_the_end_have_the_forecasts_moments(gdp, build):
    res = build(gdp[:60])
    paths, forecast = res.simulate(8, anchor="end", repetitions=1500, rng=0), res.get_forecast(8)
    assert paths.index.equals(forecast.predicted_mean.index) and paths.columns[1] == ("realgdp", 1)
    assert (abs(paths.mean(axis=1) - forecast.predicted_mean) < 4 * forecast.se_mean / np.sqrt(1500)).all()
    assert_allclose(paths.std(axis=1), forecast.se_mean, rtol=4 / np.sqrt(3000))


def test_simulations_from_the_start_follow_the_model(gdp, res):
    path = res.simulate(20_000, random_state=1)
    assert path.index[0] == gdp.index[0] and abs(path.iloc[0] - gdp.iloc[0]) < 3
    assert_allclose(smt.HPModel(path).fit(method="reml").params, res.params, rtol=0.06)
    assert path.equals(res.simulate(20_000, rng=1))
    assert smt.HPModel(gdp.to_numpy()).fit(5).simulate(7, repetitions=3).shape == (7, 1, 3)


def test_dynamic_predictions(gdp, res):
    ours, theirs = (
        each.get_prediction(150, 200, dynamic=10).summary_frame() for each in (res, peer(gdp[:190], res))
    )
    assert_allclose(ours[10:], theirs[10:])
    assert_allclose(ours["mean"][:10], res.fittedvalues[150:160])
    assert res.predict(160, 200, dynamic=True).equals(res.predict(150, 200, dynamic="1999Q1")[10:])
    with pytest.raises(ValueError, match="later date"):
        res.predict(dynamic=True)


def test_statsmodels_tools(gdp, macro, res):
    assert len(plot_predict(res, 180, 200).axes[0].lines[0].get_xdata()) == 21
    stl = sm.tsa.STLForecast(gdp.to_timestamp(), smt.HPModel).fit()
    assert_allclose(stl.get_prediction(203, 206).predicted_mean, stl.forecast(4))
    assert res.model.data.row_labels.equals(gdp.index[:190]) and res.model.data.dates.equals(gdp.index[:190])
    assert res.model.data.freq == "Q-DEC" and res.model.data.orig_endog.equals(gdp[:190])

    fit = smt.HPModel.from_formula("y ~ C(q) + unemp", macro.assign(y=gdp, q=gdp.index.quarter)).fit()
    table = fit.wald_test_terms(combine_terms=["q"]).table
    assert table["df_constraint"].to_dict() == {"C(q)": 3, "unemp": 1, "q": 3}
    assert_allclose(
        table["statistic"][:2], [fit.wald_test(np.eye(6)[:3]).statistic, fit.tvalues["unemp"] ** 2]
    )
    assert "C(q)" in str(fit.wald_test_terms(skip_single=True))


def test_keywords_from_habit(gdp):
    model = smt.HPModel(gdp)
    assert model.fit(method="reml", disp=False).lamb == model.fit(method="reml").lamb
    for call, remedy in (
        (lambda: model.fit(maxiter=100), "converged"),
        (lambda: model.fit(start_params=[1, 1]), "lamb="),
        (lambda: smt.HPModel(gdp, autoregressive=2), "ar_order="),
        (lambda: model.fit().forecast(4, alpha=0.1), "conf_int"),
        (lambda: model.fit(lambda_=3), "unexpected"),
    ):
        with pytest.raises(TypeError, match=remedy):
            call()


def test_limits(gdp, res):
    for call in (
        lambda: res.forecast(20301231),
        lambda: res.predict(0, 10**12),
        lambda: res.simulate(10**9),
        lambda: res.simulate(10, repetitions=10**9),
        lambda: smt.HPModel(np.arange(5000.0), ar_order=1000),
        lambda: smt.FourierSplineModel(gdp, n_freq=10**9),
    ):
        with pytest.raises(ValueError, match="limit"):
            call()


class Mine(smt.HPModel):
    def __init__(self, y, source):
        super().__init__(y, ar_order=1)
        self.source = source


def test_a_subclass_survives(gdp):
    res = Mine(gdp[:190], ["BEA"]).fit(method="map")
    for model in (
        copy.deepcopy(res).model,
        res.append(gdp[190:]).model,
        pickle.loads(pickle.dumps(res.model)),
    ):
        assert type(model) is Mine and model.source == ["BEA"]
    twin = copy.deepcopy(res)
    assert (
        twin.model.source is not res.model.source and twin.append(gdp[190:]).model.source is twin.model.source
    )


def test_regressors_may_bear_our_names(gdp, macro):
    x = pd.DataFrame({"lamb": macro["unemp"], "sigma2.cycle": macro["infl"]})
    res = smt.HPModel(gdp, x).fit()
    assert list(res.params.index) == ["lamb", "exog.sigma2.cycle", "sigma2.cycle", "sigma2.trend"]
    assert res.lamb == 1600 and res.params["sigma2.cycle"] == res.sigma2_u


def test_updates_keep_the_scale_and_the_dates_of_the_weights(gdp):
    weights = np.where(gdp.index.year == 1975, 0, 100)
    res, direct = (smt.HPModel(gdp[:n], weights=weights[:n]).fit() for n in (195, 203))
    assert_allclose([res.append(gdp[195:]).trend, res.apply(gdp, refit=True).trend], [direct.trend] * 2)
    assert_allclose(res.apply(gdp[20:]).trend, smt.HPModel(gdp[20:], weights=weights[20:]).fit().trend)


def test_a_refit_of_another_model_reads_the_arguments_again(gdp):
    old, new, prior = gdp[:195], gdp[195:], smt.Prior(lamb=5000)
    res = smt.HPModel(old, ar_order=2).fit(method="map", prior=prior)
    assert (
        res.append(new, refit=True, ar_order=3).lamb
        == smt.HPModel(gdp, ar_order=3).fit(method="map", prior=prior).lamb
    )
    other = res.append(new, refit=True, fit_kwargs={"prior": smt.Prior()})
    assert other.lamb == smt.HPModel(gdp, ar_order=2).fit(method="map").lamb
    assert smt.HPModel(old).fit().append(new, refit=True, order=3).lamb == 64_000
    assert len(smt.TPSplineModel(gdp[:100], knots=10).fit(5).append(gdp[100:], refit=True).penalty) == 10
    with pytest.raises(ValueError, match="white-noise"):
        smt.HPModel(old).fit(method="gcv").append(new, refit=True, ar_order=1)


def test_apply_leaves_events_where_they_were(gdp):
    knots = ["1970Q1", "1980Q1", "1990Q1"]
    assert_allclose(
        smt.TPSplineModel(gdp, knots=knots).fit(0).apply(gdp[20:]).trend,
        smt.TPSplineModel(gdp[20:], knots=knots).fit(0).trend,
    )
    counted = gdp.set_axis(range(1, 204))
    res = smt.HPModel(counted, level_breaks=100, outliers=50).fit(1600)
    assert_allclose(
        res.apply(counted[10:]).trend,
        smt.HPModel(counted[10:], level_breaks=100, outliers=50).fit(1600).trend,
    )
    frame = gdp.rename("y").reset_index()
    res = smt.HPModel.from_formula("y", frame, time="period", level_breaks="1980Q1").fit()
    expected = smt.HPModel(gdp[8:], level_breaks="1980Q1").fit().trend
    assert_allclose([res.apply(frame[8:]).trend, res.apply(frame["y"][8:]).trend], [expected] * 2)
    with pytest.raises(ValueError, match="1980Q1"):
        res.apply(gdp[100:])


def test_an_appended_crash_and_wrong_columns_do_not_pass(gdp, macro):
    with pytest.warns(smt.EstimationWarning, match="2009Q3.*refit=True"):
        smt.HPModel(gdp[:-1], ar_order=2, outliers="auto").fit(method="map").append(gdp[-1:] - 12)
    with pytest.raises(ValueError, match="left side"):
        smt.HPModel.from_formula("np.log(realgdp)", macro[:-8]).fit().append(macro[["realgdp"]][-8:])
    with pytest.raises(ValueError, match="infl"):
        smt.HPModel(gdp[:-8], macro["unemp"][:-8]).fit().append(gdp[-8:], macro["infl"][-8:])
