"""compare and cross_correlations."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import sm_trend as smt


def test_compare_sets_fits_beside_statsmodels_filters(gdp):
    hp = smt.HPModel(gdp).fit()
    found = smt.compare(gdp, {"HP": hp, "bare": smt.hpfilter(gdp, 100).trend}, periods=(6, 32))
    assert_allclose(found.cycles["HP"], hp.cycle)
    assert_allclose(found.cycles["bare"], smt.hpfilter(gdp, 100).cycle, atol=1e-10)
    assert_allclose(found.cycles["Baxter-King"].dropna(), sm.tsa.filters.bkfilter(gdp), atol=1e-10)
    assert_allclose(found.cycles["Christiano-Fitzgerald"], sm.tsa.filters.cffilter(gdp)[0], atol=1e-10)
    assert_allclose(found.cycles["Hamilton"], smt.hamilton_filter(gdp).cycle)
    assert_allclose(found.trends["Beveridge-Nelson"], smt.bn_filter(gdp).trend)
    assert_allclose(found.autocorrelations["HP"], sm.tsa.acf(hp.cycle, nlags=24))
    assert_allclose(
        found.table.loc["bare", ["std", "corr"]], [found.cycles["bare"].std(), found.cycles.corr().iloc[0, 1]]
    )
    assert "Baxter-King" in str(found.summary())


def test_compare_says_when_it_leaves_filters_out(gdp):
    gdp.iloc[50] = np.nan
    with pytest.warns(smt.PanelWarning, match="gaps"):
        found = smt.compare(gdp, {"HP": smt.HPModel(gdp).fit()})
    assert list(found.cycles) == ["HP", "Hamilton", "Beveridge-Nelson"]
    with pytest.raises(ValueError, match="other rows"):
        smt.compare(gdp, {"short": np.ones(5)})


def test_a_fit_takes_the_place_of_the_filter_with_its_name(gdp):
    own = smt.hamilton_filter(gdp, range(4, 13))
    assert_allclose(smt.compare(gdp, {"Hamilton": own}).cycles["Hamilton"], own.cycle)


def test_compare_follows_the_frequency(rng):
    def compared(freq, nobs, **options):
        y = pd.Series(rng.normal(size=nobs).cumsum(), pd.date_range("1990", periods=nobs, freq=freq))
        return y, smt.compare(y, {"HP": smt.hpfilter(y)}, **options).cycles

    y, cycles = compared("MS", 400)
    assert_allclose(cycles["Hamilton"], smt.hamilton_filter(y, 24, 12).cycle)
    assert_allclose(cycles["Christiano-Fitzgerald"], sm.tsa.filters.cffilter(y, 2, 96)[0], atol=1e-10)
    with pytest.warns(smt.PanelWarning, match="Hamilton.*limit"):
        assert list(compared("h", 60_000)[1]) == ["HP", "Baxter-King", "Christiano-Fitzgerald"]
    with pytest.warns(smt.PanelWarning, match="periods="):
        assert list(compared("min", 3000)[1]) == ["HP"]
    y, cycles = compared("h", 500, periods=(2, 48))
    assert_allclose(cycles["Baxter-King"].dropna(), sm.tsa.filters.bkfilter(y, 2, 48, 18), atol=1e-10)


def test_cross_correlations_pair_x_with_the_later_reference(macro):
    cycles = smt.hpfilter(macro[["realgdp", "realinv"]]).cycle
    cycles["leader"] = cycles["realgdp"].shift(-2)
    found = smt.cross_correlations(cycles, "realgdp")
    assert found.index.tolist() == list(range(-4, 5))
    assert found.loc[2, "leader"] == pytest.approx(1)
    assert found.loc[3, "realinv"] == pytest.approx(
        np.corrcoef(cycles["realinv"][:-3], cycles["realgdp"][3:])[0, 1]
    )
    assert_allclose(smt.cross_correlations(cycles[::-1], cycles["realgdp"]), found)
    assert_allclose(smt.cross_correlations(cycles.to_numpy(), cycles["realgdp"].to_numpy()), found)


def test_cross_correlations_never_close_up_time(macro):
    cycles = smt.hpfilter(macro[["realgdp", "realinv"]]).cycle
    holed = cycles.drop(pd.period_range("1980Q1", periods=3, freq="Q"))
    with pytest.warns(smt.CalendarWarning):
        assert_allclose(
            smt.cross_correlations(holed, "realgdp"),
            smt.cross_correlations(holed.reindex(cycles.index), "realgdp"),
        )
    with pytest.raises(ValueError, match="not a column"):
        smt.cross_correlations(cycles, "gdp")
    with pytest.raises(ValueError, match=r"limit .* is 10,000"):
        smt.cross_correlations(np.ones((20_000, 2)), 0, 15_000)


@pytest.mark.slow
@pytest.mark.parametrize("plot", ["compare", "revisions", "cross_correlations"])
def test_plots_keep_their_room_with_long_names_and_can_drop_the_legend(gdp, plot):
    def drawn(name, **options):
        y = gdp[:60].rename(name)
        if plot == "compare":
            return smt.compare(y, {name: smt.hpfilter(y)}).plot(**options)
        if plot == "revisions":
            return smt.revisions(y, smt.hpfilter).plot(**options)
        return smt.plot_cross_correlations({f"{k} {name}": y.diff(k) for k in range(1, 5)}, y, **options)

    def area(figure):
        figure.draw_without_rendering()
        return np.prod(figure.axes[0].get_position().size)

    short = drawn("gdp")
    assert area(drawn("Gross domestic product, chained volumes, " * 5)) > 0.8 * area(short)
    assert short.axes[0].get_legend()
    assert not any(panel.get_legend() for panel in drawn("gdp", legend=False).axes)


def test_plots_land_on_the_dates_of_a_pandas_axis_and_show_lone_values(gdp):
    yearly = pd.DataFrame({str(end + 1): gdp[:end] for end in gdp.index[162::4]})
    for study in (smt.compare(gdp, {"HP": smt.hpfilter(gdp)}), smt.revisions(yearly, smt.hpfilter)):
        ax = gdp.plot(ax=Figure().subplots())
        study.plot(ax=ax)
        assert_allclose(ax.lines[2].get_xydata()[:, 0], ax.lines[0].get_xydata()[:, 0])
    assert ax.lines[2].get_markevery().sum() == yearly.shape[1]
