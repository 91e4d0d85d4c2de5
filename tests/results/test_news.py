"""The change in the cycle from one fit to the next, split by its causes."""

import pickle

import numpy as np
import pandas as pd
import pytest
from dense_components import Dense
from economy import economy, in_months, mode
from numpy.testing import assert_allclose

import sm_trend as smt

pytestmark = pytest.mark.filterwarnings("ignore::sm_trend.EstimationWarning")
Y, U, _ = economy()
REVISED_Y, REVISED_U = Y + 0.2 * np.sin(np.arange(60)), U + 0.1 * np.cos(np.arange(60))
OUTLOOK = {2010: Y.iloc[-1] + 1, 2011: Y.iloc[-1] + 2}


@pytest.fixture(scope="module")
def old():
    return smt.MultivariateHP(Y[:-2], U[:-2]).fit()


def close(found, expected):
    assert_allclose(found, expected, rtol=0, atol=1e-7)


def causes(new, old):
    """Those that have an impact, once they are seen to add up."""
    news, shared = new.news(old), new.cycle.index.intersection(old.cycle.index)
    close(news.previous[shared], old.cycle[shared])
    close(news.previous + news.impacts.sum(axis=1), new.cycle)
    for cause in ("revisions", "new data"):
        close(news.by_series[cause].sum(axis=1), news.impacts[cause])
    return set(news.impacts.columns[news.impacts.abs().max() > 1e-7])


@pytest.mark.parametrize(
    ("update", "expected"),
    [
        (lambda old: old, set()),
        (lambda old: old.apply(REVISED_Y[:-2], REVISED_U[:-2]), {"revisions"}),
        (lambda old: old.apply(Y[10:-2], U[10:-2]), {"revisions"}),
        (lambda old: old.append(Y[-2:], U[-2:]), {"new data"}),
        (lambda old: old.extend(Y[-2:], U[-2:]), {"new data"}),
        (lambda old: old.apply(Y.sample(frac=1, random_state=0), U), {"new data"}),
        (lambda old: old.model.fit(500), {"parameters"}),
        (lambda old: old.apply(Y[:-2], U[:-2], cycle={"2005Q1": 3}), {"assumptions"}),
        (lambda old: old.apply(Y[:-2], U[:-2], level_breaks="2005Q1", outliers="2001Q1"), {"assumptions"}),
        (lambda old: old.apply(Y[:-2], U[:-2], forecasts=OUTLOOK), {"assumptions"}),
    ],
)
def test_one_change_has_one_cause(old, update, expected):
    assert causes(update(old), old) == expected


def test_each_step_is_that_of_the_dense_model(old):
    new = smt.MultivariateHP(REVISED_Y, REVISED_U, forecasts=OUTLOOK).fit()
    news, peer = new.news(old), Dense(old.apply(REVISED_Y, REVISED_U))
    series, times, values = (np.array([row[key] for row in peer.rows]) for key in ("series", "time", "value"))
    forms = np.array([row["form"] for row in peer.rows])
    is_old, before = times < 58, np.r_[Y, U]
    earlier = [row for row in peer.rows if row["time"] < 58]
    old_weights, weights = (peer.predictor(peer.signals["cycle"], rows)[0] for rows in (earlier, peer.rows))
    surprises = (values - peer.predictor(forms, earlier)[0] @ values[is_old]) * ~is_old
    close(news.previous, old_weights @ before[is_old])
    for name, key in (("y", "endog"), ("u", "u")):
        revisions = ((values - before) * (series == key))[is_old]
        close(news.by_series["revisions", name], old_weights @ revisions)
        close(news.by_series["new data", name], weights @ (surprises * (series == key)))
    unassumed = Dense(new.apply(REVISED_Y, REVISED_U, forecasts=None)).moments("cycle")[0]
    close(news.impacts["parameters"], unassumed - weights @ values)
    close(news.impacts["assumptions"], Dense(new, 8).moments("cycle")[0][:60] - unassumed)


def test_a_value_that_is_withdrawn_is_a_revision_of_its_series(old):
    new = old.apply(Y[:-2], U[:-4])
    close(new.news(old).by_series["revisions", "u"], new.cycle - old.cycle)


def test_one_more_month_is_news_of_its_series():
    months = in_months(U)
    old = smt.MultivariateHP(Y[:-1], months[:-2]).fit()
    new = old.append([], months[-2:-1] + 0.5)
    assert causes(new, old) == {"new data"} and new.cycle.iloc[-1] < old.cycle.iloc[-1]
    close(new.news(old).by_series["new data", "u"], new.cycle - old.cycle)


@pytest.mark.parametrize(
    "fit",
    [
        lambda y: smt.HPModel(y).fit(),
        lambda y: smt.FlexiblePenaltyHP(y).fit(ramp=(8, 500)),
        lambda y: smt.TPSplineModel(y, knots=8).fit(),
        lambda y: smt.FourierSplineModel(y).fit(),
        lambda y: smt.output_gap(y, forecasts=OUTLOOK),
    ],
)
def test_a_longer_sample_of_any_model_has_no_revisions(fit):
    assert {"new data"} <= causes(fit(Y), fit(Y[:-3])) <= {"new data", "parameters"}


def test_samples_may_start_at_other_dates():
    early = smt.HPModel(Y[:-2], level_breaks="1996Q1", cycle={"1997Q1": 0}).fit()
    late = smt.HPModel(Y[20:]).fit()
    assert causes(late, early) == {"revisions", "new data"}
    assert causes(smt.HPModel(Y).fit(), late) == {"new data"}


def test_arrays_and_loaded_fits(tmp_path):
    old, new = mode(Y[:-2]), mode(REVISED_Y)
    expected = new.news(old).impacts
    close(mode(REVISED_Y.to_numpy(), freq="Q").news(mode(Y[:-2].to_numpy(), freq="Q")).impacts, expected)
    old.save(tmp_path / "old")
    pd.testing.assert_frame_equal(
        pickle.loads(pickle.dumps(new.news(smt.load(tmp_path / "old")))).impacts, expected
    )


def test_the_table_and_the_chart(old):
    new = old.apply(REVISED_Y, U)
    news = new.news(old)
    row = next(line for line in str(news.summary(3)).splitlines() if line.startswith("2009Q4"))
    expected = [news.previous.iloc[-1], *news.impacts.iloc[-1], new.cycle.iloc[-1]]
    assert_allclose([float(cell) for cell in row.split()[1:]], expected, atol=0.005)
    assert [each.get_text() for each in news.plot(2).axes[0].get_xticklabels()] == ["2009Q3", "2009Q4"]


def test_fits_that_cannot_be_compared(old):
    with pytest.raises(ValueError, match="indicators"):
        mode(Y).news(old)
    with pytest.raises(ValueError, match="another frequency"):
        mode(Y.resample("Y").mean()).news(mode(Y))
    with pytest.raises(TypeError, match="results"):
        old.news(smt.hpfilter(Y))
