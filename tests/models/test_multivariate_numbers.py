"""The posterior of MultivariateHP against dense algebra, and its gap on data whose cycle is known."""

import numpy as np
import pandas as pd
import pytest
from dense_components import Dense, simulate
from numpy.testing import assert_allclose
from scipy import stats

import sm_trend as smt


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
        llf = Dense(res, params=params(point)).llf()
        return llf + stats.norm.logpdf(point, centres, spreads).sum()

    order = [1, 0, *range(2, 11)]
    mode, step = res._fit.posterior.point[order], 1e-3
    assert_allclose(res.params, params(mode), rtol=1e-8)
    up, down = (np.array([density(mode + sign * step * axis) for axis in np.eye(11)]) for sign in (1, -1))
    assert_allclose((up - down) / (2 * step), 0, atol=2e-3)
    shocks = res._fit.posterior_cov_root[:, order]
    assert_allclose(
        (2 * density(mode) - up - down) / step**2, np.diag(np.linalg.inv(shocks.T @ shocks)), rtol=0.01
    )
    slopes = np.array([np.subtract(params(mode + 1e-6 * each), params(mode)) / 1e-6 for each in shocks])
    errors = np.linalg.norm(slopes, axis=0)
    errors[[0, 5, 6]] = np.nan  # The prior sets the cycle's variance and the loadings.
    assert_allclose(res.bse, errors, rtol=1e-4)


@pytest.mark.parametrize("lamb", [0.01, 1e10])
def test_accuracy_at_the_limits_of_lamb(lamb):
    y, x, _ = simulate(60, 2)
    model = smt.MultivariateHP(y, x, freq="Q")
    res = model.fit(lamb)
    assert res.lamb == lamb and res.converged
    assert_allclose(res.trend, Dense(res).moments("trend")[0], atol=1e-4, rtol=0)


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
