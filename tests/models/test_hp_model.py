"""HPModel against Schlicht's formulas and against statsmodels."""

import dense
import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import optimize, stats

import sm_trend as smt


@pytest.mark.parametrize("gaps", [[], [1, 40, 41, 42, 201]])
@pytest.mark.parametrize("lamb", [0.01, 1600, np.linspace(10, 3000, 201)])
def test_agrees_with_dense_formulas(gdp, lamb, gaps):
    gdp.iloc[gaps] = np.nan
    res, y, p = smt.HPModel(gdp).fit(lamb), gdp.to_numpy() - 800, dense.second_difference(203)
    m = dense.hp_matrix(203, lamb, np.isfinite(y) * 1.0)
    trend = m @ np.nan_to_num(y)
    sigma2 = (np.nansum((y - trend) ** 2) + np.sum(lamb * (p @ trend) ** 2)) / gdp.count()
    first = np.diff(np.eye(203), axis=0)
    assert_allclose(res.trend, trend + 800, rtol=0, atol=1e-8)
    assert_allclose(res.sigma2_u, sigma2, rtol=1e-8)
    assert_allclose(res.cov_trend(), sigma2 * m, rtol=0, atol=1e-8)
    assert_allclose(res.trend_se, np.sqrt(sigma2 * np.diag(m)), rtol=1e-8)
    assert_allclose(res.growth.iloc[1:], first @ trend, rtol=0, atol=1e-8)
    assert_allclose(res.growth_se.iloc[1:], np.sqrt(sigma2 * np.diag(first @ m @ first.T)), rtol=1e-8)
    assert_allclose(res.edf, np.diag(m)[np.isfinite(y)].sum(), rtol=1e-8)
    assert_allclose(res.trend_conf_int(0.1)["upper"] - res.trend, stats.norm.isf(0.05) * res.trend_se)


@pytest.mark.parametrize(
    "arguments", [{"lamb": 1600}, {"lamb": 0}, {"method": "reml"}, {"method": "moments"}]
)
def test_llf_is_the_density_of_the_second_differences(gdp, arguments):
    res, p = smt.HPModel(gdp).fit(**arguments), dense.second_difference(203)
    cov = res.sigma2_u * p @ p.T + res.sigma2_v * np.eye(201)
    assert_allclose(res.llf, stats.multivariate_normal(cov=cov).logpdf(p @ gdp), rtol=0, atol=1e-8)
    assert_allclose([res.aic, res.bic], -2 * res.llf + np.array([2, np.log(203)]) * res.df_model)


def test_ml_llf_is_schlichts_full_likelihood(gdp):
    y = gdp.to_numpy()[:60]
    res, inverse = smt.HPModel(y).fit(method="ml"), np.linalg.pinv(dense.second_difference(60))
    line = np.polyval(np.polyfit(np.arange(60), y, 1), np.arange(60))
    cov = res.sigma2_u * np.eye(60) + res.sigma2_v * inverse @ inverse.T
    assert_allclose(res.llf, stats.multivariate_normal(line, cov).logpdf(y), rtol=0, atol=1e-8)


@pytest.mark.parametrize(
    ("method", "dof", "power"), [("moments", 203, 203), ("ml", 203, 205), ("reml", 201, 201)]
)
def test_estimates_on_us_gdp(gdp, method, dof, power):
    """Each criterion is power·log λ − log|I + λPP′| − dof·log R, here in the eigenvectors of PP′."""
    p = dense.second_difference(203)
    values, vectors = np.linalg.eigh(p @ p.T)

    def loss(lamb):
        rss = (vectors.T @ p @ gdp) ** 2 @ (lamb / (1 + lamb * values))
        return np.log1p(lamb * values).sum() + dof * np.log(rss) - power * np.log(lamb)

    res = smt.HPModel(gdp).fit(method=method)
    assert res.converged
    assert res.lamb == pytest.approx(optimize.minimize_scalar(loss, bracket=(0.4, 0.7), tol=1e-9).x, abs=1e-5)
    assert res.sigma2_u / res.sigma2_v == pytest.approx(res.lamb)


