"""The notes under a summary: what to distrust in a fit, and what its figures mean."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from .._typing import Array
from .._warnings import figure
from ..engine.spectral.ramp import LOG_RISE_BOUND
from ..estimation.basis.uncertainty import at_unit_root
from ..estimation.checks.degeneracy import LAST_OUTLIER, too_stiff, trend_is_the_data
from ..estimation.checks.series import fit_warnings, holds_seasons, seasons_in_cycle, surprise
from ..estimation.diagnostics import Diagnostics
from ..estimation.fit import Fit
from ..estimation.parts.cycle import is_sized
from ..estimation.parts.indicator import indicators_of
from ..estimation.parts.shocks import large_periods
from ..estimation.parts.trend import HYSTERESIS
from ..estimation.prior import typical_weight
from ..estimation.request import ML, SCHLICHT_ML, Given, Origin
from ..estimation.specification import Specification

MOST_LISTED = 60  # Dates in one note, which then takes about ten lines.
SIGNIFICANCE = 0.05  # Of the Ljung-Box test, below which a note calls the residuals autocorrelated.
# Two ramps are said to reach the middle if they leave at most one knot in five, or four knots, between them.
KNOTS_PER_FREE_KNOT = 5
FEW_FREE_KNOTS = 4
# A searched ramp is as good as infinite if the log of its rise over λ ends within 4 of the search's bound.
ENDLESS_RISE = np.exp(LOG_RISE_BOUND - 4)


def notes(spec: Specification, fit: Fit, tests: Diagnostics, is_flat: bool) -> list[str]:
    """The notes on a fit, each once. `is_flat` says that the criterion's curvature gave no standard errors.

    Each function below yields the notes on one topic. A check that finds nothing yields an empty text.
    """
    found = [
        *_on_the_call(spec),
        *_on_the_estimate(spec, fit, is_flat),
        *_on_the_residuals(spec, fit, tests),
        *_on_the_ramp(fit),
        *_on_the_terms(spec, fit),
        *_on_the_sizes(fit),
        *_on_the_indicators(spec, fit),
        *_on_the_method(fit),
        *_on_the_criteria(spec, fit),
    ]
    spelt_out = [note.replace("λ", "lambda") for note in found if note]
    return list(dict.fromkeys(spelt_out))


def _on_the_call(spec: Specification) -> Iterator[str]:
    if spec.long_call:
        yield f"This fit is {spec.long_call}. That call keeps its numbers in later releases."


def _on_the_estimate(spec: Specification, fit: Fit, is_flat: bool) -> Iterator[str]:
    estimate = fit.estimate
    if estimate.held:
        yield "The parameters and their standard errors are those of an earlier fit, to other data."
        yield from fit_warnings(spec, fit)
        return
    yield estimate.problem
    yield from fit_warnings(spec, fit)
    yield too_stiff(fit.request, fit.nobs, spec.sample.timeline.calendar.per_year)
    yield trend_is_the_data(spec, fit)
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
        where = " in every series" if spec.indicators else ""
        dates = _listed(spec, spec.set_aside)
        yield f"Outliers, which have the weight 0{where} but keep their cycle: {dates}."
    if spec.indicators:
        for name, periods in spec.indicators.outliers.items():
            yield f"Outliers of {name} alone: {_listed(spec, periods)}."
    if spec.ends_on_an_outlier:
        yield LAST_OUTLIER
    if fit.estimate.held or not spec.outliers_searched:
        yield surprise(spec, fit, range(fit.nobs))
    is_autocorrelated = tests.ljung_box.pvalue < SIGNIFICANCE
    if holds_seasons(spec, fit):
        yield seasons_in_cycle(spec)
    elif is_autocorrelated and fit.estimate.pacf:
        remedy = "" if is_sized(fit.system) else " Try a higher ar_order."
        yield f"The residuals are autocorrelated, so the bands may be too narrow.{remedy}"
    elif is_autocorrelated:
        where = " in HPModel" if spec.name == "FlexiblePenaltyHP" else ""
        yield (
            "The residuals are autocorrelated, so the bands are too narrow. Try an AR cycle, such as "
            f'ar_order=2{where} with fit(method="map").'
        )


def _listed(spec: Specification, periods: Sequence[int] | Array) -> str:
    """The dates of these periods in a list for a sentence, which is cut short if they are many."""
    dates = ", ".join(spec.sample.timeline.name(int(period)) for period in periods[:MOST_LISTED])
    return f"{dates} and {len(periods) - MOST_LISTED} more" if len(periods) > MOST_LISTED else dates


def _on_the_indicators(spec: Specification, fit: Fit) -> Iterator[str]:
    if not spec.indicators:
        return
    indicators = indicators_of(fit.system)
    for indicator in indicators:
        name = indicator.name
        if fit.estimate.parameters.get(indicator.drift):
            yield f"The level of {name} keeps rising or falling, so it has a drift."
        shocks = large_periods(fit.system, indicator)
        if len(shocks):
            yield f"Large shocks of {name} alone: {_listed(spec, shocks)}."
        if name in spec.indicators.parts:
            yield f"{name} is averaged over each period, and an incomplete period counts for less."
    if any(indicator.span(fit.system).stop > fit.nobs for indicator in indicators):
        yield "Indicators go on after endog. They inform the trend and the forecasts, but not one_sided()."
    if not spec.sample.timeline.calendar.per_year:
        yield "The data have no known frequency, so the prior is that for quarterly data."
    yield "The likelihood is that of all series, so it cannot compare different indicators or outliers."


def _on_the_sizes(fit: Fit) -> Iterator[str]:
    if is_sized(fit.system):
        yield (
            "The prior measures each series in the spread of its HP cycle. The shocks to the cycle and to "
            f"trend growth have a correlation of {HYSTERESIS}."
        )


def _on_the_ramp(fit: Fit) -> Iterator[str]:
    ramp = fit.estimate.ramp
    was_searched = fit.request.ramp is None
    n_knots = fit.system.basis.n_penalties
    n_covered = 2 * ramp.length
    if ramp.length and n_knots - n_covered <= max(n_knots / KNOTS_PER_FREE_KNOT, FEW_FREE_KNOTS):
        yield (
            f"The two ramps reach the middle of this short sample: they cover {n_covered} of {n_knots} knots."
        )
    if was_searched and ramp.length * ramp.slope > fit.estimate.lamb * ENDLESS_RISE:
        yield "The ramp's slope is as good as infinite: the trend is straight wherever it acts."
    if was_searched and not ramp.length:
        yield "No ramp lowers the loss at this λ, so there is none."


def _on_the_terms(spec: Specification, fit: Fit) -> Iterator[str]:
    system = spec.system
    n_regressors = len(spec.sample.exog_names)
    observed = system.weights > 0
    if n_regressors:
        effect = system.exog[observed, :n_regressors] @ fit.solution.coef[:n_regressors]
        offset = float(np.mean(effect))
        if abs(offset) > np.std(fit.cycle[observed]):
            yield (
                "The trend is that of the series with every regressor at 0, so it lies "
                f"{figure(abs(offset), 3)} {'below' if offset > 0 else 'above'} the data on average. To keep "
                "it at their level, centre the regressors, as in center(x), and take seasons with seasonal=."
            )
    has_terms = system.n_fixed > system.basis.degree + 1  # Beyond the polynomial that every trend has.
    if has_terms and not fit.is_full_likelihood and fit.sigma2:
        remedy = "" if fit.request.legacy_dof else " AIC and BIC can: they maximise over those."
        yield (
            "The restricted likelihood depends on the regressors' units, and cannot compare models with "
            f"different regressors, breaks or seasons.{remedy}"
        )
    unit = typical_weight(system)
    if unit != 1 and not is_sized(system):
        yield (
            f"λ is in the units of the weights, whose median is {figure(unit, 4)}: it smooths as "
            f"{figure(fit.estimate.lamb / unit, 4)} does with weights of 1."
        )
    if len(fit.restrictions):
        yield "The variances and the likelihood are estimated without the judgement."
    if fit.assumptions.forecasts:
        regressors = _future_regressors(spec) if n_regressors else ""
        yield f"The forecasts inform the estimates and bands, not the parameters or revision_se.{regressors}"


def _future_regressors(spec: Specification) -> str:
    """A further sentence for the note on forecasts, unless the regressors were given to their end."""
    ahead = range(spec.sample.timeline.nobs, max(each.stop for each in spec.forecasts))
    known = [period for period in ahead if not np.isnan(spec.future_exog.get(period, [np.nan])).any()]
    if len(known) == len(ahead):
        return ""
    where = " where exog has none" if spec.future_exog else ""
    return f" The regressors stay at their last values{where}."


def _on_the_method(fit: Fit) -> Iterator[str]:
    request = fit.request
    rule = request.rule
    if request.prior:
        yield "Standard errors and intervals are the posterior's; the log-likelihood leaves the prior out."
    for withheld in fit.withheld_errors():
        yield withheld.reason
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
    if rule is SCHLICHT_ML:
        yield "This estimate of λ tends to be too high. Its interval is that of the restricted likelihood."
    if isinstance(rule, Given) and rule.origin is Origin.DEFAULT:
        yield "The data have no known frequency, so λ is the value for quarterly data."


def _on_the_criteria(spec: Specification, fit: Fit) -> Iterator[str]:
    """Of two fits that AIC cannot compare, at least one differs from the usual HP model, and says so."""
    degree = fit.system.basis.degree
    if fit.is_full_likelihood:
        yield (
            'AIC and BIC cannot compare this fit with one to other data, one by "reml" or any method but '
            '"ml", or one of another class.'
        )
    elif degree != 1 or not spec.is_hp:
        yield (
            'AIC and BIC cannot compare this fit with one to other data, one by method="ml", or one whose '
            f"trend has another order than {degree + 1} (spline degree {degree})."
        )
    if spec.robust:
        yield (
            "AIC, BIC and the residual tests allow for the large shocks alone. The log-likelihood also gains "
            "from many small ones, so it cannot compare this fit with one that is not robust."
        )
