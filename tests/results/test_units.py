"""Tests and rankings do not depend on units, nor the gap on a line in an indicator."""

import re

import numpy as np
import pandas as pd
import pytest
from economy import economy, mode
from numpy.testing import assert_allclose

import sm_trend as smt

Y, U, _ = economy()
X = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 2)), Y.index, ["a", "b"])
FITS = {
    "plain": mode,
    "robust": smt.output_gap,
    "indicators": lambda y, **keywords: smt.MultivariateHP(y, U * y.std(), **keywords).fit(),
}


@pytest.mark.parametrize("fit", FITS.values(), ids=FITS)
@pytest.mark.filterwarnings("ignore::sm_trend.EstimationWarning")
def test_information_criteria_and_wald_tests(fit):
    def statistics(unit, unit_of_a):
        y = unit * Y
        bare, full = fit(y), fit(y, exog=X * [unit_of_a, 1], seasonal=True, level_breaks="2001Q1")
        wald = full.wald_test("a = 0, b = 0").statistic
        return [full.aic - bare.aic, full.bic - bare.bic, np.ravel(wald)[0], *full.tvalues[:2]]

    assert_allclose(statistics(100, 1e9), statistics(1, 1), rtol=1e-3)


def latest_gap(slope):
    return smt.MultivariateHP(Y, 1000 + U + slope * np.arange(60)).fit().cycle.iloc[-1]


@pytest.mark.filterwarnings("ignore:The data leave open")
@pytest.mark.slow
def test_the_gap_has_no_jump_as_an_indicator_gains_its_drift():
    gaps = np.array([latest_gap(slope) for slope in np.arange(0.108, 0.133, 0.002)])
    assert np.abs(np.diff(gaps)).max() < np.ptp(gaps) / 4
    assert latest_gap(5) == pytest.approx(gaps[-1], abs=1e-3)


def test_a_doubtful_drift_that_matters_is_told():
    with pytest.warns(smt.EstimationWarning, match="whether 'u' grows") as caught:
        gap = latest_gap(0.112)
    move = float(re.search(r"moves by (.*):", str(caught[0].message))[1])
    assert gap + move == pytest.approx(latest_gap(5), abs=0.1)
    assert latest_gap(-np.polyfit(np.arange(60), U, 1)[0]) == pytest.approx(gap + move, abs=0.5)


def test_a_rate_is_not_told_to_lose_its_line(recwarn):
    smt.MultivariateHP(Y, U + 0.112 * np.arange(60)).fit()
    assert not recwarn
