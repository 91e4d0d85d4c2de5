"""What a formula learnt from the sample is held for new rows."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sm_trend as smt

# Each term, and its value for the whole column `x` if the fit saw only the rows `old`.
HELD = {
    "I(unemp / unemp.max())": lambda x, old: x / old.max(),
    "I((unemp - np.mean(unemp)) / np.std(unemp))": lambda x, old: (x - old.mean()) / old.std(ddof=0),
    "I(1.0 * (Q('unemp') > Q('unemp').quantile(0.7)))": lambda x, old: 1.0 * (x > old.quantile(0.7)),
    "I(unemp / unemp.iloc[-1])": lambda x, old: x / old.iloc[-1],
    "center(unemp / sum(unemp))": lambda x, old: (x - old.mean()) / old.sum(),
    "I(unemp * (np.arange(len(unemp)) > 30))": lambda x, old: x * (np.arange(len(x)) > 30),
}


@pytest.fixture
def data(macro, gdp):
    return macro.assign(y=gdp)[:100]


@pytest.mark.slow
@pytest.mark.parametrize("term", HELD)
def test_statistics_are_held(data, term):
    y = data["y"]
    x = HELD[term](data["unemp"], data["unemp"][:60]).rename(None)
    res = smt.HPModel.from_formula(f"y ~ {term}", data[:60]).fit()
    plain = smt.HPModel(y[:60], x[:60]).fit()
    assert res.wald_test_terms().table.index[0] == res.params.index[0]
    for each in (res, pickle.loads(pickle.dumps(res))):
        assert_allclose(each.forecast(40, exog=data[60:]), plain.forecast(40, exog=x[60:]))
    assert_allclose(res.apply(data).trend, plain.apply(y, x).trend)
    stepwise = res
    for row in range(60, 80):
        stepwise = stepwise.append(data[row : row + 1])
    for each in (stepwise, res.append(data[60:80])):
        assert_allclose(each.trend, plain.append(y[60:80], x[60:80]).trend)
        assert_allclose(each.forecast(20, exog=data[80:]), each.forecast(20, exog=x[80:].to_numpy()))


@pytest.mark.filterwarnings("ignore::sm_trend.EstimationWarning")
@pytest.mark.parametrize("term", ["unemp.rank()", "I(unemp / len(unemp))", "share(unemp)"])
def test_what_cannot_be_held_is_told(data, term):
    def share(x):
        return x / x.max()

    res = smt.HPModel.from_formula(f"y ~ {term}", data[:60]).fit()
    for use in (
        lambda: res.forecast(40, exog=data[60:]),
        lambda: res.append(data[60:]),
        lambda: res.apply(data[20:50]),
    ):
        with pytest.warns(smt.TrendWarning, match="depends on the whole sample"):
            use()
