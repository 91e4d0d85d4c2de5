"""fit(method="map") and Prior."""

import numpy as np
import pandas as pd
import pytest
from mixed import Mixed
from numpy.testing import assert_allclose
from scipy import optimize, special, stats
from statsmodels.tools.numdiff import approx_hess3

import sm_trend as smt
from sm_trend.estimation.basis.uncertainty import criterion_of

PRIOR = smt.Prior(lamb=800, lamb_spread=0.8, pacf=[0.8, -0.2], pacf_spread=[0.5, 0.3])


def ar_terms(point):
    first, second = np.tanh(point[1:])
    return first * (1 - second), second


def log_posterior(y, point):
    centre = np.r_[np.log(PRIOR.lamb), np.arctanh(PRIOR.pacf)]
    prior = stats.norm.logpdf(point, centre, [PRIOR.lamb_spread, *PRIOR.pacf_spread]).sum()
    return Mixed(y, np.exp(point[0]), ar_terms(point)).criterion + prior


@pytest.fixture
def y(gdp):
    return (gdp[:60] - 800).mask(gdp.index[:60] == "1965Q2")


def test_is_the_maximum_of_the_dense_posterior(y):
    res = smt.HPModel(y, ar_order=2).fit(method="map", prior=PRIOR)
    best = optimize.minimize(
        lambda point: -log_posterior(y, point), [7, 1, 0], method="Nelder-Mead", tol=1e-7
    )
    assert_allclose([res.lamb, *res.ar_params], [np.exp(best.x[0]), *ar_terms(best.x)], rtol=1e-4)
    dense = Mixed(y, res.lamb, res.ar_params)
    assert_allclose(res.trend, dense.fitted, atol=1e-7)
    assert_allclose(res.trend_se**2, dense.rss / dense.dof * dense.fitted_variance(), rtol=1e-6)
    assert_allclose(res.llf, smt.HPModel(y, ar_order=2).loglike(res.params))

    cov = np.linalg.inv(-approx_hess3(best.x, lambda point: log_posterior(y, point), 1e-3))
    assert_allclose(res.bse["ar.L2"], (1 - res.ar_params[1] ** 2) * np.sqrt(cov[2, 2]), rtol=1e-3)
    for end in np.log(res.lamb_conf_int()):
        profile = optimize.minimize(lambda rest, end=end: -log_posterior(y, np.r_[end, rest]), best.x[1:])
        assert_allclose(2 * (profile.fun - best.fun), stats.chi2.isf(0.05, 1), rtol=1e-4)


def test_integrated_bands_use_the_prior(y):
    prior, logs = smt.Prior(lamb=50, lamb_spread=1.0), np.linspace(-5, 8, 80)
    parts = [Mixed(y, np.exp(each)) for each in logs]
    weights = special.softmax([part.criterion for part in parts] + stats.norm.logpdf(logs, np.log(50)))
    means = np.array([part.fitted for part in parts])
    errors = np.sqrt([part.rss / part.dof * part.fitted_variance() for part in parts])
    with pytest.warns(smt.EstimationWarning, match="ar_order=2"):
        band = smt.HPModel(y).fit(method="map", prior=prior).trend_conf_int(method="integrated")
    assert_allclose(weights @ stats.t.cdf((band["upper"].to_numpy() - means) / errors, 57), 0.975, atol=1e-3)


def test_a_given_lamb_leaves_the_ar_terms_to_the_prior(gdp):
    model, tight = smt.HPModel(gdp, ar_order=1), smt.Prior(pacf=[0.5], pacf_spread=[1e-4])
    assert_allclose(model.fit(1600, method="map", prior=tight).ar_params, 0.5, atol=1e-3)
    res = model.fit(cutoff=32, method="map")
    assert_allclose(res.cutoff, 32, rtol=1e-6)
    assert_allclose(res.ar_params, model.fit(res.lamb, method="map").ar_params, atol=1e-6)
    assert np.isfinite(res.trend_conf_int(method="integrated")).all(axis=None)


def test_a_vague_prior_gives_reml_and_a_tight_one_its_centre(gdp):
    model = smt.HPModel(gdp, ar_order=2)
    vague = model.fit(method="map", prior=smt.Prior(lamb_spread=1e3, pacf_spread=[1e3, 1e3]))
    assert_allclose(vague.llf, model.fit().llf, atol=1e-4)
    assert_allclose(vague.lamb_conf_int()[0], model.fit().lamb_conf_int()[0], rtol=1e-2)
    tight = model.fit(method="map", prior=smt.Prior(lamb=5000, lamb_spread=0.01))
    assert_allclose(tight.lamb_conf_int(), 5000 * np.exp([-0.0196, 0.0196]), rtol=1e-3)


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (smt.HPModel, {}),
        (smt.HPModel, {"order": 3}),
        (smt.TPSplineModel, {"knots": 40}),
        (smt.TPSplineModel, {"degree": 3}),
        (smt.FourierSplineModel, {}),
    ],
)
@pytest.mark.parametrize("name", ["realgdp", "realcons", "cpi", "unemp"])
def test_gives_a_business_cycle(macro, model, options, name):
    y = 100 * np.log(macro[name])
    res, usual = model(y, ar_order=2, **options).fit(method="map"), smt.hpfilter(y).cycle
    assert 0.6 < res.cycle.std() / usual.std() < 2.5 and res.cycle.corr(usual) > 0.6
    assert res.trend_se.iloc[-1] < 4 * usual.std()


