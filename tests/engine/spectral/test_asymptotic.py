"""fit(cutoff=..., method="asymptotic")."""

import pytest
from numpy.testing import assert_allclose

import sm_trend as smt


def test_asymptotic_gives_the_oecds_lamb(gdp):
    for cutoff, lamb in ((120, 133_107.94), (12, 13.93)):
        assert smt.HPModel(gdp[:30]).fit(cutoff=cutoff, method="asymptotic").lamb == pytest.approx(
            lamb, abs=0.005
        )
    for model in (smt.HPModel(gdp, order=1), smt.HPModel(gdp, order=4), smt.TPSplineModel(gdp, degree=3)):
        assert_allclose(model.fit(cutoff=8, method="asymptotic").cutoff, 8)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda y: smt.HPModel(y).fit(method="asymptotic"), "cutoff=32"),
        (lambda y: smt.HPModel(y, ar_order=2).fit(cutoff=32, method="asymptotic"), "cutoff alone"),
        (lambda y: smt.TPSplineModel(y, knots=9).fit(cutoff=32, method="asymptotic"), "every period"),
    ],
)
def test_what_means_nothing_is_refused(gdp, call, message):
    with pytest.raises(ValueError, match=message):
        call(gdp)
