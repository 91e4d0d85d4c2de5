"""Gather the lines, bands and marks of a fit's plots, and hand them to `graphics`, which draws them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple, TypedDict, Unpack

import numpy as np

from .._arguments import significance
from .._typing import Array, DateLike
from .._warnings import figure
from ..engine.layout import Name
from ..estimation.assumptions import Belief, JudgedValues
from ..estimation.basis.criteria import Criterion
from ..estimation.basis.uncertainty import Profile, criterion_of, posterior_profile
from ..estimation.diagnostics import autocorrelations
from ..estimation.fit import Fit, normal_quantiles
from ..estimation.forecasts import Projection
from ..estimation.parts.indicator import indicators_of
from ..estimation.parts.shocks import large_periods
from ..estimation.request import GCV, MAP
from ..estimation.specification import Specification
from ..graphics.canvas import Window, too_wide
from ..graphics.checking import Beliefs, Mark, draw_criterion, draw_diagnostics, draw_posterior
from ..graphics.trend_and_cycle import Components, GrowthPanel, IndicatorPanel, Judged, Path
from .decomposition import Decomposition
from .inference import Inference

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..graphics.canvas import AxesLike

MOST_INDICATOR_PANELS = 3  # More would leave the trend and the cycle too little room.
MOST_LAG_PANELS = 5  # With the panel for λ, they fill a figure.
FEWEST_SHOWN = 2  # Periods in a window. A line needs a pair.
FEWEST_RESIDUALS = 2  # A correlogram needs a pair.
STEP = 0.2  # In log λ, between the points of a criterion's curve.
STEP_WITH_AR_TERMS = 0.4  # Each point then takes a search of its own.
FLAT_SLOPE = 0.0125  # A criterion is flat where its slope in log λ is below this share of its depth.
KEPT_ABOUT_THE_FIT = 1.0  # In log λ on each side of the fitted λ, however flat the criterion is there.
FLAT_POINTS_KEPT = 3  # On each side, to show that the criterion has settled.


class Where(TypedDict):
    """The keywords of every plot, which say where to draw."""

    fig: Figure | None
    ax: AxesLike | None
    legend: bool


# The decomposition.


class View(NamedTuple):
    """The periods that a plot of a fit draws, from `first` on, and those of them that it shows."""

    projection: Projection
    first: int
    times: Array
    shown: range
    window: Window | None

    @classmethod
    def of(cls, res: Decomposition, start: DateLike | None = None, end: DateLike | None = None) -> View:
        """Draw to the end of the fit's assumptions, and show the periods from `start` to `end`."""
        timeline = res._timeline
        projection = Projection.of(res._spec, res._fit)
        drawn = range(_first_shown(res), projection.stop)
        times = timeline.axis(drawn.stop)[drawn.start :]
        if start is None and end is None:
            return cls(projection, drawn.start, times, drawn, None)
        asked = range(
            drawn.start if start is None else timeline.find(start, "start").start,
            drawn.stop if end is None else timeline.find(end, "end").stop,
        )
        shown = _overlap(asked, drawn)
        if len(shown) < FEWEST_SHOWN:
            raise ValueError(
                f"start and end must leave at least {FEWEST_SHOWN} of the periods from "
                f"{timeline.name(drawn[0])} to {timeline.name(drawn[-1])}. Choose a wider window."
            )
        # The window may reach beyond this fit, for the sake of another, as far as its periods have dates.
        reach = _overlap(asked, range(drawn.start - drawn.stop, 2 * drawn.stop))
        if not timeline.continues_in_dates:
            reach = shown
        window_times = replace(timeline, start=timeline.start + reach.start).axis(len(reach))
        return cls(
            projection, drawn.start, times, shown, Window(window_times, start is not None, end is not None)
        )

    def events(self, periods: Iterable[int]) -> Array:
        """The positions in `times` of those of the periods that are shown."""
        return np.array([period - self.first for period in periods if period in self.shown], int)

    def judged(self, values: JudgedValues, unit: float = 1.0) -> list[Judged]:
        """The judgement that is shown, in positions in `times`, with its values multiplied by `unit`."""
        marks = []
        for each in values:
            if len(places := self.events(each.periods)):
                marks.append(Judged(range(places[0], places[-1] + 1), unit * Belief.of(each.given).value))
        return marks

    def path(self, estimate: Array, variance: Array, alpha: float, judged: JudgedValues) -> Path:
        """An estimate in each period of the projection as it is drawn, with its plug-in band."""
        band = estimate[:, None] + np.outer(np.sqrt(variance), normal_quantiles(alpha))
        return Path(estimate[self.first :].copy(), band[self.first :], self.judged(judged))

    def signal(self, name: Name, alpha: float, judged: JudgedValues) -> Path:
        """The `path` of one of the model's signals."""
        return self.path(self.projection.mean(name), self.projection.variance(name), alpha, judged)


