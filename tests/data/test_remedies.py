"""Each remedy that holds code is followed, and must give the result of clean data."""

import io

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import sm_trend as smt
from sm_trend._warnings import collect_warnings

Y = np.round(990 + 10 * np.arange(24) + smt.simulate(24, 9, 1, rng=0).endog)
QUARTERS = pd.period_range("2001Q1", periods=24, freq="Q")
DAYS = QUARTERS.to_timestamp()
SERIAL = (DAYS - pd.Timestamp("1899-12-30")).days.rename("date")
CZECH = [f"{each.quarter}. čtvrtletí {each.year}" for each in QUARTERS]
JULYS = [f"01/07/{year}" for year in range(2000, 2024)]
LONG = pd.DataFrame(
    {"year": QUARTERS.year, "quarter": QUARTERS.quarter, "date": QUARTERS.astype(str), "y": Y}
)
WIDE = pd.DataFrame([Y], ["y"], QUARTERS.astype(str))
CLEAN = smt.HPModel(Y).fit(10)


def newest_first(labels):
    return pd.Series(Y, labels).iloc[::-1]


def text(form="{:.0f}", head="", foot="", sep=";"):
    rows = [f"{quarter}{sep}{form.format(value)}\n" for quarter, value in zip(QUARTERS, Y)]
    return io.BytesIO(f"{head}date{sep}y\n{''.join(rows)}{foot}".encode())


def read(file, **options):
    return pd.read_csv(file, **{"sep": ";", "index_col": 0, **options})


def in_polars(file, **options):
    return formula(pl.read_csv(file, **{"separator": ";", **options}), time="date")


def formula(data, text="y", **options):
    return smt.HPModel.from_formula(text, data, **options)


def panel(data, **options):
    fits = smt.fit_panel(data, fit_kwargs={"lamb": 10}, **options)
    return fits[next(iter(fits))].model


def told(call):
    try:
        with collect_warnings() as caught:
            call()
    except ValueError as error:
        return str(error)
    return " ".join(map(str, caught))