def test_moments_solves_equations_108_and_109(gdp):
    res = smt.HPModel(gdp).fit(method="moments")
    trace = np.trace(dense.hp_matrix(203, res.lamb))
    assert_allclose(np.sum(res.cycle**2), res.sigma2_u * (203 - trace), rtol=1e-6)
    assert_allclose(np.sum(np.diff(res.trend, 2) ** 2), res.sigma2_v * trace, rtol=1e-6)


def test_gcv_minimises_the_dense_score(gdp):
    def score(lamb):
        m = dense.hp_matrix(203, lamb)
        return np.sum((gdp - m @ gdp) ** 2) / (203 - np.trace(m)) ** 2

    best = smt.HPModel(gdp).fit(method="gcv").lamb
    assert score(best) < min(map(score, [best * 0.999, best * 1.001, *np.logspace(-4, 6, 21)]))


def test_ddr_is_equation_4_1(gdp):
    xi = np.diff(gdp, 2)
    expected = -0.25 / (1.5 + 200 * (xi @ xi) / (201 * (xi[1:] @ xi[:-1])))
    assert_allclose(smt.HPModel(gdp).fit(method="ddr").lamb, expected, rtol=1e-10)
    with pytest.warns(smt.EstimationWarning, match="clipped"):
        assert smt.HPModel(np.sin(np.arange(50) / 4)).fit(method="ddr").lamb == 0


def test_reml_agrees_with_unobserved_components(gdp):
    gdp.iloc[[30, 31, 150]] = np.nan
    res = smt.HPModel(gdp).fit(method="reml")
    peer = sm.tsa.UnobservedComponents(gdp, "smooth trend", use_exact_diffuse=True)
    assert_allclose(res.params, peer.fit(disp=False).params, rtol=1e-3)
    at_ours = peer.smooth(res.params.to_numpy(), cov_type="approx")
    assert_allclose(res.llf, at_ours.llf + np.log(2 * np.pi), rtol=0, atol=1e-7)
    assert_allclose(res.trend, at_ours.level.smoothed, rtol=0, atol=1e-7)
    assert_allclose(res.cov_params(), at_ours.cov_params(), rtol=2e-3)
    assert_allclose(res.one_sided()["trend"], at_ours.level.filtered, rtol=0, atol=1e-7)
    ours, theirs = res.get_forecast(8), at_ours.get_forecast(8)
    assert ours.predicted_mean.index.equals(theirs.predicted_mean.index)
    assert_allclose(ours.summary_frame(), theirs.summary_frame(), rtol=1e-8)


def test_residual_tests_agree_with_unobserved_components(gdp):
    res = smt.HPModel(gdp).fit(method="reml")
    peer = sm.tsa.UnobservedComponents(gdp, "smooth trend", use_exact_diffuse=True).smooth(
        res.params.to_numpy()
    )
    statistics = [
        peer.test_serial_correlation("ljungbox", lags=8)[0, 0, -1],
        peer.test_normality("jarquebera")[0, 0],
        peer.test_heteroskedasticity("breakvar")[0, 0],
    ]
    assert [row[1].data for row in res.summary().tables[-1]] == [f"{value:.2f}" for value in statistics]


def test_lamb_interval_ends_where_the_profile_has_fallen_by_the_chi2_quantile(gdp):
    res, p = smt.HPModel(gdp).fit(method="reml"), dense.second_difference(203)

    def profile(lamb):
        cov, xi = p @ p.T + np.eye(201) / lamb, p @ gdp
        return -0.5 * (np.linalg.slogdet(cov)[1] + 201 * np.log(xi @ np.linalg.solve(cov, xi)))

    lower, upper = res.lamb_conf_int(0.1)
    assert lower < res.lamb < upper
    assert_allclose(
        [2 * (profile(res.lamb) - profile(end)) for end in (lower, upper)], stats.chi2.isf(0.1, 1)
    )
    with pytest.raises(ValueError, match="not estimated"):
        smt.HPModel(gdp).fit().lamb_conf_int()


def test_limits_of_lamb(gdp):
    gdp.iloc[[50, 51]] = np.nan
    seen, times = gdp.notna().to_numpy(), np.arange(203)
    loose, stiff = smt.HPModel(gdp).fit(0), smt.HPModel(gdp).fit(np.inf)
    p = dense.second_difference(203)
    assert (loose.cycle.dropna() == 0).all()
    assert_allclose(loose.trend[~seen], np.linalg.lstsq(p[:, ~seen], -p[:, seen] @ gdp[seen], rcond=None)[0])
    assert_allclose([loose.edf, loose.sigma2_u, stiff.edf, stiff.sigma2_v], [201, 0, 2, 0], atol=1e-9)
    assert (loose.trend_se[~seen] > 0.1).all()
    assert (np.diff(loose.get_forecast(3).se_mean) > 0).all()
    assert_allclose(stiff.trend, np.polyval(np.polyfit(times[seen], gdp[seen], 1), times), rtol=1e-12)


