"""Frequencies, date strings and numbers in text."""

import io

import dense
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import sm_trend as smt
from sm_trend._warnings import collect_warnings
from sm_trend.data.numbers import to_floats

Y = smt.simulate(60, 1, 0.01, rng=0).endog
LAMBS = {"Y": 6.25, "Q": 1600, "M": 129_600, "W": 1600 * 13**4, "B": 1600 * 65**4, "D": 1600 * (365 / 4) ** 4}


def fit(index, **options):
    """Return the default fit of a series under this index."""
    return smt.HPModel(pd.Series(Y[: len(index)], index), **options).fit()


@pytest.mark.parametrize("zone", [None, "America/New_York"])
@pytest.mark.parametrize("keep_freq", [True, False])
@pytest.mark.parametrize(
    ("freq", "lamb"),
    [
        *[(freq, LAMBS["Y"]) for freq in ("YS", "YE-JUN")],
        *[(freq, LAMBS["Q"]) for freq in ("QS", "QE-NOV", "BQE")],
        *[(freq, LAMBS["M"]) for freq in ("MS", "ME", "BMS")],
        ("W-FRI", LAMBS["W"]),
        ("B", LAMBS["B"]),
        ("D", LAMBS["D"]),
        ("6MS", 100),
        ("2W", 1600 * 6.5**4),
        ("SMS", 1600 * 6**4),
        ("h", 1600 * 2190**4),
    ],
)
def test_frequency_is_inferred_and_forecasts_continue_it(freq, lamb, keep_freq, zone):
    dates = pd.date_range("2001-03-10", periods=64, freq=freq, tz=zone)
    if freq == "SMS" and not keep_freq:
        with pytest.raises(ValueError, match="no regular calendar"):
            fit(pd.DatetimeIndex(dates[:60], freq=None))
        return
    res = fit(dates[:60] if keep_freq else pd.DatetimeIndex(dates[:60], freq=None))
    assert res.lamb == pytest.approx(lamb)
    assert res.forecast(4).index.equals(dates[60:])
    assert res.forecast(dates[62]).index.equals(dates[60:63])
    assert_array_equal(res.filter_weights(dates[7]), res.filter_weights(7))


def test_a_quarter_names_the_same_period_on_every_index():
    for freq in ("QS", "QE", "QS-FEB"):
        res = fit(pd.date_range("2000-01-01", periods=60, freq=freq))
        assert res.filter_weights("2001Q2").equals(res.filter_weights(5))
    fiscal = fit(pd.period_range("2000Q1", periods=60, freq="Q-MAR"))
    assert fiscal.filter_weights("2001Q2").equals(fiscal.filter_weights(5))


DATE_FORMATS = {
    "Q": [
        "%YQ%q",
        "%Y-Q%q",
        "Q%q %Y",
        "Q%q.%Y",
        "%Y:%q",
        "%Y q%q",
        "%Y-%m",
        "%Y-%m-%d",
        "%d.%m.%Y",
        "%m/%d/%Y",
    ],
    "M": ["%YM%m", "%Y-%m", "%Y:%m", "%b %Y", "%b-%y", "%m/%Y", "%d/%m/%Y", "%m/%d/%y", "%Y%m%d", "%d %B %Y"],
    "Y": ["%Y", "%Y [YR%Y]", "%Y-%m-%d"],
    "D": ["%d/%m/%Y", "%m/%d/%Y", "%Y-%m-%d 00:00:00", "%Y-%m-%dT00:00:00Z", "%b %d, %Y", " %Y/%m/%d "],
}
FORMATS = [(freq, form) for freq, forms in DATE_FORMATS.items() for form in forms]


@pytest.mark.slow
@pytest.mark.parametrize(("freq", "form"), FORMATS)
@given(
    start=st.integers(1935, 2020),
    shift=st.integers(0, 11),
    order=st.permutations(range(30)),
    absent=st.booleans(),
)
def test_date_strings(freq, form, start, shift, order, absent):
    periods = pd.period_range(f"{start}-01-01", periods=30, freq=freq) + shift
    labels = (periods if "%q" in form else periods.to_timestamp()).strftime(form)
    kept = [row for row in order if not (absent and row == 17)]
    with collect_warnings() as caught:
        res = smt.HPModel(pd.Series(Y[kept], labels[kept])).fit()
    of_labels = [each for each in caught if "default λ" not in str(each)]
    assert res.lamb == LAMBS[freq]
    assert len(of_labels) == (1 if absent else 0)
    assert_allclose(
        res.trend, smt.hpfilter(np.where(np.isin(range(30), kept), Y[:30], np.nan), res.lamb).trend[kept]
    )


