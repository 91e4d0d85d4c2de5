"""A `System` in the state-space form (S2) and (S3) of ``docs/smoother.md``, as arrays for the kernel."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from math import comb, factorial

import numpy as np

from ..._typing import Array
from ..blocks import row_blocks, triangular_factor
from ..system import NOTHING, Basis, System, finite_penalty


@dataclass(frozen=True, eq=False)
class StateSpace:
    """The variables are numbered upwards, and the state's `k_states` come first::

        regressors | Taylor coefficients of the trend, level last | harmonics | slots for shocks

    A shock is a knot's coefficient, a break, or the AR cycle in a period without data. Shock j enters in
    period ``entry[j]``, adds ``selection[j]`` times itself to the Taylor coefficients, and holds a slot until
    no lag of the cycle involves it.

    `variable`, `exit` and `precision` are in the order of elimination: the shocks, then the state downwards.
    They give each one's number, its last period, and the precision of its prior.
    """

    root_weights: Array
    unit: float  # The size of the root weights. An AR cycle's rows and missing values are divided by it.
    exog: Array
    harmonics: Array
    pacf: Array
    restrictions: Array
    entry: Array
    selection: Array
    variable: Array
    exit: Array
    precision: Array
    tolerance: Array  # For each variable, the size below which a coefficient may be rounding error.
    # Where the shocks of each kind stand:
    knots: Array
    breaks: Array
    missing: Array

    @property
    def degree(self) -> int:
        return self.selection.shape[1] - 1

    @property
    def level(self) -> int:
        """The number of the variable that is the spline's value."""
        return self.exog.shape[1] + self.degree

    @property
    def k_states(self) -> int:
        return self.level + 1 + self.harmonics.shape[1]

    @property
    def penalised(self) -> Array:
        """Where the coefficients of the knots or the harmonics stand in the order of elimination."""
        count = self.harmonics.shape[1]
        return len(self.entry) + np.arange(count)[::-1] if count else self.knots

    @classmethod
    def of(cls, system: System, compact: bool = False) -> StateSpace:
        """With `compact`, harmonics give way to principal components: the same trend by other terms."""
        basis, nobs, ar_order, k_exog = system.basis, system.nobs, len(system.pacf), system.exog.shape[1]
        penalty = finite_penalty(system.penalty, not system.interpolates, system.weight_unit)
        n_knots, n_trend_shocks = len(basis.knots), len(basis.knots) + basis.n_breaks

        entry = basis.knots.astype(np.intp) + 1
        selection, precision, place = _selection(basis, entry), penalty[:n_knots], np.arange(n_knots)
        # A shock to the difference of order d leaves the d periods up to its entry on one polynomial.
        spared = basis.degree + 1 if ar_order and basis.penalises_differences(nobs) else 0
        exit = entry + (ar_order - spared) if ar_order > spared else entry

        missing = np.flatnonzero(system.weights == 0) if ar_order else NOTHING
        if basis.n_breaks or len(missing):
            # The kernel expects a missing value to enter last, and shocks to leave in the order they came.
            free = np.concatenate([basis.level_breaks, np.add(basis.slope_breaks, 1), missing]).astype(
                np.intp
            )
            sort = np.argsort(np.append(entry, free), kind="stable")
            entry, place = np.append(entry, free)[sort], np.argsort(sort)
            exit = np.maximum.accumulate(np.append(exit, free + ar_order)[sort])
            selection = np.vstack([selection, _free_selection(basis, len(free))])[sort]
            precision = np.append(precision, np.zeros(len(free)))[sort]

        harmonics, harmonic_precision = np.zeros((nobs, 0)), NOTHING
        if len(basis.frequencies):
            harmonics, harmonic_precision = _harmonics(basis, nobs, penalty, compact and bool(penalty.all()))
        k_fixed = k_exog + basis.degree + 1
        k_states, n_slots = k_fixed + harmonics.shape[1], _most_at_once(entry, exit)
        slots = k_states + np.arange(len(entry)) % n_slots if n_slots > 1 else np.full_like(entry, k_states)
        tolerance = np.full(k_states + n_slots, 1e-11)
        if k_exog:
            tolerance[:k_exog] *= np.abs(system.exog).max(axis=0)
        return cls(
            root_weights=np.sqrt(system.weights),
            unit=system.weight_unit**0.5,
            exog=np.ascontiguousarray(system.exog),
            harmonics=harmonics,
            pacf=np.ascontiguousarray(system.pacf),
            restrictions=_with_stand_in(system),
            entry=entry,
            selection=selection,
            variable=np.concatenate([slots, np.arange(k_states)[::-1]]),
            exit=np.concatenate([np.minimum(exit, nobs - 1), np.full(k_states, nobs - 1)]),
            precision=np.concatenate([precision, harmonic_precision[::-1], np.zeros(k_fixed)]),
            tolerance=tolerance,
            knots=place[:n_knots],
            breaks=place[n_knots:n_trend_shocks],
            missing=place[n_trend_shocks:],
        )


