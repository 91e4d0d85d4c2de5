"""hpfilter's extensions in a crash and a slowdown."""

import numpy as np
import pandas as pd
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


def dense_trend(values, means, lamb, order):
    """The trend given the mean of each of some ranges of later periods, whose errors average out."""
    total = max(periods.stop for periods in means)
    unit = np.eye(total)
    seen = np.flatnonzero(~np.isnan(values))
    rows = [*unit[seen], *(unit[periods].sum(axis=0) / np.sqrt(len(periods)) for periods in means)]
    targets = [*values[seen], *(mean * np.sqrt(len(periods)) for periods, mean in means.items())]
    stack = np.vstack([rows, np.sqrt(lamb) * np.diff(unit, order, axis=0)])
    return np.linalg.lstsq(stack, np.pad(targets, (0, total - order)), rcond=None)[0][: len(values)]


@pytest.mark.parametrize(("lamb", "order"), [(1600, 2), (40, 1), (1e5, 3), (0, 2), (np.inf, 2)])
def test_annual_means_agree_with_least_squares(gdp, lamb, order):
    y = gdp["2000":].mask(lambda each: each.index == "2003Q1")
    first = y["2008"].mean() + 100 * np.log(0.975)
    second = first + 100 * np.log(1.02)
    means = {range(39, 40): 4 * first - y["2009"].sum(), range(40, 44): second}
    expected = dense_trend(y.to_numpy(), means, np.clip(lamb, 1e-9, 1e14), order)
    for extend in ({2009: first, 2010: second}, smt.Growth({2009: -2.5, 2010: 2})):
        assert_allclose(smt.hpfilter(y, lamb, extend=extend, order=order).trend, expected, atol=1e-5)


def test_each_series_of_a_table_has_its_own_growth(gdp):
    table = pd.DataFrame({"a": gdp, "b": gdp["1980":"2009Q1"] / 2})[::-1]
    rates = pd.DataFrame({"b": [-1, 1], "a": [-2.5, 2]}, [2009, 2010])
    expected = {
        name: smt.hpfilter(table[name].dropna(), extend=smt.Growth(rates[name])).trend for name in table
    }
    for extend in (smt.Growth(rates), {name: smt.Growth(each) for name, each in rates.items()}):
        assert_allclose(smt.hpfilter(table, extend=extend).trend, pd.DataFrame(expected).loc[table.index])
    with pytest.raises(ValueError, match="for each series"):
        smt.hpfilter(table, extend=smt.Growth([0.5]))


def test_forecasts_follow_the_last_value_and_not_the_empty_rows(gdp):
    past, future = gdp[:"2007"], gdp["2008":]
    expected = smt.hpfilter(gdp).trend[:"2007"]
    rates = smt.Growth(100 * np.expm1(gdp.diff()["2008":].to_numpy() / 100))
    for end in ("2008Q2", "2019Q4"):
        padded = past.reindex(pd.period_range(past.index[0], end))
        for extend in (future, future[::-1], rates):
            trend = smt.hpfilter(padded, extend=extend).trend
            assert_allclose(trend[:"2007"], expected)
            assert trend["2008":].isna().all()
        with pytest.warns(smt.CalendarWarning, match="ends in empty rows"):
            smt.hpfilter(padded, extend=future.to_numpy())
