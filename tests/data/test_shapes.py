"""Files that are not one tidy series, and containers other than pandas'."""

import io
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import sm_trend as smt

Y = smt.simulate(24, 1, 0.1, rng=0).endog
QUARTERS = pd.period_range("2001Q1", periods=24, freq="Q")
ROWS = "".join(f"{quarter.year} Q{quarter.quarter},{value}\n" for quarter, value in zip(QUARTERS, Y))
TREND = smt.hpfilter(Y).trend


def csv(text, **options):
    """Return the frame in a file's text, indexed by its first column."""
    return pd.read_csv(io.StringIO(text), **{"index_col": 0, **options})


def test_dates_as_columns():
    wide = csv("country,2019,2020,2021,2022\nA,1,2,3,4\nB,10,20,30,40\nC,5,5,6,7\nD,9,9,8,8")
    others = (
        QUARTERS[:4],
        2001 + np.arange(4) / 4,
        [f"{year}年" for year in wide],
        pd.MultiIndex.from_product([[2001], [1, 2, 3, 4]]),
    )
    for frame in (wide, wide.rename(columns=int), *(wide.set_axis(names, axis=1) for names in others)):
        with pytest.warns(smt.CalendarWarning, match=r"\.T"):
            smt.hpfilter(frame)
        with pytest.warns(smt.CalendarWarning, match=r"\.T"):
            smt.fit_panel(frame, fit_kwargs={"lamb": 6.25})
    for use in (lambda: smt.HPModel(wide[:1]), lambda: smt.hpfilter(wide.reset_index())):
        with pytest.raises(ValueError, match=r"\.T"):
            use()
    by_year = pd.DataFrame(
        Y.reshape(6, 4), pd.Index(range(2001, 2007), name="Year"), ["Q1", "Q2", "Q3", "Q4"]
    )
    numbered = by_year.set_axis(pd.Index([1, 2, 3, 4], name="quarter"), axis=1)
    for table in (by_year, numbered, xr.DataArray(numbered)):
        with pytest.warns(smt.CalendarWarning, match="stack them"):
            smt.hpfilter(table)
    assert_allclose(smt.HPModel(by_year.stack()).fit().trend, TREND)


def test_stacked_series_are_sent_to_fit_panel():
    y = pd.Series(Y, pd.Index(range(2000, 2024), name="year"))
    with pytest.warns(smt.CalendarWarning, match="fit_panel"):
        smt.hpfilter(pd.concat({"P": y, "Q": y - 300}, names=["country"]), 6.25)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,y\n2001,1\n2002,2\n" + ROWS, "mix quarters, such as '2001 Q1', and years"),
        ("Title,GDP\nCDID,ABMI\nUnit,m\nNotes,\n" + ROWS, "first rows.*skiprows"),
        ("Title,GDP\nidBank,001739987\n" + ROWS, "'idBank'.*first rows.*skiprows"),
        ("date,y\n" + ROWS + "Source,ONS\n", "last rows.*nrows"),
    ],
)
def test_rows_that_do_not_belong(text, message):
    with pytest.raises(ValueError, match=message):
        smt.HPModel(csv(text))


@pytest.mark.parametrize(("above", "below"), [("", ",\n"), ("Unit: m,\n", ",\n ,\nSource: ONS (2024),\n")])
def test_blank_rows_and_notes_have_no_period(above, below):
    table = csv(f"date,y\n{above}{ROWS}{below}")
    res = smt.HPModel(table, missing="raise").fit()
    dated = table["y"].notna()
    for each in (res, pickle.loads(pickle.dumps(res))):
        assert_allclose(each.trend[dated], TREND)
        assert each.trend[~dated].isna().all()
        assert str(each.forecast("2007Q1").index[0]) == "2007Q1"
    expected = smt.hpfilter(Y, extend=[1.0]).trend
    assert_allclose(smt.hpfilter(table["y"], extend=[1.0]).trend[dated], expected)
    assert_allclose(smt.fit_panel(table).trend["y"][dated], TREND)
    assert_allclose(
        smt.HPModel.from_formula("y", table.reset_index(), time="date").fit().trend[dated.to_numpy()], TREND
    )


def test_a_blank_row_after_years_and_months():
    table = csv("year,month,y\n2019,11,3\n2019,12,4\n2020,1,6\n2020,2,5\n,,\n", index_col=None)
    for model in (smt.HPModel.from_formula("y", table), smt.HPModel(table.set_index(["year", "month"]))):
        assert str(model.fit().forecast(1).index[0]) == "2020-03"


def test_an_empty_column_costs_the_others_nothing():
    with pytest.warns(smt.PanelWarning, match="'sea'"):
        trend = smt.hpfilter(pd.DataFrame({"land": Y, "sea": np.nan})).trend
    assert_allclose(trend["land"], TREND)
    assert trend["sea"].isna().all()
    with pytest.raises(ValueError, match="too few"):
        smt.hpfilter(np.full((9, 2), np.nan))


