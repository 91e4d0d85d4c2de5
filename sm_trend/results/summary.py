"""What the summary of a fit says."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy import stats

from ..core.system import EXACT_WEIGHT
from ..inference.diagnostics import Diagnostics, diagnose
from ..inference.uncertainty import at_unit_root
from ..spectral.ramp import LOG_RISE_BOUND, total_losses
from .curve import break_names
from .tables import Block, TextSummary, figure

if TYPE_CHECKING:
    from .results import TrendResults

SOURCES = {
    "fixed": "fixed",
    "frequency": "frequency",
    "default": "default",
    "half-gain": "cutoff (half gain)",
    "ideal-gain": "cutoff (ideal-gain)",
    "moments": "moments",
    "schlicht-ml": "ML",
    "ml": "ML",
    "reml": "REML",
    "gcv": "GCV",
    "ddr": "DDR",
}


def summarise(res: TrendResults, alpha: float) -> TextSummary:
    tests = diagnose(res._fit.innovations, len(res.ar_params))
    blocks = [_overview(res, alpha), _coefficients(res, alpha)]
    if res.ramp_length:
        blocks.append(_ramp(res))
    if len(res._fit.restrictions):
        blocks.append(_judgement(res))
    return TextSummary(res.model._title, [*blocks, _tests(tests)], _notes(res, tests))


def _overview(res: TrendResults, alpha: float) -> Block:
    estimate, timeline, basis = res._estimate, res._timeline, res._fit.system.basis
    left = [
        ("Dep. Variable:", res._sample.title),
        ("Model:", type(res.model).__name__),
        ("Sample:", timeline.name(0)),
        ("", f"to {timeline.name(timeline.nobs - 1)}"),
        (
            "Cycle:",
            f"AR({len(estimate.pacf)}) by {estimate.ar_method.upper()}" if estimate.pacf else "white noise",
        ),
    ]
    if len(basis.frequencies):
        left.append(("Basis:", f"{len(basis.frequencies)} frequencies"))
    elif not res.model._is_hp:
        left.append(("Basis:", f"degree {basis.degree}, {len(basis.knots)} knots"))
    left += [
        ("Lambda:", figure(res.lamb)),
        ("Lambda from:", SOURCES[estimate.source] + ("" if estimate.per_knot is None else ", per knot")),
    ]
    if estimate.estimated:
        left.append(
            (
                f"Lambda {100 * (1 - alpha):g}% CI:",
                "[{}, {}]".format(*(figure(end, 3) for end in res.lamb_conf_int(alpha))),
            )
        )
    right = [
        ("No. Observations:", str(res.nobs)),
        ("Missing periods:", str(timeline.nobs - res.nobs)),
        ("Log Likelihood:", f"{res.llf:.3f}"),
        ("Likelihood:", "full" if res._fit.is_full_likelihood else "restricted"),
        ("AIC:", f"{res.aic:.3f}"),
        ("BIC:", f"{res.bic:.3f}"),
        ("Effective df:", f"{res.edf:.2f}"),
        ("Cut-off period:", "none" if np.isnan(res.cutoff) else f"{res.cutoff:.1f}"),
    ]
    return Block.of_pairs(left, right)


def _coefficients(res: TrendResults, alpha: float) -> Block:
    fit = res._fit
    names = [*break_names(fit.system.basis, res._timeline), *res.data.param_names]
    values = np.append(fit.smoother.estimates.break_coef, res.params)
    errors = np.append(np.sqrt(fit.sigma2 * fit.variances.breaks), res.bse)
    reach, rows = stats.norm.isf(alpha / 2), []
    for name, value, error in zip(names, values, errors):
        inference = [""] * 5
        if error > 0:
            z = value / error
            inference = [figure(error, 4), f"{z:.3f}", f"{2 * stats.norm.sf(abs(z)):.3f}"]
            inference += [figure(value - reach * error, 4), figure(value + reach * error, 4)]
        rows.append([name, figure(value), *inference])
    return Block(rows, ["", "coef", "std err", "z", "P>|z|", f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"])


def _ramp(res: TrendResults) -> Block:
    estimate = res._estimate
    ramp = estimate.ramp.times(1 / res._fit.system.mean_weight)
    before, after = total_losses(res._fit.bare, estimate.ideal, ramp)
    left = [
        ("Ramp length:", str(res.ramp_length)),
        ("Ramp slope:", figure(res.ramp_slope)),
        ("Ramp from:", "search" if estimate.ramp_searched else "given"),
    ]
    right = [
        ("Loss without ramp:", f"{before:.5f}"),
        ("Loss with ramp:", f"{after:.5f}"),
        ("Target gain:", "ideal" if estimate.ideal else "mid-sample"),
    ]
    return Block.of_pairs(left, right)


def _judgement(res: TrendResults) -> Block:
    trend, rows = res._fit.smoother.estimates.trend, []
    for period, is_growth, value, weight in res._fit.restrictions:
        reached = trend[int(period)] - (trend[int(period) - 1] if is_growth else 0.0)
        name = f"{'growth' if is_growth else 'level'} {res._timeline.name(int(period))}"
        rows.append(
            [name, figure(value), "exact" if weight == EXACT_WEIGHT else figure(weight), figure(reached)]
        )
    return Block(rows, ["Judgement", "value", "weight", "estimate"])


def _tests(tests: Diagnostics) -> Block:
    named = [
        (f"Ljung-Box (Q), {tests.lags} lags:", "Q", tests.ljung_box),
        ("Jarque-Bera (JB):", "JB", tests.jarque_bera),
        ("Heteroskedasticity (H):", "H", tests.variance_ratio),
    ]
    return Block(
        [
            [name, f"{test.statistic:.2f}", f"Prob({symbol}):", f"{test.pvalue:.3f}"]
            for name, symbol, test in named
        ]
    )


def _notes(res: TrendResults, tests: Diagnostics) -> list[str]:
    estimate, system, notes = res._estimate, res._fit.system, []
    if estimate.problem:
        notes.append(estimate.problem.replace("λ", "lambda"))
    elif estimate.estimated and res.lamb in (0, np.inf):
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
    elif estimate.pacf and res.sigma2_u > 20 * np.nanmean(res._cycle**2) * system.mean_weight > 0:
        notes.append("The cycle is so persistent that the level of the trend is poorly determined.")
    if np.isnan(np.asarray(res.bse)[len(res._sample.exog_names)]):
        notes.append("The likelihood is flat in some direction, so the variances have no standard errors.")
    if estimate.rivals:
        notes.append(
            f"The criterion has {estimate.rivals + 1} local maxima; this is the highest. See "
            "plot_criterion()."
        )
    if tests.ljung_box.pvalue < 0.05:
        remedy = "a higher ar_order" if estimate.pacf else "an AR cycle, such as ar_order=2"
        where = " in HPModel" if type(res.model).__name__ == "FlexiblePenaltyHP" else ""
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
    if estimate.ramp_searched and res.ramp_length * res.ramp_slope > res.lamb * np.exp(LOG_RISE_BOUND - 4):
        notes.append("The ramp's slope is as good as infinite: the trend is straight wherever it acts.")
    if estimate.ramp_searched and not res.ramp_length:
        notes.append("No ramp lowers the loss at this lambda, so there is none.")
    if estimate.source in ("gcv", "ddr"):
        notes.append(
            "Standard errors take lambda as known. Its interval is that of the restricted likelihood."
        )
    if estimate.source == "default":
        notes.append("The data have no known frequency, so lambda is the value for quarterly data.")
    if len(res._fit.restrictions):
        notes.append("The variances and the likelihood are estimated without the judgement.")
    return notes
