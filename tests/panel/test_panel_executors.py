"""fit_panel on executors that work, break, cancel and are interrupted."""

import _thread
import os
import signal
import threading
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import sm_trend as smt
from sm_trend.panel import recipe as panel_recipe

# The trends of `frame` are rough, and a spline's default fit says so.
pytestmark = pytest.mark.filterwarnings("ignore:.*absorbed the business cycle:sm_trend.EstimationWarning")


@pytest.fixture
def frame():
    dates = pd.period_range("2000", periods=40, freq="Q")
    return pd.DataFrame(smt.simulate(40, 1, 0.1, size=70, rng=0).endog, dates)


class Inline(Executor):
    """Does the first `count` pieces of work at once, and passes the future of each later one to `then`."""

    def __init__(self, count, then):
        self.count, self.then = count, then

    def submit(self, work):
        future, self.count = Future(), self.count - 1
        if self.count >= 0:
            future.set_result(work())
        else:
            self.then(future)
        return future


class Fatal(smt.HPModel):
    def fit(self):
        if self.endog_names == "10":
            os._exit(1)
        return super().fit()


def check_executor(frame, executor):
    frame = frame.copy()
    frame[3] = np.nan
    for model in (smt.TPSplineModel, smt.HPModel):
        with pytest.warns(smt.PanelWarning):
            serial, parallel = (smt.fit_panel(frame, model, executor=each) for each in (None, executor))
        assert_frame_equal(parallel.trend, serial.trend)
        assert_frame_equal(parallel.params, serial.params)
        assert parallel.failures == serial.failures


def check_kept(frame, executor, count, reason, model=smt.HPModel):
    with pytest.warns(smt.PanelWarning, match=f"{70 - count} of 70.*{reason}"):
        panel = smt.fit_panel(frame, model, executor=executor)
    assert list(panel) == list(range(count)) and list(panel.failures) == list(range(count, 70))
    assert_frame_equal(panel.trend, smt.hpfilter(frame).trend.loc[:, : count - 1].reindex_like(frame))


@pytest.mark.slow
def test_threads(frame):
    with ThreadPoolExecutor(2) as pool:
        check_executor(frame, pool)
    check_kept(frame, pool, 0, "after shutdown")


@pytest.mark.slow
def test_processes_until_one_dies(frame):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        check_executor(frame, pool)
        check_kept(frame, pool, 10, "BrokenProcessPool", Fatal)


@pytest.mark.slow
def test_dask_until_it_cancels(frame):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        check_executor(frame, client.get_executor())
        stalled = client.get_executor(resources={"absent": 1})
        submit = stalled.submit

        def submit_and_stop(work):
            future = submit(work)
            stalled.shutdown(wait=False)
            return future

        stalled.submit = submit_and_stop
        check_kept(frame, stalled, 0, "Cancelled")


def test_submit_raises(frame):
    def refuse(future):
        raise RuntimeError("the pool is broken")

    check_kept(frame, Inline(3, refuse), 6, "the pool is broken")


def test_futures_are_cancelled(frame):
    check_kept(frame, Inline(3, Future.cancel), 6, "cancelled")


def test_ctrl_c_cancels_what_waits(frame):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's background job ignores it.
    futures = []

    def interrupt_at_the_last(future):
        futures.append(future)
        if len(futures) == 35:
            threading.Timer(0.05, _thread.interrupt_main).start()

    with pytest.raises(KeyboardInterrupt):
        smt.fit_panel(frame, executor=Inline(0, interrupt_at_the_last))
    assert all(future.cancelled() for future in futures)


@pytest.mark.slow
def test_a_worker_hands_back_a_slow_chunk(frame, monkeypatch):
    """Leaving a pool's `with` block waits for the running work, which must therefore be short."""
    expected, executor = smt.fit_panel(frame, smt.TPSplineModel), Inline(1000, None)
    monkeypatch.setattr(panel_recipe, "TURN", -1)
    assert_frame_equal(smt.fit_panel(frame, smt.TPSplineModel, executor=executor).params, expected.params)
    assert executor.count == 1000 - 70
