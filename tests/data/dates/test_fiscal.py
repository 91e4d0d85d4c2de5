"""Fiscal years keep their order, and are matched to the calendar rightly or with a warning."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sm_trend as smt

Y, X = smt.simulate(60, 1, 0.01, size=2, rng=0).endog.T
QUARTERS = pd.period_range("1995Q2", periods=60, freq="Q")
FISCAL = QUARTERS.asfreq("Q-MAR")
TEXTS = [
    [f"{each.qyear - 1}-{each.qyear % 100:02} Q{each.quarter}" for each in FISCAL],
    [f"FY{each.qyear} Q{each.quarter}" for each in FISCAL],
    [f"{each.qyear - 1}年度第{each.quarter}四半期" for each in FISCAL],
    pd.MultiIndex.from_arrays([FISCAL.qyear, FISCAL.quarter], names=["fiscal_year", "quarter"]),
]


def fiscal_months(first, layout):
    """Return the labels of five fiscal years that start in the month `first`, in one of four layouts."""
    months = pd.period_range(f"2005-{first}", periods=60, freq="M")
    years = (months - first + 1).year
    names = months.strftime("%B")
    return {
        "names": pd.MultiIndex.from_arrays([years, names], names=["fiscal_year", "month"]),
        "numbers": pd.MultiIndex.from_arrays([years, months.month], names=["year", "month"]),
        "text": pd.Index([f"FY{year} {name}" for year, name in zip(years, names)]),
        "two years": pd.Index([f"{name} {year}/{(year + 1) % 100:02}" for year, name in zip(years, names)]),
    }[layout]


@pytest.mark.parametrize("layout", ["names", "numbers", "text", "two years"])
@pytest.mark.parametrize("first", [2, 7, 12])
@pytest.mark.slow
def test_months_keep_their_order(first, layout):
    y = pd.Series(Y, fiscal_months(first, layout), name="y")
    clean = smt.HPModel(Y[3:], freq="M").fit()
    for order in (slice(None), slice(None, None, -1)):
        res = smt.HPModel(y.iloc[3:].iloc[order]).fit()
        for each in (res, pickle.loads(pickle.dumps(res))):
            assert_allclose(each.trend.iloc[order], clean.trend)
            assert str(each.forecast(1).index[0]) == f"2010-{first:02}"
    assert_allclose(smt.hpfilter(y.iloc[3:], 129_600).trend, clean.trend)
    res = smt.HPModel(y.iloc[3:56]).fit()
    for row in range(56, 60):
        res = res.append(y.iloc[row : row + 1])
    assert_allclose(res.trend, clean.trend)


def test_fiscal_months_in_columns():
    frame = pd.Series(Y, fiscal_months(7, "names"), name="y").reset_index()
    time = ["fiscal_year", "month"]
    clean = smt.hpfilter(Y, 129_600).trend
    res = smt.HPModel.from_formula("y", frame[:58], time=time).fit()
    assert_allclose(res.trend, smt.hpfilter(Y[:58], 129_600).trend)
    assert_allclose(res.append(frame[58:]).trend, clean)
    assert_allclose(smt.fit_panel(frame.assign(geo="a"), endog="y", group="geo", time=time).trend, clean)


def test_months_in_an_order_that_hides_the_first():
    y = pd.Series(Y, fiscal_months(7, "names")).sample(frac=1, random_state=0)
    for use in (smt.HPModel, smt.hpfilter):
        with pytest.warns(smt.CalendarWarning, match="which month starts them"):
            use(y)


def test_months_that_are_counted_from_the_fiscal_years_start():
    labels = pd.MultiIndex.from_product(
        [range(2005, 2010), range(1, 13)], names=["fiscal_year", "fiscal_month"]
    )
    assert_allclose(smt.HPModel(pd.Series(Y, labels)).fit().trend, smt.hpfilter(Y, 129_600).trend)


def test_calendar_quarters_under_fiscal_years():
    labels = pd.MultiIndex.from_arrays([FISCAL.qyear, QUARTERS.strftime("%b")], names=["year", "quarter"])
    assert_allclose(smt.HPModel(pd.Series(Y, labels)).fit().trend, smt.hpfilter(Y).trend)


@pytest.mark.parametrize("freq", ["Q-MAR", "Q-JUN", "Q-SEP"])
@pytest.mark.parametrize("is_endog_fiscal", [True, False])
def test_fiscal_periods_are_matched_by_their_months(freq, is_endog_fiscal):
    fiscal = QUARTERS.asfreq(freq)
    ours = fiscal if is_endog_fiscal else QUARTERS
    theirs = QUARTERS if is_endog_fiscal else fiscal

    def results(index):
        y = pd.Series(Y, ours)
        x = pd.Series(X, index)
        weights = pd.Series(np.linspace(1, 2, 60), index)
        res = smt.HPModel(y[:56], x, weights=weights, level={index[20]: 0}, level_breaks=index[30]).fit(100)
        later = res.append(y[56:].set_axis(index[56:]), x[56:])
        return np.r_[res.trend, res.forecast(4, exog=x[56:]), later.trend]

    assert_allclose(results(theirs), results(ours))


@pytest.mark.filterwarnings("ignore::sm_trend.EstimationWarning")
@pytest.mark.parametrize("labels", TEXTS, ids=lambda labels: str(labels[0]))
def test_fiscal_labels_beside_the_calendar(labels):
    y = pd.Series(Y, labels)
    x = pd.Series(Y + X / 10, QUARTERS)
    res = smt.HPModel(y.iloc[:50], level={labels[9]: 0}).fit()
    assert_allclose(res.append(y.iloc[50:]).trend, res.apply(y).trend)
    for use in (
        lambda: smt.MultivariateHP(y, x),
        lambda: smt.MultivariateHP(x, y),
        lambda: smt.HPModel(y, level={"2005Q1": 0}),
        lambda: smt.HPModel(y, level_breaks=pd.Timestamp("2005-01-01")),
        lambda: smt.hpfilter(y.iloc[:50], extend=x[53:]),
    ):
        with pytest.warns(smt.CalendarWarning) as caught:
            use()
        assert 'freq="Q-MAR"' in str(caught[0].message)
    with pytest.raises(ValueError, match="lacks the label"):
        smt.HPModel(y, x)
    followed = y.set_axis(pd.period_range("1995-04", periods=len(y), freq="Q-MAR"))
    assert_allclose(*(smt.MultivariateHP(each, x).fit().cycle for each in (followed, y.set_axis(QUARTERS))))


@pytest.mark.filterwarnings("ignore::sm_trend.EstimationWarning")
@pytest.mark.parametrize(("ours", "theirs"), [("Q-JAN", "Q"), ("Y-JUN", "Y")])
def test_periods_that_straddle_the_calendars(ours, theirs):
    y = pd.Series(Y, pd.period_range("1950", periods=60, freq=ours))
    x = pd.Series(Y + X, pd.period_range("1950", periods=60, freq=theirs))
    with pytest.warns(smt.CalendarWarning, match="other months"):
        smt.MultivariateHP(y, x)
