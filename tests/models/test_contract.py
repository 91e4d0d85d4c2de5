"""Every model class, through every kind of input in docs/data.md."""

import csv
import io
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.tsa.base.tsa_model import TimeSeriesModel, TimeSeriesModelResults

import sm_trend as smt
from sm_trend.data.sample import read_sample

NOBS = 48
QUARTERS = pd.period_range("1990Q1", periods=NOBS, freq="Q")
VALUES = np.round(smt.simulate(NOBS, 1, 0.05, rng=0).endog + 50, 2)
INDICATOR = 6 - smt.hpfilter(VALUES, 40).cycle / 2 + 0.3 * np.sin(np.arange(NOBS))


def with_an_indicator(endog, exog, **keywords):
    """It has a value wherever endog has one, however the rows are labelled, ordered or left out."""
    with warnings.catch_warnings(action="ignore"):
        sample = read_sample(endog, None, keywords.get("weights"), keywords.get("freq"))
    values = sample.timeline.to_rows(np.resize(INDICATOR, sample.timeline.nobs))
    values[np.isnan(sample.endog) | (sample.weights is not None and sample.weights == 0)] = np.nan
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The data have no known frequency")  # It always has a prior.
        return smt.MultivariateHP(endog, values, exog=exog, **keywords)


MODELS = {
    "hp": (smt.HPModel, {}, {}),
    "hp-ar": (smt.HPModel, {"ar_order": 1}, {}),
    "flexible": (smt.FlexiblePenaltyHP, {}, {"ramp": (5, 100)}),
    "spline": (smt.TPSplineModel, {"degree": 2, "knots": 8}, {}),
    "fourier": (smt.FourierSplineModel, {"periods": (12, np.inf), "n_freq": 6}, {}),
    "map": (
        smt.HPModel,
        {"ar_order": 2},
        {"how": {"lamb": 40, "method": "map", "prior": smt.Prior(pacf=[0.5])}},
    ),
    "order": (smt.HPModel, {"order": 3}, {}),
    "seasonal": (smt.HPModel, {"seasonal": 4}, {}),
    "robust": (smt.HPModel, {"robust": True}, {}),
    "multivariate": (with_an_indicator, {}, {}),
    "asymptotic": (smt.HPModel, {}, {"how": {"cutoff": 16, "method": "asymptotic"}}),
}
# These inputs are small, and some of their fits degenerate. test_degenerate.py tests the warnings.
pytestmark = pytest.mark.filterwarnings("ignore::sm_trend.EstimationWarning")


@pytest.fixture(params=MODELS)
def fit(request):
    model, options, arguments = MODELS[request.param]
    usual, arguments = arguments.get("how", {"lamb": 40}), {k: v for k, v in arguments.items() if k != "how"}

    def fit(endog, exog=None, how=None, **keywords):
        return model(endog, exog, **options, **keywords).fit(**(how or usual), **arguments)

    fit.indicators = [INDICATOR] if model is with_an_indicator else []
    fit.estimated = {"method": "map" if fit.indicators else "reml"}
    fit.needs_a_cycle = request.param in ("robust", "multivariate")
    return fit


@pytest.fixture
def y():
    return pd.Series(VALUES, QUARTERS, name="y", copy=True)


def test_is_a_statsmodels_model_whose_parts_add_up(fit, y, rng):
    res = fit(y, pd.Series(rng.standard_normal(NOBS), y.index, name="x"), fit.estimated)
    assert isinstance(res.model, TimeSeriesModel) and isinstance(res, TimeSeriesModelResults)
    assert_allclose(res.trend + res.seasonal + res.exog_effect + res.cycle, y)
    assert_allclose(res.predict(), res.fittedvalues)
    assert_allclose(res.predict("1991Q1", "1991Q4"), (y - res.resid)["1991"])
    own = res.contributions if fit.indicators else res.loss()
    for part in (res.trend_se, res.growth_se, own, res.one_sided(), res.to_frame(), res.cov_trend()):
        assert part.index.equals(y.index)
    if not fit.indicators:
        assert res.filter_weights("1995Q1") @ y == pytest.approx(res.trend["1995Q1"])
    assert res.params.index.tolist()[:3] == ["x", "sigma2.cycle", "sigma2.trend"]


def test_arrays_give_arrays(fit):
    res = fit(VALUES)
    parts = (
        res.trend,
        res.params,
        res.bse,
        res.conf_int(),
        res.trend_conf_int(),
        res.forecast(2),
        res.cov_trend(),
    )
    assert all(type(part) is np.ndarray for part in parts)


