"""Working weeks, month ends, fiscal quarters, changes of clocks, and places on the calendar."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas import offsets

import sm_trend as smt
from sm_trend.data.sample import read_sample

Y = smt.simulate(200, 1, 0.01, rng=0).endog


def labelled(labels):
    """Return a series under these labels."""
    return pd.Series(Y[: len(labels)], labels)


def bare(dates):
    """Return the dates without their stated frequency."""
    return pd.DatetimeIndex(dates, freq=None)


@pytest.mark.parametrize(
    ("weekmask", "per_year"), [("Sun Mon Tue Wed Thu", 260), ("Sat Sun Mon Tue Wed", 260), ("1111110", 312)]
)
def test_other_working_weeks(weekmask, per_year):
    days = pd.bdate_range("1969-12-01", periods=66, freq="C", weekmask=weekmask)
    for index, freq in ((days[:60], None), (bare(days[:60])[::-1], None), (bare(days[:60]), days.freq)):
        res = smt.HPModel(labelled(index), freq=freq).fit()
        assert res.lamb == 1600 * (per_year / 4) ** 4
        assert res.forecast(6).index.equals(days[60:])
    with pytest.warns(smt.CalendarWarning, match="1 period"):
        smt.HPModel(labelled(days.delete(9)))


@pytest.mark.parametrize(
    "freq",
    ["BME", "BMS", "BQE", "ME", "SMS", "WOM-1FRI", "bh", offsets.CustomBusinessDay(holidays=["2001-01-15"])],
    ids=str,
)
def test_forecasts_stay_on_a_calendar_with_a_hole(freq):
    dates = pd.date_range("2001", periods=63, freq=freq)
    for given in (freq, None) if freq in ("BME", "BMS", "BQE", "ME") else (freq,):
        with pytest.warns(smt.CalendarWarning, match="1 period"):
            res = smt.HPModel(labelled(dates[:60].delete(5)), freq=given).fit(10)
        assert res.predict(0, dates[-1]).index.equals(dates)


def test_a_holiday_at_the_end_of_the_sample_does_not_move_the_forecasts():
    ends = pd.date_range("2015-01", "2018-07", freq="BME")
    res = smt.HPModel(labelled(ends[:-4].append(pd.to_datetime(["2018-03-29"])))).fit()
    assert res.forecast(3).index.equals(ends[-3:])
    thirtieths = pd.DatetimeIndex([pd.Timestamp("2001-03-30") + pd.DateOffset(months=n) for n in range(14)])
    assert smt.HPModel(labelled(thirtieths[:10])).fit().forecast(4).index.equals(thirtieths[10:])


@pytest.mark.parametrize("freq", ["Q", None])
@pytest.mark.parametrize("variation", ["last", "nearest"])
def test_fiscal_quarters_of_13_or_14_weeks(freq, variation):
    fiscal = offsets.FY5253Quarter(weekday=5, startingMonth=9, variation=variation)
    ends = bare(pd.date_range("2010", periods=40, freq=fiscal))
    res = smt.HPModel(labelled(ends)[::-1], freq=freq).fit()
    assert_allclose(res.trend[::-1], smt.hpfilter(Y[:40]).trend)
    assert res.forecast(1).index[0] == ends[-1] + pd.Timedelta(weeks=13)
    with pytest.warns(smt.CalendarWarning, match="1 period"):
        smt.HPModel(labelled(ends.delete(8)), freq=freq)


def test_months_are_not_quarters():
    for freq in ("MS", "2MS"):
        with pytest.raises(ValueError, match="no period of its own"):
            smt.HPModel(labelled(pd.date_range("2001", periods=20, freq=freq)), freq="Q")


@pytest.mark.parametrize("freq", ["h", "30min"])
@pytest.mark.parametrize(
    ("start", "zone"),
    [("2023-10-27", "Europe/Paris"), ("2023-03-24", "Europe/Lisbon"), ("2023-11-03", "America/Chicago")],
)
def test_local_times_across_a_change_of_clocks(start, zone, freq):
    times = pd.date_range(start, periods=152, freq=freq, tz=zone).tz_localize(None)
    clean = smt.hpfilter(Y[:150], one_sided=True).trend
    for y in (labelled(times[:150]), labelled(times[:150].astype(str))):
        assert_allclose(smt.hpfilter(y[::-1], one_sided=True).trend[::-1], clean)
        assert smt.HPModel(y).fit(10).forecast(2).index.equals(times[150:])


def test_other_repeated_hours_are_duplicates():
    hours = pd.date_range("2023-07-01", periods=50, freq="h")
    with pytest.raises(ValueError, match="duplicates"):
        smt.hpfilter(labelled(hours.insert(3, hours[2])))


@pytest.mark.parametrize(
    ("index", "period", "first"),
    [
        (pd.period_range("1959Q3", periods=30, freq="Q"), 4, 2),
        (pd.period_range("2001Q2", periods=30, freq="Q-MAR"), 4, 1),
        (pd.date_range("1965-06-30", periods=30, freq="QE"), 4, 1),
        (bare(pd.date_range("2001-05-01", periods=30, freq="MS")), 12, 4),
        (pd.Index(["2001H2", "2002H1", "2002H2", "2003H1"]), 2, 1),
        (pd.Index(2000.5 + np.arange(30) / 4, name="year"), 4, 2),
        (pd.date_range("2024-01-03", periods=30), 7, 2),
        (pd.period_range("1950-01-04", periods=30, freq="D"), 7, 2),
        (pd.bdate_range("1950-01-05", periods=30), 5, 3),
        (pd.date_range("2024-01-03 05:00", periods=30, freq="h", tz="Asia/Tokyo"), 24, 5),
        (pd.period_range("2024-01-03 05:00", periods=30, freq="h"), 168, 53),
    ],
)
def test_season_is_the_place_in_the_year_or_week(index, period, first):
    y = labelled(index)
    assert_array_equal(read_sample(y).timeline.season(3) % period, (first + np.arange(3)) % period)
    for later in (y.iloc[1:], y.mask(y.index == index[0])):
        assert read_sample(later).timeline.season(1)[0] == read_sample(y).timeline.season(2)[1]
    assert_array_equal(read_sample(Y, freq="Q").timeline.season(3), [0, 1, 2])


@pytest.mark.parametrize("labels", [pd.Index(range(1, 21), name="year"), [f"{1252 + n}" for n in range(20)]])
def test_the_axis_of_early_years_is_dates(labels):
    axis = read_sample(labelled(labels)).timeline.axis(21)
    assert_array_equal(axis.astype("M8[Y]").astype(int) + 1970, int(labels[0]) + np.arange(21))


def test_distant_keys_are_found_without_counting_up_to_them():
    seconds = read_sample(labelled(pd.date_range("2000", periods=10, freq="s", unit="s"))).timeline
    assert seconds.find("2100-01-01 00:00:00", "end")[0] == 36525 * 86400
    days = read_sample(labelled(pd.date_range("2000", periods=10, freq="B", unit="s"))).timeline
    assert days.find("2200-01-01", "end")[0] == np.busday_count("2000-01-03", "2200-01-01")
    assert days.find(10**30, "end")[0] == 10**30
    months = read_sample(labelled(pd.date_range("2000", periods=10, freq="MS", unit="ns"))).timeline
    assert months.find("9999-12", "end")[0] == 8000 * 12 - 1
