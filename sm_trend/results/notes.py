"""The notes under a summary: what to distrust in a fit, and what its figures mean."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from .._typing import Array
from ..engine.spectral.ramp import LOG_RISE_BOUND
from ..estimation.basis.uncertainty import at_unit_root
from ..estimation.checks.degeneracy import LAST_OUTLIER, too_stiff
from ..estimation.checks.series import fit_warnings, holds_seasons, seasons_in_cycle, surprise
from ..estimation.diagnostics import Diagnostics
from ..estimation.fit import Fit
from ..estimation.parts.indicator import indicators_of
from ..estimation.parts.shocks import large_periods
from ..estimation.parts.trend import HYSTERESIS
from ..estimation.prior import typical_weight
from ..estimation.request import ML, SCHLICHT_ML, Given, Origin
from ..estimation.specification import Specification
from .text_tables import figure

MOST_LISTED = 60


def notes(spec: Specification, fit: Fit, tests: Diagnostics, is_flat: bool) -> list[str]:
    """`is_flat` says that the criterion's curvature gave no standard errors."""
    topics = (
        [f"This fit is {spec.long_call}. That call keeps its numbers in later releases."]
        * bool(spec.long_call),
        _on_the_estimate(spec, fit, is_flat),
        _on_the_residuals(spec, fit, tests),
        _on_the_ramp(fit),
        _on_the_terms(spec, fit),
        _on_the_indicators(spec, fit),
        _on_the_method(fit),
    )
    return list(dict.fromkeys(note.replace("λ", "lambda") for topic in topics for note in topic if note))


def _on_the_estimate(spec: Specification, fit: Fit, is_flat: bool) -> Iterator[str]:
    estimate = fit.estimate
    if estimate.held:
        yield "The parameters and their standard errors are those of an earlier fit, to other data."
        yield from fit_warnings(spec, fit)
        return
    yield from (estimate.problem, *fit_warnings(spec, fit))
    yield too_stiff(fit.request, fit.nobs, spec.sample.timeline.calendar.per_year)
    if fit.request.method and estimate.lamb in (0, np.inf) and not estimate.problem:
        meaning = "the trend is not penalised" if estimate.lamb == 0 else "the trend is a polynomial"
        yield f"The estimate of λ lies on the boundary: {meaning}. Standard errors take it as known."
    if at_unit_root(estimate):
        yield "The boundary of the stationary region sets sigma2.cycle, so it and the AR terms have no tests."
    if is_flat:
        yield "The likelihood is flat in some direction, so the variances have no standard errors."
    if estimate.other_maxima:
        yield (
            f"The criterion has {estimate.other_maxima + 1} local maxima; this is the highest. See "
            "plot_criterion()."
        )


def _on_the_residuals(spec: Specification, fit: Fit, tests: Diagnostics) -> Iterator[str]:
    if len(spec.set_aside):
        where = " in every series" * bool(spec.indicators)
        dates = _listed(spec, spec.set_aside)
        yield f"Outliers, which have the weight 0{where} but keep their cycle: {dates}."
    for name, periods in spec.indicators.outliers.items() if spec.indicators else ():
        yield f"Outliers of {name} alone: {_listed(spec, periods)}."
    if spec.ends_on_an_outlier:
        yield LAST_OUTLIER
    if fit.estimate.held or not spec.outliers_searched:
        yield surprise(spec, fit, range(fit.nobs))
    if holds_seasons(spec, fit):
        yield seasons_in_cycle(spec)
    elif tests.ljung_box.pvalue < 0.05 and fit.estimate.pacf:
        remedy = "" if spec.indicators else " Try a higher ar_order."
        yield f"The residuals are autocorrelated, so the bands may be too narrow.{remedy}"
    elif tests.ljung_box.pvalue < 0.05:
        where = " in HPModel" if spec.name == "FlexiblePenaltyHP" else ""
        yield (
            "The residuals are autocorrelated, so the bands are too narrow. Try an AR cycle, such as "
            f'ar_order=2{where} with fit(method="map").'
        )


def _listed(spec: Specification, periods: Sequence[int] | Array) -> str:
    more = f" and {len(periods) - MOST_LISTED} more" if len(periods) > MOST_LISTED else ""
    return ", ".join(spec.sample.timeline.name(int(period)) for period in periods[:MOST_LISTED]) + more


