"""Spline models and AR cycles against the dense mixed model, and against R."""

from pathlib import Path

import dense
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from reference.macro import macro_series
from scipy import linalg, optimize
from statsmodels.tools.numdiff import approx_hess
from statsmodels.tsa.statespace.tools import constrain_stationary_univariate

import sm_trend as smt

NOBS = 70
TIMES = np.arange(1.0, NOBS + 1)
UNEVEN = np.array([1.5, 7.25, 7.5, 7.75, 20, 33.3, 50, 69.9])
CASES = {
    "hp": (smt.HPModel, {}, dense.spline_basis(TIMES, 1, TIMES[1:-1])),
    "linear": (
        smt.TPSplineModel,
        {"knots": 12},
        dense.spline_basis(TIMES, 1, np.linspace(1, NOBS, 14)[1:-1]),
    ),
    "quadratic": (smt.TPSplineModel, {"degree": 2, "knots": UNEVEN}, dense.spline_basis(TIMES, 2, UNEVEN)),
    "cubic": (smt.TPSplineModel, {"degree": 3}, dense.spline_basis(TIMES, 3, TIMES[1:-1])),
    "quintic": (
        smt.TPSplineModel,
        {"degree": 5, "knots": UNEVEN[1:]},
        dense.spline_basis(TIMES, 5, UNEVEN[1:]),
    ),
    "fourier": (
        smt.FourierSplineModel,
        {"periods": (15, np.inf), "n_freq": 9},
        dense.fourier_basis(TIMES, np.arange(1, 10) / 135, 2),
    ),
    "band": (
        smt.FourierSplineModel,
        {"periods": (10, 50), "n_freq": 5, "penalty_power": 1},
        dense.fourier_basis(TIMES, np.linspace(0.02, 0.1, 5), 1),
    ),
}


def draw(messy):
    rng = np.random.default_rng(3)
    y = smt.simulate(NOBS, 4, 0.02, ar_params=[0.4], rng=rng).endog + 8 * np.sin(TIMES / 5)
    if not messy:
        return y, None, None
    y[[1, 20, 21, 22, 23, 24, 68]] = np.nan
    return y, rng.standard_normal((NOBS, 2)), rng.uniform(0.5, 2, NOBS)


@pytest.mark.parametrize("messy", [False, True])
@pytest.mark.parametrize("order", range(5))
@pytest.mark.parametrize("case", CASES)
@pytest.mark.filterwarnings("ignore::sm_trend.EstimationWarning")  # Degenerate fits must agree too.
@pytest.mark.slow
def test_agrees_with_the_dense_mixed_model(case, order, messy):
    (model, options, basis), (y, exog, weights) = CASES[case], draw(messy)
    res = model(y, exog, weights=weights, ar_order=order, **options).fit(method="reml")
    peer = dense.MixedModel(y, *basis, min(res.lamb, 1e40), res.ar_params, weights, exog)
    assert res.converged
    assert_allclose(res.sigma2_u, peer.rss / (res.nobs - peer.x.shape[1]), rtol=1e-7)
    assert_allclose(res.llf, peer.restricted_llf(res.sigma2_u), rtol=0, atol=1e-7)
    assert_allclose(res.trend, peer.trend, rtol=0, atol=1e-7)
    assert_allclose(res.fittedvalues, peer.fitted, rtol=0, atol=1e-7)
    assert_allclose(res.trend_se**2, res.sigma2_u * np.diag(peer.cov), rtol=1e-7)
    assert_allclose(res.cov_trend() / res.sigma2_u, peer.cov, rtol=0, atol=1e-7)
    assert_allclose(res.growth_se[1:] ** 2, res.sigma2_u * np.diag(np.diff(np.diff(peer.cov).T)), rtol=1e-6)
    assert_allclose(res.edf, peer.edf, rtol=1e-7)
    for t in (0, 22, 69):
        assert_allclose(res.filter_weights(t), peer.hat[t], rtol=0, atol=1e-7)
    assert_allclose(
        res.loss(cutoff=20),
        np.sum((dense.gains(peer.hat) - (np.pi / 10 >= dense.OMEGA)) ** 2, 1) / 1000,
        rtol=1e-6,
    )
    if messy:
        assert_allclose(res.params[:2], peer.coef[-2:], rtol=1e-7)
        assert_allclose(res.cov_params()[:2, :2], res.sigma2_u * peer.coef_cov[-2:, -2:], rtol=1e-7)