def test_a_dash_is_missing_and_says_so():
    text = pd.Series(Y.astype(str), QUARTERS).mask(QUARTERS == "2002Q1", "-")
    for use in (smt.hpfilter, smt.fit_panel):
        with pytest.warns(smt.TrendWarning, match="'-' at label '2002Q1'.*zero") as caught:
            cycle = use(pd.DataFrame({"a": text, "b": text})).cycle
        assert len(caught) == 1
        assert cycle.isna().sum().tolist() == [1, 1]


@pytest.mark.parametrize("dates", [QUARTERS.astype(str), QUARTERS.to_timestamp(), np.arange(164, 188)])
def test_a_column_of_dates_that_nobody_named(dates):
    frame = pd.DataFrame({"y": Y, "qdate": dates})
    assert_allclose(smt.HPModel.from_formula("y", frame).fit(1600).trend, TREND)
    for rows in (frame[::-1], frame.drop(5)):
        rows = rows.reset_index(drop=True)
        with pytest.warns(smt.CalendarWarning, match="time='qdate'"):
            smt.HPModel.from_formula("y", rows)
        with pytest.warns(smt.CalendarWarning, match="time='qdate'"):
            smt.fit_panel(rows.assign(geo="a"), endog="y", group="geo", fit_kwargs={"lamb": 1})


def test_a_column_of_dates_in_an_unknown_language():
    frame = pd.DataFrame({"y": Y, "период": [f"{each.quarter} кв. {each.year}" for each in QUARTERS]})
    with pytest.warns(smt.CalendarWarning, match="'период' looks like the time"):
        smt.HPModel.from_formula("y", frame[::-1])


def test_stacked_rows_under_dates_that_nobody_named():
    frame = pd.DataFrame({"y": Y, "year": QUARTERS.year, "quarter": QUARTERS.quarter})
    assert_allclose(smt.hpfilter(frame).trend["y"], TREND)
    with pytest.warns(smt.CalendarWarning, match=r"time=\['year', 'quarter'\].*several series"):
        smt.HPModel.from_formula("y", frame.loc[frame.index.repeat(2)].reset_index(drop=True))


def test_xarray_has_its_time_in_a_coordinate():
    time = QUARTERS.to_timestamp()
    one = xr.DataArray(Y, {"time": time})[::-1]
    res = smt.HPModel(one).fit()
    assert_allclose(pickle.loads(pickle.dumps(res)).forecast("2007Q1"), smt.HPModel(Y).fit(1600).forecast(1))
    noise = xr.DataArray(np.cos(np.arange(24)), {"time": time})
    assert_allclose(smt.HPModel(one, noise).fit().params, smt.HPModel(Y, noise.values).fit(1600).params)
    two = xr.DataArray([Y, 2 * Y], {"geo": ["a", "b"], "when": ("obs", time)}, ["geo", "obs"])[:, ::-1]
    expected = np.outer([1, 2], smt.hpfilter(Y, one_sided=True).trend[::-1])
    assert_allclose(smt.hpfilter(two, one_sided=True).trend, expected)
    assert_allclose(smt.hpfilter(two.T, one_sided=True).trend, expected.T)
    assert_allclose(smt.fit_panel(two).trend["a"][::-1], TREND)
    assert_allclose(smt.HPModel.from_formula("y", one.to_dataset(name="y")).fit().trend[::-1], TREND)
    with pytest.warns(smt.CalendarWarning, match="rename"):
        smt.hpfilter(xr.DataArray(Y.reshape(6, 4)))
    with pytest.warns(smt.CalendarWarning, match="not evenly"):
        smt.HPModel(
            one[:5].assign_coords(time=pd.Timestamp("2001") + pd.to_timedelta([0, 3, 10, 12, 40], "D"))
        )
    with pytest.raises(ValueError, match=r"\.sel"):
        smt.hpfilter(two.expand_dims("vintage"))


@pytest.mark.parametrize(
    ("use", "remedy"),
    [
        (lambda: smt.HPModel(pl.DataFrame({"date": QUARTERS.to_timestamp(), "y": Y})), "time="),
        (lambda: smt.hpfilter(pl.DataFrame({"date": QUARTERS.astype(str).tolist(), "y": Y})), "time="),
        (lambda: smt.hpfilter(pl.Series(["1,234", "2,345", "3,456"])), "decimal_comma"),
        (lambda: smt.hpfilter(pl.Series(["GDP", "1", "2", "3", "4"])), "skip_rows"),
        (lambda: smt.HPModel(pl.DataFrame({"2019": [1], "2020": [2], "2021": [3]})), "unpivot"),
        (
            lambda: smt.HPModel.from_formula(
                "y", pl.DataFrame({"d": ["01/07/2001", "01/07/2002", "01/07/2003"], "y": Y[:3]}), time="d"
            ),
            "str.to_date",
        ),
        (lambda: smt.hpfilter(["1,234", "2,345", "3,456"]), "decimal point"),
    ],
)
def test_a_remedy_fits_the_input(use, remedy):
    with pytest.raises(ValueError, match=remedy) as caught:
        use()
    assert not any(
        word in str(caught.value) for word in ("pandas", "set_index", "na_values", "skiprows", ".T")
    )
