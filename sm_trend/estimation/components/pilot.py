"""A first look at output and any indicators through the plain HP filter.

It gives each series a scale and each indicator a sign, so that one prior serves all units. It also finds the
series that the model cannot use.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy import ndimage

from ..._typing import Array
from ...engine.basis.smoother import Smoother
from ...engine.layout import Values
from ...engine.spectral.cutoff import conventional_lamb
from ...engine.spectral.harmonics import has_seasons
from ...engine.system import NOTHING, Basis, System
from ..parts.component import SCALE, TYPICAL_WEIGHT
from ..parts.cycle import is_sized
from ..parts.indicator import Indicator, indicators_of
from ..parts.shocks import shocks_of
from ..prior import typical_weight

# What an indicator must share with output.
FEWEST_VALUES = 8
FEWEST_YEARS = 2
LEAST_EVIDENCE = 2.0  # The z-statistic below which a correlation with output may be chance.
CLIP = 2.5  # Standard deviations, beyond which a crisis does not add to the scale.
CLIPPING_ROUNDS = 20  # The clipped spread has settled by then.
MISPRINT = 50  # A value so many typical changes from its neighbours is no crisis.
STRAIGHT = 1e-11  # Residuals from a line that are this share of the values are rounding error.
# Correlations of two HP cycles.
DUPLICATE = 0.9999
NEAR_DUPLICATE = 0.98


@dataclass(frozen=True, eq=False)
class Pilot:
    """What the first look found. The `values` are the typical weight, the scales and the correlations."""

    values: Values
    warnings: tuple[str, ...] = ()


def run_pilot(system: System, per_year: float) -> Pilot:
    """Measure each series by its HP cycle, and refuse or describe those that the model cannot use."""
    values = {TYPICAL_WEIGHT: typical_weight(system)}
    indicators = indicators_of(system)
    if not is_sized(system):
        return Pilot(values)
    fewest = max(FEWEST_VALUES, FEWEST_YEARS * per_year)
    cycles = _hp_cycles(system, per_year, fewest + system.seasons(0).shape[1])
    output = cycles[0]
    values[SCALE] = float(np.nanstd(output))
    weak, seasonal = [], []
    for indicator, cycle in zip(indicators, cycles[1:]):
        correlation = _correlation(output, cycle)
        values[indicator.key(SCALE)] = float(np.nanstd(cycle[~np.isnan(output)]))
        values[indicator.key("correlation")] = correlation
        if _evidence(output, cycle, per_year) < LEAST_EVIDENCE:
            weak.append(
                f"{_title(indicator)} says little or nothing about the cycle: its HP cycle has a correlation "
                f"of {correlation:.2f} with that of endog, which may be chance. The gap then rests "
                "mostly on endog. Check the series and its dates, and use a longer sample if you have one."
            )
        if has_seasons(cycle, per_year):
            seasonal.append(
                f"{_title(indicator)} has seasons, which the model takes for a cycle. Pass seasonal=True, or "
                "adjust it."
            )
    repeated = _duplicates(cycles.T, [each.name for each in indicators], fewest)
    return Pilot(values, (*weak, *seasonal, *repeated))


def _title(indicator: Indicator | None) -> str:
    return "endog" if indicator is None else f"The indicator {indicator.name!r}"


def _hp_cycles(system: System, per_year: float, needed: float) -> Array:
    """A row for endog and one for each indicator, over all their periods; NaN where there is no value."""
    indicators = indicators_of(system)
    first = min([0, *(each.first for each in indicators)])
    stop = max(each.span(system).stop for each in system.components)
    is_robust = bool(shocks_of(system))
    cycles = np.full((1 + len(indicators), stop - first), np.nan)
    for cycle, indicator in zip(cycles, [None, *indicators]):
        own = alone(indicator, system) if indicator else system
        seen = np.flatnonzero(own.weights) + (indicator.first if indicator else 0)
        shared = np.isin(seen, np.flatnonzero(system.weights)).sum()
        if shared < needed:
            raise ValueError(
                f"{_title(indicator)} is too short: it has {shared} values at the dates of endog, and needs "
                f"{needed:g}. Pass a longer series."
            )
        own_cycle = _hp_cycle(own, per_year, _title(indicator), is_robust)
        cycle[seen - first] = _winsorised(own_cycle) if is_robust else own_cycle
    return cycles


def alone(indicator: Indicator, system: System) -> System:
    """An indicator as a series of its own, with an HP trend and the seasons of `system`."""
    span = indicator.span(system)
    seen = indicator.variances < np.inf
    own = System.complete(Basis.every_period(len(span)), len(span))
    exog = system.seasons(span.stop, span.start)
    return replace(own, values=np.where(seen, indicator.values, 0.0), weights=1.0 * seen, exog=exog)


def _hp_cycle(system: System, per_year: float, title: str, is_robust: bool) -> Array:
    """The HP cycle at each observation, net of the breaks, the regressors and the seasons."""
    seen = system.weights > 0
    system = replace(system, weights=1.0 * seen, pacf=NOTHING)
    if is_robust:
        system.weights[seen] = _weights_of_misprints(system.values[seen])
    line = Smoother(system.at(np.inf))
    if not np.isfinite(line.logdet):
        raise ValueError(f"{title} lacks a season altogether. Adjust it yourself, and leave out seasonal.")
    if np.sqrt(line.rss / seen.sum()) <= STRAIGHT * np.abs(system.values).max():
        shape = "a straight line" if np.ptp(system.values[seen]) else "constant"
        if system.exog.size:
            shape += " but for its seasons"
        raise ValueError(
            f"{title} is {shape}, so it has no cycle. Pass a series that moves with the business cycle."
        )
    estimates = Smoother(system.at(conventional_lamb(per_year))).estimates
    return (system.values - estimates.trend - system.exog @ estimates.exog_coef)[seen]


def _weights_of_misprints(values: Array) -> Array:
    """A weight for each value: 1, unless it is so far from its neighbours that it would drag the trend."""
    changes = np.abs(np.diff(values))
    limit = MISPRINT * np.median(changes[changes > 0]) if changes.any() else 1.0
    misses = np.abs(values - ndimage.median_filter(values, 5, mode="mirror"))
    return np.maximum(misses / limit, 1) ** -4


def _winsorised(cycle: Array) -> Array:
    """The cycle clipped at a multiple of its clipped spread (Huber 1964), lest a crisis set the scale."""
    clipped = cycle
    for _ in range(CLIPPING_ROUNDS):
        limit = CLIP * np.sqrt(clipped @ clipped / len(cycle))
        clipped = np.minimum(np.maximum(cycle, -limit), limit)
    return clipped


def _correlation(first: Array, second: Array) -> float:
    both = ~np.isnan(first + second)
    if both.sum() <= 2:
        return 0.0
    first, second = (each[both] - each[both].mean() for each in (first, second))
    return float(first @ second / np.sqrt(first @ first) / np.sqrt(second @ second))


def _evidence(output: Array, indicator: Array, per_year: float) -> float:
    """The largest z-statistic of their correlation, at lags up to half a year, by Bartlett's formula."""
    both = ~np.isnan(output + indicator)
    centred = [np.where(both, each - each[both].mean(), 0.0) for each in (output, indicator)]
    lags = range(1, min(round(2 * per_year), len(output) // 4) + 1)
    own = [[each[lag:] @ each[:-lag] / (each @ each) for lag in lags] for each in centred]
    independent = both.sum() / max(1 + 2 * np.dot(own[0], own[1]), 1)
    best = max(
        abs(_correlation(output[: len(output) - lag], indicator[lag:]))
        for lag in range(int(per_year / 2) + 1)
    )
    return float(np.arctanh(min(best, DUPLICATE)) * np.sqrt(independent))


def _duplicates(cycles: Array, names: Sequence[str], fewest: float) -> list[str]:
    """Refuse a series that repeats another, and describe those that nearly do."""
    titles = ["endog", *map(repr, names)]
    warnings = []
    for first, second in combinations(range(len(titles)), 2):
        if np.count_nonzero(~np.isnan(cycles[:, first] + cycles[:, second])) < fewest:
            continue
        correlation = abs(_correlation(cycles[:, first], cycles[:, second]))
        problem = f"duplicates {titles[first]}, so the model would count the same news twice. Drop it."
        if correlation > DUPLICATE:
            raise ValueError(f"The indicator {titles[second]} {problem}")
        if correlation > NEAR_DUPLICATE:
            warnings.append(f"The indicator {titles[second]} nearly {problem}")
    return warnings