@pytest.mark.parametrize(
    ("case", "order"), [("linear", 0), ("linear", 2), ("quadratic", 0), ("fourier", 0), ("fourier", 2)]
)
def test_ml_is_the_maximum_of_the_dense_full_likelihood(case, order):
    (model, options, basis), (y, exog, weights) = CASES[case], draw(True)
    res = model(y, exog, weights=weights, ar_order=order, **options).fit(method="ml")

    def llf(params):
        return dense.MixedModel(y, *basis, params[0] / params[1], params[2:], weights, exog).full_llf(
            params[0]
        )

    best = res.params[2:]
    assert_allclose(res.llf, llf(best), rtol=0, atol=1e-7)
    for step in np.r_[np.eye(len(best)), -np.eye(len(best))]:
        assert llf(best * (1 + 1e-3 * step)) < res.llf
    information = -approx_hess(np.ones(len(best)), lambda factors: llf(best * factors), epsilon=1e-3)
    assert_allclose(res.bse[2:], np.abs(best) * np.sqrt(np.diag(np.linalg.inv(information))), rtol=5e-3)


@pytest.mark.parametrize("case", ["hp", "linear", "quadratic", "cubic"])
def test_spline_coef_are_those_of_the_truncated_powers(case):
    (model, options, basis), y = CASES[case], draw(False)[0]
    assert_allclose(
        model(y, **options).fit(500).spline_coef, dense.MixedModel(y, *basis, 500).coef, atol=1e-9
    )


def test_fourier_coefficients_rebuild_the_trend():
    res = smt.FourierSplineModel(draw(False)[0], **CASES["fourier"][1]).fit(300)
    assert_allclose(
        np.hstack(dense.fourier_basis(TIMES, np.arange(1, 10) / 135, 0)) @ res.spline_coef, res.trend
    )


@pytest.mark.parametrize("case", ["hp", "linear", "fourier"])
def test_forecasts_are_the_dense_conditional_distribution(case):
    (model, options, _), (y, exog, _) = CASES[case], draw(True)
    res = model(y, exog, ar_order=2, **options).fit(50)
    times, future = np.arange(1.0, NOBS + 10), np.linspace(-1, 1, 18).reshape(9, 2)
    knots = times[1:-1] if case == "hp" else 1 + np.arange(1, 16) * 69 / 13
    fixed, random = dense.spline_basis(times, 1, knots)
    if case == "fourier":
        random = dense.fourier_basis(times, np.arange(1, 10) / 135, 2)[1]
    peer = dense.MixedModel(
        np.r_[y, [np.nan] * 9], fixed, random, 50, res.ar_params, exog=np.r_[exog, future]
    )
    # Universal kriging: the best linear unbiased predictor and its error variance.
    cov, x = peer.correlation + random @ random.T / 50, np.c_[fixed, np.r_[exog, future]]
    system = np.block([[peer.v, peer.x], [peer.x.T, np.zeros((4, 4))]])
    target = np.r_[cov[peer.seen][:, NOBS:], x[NOBS:].T]
    solved = linalg.solve(system, target)
    forecast, trend = res.get_forecast(9, exog=future), res.get_forecast(9, which="trend")
    assert_allclose(forecast.predicted_mean, peer.y @ solved[:-4], atol=1e-7)
    assert_allclose(
        forecast.var_pred_mean, res.sigma2_u * (np.diag(cov)[NOBS:] - np.sum(solved * target, 0)), rtol=1e-7
    )
    assert_allclose(trend.predicted_mean, peer.trend[NOBS:], atol=1e-7)
    assert_allclose(trend.var_pred_mean, res.sigma2_u * np.diag(peer.cov)[NOBS:], rtol=1e-7)


