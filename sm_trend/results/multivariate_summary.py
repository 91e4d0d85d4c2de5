"""What the summary of a multivariate fit says, and what to distrust in it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import stats

from .._arrays import Array
from ..core.multivariate import Parameters
from ..estimation.multivariate_prior import HYSTERESIS
from ..inference.degeneracy import EXTREME, LAST_OUTLIER
from ..inference.diagnostics import Diagnostics, autocorrelations
from ..inference.multivariate import GapFit
from .multivariate_specification import GapSpecification
from .tables import Block, figure

MOST_LISTED = 60
# In the order of the fields of `Parameters`.
OUTPUT_TERMS = "cycle variance", "lambda", "partial autocorr. 1", "partial autocorr. 2", "noise variance"
INDICATOR_TERMS = (
    "loading",
    "lag's share",
    "level variance",
    "own variance",
    "own autocorr.",
    "noise variance",
)


def prior_table(spec: GapSpecification, fit: GapFit, alpha: float) -> Block:
    centre, spread = fit.posterior.normals
    reach = np.minimum(stats.norm.isf(alpha / 2) * spread, 200)
    points = np.array([centre, centre - reach, centre + reach, fit.point])
    values = np.concatenate(list(vars(Parameters.at(points)).values()), axis=1).T
    names = [
        *OUTPUT_TERMS,
        *(f"{name}: {term}" for term in INDICATOR_TERMS for name in spec.indicators.names),
    ]
    rows = [[names[j], *(figure(each, 4) for each in values[j])] for j in fit.posterior.free]
    return Block(rows, ["Prior", "centre", f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]", "posterior mode"])


def indicator_table(spec: GapSpecification, fit: GapFit) -> Block:
    values, weights = spec.table
    rows = []
    for j, name in enumerate(spec.indicators.names, 1):
        seen = np.flatnonzero(~np.isnan(values[:, j])) - spec.sample_rows.start
        correlation = fit.posterior.data.pilot.correlations[j - 1]
        span = _name(spec, seen[0]), _name(spec, seen[-1])
        rows.append([name, str(np.count_nonzero(weights[:, j])), *span, f"{correlation:.2f}"])
    return Block(rows, ["Indicator", "values", "from", "to", "HP correlation"])


def faults(spec: GapSpecification, fit: GapFit, n_new: int = 0) -> Iterator[str]:
    """What makes a fit, or its latest gap, of little use. The last `n_new` periods were just appended."""
    yield from filter(None, [fit.mode.problem, *fit.posterior.data.pilot.doubts])
    if fit.trend_variance()[-1] > (4 * fit.scales[0]) ** 2 and spec.system.weights[-1] > 0:
        yield (
            "The level of the trend is poorly determined: its last standard error is over 4 times the spread "
            "of the HP cycle. Look for a break in the data, or use a longer sample or a smaller lamb."
        )
    cycle = np.where(spec.system.weights > 0, spec.system.values - fit.trend - fit.seasonal, np.nan)
    is_dense = spec.per_year >= 4 and spec.system.n_observed > 0.8 * fit.nobs
    if is_dense and not fit.posterior.lamb and autocorrelations(cycle, 1)[1] < 0.25:
        yield (
            "Most of the cycle of endog is noise from one period to the next, and no business cycle. If it "
            'has seasons or extreme values, pass seasonal=True or outliers="auto".'
        )
    if _is_unscreened(spec, fit):
        yield from _extreme(spec, fit, range(_last_year(spec, n_new), fit.nobs), "the latest gap")
    yield from _extreme(spec, fit, range(fit.nobs, len(fit.filtered.surprises)), "the latest gap")


def notes(spec: GapSpecification, fit: GapFit, tests: Diagnostics) -> list[str]:
    found = [*faults(spec, fit), *_on_the_data(spec, fit, tests), *_on_the_method(spec, fit)]
    return [note.replace("λ", "lambda") for note in found]


def _on_the_data(spec: GapSpecification, fit: GapFit, tests: Diagnostics) -> Iterator[str]:
    if len(spec.outliers):
        dates = _list(spec, spec.outliers)
        yield f"Outliers, which have the weight 0 in every series but keep their cycle: {dates}."
    for name, periods in spec.indicators.outliers.items():
        yield f"Outliers of {name} alone: {_list(spec, periods)}."
    if spec.ends_on_an_outlier:
        yield LAST_OUTLIER
    if _is_unscreened(spec, fit):
        yield from _extreme(spec, fit, range(_last_year(spec)), "the trend")
    if tests.ljung_box.pvalue < 0.05:
        yield "The prediction errors of endog are autocorrelated, so the bands may be too narrow."
    for j in fit.mode.drifting:
        yield f"The level of {spec.indicators.names[j - 1]} keeps rising or falling, so it has a drift."
    if not np.isnan(spec.table[0][spec.sample_rows.stop :]).all():
        yield "Indicators go on after endog. They inform the trend and the forecasts, but not one_sided()."


def _on_the_method(spec: GapSpecification, fit: GapFit) -> Iterator[str]:
    if fit.held_shocks is not None:
        yield "The parameters and their standard errors are those of an earlier fit, to other data."
    if not spec.sample.timeline.calendar.per_year:
        yield "The data have no known frequency, so the prior is that for quarterly data."
    yield (
        "The prior measures each series in the spread of its HP cycle. The shocks to the cycle and to trend "
        f"growth have a correlation of {HYSTERESIS}. Standard errors are the posterior's. The likelihood is "
        "that of all series, without the prior: it cannot compare different indicators, outliers or seasons."
    )
    yield 'Plug-in bands take the parameters as known; trend_conf_int(method="integrated") does not.'


def _is_unscreened(spec: GapSpecification, fit: GapFit) -> bool:
    """Whether some of the sample may not have been searched for outliers, as appended periods are not."""
    return not spec.outliers_searched or fit.held_shocks is not None


def _last_year(spec: GapSpecification, at_least: int = 0) -> int:
    """Its first period."""
    return max(spec.system.nobs - max(round(spec.per_year), at_least), 0)


def _extreme(spec: GapSpecification, fit: GapFit, periods: range, victim: str) -> Iterator[str]:
    """The largest prediction error of any series in these periods, if it is extreme."""
    sizes = np.nan_to_num(np.abs(fit.filtered.surprises[periods]))
    if sizes.max(initial=0) <= EXTREME:
        return
    row, series = np.unravel_index(sizes.argmax(), sizes.shape)
    remedy = f'Check the value, or try outliers="auto"{"" if fit.held_shocks is None else " and refit=True"}'
    if periods[row] >= fit.nobs:
        remedy = "Check the value: after the end of endog, none is set aside as an outlier"
    name = ["endog", *map(repr, spec.indicators.names)][series]
    yield (
        f"The prediction error at {_name(spec, periods[row])} is {sizes.max():.1f} standard deviations in "
        f"{name}, which bends {victim}. {remedy}."
    )


def _list(spec: GapSpecification, periods: Sequence[int] | Array) -> str:
    more = f" and {len(periods) - MOST_LISTED} more" if len(periods) > MOST_LISTED else ""
    return ", ".join(_name(spec, period) for period in periods[:MOST_LISTED]) + more


def _name(spec: GapSpecification, period: int) -> str:
    return spec.sample.timeline.name(int(period))
