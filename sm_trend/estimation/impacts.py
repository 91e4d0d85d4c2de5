"""The steps from an earlier fit to a later one, and what each does to the cycle.

There are four: the revisions of old values, the new values, the new parameters, and the new assumptions.
Throughout, `shift` is the period of the later sample at which the earlier one begins.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._typing import Array
from ..data.indicators import Indicators
from ..engine.components.solution import ComponentSolution
from .fit import Fit
from .parts.indicator import Indicator, indicators_of
from .specification import Specification

# The fields of a specification that count as its assumptions.
ASSUMED = (
    "level_breaks",
    "slope_breaks",
    "level",
    "growth",
    "cycle",
    "indicator_trends",
    "forecasts",
    "outliers",
)


class Change(NamedTuple):
    """How the cycle changed, with a row for each period of the later sample."""

    previous: Array  # The earlier cycle.
    impacts: Array  # A column for each of the four steps.
    by_series: Array  # A column for the revisions of each series, and then one for the new values of each.


class Stage(NamedTuple):
    """A model with its data, and its fit."""

    spec: Specification
    fit: Fit


def split_change(old_spec: Specification, old: Fit, spec: Specification, fit: Fit) -> Change:
    """Split the change from an `old` fit's cycle to that of `fit` into the impacts of the four steps."""
    nobs = fit.nobs
    shift = old_spec.sample.timeline.start_in(spec.sample.timeline)
    _check_comparable(old_spec, spec, shift)

    def at_parameters_of(source: Fit, model: Specification) -> Stage:
        held = source.held_for(model.system, model.assumptions, follows=not shift, with_errors=False)
        return Stage(model, held)

    old_model = _within(old_spec, -shift, nobs - shift)
    on_new_data = old_model.with_data(spec.sample, shift, spec.indicators)
    on_revised_data = _as_far_as(old_model, spec, shift)
    old_assumptions = {name: getattr(on_new_data, name) for name in ASSUMED}
    under_old_assumptions = replace(spec, indicators=on_new_data.indicators, **old_assumptions)
    revised = at_parameters_of(old, on_revised_data)
    updated = at_parameters_of(old, on_new_data)
    refitted = at_parameters_of(fit, under_old_assumptions)
    stages = revised, updated, refitted, Stage(spec, fit)

    later = [cycle_of(stage.spec, stage.fit, nobs)[:nobs] for stage in stages]
    previous = _moved(cycle_of(old_spec, old, nobs - shift), shift, nobs)
    previous = np.where(np.isnan(previous), later[0], previous)  # Before the old sample, nothing is revised.
    cycles = np.array([previous, *later])
    cycles[:, np.isnan(_endog(spec))] = np.nan
    impacts = np.diff(cycles, axis=0)

    revisions = _by_series(impacts[0], Stage(old_spec, old), revised, shift)
    news = _by_series(impacts[1], revised, updated, 0)
    return Change(cycles[0], impacts.T, np.hstack([revisions, news]))


def cycle_of(spec: Specification, fit: Fit, stop: int = 0) -> Array:
    """Return the cycle to the end of the assumptions or to `stop`, with its forecast where endog is NaN."""
    solution = fit.solution_up_to(stop)
    endog = _moved(_endog(spec), 0, solution.system.nobs)
    return np.where(np.isnan(endog), solution.mean("endog"), endog) - solution.mean("fitted")


def _check_comparable(old: Specification, new: Specification, shift: int) -> None:
    """Refuse two models that differ in their series or their frequency, or that share no date."""
    for what, before, now in (
        ("indicators", old.indicator_names, new.indicator_names),
        ("regressors", old.sample.exog_names, new.sample.exog_names),
    ):
        if before != now:
            raise ValueError(
                f"previous has the {what} {before}, and this fit has {now}. Fit the earlier data with the "
                "same ones, or subtract the two cycles."
            )
    overlap = -old.system.nobs < shift < new.system.nobs
    if old.per_year != new.per_year or not overlap:
        raise ValueError(
            "previous has another frequency, or no date in common with this fit. Pass a fit of the same "
            "series."
        )


def _within(spec: Specification, first: int, stop: int) -> Specification:
    """Drop the breaks and the judgement that a sample from `first` to before `stop` has no place for."""
    return replace(
        spec,
        level_breaks=tuple(period for period in spec.level_breaks if first < period < stop),
        slope_breaks=tuple(period for period in spec.slope_breaks if first < period < stop - 1),
        level=tuple(each for each in spec.level if each.period >= first),
        growth=tuple(each for each in spec.growth if each.period > first),
        cycle=tuple(each for each in spec.cycle if each.period >= first),
        indicator_trends={
            name: tuple(each for each in values if each.period >= first)
            for name, values in spec.indicator_trends.items()
        },
    )


