"""production_function, against its identities written out in levels, and against its inner fits."""

import pickle
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal, assert_series_equal
from scipy.signal import lfilter
from statsmodels.tsa.filters.hp_filter import hpfilter

import sm_trend as smt

YEARS = pd.period_range("1980", "2019", freq="Y")
LEVELS = ["output", "capital", "population", "hours"]
LABOR = ["population", "unemployment", "participation", "hours"]


def produce(table, share=0.65):
    workers = table["population"] * table["participation"] / 100 * (100 - table["unemployment"]) / 100
    return table["tfp"] * (workers * table["hours"]) ** share * table["capital"] ** (1 - share)


def simulate(share=0.65):
    """An economy's series, and their true trends."""
    rng = np.random.default_rng(1)
    time = np.arange(len(YEARS))
    cycle = lfilter([1], [1, -1.0, 0.45], rng.normal(size=len(time)))

    def noise(size):
        return size * rng.normal(size=len(time))

    trends = {
        "tfp": 0.002 * np.exp(0.012 * time + noise(0.002).cumsum()),
        "unemployment": 7 + np.sin(time / 12),
        "participation": 62 + 0.1 * time,
        "hours": 1800 - 5.0 * time,
    }
    series = {
        "tfp": trends["tfp"] * np.exp(0.008 * cycle + noise(0.002)),
        "unemployment": trends["unemployment"] - 0.7 * cycle + noise(0.15),
        "participation": trends["participation"] + 0.1 * cycle + noise(0.1),
        "hours": trends["hours"] + 4 * cycle + noise(3),
        "capital": 4000 * np.exp((0.024 + 0.002 * cycle).cumsum()),
        "population": 40_000 * np.exp((0.005 + noise(0.001)).cumsum()),
        "capacity": 3 * cycle + noise(1),
    }
    data = pd.DataFrame(series, YEARS)
    return data.assign(output=produce(data, share)).drop(columns="tfp"), pd.DataFrame(trends, YEARS)


@pytest.fixture
def data():
    return simulate()[0]


@pytest.fixture
def trends():
    return simulate()[1]


@pytest.fixture(scope="module")
def res():
    return fit(simulate()[0])


@pytest.fixture
def us(macro):
    capital = macro["realinv"].ewm(alpha=0.015, adjust=False).mean()
    series = {"output": macro["realgdp"], "population": macro["pop"], "unemployment": macro["unemp"]}
    return pd.DataFrame(series).assign(capital=capital)["1985":]


def fit(data, **changes):
    return smt.production_function(**{**data, **changes})


def check_sums(res, output):
    assert_allclose(res.cycle, 100 * np.log(output) - res.trend, atol=1e-10)
    assert_allclose(res.contributions.sum(axis=1, min_count=1), res.cycle, atol=1e-10)
    assert_allclose(res.growth_contributions.sum(axis=1, min_count=1), res.trend.diff(), atol=1e-10)


def summary_rows(res):
    return {row[0]: [float(cell) for cell in row[1:]] for row in res.summary().tables[1].data[1:]}


# The numbers.


@pytest.mark.parametrize("share", [0.65, 0.5])
def test_the_identities(share):
    data, trends = simulate(share)
    res = fit(data, trends=trends, labor_share=share)
    normal = data.assign(**trends)
    potential = produce(normal, share)
    assert_allclose(np.exp(res.trend / 100), potential, rtol=1e-12)
    assert_frame_equal(res.trends, trends)
    check_sums(res, data["output"])

    # Each part is what output would do if that input alone moved.
    actual = data.assign(tfp=data["output"] / produce(data.assign(tfp=1), share))
    for name in trends:
        moved = produce(normal.assign(**{name: actual[name]}), share)
        assert_allclose(res.contributions[name], 100 * np.log(moved / potential), atol=1e-10)
    for part, names in {"labor": LABOR, "capital": ["capital"], "tfp": ["tfp"]}.items():
        held_back = produce(normal.assign(**normal[names].shift()), share)
        assert_allclose(res.growth_contributions[part], 100 * np.log(potential / held_back), atol=1e-10)


@pytest.mark.slow
def test_the_trends_are_those_of_the_inner_fits(data, trends, res):
    tfp = data["output"] / produce(data.assign(tfp=1))
    of_tfp = smt.output_gap(100 * np.log(tfp), data["capacity"])
    of_output = smt.output_gap(100 * np.log(data["output"]), data["unemployment"])
    assert_allclose(100 * np.log(res.trends["tfp"]), of_tfp.trend, atol=1e-4)
    assert_allclose(res.trends["unemployment"], of_output.indicator_trends["unemployment"])
    for name in ("participation", "hours"):
        assert_allclose(res.trends[name], hpfilter(data[name].to_numpy(), 10)[1])
    check_sums(res, data["output"])
    true_gap = 100 * np.log(data["output"] / produce(data.assign(**trends)))
    assert res.cycle.corr(true_gap) > 0.9


