"""What every filter function does with every kind of input."""

import pickle
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import sm_trend as smt

FILTERS = {
    "hp": smt.hpfilter,
    "one-sided": partial(smt.hpfilter, one_sided=True),
    "adjusted": partial(smt.hpfilter, one_sided="adjusted"),
    "ar": partial(smt.hpfilter, extend="ar"),
    "robust": partial(smt.hpfilter, extend="robust"),
    "order 3": partial(smt.hpfilter, order=3),
    "order 4, robust": partial(smt.hpfilter, order=4, extend="robust"),
    "boosted": smt.boosted_hpfilter,
    "hamilton": smt.hamilton_filter,
    "quast-wolters": partial(smt.hamilton_filter, h=range(4, 13)),
    "bn": smt.bn_filter,
    "l1": partial(smt.l1_filter, lamb=20),
}


@pytest.fixture(params=FILTERS)
def function(request):
    return FILTERS[request.param]


@pytest.fixture
def frame(macro):
    """A complete column, one with ragged ends, and one with gaps."""
    frame = 100 * np.log(macro[["realgdp", "realcons", "realinv"]][:100])
    frame.iloc[:7, 1] = frame.iloc[-5:, 1] = frame.iloc[[40, 41, 70], 2] = np.nan
    return frame


def test_every_filter_is_listed():
    assert {getattr(each, "func", each).__name__ for each in FILTERS.values()} == set(smt.filters.__all__)


def test_containers_give_the_same_numbers(function, frame):
    y = frame["realinv"].round()
    values = y.to_numpy()
    expected = function(y).trend
    values.flags.writeable = False
    for x in (values, y.tolist(), np.ma.masked_invalid(values), values.astype("f4"), values.repeat(2)[::2]):
        trend = function(x).trend
        assert type(trend) is np.ndarray
        assert_allclose(trend, expected, rtol=1e-12)
    for x in (y.to_timestamp(), y.set_axis(y.index.astype(str)), y.reset_index(drop=True), y.astype("Int64")):
        cycle, trend = function(x)[:2]
        assert trend.index.equals(x.index)
        assert (cycle.name, trend.name) == ("realinv_cycle", "realinv_trend")
        assert_allclose(trend, expected, rtol=1e-12)
    assert_allclose(function(pytest.importorskip("polars").Series(values)).trend, expected, rtol=1e-12)


def test_rows_keep_their_order(function, frame):
    mixed = frame.sample(frac=1, random_state=0)
    trend = function(mixed).trend
    assert trend.index.equals(mixed.index)
    assert_allclose(trend.sort_index(), function(frame).trend, rtol=1e-12)


def test_columns_are_filtered_alone_and_nan_keeps_its_place(function, frame):
    before = frame.copy()
    cycles, trends = (part.to_numpy() for part in function(frame)[:2])
    assert frame.equals(before)
    assert np.isnan(cycles[frame.isna()]).all()
    assert np.isfinite(cycles[-6]).all()
    assert_allclose(cycles + trends, np.where(np.isnan(cycles), np.nan, frame), rtol=1e-12)
    for trend, (_, y) in zip(trends.T, frame.items()):
        own = function(y[y.first_valid_index() : y.last_valid_index()]).trend
        assert_allclose(trend, own.reindex(frame.index), rtol=1e-11)
    assert_allclose(function(frame.to_numpy()).trend, trends, rtol=1e-12)
    assert function(frame[["realgdp"]]).trend.shape == (100, 1)


def test_an_empty_column_gives_nan(function, frame):
    with pytest.warns(smt.TrendWarning, match="empty"):
        found = function(frame.assign(empty=np.nan))
    assert found.cycle.iloc[:, -1].isna().all()
    assert found.trend.iloc[:, -1].isna().all()
    assert_allclose(found.trend.iloc[:, :-1], function(frame).trend)


def test_units_origin_and_sign_do_not_matter(function, frame):
    expected = function(frame).cycle
    assert_allclose(function(1e4 - frame).cycle, -expected, atol=1e-7)
    for scale in (1e-12, 1e12):
        options = {"lamb": 20 * scale} if function is FILTERS["l1"] else {}
        assert_allclose(function(scale * frame, **options).cycle / scale, expected, atol=1e-7)


@pytest.mark.filterwarnings("ignore:x grows at a constant rate")
@pytest.mark.parametrize("y", [np.zeros(60), np.full(60, 7.0), 5 + 0.1 * np.arange(60)])
def test_constant_growth_has_no_cycle(function, y):
    assert_allclose(function(y).cycle[15:], 0, atol=1e-10)


def test_results_pickle_by_public_names(function, frame):
    for x in (frame, frame["realinv"], frame.to_numpy()):
        found = function(x)
        saved = pickle.dumps(found)
        assert b"sm_trend." not in saved
        assert repr(pickle.loads(saved)) == repr(found)
        assert_array_equal(pickle.loads(saved).trend, found.trend)


def test_results_join_compare_and_revisions(function, frame):
    y = frame["realgdp"]
    assert_allclose(smt.compare(y, {"own": function(y)}).cycles["own"], function(y).cycle)
    assert_allclose(smt.revisions(y, function, min_obs=97).realtime.iloc[-3], function(y[:-2]).trend.iloc[-1])


@pytest.mark.parametrize(
    ("x", "message"),
    [
        ([1, 2], "too few"),
        ([np.nan] * 9, "too few"),
        ([1, np.inf, 3, 4], "position 1"),
        (list("abcd"), "number"),
    ],
)
def test_bad_input(function, x, message):
    with pytest.raises(ValueError, match=message):
        function(x)
