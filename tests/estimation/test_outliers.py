"""outliers=, break_scan and revision_se."""

import pickle

import numpy as np
import pandas as pd
import pytest
from mixed import Mixed
from numpy.testing import assert_allclose

import sm_trend as smt
from sm_trend.estimation.basis import outliers

MODELS = [smt.HPModel, smt.FlexiblePenaltyHP, smt.TPSplineModel, smt.FourierSplineModel]


@pytest.fixture
def crash(gdp):
    gdp["1995Q2":"1995Q3"] -= [12, 6]
    return gdp


@pytest.mark.parametrize("model", MODELS)
def test_outliers_are_gaps_that_keep_their_cycle(crash, model):
    res, how = model(crash, outliers="auto").fit(1600), {"lamb": 1600}
    assert res.outliers.equals(pd.PeriodIndex(["1995Q2", "1995Q3"], freq="Q"))
    gaps = model(crash.mask(crash.index.isin(res.outliers))).fit(**how)
    assert_allclose(res.trend, gaps.trend)
    assert_allclose([res.llf, res.nobs], [gaps.llf, 201])
    assert_allclose(res.cycle, crash - gaps.trend)
    assert_allclose(model(crash, outliers=res.outliers).fit(**how).trend, res.trend)
    assert "1995Q2, 1995Q3" in " ".join(str(res.summary()).split())
    assert pickle.loads(pickle.dumps(res)).outliers.equals(res.outliers)


def test_labels_positions_and_spans(crash):
    assert list(smt.HPModel(crash.to_numpy(), freq="Q", outliers="auto").fit().outliers) == [145, 146]
    assert list(map(str, smt.HPModel(crash[::-1], outliers="auto").fit().outliers)) == ["1995Q2", "1995Q3"]
    assert smt.HPModel(crash, outliers=["1995", "1995Q2"]).fit().outliers.equals(crash["1995"].index)
    assert smt.HPModel(crash).fit().outliers.empty


def test_the_last_observation_can_be_an_outlier(crash):
    res = smt.HPModel(crash[:"1995Q2"], ar_order=2, outliers="auto").fit(method="map")
    assert list(map(str, res.outliers)) == ["1995Q2"] and res.cycle.iloc[-1] < -11
    with pytest.warns(smt.EstimationWarning, match="last observation"):
        forecast = res.forecast(2)
    assert_allclose(forecast, smt.HPModel(crash[:"1995Q1"], ar_order=2).fit(method="map").forecast(3)[1:])


def test_seasons_breaks_and_dummies_are_no_outliers(gdp):
    y = gdp + np.resize([5, -5, 3, -3], 203) + 15 * (gdp.index >= "1990Q1") - 20 * (gdp.index == "1970Q1")
    dummy = 1.0 * (gdp.index == "1970Q1")
    assert smt.HPModel(y, dummy, seasonal=True, level_breaks="1990Q1", outliers="auto").fit().outliers.empty


def test_run_statistics_are_those_of_dummies(gdp):
    y = (gdp[:50] - 800).mask(np.arange(50) == 21)
    res = smt.HPModel(y, ar_order=2).fit(method="map")
    excess, whole = (
        outliers._excess(res._fit.system, 4, np.zeros(50, bool)),
        Mixed(y, res.lamb, res.ar_params),
    )
    for start, length, count in ((0, 1, 1), (7, 4, 4), (19, 4, 3), (47, 3, 3)):
        rest = Mixed(
            y.mask((np.arange(50) >= start) & (np.arange(50) < start + length)), res.lamb, res.ar_params
        )
        ratio = whole.dof * np.log(whole.rss / rest.rss)
        assert_allclose(
            excess[length - 1, start] + outliers.LR_THRESHOLD + outliers.LR_PER_EXTRA_PERIOD * (count - 1),
            ratio,
            rtol=1e-6,
        )


def test_few_clean_series_get_a_false_alarm():
    series = smt.simulate(160, 1, 1 / 1600, ar_params=(1.2, -0.4), size=100, rng=5).endog
    assert sum(len(smt.HPModel(y, freq="Q", outliers="auto").fit().outliers) > 0 for y in series.T) < 5


def test_at_most_a_tenth_is_set_aside(gdp):
    y = gdp[:60] + np.where(np.arange(60) % 7 == 3, 5.0 ** (1 + np.arange(60) // 7), 0)
    with pytest.warns(smt.EstimationWarning, match="10%"):
        assert len(smt.HPModel(y, outliers="auto").fit().outliers) == 6


def test_a_long_series_loses_its_spikes_in_few_passes():
    y, spikes = smt.simulate(20_000, 1, 1e-5, ar_params=[0.9], rng=0).endog, np.arange(500, 20_000, 1000)
    y[spikes] += 10
    assert list(smt.HPModel(y, freq="M", outliers="auto").fit().outliers) == list(spikes)


@pytest.mark.parametrize(
    ("given", "message"), [(True, "auto"), ("automatic", '"auto"'), ("2020Q2", "outside the sample")]
)
def test_bad_outliers(gdp, given, message):
    with pytest.raises(ValueError, match=message):
        smt.HPModel(gdp, outliers=given)


def test_break_scan_has_the_t_statistics_of_regressors(macro, gdp):
    y, x = (gdp[:50] - 800).mask(np.arange(50) == 21), macro["unemp"][:50]
    res, times = smt.HPModel(y[::-1], x, ar_order=2).fit(method="map"), np.arange(50)
    scan = res.break_scan()
    assert scan.index.equals(y.index[::-1]) and list(scan) == ["outlier", "level", "slope"]
    for t in (3, 22, 40):
        for name, column in zip(scan, (times == t, times >= t, np.maximum(times - t, 0))):
            dense = Mixed(y, res.lamb, res.ar_params, np.column_stack([x, column]))
            assert_allclose(
                scan[name][y.index[t]], dense.beta[-1] / np.sqrt(res.sigma2_u * dense.cov[-1, -1]), rtol=1e-6
            )
    assert np.isnan([scan["outlier"][y.index[21]], scan["level"][y.index[0]]]).all()


@pytest.mark.parametrize("ar_order", [0, 2])
def test_revision_se_is_what_a_long_future_would_remove(gdp, ar_order):
    model = smt.HPModel(gdp[:40] - 800, ar_order=ar_order)
    res = model.fit(200, method="map") if ar_order else model.fit(200)
    today, later = (
        Mixed(np.sin(np.arange(nobs)), 200, res.ar_params).fitted_variance() for nobs in (40, 200)
    )
    assert_allclose(res.revision_se**2, res.sigma2_u * (today - later[:40]), atol=1e-5)


def test_revision_se_at_the_limits(macro, gdp):
    line = smt.HPModel(gdp[:40]).fit(np.inf)
    assert_allclose(line.revision_se, line.trend_se, rtol=2e-3)
    told = smt.HPModel(gdp, level={"2009Q3": 950}).fit()
    assert told.revision_se.iloc[-1] < 1e-9
    plain, shifted = (smt.HPModel(gdp, macro["unemp"] + shift).fit().revision_se for shift in (0, 100))
    assert_allclose(plain, shifted, atol=1e-6)


def test_a_fourier_trend_is_revised_most_at_its_end(gdp):
    res = smt.FourierSplineModel(gdp[:100], ar_order=2).fit(method="map")
    assert res.revision_se.iloc[50] < 0.2 * res.revision_se.iloc[-1] < 0.2 * res.trend_se.iloc[-1]
