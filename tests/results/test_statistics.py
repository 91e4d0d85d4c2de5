"""The tests and the intervals of a summary mean what their labels say."""

import pickle
import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.iolib.summary2 import summary_col

import sm_trend as smt

STUDY = runpy.run_path(str(Path(__file__).parents[2] / "docs" / "statistics_study.py"))
LOADINGS = ["loading.unemp", "loading.L1.unemp"]


def told(res):
    return " ".join(str(res.summary()).split())


def without_errors(res):
    return res.bse.index[res.bse.isna()].tolist()


@pytest.mark.slow
def test_what_the_prior_sets_has_no_error_test_or_interval(gdp, macro):
    first = smt.output_gap(gdp[-80:-1], macro["unemp"][-80:-1])
    withheld = ["sigma2.cycle", *LOADINGS]
    for res in (first, pickle.loads(pickle.dumps(first.append(gdp[-1:])))):
        assert without_errors(res) == withheld
        for member in (res.tvalues, res.pvalues, res.conf_int(), res.cov_params()):
            assert np.isnan(member.loc[withheld]).all(axis=None)
        assert np.isnan(res.t_test("loading.unemp + loading.L1.unemp = 0").pvalue)
        assert np.isnan(res.wald_test("loading.unemp = 0, ar.L1 = 0").pvalue)
        assert res.t_test("ar.L1 = 0").pvalue == pytest.approx(res.pvalues["ar.L1"])
        cells = STUDY["coefficients"](res.summary())
        assert all(cells[name][0] and not any(cells[name][1:]) for name in withheld)
        assert "The prior sets the size of sigma2.cycle, loading.unemp" in told(res)
        assert "flat" not in told(res)


@pytest.mark.parametrize(
    ("keywords", "arguments", "withheld"),
    [
        ({}, {"method": "reml"}, []),
        ({}, {"method": "moments"}, []),
        ({}, {"method": "ml"}, ["sigma2.trend"]),
        ({}, {"method": "gcv"}, ["sigma2.cycle", "sigma2.trend"]),
        ({"robust": True}, {"method": "reml"}, ["sigma2.cycle"]),
        ({"robust": True}, {"lamb": 1600}, ["sigma2.cycle", "sigma2.trend"]),
    ],
)
def test_an_error_that_would_mislead_is_withheld_with_a_reason(macro, keywords, arguments, withheld):
    res = smt.HPModel(macro["infl"], macro["unemp"], **keywords).fit(**arguments)
    assert without_errors(res) == withheld
    assert ("no standard error" in told(res)) == bool(withheld)


def test_a_variance_has_an_interval_and_no_z_test(gdp, macro):
    res = smt.HPModel(gdp, macro["unemp"].rename("sigma2.of.mine")).fit(method="reml")
    assert res.pvalues.isna().tolist() == [False, True, True]
    assert np.isnan([res.t_test("sigma2.trend = 0").pvalue, res.f_test("sigma2.cycle = 1").pvalue]).all()
    starred = [line.split()[0] for line in str(summary_col([res], stars=True)).splitlines() if "***" in line]
    assert "sigma2.of.mine" in starred and not {"sigma2.cycle", "sigma2.trend"} & set(starred)

    value, margin = res.sigma2_v, stats.norm.isf(0.025) * res.bse["sigma2.trend"]
    limits = [value - margin, value * np.exp(margin / value)]
    assert_allclose(res.conf_int().loc["sigma2.trend"], limits)
    *_, z, pvalue, lower, upper = STUDY["coefficients"](res.summary())["sigma2.trend"]
    assert z == pvalue == ""
    assert_allclose([float(lower), float(upper)], limits, rtol=1e-3)