model = smt.HPModel
TITLE, NOTE, MARK = {"head": "GDP;million\n"}, {"foot": "Source;ONS\n"}, {"foot": "2007Q1;x\n"}
COMMAS = {"form": "{:,.0f}", "foot": "2007Q1;..\n"}
POLARS_JULYS, POLARS_SERIAL = (
    pl.DataFrame({"date": each, "y": Y})[::-1] for each in (JULYS, SERIAL.tolist())
)
POLARS_WIDE, CUBE = (
    pl.DataFrame(WIDE.to_dict("list")),
    xr.DataArray([[Y, Y]], {"geo": ["a"]}, ["geo", "b", "time"]),
)
BY_YEAR = LONG.pivot(index="year", columns="quarter", values="y")
UNNAMED = pd.concat({"a": LONG.set_index(["year", "quarter"])["y"].rename_axis([None, None])})
# The words of the remedy, a call that gives them, and the model of one who follows them.
REMEDIES = [
    (
        'oldest first, and give a model freq="rows"',
        lambda: model(newest_first(CZECH)),
        lambda: model(pd.Series(Y, CZECH), freq="rows"),
    ),
    (
        'freq="rows"',
        lambda: model(newest_first(DAYS[0] + pd.to_timedelta(np.arange(24) ** 2, "D"))),
        lambda: model(newest_first(DAYS[0] + pd.to_timedelta(np.arange(24) ** 2, "D")), freq="rows"),
    ),
    (
        "to_datetime and its format=",
        lambda: model(newest_first(JULYS)),
        lambda: model(newest_first(pd.to_datetime(JULYS, format="%d/%m/%Y"))),
    ),
    (
        "str.to_date",
        lambda: formula(POLARS_JULYS, time="date"),
        lambda: formula(POLARS_JULYS.with_columns(pl.col("date").str.to_date("%d/%m/%Y")), time="date"),
    ),
    (
        '"1899-12-30"',
        lambda: model(newest_first(SERIAL)),
        lambda: model(newest_first(pd.to_datetime(SERIAL, unit="D", origin="1899-12-30"))),
    ),
    (
        "pl.date(1899, 12, 30)",
        lambda: formula(POLARS_SERIAL, time="date"),
        lambda: formula(
            POLARS_SERIAL.with_columns(date=pl.date(1899, 12, 30) + pl.duration(days="date")), time="date"
        ),
    ),
    (
        'name "year" or "time"',
        lambda: model(newest_first(np.arange(150, 174))),
        lambda: model(newest_first(np.arange(150, 174)).rename_axis("time")),
    ),
    (
        'name "year"',
        lambda: model(newest_first(np.arange(2000, 2024))),
        lambda: model(newest_first(np.arange(2000, 2024)).rename_axis("year")),
    ),
    (
        "set_index",
        lambda: model(LONG[["date", "y"]][::-1]),
        lambda: model(LONG[["date", "y"]][::-1].set_index("date")),
    ),
    (
        'time="date"',
        lambda: model(pl.DataFrame(LONG[["date", "y"]].to_dict("list"))),
        lambda: formula(pl.DataFrame(LONG[::-1].to_dict("list")), time="date"),
    ),
    ("time='date'", lambda: formula(LONG[["date", "y"]][::-1]), lambda: formula(LONG[::-1], time="date")),
    (
        "two together as the time",
        lambda: formula(LONG, time="year"),
        lambda: formula(LONG[::-1], time=["year", "quarter"]),
    ),
    (
        "fit_panel",
        lambda: model(pd.concat({"a": newest_first(QUARTERS), "b": newest_first(QUARTERS)})),
        lambda: panel(pd.concat({"a": newest_first(QUARTERS), "b": newest_first(QUARTERS)})),
    ),
    (
        "endog=",
        lambda: panel(LONG.assign(geo="a"), group="geo", time="date"),
        lambda: panel(LONG.assign(geo="a"), endog="y", group="geo", time="date"),
    ),
    (
        'name such as "quarter"',
        lambda: panel(UNNAMED),
        lambda: panel(UNNAMED.rename_axis([None, None, "quarter"])),
    ),
    (".T", lambda: model(WIDE), lambda: model(WIDE.T)),
    ("unpivot", lambda: model(POLARS_WIDE), lambda: panel(POLARS_WIDE.unpivot(), time="variable")),
    (".stack()", lambda: smt.hpfilter(BY_YEAR), lambda: model(BY_YEAR.stack())),
    (".sel()", lambda: model(CUBE), lambda: model(CUBE.sel(geo="a", b=0))),
    (
        ".rename()",
        lambda: smt.hpfilter(xr.DataArray([Y, Y, Y])),
        lambda: panel(xr.DataArray([Y, Y, Y]).rename(dim_1="time")),
    ),
    ("na_values=", lambda: model(read(text(**MARK))), lambda: model(read(text(**MARK), na_values="x"))),
    ("null_values=", lambda: in_polars(text(**MARK)), lambda: in_polars(text(**MARK), null_values="x")),
    (
        "thousands=",
        lambda: model(read(text(**COMMAS))),
        lambda: model(read(text(**COMMAS), thousands=",", na_values="..")),
    ),
    (
        "decimal_comma=",
        lambda: in_polars(text(**COMMAS)),
        lambda: in_polars(text("{:.0f},000"), decimal_comma=True),
    ),
    (
        "str.replace",
        lambda: in_polars(text("{:,.0f}")),
        lambda: formula(
            pl.read_csv(text("{:,.0f}"), separator=";").with_columns(pl.col("y").str.replace(",", "")),
            time="date",
        ),
    ),
    ("skiprows=", lambda: model(read(text(**TITLE))), lambda: model(read(text(**TITLE), skiprows=1))),
    (
        "skip_rows=",
        lambda: in_polars(text(head="date;y\n")),
        lambda: in_polars(text(head="date;y\n"), skip_rows=1),
    ),
    ("nrows=", lambda: model(read(text(**NOTE))), lambda: model(read(text(**NOTE), nrows=24))),
    ("n_rows=", lambda: in_polars(text(**NOTE)), lambda: in_polars(text(**NOTE), n_rows=24)),
    ("sep=", lambda: model(read(text(sep="\t"))), lambda: model(read(text(sep="\t"), sep="\t"))),
    (
        'Q("my name")',
        lambda: formula(LONG.rename(columns={"y": "real gdp"}), "real gdp"),
        lambda: formula(LONG.rename(columns={"y": "real gdp"}), 'Q("real gdp")'),
    ),
]


