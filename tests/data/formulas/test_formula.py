"""from_formula, and statsmodels' tools on the results."""

import pickle
from types import SimpleNamespace

import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from statsmodels.iolib.summary2 import summary_col

import sm_trend as smt


@pytest.fixture
def data(macro, gdp):
    return macro.assign(y=gdp, season=[f"q{quarter}" for quarter in macro.index.quarter])


@pytest.mark.parametrize(
    "model", [smt.HPModel, smt.FlexiblePenaltyHP, smt.TPSplineModel, smt.FourierSplineModel]
)
@pytest.mark.slow
def test_transforms_categories_quoting_and_local_names(model, data):
    def double(x):
        return 2 * x

    shift = 3  # noqa: F841
    data["the rate"] = data["unemp"]
    res = model.from_formula("np.log(realgdp) ~ season + double(Q('the rate') + shift)", data).fit(1600)
    exog = pd.get_dummies(data["season"], drop_first=True).assign(x=2 * data["unemp"] + 6)
    plain = model(np.log(data["realgdp"]), exog).fit(1600)
    assert_allclose(res.to_frame(), plain.to_frame())
    assert res.params.index[0] == "season[T.q2]"
    assert "season[T.q4]" in str(res.summary())
    future = pd.DataFrame({"season": ["q4", "q1"], "the rate": [9.0, 8]})
    assert_allclose(res.forecast(2, exog=future), plain.forecast(2, exog=[[0, 0, 1, 24], [0, 0, 0, 22]]))


def test_the_trend_carries_the_intercept(data):
    expected = smt.HPModel(data["y"]).fit().trend
    for formula in ("y", "y ~ 1", "y ~ 0"):
        assert smt.HPModel.from_formula(formula, data).fit().trend.equals(expected)
    assert len(smt.HPModel.from_formula("y ~ season - 1", data).exog_names) == 3


def test_rows_with_nan_keep_their_place(data):
    data.loc[data.index[[0, 50]], ["y", "unemp", "season"]] = np.nan
    res = smt.HPModel.from_formula("y ~ center(unemp) + standardize(infl) + C(season)", data).fit()
    assert len(res.params) == 7
    assert res.nobs == 201
    exog = pd.get_dummies(data["season"], drop_first=True).assign(
        u=data["unemp"] - data["unemp"].mean(),
        i=(data["infl"] - data["infl"].mean()) / data["infl"].std(ddof=0),
    )
    assert_allclose(res.trend, smt.HPModel(data["y"], exog).fit().trend)
    data.loc[data.index[60], "season"] = None
    with pytest.raises(ValueError, match="NaN at label '1974Q1'"):
        smt.HPModel.from_formula("y ~ season", data)


def test_time_column_and_subset(data, rng):
    long = data.reset_index().astype({"period": str, "y": str}).sample(frac=1, random_state=0)
    res = smt.HPModel.from_formula("y ~ unemp", long, time="period").fit()
    assert res.trend.index.equals(long.index)
    assert_allclose(res.trend.sort_index(), smt.HPModel(data["y"], data["unemp"]).fit().trend)
    assert str(res.forecast(1, exog={"unemp": [9]}).index[0]) == "2009Q4"

    kept = data.index.year != 1980
    weights = rng.uniform(1, 2, 203)
    expected = smt.HPModel(data["y"].where(kept), weights=weights).fit(1600).trend[kept]
    for frame in (data, data.reset_index(drop=True)):
        with pytest.warns(smt.CalendarWarning, match="4 period"):
            assert_allclose(
                smt.HPModel.from_formula("y", frame, kept, weights=weights).fit(1600).trend, expected
            )


def test_a_column_named_year_and_other_frames(rng):
    columns = {"year": np.arange(2020, 1990, -1), "y": rng.standard_normal(30)}
    for frame in (columns, pl.DataFrame(columns), pd.DataFrame(columns).convert_dtypes()):
        res = smt.HPModel.from_formula("y", frame).fit()
        assert res.lamb == 6.25
        assert res.forecast().index.tolist() == [2021]


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("y ~ unemployment", {}, "unemployment"),
        ("y + unemp ~ 1", {}, "one numeric series"),
        ("season ~ 1", {}, "not a number"),
        ("y ~ (unemp", {}, "parsed"),
        ("y ~ np.diff(unemp)", {}, "rows"),
        ("y", {"time": "date"}, "not a column"),
        ("y", {"time": "infl"}, "column of dates"),
        ("y", {"time": ["infl", "unemp"]}, "year and quarter"),
        ("y", {"subset": "unemp > 5"}, "booleans"),
        ("y", {"subset": [True, False]}, "booleans"),
        ("y ~ share", {}, "not a number"),
    ],
)
def test_bad_formulas(data, formula, options, message):
    data["share"] = data["unemp"].astype(str) + "%"
    with pytest.raises(ValueError, match=message):
        smt.HPModel.from_formula(formula, data, **options)


