"""hpfilter and boosted_hpfilter."""

import subprocess
import sys
from pathlib import Path

import dense
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from pandas.testing import assert_series_equal
from reference.macro import TRENDING

import sm_trend as smt
from sm_trend.filters.boosted import adf_pvalue
from sm_trend.filters.hp_filter import one_sided_adjustment


@pytest.mark.parametrize("name", ["gdp", None, 7])
def test_is_a_drop_in_for_statsmodels(gdp, name):
    for ours, theirs in zip(
        smt.hpfilter(gdp.rename(name), 1600), sm.tsa.filters.hpfilter(gdp.rename(name), 1600)
    ):
        assert_series_equal(ours, theirs, rtol=0, atol=1e-8)


def test_agrees_with_mfilter(gdp):
    for lamb, trend in pd.read_csv(Path(__file__).parents[1] / "reference" / "mfilter.csv").items():
        assert_allclose(smt.hpfilter(gdp[:60], float(lamb)).trend, trend, rtol=1e-9)


@pytest.mark.parametrize("options", [{}, {"one_sided": True}, {"one_sided": "adjusted"}, {"extend": "ar"}])
def test_each_column_equals_its_own_trimmed_series(macro, options):
    frame = macro[["realgdp", "unemp", "cpi", "infl"]].copy()
    frame.iloc[:7, 1] = frame.iloc[-12:, 2] = frame.iloc[50:53, 3] = np.nan
    cycles, trends = smt.hpfilter(frame, **options)
    assert trends.columns.equals(frame.columns)
    assert cycles.isna().equals(frame.isna())
    for name, column in frame.items():
        own = smt.hpfilter(column[column.first_valid_index() : column.last_valid_index()], **options).trend
        assert_allclose(trends[name], own.reindex(frame.index), rtol=1e-12)
    assert_allclose(cycles + trends, frame, atol=1e-10)
    for layout in "CF":
        assert_allclose(
            smt.hpfilter(np.array(macro, order=layout), **options).trend, smt.hpfilter(macro, **options).trend
        )


def test_limits_and_three_points():
    y = np.array([1.0, 4, 2, 8, 5])
    assert smt.hpfilter(y, 0).trend.tolist() == y.tolist()
    assert_allclose(smt.hpfilter(y, np.inf).trend, np.polyval(np.polyfit(range(5), y, 1), range(5)))
    assert_allclose(smt.hpfilter(y[:3], 2).trend, dense.hp_trend(y[:3], 2))


def whittaker(y, lamb, order):
    observed = ~np.isnan(y)
    identity = np.eye(len(y))
    rows = np.vstack([identity[observed], np.sqrt(lamb) * np.diff(identity, order, axis=0)])
    return np.linalg.lstsq(rows, np.r_[y[observed], np.zeros(len(y) - order)], rcond=None)[0]


@pytest.mark.parametrize(("order", "default"), [(1, 40), (2, 1600), (3, 64_000), (4, 2_560_000)])
def test_every_order(gdp, order, default):
    y = gdp.to_numpy()[:70].copy()
    t = np.arange(70)
    assert_allclose(smt.hpfilter(y, order=order).trend, whittaker(y, default, order), rtol=1e-10)
    assert_allclose(smt.hpfilter(y, np.inf, order=order).trend, np.polyval(np.polyfit(t, y, order - 1), t))
    assert_allclose(smt.hpfilter(y, 0, order=order).trend, y)
    assert_allclose(smt.hpfilter(y[:3], order=order).trend, whittaker(y[:3], default, min(order, 3)))
    forecasts = y[-1] + sm.tsa.AutoReg(np.diff(y), 4).fit().forecast(140).cumsum()
    endless = whittaker(np.r_[y, forecasts], default, order)[:70]
    assert_allclose(smt.hpfilter(y, extend=forecasts, order=order).trend, endless, rtol=1e-10)
    plain, extended = (smt.hpfilter(y, extend=name, order=order).trend[-1] for name in (None, "ar"))
    assert abs(extended - endless[-1]) < 0.1 * abs(plain - endless[-1])
    y[[20, 21, 50]] = np.nan
    assert_allclose(smt.hpfilter(y, 1600, order=order).trend, whittaker(y, 1600, order), rtol=1e-10)
    last = [whittaker(y[:end], 1600, order)[-1] for end in range(5, 71)]
    assert_allclose(smt.hpfilter(y, 1600, one_sided=True, order=order).trend[4:], last, rtol=1e-10)


