"""Behaviour on data from the model. Schlicht's tables are checked in test_replication.py."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg
from statsmodels.tsa.arima_process import arma_acf

import sm_trend as smt


def test_simulate_has_the_stated_moments_from_the_first_period():
    endog, trend = smt.simulate(8, 4, 0.25, ar_params=(1.2, -0.4, 0.1), size=200_000, rng=0)
    assert_allclose(
        np.cov(endog - trend), 4 * linalg.toeplitz(arma_acf([1, -1.2, 0.4, -0.1], [1], 8)), atol=0.05
    )
    assert_allclose(np.cov(np.diff(trend, 2, axis=0)), 0.25 * np.eye(6), atol=0.004)
    with pytest.raises(ValueError, match="the limit is"):
        smt.simulate(10**6, 1, 1, size=10**7)
    with pytest.raises(ValueError, match="not stationary"):
        smt.simulate(10, 1, 1, ar_params=[1.0])


@pytest.mark.parametrize("arguments", [{"lamb": 10}, {"method": "reml"}, {"method": "moments"}])
@pytest.mark.slow
def test_bands_cover_95_percent(arguments):
    endog, trend = smt.simulate(200, 10, 1, size=400, rng=0)
    bands = np.array([smt.HPModel(y).fit(**arguments).trend_conf_int() for y in endog.T])
    assert 0.94 < np.mean((bands[..., 0] < trend.T) & (bands[..., 1] > trend.T)) < 0.96


@pytest.mark.slow
def test_an_ar_fit_recovers_a_smooth_trend_best_even_with_the_wrong_order():
    endog, trend = smt.simulate(200, 1, 1e-5, ar_params=(1.2, -0.4), size=25, rng=0)

    def error(fit):
        return np.sqrt(np.mean(([fit(y).trend for y in endog.T] - trend.T) ** 2))

    white, *ar = (error(lambda y, p=p: smt.TPSplineModel(y, knots=40, ar_order=p).fit()) for p in range(4))
    assert max(ar) < min(white, error(smt.hpfilter))