@pytest.mark.parametrize("method", ["moments", "ml"])
def test_schlichts_estimates_get_the_interval_of_the_restricted_likelihood(method):
    model = smt.HPModel(smt.simulate(100, 100, 1, rng=0).endog)
    res = model.fit(method=method)

    def restricted(lamb):
        fit = model.fit(lamb)
        return model.loglike(fit.params * 100 / 98)  # The restricted variance has two degrees fewer.

    falls = [restricted(res.lamb) - restricted(limit) for limit in res.lamb_conf_int()]
    assert_allclose(falls, stats.chi2.isf(0.05, 1) / 2, rtol=1e-5)


def test_ljung_box_weights_each_lag_by_its_pairs(rng):
    y = smt.simulate(90, 1600, 1, rng=0).endog
    y[2:-2][rng.random(86) < 0.3] = np.nan
    res = smt.HPModel(y).fit(1600)
    errors = res._fit.innovations
    errors = errors - np.nanmean(errors)
    count = np.isfinite(errors).sum()
    expected = 0
    for lag in range(1, 6):
        products = errors[lag:] * errors[:-lag]
        correlation = np.nansum(products) / np.nansum(errors**2)
        expected += count * (count + 2) * correlation**2 / np.isfinite(products).sum()
    assert_allclose(res.test_serial_correlation(lags=5)[0, :, -1], [expected, stats.chi2.sf(expected, 5)])


def test_a_lag_without_pairs_is_no_degree_of_freedom():
    y = smt.simulate(121, 1600, 1, rng=0).endog
    y[1::2] = np.nan
    statistic, pvalue = smt.HPModel(y).fit(1600).test_serial_correlation(lags=10)[0, :, -1]
    assert pvalue == pytest.approx(stats.chi2.sf(statistic, 5))


@pytest.mark.parametrize(
    ("keywords", "method", "df_adjust"),
    [({}, None, False), ({}, "reml", False), ({"ar_order": 2}, "map", True), ({"robust": True}, None, False)],
)
def test_the_summarys_tests_are_those_of_the_methods(gdp, keywords, method, df_adjust):
    y = gdp[-80:].mask(lambda y: (y.index >= "1991Q1") & (y.index < "1996Q1"))
    res = smt.HPModel(y, **keywords).fit(method=method)
    lags = int(re.search(r"(\d+) lags:", told(res))[1])
    expected = {
        "Q": res.test_serial_correlation(df_adjust=df_adjust, lags=lags)[0, :, -1],
        "JB": res.test_normality()[0, :2],
        "H": res.test_heteroskedasticity()[0],
    }
    for symbol, (statistic, pvalue) in expected.items():
        shown = re.search(rf"(\S+) Prob\({symbol}\): (\S+)", told(res)).groups()
        assert shown == (f"{statistic:.2f}", f"{pvalue:.3f}")


@pytest.mark.slow
def test_small_shocks_do_not_trim_the_residuals_of_a_robust_fit():
    y = smt.simulate(1500, 1600, 1, rng=1).endog
    plain, robust = (smt.HPModel(y, robust=each).fit(1600).test_normality()[0] for each in (False, True))
    assert robust[1] > 0.05 and robust[3] == pytest.approx(plain[3], abs=0.15)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("design", "draws"),
    [
        ("HP, reml, 30% missing", 30),
        ("HP, ml", 20),
        ("AR(2), map", 12),
        ("Cubic spline, reml", 20),
        ("Robust, AR(2), map", 12),
        ("Moving seasons, AR(2), map", 12),
        ("output_gap, alone", 12),
        ("output_gap, indicator", 10),
    ],
)
def test_intervals_cover_and_tests_have_their_size(design, draws):
    """A small version of the manual's study. No figure errs more often than one that is wrong in 10% may."""
    coverage, rejections = STUDY["outcomes"](STUDY["DESIGNS"][design], draws)
    most = stats.binom.isf(0.005, draws, 0.1)
    assert len(coverage.columns) >= 4 and {"Q", "JB", "H"} <= set(rejections)
    assert ((1 - coverage).sum() <= most).all() and (rejections.sum() <= most).all()
