"""What the plots show, and where."""

import numpy as np
import pandas as pd
import pytest
from economy import economy
from matplotlib import dates
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal

import sm_trend as smt
from sm_trend.estimation.basis.fit import BasisFit
from sm_trend.graphics.studies import Facet, plot_panel


def walk(index):
    return pd.Series(np.random.default_rng(0).normal(size=len(index)).cumsum(), index)


def drawn(ax):
    return {line.get_label(): line for line in ax.lines}


def x_of(line):
    return line.get_xydata()[:, 0]


def limits(ax):
    """The lowest and the highest point of the first band."""
    heights = np.concatenate([path.vertices[:, 1] for path in ax.collections[0].get_paths()])
    return heights.min(), heights.max()


def test_outliers_and_seasons(gdp):
    y = gdp + np.resize([3, -1, 0, -2], len(gdp))
    y["1990Q2"] -= 20
    res = smt.HPModel(y, seasonal=True, outliers=["1990Q2"]).fit()
    top, cycle, seasonal = res.plot(fig=Figure()).axes
    assert_array_equal(seasonal.lines[0].get_xdata(), gdp.index.to_timestamp())
    assert_allclose(top.lines[0].get_ydata(), y - res.seasonal)
    assert_allclose(seasonal.lines[0].get_ydata(), res.seasonal)
    assert_allclose(
        drawn(cycle)["Outlier"].get_xydata(), [[dates.datestr2num("1990-04-01"), res.cycle["1990Q2"]]]
    )
    assert "Outlier" in drawn(top)
    assert [ax.get_ylabel() for ax in res.plot(ax=Figure().subplots(2)).axes][1] == "Cycle"


def test_the_cycles_band_mirrors_the_trends_and_is_computed_once(gdp, monkeypatch):
    res = smt.HPModel(gdp).fit()
    calls = []
    band = BasisFit.integrated_band
    bounds = res.trend_conf_int(0.1, "integrated")
    monkeypatch.setattr(BasisFit, "integrated_band", lambda *args: calls.append(args) or band(*args))
    bottom = res.plot(0.1, "integrated", fig=Figure()).axes[1]
    assert_allclose(limits(bottom), [(gdp - bounds["upper"]).min(), (gdp - bounds["lower"]).max()])
    assert len(calls) == 1


def test_uncentred_regressors_hide_only_the_trends_band(gdp, macro):
    near, far = (smt.HPModel(gdp, macro["unemp"] + shift).fit().plot(fig=Figure()).axes for shift in (0, 1e3))
    assert "not drawn" in far[0].get_legend().get_texts()[-1].get_text()
    assert_allclose(limits(far[1]), limits(near[1]))


@pytest.mark.slow
def test_extended_results_show_only_the_new_rows(gdp):
    res = smt.HPModel(gdp[:190], outliers=["1980Q2"], level_breaks="1975Q1").fit().extend(gdp[190:])
    top, bottom = res.plot(fig=Figure()).axes
    assert_array_equal(top.lines[0].get_xdata(), gdp.index[190:].to_timestamp())
    assert_allclose([top.lines[1].get_ydata(), bottom.lines[0].get_ydata()], [res.trend, res.cycle])
    assert list(drawn(top)) == ["Data", "Trend"]
    assert len(res.plot_diagnostics(fig=Figure()).axes[0].lines[0].get_xdata()) == 13


def test_one_new_row_keeps_its_band(gdp):
    res = smt.HPModel(gdp[:-1], ar_order=2).fit(method="map")
    new = res.extend(res.get_forecast(1).predicted_mean - res.cycle.iloc[-1])
    stroke = new.plot(fig=Figure()).axes[0].collections[1].get_segments()[0]
    assert_allclose(stroke[:, 1], new.trend_conf_int().iloc[0])


def test_posterior_is_prior_times_likelihood(gdp):
    y = smt.simulate(80, 1, 0.05, rng=0).endog
    res = smt.HPModel(y).fit(method="map", prior=smt.Prior(lamb=100, lamb_spread=1))
    lines = drawn(res.plot_criterion(fig=Figure()).axes[0])
    lambs, posterior = lines["Posterior"].get_data()
    prior = lines["Prior"].get_ydata()
    likelihood = lines["Likelihood"].get_ydata()
    assert_allclose(lambs[posterior.argmax()], res.lamb)
    assert_allclose(prior, np.exp(-(np.log(lambs / 100) ** 2) / 2), rtol=1e-2)
    assert_allclose(prior * likelihood / (prior * likelihood).max(), posterior)
    llf = np.array([smt.HPModel(y).fit(lamb).llf for lamb in lambs[::20]])
    assert_allclose(np.diff(np.log(likelihood[::20])), np.diff(llf), atol=1e-6)