def test_a_zero_in_a_lamb_vector_is_a_slope_break(gdp):
    lamb = np.where(np.arange(201) == 99, 0, 1600)
    res, broken = smt.HPModel(gdp).fit(lamb), smt.HPModel(gdp, slope_breaks=gdp.index[100]).fit(1600)
    assert_allclose(res.trend, dense.hp_trend(gdp, lamb), rtol=1e-11)
    assert_allclose(res.llf, broken.llf, rtol=1e-11)


@pytest.mark.parametrize("method", ["moments", "ml"])
def test_no_interior_maximum_gives_the_boundary_and_a_warning(method):
    y = np.arange(30.0) + (-1.0) ** np.arange(30)
    with pytest.warns(smt.EstimationWarning, match="reml"):
        res = smt.HPModel(y).fit(method=method)
    assert (res.lamb, res.converged) == (np.inf, False)
    assert "boundary" in str(res.summary())


def test_reml_takes_either_boundary_as_an_answer():
    stiff = smt.HPModel(np.arange(30.0) + (-1.0) ** np.arange(30)).fit(method="reml")
    with pytest.warns(smt.EstimationWarning, match="cycle is zero"):
        loose = smt.HPModel(np.sin(np.arange(50) / 4)).fit(method="reml")
    assert (stiff.lamb, stiff.converged, stiff.lamb_conf_int()[1]) == (np.inf, True, np.inf)
    assert (loose.lamb, loose.converged, loose.lamb_conf_int()[0]) == (0, True, 0)
    assert "boundary" in str(stiff.summary()) and "boundary" in str(loose.summary())


def test_cutoff(gdp):
    res = smt.HPModel(gdp).fit(cutoff=32)
    assert_allclose([res.gain(2 * np.pi / 32), res.cutoff], [0.5, 32], rtol=1e-9)
    endless = smt.HPModel(np.tile(gdp, 3))
    assert_allclose(endless.fit(cutoff=32).lamb, 1 / (2 * np.sin(np.pi / 32)) ** 4)
    assert_allclose(endless.fit(1600).cutoff, np.pi / np.arcsin(1600**-0.25 / 2))
    assert_allclose(smt.HPModel(gdp).fit(cutoff=2).lamb, 1 / 16)
    assert_allclose(smt.HPModel(gdp, weights=np.full(203, 4)).fit(cutoff=32).trend, res.trend)


def test_one_sided_is_the_end_of_each_sample(gdp):
    gdp = gdp.iloc[:40].copy()
    gdp.iloc[20] = np.nan
    found = smt.HPModel(gdp).fit().one_sided()
    expected = [*gdp.iloc[:2], *(dense.hp_trend(gdp.iloc[:t], 1600)[-1] for t in range(3, 41))]
    assert_allclose(found["trend"], expected, rtol=1e-11)
    assert_allclose(found["cycle"], gdp - found["trend"], atol=1e-12)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"lamb": -1}, "lamb must be a number of at least 0"),
        ({"lamb": np.nan}, "lamb"),
        ({"lamb": "reml"}, "method="),
        ({"lamb": [1, 2]}, "201 numbers"),
        ({"lamb": -np.ones(201)}, "position 0"),
        ({"lamb": 1600, "method": "reml"}, "Pass one"),
        ({"lamb": 1600, "cutoff": 32}, "Pass one"),
        ({"cutoff": 32, "method": "gcv"}, "Pass one"),
        ({"method": "ideal-gain"}, "cutoff=32"),
        ({"method": "remel"}, "'reml'"),
        ({"cutoff": 1.5}, "at least 2"),
        ({"cutoff": 5000}, "too long"),
    ],
)
def test_bad_arguments_of_fit(gdp, arguments, message):
    with pytest.raises(ValueError, match=message):
        smt.HPModel(gdp).fit(**arguments)
