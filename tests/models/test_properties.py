"""Invariants, on seeded random series."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import sm_trend as smt

lambs = st.floats(-2, 12).map(lambda power: 10**power)


@st.composite
def series(draw):
    nobs = draw(st.integers(60, 150))
    y = smt.simulate(nobs, 10, 1, rng=draw(st.integers(0, 2**32))).endog
    y[draw(st.lists(st.integers(2, nobs - 2), max_size=6))] = np.nan
    return y


@given(series(), st.sampled_from(["reml", "gcv"]), st.floats(-8, 8), st.floats(-1e3, 1e3), st.floats(-50, 50))
def test_estimated_lamb_ignores_scale_and_a_line(y, method, power, level, slope):
    moved = 10**power * (y + level + slope * np.arange(len(y)))
    assert_allclose(
        smt.HPModel(moved).fit(method=method).lamb, smt.HPModel(y).fit(method=method).lamb, rtol=1e-6
    )


@given(st.sampled_from(["moments", "ml", "ddr"]), st.floats(-8, 8), st.floats(-1e3, 1e3), st.floats(-50, 50))
def test_so_do_the_other_estimators(method, power, level, slope):
    y = np.log(smt.datasets.us_macro()["realgdp"].to_numpy()) * 100
    moved = 10**power * (y + level + slope * np.arange(len(y)))
    assert_allclose(
        smt.HPModel(moved).fit(method=method).lamb, smt.HPModel(y).fit(method=method).lamb, rtol=1e-6
    )


@given(series(), st.sampled_from(["reml", "gcv"]))
def test_refitting_at_the_estimate_gives_the_same_trend(y, method):
    res = smt.HPModel(y).fit(method=method)
    assert_array_equal(smt.HPModel(y).fit(lamb=res.lamb).trend, res.trend)
    assert_array_equal(smt.HPModel(y).fit(lamb=res.penalty).trend, res.trend)


@given(series(), lambs)
def test_the_cycle_is_orthogonal_to_a_line_and_time_may_run_backwards(y, lamb):
    res = smt.HPModel(y).fit(lamb)
    assert_allclose(np.nan_to_num(res.cycle) @ np.vander(np.linspace(0, 1, len(y)), 2), 0, atol=1e-8)
    assert_allclose(smt.HPModel(y[::-1]).fit(lamb).trend[::-1], res.trend, atol=1e-8)
    assert_allclose(smt.hpfilter(y, lamb).trend, res.trend, atol=1e-8)
    assert 2 - 1e-9 <= res.edf <= res.nobs


@given(series(), lambs, st.integers(20, 59), st.sampled_from([True, "adjusted"]))
def test_appending_data_never_changes_a_one_sided_value(y, lamb, cut, one_sided):
    y[cut - 1] = np.nan_to_num(y[cut - 1])
    short, long = (smt.hpfilter(part, lamb, one_sided=one_sided).trend for part in (y[:cut], y))
    assert_allclose(long[:cut], short, rtol=0, atol=1e-9)
    short, long = (smt.HPModel(part).fit(lamb).one_sided() for part in (y[:cut], y))
    assert_array_equal(long[:cut], short)


@given(series(), lambs, st.floats(-1e4, 1e4), st.integers(12, 48))
def test_a_step_at_a_level_break_moves_the_trend_by_that_step(y, lamb, size, position):
    step = size * (np.arange(len(y)) >= position)
    before, after = (smt.HPModel(each, level_breaks=position).fit(lamb) for each in (y, y + step))
    assert_allclose(after.trend - before.trend, step, rtol=0, atol=1e-8)