@pytest.mark.slow
@given(
    st.lists(st.text("0123456789QM-/.: ", min_size=1, max_size=10), min_size=4, max_size=4)
    | st.lists(
        st.from_regex(r"(19\d\d|\d\d?)[-/:Q]\d\d?([-/]\d{2,4})?", fullmatch=True), min_size=4, max_size=4
    )
)
def test_any_labels_give_a_trend_or_a_value_error(labels):
    try:
        with collect_warnings():
            res = smt.HPModel(pd.Series(Y[:4], labels)).fit(0)
    except ValueError as error:
        assert any(remedy in str(error) for remedy in ("rows", "fit_panel", "to_datetime"))
    else:
        assert_allclose(res.trend, Y[:4])


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ([f"01/07/{year}" for year in range(2000, 2010)], "both readings"),
        (["1959:1", "1959:2", "1959:3"], "both readings"),
        (["01/02/2000", "05/03/2000", "02/09/2000", "11/12/2000"], "neither"),
        (["2000-01-01", "2000-02-01", "2000-02-30", "2000-04-01"], "2000-02-30"),
        (["2000Q1", "2000Q2", "2000Q3", "Source: ONS"], "Source: ONS"),
        (["2000Q1", None, "2000Q3", "2000Q4"], "missing in row 1"),
        (["leden 2000", "únor 2000", "březen 2000"], "leden 2000"),
    ],
)
def test_dates_that_cannot_be_read(labels, message):
    with pytest.raises(ValueError, match=message):
        fit(pd.Index(labels))


def test_years_and_other_indexes():
    years = fit(pd.Index(range(1961, 2021), name="year"))
    assert years.lamb == 6.25
    assert years.forecast(2).index.tolist() == [2021, 2022]
    assert years.predict(2019, 2022).index.tolist() == [2019, 2020, 2021, 2022]
    assert years.trend_curve()(1961.5) == years.trend_curve()(1.5)
    judged = fit(pd.Index(range(1961, 2021), name="year"), level={2030: 5})
    assert judged.forecast(10)[2030] == pytest.approx(5)
    months = pd.MultiIndex.from_product([range(2000, 2005), range(1, 13)], names=["year", "month"])
    assert fit(months).lamb == 129_600
    quarters = pd.Index([2000.3, 2000.4, 2001.1, 2001.2], name="Quarter")
    assert fit(quarters).forecast().index.tolist() == [pd.Period("2001Q3")]
    assert smt.HPModel(Y, freq="M").fit().lamb == 129_600
    with pytest.warns(smt.FrequencyWarning):
        assert fit(pd.Index(list("abcdef"))).lamb == 1600
    with pytest.warns(smt.CalendarWarning, match="not evenly"):
        smt.HPModel(pd.Series(Y).drop(5))


def test_monthly_strings_with_a_dot():
    text = pd.Series(Y.astype(str), pd.date_range("2000-01-01", periods=60, freq="MS").strftime("%Y-%m-%d"))
    text["2001-05-01"] = "."
    res = smt.HPModel(text).fit()
    assert res.lamb == 129_600
    assert np.isfinite(res.trend).all()
    assert res.cycle.index[res.cycle.isna()].tolist() == ["2001-05-01"]


def test_quarter_labels_with_thousands():
    res = smt.HPModel(
        pd.Series(["84,546.2", "85,001.0", "84,900.5", "86,000"], [f"2005Q{q}" for q in "1234"])
    ).fit()
    assert res.lamb == 1600
    assert_allclose(res.trend + res.cycle, [84546.2, 85001, 84900.5, 86000])


def test_business_days_without_holidays_newest_first():
    full = pd.Series(Y, pd.bdate_range("2020-12-01", periods=60))
    holed = full.drop(pd.to_datetime(["2020-12-25", "2021-01-01"]))
    with pytest.warns(smt.CalendarWarning, match="2 period"):
        trend = smt.HPModel(holed[::-1]).fit(100).trend
    assert trend.index.equals(holed.index[::-1])
    assert_allclose(trend, pd.Series(dense.hp_trend(holed.reindex(full.index), 100), full.index)[trend.index])


SPELLINGS = [("", "."), (",", "."), (".", ","), ("", ","), (" ", ","), ("\u202f", ","), ("'", ".")]


@pytest.mark.parametrize(("thousands", "point"), SPELLINGS)
@given(
    numbers=st.lists(st.integers(-(10**9), 10**9) | st.integers(-2000, 2000), min_size=1, max_size=5),
    digits=st.integers(1, 4),
    marker=st.sampled_from([".", "..", ":", "N/A", "", " ", None]),
)
@pytest.mark.slow
def test_numbers_in_text_are_read_right_or_refused(thousands, point, numbers, digits, marker):
    values = [number / 10**digits for number in numbers]
    texts = [f"{value:,.{digits}f}".translate({ord(","): thousands, ord("."): point}) for value in values]
    try:
        assert_array_equal(to_floats(pd.Series([*texts, marker]), "x"), [*values, np.nan])
    except ValueError as error:
        assert digits == 3
        assert point == ","
        assert "decimal=" in str(error)