def test_forecasts_check_their_regressors(data):
    res = smt.HPModel.from_formula("y ~ unemp + season", data[:-2]).fit()
    assert res.forecast(2, exog=data[-2:][::-1]).equals(res.forecast(2, exog=data[-2:]))
    for exog, message in [
        (None, "need exog"),
        (data[-3:], "2 row"),
        (data[:2], "must cover"),
        (data[-2:].drop(columns="unemp"), "lacks the column 'unemp'"),
        (data[-2:].assign(season="q5"), "q5"),
    ]:
        with pytest.raises(ValueError, match=message):
            res.forecast(2, exog=exog)


def test_with_a_linear_trend_inference_is_that_of_ols(data):
    data["t"] = np.arange(203)
    res = smt.HPModel.from_formula("y ~ unemp + infl", data).fit(np.inf)
    ols = smf.ols("y ~ unemp + infl + t", data).fit()
    assert_allclose(res.params[:2], ols.params[1:3])
    assert_allclose(res.bse[:2] ** 2, ols.bse[1:3] ** 2)
    assert_allclose(res.t_test("unemp = -1").tvalue, ols.t_test("unemp = -1").tvalue)
    joint = "unemp = 0, infl = 0"
    assert_allclose(res.wald_test(joint).statistic, ols.wald_test(joint, use_f=False, scalar=True).statistic)
    assert_allclose(res.f_test(joint).fvalue, ols.f_test(joint).fvalue)
    table = str(summary_col([ols, res], stars=True, info_dict={"N": lambda fit: f"{fit.nobs:.0f}"}))
    assert "sigma2.cycle" in table
    assert f"({res.bse['unemp']:.4f})" in table


def test_tests_on_ar_terms(gdp):
    res = smt.HPModel(gdp, ar_order=2).fit(1600)
    assert_allclose(res.t_test("ar.L2 = 0").pvalue, res.pvalues["ar.L2"])
    assert_allclose(res.t_test("ar.L1 = 0").conf_int()[0], res.conf_int().loc["ar.L1"])


@pytest.mark.parametrize("dtype", ["int8", "int64", "Int64"])
def test_integer_columns_are_the_same_as_floats(dtype, rng):
    frame = pd.DataFrame(rng.integers(-100, 100, (30, 2)), columns=["y", "x"]).astype(dtype)
    res, expected = (
        smt.HPModel.from_formula("y ~ x + I(x**2) + np.where(x > 0, 1, -1)", each).fit(10)
        for each in (frame, frame.astype(float))
    )
    x = frame["x"].to_numpy(float)
    assert_allclose(res.model.endog, frame["y"].to_numpy(float))
    assert_allclose(res.model.exog, np.c_[x, x**2, np.where(x > 0, 1, -1)])
    assert_allclose(res.forecast(1, exog={"x": [-5]}), expected.forecast(1, exog=[[-5, 25, -1]]))


def test_lags_count_periods_whatever_the_order_of_the_rows(data):
    def lag(x):
        return x.shift(1)

    past = data[:-2].copy()
    gap = data.index[50]
    past.loc[data.index[[51, 52]], "y"] = np.nan
    holed = past.drop(gap).sample(frac=1, random_state=0)
    past.loc[gap] = np.nan
    lagged = data["unemp"].mask(data.index == gap).shift(1)
    expected = smt.HPModel(past["y"].diff(), lagged[:-2]).fit()
    for formula in ("y.diff() ~ unemp.shift(1)", "y.diff() ~ lag(unemp)"):
        with pytest.warns(smt.CalendarWarning):
            res = smt.HPModel.from_formula(formula, holed).fit()
        assert_allclose(res.trend, expected.trend[holed.index])
        assert_allclose(res.forecast(2, exog=data[:-3:-1]), expected.forecast(2, exog=lagged[-2:]))


def test_local_variables_follow_the_subset_and_the_order(data):
    backwards = data[::-1]
    rate = backwards["unemp"]  # noqa: F841
    prices = backwards["infl"].to_numpy()  # noqa: F841
    res = smt.HPModel.from_formula("y ~ rate.cumsum() + prices", backwards, backwards.index.year > 1969).fit()
    late = data["1970":]
    expected = smt.HPModel(late["y"], np.c_[late["unemp"].cumsum(), late["infl"]]).fit()
    assert_allclose(res.trend[::-1], expected.trend)


