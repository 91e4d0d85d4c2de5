"""Plain HP is fitted to all series together, and must give what it gives one by one."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import sm_trend as smt
from sm_trend.panel import recipe as panel_recipe

NOBS = 48
QUARTERS = pd.period_range("1990", periods=NOBS, freq="Q")
REML = {"method": "reml"}


class OneByOne(smt.HPModel):
    """A subclass is never batched."""


@pytest.fixture
def wide(rng):
    t, noise = np.arange(NOBS), rng.standard_normal((NOBS, 12))
    frame = pd.DataFrame(noise + noise[::-1].cumsum(0).cumsum(0) * np.logspace(-3, 1, 12), QUARTERS)
    frame.columns = list("abcdefghijkl")
    frame.iloc[:9, 4] = frame.iloc[-20:, 5] = frame.iloc[[1, 17, 18, 40], 6] = frame.iloc[::3, 7] = np.nan
    return frame.assign(
        smooth=np.sin(t / 7),
        holed=np.where(t % 11 == 3, np.nan, np.sin(t / 7)),
        zigzag=t + np.sin(2.2 * t),
        seasonal=t + (-1.0) ** t,
        two_maxima=np.sin(t / 8) * 3 + np.sin(t * 1.1),
        large=1e12 * frame["h"],
        constant=3.0,
        line=0.1 * t,
        short=frame["a"].iloc[:4],
        empty=np.nan,
    )


@pytest.fixture
def alone(monkeypatch):
    """The names of the series that HPModel itself fits one by one."""
    names, fit = [], panel_recipe._fit

    def counted(model, series, *keywords):
        names.extend([getattr(series, "series", series).name] * (model is smt.HPModel))
        return fit(model, series, *keywords)

    monkeypatch.setattr(panel_recipe, "_fit", counted)
    return names


def agreed(data, **keywords):
    panels, said = [], []
    for model in (smt.HPModel, OneByOne):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            panels.append(smt.fit_panel(data, model, **keywords))
        said.append([(each.category, str(each.message)) for each in caught])
    together, single = panels
    assert said[0] == said[1] and together.warnings == single.warnings
    assert list(together) == list(single) and together.failures == single.failures
    assert_frame_equal(together.params, single.params, rtol=1e-7, atol=0)
    for part in ("trend", "cycle", "trend_se"):
        assert_allclose(getattr(together, part), getattr(single, part), rtol=1e-6, atol=1e-9)
    for name in together:
        ours, theirs = dict(together._fits[name]), dict(single._fits[name])
        assert ours.pop("lamb") == pytest.approx(theirs.pop("lamb"), rel=1e-7)
        np.testing.assert_equal(ours, theirs)
    return together


def test_reml_with_its_boundaries(wide, alone):
    panel = agreed(wide, fit_kwargs=REML)
    assert set(alone) == {"constant", "line", "short", "empty", "seasonal"}
    assert panel.params["lamb"][["smooth", "holed", "zigzag"]].tolist() == [0, 0, np.inf]
    assert any(fit["other_maxima"] for fit in panel._fits.values())
    for name, res in [(name, pickle.loads(pickle.dumps(panel))[name]) for name in ("e", "g", "smooth")]:
        assert_allclose(res.trend_se, panel.trend_se[name])
        assert res.llf == pytest.approx(panel.params.loc[name, "llf"], rel=1e-12)


@pytest.mark.parametrize(
    "fit_kwargs",
    [{}, {"lamb": 0}, {"lamb": 1e-20}, {"lamb": np.inf}, {"cutoff": 32}, {"cutoff": 200}],
    ids=str,
)
def test_a_known_lamb(wide, alone, fit_kwargs):
    agreed(wide, fit_kwargs=fit_kwargs, model_kwargs={"ar_order": 0, "order": 2})
    assert "a" not in alone or fit_kwargs == {"cutoff": 200}


def test_each_series_of_days_is_warned_of_as_it_is_alone(alone, rng):
    frame = pd.DataFrame(rng.standard_normal((400, 4)), pd.date_range("2020-01-01", periods=400))
    frame.iloc[:100, 1] = frame.iloc[100:, 2] = np.nan
    assert list(agreed(frame).warnings) == [0, 1, 3] and not alone


@pytest.mark.parametrize(
    "relabel",
    [
        lambda frame: frame.iloc[::-1].to_timestamp(),
        lambda frame: frame.drop(QUARTERS[[5, 6]]),
        lambda frame: frame.reset_index(drop=True),
        lambda frame: frame.rename(str).reindex([*map(str, QUARTERS), "Source: invented"]),
    ],
    ids=["reversed", "absent", "undated", "footnote"],
)
def test_dates_are_read_as_for_one_series(wide, alone, relabel):
    frame = relabel(wide.iloc[:, :8])
    agreed(frame)
    assert ("a" in alone) == (len(frame) > NOBS)


@pytest.mark.parametrize(
    "dates",
    [QUARTERS, QUARTERS.astype(str), pd.bdate_range("2001-01-03", periods=NOBS), range(1960, 1960 + NOBS)],
    ids=["periods", "text", "weekdays", "years"],
)
def test_long_frames_with_ragged_ends(wide, alone, dates):
    long = wide.iloc[:, :10].assign(date=list(dates), t=range(NOBS)).melt(["date", "t"])
    long = long.query("variable < 'c' or t > 6").query("variable != 'd' or t < 40")
    long = long.query("variable != 'i' or t != 20").query("variable != 'j' or t > 40")
    for rows in (long, long.sample(frac=1, random_state=0)):
        panel = agreed(rows, endog="value", group="variable", time="date", fit_kwargs=REML)
        assert_allclose(panel["d"].trend, panel.trend[rows["variable"] == "d"])
    assert set(alone) == {"i", "j"}


@pytest.mark.parametrize(
    "keywords",
    [
        {"model_kwargs": {"missing": "raise"}},
        {"model_kwargs": {"order": 1}},
        {"model_kwargs": {"freq": "fortnight"}},
        {"fit_kwargs": {"method": "moments"}},
        {"fit_kwargs": {"lamb": np.arange(1.0, NOBS - 1)}},
        {"fit_kwargs": {"lamb": -1}},
    ],
)
def test_other_models_go_one_by_one(wide, alone, keywords):
    agreed(wide.iloc[:, :5], **keywords)
    assert alone == list("abcde")
