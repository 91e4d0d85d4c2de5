"""What makes a fit, or its latest cycle, of little use. Each is a warning, and a note of the summary.

Lasting jumps in the level of a series, which a smooth trend leaves in the cycle.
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
from ..parts.shocks import shocks_of
from ..specification import Specification
from .degeneracy import degeneracy_warnings
from .judgement import check_judgement, far_assumptions

COMPONENT_MODELS = "HPModel", "MultivariateHP"
EXTREME = 5  # Standard deviations of a prediction error.
ABSURD = 100  # The spread of a large shock, in ordinary ones. Those of 2020 stayed below it.
UNIT_FACTOR = 8  # Data that move this many times more, or less, than the fitted ones are in other units.


def fit_warnings(spec: Specification, fit: Fit, first_new: int | None = None) -> Iterator[str]:
    """The periods from `first_new` on were just appended. Judgement that cannot be met is an error."""
    assumed = []
    if fit.assumptions:
        check_judgement(fit)
        assumed = list(far_assumptions(spec, fit))
    return filter(
        None,
        [*_of_the_estimate(spec, fit), *_of_the_latest(spec, fit, first_new), *assumed],
    )


def surprise(spec: Specification, fit: Fit, periods: range, affected: str = "the trend") -> str:
    """The largest prediction error of any series in these periods, if it is extreme."""
    sizes = np.nan_to_num(np.abs(fit.surprises[periods.start : periods.stop]))
    if sizes.max(initial=0) <= EXTREME:
        return ""
    row, series = np.unravel_index(sizes.argmax(), sizes.shape)
    name = f" in {['endog', *map(repr, spec.indicator_names)][series]}" * bool(spec.indicators)
    remedy = "Check the value, and name a misprint with outliers="
    if not spec.robust:
        remedy += ' or search with outliers="auto"' + " and refit=True" * bool(fit.estimate.held)
        remedy += ". In a crisis use robust=True" * (spec.name in COMPONENT_MODELS)
    if periods[row] >= fit.nobs:
        remedy = "Check the value: after the end of endog, none is set aside as an outlier"
    return (
        f"The prediction error at {spec.sample.timeline.name(periods[row])} is {sizes.max():.1f} standard "
        f"deviations{name}, which bends {affected}. {remedy}."
    )


def holds_seasons(spec: Specification, fit: Fit) -> bool:
    per_year = spec.sample.timeline.calendar.per_year
    return bool(
        per_year
        and fit.has_cycle
        and not fit.system.interpolates
        and has_seasons(np.where(fit.system.weights > 0, fit.cycle, np.nan), per_year)
    )


def break_statistics(spec: Specification, fit: Fit) -> Array:
    """Rows for an outlier, a level break and a slope break. Breaks are tested with nothing to hide them."""
    found, bare = fit.without_assumptions.shifts(), fit.system.having({"shocks": []})
    score, information = found.score, found.information
    if spec.outliers_searched and len(spec.set_aside):
        whole = replace(spec, outliers=()).system
        bare = replace(bare, values=whole.values, weights=whole.weights, components=whole.components)
    if spec.robust or (spec.outliers_searched and len(spec.set_aside)):
        found = solve(bare).shifts()
        score[1:], information[1:] = found.score[1:], found.information[1:]
    variance = fit.sigma2 * information
    return score / np.sqrt(np.where(variance > 0, variance, np.nan))


def other_units(old: Specification, new: Specification) -> str:
    """Whether a series moves far more, or far less, than the one that the parameters are from."""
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
    """For each series, the median size of its second differences, where those are not 0."""
    sample, indicators = spec.sample, spec.indicators.values.T if spec.indicators else ()
    columns = sample.timeline.to_periods(np.column_stack([sample.endog, sample.exog])).T
    bends = [np.abs(np.diff(each[~np.isnan(each)], 2)) for each in (*columns, *indicators)]
    return [float(np.median(each[each > 1e-9 * each.max()])) if each.any() else 0.0 for each in bends]


def _of_the_estimate(spec: Specification, fit: Fit) -> Iterator[str]:
    estimate, per_year = fit.estimate, spec.sample.timeline.calendar.per_year
    if estimate.held:
        return
    yield from fit.search_warnings
    if (fit.request.method or estimate.pacf or spec.seasonal or spec.robust) and holds_seasons(spec, fit):
        yield seasons_in_cycle(spec)
    elif spec.indicators:
        yield _no_business_cycle(spec, fit)
    else:
        yield from map(str, degeneracy_warnings(fit, fit.nobs, per_year))


def seasons_in_cycle(spec: Specification) -> str:
    remedy = "Add regressors for working days and moving holidays, or give seasonal= all of its harmonics"
    if not spec.seasonal:
        remedy = "Pass seasonal=True, or adjust the series first"
    elif not spec.stochastic_seasonal:
        where = "" if spec.name in COMPONENT_MODELS else " to HPModel"
        remedy = f"Its pattern seems to change over time: pass stochastic_seasonal=True{where}"
    return f"The cycle of endog holds seasons. {remedy}."


def _no_business_cycle(spec: Specification, fit: Fit) -> str:
    # After a large shock the level is rightly in doubt.
    is_calm = spec.system.weights[-1] > 0 and not spec.robust
    if is_calm and fit.variance("fitted")[-1] > (4 * fit.estimate.parameters["scale"]) ** 2:
        return (
            "The level of the trend is poorly determined: its last standard error is over 4 times the spread "
            "of the HP cycle. Look for a break in the data, or use a longer sample or a smaller lamb."
        )
    cycle = np.where(spec.system.weights > 0, fit.cycle, np.nan)
    is_dense = spec.per_year >= 4 and spec.system.n_observed > 0.8 * fit.nobs
    if is_dense and fit.request.method and not spec.robust and autocorrelations(cycle, 1)[1] < 0.25:
        return (
            "Most of the cycle of endog is noise from one period to the next, and no business cycle. If it "
            "has extreme values, pass robust=True."
        )
    return ""


def _lasting_jump(spec: Specification, fit: Fit) -> str:
    """Outliers count, since the search sets aside the periods around a jump."""
    timeline = spec.sample.timeline
    if not timeline.calendar.per_year:
        return ""
    cycle = timeline.to_periods(spec.sample.endog) - fit.mean("fitted")
    for period in lasting_jumps((fit.trend + cycle)[None], cycle[None], timeline.calendar.per_year).values():
        if period not in spec.level_breaks:
            date, where = timeline.name(period), "" if spec.is_hp else " to HPModel"
            key = date if timeline.labels.dtype.kind in "iuf" else f'"{date}"'
            return (
                f"endog jumps at {date} and stays there, and the fit leaves that in the cycle. If it is a "
                f"change of definition or of level, and no boom or slump, pass level_breaks={key}{where}."
            )
    return ""


def _absurd_shock(spec: Specification, fit: Fit) -> str:
    for each in shocks_of(fit.system):
        scales = fit.system.parameters[each.scales]
        if max(scales) > ABSURD**2:
            date = spec.sample.timeline.name(each.span(fit.system)[np.argmax(scales)])
            return (
                f"The shock to {repr(each.indicator.name) if each.indicator else 'endog'} at {date} is over "
                f"{ABSURD} times an ordinary one, which is more than a crisis. Check the value and its "
                "units, and replace a misprint with NaN. If the series mostly stands still, use robust=False."
            )
    return ""


def _of_the_latest(spec: Specification, fit: Fit, first_new: int | None) -> Iterator[str]:
    nobs = fit.nobs
    if spec.indicators:
        if fit.estimate.held or not spec.outliers_searched:
            first = min(max(nobs - round(spec.per_year), 0), nobs if first_new is None else first_new)
            yield surprise(spec, fit, range(first, nobs), "the latest gap")
        yield surprise(spec, fit, range(nobs, len(fit.surprises)), "the latest gap")
    elif first_new is not None:
        yield surprise(spec, fit, range(first_new, nobs))
    yield (_absurd_shock(spec, fit) if spec.robust else "") or _lasting_jump(spec, fit)
    if spec.ends_on_an_outlier and nobs - 2 in spec.outliers:
        yield (
            'The latest cycle rests on a run of outliers at the end of the sample. outliers="auto" decides '
            "all or nothing, so the cycle will jump if it changes its mind. In a crisis, use robust=True in "
            "its place, in HPModel or MultivariateHP."
        )


# For a rise and for a fall, which needs more evidence since recessions are falls. First, its size in robust
# standard deviations of the series' changes. Then, how many times any other change near it.
SIZES, ISOLATION = (4, 8), (3, 4)
IN_CYCLE = 3  # Standard deviations that the cycle must take of it.
YEARS = 2  # That count as near.


def lasting_jumps(series: Array, cycles: Array, per_year: float | None) -> dict[int, int]:
    """The period of the largest in each row that has one. The series are net of seasons and regressors.

    A rise must have held for a period, and a fall for all the years that are near, so a crash is never one.
    """
    if not per_year or per_year > 12 or series.shape[1] < 12:
        return {}
    changes = np.diff(series)
    changes = changes - (growth := _medians(changes))
    spreads, reach = 1.4826 * _medians(np.abs(changes)), max(round(YEARS * per_year), 4)
    rows, places = np.nonzero(
        ((changes > SIZES[0] * spreads) | (changes < -SIZES[1] * spreads)) & (spreads > 0)
    )
    found = {}
    for n in np.argsort(np.abs(changes[rows, places])):
        row, t, change = int(rows[n]), int(places[n]) + 1, changes[rows[n], places[n]]
        is_fall, first, sign = int(change < 0), max(t - reach, 0), np.sign(change)
        level = sign * (
            series[row, first : t + reach + 1]
            - growth[row] * np.arange(first, t + reach + 1)[: series.shape[1] - first]
        )
        before, after = level[: t - first], level[t - first :]
        if (
            len(before) > 1
            and len(after) > (reach if is_fall else 1)
            and abs(change) > ISOLATION[is_fall] * np.nanmax(np.abs([0, *np.diff(before), *np.diff(after)]))
            and np.nanmin(after) - np.nanmax(before) > abs(change) / 2
            and sign * (cycles[row, t] - cycles[row, t - 1]) > IN_CYCLE * spreads[row, 0]
        ):
            found[row] = t
    return found


def _medians(rows: Array) -> Array:
    """As a column, ignoring NaN. numpy's own takes ten times as long."""
    ordered, counts = np.sort(rows), np.count_nonzero(~np.isnan(rows), axis=1)[:, None]
    return (
        np.take_along_axis(ordered, (counts - 1) // 2, 1) + np.take_along_axis(ordered, counts // 2, 1)
    ) / 2
