"""Both of Blöchl's papers. His appendix is checked in test_replication.py."""

import dense
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

import sm_trend as smt
from sm_trend.engine.spectral import ramp as ramp_module

CUTOFF = 2 * np.pi / 0.196


@pytest.mark.slow
def test_table_1_of_the_hp_paper(gdp):
    fixed, flexible = smt.HPModel(gdp[:100]).fit(), smt.FlexiblePenaltyHP(gdp[:100]).fit()
    assert (flexible.ramp_length, round(flexible.ramp_slope, 1)) == (27, 1294.7)
    for res, printed in ((fixed, [0, 0.23956, 1.76382]), (flexible, [0.00015, 0.09078, 1.16872])):
        loss = res.loss().to_numpy()
        assert np.round([loss[49], loss[99], loss.sum()], 5).tolist() == printed
    assert "1.76382" in str(flexible.summary()) and "1.16872" in str(flexible.summary())


@pytest.mark.parametrize(
    ("degree", "lamb", "slope", "length", "losses"),
    [
        (1, 821, 654, 21, [0.019, 0.320, 4.706, 0.019, 0.144, 4.035]),
        (2, 79678, 112500, 28, [0.013, 0.602, 5.259, 0.013, 0.330, 4.264]),
        (3, 18.7e6, 40.6e6, 35, [0.009, 0.886, 6.232, 0.010, 0.552, 4.911]),
    ],
)
@pytest.mark.slow
def test_tables_of_the_spline_paper(gdp, degree, lamb, slope, length, losses):
    model = smt.TPSplineModel(gdp[:140], degree=degree)
    fixed, flexible = (model.fit(cutoff=CUTOFF, method="ideal-gain", ramp=ramp) for ramp in (None, "auto"))
    assert (flexible.lamb, flexible.ramp_slope) == (
        pytest.approx(lamb, rel=1e-3),
        pytest.approx(slope, rel=1e-2),
    )
    assert flexible.ramp_length == length
    both = fixed.loss().to_numpy(), flexible.loss().to_numpy()
    assert np.round([(loss[69], loss[139], loss.sum()) for loss in both], 3).ravel().tolist() == losses


@pytest.mark.parametrize(("nobs", "lamb"), [(30, 5), (40, 60), (24, 1600)])
@pytest.mark.slow
def test_the_search_matches_the_literal_one(nobs, lamb):
    least = dense.least_ramp_loss(nobs, lamb)
    assert smt.FlexiblePenaltyHP(np.arange(nobs) ** 2).fit(lamb).loss().sum() <= least + 1e-6


def test_a_given_ramp_is_a_penalty_for_each_knot(gdp):
    res, penalty = smt.FlexiblePenaltyHP(gdp).fit(1600, ramp=(20, 500)), dense.ramp(201, 1600, 20, 500)
    hat = dense.hp_matrix(203, penalty)
    assert_allclose(res.penalty, penalty)
    assert_allclose(res.trend, hat @ gdp, rtol=1e-10)
    assert_allclose(res.trend_se, np.sqrt(res.sigma2_u * np.diag(hat)), rtol=1e-8)
    omega = np.linspace(0, np.pi, 9)
    response = np.exp(1j * np.outer(omega, np.arange(203) - 202)) @ hat[-1]
    assert_allclose(res.gain(omega, "2009Q3") * np.exp(1j * res.phase(omega, -1)), response, atol=1e-10)
    assert_allclose(res.phase(0.1), 0, atol=1e-9)


def test_the_ramp_composes_with_an_estimated_lamb():
    y = smt.simulate(80, 50, 1, rng=0).endog
    res, plain = smt.FlexiblePenaltyHP(y).fit(method="reml"), smt.HPModel(y).fit(method="reml")
    assert res.lamb == plain.lamb and res.ramp_length > 0
    assert_allclose(res.trend, smt.FlexiblePenaltyHP(y).fit(res.lamb).trend)
    assert res.lamb_conf_int() == plain.lamb_conf_int()


@pytest.mark.slow
def test_a_second_series_reuses_the_ramp_and_so_do_longer_ones(rng):
    first = smt.FlexiblePenaltyHP(rng.standard_normal(3000)).fit(7)
    searches = ramp_module._search.cache_info().misses
    for nobs in (3000, 50_000):
        assert smt.FlexiblePenaltyHP(rng.standard_normal(nobs)).fit(7).ramp_slope == first.ramp_slope
    assert ramp_module._search.cache_info().misses == searches
    assert f"{first.loss().sum():.4f}" in str(first.summary())


@pytest.mark.parametrize(
    "knots", [np.arange(2.0, 50), np.array([2.2, 2.5, 9, 9.5, 9.7, 20, 30.1, 30.2, 30.3, 41, 48.5])]
)
def test_the_ramp_moves_with_the_end_of_each_one_sided_sample(gdp, knots):
    y = gdp.to_numpy()[:50].copy()
    y[30] = np.nan
    found = smt.TPSplineModel(y, knots=knots).fit(100, ramp=(4, 300)).one_sided()["trend"]
    for t in range(3, 51):
        count = np.sum(knots < t)
        penalty = dense.ramp(count, 100, min(4, count // 2), 300)
        peer = dense.MixedModel(y[:t], *dense.spline_basis(np.arange(1, t + 1), 1, knots[:count]), penalty)
        assert found[t - 1] == pytest.approx(peer.trend[-1], abs=1e-8)


@pytest.mark.slow
def test_ideal_penalty_minimises_each_dates_loss(gdp):
    found = smt.HPModel(gdp[:100]).fit().ideal_penalty(CUTOFF)
    for t in (49, 90, 95, 99):

        def loss(log_lamb, t=t):
            return np.sum(
                (dense.gains(dense.hp_matrix(100, np.exp(log_lamb))[[t]]) - (dense.OMEGA < 0.1965)) ** 2
            )

        best = np.exp(optimize.minimize_scalar(loss, bounds=(4, 14), options={"xatol": 1e-7}).x)
        assert found.iloc[t] == pytest.approx(best, rel=2e-3)


def test_short_samples_and_limits(gdp):
    assert "reach the middle" in str(smt.FlexiblePenaltyHP(gdp[:40]).fit().summary())
    assert [smt.FlexiblePenaltyHP(gdp).fit(lamb).ramp_length for lamb in (0, np.inf)] == [0, 0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"ramp": (101, 5)}, "overlap"),
        ({"ramp": (5, -1)}, "slope"),
        ({"ramp": (2.5, 1)}, "length"),
        ({"ramp": "best"}, "auto"),
        ({"lamb": np.ones(201)}, "ramp=None"),
    ],
)
def test_bad_ramps(gdp, arguments, message):
    with pytest.raises(ValueError, match=message):
        smt.FlexiblePenaltyHP(gdp).fit(**arguments)
