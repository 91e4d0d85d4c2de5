"""MultivariateHP as a model: its input, its messages, and the members of its results."""

import copy
import io
import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal, assert_series_equal

import sm_trend as smt
from sm_trend.models import dated as outliers

DATA = smt.datasets.us_macro()["1980Q1":].assign(y=lambda data: 100 * np.log(data["realgdp"]))
Y, U = DATA["y"], DATA["unemp"]


def gap(*args, **kwargs):
    return smt.MultivariateHP(*args, **kwargs).fit()


@pytest.fixture(scope="module")
def res():
    return gap(Y, U)


@pytest.fixture(scope="module")
def ragged():
    return gap(Y["1982":"2008"], U.drop(U.index[40:44]))


@pytest.fixture(scope="module")
def crash():
    """Output collapses for a quarter, and unemployment has a misprint of its own."""
    y, u = Y.copy(), U.copy()
    y["1995Q2"] -= 12
    u["1995Q2"] += 8
    u["2003Q1"] *= 10
    return gap(y, u, outliers="auto")


def test_okuns_law(res):
    assert res.converged and res.cycle.corr(U) < -0.7
    assert -0.7 < res.params[["loading.unemp", "loading.L1.unemp"]].sum() < -0.3
    assert res.indicator_trends["unemp"].between(4.5, 8.5).all()
    assert list(res.contributions) == ["y", "unemp"]
    assert_allclose(res.trend + res.cycle, Y)


def test_units_signs_and_lines_do_not_matter(res):
    other = gap(Y / 100 + 0.01 * np.arange(len(Y)), 5e6 - 1e4 * U)
    assert_allclose(100 * other.cycle, res.cycle, atol=1e-5)
    assert_allclose((5e6 - other.indicator_trends) / 1e4, res.indicator_trends, atol=1e-5)
    assert_allclose(100 * other.revision_se, res.revision_se, atol=1e-5)


@pytest.mark.parametrize(
    "restyle",
    [
        lambda u: u.sample(frac=1, random_state=0),
        lambda u: u.to_timestamp(),
        lambda u: u.to_timestamp(how="end").iloc[::-1],
        lambda u: u.set_axis(u.index.astype(str)),
        lambda u: u.set_axis(u.index.asfreq("Q-MAR")),
        lambda u: {"unemp": u.reindex(U.index)},
    ],
)
def test_indicators_are_matched_by_date(ragged, restyle):
    assert_series_equal(gap(Y["1982":"2008"], restyle(U.drop(U.index[40:44]))).cycle, ragged.cycle)


def test_endog_may_have_any_index(ragged):
    y, u = Y["1982":"2008"], U.drop(U.index[40:44])
    assert_allclose(gap(y.to_timestamp().iloc[::-1], u).cycle[::-1], ragged.cycle)
    numbered = (each.set_axis(U.index.get_indexer(each.index)) for each in (y, u))
    assert_allclose(gap(*numbered, freq="Q").cycle, ragged.cycle)
    arrays = gap(y.reindex(U.index).to_numpy(), u.reindex(U.index).to_numpy(), freq="Q")
    assert_allclose(arrays.cycle[8:-3], ragged.cycle)
    assert isinstance(arrays.indicator_trends, np.ndarray)


def test_later_values_inform_the_gap_and_the_forecasts():
    y = Y[:"2008Q3"]
    cut, ahead = gap(y, U[:"2008Q3"]), gap(y, U[:"2009Q1"])
    assert ahead.forecast(2).iloc[-1] < cut.forecast(2).iloc[-1] - 1
    assert ahead.get_forecast(2).se_mean.iloc[-1] < cut.get_forecast(2).se_mean.iloc[-1]
    assert ahead.revision_se.iloc[-1] < cut.revision_se.iloc[-1]
    assert "go on after endog" in str(ahead.summary())