@pytest.mark.parametrize("given", [{}, {"lamb": 1600}, {"cutoff": 40}, {"lamb": np.inf}])
@pytest.mark.filterwarnings("ignore::sm_trend.EstimationWarning")
def test_each_parameter_with_a_prior_has_a_panel(gdp, given):
    res = smt.HPModel(gdp, ar_order=2).fit(method="map", **given)
    axes = res.plot_criterion(fig=Figure()).axes
    assert len(axes) == (2 if given else 3)
    grid, posterior = drawn(axes[-1])["Posterior"].get_data()
    assert_allclose(grid[posterior.argmax()], np.asarray(res.params)[-1], atol=5e-3)


INDEXES = {
    "quarters": pd.period_range("1990Q1", periods=40, freq="Q"),
    "fiscal years": pd.period_range("1970", periods=40, freq="Y-JUN"),
    "half-years": pd.date_range("1990", periods=40, freq="2QS"),
    "month ends": pd.date_range("1990", periods=40, freq="ME"),
    "weeks": pd.date_range("1990", periods=40, freq="W-FRI"),
    "business days": pd.bdate_range("1965", periods=40),
    "quarter hours": pd.date_range("1990", periods=40, freq="15min", tz="Asia/Tokyo"),
    "early months": pd.period_range("1200-01", periods=40, freq="M"),
    "irregular": pd.date_range("1990", periods=41, freq="MS").delete(7),
    "irregular in a zone": pd.date_range("1990", periods=41, freq="h", tz="Asia/Tokyo").delete(7),
    "years": pd.Index(range(1960, 2000), name="year"),
    "text": pd.period_range("1990Q1", periods=176, freq="Q").astype(str),
    "text, latest first": pd.period_range("1990-01", periods=40, freq="M").astype(str)[::-1],
}


@pytest.mark.parametrize("kind", INDEXES)
@pytest.mark.filterwarnings(
    "ignore::sm_trend.TrendWarning", "ignore:.*Period.*:FutureWarning", "error:This axis"
)
@pytest.mark.slow
def test_data_land_on_the_line_that_pandas_drew(kind):
    y = walk(INDEXES[kind])
    ax = y.plot(ax=Figure().subplots())
    view = ax.get_xlim()
    smt.HPModel(y).fit(100).plot(ax=ax).draw_without_rendering()
    theirs, ours = (line.get_xydata() for line in ax.lines[:2])
    ours = ours[np.isfinite(ours[:, 1])]
    assert_allclose(ours[ours[:, 0].argsort()], theirs[theirs[:, 0].argsort()], rtol=1e-12, atol=1e-9)
    assert_allclose(ax.get_xlim(), view, rtol=0, atol=0.06 * np.ptp(view))


def test_months_on_an_axis_of_quarters_fall_between_them_and_widen_it():
    ax = walk(INDEXES["quarters"]).plot(ax=Figure().subplots())
    smt.HPModel(walk(pd.period_range("1995-01", periods=120, freq="M"))).fit().plot(ax=ax)
    assert_allclose(x_of(ax.lines[1]), pd.Period("1995Q1").ordinal + np.arange(120) / 3, atol=0.02)
    assert_allclose(ax.get_xlim(), [pd.Period("1990Q1").ordinal, x_of(ax.lines[1])[-1]])


@pytest.mark.parametrize("kind", ["quarters", "years", "text", "irregular in a zone"])
@pytest.mark.filterwarnings("ignore::sm_trend.TrendWarning", "error:This axis")
def test_an_axis_shared_with_one_that_pandas_used(kind):
    y = walk(INDEXES[kind])
    axes = Figure().subplots(2, sharex=True)
    y.plot(ax=axes[0])
    smt.HPModel(y).fit(100).plot(ax=axes)
    assert_allclose(x_of(axes[1].lines[0])[[0, -1]], x_of(axes[0].lines[0])[[0, -1]], rtol=1e-12, atol=1e-9)


@pytest.mark.filterwarnings("ignore:This axis already has a converter")  # As after any dates of matplotlib's.
def test_pandas_can_draw_after_us(gdp):
    top = smt.HPModel(gdp).fit().plot(fig=Figure()).axes[0]
    gdp.plot(ax=top)
    assert_allclose(x_of(top.lines[-1]), x_of(top.lines[0]))


@pytest.mark.parametrize("first", [1, 1252, 9960])
def test_years_far_from_ours(first):
    y = walk(pd.period_range(pd.Period(year=first, freq="Y"), periods=40))
    figure = smt.HPModel(y).fit().plot(fig=Figure())
    figure.draw_without_rendering()
    assert any(0 <= int(label.get_text()) - first < 40 for label in figure.axes[1].get_xticklabels()[1:])


