"""hpfilter's extensions in a crash and a slowdown."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sm_trend as smt


def pandemic(y, fall=10):
    """Two years in which output falls, makes up most of that at once, and then the rest; and five more."""
    shortfall = np.r_[1, 0.25, 0.15, 0.1, 0.05, np.zeros(23)]
    return np.r_[y, y[-1] + 0.7 * np.arange(1, 29) - fall * shortfall]


@pytest.fixture
def calm(gdp):
    return gdp[:"2006Q4"].to_numpy()


@pytest.mark.filterwarnings("ignore:An extreme change")
@pytest.mark.parametrize("fall", [10, 20])
def test_robust_is_not_derailed_by_a_crash_or_its_rebound(calm, fall):
    y = pandemic(calm, fall)
    final = smt.hpfilter(y).cycle[len(calm) :][:8]
    ar, robust = (
        np.array([smt.hpfilter(y[: len(calm) + k], extend=name).cycle[-1] for k in range(1, 9)])
        for name in ("ar", "robust")
    )
    assert robust[0] < 0.6 * final[0] < 0
    assert np.linalg.norm(robust - final) < 0.5 * np.linalg.norm(ar - final)


def test_ar_warns_of_an_extreme_last_value_and_names_its_column(calm):
    y = pandemic(calm, 20)[: len(calm) + 1]
    with pytest.warns(smt.EstimationWarning, match='Column 1.*extend="robust"') as caught:
        smt.hpfilter(np.c_[np.r_[np.nan, calm], y], extend="ar")
    assert len(caught) == 1
    assert caught[0].filename == __file__
    with pytest.warns(smt.EstimationWarning, match="extreme"):  # It is still among the lags.
        smt.hpfilter(np.r_[y, y[-1] + 0.7], extend="ar")
    assert np.isfinite(smt.hpfilter(pandemic(calm, 20), extend="ar").cycle).all()


def test_robust_follows_a_slowdown(rng):
    y = np.cumsum(np.r_[np.full(120, 2.0), np.full(60, 0.5)][:, None] + rng.normal(0, 0.8, (180, 20)), axis=0)
    ar, robust = (smt.hpfilter(y, extend=name).cycle[-1].mean() for name in ("ar", "robust"))
    assert abs(robust) < 0.7 * abs(ar)


@pytest.mark.parametrize(("step", "lamb"), [(12, 6.25), (3, 1600), (1, 129_600)])
def test_robust_is_nearly_as_good_as_the_true_drift_at_any_frequency(rng, step, lamb):
    y = np.cumsum(0.2 + rng.normal(size=(600, 100)), axis=0).reshape(-1, step, 100).mean(axis=1)
    end = 480 // step
    known = y[end - 1] + 0.2 * step * np.arange(1, 100)[:, None]
    plain, robust, ideal = (
        np.std(smt.hpfilter(y[:end], lamb, extend=each).cycle[-1] - smt.hpfilter(y, lamb).cycle[end - 1])
        for each in (None, "robust", known)
    )
    assert robust < min(plain, 1.1 * ideal)


@pytest.mark.parametrize("lamb", [0, 1e-6, 1600, np.inf])
@pytest.mark.parametrize("nobs", [3, 4, 6, 13])
def test_robust_takes_short_series_and_any_lambda(gdp, nobs, lamb):
    y = gdp.to_numpy()[:nobs]
    assert np.abs(smt.hpfilter(y, lamb, extend="robust").cycle).max() <= np.ptp(y) * min(lamb * 100, 1)
    assert_allclose(smt.hpfilter(np.arange(nobs) / 3, lamb, extend="robust").cycle, 0, atol=1e-12)


def test_robust_puts_a_lone_fall_in_the_cycle():
    y = np.arange(80.0)
    y[-1] -= 10
    assert -10 < smt.hpfilter(y, extend="robust").cycle[-1] < -8
