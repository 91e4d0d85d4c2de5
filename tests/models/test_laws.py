"""Laws that every model obeys, under seeded random combinations of its features."""

import pickle
from dataclasses import dataclass, replace
from functools import cached_property

import dense
import numpy as np
import pandas as pd
import pytest
from dense_components import Dense, simulate
from numpy.testing import assert_allclose

import sm_trend as smt

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::sm_trend.EstimationWarning")]
NOBS, NEW, FUTURE = 48, 3, 12
DATES = pd.period_range("1990Q1", periods=NOBS + FUTURE, freq="Q")
SEEDS = {
    "HPModel": 18,
    "MultivariateHP": 9,
    "FlexiblePenaltyHP": 3,
    "TPSplineModel": 4,
    "FourierSplineModel": 3,
}
JUDGED = "level", "growth", "cycle"


@dataclass(frozen=True)
class Case:
    """`data` has endog y, and perhaps a regressor x and weights w."""

    model: type
    data: pd.DataFrame
    indicators: dict
    keywords: dict
    arguments: dict
    has_formula: bool

    @cached_property
    def res(self):
        data, keywords = self.data, {"weights": self.data.get("w"), **self.keywords}
        if self.has_formula:
            model = self.model.from_formula("y ~ I(2 * x)", data, **keywords)
        elif self.indicators:
            model = self.model(data["y"], self.indicators, exog=data.get("x"), **keywords)
        else:
            model = self.model(data["y"], data.get("x"), **keywords)
        return model.fit(**self.arguments)

    def rows(self, first, stop):
        """With the indicators' values from then on, of which the last row has those after it too."""
        start, end = DATES[first].start_time, DATES[-1 if stop == NOBS else stop - 1].end_time
        indicators = {
            name: each[(each.index.start_time <= end) & ((each.index.start_time >= start) | (first == 0))]
            for name, each in self.indicators.items()
        }
        return replace(self, data=self.data[first:stop], indicators=indicators)

    @cached_property
    def earlier(self):
        return self.rows(0, NOBS - NEW).res

    @cached_property
    def later(self):
        return self.rows(NOBS - NEW, NOBS).given_to(self.earlier.append)

    def given_to(self, update):
        data, exog = self.data, self.data[["x"]] if "x" in self.data else None
        weights = {"weights": data["w"]} if "w" in data else {}
        if self.indicators:
            return update(data["y"], self.indicators, exog=exog, **weights)
        return update(data["y"], exog, **weights)

    def forecast(self, res):
        """The regressor stays at its last value."""
        exog = (
            pd.DataFrame({"x": self.data["x"].sort_index().iloc[[-1] * 4].to_numpy()})
            if "x" in self.data
            else None
        )
        return res.get_forecast(4, exog=exog)

    def numbers(self, res):
        """All that is in the units of endog, by date."""
        forecast = self.forecast(res)
        parts = (
            res.trend,
            res.cycle,
            res.seasonal,
            res.growth,
            res.trend_se,
            res.one_sided()["cycle"][DATES[24:NOBS]],
        )
        return pd.concat([each.sort_index() for each in (*parts, forecast.predicted_mean, forecast.se_mean)])


