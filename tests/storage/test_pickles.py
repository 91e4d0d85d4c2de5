"""Whatever a release could pickle opens with the same numbers."""

import io
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from saved import pickles

PANDAS = int(pd.__version__.partition(".")[0])
FROZEN = [
    path
    for path in sorted(Path(pickles.__file__).parent.glob("v*/pandas*/*.pickle"))
    if int(path.parent.name.removeprefix("pandas")) <= PANDAS
]


@pytest.mark.parametrize("path", FROZEN, ids=lambda path: "/".join(path.parts[-3:]))
def test_pickles_of_every_release_open(path):
    if b"scipy._lib.array_api_compat" in path.read_bytes():  # A curve of 0.1.0 holds scipy's own spline.
        pytest.importorskip("scipy._lib.array_api_compat", reason="scipy 1.18 cannot open 1.17's splines")
    opened, expected = pickle.loads(path.read_bytes()), np.load(path.with_name("figures.npz"))[path.stem]
    assert_allclose(pickles.figures(path.stem, opened), expected, rtol=1e-6, atol=1e-9)
    assert_allclose(pickles.figures(path.stem, pickle.loads(pickle.dumps(opened))), expected, 1e-6, 1e-9)


@pytest.mark.filterwarnings("ignore::sm_trend.TrendWarning")
def test_new_pickles_name_no_private_module():
    class Watch(pickle.Unpickler):
        def find_class(self, module, name):
            assert not module.startswith("sm_trend.") or module == "sm_trend.continuous", (module, name)
            return super().find_class(module, name)

    for name, value in pickles.objects().items():
        opened = Watch(io.BytesIO(pickle.dumps(value))).load()
        assert_array_equal(pickles.figures(name, opened), pickles.figures(name, value))
