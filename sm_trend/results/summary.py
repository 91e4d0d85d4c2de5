"""What the summary of a fit says."""

from __future__ import annotations

import numpy as np
from scipy import stats
from statsmodels.iolib.summary import Summary

from .._arguments import significance
from ..core.system import EXACT_WEIGHT
from ..dates.timeline import Timeline
from ..estimation.fit import Fit
from ..estimation.request import Cutoff, Given, Request, Target
from ..inference.diagnostics import Diagnostics, diagnose
from ..spectral.ramp import total_losses
from .curve import break_names
from .notes import notes
from .parameters import Parameters
from .specification import Specification
from .tables import Block, TextSummary, figure


class Summarised(Parameters):
    def summary(self, alpha: float = 0.05) -> Summary:
        """How λ was chosen, the parameters, the likelihood, residual tests, and notes on what to distrust.

        Parameters
        ----------
        alpha : float
            One less the coverage of the intervals.

        Returns
        -------
        Summary
            Print it, or call ``as_html``, ``as_latex`` or ``as_csv``.
        """
        spec, fit, alpha = self._spec, self._fit, significance(alpha)
        tests = diagnose(fit.innovations, len(self.ar_params))
        blocks = [_overview(self, spec, fit, alpha), _coefficients(self, spec, fit, alpha)]
        if self.ramp_length:
            blocks.append(_ramp(fit))
        if len(fit.restrictions):
            blocks.append(_judgement(fit, self._timeline))
        return TextSummary(spec.title, [*blocks, _tests(tests)], notes(self, spec, fit, tests))


def _source(request: Request) -> str:
    """How λ was chosen."""
    rule = request.rule
    if isinstance(rule, Given):
        return rule.origin.value + ("" if rule.per_knot is None else ", per knot")
    if isinstance(rule, Cutoff):
        return "cutoff (half gain)" if rule.target is Target.HALF_GAIN else f"cutoff ({rule.target.value})"
    return rule.label


def _overview(res: Parameters, spec: Specification, fit: Fit, alpha: float) -> Block:
    estimate, timeline, basis = fit.estimate, spec.sample.timeline, fit.system.basis
    left = [
        ("Dep. Variable:", spec.sample.title),
        ("Model:", type(res.model).__name__),
        ("Sample:", timeline.name(0)),
        ("", f"to {timeline.name(timeline.nobs - 1)}"),
        (
            "Cycle:",
            f"AR({len(estimate.pacf)}) by {fit.request.ar_method.label}" if estimate.pacf else "white noise",
        ),
    ]
    if len(basis.frequencies):
        left.append(("Basis:", f"{len(basis.frequencies)} frequencies"))
    elif not spec.is_hp:
        left.append(("Basis:", f"degree {basis.degree}, {len(basis.knots)} knots"))
    left += [
        ("Lambda:", figure(res.lamb)),
        ("Lambda from:", _source(fit.request)),
    ]
    if fit.request.method:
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
        ("Likelihood:", "full" if fit.is_full_likelihood else "restricted"),
        ("AIC:", f"{res.aic:.3f}"),
        ("BIC:", f"{res.bic:.3f}"),
        ("Effective df:", f"{res.edf:.2f}"),
        ("Cut-off period:", "none" if np.isnan(res.cutoff) else f"{res.cutoff:.1f}"),
    ]
    return Block.of_pairs(left, right)


def _coefficients(res: Parameters, spec: Specification, fit: Fit, alpha: float) -> Block:
    names = [*break_names(fit.system.basis, spec.sample.timeline), *spec.param_names]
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


def _ramp(fit: Fit) -> Block:
    estimate = fit.estimate
    ramp = estimate.ramp.times(1 / fit.system.mean_weight)
    before, after = total_losses(fit.bare, fit.request.ideal, ramp)
    left = [
        ("Ramp length:", str(estimate.ramp.length)),
        ("Ramp slope:", figure(estimate.ramp.slope)),
        ("Ramp from:", "search" if fit.request.ramp is None else "given"),
    ]
    right = [
        ("Loss without ramp:", f"{before:.5f}"),
        ("Loss with ramp:", f"{after:.5f}"),
        ("Target gain:", "ideal" if fit.request.ideal else "mid-sample"),
    ]
    return Block.of_pairs(left, right)


def _judgement(fit: Fit, timeline: Timeline) -> Block:
    trend, rows = fit.smoother.estimates.trend, []
    for period, is_growth, value, weight in fit.restrictions:
        reached = trend[int(period)] - (trend[int(period) - 1] if is_growth else 0.0)
        name = f"{'growth' if is_growth else 'level'} {timeline.name(int(period))}"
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
