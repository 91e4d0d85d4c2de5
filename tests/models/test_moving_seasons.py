"""A seasonal pattern that drifts."""

import numpy as np
import pandas as pd
import pytest
from economy import economy, mode, told
from numpy.testing import assert_allclose
from statsmodels.tsa.statespace.structural import UnobservedComponents

import sm_trend as smt

Y, U, GAP = economy(100)
FIXED = np.resize([-2.0, -3, 1, 4], 100)
FADING = FIXED * np.linspace(1, 0, 100)


def test_each_warning_leads_to_a_cycle_without_seasons():
    assert "seasonal=True" in told(mode, Y + FIXED)
    assert "stochastic_seasonal=True" in told(mode, Y + FADING, seasonal=True)
    mode(Y + FIXED, seasonal=True)
    res = mode(Y + FADING, seasonal=True, stochastic_seasonal=True)
    assert (res.cycle - GAP).diff().std() < 0.5
    assert "'u' has seasons" in told(lambda: smt.MultivariateHP(Y, U + FIXED / 4).fit())


@pytest.mark.parametrize("missing", [[], [7, 40, 41, 42]])
def test_agrees_with_unobserved_components(missing):
    y = (Y + FADING).mask(np.isin(np.arange(100), missing))
    model = smt.HPModel(y, seasonal=True, stochastic_seasonal=True)
    res, peer = (
        model.fit(1600),
        UnobservedComponents(
            y,
            "smooth trend",
            freq_seasonal=[{"period": 4, "harmonics": 1}, {"period": 2, "harmonics": 1}],
            use_exact_diffuse=True,
        ),
    )

    def smooth(cycle, trend, seasonal):
        return peer.smooth([cycle, trend, 2 * seasonal / 3, seasonal / 3], cov_type="none")

    expected, other = smooth(*res.params), res.params * [2, 0.5, 3]
    assert_allclose(res.seasonal, sum(each.smoothed for each in expected.freq_seasonal), atol=1e-6)
    assert_allclose(res.trend, expected.level.smoothed, atol=1e-6)
    assert_allclose(res.get_forecast(6).summary_frame(), expected.get_forecast(6).summary_frame(), rtol=1e-7)
    # The two likelihoods differ by a constant, which depends on how the start is written.
    assert model.loglike(other) - res.llf == pytest.approx(smooth(*other).llf - expected.llf, abs=1e-6)


def test_weeks_and_new_rows(rng):
    weeks, t = pd.date_range("2015-01-04", periods=320, freq="W"), np.arange(320)
    pattern = np.cos(2 * np.pi * t * 7 / 365.25) * np.linspace(5, 1, 320)
    y = pd.Series(0.01 * t + pattern + 0.2 * rng.normal(size=320), weeks)
    res = smt.HPModel(y[:300], seasonal={365.25 / 7: 2}, stochastic_seasonal=True).fit().append(y[300:])
    assert (res.seasonal - pattern).std() < 0.15