def components(res: Decomposition, alpha: float, method: str, view: View) -> Components:
    """All that `plot` draws. After the sample, the bands take the parameters as known."""
    fit = res._fit
    spec = res._spec
    sample = res._sample
    projection = view.projection
    first = view.first
    nobs = fit.nobs - first

    def by_period(rows: Array) -> Array:
        return res._timeline.to_periods(rows)[first:]

    trend_band = res._band(alpha, method)[first:]
    trend = view.signal("trend", alpha, spec.level)
    trend.band[:nobs] = trend_band

    adjusted = by_period(sample.endog - res._exog_effect_by_row - res._seasonal_by_row)
    cycle = view.path(projection.cycle, projection.cycle_variance, alpha, spec.cycle)
    cycle.estimate[:nobs] = by_period(res._cycle_by_row)
    if fit.system.exog.shape[1]:  # Unlike the trend's band, this does not depend on the regressors' zero.
        cycle.band[:nobs] = _band_of_rest(by_period(sample.endog), res._band(alpha, method, "fitted")[first:])
    else:
        cycle.band[:nobs] = _band_of_rest(adjusted, trend_band)

    data_label = "Seasonally adjusted data" if spec.seasonal else "Data"
    if sample.exog_names:
        data_label += " less regressors"
    # The whole cycle is the yardstick, since the few new rows of `extend` show too little of it.
    is_wide = too_wide(trend_band, fit.cycle[fit.system.weights > 0])
    return Components(
        name=sample.title,
        times=view.times,
        data=adjusted,
        trend=trend,
        cycle=cycle,
        band_label=f"{_band_label(alpha)} ({method})",
        data_label=data_label,
        seasonal=by_period(res._seasonal_by_row) if spec.seasonal else None,
        outliers=view.events(spec.set_aside.tolist()),
        shocks=view.events(large_periods(fit.system).tolist()),
        level_breaks=view.events(spec.level_breaks),
        slope_breaks=view.events(spec.slope_breaks),
        judged_growth=view.events(period for each in spec.growth for period in each.periods),
        indicators=_indicator_panels(spec, alpha, view),
        hides_wide_bands=bool(is_wide and (len(fit.system.pacf) or sample.exog_names)),
    )


def growth_panel(res: Decomposition, alpha: float, view: View) -> GrowthPanel:
    """The growth of the trend with its band, at an annual rate if the data have a frequency."""
    spec = res._spec
    per_year = res._timeline.calendar.per_year
    unit = per_year or 1
    growth = unit * view.projection.growth
    growth[list(spec.level_breaks)] = np.nan  # A jump is not growth.
    path = view.path(growth, unit**2 * view.projection.variance("growth"), significance(alpha), ())
    return GrowthPanel(
        times=view.times,
        nobs=res._fit.nobs - view.first,
        growth=path._replace(judged=view.judged(spec.growth, unit)),
        level_breaks=view.events(spec.level_breaks),
        unit="Annual rate" if per_year else "Per period",
        band_label=_band_label(alpha),
    )


def plot_diagnostics(res: Decomposition, lags: int, **where: Unpack[Where]) -> Figure:
    """Draw the standardised one-step prediction errors, with a correlogram of up to `lags` lags."""
    first = _first_shown(res)
    errors = res._fit.innovations[first:]
    count = int(np.isfinite(errors).sum())
    if count < FEWEST_RESIDUALS:
        raise ValueError(
            "The fit leaves no residuals to diagnose. Use a longer series that is not an exact line."
        )
    times = res._timeline.axis(first + len(errors))[first:]
    correlations = autocorrelations(errors, min(lags, count - 1))[1:]
    return draw_diagnostics(times, errors, correlations, **where)


def _first_shown(res: Decomposition) -> int:
    """The first period of the rows that the results are on. It is 0, except after `extend`."""
    shown = res._timeline.periods[res._timeline.inside]
    return int(shown.min()) if res._spec.first_row and len(shown) else 0


def _band_label(alpha: float) -> str:
    return f"{100 * (1 - alpha):g}% band"


