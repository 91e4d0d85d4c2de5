"""The notes under a summary: what to distrust in a fit, and what its figures mean."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..estimation.fit import Fit
from ..estimation.methods import ML, SCHLICHT_ML
from ..estimation.prior import typical_weight
from ..estimation.request import Given, Origin
from ..inference.degeneracy import LAST_OUTLIER, degeneracy, surprise, too_stiff
from ..inference.diagnostics import Diagnostics
from ..inference.uncertainty import at_unit_root
from ..spectral.ramp import LOG_RISE_BOUND
from .specification import Specification
from .tables import figure


def notes(spec: Specification, fit: Fit, tests: Diagnostics, is_flat: bool) -> list[str]:
    """`is_flat` says that the criterion's curvature gave no standard errors."""
    topics = (
        _on_the_estimate(spec, fit, is_flat),
        _on_the_residuals(spec, fit, tests),
        _on_the_ramp(fit),
        _on_the_terms(spec, fit),
        _on_the_method(fit),
    )
    return [note.replace("λ", "lambda") for topic in topics for note in topic if note]


def _on_the_estimate(spec: Specification, fit: Fit, is_flat: bool) -> Iterator[str]:
    estimate, per_year = fit.estimate, spec.sample.timeline.calendar.per_year
    if estimate.held:
        yield "The parameters and their standard errors are those of an earlier fit, to other data."
        return
    yield from (estimate.problem, degeneracy(fit, per_year), too_stiff(fit, per_year))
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
    timeline = spec.sample.timeline
    if len(spec.outliers):
        names = ", ".join(timeline.name(period) for period in spec.outliers[:60])
        more = f" and {len(spec.outliers) - 60} more" if len(spec.outliers) > 60 else ""
        yield f"Outliers, which have the weight 0 but keep their cycle: {names}{more}."
    if spec.ends_on_an_outlier:
        yield LAST_OUTLIER
    if fit.estimate.held or not spec.outliers_searched:
        yield surprise(fit, timeline)
    if tests.ljung_box.pvalue < 0.05 and fit.estimate.pacf:
        yield "The residuals are autocorrelated, so the bands may be too narrow. Try a higher ar_order."
    elif tests.ljung_box.pvalue < 0.05:
        where = " in HPModel" if spec.name == "FlexiblePenaltyHP" else ""
        yield (
            "The residuals are autocorrelated, so the bands are too narrow. Try an AR cycle, such as "
            f'ar_order=2{where} with fit(method="map").'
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
        offset = float(np.mean(system.exog[observed, :k] @ fit.exog_coef[:k]))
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
            + (" AIC and BIC can: they maximise over those." if fit.request.is_corrected else "")
        )
    if (unit := typical_weight(system)) != 1:
        yield (
            f"λ is in the units of the weights, whose median is {figure(unit, 4)}: it smooths as "
            f"{figure(fit.estimate.lamb / unit, 4)} does with weights of 1."
        )
    if len(fit.restrictions):
        yield "The variances and the likelihood are estimated without the judgement."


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