@pytest.mark.slow
def test_quarters_with_a_monthly_rate(us, rng):
    months = pd.period_range("1985-01", "2009-10", freq="M")  # They end within a further quarter.
    monthly = pd.Series(np.append(np.repeat(us["unemployment"].to_numpy(), 3), 10.1), months)
    hours = pd.Series(34 + rng.normal(0, 0.2, len(us)), us.index)
    res = fit(us, unemployment=monthly, hours=hours)
    natural_rate = smt.output_gap(100 * np.log(us["output"]), {"u": monthly}).indicator_trends["u"]
    assert_allclose(res.trends["unemployment"], natural_rate)
    assert_allclose(res.trends["hours"], hpfilter(hours.to_numpy(), 2560)[1])
    expected = 65 * np.log((100 - us["unemployment"]) / (100 - natural_rate))
    assert_allclose(res.contributions["unemployment"], expected, atol=1e-10)
    assert list(res.contributions) == ["tfp", "unemployment", "hours"]
    check_sums(res, us["output"])
    growth = (res.trend["1994Q4"] - res.trend["1989Q4"]) / 5
    assert summary_rows(res)["1990Q1 to 1994Q4"][0] == round(growth, 2)


def test_what_is_left_out_falls_into_productivity(data, trends):
    full = fit(data, trends=trends)
    tfp = trends["tfp"] * (trends["hours"] * trends["participation"] / 100) ** 0.65
    bare = fit(data, hours=None, participation=None, trends=trends[["unemployment"]].assign(tfp=tfp))
    assert_allclose(bare.trend, full.trend)
    assert_allclose(bare.contributions["tfp"], full.contributions.drop(columns="unemployment").sum(axis=1))


def test_one_trend_given_leaves_the_others(data, trends, res):
    own = fit(data, trends={"unemployment": trends["unemployment"]})
    assert_frame_equal(own.trends, res.trends.assign(unemployment=trends["unemployment"]))
    assert "unemployment: given" in " ".join(str(own).split())


# The forms of the data.


@pytest.mark.slow
def test_units_do_not_matter(data, res):
    scales = {"output": 1e9, "capital": 0.02, "population": 1e-3, "hours": 1 / 52}
    scaled = {name: scale * data[name] for name, scale in scales.items()}
    other = fit(data, **scaled, capacity=80 - 2 * data["capacity"])
    assert_allclose(other.contributions, res.contributions, atol=1e-3)
    assert_allclose(other.growth_contributions, res.growth_contributions, atol=1e-3)


@pytest.mark.parametrize(
    "index", [YEARS.astype(str), pd.Index(YEARS.year, name="year"), YEARS.to_timestamp()], ids=type
)
def test_any_dates_in_any_order(data, res, rng, index):
    relabelled = data.set_axis(index)
    shuffled = {name: series.sample(frac=1, random_state=rng) for name, series in relabelled.items()}
    other = fit(shuffled)
    assert other.trend.index.equals(shuffled["output"].index)
    assert_allclose(other.contributions.loc[index], res.contributions, atol=1e-6)
    assert_allclose(other.growth_contributions.loc[index], res.growth_contributions, atol=1e-6)
    assert list(summary_rows(other).values()) == list(summary_rows(res).values())


@pytest.mark.slow
@pytest.mark.parametrize("library", ["numpy", "polars"])
def test_data_without_dates_count_as_quarters(us, library):
    convert = np.array if library == "numpy" else pytest.importorskip("polars").Series
    with pytest.warns(smt.FrequencyWarning, match="output has no known frequency") as caught:
        bare = fit({name: convert(series.to_numpy()) for name, series in us.items()})
    assert len(caught) == 1
    dated = fit(us)
    assert isinstance(bare.cycle, np.ndarray)
    assert_allclose(bare.cycle, dated.cycle)
    assert_frame_equal(bare.trends, dated.trends.reset_index(drop=True))
    assert list(summary_rows(bare).values()) == list(summary_rows(dated).values())


def test_ragged_starts_and_ends(data):
    output = data["output"][2:]
    res = fit(data, output=output, capital=data["capital"][:-1], hours=data["hours"][5:])
    assert res.trend.index.equals(output.index)
    assert res.cycle.dropna().index.equals(YEARS[5:-1])
    assert_allclose(res.trends["participation"], hpfilter(data["participation"].to_numpy(), 10)[1][2:])
    check_sums(res, output)
    assert "1985 to 2018" in str(res)
    assert "span of output: capital, hours." in str(res)


