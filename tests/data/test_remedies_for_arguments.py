"""The remedies for values, and for the arguments beside endog, lead to the result of clean data.

Those for the labels and the files of endog are in test_remedies.py.
"""

import numpy as np
import pandas as pd
import pytest
from economy import economy, in_months
from numpy.testing import assert_allclose

import sm_trend as smt

from .test_remedies import message_of

Y, U, _ = economy(40)  # From 1995Q1 to 2004Q4.
X = pd.Series(np.cos(np.arange(44)), pd.period_range("1995Q1", periods=44, freq="Q"), name="x")
PAST, AHEAD = X[:40], X[40:]
FRAME = pd.concat([Y, PAST, U], axis=1)
PLAN = Y.iloc[-1] + 0.5 * pd.Series([1, 2, 3, 4], AHEAD.index)
HOLE = Y.index == "2000Q1"
UNEVEN = Y.set_axis(pd.Timestamp("2000") + pd.to_timedelta(np.arange(40) ** 2, "D"))
FISCAL = Y.set_axis([f"FY{each.year} Q{each.quarter}" for each in Y.index])
APRILS = pd.period_range("1995-04", periods=40, freq="Q-MAR")
TEXT = Y.map("{:.12f}".format)


def trend(y=Y, *exog, **keywords):
    return smt.HPModel(y, *exog, **keywords).fit(1600).trend


def fit(y=Y, *exog):
    return smt.HPModel(y, *exog).fit(1600)


def formula(text, data=FRAME, **keywords):
    return smt.HPModel.from_formula(text, data, **keywords).fit(1600)


def gap(indicators, y=Y, **keywords):
    return smt.MultivariateHP(y, indicators, **keywords).fit(1600).trend


def filtered(y, extend):
    return smt.hpfilter(y, extend=extend).trend[:40]


def annual(x):
    return x.groupby(pd.PeriodIndex(x.index, freq="Y")).mean()


