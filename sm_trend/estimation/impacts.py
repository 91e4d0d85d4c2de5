"""The steps from an earlier fit to a later one, and what each does to the cycle or to the trend's growth.

There are four: the revisions of old values, the new values, the new parameters, and the new assumptions.
Throughout, `shift` is the period of the later sample at which the earlier one begins.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._typing import Array
from ..data.indicators import Indicators, Rows, padded_slice
from ..data.outlook import Outlook
from ..data.sample import FEWEST_VALUES, Sample
from .assumptions import Belief, JudgedValue, Judgement
from .fit import Fit
from .forecasts import Projection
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
    "future_exog",
    "outliers",
)
# A new base is measured over so many years about a date: more than a routine release revises, and too few for
# revised growth rates to add up.
BASE_YEARS = 3
FEWEST_FOR_BASE = 3  # Values, so that their median passes over one revision.
FEWEST_FOR_UNITS = 8  # Values. A line through fewer may fit their revisions by chance.
UNITS_SHARE = 0.75  # An indicator has new units if a factor explains this share of its revisions' variance.


class Change(NamedTuple):
    """How an estimate changed, with a row for each period from the start of the later sample on."""

    previous: Array  # The earlier estimate.
    impacts: Array  # A column for each of the four steps.
    by_series: Array  # A column for the revisions of each series, and then one for the new values of each.


class Question(NamedTuple):
    """What is to be explained."""

    which: str  # "cycle" or "growth".
    stop: int  # The period of the later sample before which the answer ends.


@dataclass(frozen=True, eq=False)
class Stage:
    """A fit on the way from the earlier to the later one. It begins at the later sample's period `start`."""

    spec: Specification
    fit: Fit
    start: int
    question: Question

    @cached_property
    def answer(self) -> Array:
        """Its estimate in each period of the question, which is NaN before its start."""
        which, stop = self.question
        projection = Projection.of(self.spec, self.fit, stop - self.start)
        estimate = projection.cycle if which == "cycle" else projection.growth
        return padded_slice(estimate, -self.start, stop - self.start)

    def on(self, spec: Specification, start: int) -> Stage:
        """Return the stage of another model and its data, at our parameters."""
        held = self.fit.held_for(spec.system, spec.assumptions, start == self.start, with_errors=False)
        return Stage(spec, held, start, self.question)

    def with_same_shocks(self, spec: Specification) -> Stage:
        """Do as `on` does for other values in the same periods, but keep the scales of large shocks too."""
        fit = type(self.fit)(spec.system, spec.assumptions, self.fit.request, self.fit.estimate)
        return Stage(spec, fit, self.start, self.question)


def split_change(
    old_spec: Specification, old_fit: Fit, spec: Specification, fit: Fit, question: Question
) -> Change:
    """Split the change from an old fit's estimate to that of `fit` into the impacts of the four steps."""
    shift = old_spec.sample.timeline.start_in(spec.sample.timeline)
    _check_comparable(old_spec, spec, shift)
    old = Stage(old_spec, old_fit, shift, question)
    new = Stage(spec, fit, 0, question)

    # The old parameters need the data in the old units, and the old assumptions must follow a new base.
    factors = _changes_of_units(old, new)
    data = _rescaled(spec, {name: 1 / factor for name, factor in factors.items()})
    old_model = _with_rates_anchored(old, spec)
    model = _on_base_of(data, old_model, shift)

    # The step of the revisions first drops the values that the new data lack.
    start = max(shift, 0)
    shortened = _unless_same(old, _on_shared_values(old_model, data, shift, are_revised=False), start)
    revised = _unless_same(shortened, _on_shared_values(model, data, shift, are_revised=True), start)
    updated = old.on(_on_other_rows(model, data.sample, shift, data.indicators), 0)
    refitted = new.on(_with_assumptions_of(_rescaled(updated.spec, factors), spec), 0)

    # Before the old sample nothing is revised, and the earlier estimate is a backcast.
    before_news = old.on(_with_earlier_periods(revised.spec, start), 0) if start else revised
    is_covered = ~np.isnan(revised.answer)
    previous, after_revisions = np.where(is_covered, [old.answer, revised.answer], before_news.answer)
    answers = np.array([previous, after_revisions, updated.answer, refitted.answer, new.answer])
    if question.which == "cycle":
        answers[:, np.flatnonzero(np.isnan(_endog(spec)))] = np.nan
    impacts = np.diff(answers, axis=0)

    # To drop values is to undo the news that they would be.
    of_dropped = -_by_series(old.answer - shortened.answer, shortened, old)
    of_revised = _by_series(revised.answer - shortened.answer, shortened, revised)
    of_revisions = np.where(is_covered[:, None], of_dropped + of_revised, 0.0)
    by_series = np.hstack([of_revisions, _by_series(impacts[1], before_news, updated)])
    by_series[np.isnan(impacts[0])] = np.nan
    return Change(answers[0], impacts.T, by_series)