def _on_the_indicators(spec: Specification, fit: Fit) -> Iterator[str]:
    if not spec.indicators:
        return
    for each in indicators_of(fit.system):
        if fit.estimate.parameters.get(each.drift):
            yield f"The level of {each.name} keeps rising or falling, so it has a drift."
        if len(periods := large_periods(fit.system, each)):
            yield f"Large shocks of {each.name} alone: {_listed(spec, periods)}."
        if each.name in spec.indicators.parts:
            yield f"{each.name} is averaged over each period, and an incomplete period counts for less."
    if any(each.span(fit.system).stop > fit.nobs for each in indicators_of(fit.system)):
        yield "Indicators go on after endog. They inform the trend and the forecasts, but not one_sided()."
    if not spec.sample.timeline.calendar.per_year:
        yield "The data have no known frequency, so the prior is that for quarterly data."
    yield (
        "The prior measures each series in the spread of its HP cycle. The shocks to the cycle and to trend "
        f"growth have a correlation of {HYSTERESIS}. The likelihood is that of all series, so it cannot "
        "compare different indicators or outliers."
    )


def _on_the_ramp(fit: Fit) -> Iterator[str]:
    ramp, knots = fit.estimate.ramp, fit.system.basis.n_penalties
    if ramp.length and knots - 2 * ramp.length <= max(knots / 5, 4):
        yield (
            f"The two ramps reach the middle of this short sample: they cover {2 * ramp.length} of {knots} "
            "knots."
        )
    if fit.request.ramp is None and ramp.length * ramp.slope > fit.estimate.lamb * np.exp(LOG_RISE_BOUND - 4):
        yield "The ramp's slope is as good as infinite: the trend is straight wherever it acts."
    if fit.request.ramp is None and not ramp.length:
        yield "No ramp lowers the loss at this λ, so there is none."


def _on_the_terms(spec: Specification, fit: Fit) -> Iterator[str]:
    system, k = spec.system, len(spec.sample.exog_names)
    observed = system.weights > 0
    if k:
        offset = float(np.mean(system.exog[observed, :k] @ fit.solution.coef[:k]))
        if abs(offset) > np.std(fit.cycle[observed]):
            yield (
                "The trend is that of the series with every regressor at 0, so it lies "
                f"{figure(abs(offset), 3)} {'below' if offset > 0 else 'above'} the data on average. To keep "
                "it at their level, centre the regressors, as in center(x), and take seasons with seasonal=."
            )
    if system.n_fixed > system.basis.degree + 1 and not fit.is_full_likelihood and fit.sigma2:
        yield (
            "The restricted likelihood depends on the regressors' units, and cannot compare models with "
            "different regressors, breaks or seasons."
            + ("" if fit.request.legacy_dof else " AIC and BIC can: they maximise over those.")
        )
    if (unit := typical_weight(system)) != 1 and not spec.indicators:
        yield (
            f"λ is in the units of the weights, whose median is {figure(unit, 4)}: it smooths as "
            f"{figure(fit.estimate.lamb / unit, 4)} does with weights of 1."
        )
    if len(fit.restrictions):
        yield "The variances and the likelihood are estimated without the judgement."
    if fit.assumptions.forecasts:
        regressors = " The regressors stay at their last values." * bool(k)
        yield f"The forecasts inform the estimates and bands, not the parameters or revision_se.{regressors}"


def _on_the_method(fit: Fit) -> Iterator[str]:
    request, rule = fit.request, fit.request.rule
    if request.prior:
        yield "Standard errors and intervals are the posterior's; the log-likelihood leaves the prior out."
    if fit.estimate.pacf:
        yield 'Plug-in bands take the parameters as known; trend_conf_int(method="integrated") does not.'
    if rule is SCHLICHT_ML:
        yield (
            "ML is Schlicht's likelihood, whose random trend is orthogonal to the line. The spline classes "
            "use the mixed model's, which gives another λ. REML is the same in both."
        )
    if rule is ML:
        yield (
            "ML is the mixed model's likelihood, whose random trend starts at zero. HPModel uses Schlicht's, "
            "which gives another λ. REML is the same in both."
        )
    if request.method and not request.method.is_likelihood:
        yield "Standard errors take λ as known. Its interval is that of the restricted likelihood."
    if isinstance(rule, Given) and rule.origin is Origin.DEFAULT:
        yield "The data have no known frequency, so λ is the value for quarterly data."
