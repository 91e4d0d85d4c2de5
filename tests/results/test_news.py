"""The change in the cycle from one fit to the next, split by its causes."""

import pickle

import numpy as np
import pandas as pd
import pytest
from dense_components import Dense
from economy import economy, in_months, mode
from numpy.testing import assert_allclose

import sm_trend as smt

pytestmark = pytest.mark.filterwarnings("ignore::sm_trend.EstimationWarning")
Y, U, _ = economy()
REVISED_Y, REVISED_U = Y + 0.2 * np.sin(np.arange(60)), U + 0.1 * np.cos(np.arange(60))
OUTLOOK = {2010: Y.iloc[-1] + 1, 2011: Y.iloc[-1] + 2}


@pytest.fixture(scope="module")
def old():
    return smt.MultivariateHP(Y[:-2], U[:-2]).fit()


def close(found, expected):
    assert_allclose(found, expected, rtol=0, atol=1e-7)


def causes(new, old):
    """Those that have an impact, once they are seen to add up."""
    news, shared = new.news(old), new.cycle.index.intersection(old.cycle.index)
    close(news.previous[shared], old.cycle[shared])
    close(news.previous + news.impacts.sum(axis=1), new.cycle)
    for cause in ("revisions", "new data"):
        close(news.by_series[cause].sum(axis=1), news.impacts[cause])
    return set(news.impacts.columns[news.impacts.abs().max() > 1e-7])


@pytest.mark.parametrize(
    ("update", "expected"),
    [
        (lambda old: old, set()),
        (lambda old: old.apply(REVISED_Y[:-2], REVISED_U[:-2]), {"revisions"}),
        (lambda old: old.apply(Y[10:-2], U[10:-2]), {"revisions"}),
        (lambda old: old.append(Y[-2:], U[-2:]), {"new data"}),
        (lambda old: old.extend(Y[-2:], U[-2:]), {"new data"}),
        (lambda old: old.apply(Y.sample(frac=1, random_state=0), U), {"new data"}),
        (lambda old: old.model.fit(500), {"parameters"}),
        (lambda old: old.apply(Y[:-2], U[:-2], cycle={"2005Q1": 3}), {"assumptions"}),
        (lambda old: old.apply(Y[:-2], U[:-2], level_breaks="2005Q1", outliers="2001Q1"), {"assumptions"}),
        (lambda old: old.apply(Y[:-2], U[:-2], forecasts=OUTLOOK), {"assumptions"}),
    ],
)
def test_one_change_has_one_cause(old, update, expected):
    assert causes(update(old), old) == expected


def test_each_step_is_that_of_the_dense_model(old):
    new = smt.MultivariateHP(REVISED_Y, REVISED_U, forecasts=OUTLOOK).fit()
    news, peer = new.news(old), Dense(old.apply(REVISED_Y, REVISED_U))
    series, times, values = (np.array([row[key] for row in peer.rows]) for key in ("series", "time", "value"))
    forms = np.array([row["form"] for row in peer.rows])
    is_old, before = times < 58, np.r_[Y, U]
    earlier = [row for row in peer.rows if row["time"] < 58]
    old_weights, weights = (peer.predictor(peer.signals["cycle"], rows)[0] for rows in (earlier, peer.rows))
    surprises = (values - peer.predictor(forms, earlier)[0] @ values[is_old]) * ~is_old
    close(news.previous, old_weights @ before[is_old])
    for name, key in (("y", "endog"), ("u", "u")):
        revisions = ((values - before) * (series == key))[is_old]
        close(news.by_series["revisions", name], old_weights @ revisions)
        close(news.by_series["new data", name], weights @ (surprises * (series == key)))
    unassumed = Dense(new.apply(REVISED_Y, REVISED_U, forecasts=None)).moments("cycle")[0]
    close(news.impacts["parameters"], unassumed - weights @ values)
    close(news.impacts["assumptions"], Dense(new, 8).moments("cycle")[0][:60] - unassumed)


def test_a_value_that_is_withdrawn_is_a_revision_of_its_series(old):
    new = old.apply(Y[:-2], U[:-4])
    close(new.news(old).by_series["revisions", "u"], new.cycle - old.cycle)


def test_one_more_month_is_news_of_its_series():
    months = in_months(U)
    old = smt.MultivariateHP(Y[:-1], months[:-2]).fit()
    new = old.append([], months[-2:-1] + 0.5)
    assert causes(new, old) == {"new data"} and new.cycle.iloc[-1] < old.cycle.iloc[-1]
    close(new.news(old).by_series["new data", "u"], new.cycle - old.cycle)


@pytest.mark.parametrize(
    "fit",
    [
        lambda y: smt.HPModel(y).fit(),
        lambda y: smt.FlexiblePenaltyHP(y).fit(ramp=(8, 500)),
        lambda y: smt.TPSplineModel(y, knots=8).fit(),
        lambda y: smt.FourierSplineModel(y).fit(),
        lambda y: smt.output_gap(y, forecasts=OUTLOOK),
    ],
)
def test_a_longer_sample_of_any_model_has_no_revisions(fit):
    assert {"new data"} <= causes(fit(Y), fit(Y[:-3])) <= {"new data", "parameters"}


