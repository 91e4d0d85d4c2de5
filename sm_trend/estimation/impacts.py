"""The steps from an earlier fit to a later one, and what each does to the cycle."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._typing import Array
from ..data.indicators import Indicators
from ..engine.components.solution import ComponentSolution
from .fit import Fit
from .parts.indicator import indicators_of
from .specification import Specification

ASSUMED = ("level_breaks", "slope_breaks", "level", "growth", "cycle", "forecasts", "outliers")


def split_change(
    old_spec: Specification, old: Fit, spec: Specification, fit: Fit
) -> tuple[Array, Array, Array]:
    """Over the new periods: the earlier cycle, each step's impact, and the first two by series."""
    nobs, shift = fit.nobs, old_spec.sample.timeline.start_in(spec.sample.timeline)
    _check_comparable(old_spec, spec, shift)
    kept = _within(old_spec, -shift, nobs - shift)
    updated, revised = kept.with_data(spec.sample, shift, spec.indicators), _as_far_as(kept, spec, shift)
    reassumed = replace(
        spec, indicators=updated.indicators, **{name: getattr(updated, name) for name in ASSUMED}
    )
    steps = [
        (each, parameters.held_for(each.system, each.assumptions, follows=not shift, with_errors=False))
        for each, parameters in ((revised, old), (updated, old), (reassumed, fit))
    ]
    cycles = np.array([cycle_of(*step, nobs)[:nobs] for step in (*steps, (spec, fit))])
    previous = _moved(cycle_of(old_spec, old, nobs - shift), shift, nobs)
    cycles = np.vstack([np.where(np.isnan(previous), cycles[0], previous), cycles])  # Before the old sample.
    cycles[:, np.isnan(_endog(spec))] = np.nan
    impacts = np.diff(cycles, axis=0)
    by_series = (
        _by_series(impacts[0], old_spec, old, shift, *steps[0]),
        _by_series(impacts[1], *steps[0], 0, *steps[1]),
    )
    return cycles[0], impacts.T, np.hstack(by_series)


def cycle_of(spec: Specification, fit: Fit, stop: int = 0) -> Array:
    """With its forecast where endog has no value, to the end of the assumptions or to `stop`."""
    solution = fit.solution_up_to(stop)
    endog = _moved(_endog(spec), 0, solution.system.nobs)
    return np.where(np.isnan(endog), solution.mean("endog"), endog) - solution.mean("fitted")


def _check_comparable(old: Specification, new: Specification, shift: int) -> None:
    for what, before, now in (
        ("indicators", old.indicator_names, new.indicator_names),
        ("regressors", old.sample.exog_names, new.sample.exog_names),
    ):
        if before != now:
            raise ValueError(
                f"previous has the {what} {before}, and this fit has {now}. Fit the earlier data with the "
                "same ones, or subtract the two cycles."
            )
    if old.per_year != new.per_year or not -old.system.nobs < shift < new.system.nobs:
        raise ValueError(
            "previous has another frequency, or no date in common with this fit. Pass a fit of the same "
            "series."
        )


def _within(spec: Specification, first: int, stop: int) -> Specification:
    """Without the breaks and the judgement that a sample of these periods has no place for."""
    return replace(
        spec,
        level_breaks=tuple(each for each in spec.level_breaks if first < each < stop),
        slope_breaks=tuple(each for each in spec.slope_breaks if first < each < stop - 1),
        level=tuple(each for each in spec.level if each[0] >= first),
        growth=tuple(each for each in spec.growth if each[0] > first),
        cycle=tuple(each for each in spec.cycle if each[0] >= first),
    )


def _as_far_as(old: Specification, new: Specification, shift: int) -> Specification:
    """The old model on those of the new values that it had too. It ends where the old sample did."""
    timeline, indicators = new.sample.timeline, new.indicators
    had = timeline.to_rows(_moved(_endog(old), shift, timeline.nobs))
    timeline = replace(timeline, nobs=min(timeline.nobs, old.system.nobs + shift))
    sample = replace(new.sample, endog=np.where(np.isnan(had), np.nan, new.sample.endog), timeline=timeline)
    if indicators and old.indicators:
        series = {}
        for name in indicators.names:
            periods, parts = indicators.rows(name)
            had = old.indicators.parts_between(name, periods[0] - shift, periods[-1] + 1 - shift)
            had = had if had.shape == parts.shape else np.fmax.reduce(had, axis=1, keepdims=True)
            series[name] = [(periods, np.where(np.isnan(had), np.nan, parts))]
        indicators = Indicators.of(series)
    return old.with_data(sample, shift, indicators)


def _by_series(
    total: Array, old_spec: Specification, old: Fit, shift: int, spec: Specification, fit: Fit
) -> Array:
    """An indicator's impact is the response to its revisions, and to new values less their forecasts.

    Endog has the rest; or if it did not change, the indicators that did.
    """
    nobs, parts = len(total), np.zeros((len(total), len(spec.series_names)))
    solution, endog = fit.solution_up_to(nobs), _moved(_endog(spec), 0, nobs)
    has_changed = np.zeros(parts.shape[1], bool)
    for j, each in enumerate(indicators_of(fit.system), 1):
        assert isinstance(solution, ComponentSolution) and spec.indicators and old_spec.indicators
        span = each.span(fit.system)
        first, stop = span.start - shift, span.stop - shift
        before = old_spec.indicators.parts_between(each.name, first, stop)
        now = spec.indicators.parts_between(each.name, span.start, span.stop)
        is_new = np.isnan(before).mean(axis=1) > np.isnan(now).mean(axis=1)
        expected = old_spec.indicators.between(first, stop)[:, j - 1]
        if is_new.any():
            expected = np.where(
                is_new, _moved(old.solution_up_to(stop).mean(each.signal), -first, len(span)), expected
            )
        change = np.nan_to_num(each.values - expected)[:, None]
        fitted, cycle = (
            solution.respond(each.signal, change, name, each.first) for name in ("fitted", "cycle")
        )
        parts[:, j] = np.where(np.isnan(endog), cycle[:nobs, 0], -fitted[:nobs, 0])
        has_lost = np.isfinite(old_spec.indicators.rows(each.name)[1]).sum() > np.isfinite(now).sum()
        has_changed[j] = has_lost or parts[:, j].any()
    if (
        not np.array_equal(endog, _moved(_endog(old_spec), shift, nobs), equal_nan=True)
        or not has_changed.any()
    ):
        has_changed = np.arange(parts.shape[1]) == 0
    return parts + np.outer(total - parts.sum(axis=1), has_changed / has_changed.sum())


def _endog(spec: Specification) -> Array:
    return spec.sample.timeline.to_periods(spec.sample.endog)


def _moved(values: Array, shift: int, count: int) -> Array:
    """The first `count` periods of a sample in which ours begins at `shift`; NaN where we have none."""
    places = np.arange(count) - shift
    return np.where((places >= 0) & (places < len(values)), values[places.clip(0, len(values) - 1)], np.nan)
