"""HP's own loops, against dense algebra, and against the general kernel where that would lose its digits."""

from dataclasses import replace

import dense
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from systems import NOBS, make_system, mixed_model

import sm_trend as smt
from sm_trend.engine.basis import arrays as hp
from sm_trend.engine.basis.likelihood import Likelihood
from sm_trend.engine.basis.smoother import Smoother, filter_forward
from sm_trend.engine.system import Basis, System

MISSING = {"none": (), "inside": (1, 2, 3, 9, 11, 12, 20), "at the ends": (0, 1, 3, 4, 34, 35)}
LAMBS = [0, 1e-6, 1, 1600, 1e11, 1e20, np.inf]


def hp_system(gaps="none", nobs=NOBS, **options):
    return make_system(Basis.every_period(nobs), gaps=MISSING[gaps], nobs=nobs, **options)


@pytest.fixture
def general(monkeypatch):
    """Call something on a copy of a system that HP's own loops refuse."""

    def call(function, system):
        with monkeypatch.context() as patch:
            patch.setattr(System, "is_hp_alone", False)
            return function(replace(system))

    return call


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("gaps", MISSING)
def test_the_smoother_against_dense_algebra(gaps, weighted):
    system = hp_system(gaps, weighted=weighted)
    assert system.is_hp_alone
    smoother, model, growth = Smoother(system), mixed_model(system), np.diff(np.eye(NOBS), axis=0)
    variances = smoother.variances(3)
    assert_allclose(smoother.estimates.trend, model.trend, 1e-12)
    assert_allclose(smoother.estimates.basis_coef, np.diff(model.trend, 2), atol=1e-11)
    assert_allclose([smoother.rss, smoother.logdet], [model.rss, model.restricted_logdet], 1e-11)
    assert_allclose(variances.periods[[0, 2]], [np.diag(model.cov)] * 2, 1e-11)
    assert_allclose(variances.periods[1, 1:], np.diag(growth @ model.cov @ growth.T), 1e-10)
    assert_allclose([variances.edf, variances.residual_df], [model.edf, system.n_observed - model.edf], 1e-11)


@pytest.mark.parametrize("lamb", LAMBS)
@pytest.mark.parametrize("gaps", MISSING)
def test_the_smoother_keeps_its_digits_at_any_lambda(general, gaps, lamb):
    system = hp_system(gaps, 3000, lamb=lamb, weighted=gaps != "none")
    ours, theirs = Smoother(system), general(Smoother, system)
    assert_allclose(ours.estimates.trend, theirs.estimates.trend, atol=2e-11)
    assert_allclose([ours.rss, ours.logdet], [theirs.rss, theirs.logdet], 1e-12)
    assert_allclose(ours.variances(1).edf, theirs.variances(1).edf, 1e-11)
    if lamb >= 1:
        assert_allclose(ours.variances(2).periods, theirs.variances(2).periods, 1e-11)


def test_residual_degrees_of_freedom_survive_a_tiny_lambda():
    assert Smoother(hp_system(lamb=1e-20)).variances(0).residual_df == pytest.approx(
        6e-20 * (NOBS - 2), abs=1e-30
    )


@pytest.mark.parametrize("ar_order", [0, 1, 2])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("gaps", MISSING)
def test_the_likelihood(general, gaps, weighted, ar_order):
    pacfs = [(0, 0), (0.9, -0.4), (-0.7, 0.8), (0.999998, -0.5), (0.999998, -0.999998), (-0.999998, 0.999998)]
    pacfs, lambs = np.tile(pacfs, (len(LAMBS), 1))[:, :ar_order], np.repeat(LAMBS, len(pacfs))
    system = hp_system(gaps, 700, lamb=1.0, weighted=weighted, pacf=pacfs[0])
    ours, theirs = Likelihood(system)(lambs, pacfs), general(Likelihood, system)(lambs, pacfs)
    assert_allclose(ours.rss, theirs.rss, 1e-11)
    assert_allclose(ours.logdet, theirs.logdet, 1e-12, 1e-10)

    short = hp_system(gaps, weighted=weighted, pacf=pacfs[1])
    sums, model = Likelihood(short.at(1.0))(np.array([20.0]), pacfs[1:2]), mixed_model(short)
    assert_allclose([sums.rss[0], sums.logdet[0]], [model.rss, model.restricted_logdet], 1e-10)


