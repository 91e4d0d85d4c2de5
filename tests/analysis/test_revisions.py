"""revisions, on a series cut short and on published vintages."""

import _thread
import os
import pickle
import signal
import threading
from concurrent.futures import (
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)
from functools import partial
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sm_trend as smt
from sm_trend.analysis import revisions as revisions_module


def test_a_series_cut_short(gdp):
    found = smt.revisions(gdp[::-1], lambda y: smt.hpfilter(y).trend)
    realtime = smt.hpfilter(gdp, one_sided=True).cycle[39:]
    final = smt.hpfilter(gdp).cycle[39:]
    assert_allclose((gdp - found.realtime)[39:], realtime, atol=1e-9)
    assert found.realtime.count() == 164
    assert found.final.index.equals(gdp.index[::-1])
    expected = [
        np.sqrt(np.mean((realtime - final) ** 2)),
        realtime.corr(final),
        np.mean(realtime * final < 0),
    ]
    assert_allclose([found.rmse, found.correlation, found.wrong_sign], expected)
    assert_allclose(found.noise_to_signal, expected[0] / final.std())
    assert f"{found.noise_to_signal:.3f}" in str(found.summary())
    assert f"{found.rmse:.4g}" in str(found.summary())
    with pytest.raises(ValueError, match="min_obs"):
        smt.revisions(gdp, smt.hpfilter, min_obs=300)
    with pytest.raises(ValueError, match="one value for each row"):
        smt.revisions(gdp, lambda y: y[1:])


def test_the_statistics_use_the_cycle_of_a_fit_with_regressors(gdp, macro):
    def fit(y):
        return smt.HPModel(y, macro["unemp"][y.index]).fit()

    found = smt.revisions(gdp[:70], fit, min_obs=60)
    realtime = [fit(gdp[:end]).cycle.iloc[-1] for end in range(60, 71)]
    final = fit(gdp[:70]).cycle[59:]
    assert_allclose(found.cycles[59:].T, [realtime, final])
    for study in (found, pickle.loads(pickle.dumps(found))):
        assert_allclose(study.rmse, np.sqrt(np.mean((final - realtime) ** 2)))


