"""Estimates from the data up to each period."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Array
from .kernels.information_filter import InformationFilter
from .state_space import StateSpace, as_columns
from .system import System, finite_penalty


@dataclass(frozen=True, eq=False)
class Filtered:
    """Each is NaN where the data so far do not determine it."""

    trend: Array
    fitted: Array
    innovations: Array  # One-step prediction errors, scaled to the variance of the cycle.


def ramp_penalty(count: int, lamb: float, length: int, slope: float) -> Array:
    """Blöchl's (11) and (12): λ rises by `slope` a knot over the first and the last `length` knots."""
    penalty = np.full(count, lamb, dtype=float)
    rise = slope * np.arange(1, length + 1)
    penalty[count - length :] += rise
    penalty[:length] += rise[::-1]
    return penalty


def filter_forward(system: System) -> Filtered:
    out = np.empty((system.nobs, 3))
    InformationFilter(StateSpace.of(system), as_columns(system.values), store=False).filter(system.nobs, out)
    return Filtered(*out.T)


def filter_with_moving_ramp(system: System, lamb: float, length: int, slope: float) -> Filtered:
    """Give each sample its own ramps, shortened while they would overlap. Takes O(T·length).

    A trunk filter follows the knots that no later sample's ramp can reach. A branch leaves it for each one.
    """
    model, endog = StateSpace.of(system), as_columns(system.values)
    precision = model.precision.copy()
    trunk, origin = (InformationFilter(model, endog, store=False) for _ in range(2))
    branch = InformationFilter(replace(model, precision=precision), endog, store=False)
    steps, out = model.entry[model.knots], np.empty((system.nobs, 3))
    rising = finite_penalty(ramp_penalty(2 * length, lamb, length, slope)[length:], False, system.weight_unit)
    for t, count in enumerate(steps.searchsorted(np.arange(system.nobs), side="right")):
        # Knots that enter in the ramp's first period, but before it, must be reset as well.
        start = steps[count - length] if count >= 2 * length else 0
        if start <= steps[length - 1] or count < 2 * length:
            penalty = ramp_penalty(count, lamb, min(length, count // 2), slope)
            precision[model.knots[:count]] = finite_penalty(penalty, False, system.weight_unit)
            branch.resume(origin)
        else:
            before = model.knots[steps.searchsorted(start) : count - length]
            precision[before] = model.precision[before]
            precision[model.knots[count - length : count]] = rising
            trunk.advance(start)
            branch.resume(trunk)
        branch.advance(t)
        branch.filter(t + 1, out)
    return Filtered(*out.T)
