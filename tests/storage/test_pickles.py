"""Whatever a release could pickle opens with the same numbers."""

import copy
import io
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from saved import pickles

import sm_trend as smt

PANDAS = int(pd.__version__.partition(".")[0])
FROZEN = [
    path
    for path in sorted(Path(pickles.__file__).parent.glob("v*/pandas*/*.pickle"))
    if int(path.parent.name.removeprefix("pandas")) <= PANDAS
]


@pytest.mark.parametrize("path", FROZEN, ids=lambda path: "/".join(path.parts[-3:]))
@pytest.mark.slow
def test_pickles_of_every_release_open(path):
    if b"scipy._lib.array_api_compat" in path.read_bytes():  # A curve of 0.1.0 holds scipy's own spline.
        pytest.importorskip("scipy._lib.array_api_compat", reason="scipy 1.18 cannot open 1.17's splines")
    opened, expected = pickle.loads(path.read_bytes()), np.load(path.with_name("figures.npz"))[path.stem]
    assert_allclose(pickles.figures(path.stem, opened), expected, rtol=1e-6, atol=1e-9)
    assert_allclose(pickles.figures(path.stem, pickle.loads(pickle.dumps(opened))), expected, 1e-6, 1e-9)


# Pickles that users hold name these classes by these modules. One that moves needs an entry in _legacy.py.
PINNED = {
    "sm_trend._warnings": "TrendWarning CalendarWarning EstimationWarning FrequencyWarning PanelWarning",
    "sm_trend.models.flexible": "FlexiblePenaltyHP",
    "sm_trend.models.fourier": "FourierSplineModel",
    "sm_trend.models.hp": "HPModel",
    "sm_trend.models.multivariate": "MultivariateHP",
    "sm_trend.models.tpspline": "TPSplineModel",
}
# Every public function and class of release 0.1.0, its errors, and all that its objects were made of.
FIRST_RELEASE = {
    "_about": "show_versions",
    "_warnings": "TrendWarning CalendarWarning EstimationWarning FrequencyWarning PanelWarning",
    "analysis.boosting": "Boosted boosted_hpfilter",
    "analysis.comovement": "cross_correlations plot_cross_correlations",
    "analysis.comparison": "Comparison compare",
    "analysis.filters": "CycleTrend hpfilter",
    "analysis.graduation": "balance_weight graduate",
    "analysis.panel": "PanelResults _Recipe fit_panel",
    "analysis.revisions": "Revisions revisions",
    "analysis.simulation": "Simulation simulate",
    "core.system": "Basis System",
    "datasets": "us_macro",
    "estimation.estimate": "Estimate",
    "inputs.calendars": "Calendar Periods Stamps Years",
    "inputs.dates": "UnreadableDates",
    "inputs.deferred": "Import",
    "inputs.formula": "Formula",
    "inputs.frequency": "UnevenDates",
    "inputs.panels": "Panel",
    "inputs.sample": "Sample",
    "inputs.timeline": "AtPeriod Timeline",
    "models.flexible": "FlexiblePenaltyHP",
    "models.fourier": "FourierSplineModel",
    "models.hp": "HPModel",
    "models.tpspline": "TPSplineModel",
    "results.curve": "Curve _plus",
    "results.results": "TrendResults",
    "results.storage": "load",
    "results.tables": "Block TextSummary",
    "spectral.ramp": "Ramp",
}


class Watch(pickle.Unpickler):
    """Refuses any private module but those that are pinned."""

    def find_class(self, module, name):
        is_private = module.startswith("sm_trend.") and module != "sm_trend.continuous"
        assert not is_private or name in PINNED.get(module, "").split(), (module, name)
        return super().find_class(module, name)


def reopened(value):
    return Watch(io.BytesIO(pickle.dumps(value))).load()


def find(module, name):
    return pickle.Unpickler(io.BytesIO()).find_class(module, name)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::sm_trend.TrendWarning")
def test_new_pickles_name_no_module_that_may_move():
    for name, value in pickles.objects().items():
        assert_array_equal(pickles.figures(name, reopened(value)), pickles.figures(name, value))


@pytest.mark.parametrize("module", PINNED)
def test_pinned_classes_stay_in_their_modules(module):
    for name in PINNED[module].split():
        assert find(module, name) is getattr(smt, name)
        assert reopened(getattr(smt, name)) is getattr(smt, name)


@pytest.mark.parametrize(
    "value",
    [smt.Prior(), smt.Prior(cutoff=40, pacf=[0.8, -0.3], loading=1.5), smt.Judgement(4.25, se=0.2)],
    ids=repr,
)
def test_priors_and_judgements_pickle_by_kind(value):
    assert b"sm_trend." not in pickle.dumps(value)
    assert reopened(value) == copy.deepcopy(value) == value


class HousePrior(smt.Prior):
    pass


def test_a_subclass_of_a_prior_keeps_its_class():
    prior = HousePrior(lamb=900)
    for duplicate in (reopened(prior), copy.deepcopy(prior)):
        assert type(duplicate) is HousePrior and duplicate == prior


def test_public_functions_pickle_under_the_name_of_the_package():
    for name in smt.__all__:
        value = getattr(smt, name)
        if callable(value) and not isinstance(value, type):
            assert reopened(value) is value


@pytest.mark.parametrize("module", FIRST_RELEASE)
def test_every_name_in_a_pickle_of_the_first_release_resolves(module):
    for name in FIRST_RELEASE[module].split():
        found = find(f"sm_trend.{module}", name)
        assert found is getattr(smt, name) if name in smt.__all__ else callable(found)
