"""A first look at output and its indicators through the plain HP filter.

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
from ..parts.indicator import Indicator, indicators_of
from ..parts.shocks import shocks_of
from ..prior import typical_weight

FEWEST_VALUES, FEWEST_YEARS = 8, 2  # That an indicator must share with output.
LEAST_EVIDENCE = 2.5  # A z-statistic.
CLIP = 2.5
MISPRINT = 50  # Times the typical change.
DUPLICATE, NEAR_DUPLICATE = 0.9999, 0.98  # Correlations.


@dataclass(frozen=True, eq=False)
class Pilot:
    """The `values` are the typical weight, each series' scale, and each indicator's correlation."""

    values: Values
    warnings: tuple[str, ...] = ()


def run_pilot(system: System, per_year: float) -> Pilot:
    values, indicators = {"weight": typical_weight(system)}, indicators_of(system)
    if not indicators:
        return Pilot(values)
    first = min(0, *(each.first for each in indicators))
    cycles = np.full(
        (1 + len(indicators), max(each.span(system).stop for each in system.components) - first), np.nan
    )
    names, fewest = [each.name for each in indicators], max(FEWEST_VALUES, FEWEST_YEARS * per_year)
    titles = ["endog", *(f"The indicator {name!r}" for name in names)]
    needed = fewest + system.seasons(0).shape[1]
    for cycle, title, indicator in zip(cycles, titles, [None, *indicators]):
        own, start = (system, 0) if indicator is None else (alone(indicator, system), indicator.first)
        seen = start + np.flatnonzero(own.weights)
        if (shared := np.isin(seen, np.flatnonzero(system.weights)).sum()) < needed:
            raise ValueError(
                f"{title} is too short: it has {shared} values at the dates of endog, and needs {needed:g}. "
                "Pass a longer series."
            )
        own_cycle = _hp_cycle(own, per_year, title, bool(shocks_of(system)))
        cycle[seen - first] = _winsorised(own_cycle) if shocks_of(system) else own_cycle
    output, warnings = cycles[0], []
    values["scale"] = float(np.nanstd(output))
    for name, title, cycle in zip(names, titles[1:], cycles[1:]):
        values[f"scale.{name}"] = float(np.nanstd(cycle[~np.isnan(output)]))
        values[f"correlation.{name}"] = correlation = _correlation(output, cycle)
        if _evidence(output, cycle, per_year) < LEAST_EVIDENCE:
            warnings.append(
                f"{title} says little or nothing about the cycle: its HP cycle has a correlation of "
                f"{correlation:.2f} with that of endog, which may be chance. Drop it, or use a longer sample."
            )
    warnings += [
        f"{title} has seasons, which the model takes for a cycle. Pass seasonal=True, or adjust it."
        for title, each in zip(titles[1:], cycles[1:])
        if has_seasons(each, per_year)
    ]
    return Pilot(values, (*warnings, *_duplicates(cycles.T, names, fewest)))


def alone(indicator: Indicator, system: System) -> System:
    """An indicator as a series of its own, with an HP trend and the seasons of `system`."""
    span, seen = indicator.span(system), indicator.variances < np.inf
    own = System.complete(Basis.every_period(len(span)), len(span))
    exog = system.seasons(span.stop, span.start)
    return replace(own, values=np.where(seen, indicator.values, 0.0), weights=1.0 * seen, exog=exog)


def _hp_cycle(system: System, per_year: float, title: str, is_robust: bool) -> Array:
    """At each observation, net of the breaks, the regressors and the seasons."""
    seen = system.weights > 0
    system = replace(system, weights=1.0 * seen, pacf=NOTHING)
    if is_robust:
        system.weights[seen] = _weights_of_misprints(system.values[seen])
    line, smoothed = (Smoother(system.at(lamb)) for lamb in (np.inf, conventional_lamb(per_year)))
    if not np.isfinite(line.logdet):
        raise ValueError(f"{title} lacks a season altogether. Adjust it yourself, and leave out seasonal.")
    if np.sqrt(line.rss / seen.sum()) <= 1e-11 * np.abs(system.values).max():
        shape = "a straight line" if np.ptp(system.values[seen]) else "constant"
        raise ValueError(
            f"{title} is {shape}{' but for its seasons' * bool(system.exog.size)}, so it has no cycle. Pass "
            "a series that moves with the business cycle."
        )
    return (system.values - smoothed.estimates.trend - system.exog @ smoothed.estimates.exog_coef)[seen]


def _weights_of_misprints(values: Array) -> Array:
    """1, but for a value so far from its neighbours that it would drag the trend of the whole sample."""
    changes = np.abs(np.diff(values))
    limit = MISPRINT * np.median(changes[changes > 0]) if changes.any() else 1.0
    misses = np.abs(values - ndimage.median_filter(values, 5, mode="mirror"))
    return np.maximum(misses / limit, 1) ** -4


def _winsorised(cycle: Array) -> Array:
    """Clipped at a multiple of its clipped spread (Huber 1964), so that no crisis sets the scale."""
    clipped = cycle
    for _ in range(20):
        limit = CLIP * np.sqrt(np.mean(clipped**2))
        clipped = cycle.clip(-limit, limit)
    return clipped


def _correlation(first: Array, second: Array) -> float:
    both = ~np.isnan(first + second)
    return float(np.corrcoef(first[both], second[both])[0, 1]) if both.sum() > 2 else 0.0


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
    titles, warnings = ["endog", *map(repr, names)], []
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