@pytest.fixture
def vintages(gdp, rng):
    """In logs. Each has its own errors; the base year changes, some start late, and two add no quarter."""
    columns = {}
    for count, published in enumerate(pd.period_range("1994Q1", "2003Q4", freq="Q")):
        end = published - (2 if count in (24, 39) else 1)
        y = gdp["1965Q1" if count % 7 == 4 else "1959Q1" : end]
        columns[str(published)] = y + rng.normal(0, 0.2, len(y)) + 50 * (count // 10)
    return pd.DataFrame(columns).sort_index()


def test_each_date_takes_its_first_release(vintages):
    found = smt.revisions(vintages, smt.hpfilter)
    last = pd.concat([smt.hpfilter(column.dropna()).cycle.tail(1) for _, column in vintages.items()])
    realtime = last[~last.index.duplicated()]
    final = smt.hpfilter(vintages["2003Q4"])
    assert len(realtime) == 38
    assert_allclose(found.cycles["realtime"], realtime.reindex(vintages.index))
    assert_allclose(found.final, final.trend)
    assert_allclose(found.realtime["1993Q4"], smt.hpfilter(vintages["1994Q1"]).trend["1993Q4"])
    cycle = final.cycle[realtime.index]
    rmse = np.sqrt(np.mean((cycle - realtime) ** 2))
    for study in (found, pickle.loads(pickle.dumps(found))):
        assert_allclose(
            [study.rmse, study.noise_to_signal, study.correlation, study.wrong_sign],
            [rmse, rmse / cycle.std(), cycle.corr(realtime), np.mean(cycle * realtime < 0)],
        )
        assert "2003Q4" in str(study.summary())
        assert "as published" in str(study.summary())


def shuffled(frame):
    return frame.sample(frac=1, axis=1, random_state=0).sample(frac=1, random_state=0)


@pytest.mark.parametrize(
    "layout",
    [
        shuffled,
        lambda frame: shuffled(frame.rename(columns=pd.Period)),
        lambda frame: shuffled(frame.rename(columns=lambda name: f"ROUTPUT{name[2:]}")),
        lambda frame: shuffled(
            frame.rename(columns=lambda name: f"GDPC1_{pd.Period(name).start_time:%Y%m%d}")
        ),
        lambda frame: shuffled(frame.rename(columns=lambda name: f"{pd.Period(name).start_time:%b %Y}")),
        lambda frame: shuffled(frame.set_axis([f"v{count}" for count in range(40)], axis=1)),
        lambda frame: frame.to_numpy(),
        lambda frame: frame.to_numpy()[:, ::-1],
        lambda frame: frame.assign(**{"2004Q1": np.nan}),
        lambda frame: {name: column.dropna() for name, column in frame.items()},
    ],
)
@pytest.mark.slow
def test_the_layout_of_vintages_does_not_matter(vintages, layout):
    assert_allclose(
        smt.revisions(layout(vintages), smt.hpfilter).rmse, smt.revisions(vintages, smt.hpfilter).rmse
    )


@pytest.mark.parametrize("layout", [pd.DataFrame, shuffled, np.asarray])
def test_vintages_that_list_only_what_changed(gdp, rng, layout):
    columns = {}
    y = gdp.copy()
    for month in pd.period_range("1999-01", "2003-12", freq="M"):
        end = gdp.index.get_loc(month.asfreq("Q"))
        if month.month == 7:  # The annual revision.
            revised = rng.choice(end, 30)
        elif month.month == 3:  # A vintage that changes nothing.
            revised = []
        else:
            revised = [end - 1]
        y.iloc[revised] += rng.normal(0, 0.2, len(revised))
        columns[f"GDPC1_{month.start_time:%Y%m%d}"] = y[:end].copy()
    whole = pd.DataFrame(columns)
    changed = whole.where(whole.ne(whole.shift(axis=1)))
    assert_allclose(
        smt.revisions(layout(changed), smt.hpfilter).rmse, smt.revisions(whole, smt.hpfilter).rmse
    )


def test_windows_that_roll_are_not_filled_in(gdp, rng):
    table = pd.DataFrame({end: gdp[end - 50 : end] + rng.normal(0, 0.1, 50) for end in range(60, 80)})
    found = smt.revisions(table, smt.hpfilter).realtime
    assert_allclose(found[gdp.index[69]], smt.hpfilter(table[70].dropna()).trend.iloc[-1])


def test_the_filter_sees_each_vintage_alone_and_by_name(vintages):
    def trend(y):
        assert y.equals(vintages[y.name].dropna())
        return smt.hpfilter(y).trend.to_numpy()

    assert_allclose(smt.revisions(vintages, trend).rmse, smt.revisions(vintages, smt.hpfilter).rmse)
    assert smt.revisions(vintages, trend, min_obs=170).realtime.first_valid_index() == pd.Period("2001Q2")


def test_vintages_that_cannot_be_compared(vintages):
    levels = np.exp(vintages / 100)
    assert smt.revisions(levels, lambda y: smt.hpfilter(np.log(y))).noise_to_signal < 2
    with pytest.warns(smt.EstimationWarning, match="other units"):
        smt.revisions(levels, smt.hpfilter)
    with pytest.warns(smt.CalendarWarning, match="which came first"):
        smt.revisions(shuffled(vintages).sort_index().to_numpy(), smt.hpfilter)
    with pytest.raises(ValueError, match="same date"):
        smt.revisions(vintages[:"1990Q1"], smt.hpfilter)


def test_other_series_are_no_vintages(macro):
    table = 100 * np.log(macro[["realgovt", "m1", "realgdp"]])
    table.iloc[-2:, 0] = table.iloc[-1:, 1] = np.nan
    with pytest.warns(smt.EstimationWarning, match="not look like vintages"):
        smt.revisions(table, smt.hpfilter)


def test_vintages_with_their_dates_in_a_column(gdp):
    table = pd.DataFrame({str(end + 1): gdp[:end] for end in gdp.index[-5:]})
    with pytest.raises(ValueError, match=r"'quarter' holds dates.*set_index"):
        smt.revisions(table.set_axis(table.index.astype(str)).reset_index(names="quarter"), smt.hpfilter)


def test_a_trend_that_is_nowhere_near_the_series_warns(gdp, macro):
    with pytest.warns(smt.EstimationWarning, match="nowhere near"):
        smt.revisions(gdp, lambda y: smt.hpfilter(y)[0], min_obs=200)
    for other in (smt.hpfilter(macro["unemp"]), smt.HPModel(macro["unemp"]).fit()):
        with pytest.warns(smt.EstimationWarning, match="nowhere near"):
            smt.compare(gdp, {"hp": other})
    shifted = smt.HPModel(gdp, macro["unemp"] + 500).fit()
    assert (shifted.trend - gdp).min() > 500
    smt.compare(gdp, {"fit": shifted, "trend": shifted.trend})
    smt.revisions(np.exp(gdp / 100), lambda y: smt.hpfilter(np.log(y)), min_obs=200)


# On an executor.


def looks_ahead(y):
    return smt.MultivariateHP(y, smt.datasets.us_macro()["unemp"]).fit()


def fails_when_short(y):
    if 42 < len(y) < 50:
        raise TypeError(f"no trend in {len(y)} rows")
    return smt.hpfilter(y)


def dies_when_short(y):
    return smt.hpfilter(y) if len(y) > 40 else os._exit(1)


class Stalled(Executor):
    """Does no work, and passes each new future to `then`."""

    def __init__(self, then):
        self.then = then
        self.futures = []

    def submit(self, work):
        self.futures.append(Future())
        self.then(self.futures[-1])
        return self.futures[-1]


def check_executor(gdp, vintages, executor):
    extended = partial(smt.hpfilter, extend="robust")
    for x in (gdp[:60][::-1], gdp[:60].to_numpy(), vintages):
        serial, parallel = (smt.revisions(x, extended, executor=each) for each in (None, executor))
        np.testing.assert_array_equal(parallel.realtime, serial.realtime)
        np.testing.assert_array_equal(parallel.cycles, serial.cycles)

    warned = []
    for each in (None, executor):
        with pytest.warns(smt.EstimationWarning, match="2 sample.*looks ahead") as caught:
            smt.revisions(gdp[:61], looks_ahead, min_obs=60, executor=each)
        warned.append([(str(warning.message), warning.filename) for warning in caught])
    assert warned[0] == warned[1]
    assert {filename for _, filename in warned[0]} == {__file__}

    with pytest.raises(TypeError, match="no trend in 43 rows") as raised:
        smt.revisions(gdp[:60], fails_when_short, executor=executor)
    assert "given 43 rows of 'realgdp'" in raised.value.__notes__[0]


@pytest.mark.slow
def test_threads(gdp, vintages, monkeypatch):
    monkeypatch.setattr(revisions_module, "SAMPLES_IN_FLIGHT", 3)
    with ThreadPoolExecutor(2) as pool:
        check_executor(gdp, vintages, pool)
    with pytest.raises(RuntimeError, match="after shutdown"):
        smt.revisions(gdp, smt.hpfilter, executor=pool)


@pytest.mark.slow
def test_processes_until_one_dies(gdp, vintages):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        with pytest.raises(TypeError, match=r"cannot be pickled.*functools\.partial"):
            smt.revisions(gdp, lambda y: smt.hpfilter(y), executor=pool)
        check_executor(gdp, vintages, pool)
        with pytest.raises(BrokenExecutor, match="could not import trend_filter"):
            smt.revisions(gdp, dies_when_short, executor=pool)


@pytest.mark.slow
def test_dask(gdp, vintages):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    lock = threading.Lock()
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        executor = client.get_executor()
        check_executor(gdp, vintages, executor)
        found = smt.revisions(gdp[:50], lambda y: smt.hpfilter(y), executor=executor)
        assert found.rmse == smt.revisions(gdp[:50], smt.hpfilter).rmse
        with pytest.raises(TypeError, match="cannot be pickled"):
            smt.revisions(gdp, lambda y: lock and smt.hpfilter(y), executor=executor)
        with pytest.raises(TypeError, match="get_executor"):
            smt.revisions(gdp, smt.hpfilter, executor=client)


def test_an_error_cancels_what_waits(gdp):
    def fail_the_first(future):
        if len(executor.futures) == 1:
            future.set_exception(OSError("the worker is gone"))

    executor = Stalled(fail_the_first)
    with pytest.raises(OSError, match="the worker is gone"):
        smt.revisions(gdp[:50], smt.hpfilter, executor=executor)
    assert [future.cancelled() for future in executor.futures] == [False] + [True] * 10


def test_cancelled_work_is_an_error(gdp):
    with pytest.raises(CancelledError, match="Keep it open"):
        smt.revisions(gdp, smt.hpfilter, executor=Stalled(Future.cancel))


def test_ctrl_c_cancels_what_waits(gdp):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's background job ignores it.

    def interrupt_at_the_last(future):
        if len(executor.futures) == 11:
            threading.Timer(0.05, _thread.interrupt_main).start()

    executor = Stalled(interrupt_at_the_last)
    with pytest.raises(KeyboardInterrupt):
        smt.revisions(gdp[:50], smt.hpfilter, executor=executor)
    assert [future.cancelled() for future in executor.futures] == [True] * 11