def as_columns(series: Array) -> Array:
    """One series, or a matrix with a series in each column, as the kernel takes it."""
    return np.ascontiguousarray(series.reshape(len(series), -1))


def _with_stand_in(system: System) -> Array:
    """The restrictions as the kernel's rows: the period, whether it is on growth, the value and the weight.

    An exact one must outweigh any finite λ, and yield to the stand-in for λ = ∞.
    """
    exact = 1e60 * system.weight_unit
    rows = [
        (each.period, each.signal == "growth", each.value, exact if each.is_exact else each.weight)
        for each in system.restrictions
    ]
    return np.array(rows, float).reshape(-1, 4)


def _selection(basis: Basis, entry: Array) -> Array:
    """The Taylor coefficients of each knot's basis function in the first period after the knot."""
    degree = basis.degree
    if basis.discrete:  # (x + 1)(x + 2)...(x + d)/d!
        product = np.polynomial.polynomial.polyfromroots(-np.arange(1.0, degree + 1))
        return np.tile(product / factorial(degree), (len(entry), 1))
    selection, distance = np.empty((len(entry), degree + 1)), entry - basis.knots
    selection[:, degree] = 1.0
    for k in range(degree):
        selection[:, k] = comb(degree, k) * distance ** (degree - k)
    return selection


def _free_selection(basis: Basis, count: int) -> Array:
    """The same for the level breaks, then the slope breaks, then the missing values, which move no trend."""
    selection = np.zeros((count, basis.degree + 1))
    selection[: basis.n_breaks, 0] = selection[len(basis.level_breaks) : basis.n_breaks, 1:2] = 1.0
    return selection


def _most_at_once(entry: Array, exit: Array) -> int:
    """Enough slots that each shock has left before the next to use its slot enters."""
    count = 1
    while (entry[count:] <= exit[:-count]).any():
        count += 1 + count // 8
    return count


def _harmonics(basis: Basis, nobs: int, penalty: Array, compact: bool) -> tuple[Array, Array]:
    if not compact or np.ptp(penalty):
        return basis.harmonics(np.arange(nobs)), basis.harmonic_precision(penalty)
    components, precision = _principal_components(basis, nobs)
    return components, penalty[0] * precision


@lru_cache(maxsize=1)
def _principal_components(basis: Basis, nobs: int) -> tuple[Array, Array]:
    """Harmonics packed into a band are nearly collinear, so about a third as many components span them."""
    scale = basis.harmonic_precision(np.ones(basis.n_penalties)) ** -0.5
    blocks = [basis.harmonics(times) * scale for times in row_blocks(nobs, len(scale))]
    _, singular, right = np.linalg.svd(triangular_factor(blocks), full_matrices=False)
    keep = singular > 1e-11 * singular[0]
    return np.vstack([block @ (right[keep].T / singular[keep]) for block in blocks]), singular[keep] ** -2.0