def test_every_kind_of_missing_value_keeps_its_period(fit, y):
    holes = np.isin(np.arange(NOBS), [10, 11, 30])
    res = fit(y.mask(holes))
    assert res.trend.notna().all() and res.cycle.isna().tolist() == holes.tolist() and res.nobs == 45
    assert (res.trend_se > res.apply(y, *fit.indicators).trend_se)[holes].all()
    for same in (
        y.astype("Float64").mask(holes),
        y.astype(object).mask(holes, None),
        np.ma.masked_array(VALUES, holes),
    ):
        assert_allclose(fit(same).trend, res.trend)
    weighted = fit(y, weights=~holes)
    assert_allclose(weighted.trend, res.trend)
    assert_allclose(weighted.cycle, y - res.trend - res.seasonal)
    with pytest.raises(ValueError, match="1992Q3"):
        fit(y.mask(holes), missing="raise")


def test_nan_at_the_ends_is_trimmed(fit, y):
    padded, trimmed = (
        fit(y[5:-4].reindex(QUARTERS), how=fit.estimated),
        fit(y[5:-4], how=fit.estimated),
    )
    pd.testing.assert_frame_equal(padded.to_frame(), trimmed.to_frame().reindex(QUARTERS))
    pd.testing.assert_series_equal(padded.forecast(3), trimmed.forecast(3))
    assert padded.llf == trimmed.llf


def test_absent_rows_are_gaps_with_one_warning(fit, y):
    holed = y.drop(QUARTERS[[10, 11, 30]])
    for series in (holed, holed.to_timestamp(), holed.rename(str)):
        with pytest.warns(smt.CalendarWarning, match="3 period") as caught:
            res = fit(series)
        assert len(caught) == 1 and caught[0].filename == __file__
        assert res.trend.index.equals(series.index)
        assert_allclose(res.trend, fit(holed.reindex(QUARTERS)).trend[holed.index])
    assert_allclose(fit(holed[::-1], freq="rows").trend[::-1], fit(holed.to_numpy()).trend)


def test_uneven_dates_are_refused(fit, y, rng):
    for unit in ("D", "min"):
        y.index = pd.Timestamp("2000-01-01") + pd.to_timedelta(rng.integers(1, 50, NOBS).cumsum(), unit)
        with pytest.raises(ValueError, match=r'Resample.*freq="rows"'):
            fit(y)
        assert_allclose(fit(y, freq="rows").trend, fit(VALUES).trend)


@pytest.mark.parametrize(
    "index",
    [
        QUARTERS.to_timestamp(how="end"),
        QUARTERS.to_timestamp() + pd.Timedelta(days=45),
        QUARTERS.to_timestamp().tz_localize("Europe/Berlin"),
        QUARTERS.strftime("Q%q.%Y"),
        QUARTERS.strftime("%Y:%q"),
        QUARTERS.to_timestamp().strftime("%d/%m/%Y"),
        pd.Index(1990 + np.arange(NOBS) / 4, name="Year"),
    ],
    ids=lambda index: str(index[1]),
)
def test_shuffled_dates_of_any_kind(fit, index, rng):
    order = rng.permutation(NOBS)
    res, plain = fit(pd.Series(VALUES, index).iloc[order]), fit(VALUES)
    assert res.trend.index.equals(index[order])
    assert_allclose(res.to_frame(), plain.to_frame().iloc[order])
    assert_allclose(res.forecast("2002Q4"), plain.forecast(4))
    if not fit.indicators:
        assert_allclose(res.filter_weights("1991Q2"), plain.filter_weights(5)[order])


@pytest.mark.slow
def test_every_container_and_number_type(fit):
    whole = np.round(VALUES * 100)
    series, expected = pd.Series(whole), fit(whole).trend
    for same in (
        whole.astype(int),
        whole.astype(np.float32),
        whole.tolist(),
        whole[:, None],
        series.to_frame(),
        series.astype("Int64"),
        series.astype("float64[pyarrow]"),
        series.astype(str),
        series.map("{:,.1f}".format),
        series.map("{:.1f}".format).str.replace(".", ",").astype("category"),
        pa.array(whole),
        pl.Series(whole),
        pl.DataFrame({"y": whole}),
    ):
        assert_array_equal(fit(same).trend, expected)


def test_the_callers_data_is_neither_changed_nor_kept(fit, rng):
    given = [VALUES.copy(), rng.standard_normal((NOBS, 1)), rng.uniform(1, 2, NOBS)]
    copies = [array.copy() for array in given]
    res = fit(given[0], given[1], weights=given[2])
    for array, copy in zip(given, copies):
        assert_array_equal(array, copy)
        array[:] = 0
    res.trend[:] = 0
    expected = fit(copies[0], copies[1], weights=copies[2])
    assert_array_equal(
        [res.cycle, res.trend_se, res.predict()], [expected.cycle, expected.trend_se, expected.predict()]
    )


