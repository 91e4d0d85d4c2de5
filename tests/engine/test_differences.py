"""The Whittaker-Henderson basis of every order, in everything that the smoother does."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from systems import NOBS, make_system, mixed_model, with_everything

from sm_trend.engine.basis.arrays import decompose
from sm_trend.engine.basis.likelihood import Likelihood
from sm_trend.engine.basis.smoother import Smoother, filter_forward
from sm_trend.engine.system import Basis, Restriction, System
from sm_trend.results.curve import piecewise

every_order = pytest.mark.parametrize("order", [1, 2, 3, 4])


def test_order_two_is_hp():
    basis, hp = Basis.differences(9, 2), Basis.every_period(9)
    assert all(np.array_equal(value, getattr(hp, name)) for name, value in vars(basis).items())
    assert all(System.complete(Basis.differences(9, k), 9).is_plain for k in (1, 2, 3, 4))
    assert not make_system(Basis.differences(NOBS, 1), k_exog=1).is_plain


@every_order
def test_resizing_keeps_the_kind(order):
    for basis, make in (
        (Basis.differences(9, order), Basis.differences),
        (Basis.every_period(9, order), Basis.every_period),
    ):
        resized, expected = basis.resized(20), make(20, order)
        assert basis.has_every_knot(9) and resized.has_every_knot(20) and not resized.has_every_knot(9)
        assert (resized.degree, resized.discrete) == (expected.degree, expected.discrete)
        assert_array_equal(resized.knots, expected.knots)


def test_order_one_has_no_slope_to_break():
    with pytest.raises(ValueError, match="no slope"):
        replace(Basis.differences(9, 1), slope_breaks=(4,))


@every_order
def test_the_coefficients_are_the_differences(order):
    system = make_system(Basis.differences(NOBS, order))
    smoother, difference = Smoother(system), np.diff(np.eye(NOBS), order, axis=0)
    trend = np.linalg.solve(np.eye(NOBS) + 20 * difference.T @ difference, system.values)
    assert_allclose(smoother.estimates.trend, trend, atol=1e-9)
    assert_allclose(smoother.estimates.basis_coef, difference @ trend, atol=1e-9)
    spline = piecewise(system.basis.knots, *smoother.pieces(), NOBS - 1)
    assert_allclose(spline(np.arange(NOBS) - 1e-12), trend, atol=1e-9)


@every_order
def test_the_restricted_likelihood_is_the_density_of_the_differences(order):
    system = make_system(Basis.differences(NOBS, order), pacf=(0.6, -0.2), weighted=True)
    difference = np.diff(np.eye(NOBS), order, axis=0)
    cov = difference @ mixed_model(system).noise @ difference.T + np.eye(NOBS - order) / 20
    density = stats.multivariate_normal(cov=cov).logpdf(difference @ system.values)
    for sums in (Smoother(system), Likelihood(system.at(1.0))(np.array([20.0]), system.pacf[None])):
        assert_allclose(-0.5 * ((NOBS - order) * np.log(2 * np.pi) + sums.logdet + sums.rss), density, 1e-10)


@every_order
def test_the_full_likelihood_conditions_on_the_first_polynomial(order):
    system = make_system(Basis.differences(NOBS, order), pacf=(0.5,), gaps=(4,), k_exog=1)
    system = system.at(np.linspace(50, 500, NOBS - order))
    sums = Likelihood(system, full=True)(np.ones(1), system.pacf[None])
    expected = mixed_model(system).full_llf(1.0)
    assert_allclose(-0.5 * ((NOBS - 1) * np.log(2 * np.pi) + sums.logdet + sums.rss), expected, 1e-7)


@every_order
def test_forecasts_with_restrictions_breaks_gaps_regressors_and_an_ar_cycle(order):
    restrictions = (Restriction(6, "trend", 49.0, 4.0), Restriction(NOBS + 2, "growth", 0.5, 9.0))
    system = replace(with_everything(order).extended(NOBS + 5, 20.0), restrictions=restrictions)
    assert system.basis.has_every_knot(NOBS + 5)
    unit = np.eye(NOBS + 5)
    model = mixed_model(system, rows=np.array([2 * unit[6], 3 * (unit[-3] - unit[-4])]), values=[98, 1.5])
    smoother, growth = Smoother(system), np.diff(unit, axis=0)
    assert_allclose(smoother.estimates.trend, model.trend, atol=1e-7)
    assert_allclose(smoother.variances(2).periods[0], np.diag(model.cov), 1e-7)
    assert_allclose(smoother.variances(2).periods[1, 1:], np.diag(growth @ model.cov @ growth.T), 1e-7)
    assert_allclose(smoother.filter_weights(20), model.hat[20], atol=1e-8)


@every_order
def test_one_sided_is_the_end_of_each_shorter_sample(order):
    y = make_system(Basis.every_period(NOBS)).values
    y[[7, 20]] = np.nan
    series = np.array([y, np.r_[np.nan, np.nan, y[2:]]])
    one_sided = decompose(series, 20.0, True, False, order)[0]
    for stop in (3, 4, 5, 9, 30):
        assert_allclose(
            one_sided[:, stop - 1], decompose(series[:, :stop], 20.0, False, False, order)[0][:, -1]
        )
    system = with_everything(order)
    assert_allclose(filter_forward(system).trend[-1], Smoother(system).estimates.trend[-1])


@every_order
def test_beyond_its_range_lambda_acts_as_zero_and_as_infinity(order):
    system = make_system(Basis.differences(NOBS, order))
    low, high = (Smoother(system.at(lamb)).variances(0).edf for lamb in np.exp(system.log_lamb_range()))
    assert NOBS - 0.01 < low < NOBS and order < high < order + 1e-3


@every_order
def test_a_complete_panel(order):
    panel = np.random.default_rng(0).standard_normal((70, 12))
    difference = np.diff(np.eye(12), order, axis=0)
    expected = panel @ np.linalg.inv(np.eye(12) + 20 * difference.T @ difference)
    assert_allclose(decompose(panel, 20.0, False, True, order), [expected, panel - expected], atol=1e-11)
