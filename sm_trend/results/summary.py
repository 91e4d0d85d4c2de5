"""The tables of a fit's summary. Each function makes one, which has no rows if it does not apply."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.iolib.summary import Summary

from .._warnings import figure
from ..engine.spectral.ramp import total_losses
from ..estimation.assumptions import Belief, name_of_span
from ..estimation.components.posterior import Posterior
from ..estimation.diagnostics import Diagnostics
from ..estimation.fit import LARGEST_EXPONENT, Fit, in_components, normal_quantiles
from ..estimation.impacts import cycle_of
from ..estimation.parts.component import CORRELATION
from ..estimation.parts.indicator import indicators_of
from ..estimation.parts.shocks import large_periods
from ..estimation.request import Cutoff, Given, Request, Target
from ..estimation.specification import Specification
from .curve import break_names
from .inference import Inference
from .linear_filter import cutoff_of
from .notes import notes
from .text_tables import Block, Pair, TextSummary

MOST_SHOCKS = 12  # A longer table would bury the rest, so it then has the largest shocks alone.
MOST_SEASONS = 12  # Months still get a row each, but weeks do not.
ROUNDING = 1e-9  # In standard deviations of the cycle. A smaller estimate is printed as 0.


def summarise(res: Inference, shocks: pd.DataFrame, alpha: float) -> Summary:
    """The summary of a fit at the significance level `alpha`. Its large `shocks` are indexed by period."""
    spec = res._spec
    fit = res._fit
    tests = res._diagnostics()
    blocks = [
        Block.of_pairs(_model_facts(res, alpha), _fit_facts(res)),
        _indicators(spec, fit),
        _coefficients(res, alpha),
        _prior(fit, alpha),
        _seasons(spec, fit),
        _ramp(fit),
        _shocks(spec, shocks),
        _judgement(spec, fit),
        _forecasts(spec),
        _tests(tests),
    ]
    cycle_variance = fit.n_regressors  # Its place among the parameters.
    is_flat = bool(np.isnan(res._cov_from_curvature[cycle_variance, cycle_variance]))
    return TextSummary(
        spec.title, [block for block in blocks if block.rows], notes(spec, fit, tests, is_flat)
    )


def _model_facts(res: Inference, alpha: float) -> list[Pair]:
    """The left half of the first table: the data, the model and λ."""
    spec = res._spec
    fit = res._fit
    timeline = spec.sample.timeline
    basis = fit.system.basis
    ar_order = len(fit.estimate.pacf)
    facts = [
        ("Dep. Variable:", spec.sample.title),
        ("Model:", type(res.model).__name__),
        ("Sample:", timeline.name(max(spec.shown.timeline.periods.min(), 0))),
        ("", f"to {timeline.name(timeline.nobs - 1)}"),
        ("Cycle:", f"AR({ar_order}) by {fit.request.ar_method.label}" if ar_order else "white noise"),
    ]
    if len(basis.frequencies):
        facts.append(("Basis:", f"{len(basis.frequencies)} frequencies"))
    elif not spec.is_hp:
        facts.append(("Basis:", f"degree {basis.degree}, {len(basis.knots)} knots"))
    elif basis.discrete:
        facts.append(("Order:", str(basis.degree + 1)))
    if spec.seasonal:
        drift = ", drifting" if spec.stochastic_seasonal else ""
        facts.append(("Seasonal period:", f"{spec.seasonal}{drift}"))
    facts.append(("Lambda:", figure(res.lamb)))
    facts.append(("Lambda from:", _source_of_lamb(fit.request)))
    if fit.request.method and not fit.estimate.held:
        lower, upper = res.lamb_conf_int(alpha)
        facts.append((f"Lambda {100 * (1 - alpha):g}% CI:", f"[{figure(lower, 3)}, {figure(upper, 3)}]"))
    return facts


def _source_of_lamb(request: Request) -> str:
    """A few words on how λ was chosen."""
    rule = request.rule
    if isinstance(rule, Given):
        return rule.origin.value + ("" if rule.per_knot is None else ", per knot")
    if isinstance(rule, Cutoff):
        return "cutoff (half gain)" if rule.target is Target.HALF_GAIN else f"cutoff ({rule.target.value})"
    return rule.label


def _fit_facts(res: Inference) -> list[Pair]:
    """The right half of the first table: the counts of observations, and the measures of fit."""
    spec = res._spec
    fit = res._fit
    n_outliers = len(spec.set_aside)
    n_missing = spec.sample.timeline.nobs - fit.system.n_observed - n_outliers
    facts = [("No. Observations:", str(res.nobs)), ("Missing periods:", str(n_missing))]
    if spec.outliers_searched or n_outliers:
        facts.append(("Outliers:", str(n_outliers)))
    if spec.robust:
        facts.append(("Large shocks:", str(len(large_periods(fit.system)))))
    facts += [
        ("Log Likelihood:", f"{res.llf:.3f}"),
        ("Likelihood:", "full" if fit.is_full_likelihood else "restricted"),
        ("AIC:", f"{res.aic:.3f}"),
        ("BIC:", f"{res.bic:.3f}"),
    ]
    if not spec.indicators:
        cutoff = cutoff_of(fit)
        facts.append(("Effective df:", f"{fit.without_assumptions.edf:.2f}"))
        facts.append(("Cut-off period:", "none" if np.isnan(cutoff) else f"{cutoff:.1f}"))
    return facts


def _indicators(spec: Specification, fit: Fit) -> Block:
    """The span of each indicator, and the correlation of its HP cycle with that of endog."""
    date = spec.sample.timeline.name
    rows = []
    for indicator in indicators_of(fit.system):
        span = indicator.span(fit.system)
        count = np.count_nonzero(indicator.variances < np.inf)
        correlation = fit.estimate.parameters[f"correlation.{indicator.name}"]
        rows.append([indicator.name, str(count), date(span.start), date(span.stop - 1), f"{correlation:.2f}"])
    return Block(rows, ["Indicator", "values", "from", "to", "HP correlation"])


def _coefficients(res: Inference, alpha: float) -> Block:
    """The breaks and then the parameters, each with its standard error, test and interval."""
    fit = res._fit
    sizes = fit.solution.break_coef
    errors = np.sqrt(fit.sigma2 * fit.solution.break_variances)
    errors[errors == 0] = np.nan
    limits = sizes[:, None] + np.outer(errors, normal_quantiles(alpha))
    of_breaks = np.column_stack([sizes, errors, sizes / errors, limits])
    of_params = np.column_stack([res.params, res.bse, res.tvalues, res.conf_int(alpha)])
    names = [*break_names(fit.system.basis, res._spec.sample.timeline), *res._spec.param_names]
    rows = [_coefficient_row(name, *numbers) for name, numbers in zip(names, [*of_breaks, *of_params])]
    return Block(rows, ["", "coef", "std err", "z", "P>|z|", *_interval_header(alpha)])


def _coefficient_row(
    name: str, value: float, error: float, z: float, lower: float, upper: float
) -> list[str]:
    """The cells of one coefficient. Those of a standard error, test or interval that it lacks are blank."""
    estimate = [name, figure(value), figure(error, 4) if error > 0 else ""]
    test = ["", ""] if np.isnan(z) else [f"{z:.3f}", f"{2 * stats.norm.sf(abs(z)):.3f}"]
    interval = ["", ""] if np.isnan(lower) else [figure(lower, 4), figure(upper, 4)]
    return [*estimate, *test, *interval]


def _interval_header(alpha: float) -> list[str]:
    return [f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"]


def _prior(fit: Fit, alpha: float) -> Block:
    """Each proper prior's centre and interval beside the posterior mode, in the units of the prior."""
    posterior = Posterior(in_components(fit.system), fit.request)
    quantiles = np.append(0, normal_quantiles(alpha))  # Of the centre, the lower and the upper limit.
    with np.errstate(divide="ignore"):
        modes = posterior.point
    rows = []
    for parameter, mode in zip(posterior.parameters, modes):
        if not parameter.spread < np.inf:
            continue
        if parameter.name == "lamb":  # Under a ramp the system has no single λ, but the estimate has.
            mode = np.log(fit.estimate.lamb)
        prior = parameter.centre + np.minimum(parameter.spread * quantiles, LARGEST_EXPONENT)
        values = parameter.link.forward(np.append(prior, mode))
        cells = [f"{value:.3f}" if parameter.link is CORRELATION else figure(value, 4) for value in values]
        rows.append([parameter.label, *cells])
    return Block(rows, ["Prior", "centre", *_interval_header(alpha), "posterior mode"])