def test_one_sided_with_an_ar_cycle_and_regressors():
    (fixed, random), (y, exog, weights) = CASES["linear"][2], draw(True)
    res = smt.TPSplineModel(y, exog, weights=weights, knots=12, ar_order=2).fit(50)
    found = res.one_sided()
    assert found["trend"][:4].isna().all()
    for t in (8, 23, 50, 70):
        peer = dense.MixedModel(y[:t], fixed[:t], random[:t], 50, res.ar_params, weights[:t], exog[:t])
        assert_allclose(found.iloc[t - 1], [peer.trend[-1], y[t - 1] - peer.fitted[-1]], atol=1e-8)


def test_degree_one_with_every_knot_is_hp(gdp):
    with pytest.warns(smt.EstimationWarning, match="ar_order"):
        spline = smt.TPSplineModel(gdp).fit()
    hp = smt.HPModel(gdp).fit(method="reml")
    assert_allclose(spline.to_frame(), hp.to_frame(), rtol=1e-10)
    assert_allclose([spline.llf, *spline.forecast(4)], [hp.llf, *hp.forecast(4)], rtol=1e-10)


@pytest.mark.parametrize("lamb", [1e-3, 1e7, 1e20])
def test_5000_cubic_knots_return_a_cubic(lamb):
    cubic = np.polyval([3, -4, 1, 2], np.linspace(0, 1.5, 5000))
    assert_allclose(smt.TPSplineModel(cubic, degree=3).fit(lamb).trend, cubic, rtol=0, atol=1e-11)


def test_no_penalty_gives_the_regression_spline():
    y, design = draw(False)[0], np.hstack(CASES["linear"][2])
    res = smt.TPSplineModel(y, knots=12).fit(0)
    assert_allclose(res.trend, design @ np.linalg.lstsq(design, y, rcond=None)[0])
    assert_allclose(np.diff(res.forecast(20), 2), 0, atol=1e-10)
    assert res.edf == pytest.approx(14) and "inf" in str(res.summary())
    y[10:40] = np.nan
    with pytest.raises(ValueError, match="positive lamb"):
        smt.TPSplineModel(y, knots=12).fit(0)


def test_knots_may_be_dates(gdp):
    by_date = smt.TPSplineModel(gdp, knots=["1980Q1", "1970-01-01", pd.Period("2000Q1")]).fit(10)
    assert_allclose(by_date.trend, smt.TPSplineModel(gdp, knots=[45, 85, 165]).fit(10).trend)


NLME = pd.read_csv(Path(__file__).parents[1] / "reference" / "nlme.csv")
BEST_KNOWN = {("realcons", "ml"): -205.03, ("unemp", "reml"): -14.22, ("unemp", "ml"): -10.27}


@pytest.mark.parametrize("peer", list(NLME.itertuples()), ids=lambda peer: f"{peer.series}-{peer.method}")
@pytest.mark.filterwarnings("ignore::sm_trend.EstimationWarning")  # Some end at a unit root.
def test_no_worse_than_nlme_on_any_us_series(peer):
    res = smt.TPSplineModel(macro_series()[peer.series], knots=40, ar_order=2).fit(method=peer.method)
    assert res.converged and res.llf >= peer.llf - 1e-3
    assert (np.abs(np.roots([1, *-res.ar_params])) < 1).all()
    if (peer.series, peer.method) in BEST_KNOWN:
        assert (res.lamb, round(res.llf, 2)) == (np.inf, BEST_KNOWN[peer.series, peer.method])
    if peer.series == "realgdp":
        assert_allclose(
            [res.llf, res.lamb, *res.ar_params], [peer.llf, peer.lamb, peer.ar1, peer.ar2], rtol=1e-4
        )


def test_ar_terms_for_a_given_lamb_maximise_the_dense_likelihood():
    y, basis = draw(False)[0], CASES["linear"][2]

    def depth(free):
        peer = dense.MixedModel(y, *basis, 200, constrain_stationary_univariate(free))
        return -peer.restricted_llf(peer.rss / (NOBS - 2))

    best = optimize.minimize(depth, [-1, 0], method="Nelder-Mead", options={"xatol": 1e-7})
    res = smt.TPSplineModel(y, knots=12, ar_order=2).fit(200)
    assert res.lamb == 200
    assert_allclose(res.ar_params, constrain_stationary_univariate(best.x), atol=1e-4)


