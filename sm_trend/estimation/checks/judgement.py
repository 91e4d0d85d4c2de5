"""Judgement and forecasts that cannot be met, or that lie absurdly far from the data."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..._typing import Array
from ..._warnings import figure
from ...engine.solution import Solution
from ...engine.solvers import solve
from ..assumptions import JUDGED, Assumptions, Belief, Topic, name_of_span
from ..fit import Fit
from ..impacts import cycle_of
from ..parts.observations import relative_size
from ..parts.shocks import Transfers, large_periods
from ..specification import Specification

# Exact judgement is met if it misses by no more than the sum of these.
LEVEL_TOLERANCE = 1e-9  # Times the trend's largest value, for rounding.
CYCLE_TOLERANCE = 1e-6  # Times the cycle's standard deviation, since its weight is large but finite.

# How far an assumption may lie from what the data suggest, in standard deviations.
FAR = 10  # For a level or a cycle. Judgement is there to differ from the data, so this is generous.
FAR_GROWTH = 6  # For growth, where a smaller miss adds up over the periods.
FAR_FORECAST = 30  # The collapse of 2020 was up to this far from a model's forecast, and a fair one.
FAR_MISREAD = 4  # For a value that would be right in other units.
NEAR = 2  # Such a value counts as right if it comes this near.

# Bands may be too narrow, so a level may miss by the cycle's spread too, and growth by a tenth of it.
GROWTH_SHARE_OF_VARIANCE = 0.01

# Judgement is expected to move the dates near it. It spills if it moves one by much more.
HALF_LIFE = 5  # Years over which its effect is expected to halve.
GROWTH_YEARS = 2  # A change in growth is expected to add up over about so many.
OVERSHOOT = 1.4  # Times the expected effect.
NOTICEABLE = 2  # Standard errors. A smaller move, or one below the cycle's typical size, does no harm.

HINTS = {
    "level": "It is the level of the trend, in the units of the data. For a closed gap, pass "
    "cycle={date: 0} to HPModel or MultivariateHP.",
    "growth": "It is per period and in the units of the data, so divide an annual rate by the periods of a "
    "year.",
    "cycle": "It is endog less its trend, in the units of the data.",
}
INDICATOR_HINT = "It is in the units of the indicator, so a rate in percent is no fraction."
LEVELS_HINT = (
    "They are levels in the units of the data, and not growth rates or fractions; an annual figure is the "
    "mean of the year's periods. For percent changes, pass Growth(rates)."
)
GROWTH_HINT = "Growth takes percent changes, not at an annual rate, of a series that is 100 times a log."


def check_judgement(spec: Specification, fit: Fit) -> None:
    """Raise an error if the fit misses any of its exact judgement."""
    exact = [each for each in fit.restrictions if each.is_exact]
    means = {signal: fit.solution.mean(signal) for signal in {each.signal for each in exact}}
    tolerance = LEVEL_TOLERANCE * np.abs(fit.trend).max() + CYCLE_TOLERANCE * np.sqrt(fit.sigma2)
    for each in exact:
        miss = abs(means[each.signal][each.periods].mean() - each.value)
        is_met = miss <= tolerance * relative_size(each.signal, fit.system)
        if not is_met and any(other.length > 1 for other in exact):
            raise ValueError(
                f"The judgement is contradictory at {name_of_span(spec.sample.timeline, each.periods)}: no "
                f"trend with λ = {fit.estimate.lamb:g} meets both that on a year and the rest. Drop some, or "
                "make it soft with Judgement(value, se)."
            )
        if not is_met:
            raise ValueError(
                f"The judgement is contradictory at λ = {fit.estimate.lamb:g}: so stiff a trend cannot meet "
                "all of it. Use a smaller lamb, or make some of it soft with Judgement(value, se)."
            )


def far_assumptions(spec: Specification, fit: Fit) -> Iterator[str]:
    """Yield a warning for the first assumption of each kind that is far from what the data alone suggest."""
    if not fit.assumptions or not fit.sigma2:
        return
    longer = replace(fit.judged(fit.system), restrictions=(), components=fit.system.components)
    longer = longer.having(fit.system.parameters)  # Without the large shocks that the forecasts call for.
    data_alone = solve(longer)
    # At a tiny λ the cycle has no spread, and the trend has the data's.
    changes = np.diff(fit.trend)
    slack = max(fit.sigma2 / longer.spare_weight, np.median(np.square(changes - np.median(changes))))
    faults = [_far_judgement(spec, fit, topic, data_alone, slack) for topic in spec.topics]
    if not any(faults):
        faults.append(_growth_in_a_crisis(spec, fit) or _spill(spec, fit))
    faults.append(_far_forecast(spec, fit, data_alone))
    yield from filter(None, faults)


def _far_judgement(spec: Specification, fit: Fit, topic: Topic, data_alone: Solution, slack: float) -> str:
    """Describe the first far judgement on a topic. `slack` is a variance to add to the bands of endog."""
    if topic.signal == "cycle":
        means = cycle_of(spec, fit.assuming(Assumptions()), data_alone.system.nobs)
    else:
        means = data_alone.mean(topic.signal)
    is_growth = topic.signal == "growth"
    is_on_an_indicator = topic.label not in JUDGED
    if is_growth:
        variances = fit.sigma2 * data_alone.variance("growth") + GROWTH_SHARE_OF_VARIANCE * slack
    elif is_on_an_indicator:
        variances = fit.sigma2 * data_alone.variance(topic.signal)
    else:
        variances = fit.sigma2 * (data_alone.variance("trend") + _transfer_variances(fit)) + slack
    for judged in topic.values:
        belief = Belief.of(judged.given)
        expected = means[judged.periods].mean()
        se = np.sqrt(variances[judged.periods].mean() + belief.variance_at(fit.sigma2))
        in_other_units = None
        if is_growth:
            in_other_units = belief.value / spec.per_year
        elif is_on_an_indicator:
            in_other_units = 100 * belief.value
        if _is_far(belief.value, in_other_units, expected, se, FAR_GROWTH if is_growth else FAR):
            return (
                f"{topic.label} at {name_of_span(spec.sample.timeline, judged.periods)} is to be "
                f"{figure(belief.value)}, but the data suggest {figure(expected)}, so this judgement bends "
                f"the whole trend. {HINTS.get(topic.label, INDICATOR_HINT)}"
            )
    return ""


def _transfer_variances(fit: Fit) -> Array | float:
    """Return the room that a crisis gives to judgement in each period, in units of the cycle's variance."""
    system = fit.solution.system
    for each in system.components:
        if isinstance(each, Transfers):
            return each.variances * np.square(each.spread(system.all_parameters)) / fit.sigma2
    return 0.0


