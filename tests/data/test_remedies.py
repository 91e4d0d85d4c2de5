"""Each remedy that holds code is followed, and must give the result of clean data."""

import io
from collections.abc import Callable
from typing import NamedTuple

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


class Remedy(NamedTuple):
    """Some words of a message, a call that gives it, and a call that builds the model as it advises."""

    words: str
    fault: Callable
    followed: Callable


def newest_first(labels):
    return pd.Series(Y, labels).iloc[::-1]


def csv_file(form="{:.0f}", head="", foot="", sep=";"):
    """Return a file of the quarters and their values in the format `form`, between `head` and `foot`."""
    rows = [f"{quarter}{sep}{form.format(value)}\n" for quarter, value in zip(QUARTERS, Y)]
    return io.BytesIO(f"{head}date{sep}y\n{''.join(rows)}{foot}".encode())


def read(file, **options):
    return pd.read_csv(file, **{"sep": ";", "index_col": 0, **options})


def in_polars(file, **options):
    """Return the model of a file that polars reads with these options."""
    return formula(pl.read_csv(file, **{"separator": ";", **options}), time="date")


def formula(data, text="y", **options):
    return smt.HPModel.from_formula(text, data, **options)


def panel(data, **options):
    """Return the model of the first series in a panel."""
    fits = smt.fit_panel(data, fit_kwargs={"lamb": 10}, **options)
    return fits[next(iter(fits))].model


def message_of(call):
    """Return the error that a call raises, or else its warnings, as one text."""
    try:
        with collect_warnings() as caught:
            call()
    except ValueError as error:
        return str(error)
    return " ".join(map(str, caught))