def test_holes_keep_their_place(data):
    data.loc["1990", "output"] = data.loc["2000", "hours"] = data.loc["2010", "capital"] = np.nan
    before = data.copy()
    res = fit(data)
    assert list(YEARS[res.trend.isna()].year) == [2010]
    assert list(YEARS[res.cycle.isna()].year) == [1990, 2010]
    assert res.contributions.loc["2000", "hours"] == 0
    check_sums(res, data["output"])
    assert_frame_equal(data, before)


def test_an_absent_row_is_reported_once(data):
    with pytest.warns(smt.CalendarWarning, match="no row") as caught:
        res = fit(data.drop(YEARS[20]))
    assert len(caught) == 1
    assert res.growth_contributions.loc["2001"].isna().all()


@pytest.mark.slow
def test_forecasts_are_further_rows(data, res):
    """Capacity use has no forecasts. Those of the other series reach back into the last estimates."""
    with_forecasts = fit(data, capacity=data["capacity"][:-3])
    without = fit(data[:-3])
    assert with_forecasts.cycle.notna().all()
    last = YEARS[-4]
    assert abs(with_forecasts.cycle[last] - res.cycle[last]) < abs(without.cycle[last] - res.cycle[last])


# Messages.


@pytest.mark.parametrize("factor", [1, 100])
@pytest.mark.parametrize("name", LEVELS)
def test_a_series_in_logs(data, name, factor):
    data[name] = factor * np.log(data[name])
    remedy = f"np.exp({name})" if factor == 1 else f"np.exp({name} / 100)"
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(smt.EstimationWarning, match=f"^{name} seems to be in logs.*{re.escape(remedy)}"):
            fit(data)


@pytest.mark.parametrize("size", [1, 8, 100, 700, 1e6])
def test_levels_of_any_size_pass(data, trends, size):
    rescaled = {name: size * data[name] / data[name].mean() for name in LEVELS}
    tfp = rescaled["output"] / produce(data.assign(**rescaled, tfp=1))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        res = fit(data, **rescaled, trends={"tfp": tfp, "unemployment": trends["unemployment"]})
    assert_allclose(res.contributions["tfp"], 0, atol=1e-10)


def test_a_stock_that_starts_from_nothing_casts_no_doubt_on_output(macro):
    data = macro[:60]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.filterwarnings("error", ".*in logs")
        res = smt.production_function(
            data["realgdp"], data["realinv"].cumsum(), population=data["pop"], unemployment=data["unemp"]
        )
    check_sums(res, data["realgdp"])


def test_rates_that_are_not_in_percent(data):
    with pytest.warns(smt.EstimationWarning, match="^unemployment .* fraction.* by 100"):
        fit(data, unemployment=data["unemployment"] / 100)
    for wrong in (data["participation"] / 100, np.log(data["participation"])):
        with pytest.raises(ValueError, match=r"^participation .* fraction or a log.* by 100"):
            fit(data, participation=wrong)
    for name in ("unemployment", "participation"):
        with pytest.raises(ValueError, match=f"^{name} must be between 0 and .* in percent"):
            fit(data, **{name: 100 * np.log(data[name])})


@pytest.mark.parametrize("value", [0, -1])
@pytest.mark.parametrize("name", ["output", "capital", *LABOR])
def test_a_value_that_is_not_positive(data, name, value):
    data.loc["1999", name] = value
    with pytest.raises(ValueError, match=f"^{name} must be .* is {value} at label '1999'.*NaN"):
        fit(data)


@pytest.mark.parametrize("count", [0, 2, 7])
@pytest.mark.parametrize("name", ["output", "capital", *LABOR, "capacity"])
def test_too_short_a_series(data, name, count):
    data.loc[YEARS[count:], name] = np.nan
    with pytest.raises(ValueError, match=f"^{name} (is too short|has too few|has no values).* Pass a"):
        fit(data)


def test_series_that_do_not_go_together(data, us):
    with pytest.raises(ValueError, match=r"capital from 1980 to 1999.*hours from 1995.*too few dates: 5"):
        fit(data, capital=data["capital"][:20], hours=data["hours"][15:])
    with pytest.raises(ValueError, match="capital has another frequency than output"):
        fit(us, capital=data["capital"])
    with pytest.raises(ValueError, match=r"capital has no two values in a row.*interpolate"):
        fit(us, capital=us["capital"].where(us.index.quarter == 4))
    with pytest.raises(ValueError, match="hours has 39 rows and output has 40"):
        fit(data, hours=data["hours"].to_numpy()[1:])