def _seasons(spec: Specification, fit: Fit) -> Block:
    """The effect of each fixed season if they are few, and a Wald test of the whole pattern."""
    if not spec.seasonal or spec.stochastic_seasonal:
        return Block([])
    count = spec.seasonal.design(0).shape[1]  # The seasonal terms are the last of the coefficients.
    coef = fit.solution.coef[-count:]
    cov = fit.sigma2 * fit.solution.coef_cov[-count:, -count:]

    rows = []
    period, _ = spec.seasonal.terms[-1]
    if len(spec.seasonal.terms) == 1 and period.is_integer() and period <= MOST_SEASONS:
        design = spec.seasonal.at(np.arange(period) - spec.sample.timeline.season(1) % period)
        effects = design @ coef
        errors = np.sqrt(np.sum(design @ cov * design, axis=1))
        for season, (effect, error) in enumerate(zip(effects, errors), 1):
            rows.append([f"season {season}", figure(effect), figure(error, 4)])

    wald = coef @ np.linalg.lstsq(cov, coef, rcond=None)[0] if fit.sigma2_u else np.nan
    pvalue = stats.chi2.sf(wald, len(coef))
    rows.append(["Test of no pattern", f"chi2({len(coef)}) = {wald:.2f}", f"p = {pvalue:.3f}"])
    return Block(rows, ["Seasonal", "effect", "std err"])