def cycle_of(spec: Specification, fit: Fit, stop: int = 0) -> Array:
    """Return the cycle to the end of the assumptions or to `stop`, with its forecast where endog is NaN."""
    return Projection.of(spec, fit, max(stop, fit.solution.system.nobs)).cycle


def _check_comparable(old: Specification, new: Specification, shift: int) -> None:
    """Refuse two models that differ in their series or their frequency, or that share too few dates."""
    for what, before, now in (
        ("indicators", old.indicator_names, new.indicator_names),
        ("regressors", old.sample.exog_names, new.sample.exog_names),
    ):
        if before != now:
            raise ValueError(
                f"previous has the {what} {before}, and this fit has {now}. Fit the earlier data with the "
                "same ones, or subtract the two cycles."
            )
    n_shared = len(_Pairs.of(old, new, shift, None).periods)
    if old.per_year != new.per_year or n_shared < FEWEST_VALUES:
        raise ValueError(
            "previous has another frequency, or next to no date in common with this fit. Pass a fit of the "
            "same series."
        )


# The models between the two fits.


def _unless_same(stage: Stage, spec: Specification, start: int) -> Stage:
    """Return the stage of a model at the parameters of `stage`, or that itself if the data are the same."""
    is_same = start == stage.start and not _changed_series(stage.spec, spec, 0).any()
    return stage if is_same else stage.on(spec, start)


def _with_rates_anchored(old: Stage, new: Specification) -> Specification:
    """Return the old model, with levels in place of any growth rates whose base the new data lack."""
    spec = old.spec
    rates = [each for each in spec.forecasts if each.is_change]
    unfounded = set()
    for each in rates:
        lost = _data_of(spec, each.name, 0).index.difference(_data_of(new, each.name, -old.start).index)
        before = range(2 * each.first - each.stop, each.first)
        if lost.isin(before).any():
            unfounded.add(each.name)
    if not unfounded:
        return spec

    projection = Projection.of(spec, old.fit)
    paths = {None: projection.endog} | {
        each.name: projection.indicator(each) for each in indicators_of(old.fit.system)
    }

    def anchored(each: Outlook) -> Outlook:
        if each.name not in unfounded or not each.is_change or each.first < 0:
            return each
        return each._replace(mean=paths[each.name][each.first : each.stop].mean(), is_change=False)

    return replace(spec, forecasts=tuple(map(anchored, spec.forecasts)))