def test_samples_may_start_at_other_dates():
    early = smt.HPModel(Y[:-2], level_breaks="1996Q1", cycle={"1997Q1": 0}).fit()
    late = smt.HPModel(Y[20:]).fit()
    assert causes(late, early) == {"revisions", "new data"}
    assert causes(smt.HPModel(Y).fit(), late) == {"new data"}


def test_arrays_and_loaded_fits(tmp_path):
    old, new = mode(Y[:-2]), mode(REVISED_Y)
    expected = new.news(old).impacts
    close(mode(REVISED_Y.to_numpy(), freq="Q").news(mode(Y[:-2].to_numpy(), freq="Q")).impacts, expected)
    old.save(tmp_path / "old")
    pd.testing.assert_frame_equal(
        pickle.loads(pickle.dumps(new.news(smt.load(tmp_path / "old")))).impacts, expected
    )


def test_the_table_and_the_chart(old):
    new = old.apply(REVISED_Y, U)
    news = new.news(old)
    row = next(line for line in str(news.summary(3)).splitlines() if line.startswith("2009Q4"))
    expected = [news.previous.iloc[-1], *news.impacts.iloc[-1], new.cycle.iloc[-1]]
    assert_allclose([float(cell) for cell in row.split()[1:]], expected, atol=0.005)
    assert [each.get_text() for each in news.plot(2).axes[0].get_xticklabels()] == ["2009Q3", "2009Q4"]


def test_fits_that_cannot_be_compared(old):
    with pytest.raises(ValueError, match="indicators"):
        mode(Y).news(old)
    with pytest.raises(ValueError, match="another frequency"):
        mode(Y.resample("Y").mean()).news(mode(Y))
    with pytest.raises(TypeError, match="results"):
        old.news(smt.hpfilter(Y))


def test_a_question_that_means_nothing(old):
    with pytest.raises(ValueError, match="which"):
        old.news(old, which="trend")
    with pytest.raises(ValueError, match="after the sample"):
        old.news(old, steps="2001Q1")


# Growth, and the periods after the sample.


@pytest.mark.slow
@pytest.mark.parametrize("which", ["cycle", "growth"])
def test_each_step_after_the_sample_is_that_of_the_dense_model(which):
    def dense(res):
        return Dense(res, 62 - len(res.cycle) + 6).moments(which)[0][1:62]

    assumed = {"forecasts": smt.Growth({2009: 1.0, 2010: 2.0}), "indicator_trends": {"u": {2005: 6.0}}}
    old = smt.output_gap(Y[:-2], U[:-2], **assumed)
    new = smt.output_gap(REVISED_Y, REVISED_U, cycle={2010: smt.Judgement(1, se=0.5)})
    stages = [
        old,
        old.apply(REVISED_Y[:-2], REVISED_U[:-2]),
        old.apply(REVISED_Y, REVISED_U),
        new.apply(REVISED_Y, REVISED_U, cycle=None, **assumed),
        new,
    ]
    news = new.news(old, which=which, steps="2010Q2")
    assert news.impacts.index.equals(pd.period_range("1995Q1", "2010Q2", freq="Q"))
    assert_allclose(news.previous[1:], dense(old), atol=1e-6)
    assert_allclose(news.impacts[1:], np.diff([dense(each) for each in stages], axis=0).T, atol=1e-6)
    for cause in ("revisions", "new data"):
        close(news.by_series[cause].sum(axis=1)[1:], news.impacts[cause][1:])


def test_an_indicator_alone_moves_the_nowcast(old):
    new = old.append([], U[-2:-1] + 1)
    news = new.news(old, steps=1)
    change = new.forecast(1, which="cycle") - old.forecast(1, which="cycle")
    close(news.by_series.iloc[-1], [0, 0, 0, change.item()])
    assert "2009Q3, by series" in str(news.summary())


def test_growth_has_its_own_table_and_chart(old):
    new = old.apply(REVISED_Y.sample(frac=1, random_state=0), U)
    news = pickle.loads(pickle.dumps(new.news(old, which="growth", steps=2)))
    close((news.previous + news.impacts.sum(axis=1))[:60], new.growth.sort_index())
    text = str(news.summary(1))
    assert "Trend Growth" in text and "2010Q2" in text and "cycle" not in text
    assert news.plot().axes[0].get_ylabel() == "Change in trend growth"


# A new base year, new units, and another history.


def levels(base=0.0, indicator=lambda values: values):
    """Assumptions on the levels of both series."""
    return {
        "forecasts": {
            "y": pd.Series({2009: Y["2009"].mean() + 0.3, **OUTLOOK}) + base,
            "u": indicator(pd.Series({2009: U["2009"].mean() + 0.2, 2010: 6.0})),
        },
        "level": {"2000Q1": smt.Judgement(Y["2000Q1"] + base, se=0.3)},
        "indicator_trends": {"u": {2005: indicator(6.0)}},
    }