def test_formula():
    table = DATA.assign(unemp=U.mask(U.index.year == 1990)).rename_axis("when").reset_index()[::-1]
    scale = 100  # noqa: F841
    model = smt.MultivariateHP.from_formula("y ~ unemp + I(scale * np.log(realinv))", table, time="when")
    direct = gap(Y, [U.mask(U.index.year == 1990), np.log(DATA["realinv"])])
    assert_allclose(model.fit().cycle.sort_index(), direct.cycle, atol=1e-5)
    assert pickle.loads(pickle.dumps(model.fit())).model.formula == model.formula


def test_a_growing_indicator_gets_a_drift():
    res = gap(Y, np.log(DATA["realcons"]))
    assert "has a drift" in " ".join(str(res.summary()).split())
    assert abs(res.cycle[:60].mean() - res.cycle[60:].mean()) < 2


@pytest.mark.parametrize(
    ("indicators", "message"),
    [
        (0 * U + 5, "'unemp' is constant"),
        (np.arange(len(U)), "'x1' is a straight line"),
        ({"a": U, "b": 100 - U}, "'b' duplicates 'a'"),
        (2 * Y, "duplicates endog"),
        (pd.concat([U, U], axis=1), "duplicate names"),
        (U[-5:], "too short"),
        (U[-2:], "too short"),
        (U * np.nan, "too short"),
        (U.set_axis(U.index - 200), "too short: it has 0 values at the dates of endog"),
        (U.resample("D").ffill(), "another frequency.*daily"),
        (U.resample("Y").mean(), "another frequency.*annual"),
        (U.to_timestamp().resample("YS").mean(), "another frequency"),
        (U.reset_index(drop=True), "cannot be matched"),
        (U.to_numpy()[1:], "rows"),
        (pd.concat([U, U[-1:]]), "duplicate"),
        (U.replace(U.iloc[3], np.inf), "inf"),
        (None, "no series"),
        ("unemp", "from_formula"),
    ],
)
def test_useless_indicators_are_refused(indicators, message):
    with pytest.raises(ValueError, match=message):
        smt.MultivariateHP(Y, indicators)


def test_bad_arguments(res):
    for lamb in (0, np.inf, -1, "auto", [1, 2]):
        with pytest.raises(ValueError, match="lamb must"):
            res.model.fit(lamb)
    with pytest.raises(ValueError, match="takes no prior"):
        res.model.fit(1600, prior=smt.Prior(lamb=100))
    with pytest.raises(TypeError, match="Prior"):
        res.model.fit(prior={"lamb": 100})
    with pytest.raises(ValueError, match="'unemp' is missing at 1980Q1"):
        smt.MultivariateHP(Y, U[1:], missing="raise")
    with pytest.raises(ValueError, match="annual to weekly"):
        smt.MultivariateHP(Y.to_numpy(), U.to_numpy(), freq="D")
    with pytest.raises(ValueError, match="no exog"):
        res.forecast(2, exog=[9, 9])
    with pytest.warns(smt.FrequencyWarning):
        smt.MultivariateHP(Y.to_numpy(), U.to_numpy())


def test_an_uninformative_indicator_warns_and_does_little_harm(res):
    noise = pd.Series(np.random.default_rng(0).normal(size=len(Y)), Y.index, name="noise")
    with pytest.warns(smt.EstimationWarning, match="'noise' says little or nothing"):
        both = gap(Y, [U, noise])
    assert_allclose(both.cycle, res.cycle, atol=0.15)
    assert "'noise' says little" in str(both.summary())
    with pytest.warns(smt.EstimationWarning, match="nearly duplicates"):
        gap(Y, {"a": U, "b": U + 0.05 * noise})


def test_degenerate_fits_warn():
    with pytest.warns(smt.EstimationWarning, match="'unemp' has seasons"):
        gap(Y, U + np.resize([0.5, -0.5, 0.2, -0.2], len(Y)))
    with pytest.warns(smt.EstimationWarning) as caught:
        gap(np.random.default_rng(0).normal(size=len(U)), U, freq="Q")
    assert any("no business cycle" in str(each.message) for each in caught)
    with pytest.warns(smt.EstimationWarning, match="2009Q3.*bends the latest gap"):
        gap(Y - 10 * (Y.index == "2009Q3"), U)


