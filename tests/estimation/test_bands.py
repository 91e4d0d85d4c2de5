"""Integrated bands. Their coverage is measured by docs/study.py."""

import dense
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats

import sm_trend as smt


@pytest.mark.parametrize("order", [0, 1])
@pytest.mark.slow
def test_agrees_with_brute_force_quadrature(order):
    y = smt.simulate(40, 100, 1, ar_params=[0.3] * order, rng=2).endog
    basis, parts = dense.spline_basis(np.arange(1, 41), 1, np.arange(2, 40)), []
    for log_lamb in np.arange(-9, 22, 0.5):
        for z in np.arange(-3, 6, 0.25) if order else [0]:
            peer = dense.MixedModel(y, *basis, np.exp(log_lamb), [np.tanh(z)])
            prior = stats.halfcauchy.logpdf(np.exp(-log_lamb / 4)) - log_lamb / 4 - 2 * np.log(np.cosh(z))
            parts.append(
                (
                    peer.restricted_llf(peer.rss / 38) + prior,
                    peer.trend,
                    np.sqrt(peer.rss / 38 * np.diag(peer.cov)),
                )
            )
    heights, means, errors = map(np.array, zip(*parts))
    band = smt.HPModel(y, ar_order=order).fit(method="reml").trend_conf_int(method="integrated")
    for limit, level in zip(band.T, (0.025, 0.975)):
        assert_allclose(
            special.softmax(heights) @ stats.t.cdf((limit - means) / errors, 38), level, atol=0.004
        )


def test_is_deterministic(gdp):
    res = smt.TPSplineModel(gdp, knots=40, ar_order=2).fit()
    band = res.trend_conf_int(method="integrated")
    assert_array_equal(band, res.trend_conf_int(method="integrated"))


def test_with_nothing_but_the_variance_unknown_it_is_students_interval(gdp):
    res = smt.HPModel(gdp).fit()
    reach = stats.t.isf(0.025, 201) * res.trend_se * np.sqrt(203 / 201)
    assert_allclose(res.trend_conf_int(method="integrated")["upper"], res.trend + reach)


@pytest.mark.filterwarnings("ignore::sm_trend.EstimationWarning")  # It ends at a unit root.
def test_respects_exact_judgement(gdp):
    res = smt.HPModel(gdp, ar_order=1, level={"2000Q1": 930}).fit()
    assert_allclose(res.trend_conf_int(method="integrated").loc["2000Q1"], 930, atol=1e-5)
