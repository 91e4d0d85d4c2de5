"""What the summary of a fit says."""

from __future__ import annotations

import numpy as np
from scipy import stats
from statsmodels.iolib.summary import Summary

from .._arguments import significance
from .._typing import Array
from ..engine.spectral.cutoff import half_gain_period
from ..engine.spectral.ramp import total_losses
from ..estimation.assumptions import JUDGED, Belief
from ..estimation.components.posterior import Posterior
from ..estimation.diagnostics import Diagnostics, diagnose
from ..estimation.fit import Fit, in_components, normal_quantiles
from ..estimation.impacts import cycle_of
from ..estimation.parts.component import CORRELATION
from ..estimation.parts.indicator import indicators_of
from ..estimation.parts.shocks import large_periods
from ..estimation.request import Cutoff, Given, Request, Target
from ..estimation.specification import Specification
from .curve import break_names
from .decomposition import Decomposition
from .inference import Testing
from .notes import notes
from .text_tables import Block, TextSummary, figure

MOST_SHOCKS = 12  # In the table, which has the largest.


class Summarised(Decomposition, Testing):
    def summary(self, alpha: float = 0.05) -> Summary:
        """How λ was chosen, the parameters, the likelihood, residual tests, and notes on what to distrust.

        Parameters
        ----------
        alpha : float
            The significance level; 0.05 gives 95% intervals.

        Returns
        -------
        Summary
            Print it, or call ``as_html``, ``as_latex`` or ``as_csv``.
        """
        spec, fit, alpha = self._spec, self._fit, significance(alpha)
        tests = diagnose(fit.innovations, len(self.ar_params))
        blocks = [
            _overview(self, spec, fit, alpha),
            _indicators(spec, fit),
            _coefficients(self, spec, fit, alpha),
            _prior(fit, alpha),
            _seasons(spec, fit),
            _ramp(fit),
            _shocks(spec, self._labels(self._shock_periods)[1], self.shocks.to_numpy()),
            _judgement(spec, fit),
            _forecasts(spec),
            _tests(tests),
        ]
        is_flat = bool(np.isnan(self.normalized_cov_params[fit.n_regressors, fit.n_regressors]))
        return TextSummary(
            spec.title, [each for each in blocks if each.rows], notes(spec, fit, tests, is_flat)
        )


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
        left.append(("Seasonal period:", f"{spec.seasonal}{', drifting' * spec.stochastic_seasonal}"))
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
        ("Missing periods:", str(timeline.nobs - fit.system.n_observed - len(spec.set_aside))),
        *([("Outliers:", str(len(spec.set_aside)))] if spec.outliers_searched or len(spec.set_aside) else []),
        *([("Large shocks:", str(len(large_periods(fit.system))))] if spec.robust else []),
        ("Log Likelihood:", f"{res.llf:.3f}"),
        ("Likelihood:", "full" if fit.is_full_likelihood else "restricted"),
        ("AIC:", f"{res.aic:.3f}"),
        ("BIC:", f"{res.bic:.3f}"),
    ]
    if not spec.indicators:
        cutoff = np.inf if res.lamb == np.inf else half_gain_period(fit.bare)
        right.append(("Effective df:", f"{fit.without_assumptions.edf:.2f}"))
        right.append(("Cut-off period:", "none" if np.isnan(cutoff) else f"{cutoff:.1f}"))
    return Block.of_pairs(left, right)


def _indicators(spec: Specification, fit: Fit) -> Block:
    rows, name = [], spec.sample.timeline.name
    for each in indicators_of(fit.system):
        span, correlation = each.span(fit.system), fit.estimate.parameters[f"correlation.{each.name}"]
        count = np.count_nonzero(each.variances < np.inf)
        rows.append([each.name, str(count), name(span.start), name(span.stop - 1), f"{correlation:.2f}"])
    return Block(rows, ["Indicator", "values", "from", "to", "HP correlation"])


def _coefficients(res: Testing, spec: Specification, fit: Fit, alpha: float) -> Block:
    breaks, errors = fit.solution.break_coef, np.sqrt(fit.sigma2 * fit.solution.break_variances)
    errors[errors == 0] = np.nan
    limits = breaks[:, None] + np.outer(errors, normal_quantiles(alpha))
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


def _prior(fit: Fit, alpha: float) -> Block:
    """Variances are in the units that the prior gives them."""
    system = in_components(fit.system)
    posterior, reach, rows = Posterior(system, fit.request), np.append(0, normal_quantiles(alpha)), []
    with np.errstate(divide="ignore"):
        point = posterior.point
    for each, mode in zip(posterior.parameters, point):
        if each.spread < np.inf:
            mode = np.log(fit.estimate.lamb) if each.name == "lamb" else mode  # A ramp leaves no common one.
            values = each.link.forward(np.append(each.centre + np.minimum(each.spread * reach, 200), mode))
            rows.append(
                [each.label, *(f"{x:.3f}" if each.link is CORRELATION else figure(x, 4) for x in values)]
            )
    return Block(rows, ["Prior", "centre", f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]", "posterior mode"])


def _seasons(spec: Specification, fit: Fit) -> Block:
    """A test of the whole pattern, and the effect of each season if they are few."""
    if not spec.seasonal or spec.stochastic_seasonal:
        return Block([])
    count, period = spec.seasonal.design(0).shape[1], spec.seasonal.terms[-1][0]
    coef, cov = fit.solution.coef[-count:], fit.sigma2 * fit.solution.coef_cov[-count:, -count:]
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
    if not (estimate := fit.estimate).ramp.length:
        return Block([])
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


def _shocks(spec: Specification, periods: Array, sizes: Array) -> Block:
    largest = np.sort(np.argsort(-np.abs(sizes).sum(axis=1))[:MOST_SHOCKS])
    rows = [
        [spec.sample.timeline.name(periods[row]), *(figure(each, 3) for each in sizes[row])]
        for row in largest
    ]
    return Block(
        rows, ["Large shocks" if len(periods) <= MOST_SHOCKS else "Largest shocks", "temporary", "permanent"]
    )


def _judgement(spec: Specification, fit: Fit) -> Block:
    rows, timeline = [], spec.sample.timeline
    for keyword, signal in JUDGED.items():
        if judged := sorted(getattr(spec, keyword), key=lambda each: each[0]):
            estimates = cycle_of(spec, fit) if keyword == "cycle" else fit.solution.mean(signal)
        for period, given in judged:
            belief = Belief.of(given)
            value = belief.value
            how = f"se {figure(belief.se, 3)}" if belief.se else figure(belief.weight or 0.0)
            how = "exact" if belief.is_exact else how
            reached = estimates[period] if abs(estimates[period]) > 1e-9 * np.sqrt(fit.sigma2) else 0.0
            rows.append([f"{keyword} {timeline.name(period)}", figure(value), how, figure(reached)])
    return Block(rows, ["Judgement", "value", "weight or se", "estimate"])


def _forecasts(spec: Specification) -> Block:
    """Those that data have not yet replaced."""
    sums = spec.assumptions.forecasts.sums if spec.assumptions.forecasts else ()
    name = spec.sample.timeline.name
    rows = []
    for title, indicator in zip(spec.series_names, [None, *spec.indicator_names]):
        if own := [each.periods for each in sums if each.indicator == indicator]:
            periods = np.concatenate(own)
            rows.append([title, str(len(own)), name(periods.min()), name(periods.max())])
    return Block(rows, ["Forecasts given", "values", "from", "to"])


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