def test_seasons_change_nothing_else():
    pattern = np.resize([4.0, -4, 2, -2], len(Y))
    plain, raw = gap(Y, U, seasonal=True), gap(Y + pattern, U - pattern / 5, seasonal=4)
    assert_allclose(raw.cycle, plain.cycle, atol=1e-5)
    assert_allclose(raw.seasonal - plain.seasonal, pattern, atol=1e-5)
    assert_allclose(raw.indicator_trends, plain.indicator_trends, atol=1e-5)


def test_outliers_are_set_aside_in_every_series(res, crash):
    assert pd.Period("1995Q2") in crash.outliers and pd.Period("2003Q1") not in crash.outliers
    assert "Outliers of unemp alone: 2003Q1" in str(crash.summary())
    assert_allclose(crash.trend, res.trend, atol=0.3)
    assert crash.cycle["1995Q2"] < -11


def test_prior_and_lamb(res):
    stiff = res.model.fit(prior=smt.Prior(lamb=1e5, lamb_spread=0.01, pacf=[0.9], pacf_spread=[0.001]))
    assert stiff.lamb == pytest.approx(1e5, rel=0.01)
    assert stiff.ar_params[0] / (1 - stiff.ar_params[1]) == pytest.approx(0.9, abs=1e-3)
    assert res.lamb_conf_int()[0] < res.lamb < res.lamb_conf_int()[1]
    given = res.model.fit(res.lamb)
    assert_allclose(given.cycle, res.cycle, atol=1e-4)
    assert given.aic == pytest.approx(res.aic - 2, abs=1e-3)


def test_intervals(res):
    limits = res.conf_int().drop(["sigma2.cycle", "loading.unemp", "loading.L1.unemp"])  # The prior's.
    assert (limits[0] < res.params[limits.index]).all() and (res.params[limits.index] < limits[1]).all()
    assert (limits.filter(like="sigma2", axis=0) > 0).all(axis=None)
    plain, wide = (
        res.trend_conf_int(method=each).diff(axis=1)["upper"] for each in ("plug-in", "integrated")
    )
    assert_allclose(plain, 2 * 1.959964 * res.trend_se, rtol=1e-6)
    assert (wide > plain).all() and (wide < 1.3 * plain).all()


def test_every_member_works(res):
    needs_arguments = {
        "append",
        "apply",
        "extend",
        "save",
        "load",
        "initialize",
        "remove_data",
        "t_test_pairwise",
    }
    arguments = {name: ["ar.L1 = 1"] for name in ("t_test", "wald_test", "f_test")} | {
        "news": [res],
        "simulate": [3],
    }
    for name in (name for name in dir(res) if name[0] != "_" and name not in needs_arguments):
        if callable(member := getattr(res, name)):
            member(*arguments.get(name, ()), **({"fig": Figure()} if name.startswith("plot") else {}))
    assert isinstance(res, smt.TrendResults) and not {"gain", "cutoff", "edf"} & set(dir(res))


def test_plot(crash):
    top = crash.plot(fig=Figure()).axes[0]
    assert "Outlier" in [text.get_text() for text in top.get_legend().get_texts()]
    assert crash.plot(fig=Figure(), legend=False).axes[0].get_legend() is None
    assert_allclose(crash.plot_contributions(fig=Figure()).axes[0].lines[0].get_ydata(), crash.cycle)


def test_saving_repeats_no_search(crash, ragged, monkeypatch):
    monkeypatch.setattr("sm_trend.estimation.components.fit.estimate_components", pytest.fail)
    monkeypatch.delattr(outliers, "find_outliers")
    for res in (crash, ragged, ragged.append(Y["2009Q1"])):
        res.save(file := io.BytesIO())
        pickled = pickle.dumps(res)
        assert b"sm_trend." not in pickled
        for twin in (smt.load(io.BytesIO(file.getvalue())), pickle.loads(pickled), copy.deepcopy(res)):
            assert_frame_equal(twin.to_frame(), res.to_frame(), check_exact=True)
            assert_series_equal(twin.forecast(3), res.forecast(3))
            assert str(twin.summary()) == str(res.summary())