def _band_of_rest(data: Array, band: Array) -> Array:
    """The band of the data less a signal, given the signal's band. Its upper limit gives the lower one."""
    return data[:, None] - band[:, ::-1]


def _overlap(one: range, other: range) -> range:
    return range(max(one.start, other.start), min(one.stop, other.stop))


def _indicator_panels(spec: Specification, alpha: float, view: View) -> list[IndicatorPanel]:
    """The data with their forecasts, and the trend, for each of the first few indicators."""
    if spec.indicators is None:
        return []
    projection = view.projection
    fit = projection.fit
    data = spec.indicators.between(0, fit.nobs)
    panels = []
    for own_data, indicator in zip(data.T, indicators_of(fit.system)[:MOST_INDICATOR_PANELS]):
        trend = view.signal(indicator.level, alpha, spec.indicator_trends.get(indicator.name, ()))
        before_it = slice(max(indicator.first - view.first, 0))
        trend.estimate[before_it] = np.nan
        trend.band[before_it] = np.nan
        values = np.append(own_data, projection.indicator(indicator)[fit.nobs :])
        panels.append(IndicatorPanel(indicator.name, values[view.first :], trend))
    return panels


# The criterion that chose λ.


def plot_criterion(res: Inference, **where: Unpack[Where]) -> Figure:
    """Draw the criterion against λ; or after a posterior mode, prior, likelihood and posterior."""
    fit = res._fit
    request = fit.request
    method = request.method if request.method and request.method.criterion else fit.likelihood
    criterion = criterion_of(fit, MAP if request.prior else method)
    if not criterion.scale:
        raise ValueError("The data lie exactly on a polynomial, so no criterion depends on λ.")
    is_gcv = method is GCV
    has_interval = request.method and not is_gcv and not fit.estimate.held
    mark = Mark(res.lamb, f"λ = {figure(res.lamb, 4)}", res.lamb_conf_int() if has_interval else None)

    if request.prior and (request.prior.lamb or criterion.order):
        panels = [_beliefs_on_lamb(fit, criterion, mark)] if request.prior.lamb else []
        for lag in range(1, min(criterion.order, MOST_LAG_PANELS) + 1):
            panels.append(_beliefs_on_lag(fit, criterion, lag))
        return draw_posterior(panels, **where)

    profile = Profile.scan(criterion, fit.point, STEP_WITH_AR_TERMS if criterion.order else STEP)
    log_lambs = profile.points[:, 0]
    lambs = np.exp(log_lambs)
    if request.per_knot is not None and res.lamb:  # The criterion's λ then multiplies those of the knots.
        lambs = lambs * res.lamb
    # The search maximises −T/2 times the log of GCV, but the score itself is what people know.
    values = np.exp(-2 * profile.values / res.nobs) if is_gcv else profile.values
    shown = _moving_range(log_lambs, profile.values, fitted=fit.point[0])
    return draw_criterion(lambs[shown], values[shown], str(method.criterion), mark, is_gcv, **where)


def _beliefs_on_lamb(fit: Fit, criterion: Criterion, mode: Mark) -> Beliefs:
    """The prior, the likelihood and the posterior of λ, which goes by the lag 0."""
    profile = posterior_profile(criterion, fit.point, 0)
    return Beliefs(0, np.exp(profile.grid), profile.prior, profile.likelihood, profile.posterior, mode)


def _beliefs_on_lag(fit: Fit, criterion: Criterion, lag: int) -> Beliefs:
    """The prior, the likelihood and the posterior of the partial autocorrelation at `lag`."""
    profile = posterior_profile(criterion, fit.point, lag)
    mode = Mark(fit.estimate.pacf[lag - 1], "Mode")
    return Beliefs(lag, np.tanh(profile.grid), profile.prior, profile.likelihood, profile.posterior, mode)


def _moving_range(log_lambs: Array, values: Array, fitted: float) -> slice:
    """The points at which a criterion moves, and those about the `fitted` log λ. It is flat at both ends."""
    depth = np.nanmax(values) - values
    moves = np.abs(np.gradient(values, log_lambs)) > FLAT_SLOPE * np.maximum(depth, 1)
    if not moves.any():
        return slice(None)
    is_near_the_fit = np.abs(log_lambs - fitted) < KEPT_ABOUT_THE_FIT
    kept = np.flatnonzero(moves | is_near_the_fit)
    return slice(max(kept[0] - FLAT_POINTS_KEPT, 0), kept[-1] + FLAT_POINTS_KEPT + 1)
