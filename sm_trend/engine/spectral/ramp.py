"""The linear rise of λ towards both ends that minimises the total loss (Blöchl 2014)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from scipy import optimize

from ..._progress import progress_bar
from ..basis.smoother import ramp_penalty
from ..system import Basis, System
from .cutoff import half_gain_period, settled, target_loss
from .response import Loss, middle, scaled_grid

# The log of the largest rise over λ that is tried. Well before it, the ends of the trend are straight.
LOG_RISE_BOUND = 16


@dataclass(frozen=True)
class Ramp:
    length: int = 0
    slope: float = 0.0

    def times(self, factor: float) -> Ramp:
        return Ramp(self.length, self.slope * factor)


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
        bare = settled(bare)
        return cls(
            bare.nobs, bare.basis.degree, bare.basis.knots.tobytes(), bare.penalty[0], tuple(bare.pacf), ideal
        )

    def system(self, ramp: Ramp) -> System:
        bare = System.complete(
            Basis(self.degree, np.frombuffer(self.knots)), self.nobs, pacf=np.array(self.pacf)
        )
        return bare.at(ramp_penalty(len(bare.penalty), self.lamb, ramp.length, ramp.slope))


def best_ramp(bare: System, ideal: float | None) -> Ramp:
    return _search(_Design.of(bare, ideal)) if 0 < bare.penalty[0] < np.inf else Ramp()


def total_losses(bare: System, ideal: float | None, ramp: Ramp) -> tuple[float, float]:
    """The total loss without and with the ramp."""
    design = _Design.of(bare, ideal)
    if 4 * ramp.length > design.nobs != bare.nobs:
        design = _Design(**{**vars(design), "nobs": bare.nobs, "knots": bare.basis.knots.tobytes()})
    loss = target_loss(design.system(Ramp()), ideal)
    before, after = (loss(design.system(each)) for each in (Ramp(), ramp))
    left_out = (bare.nobs - design.nobs) * before[middle(design.nobs)]
    return before.sum() + left_out, after.sum() + left_out


@lru_cache(maxsize=256)
def _search(design: _Design) -> Ramp:
    """Find the length on a coarse grid of frequencies, then settle it on the full one."""
    bare = design.system(Ramp())
    longest = len(bare.penalty) // 2
    if not longest:
        return Ramp()
    period = design.ideal or np.nan_to_num(half_gain_period(bare), nan=2.0)
    length = int(np.clip(0.7 * period * len(bare.penalty) / bare.nobs, 1, longest))
    with progress_bar("Ramp search", None, "trials") as bar:

        def profile(
            loss: Loss, bounds: Callable[[int], tuple[float, float]], tolerance: float
        ) -> Callable[[int], tuple[float, float]]:
            """For a length, the least total loss and the log of the ramp's rise over λ that attains it."""

            @cache
            def best_rise(length: int) -> tuple[float, float]:
                def total(log_rise: float) -> float:
                    bar.update()
                    return loss(design.system(_ramp(design, length, log_rise))).sum()

                found = optimize.minimize_scalar(total, bounds=bounds(length), options={"xatol": tolerance})
                return found.fun, found.x

            return best_rise

        coarse = profile(
            target_loss(bare, design.ideal, grid=scaled_grid(period, 12)),
            lambda _: (-8, LOG_RISE_BOUND),
            0.01,
        )
        if 2 * length > longest:  # Where the two ends interact, the loss has several minima.
            lengths = np.linspace(longest // 2 or 1, longest, 16).round().astype(int).tolist()
            length = min(lengths, key=coarse)
        length = _descend(coarse, length, max(length // 4, 1), longest)
        loss = target_loss(bare, design.ideal)
        fine = profile(loss, lambda length: (coarse(length)[1] - 1, coarse(length)[1] + 1), 1e-4)
        length = _descend(fine, length, max(length // 200, 1), longest)
        least, log_rise = fine(length)
    return _ramp(design, length, log_rise) if least < loss(bare).sum() else Ramp()


def _ramp(design: _Design, length: int, log_rise: float) -> Ramp:
    return Ramp(length, float(design.lamb * np.exp(log_rise) / length))


def _descend(profile: Callable[[int], tuple[float, float]], length: int, step: int, longest: int) -> int:
    """Walk downhill over whole lengths, halving the step down to one, or to 1/400 of a long ramp."""
    while step > length // 400:
        trials = min(length + step, longest), max(length - step, 1)
        better = next((trial for trial in trials if profile(trial)[0] < profile(length)[0]), None)
        length, step = (length, step // 2) if better is None else (better, step)
    return length
