"""fit_panel with filters and other functions, keywords for single series, and members computed on demand."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from pandas.testing import assert_series_equal

import sm_trend as smt

FILTERS = [
    smt.hpfilter,
    smt.hamilton_filter,
    smt.boosted_hpfilter,
    partial(smt.bn_filter, window=40),
    partial(smt.l1_filter, lamb=50),
    lambda y: sm.tsa.filters.hpfilter(y, 100),
    lambda y: sm.tsa.filters.hpfilter(y.to_numpy(), 100),
]


@pytest.fixture
def wide(macro):
    frame = 100 * np.log(macro[["realgdp", "realcons", "realinv", "realdpi", "realgovt"]][:100])
    return frame.set_axis(list("ABCDE"), axis=1)


@pytest.fixture
def parts(wide):
    return {"A": wide["A"], "B": wide["B"][10:], "C": wide["C"][:90]}


@pytest.fixture
def shuffled(parts):
    return pd.concat(parts, names=["country", "period"]).sample(frac=1, random_state=0)


def gap(endog, indicators=None, **kwargs):
    if indicators is None:
        return smt.HPModel(endog, ar_order=2, **kwargs).fit(method="map")
    return smt.MultivariateHP(endog, indicators, **kwargs).fit()


@pytest.mark.parametrize("function", FILTERS)
def test_a_filter_gives_what_it_gives_alone(parts, shuffled, function):
    panel = pickle.loads(pickle.dumps(smt.fit_panel(shuffled, function)))
    assert panel.cycle.index.equals(shuffled.index)
    assert panel.trend_se.isna().all() and panel.revision_se.isna().all()
    for (name, y), ax in zip(parts.items(), panel.plot(list(parts)).axes):
        cycle, trend = function(y)[:2]
        assert_allclose(panel.cycle[name].sort_index(), cycle)
        assert_allclose(panel.growth[name].sort_index(), np.diff(trend, prepend=np.nan))
        assert_allclose(panel[name].trend, trend)
        assert_allclose(ax.lines[1].get_ydata(), trend)
        assert panel.params.loc[name, "nobs"] == len(y)


def test_the_remedy_for_a_stacked_series_works(parts):
    stacked = pd.concat(parts, names=["country", "period"])
    with pytest.warns(smt.CalendarWarning, match="fit_panel"):
        smt.hamilton_filter(stacked)
    expected = pd.concat([smt.hamilton_filter(y).cycle for y in parts.values()])
    assert_allclose(smt.fit_panel(stacked, smt.hamilton_filter).cycle, expected)


def test_what_a_filter_finds_is_among_the_params(wide):
    panel = smt.fit_panel(wide[["A", "B"]], smt.bn_filter, model_kwargs={"p": 8}, fit_kwargs={"window": 30})
    assert panel.params["delta"].tolist() == smt.bn_filter(wide[["A", "B"]], 8, window=30).delta.tolist()
    assert "bn_filter" in repr(panel)


def test_a_filter_fails_and_warns_series_by_series(wide):
    data = wide.assign(B=wide["B"][:9], C=wide["C"][:16])
    with pytest.warns(smt.TrendWarning) as caught, ThreadPoolExecutor(2) as pool:
        panel = smt.fit_panel(data, smt.hamilton_filter, executor=pool)
    assert list(panel.failures) == ["B"] and list(panel.warnings) == ["C"] and len(caught) == 2
    assert panel.growth["B"].isna().all()


def test_numbered_periods_are_put_in_order(wide):
    long = wide.assign(step=range(100)).melt("step").sample(frac=1, random_state=0)
    panel = smt.fit_panel(long, smt.hpfilter, endog="value", group="variable", time="step")
    assert_allclose(panel.trend.sort_index(), smt.hpfilter(wide).trend.melt()["value"])


@pytest.mark.filterwarnings("ignore::sm_trend.TrendWarning")
@pytest.mark.parametrize(
    "times", [range(100), range(1900, 2000), pd.period_range("1990", periods=100, freq="Q")]
)
def test_a_function_sees_the_time_that_a_model_class_sees(wide, times):
    long = wide.assign(when=times).drop(wide.index[7]).melt("when").sample(frac=1, random_state=0)
    long = long.rename(columns={"when": "x"})
    ours, theirs = (
        smt.fit_panel(long, model, endog="value", group="variable", time="x")
        for model in (lambda y: smt.HPModel(y).fit(), smt.HPModel)
    )
    assert_allclose(ours.trend, theirs.trend)
    assert [len(ours.warnings[name]) for name in wide] == [len(theirs.warnings[name]) for name in wide]


def test_a_function_may_return_fitted_results(wide, macro):
    data, unemp = wide[["A", "B"]], macro["unemp"][:100]
    own = {"A": {"indicators": unemp}, "B": {"level_breaks": "1970Q1"}}
    panel = smt.fit_panel(data, lambda y, **kwargs: gap(y, **kwargs), series_kwargs=own)
    panel = pickle.loads(pickle.dumps(panel))
    for name in data:
        res = gap(data[name], **own[name])
        for member in ("trend", "cycle", "trend_se", "growth", "revision_se"):
            assert_allclose(getattr(panel, member)[name], getattr(res, member))
        assert_series_equal(panel[name].params, res.params)
        assert_allclose(panel.params.loc[name, res.params.index].astype(float), res.params)
    assert list(panel.params)[-4:] == ["lamb", "llf", "nobs", "converged"] and len(panel.plot().axes) == 2


@pytest.mark.parametrize("kind", [np.asarray, lambda weights: weights])
def test_weights_stay_with_their_rows_when_a_function_gets_them_sorted(wide, kind):
    data = wide[["A", "B"]][::-1]
    weights = pd.Series(np.linspace(1, 9, 100), data.index)
    panel = smt.fit_panel(data, gap, model_kwargs={"weights": kind(weights)})
    assert_allclose(panel.trend["B"], gap(data["B"], weights=weights).trend)


def test_a_function_may_drop_rows_if_it_keeps_their_labels(wide):
    panel = smt.fit_panel(wide, lambda y: smt.HPModel(y[20:]).fit())
    expected = smt.HPModel(wide["A"][20:]).fit().growth.reindex(wide.index)
    assert_allclose(panel.growth["A"], expected)
    for function, message in (
        (lambda y: smt.hpfilter(y.to_numpy()[20:]), "each row"),
        (lambda y: smt.HPModel(y), "fit"),
    ):
        with pytest.warns(smt.PanelWarning, match=f"5 of 5.*{message}"):
            smt.fit_panel(wide, function)


def test_each_series_gets_its_own_forecasts(wide):
    past, future = wide[:90], wide[90:]
    expected = smt.hpfilter(past, extend=future).trend
    assert_allclose(smt.fit_panel(past, partial(smt.hpfilter, extend=future)).trend, expected)
    panel = smt.fit_panel(past.unstack(), smt.hpfilter, model_kwargs={"extend": future.unstack()})
    assert_allclose(panel.trend, expected.unstack())


def test_keywords_for_single_series(wide):
    data = wide.assign(C=wide["C"] + 25 * (wide.index >= "1975Q1"))
    own = {"C": {"level_breaks": ["1975Q1"]}, "D": {"order": 3}}
    panel = smt.fit_panel(data, model_kwargs={"order": 2}, fit_kwargs={"lamb": 900}, series_kwargs=own)
    fits = {name: smt.HPModel(data[name], **own.get(name, {})).fit(900) for name in data}
    own["C"]["level_breaks"].clear()
    for opened in (panel, pickle.loads(pickle.dumps(panel))):
        for name, res in fits.items():
            assert_allclose(opened[name].trend, res.trend)
            for member in ("trend", "growth", "revision_se"):
                assert_allclose(getattr(opened, member)[name], getattr(res, member), atol=1e-9)


def test_a_series_gets_its_own_rows_of_its_own_data(shuffled, rng):
    exog = pd.Series(rng.standard_normal(len(shuffled)), shuffled.index, name="x")
    panel = smt.fit_panel(shuffled, series_kwargs={"B": {"exog": exog}})
    assert panel.params["x"].notna().to_dict() == {"A": False, "B": True, "C": False}
    assert_allclose(panel.growth["B"], smt.HPModel(shuffled["B"], exog["B"]).fit().growth)


def test_every_series_may_bring_its_own_indicators(wide, macro):
    own = {"A": {"indicators": macro["unemp"][:100]}}
    assert not smt.fit_panel(wide[["A"]], smt.MultivariateHP, series_kwargs=own).failures
    with pytest.raises(TypeError, match="indicators"):
        smt.fit_panel(wide, smt.MultivariateHP, series_kwargs=own)


def test_a_partial_of_a_model_class(wide):
    panel = smt.fit_panel(wide, partial(smt.HPModel, order=3), fit_kwargs={"lamb": 5})
    assert_allclose(panel.trend, smt.hpfilter(wide, 5, order=3).trend)


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({"series_kwargs": {"IRL": {}}}, ValueError, r"'IRL'.*\['A', 'B'"),
        ({"series_kwargs": {"A": "1975Q1"}}, TypeError, "dict of keywords"),
        ({"series_kwargs": {"A": {"breaks": 1}}}, TypeError, "breaks"),
        ({"model": smt.l1_filter}, TypeError, "lamb"),
        ({"model": smt.hpfilter, "model_kwargs": {"h": 8}}, TypeError, "'h'"),
        ({"model": smt.hpfilter, "model_kwargs": {"lamb": 1}, "fit_kwargs": {"lamb": 2}}, ValueError, "once"),
        ({"model": sm.OLS}, TypeError, "model class"),
    ],
)
def test_mistakes_in_the_call_are_raised(wide, keywords, error, message):
    with pytest.raises(error, match=message):
        smt.fit_panel(wide, **keywords)


@pytest.mark.filterwarnings("ignore::sm_trend.EstimationWarning")
@pytest.mark.slow
def test_output_gaps_with_each_series_own_indicator_and_forecasts(wide, macro):
    data, future = wide[["A", "B"]][:92], wide[["A", "B"]][92:]
    unemp = pd.DataFrame({"A": macro["unemp"][:92], "B": macro["unemp"][4:92]})
    panel = smt.fit_panel(
        data.unstack(),
        smt.output_gap,
        model_kwargs={"indicators": unemp, "forecasts": future},
        series_kwargs={"B": {"indicators": None, "level_breaks": "1970Q1"}},
    )
    fits = {
        "A": smt.output_gap(data["A"], unemp["A"], forecasts=future["A"]),
        "B": smt.output_gap(data["B"], forecasts=future["B"], level_breaks="1970Q1"),
    }
    for name, res in fits.items():
        for member in ("cycle", "growth", "revision_se"):
            assert_allclose(getattr(panel, member)[name], getattr(res, member), atol=1e-8)


@pytest.mark.filterwarnings("ignore::sm_trend.EstimationWarning")
@pytest.mark.parametrize("keywords", [{"robust": True}, {"seasonal": True, "stochastic_seasonal": True}])
def test_a_series_results_keep_their_components(wide, keywords):
    data = wide[["A", "B"]] - 9 * (wide.index == "1975Q1")[:, None]
    panel = smt.fit_panel(
        data, series_kwargs={"B": {"ar_order": 2, **keywords}}, fit_kwargs={"method": "map"}
    )
    res = smt.HPModel(data["B"], ar_order=2, **keywords).fit(method="map")
    assert_allclose(panel.growth["B"], res.growth)
    assert str(panel["B"].summary()) == str(res.summary())