def _growth_in_a_crisis(spec: Specification, fit: Fit) -> str:
    """Say if growth is judged far lower in a large shock, as a dip in potential output would be written."""
    shocks = large_periods(fit.system)
    for each in fit.restrictions:
        if each.signal != "growth" or not np.isin(shocks, each.periods).any():
            continue
        free = fit.without_judgement.solution_up_to(fit.solution.system.nobs)
        fall = (free.mean("growth") - fit.solution.mean("growth"))[each.periods].mean()
        if fall > np.sqrt(fit.sigma2 * free.variance("growth")[each.periods].mean()):
            return (
                f"growth at {name_of_span(spec.sample.timeline, each.periods)} is judged low in a large "
                "shock. It is the trend's underlying growth, which is slow, so that also moves the cycle of "
                "other years. For a dip in potential output, judge cycle= or level= at that date instead."
            )
    return ""


def _spill(spec: Specification, fit: Fit) -> str:
    """Say if several judgements together move another date far more than any of them moves its own."""
    if len(fit.restrictions) < 2:
        return ""
    judged = fit.solution
    free = fit.without_judgement.solution_up_to(judged.system.nobs)
    signals = {"fitted", *(each.signal for each in fit.restrictions)}
    moves = {signal: np.nan_to_num(judged.mean(signal) - free.mean(signal)) for signal in signals}

    periods = np.arange(fit.nobs)
    expected = np.zeros(fit.nobs)
    for each in fit.restrictions:
        own = np.abs(moves["fitted"][each.periods]).max()
        if each.signal == "growth":
            own += GROWTH_YEARS * spec.per_year * np.abs(moves["growth"][each.periods]).max()
        elif each.signal == "cycle":
            own += np.abs(moves["cycle"][each.periods]).max()
        distance = np.abs(periods - periods.clip(each.period, each.periods[-1]))
        fading = 0.5 ** (distance / (HALF_LIFE * spec.per_year))
        expected = np.maximum(expected, own * fading)
    noticeable = np.maximum(
        NOTICEABLE * np.sqrt(fit.sigma2 * free.variance("fitted")[: fit.nobs]),
        np.median(np.abs(fit.system.values - free.mean("fitted")[: fit.nobs])[fit.system.weights > 0]),
    )
    sizes = np.abs(moves["fitted"][: fit.nobs])
    is_far = sizes > np.maximum(OVERSHOOT * expected, noticeable)
    if not is_far.any():
        return ""
    period = int(np.argmax(np.where(is_far, sizes, 0.0)))
    return (
        f"The judgement moves the cycle at {spec.sample.timeline.name(period)} by "
        f"{-moves['fitted'][period]:+.3g}, which is far more than it asks for near that date. Together its "
        "values set a slope or a bend that the trend must follow. Judge fewer dates, or the mean of a year, "
        "or give each a standard error with Judgement(value, se)."
    )


def _far_forecast(spec: Specification, fit: Fit, data_alone: Solution) -> str:
    """Describe the first of the user's forecasts that is far from the model's."""
    if not fit.assumptions.forecasts:
        return ""
    sums = fit.assumptions.forecasts.sums
    signals = {each.signal for each in sums}
    means = {signal: data_alone.mean(signal) for signal in signals}
    variances = {signal: data_alone.variance(signal) for signal in signals}
    for each in sums:
        last = each.periods[-1]
        mean = each.total / len(each.periods)
        expected = means[each.signal][each.periods.clip(0)].mean()
        se = np.sqrt(fit.sigma2 * variances[each.signal][last])
        in_percent = 100 * mean if abs(mean) < se else None  # So small a value may be a fraction.
        if _is_far(mean, in_percent, expected, se, FAR_FORECAST):
            is_growth = any(given.is_change for given in spec.forecasts if given.name == each.indicator)
            return (
                f"forecasts imply that {each.indicator or 'endog'} is {figure(mean)} by "
                f"{spec.sample.timeline.name(last)}, where the model expects {figure(expected)}. "
                f"{GROWTH_HINT if is_growth else LEVELS_HINT}"
            )
    return ""


def _is_far(value: float, in_other_units: float | None, expected: float, se: float, far: float) -> bool:
    """Tell whether a value misses by over `far` times `se`, or by less if it is right `in_other_units`."""
    is_misread = in_other_units is not None and abs(in_other_units - expected) < NEAR * se
    return abs(value - expected) > (FAR_MISREAD if is_misread else far) * se