def test_year_and_quarter_columns(data):
    frame = data.assign(year=data.index.year, quarter=data.index.quarter).reset_index(drop=True)[::-1]
    frame["yq"] = 10 * frame["year"] + frame["quarter"]
    for time in (None, ["year", "quarter"], "yq"):
        res = smt.HPModel.from_formula("y", frame, time=time).fit()
        assert_allclose(res.trend[::-1], smt.hpfilter(data["y"]).trend)


def test_future_regressors_are_matched_by_date_and_name(data):
    frame = data.reset_index().astype({"period": str})
    res = smt.HPModel.from_formula("y ~ unemp", frame[:-2], time="period").fit()
    expected = res.forecast(2, exog=frame["unemp"].to_numpy()[-2:])
    for future in (frame[:-3:-1], frame[:-3:-1].set_index("period")):
        assert res.forecast(2, exog=future).equals(expected)
    with pytest.raises(ValueError, match="must cover"):
        res.forecast(2, exog=frame[:2])
    two = smt.HPModel(data["y"][:-1], data[["unemp", "infl"]]).fit()
    for row in (data.iloc[-1], {"infl": 3.56, "unemp": 9.6}):
        assert two.forecast(1, exog=row).equals(two.forecast(1, exog=[[9.6, 3.56]]))
        assert res.forecast(1, exog=row).equals(res.forecast(1, exog=[9.6]))
    with pytest.raises(ValueError, match="Rename"):
        smt.HPModel(data["y"][:-2], data[["unemp"]]).fit().forecast(2, exog=data[["infl"]][-2:])


@pytest.mark.parametrize(
    "term", ["np.gradient(unemp)", "np.roll(unemp, 1)", "I(unemp.values[::-1])", "extra['x']"]
)
def test_any_function_sees_the_rows_in_time_order(data, term):
    params = []
    for frame in (data, data.sample(frac=1, random_state=0)):
        extra = {"x": frame["infl"].to_numpy()}  # noqa: F841
        params.append(smt.HPModel.from_formula(f"np.cumsum(y) ~ {term}", frame).fit().params)
    assert_allclose(*params)


def test_any_function_carries_on_into_forecasts(data):
    res = smt.HPModel.from_formula("y ~ np.cumsum(unemp)", data[-3::-1]).fit()
    assert_allclose(res.forecast(2, exog=data[-2:]), res.forecast(2, exog=data["unemp"].cumsum().array[-2:]))


def test_methods_and_reordered_series_follow_the_rows(data):
    tools = SimpleNamespace(slope=np.gradient)  # noqa: F841
    unemp = data["unemp"]
    expected = smt.HPModel(data["y"], np.gradient(unemp)).fit().params
    for term in ("tools.slope(unemp)", "np.gradient(unemp)"):
        assert_allclose(smt.HPModel.from_formula(f"y ~ {term}", data[["y"]][::-1]).fit().params, expected)


def test_a_function_that_holds_rows_of_its_own(data):
    share = np.linspace(0, 1, len(data))

    def scaled(x):
        return share * x

    smt.HPModel.from_formula("y ~ scaled(unemp)", data)
    with pytest.warns(smt.CalendarWarning, match="'share', which it uses, is not sorted"):
        smt.HPModel.from_formula("y ~ scaled(unemp)", data[::-1])


def test_a_variable_that_cannot_be_sorted_stays_with_its_rows(data):
    other = SimpleNamespace(x=data["unemp"].to_numpy()[::-1])  # noqa: F841
    with pytest.warns(smt.CalendarWarning, match="'other' cannot be sorted"):
        res = smt.HPModel.from_formula("y ~ other.x", data[::-1]).fit()
    assert_allclose(res.params, smt.HPModel(data["y"], data["unemp"]).fit().params)


@pytest.mark.parametrize("term", ["C(x)", "x.astype(str)", "C(x // 50):C(x % 50)"])
def test_too_many_categories(term):
    frame = pd.DataFrame({"y": np.sin(np.arange(50_000)), "x": np.arange(50_000)})
    with pytest.raises(ValueError, match="the limit is 1,000"):
        smt.HPModel.from_formula(f"y ~ {term}", frame)


def test_each_term_knows_its_columns(data):
    model = pickle.loads(pickle.dumps(smt.HPModel.from_formula("y ~ unemp + C(season)", data)))
    assert model._spec.formula.term_slices == {"C(season)": slice(0, 3), "unemp": slice(3, 4)}