def _ramp(fit: Fit) -> Block:
    """The ramp of λ towards the ends, and the total loss without and with it."""
    ramp = fit.estimate.ramp
    if not ramp.length:
        return Block([])
    loss_without, loss_with = total_losses(
        fit.bare, fit.request.ideal, ramp.times(1 / fit.system.mean_weight)
    )
    left = [
        ("Ramp length:", str(ramp.length)),
        ("Ramp slope:", figure(ramp.slope)),
        ("Ramp from:", "search" if fit.request.ramp is None else "given"),
    ]
    right = [
        ("Loss without ramp:", f"{loss_without:.5f}"),
        ("Loss with ramp:", f"{loss_with:.5f}"),
        ("Target gain:", "ideal" if fit.request.ideal else "mid-sample"),
    ]
    return Block.of_pairs(left, right)


def _shocks(spec: Specification, shocks: pd.DataFrame) -> Block:
    """The largest of the shocks, in time order."""
    sizes = shocks.to_numpy()
    largest = np.argsort(-np.abs(sizes).sum(axis=1))[:MOST_SHOCKS]
    rows = [
        [spec.sample.timeline.name(shocks.index[row]), *(figure(size, 3) for size in sizes[row])]
        for row in np.sort(largest)
    ]
    title = "Large shocks" if len(shocks) <= MOST_SHOCKS else "Largest shocks"
    return Block(rows, [title, *shocks.columns])


def _judgement(spec: Specification, fit: Fit) -> Block:
    """Each value that was imposed or believed, beside the estimate that came of it."""
    rows = []
    for topic in spec.topics:
        estimates = cycle_of(spec, fit) if topic.signal == "cycle" else fit.solution.mean(topic.signal)
        for judged in sorted(topic.values, key=lambda each: each.period):
            belief = Belief.of(judged.given)
            estimate = estimates[judged.periods].mean()
            if abs(estimate) <= ROUNDING * np.sqrt(fit.sigma2):
                estimate = 0.0
            label = f"{topic.label} {name_of_span(spec.sample.timeline, judged.periods)}"
            rows.append([label, figure(belief.value), _firmness(belief), figure(estimate)])
    return Block(rows, ["Judgement", "value", "weight or se", "estimate"])


def _firmness(belief: Belief) -> str:
    """The cell that says how firmly a value is believed."""
    if belief.is_exact:
        return "exact"
    return f"se {figure(belief.se, 3)}" if belief.se else figure(belief.weight or 0.0)


def _forecasts(spec: Specification) -> Block:
    """For each series, the given forecasts that data have not yet replaced."""
    forecasts = spec.assumptions.forecasts
    date = spec.sample.timeline.name
    rows = []
    for title, indicator in zip(spec.series_names, [None, *spec.indicator_names]):  # None stands for endog.
        spans = (
            [given.periods for given in forecasts.sums if given.indicator == indicator] if forecasts else []
        )
        if spans:
            periods = np.concatenate(spans)
            rows.append([title, str(len(spans)), date(periods.min()), date(periods.max())])
    return Block(rows, ["Forecasts given", "values", "from", "to"])


def _tests(tests: Diagnostics) -> Block:
    """The three tests of the residuals, as in the summary of a state-space model of statsmodels."""
    named = [
        (f"Ljung-Box (Q), {tests.lags} lags:", "Q", tests.ljung_box),
        ("Jarque-Bera (JB):", "JB", tests.jarque_bera),
        ("Heteroskedasticity (H):", "H", tests.variance_ratio),
    ]
    rows = [
        [name, f"{test.statistic:.2f}", f"Prob({symbol}):", f"{test.pvalue:.3f}"]
        for name, symbol, test in named
    ]
    return Block(rows)