def _on_other_rows(
    spec: Specification, sample: Sample, shift: int, indicators: Indicators | None
) -> Specification:
    """Do as `with_data` does, but drop the breaks and the judgement that the sample has no place for."""
    first = -shift
    stop = sample.timeline.nobs - shift
    within = replace(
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
    return within.with_data(sample, shift, indicators)


def _on_window(
    spec: Specification, sample: Sample, indicators: Indicators | None, window: range
) -> Specification:
    """Return a model on data that are in its own periods, but with those of `window` as its sample."""
    timeline = sample.timeline
    first = window.start
    timeline = replace(
        timeline, periods=timeline.periods - first, start=timeline.start + first, nobs=len(window)
    )
    indicators = indicators and replace(indicators, first=indicators.first - first)
    return _on_other_rows(spec, replace(sample, timeline=timeline), -first, indicators)


def _with_earlier_periods(spec: Specification, count: int) -> Specification:
    """Return the model with `count` periods without data before its sample."""
    return _on_window(spec, spec.sample, spec.indicators, range(-count, spec.system.nobs))


def _on_shared_values(old: Specification, new: Specification, shift: int, are_revised: bool) -> Specification:
    """Return the old model on the values that both samples have, the new ones if they `are_revised`."""
    sample = old.sample
    periods = sample.timeline.periods + shift
    endog = _at(periods, new.sample, new.sample.endog)
    is_shared = ~np.isnan(sample.endog + endog)
    sample = replace(sample, endog=np.where(is_shared, endog if are_revised else sample.endog, np.nan))
    if are_revised:
        exog = _at(periods, new.sample, new.sample.exog)
        weights = None if new.sample.weights is None else _at(periods, new.sample, new.sample.weights)
        sample = replace(
            sample, exog=np.where(np.isnan(exog + sample.exog), sample.exog, exog), weights=weights
        )

    indicators = None
    if old.indicators and new.indicators:
        later = replace(new.indicators, first=new.indicators.first - shift)
        source, other = (later, old.indicators) if are_revised else (old.indicators, later)
        indicators = Indicators.of({name: [_shared_rows(source, other, name)] for name in source.names})
    window = range(max(-shift, 0), min(old.system.nobs, new.system.nobs - shift))
    return _on_window(old, sample, indicators, window)


def _shared_rows(source: Indicators, other: Indicators, name: str) -> Rows:
    """Return one indicator of `source`, with NaN wherever the `other` has no value."""
    periods, parts = source.rows(name)
    other_parts = other.parts_between(name, source.first, source.first + len(periods))
    if other_parts.shape != parts.shape:  # Its frequency has changed, so any value stands for the period.
        other_parts = np.fmax.reduce(other_parts, axis=1, keepdims=True)
    return Rows(periods, np.where(np.isnan(other_parts), np.nan, parts))


def _with_assumptions_of(source: Specification, spec: Specification) -> Specification:
    """Return a model with the assumptions of another, which has the same periods."""
    indicators = spec.indicators
    if indicators and source.indicators:
        indicators = replace(indicators, outliers=source.indicators.outliers)
    return replace(spec, indicators=indicators, **{name: getattr(source, name) for name in ASSUMED})


# A new base, and new units.


class _Pairs(NamedTuple):
    """The old and the new values of one series, in those of the old model's periods that have both."""

    periods: Array
    old: Array
    new: Array

    @classmethod
    def of(cls, old: Specification, new: Specification, shift: int, name: str | None) -> _Pairs:
        """Pair the values of an indicator, or of endog if `name` is None."""
        first, before = _series(old, name)
        new_first, now = _series(new, name)
        start = first + shift - new_first  # The row of the new values at which the old ones begin.
        now = padded_slice(now, start, start + len(before))
        rows = np.flatnonzero(~np.isnan(before + now))
        return cls(first + rows, before[rows], now[rows])

    def change_of_base(self, period: int, per_year: float) -> float:
        """Return the median revision near a period, or 0 if no revision at all is as typical of those."""
        count = max(round(BASE_YEARS * per_year), FEWEST_FOR_BASE)
        nearest = np.argsort(np.abs(self.periods - period), kind="stable")[:count]
        if not len(nearest):
            return 0.0
        low, median, high = np.quantile((self.new - self.old)[nearest], [0.25, 0.5, 0.75])
        return 0.0 if low <= 0 <= high else float(median)

    def change_of_units(self) -> float:
        """Return the slope of the new values on the old ones if that explains their revisions, and else 1."""
        revisions = self.new - self.old
        if len(revisions) < FEWEST_FOR_UNITS or not (revisions.std() and self.old.std() and self.new.std()):
            return 1.0
        is_explained = np.corrcoef(self.old, revisions)[0, 1] ** 2 > UNITS_SHARE
        return float(np.polyfit(self.old - self.old.mean(), self.new, 1)[0]) if is_explained else 1.0


def _on_base_of(new: Specification, old: Specification, shift: int) -> Specification:
    """Return the old model with its assumptions on the levels of each series moved to its new base.

    A series has the same base, whatever its revisions, if the new model repeats one of those assumptions.
    """
    for name in (None, *old.indicator_names):
        if _stated_levels(old, name, shift) & _stated_levels(new, name, 0):
            continue
        pairs = _Pairs.of(old, new, shift, name)
        old = _restated(old, name, 1.0, partial(pairs.change_of_base, per_year=old.per_year))
    return old


def _stated_levels(spec: Specification, name: str | None, shift: int) -> set[tuple[int, float]]:
    """Return the period and the value of each forecast of a series' level, and each judgement on it."""
    judgement = spec.level if name is None else spec.indicator_trends.get(name, ())
    forecasts = [each for each in spec.forecasts if each.name == name and not each.is_change]
    judged = {(each.period + shift, Belief.of(each.given).value) for each in judgement}
    return judged | {(each.first + shift, each.mean) for each in forecasts}


def _changes_of_units(old: Stage, new: Stage) -> dict[str, float]:
    """Return the factor of each indicator that has new units. One that keeps its loading has none."""
    factors = {}
    for indicator in indicators_of(new.fit.system):
        loading = indicator.key("total loading")
        if old.fit.system.parameters[loading] != new.fit.system.parameters[loading]:
            factors[indicator.name] = _Pairs.of(
                old.spec, new.spec, old.start, indicator.name
            ).change_of_units()
    return {name: factor for name, factor in factors.items() if factor != 1}


def _rescaled(spec: Specification, factors: Mapping[str, float]) -> Specification:
    """Return the model with some indicators, and the assumptions on them, multiplied by their factors."""
    indicators = spec.indicators
    if not indicators or not factors:
        return spec
    values = indicators.values * [factors.get(name, 1.0) for name in indicators.names]
    parts = {name: each * factors.get(name, 1.0) for name, each in indicators.parts.items()}
    for name, factor in factors.items():
        spec = _restated(spec, name, factor, lambda period: 0.0)
    return replace(spec, indicators=replace(indicators, values=values, parts=parts))


def _restated(
    spec: Specification, name: str | None, factor: float, offset_at: Callable[[int], float]
) -> Specification:
    """Return the model with each assumption on a series' level times a `factor`, plus its period's offset."""

    def forecast(each: Outlook) -> Outlook:
        offset = 0.0 if each.is_change else offset_at(each.first)
        return each._replace(mean=factor * each.mean + offset)

    def judgement(each: JudgedValue) -> JudgedValue:
        belief = Belief.of(each.given)
        value = factor * belief.value + offset_at(each.period)
        if belief.weight is None:
            return each._replace(given=Judgement(value, abs(factor) * (belief.se or 0.0)))
        return each._replace(given=(value, belief.weight if belief.is_exact else belief.weight / factor**2))

    spec = replace(spec, forecasts=tuple(forecast(f) if f.name == name else f for f in spec.forecasts))
    if name is None:
        return replace(spec, level=tuple(map(judgement, spec.level)))
    trend = tuple(map(judgement, spec.indicator_trends.get(name, ())))
    return replace(spec, indicator_trends={**spec.indicator_trends, name: trend})


# The impact of each series.


def _by_series(total: Array, before: Stage, after: Stage) -> Array:
    """Split the `total` impact of a change in the data into a column for endog and one for each indicator.

    An indicator's impact is the response to its news. Endog has the rest; or if it did not change, the
    indicators share the rest by the size of their impacts.
    """
    has_changed = _changed_series(before.spec, after.spec, before.start - after.start)
    impacts = np.zeros((len(total), len(has_changed)))
    for column, indicator in enumerate(indicators_of(after.fit.system), 1):
        if has_changed[column]:
            without = after.with_same_shocks(_without_news(indicator, before, after))
            impacts[:, column] = after.answer - without.answer

    shares = np.nansum(np.abs(impacts), axis=0)
    if has_changed[0] or not shares.any():
        shares = np.eye(len(shares))[has_changed.argmax()]
    rest = total - impacts.sum(axis=1)
    return impacts + np.outer(rest, shares / shares.sum())


def _changed_series(before: Specification, after: Specification, shift: int) -> Array:
    """Return whether endog with its regressors and weights differs, and then whether each indicator does."""
    names = (None, *after.indicator_names)
    return np.array([not _data_of(before, name, shift).equals(_data_of(after, name, 0)) for name in names])


def _data_of(spec: Specification, name: str | None, shift: int) -> pd.DataFrame:
    """Return a row for each period in which a series has a value, under that period plus `shift`."""
    first, columns = _series(spec, name)
    if name is None:
        regressors = spec.system.exog[:, : len(spec.sample.exog_names)]
        columns = np.column_stack([columns, spec.observed_weights, regressors])
    return pd.DataFrame(columns, first + shift + np.arange(len(columns))).dropna()


def _without_news(indicator: Indicator, before: Stage, after: Stage) -> Specification:
    """Return the model of `after`, with one indicator as `before` knew it or expected it.

    New values from before the sample of `before`, for which it has no estimate, are set aside.
    """
    name = indicator.name
    old, new = before.spec.indicators, after.spec.indicators
    assert old and new
    periods, parts = new.rows(name)
    column = new.names.index(name)
    first = new.first + after.start - before.start  # In the periods of `before`.
    stop = first + len(periods)

    expected = old.between(first, stop)[:, column]
    is_new = np.isnan(old.parts_between(name, first, stop)).mean(axis=1) > np.isnan(parts).mean(axis=1)
    if is_new.any():
        own = indicators_of(before.fit.system)[column]
        estimates = Projection.of(before.spec, before.fit, max(stop, 1)).indicator(own)
        expected = np.where(is_new, padded_slice(estimates, first, stop), expected)
    is_known = ~np.isnan(expected + new.values[:, column])
    values = new.values.copy()
    values[is_known, column] = expected[is_known]
    set_aside = [*new.outliers.get(name, ()), *periods[~is_known].tolist()]
    indicators = replace(new, values=values, outliers={**new.outliers, name: set_aside})

    # Assumptions on its level go with its base.
    source = before.spec if before.start == after.start else after.spec
    others = [each for each in after.spec.forecasts if each.name != name]
    forecasts = (*others, *(each for each in source.forecasts if each.name == name))
    trends = {**after.spec.indicator_trends, name: source.indicator_trends.get(name, ())}
    return replace(after.spec, indicators=indicators, forecasts=forecasts, indicator_trends=trends)


# Values by period.


def _endog(spec: Specification) -> Array:
    """Return endog over the model's periods, with NaN where it has no value."""
    return spec.sample.timeline.to_periods(spec.sample.endog)


def _series(spec: Specification, name: str | None) -> tuple[int, Array]:
    """Return the first period and the values of an indicator, or of endog if `name` is None."""
    if name is None or spec.indicators is None:
        return 0, _endog(spec)
    return spec.indicators.first, spec.indicators.values[:, spec.indicators.names.index(name)]


def _at(periods: Array, sample: Sample, by_row: Array) -> Array:
    """Return values that go with the rows of a sample in these of its periods, or NaN where it has no row."""
    rows = sample.timeline.dated_rows
    found = pd.DataFrame(by_row[rows], sample.timeline.periods[rows]).reindex(periods)
    return found.to_numpy(float).reshape(len(periods), *by_row.shape[1:])
