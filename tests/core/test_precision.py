"""Rounding error, against 60-digit arithmetic."""

import numpy as np
import pytest
from exact import exact_trend, random_walk, relative_error

import sm_trend as smt
from sm_trend.core.hp import hp_trend


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("lamb", [0.01, 1600, 1.1e11, 1e14, 1e20])
def test_error_is_a_billionth_of_the_cycle(lamb, gaps):
    y = random_walk(10_000, gaps)
    exact = exact_trend(y, lamb)
    assert relative_error(smt.hpfilter(y, lamb).trend, y, exact) < 1e-9
    assert relative_error(smt.HPModel(y).fit(lamb).trend, y, exact) < 1e-9


@pytest.mark.parametrize(("order", "lamb"), [(1, 1e9), (3, 1600), (3, 1e16), (4, 1e12), (4, 1e24)])
def test_every_order_is_as_precise(order, lamb):
    y = random_walk(4000, gaps=True)
    assert relative_error(hp_trend(y, lamb, order=order), y, exact_trend(y, lamb, order)) < 1e-9


def test_a_decaying_impulse_ends_in_zeros_and_not_in_denormal_numbers():
    y = np.zeros(50_000)
    y[25_000] = 1
    for trend in (smt.hpfilter(y).trend, smt.HPModel(y).fit(1600).trend):
        assert np.count_nonzero((trend != 0) & (np.abs(trend) < np.finfo(float).tiny)) == 0
        assert trend.sum() == pytest.approx(1)
