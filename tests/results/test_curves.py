"""Continuous trends (Djehiche, Marcus and Rahmania 2011)."""

import dense
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import BSpline, make_smoothing_spline

import sm_trend as smt
from sm_trend.continuous import balance_weight, graduate

TIMES, FINE = np.arange(1.0, 41), np.linspace(1, 40, 391)


@pytest.fixture
def y(gdp):
    return gdp.iloc[:40]


def b_splines(times, nu=0):
    return BSpline(np.arange(-2.0, 44), np.eye(42), 3)(times, nu)


def gramian():
    """(2.13), by two-point Gauss quadrature on each interval, which is exact."""
    bends = b_splines(np.add.outer(TIMES[:-1], 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)).ravel(), 2)
    return bends.T @ bends / 2


@pytest.mark.parametrize("kind", ["natural", "min-norm"])
def test_curves_meet_the_trend_and_have_derivatives(y, kind):
    res = smt.HPModel(y).fit()
    curve, inner = res.trend_curve(kind), FINE[1:-1] + 0.01
    assert_allclose(curve(TIMES), res.trend, rtol=1e-13)
    pd.testing.assert_series_equal(curve(y.index), res.trend)
    for nu in (1, 2):
        assert_allclose(
            curve(inner, nu), (curve(inner + 1e-5, nu - 1) - curve(inner - 1e-5, nu - 1)) / 2e-5, atol=1e-6
        )


def test_natural_keeps_a_line_and_min_norm_is_3_10(y):
    assert_allclose(
        smt.HPModel(3 * TIMES + 1).fit(5).trend_curve()([-4, *FINE, 50]), 3 * np.r_[-4, FINE, 50] + 1
    )
    res = smt.HPModel(y).fit()
    assert_allclose(
        res.trend_curve("min-norm")(FINE), b_splines(FINE) @ np.linalg.pinv(b_splines(TIMES)) @ res.trend
    )
    overshoot = smt.HPModel(np.full(40, 100)).fit(5).trend_curve("min-norm")([1.5])
    assert_allclose(overshoot, b_splines([1.5]) @ np.linalg.pinv(b_splines(TIMES)) @ np.full(40, 100))
    assert overshoot > 105


def test_dates_between_observations(y):
    curve = smt.HPModel(y).fit().trend_curve()
    assert curve("1960-02-15") == pytest.approx(curve(5 + 45 / 91), abs=1e-10)
    assert curve(["1960Q1", pd.Timestamp("1960-04-01")]).tolist() == curve([5, 6]).tolist()


@pytest.mark.filterwarnings("ignore::sm_trend.EstimationWarning")  # The basis is kept small.
def test_a_spline_models_curve_is_its_spline(y):
    knots = np.array([3.5, 3.7, 20, 31.25])
    res = smt.TPSplineModel(y, degree=3, knots=knots).fit(10)
    assert_allclose(res.trend_curve()(FINE), np.hstack(dense.spline_basis(FINE, 3, knots)) @ res.spline_coef)
    waves = smt.FourierSplineModel(y, periods=(10, 50), n_freq=4).fit(5)
    curve = waves.trend_curve()
    assert_allclose(curve(TIMES), waves.trend)
    assert_allclose(curve(FINE, nu=1), (curve(FINE + 1e-5) - curve(FINE - 1e-5)) / 2e-5, atol=1e-6)
    with pytest.raises(ValueError, match="HP classes"):
        res.trend_curve("min-norm")


def test_graduate_without_w_is_the_smoothing_spline(y):
    assert_allclose(graduate(y, 7.0, 0)(FINE), make_smoothing_spline(TIMES, y, lam=7.0)(FINE), rtol=1e-11)
    y = y.where(TIMES != 9)
    assert_allclose(
        graduate(y, 7.0, 0)(FINE), make_smoothing_spline(TIMES[TIMES != 9], y.dropna(), lam=7.0)(FINE)
    )


def test_graduate_is_3_6_for_any_w(y, rng):
    root, b, p = rng.standard_normal((38, 38)), b_splines(TIMES), dense.second_difference(40)
    system = 3 * gramian() + b.T @ (np.eye(40) + p.T @ root @ root.T @ p) @ b
    assert_allclose(
        graduate(y, 3, root @ root.T)(FINE), b_splines(FINE) @ np.linalg.solve(system, b.T @ y), rtol=1e-10
    )


def test_the_balance_weight_meets_the_hp_trend(y, rng):
    assert_allclose(graduate(y, 500, balance_weight(40, 1600, 500))(TIMES), smt.hpfilter(y).trend, rtol=1e-12)
    long = rng.standard_normal(20_000).cumsum()
    assert_allclose(graduate(long, 0, 1e11)(np.arange(1, 20_001)), smt.hpfilter(long, 1e11).trend, atol=1e-7)


def test_the_min_norm_weight_is_3_12():
    inverse = np.linalg.pinv(b_splines(TIMES)) @ np.linalg.pinv(dense.second_difference(40))
    expected = 1600 * np.eye(38) - 2 * inverse.T @ gramian() @ inverse
    assert_allclose(balance_weight(40, 1600, 2, kind="min-norm"), expected, atol=1e-8)


def test_bad_weights(y):
    for call, message in [
        (lambda: balance_weight(40, 1600, 600), "below 53"),
        (lambda: balance_weight(40, 1600, 600, "min-norm"), "positive definite"),
        (lambda: balance_weight(30_000, 1600, 1), "20,000"),
        (lambda: graduate(y, 1, -np.eye(38)), "semi-definite"),
        (lambda: graduate(y, 1, np.eye(40)), "order 38"),
        (lambda: graduate(y, -1, 0), "curvature"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


def test_the_curve_keeps_breaks_sharp(gdp):
    def added(t):
        return 50 * (t >= 85) + 2 * np.maximum(t - 125, 0)

    plain, broken = (
        smt.HPModel(y, level_breaks="1980Q1", slope_breaks="1990Q1").fit().trend_curve()
        for y in (gdp, gdp + added(np.arange(1, 204)))
    )
    times = np.arange(1.1, 203, 0.25)
    assert_allclose(broken(times) - plain(times), added(times), atol=1e-8)
    assert_allclose(broken(times, nu=1) - plain(times, nu=1), 2 * (times > 125), atol=1e-8)
