"""What a model hands to its results."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._typing import Array, Data
from ..data.formulas.formula import Formula
from ..data.indicators import Indicators
from ..data.outlook import Outlook
from ..data.sample import Sample
from ..engine.spectral.harmonics import Seasonal
from ..engine.system import Basis, System
from .assumptions import JUDGED, Assumptions, JudgedValues, assumptions_of
from .parts import Component, assemble, param_names
from .parts.indicator import Indicator
from .parts.seasonal import SeasonalDrift
from .parts.shocks import Shocks

DISCONTINUED_YEARS = 2  # An indicator that ends this long before endog is not expected to resume.


@dataclass(frozen=True, eq=False)
class Specification:
    """A model and its data, before any parameter has a value. Its dates are periods of the model."""

    name: str  # Of the public class.
    title: str
    is_hp: bool
    sample: Sample
    make_basis: Callable[..., Basis]  # From the number of periods and `shape`.
    shape: dict[str, Any] = field(default_factory=dict)
    knot_grid: tuple[float, float] | None = None  # As `Basis.grid`, after an update.
    ar_order: int = 0
    level_breaks: tuple[int, ...] = ()
    slope_breaks: tuple[int, ...] = ()
    level: JudgedValues = ()
    growth: JudgedValues = ()
    cycle: JudgedValues = ()
    forecasts: tuple[Outlook, ...] = ()
    outliers: tuple[int, ...] = ()  # Some may have no observation, as yet.
    outliers_searched: bool = False
    seasonal: Seasonal = field(default_factory=Seasonal)
    stochastic_seasonal: bool = False
    robust: bool = False
    indicators: Indicators | None = None
    formula: Formula | None = (
        None  # Its right side is the indicators if there are any, and else the regressors.
    )
    first_row: int = 0  # The rows before it inform the results, which do not show them.
    long_call: str = ""  # What a short call stood for.

    @cached_property
    def system(self) -> System:
        """With a unit penalty, zeros for the AR terms, and no assumptions. Seasons follow regressors."""
        sample, timeline, weights = self.sample, self.sample.timeline, self.observed_weights
        if len(self.set_aside):
            weights = np.where(np.isin(np.arange(len(weights)), self.set_aside), 0.0, weights)
        values, exog = timeline.to_periods(sample.endog), np.zeros((timeline.nobs, 0))
        if sample.exog_names or self.seasonal:
            exog = np.nan_to_num(self.design(np.zeros((0, len(sample.exog_names)))))
        basis = self.make_basis(timeline.nobs, **self.shape)
        return System(
            replace(
                basis, level_breaks=self.level_breaks, slope_breaks=self.slope_breaks, grid=self.knot_grid
            ),
            values if weights.all() else np.where(weights > 0, values, 0.0),
            weights,
            exog,
            np.broadcast_to(1.0, basis.n_penalties),
            np.zeros(self.ar_order),
            components=self._components(basis),
            seasons=self.seasonal.design,
        )

    @cached_property
    def assumptions(self) -> Assumptions:
        judged = {keyword: getattr(self, keyword) for keyword in JUDGED}
        if not any(judged.values()) and not self.forecasts:
            return Assumptions()
        return assumptions_of(judged, self.forecasts, self.sample, self.system, self.indicators)

    @cached_property
    def set_aside(self) -> Array:
        """The outliers that have an observation."""
        periods = np.array([each for each in self.outliers if 0 <= each < self.sample.timeline.nobs], int)
        return periods[self.observed_weights[periods] > 0]

    @cached_property
    def param_names(self) -> list[str]:
        """A regressor that bears the name of another parameter gets a prefix."""
        own = param_names(self.system)
        return [*(f"exog.{name}" if name in own else name for name in self.sample.exog_names), *own]

    @cached_property
    def shown(self) -> Sample:
        """The rows that the results are on."""
        sample, timeline, rows = self.sample, self.sample.timeline, slice(self.first_row, None)
        if not self.first_row:
            return sample
        index = None if timeline.index is None else timeline.index[rows]
        timeline = replace(
            timeline, _index=index, labels=timeline.labels[rows], periods=timeline.periods[rows]
        )
        return replace(sample, endog=sample.endog[rows], exog=sample.exog[rows], timeline=timeline)

    @property
    def per_year(self) -> float:
        """Data without a frequency count as quarters."""
        return self.sample.timeline.calendar.per_year or 4

    @property
    def indicator_names(self) -> list[str]:
        return self.indicators.names if self.indicators else []

    @property
    def series_names(self) -> list[str]:
        """Of endog and the indicators, all distinct."""
        title, names = self.sample.title, self.indicator_names
        return [f"endog.{title}" if title in names else title, *names]

    @property
    def exog_formula(self) -> Formula | None:
        return None if self.indicators else self.formula

    @property
    def ends_on_an_outlier(self) -> bool:
        """Whether the search set the last observation aside, which only later data can confirm."""
        return self.outliers_searched and self.system.nobs - 1 in self.outliers

    def design(self, future: Array) -> Array:
        """The regressors and the seasonal terms of each period, given the regressors after the sample."""
        regressors = np.vstack([self.sample.timeline.to_periods(self.sample.exog), future])
        return np.hstack([regressors, self.seasonal.design(len(regressors))])

    def with_data(
        self, sample: Sample, shift: int, indicators: Indicators | None, keeps_knots: bool = True
    ) -> Specification:
        """The same model for another sample, in which our period 0 is period `shift`."""
        nobs, name = sample.timeline.nobs, self.sample.timeline.name

        def moved(period: int, keyword: str) -> int:
            if period + shift < (keyword == "growth") or (
                period + shift >= nobs and keyword.endswith("breaks")
            ):
                raise ValueError(
                    f"{keyword} has {name(period)}, which is outside the new sample. Pass {keyword}= anew, "
                    "or None."
                )
            return period + shift

        changes: dict[str, Any] = self._moved_knots(nobs, shift, keeps_knots)
        for keyword in ("level_breaks", "slope_breaks"):
            changes[keyword] = tuple(moved(period, keyword) for period in getattr(self, keyword))
        for keyword in ("level", "growth", "cycle"):
            changes[keyword] = tuple(
                (moved(period, keyword), value) for period, value in getattr(self, keyword)
            )
        if indicators and self.indicators:
            own = {
                name: [period + shift for period in each] for name, each in self.indicators.outliers.items()
            }
            indicators = replace(indicators, outliers=own)
        return replace(
            self,
            sample=sample,
            indicators=indicators,
            outliers=tuple(period + shift for period in self.outliers),
            forecasts=tuple(
                each._replace(first=each.first + shift, stop=each.stop + shift) for each in self.forecasts
            ),
            first_row=0,
            **changes,
        )

    @cached_property
    def observed_weights(self) -> Array:
        """Of each period, before the outliers go. It is 0 without an observation."""
        sample = self.sample
        weights = np.isfinite(sample.timeline.to_periods(sample.endog)).astype(float)
        return (
            weights
            if sample.weights is None
            else weights * np.nan_to_num(sample.timeline.to_periods(sample.weights))
        )

    def _components(self, basis: Basis) -> tuple[Component, ...]:
        others: list[Component] = []
        for name in (None, *self.indicator_names):
            indicator = None if name is None else self._indicator(name)
            others += [indicator] if indicator else []
            others += [Shocks(self.ar_order, self.per_year, indicator)] if self.robust else []
            others += (
                [SeasonalDrift(self.seasonal.design(0).shape[1], name)] if self.stochastic_seasonal else []
            )
        if not others:
            return ()
        return assemble(basis.degree + 1, self.ar_order, *others, has_indicators=bool(self.indicators))

    def _indicator(self, name: str) -> Indicator:
        """The outliers of endog are set aside in it too."""
        indicators = self.indicators
        assert indicators is not None
        periods, values = indicators.rows(name)[0], indicators.values[:, indicators.names.index(name)]
        is_aside = np.isin(periods, [*self.set_aside, *indicators.outliers.get(name, ())])
        variances = np.where(is_aside, np.inf, indicators.variances(name))
        seen = np.flatnonzero(~np.isnan(values))
        span = slice(seen[0], seen[-1] + 1) if len(seen) else slice(0, 0)
        first = indicators.first + int(span.start)
        is_awaited = (
            indicators.first + span.stop > self.sample.timeline.nobs - DISCONTINUED_YEARS * self.per_year
        )
        return Indicator(name, np.nan_to_num(values[span]), variances[span], first, is_awaited)

    def _moved_knots(self, nobs: int, shift: int, keeps_knots: bool) -> dict[str, Any]:
        """λ keeps its meaning only if the knots keep their spacing, so they go on as in forecasts."""
        knots, basis, old_nobs = self.shape.get("knots"), self.system.basis, self.system.nobs
        is_count = isinstance(knots, int | np.integer)
        if knots is None or (is_count and (nobs == old_nobs or not keeps_knots)):
            return {}
        shift, (first, spacing) = 0 if is_count else shift, basis.later_grid(old_nobs)
        times = np.append(basis.knots, basis.later_knots(old_nobs, nobs - shift)) + shift
        times = times[(times > 0) & (times < nobs - 1)]
        if not len(times):
            raise ValueError("No knot of the fit lies in the new sample. Pass refit=True and knots=.")
        grid = (first + shift, spacing) if keeps_knots and nobs - 1 >= first + shift else None
        return {"shape": {**self.shape, "knots": times + 1}, "knot_grid": grid}


@dataclass(frozen=True, eq=False)
class Update:
    """What results hand back to their model, to have it read new data."""

    endog: Data
    exog: Data | None
    keywords: dict[str, Any]
    follows: bool  # Whether the data follow the sample, or take its place.
    hides_earlier: bool = False
    searches: bool = False  # Whether the parameters are estimated again.
    indicators: Any = None