@pytest.mark.parametrize(
    "values", [900 + 6 * np.arange(40), -np.arange(1050, 900, -3), [16682, 990, 15740, 975]]
)
def test_thousands_points_among_plain_integers(values):
    texts = [f"{value:,}".replace(",", ".") for value in values]
    assert_array_equal(to_floats(pd.Series([*texts, ".."]), "x"), [*values, np.nan])
    misread = pd.Series(map(float, texts))
    for use in (smt.hpfilter, smt.HPModel, lambda y: smt.fit_panel(y.to_frame(), fit_kwargs={"lamb": 1})):
        with pytest.warns(smt.TrendWarning, match="separates thousands"):
            use(misread)


@pytest.mark.parametrize(
    "texts", ["12.345 13 12.871", "1.134 2.345 3.456", "1.5 900 2.25", "0.125 990 1.134"]
)
def test_decimal_points_among_plain_integers(texts):
    assert_array_equal(to_floats(pd.Series(texts.split()), "x"), list(map(float, texts.split())))


@given(st.lists(st.text("0123456789,.-e '_", max_size=8), min_size=1, max_size=3))
def test_any_text_gives_numbers_or_names_the_value(texts):
    try:
        with collect_warnings():
            assert len(to_floats(np.array(texts), "x")) == len(texts)
    except ValueError as error:
        assert "position" in str(error)


@pytest.mark.parametrize(
    ("write", "read"),
    [
        ({"encoding": "utf-8-sig", "lineterminator": "\r\n"}, {}),
        ({"quoting": 1, "na_rep": ".."}, {}),
        ({"decimal": ",", "na_rep": ":"}, {}),
        ({"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y"}, {"sep": ";"}),
        ({"date_format": "%m/%d/%Y", "float_format": "%.6E"}, {}),
        ({"date_format": "%Y%m%d"}, {}),
        ({"date_format": "%Y%m"}, {}),
        ({"date_format": "%Y.%m"}, {}),
        ({"date_format": "%d-%b-%y"}, {}),
        ({}, {"parse_dates": True}),
        ({}, {"dtype_backend": "pyarrow"}),
        ({}, {"engine": "pyarrow"}),
    ],
)
def test_one_csv_saved_in_other_ways(write, read):
    series = pd.Series(
        np.round(Y, 2), pd.date_range("1998-01-01", periods=60, freq="MS", name="date"), name="y"
    )
    series.iloc[9] = np.nan
    file = io.BytesIO()
    series.to_csv(file, **write)
    frame = pd.read_csv(io.BytesIO(file.getvalue()), index_col=0, **read)
    assert_allclose(smt.HPModel(frame).fit().trend, smt.HPModel(series).fit().trend)


@pytest.mark.parametrize(
    ("labels", "freq"),
    [
        ([f"{year % 100:02}Q{q}" for year in range(1995, 2005) for q in (1, 2, 3, 4)], "Q"),
        ([f"{year}-{q}" for year in range(1995, 2005) for q in (1, 2, 3, 4)], "Q"),
        ([f"{q}/{year}" for year in range(1995, 2005) for q in (1, 2, 3, 4)], "Q"),
        (pd.Index([str(1995 + n / 4) for n in range(40)], name="year"), "Q"),
        ([f"{year}/{(year + 1) % 100:02}" for year in range(2000, 2012)], "Y"),
        ([f"{year}-{year + 1}" for year in range(1995, 2005)], "Y"),
        (pd.RangeIndex(1995, 2015, name="year"), "Y"),
    ],
)
def test_other_labels_newest_first(labels, freq):
    y = pd.Series(Y[: len(labels)], labels)
    assert_allclose(smt.HPModel(y[::-1]).fit().trend[::-1], dense.hp_trend(y.to_numpy(), LAMBS[freq]))
    assert smt.hpfilter(y[::-1], one_sided=True).trend[::-1].equals(smt.hpfilter(y, one_sided=True).trend)
    extended = smt.hpfilter(y.iloc[:-3], extend=y.iloc[:-4:-1]).trend
    assert_allclose(extended, smt.hpfilter(y).trend.iloc[:-3])
    with pytest.raises(ValueError, match="inside x"):
        smt.hpfilter(y, extend=y.iloc[-3:])


def test_indexes_are_not_shared():
    y = pd.Series(Y[:20], pd.Index(np.arange(2000, 2020), name="year"))
    res = smt.HPModel(y).fit()
    res.trend.index.name = smt.hpfilter(y).trend.index.name = "other"
    assert y.index.name == "year"
    y.index.name = "t"
    assert res.cycle.index.name == "year"


def test_serial_dates_are_refused():
    days = (pd.date_range("2015-01-01", periods=30, freq="MS") - pd.Timestamp("1899-12-30")).days
    with pytest.raises(ValueError, match="Excel"):
        fit(days.rename("date"))
