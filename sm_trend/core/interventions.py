"""De Jong and Penzer's (1998) statistics for outliers and breaks, at every period from one pass.

They are forms in P = V⁻¹ − V⁻¹X(X′V⁻¹X)⁻¹X′V⁻¹, where σ²V is the covariance of the data and X holds the
unpenalised terms. A further regressor x would get the coefficient x′Py/x′Px, with the variance σ²/x′Px, and
would lower the residual sum of squares by (x′Py)²/x′Px. Restrictions are ignored.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Array
from .kernels.disturbance_smoother import DisturbanceSmoother
from .kernels.information_filter import InformationFilter
from .state_space import StateSpace, as_columns
from .system import NO_RESTRICTIONS, System


@dataclass(frozen=True, eq=False)
class Shifts:
    """Rows for an outlier at t, a level shift from t on, and a slope break at t, as in `Basis.breaks`.

    Both are exactly 0 where x is collinear with the unpenalised terms, and for slopes in a basis of degree 0.
    """

    score: Array  # x′Py
    information: Array  # x′Px


def shifts(system: System) -> Shifts:
    return _smooth(system, 1)[0]


def irregular(system: System, width: int) -> tuple[Array, Array]:
    """u = Py, and ``band[k, t] = P[t, t + k]`` for k < `width`. Both are 0 if missing or past the end."""
    statistics, band = _smooth(system, width)
    return statistics.score[0], band


def _smooth(system: System, width: int) -> tuple[Shifts, Array]:
    model = StateSpace.of(replace(system, restrictions=NO_RESTRICTIONS), compact=True)
    score, information, band = (np.zeros((rows, system.nobs)) for rows in (3, 3, width))
    started = InformationFilter(model, as_columns(system.values), store=False)
    DisturbanceSmoother(started, width).smooth(score, information, band)
    return Shifts(score, information), band
