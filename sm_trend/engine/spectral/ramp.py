"""The linear rise of λ towards both ends that minimises the total loss (Blöchl 2014)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import optimize

from ..._progress import progress_bar
from ..basis.smoother import ramp_penalty
from ..system import Basis, System
from .cutoff import half_gain_period, settled, target_loss
from .response import Loss, middle, scaled_grid

# The log of the largest rise over λ that is tried. Well before it, the ends of the trend are straight.
LOG_RISE_BOUND = 16
# The log of the smallest, at which a ramp changes next to nothing.
LEAST_LOG_RISE = -8
# The best ramp is about this share of the cut-off period long, so the search starts there.
USUAL_LENGTH = 0.7
# The cut-off that stands in if the gain never falls to ½: the shortest period that there is.
SHORTEST_PERIOD = 2.0
# So many frequencies in the pass band place the ramp well enough for the full grid to finish.
COARSE_STEPS = 12
# The precision of the log rise on the coarse grid, and on the full one.
COARSE_TOLERANCE = 0.01
FINE_TOLERANCE = 1e-4
# Where the two ends interact, the loss has several minima, so this many lengths are tried first.
TRIAL_LENGTHS = 16
# The first step over lengths is one part in so many of the length: on the coarse grid, and on the full one.
COARSE_PARTS = 4
FINE_PARTS = 200
# A step of less than one part in so many no longer shows in the loss.
FINEST_PARTS = 400


@dataclass(frozen=True)
class Ramp:
    """A rise of λ by `slope` a knot, over the first and the last `length` knots."""

    length: int = 0
    slope: float = 0.0

    def times(self, factor: float) -> Ramp:
        """Return the ramp for a λ that is `factor` times as large."""
        return Ramp(self.length, self.slope * factor)


class _Rise(NamedTuple):
    """The best ramp of some length. These compare by their loss."""

    total_loss: float
    log_rise: float  # The log of the ramp's whole rise over λ.


# From a length to the best ramp of that length.
_Profile: TypeAlias = Callable[[int], _Rise]


@dataclass(frozen=True)
class _Design:
    """All that a ramp depends on, in a form that can be a cache key. `ideal` is a cut-off period."""

    nobs: int
    degree: int
    knots: bytes
    lamb: float
    pacf: tuple[float, ...]
    ideal: float | None

    @classmethod
    def of(cls, bare: System, ideal: float | None) -> _Design:
        """Return the design of a bare filter, in a sample no longer than its ends need."""
        bare = settled(bare)
        return cls(
            nobs=bare.nobs,
            degree=bare.basis.degree,
            knots=bare.basis.knots.tobytes(),
            lamb=bare.penalty[0],
            pacf=tuple(bare.pacf),
            ideal=ideal,
        )

    def system(self, ramp: Ramp) -> System:
        """Return the filter with this ramp."""
        basis = Basis(self.degree, np.frombuffer(self.knots))
        bare = System.complete(basis, self.nobs, pacf=np.array(self.pacf))
        return bare.at(ramp_penalty(basis.n_penalties, self.lamb, ramp.length, ramp.slope))

    def ramp(self, length: int, log_rise: float) -> Ramp:
        """Return the ramp that rises by exp(`log_rise`) times λ over `length` knots."""
        return Ramp(length, float(self.lamb * np.exp(log_rise) / length))


def best_ramp(bare: System, ideal: float | None) -> Ramp:
    """Return the ramp with the least total loss for a bare filter, or none if λ is 0 or ∞.

    The loss is against the low-pass with the cut-off `ideal`, or else against the mid-sample gain.
    """
    return _search(_Design.of(bare, ideal)) if 0 < bare.penalty[0] < np.inf else Ramp()


def total_losses(bare: System, ideal: float | None, ramp: Ramp) -> tuple[float, float]:
    """Return the loss summed over all periods, without the ramp and with it."""
    design = _Design.of(bare, ideal)
    is_shortened = design.nobs != bare.nobs
    if is_shortened and 4 * ramp.length > design.nobs:  # The two ramps would take over half of it.
        design = replace(design, nobs=bare.nobs, knots=bare.basis.knots.tobytes())
    without_ramp = design.system(Ramp())
    loss = target_loss(without_ramp, ideal)
    before = loss(without_ramp)
    after = loss(design.system(ramp))
    # The periods that a shortened sample lacks are like its middle one.
    left_out = (bare.nobs - design.nobs) * before[middle(design.nobs)]
    return before.sum() + left_out, after.sum() + left_out


@lru_cache(maxsize=256)
def _search(design: _Design) -> Ramp:
    """Return the best ramp: its length is found on a coarse grid of frequencies, and settled on the full."""
    bare = design.system(Ramp())
    n_knots = len(bare.penalty)
    longest = n_knots // 2
    if not longest:
        return Ramp()
    period = design.ideal or np.nan_to_num(half_gain_period(bare), nan=SHORTEST_PERIOD)
    length = int(np.clip(USUAL_LENGTH * period * n_knots / bare.nobs, 1, longest))

    with progress_bar("Ramp search", None, "trials") as bar:
        coarse_loss = target_loss(bare, design.ideal, grid=scaled_grid(period, COARSE_STEPS))
        full_loss = target_loss(bare, design.ideal)

        def best_rise(loss: Loss, length: int, bounds: tuple[float, float], tolerance: float) -> _Rise:
            def total_loss(log_rise: float) -> float:
                bar.update()
                return loss(design.system(design.ramp(length, log_rise))).sum()

            found = optimize.minimize_scalar(total_loss, bounds=bounds, options={"xatol": tolerance})
            return _Rise(found.fun, found.x)

        @cache
        def coarse(length: int) -> _Rise:
            return best_rise(coarse_loss, length, (LEAST_LOG_RISE, LOG_RISE_BOUND), COARSE_TOLERANCE)

        @cache
        def fine(length: int) -> _Rise:
            guess = coarse(length).log_rise
            return best_rise(full_loss, length, (guess - 1, guess + 1), FINE_TOLERANCE)

        if 2 * length > longest:  # The two ends interact.
            lengths = np.linspace(max(longest // 2, 1), longest, TRIAL_LENGTHS)
            length = min(lengths.round().astype(int).tolist(), key=coarse)
        length = _descend(coarse, length, max(length // COARSE_PARTS, 1), longest)
        length = _descend(fine, length, max(length // FINE_PARTS, 1), longest)
        best = fine(length)

    if best.total_loss < full_loss(bare).sum():
        return design.ramp(length, best.log_rise)
    return Ramp()


def _descend(profile: _Profile, length: int, step: int, longest: int) -> int:
    """Return the length, from 1 to `longest`, at the end of a walk downhill from `length`.

    The `step` is halved whenever neither direction is better.
    """
    while step > length // FINEST_PARTS:
        for trial in (min(length + step, longest), max(length - step, 1)):
            if profile(trial).total_loss < profile(length).total_loss:
                length = trial
                break
        else:
            step //= 2
    return length
