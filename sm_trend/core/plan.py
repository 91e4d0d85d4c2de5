"""Lay a `System` out as the contiguous arrays that the recursion reads."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from math import comb

import numpy as np

from .._arrays import Array
from . import kernels
from .system import LARGEST_PENALTY, NOTHING, SMALLEST_PENALTY, Basis, System


@dataclass(frozen=True, eq=False)
class Plan:
    """Local variable j enters in period ``step[j]`` and adds ``impulse[j]`` to the Taylor coefficients."""

    root_weights: Array
    exog: Array
    harmonics: Array
    harmonic_precision: Array
    step: Array
    impulse: Array
    precision: Array
    tolerance: Array
    restrictions: Array
    pacf: Array
    n_slots: int
    # Where the local variables of each kind stand:
    knots: Array
    breaks: Array
    gaps: Array

    def sweep(self, series: Array, store: bool = True) -> kernels.Sweep:
        """The recursion, at its start, for one series or for the columns of a matrix."""
        return kernels.Sweep(self, np.ascontiguousarray(series.reshape(len(series), -1)), store)


def finite_penalty(penalty: Array, keep_zero: bool) -> Array:
    """Replace λ = ∞, and λ = 0 where it means a limit, by their stand-ins."""
    return np.minimum(penalty if keep_zero else np.maximum(penalty, SMALLEST_PENALTY), LARGEST_PENALTY)


def make_plan(system: System, compact: bool = False) -> Plan:
    """With `compact`, harmonics give way to their principal components: the same trend from other terms."""
    basis, order = system.basis, len(system.pacf)
    penalty = finite_penalty(system.penalty, keep_zero=not system.interpolates)
    n_knots, n_shocks = len(basis.knots), len(basis.knots) + basis.n_breaks

    # The truncated power (t − κ)₊ᵈ first shows in the period after κ, a distance δ later.
    step = basis.knots.astype(np.intp) + 1
    delta = step - basis.knots
    impulse = np.empty((n_knots, basis.degree + 1))
    for k in range(basis.degree + 1):
        impulse[:, k] = comb(basis.degree, k) * delta ** (basis.degree - k)
    precision, place = penalty[:n_knots], np.arange(n_knots)

    gaps = np.flatnonzero(system.weights == 0) if order else NOTHING
    if basis.n_breaks or len(gaps):
        free = np.zeros((basis.n_breaks + len(gaps), basis.degree + 1))
        free[: basis.n_breaks, 0] = free[len(basis.level_breaks) : basis.n_breaks, 1] = 1.0
        step = np.concatenate([step, basis.level_breaks, np.add(basis.slope_breaks, 1), gaps]).astype(np.intp)
        sort = np.argsort(step, kind="stable")  # The kernel expects a period's gap to enter last.
        step, impulse, place = step[sort], np.vstack([impulse, free])[sort], np.argsort(sort)
        precision = np.pad(precision, (0, len(free)))[sort]
    entering = np.convolve(np.bincount(step, minlength=1), np.ones(order + 1, dtype=np.intp))
    held_at_once = max(int(entering.max()), 1)
    n_slots = 1 << (held_at_once - 1).bit_length()

    harmonics, harmonic_precision = np.zeros((system.nobs, 0)), NOTHING
    if len(basis.frequencies):
        harmonics, harmonic_precision = _waves(basis, system.nobs, penalty, compact and bool(penalty.all()))
    n_exog = system.exog.shape[1]
    tolerance = np.full(n_exog + basis.degree + 1 + harmonics.shape[1] + n_slots, 1e-11)
    if n_exog:
        tolerance[:n_exog] *= np.abs(system.exog).max(axis=0)
    return Plan(
        root_weights=np.sqrt(system.weights),
        exog=np.ascontiguousarray(system.exog),
        harmonics=harmonics,
        harmonic_precision=harmonic_precision,
        step=step,
        impulse=impulse,
        precision=precision,
        tolerance=tolerance,
        restrictions=system.restrictions,
        pacf=np.ascontiguousarray(system.pacf),
        n_slots=n_slots,
        knots=place[:n_knots],
        breaks=place[n_knots:n_shocks],
        gaps=place[n_shocks:],
    )


def _waves(basis: Basis, nobs: int, penalty: Array, compact: bool) -> tuple[Array, Array]:
    if not compact or np.ptp(penalty):
        return basis.harmonics(np.arange(nobs)), basis.harmonic_precision(penalty)
    components, precision = _principal_components(basis, nobs)
    return components, penalty[0] * precision


@lru_cache(maxsize=1)
def _principal_components(basis: Basis, nobs: int) -> tuple[Array, Array]:
    """Waves packed into a band are nearly collinear, so about a third as many components span them."""
    scaled = basis.harmonics(np.arange(nobs)) / np.sqrt(basis.harmonic_precision(np.ones(basis.n_penalties)))
    left, singular, _ = np.linalg.svd(scaled, full_matrices=False)
    keep = singular > 1e-11 * singular[0]
    return np.ascontiguousarray(left[:, keep]), singular[keep] ** -2.0