@pytest.mark.parametrize("unit", [1e-150, 2e-8, 1e7, 1e150])
@pytest.mark.parametrize("pacf", [(), (0.5, 0.2)])
def test_weights_of_any_size(general, unit, pacf):
    system = hp_system("inside", 300, lamb=1.0, pacf=pacf)
    system, lambs = replace(system, weights=system.weights * unit), np.array([0, 1e-6, 1600, np.inf])
    pacfs = np.tile(pacf, (4, 1))
    ours, theirs = Likelihood(system)(lambs, pacfs), general(Likelihood, system)(lambs, pacfs)
    assert_allclose([ours.rss, ours.logdet], [theirs.rss, theirs.logdet], 1e-10)
    for lamb in lambs:
        ours, theirs = Smoother(system.at(lamb)), general(Smoother, system.at(lamb))
        assert_allclose(ours.estimates.trend, theirs.estimates.trend, 1e-10)
        assert_allclose(ours.variances(0).edf, theirs.variances(0).edf, 1e-10)
    usual, scaled = Smoother(hp_system("inside", 300, lamb=1600, pacf=pacf)), Smoother(system.at(1600 * unit))
    assert_allclose(scaled.estimates.trend, usual.estimates.trend, 1e-12)
    assert_allclose(scaled.variances(2).periods * unit, usual.variances(2).periods, 1e-10)


@pytest.mark.parametrize("nobs", [5, 700])
@pytest.mark.parametrize("order", [1, 3, 4])
def test_complete_series_at_other_orders(nobs, order):
    system = make_system(Basis.differences(nobs, order), 1.0, nobs=nobs)
    sums = Likelihood(system)(np.array(LAMBS), np.zeros((len(LAMBS), 0)))
    for lamb, rss, logdet in zip(LAMBS, sums.rss, sums.logdet):
        theirs = Smoother(system.at(lamb))
        assert_allclose([rss, logdet], [theirs.rss, theirs.logdet], 1e-12)
        for one_sided, estimates in ((False, theirs.estimates), (True, filter_forward(system.at(lamb)))):
            assert_allclose(hp.hp_trend(system.values, lamb, one_sided, order), estimates.trend, 1e-12)


def ragged_panel():
    panel = 100 + np.random.default_rng(0).standard_normal((14, NOBS)).cumsum(axis=1)
    for row, gaps in zip(panel, MISSING.values()):
        row[list(gaps)] = np.nan
    return panel


@pytest.mark.parametrize(
    "panel", [ragged_panel(), np.asfortranarray(ragged_panel()[3:])], ids=["gaps", "none"]
)
def test_panels(panel):
    grid, own = np.array([0.1, 30, 1e4]), np.geomspace(1, 1e4, len(panel))
    on_grid, at_own = hp.likelihood_sums(panel, grid), hp.likelihood_sums(panel, own[:, None])
    rows, terms = hp.smooth_rows(panel, own), dense.spline_basis(np.arange(NOBS), 1, np.arange(1, NOBS - 1))
    for i, y in enumerate(panel):
        *models, model = (dense.MixedModel(y, *terms, lamb) for lamb in (*grid, own[i]))
        assert_allclose(on_grid.rss[i], [each.rss for each in models], 1e-10)
        assert_allclose(on_grid.logdet[i], [each.restricted_logdet for each in models], 1e-10)
        assert_allclose([at_own.rss[i, 0], rows.rss[i]], model.rss, 1e-10)
        assert_allclose([at_own.logdet[i, 0], rows.logdet[i]], model.restricted_logdet, 1e-10)
        assert_allclose([rows.trend[i], rows.cycle[i]], [model.trend, y - model.trend], atol=1e-10)
        assert_allclose(rows.trend_variance[i], np.diag(model.cov), 1e-10)
        assert_allclose(rows.edf[i], model.edf, 1e-10)


@pytest.mark.parametrize("one_sided", [False, True])
def test_rows_with_few_values(one_sided):
    nan = np.nan
    series = np.array([[nan, nan, nan, nan], [nan, 2, nan, nan], [nan, 1, nan, 5], [3, 4, nan, nan]])
    trends, cycles = hp.decompose(series, 1600.0, one_sided, False)
    assert_array_equal(cycles, 0 * series)
    series[2, 2] = nan if one_sided else 3
    assert_array_equal(trends, series)


def test_one_sided_across_gaps():
    system = hp_system("inside")
    trend = hp.hp_trend(np.where(system.weights > 0, system.values, np.nan), 20.0, one_sided=True)
    assert_allclose(trend, filter_forward(system).trend, 1e-13)


@pytest.mark.parametrize("one_sided", [False, True])
@pytest.mark.parametrize(("nobs", "lamb"), [(3, 1600), (300, 0.1), (300, 1600), (50, np.inf)])
def test_series_that_advance_together_get_their_own_cycles(rng, nobs, lamb, one_sided):
    table = 100 + rng.standard_normal((nobs, 131)).cumsum(axis=0)
    alone = [smt.hpfilter(column, lamb, one_sided=one_sided).cycle for column in table.T]
    assert_allclose(smt.hpfilter(table, lamb, one_sided=one_sided).cycle.T, alone, rtol=0, atol=1e-12)
