"""Predictions and simulations: from the caller's dates to labelled means, variances and draws.

The numbers come from `estimation.forecasts`. Periods count from 0 at the first observation.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeAlias, cast

import numpy as np
import pandas as pd
from statsmodels.tsa.base.prediction import PredictionResults

from .._arguments import choice, integer, is_integer, is_number
from .._typing import Array, Data, DateLike, FrameLike, SeriesLike
from .._warnings import EstimationWarning, warn
from ..data.dates.timeline import Timeline
from ..data.formulas.new_rows import read_future_exog
from ..estimation.checks.degeneracy import LAST_OUTLIER
from ..estimation.fit import Fit
from ..estimation.forecasts import Forecaster, Undetermined
from ..estimation.specification import Specification

Seed: TypeAlias = int | np.random.Generator | np.random.RandomState | None

MOST_DRAWS = 100_000_000  # An array of so many floats takes 800 MB.
SEED_BOUND = 2**31  # A RandomState can draw integers below this on every platform.


class Predictor:
    """A fit, with the caller's regressors `exog` for the periods after its sample.

    The public methods take the arguments of `get_prediction`, `get_forecast` and `simulate`. An `origin` is
    the first period whose data are not used.
    """

    def __init__(self, spec: Specification, fit: Fit, exog: Data | None = None) -> None:
        self.spec = spec
        self.fit = fit
        self.exog = exog
        self.timeline = spec.shown.timeline

    def prediction(
        self, start: DateLike | None, end: DateLike | None, which: str, dynamic: bool | DateLike
    ) -> PredictionResults:
        """Predict from `start` to `end`, or with neither in the caller's rows."""
        timeline = self.timeline
        first = int(timeline.periods.min()) if start is None else self._find(start, "start")[0]
        origin = self._dynamic_origin(dynamic, first)
        if start is None and end is None:
            mean, variance = self._moments(timeline.nobs, which, origin)
            return PredictionResults(
                timeline.to_rows(mean), timeline.to_rows(variance), row_labels=timeline.index
            )
        last = max(first, timeline.nobs - 1) if end is None else self._find(end, "end")[-1]
        return self._between(first, last, which, origin)

    def forecast(self, steps: DateLike, which: str) -> PredictionResults:
        """Predict from the period after the sample."""
        first = self.timeline.nobs
        return self._between(first, self.last_period(steps), which, origin=first)

    def simulation(
        self, nsimulations: int, anchor: DateLike | None, repetitions: int | None, seed: Seed
    ) -> SeriesLike | FrameLike:
        """Draw paths of the series from `anchor` on, given the data before it."""
        timeline = self.timeline
        steps = integer(nsimulations, "nsimulations", 1)
        n_paths = 1 if repetitions is None else integer(repetitions, "repetitions", 1)
        origin = self._anchor_origin(anchor)
        stop = max(origin + steps, timeline.nobs)
        self.check_horizon(stop)
        if stop * n_paths > MOST_DRAWS:
            raise ValueError(
                f"That takes {stop * n_paths:,} draws; the limit is {MOST_DRAWS:,}. Ask for fewer."
            )
        generator = _generator(seed)
        with self._needs_earlier_data("anchor", origin):
            draws = Forecaster(self.fit, self._design(stop), origin).draws(n_paths, generator)[:steps]

        if timeline.index is None:
            return cast(SeriesLike, draws[:, 0] if repetitions is None else draws[:, None])
        index = timeline.period_labels(origin, origin + steps)
        name = self.spec.shown.title
        if repetitions is None:
            return pd.Series(draws[:, 0], index=index, name=name)
        return pd.DataFrame(draws, index=index, columns=pd.MultiIndex.from_product([[name], range(n_paths)]))

    # The periods that the caller means.

    def last_period(self, steps: DateLike) -> int:
        """The last period of a forecast, where `steps` is a number of periods or a date."""
        if is_number(steps):
            return self.timeline.nobs + integer(steps, "steps", 1) - 1
        return self._find(steps, "steps")[-1]

    def stop_after(self, steps: DateLike, fewest: int = 0) -> int:
        """The period that follows a projection of at least the `fewest` `steps`, or of one up to a date."""
        timeline = self.timeline
        if is_number(steps) or isinstance(steps, bool):
            stop = timeline.nobs + integer(steps, "steps", fewest)
        else:
            stop = self.last_period(steps) + 1
        if stop < timeline.nobs + fewest:
            raise ValueError(
                f"steps must be a date after the sample, which ends at {timeline.name(timeline.nobs - 1)}."
            )
        self.check_horizon(stop)
        return stop

    def check_horizon(self, stop: int) -> None:
        """Refuse to forecast up to the period `stop` if that is further than the solver can go."""
        limit = self.fit.solution.longest_horizon
        horizon = stop - self.fit.nobs
        if horizon > limit:
            raise ValueError(
                f"That is {horizon:,} periods after the sample; the limit is {limit:,}. If a date "
                'is meant, write it as text, such as "2030-12-31".'
            )

    def _dynamic_origin(self, dynamic: bool | DateLike, first: int) -> int:
        """The origin that `dynamic` stands for, in a prediction that starts in the period `first`."""
        if isinstance(dynamic, bool | np.bool_):
            return first if dynamic else self.timeline.nobs
        if is_integer(dynamic):
            return first + dynamic
        return self._find(dynamic, "dynamic")[0]

    def _anchor_origin(self, anchor: DateLike | None) -> int:
        """The period in which a simulation starts."""
        timeline = self.timeline
        start = max(int(timeline.periods.min()), 0)
        named: dict[object, int] = {None: start, "start": start, "end": timeline.nobs}
        origin = named[anchor] if anchor in named else self._find(cast(DateLike, anchor), "anchor")[0]
        if not 0 <= origin <= timeline.nobs:
            raise ValueError(f'anchor={anchor!r} is outside the sample. Use a date in it, or "end".')
        return origin

    def _find(self, key: DateLike, argument: str) -> range:
        """The periods of a date, or of a position that counts rows in time order and goes on after them."""
        if not self._is_position(key):
            return self.timeline.find(key, argument)
        position = cast(int, key)
        periods = np.sort(self.timeline.periods)
        if position < len(periods):
            period = int(periods[position])
        else:
            period = int(periods[-1]) + 1 + position - len(periods)
        return range(period, period + 1)

    def _is_position(self, key: DateLike) -> bool:
        """An integer is a position, unless the labels are numbers too large for that, as years are."""
        if not is_integer(key):
            return False
        labels = self.timeline.labels
        n_rows = len(self.timeline.periods)
        is_label = labels.dtype.kind in "iuf" and key >= labels.min() >= n_rows
        return not is_label and key >= -n_rows

    # The numbers.

    def _between(self, first: int, last: int, which: str, origin: int) -> PredictionResults:
        """Predict the periods from `first` to `last`, inclusive."""
        timeline = self.timeline
        if not -timeline.start <= first <= last:
            raise ValueError(
                "The prediction must start at a row of the data or later, and cannot end before it starts. "
                f"The sample runs from {timeline.name(0)} to {timeline.name(timeline.nobs - 1)}, and "
                "forecasts start after it."
            )
        self.check_horizon(last + 1)
        if last >= timeline.nobs and which == "endog" and self.spec.ends_on_an_outlier:
            warn(EstimationWarning(LAST_OUTLIER))
        mean, variance = self._moments(max(last + 1, timeline.nobs), which, origin)

        # Rows before the first observation have negative periods, and no prediction.
        before = np.full(timeline.start, np.nan)
        wanted = slice(timeline.start + first, timeline.start + last + 1)
        labels = None if timeline.index is None else timeline.period_labels(first, last + 1)
        return PredictionResults(
            np.append(before, mean)[wanted], np.append(before, variance)[wanted], row_labels=labels
        )

    def _moments(self, stop: int, which: str, origin: int) -> Array:
        """The mean and the variance of each period before `stop`, of shape (2, stop)."""
        fit = self.fit
        signal = choice(which, "which", ("endog", "trend", "cycle"))
        design = self._design(stop) if signal == "endog" else fit.system.design(stop)

        def from_data_before(period: int) -> Array:
            forecaster = Forecaster(fit, design, period)
            if signal != "cycle":
                return forecaster.moments(signal)
            sample = self.spec.sample
            return forecaster.cycle_moments(sample.timeline.to_periods(sample.endog))

        given_all_data = from_data_before(fit.nobs)
        if origin >= fit.nobs:
            return given_all_data
        with self._needs_earlier_data("dynamic", origin):
            given_earlier_data = from_data_before(origin)
        return np.where(np.arange(stop) < origin, given_all_data, given_earlier_data)

    def _design(self, stop: int) -> Array:
        """The regressors and the seasonal terms of each period before `stop`."""
        spec = self.spec
        if self.exog is not None and spec.indicators and not spec.sample.exog_names:
            raise ValueError(
                "MultivariateHP forecasts its indicators too, so it takes no exog. To condition on later "
                "values of theirs, pass them in the model's indicators or forecasts."
            )
        given = given_regressors(spec, stop)
        if self.exog is None and not np.isnan(given).any():
            return spec.design(given)
        future = read_future_exog(self.exog, stop - self.fit.nobs, spec.sample, spec.exog_formula)
        return spec.design(future)

    @contextmanager
    def _needs_earlier_data(self, argument: str, origin: int) -> Iterator[None]:
        """Blame the caller's `argument` if too few data come before `origin`."""
        try:
            yield
        except Undetermined:
            raise ValueError(
                f"{argument}: the data before {self.timeline.name(max(origin, 0))} do not determine the "
                "trend, its breaks and the regressors. Use a later date."
            ) from None


def given_regressors(spec: Specification, stop: int) -> Array:
    """The rows of the model's own `exog` after the sample and before `stop`, with NaN where it has none."""
    first = spec.sample.timeline.nobs
    regressors = np.full((stop - first, len(spec.sample.exog_names)), np.nan)
    for period, row in spec.future_exog.items():
        if first <= period < stop:
            regressors[period - first] = row
    return regressors


def rows_up_to(timeline: Timeline, stop: int) -> Timeline:
    """The rows of a table that ends before the period `stop`.

    Without a projection they are the caller's. With one, they are all periods from the caller's first on.
    """
    if stop == timeline.nobs:
        return timeline
    first = int(timeline.periods[timeline.dated_rows].min())
    labels = timeline.period_labels(first, stop)
    index = None if timeline.index is None else labels
    periods = np.arange(first, stop)
    return replace(timeline, _index=index, labels=labels, periods=periods, nobs=stop, notes=None)


def _generator(seed: Seed) -> np.random.Generator:
    """Make a generator of a seed. A RandomState, which statsmodels 0.14 takes, draws the seed."""
    if isinstance(seed, np.random.RandomState):
        return np.random.default_rng(seed.randint(SEED_BOUND))
    return np.random.default_rng(seed)
