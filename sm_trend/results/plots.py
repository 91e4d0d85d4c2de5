"""Gather the lines, bands and marks of a fit's plots, and hand them to `graphics`, which draws them."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypedDict, Unpack

import numpy as np

from .._typing import Array
from .._warnings import figure
from ..estimation.assumptions import Belief, JudgedValues
from ..estimation.basis.criteria import Criterion
from ..estimation.basis.uncertainty import Profile, criterion_of, posterior_profile
from ..estimation.diagnostics import autocorrelations
from ..estimation.fit import Fit
from ..estimation.impacts import cycle_of
from ..estimation.parts.indicator import indicators_of
from ..estimation.parts.shocks import large_periods
from ..estimation.request import GCV, MAP
from ..graphics.canvas import too_wide
from ..graphics.checking import Beliefs, Mark, draw_criterion, draw_diagnostics, draw_posterior
from ..graphics.trend_and_cycle import Components, IndicatorPanel, draw_growth
from .decomposition import Decomposition
from .inference import Inference

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..graphics.canvas import AxesLike

MOST_INDICATOR_PANELS = 3  # More would leave the trend and the cycle too little room.
MOST_LAG_PANELS = 5  # With the panel for λ, they fill a figure.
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


def components(res: Decomposition, alpha: float, method: str) -> Components:
    """All that `plot` draws. Its periods count from the first that is shown."""
    fit = res._fit
    spec = res._spec
    sample = res._sample
    first = _first_shown(res)

    def by_period(rows: Array) -> Array:
        return res._timeline.to_periods(rows)[first:]

    trend = fit.solution.mean("trend")  # Judgement and forecasts can carry it beyond the sample.
    trend_band = res._band(alpha, method)[first:]
    adjusted = by_period(sample.endog - res._exog_effect_by_row - res._seasonal_by_row)
    if fit.system.exog.shape[1]:  # Unlike the trend's band, this does not depend on the regressors' zero.
        cycle_band = _band_of_rest(by_period(sample.endog), res._band(alpha, method, "fitted")[first:])
    else:
        cycle_band = _band_of_rest(adjusted, trend_band)

    data_label = "Seasonally adjusted data" if spec.seasonal else "Data"
    if sample.exog_names:
        data_label += " less regressors"
    # The whole cycle is the yardstick, since the few new rows of `extend` show too little of it.
    is_wide = too_wide(trend_band, fit.cycle[fit.system.weights > 0])
    return Components(
        name=sample.title,
        times=res._timeline.axis(len(trend))[first:],
        data=adjusted,
        trend=trend[first:],
        cycle=by_period(res._cycle_by_row),
        cycle_ahead=cycle_of(spec, fit)[fit.nobs :] if len(trend) > fit.nobs else (),
        trend_band=trend_band,
        cycle_band=cycle_band,
        band_label=f"{_band_label(alpha)} ({method})",
        data_label=data_label,
        seasonal=by_period(res._seasonal_by_row) if spec.seasonal else None,
        outliers=spec.set_aside - first,
        shocks=large_periods(fit.system) - first,
        level_breaks=np.subtract(fit.system.basis.level_breaks, first),
        slope_breaks=np.subtract(fit.system.basis.slope_breaks, first),
        judged_levels=_judged_values(spec.level, first),
        judged_growth=list(_judged_values(spec.growth, first)),
        judged_cycles=_judged_values(spec.cycle, first),
        indicators=_indicator_panels(res, alpha, first),
        hides_wide_bands=bool(is_wide and (len(fit.system.pacf) or sample.exog_names)),
    )


def plot_growth(res: Decomposition, alpha: float, **where: Unpack[Where]) -> Figure:
    """Draw the growth of the trend with its band, at an annual rate if the data have a frequency."""
    first = _first_shown(res)
    per_year = res._timeline.calendar.per_year
    level_breaks = res._spec.level_breaks
    per_period = np.column_stack([res._fit.mean("growth"), res._band(alpha, "plug-in", "growth")])
    paths = (per_year or 1) * per_period
    paths[[0, *level_breaks]] = np.nan  # The first period has no growth, and a jump is not growth.
    times = res._timeline.axis(res._fit.nobs)[first:]
    unit = "Annual rate" if per_year else "Per period"
    breaks = np.subtract(level_breaks, first)
    return draw_growth(times, paths[first:], breaks, unit, _band_label(alpha), **where)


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


def _indicator_panels(res: Decomposition, alpha: float, first: int) -> list[IndicatorPanel]:
    """The data, the trend and its band for each of the first few indicators, from the period `first` on."""
    fit = res._fit
    if res._spec.indicators is None:
        return []
    data = res._spec.indicators.between(first, fit.nobs)
    panels = []
    for column, indicator in enumerate(indicators_of(fit.system)[:MOST_INDICATOR_PANELS]):
        has_begun = np.arange(fit.nobs) >= indicator.first
        trend = np.where(has_begun, fit.mean(indicator.level), np.nan)
        band = np.where(has_begun[:, None], res._band(alpha, "plug-in", indicator.level), np.nan)
        panels.append(IndicatorPanel(indicator.name, data[:, column], trend[first:], band[first:]))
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


def _judged_values(values: JudgedValues, first: int) -> dict[int, float]:
    """The judged value at each of its periods, which count from `first`."""
    return {period - first: Belief.of(each.given).value for each in values for period in each.periods}
