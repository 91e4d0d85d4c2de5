"""Rows that follow a sample: new observations, future regressors and forecasts."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import sm_trend as smt
from sm_trend.data.appending import join_rows
from sm_trend.data.sample import Timed, read_sample

Y, X = smt.simulate(30, 1, 0.1, size=2, rng=0).endog.T
QUARTERS = pd.period_range("2001Q1", periods=30, freq="Q")
INDEXES = [
    QUARTERS,
    QUARTERS.to_timestamp(how="end"),
    pd.date_range("2001", periods=30, freq="SMS"),
    pd.bdate_range("2001", periods=30, tz="Europe/Rome"),
    QUARTERS.strftime("%q. Quartal %Y"),
    QUARTERS.strftime("%Y/0%q"),
    QUARTERS.to_timestamp().strftime("%d/%m/%Y"),
    QUARTERS.to_timestamp().strftime("%Y-%m"),
    pd.date_range("2001", periods=30).astype(str),
    pd.date_range("2001", periods=30, freq="W").strftime("%G-W%V"),
    pd.Index(100 * QUARTERS.year + 3 * QUARTERS.quarter),
    pd.Index(np.arange(1991, 2021), name="Jahr"),
    pd.Index(2001 + np.arange(30) / 4, name="year"),
    pd.Index(np.arange(164, 194), name="qdate"),
    pd.to_timedelta(np.arange(30), "h"),
    pd.MultiIndex.from_arrays([QUARTERS.year, QUARTERS.strftime("Q%q")], names=["year", "quarter"]),
]
each_index = pytest.mark.parametrize("index", INDEXES, ids=lambda index: str(index[1]))


def joined(sample, endog, exog=None, weights=None):
    """Return the sample with the new rows appended."""
    return join_rows(sample, endog, lambda periods: exog, weights, 1.0)[0]


@each_index
@pytest.mark.slow
def test_new_rows_continue_the_callers_index(index):
    y = pd.Series(Y, index, name="y")
    sample = read_sample(y.iloc[:27])
    for new in (Y[27:], y.iloc[27:], y.iloc[27:].to_frame(), pd.Series(Y[27:])):
        whole = joined(sample, new)
        assert whole.timeline.index.equals(index)
        assert whole.timeline.index.names == index.names
        assert whole.timeline.calendar.per_year == sample.timeline.calendar.per_year
        assert_array_equal(whole.endog, Y)
    assert joined(sample, Y[27]).timeline.index.equals(index[:28])
    assert joined(sample, y.iloc[27:28]).timeline.index.equals(index[:28])
    assert_array_equal(
        joined(read_sample(y.iloc[26::-1]), y.iloc[:26:-1]).timeline.periods[26:], [0, 29, 28, 27]
    )
    with pytest.raises(ValueError, match="inside the sample"):
        joined(sample, y.iloc[26:])
    with pytest.warns(smt.CalendarWarning, match="2 period"):
        assert joined(sample, y.iloc[29:]).timeline.nobs == 30


@each_index
def test_regressors_and_forecasts_obey_the_same_rule(index):
    y = pd.Series(Y, index)
    x = pd.Series(X, index)
    res = smt.HPModel(y.iloc[:27], x.iloc[:27]).fit(10)
    assert_allclose(res.forecast(3, exog=x.iloc[:26:-1]), res.forecast(3, exog=X[27:]))
    assert_allclose(smt.hpfilter(y.iloc[:27], extend=y.iloc[:26:-1]).trend, smt.hpfilter(Y).trend[:27])
    for use in (lambda: res.forecast(2, exog=x.iloc[28:]), lambda: smt.hpfilter(y, extend=y.iloc[27:])):
        with pytest.raises((ValueError, smt.CalendarWarning), match="must co"):
            use()


def test_new_rows_in_another_kind_of_index():
    y = pd.Series(Y, QUARTERS)
    text = y.rename(str)
    assert joined(read_sample(text.iloc[:27]), y.iloc[27:]).timeline.index.equals(text.index)
    assert joined(read_sample(y.iloc[:27]), y.iloc[27:].to_timestamp()).timeline.index.equals(QUARTERS)
    with pytest.raises(ValueError, match="not each a period"):
        joined(read_sample(y), pd.Series(Y[:3], pd.date_range("2009", periods=3, freq="MS")))


def test_new_rows_without_dates():
    assert_array_equal(joined(read_sample(Y[:27]), Y[27:]).endog, Y)
    assert joined(read_sample(Y[:27]), pd.Series(Y[27:])).timeline.index is None
    for new in (Y[27:], pd.Series(Y[27:]), pd.Series(Y)[27:]):
        assert joined(read_sample(pd.Series(Y[:27])), new).timeline.index.equals(pd.RangeIndex(30))


def test_a_new_value_fills_the_empty_row_of_its_date():
    y = pd.Series(Y, QUARTERS)
    sample = read_sample(y.mask(QUARTERS > "2007Q4"))
    assert_array_equal(joined(sample, y.iloc[28:]).endog, Y)
    assert str(joined(sample, 1.0).timeline.index[-1]) == "2008Q3"


def test_new_rows_with_a_time_column_regressors_and_weights():
    frame = pd.DataFrame({"at": QUARTERS.astype(str), "y": Y, "x": X, "z": X**2})
    old = frame[:28]
    new = frame[:27:-1]
    sample = read_sample(Timed(old["y"], pd.Index(old["at"])), old[["x", "z"]])
    whole = joined(sample, new, new[["z", "x"]], [2, 3])
    assert_array_equal(whole.timeline.to_periods(whole.exog), frame[["x", "z"]])
    assert whole.time[-1] == "2008Q1"
    assert whole.timeline.index[-1] == 28
    assert whole.weights[-3:].tolist() == [1, 2, 3]
    assert joined(sample, 1.0, [2.0, 3.0]).time[-1] == "2008Q1"
    with pytest.raises(ValueError, match="need exog"):
        joined(sample, 1.0)
