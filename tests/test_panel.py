"""fit_panel."""

from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal, assert_series_equal

import sm_trend as smt


@pytest.fixture
def wide(macro):
    return macro[["unemp", "infl", "tbilrate"]].iloc[:60].copy()


@pytest.fixture
def long(rng):
    frame = pd.DataFrame({"year": np.repeat(range(1990, 2010), 4), "id": list("dcba") * 20})
    return frame.assign(y=rng.standard_normal(80), note="x")


def test_columns_that_start_late_equal_their_trimmed_fits(wide):
    wide.iloc[:7, 1] = wide.iloc[:12, 2] = np.nan
    panel = smt.fit_panel(wide, fit_kwargs={"method": "reml"})
    assert list(panel) == list(wide) and not panel.failures
    for name, column in wide.items():
        own = smt.HPModel(column.dropna()).fit(method="reml")
        for part in ("trend", "cycle", "trend_se"):
            assert_allclose(getattr(panel, part)[name], getattr(own, part).reindex(wide.index))
        assert panel.params.loc[name, "lamb"] == panel[name].lamb == own.lamb
        assert panel[name].forecast(2).equals(own.forecast(2))


def test_interleaved_groups_with_a_missing_year(long):
    holed = long.drop(41)
    with pytest.warns(smt.CalendarWarning, match="1 series.*'c'"):
        panel = smt.fit_panel(holed, endog="y", group="id", time="year")
    assert panel.trend.index.equals(holed.index)
    for _, rows in holed.groupby("id"):
        own = smt.HPModel(rows.set_index("year")["y"].reindex(pd.Index(range(1990, 2010), name="year"))).fit()
        assert_allclose(panel.trend[rows.index], own.trend[rows["year"]])


def test_every_layout_gives_the_same_trends(long):
    expected = smt.fit_panel(long, endog="y", group="id").trend
    for levels in (["id", "year"], ["year", "id"]):
        series = long.set_index(levels)["y"]
        assert_series_equal(smt.fit_panel(series).trend, expected.set_axis(series.index))
    two = long.set_index(["id", "year"])[["y"]].assign(z=lambda frame: 2 * frame["y"])
    panel = smt.fit_panel(two)
    assert_allclose(panel.trend, np.outer(expected, [1, 2]))
    assert panel["a", "z"].nobs == 20
    assert_allclose(smt.fit_panel(long, endog="y", group=["id", "note"]).trend, expected)
    assert_allclose(smt.fit_panel(long[["id", "y"]], group="id", fit_kwargs={"lamb": 6.25}).trend, expected)
    wide = long.pivot(index="year", columns="id", values="y")[list("dcba")]
    for frame in (wide, wide.reset_index(), wide.rename(str)):
        assert_allclose(smt.fit_panel(frame).trend.to_numpy().ravel(), expected)


def test_a_failure_costs_no_other_series(long):
    expected = smt.fit_panel(long, endog="y", group="id").trend
    long["y"] = long["y"].astype(object)
    long.loc[0, "y"], long.loc[1, "year"] = "oops", 1991
    with pytest.warns(smt.PanelWarning, match="2 of 4"):
        panel = smt.fit_panel(long, endog="y", group="id", time="year")
    assert "oops" in panel.failures["d"] and "duplicates" in panel.failures["c"]
    assert_allclose(panel.trend, expected.where(long["id"] < "c"))
    with pytest.raises(KeyError, match="oops"):
        panel["d"]


def test_mistakes_in_the_call_are_raised(wide, long):
    with pytest.raises(TypeError, match="lambda_"):
        smt.fit_panel(wide, fit_kwargs={"lambda_": 1})
    with pytest.raises(TypeError, match="model class"):
        smt.fit_panel(wide, "HPModel")
    with pytest.raises(ValueError, match="endog="):
        smt.fit_panel(long, group="id")
    with pytest.raises(ValueError, match="not a column"):
        smt.fit_panel(long, endog="y", group="country")


def test_progress(wide, capsys):
    smt.fit_panel(wide, progress=True)
    assert "3/3" in capsys.readouterr().err
    smt.fit_panel(wide, progress=False)
    assert not capsys.readouterr().err


def check_executor(executor):
    frame = pd.DataFrame(
        smt.simulate(40, 1, 0.1, size=70, rng=0).endog, pd.period_range("2000", periods=40, freq="Q")
    )
    frame[3] = np.nan
    with pytest.warns(smt.PanelWarning):
        serial, parallel = (
            smt.fit_panel(frame, smt.TPSplineModel, executor=each) for each in (None, executor)
        )
    assert_frame_equal(parallel.trend, serial.trend)
    assert_frame_equal(parallel.params, serial.params)
    assert parallel.failures == serial.failures


def test_threads_and_processes():
    for executor in (ThreadPoolExecutor(2), ProcessPoolExecutor(1, get_context("spawn"))):
        with executor:
            check_executor(executor)


def test_dask():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        check_executor(client.get_executor())


def test_the_level_with_the_time_is_found(long, wide):
    expected = smt.fit_panel(long, endog="y", group="id").trend
    coded = long.assign(id=long["id"].map({"a": 2011, "b": 2021, "c": 2031, "d": 2041}))
    for frame in (coded, coded.astype({"id": str})):
        for levels in (["id", "year"], ["year", "id"]):
            assert_allclose(smt.fit_panel(frame.set_index(levels)["y"]).trend, expected)

    expected = smt.hpfilter(wide).trend
    wide.index = pd.MultiIndex.from_arrays([wide.index.year, wide.index.quarter], names=["year", "quarter"])
    assert_allclose(smt.fit_panel(wide).trend, expected)
    stacked = wide.rename_axis(columns="id").stack(future_stack=True).rename("y")
    assert_allclose(smt.fit_panel(stacked).trend, expected.to_numpy().ravel())
    assert_allclose(smt.fit_panel(stacked.reset_index(), group="id").trend, expected.to_numpy().ravel())


def test_numbers_that_the_groups_share_count_periods(long):
    holed = long.drop(41)
    with pytest.warns(smt.CalendarWarning):
        panel, expected = (
            smt.fit_panel(frame, endog="y", group="id", fit_kwargs={"lamb": 100})
            for frame in (holed.set_index("year").rename_axis("t"), holed)
        )
    assert_allclose(panel.trend, expected.trend)