def test_append_and_apply(res):
    old = gap(Y[:-2], U[:-2])
    later = old.append(Y[-2:], DATA[-2:])
    assert_series_equal(later.params, old.params)
    assert_series_equal(later.bse, old.bse)
    assert_frame_equal(later.one_sided()[:-2], old.one_sided(), atol=1e-6)
    stepwise = old.append(Y.iloc[-2], U.iloc[-2]).append(Y.to_numpy()[-1:], U.to_numpy()[-1:])
    for same in (stepwise, old.apply(Y, U)):
        assert_series_equal(same.cycle, later.cycle)
    assert_series_equal(old.append(Y[-2:], U[-2:], refit=True).cycle, res.cycle, atol=1e-5)
    assert old.append(Y[-2:]).trend_se.iloc[-1] > later.trend_se.iloc[-1]
    with pytest.raises(ValueError, match="indicators are"):
        old.append(Y[-2:], U[-2:].rename("other"))


def test_in_the_analyses(res):
    study = smt.revisions(Y, lambda y: gap(y, U[: y.index[-1]]), min_obs=len(Y) - 2)
    assert_allclose(study.cycles["final"], res.cycle)
    assert_allclose(smt.compare(Y, {"okun": res}).cycles["okun"], res.cycle)
    outputs = pd.DataFrame({"y": Y, "consumption": 100 * np.log(DATA["realcons"])})
    panel = smt.fit_panel(outputs, smt.MultivariateHP, model_kwargs={"indicators": U})
    assert not panel.failures
    assert_allclose(panel.cycle["y"], res.cycle)
    assert_frame_equal(panel["y"].indicator_trends, res.indicator_trends)


def test_a_study_of_revisions_that_looks_ahead_warns():
    with pytest.warns(smt.EstimationWarning, match="looks ahead"):
        smt.revisions(Y[:50], lambda y: gap(y, U[:53]).trend, min_obs=48)
    assert gap(Y[:48], U[:53]).converged  # Outside a study, in silence.


def test_each_series_is_tested_for_extreme_values():
    typo = U.mask(U.index == "2007Q4", U + 3)[:"2007Q4"]
    with pytest.warns(smt.EstimationWarning, match="2007Q4 .* in 'unemp'.*outliers="):
        gap(Y[:"2007Q4"], typo)
    with pytest.warns(smt.EstimationWarning, match="2007Q4 .* in 'unemp'.*after the end"):
        gap(Y[:"2007Q3"], typo, outliers="auto")


def test_the_search_leaves_news_after_endog_alone():
    y, u = Y[:"2007Q3"], U[:"2007Q4"] + 5 * (U[:"2007Q4"].index == "2007Q4")
    with pytest.warns(smt.EstimationWarning, match="after the end"):
        assert gap(y, u, outliers="auto").forecast(1).item() < y.iloc[-1] - 2


def test_the_summary_notes_a_last_outlier():
    res = gap(Y - 10 * (Y.index == "2009Q3"), U, outliers="auto")
    assert "last observation was set aside" in " ".join(str(res.summary()).split())


def test_append_warns_of_any_extreme_new_value():
    old = gap(Y[:"2004"], U[:"2004"], outliers="auto")
    with pytest.warns(smt.EstimationWarning, match="prediction error at 2005.*refit=True"):
        later = old.append((Y - 10 * (Y.index == "2005Q2"))["2005":"2007"], U["2005":"2007"])
    assert "prediction error at 2005" in " ".join(str(later.summary()).split())


def test_new_indicators_as_exog_or_in_the_frame():
    old = gap(Y[:-2], U[:-2])
    expected = old.append(Y[-2:], U[-2:]).cycle
    for same in (
        old.append(Y[-2:], exog=U[-2:]),
        old.apply(Y, exog=U),
        old.append(DATA[-2:]),
        old.apply(DATA),
    ):
        assert_series_equal(same.cycle, expected)
    with pytest.raises(TypeError, match="only one"):
        old.append(Y[-2:], U[-2:], exog=U[-2:])
    with pytest.raises(TypeError, match="needs indicators"):
        old.apply(Y)


