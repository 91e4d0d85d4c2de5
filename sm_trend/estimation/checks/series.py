"""What in the series makes a fit, or its latest cycle, of little use: seasons, surprises, jumps and units.

`fit_warnings` gathers these checks and those of the other modules. Each check returns the text of its
warning, which is also a note of the summary, and is empty if all is well.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..._typing import Array
from ...engine.solvers import solve
from ...engine.spectral.harmonics import has_seasons
from ..diagnostics import autocorrelations
from ..fit import Fit
from ..parts.component import SCALE
from ..parts.indicator import indicators_of
from ..parts.shocks import large_periods, scales_name, shocks_of
from ..request import REML
from ..specification import Specification
from .degeneracy import degeneracy_warnings, trend_is_the_data
from .judgement import check_judgement, far_assumptions
from .jumps import MAD_TO_DEVIATION, lasting_jumps, median, robust_spread

COMPONENT_MODELS = "HPModel", "MultivariateHP"  # Those that take robust= and stochastic_seasonal=.
EXTREME = 5  # Standard deviations of a prediction error. A normal one exceeds it once in two million.
ABSURD = 100  # The spread of a large shock, in ordinary ones. Those of 2020 stayed below it.
UNIT_FACTOR = 8  # Data that move this many times more, or less, than the fitted ones are in other units.
SUDDEN = 8  # Ordinary changes. Outside a crisis or a new base, no cycle moves so far in a period.
ROUNDING = 1e-9  # A movement below this share of the largest is none.

# A fit with a sized cycle has found no business cycle if its level is vague, or its cycle is noise.
VAGUE_LEVEL = 4  # The last standard error of a vague level, in spreads of the HP cycle.
NOISY_CORRELATION = 0.25  # A business cycle has a far higher autocorrelation at lag 1,
QUARTERLY = 4  # if there are at least so many periods a year,
DENSE_SHARE = 0.8  # and more than this share of them is observed.

# A robust trend is adrift if it misses a noisy series.
NOISE_RATIO = 1.5  # Of a year's change over a period's. It is 1 for noise, and 2 for a quarterly random walk.
ADRIFT_YEARS = 2  # The last ones, over which the miss is taken.
ADRIFT = 0.7  # The miss, in changes over a period. This is one standard deviation of the noise.

RUN_OF_OUTLIERS = (
    'The latest cycle rests on a run of outliers at the end of the sample. outliers="auto" decides '
    "all or nothing, so the cycle will jump if it changes its mind. In a crisis, use robust=True in "
    "its place, in HPModel or MultivariateHP."
)


def fit_warnings(spec: Specification, fit: Fit, first_new: int | None = None) -> Iterator[str]:
    """Return the text of each warning about a fit. Judgement that cannot be met is an error.

    The periods from `first_new` on were just appended.
    """
    of_the_assumptions = []
    if fit.assumptions:
        check_judgement(spec, fit)
        of_the_assumptions = list(far_assumptions(spec, fit))
    faults = [*_of_the_estimate(spec, fit), *_of_the_latest(spec, fit, first_new), *of_the_assumptions]
    return filter(None, faults)


def _of_the_estimate(spec: Specification, fit: Fit) -> Iterator[str]:
    """Run the checks on parameters that come from these data."""
    if fit.estimate.held:
        return
    yield from fit.search_warnings
    seasons_matter = fit.request.method or fit.estimate.pacf or spec.seasonal or spec.robust
    if seasons_matter and holds_seasons(spec, fit):
        yield seasons_in_cycle(spec)
    elif spec.indicators or spec.is_sized:
        yield _no_business_cycle(spec, fit)
    else:
        yield from map(str, degeneracy_warnings(fit, fit.nobs, spec.sample.timeline.calendar.per_year))
        if not spec.is_hp and fit.request.rule is REML:  # The splines' default. Any other was chosen.
            yield trend_is_the_data(spec, fit)


def _of_the_latest(spec: Specification, fit: Fit, first_new: int | None) -> Iterator[str]:
    """Run the checks for single values that bend the cycle, above all the latest ones."""
    nobs = fit.nobs
    if spec.indicators:
        if fit.estimate.held or not spec.outliers_searched:
            last_year = max(nobs - round(spec.per_year), 0)
            first = last_year if first_new is None else min(last_year, first_new)
            yield surprise(spec, fit, range(first, nobs), "the latest gap")
        yield surprise(spec, fit, range(nobs, len(fit.surprises)), "the latest gap")
        yield _indicator_set_aside(spec, fit)
    elif first_new is not None:
        yield surprise(spec, fit, range(first_new, nobs))
    yield _absurd_shock(spec, fit) or _lasting_jump(spec, fit) or _other_base(spec, fit, first_new)
    yield _trend_adrift(spec, fit)
    yield _opening_collapse(spec, fit)
    if spec.ends_on_an_outlier and nobs - 2 in spec.outliers:
        yield RUN_OF_OUTLIERS


# What the cycle holds.


def holds_seasons(spec: Specification, fit: Fit) -> bool:
    """Tell whether the cycle has a pattern that follows the calendar."""
    per_year = spec.sample.timeline.calendar.per_year
    if not per_year or not fit.has_cycle or fit.system.interpolates:
        return False
    return bool(has_seasons(np.where(fit.system.weights > 0, fit.cycle, np.nan), per_year))


def seasons_in_cycle(spec: Specification) -> str:
    """Return the warning for a cycle that holds seasons, with the next remedy that this model has."""
    if not spec.seasonal:
        remedy = "Pass seasonal=True, or adjust the series first"
    elif not spec.stochastic_seasonal:
        where = "" if spec.name in COMPONENT_MODELS else " to HPModel"
        remedy = f"Its pattern seems to change over time: pass stochastic_seasonal=True{where}"
    else:
        remedy = "Add regressors for working days and moving holidays, or give seasonal= all of its harmonics"
    return f"The cycle of endog holds seasons. {remedy}."


def _no_business_cycle(spec: Specification, fit: Fit) -> str:
    """Say if a fit with a sized cycle has a vague level, or a cycle that is mostly noise."""
    if spec.robust:  # After a large shock the level is rightly in doubt, and the cycle rightly jagged.
        return ""
    observed = spec.system.weights > 0
    if observed[-1] and fit.variance("fitted")[-1] > (VAGUE_LEVEL * fit.estimate.parameters[SCALE]) ** 2:
        return (
            f"The level of the trend is poorly determined: its last standard error is over {VAGUE_LEVEL} "
            "times the spread of the HP cycle. Look for a break in the data, or use a longer sample or a "
            "smaller lamb."
        )
    is_dense = spec.per_year >= QUARTERLY and spec.system.n_observed > DENSE_SHARE * fit.nobs
    cycle = np.where(observed, fit.cycle, np.nan)
    if is_dense and fit.request.method and autocorrelations(cycle, 1)[1] < NOISY_CORRELATION:
        return (
            "Most of the cycle of endog is noise from one period to the next, and no business cycle. If it "
            "has extreme values, pass robust=True."
        )
    return ""


# Extreme values.


def surprise(spec: Specification, fit: Fit, periods: range, affected: str = "the trend") -> str:
    """Describe the largest prediction error of any series in these periods, if it is extreme."""
    sizes = np.nan_to_num(np.abs(fit.surprises[periods.start : periods.stop]))
    if sizes.max(initial=0) <= EXTREME:
        return ""
    row, column = np.unravel_index(sizes.argmax(), sizes.shape)
    period = periods[row]
    names = ["endog", *map(repr, spec.indicator_names)]
    in_series = f" in {names[column]}" if spec.indicators else ""
    return (
        f"The prediction error at {spec.sample.timeline.name(period)} is {sizes.max():.1f} standard "
        f"deviations{in_series}, which bends {affected}. {_remedy_for_surprise(spec, fit, period)}."
    )


def _indicator_set_aside(spec: Specification, fit: Fit) -> str:
    """Say if an indicator has a large shock of its own in endog's last year or after it, forecasts included.

    The gap then hardly follows that value. That is as it should be if endog shows the crisis too.
    """
    system = fit.solution.system
    year = round(spec.per_year)
    of_endog = large_periods(system)
    for indicator in indicators_of(system):
        for period in large_periods(system, indicator):
            reach = year if period < fit.nobs else 0  # An indicator may lag a crisis, but not show one alone.
            if period >= fit.nobs - year and not (np.abs(of_endog - period) <= reach).any():
                date = spec.sample.timeline.name(int(period))
                return (
                    f"At {date} {indicator.name!r} moves so far that the fit takes it for a large shock of "
                    "that series alone, so the gap hardly follows it. If it is news about the cycle, judge "
                    "the gap with cycle=, or put the move that you expect of endog in forecasts=."
                )
    return ""


def _remedy_for_surprise(spec: Specification, fit: Fit, period: int) -> str:
    """Name what this model can do about an extreme value in a period."""
    if period >= fit.nobs:
        return "Check the value: after the end of endog, none is set aside as an outlier"
    remedy = "Check the value, and name a misprint with outliers="
    if spec.robust:
        return remedy
    remedy += ' or search with outliers="auto"'
    if fit.estimate.held:
        remedy += " and refit=True"
    if spec.name in COMPONENT_MODELS:
        remedy += ". In a crisis use robust=True"
    return remedy


def _absurd_shock(spec: Specification, fit: Fit) -> str:
    """Say if a robust fit has a shock that can only be a misprint, or has no ordinary shocks at all."""
    if not spec.robust:
        return ""
    for shocks in shocks_of(fit.system):
        variance_ratios = fit.system.parameters[shocks.scales]
        if max(variance_ratios) > ABSURD**2:
            series = repr(shocks.indicator.name) if shocks.indicator else "endog"
            date = spec.sample.timeline.name(shocks.span(fit.system)[np.argmax(variance_ratios)])
            return (
                f"The shock to {series} at {date} is over "
                f"{ABSURD} times an ordinary one, which is more than a crisis. Check the value and its "
                "units, and replace a misprint with NaN. If the series mostly stands still, use robust=False."
            )
    if spec.is_sized and not median(np.abs(np.diff(fit.system.values[fit.system.weights > 0]))):
        return "endog mostly stands still, so it has no business cycle. Use HPModel(endog).fit()."
    return ""


def _other_base(spec: Specification, fit: Fit, first_new: int | None) -> str:
    """Say if a robust fit takes a huge move of the last year, or of the new periods, for cycle.

    No boom comes so fast. A crash may, so a fall is only questioned where it has just been appended.
    """
    if not spec.robust:
        return ""
    seen = np.flatnonzero(fit.system.weights > 0)
    cycle = fit.cycle[seen]
    ordinary = robust_spread(np.diff(fit.trend[seen] + cycle))
    first_appended = fit.nobs if first_new is None else first_new
    first_recent = min(fit.nobs - round(spec.per_year), first_appended)
    for row in np.flatnonzero(seen[1:] >= first_recent) + 1:
        move = cycle[row] - cycle[row - 1]
        is_questioned = move > 0 or seen[row] >= first_appended
        is_no_rebound = np.sign(move) * cycle[row] > abs(move) / 2
        if is_questioned and is_no_rebound and abs(move) > SUDDEN * ordinary > 0:
            return (
                f"At {spec.sample.timeline.name(seen[row])} endog moves by {abs(move) / ordinary:.0f} times "
                f"its ordinary change, which the fit takes for a {'boom' if move > 0 else 'crash'}: the "
                f"cycle there is {cycle[row]:+.3g}. Check that the value is on the base of the earlier ones. "
                "After a new base year, pass the whole new series, to a new fit or to apply()."
            )
    return ""


def _trend_adrift(spec: Specification, fit: Fit) -> str:
    """Say if a robust trend ends far from a series that is mostly noise about a level.

    Output may stay below its potential for years. Such a series has no business cycle, so it is the large
    shocks, or a prior made for output, that have led its trend away.
    """
    year = round(spec.per_year)
    if not spec.robust or not spec.ar_order or year < QUARTERLY or fit.nobs < 2 * ADRIFT_YEARS * year:
        return ""
    cycle = np.where(fit.system.weights > 0, fit.cycle, np.nan)
    series = fit.trend + cycle
    yearly_changes = series[year:] - series[:-year]
    ordinary = robust_spread(np.diff(series))
    is_noise = median(np.abs(yearly_changes)) * MAD_TO_DEVIATION < NOISE_RATIO * ordinary
    miss = median(cycle[-ADRIFT_YEARS * year :])
    if not (is_noise and abs(miss) > ADRIFT * ordinary):
        return ""
    return (
        f"In the last {ADRIFT_YEARS} years the trend lies {abs(miss):.3g} {'below' if miss > 0 else 'above'} "
        "the data. The series is mostly noise, and has no business cycle that could explain this. Use "
        "HPModel(endog).fit(), whose cycle is white noise, and name extreme dates in outliers=."
    )


def _opening_collapse(spec: Specification, fit: Fit) -> str:
    """Say if a robust fit takes a fall at the start of the sample for the end of an enormous boom.

    Large shocks mostly pass, and no earlier data show that the first values were the usual ones.
    """
    if not spec.robust:
        return ""
    seen = np.flatnonzero(fit.system.weights > 0)
    cycle = fit.cycle[seen]
    usual = robust_spread(cycle)
    if not cycle[0] > SUDDEN * usual > 0:
        return ""
    over = seen[np.argmax(cycle < median(cycle) + usual)]
    return (
        "The sample opens with a collapse, which the fit takes for the end of a boom: the first cycle is "
        f"{cycle[0]:+.3g}. Start the sample at {spec.sample.timeline.name(over)}."
    )


def break_statistics(spec: Specification, fit: Fit) -> Array:
    """Return rows of t-statistics for an outlier, a level break and a slope break in each period.

    Breaks are tested without the large shocks and the outliers of a search, which would hide them.
    """
    shifts = fit.without_assumptions.shifts()
    score, information = shifts.score, shifts.information
    has_found_outliers = spec.outliers_searched and len(spec.set_aside) > 0
    if spec.robust or has_found_outliers:
        bare = fit.system.having({scales_name(): []})
        if has_found_outliers:
            whole = replace(spec, outliers=()).system
            bare = replace(bare, values=whole.values, weights=whole.weights, components=whole.components)
        unhidden = solve(bare).shifts()
        breaks = slice(1, None)
        score[breaks] = unhidden.score[breaks]
        information[breaks] = unhidden.information[breaks]
    variance = fit.sigma2 * information
    return score / np.sqrt(np.where(variance > 0, variance, np.nan))


def _lasting_jump(spec: Specification, fit: Fit) -> str:
    """Say if endog jumps without a break. Outliers count, since a search sets aside those around a jump."""
    timeline = spec.sample.timeline
    per_year = timeline.calendar.per_year
    if not per_year:
        return ""
    cycle = timeline.to_periods(spec.sample.endog) - fit.mean("fitted")
    period = lasting_jumps((fit.trend + cycle)[None], cycle[None], per_year).get(0)
    if period is None or period in spec.level_breaks:
        return ""
    date = timeline.name(period)
    as_argument = date if timeline.labels.dtype.kind in "iuf" else f'"{date}"'
    where = "" if spec.is_hp else " to HPModel"
    return (
        f"endog jumps at {date} and stays there, and the fit leaves that in the cycle. If it is a "
        f"change of definition or of level, and no boom or slump, pass level_breaks={as_argument}{where}."
    )


# New data in other units.


def other_units(old: Specification, new: Specification) -> str:
    """Say if a `new` series moves far more, or far less, than the `old` one that the parameters are from."""
    names = ["endog", *map(repr, [*old.sample.exog_names, *old.indicator_names])]
    for name, before, now in zip(names, _movements(old), _movements(new)):
        if before > 0 and now > 0 and not 1 / UNIT_FACTOR < now / before < UNIT_FACTOR:
            return (
                f"The new values of {name} move {now / before:.2g} times as much as the fitted ones, so they "
                "seem to be in other units, which the old parameters do not suit. Convert them, or pass "
                "refit=True."
            )
    return ""


def _movements(spec: Specification) -> list[float]:
    """Return the typical movement of endog, of each regressor and of each indicator."""
    sample = spec.sample
    series = list(sample.timeline.to_periods(np.column_stack([sample.endog, sample.exog])).T)
    if spec.indicators:
        series.extend(spec.indicators.values.T)
    return [_movement(each) for each in series]


def _movement(series: Array) -> float:
    """Return the median size of a series' second differences, of those that are not 0."""
    bends = np.abs(np.diff(series[~np.isnan(series)], 2))
    if not bends.any():
        return 0.0
    return float(np.median(bends[bends > ROUNDING * bends.max()]))
