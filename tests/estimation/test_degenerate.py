"""Fits that mislead say so, searches reach what they were asked for, and boundaries get no tests."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import sm_trend as smt


def told(res):
    return " ".join(str(res.summary()).split())


@pytest.fixture
def unit_root(gdp):
    with pytest.warns(smt.EstimationWarning, match='unit root.*method="map"'):
        return smt.HPModel(gdp, ar_order=1).fit()


def test_no_test_on_a_boundary(unit_root):
    assert np.isnan([unit_root.t_test("ar.L1 = 0").pvalue, unit_root.wald_test("ar.L1 = 0").pvalue]).all()
    assert unit_root.pvalues.isna().all() and np.isnan(unit_root.t_test(np.eye(3)).pvalue).all()
    assert unit_root.conf_int()[0].isna().tolist() == [True, False, True]
    assert "nan" in str(unit_root.wald_test("ar.L1 = 0"))
    line = smt.HPModel(np.arange(30.0) + (-1.0) ** np.arange(30)).fit(method="reml")
    assert np.isnan(line.t_test("sigma2.trend = 1").pvalue)


def test_soft_judgement_at_a_unit_root_is_explained(gdp):
    with pytest.warns(smt.EstimationWarning, match="Soft judgement hardly holds"):
        smt.HPModel(gdp, ar_order=1, level={"2005Q1": (940, 2)}).fit()


def test_a_trend_that_absorbs_the_cycle_warns():
    y = smt.simulate(160, 1, 1, rng=0).endog
    with pytest.warns(smt.EstimationWarning, match='absorbed.*method="map"'):
        smt.HPModel(y, freq="Q", ar_order=1).fit()


def test_intervals_hold_only_possible_values(gdp):
    res = smt.HPModel(gdp, ar_order=2).fit()
    assert (
        res.conf_int().loc["sigma2.trend", 0] == 0
        and res.params["sigma2.trend"] < 1.96 * res.bse["sigma2.trend"]
    )


@pytest.mark.filterwarnings("ignore::sm_trend.EstimationWarning")
@pytest.mark.parametrize("seed", range(6))
def test_no_fixed_lamb_beats_the_search(seed):
    """Noise on a random walk has a maximum with a rough trend, and another near a unit root."""
    noise, steps, bends = np.random.default_rng(seed).standard_normal((3, 150))
    model = smt.HPModel(0.7 * noise + 0.7 * steps.cumsum() + 0.1 * bends.cumsum().cumsum(), ar_order=2)
    assert model.fit().llf >= max(model.fit(lamb).llf for lamb in np.logspace(-1, 6, 15)) - 1e-6


@pytest.mark.parametrize("cutoff", [20, 40, 80])
def test_a_cutoff_under_an_ar_cycle_is_met(gdp, cutoff):
    res = smt.HPModel(gdp, ar_order=2).fit(cutoff=cutoff)
    assert_allclose(res.gain(2 * np.pi / cutoff), 0.5, atol=1e-6)
    assert_allclose(res.ar_params, smt.HPModel(gdp, ar_order=2).fit(res.lamb).ar_params, atol=1e-6)


def test_a_stiff_trend_is_least_squares(gdp, macro):
    y, x, step = gdp[:36].to_numpy(), macro[["unemp", "infl"]][:36].to_numpy(), np.arange(36) >= 20
    ols = sm.OLS(y, np.column_stack([x, step, np.ones(36), np.arange(36)])).fit()
    res = smt.HPModel(y, x, level_breaks=20).fit(np.inf)
    assert_allclose([*res.bse[:2], res.sigma2_u], [*ols.bse[:2], ols.scale])


def test_the_cycles_band_ignores_the_regressors_zero(gdp, macro):
    for method in ("plug-in", "integrated"):
        bands = [
            smt.HPModel(gdp, macro["unemp"] + shift).fit()._components(0.05, method).cycle.band
            for shift in (0, 100)
        ]
        assert_allclose(*bands, atol=1e-6)


def test_the_scale_of_the_weights_leaves_the_default_fit(gdp):
    weights = np.where(gdp.index.year == 1975, 0.1, 1)
    res, scaled = (smt.HPModel(gdp, weights=scale * weights).fit() for scale in (1, 100))
    assert (res.lamb, scaled.lamb) == (1600, 160_000) and "smooths as 1600" in told(scaled)
    assert_allclose(scaled.to_frame(), res.to_frame())


def test_the_summary_explains_its_numbers(gdp, macro):
    assert "Schlicht's likelihood" in told(smt.HPModel(gdp).fit(method="ml"))
    assert "mixed model's likelihood" in told(smt.TPSplineModel(gdp).fit(method="ml"))
    assert "above the data" in told(smt.HPModel(gdp, macro["unemp"]).fit())
    assert "above the data" not in told(smt.HPModel(gdp, macro["unemp"] - macro["unemp"].mean()).fit())
    assert 'outliers="auto"' in told(smt.HPModel(gdp - 20 * (gdp.index == "1990Q1")).fit())


def test_the_default_lamb_for_three_years_of_days_is_reported(rng):
    y = pd.Series(rng.standard_normal(1095).cumsum(), pd.date_range("2020-01-01", periods=1095))
    with pytest.warns(smt.EstimationWarning, match="straight line.*cutoff"):
        assert "straight line" in told(smt.HPModel(y).fit())
    assert "straight line" in told(smt.HPModel(y[:30]).fit())


def test_a_fourier_basis_that_repeats_within_the_sample_warns(rng):
    with pytest.warns(smt.EstimationWarning, match="n_freq=151"):
        smt.FourierSplineModel(rng.standard_normal(3000))


def test_a_zero_lamb_with_a_ramp_and_a_gap_is_the_limit(gdp):
    model = smt.FlexiblePenaltyHP(gdp.mask(gdp.index == "1984Q1"))
    res = model.fit(0, ramp=(5, 100))
    assert_allclose(res.trend, model.fit(1e-10, ramp=(5, 100)).trend, atol=1e-7)
    assert res.penalty[50] == 0 and "Lambda: 0" in told(res)


def test_a_trend_without_drift_and_a_prior_for_decades_warn(gdp, rng):
    with pytest.warns(smt.EstimationWarning, match="no drift"):
        smt.HPModel(gdp, order=1, ar_order=2).fit(method="map")
    with pytest.warns(smt.EstimationWarning, match="straight line.*Prior"):
        smt.HPModel(rng.standard_normal(1000), freq="D").fit(method="map")


def test_a_fourier_basis_keeps_a_penalty(gdp):
    with pytest.warns(smt.EstimationWarning, match="boundary"):
        assert smt.FourierSplineModel(gdp).fit(method="gcv").lamb > 0


def test_a_panel_of_days_reports_its_straight_trends(rng):
    frame = pd.DataFrame(rng.standard_normal((400, 5)), pd.date_range("2020-01-01", periods=400))
    with pytest.warns(smt.EstimationWarning, match="straight line"):
        assert len(smt.fit_panel(frame).warnings) == 5


@pytest.mark.parametrize("keywords", [{}, {"degree": 3}])
def test_a_spline_that_is_the_data_names_a_remedy_that_works(gdp, keywords):
    with pytest.warns(smt.EstimationWarning, match="absorbed the business cycle.*ar_order=2"):
        res = smt.TPSplineModel(gdp, **keywords).fit()
    assert res.cycle.std() < 0.5 and "absorbed the business cycle" in told(res)
    assert 'Use ar_order=2 with fit(method="map")' in told(res)
    mended = smt.TPSplineModel(gdp, ar_order=2, **keywords).fit(method="map")
    assert mended.cycle.std() > 1.5 and "absorbed" not in told(mended)


def test_a_chosen_estimator_that_returns_the_data_gets_a_note_and_no_warning(gdp):
    for method in ("moments", "reml", "ml", "gcv"):
        assert "absorbed the business cycle" in told(smt.HPModel(gdp).fit(method=method))
    assert "absorbed" not in told(smt.HPModel(gdp).fit(0.5))
