"""l1_filter, against its dual as a bounded least-squares problem."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import lsq_linear

import sm_trend as smt
from sm_trend.filters import l1


def quadratic_program(y, lamb):
    times = np.flatnonzero(~np.isnan(y))
    bends = np.diff(np.diff(np.eye(len(times)), axis=0) / np.diff(times)[:, None], axis=0)
    dual = lsq_linear(bends.T, y[times], (-lamb, lamb), "bvls", tol=1e-15, max_iter=10_000).x
    return np.interp(np.arange(len(y)), times, y[times] - bends.T @ dual)


def check(y, lamb):
    found = smt.l1_filter(y, lamb)
    expected = quadratic_program(y, lamb)
    assert_allclose(found.trend, expected, rtol=0, atol=1e-8)
    assert_array_equal(found.kinks, 1 + np.flatnonzero(np.abs(np.diff(expected, 2)) > 1e-8))


@pytest.mark.parametrize("lamb", [0.05, 5, 500])
def test_gdp(gdp, lamb):
    check(gdp.to_numpy()[:120], lamb)


@pytest.mark.slow
@pytest.mark.parametrize("growth", [l1.REACH_GROWTH, np.inf])
def test_gaps_ties_and_outliers(rng, monkeypatch, growth):
    monkeypatch.setattr(l1, "REACH_GROWTH", growth)
    for nobs in (3, 4, 9, 24, 41):
        t = np.arange(nobs, dtype=float)
        for y in (t % 2, t**2, abs(t - nobs // 2), rng.integers(0, 3, nobs) * 1.0, rng.standard_cauchy(nobs)):
            for lamb in (0.01, 0.5, 2, 30):
                check(y, lamb)
                check(np.where((t % 8 > 4) & (t < nobs - 1), np.nan, y), lamb)


def test_a_long_series_meets_the_conditions_of_optimality(rng):
    y = rng.normal(size=100_000).cumsum()
    lamb = 1e4
    cycle, trend, kinks = smt.l1_filter(y, lamb)
    dual = cycle.cumsum().cumsum() / lamb
    bends = np.diff(trend, 2)
    assert np.abs(dual).max() < 1 + 1e-7
    assert np.abs(dual[-2:]).max() < 1e-7
    assert_allclose(dual[kinks - 1], np.sign(bends[kinks - 1]), atol=1e-7)
    assert np.abs(np.delete(bends, kinks - 1)).max() < 1e-11


def test_limits_of_lambda(gdp):
    y = gdp.to_numpy()
    t = np.arange(len(gdp))
    line = np.polyval(np.polyfit(t, y, 1), t)
    largest = np.abs((y - line).cumsum().cumsum()).max()
    assert len(smt.l1_filter(y, 0.9999 * largest).kinks) == 1
    for lamb in (1.0001 * largest, 1e300, np.inf):
        found = smt.l1_filter(y, lamb)
        assert found.kinks.empty
        assert_allclose(found.trend, line, rtol=1e-13)
    assert_array_equal(smt.l1_filter(y, 0).trend, y)
    assert smt.l1_filter([0.1, 0.2, 0.3, np.nan, 0.5, 0.4], 0).kinks.tolist() == [4]
    with pytest.raises(ValueError, match="lamb"):
        smt.l1_filter(y, -1)


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_any_scale(gdp, scale):
    found = smt.l1_filter(scale * gdp, scale * 50)
    expected = smt.l1_filter(gdp, 50)
    assert found.kinks.equals(expected.kinks)
    assert_allclose(found.trend / scale, expected.trend, rtol=1e-13)


def test_kinks_are_labels_in_date_order(gdp):
    late = gdp["1970Q1":]
    expected = late.index[smt.l1_filter(late.to_numpy(), 50).kinks]
    frame = pd.DataFrame({"all": gdp, "late": late})
    assert len(expected) > 3
    assert smt.l1_filter(late[::-1], 50).kinks.equals(expected)
    assert smt.l1_filter(frame, 50).kinks["late"].equals(expected)
    assert gdp.index[smt.l1_filter(frame.to_numpy(), 50).kinks[1]].equals(expected)


def test_says_if_it_does_not_converge(gdp, monkeypatch):
    monkeypatch.setattr(l1, "MOST_SOLVES", 4)
    with pytest.warns(smt.EstimationWarning, match="did not converge"):
        assert smt.l1_filter(gdp, 1).trend.notna().all()
