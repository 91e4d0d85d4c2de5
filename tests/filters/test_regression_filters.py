"""hamilton_filter and bn_filter."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal, assert_series_equal

import sm_trend as smt


def hamilton_residuals(y, h, p):
    lags = sm.add_constant(pd.DataFrame({j: y.shift(h + j) for j in range(p)}))
    return sm.OLS(y, lags, missing="drop").fit().resid.reindex(y.index)


@pytest.mark.parametrize("gaps", [[], [50, 51, 120]])
def test_hamilton_is_least_squares(gdp, gaps):
    gdp.iloc[gaps] = np.nan
    for h, p in ((8, 4), (1, 1), (24, 12)):
        assert_allclose(smt.hamilton_filter(gdp, h, p).cycle, hamilton_residuals(gdp, h, p), atol=1e-8)
    mean = sum(hamilton_residuals(gdp, h, 4) for h in range(4, 13)) / 9
    for horizons in (range(4, 13), np.arange(4, 13)):
        assert_allclose(smt.hamilton_filter(gdp, horizons).cycle, mean, atol=1e-8)


@pytest.mark.skipif(not hasattr(sm.tsa.filters, "hamilton_filter"), reason="It came in statsmodels 0.15.")
def test_hamilton_is_a_drop_in_for_statsmodels(gdp, macro):
    for x in (gdp, gdp.rename(None), macro[["infl", "unemp"]], pd.DataFrame(macro.to_numpy()[:, :2])):
        assert_equal = assert_series_equal if x.ndim == 1 else assert_frame_equal
        for ours, theirs in zip(smt.hamilton_filter(x), sm.tsa.filters.hamilton_filter(x), strict=True):
            assert_equal(ours, theirs, rtol=1e-8, atol=1e-8)


def beveridge_nelson(y, p, delta, window=None):
    """The cycle from the companion matrix, and its variance over that of the errors."""
    growth, window = np.diff(y), window or len(y)
    x = pd.Series([each - growth[: max(t + 1, window)][-window:].mean() for t, each in enumerate(growth)])
    lags = np.column_stack([x.shift(j, fill_value=0) for j in range(1, p + 1)])
    variance = sm.OLS(x, lags).fit().scale
    rho = 1 - delta**-0.5
    differences = lags[:, :-1] - lags[:, 1:]
    precision = differences.T @ differences / variance + np.diag(np.arange(1, p) ** 2 / 0.5)
    shortrun = np.linalg.solve(precision, differences.T @ (x - rho * lags[:, 0]) / variance)
    companion = np.eye(p, k=-1)
    companion[0] = rho * np.eye(p)[0] + np.r_[shortrun, 0] - np.r_[0, shortrun]
    cycle = -np.c_[x, lags[:, :-1]] @ (companion @ np.linalg.inv(np.eye(p) - companion))[0]
    return np.r_[np.nan, cycle], cycle.var() / np.mean((x - lags @ companion[0]) ** 2)


@pytest.mark.parametrize(("p", "delta"), [(12, 0.25), (4, 1.5), (1, 0.5)])
def test_bn_at_a_given_delta(gdp, p, delta):
    found = smt.bn_filter(gdp, p, delta)
    assert found.delta == delta
    assert_allclose(found.cycle, beveridge_nelson(gdp, p, delta)[0], atol=1e-9)


def test_bn_takes_the_first_peak_of_amplitude_to_noise(macro):
    frame = np.log(macro[["realgdp", "realinv"]])
    found = smt.bn_filter(frame)
    for delta, (name, y) in zip(found.delta, frame.items()):
        ratios = [beveridge_nelson(y, 12, k / 100)[1] for k in range(1, round(100 * delta) + 2)]
        assert (np.diff(ratios)[:-1] > 0).all()
        assert ratios[-1] < ratios[-2]
        assert_allclose(found.cycle[name], beveridge_nelson(y, 12, delta)[0], atol=1e-10)


@pytest.mark.parametrize("window", [12, 40, 201, 202, 1000])
def test_bn_with_dynamic_demeaning(gdp, window):
    found = smt.bn_filter(gdp, window=window)
    assert_allclose(found.cycle, beveridge_nelson(gdp, 12, found.delta, window)[0], atol=1e-9)
    below, at, above = (beveridge_nelson(gdp, 12, found.delta + k / 100, window)[1] for k in (-1, 0, 1))
    assert below < at >= above


def test_under_dynamic_demeaning_a_slowdown_leaves_no_lasting_cycle(gdp):
    slowed = gdp - 0.5 * np.maximum(np.arange(203) - 100, 0)
    for window, lasts in ((None, True), (40, False)):
        change = (
            smt.bn_filter(slowed, delta=0.25, window=window).cycle
            - smt.bn_filter(gdp, delta=0.25, window=window).cycle
        )
        assert (abs(change[160:].mean()) > 0.5) == lasts


def test_a_gap_changes_the_bn_cycle_little(gdp):
    holed = gdp.mask(gdp.index == "1995Q1")
    found = smt.bn_filter(holed)
    assert found.trend[1:].notna().all()
    assert (found.cycle - smt.bn_filter(gdp).cycle).abs().max() < 0.2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda y: smt.hamilton_filter(y[:16]), "5 coefficients to only 5"),
        (lambda y: smt.bn_filter(y[:20]), "say little"),
        (lambda y: smt.bn_filter(np.arange(50) / 7), "constant rate"),
        (lambda y: smt.bn_filter(y, 1, 0.1), "not stationary"),
        (lambda y: smt.bn_filter(y.cumsum()), "bound|not stationary"),
    ],
)
def test_degenerate_fits_say_so(gdp, call, message):
    with pytest.warns(smt.EstimationWarning, match=message):
        call(gdp)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda y: smt.hamilton_filter(y[:15]), r"2p \+ h = 16"),
        (lambda y: smt.hamilton_filter(y, 10**12), "limit"),
        (lambda y: smt.hamilton_filter(y, range(1, 10**30)), "limit is 1,000"),
        (lambda y: smt.hamilton_filter(y, []), "at least one"),
        (lambda y: smt.hamilton_filter(y, 2.5), "whole number"),
        (lambda y: smt.hamilton_filter(y, range(5)), "at least 1"),
        (lambda y: smt.hamilton_filter(y, p=10**9), "limit"),
        (lambda y: smt.hamilton_filter(y.mask(y.index.quarter == 2)), "complete rows"),
        (lambda y: smt.hamilton_filter(pd.DataFrame({"a": y, "b": y[:9]})), "Column 'b'"),
        (lambda y: smt.bn_filter(y[:13]), "limit"),
        (lambda y: smt.bn_filter(y, 10**9), "limit"),
        (lambda y: smt.bn_filter(y, 0), "at least 1"),
        (lambda y: smt.bn_filter(y, delta=0), "delta"),
        (lambda y: smt.bn_filter(y, window=1), "window must be a whole number of at least 2"),
    ],
)
def test_bad_arguments(gdp, call, message):
    with pytest.raises(ValueError, match=message):
        call(gdp)


@pytest.mark.parametrize("method", [smt.bn_filter, smt.hamilton_filter])
def test_regressions_in_blocks(gdp, method, monkeypatch):
    whole = method(gdp).cycle
    monkeypatch.setattr("sm_trend.engine.blocks.MOST_NUMBERS", 100)
    assert_allclose(method(gdp).cycle, whole, atol=1e-9)
