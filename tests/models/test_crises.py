"""Large shocks and lasting jumps."""

from itertools import pairwise

import numpy as np
import pytest
from economy import economy, mode, told
from numpy.testing import assert_allclose

import sm_trend as smt

Y, U, GAP = economy(80)
SPIKE, STEP = Y.index == "2005Q2", Y.index >= "2005Q2"
pytestmark = pytest.mark.filterwarnings("ignore::sm_trend.EstimationWarning")


@pytest.mark.parametrize("indicator", [None, U])
@pytest.mark.slow
def test_first_estimates_of_a_lasting_fall_have_no_cliff(indicator):
    y = Y - 12 * (np.arange(80) >= 70)
    fits = [smt.output_gap(y[:end], indicator if indicator is None else U[:end]) for end in range(71, 81)]
    assert fits[0].cycle.iloc[-1] - GAP.iloc[70] < -6
    assert max(abs(new.cycle.iloc[-2] - old.cycle.iloc[-1]) for old, new in pairwise(fits)) < 4


def test_the_gap_follows_the_last_value_without_a_jump():
    gaps = [smt.output_gap(Y - fall * (np.arange(80) == 79)).cycle.iloc[-1] for fall in np.arange(0, 6, 0.25)]
    assert -0.75 < np.diff(gaps).min() < np.diff(gaps).max() < 0


def test_a_run_of_outliers_at_the_end_is_told():
    assert "robust=True" in told(mode, Y - 15 * (np.arange(80) >= 76), outliers="auto")
    assert not told(mode, Y, outliers="auto")


@pytest.mark.parametrize("keywords", [{}, {"outliers": "auto"}, {"robust": True}])
def test_a_lasting_jump_is_named_and_the_remedy_works(keywords):
    y = Y + 20 * STEP
    assert 'level_breaks="2005Q2"' in told(mode, y, **keywords)
    assert not told(mode, y, level_breaks="2005Q2", **keywords)
    assert str(mode(y, **keywords).break_scan()["level"].abs().idxmax()) == "2005Q2"


def test_the_break_of_an_array_is_named_by_its_position():
    assert "level_breaks=41." in told(mode, (Y + 20 * STEP).to_numpy(), freq="Q")


def test_no_break_is_advised_where_none_can_be():
    assert "level_breaks" not in told(mode, Y - 20 * (np.arange(80) == 0))


@pytest.mark.parametrize(
    "arguments",
    [{}, {"method": "map"}, {"cutoff": 40}, {"lamb": np.inf}, {"lamb": np.linspace(1000, 2000, 78)}],
    ids=str,
)
def test_a_crash_hardly_bends_any_robust_fit(arguments):
    calm, res = (smt.HPModel(y, robust=True).fit(**arguments) for y in (Y, Y - 30 * SPIKE))
    assert res.shocks["temporary"]["2005Q2"] == pytest.approx(-30, abs=5)
    assert res.cycle.iloc[-1] == pytest.approx(calm.cycle.iloc[-1], abs=1)
    assert "2005Q2" in str(res.summary())


def test_a_misprint_is_told_and_spoils_nothing():
    expected = smt.output_gap(Y, U).trend
    for y, u, name in ((Y + 1e4 * SPIKE, U, "endog"), (Y, U + 1e4 * SPIKE, "'u'")):
        with pytest.warns(smt.EstimationWarning, match=f"shock to {name} at 2005Q2") as caught:
            assert_allclose(smt.output_gap(y, u).trend, expected, rtol=0, atol=1)
        assert len(caught) == 1
    assert not told(smt.output_gap, Y - 25 * SPIKE, U + 10 * SPIKE)


def test_a_peg_and_a_new_value_in_other_units_are_told():
    assert "stands still" in told(smt.output_gap, 0 * Y + 7.8 + STEP)
    assert "units" in told(smt.output_gap(Y).append, [Y.iloc[-1] / 100])


def test_the_same_data_give_the_same_shocks(rng):
    x = rng.normal(size=80)
    res = mode(Y + x - 8 * SPIKE, x, robust=True)
    assert_allclose(res.apply(Y + x - 8 * SPIKE, x).cycle, res.cycle, atol=1e-9)