def draw(name, seed):
    rng = np.random.default_rng([seed, len(name)])
    has_components, is_hp = name in ("HPModel", "MultivariateHP"), "HP" in name

    def chance(share=0.35):
        return rng.random() < share

    def date(first=4, stop=NOBS - NEW - 4):
        return DATES[rng.integers(first, stop)]

    y, others, _ = simulate(NOBS + 4, seed, (-0.5, 2.0))
    dates = pd.period_range(DATES[0] - 2, periods=NOBS + 4)
    data, keywords, indicators = pd.DataFrame({"y": y}, dates)[2:-2], {}, {}
    arguments = [{"lamb": 200}, {"method": "map"}][rng.integers(2)]
    if name == "MultivariateHP":
        indicators["u"] = pd.Series(others[:, 0], dates)
        if chance():
            months = indicators["u"].resample("M").ffill()[: -rng.integers(1, 6)]
            indicators["u"] = months + 0.1 * rng.normal(size=len(months))
        if chance():
            indicators["v"] = pd.Series(others[:, 1] + chance() * np.arange(NOBS + 4), dates)[7:-3].drop(
                date(9)
            )
    elif name == "FlexiblePenaltyHP":
        arguments = {"lamb": 200, "ramp": (int(rng.integers(3, 9)), 300)}
    else:
        keywords["ar_order"] = int(rng.integers(4))
    if name == "HPModel":
        keywords["order"] = int(rng.choice([1, 2, 2, 3]))
    if name == "TPSplineModel":
        keywords |= {
            "degree": int(rng.integers(1, 4)),
            "knots": [None, 8, [9.5, 20, 31, 40]][rng.integers(3)],
        }
        arguments = {"lamb": 200, "ramp": (1, 300)} if chance() and not keywords["ar_order"] else arguments
    if name == "FourierSplineModel":
        keywords |= {"periods": (12, np.inf), "n_freq": 8}

    if chance():
        keywords["seasonal"] = True
        data["y"] += np.resize([1.0, -2, 0.5, 0.5], NOBS) * np.linspace(2, 1, NOBS)
    if has_components:
        keywords |= {"robust": chance(), "stochastic_seasonal": "seasonal" in keywords and chance(0.6)}
        data.loc[date(stop=NOBS) :, "y"] -= 8 * keywords["robust"]
    keywords |= {each: date() for each in ("level_breaks", "slope_breaks") if is_hp and chance()}
    if keywords.get("order") == 1:
        keywords.pop("slope_breaks", None)
    keywords |= {"outliers": date()} if chance() else {}
    line = np.append(data["y"], data["y"].iloc[-1] + 0.6 * np.arange(1, FUTURE + 1))
    for keyword in JUDGED[: is_hp * (2 + has_components)]:
        for period in rng.choice(np.arange(3 + JUDGED.index(keyword), NOBS + 6, 3), 2 * chance(0.45), False):
            value = {"level": line[period], "growth": 0.6, "cycle": 0.0}[keyword] + 0.1 * rng.normal()
            forms = value, (value, 3.0), smt.Judgement(value, 0.2)
            keywords.setdefault(keyword, {})[DATES[period]] = forms[rng.integers(3)]
    if has_components and chance():
        quarters = pd.DataFrame({"y": line, "u": others[-1, 0]}, DATES)[NOBS - 4 : NOBS + 8]
        forecasts = quarters.groupby(quarters.index.year).mean() if chance(0.5) else quarters[3:7]
        keywords["forecasts"] = forecasts if indicators else forecasts[["y"]]
    if chance():
        data["x"] = rng.normal(size=NOBS)
        data["y"] += data["x"]
    if chance():
        data["w"] = rng.uniform(0.5, 3, NOBS)
    if chance():
        data.loc[[date(), date(), DATES[NOBS - 2]], "y"] = np.nan
    has_formula = "x" in data and not indicators and chance(0.5)

    # A desk's own terms. Exact judgement goes on years in which no single period has any.
    taken = {date.year for keyword in JUDGED for date in keywords.get(keyword, {})}
    taken |= {keywords[key].year for key in ("level_breaks", "slope_breaks", "outliers") if key in keywords}
    years = list(rng.permutation(sorted(set(range(1991, 2004)) - taken)).tolist())

    def believed(value):
        return [value, (value, 3.0), smt.Judgement(value, 0.2)][rng.integers(3)]

    for keyword in JUDGED[: has_components * 3]:
        if years and chance(0.4):
            year = years.pop()
            value = {"level": line[DATES.year == year].mean(), "growth": 0.6, "cycle": 0.3}[keyword]
            keywords.setdefault(keyword, {})[year] = believed(value)
    if indicators and chance(0.7):
        natural = others[:, 0].mean()
        beliefs = {1993: natural, date(24): smt.Judgement(natural + 0.1, 0.2)}
        keywords["indicator_trends"] = {"u": beliefs if chance(0.5) else {2002: smt.Judgement(natural, 0.2)}}
    if has_components and "forecasts" not in keywords and chance(0.6):
        # Each rate needs the data before it, in the earlier sample too.
        data["y"] = data["y"].where(data.index.year < 2000, data["y"].interpolate())
        by_year = {2001: 2.5, 2002: 2.0, 2003: 3.0}
        rates = smt.Growth(by_year if chance(0.6) else dict.fromkeys(DATES[NOBS - NEW : NOBS + 3], 0.6))
        keywords["forecasts"] = {"y": rates, "u": {2002: others[-1, 0]}} if indicators else rates
    return Case(getattr(smt, name), data, indicators, keywords, arguments, has_formula)


