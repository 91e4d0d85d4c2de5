"""De Jong and Penzer's statistics, against dense algebra and against refitting."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import linalg
from systems import NOBS, SYSTEMS, columns, make_system, mixed_model

from sm_trend.engine.basis.smoother import Smoother, irregular, shifts
from sm_trend.engine.system import Basis, Restriction


def dense_p(system):
    """K(K′VK)⁻¹K′, where the columns of K span what is orthogonal to X."""
    model, random = mixed_model(system), columns(system.basis, system.nobs)[1]
    contrasts = linalg.null_space((model.x / np.abs(model.x).max(axis=0)).T)
    spread = contrasts.T @ random[model.seen] / np.sqrt(system.penalty[0])
    root = np.linalg.qr(np.vstack([np.linalg.cholesky(model.noise).T @ contrasts, spread.T]), mode="r")
    half = np.zeros((len(root), system.nobs))
    half[:, model.seen] = linalg.solve_triangular(root, contrasts.T, trans="T")
    return half.T @ half


def regressors(nobs, periods):
    lag = np.subtract.outer(np.arange(nobs), periods)
    return 1.0 * (lag == 0), 1.0 * (lag >= 0), 1.0 * np.maximum(lag, 0)


@pytest.mark.parametrize("factor", [1, 1e11])
@pytest.mark.parametrize("name", SYSTEMS)
def test_dense_algebra(name, factor):
    system = SYSTEMS[name].at(SYSTEMS[name].penalty * factor)
    p, (u, band), found = dense_p(system), irregular(system, 7), shifts(system)
    assert_allclose(u, p @ system.values, atol=1e-8)
    assert_allclose(band, [np.pad(np.diag(p, k), (0, k)) for k in range(7)], atol=1e-9)
    for row, x in enumerate(regressors(NOBS, np.arange(NOBS))[: system.basis.degree + 2]):
        information = np.einsum("it,ij,jt->t", x, p, x)
        assert_allclose(found.score[row], x.T @ p @ system.values, atol=1e-7)
        assert_allclose(found.information[row], information, rtol=1e-8, atol=1e-9)
        assert_array_equal(found.information[row] == 0, information < 1e-9)


@pytest.mark.parametrize("lamb", [0, 1e-8, 1600, np.inf])
def test_no_information_where_a_regressor_already_is(lamb):
    system = make_system(Basis.every_period(NOBS), lamb, (0.99, -0.9))
    exog = np.column_stack([x[:, k] * 1e3 + 7 for k, x in enumerate(regressors(NOBS, [10, 20, 30]))])
    system = replace(system, exog=exog)
    zeros = [np.flatnonzero(row == 0).tolist() for row in shifts(system).information]
    assert zeros == [[10], [0, 20], [0, 30, 35]]
    u, band = irregular(system, 3)
    assert u[10] == band[0, 10] == band[2, 10] == band[1, 9] == band[2, 8] == 0


def test_restrictions_are_ignored_and_the_band_may_be_wider_than_the_sample():
    system = SYSTEMS["ar"]
    band = irregular(replace(system, restrictions=(Restriction(5, "trend", 0.0, 10.0),)), 50)[1]
    assert_allclose(band[:NOBS, 0], dense_p(system)[0], atol=1e-10)
    assert not band[NOBS:].any()


@pytest.mark.parametrize("lamb", [1600, 1e11, np.inf])
@pytest.mark.slow
def test_a_long_series_agrees_with_refitting(lamb):
    nobs, periods = 100_000, [3, 70_000, 99_990]
    basis = replace(Basis.every_period(nobs), level_breaks=(20_000,), slope_breaks=(50_000,))
    system = make_system(basis, lamb, (0.8,), gaps=(10, 60_000), nobs=nobs)
    found = shifts(system)
    zeros = [np.flatnonzero(row == 0).tolist() for row in found.information]
    assert zeros == [[10, 60_000], [0, 20_000], [0, 50_000, 99_999]]
    for period in periods:
        lag = np.arange(nobs) - period
        side = (
            lag < 0 if period < nobs / 2 else lag >= 0
        )  # The shorter one differs by a polynomial and a sign.
        sign = -1 if period < nobs / 2 else 1
        for row, x in enumerate([1.0 * (lag == 0), sign * side * 1.0, sign * side * lag * 1.0]):
            refit = Smoother(replace(system, exog=x[:, None]))
            information = 1 / refit.variances(0).exog_cov[0, 0]
            assert found.information[row, period] == pytest.approx(information, rel=1e-8)
            assert found.score[row, period] == pytest.approx(refit.estimates.exog_coef[0] * information, 1e-6)