@pytest.mark.parametrize(("words", "fault", "followed"), REMEDIES, ids=[each[0] for each in REMEDIES])
def test_a_remedy_leads_to_the_clean_result(words, fault, followed):
    assert words in told(fault)
    assert_allclose(followed().fit(10).forecast(2), CLEAN.forecast(2))


@pytest.mark.parametrize("labels", [CZECH, pd.MultiIndex.from_arrays([QUARTERS.year, list("wxzl") * 6])])
def test_unread_labels_are_not_run_backwards(labels):
    with pytest.warns(smt.CalendarWarning, match="years fall"):
        assert_allclose(model(newest_first(labels), freq="rows").fit(10).forecast(2), CLEAN.forecast(2))


def test_freq_is_offered_only_where_it_settles_the_dates():
    y = pd.Series(Y[:3], ["1959:1", "1959:2", "1959:3"])
    assert "freq=" in told(lambda: model(y)) and "freq=" not in told(lambda: model(pd.Series(Y, JULYS)))
    assert str(model(y, freq="Q").fit().forecast(2).index[-1]) == "1960Q1"


def test_missing_values_are_kept():
    y = pd.Series(Y, QUARTERS).mask(QUARTERS == "2003Q1")
    for each in (y, y.dropna()):
        assert 'missing="keep"' in told(lambda each=each: model(each, missing="raise"))
        with collect_warnings():
            assert_allclose(model(each, missing="keep").fit(10).trend, smt.hpfilter(y, 10).trend[each.index])


def test_forecasts_without_regressors_or_their_columns():
    data = LONG.assign(x=np.cos(Y))
    res, plain = formula(data, "y ~ np.exp(x)").fit(10), model(Y, np.exp(data["x"].to_numpy())).fit(10)
    assert 'which="trend"' in told(lambda: res.forecast(2))
    assert_allclose(res.forecast(2, which="trend"), plain.forecast(2, which="trend"))
    res = formula(data.assign(x=list("ab") * 12), "y ~ x").fit(10)
    assert "as an array" in told(lambda: res.forecast(1, exog={"x": ["c"]}))
    assert_allclose(res.forecast(1, exog=np.ones((1, 1))), res.forecast(1, exog={"x": ["b"]}))


def test_vintages_the_other_way_round_or_in_levels(gdp):
    table = pd.DataFrame({str(end + 1): gdp[:end] + 50 * (end.year % 2) for end in gdp.index[-12:]})
    expected = smt.revisions(table, smt.hpfilter).rmse
    assert "x.T" in told(lambda: smt.revisions(table.T, smt.hpfilter))
    levels = np.exp(table / 100)
    assert "100 * np.log(x)" in told(lambda: smt.revisions(levels, smt.hpfilter))
    assert_allclose(smt.revisions(100 * np.log(levels), smt.hpfilter).rmse, expected)


@pytest.mark.parametrize("convert", [lambda x: x, pd.Series.to_timestamp, lambda x: x.rename(str)])
def test_an_indicator_is_brought_to_the_lower_frequency(gdp, macro, convert):
    x = convert(macro["unemp"].resample("D").ffill())
    assert 'x.groupby(pd.PeriodIndex(x.index, freq="Q")).mean()' in told(lambda: smt.MultivariateHP(gdp, x))
    assert_allclose(x.groupby(pd.PeriodIndex(x.index, freq="Q")).mean(), macro["unemp"])
