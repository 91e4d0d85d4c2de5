"""A model and its data as a `Specification`, which makes the `System` that the solvers take."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from .._pickling import State
from .._typing import Array, Data
from ..data.formulas.formula import Formula
from ..data.indicators import Indicators
from ..data.outlook import Outlook
from ..data.sample import FutureExog, Sample
from ..engine.spectral.harmonics import Seasonal
from ..engine.system import NOTHING, Basis, System
from .assumptions import JUDGED, Assumptions, JudgedValues, Topic, assumptions_of
from .parts import Component, assemble, param_names
from .parts.indicator import Indicator, trend_of
from .parts.seasonal import SeasonalDrift
from .parts.shocks import Shocks
from .request import ASSUMED_PER_YEAR

BREAKS = ("level_breaks", "slope_breaks")  # The keywords, and the fields, that hold breaks.
# A sized cycle is a business cycle, which sparser data cannot show and denser data hide in noise.
FEWEST_PER_YEAR = 1
MOST_PER_YEAR = 52
DISCONTINUED_YEARS = 2  # An indicator that ends this long before endog is not expected to resume.


@dataclass(frozen=True, eq=False)
class Specification:
    """A model and its data, before any parameter has a value. Its dates are periods of the model."""

    name: str  # Of the public class.
    title: str  # Of the summary.
    is_hp: bool  # Whether λ penalises the differences of the trend.
    sample: Sample
    make_basis: Callable[..., Basis]  # From the number of periods and `shape`.
    shape: State = field(default_factory=dict)  # The keywords of the basis, such as its order.
    knot_grid: tuple[float, float] | None = None  # As `Basis.grid`, after an update.
    ar_order: int = 0
    level_breaks: tuple[int, ...] = ()
    slope_breaks: tuple[int, ...] = ()
    level: JudgedValues = ()
    growth: JudgedValues = ()
    cycle: JudgedValues = ()
    indicator_trends: Mapping[str, JudgedValues] = field(default_factory=dict)
    forecasts: tuple[Outlook, ...] = ()
    future_exog: FutureExog = field(default_factory=dict)  # The regressors that go with the forecasts.
    outliers: tuple[int, ...] = ()  # Some may have no observation, as yet.
    outliers_searched: bool = False
    seasonal: Seasonal = field(default_factory=Seasonal)
    stochastic_seasonal: bool = False
    robust: bool = False
    is_sized: bool = False  # Whether a prior gives the cycle a size, as it always does with indicators.
    indicators: Indicators | None = None
    formula: Formula | None = None  # Its right side is any indicators, and else the regressors.
    first_row: int = 0  # The rows before it inform the results, which do not show them.
    long_call: str = ""  # What a short call stood for.

    # What the solvers take.

    @cached_property
    def system(self) -> System:
        """The model with a unit penalty, zeros for the AR terms, and no assumptions."""
        sample = self.sample
        nobs = sample.timeline.nobs
        weights = self.observed_weights
        if len(self.set_aside):
            weights = weights.copy()
            weights[self.set_aside] = 0.0
        values = sample.timeline.to_periods(sample.endog)
        if not weights.all():
            values = np.where(weights > 0, values, 0.0)
        if sample.exog_names or self.seasonal:
            no_future = np.zeros((0, len(sample.exog_names)))
            exog = np.nan_to_num(self.design(no_future))
        else:
            exog = np.zeros((nobs, 0))
        basis = replace(
            self.make_basis(nobs, **self.shape),
            level_breaks=self.level_breaks,
            slope_breaks=self.slope_breaks,
            grid=self.knot_grid,
        )
        return System(
            basis,
            values,
            weights,
            exog,
            penalty=np.broadcast_to(1.0, basis.n_penalties),
            pacf=np.zeros(self.ar_order),
            components=self._components(basis),
            seasons=self.seasonal.design,
            later_exog=self._later_exog() if self.forecasts and self.future_exog else NOTHING,
        )

    def _later_exog(self) -> Array:
        """Return the regressors to the end of the forecasts. One that is missing keeps its last value."""
        periods = range(self.sample.timeline.nobs, max(each.stop for each in self.forecasts))
        given = pd.DataFrame.from_dict(self.future_exog, orient="index")
        return given.reindex(periods).ffill().to_numpy(float)

    @cached_property
    def assumptions(self) -> Assumptions:
        """The judgement and the forecasts, checked against each other."""
        if not self.topics and not self.forecasts:
            return Assumptions()
        return assumptions_of(self.topics, self.forecasts, self.sample, self.system, self.indicators)

    @property
    def topics(self) -> list[Topic]:
        """The judgement, for each signal that has any."""
        topics = [Topic(keyword, signal, getattr(self, keyword)) for keyword, signal in JUDGED.items()]
        for name, values in self.indicator_trends.items():
            topics.append(Topic(f"indicator_trends[{name!r}]", trend_of(name), values))
        return [each for each in topics if each.values]

    @cached_property
    def observed_weights(self) -> Array:
        """The weight of each period before the outliers go, which is 0 without an observation."""
        sample = self.sample
        weights = np.isfinite(sample.timeline.to_periods(sample.endog)).astype(float)
        if sample.weights is None:
            return weights
        return weights * np.nan_to_num(sample.timeline.to_periods(sample.weights))

    @cached_property
    def set_aside(self) -> Array:
        """The periods of the outliers that have an observation."""
        periods = np.array([each for each in self.outliers if 0 <= each < self.sample.timeline.nobs], int)
        return periods[self.observed_weights[periods] > 0]

    def design(self, future: Array) -> Array:
        """Return each period's regressors and then its seasonal terms, given the `future` regressors."""
        regressors = np.vstack([self.sample.timeline.to_periods(self.sample.exog), future])
        return np.hstack([regressors, self.seasonal.design(len(regressors))])

    def _components(self, basis: Basis) -> tuple[Component, ...]:
        """Return the model as components, or none if a basis with an AR cycle is all of it."""
        others: list[Component] = []
        for name in (None, *self.indicator_names):  # None stands for endog.
            indicator = None if name is None else self._indicator(name)
            if indicator:
                others.append(indicator)
            if self.robust:
                others.append(Shocks(self.ar_order, self.per_year, indicator))
            if self.stochastic_seasonal:
                n_terms = self.seasonal.design(0).shape[1]
                others.append(SeasonalDrift(n_terms, name))
        is_sized = self.is_sized or bool(self.indicators)
        if not others and not is_sized:
            return ()
        return assemble(basis.degree + 1, self.ar_order, *others, is_sized=is_sized)

    def _indicator(self, name: str) -> Indicator:
        """Return an indicator's component, from its first value to its last.

        The outliers of endog are set aside in it too.
        """
        indicators = self.indicators
        assert indicators is not None
        periods, _ = indicators.rows(name)
        values = indicators.values[:, indicators.names.index(name)]
        is_aside = np.isin(periods, [*self.set_aside, *indicators.outliers.get(name, ())])
        variances = np.where(is_aside, np.inf, indicators.variances(name))
        seen = np.flatnonzero(~np.isnan(values))
        span = slice(seen[0], seen[-1] + 1) if len(seen) else slice(0, 0)
        first = indicators.first + int(span.start)
        stop = indicators.first + span.stop
        is_awaited = stop > self.sample.timeline.nobs - DISCONTINUED_YEARS * self.per_year
        return Indicator(name, np.nan_to_num(values[span]), variances[span], first, is_awaited)

    # What the results show.

    @cached_property
    def shown(self) -> Sample:
        """The rows that the results are on."""
        sample = self.sample
        if not self.first_row:
            return sample
        rows = slice(self.first_row, None)
        whole = sample.timeline
        index = None if whole.index is None else whole.index[rows]
        timeline = replace(whole, _index=index, labels=whole.labels[rows], periods=whole.periods[rows])
        return replace(sample, endog=sample.endog[rows], exog=sample.exog[rows], timeline=timeline)

    @cached_property
    def param_names(self) -> list[str]:
        """The names of `params`. A regressor that bears the name of another parameter gets a prefix."""
        own = param_names(self.system)
        regressors = [f"exog.{name}" if name in own else name for name in self.sample.exog_names]
        return [*regressors, *own]

    @property
    def indicator_names(self) -> list[str]:
        return self.indicators.names if self.indicators else []

    @property
    def series_names(self) -> list[str]:
        """The names of endog and of the indicators, all distinct."""
        endog = self.sample.title
        if endog in self.indicator_names:
            endog = f"endog.{endog}"
        return [endog, *self.indicator_names]

    @property
    def per_year(self) -> float:
        """The number of periods in a year. Data without a frequency count as quarters."""
        return self.sample.timeline.calendar.per_year or ASSUMED_PER_YEAR

    @property
    def can_be_sized(self) -> bool:
        """Whether this is the HP trend with an AR(2) cycle, at a frequency that shows a business cycle."""
        is_hp_proper = self.is_hp and self.shape.get("order", 2) == 2
        return is_hp_proper and self.ar_order == 2 and FEWEST_PER_YEAR <= self.per_year <= MOST_PER_YEAR

    @property
    def exog_formula(self) -> Formula | None:
        """The formula, if its right side is the regressors."""
        return None if self.indicators else self.formula

    @property
    def ends_on_an_outlier(self) -> bool:
        """Whether the search set the last observation aside, which only later data can confirm."""
        return self.outliers_searched and self.system.nobs - 1 in self.outliers

    # Other data.

    def with_data(
        self, sample: Sample, shift: int, indicators: Indicators | None, keeps_knots: bool = True
    ) -> Specification:
        """Return the same model for another sample, in which our period 0 is period `shift`."""
        nobs = sample.timeline.nobs

        def moved(period: int, keyword: str) -> int:
            earliest = 1 if keyword == "growth" else 0  # Growth needs the period before it.
            stop = nobs if keyword in BREAKS else np.inf  # Judgement may lie in the future.
            if not earliest <= period + shift < stop:
                raise ValueError(
                    f"{keyword} has {self.sample.timeline.name(period)}, which is outside the new sample. "
                    f"Pass {keyword}= anew, or None."
                )
            return period + shift

        def all_moved(values: JudgedValues, keyword: str) -> JudgedValues:
            return tuple(each._replace(period=moved(each.period, keyword)) for each in values)

        changes = self._moved_knots(nobs, shift, keeps_knots)
        for keyword in BREAKS:
            changes[keyword] = tuple(moved(period, keyword) for period in getattr(self, keyword))
        for keyword in JUDGED:
            changes[keyword] = all_moved(getattr(self, keyword), keyword)
        changes["indicator_trends"] = {
            name: all_moved(values, "indicator_trends") for name, values in self.indicator_trends.items()
        }
        if indicators and self.indicators:
            own_outliers = {
                name: [period + shift for period in periods]
                for name, periods in self.indicators.outliers.items()
            }
            indicators = replace(indicators, outliers=own_outliers)
        forecasts = [
            each._replace(first=each.first + shift, stop=each.stop + shift) for each in self.forecasts
        ]
        return replace(
            self,
            sample=sample,
            indicators=indicators,
            outliers=tuple(period + shift for period in self.outliers),
            forecasts=tuple(forecasts),
            future_exog={period + shift: row for period, row in self.future_exog.items()},
            first_row=0,
            **changes,
        )

    def _moved_knots(self, nobs: int, shift: int, keeps_knots: bool) -> State:
        """Return the fields that change to put a spline's knots on another sample of `nobs` periods.

        λ keeps its meaning only if the knots keep their spacing, so they go on as in forecasts.
        """
        knots = self.shape.get("knots")
        basis = self.system.basis
        old_nobs = self.system.nobs
        is_count = isinstance(knots, int | np.integer)
        if knots is None or (is_count and (nobs == old_nobs or not keeps_knots)):
            return {}
        if is_count:  # Such knots belong to the start of the sample, and not to dates.
            shift = 0
        first, spacing = basis.later_grid(old_nobs)
        periods = np.append(basis.knots, basis.later_knots(old_nobs, nobs - shift)) + shift
        periods = periods[(periods > 0) & (periods < nobs - 1)]
        if not len(periods):
            raise ValueError("No knot of the fit lies in the new sample. Pass refit=True and knots=.")
        grid = (first + shift, spacing) if keeps_knots and first + shift <= nobs - 1 else None
        knots = periods + 1  # The keyword counts from 1.
        return {"shape": {**self.shape, "knots": knots}, "knot_grid": grid}


@dataclass(frozen=True, eq=False)
class Update:
    """What results hand back to their model, to have it read new data."""

    endog: Data
    exog: Data | None
    keywords: State  # Those of the constructor that are to change.
    follows: bool  # Whether the data follow the sample, or take its place.
    hides_earlier: bool = False  # Whether the results show the new rows alone.
    searches: bool = False  # Whether the parameters are estimated again.
    indicators: Data | Mapping[Hashable, Data] | None = None
