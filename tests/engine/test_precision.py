"""Rounding error, against 60-digit arithmetic."""

from dataclasses import replace

import numpy as np
import pytest
from exact import exact_fit, exact_trend, random_walk, relative_error
from numpy.testing import assert_allclose
from systems import make_system

import sm_trend as smt
from sm_trend.engine.basis.arrays import hp_trend
from sm_trend.engine.basis.smoother import Smoother
from sm_trend.engine.system import EXACT_WEIGHT, SMALLEST_PENALTY, Basis, Restriction


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("lamb", [0.01, 1600, 1.1e11, 1e14, 1e20])
@pytest.mark.slow
def test_error_is_a_billionth_of_the_cycle(lamb, gaps):
    y = random_walk(10_000, gaps)
    exact = exact_trend(y, lamb)
    assert relative_error(smt.hpfilter(y, lamb).trend, y, exact) < 1e-9
    assert relative_error(smt.HPModel(y).fit(lamb).trend, y, exact) < 1e-9


@pytest.mark.parametrize(("order", "lamb"), [(1, 1e9), (3, 1600), (3, 1e16), (4, 1e12), (4, 1e24)])
@pytest.mark.slow
def test_every_order_is_as_precise(order, lamb):
    y = random_walk(4000, gaps=True)
    assert relative_error(hp_trend(y, lamb, order=order), y, exact_trend(y, lamb, order)) < 1e-9


@pytest.mark.parametrize("order", [1, 2, 3, 4])
@pytest.mark.parametrize("cutoff", [0.1, 6, 1e3])
def test_a_complete_series_keeps_twelve_digits(order, cutoff):
    y, lamb = random_walk(600, False), cutoff ** (2 * order)
    exact = exact_trend(y - 1000, lamb, order)
    assert_allclose(smt.hpfilter(y, lamb, order=order).cycle, y - 1000 - exact, rtol=0, atol=1e-12 * y.std())


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_a_decaying_impulse_ends_in_zeros_and_not_in_denormal_numbers(order):
    y = np.zeros(50_000)
    y[25_000] = 1
    for trend in (smt.hpfilter(y, 1600, order=order).trend, smt.HPModel(y).fit(1600).trend):
        assert np.count_nonzero((trend != 0) & (np.abs(trend) < np.finfo(float).tiny)) == 0
        assert trend.sum() == pytest.approx(1)


NOBS = 14
# Rows of (period, is it growth, value, weight), and the rest of the system.
CASES = {
    "none": ([], {}),
    "one level": ([(6, 0, 51, EXACT_WEIGHT)], {}),
    "adjacent levels": ([(t, 0, 50 + t % 3, EXACT_WEIGHT) for t in (4, 5, 6, 8, 9, 10)], {"weighted": True}),
    "growth, also in the future": (
        [(t, t != 7, 0.5 if t != 7 else 49, EXACT_WEIGHT) for t in (2, 3, 7, 13, 15)],
        {"pacf": (0.8, -0.4), "gaps": (5, 8, 11)},
    ),
    "exact and soft, about breaks": (
        [
            (4, 0, 50, EXACT_WEIGHT),
            (6, 1, 1, 1e14),
            (8, 0, 48, 5),
            (9, 1, -1, EXACT_WEIGHT),
            (16, 0, 47, 1e9),
        ],
        {"pacf": (0.7, -0.4, 0.2, 0.1, 0.3), "gaps": (2, 11)},
    ),
}


def assert_meets_the_limit(system):
    """At λ = 0 the cycle's variance is 1e-24 of the trend's, and so the trend's sets the scale."""
    smoother, (trend, variances) = Smoother(system), exact_fit(system)
    assert_allclose(smoother.estimates.trend, trend, rtol=1e-11)
    floor = 1e-22 / SMALLEST_PENALTY if system.interpolates else 1e-12
    assert_allclose(smoother.variances(2).periods, variances, rtol=1e-10, atol=floor)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("lamb", [0, 1600, 1e22, np.inf])
@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_the_stand_ins_meet_their_limits(order, lamb, case):
    rows, options = CASES[case]
    basis = Basis.differences(NOBS, order)
    if "breaks" in case:
        basis = replace(basis, level_breaks=(5,), slope_breaks=(9,) if order > 1 else ())
    if lamb == np.inf:  # A polynomial can meet only so much.
        rows = [row for row in rows if order > 1 or not row[1]][: max(order - 1, 1)]
    system = make_system(basis, lamb, nobs=NOBS, **options).extended(17 if rows else NOBS, lamb)
    restrictions = tuple(
        Restriction(t, "growth" if on_growth else "trend", *rest) for t, on_growth, *rest in rows
    )
    assert_meets_the_limit(replace(system, restrictions=restrictions))


@pytest.mark.parametrize("options", [{}, {"pacf": (0.8, -0.4), "gaps": (5, 8), "weighted": True}])
@pytest.mark.parametrize("n_knots", [4, NOBS - 2])
@pytest.mark.parametrize("lamb", [0, 1e-3, np.inf])
@pytest.mark.parametrize("degree", [1, 2, 3])
def test_splines_meet_their_limits(degree, lamb, n_knots, options):
    basis = Basis(degree, np.linspace(0, NOBS - 1, n_knots + 2)[1:-1])
    assert_meets_the_limit(make_system(basis, lamb, nobs=NOBS, **options))


@pytest.mark.parametrize("order", [3, 4])
def test_exact_judgement_never_widens_a_band(gdp, order):
    free, told = (smt.HPModel(gdp, order=order, level=level).fit() for level in (None, gdp.iloc[[180]]))
    assert (told.trend_se <= free.trend_se * (1 + 1e-12)).all()


def test_a_cubic_spline_that_all_but_interpolates_has_narrow_bands(gdp):
    res = smt.TPSplineModel(gdp[:200], degree=3, knots=196).fit(0)
    assert_allclose(res.trend_se**2, np.diag(res.cov_trend()), atol=1e-7)
    assert res.trend_se.max() < 0.1


@pytest.mark.parametrize("unit", [1e-15, 1e15])
@pytest.mark.parametrize("ar_order", [0, 2])
@pytest.mark.parametrize("lamb", [0, 1600, np.inf])
def test_the_stand_ins_follow_the_size_of_the_weights(gdp, lamb, ar_order, unit):
    def fit(unit):
        y = unit * gdp[:40].mask(np.isin(np.arange(40), (9, 20)))
        model = smt.HPModel(y, weights=np.full(40, unit**-2), ar_order=ar_order, level=unit * gdp.iloc[[9]])
        res = model.fit(lamb / unit**2)
        return np.array([res.trend, res.trend_se]) / unit

    assert_allclose(fit(unit), fit(1.0), rtol=1e-5, atol=1e-9)