def test_an_observation_between_two_gaps_is_a_dot(gdp):
    y = gdp.mask(np.isin(np.arange(len(gdp)), [49, 51]))
    for ax in smt.HPModel(y).fit().plot(fig=Figure()).axes:
        assert ax.lines[0].get_marker() == "o"
        assert list(np.flatnonzero(ax.lines[0].get_markevery())) == [50]


@pytest.mark.slow
def test_long_names_do_not_squeeze_the_axes(gdp):
    def size(name):
        figure = smt.HPModel(gdp.rename(name)).fit().plot(fig=Figure((7.5, 5.5)))
        figure.draw_without_rendering()
        return figure.axes[0].get_position().size

    assert_allclose(size("Gross domestic product at market prices, $ and €, " * 8), size("GDP"), rtol=0.05)


def test_a_title_clears_the_legend(gdp):
    figure = smt.HPModel(gdp).fit().plot(fig=Figure())
    title = figure.axes[0].set_title("Potential output")
    figure.draw_without_rendering()
    assert not title.get_window_extent().overlaps(figure.axes[0].get_legend().get_window_extent())


def test_weights_of_daily_data_fill_the_axes():
    y = walk(pd.bdate_range("2000", periods=4000))
    res = smt.HPModel(y.mask(np.arange(4000) % 50 == 10)).fit(1e5)
    for dates_ in (None, 2000):
        ax = res.plot_weights(dates_, fig=Figure()).axes[0]
        x, weights = ax.lines[0].get_xydata().T
        assert np.ptp(x[weights > 0.1 * np.nanmax(weights)]) > 0.25 * np.ptp(ax.get_xlim())
        assert np.isnan(weights[2010])
        assert np.nansum(weights) == pytest.approx(1)


def test_a_criterion_of_a_wide_range_has_few_ticks():
    ax = smt.HPModel(smt.simulate(20000, 1, 1, rng=0).endog).fit(method="reml").plot_criterion(fig=Figure())
    (low, high) = ax.axes[0].get_ylim()
    ticks = ax.axes[0].get_yticks()
    assert low < -1e4
    assert 3 < np.sum((low <= ticks) & (ticks <= high)) < 9


def test_small_multiples():
    times = np.arange("2000", "2020", dtype="M8[Y]")
    values = np.sin(np.arange(20.0))
    facets = [
        Facet(("FR", k), times, values + k, np.full(20, k), k + np.outer(np.full(20, 10.0**k / 25), [-1, 1]))
        for k in range(5)
    ]
    figure = plot_panel(facets, fig=Figure())
    assert [ax.get_title("left") for ax in figure.axes] == [f"FR, {k}" for k in range(5)]
    assert_allclose(limits(figure.axes[1]), [0.6, 1.4])
    assert "not drawn" in figure.axes[4].texts[0].get_text()
    assert len(figure.legends) == 1
    assert not plot_panel(facets, fig=Figure(), legend=False).legends


# Charts for a board.


@pytest.fixture(scope="module")
def round_():
    """A fit with a crash, forecasts and each kind of judgement."""
    y, u, _ = economy()
    return smt.output_gap(
        y - 20 * (y.index == "2003Q2"),
        u,
        forecasts={"y": smt.Growth({2010: 1.0, 2011: 2.0}), "u": {2010: 7.0}},
        cycle={2003: -4.0},
        growth={2011: smt.Judgement(0.5, se=0.1)},
        indicator_trends={"u": {2008: 6.0}},
    )


def dashed(ax):
    return [line.get_ydata()[1:] for line in ax.lines if line.get_linestyle() == "--"]


def test_the_projection_is_that_of_the_report(round_):
    ahead = round_.report(8)[-8:]
    top, cycle, rate = round_.plot(fig=Figure()).axes
    assert_allclose(dashed(top), ahead[["endog", "trend"]].T)
    assert_allclose(dashed(cycle), ahead[["cycle"]].T)
    assert_allclose(dashed(rate), ahead[["u", "trend.u"]].T)
    assert_allclose(dashed(round_.plot_growth(fig=Figure()).axes[0]), ahead[["growth"]].T)
    band = cycle.collections[-1].get_paths()[0].vertices
    at_the_end = band[band[:, 0] == band[:, 0].max(), 1]
    expected = round_.get_forecast(8, which="cycle").conf_int().iloc[-1]
    assert_allclose([at_the_end.min(), at_the_end.max()], expected)


