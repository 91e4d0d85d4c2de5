"""Outliers, breaks, judgement, forecasts, `extend=` and new rows agree on what a date means."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from economy import economy, in_months, told
from numpy.testing import assert_allclose

import sm_trend as smt

Y, U, _ = economy(59)  # From 1995Q1 to 2009Q3.
GAPS = [0.5, -0.5, 0.25]


def spellings(first):
    """Three years from `first` on, in each way that they may be written."""
    years = [first, first + 1, first + 2]
    return [
        years,
        pd.RangeIndex(first, first + 3),
        [float(year) for year in years],
        [str(year) for year in years],
        [f"{year}f" for year in years],
        [f"{year}-01-01" for year in years],
        [f"31/12/{year}" for year in years],
        pd.period_range(str(first), periods=3, freq="Y"),
        pd.date_range(str(first), periods=3, freq="YS"),
        pd.date_range(str(first), periods=3, freq="YE"),
    ]


def annual(series):
    return series.groupby(series.index.year).mean()


def trend(y=Y, **keywords):
    return smt.HPModel(y, **keywords).fit(1600).trend


@pytest.mark.parametrize(
    ("past", "ahead"), list(zip(spellings(2003), spellings(2010))), ids=lambda y: str(y[0])
)
@pytest.mark.slow
def test_a_year_is_a_year_everywhere(past, ahead):
    for y in (Y, Y.to_timestamp(), in_months(Y)):
        for gaps in (pd.Series(GAPS, past), dict(zip(past, GAPS))):
            assert_allclose(annual(y - trend(y, cycle=gaps)).loc[2003:2005], GAPS, atol=1e-6)
    plan = pd.Series(Y.iloc[-1] + np.array([2, 4, 7]), ahead)
    expected = trend(forecasts=plan.set_axis([2010, 2011, 2012]))
    assert_allclose([trend(forecasts=plan), smt.hpfilter(Y, extend=plan).trend], [expected] * 2, rtol=1e-10)
    with pytest.raises(ValueError, match=r"cover 4 periods.*forecasts="):
        smt.HPModel(Y).fit().append(plan)
    with pytest.raises(ValueError, match="cover 4 periods"):
        smt.HPModel(Y, U).fit().forecast(3, exog=plan)


def test_fiscal_years_keep_their_months_or_are_refused():
    for years in (
        pd.period_range("2004", periods=3, freq="Y-JUN"),
        pd.date_range("2003", periods=3, freq="YS-JUL"),
    ):
        cycle = Y - trend(cycle=pd.Series(GAPS, years))
        assert cycle["2004Q3":"2005Q2"].mean() == pytest.approx(GAPS[1], abs=1e-6)
    with pytest.raises(ValueError, match=r'which months.*freq="Y-MAR"'):
        trend(cycle={"2003/04": 0, "2004/05": 0})


@pytest.mark.parametrize(
    "quarters",
    [
        ["2003Q1", "2003Q2", "2003Q3"],
        pd.period_range("2003", periods=3, freq="Q"),
        pd.date_range("2003", periods=3, freq="QS"),
        pd.date_range("2003", periods=3, freq="QE"),
    ],
)
def test_a_quarter_of_months_is_their_mean(quarters):
    months = in_months(Y)
    gaps = (months - trend(months)).resample("Q").mean()["2003Q1":"2003Q3"].to_numpy() + 0.1
    cycle = months - trend(months, cycle=pd.Series(gaps, quarters))
    assert_allclose(cycle.resample("Q").mean()["2003Q1":"2003Q3"], gaps, atol=1e-6)
    plan = pd.Series(Y["2003Q1":"2003Q3"].to_numpy(), quarters)
    path = smt.HPModel(months[:"2002"], forecasts=plan).fit().forecast(9)
    assert_allclose(path.resample("Q").mean(), plan, rtol=1e-12)


def test_keys_that_name_one_period_still_do():
    expected = trend(cycle={"2003Q1": 0.5}).to_numpy()
    decimal = Y.set_axis(pd.Index(1995 + np.arange(59) / 4, name="year"))
    for y, key in [(Y, 32), (Y, "2003-01-01"), (Y.to_timestamp(), pd.Timestamp("2003")), (decimal, 2003)]:
        assert_allclose(trend(y, cycle={key: 0.5}), expected)
    for years in ({"cycle": {2003: 0.5, 2004: 0}}, {"forecasts": {2010: Y.iloc[-1], 2011: Y.iloc[-1]}}):
        assert_allclose(trend(decimal, **years), trend(**years))
    days = pd.Series(np.arange(2500.0), pd.date_range("2001", periods=2500))
    with pytest.warns(smt.EstimationWarning):
        assert trend(days + np.cos(days), level={2003: 0}).iloc[2003] == pytest.approx(0, abs=1e-6)
    new_years = pd.date_range("2003", periods=2, freq="YS")
    assert_allclose(trend(outliers=new_years), trend(outliers=["2003Q1", "2004Q1"]))
    with pytest.warns(smt.CalendarWarning, match="may mean years"):
        apart = trend(cycle={"1998-01-01": 0, "2003-01-01": 0.5})
    assert_allclose(apart, trend(cycle={"1998Q1": 0, "2003Q1": 0.5}))


def test_months_a_year_apart_are_months():
    months = in_months(Y)
    cycle = months - trend(months, cycle={"2003-12": 0.5, "2004-12": 0})
    assert_allclose(cycle[["2003-12", "2004-12"]], [0.5, 0], atol=1e-6)
    plan = {"2009-12": Y.iloc[-1], "2010-12": Y.iloc[-1] + 2}
    assert_allclose(smt.HPModel(months, forecasts=plan).fit().forecast(15)[list(plan)], list(plan.values()))


def test_new_rows_whose_numbers_look_like_years_just_follow():
    res = smt.HPModel(Y[:-2]).fit().append(Y[-2:].set_axis([2000, 2001]))
    assert_allclose(res.trend, trend())
    frame = Y.reset_index(name="y").set_axis(range(1953, 2012))
    res = smt.HPModel.from_formula("y", frame[:-2], time="index").fit().append(frame["y"][-2:])
    assert_allclose(res.trend, trend())


def test_years_and_periods_may_stand_side_by_side():
    cycle = Y - trend(cycle={2003.0: 0.5, "2006Q1": 0, 0: 0.1})
    assert_allclose([cycle["2003"].mean(), cycle["2006Q1"], cycle.iloc[0]], [0.5, 0, 0.1], atol=1e-6)
    last = Y.iloc[-1]
    path = smt.HPModel(Y, forecasts={"2010Q2": last + 1, 2010: last + 2}).fit().forecast(5)
    assert_allclose([path["2010Q2"], path["2010"].mean()], [last + 1, last + 2], rtol=1e-12)
    with pytest.raises(ValueError, match="2009Q1 to 2009Q4 twice"):
        smt.HPModel(Y, forecasts={"2009Q4": last, 2009: last})


MASK = pd.Series(Y.index.isin(pd.PeriodIndex(["2001Q2", "2005Q1"], freq="Q")), Y.index)
MASKS = {
    "booleans": MASK,
    "dummy": MASK.astype(int),
    "with blanks": MASK.astype(float).where(MASK),
    "nullable": MASK.astype("boolean").where(MASK),
    "array": MASK.to_numpy(),
    "floats": MASK.to_numpy(float),
    "list": MASK.tolist(),
    "list of 0 and 1": MASK.astype(int).tolist(),
    "frame": MASK.to_frame(),
    "polars": pl.Series(MASK.tolist()),
    "no dates": MASK.reset_index(drop=True),
    "newest first": MASK[::-1],
    "stamps": MASK.to_timestamp(),
    "part": MASK[MASK].astype(int),
    "longer": MASK.reindex(pd.period_range("1990", "2015", freq="Q"), fill_value=True),
}


@pytest.mark.parametrize("keyword", ["outliers", "level_breaks", "slope_breaks"])
@pytest.mark.parametrize("mask", MASKS.values(), ids=MASKS)
def test_a_mask_is_the_dates_that_it_marks(keyword, mask):
    assert_allclose(trend(**{keyword: mask}), trend(**{keyword: ["2001Q2", "2005Q1"]}), rtol=1e-12)


def test_masks_in_other_rows():
    expected = trend(outliers=["2001Q2", "2005Q1"])
    assert_allclose(trend(Y[::-1], outliers=MASK.to_numpy()[::-1])[::-1], expected)
    assert_allclose(trend(Y.to_numpy(), outliers=MASK), expected)
    assert_allclose(trend(outliers=0 * MASK), trend())
    years = pd.Series(0, range(1995, 2010)).mask(lambda each: each.index == 2001, 1)
    assert_allclose(trend(outliers=years), trend(outliers="2001"))
    frame = pd.DataFrame({"y": Y, "strike": MASK}).reset_index(names="date")[::-1]
    model = smt.HPModel.from_formula("y", frame, time="date", outliers=frame["strike"].sort_index())
    assert_allclose(model.fit().trend[::-1], expected)


def test_a_list_of_positions_is_no_mask():
    for positions in ([0, 1], [1], np.array([1, 0]), pd.Series([0, 1]), [0, 1, 1]):
        assert_allclose(trend(outliers=positions), trend(outliers=Y.index[list(positions)]))


def test_masks_that_cannot_be_meant():
    with pytest.raises(ValueError, match=r"mask of 58 values.*Series with endog's index"):
        trend(outliers=MASK.to_numpy(int)[1:])
    with pytest.raises(ValueError, match="just the first date"):
        trend(level_breaks=Y.index >= "2005Q1")
    for outliers in (True, ["2001Q1", True]):
        with pytest.raises(ValueError, match="mask"):
            trend(outliers=outliers)


@pytest.mark.parametrize(
    ("y", "rows"),
    [
        (Y.to_timestamp(), lambda y: y.asfreq("MS")),
        (Y.to_timestamp(how="end").rename(pd.Timestamp.normalize), lambda y: y.asfreq("D")),
        (Y.asfreq("M"), lambda y: y.reindex(pd.period_range("1995-01", "2009-12", freq="M"))),
        (Y[::4].to_timestamp(), lambda y: y.asfreq("QS")),
        (Y[::4].to_timestamp(), lambda y: y.asfreq("MS")[::-1]),
    ],
)
def test_values_on_the_rows_of_a_higher_frequency_are_told(y, rows):
    spread = rows(y)
    table = pd.DataFrame({"a": np.cos(np.arange(len(spread))), "b": spread})
    for call in (
        smt.HPModel,
        smt.hpfilter,
        lambda x: smt.hpfilter(x.to_numpy()),
        lambda x: smt.hpfilter(table),
    ):
        with pytest.warns(smt.FrequencyWarning, match=r"only every \d+ rows.*dropna\(\)"):
            call(spread)
    lamb = 1600 if len(y) == len(Y) else 6.25
    mended = spread.dropna()
    if "dropna().to_timestamp()" in told(smt.HPModel, spread):
        mended = mended.to_timestamp()
    followed = smt.HPModel(mended).fit().trend.sort_index()
    assert_allclose(followed, smt.hpfilter(y.to_numpy(), lamb).trend)


def test_other_missing_values_are_not_told(rng):
    assert not told(smt.hpfilter, Y.mask(rng.random(len(Y)) < 0.7))
    assert not told(smt.HPModel, Y.to_timestamp().asfreq("MS"), freq="M")


def test_rolling_quarters_are_refused_unless_their_order_settles_the_year():
    months = pd.period_range("2005-02", periods=len(Y), freq="M")
    spans = [f"{(month - 1).strftime('%b')} - {(month + 1).strftime('%b')}" for month in months]

    def under(years):
        return Y.set_axis(pd.MultiIndex.from_arrays([years, spans], names=["year", "quarter"]))

    for y in (under(months.year), under((months + 1).year), under(months.year).sort_index()):
        with pytest.raises(ValueError, match=r"rolling quarters.*set_axis"):
            smt.HPModel(y)
    expected = trend(Y.set_axis(months))
    assert_allclose(trend(under(months.year), freq="rows"), expected)
    assert_allclose(trend(under((months - 1).year)), expected)