# The right results, each by another way than the remedy.
RIGHT = {
    "plain": lambda: smt.hpfilter(Y).trend,
    "hole": lambda: smt.hpfilter(Y.mask(HOLE)).trend,
    "extended": lambda: smt.hpfilter([*Y, *PLAN]).trend[:40],
    "regressor": lambda: trend(Y.to_numpy(), PAST.to_numpy()),
    "regressor and hole": lambda: trend(Y, PAST, weights=1.0 * ~HOLE),
    "forecast": lambda: fit(Y, PAST).forecast(4, exog=AHEAD.to_numpy()),
    "indicator": lambda: gap(U.to_numpy()),
}
# Some words of a message, a call that gives it, the call that it advises, and the name of the right result.
REMEDIES = [
    # Values.
    ("replace it with NaN", lambda: trend(Y.mask(HOLE, -np.inf)), lambda: trend(Y.mask(HOLE)), "hole"),
    ("real part", lambda: trend(Y + 1j), lambda: trend(np.real(Y + 1j)), "plain"),
    ("0 or with NaN", lambda: trend(TEXT.mask(HOLE, "-")), lambda: trend(TEXT.mask(HOLE)), "hole"),
    ("use 0 to leave", lambda: trend(weights=1 - 2 * HOLE), lambda: trend(weights=1 - 1 * HOLE), "hole"),
    (
        "short ones with NaN",
        lambda: smt.hpfilter([[each] if hole else [each, each] for each, hole in zip(Y, HOLE)]),
        lambda: smt.hpfilter([[each, np.nan if hole else each] for each, hole in zip(Y, HOLE)]).trend[:, 1],
        "hole",
    ),
    # The calendar.
    ("leave freq out", lambda: trend(Y.to_timestamp(), freq="Y"), lambda: trend(Y.to_timestamp()), "plain"),
    ("bare values", lambda: smt.hpfilter(UNEVEN), lambda: smt.hpfilter(UNEVEN.to_numpy()).trend, "plain"),
    ("Keep one row a period", lambda: trend(pd.concat([Y, Y[-1:]])), lambda: trend(Y), "plain"),
    (
        'freq="Q-MAR"',
        lambda: gap(U, FISCAL),
        lambda: gap(U.set_axis(APRILS.to_timestamp()), Y.set_axis(APRILS)),
        "indicator",
    ),
    # Regressors.
    ("Add that row", lambda: trend(Y, X[1:41]), lambda: trend(Y, X[:41]), "regressor"),
    (
        "drop it from endog",
        lambda: trend(Y, PAST[:-1]),
        lambda: fit(Y[:-1], PAST[:-1]).append(Y[-1:], PAST[-1:], refit=True).trend,
        "regressor",
    ),
    (
        "Label it like endog",
        lambda: trend(Y, PAST.to_timestamp()),
        lambda: trend(Y, PAST.to_timestamp().to_period()),
        "regressor",
    ),
    (
        "Keep one row for each",
        lambda: trend(Y, pd.concat([PAST, PAST[-1:]])),
        lambda: trend(Y, PAST),
        "regressor",
    ),
    (
        "NaN in endog",
        lambda: trend(Y, X.to_numpy()),
        lambda: trend(Y.reindex(X.index), X.to_numpy())[:40],
        "regressor",
    ),
    (
        "set endog to NaN",
        lambda: trend(Y, PAST.mask(HOLE)),
        lambda: trend(Y.mask(HOLE), PAST.mask(HOLE)),
        "regressor and hole",
    ),
    (
        "Keep only the later rows",
        lambda: fit(Y, PAST).forecast(4, exog=X[38:42]),
        lambda: fit(Y, PAST).forecast(4, exog=X["2005":]),
        "forecast",
    ),
    (
        "a row for each of those",
        lambda: fit(Y, PAST).forecast(3, exog=AHEAD[1:]),
        lambda: fit(Y, PAST).forecast(4, exog=AHEAD),
        "forecast",
    ),
    (
        "labelled like 2004Q4",
        lambda: fit(Y, PAST).forecast(4, exog=in_months(AHEAD)[:4]),
        lambda: fit(Y, PAST).forecast(4, exog=in_months(AHEAD).resample("Q").mean()),
        "forecast",
    ),
    (
        "Rename them",
        lambda: fit(Y, PAST).forecast(4, exog=AHEAD.to_frame("z")),
        lambda: fit(Y, PAST).forecast(4, exog=AHEAD.to_frame("x")),
        "forecast",
    ),
    # Formulas.
    (
        "Give several as a list",
        lambda: formula("y", time=("a", "b")),
        lambda: formula("y", FRAME.assign(a=Y.index.year, b=Y.index.quarter)[::-1], time=["a", "b"]).trend[
            ::-1
        ],
        "plain",
    ),
    (
        "40 booleans",
        lambda: formula("y", subset=[True]),
        lambda: formula("y", subset=[True] * 40).trend,
        "plain",
    ),
    (
        "Make it a column of data",
        lambda: formula("y ~ I(x / len(x))").forecast(4, exog=AHEAD),
        lambda: formula("y ~ z", FRAME.assign(z=PAST / 40)).forecast(4, exog={"z": AHEAD / 40}),
        "forecast",
    ),
    (
        "as an array with the columns",
        lambda: formula("y ~ I(x / len(x))").forecast(4, exog=AHEAD),
        lambda: formula("y ~ I(x / len(x))").forecast(4, exog=AHEAD.to_numpy() / 40),
        "forecast",
    ),
    # New rows.
    (
        "Keep only the later rows",
        lambda: fit(Y[:-1]).append(Y[-3:]),
        lambda: fit(Y[:-1]).append(Y[-1:]).trend,
        "plain",
    ),
    (
        "whole series to apply",
        lambda: fit(Y[:-1] + 1).append(Y[-3:]),
        lambda: fit(Y[:-1] + 1).apply(Y).trend,
        "plain",
    ),
    (
        "as forecasts=",
        lambda: fit().append(annual(PLAN)),
        lambda: fit(Y[:-1]).append(Y[-1:], forecasts=PLAN).trend,
        "extended",
    ),
    (
        "dates of their own",
        lambda: smt.HPModel(UNEVEN[:-1], freq="rows").fit(1600).append(Y.iloc[-1]),
        lambda: smt.HPModel(UNEVEN[:-1], freq="rows").fit(1600).append(UNEVEN[-1:]).trend,
        "plain",
    ),
    # Forecasts.
    (
        "make it the index",
        lambda: trend(forecasts=PLAN.to_frame("y").assign(year=2005)),
        lambda: trend(forecasts=PLAN.to_frame("y")),
        "extended",
    ),
    (
        "Give both their dates",
        lambda: trend(Y.to_numpy(), forecasts=annual(PLAN).rename(lambda year: year.year)),
        lambda: trend(forecasts=PLAN),
        "extended",
    ),
    (
        "Keep one row for each",
        lambda: trend(forecasts=pd.concat([PLAN, PLAN])),
        lambda: trend(forecasts=PLAN),
        "extended",
    ),
    (
        "Keep only the later rows",
        lambda: filtered(Y, pd.concat([Y[-1:], PLAN])),
        lambda: filtered(Y, PLAN),
        "extended",
    ),
    (
        "drop those rows",
        lambda: filtered(Y.reindex(X.index), PLAN.to_numpy()),
        lambda: filtered(Y, PLAN.to_numpy()),
        "extended",
    ),
    (
        "give both their dates",
        lambda: filtered(Y.reindex(X.index), PLAN.to_numpy()),
        lambda: filtered(Y.reindex(X.index), PLAN),
        "extended",
    ),
    (
        "Growth(rates)",
        lambda: filtered(Y, [0.5] * 4),
        lambda: filtered(Y, smt.Growth([100 * np.expm1(0.005)] * 4)),
        "extended",
    ),
    (
        "Give it those of x",
        lambda: filtered(Y.to_frame(), PLAN.to_frame("z")),
        lambda: filtered(Y.to_frame(), PLAN.to_frame("y"))["y"],
        "extended",
    ),
    # Indicators.
    (
        "from_formula",
        lambda: gap("u"),
        lambda: smt.MultivariateHP.from_formula("y ~ u", FRAME).fit(1600).trend,
        "indicator",
    ),
    ("frame by itself", lambda: gap({"u": FRAME[["u", "x"]]}), lambda: gap(FRAME[["u"]]), "indicator"),
    (
        "pandas objects with dates",
        lambda: gap(in_months(U).to_numpy()),
        lambda: gap(in_months(U)),
        "indicator",
    ),
    ("Index both by date", lambda: gap(U.reset_index(drop=True)), lambda: gap(U), "indicator"),
]


