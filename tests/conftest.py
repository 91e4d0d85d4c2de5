import matplotlib
import numpy as np
import pytest
from hypothesis import settings

import sm_trend as smt

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture
def macro():
    return smt.datasets.us_macro()


@pytest.fixture
def gdp(macro):
    return 100 * np.log(macro["realgdp"])


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    from matplotlib import pyplot

    pyplot.close("all")