model = smt.HPModel
# The faults that a file may have, as options of `csv_file`.
TITLE = {"head": "GDP;million\n"}
NOTE = {"foot": "Source;ONS\n"}
MARK = {"foot": "2007Q1;x\n"}
COMMAS = {"form": "{:,.0f}", "foot": "2007Q1;..\n"}
POLARS_JULYS = pl.DataFrame({"date": JULYS, "y": Y})[::-1]
POLARS_SERIAL = pl.DataFrame({"date": SERIAL.tolist(), "y": Y})[::-1]
UNEVEN = DAYS[0] + pd.to_timedelta(np.arange(24) ** 2, "D")
POLARS_WIDE = pl.DataFrame(WIDE.to_dict("list"))
CUBE = xr.DataArray([[Y, Y]], {"geo": ["a"]}, ["geo", "b", "time"])
BY_YEAR = LONG.pivot(index="year", columns="quarter", values="y")
UNNAMED = pd.concat({"a": LONG.set_index(["year", "quarter"])["y"].rename_axis([None, None])})
REMEDIES = [
    Remedy(
        'oldest first, and give a model freq="rows"',
        lambda: model(newest_first(CZECH)),
        lambda: model(pd.Series(Y, CZECH), freq="rows"),
    ),
    Remedy(
        'freq="rows"',
        lambda: model(newest_first(UNEVEN)),
        lambda: model(newest_first(UNEVEN), freq="rows"),
    ),
    Remedy(
        "to_datetime and its format=",
        lambda: model(newest_first(JULYS)),
        lambda: model(newest_first(pd.to_datetime(JULYS, format="%d/%m/%Y"))),
    ),
    Remedy(
        "str.to_date",
        lambda: formula(POLARS_JULYS, time="date"),
        lambda: formula(POLARS_JULYS.with_columns(pl.col("date").str.to_date("%d/%m/%Y")), time="date"),
    ),
    Remedy(
        '"1899-12-30"',
        lambda: model(newest_first(SERIAL)),
        lambda: model(newest_first(pd.to_datetime(SERIAL, unit="D", origin="1899-12-30"))),
    ),
    Remedy(
        "pl.date(1899, 12, 30)",
        lambda: formula(POLARS_SERIAL, time="date"),
        lambda: formula(
            POLARS_SERIAL.with_columns(date=pl.date(1899, 12, 30) + pl.duration(days="date")), time="date"
        ),
    ),
    Remedy(
        'name "year" or "time"',
        lambda: model(newest_first(np.arange(150, 174))),
        lambda: model(newest_first(np.arange(150, 174)).rename_axis("time")),
    ),
    Remedy(
        'name "year"',
        lambda: model(newest_first(np.arange(2000, 2024))),
        lambda: model(newest_first(np.arange(2000, 2024)).rename_axis("year")),
    ),
    Remedy(
        "set_index",
        lambda: model(LONG[["date", "y"]][::-1]),
        lambda: model(LONG[["date", "y"]][::-1].set_index("date")),
    ),
    Remedy(
        'time="date"',
        lambda: model(pl.DataFrame(LONG[["date", "y"]].to_dict("list"))),
        lambda: formula(pl.DataFrame(LONG[::-1].to_dict("list")), time="date"),
    ),
    Remedy(
        "time='date'", lambda: formula(LONG[["date", "y"]][::-1]), lambda: formula(LONG[::-1], time="date")
    ),
    Remedy(
        "two together as the time",
        lambda: formula(LONG, time="year"),
        lambda: formula(LONG[::-1], time=["year", "quarter"]),
    ),
    Remedy(
        "fit_panel",
        lambda: model(pd.concat({"a": newest_first(QUARTERS), "b": newest_first(QUARTERS)})),
        lambda: panel(pd.concat({"a": newest_first(QUARTERS), "b": newest_first(QUARTERS)})),
    ),
    Remedy(
        "endog=",
        lambda: panel(LONG.assign(geo="a"), group="geo", time="date"),
        lambda: panel(LONG.assign(geo="a"), endog="y", group="geo", time="date"),
    ),
    Remedy(
        'name such as "quarter"',
        lambda: panel(UNNAMED),
        lambda: panel(UNNAMED.rename_axis([None, None, "quarter"])),
    ),
    Remedy(".T", lambda: model(WIDE), lambda: model(WIDE.T)),
    Remedy("unpivot", lambda: model(POLARS_WIDE), lambda: panel(POLARS_WIDE.unpivot(), time="variable")),
    Remedy(".stack()", lambda: smt.hpfilter(BY_YEAR), lambda: model(BY_YEAR.stack())),
    Remedy(".sel()", lambda: model(CUBE), lambda: model(CUBE.sel(geo="a", b=0))),
    Remedy(
        ".rename()",
        lambda: smt.hpfilter(xr.DataArray([Y, Y, Y])),
        lambda: panel(xr.DataArray([Y, Y, Y]).rename(dim_1="time")),
    ),
    Remedy(
        "na_values=",
        lambda: model(read(csv_file(**MARK))),
        lambda: model(read(csv_file(**MARK), na_values="x")),
    ),
    Remedy(
        "null_values=",
        lambda: in_polars(csv_file(**MARK)),
        lambda: in_polars(csv_file(**MARK), null_values="x"),
    ),
    Remedy(
        "thousands=",
        lambda: model(read(csv_file(**COMMAS))),
        lambda: model(read(csv_file(**COMMAS), thousands=",", na_values="..")),
    ),
    Remedy(
        "decimal_comma=",
        lambda: in_polars(csv_file(**COMMAS)),
        lambda: in_polars(csv_file("{:.0f},000"), decimal_comma=True),
    ),
    Remedy(
        "str.replace",
        lambda: in_polars(csv_file("{:,.0f}")),
        lambda: formula(
            pl.read_csv(csv_file("{:,.0f}"), separator=";").with_columns(pl.col("y").str.replace(",", "")),
            time="date",
        ),
    ),
    Remedy(
        "skiprows=",
        lambda: model(read(csv_file(**TITLE))),
        lambda: model(read(csv_file(**TITLE), skiprows=1)),
    ),
    Remedy(
        "skip_rows=",
        lambda: in_polars(csv_file(head="date;y\n")),
        lambda: in_polars(csv_file(head="date;y\n"), skip_rows=1),
    ),
    Remedy("nrows=", lambda: model(read(csv_file(**NOTE))), lambda: model(read(csv_file(**NOTE), nrows=24))),
    Remedy("n_rows=", lambda: in_polars(csv_file(**NOTE)), lambda: in_polars(csv_file(**NOTE), n_rows=24)),
    Remedy(
        "sep=", lambda: model(read(csv_file(sep="\t"))), lambda: model(read(csv_file(sep="\t"), sep="\t"))
    ),
    Remedy(
        'Q("my name")',
        lambda: formula(LONG.rename(columns={"y": "real gdp"}), "real gdp"),
        lambda: formula(LONG.rename(columns={"y": "real gdp"}), 'Q("real gdp")'),
    ),
]