def test_regressors_and_weights_are_matched_by_label(fit, y, rng):
    x, w = pd.Series(rng.standard_normal(NOBS), QUARTERS), pd.Series(rng.uniform(1, 2, NOBS), QUARTERS)
    assert_array_equal(fit(y, x[::-1], weights=w[::-1]).trend, fit(y, x, weights=w).trend)


def test_bad_data_names_the_argument_and_the_label(fit, y, rng):
    at, x = QUARTERS == "1991Q2", pd.Series(rng.standard_normal(NOBS), QUARTERS, name="x")
    for arguments, keywords, message in [
        ([pd.concat([y, y[at]])], {}, "duplicates.*1991Q2"),
        ([y.mask(at, -np.inf)], {}, "endog is -inf.*1991Q2"),
        ([y + 1j * at], {}, "endog is complex.*1991Q2"),
        ([y.astype(object).mask(at, "12 p")], {}, "'12 p'.*1991Q2"),
        ([(y * 100).map("{:,.0f}".format)], {}, "thousands= and decimal="),
        ([y[:2]], {}, "too few"),
        ([y * np.nan], {}, "too few"),
        ([pd.concat([y, y], axis=1)], {}, "fit_panel"),
        ([y], {"weights": 1 - 2 * at}, "weights is negative.*1991Q2"),
        ([y], {"weights": np.zeros(NOBS)}, "too few"),
        ([y], {"weights": np.ones(5)}, "5 rows"),
        ([y], {"missing": "drop"}, "'keep', 'raise'"),
        ([y], {"freq": "fortnight"}, "freq must be"),
        ([y, x.mask(at)], {}, "exog.*NaN.*1991Q2"),
        ([y, x.drop(QUARTERS[at])], {}, "exog lacks.*1991Q2"),
        ([y, x.to_frame().assign(line=np.arange(NOBS))], {}, "'line' is collinear"),
        ([y, x.to_frame().assign(twice=2 * x)], {}, "'twice' is collinear"),
    ]:
        with pytest.raises(ValueError, match=message):
            fit(*arguments, **keywords)
    with pytest.raises(TypeError, match="wieghts"):
        fit(y, wieghts=1)


@pytest.mark.parametrize("slope", [0, 0.1])
def test_a_line_is_all_trend(fit, slope):
    line = 7.3 + slope * np.arange(NOBS)
    if fit.needs_a_cycle:
        with pytest.raises(ValueError, match="has no cycle"):
            fit(line)
        return
    with pytest.warns(smt.EstimationWarning, match="not identified"):
        res = fit(line, how=fit.estimated)
    assert_allclose(res.trend, line, rtol=1e-13)
    assert not res.cycle.any() and not res.trend_se.any() and not res.converged
    assert "not identified" in str(res.summary())
    assert_allclose(res.trend_conf_int(method="integrated").T, [line, line])


def test_limits_are_stated(fit, y):
    with pytest.raises(ValueError, match="100 times"):
        fit(y.rename({QUARTERS[-1]: pd.Period("9001Q4")}))
    long = np.resize(VALUES, 20_001)
    indicators = [np.resize(each, len(long)) for each in fit.indicators]
    res = fit(VALUES).apply(long, *indicators) if fit.needs_a_cycle else fit(long)  # A search would be slow.
    with pytest.raises(ValueError, match="20,000"):
        res.cov_trend()


@pytest.mark.parametrize("name", [None, ("GDP", 2), "=<b>R&D_$1, $2 50%^"])
@pytest.mark.slow
def test_any_name_stays_text(fit, y, rng, name):
    res = fit(y.rename(name), pd.DataFrame({"=a<b,_$x^$": rng.standard_normal(NOBS)}, QUARTERS))
    summary = res.summary()
    assert "<b>" not in summary.as_html() and "=a&lt;b,_$x^$" in summary._repr_html_()
    assert r"=a\textless{}b,\_\$x\textasciicircum{}\$" in summary.as_latex()
    cells = [cell for row in csv.reader(io.StringIO(summary.as_csv())) for cell in row]
    assert "'=a<b,_$x^$" in cells and not any(cell.startswith("=") for cell in cells)
    with warnings.catch_warnings(action="error"):
        res.plot().savefig(io.BytesIO(), dpi=20)