@pytest.fixture(
    scope="module",
    params=[(name, seed) for name, count in SEEDS.items() for seed in range(count)],
    ids="{0[0]}-{0[1]}".format,
)
def case(request):
    return draw(*request.param)


def value_and_weight(given, sigma2):
    if isinstance(given, smt.Judgement):
        return given.value, sigma2 / given.se**2
    return given if isinstance(given, tuple) else (given, 1e14)


def mixed_model(case):
    """For the models that have a basis and no components."""
    res, data, keywords, times = case.res, case.data, case.keywords, np.arange(1.0, NOBS + 1)
    if case.model is smt.FourierSplineModel:
        fixed, random = dense.fourier_basis(times, np.arange(1, 9) / 96, 2)
    else:
        knots = keywords.get("knots") or times[1:-1]
        knots = np.linspace(1, NOBS, knots + 2)[1:-1] if np.ndim(knots) == 0 else np.array(knots)
        fixed, random = dense.spline_basis(times, keywords.get("degree", 1), knots)
    for keyword, shape in (("level_breaks", lambda t: t >= 0), ("slope_breaks", lambda t: t.clip(0))):
        if keyword in keywords:
            fixed = np.c_[fixed, shape(np.arange(NOBS) - DATES.get_loc(keywords[keyword]))]
    exog = data.filter(["x"]).to_numpy()
    if "seasonal" in keywords:
        exog = np.c_[exog, np.tile(np.r_[np.eye(3), -np.ones((1, 3))], (NOBS // 4, 1))]
    rows, values = np.zeros((0, NOBS)), []
    for keyword in JUDGED:
        for date, given in keywords.get(keyword, {}).items():
            (value, weight), row = value_and_weight(given, res.sigma2_u), 1.0 * (data.index == date)
            row -= (keyword == "growth") * (data.index == date - 1)
            rows, values = np.r_[rows, [np.sqrt(weight) * row]], [*values, np.sqrt(weight) * value]
    y, weights = (
        data["y"].mask(data.index == keywords.get("outliers")),
        data.get("w", pd.Series(1.0, data.index)),
    )
    lamb = res.lamb if case.model is smt.FourierSplineModel else np.asarray(res.penalty)
    return dense.MixedModel(y, fixed, random, lamb, res.ar_params, weights.to_numpy(), exog, rows, values)


def test_it_agrees_with_the_dense_reference(case):
    if case.model in (smt.HPModel, smt.MultivariateHP):
        res, peer = case.res, Dense(case.res, FUTURE)
        trend, variance = (each[peer.sample] for each in peer.moments("trend"))
        fitted, forecast = peer.moments("fitted")[0][peer.sample], case.forecast(res)
        expected = np.array(peer.moments("endog"))[:, peer.sample.stop :][:, :4]
        assert_allclose([forecast.predicted_mean, forecast.var_pred_mean], expected, rtol=0, atol=1e-5)
    else:  # This reference ends with the sample.
        judged = {key: case.keywords[key] for key in JUDGED if key in case.keywords}
        inside = {key: {t: each[t] for t in each if t < DATES[NOBS]} for key, each in judged.items()}
        case = replace(case, keywords=case.keywords | inside)
        res, peer = case.res, mixed_model(case)
        trend, fitted, variance = peer.trend, peer.fitted, res.sigma2_u * np.diag(peer.cov)
    assert_allclose([res.trend, res.trend_se**2], [trend, variance], rtol=0, atol=1e-5)
    assert_allclose(res.cycle, case.data["y"] - fitted, rtol=0, atol=1e-5)


def test_the_likelihood_at_the_estimates_is_llf(case):
    if "ramp" not in case.arguments:
        assert case.res.model.loglike(case.res.params) == pytest.approx(case.res.llf, abs=1e-6)


def test_units_and_the_order_of_the_rows_do_not_matter(case):
    unit = 1e5 if len(case.keywords) % 2 else 1e-4
    has_rates = isinstance(case.keywords.get("forecasts"), smt.Growth | dict)
    if has_rates:  # They fix the units of endog.
        unit = 1

    def scaled(given, unit=unit):
        if isinstance(given, smt.Judgement):
            return smt.Judgement(unit * given.value, abs(unit) * given.se)
        return (unit * given[0], given[1]) if isinstance(given, tuple) else unit * given

    def converted(data):
        units = {"y": unit, "x": 1 / unit, "u": -7 / unit, "v": 100}
        frame = pd.DataFrame({name: units.get(name, 1) * each for name, each in data.items()})
        return frame.sample(frac=1, random_state=0)

    keywords = dict(case.keywords)
    for key in keywords.keys() & JUDGED:
        keywords[key] = {date: scaled(given) for date, given in keywords[key].items()}
    if "indicator_trends" in keywords:
        natural = {
            date: scaled(given, -7 / unit) for date, given in keywords["indicator_trends"]["u"].items()
        }
        keywords["indicator_trends"] = {"u": natural}
    if isinstance(forecasts := keywords.get("forecasts"), dict):
        keywords["forecasts"] = {**forecasts, "u": converted({"u": pd.Series(forecasts["u"])})["u"]}
    elif forecasts is not None and not has_rates:
        keywords["forecasts"] = converted(forecasts)
    indicators = {name: converted({name: each})[name] for name, each in case.indicators.items()}
    other = replace(case, data=converted(case.data), indicators=indicators, keywords=keywords)
    assert other.res.trend.index.equals(other.data.index)
    assert_allclose(other.numbers(other.res) / unit, case.numbers(case.res), rtol=0, atol=1e-3)


def test_updating_in_steps_equals_updating_at_once(case):
    first = stepwise = case.earlier
    for row in range(NOBS - NEW, NOBS):
        stepwise = case.rows(row, row + 1).given_to(stepwise.append)
    new, expected = case.rows(NOBS - NEW, NOBS), case.numbers(stepwise)
    for at_once in (case.later, case.given_to(first.apply)):
        assert_allclose(case.numbers(at_once), expected, rtol=0, atol=1e-7)
        assert_allclose(at_once.params, first.params, rtol=1e-12)
    assert_allclose(new.given_to(first.extend).trend, stepwise.trend[-NEW:], rtol=0, atol=1e-7)


def test_new_rows_at_the_old_parameters_are_the_only_news(case):
    news = case.later.news(case.earlier)
    assert_allclose(news.impacts["new data"], case.later.cycle - news.previous, rtol=0, atol=1e-7)
    assert_allclose(news.impacts.drop(columns="new data").dropna(), 0, atol=1e-7)


def test_judgement_never_widens_a_band(case):
    """Nor do forecasts, unless they may bring a large shock to light.

    In a crisis, judgement gets a transfer that may widen the band at the judged dates.
    """
    is_robust = bool(case.keywords.get("robust"))
    for keyword in case.keywords.keys() & {*JUDGED, "indicator_trends", *["forecasts"] * (not is_robust)}:
        free = replace(case, keywords={**case.keywords, keyword: None}).res
        is_narrower = case.res.trend_se <= free.trend_se + 1e-7
        for date in case.keywords[keyword] if is_robust and keyword in ("level", "cycle") else ():
            is_narrower[(is_narrower.index.year if isinstance(date, int) else is_narrower.index) == date] = (
                True
            )
        assert is_narrower.all()
        assert (case.res.growth_se <= free.growth_se + 1e-7)[1:].all()
        assert (case.res.lamb, case.res.sigma2_u) == (free.lamb, free.sigma2_u)


def test_saving_and_pickling_change_nothing(case, tmp_path):
    new, expected = case.rows(NOBS - NEW, NOBS), case.numbers(case.later)
    case.earlier.save(tmp_path / "earlier")
    case.later.save(tmp_path / "later")
    for twin in (
        new.given_to(smt.load(tmp_path / "earlier").append),
        smt.load(tmp_path / "later"),
        pickle.loads(pickle.dumps(case.later)),
    ):
        assert_allclose(case.numbers(twin), expected, rtol=0, atol=1e-9)
        assert_allclose([twin.llf, *twin.bse], [case.later.llf, *case.later.bse], rtol=1e-9)


def economy(seed, crash=0.0):
    """Output and unemployment of an economy with a size and a length of its own, and perhaps a crash."""
    rng = np.random.default_rng([29, seed])
    nobs = int(rng.integers(60, 130))
    y, u, _ = simulate(nobs, seed)
    dates = pd.period_range(end="2023Q4", periods=nobs, freq="Q")
    y = pd.Series(rng.uniform(0.6, 2) * y, dates)
    y["2020Q1":] -= crash * np.append([0.2, 1], 0.4 * 0.7 ** np.arange(14))
    return y, pd.Series(u[:, 0], dates, name="u")


def with_last_moved(series, by):
    return series + by * (series.index == series.index[-1])


@pytest.mark.parametrize("has_indicator", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_lower_output_lowers_the_latest_gap(seed, has_indicator):
    y, u = economy(seed)
    moves = (2, 0.5, 0, -0.5, -1.5, -4, -10)
    gaps = [
        smt.output_gap(with_last_moved(y, by), u if has_indicator else None).cycle.iloc[-1] for by in moves
    ]
    assert (np.diff(gaps) < 0).all()
    assert gaps[0] - gaps[-1] < 1.05 * (moves[0] - moves[-1])


@pytest.mark.parametrize("seed", range(3))
def test_higher_unemployment_does_not_raise_the_latest_gap(seed):
    """One quarter of it says little, and two years say more."""
    y, u = economy(seed)
    gap = smt.output_gap(y, u).cycle.iloc[-1]
    assert smt.output_gap(y, with_last_moved(u, 0.2)).cycle.iloc[-1] < gap + 0.02
    assert smt.output_gap(y, u + 0.1 * (np.arange(len(u)) - len(u) + 9).clip(0)).cycle.iloc[-1] < gap


@pytest.mark.parametrize("has_indicator", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_judgement_on_a_crisis_has_a_bounded_reach(seed, has_indicator):
    y, u = economy(seed, crash=18)
    u = u if has_indicator else None
    free = smt.output_gap(y, u)
    flat = dict.fromkeys(y["2020"].index, free.cycle["2020"].mean() / 2)
    told = smt.output_gap(y, u, cycle=flat)
    moved = (told.cycle - free.cycle).abs()
    assert_allclose(told.cycle["2020"], list(flat.values()), atol=1e-6)
    assert moved["2020"].max() > 8
    assert max(moved[:"2018"].max(), moved["2022":].max()) < 1


@pytest.mark.parametrize("seed", range(3))
def test_judgement_on_an_ordinary_date_moves_no_other_by_more(seed):
    y, u = economy(seed)
    free = smt.output_gap(y, u)
    moved = smt.output_gap(y, u, cycle={"2015Q1": free.cycle["2015Q1"] + 1}).cycle - free.cycle
    assert moved["2015Q1"] == pytest.approx(1)
    assert 0.8 < moved["2015Q2"] <= moved.abs().max() < 1.1