def _as_far_as(old: Specification, new: Specification, shift: int) -> Specification:
    """Return the old model on those of the new values that it had too. It ends where the old sample did."""
    timeline = new.sample.timeline
    old_endog = timeline.to_rows(_moved(_endog(old), shift, timeline.nobs))
    sample = replace(
        new.sample,
        endog=np.where(np.isnan(old_endog), np.nan, new.sample.endog),
        timeline=replace(timeline, nobs=min(timeline.nobs, old.system.nobs + shift)),
    )
    indicators = new.indicators
    if indicators and old.indicators:
        indicators = _indicators_as_far_as(old.indicators, indicators, shift)
    return old.with_data(sample, shift, indicators)


def _indicators_as_far_as(old: Indicators, new: Indicators, shift: int) -> Indicators:
    """Return the new indicators, with NaN wherever the old ones had no value."""
    series = {}
    for name in new.names:
        periods, parts = new.rows(name)
        old_parts = old.parts_between(name, periods[0] - shift, periods[-1] + 1 - shift)
        if old_parts.shape != parts.shape:  # Its frequency has changed, so any value stands for the period.
            old_parts = np.fmax.reduce(old_parts, axis=1, keepdims=True)
        series[name] = [(periods, np.where(np.isnan(old_parts), np.nan, parts))]
    return Indicators.of(series)


def _by_series(total: Array, before: Stage, after: Stage, shift: int) -> Array:
    """Split the `total` impact of a change in the data into a column for endog and one for each indicator.

    An indicator's impact is the cycle's response to its news. Endog has the rest; or if it did not change,
    the indicators that did share the rest.
    """
    nobs = len(total)
    solution = after.fit.solution_up_to(nobs)
    endog = _moved(_endog(after.spec), 0, nobs)
    impacts = np.zeros((nobs, len(after.spec.series_names)))
    shares_the_rest = np.zeros(impacts.shape[1], bool)
    for column, indicator in enumerate(indicators_of(after.fit.system), 1):
        assert isinstance(solution, ComponentSolution)
        news, has_lost_values = _news_in(indicator, before, after, shift)
        of_the_fit = solution.respond(indicator.signal, news[:, None], "fitted", indicator.first)[:nobs, 0]
        of_the_cycle = solution.respond(indicator.signal, news[:, None], "cycle", indicator.first)[:nobs, 0]
        # Where endog is known, the cycle loses what the fit gains.
        impacts[:, column] = np.where(np.isnan(endog), of_the_cycle, -of_the_fit)
        shares_the_rest[column] = has_lost_values or impacts[:, column].any()

    old_endog = _moved(_endog(before.spec), shift, nobs)
    endog_has_changed = not np.array_equal(endog, old_endog, equal_nan=True)
    if endog_has_changed or not shares_the_rest.any():
        shares_the_rest = np.arange(impacts.shape[1]) == 0
    rest = total - impacts.sum(axis=1)
    return impacts + np.outer(rest, shares_the_rest / shares_the_rest.sum())


def _news_in(indicator: Indicator, before: Stage, after: Stage, shift: int) -> tuple[Array, bool]:
    """Return an indicator's news over its span, and whether it has fewer values than before.

    The news is the revision of an old value, or a new value less its forecast.
    """
    old, new = before.spec.indicators, after.spec.indicators
    assert old and new
    span = indicator.span(after.fit.system)
    first, stop = span.start - shift, span.stop - shift  # The span in the earlier model's periods.
    old_parts = old.parts_between(indicator.name, first, stop)
    new_parts = new.parts_between(indicator.name, span.start, span.stop)
    is_new = np.isnan(old_parts).mean(axis=1) > np.isnan(new_parts).mean(axis=1)
    expected = old.between(first, stop)[:, old.names.index(indicator.name)]
    if is_new.any():
        forecast = before.fit.solution_up_to(stop).mean(indicator.signal)
        expected = np.where(is_new, _moved(forecast, -first, len(span)), expected)
    _, all_old_parts = old.rows(indicator.name)
    has_lost_values = bool(np.isfinite(all_old_parts).sum() > np.isfinite(new_parts).sum())
    return np.nan_to_num(indicator.values - expected), has_lost_values


def _endog(spec: Specification) -> Array:
    """Return endog over the model's periods, with NaN where it has no value."""
    return spec.sample.timeline.to_periods(spec.sample.endog)


def _moved(values: Array, shift: int, count: int) -> Array:
    """Return `count` periods in which `values` begin at the period `shift`, with NaN elsewhere."""
    places = np.arange(count) - shift
    is_inside = (places >= 0) & (places < len(values))
    return np.where(is_inside, values[places.clip(0, len(values) - 1)], np.nan)
