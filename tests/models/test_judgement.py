"""Breaks and judgement, against dense constrained least squares."""

import dense
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg

import sm_trend as smt

EVENTS = {
    "level_breaks": ["1980Q1"],
    "slope_breaks": "1973-10-01",
    "level": {"1959Q1": 791, "2000Q1": (925, 30), "2011Q3": 960},
    "growth": {"2009Q3": 0.4, "2010Q2": (0.7, 500), "1980Q1": -2.0},
}


@pytest.mark.parametrize("model", [smt.HPModel, smt.FlexiblePenaltyHP])
def test_agrees_with_constrained_least_squares(gdp, model):
    res, total = model(gdp, **EVENTS).fit(), 211
    unit, t = np.eye(total), np.arange(total)
    # The unknowns are a smooth trend and the sizes of the two breaks.
    to_trend = np.c_[unit, t >= 84, np.maximum(t - 59, 0)]
    bends = np.c_[dense.second_difference(total), np.zeros((total - 2, 2))]
    rows = np.r_[unit[:203], [unit[164], unit[205] - unit[204]]] @ to_trend
    weights, values = np.r_[np.ones(203), 30, 500], np.r_[gdp, 925, 0.7]
    exact = np.array([unit[0], unit[210], unit[202] - unit[201], unit[84] - unit[83]]) @ to_trend
    stack = np.r_[np.sqrt(weights)[:, None] * rows, np.sqrt(np.r_[res.penalty, [1600] * 8])[:, None] * bends]
    target = np.r_[np.sqrt(weights) * values, np.zeros(total - 2)]
    feasible, free = np.linalg.pinv(exact) @ [791, 960, 0.4, -2], linalg.null_space(exact)
    response = to_trend @ free @ np.linalg.pinv(stack @ free)
    trend = to_trend @ feasible + response @ (target - stack @ feasible)
    variance = res.sigma2_u * np.sum(response**2, axis=1)

    both = res.get_prediction(0, "2011Q3", which="trend")
    assert_allclose(both.predicted_mean, trend, rtol=0, atol=1e-8)
    assert_allclose(both.var_pred_mean, variance, rtol=0, atol=1e-8)
    assert_allclose(res.trend, trend[:203], rtol=0, atol=1e-8)
    assert_allclose(res.trend_se**2, variance[:203], rtol=0, atol=1e-8)
    assert_allclose(res.forecast(3), trend[203:206], rtol=0, atol=1e-8)
    reached = [res.trend["1959Q1"], res.forecast(8)["2011Q3"], res.growth["2009Q3"], res.growth["1980Q1"]]
    assert_allclose(reached, [791, 960, 0.4, -2], rtol=0, atol=1e-10)
    assert res.trend_se["1959Q1"] == res.growth_se["2009Q3"] == 0
    assert all(
        text in str(res.summary()) for text in ("level break 1980Q1", "slope break 1973Q4", "level 2011Q3")
    )


@pytest.mark.filterwarnings("ignore::sm_trend.EstimationWarning")  # It ends at a unit root.
def test_parameters_are_estimated_without_the_judgement(gdp):
    plain, judged = (smt.HPModel(gdp, ar_order=1, level=level).fit() for level in (None, {"2012Q1": 970}))
    assert_allclose([*judged.params, judged.llf], [*plain.params, plain.llf], rtol=1e-12)
    assert judged.forecast(12, which="trend")["2012Q1"] == pytest.approx(970, abs=1e-9)
    assert_allclose(judged.one_sided(), plain.one_sided())


def test_judgement_that_repeats_itself_is_no_contradiction(gdp):
    res = smt.HPModel(gdp, level={"2000Q1": 930, "2000Q3": 932}, growth={"2000Q2": 0.5, "2000Q3": 1.5}).fit()
    assert_allclose(res.trend["2000Q1":"2000Q3"], [930, 930.5, 932], rtol=0, atol=1e-10)


def test_breaks_and_judgement_on_an_array_go_by_position(gdp):
    by_date = smt.HPModel(gdp, level_breaks="1980Q1", level={"2011Q3": 960}).fit()
    assert_allclose(
        smt.HPModel(gdp.to_numpy(), level_breaks=84, level={210: 960}).fit(1600).trend, by_date.trend
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"level": {"2000-02-15": 1}}, "not on the calendar"),
        ({"level": {"soon": 1}}, "not on the calendar"),
        ({"level": {"1950Q1": 1}}, "outside the sample"),
        ({"level": {"2000Q1": (1, -1)}}, "weight"),
        ({"level": {"2000Q1": np.nan}}, "finite"),
        ({"level": [1, 2]}, "map dates"),
        ({"growth": {"1959Q1": 1}}, "before the first"),
        ({"level": {"2000Q1": 1, "2000Q2": 2}, "growth": {"2000Q2": 3}}, "contradictory"),
        ({"level": {"2000Q1": 1, "2000-01-01": 2}}, "contradictory"),
        ({"level_breaks": "2015Q1"}, "outside the sample"),
        ({"level_breaks": "1959Q1"}, "too little data"),
        ({"slope_breaks": "2009Q3"}, "too little data"),
        ({"level_breaks": ["1980Q1", "1980Q1"]}, "repeated"),
        ({"level_breaks": ["1980Q1", "1980Q2"], "slope_breaks": ["1979Q4", "1980Q1"]}, "too little data"),
    ],
)
def test_bad_events(gdp, options, message):
    with pytest.raises(ValueError, match=message):
        smt.HPModel(gdp, **options)


def test_a_line_cannot_meet_three_points(gdp):
    with pytest.raises(ValueError, match="contradictory"):
        smt.HPModel(gdp, level={"1970Q1": 830, "1980Q1": 900, "1990Q1": 901}).fit(np.inf)