@pytest.mark.slow
@pytest.mark.parametrize("which", ["cycle", "growth"])
@pytest.mark.parametrize(
    ("base", "indicator"), [(8, lambda u: u), (0, lambda u: u - 3), (-40, lambda u: 2 + 0.01 * u)]
)
def test_a_new_base_and_new_units_are_no_cause(base, indicator, which):
    old = smt.output_gap(Y[:-2], U[:-2], **levels())
    y, u = (each + 0.3 * (each.index == "2009Q2") for each in (Y[:-1], U[:-1]))
    expected = smt.output_gap(y, u, **levels()).news(old, which=which, steps=2)
    found = smt.output_gap(y + base, indicator(u), **levels(base, indicator)).news(old, which=which, steps=2)
    atol = 1e-5 if indicator(1) - indicator(0) == 1 else 0.02  # The revision blurs the factor of the units.
    assert_allclose(found.impacts, expected.impacts, atol=atol)
    assert_allclose(found.by_series, expected.by_series, atol=atol)


def test_a_new_base_is_measured_near_each_assumption():
    old = mode(Y, forecasts=OUTLOOK)
    drift = np.minimum(np.arange(60), 20) / 5
    news = old.apply(Y + drift, forecasts=pd.Series(OUTLOOK) + 4).news(old)
    close(news.impacts["assumptions"], 0)


def test_assumptions_and_parameters_that_stay_get_no_blame():
    old = smt.MultivariateHP(Y, U, forecasts=OUTLOOK).fit()
    assert causes(old.apply(Y + 0.5, 1.2 * U), old) == {"revisions"}


@pytest.mark.slow
@pytest.mark.parametrize("which", ["cycle", "growth"])
@pytest.mark.parametrize(
    "fit",
    [
        lambda y: smt.output_gap(y - 9 * (y.index == "1997Q1")),
        lambda y: smt.FlexiblePenaltyHP(y).fit(ramp=(8, 500)),
        lambda y: smt.TPSplineModel(y, knots=8, ar_order=1).fit(),
        lambda y: smt.FourierSplineModel(y).fit(),
        lambda y: smt.HPModel(y, np.cos(y.index.asi8**2.0), seasonal=True, outliers="2001Q1").fit(),
    ],
)
def test_a_longer_history_is_new_data(fit, which):
    old, new = fit(Y[7:]), fit(Y)
    news = new.news(old, which=which)
    close(news.impacts["revisions"][1:], 0)
    close(news.previous[8:], getattr(old, which)[1:])
    close(news.previous + news.impacts.sum(axis=1), getattr(new, which))


@pytest.mark.parametrize(
    ("y", "u", "blamed"),
    [
        (Y[20:-2], U[:-2], "y"),
        (Y[:-2], U[20:-2], "u"),
        (Y[:-4], U[:-2], "y"),
        (Y.mask(Y.index == "2008Q1")[:-2], U[:-2], "y"),
    ],
)
def test_dropped_values_are_laid_on_their_own_series(old, y, u, blamed):
    def nudged(series):
        return series + 1e-10 * (series.index == "2007Q1")

    new = old.apply(nudged(y), nudged(u))
    revisions = new.news(old).by_series["revisions"]
    close(revisions[blamed], (new.cycle - old.cycle)[y.index])
    close(revisions.drop(columns=blamed)[y.notna()], 0)


def test_values_that_are_dropped_from_both_series_undo_their_news(old):
    new = old.apply(Y, U)
    close(old.news(new).by_series["revisions"], -new.news(old).by_series["new data"][:-2])


def test_an_indicator_answers_for_what_it_leaves_of_its_annual_forecast():
    old = smt.MultivariateHP(Y[:-2], U[:-2], forecasts={"u": {2009: 6.0}}).fit()
    as_expected = old.append(old.forecast(1), old.forecast_indicators(1) + 1)
    close(as_expected.news(old).by_series["new data", "y"], 0)
    both, alone = (old.apply(y, REVISED_U[:-2]).news(old) for y in (REVISED_Y[:-2], Y[:-2]))
    close(both.by_series["revisions", "u"], alone.impacts["revisions"])


def test_a_revised_regressor_is_laid_on_endog():
    x = pd.Series(np.cos(np.arange(60.0) ** 2), Y.index, name="x")
    old = smt.MultivariateHP(Y + x, U, exog=x).fit()
    both, alone = (old.apply(Y + x, u, exog=x.round()).news(old) for u in (REVISED_U, U))
    close(both.by_series["revisions", "y"], alone.impacts["revisions"])


def test_growth_rates_follow_a_new_base_and_outlast_the_loss_of_their_own():
    old = mode(Y, forecasts=smt.Growth({2010: 1.0, 2011: 2.0}))
    assert causes(old.apply(Y + 8), old) == set()
    levels = old.forecast(8).resample("Y").mean()
    assert causes(old.apply(Y[:-1], forecasts=levels), old) == {"revisions"}


def test_the_future_of_a_regressor_is_an_assumption():
    x = pd.Series(np.cos(np.arange(68.0) ** 2), pd.period_range("1995Q1", periods=68, freq="Q"), name="x")
    old = mode(Y + x[:60], x, forecasts=OUTLOOK)
    assert causes(old.apply(Y + x[:60], x + (x.index.year == 2010)), old) == {"assumptions"}
