"""What `append`, `extend` and `apply` hold, and what they say."""

import numpy as np
import pandas as pd
import pytest
from economy import economy, mode, told
from numpy.testing import assert_allclose
from scipy import stats

import sm_trend as smt

Y, U, _ = economy()


@pytest.mark.parametrize("degree", [1, 3])
def test_a_spline_gains_its_knots_at_the_same_dates_row_by_row(degree):
    first = stepwise = smt.TPSplineModel(Y[:40], knots=5, degree=degree).fit(50)
    for value in Y[40:]:
        stepwise = stepwise.append([value])
    assert_allclose(stepwise.trend, first.append(Y[40:]).trend, rtol=0, atol=1e-8)


@pytest.mark.parametrize("fit", [lambda y, **keywords: smt.MultivariateHP(y, U[:40], **keywords).fit(), mode])
@pytest.mark.filterwarnings("ignore::sm_trend.EstimationWarning")
def test_new_weights_leave_the_past_alone(fit):
    res = fit(Y[:40], weights=np.where(np.arange(40) < 21, 0.25, 1))
    later = res.append(Y[40:], weights=np.ones(20))
    assert_allclose(later.one_sided()[:40], res.one_sided(), rtol=0, atol=1e-8)


@pytest.mark.filterwarnings("ignore:The prediction error")
def test_the_likelihood_of_a_new_row_is_the_density_of_its_forecast():
    x = pd.Series(1.0 * (np.arange(60) == 30) + 20 * (np.arange(60) == 59), Y.index, name="x")
    y = (Y + x).rename("y")
    res = mode(y[:-1], x[:-1]).apply(y[:-1], x[:-1])
    forecast = res.get_forecast(1, exog=x[-1:])
    density = stats.norm.logpdf(y.iloc[-1], forecast.predicted_mean, forecast.se_mean)
    assert_allclose(mode(y[:-1], x[:-1]).extend(y[-1:], x[-1:]).llf, density, atol=1e-6)


def test_empty_rows_keep_their_weights_and_outliers():
    keywords = {"weights": pd.Series(np.r_[np.ones(58), 0.01, 0.01], Y.index), "outliers": "2009Q2"}
    res = smt.HPModel(Y.mask(Y.index >= "2009Q2"), **keywords).fit(1600)
    for later in (res.apply(Y), res.append(Y[-3:])):
        assert_allclose(later.trend, smt.HPModel(Y, **keywords).fit(1600).trend)


def test_a_dummy_may_be_zero_in_the_new_sample():
    strike = pd.Series(1.0 * (Y.index == "1996Q1"), Y.index, name="strike")
    assert_allclose(smt.HPModel(Y, strike).fit().apply(Y[10:], strike[10:]).trend, smt.hpfilter(Y[10:]).trend)
    res = mode(Y, strike, robust=True).apply(Y[10:], strike[10:])
    assert np.isfinite([res.llf, *res.trend]).all()


def test_data_in_other_units_are_told():
    res, plain = smt.MultivariateHP(Y, U).fit(), smt.HPModel(Y, U).fit()
    for each in (res, plain):
        assert "of endog move 0.01 times" in told(each.apply, Y / 100, U)
        assert "of 'u' move 0.01 times" in told(each.apply, Y, U / 100)
        assert not told(each.apply, Y + 50, U) + told(each.apply, Y / 100, U, refit=True)
        assert "2010Q1" in told(each.append, [Y.iloc[-1] / 100], [U.iloc[-1]])