@pytest.mark.parametrize(
    ("words", "fault", "followed", "right"), REMEDIES, ids=[each[0] for each in REMEDIES]
)
def test_a_remedy_leads_to_the_right_result(words, fault, followed, right):
    assert words in message_of(fault)
    assert_allclose(followed(), RIGHT[right](), rtol=0, atol=1e-5)


@pytest.mark.parametrize(("year", "first"), [(2000, "2000Q1"), (pd.Period("2001", "Y-JUN"), "2000Q3")])
def test_the_date_that_a_message_offers_is_taken(year, first):
    for y in (Y, Y.to_timestamp(), Y.rename(lambda each: f"{each.quarter}. Quartal {each.year}")):
        offered = message_of(lambda y=y: trend(y, level_breaks=year)).split("such as ")[1][:-1]
        assert_allclose(trend(y, level_breaks=offered), trend(level_breaks=first))


def test_an_annual_indicator_brings_both_to_years():
    for x in (
        annual(U),
        annual(U).to_timestamp(),
        annual(U).rename(lambda year: year.year).rename_axis("year"),
    ):
        code = message_of(lambda x=x: gap(x)).split(", with ")[1].removesuffix(".")
        assert eval(code, {"x": x, "pd": pd}).equals(annual(U))
        assert eval(code, {"x": Y, "pd": pd}).equals(annual(Y))


def test_no_array_is_offered_where_it_would_shift_the_values():
    for fault in (
        lambda: fit(Y[:-1]).append(Y[-3:]),
        lambda: fit().append(in_months(PLAN)),
        lambda: fit(Y, PAST).forecast(3, exog=AHEAD[1:]),
        lambda: trend(Y, X[1:41]),
        lambda: filtered(Y, pd.concat([Y[-1:], PLAN])),
        lambda: trend(Y.to_numpy(), forecasts={2005: Y.iloc[-1]}),
    ):
        message = message_of(fault)
        assert message and "array" not in message


def test_a_model_keeps_the_periods_that_a_filter_skips():
    assert "HPModel counts absent" in message_of(lambda: smt.hpfilter(Y[~HOLE]))
    with pytest.warns(smt.CalendarWarning, match="count as missing"):
        assert_allclose(trend(Y[~HOLE]), RIGHT["hole"]()[~HOLE])