@pytest.mark.parametrize("method", ["reml", "ml"])
def test_ar_fits_repeat_at_their_own_lamb_and_bracket_it(gdp, method):
    model = smt.TPSplineModel(gdp, knots=40, ar_order=2)
    res = model.fit(method=method)
    assert_allclose(model.fit(res.lamb, method=method).trend, res.trend, rtol=0, atol=1e-3)
    lower, upper = res.lamb_conf_int()
    assert upper == np.inf
    assert_allclose(2 * (res.llf - model.fit(lower, method=method).llf), 3.841459, rtol=1e-5)


def test_a_cutoff_holds_under_the_estimated_ar_cycle(gdp):
    res = smt.HPModel(gdp, ar_order=2).fit(cutoff=60)
    assert_allclose([res.gain(2 * np.pi / 60), res.cutoff / 60], [0.5, 1], rtol=1e-5)


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (smt.TPSplineModel, {"knots": [1, 50]}, "out of range"),
        (smt.TPSplineModel, {"knots": [50, 300]}, "out of range"),
        (smt.TPSplineModel, {"knots": [50, 50]}, "repeated"),
        (smt.TPSplineModel, {"knots": 500}, "more than"),
        (smt.TPSplineModel, {"knots": 0}, "at least 1"),
        (smt.TPSplineModel, {"degree": 0}, "degree"),
        (smt.TPSplineModel, {"ar_order": 100}, "too high"),
        (smt.HPModel, {"ar_order": -1}, "ar_order"),
        (smt.FourierSplineModel, {"periods": (30, 30)}, "empty"),
        (smt.FourierSplineModel, {"periods": (1, 30)}, "at least 2"),
    ],
)
def test_bad_models(gdp, model, options, message):
    with pytest.raises(ValueError, match=message):
        model(gdp, **options)


def test_methods_that_do_not_apply(gdp):
    for model, method in [
        (smt.TPSplineModel(gdp), "moments"),
        (smt.HPModel(gdp, ar_order=1), "ml"),
        (smt.TPSplineModel(gdp, ar_order=1), "gcv"),
    ]:
        with pytest.raises(ValueError, match="reml"):
            model.fit(method=method)


@pytest.mark.parametrize("scale", [0.01, 100])
@pytest.mark.slow
def test_only_the_ratios_of_weights_matter(gdp, rng, scale):
    weights, gdp = rng.uniform(0.5, 2, 203), gdp.mask(gdp.index == "1980Q1")
    for fit in (
        lambda weights: smt.TPSplineModel(gdp, weights=weights, knots=40, ar_order=2).fit(),
        lambda weights: smt.FlexiblePenaltyHP(gdp, weights=weights).fit(cutoff=32),
    ):
        res, scaled = fit(weights), fit(scale * weights)
        assert_allclose(*(each.get_prediction(0, 210).summary_frame() for each in (res, scaled)), rtol=1e-3)
        assert_allclose(res.trend, scaled.trend, rtol=1e-6)
        assert res.ramp_length == scaled.ramp_length


@pytest.mark.parametrize(("name", "order"), [("cpi", 2), ("realgdp", 1), ("m1", 1)])
@pytest.mark.filterwarnings("ignore::sm_trend.EstimationWarning")  # See test_degenerate.py.
def test_a_flat_ridge_to_a_unit_root_is_reported(macro, name, order):
    res = smt.HPModel(100 * np.log(macro[name]), ar_order=order).fit()
    assert "boundary of the stationary region" in " ".join(str(res.summary()).split())
    assert np.isfinite(res.bse).all()


@pytest.mark.slow
def test_ideal_penalty_ignores_regressors(gdp, macro):
    fits = (smt.HPModel(gdp[:60], exog).fit() for exog in (None, macro["unemp"][:60]))
    assert_allclose(*(res.ideal_penalty(32) for res in fits))
