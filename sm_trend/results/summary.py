"""What the summary of a fit says."""

from __future__ import annotations

import numpy as np
from scipy import stats
from statsmodels.iolib.summary import Summary

from .._arguments import significance
from ..core.system import EXACT_WEIGHT
from ..dates.timeline import Timeline
from ..estimation.fit import Fit
from ..estimation.prior import Prior
from ..estimation.request import Cutoff, Given, Request, Target
from ..inference.diagnostics import Diagnostics, diagnose
from ..spectral.ramp import total_losses
from .curve import break_names
from .notes import notes
from .specification import Specification
from .tables import Block, TextSummary, figure
from .testing import Testing


class Summarised(Testing):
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
        if fit.request.prior:
            blocks.append(_prior(fit.request.prior, fit, alpha))
        if spec.seasonal:
            blocks.append(_seasons(spec, fit))
        if self.ramp_length:
            blocks.append(_ramp(fit))
        if len(fit.restrictions):
            blocks.append(_judgement(fit, self._timeline))
        is_flat = bool(
            np.isnan(self.normalized_cov_params[-len(self.ar_params) - 2, -len(self.ar_params) - 2])
        )
        return TextSummary(spec.title, [*blocks, tests_block(tests)], notes(spec, fit, tests, is_flat))


def _source(request: Request) -> str:
    """How λ was chosen."""
    rule = request.rule
    if isinstance(rule, Given):
        return rule.origin.value + ("" if rule.per_knot is None else ", per knot")
    if isinstance(rule, Cutoff):
        return "cutoff (half gain)" if rule.target is Target.HALF_GAIN else f"cutoff ({rule.target.value})"
    return rule.label


def _overview(res: Testing, spec: Specification, fit: Fit, alpha: float) -> Block:
    estimate, timeline, basis = fit.estimate, spec.sample.timeline, fit.system.basis
    left = [
        ("Dep. Variable:", spec.sample.title),
        ("Model:", type(res.model).__name__),
        ("Sample:", timeline.name(max(spec.shown.timeline.periods.min(), 0))),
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
    elif basis.discrete:
        left.append(("Order:", str(basis.degree + 1)))
    if spec.seasonal:
        left.append(("Seasonal period:", str(spec.seasonal)))
    left += [
        ("Lambda:", figure(res.lamb)),
        ("Lambda from:", _source(fit.request)),
    ]
    if fit.request.method and not estimate.held:
        left.append(
            (
                f"Lambda {100 * (1 - alpha):g}% CI:",
                "[{}, {}]".format(*(figure(end, 3) for end in res.lamb_conf_int(alpha))),
            )
        )
    right = [
        ("No. Observations:", str(res.nobs)),
        ("Missing periods:", str(timeline.nobs - fit.system.n_observed - len(spec.outliers))),
        *([("Outliers:", str(len(spec.outliers)))] if spec.outliers_searched or len(spec.outliers) else []),
        ("Log Likelihood:", f"{res.llf:.3f}"),
        ("Likelihood:", "full" if fit.is_full_likelihood else "restricted"),
        ("AIC:", f"{res.aic:.3f}"),
        ("BIC:", f"{res.bic:.3f}"),
        ("Effective df:", f"{res.edf:.2f}"),
        ("Cut-off period:", "none" if np.isnan(res.cutoff) else f"{res.cutoff:.1f}"),
    ]
    return Block.of_pairs(left, right)


def _coefficients(res: Testing, spec: Specification, fit: Fit, alpha: float) -> Block:
    breaks, errors = fit.smoother.estimates.break_coef, np.sqrt(fit.sigma2 * fit.variances.breaks)
    errors[errors == 0] = np.nan
    limits = breaks[:, None] + np.outer(errors, stats.norm.isf(alpha / 2) * np.array([-1, 1]))
    table = np.vstack([
        np.column_stack([breaks, errors, breaks / errors, limits]),
        np.column_stack([res.params, res.bse, res.tvalues, res.conf_int(alpha)]),
    ])  # fmt: skip
    rows = []
    for name, (value, error, z, *ends) in zip(
        [*break_names(fit.system.basis, spec.sample.timeline), *spec.param_names], table
    ):
        test = [f"{z:.3f}", f"{2 * stats.norm.sf(abs(z)):.3f}", *(figure(end, 4) for end in ends)]
        rows.append(
            [
                name,
                figure(value),
                figure(error, 4) if error > 0 else "",
                *([""] * 4 if np.isnan(z) else test),
            ]
        )
    return Block(rows, ["", "coef", "std err", "z", "P>|z|", f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"])


def _prior(prior: Prior, fit: Fit, alpha: float) -> Block:
    reach = stats.norm.isf(alpha / 2) * np.array([0, -1, 1])
    rows = [
        [
            f"partial autocorr. {lag}",
            *(f"{each:.3f}" for each in (*np.tanh(np.arctanh(centre) + spread * reach), mode)),
        ]
        for lag, (centre, spread, mode) in enumerate(zip(prior.pacf, prior.pacf_spread, fit.estimate.pacf), 1)
    ]
    if prior.lamb:
        limits = prior.lamb * np.exp(np.minimum(prior.lamb_spread * reach, 200))
        rows.insert(0, ["lambda", *(figure(each, 4) for each in (*limits, fit.estimate.lamb))])
    return Block(rows, ["Prior", "centre", f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]", "posterior mode"])


def _seasons(spec: Specification, fit: Fit) -> Block:
    """A test of the whole pattern, and the effect of each season if they are few."""
    k, period = len(spec.sample.exog_names), spec.seasonal.terms[-1][0]
    coef, cov = fit.exog_coef[k:], fit.sigma2 * fit.variances.exog_cov[k - fit.n_held :, k - fit.n_held :]
    wald = coef @ np.linalg.lstsq(cov, coef, rcond=None)[0] if fit.sigma2_u else np.nan
    rows = [
        ["Test of no pattern", f"chi2({len(coef)}) = {wald:.2f}", f"p = {stats.chi2.sf(wald, len(coef)):.3f}"]
    ]
    if len(spec.seasonal.terms) == 1 and period.is_integer() and period <= 12:
        design = spec.seasonal.at(np.arange(period) - spec.sample.timeline.season(1) % period)
        effects = zip(design @ coef, np.sqrt(np.sum(design @ cov * design, axis=1)))
        rows[:0] = [
            [f"season {n}", figure(value), figure(error, 4)] for n, (value, error) in enumerate(effects, 1)
        ]
    return Block(rows, ["Seasonal", "effect", "std err"])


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


def tests_block(tests: Diagnostics) -> Block:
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
