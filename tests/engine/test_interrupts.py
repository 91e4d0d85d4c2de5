"""A signal's handler runs inside the compiled loops, so Ctrl-C stops them."""

import signal
import traceback

import numpy as np
import pytest
from systems import make_system

from sm_trend.engine import COMPILED
from sm_trend.engine.basis.likelihood import Likelihood
from sm_trend.engine.basis.smoother import Smoother, filter_forward, shifts
from sm_trend.engine.system import Basis

pytestmark = pytest.mark.skipif(
    not COMPILED or not hasattr(signal, "setitimer"), reason="needs C and a timer"
)


def hp_system(nobs, **options):
    return make_system(Basis.every_period(nobs), 1.0, nobs=nobs, **options)


def many_sets(system):
    return lambda: Likelihood(system)(np.ones(10**5), np.zeros((10**5, len(system.pacf))))


# Each makes a job that would run for seconds if it were left alone.
JOBS = {
    "regressors": lambda: many_sets(hp_system(2000, k_exog=100)),
    "short series": lambda: many_sets(hp_system(1000, k_exog=1)),
    "white noise": lambda: many_sets(hp_system(10**6)),
    "AR(2)": lambda: many_sets(hp_system(10**6, pacf=(0.5, 0.1))),
    "AR(500)": lambda: lambda: Smoother(hp_system(20_000, pacf=np.full(500, 0.01))),
    "one-sided": lambda: lambda: filter_forward(hp_system(20_000, pacf=np.full(500, 0.01))),
    "interventions": lambda: lambda: shifts(hp_system(1000, pacf=np.full(150, 0.01))),
}


def stops_in_a_kernel(job, delay):
    def interrupt(*_):
        raise InterruptedError

    handler = signal.signal(signal.SIGVTALRM, interrupt)
    try:
        with pytest.raises(InterruptedError) as stopped:
            signal.setitimer(signal.ITIMER_VIRTUAL, delay)
            job()
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, handler)
    return any("check_signals" in frame.name for frame in traceback.extract_tb(stopped.tb))


@pytest.mark.parametrize("name", JOBS)
def test_a_signal_stops_the_kernel(name):
    """On a slow processor, the first signal may come before the kernel has begun."""
    job = JOBS[name]()
    assert any(stops_in_a_kernel(job, delay) for delay in (0.15, 0.3, 0.6, 1.2))