def test_faulty_trends(data, trends):
    faults = {
        "one of 'tfp'": {"capital": data["capital"]},
        r'trends\["tfp"\] must be positive': {"tfp": np.log(trends["tfp"])},
        r'trends\["tfp"\] is about .* Productivity is': {"tfp": 100 * trends["tfp"] / trends["tfp"].iloc[0]},
        r'trends\["hours"\] is about': {"hours": 100 * np.log(trends["hours"])},
        r'trends\["hours"\] has no value at': {"hours": trends["hours"].set_axis(YEARS + 40)},
        r'trends\["hours"\] has no two': {"tfp": trends["tfp"][:20], "hours": trends["hours"][20:]},
    }
    for message, faulty in faults.items():
        with pytest.raises(ValueError, match=message):
            fit(data, trends=faulty)
    with pytest.raises(ValueError, match="Pass hours= too"):
        fit(data, hours=None, trends=trends)
    with pytest.raises(TypeError, match="dict or a DataFrame"):
        fit(data, trends=trends["tfp"])


@pytest.mark.parametrize("share", [0, 1, 65, np.nan, "0.65"])
def test_a_faulty_share(data, share):
    with pytest.raises(ValueError, match="labor_share must lie between 0 and 1"):
        fit(data, labor_share=share)


@pytest.mark.parametrize(("series", "trend"), [("capacity", "tfp"), ("unemployment", "unemployment")])
@pytest.mark.slow
def test_an_inner_fit_says_which_trend_it_concerns(data, rng, series, trend):
    with pytest.warns(smt.EstimationWarning, match=f"^In the trend of {trend}, .*says little") as caught:
        fit(data, **{series: 7 + rng.normal(size=len(data))})
    assert {warning.filename for warning in caught} == {__file__}
    assert not any("endog" in str(warning.message) for warning in caught)
    with pytest.raises(ValueError, match=f"^In the trend of {trend}, .*'{series}' is constant"):
        fit(data, **{series: np.full(len(data), 7.0)})


# The results.


def test_the_summary(res):
    rows = summary_rows(res)
    assert list(rows)[:2] == ["1981 to 1984", "1985 to 1989"]
    assert list(rows)[-2:] == ["2015 to 2019", "1981 to 2019"]
    for span, figures in rows.items():
        first, last = span.split(" to ")
        means = res.growth_contributions[first:last].mean()
        assert_allclose(figures, [means.sum(), *means], atol=0.005)
    assert repr(res) == str(res.summary())


@pytest.mark.slow
def test_the_plot_stacks_the_parts(res):
    fig = res.plot()
    for panel, parts in zip(fig.axes, (res.growth_contributions, res.contributions), strict=True):
        assert_allclose(panel.lines[0].get_ydata(), parts.sum(axis=1, min_count=1), atol=1e-10)
        heights = np.array([[bar.get_height() for bar in bars] for bars in panel.containers]).T
        bases = np.array([[bar.get_y() for bar in bars] for bars in panel.containers]).T
        assert_allclose(heights, parts.fillna(0), atol=1e-10)
        assert_allclose((bases + heights).max(axis=1).clip(0), parts.clip(lower=0).sum(axis=1), atol=1e-10)
        assert_allclose(
            (bases + heights).min(axis=1).clip(max=0), parts.clip(upper=0).sum(axis=1), atol=1e-10
        )
        assert len(panel.get_legend().texts) == 1 + parts.shape[1]


def test_the_plot_on_axes_that_pandas_has_drawn_on(res):
    fig, ax = pyplot.subplots()
    res.trend.diff().plot(ax=ax)
    assert res.plot(ax=ax, legend=False) is fig
    assert_allclose([bar.get_center()[0] for bar in ax.containers[0]], YEARS.asi8)
    assert ax.get_legend() is None


def test_a_pickle_names_no_private_module(res):
    pickled = pickle.dumps(res)
    assert b"sm_trend." not in pickled
    loaded = pickle.loads(pickled)
    assert_series_equal(loaded.cycle, res.cycle)
    assert_frame_equal(loaded.growth_contributions, res.growth_contributions)
    assert str(loaded) == str(res)


@pytest.mark.slow
def test_in_a_study_of_revisions(data, res):
    study = smt.revisions(data["output"], lambda y: fit(data[: y.index[-1]]), min_obs=39)
    assert_allclose(study.cycles["final"], res.cycle)
    assert_allclose(study.cycles["realtime"].iloc[-2], fit(data[:-1]).cycle.iloc[-1])
