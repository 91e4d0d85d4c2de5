"""Judgement and forecasts that cannot be met, or that lie absurdly far from the data."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...engine.solvers import solve
from ..assumptions import JUDGED, Assumptions, Belief
from ..fit import Fit
from ..impacts import cycle_of
from ..specification import Specification
from . import figure

FAR, FAR_GROWTH, FAR_MISREAD = 10, 6, 4  # Standard deviations.
FAR_FORECAST = 30  # The collapse of 2020 was up to this far from a model's forecast, and a fair one.
HINTS = {
    "level": "It is the level of the trend, in the units of the data. For a closed gap, pass "
    "cycle={date: 0} to HPModel or MultivariateHP.",
    "growth": "It is per period and in the units of the data, so divide an annual rate by the periods of a "
    "year.",
    "cycle": "It is endog less its trend, in the units of the data.",
}


def check_judgement(fit: Fit) -> None:
    exact = [each for each in fit.restrictions if each.is_exact]
    means = {signal: fit.solution.mean(signal) for signal in {each.signal for each in exact}}
    tolerance = 1e-9 * np.abs(fit.trend).max() + 1e-6 * np.sqrt(fit.sigma2)
    for each in exact:
        if not abs(means[each.signal][each.period] - each.value) <= tolerance:
            raise ValueError(
                f"The judgement is contradictory at λ = {fit.estimate.lamb:g}: so stiff a trend cannot meet "
                "all of it. Use a smaller lamb, or make some of it soft with Judgement(value, se)."
            )


def far_assumptions(spec: Specification, fit: Fit) -> Iterator[str]:
    """The first of each kind. Bands may be too narrow, so a level may miss by the cycle's spread too."""
    if not fit.assumptions or not fit.sigma2:
        return
    longer = replace(fit.judged(fit.system), restrictions=(), components=fit.system.components)
    longer = longer.having(fit.system.parameters)  # Without the large shocks that the forecasts call for.
    free, name = solve(longer), spec.sample.timeline.name
    changes = np.diff(fit.trend)  # At a tiny λ the cycle has no spread, and the trend has the data's.
    spread = max(fit.sigma2 / longer.spare_weight, np.median(np.square(changes - np.median(changes))))
    for keyword, signal in JUDGED.items():
        if not getattr(spec, keyword):
            continue
        means = free.mean(signal) if keyword != "cycle" else _free_cycle(spec, fit, longer.nobs)
        far, spare = (FAR_GROWTH, 0.01) if keyword == "growth" else (FAR, 1.0)
        variances = fit.sigma2 * free.variance("growth" if keyword == "growth" else "trend") + spare * spread
        for period, given in getattr(spec, keyword):
            belief = Belief.of(given)
            value, own = belief.value, belief.variance_at(fit.sigma2)
            rescaled = [value / spec.per_year] * (keyword == "growth")
            if _is_far(value, rescaled, means[period], np.sqrt(variances[period] + own), far):
                yield (
                    f"{keyword} at {name(period)} is to be {figure(value)}, but the data suggest "
                    f"{figure(means[period])}, so this judgement bends the whole trend. {HINTS[keyword]}"
                )
                break
    for each in fit.assumptions.forecasts.sums if fit.assumptions.forecasts else ():
        mean, expected = each.total / len(each.periods), free.mean(each.signal)[each.periods.clip(0)].mean()
        se = np.sqrt(fit.sigma2 * free.variance(each.signal)[each.periods[-1]])
        if _is_far(mean, [100 * mean] * bool(abs(mean) < se), expected, se, FAR_FORECAST):
            yield (
                f"forecasts imply that {each.indicator or 'endog'} is {figure(mean)} by "
                f"{name(each.periods[-1])}, where the model expects {figure(expected)}. They are levels in "
                "the units of the data, and not growth rates or fractions; an annual figure is the mean of "
                "the year's periods."
            )
            break


def _is_far(value: float, rescaled: list[float], expected: float, se: float, far: float) -> bool:
    """A smaller miss counts if the value would be right in other units: an annual rate, or a fraction."""
    is_misread = any(abs(each - expected) < FAR_MISREAD / 2 * se for each in rescaled)
    return abs(value - expected) > (FAR_MISREAD if is_misread else far) * se


def _free_cycle(spec: Specification, fit: Fit, stop: int) -> np.ndarray:
    return cycle_of(spec, fit.assuming(Assumptions()), stop)