def test_other_frequencies_give_the_quarterly_cycle(gdp, rng):
    gdp = gdp[:"2008Q4"]
    quarterly = smt.HPModel(gdp, ar_order=2).fit(method="map").cycle.groupby(gdp.index.year).mean()
    months = np.interp(np.arange(600), 3 * np.arange(200) + 1, gdp) + 0.15 * rng.standard_normal(600)
    for y in (
        gdp.groupby(gdp.index.asfreq("Y")).mean(),
        pd.Series(months, pd.period_range("1959-01", periods=600, freq="M")),
    ):
        cycle = smt.HPModel(y, ar_order=2).fit(method="map").cycle.groupby(y.index.year).mean()
        assert np.corrcoef(cycle, quarterly)[0, 1] > 0.97 and 0.8 < cycle.std() / quarterly.std() < 1.25


def test_units_of_the_data_and_the_weights_do_not_matter(gdp):
    res = smt.HPModel(gdp, ar_order=2).fit(method="map")
    other = smt.HPModel(gdp / 100, ar_order=2, weights=np.full(203, 100)).fit(method="map")
    assert_allclose(100 * other.cycle, res.cycle, atol=1e-5)


def test_the_summary_states_the_prior(gdp):
    text = " ".join(str(smt.HPModel(gdp, ar_order=2).fit(method="map", prior=PRIOR).summary()).split())
    assert "lambda 800 166.8 3838" in text and "partial autocorr. 2 -0.200 -0.659 0.367" in text
    assert "lambda 1600 " in " ".join(str(smt.HPModel(gdp, ar_order=2).fit(method="map").summary()).split())


def test_a_cutoff_centres_lamb_on_the_plain_filters(gdp):
    tight = smt.Prior(cutoff=32, lamb_spread=1e-4)
    assert_allclose(smt.TPSplineModel(gdp, degree=2).fit(method="map", prior=tight).cutoff, 32, rtol=1e-3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda y: smt.Prior(lamb=1, cutoff=32), "Pass one"),
        (lambda y: smt.Prior(lamb=0), "above 0"),
        (lambda y: smt.Prior(pacf=[1.3, -0.4]), "not AR coefficients"),
        (lambda y: smt.Prior(pacf_spread=[-1]), "above 0"),
        (lambda y: smt.HPModel(y).fit(prior=smt.Prior()), 'method="map"'),
        (lambda y: smt.HPModel(y).fit(1600, method="map"), "Pass one"),
        (lambda y: smt.HPModel(y, ar_order=1).fit(method="map", prior=PRIOR), "ar_order=1"),
        (lambda y: smt.HPModel(y, ar_order=2).fit(1600, method="map", prior=PRIOR), "takes no prior"),
        (lambda y: smt.FlexiblePenaltyHP(y).fit(method="map"), "Use HPModel"),
    ],
)
def test_what_means_nothing_is_refused(gdp, call, message):
    with pytest.raises(ValueError, match=message):
        call(gdp)


def test_undated_data_get_the_quarterly_prior_with_a_warning(gdp):
    with pytest.warns(smt.FrequencyWarning, match="quarters"):
        res = smt.HPModel(gdp.to_numpy(), ar_order=2).fit(method="map")
    assert res.lamb == smt.HPModel(gdp, ar_order=2).fit(method="map").lamb


def overruling_series(name, gdp):
    times = np.arange(len(gdp))
    waves = {
        "alternating": (-1.0) ** times,
        "seasons": 3 * np.cos(np.pi * times / 2),
        "wave": 9 * np.cos(0.8 * times),
    }
    return gdp + waves[name] if name in waves else smt.datasets.us_macro()[name]


@pytest.mark.parametrize(
    ("name", "order", "ar_order"),
    [("pop", 2, 2), ("pop", 3, 2), ("alternating", 2, 2), ("seasons", 1, 2), ("wave", 2, 1)],
)
@pytest.mark.filterwarnings("ignore::sm_trend.EstimationWarning")
def test_the_highest_mode_may_lie_far_from_the_prior(gdp, name, order, ar_order):
    fit = smt.HPModel(overruling_series(name, gdp), order=order, ar_order=ar_order).fit(method="map")._fit
    grid = np.meshgrid(np.arange(-1, 13.0), *[np.arange(-5, 5.1, 0.5), np.arange(-1.5, 1, 0.25)][:ar_order])
    points = np.reshape(grid, (ar_order + 1, -1)).T
    height = criterion_of(fit, fit.likelihood).at_points(fit.point[None])[0]
    assert criterion_of(fit, fit.likelihood).at_points(points).max() < height