def test_sorts_by_date_but_takes_rows_as_consecutive(gdp):
    assert_series_equal(
        smt.hpfilter(gdp[::-1], one_sided=True).trend, smt.hpfilter(gdp, one_sided=True).trend[::-1]
    )
    holed = gdp.drop(gdp.index[[10, 11]])
    uneven = pd.Series(gdp.to_numpy(), pd.Timestamp("2000") + pd.to_timedelta(np.arange(203) ** 2, "D"))
    for series, message in ((holed, "skip 2"), (uneven, "not evenly")):
        with pytest.warns(smt.CalendarWarning, match=message):
            assert_allclose(smt.hpfilter(series).trend, dense.hp_trend(series, 1600))


def test_adjusted_one_sided(gdp):
    lamb, kappa = one_sided_adjustment(1600)
    assert (round(lamb), round(kappa, 4)) == (650, 1.1513)
    assert_allclose(
        smt.hpfilter(gdp, one_sided="adjusted").cycle, kappa * smt.hpfilter(gdp, lamb, one_sided=True).cycle
    )


@pytest.mark.slow
@pytest.mark.parametrize("lamb", [6.25, 400_000])
def test_the_adjustment_minimises_the_dense_distance(lamb):
    own, kappa = one_sided_adjustment(lamb)
    target = dense.gains(np.eye(801)[[400]] - dense.hp_matrix(801, lamb)[400]) ** 2

    def distance(own, kappa):
        return np.sum(
            (kappa**2 * dense.gains(np.eye(801)[[-1]] - dense.hp_matrix(801, own)[-1]) ** 2 - target) ** 2
        )

    nearby = [(own * 1.02, kappa), (own / 1.02, kappa), (own, kappa * 1.001), (own, kappa / 1.001)]
    assert distance(own, kappa) < min(distance(*pair) for pair in nearby)


def test_extend(gdp):
    past = gdp[:190]
    future = gdp[190:]
    assert_allclose(smt.hpfilter(past, extend=future).trend, smt.hpfilter(gdp).trend[:190])
    forecasts = gdp.iloc[-1] + sm.tsa.AutoReg(np.diff(gdp), 4).fit().forecast(28).cumsum()
    assert_allclose(smt.hpfilter(gdp, extend="ar").trend, dense.hp_trend(np.r_[gdp, forecasts], 1600)[:203])
    assert_allclose(smt.hpfilter(np.arange(30.0), extend="ar").cycle, 0, atol=1e-12)


