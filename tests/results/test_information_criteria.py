"""AIC and BIC."""

import numpy as np
import pytest
import statsmodels.api as sm
from economy import economy
from numpy.testing import assert_allclose

import sm_trend as smt


def test_information_criteria_ignore_the_regressors_units(gdp, macro):
    res, other = (smt.HPModel(gdp, scale * macro["unemp"]).fit(method="reml") for scale in (1, 100))
    assert_allclose([res.aic, res.bic, res.llf - np.log(100)], [other.aic, other.bic, other.llf])
    peer = sm.tsa.UnobservedComponents(gdp, "smooth trend", exog=macro["unemp"], use_exact_diffuse=True)
    llf = peer.loglike(res.params.to_numpy()[[1, 2, 0]]) + np.log(2 * np.pi)
    assert_allclose(res.aic, -2 * llf + 2 * res.df_model)


def gains_of_robust(y):
    """By how much `robust` lowers AIC and BIC."""
    plain, robust = (
        smt.HPModel(y, freq="Q", ar_order=2, robust=each).fit(method="map") for each in (False, True)
    )
    return plain.aic - robust.aic, plain.bic - robust.bic


def normal_series(seed, nobs=120):
    return smt.simulate(nobs, 3, 0.002, ar_params=(1.3, -0.42), rng=seed).endog


@pytest.mark.slow
def test_normal_data_do_not_call_for_robust():
    gains = np.array([gains_of_robust(normal_series(seed)) for seed in range(12)])
    assert (gains.mean(axis=0) < 0).all() and np.mean(gains > 2) < 0.2


@pytest.mark.slow
@pytest.mark.parametrize("nobs", [120, 600])
def test_a_crash_calls_for_robust_in_a_sample_of_any_length(nobs):
    assert min(gains_of_robust(normal_series(0, nobs) - 5 * (np.arange(nobs) == 70))) > 20


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::sm_trend.EstimationWarning")  # The plain fit is told of the crash.
@pytest.mark.parametrize("has_indicator", [False, True])
def test_the_criteria_of_output_gap_call_for_robust_only_after_a_crash(has_indicator):
    def gains(seed, fall):
        y, unemp, _ = economy(80, seed)
        series = [y - fall * (y.index == "2005Q1"), unemp if has_indicator else None]
        plain, robust = (smt.output_gap(*series, robust=each) for each in (False, True))
        return plain.aic - robust.aic, plain.bic - robust.bic

    assert np.mean([gains(seed, 0) for seed in range(5)]) < 1
    assert min(gains(0, 8)) > 20


@pytest.mark.slow
def test_the_criteria_do_not_jump_when_a_shock_becomes_large():
    def fit(fall):
        return smt.HPModel(noise - fall * (np.arange(60) == 30), robust=True).fit(1600)

    noise = smt.simulate(60, 1, 1 / 1600, rng=0).endog
    small, large = 0.0, 8.0
    for _ in range(16):
        middle = (small + large) / 2
        small, large = (small, middle) if fit(middle).df_model > fit(0).df_model else (middle, large)
    below, above = fit(small), fit(large)
    assert above.df_model == below.df_model + 1
    for name in ("aic", "aicc", "bic", "hqic"):
        assert getattr(above, name) == pytest.approx(getattr(below, name), abs=0.01)


def test_without_large_shocks_the_criteria_are_those_of_the_plain_model_at_the_same_parameters():
    y = np.random.default_rng(0).uniform(-1, 1, 80)
    y[40] = 1.4
    res = smt.HPModel(y, robust=True).fit(1600)
    peer = sm.tsa.UnobservedComponents(y, "smooth trend", use_exact_diffuse=True)
    llf = peer.loglike(res.params) + np.log(2 * np.pi)
    assert not len(res.shocks) and res.llf > llf + 0.1
    assert_allclose(res.aic, -2 * llf + 2 * res.df_model)


def test_the_summary_says_which_fits_the_criteria_cannot_compare(gdp):
    def told(res):
        return " ".join(str(res.summary()).split())

    assert 'one by "reml"' in told(smt.HPModel(gdp).fit(method="ml"))
    assert 'one by "reml"' in told(smt.TPSplineModel(gdp, knots=40, ar_order=2).fit(100, method="ml"))
    assert "another order than 3" in told(smt.HPModel(gdp, order=3).fit())
    for degree in (1, 3):
        assert f"(spline degree {degree})" in told(smt.TPSplineModel(gdp, degree=degree).fit(100))
    assert "AIC and BIC cannot" not in told(smt.HPModel(gdp).fit())
