"""Ctrl-C stops the compiled loops.

No clock is involved. The interrupt is already pending when a kernel is entered, so only the kernel's own
checks can notice it, and it does so after a fixed amount of work. What it has written by then tells that it
began and did not finish.
"""

import _thread
import operator
import signal
from functools import partial

import numpy as np
import pytest
from systems import make_system

from sm_trend.engine import COMPILED
from sm_trend.engine.basis import square_root_filter, trend_loops
from sm_trend.engine.basis.state_space import StateSpace, as_columns
from sm_trend.engine.components import kalman_filter
from sm_trend.engine.system import NOTHING, Basis

pytestmark = pytest.mark.skipif(not COMPILED, reason="the interpreter checks for signals itself")


def new_filter(nobs, store=False, **options):
    system = make_system(Basis.every_period(nobs), 1.0, nobs=nobs, **options)
    return square_root_filter.InformationFilter(StateSpace.of(system), as_columns(system.values), store)


# Each returns a call of a kernel, and an array of zeros that the whole call would fill with other numbers.
def one_sided():
    out = np.zeros((4000, 3))
    return partial(new_filter(4000, k_exog=100).filter, 4000, out), out[:, 2]


def general_likelihood():
    out = np.zeros((2000, 3))
    kernel = new_filter(500, k_exog=1)
    return partial(kernel.likelihood_sums, np.ones(2000), np.zeros((2000, 0)), out), out[:, 0]


def smoothed_state():
    finished = new_filter(3000, store=True, k_exog=100)
    finished.finish()
    out = np.zeros((3000, 1))
    return partial(square_root_filter.smooth_state, finished, out, np.zeros((0, 1))), out


def smoothed_variances():
    finished = new_filter(3000, store=True, k_exog=100)
    finished.finish()
    out = np.zeros((1, 3000))
    return partial(square_root_filter.smooth_state_cov, finished, out, np.zeros(4000), 3000), out


def interventions():
    smoother = square_root_filter.DisturbanceSmoother(new_filter(300, pacf=np.full(30, 0.01)), 1)
    score, information = np.zeros((2, 3, 300))
    return partial(smoother.smooth, score, information, np.zeros((1, 300))), information[0]


def walks(*shape):
    return np.random.default_rng(0).standard_normal(shape).cumsum(axis=-1)


def white_noise_likelihood():
    rss, logdet = np.zeros((2, 2000))
    return partial(trend_loops.white_noise_sums, walks(1000), NOTHING, 1000, np.ones(2000), rss, logdet), rss


def ar_likelihood():
    rss, logdet = np.zeros((2, 2000))
    pacfs = np.full(4000, 0.1)
    return partial(trend_loops.ar_sums, walks(1000), np.ones(1000), np.ones(2000), pacfs, rss, logdet), rss


def grid_likelihood():
    rss, logdet = np.zeros((2, 2000))
    gains = np.empty((1000, 5))
    return partial(trend_loops.grid_sums, walks(1000), 1000, np.ones(2000), 3, gains, rss, logdet), rss


def weighted_panel():
    smoother = trend_loops.WeightedSmoother(walks(1500, 1000), np.zeros((0, 0)), np.ones(1500))
    trends, cycles = np.empty((2, 1500, 1000))
    rss, logdet = np.zeros((2, 1500))
    return partial(smoother.smooth, True, trends, cycles, rss, logdet), rss


def components():
    nobs, size = 500, 40
    identity = np.eye(size).reshape(1, -1)
    ones = np.ones((nobs, size))
    kernel = kalman_filter.KalmanFilter(identity, np.eye(size), ones, ones, np.ones(nobs))
    variances = np.zeros(nobs)
    return partial(kernel.smooth_cov, variances, np.zeros((nobs + 1, size * size))), variances


JOBS = (
    one_sided,
    general_likelihood,
    smoothed_state,
    smoothed_variances,
    interventions,
    white_noise_likelihood,
    ar_likelihood,
    grid_likelihood,
    weighted_panel,
    components,
)


@pytest.fixture
def ctrl_c_raises():
    def interrupt(*_):
        raise InterruptedError

    handler = signal.signal(signal.SIGINT, interrupt)
    yield
    signal.signal(signal.SIGINT, handler)


@pytest.mark.usefixtures("ctrl_c_raises")
@pytest.mark.parametrize("job", JOBS)
def test_ctrl_c_stops_the_kernel_midway(job):
    call, out = job()
    with pytest.raises(InterruptedError):
        # `map` goes from one call to the next in C, so the interpreter has no turn between them.
        list(map(operator.call, [_thread.interrupt_main, call]))
    assert 0 < np.count_nonzero(out) < out.size

    call, out = job()
    call()
    assert np.count_nonzero(out) == out.size