def test_judgement_on_a_year_spans_it(round_):
    def ends(year, value):
        return [[dates.datestr2num(f"{year}-{month}-01"), value] for month in ("01", "10")]

    top, cycle, rate = round_.plot(fig=Figure()).axes
    assert_allclose(drawn(cycle)["Cycle judgement"].get_xydata(), ends(2003, -4))
    assert_allclose(drawn(rate)["Trend judgement"].get_xydata(), ends(2008, 6))
    assert "u judgement" in drawn(top)
    growth = round_.plot_growth(fig=Figure()).axes[0]
    assert_allclose(drawn(growth)["Growth judgement"].get_xydata(), ends(2011, 2))


@pytest.mark.parametrize(("start", "end"), [("2006", "2008"), (2006, 2008), ("2006Q1", pd.Period("2008Q4"))])
def test_a_window_sets_both_limits(round_, start, end):
    top, cycle, rate = round_.plot(start=start, end=end, fig=Figure()).axes
    growth = round_.plot_growth(start=start, end=end, fig=Figure()).axes[0]
    for ax in (top, cycle, rate, growth):
        assert_allclose(ax.get_xlim(), dates.datestr2num(["2006-01-01", "2008-10-01"]))
    band = round_.get_prediction(which="cycle").conf_int()["2006":"2008"].to_numpy()
    low, high = min(band.min(), 0), max(band.max(), 0)
    assert_allclose(cycle.get_ylim(), [low - 0.05 * (high - low), high + 0.05 * (high - low)])
    assert "Large shock" not in drawn(top)


def test_a_window_with_a_crash_shows_its_lines_but_not_the_bulge_of_its_band(round_):
    cycle = round_.plot(start="2000", fig=Figure()).axes[1]
    low, _ = cycle.get_ylim()
    assert limits(cycle)[0] + 10 < low < round_.cycle.min()
    assert cycle.get_xlim()[1] > dates.datestr2num("2011-10-01")


@pytest.mark.parametrize("kind", ["quarters", "years", "text", "month ends", "irregular in a zone"])
@pytest.mark.parametrize("is_drawn_on", [False, True])
@pytest.mark.filterwarnings("ignore::sm_trend.TrendWarning")
def test_a_window_on_any_axis(kind, is_drawn_on):
    y = walk(INDEXES[kind])
    ax = Figure().subplots()
    if is_drawn_on:
        y.plot(ax=ax)
    smt.HPModel(y).fit(100).plot(ax=ax, start=y.index[10], end=y.index[20])
    points = drawn(ax)["Data"].get_xydata()
    assert_allclose(ax.get_xlim(), points[np.isfinite(points[:, 1])][[10, 20], 0])


def test_a_window_on_an_array_counts_rows(gdp):
    ax = smt.HPModel(gdp.to_numpy()).fit(1600).plot(start=150, end=-3, fig=Figure()).axes[0]
    assert ax.get_xlim() == (150, 200)


@pytest.mark.parametrize("window", [{"start": "2030"}, {"start": "2005", "end": "2001"}, {"end": "later"}])
def test_a_window_that_shows_nothing(round_, window):
    with pytest.raises(ValueError, match="end"):
        round_.plot(fig=Figure(), **window)


@pytest.mark.parametrize("method", ["plot", "plot_growth"])
def test_further_fits_take_the_next_colour_and_keep_the_window(gdp, method):
    ax = Figure().subplots()
    getattr(smt.HPModel(gdp).fit(), method)(ax=ax, start="2000", label="HP")
    window = ax.get_xlim()
    getattr(smt.HPModel(2 * gdp).fit(), method)(ax=ax, label="_Twice")
    getattr(smt.HPModel(gdp).fit(10), method)(ax=ax)
    third = "Trend 3" if method == "plot" else "Growth of the trend 3"
    lines = [drawn(ax)[label] for label in ("HP", " _Twice", third)]
    assert [line.get_color() for line in lines] == ["C0", "C1", "C2"]
    texts = [text.get_text() for text in ax.get_legend().get_texts()]
    assert len(set(texts)) == len(texts)
    assert ax.get_xlim() == window and ax.get_ylim()[1] > lines[1].get_ydata()[-39:].max()


@pytest.mark.parametrize(("label", "expected"), [(None, ["C1", "C2"]), ("First", ["C0", "C1"])])
def test_the_cycles_of_two_fits_differ_in_colour(gdp, label, expected):
    axes = smt.HPModel(gdp).fit().plot(fig=Figure(), label=label).axes
    smt.HPModel(gdp).fit(10).plot(ax=axes, label="Second")
    assert [line.get_color() for line in axes[1].lines if line.get_label() == "Cycle"] == expected
    assert drawn(axes[0])["Second"].get_color() == expected[1]
