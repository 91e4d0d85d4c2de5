"""Judgement and the user's own forecasts."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from .._arrays import Array
from ..components.observations import Forecasts
from ..core.system import EXACT_WEIGHT


@dataclass(frozen=True, eq=False)
class Assumptions:
    """What the user says beyond the data. It bears on the estimates, but not on the parameters.

    `judgement` has the columns of `System.restrictions`, and then a standard error that replaces a NaN
    weight.
    """

    judgement: Array = field(default_factory=lambda: np.zeros((0, 5)))
    forecasts: Forecasts | None = None

    def __bool__(self) -> bool:
        return bool(len(self.judgement) or self.forecasts)

    def restrictions(self, sigma2: float) -> Array:
        rows, is_soft = self.judgement[:, :4].copy(), np.isnan(self.judgement[:, 3])
        rows[is_soft, 3] = np.minimum(sigma2 / self.judgement[is_soft, 4] ** 2, EXACT_WEIGHT)
        return rows
