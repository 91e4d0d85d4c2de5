"""A first look at output and its indicators through the plain HP filter.

It gives each series a scale and each indicator a sign, so that one prior serves all units. It also finds the
series that the model cannot use.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from .._arrays import Array
from ..core.multivariate_smoother import Equations, Observations, Smoothed
from ..spectral.asymptotic import conventional_lamb

FEWEST_VALUES, FEWEST_YEARS = 8, 2  # That an indicator must share with output.
LEAST_EVIDENCE = 2.5  # A z-statistic.
DUPLICATE, NEAR_DUPLICATE = 0.9999, 0.98  # Correlations.


@dataclass(frozen=True, eq=False)
class Pilot:
    """Output comes first in `scales`. The other two are for the indicators alone."""

    scales: Array
    correlations: Array  # With output's HP cycle.
    doubts: list[str]


def run_pilot(values: Array, weights: Array, seasons: Array, per_year: float, names: Sequence[str]) -> Pilot:
    """`values` and `weights` are (period, series), and `seasons` is (period, regressor)."""
    shared, fewest = weights * weights[:, :1] > 0, max(FEWEST_VALUES, FEWEST_YEARS * per_year)
    titles = ["endog", *(f"The indicator {name!r}" for name in names)]
    cycles = np.full(values.shape, np.nan)
    for j, title in enumerate(titles):
        if shared[:, j].sum() < fewest + seasons.shape[1]:
            raise ValueError(
                f"{title} is too short: it has {shared[:, j].sum()} values at the dates of endog, and needs "
                f"{fewest + seasons.shape[1]:g}. Pass a longer series."
            )
        cycles[:, j] = _hp_cycle(values[:, j], weights[:, j], seasons, per_year, title)
    output, indicators = cycles[:, 0], cycles[:, 1:].T
    correlations = np.array([_correlation(output, each) for each in indicators])
    scales = [np.nanstd(output), *(each[both].std() for each, both in zip(indicators, shared[:, 1:].T))]
    doubts = [
        f"{title} says little or nothing about the cycle: its HP cycle has a correlation of "
        f"{correlation:.2f} with that of endog, which may be chance. Drop it, or use a longer sample."
        for title, each, correlation in zip(titles[1:], indicators, correlations)
        if _evidence(output, each, per_year) < LEAST_EVIDENCE
    ]
    doubts += [
        f"{title} has seasons, which the model takes for a cycle. Pass seasonal=True, or adjust it."
        for title, each in zip(titles, cycles.T)
        if _has_seasons(each, round(per_year))
    ]
    return Pilot(np.array(scales), correlations, doubts + _duplicates(cycles, names, fewest))


def _hp_cycle(values: Array, weights: Array, seasons: Array, per_year: float, title: str) -> Array:
    """Net of the seasons, and NaN without an observation."""
    seen = np.flatnonzero(weights)
    fixed = np.column_stack([np.vander(np.linspace(-1, 1, len(values)), 2), seasons])
    coefficients, _, rank, _ = np.linalg.lstsq(fixed[seen], values[seen])
    if rank < fixed.shape[1]:
        raise ValueError(f"{title} lacks a season altogether. Adjust it yourself, and leave out seasonal.")
    rest = np.where(weights > 0, values - fixed @ coefficients, 0.0)
    if np.abs(rest).max() <= 1e-11 * np.abs(values[seen]).max():
        shape = "a straight line" if np.ptp(values[seen]) else "constant"
        raise ValueError(
            f"{title} is {shape}{' but for its seasons' * bool(seasons.size)}, so it has no cycle. Pass a "
            "series that moves with the business cycle."
        )
    span = slice(seen[0], seen[-1] + 1)
    penalised = np.arange(span.stop - span.start) > 1
    columns = np.vstack([rest[span], seasons[span].T])[:, :, None] * [1, 0]
    smoothed = Smoothed(
        Equations(np.array([[0.0, 0, 1], [1, -2, 1]]), np.array([1, 1 / conventional_lamb(per_year)])),
        Observations(np.column_stack([weights[span] > 0, penalised]), columns),
    )
    cycle = np.full(len(values), np.nan)
    cycle[seen] = smoothed.errors[seen - seen[0], 0]
    return cycle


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


def _has_seasons(cycle: Array, period: int) -> bool:
    """Whether the means of each season explain most of the cycle's changes, over six years or more."""
    changes = np.diff(cycle)
    seen = np.flatnonzero(~np.isnan(changes))
    if period < 2 or len(seen) < 6 * period:
        return False
    sums, counts = (np.bincount(seen % period, weights) for weights in (changes[seen], None))
    return bool(np.sum(sums**2 / np.maximum(counts, 1)) > 0.6 * np.sum(changes[seen] ** 2))


def _duplicates(cycles: Array, names: Sequence[str], fewest: float) -> list[str]:
    """Refuse a series that repeats another, and describe those that nearly do."""
    titles, doubts = ["endog", *map(repr, names)], []
    for first, second in combinations(range(len(titles)), 2):
        if np.count_nonzero(~np.isnan(cycles[:, first] + cycles[:, second])) < fewest:
            continue
        correlation = abs(_correlation(cycles[:, first], cycles[:, second]))
        problem = f"duplicates {titles[first]}, so the model would count the same news twice. Drop it."
        if correlation > DUPLICATE:
            raise ValueError(f"The indicator {titles[second]} {problem}")
        if correlation > NEAR_DUPLICATE:
            doubts.append(f"The indicator {titles[second]} nearly {problem}")
    return doubts