@pytest.mark.parametrize("time", [None, "when"])
@pytest.mark.parametrize("term", ["unemp", "np.log(unemp)", "center(unemp.rolling(2).mean())"])
@pytest.mark.slow
def test_new_rows_after_a_formula(term, time):
    table = DATA.rename_axis("when").reset_index() if time else DATA
    values = {"unemp": U, "np.log(unemp)": np.log(U)}.get(term, U.rolling(2).mean())
    expected = gap(Y[:-2], values[:-2]).append(Y[-2:], values[-2:]).cycle
    old = smt.MultivariateHP.from_formula(f"y ~ {term}", table[:-2][::-1], time=time).fit()
    old.save(file := io.BytesIO())
    loaded, unpickled, new = (
        smt.load(io.BytesIO(file.getvalue())),
        pickle.loads(pickle.dumps(old)),
        table[-2:],
    )
    for same in (
        loaded.append(new),
        unpickled.append(new[:1]).append(new[1:]),
        old.append(Y[-2:], new),
        old.append(Y.iloc[-2], {"unemp": U.iloc[-2]}).append(Y.iloc[-1], DATA.iloc[-1]),
        old.append(Y[-2:-1], new).append(Y[-1:]),
        old.apply(table),
    ):
        assert_allclose(same.cycle.sort_index(), expected, atol=1e-4)


def test_a_formula_still_takes_the_values_of_its_terms():
    old = smt.MultivariateHP.from_formula("y ~ unemp + np.log(realinv)", DATA[:-1]).fit()
    terms = {"unemp": U[-1:], "np.log(realinv)": np.log(DATA["realinv"][-1:])}
    assert_series_equal(old.append(Y[-1:], terms).cycle, old.append(DATA[-1:]).cycle)


def test_time_zones(ragged):
    y, u = (each.to_timestamp() for each in (Y["1982":"2008"], U.drop(U.index[40:44])))
    y, berlin = y.tz_localize("Europe/Berlin"), u.tz_localize("Europe/Berlin")
    for pair in (
        (y, berlin.tz_convert("UTC")),
        (y.tz_convert("UTC"), berlin),
        (y, u.tz_localize("Asia/Tokyo")),
    ):
        assert_allclose(gap(*pair).cycle, ragged.cycle)


def test_keywords_of_the_other_models(res):
    assert_series_equal(res.model.fit(method="map").params, res.params)
    with pytest.raises(ValueError, match='only method="map"'):
        res.model.fit(method="reml")
    with pytest.raises(TypeError, match=r"Prior\(cutoff"):
        res.model.fit(cutoff=32)
    with pytest.raises(TypeError, match="always an AR"):
        smt.MultivariateHP(Y, U, ar_order=2)


def test_many_indicators(monkeypatch, capsys):
    with pytest.raises(ValueError, match="the limit is 40"):
        smt.MultivariateHP(Y, np.random.default_rng(0).normal(size=(len(Y), 130)))
    monkeypatch.setattr("sm_trend._progress.DELAY", 0)
    monkeypatch.setattr("sm_trend._progress._is_watched", lambda: True)
    gap(Y, U).summary()
    shown = capsys.readouterr().err
    assert "Posterior mode" in shown and "Standard errors" in shown


def test_likelihood(res):
    both = gap(Y[:-1], [U, np.log(DATA["realcons"])])  # One of them drifts.
    for each in (both, both.append(Y[-1:]), pickle.loads(pickle.dumps(both))):
        assert each.model.loglike(each.params) == pytest.approx(each.llf, abs=1e-7)
    model, params = smt.MultivariateHP(Y, U), res.params.to_numpy()
    assert model.loglike(res.params[::-1]) == pytest.approx(res.llf, abs=1e-7)
    assert model.loglike(-params) == -np.inf
    assert np.isfinite(model.loglike(res.params.mask(res.params.index.str.startswith("loading"), 0)))
    step = 1e-3 * np.sqrt(np.diag(res._fit.params_cov()))
    up, down = (model.loglike(params + each) - res.llf for each in (step, -step))
    assert model.score(params) @ step == pytest.approx((up - down) / 2, rel=1e-3)
    assert step @ model.hessian(params) @ step == pytest.approx(up + down, rel=1e-2)
