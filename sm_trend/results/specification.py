"""What a model hands to its results."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._arrays import Array
from .._typing import Data
from ..core.system import System
from ..formulas.formula import Formula
from ..inputs.sample import Sample
from ..spectral.seasonal import Seasonal


@dataclass(frozen=True, eq=False)
class Specification:
    """A model and its data, before any parameter has a value."""

    name: str  # Of the public class.
    title: str
    is_hp: bool
    sample: Sample
    # With a unit penalty, zeros for the AR terms, and no restrictions. The seasonal terms follow the
    # regressors.
    system: System
    restrictions: Array  # The judgement.
    options: dict[str, Any]  # The constructor's keywords, in a form that can be saved and passed again.
    seasonal: Seasonal
    outliers: Array  # Periods, which have the weight 0 in `system`.
    outliers_searched: bool = False
    formula: Formula | None = None
    first_row: int = 0  # The rows before it inform the results, which do not show them.

    @cached_property
    def param_names(self) -> list[str]:
        """A regressor that bears the name of another parameter gets a prefix."""
        own = ["sigma2.cycle", "sigma2.trend", *(f"ar.L{k + 1}" for k in range(len(self.system.pacf)))]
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
    def ends_on_an_outlier(self) -> bool:
        """Whether the search set the last observation aside, which only later data can confirm."""
        return self.outliers_searched and self.system.nobs - 1 in self.outliers

    def design(self, future: Array) -> Array:
        """The regressors and the seasonal terms of each period, given the regressors after the sample."""
        regressors = np.vstack([self.sample.timeline.to_periods(self.sample.exog), future])
        return np.hstack([regressors, self.seasonal.design(len(regressors))])


@dataclass(frozen=True, eq=False)
class Update:
    """What results hand back to their model, to have it built again for new data."""

    endog: Data
    exog: Data | None
    keywords: dict[str, Any]
    follows: bool  # Whether the data follow the sample, or take its place.
    hides_earlier: bool = False
    searches: bool = False  # Whether the parameters are estimated again.