@pytest.mark.slow
def test_extending_cuts_revisions_by_a_quarter(macro):
    def rmse(y, **options):
        found = smt.revisions(y, lambda part: smt.hpfilter(part, **options), min_obs=80)
        return np.sqrt(np.mean((found.realtime - smt.hpfilter(y).trend)[79:-21] ** 2))

    series = [100 * np.log(macro[name].to_numpy()) for name in TRENDING]
    assert (round(rmse(series[0]), 2), round(rmse(series[0], extend="ar"), 2)) == (1.56, 1.01)
    assert np.mean([rmse(y, extend="ar") / rmse(y) for y in series]) <= 0.75


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"x": [1, 2]}, "too few"),
        ({"x": [1, np.inf, 3, 4]}, "position 1"),
        ({"x": np.ones((4, 4, 4))}, "3 dimensions"),
        ({"x": pd.DataFrame({"a": [1, 2, 3], "b": [1, None, None]})}, "column 'b'"),
        ({"order": 5}, "order must"),
        ({"order": 2.0}, "order must"),
        ({"order": True}, "order must"),
        ({"order": 3, "one_sided": "adjusted"}, "one_sided=True"),
        ({"lamb": -1}, "lamb"),
        ({"one_sided": "yes"}, "adjusted"),
        ({"extend": "arima"}, "extend"),
        ({"extend": np.ones((3, 2))}, "column"),
        ({"extend": "ar", "one_sided": True}, "one of them"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        smt.hpfilter(**{"x": np.arange(9.0), **arguments})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "nobs", "lamb"), [("realgdp", 203, 1600), ("realinv", 36, 100), ("cpi", 9, 10), ("m1", 120, 1e5)]
)
def test_boosting_agrees_with_dense_powers(macro, name, nobs, lamb):
    y = np.log(macro[name].to_numpy()[:nobs])
    step = np.eye(nobs) - dense.hp_matrix(nobs, lamb)
    powers = [np.linalg.matrix_power(step, m) for m in range(1, 102)]
    bic = [
        np.var(power @ y) / np.var(step @ y) + np.log(nobs) * (nobs - np.trace(power)) / np.trace(step)
        for power in powers
    ]
    res = smt.boosted_hpfilter(y, lamb)
    count = 1 + np.argmax(np.diff(bic) > 0)
    assert res.iterations == count
    assert_allclose(res.cycle, powers[count - 1] @ y, atol=1e-8)
    assert_allclose(smt.boosted_hpfilter(y, lamb, stop=3).cycle, powers[2] @ y, atol=1e-8)


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_boosting_stops_at_the_first_adf_rejection(macro):
    y = np.log(macro["m1"])
    count = smt.boosted_hpfilter(y, 1e6, stop="adf").iterations
    pvalues = [
        sm.tsa.adfuller(smt.boosted_hpfilter(y, 1e6, stop=m).cycle, 5, "ct", None)[1]
        for m in range(1, count + 1)
    ]
    assert count > 1
    assert pvalues[-1] <= 0.05 < min(pvalues[:-1])


def test_boosting_takes_gaps_tables_and_lines(macro):
    frame = np.log(macro[["realgdp", "m1"]])
    frame.iloc[:5, 1] = frame.iloc[90, 0] = np.nan
    res = smt.boosted_hpfilter(frame)
    assert res.iterations[1] == smt.boosted_hpfilter(frame["m1"].dropna()).iterations
    assert res.trend["realgdp"].notna().all()
    assert smt.boosted_hpfilter(np.arange(20.0)).iterations == 1
    with pytest.raises(ValueError, match="stop"):
        smt.boosted_hpfilter(frame, stop=0)
    with pytest.raises(ValueError, match="limit is 100,000"):
        smt.boosted_hpfilter(frame, stop=10**9)


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize(("nobs", "lags"), [(12, 2), (203, 5)])
def test_the_adf_test_is_statsmodels(gdp, nobs, lags):
    for series in (gdp.to_numpy()[:nobs], smt.hpfilter(gdp.to_numpy()[:nobs]).cycle):
        assert_allclose(adf_pvalue(series, lags), sm.tsa.adfuller(series, lags, "ct", None)[1], rtol=1e-7)


@pytest.mark.slow
def test_boosting_leaves_the_warning_filters_alone():
    """In a new process, so that the imports of a first call count too."""
    script = """if True:
        import sys, warnings
        from concurrent.futures import ThreadPoolExecutor
        import numpy as np, sm_trend as smt
        warnings.simplefilter("error")
        sys.setswitchinterval(1e-5)
        before, walks = list(warnings.filters), np.random.default_rng(0).normal(size=(40, 80)).cumsum(axis=1)
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(lambda y: [smt.boosted_hpfilter(y, stop=rule) for rule in ("adf", "bic")], walks))
        assert warnings.filters == before
    """
    subprocess.run([sys.executable, "-c", script], check=True)
