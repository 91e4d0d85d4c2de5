"""fit_panel."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal, assert_series_equal

import sm_trend as smt


@pytest.fixture
def wide(macro):
    return macro[["unemp", "infl", "tbilrate"]].iloc[:60].copy()


@pytest.fixture
def long(rng):
    frame = pd.DataFrame({"year": np.repeat(range(1990, 2010), 4), "id": list("dcba") * 20})
    return frame.assign(y=rng.standard_normal(80), note="x")


@pytest.mark.filterwarnings("ignore:.*its boundary, 0")
def test_columns_that_start_late_equal_their_trimmed_fits(wide):
    wide.iloc[:7, 1] = wide.iloc[:12, 2] = np.nan
    panel = smt.fit_panel(wide, fit_kwargs={"method": "reml"})
    assert list(panel) == list(wide) and not panel.failures
    for name, column in wide.items():
        own = smt.HPModel(column.dropna()).fit(method="reml")
        for part in ("trend", "cycle", "trend_se"):
            assert_allclose(getattr(panel, part)[name], getattr(own, part).reindex(wide.index))
        assert panel.params.loc[name, "lamb"] == panel[name].lamb == own.lamb
        assert panel[name].forecast(2).equals(own.forecast(2))


def test_interleaved_groups_with_a_missing_year(long):
    holed = long.drop(41)
    with pytest.warns(smt.CalendarWarning, match="1 series.*'c'"):
        panel = smt.fit_panel(holed, endog="y", group="id", time="year")
    assert panel.trend.index.equals(holed.index)
    for _, rows in holed.groupby("id"):
        own = smt.HPModel(rows.set_index("year")["y"].reindex(pd.Index(range(1990, 2010), name="year"))).fit()
        assert_allclose(panel.trend[rows.index], own.trend[rows["year"]])


def test_every_layout_gives_the_same_trends(long):
    expected = smt.fit_panel(long, endog="y", group="id").trend
    for levels in (["id", "year"], ["year", "id"]):
        series = long.set_index(levels)["y"]
        assert_series_equal(smt.fit_panel(series).trend, expected.set_axis(series.index))
    two = long.set_index(["id", "year"])[["y"]].assign(z=lambda frame: 2 * frame["y"])
    panel = smt.fit_panel(two)
    assert_allclose(panel.trend, np.outer(expected, [1, 2]))
    assert panel["a", "z"].nobs == 20
    assert_allclose(smt.fit_panel(long, endog="y", group=["id", "note"]).trend, expected)
    assert_allclose(smt.fit_panel(long[["id", "y"]], group="id", fit_kwargs={"lamb": 6.25}).trend, expected)
    wide = long.pivot(index="year", columns="id", values="y")[list("dcba")]
    for frame in (wide, wide.reset_index(), wide.rename(str)):
        assert_allclose(smt.fit_panel(frame).trend.to_numpy().ravel(), expected)


def test_a_failure_costs_no_other_series(long):
    expected = smt.fit_panel(long, endog="y", group="id").trend
    long["y"] = long["y"].astype(object)
    long.loc[0, "y"], long.loc[1, "year"] = "oops", 1991
    with pytest.warns(smt.PanelWarning, match="2 of 4"):
        panel = smt.fit_panel(long, endog="y", group="id", time="year")
    assert "oops" in panel.failures["d"] and "duplicates" in panel.failures["c"]
    assert_allclose(panel.trend, expected.where(long["id"] < "c"))
    with pytest.raises(KeyError, match="oops"):
        panel["d"]


def test_mistakes_in_the_call_are_raised(wide, long):
    with pytest.raises(TypeError, match="lambda_"):
        smt.fit_panel(wide, fit_kwargs={"lambda_": 1})
    with pytest.raises(TypeError, match="model class"):
        smt.fit_panel(wide, "HPModel")
    with pytest.raises(ValueError, match="endog="):
        smt.fit_panel(long, group="id")
    with pytest.raises(ValueError, match="not a column"):
        smt.fit_panel(long, endog="y", group="country")


def test_progress(wide, capsys):
    smt.fit_panel(wide, progress=True)
    assert "3/3" in capsys.readouterr().err
    smt.fit_panel(wide, progress=False)
    assert not capsys.readouterr().err


def test_the_level_with_the_time_is_found(long, wide):
    expected = smt.fit_panel(long, endog="y", group="id").trend
    coded = long.assign(id=long["id"].map({"a": 2011, "b": 2021, "c": 2031, "d": 2041}))
    for frame in (coded, coded.astype({"id": str})):
        for levels in (["id", "year"], ["year", "id"]):
            assert_allclose(smt.fit_panel(frame.set_index(levels)["y"]).trend, expected)

    expected = smt.hpfilter(wide).trend
    wide.index = pd.MultiIndex.from_arrays([wide.index.year, wide.index.quarter], names=["year", "quarter"])
    assert_allclose(smt.fit_panel(wide).trend, expected)
    stacked = wide.rename_axis(columns="id").stack(future_stack=True).rename("y")
    assert_allclose(smt.fit_panel(stacked).trend, expected.to_numpy().ravel())
    assert_allclose(smt.fit_panel(stacked.reset_index(), group="id").trend, expected.to_numpy().ravel())


def test_numbers_that_the_groups_share_count_periods(long):
    holed = long.drop(41)
    with pytest.warns(smt.CalendarWarning):
        panel, expected = (
            smt.fit_panel(frame, endog="y", group="id", fit_kwargs={"lamb": 100})
            for frame in (holed.set_index("year").rename_axis("t"), holed)
        )
    assert_allclose(panel.trend, expected.trend)


def test_a_panel_of_failures_has_its_columns(wide):
    options = {"ar_order": 2, "exog": wide[["tbilrate"]].set_axis(["llf"], axis=1)}
    fitted = smt.fit_panel(wide[["unemp", "infl"]], model_kwargs=options, fit_kwargs={"method": "map"})
    with pytest.warns(smt.PanelWarning, match="2 of 2"):
        failed = smt.fit_panel(wide[["unemp", "infl"]] * np.nan, model_kwargs=options)
    assert failed.params.empty
    assert_series_equal(failed.params.dtypes, fitted.params.dtypes)
    for part in ("trend", "cycle", "trend_se"):
        assert_frame_equal(getattr(failed, part), fitted.trend * np.nan)


@pytest.mark.parametrize("name", ["lamb", "llf", "nobs", "converged", "sigma2.cycle"])
def test_a_regressor_with_one_of_our_names(wide, name):
    exog = wide.pop("tbilrate").rename(name)
    own = smt.HPModel(wide["infl"], exog).fit()
    panel = smt.fit_panel(wide, model_kwargs={"exog": exog})
    expected = [*own.params, 1600, own.llf, 60, True]
    assert panel.params.loc["infl"].tolist() == expected and panel.params.columns[0] == f"exog.{name}"
    exog[:] = 0.0
    assert_series_equal(panel["infl"].trend, own.trend)


def test_habitual_keywords_are_as_in_one_fit(wide):
    panel = smt.fit_panel(wide, model_kwargs={"disp": 0}, fit_kwargs={"disp": False, "lamb": 10})
    assert panel["infl"].lamb == 10 and not panel.failures
    with pytest.raises(TypeError, match=r"fit\(\) takes no maxiter: the search is global"):
        smt.fit_panel(wide, fit_kwargs={"maxiter": 50})
    with pytest.raises(TypeError, match=r"HPModel\(\) takes no lamb: pass it to fit"):
        smt.fit_panel(wide, model_kwargs={"lamb": 10})


def test_each_fault_is_told_once_with_its_series(wide):
    smooth = np.sin(np.arange(60) / 9)
    frame = wide[["infl"]].assign(flat=1.0, **{f"s{n}": n * smooth for n in range(1, 24)})
    with pytest.warns(smt.EstimationWarning) as caught:
        panel = smt.fit_panel(frame, fit_kwargs={"method": "reml"})
    flat, rough = (str(each.message) for each in caught)
    assert flat.startswith("1 series") and "'flat'" in flat and "not identified" in flat
    assert rough.startswith("23 series") and "'s19', 's20' and 3 more" in rough and "boundary, 0" in rough
    assert list(pickle.loads(pickle.dumps(panel)).warnings) == list(frame)[1:]


@pytest.mark.parametrize(
    ("model_kwargs", "fit_kwargs"),
    [
        ({"ar_order": 2, "outliers": "auto"}, {"method": "map"}),
        ({"ar_order": 1}, {"method": "map", "prior": smt.Prior(cutoff=48)}),
        ({"seasonal": True, "outliers": ["1965Q1"]}, {}),
        ({"order": 3}, {"cutoff": 32}),
    ],
)
def test_a_series_is_its_own_fit_without_a_search(wide, monkeypatch, model_kwargs, fit_kwargs):
    wide.iloc[:5, 0] = np.nan
    wide.iloc[30, 0] += 9
    own = smt.HPModel(wide["unemp"], **model_kwargs).fit(**fit_kwargs)
    panel = smt.fit_panel(wide[["unemp", "infl"]], model_kwargs=model_kwargs, fit_kwargs=fit_kwargs)
    monkeypatch.setattr("sm_trend.models.dated.find_outliers", None)
    monkeypatch.setattr("sm_trend.estimation.basis.fit.estimate_parameters", pytest.fail)
    for each in (panel, pickle.loads(pickle.dumps(panel))):
        assert_frame_equal(each["unemp"].to_frame(), own.to_frame())
        assert_allclose(each.cycle["unemp"], own.cycle)
        assert str(each["unemp"].summary()) == str(own.summary())
        assert len(each["unemp"].outliers) == ("outliers" in model_kwargs)


def test_each_series_gets_its_own_weights_and_regressors(wide, long, rng):
    weights = pd.DataFrame(rng.uniform(1, 2, (60, 2)), wide.index, ["infl", "unemp"])
    with pytest.warns(smt.PanelWarning, match="none for 'tbilrate'"):
        panel = smt.fit_panel(wide, model_kwargs={"weights": weights})
    assert_allclose(panel.trend["infl"], smt.HPModel(wide["infl"], weights=weights["infl"]).fit().trend)

    long["x"] = rng.standard_normal(80)
    panel = smt.fit_panel(long, endog="y", group="id", time="year", model_kwargs={"exog": long["x"]})
    rows = long[long["id"] == "b"].set_index("year")
    assert_series_equal(panel["b"].params, smt.HPModel(rows["y"], rows["x"]).fit().params)


def test_small_multiples(wide, long):
    wide.iloc[:5, 1] = np.nan
    panel = smt.fit_panel(wide.iloc[::-1])
    fig = panel.plot()
    assert [axes.get_title("left") for axes in fig.axes] == list(wide) and fig.legends
    data, trend = (line for line in fig.axes[1].lines if line.get_label() in ("Data", "Trend"))
    assert_allclose(data.get_ydata(), wide["infl"].dropna())
    assert_allclose(trend.get_ydata(), panel.trend["infl"].dropna().sort_index())
    band = fig.axes[1].collections[0].get_paths()[0].vertices[:, 1]
    assert band.max() == pytest.approx(panel["infl"].trend_conf_int().max(axis=None))
    assert trend.get_xdata()[0] == wide.index[5].start_time
    assert panel.plot("infl", ax=fig.axes[0]) is fig and not panel.plot(["infl"], legend=False).legends
    assert len(smt.fit_panel(long, endog="y", group=["id", "note"]).plot(("a", "x")).axes) == 1
    with pytest.raises(ValueError, match="at most 100 series, not 101"):
        panel.plot(["infl"] * 101)
    with pytest.raises(KeyError, match="no series 'gdp'"):
        panel.plot(["gdp"])
