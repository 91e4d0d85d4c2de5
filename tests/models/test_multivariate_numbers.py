"""MultivariateHP against dense algebra, and on data whose cycle is known."""

import numpy as np
import pandas as pd
import pytest
from dense_multivariate import Dense, simulate
from numpy.testing import assert_allclose
from scipy import stats

import sm_trend as smt

NOBS, LEAD, LATER = 60, 4, 2
DATES = pd.period_range("1990Q1", periods=NOBS, freq="Q")
INSIDE = slice(LEAD, NOBS - LATER)


@pytest.fixture(scope="module", params=["plain", "seasons and a drift"])
def case(request):
    """Ragged series with gaps, weights and an outlier; and their dense model, given periods to add or cut."""
    is_plain = request.param == "plain"
    y, x, _ = simulate(NOBS, 3, (-0.5, 2.0))
    values, weights = np.column_stack([y, x]), np.ones(NOBS)
    if not is_plain:
        values += np.outer(np.resize([1.0, -2, 0.5, 0.5], NOBS), [1, 0.3, -1])
        values[:, 2] += 2 * np.arange(NOBS)
    values[:LEAD, 0] = values[-LATER:, 0] = values[20, 0] = values[30:33, 1] = np.nan
    values[:9, 2] = values[-4:, 2] = np.nan
    weights[10:14] = 0.2
    frame = pd.DataFrame(values.copy(), DATES, ["y", "u", "v"])
    res = smt.MultivariateHP(
        frame["y"][INSIDE],
        frame[["u", "v"]],
        weights=weights[INSIDE],
        outliers=DATES[40],
        seasonal=not is_plain,
    ).fit()
    values[40] = np.nan

    def dense(table=values):
        padded = np.append(weights, np.ones(len(table)))[: len(table)]
        correlations, options = res._fit.posterior.data.pilot.correlations, () if is_plain else (4, [2])
        return Dense(res.params.to_numpy(), correlations, table, padded, *options)

    return res, dense, values


def test_trends_and_their_errors(case):
    res, dense, _ = case
    model = dense()
    trend, variance = model.level()
    assert_allclose(res.trend, trend[INSIDE], atol=1e-6, rtol=0)
    assert_allclose(res.trend_se**2, variance[INSIDE], rtol=1e-6)
    growth = model.moments(np.diff(model.levels[0], axis=0), np.diff(model.lines[0], axis=0))[1]
    assert_allclose(res.growth_se[1:] ** 2, growth[LEAD : NOBS - LATER - 1], rtol=1e-6)
    assert_allclose(
        res.fittedvalues, model.moments(model.levels[0], model.fixed[0])[0][INSIDE], atol=1e-6, rtol=0
    )
    assert_allclose(res.indicator_trends["u"], model.level(1)[0][INSIDE], atol=1e-6)
    assert_allclose(
        res.indicator_trends["v"], np.append([np.nan] * 9, model.level(2)[0][9:])[INSIDE], atol=1e-6
    )


def test_likelihood(case):
    res, dense, _ = case
    # The seasons' columns are orthonormal there. Here their norms are √2, √2 and 2, in each of three series.
    basis = 3 * np.log(4) * bool(res.seasonal.any())
    assert res.llf == pytest.approx(dense().llf - basis, abs=1e-6)


def test_forecasts(case):
    res, dense, values = case
    model = dense(np.vstack([values, np.full((6, 3), np.nan)]))
    for which, (mean, variance) in {
        "endog": model.moments(model.series[0], model.fixed[0]),
        "trend": model.level(),
    }.items():
        forecast = res.get_forecast(6 + LATER, which=which)
        assert forecast.predicted_mean.index[0] == DATES[-LATER]
        assert_allclose(forecast.predicted_mean, mean[NOBS - LATER :], atol=1e-6, rtol=0)
        assert_allclose(forecast.se_mean**2, variance[NOBS - LATER :], rtol=1e-6)


def test_one_sided(case):
    res, dense, values = case
    for t in (22, 31, 40, NOBS - LATER - 1):
        model = dense(values[: t + 1])
        cycle = res.model.endog[t - LEAD] - model.moments(model.levels[0], model.fixed[0])[0][-1]
        assert_allclose(res.one_sided().loc[DATES[t]], [model.level()[0][-1], cycle], atol=1e-6, rtol=0)


def test_prediction_errors(case):
    res, dense, values = case
    table = values[:26].copy()
    table[-1, 0] = np.nan
    model = dense(table)
    mean, variance = model.moments(model.series[0], model.fixed[0])
    assert res._fit.innovations[25 - LEAD] == pytest.approx(
        (values[25, 0] - mean[-1]) / variance[-1] ** 0.5, 1e-5
    )


def test_each_series_surprise(case):
    res, dense, values = case
    model = dense(np.vstack([values[:25], np.full(3, np.nan)]))
    for j, value in enumerate(values[25]):
        mean, variance = model.moments(model.series[j], model.fixed[j])
        expected = np.nan_to_num((value - mean[-1]) / variance[-1] ** 0.5)
        assert res._fit.filtered.surprises[25 - LEAD, j] == pytest.approx(expected, 1e-5)


