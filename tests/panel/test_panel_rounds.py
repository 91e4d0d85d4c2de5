"""A forecasting round for many economies: named columns, growth rates and judgement on years."""

import pickle

import numpy as np
import pandas as pd
import pytest
from economy import economy
from numpy.testing import assert_allclose

import sm_trend as smt

pytestmark = pytest.mark.filterwarnings("ignore::sm_trend.EstimationWarning")
DATA = {
    code: pd.DataFrame(dict(zip(("gdp", "unemp"), economy(40, seed)))).rename_axis("quarter")
    for seed, code in enumerate("AB")
}
STACKED = pd.concat(DATA, names=["country"])
LONG = STACKED.reset_index().sample(frac=1, random_state=0)
COLUMNS = {"endog": "gdp", "group": "country", "time": "quarter"}
RATES = pd.DataFrame({"A": [1.0, 2.0], "B": [3.0, 2.5]}, pd.Index([2005, 2006], name="year"))
LEVELS = {
    code: pd.DataFrame(
        {"gdp": data["gdp"]["2004"].mean() + 100 * np.log1p(RATES[code] / 100).cumsum(), "unemp": [6.0, 6.5]}
    )
    for code, data in DATA.items()
}
LONG_LEVELS = pd.concat(LEVELS, names=["country"])
STACKED_RATES = RATES.rename_axis(columns="country").unstack()
JUDGEMENT = {"cycle": {2001: 1.0}, "indicator_trends": {"unemp": {2003: smt.Judgement(6, se=0.2)}}}


def alone(code, **keywords):
    return smt.MultivariateHP(DATA[code]["gdp"], DATA[code]["unemp"], **keywords).fit()


def check(panel, code, expected):
    found = pickle.loads(pickle.dumps(panel))[code].report(8, annual=True)
    pd.testing.assert_frame_equal(found, expected.report(8, annual=True), atol=1e-6)


@pytest.mark.parametrize(
    ("data", "columns", "indicators"),
    [
        (LONG, COLUMNS, "unemp"),
        (LONG, {"group": "country", "time": "quarter"}, ["unemp"]),
        (STACKED, {}, "unemp"),
    ],
)
def test_indicators_may_name_columns(data, columns, indicators):
    panel = smt.fit_panel(data, smt.MultivariateHP, model_kwargs={"indicators": indicators}, **columns)
    check(panel, "B", alone("B"))
    assert panel.cycle.index.equals(data.index)


@pytest.mark.slow
@pytest.mark.parametrize(
    "forecasts",
    [
        LEVELS,
        LONG_LEVELS,
        LONG_LEVELS.reset_index()[::-1],
        {"gdp": smt.Growth(RATES), "unemp": {2005: 6.0, 2006: 6.5}},
        {"gdp": smt.Growth(STACKED_RATES), "unemp": LONG_LEVELS["unemp"]},
        {code: {"gdp": smt.Growth(RATES[code]), "unemp": LEVELS[code]["unemp"]} for code in DATA},
    ],
)
def test_forecasts_go_by_the_names_of_the_columns(forecasts):
    keywords = {"indicators": "unemp", "forecasts": forecasts, **JUDGEMENT}
    panel = smt.fit_panel(LONG, smt.MultivariateHP, model_kwargs=keywords, **COLUMNS)
    for code in DATA:
        check(panel, code, alone(code, forecasts=LEVELS[code], **JUDGEMENT))


@pytest.mark.slow
@pytest.mark.parametrize("forecasts", [LEVELS["B"], LONG_LEVELS.reset_index()])
def test_one_series_has_its_own_assumptions(forecasts):
    own = {"forecasts": forecasts, "indicators": "unemp", **JUDGEMENT}
    panel = smt.fit_panel(LONG, smt.output_gap, series_kwargs={"B": own}, **COLUMNS)
    check(panel, "A", smt.output_gap(DATA["A"]["gdp"]))
    check(
        panel, "B", smt.output_gap(DATA["B"]["gdp"], DATA["B"]["unemp"], forecasts=LEVELS["B"], **JUDGEMENT)
    )


@pytest.mark.parametrize(
    "forecasts", [smt.Growth(RATES), smt.Growth(RATES["B"]), {code: smt.Growth(RATES[code]) for code in DATA}]
)
def test_growth_rates_in_a_wide_panel(forecasts):
    keywords = {"forecasts": forecasts, "growth": {2003: 0.5}}
    panel = smt.fit_panel(STACKED["gdp"].unstack(0), model_kwargs=keywords)
    check(panel, "B", smt.HPModel(DATA["B"]["gdp"], forecasts=LEVELS["B"]["gdp"], growth={2003: 0.5}).fit())


@pytest.mark.parametrize("named", [lambda rates: rates, lambda rates: {"gdp": rates}])
def test_a_series_without_rows_in_long_forecasts_has_none(named):
    keywords = {"forecasts": named(smt.Growth(STACKED_RATES[["B"]]))}
    panel = smt.fit_panel(LONG, model_kwargs=keywords, **COLUMNS)
    check(panel, "A", smt.HPModel(DATA["A"]["gdp"]).fit())
    check(panel, "B", smt.HPModel(DATA["B"]["gdp"], forecasts=LEVELS["B"]["gdp"]).fit())


def test_forecasts_may_name_a_column():
    future = pd.DataFrame({"country": "B", "quarter": pd.period_range("2005Q1", periods=2, freq="Q")})
    plan = DATA["B"]["gdp"].iloc[-1] + np.array([1.0, 3.0])
    data = pd.concat([LONG, future.assign(plan=plan)], ignore_index=True)
    panel = smt.fit_panel(data, model_kwargs={"forecasts": "plan"}, **COLUMNS)
    assert not panel.failures
    assert_allclose(panel["B"].forecast(2), plan)


def test_the_years_of_forecasts_are_not_taken_for_numbers_of_rows():
    data = LONG.set_axis(range(1990, 1990 + len(LONG)))
    panel = smt.fit_panel(data, model_kwargs={"forecasts": smt.Growth(RATES["B"])}, **COLUMNS)
    check(panel, "B", smt.HPModel(DATA["B"]["gdp"], forecasts=LEVELS["B"]["gdp"]).fit())


def test_a_name_that_is_no_column():
    with pytest.raises(ValueError, match="'jobless' is not a column"):
        smt.fit_panel(LONG, smt.output_gap, model_kwargs={"indicators": "jobless"}, **COLUMNS)


@pytest.mark.slow
def test_the_studies_take_fits_with_assumptions():
    gdp, unemp = DATA["A"]["gdp"], DATA["A"]["unemp"]

    def gap(y):
        year = y.index[-1].year
        rates = {year: 2.0, year + 1: 2.0}
        return smt.output_gap(y, unemp[: y.index[-1]], forecasts=smt.Growth(rates), **JUDGEMENT)

    study = smt.revisions(gdp, gap, min_obs=38)
    assert_allclose(study.cycles["realtime"].iloc[-2], gap(gdp[:-1]).cycle.iloc[-1])
    assert_allclose(smt.compare(gdp, {"staff": gap(gdp)}).cycles["staff"]["2001"].mean(), 1.0)