@pytest.mark.parametrize(("words", "fault", "followed"), REMEDIES, ids=[each.words for each in REMEDIES])
def test_a_remedy_leads_to_the_clean_result(words, fault, followed):
    assert words in message_of(fault)
    assert_allclose(followed().fit(10).forecast(2), CLEAN.forecast(2))


@pytest.mark.parametrize("labels", [CZECH, pd.MultiIndex.from_arrays([QUARTERS.year, list("wxzl") * 6])])
def test_unread_labels_are_not_run_backwards(labels):
    with pytest.warns(smt.CalendarWarning, match="years fall"):
        assert_allclose(model(newest_first(labels), freq="rows").fit(10).forecast(2), CLEAN.forecast(2))


def test_freq_is_offered_only_where_it_settles_the_dates():
    y = pd.Series(Y[:3], ["1959:1", "1959:2", "1959:3"])
    assert "freq=" in message_of(lambda: model(y))
    assert "freq=" not in message_of(lambda: model(pd.Series(Y, JULYS)))
    assert str(model(y, freq="Q").fit().forecast(2).index[-1]) == "1960Q1"


def test_missing_values_are_kept():
    y = pd.Series(Y, QUARTERS).mask(QUARTERS == "2003Q1")
    for each in (y, y.dropna()):
        assert 'missing="keep"' in message_of(lambda each=each: model(each, missing="raise"))
        with collect_warnings():
            assert_allclose(model(each, missing="keep").fit(10).trend, smt.hpfilter(y, 10).trend[each.index])


def test_forecasts_without_regressors_or_their_columns():
    data = LONG.assign(x=np.cos(Y))
    res = formula(data, "y ~ np.exp(x)").fit(10)
    plain = model(Y, np.exp(data["x"].to_numpy())).fit(10)
    assert 'which="trend"' in message_of(lambda: res.forecast(2))
    assert_allclose(res.forecast(2, which="trend"), plain.forecast(2, which="trend"))
    res = formula(data.assign(x=list("ab") * 12), "y ~ x").fit(10)
    assert "as an array" in message_of(lambda: res.forecast(1, exog={"x": ["c"]}))
    assert_allclose(res.forecast(1, exog=np.ones((1, 1))), res.forecast(1, exog={"x": ["b"]}))


def test_vintages_the_other_way_round_or_in_levels(gdp):
    table = pd.DataFrame({str(end + 1): gdp[:end] + 50 * (end.year % 2) for end in gdp.index[-12:]})
    expected = smt.revisions(table, smt.hpfilter).rmse
    assert "x.T" in message_of(lambda: smt.revisions(table.T, smt.hpfilter))
    levels = np.exp(table / 100)
    assert "100 * np.log(x)" in message_of(lambda: smt.revisions(levels, smt.hpfilter))
    assert_allclose(smt.revisions(100 * np.log(levels), smt.hpfilter).rmse, expected)


@pytest.mark.parametrize("convert", [lambda x: x, pd.Series.to_timestamp, lambda x: x.rename(str)])
def test_an_indicator_is_brought_to_the_lower_frequency(gdp, macro, convert):
    x = convert(macro["unemp"].resample("D").ffill())
    assert 'x.groupby(pd.PeriodIndex(x.index, freq="Q")).mean()' in message_of(
        lambda: smt.MultivariateHP(gdp, x)
    )
    assert_allclose(x.groupby(pd.PeriodIndex(x.index, freq="Q")).mean(), macro["unemp"])
