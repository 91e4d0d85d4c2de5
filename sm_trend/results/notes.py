"""The notes under a summary: what to distrust in a fit."""

from __future__ import annotations

import numpy as np

from ..estimation.fit import Fit
from ..estimation.request import Given, Origin
from ..inference.diagnostics import Diagnostics
from ..inference.uncertainty import at_unit_root
from ..spectral.ramp import LOG_RISE_BOUND
from .parameters import Parameters
from .specification import Specification


def notes(res: Parameters, spec: Specification, fit: Fit, tests: Diagnostics) -> list[str]:
    estimate, system, notes = fit.estimate, fit.system, []
    if estimate.problem:
        notes.append(estimate.problem.replace("λ", "lambda"))
    elif fit.request.method and res.lamb in (0, np.inf):
        meaning = "the trend is not penalised" if res.lamb == 0 else "the trend is a polynomial"
        notes.append(
            f"The estimate of lambda lies on the boundary: {meaning}. Standard errors take it as known."
        )
    if at_unit_root(estimate):
        notes.append(
            "The AR terms lie on the boundary of the stationary region. The cycle is then hard to tell from "
            "the trend, whose level is poorly determined. That boundary sets sigma2.cycle, and standard "
            "errors take it as known. Consider a fixed lambda or a cutoff."
        )
    elif (
        estimate.pacf
        and res.sigma2_u > 20 * np.mean(fit.cycle[system.weights > 0] ** 2) * system.mean_weight > 0
    ):
        notes.append("The cycle is so persistent that the level of the trend is poorly determined.")
    if np.isnan(np.asarray(res.bse)[len(spec.sample.exog_names)]):
        notes.append("The likelihood is flat in some direction, so the variances have no standard errors.")
    if estimate.other_maxima:
        notes.append(
            f"The criterion has {estimate.other_maxima + 1} local maxima; this is the highest. See "
            "plot_criterion()."
        )
    if tests.ljung_box.pvalue < 0.05:
        remedy = "a higher ar_order" if estimate.pacf else "an AR cycle, such as ar_order=2"
        where = " in HPModel" if spec.name == "FlexiblePenaltyHP" else ""
        notes.append(f"The residuals are autocorrelated, so the bands are too narrow. Try {remedy}{where}.")
    if estimate.pacf:
        notes.append(
            'Plug-in bands take the parameters as known; trend_conf_int(method="integrated") does not.'
        )
    knots = system.basis.n_penalties
    if res.ramp_length and knots - 2 * res.ramp_length <= max(knots / 5, 4):
        notes.append(
            f"The two ramps reach the middle of this short sample: they cover {2 * res.ramp_length} of "
            f"{knots} knots."
        )
    if fit.request.ramp is None and res.ramp_length * res.ramp_slope > res.lamb * np.exp(LOG_RISE_BOUND - 4):
        notes.append("The ramp's slope is as good as infinite: the trend is straight wherever it acts.")
    if fit.request.ramp is None and not res.ramp_length:
        notes.append("No ramp lowers the loss at this lambda, so there is none.")
    if fit.request.method and not fit.request.method.is_likelihood:
        notes.append(
            "Standard errors take lambda as known. Its interval is that of the restricted likelihood."
        )
    if isinstance(fit.request.rule, Given) and fit.request.rule.origin is Origin.DEFAULT:
        notes.append("The data have no known frequency, so lambda is the value for quarterly data.")
    if len(fit.restrictions):
        notes.append("The variances and the likelihood are estimated without the judgement.")
    return notes