def test_contributions(case):
    res, dense, _ = case
    model = dense()
    weights, source = (
        model.predictor(model.levels[0], model.fixed[0])[0],
        np.repeat(range(3), NOBS)[model.seen],
    )
    expected = np.column_stack([-weights @ (model.y * (source == j)) for j in range(3)])[INSIDE]
    expected[:, 0] += res.model.endog
    expected[20 - LEAD] = np.nan
    assert_allclose(res.contributions, expected, atol=1e-5)
    assert_allclose(res.contributions.sum(axis=1, skipna=False), res.cycle, atol=1e-9)


def test_revision_se():
    y, x, _ = simulate(50, 1)
    res = smt.MultivariateHP(y, x, freq="Q").fit()
    values, correlations = np.column_stack([y, x]), res._fit.posterior.data.pilot.correlations
    today, later = (
        Dense(res.params, correlations, np.pad(values, ((0, n), (0, 0)))).level()[1] for n in (0, 150)
    )
    assert_allclose(res.revision_se**2, today - later[:50], atol=1e-4)


def test_the_fit_is_the_mode_of_the_documented_posterior():
    y, x, _ = simulate(60, 2)
    res = smt.MultivariateHP(y, x, freq="Q").fit()
    cycles = np.array([smt.hpfilter(each, 1600).cycle for each in (y, x[:, 0])])
    (a, b), r = cycles.std(axis=1), np.corrcoef(cycles)[0, 1]
    centres = [0.9, np.log(1600), 2, -0.6, -3, r, 0.5, -3, -1.5, 1.5, -4.5]
    spreads = [0.1, 0.5, 0.3, 0.3, 1, 0.1, 0.3, 1, 0.7, 0.4, 1]

    def params(point):
        exp, tanh, (loading, lag) = np.exp(point), np.tanh(point), point[5:7]
        output = [exp[0] * a**2, exp[0] / exp[1] * a**2, tanh[2] * (1 - tanh[3]), tanh[3], exp[4] * a**2]
        return [
            *output,
            *loading * b / a * np.array([1 - lag, lag]),
            *exp[7:9] * b**2,
            tanh[9],
            exp[10] * b**2,
        ]

    def density(point):
        llf = Dense(params(point), [r], np.column_stack([y, x])).llf
        return llf + stats.norm.logpdf(point, centres, spreads).sum()

    mode, step = res._fit.point, 1e-3
    assert_allclose(res.params, params(mode), rtol=1e-8)
    up, down = (np.array([density(mode + sign * step * axis) for axis in np.eye(11)]) for sign in (1, -1))
    assert_allclose((up - down) / (2 * step), 0, atol=2e-3)
    shocks = res._fit.point_shocks
    assert_allclose(
        (2 * density(mode) - up - down) / step**2, np.diag(np.linalg.inv(shocks.T @ shocks)), rtol=0.01
    )
    slopes = np.array([np.subtract(params(mode + 1e-6 * each), params(mode)) / 1e-6 for each in shocks])
    assert_allclose(res.bse, np.linalg.norm(slopes, axis=0), rtol=1e-4)


@pytest.mark.parametrize("lamb", [0.01, 1e10])
def test_accuracy_at_the_limits_of_lamb(lamb):
    y, x, _ = simulate(60, 2)
    model = smt.MultivariateHP(y, x, freq="Q")
    res = model.fit(lamb)
    dense = Dense(res.params, res._fit.posterior.data.pilot.correlations, np.column_stack([y, x]))
    assert res.lamb == lamb and res.converged
    assert_allclose(res.trend, dense.level()[0], atol=1e-4, rtol=0)


def test_it_beats_hp_at_the_end_and_its_bands_cover():
    errors, covered = [], []
    for seed in range(12):
        y, x, gap = simulate(120, seed)
        res = smt.MultivariateHP(y, x, freq="Q").fit()
        errors.append([(each - gap)[-4:] for each in (res.cycle, smt.hpfilter(y, 1600).cycle)])
        covered.append(np.abs(res.cycle - gap) < 1.96 * res.trend_se)
    ours, plain = np.sqrt(np.mean(np.square(errors), axis=(0, 2)))
    assert ours < 0.75 * plain
    assert 0.9 < np.mean(covered) < 0.995


def test_the_prior_carries_over_to_years_and_months():
    data = smt.datasets.us_macro()
    quarters = pd.DataFrame({"y": 100 * np.log(data["realgdp"]), "u": data["unemp"]})[:"2008Q4"]
    years = quarters.groupby(quarters.index.year).mean().rename_axis("year")
    months = quarters.resample("M").asfreq().interpolate()
    months += np.random.default_rng(0).normal(size=months.shape) * [0.3, 0.1]
    gaps = [smt.MultivariateHP(each["y"], each["u"]).fit().cycle for each in (quarters, years, months)]
    annual = [gaps[0].groupby(gaps[0].index.year).mean(), gaps[1], gaps[2].groupby(gaps[2].index.year).mean()]
    for other in annual[1:]:
        assert np.std(other - annual[0]) < 0.25 * np.std(annual[0])


def test_a_long_series():
    y, x, gap = simulate(3000, 0)
    res = smt.MultivariateHP(y, x, freq="Q").fit()
    assert res.converged and np.corrcoef(res.cycle, gap)[0, 1] > 0.85
    assert res.one_sided()["cycle"].iloc[-1] == pytest.approx(res.cycle[-1], abs=1e-5)
