"""A `System` in the state-space form (S2) and (S3) of ``docs/smoother.md``, as arrays for the kernel."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from math import comb, factorial
from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ..blocks import row_blocks, triangular_factor
from ..system import NOTHING, Basis, System, finite_penalty

# The weight of an exact restriction. It outweighs any finite λ, and yields to the stand-in for λ = ∞.
EXACT_STAND_IN = 1e60
# A coefficient below this share of its variable's size may be rounding error; see the text below (S6).
ROUNDING_TOLERANCE = 1e-11
# A principal component whose singular value is below this share of the largest is rounding error.
SMALLEST_COMPONENT = 1e-11


class Restrictions(NamedTuple):
    """The equations (S10) of judgement, in time order. Each field has an entry for each."""

    period: Array
    is_on_growth: Array  # 1 for the trend's growth, and 0 for its level.
    value: Array
    weight: Array


NO_RESTRICTIONS = Restrictions(NOTHING, NOTHING, NOTHING, NOTHING)


class _Shocks(NamedTuple):
    """The shocks of (S2) in the order in which they enter, with the fields that `StateSpace` describes."""

    entry: Array
    exit: Array
    selection: Array
    precision: Array
    place: Array  # Where each stands in that order: the knots, then the breaks, then the missing values.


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

    root_weights: Array  # (nobs,)
    unit: float  # The size of the root weights. An AR cycle's rows and missing values are divided by it.
    exog: Array  # (nobs, k_exog)
    harmonics: Array  # (nobs, k_harmonics)
    pacf: Array  # (ar_order,)
    restrictions: Restrictions
    entry: Array  # (n_shocks,)
    selection: Array  # (n_shocks, degree + 1)
    variable: Array  # (n_shocks + k_states,), and so are the next two.
    exit: Array
    precision: Array
    tolerance: Array  # For each variable, the size below which a coefficient may be rounding error.
    # Where the shocks of each kind stand in the order of elimination:
    knots: Array
    breaks: Array
    missing: Array

    @property
    def degree(self) -> int:
        """The degree of the spline."""
        return self.selection.shape[1] - 1

    @property
    def level(self) -> int:
        """The number of the variable that is the spline's value."""
        return self.exog.shape[1] + self.degree

    @property
    def k_states(self) -> int:
        """The number of variables that are not shocks."""
        return self.level + 1 + self.harmonics.shape[1]

    @property
    def penalised(self) -> Array:
        """Where the coefficients of the knots or the harmonics stand in the order of elimination."""
        count = self.harmonics.shape[1]
        return len(self.entry) + np.arange(count)[::-1] if count else self.knots

    @classmethod
    def of(cls, system: System, compact: bool = False) -> StateSpace:
        """Return the state-space form of a system.

        With `compact`, harmonics give way to their principal components: the same trend by fewer terms.
        """
        basis = system.basis
        nobs, k_exog = system.exog.shape
        penalty = finite_penalty(system.penalty, keep_zero=not system.interpolates, unit=system.weight_unit)
        shocks = _shocks(system, penalty)
        harmonics, harmonic_precision = _harmonics(basis, nobs, penalty, compact)

        # The shocks take turns in the slots that follow the state.
        k_fixed = k_exog + basis.degree + 1
        k_states = k_fixed + harmonics.shape[1]
        n_slots = _most_at_once(shocks.entry, shocks.exit)
        slots = np.full_like(shocks.entry, k_states)
        if n_slots > 1:
            slots += np.arange(len(slots)) % n_slots

        tolerance = np.full(k_states + n_slots, ROUNDING_TOLERANCE)
        if k_exog:
            tolerance[:k_exog] *= np.abs(system.exog).max(axis=0)

        n_knots = len(basis.knots)
        n_trend_shocks = n_knots + basis.n_breaks
        return cls(
            root_weights=np.sqrt(system.weights),
            unit=system.weight_unit**0.5,
            exog=np.ascontiguousarray(system.exog),
            harmonics=harmonics,
            pacf=np.ascontiguousarray(system.pacf),
            restrictions=_restrictions(system),
            entry=shocks.entry,
            selection=shocks.selection,
            variable=np.concatenate([slots, np.arange(k_states)[::-1]]),
            exit=np.concatenate([np.minimum(shocks.exit, nobs - 1), np.full(k_states, nobs - 1)]),
            precision=np.concatenate([shocks.precision, harmonic_precision[::-1], np.zeros(k_fixed)]),
            tolerance=tolerance,
            knots=shocks.place[:n_knots],
            breaks=shocks.place[n_knots:n_trend_shocks],
            missing=shocks.place[n_trend_shocks:],
        )


def as_columns(series: Array) -> Array:
    """Return one series, or a matrix with one in each column, as a C-contiguous (nobs, n_series)."""
    return np.ascontiguousarray(series.reshape(len(series), -1))


def _restrictions(system: System) -> Restrictions:
    """Return the system's restrictions as arrays, with a finite weight for the exact ones."""
    given = system.restrictions
    if not given:
        return NO_RESTRICTIONS
    exact = EXACT_STAND_IN * system.weight_unit
    return Restrictions(
        period=np.array([each.period for each in given], np.intp),
        is_on_growth=np.array([each.signal == "growth" for each in given], np.intp),
        value=np.array([each.value for each in given], float),
        weight=np.array([exact if each.is_exact else each.weight for each in given], float),
    )


def _shocks(system: System, penalty: Array) -> _Shocks:
    """Return the shocks of the knots, the breaks and the missing values, given the finite `penalty`."""
    basis = system.basis
    ar_order = len(system.pacf)
    n_knots = len(basis.knots)

    # A shock stays while a lag of the cycle involves it. One to the difference of order d leaves the d
    # periods up to its entry on one polynomial, and so may go that much sooner.
    stay = ar_order
    if ar_order and basis.penalises_differences(system.nobs):
        stay = max(ar_order - (basis.degree + 1), 0)
    entry = basis.knots.astype(np.intp) + 1
    exit = entry + stay if stay else entry
    knots = _Shocks(entry, exit, _knot_selection(basis, entry), penalty[:n_knots], np.arange(n_knots))

    # A white-noise cycle needs no variable where the value is missing.
    missing = np.flatnonzero(system.weights == 0) if ar_order else NOTHING
    if not basis.n_breaks and not len(missing):
        return knots

    # These have no penalty. The kernel expects a missing value to enter last in its period, and shocks to
    # leave in the order in which they came.
    free = np.concatenate([basis.level_breaks, np.add(basis.slope_breaks, 1), missing]).astype(np.intp)
    entry = np.append(knots.entry, free)
    order = np.argsort(entry, kind="stable")
    return _Shocks(
        entry=entry[order],
        exit=np.maximum.accumulate(np.append(knots.exit, free + ar_order)[order]),
        selection=np.vstack([knots.selection, _free_selection(basis, len(free))])[order],
        precision=np.append(knots.precision, np.zeros(len(free)))[order],
        place=np.argsort(order),
    )


def _knot_selection(basis: Basis, entry: Array) -> Array:
    """Return the Taylor coefficients of each knot's basis function at its `entry`, (n_knots, degree + 1)."""
    degree = basis.degree
    if basis.discrete:  # (x + 1)(x + 2)...(x + d)/d!
        product = np.polynomial.polynomial.polyfromroots(-np.arange(1.0, degree + 1))
        return np.tile(product / factorial(degree), (len(entry), 1))

    distance = entry - basis.knots  # (x + distance)ᵈ
    selection = np.empty((len(entry), degree + 1))
    for k in range(degree):
        selection[:, k] = comb(degree, k) * distance ** (degree - k)
    selection[:, degree] = 1.0
    return selection


def _free_selection(basis: Basis, count: int) -> Array:
    """Return the Taylor coefficients of the `count` shocks without a penalty, (count, degree + 1).

    They are the level breaks, then the slope breaks, and then the missing values, which move no trend.
    """
    selection = np.zeros((count, basis.degree + 1))
    selection[: basis.n_breaks, 0] = 1.0
    if basis.slope_breaks:  # x + 1
        selection[len(basis.level_breaks) : basis.n_breaks, 1] = 1.0
    return selection


def _most_at_once(entry: Array, exit: Array) -> int:
    """Return a number of slots at which each shock has left before the next to use its slot enters."""
    count = 1
    while (entry[count:] <= exit[:-count]).any():
        count += 1 + count // 8  # Longer steps save time, and waste at most one slot in eight.
    return count


def _harmonics(basis: Basis, nobs: int, penalty: Array, compact: bool) -> tuple[Array, Array]:
    """Return the columns of the harmonics, (nobs, k_harmonics), and the precision of each coefficient."""
    if not len(basis.frequencies):
        return np.zeros((nobs, 0)), NOTHING
    # Principal components mix the frequencies, so those must share one positive λ.
    if compact and penalty.all() and not np.ptp(penalty):
        components, precision = _principal_components(basis, nobs)
        return components, penalty[0] * precision
    return basis.harmonics(np.arange(nobs)), basis.harmonic_precision(penalty)


@lru_cache(maxsize=1)
def _principal_components(basis: Basis, nobs: int) -> tuple[Array, Array]:
    """Return orthonormal columns that span the harmonics, and the precision of each coefficient at λ = 1.

    Harmonics packed into a band are nearly collinear, so about a third as many components span them.
    """
    prior_sd = basis.harmonic_precision(np.ones(basis.n_penalties)) ** -0.5
    blocks = [basis.harmonics(times) * prior_sd for times in row_blocks(nobs, len(prior_sd))]
    _, singular, right = np.linalg.svd(triangular_factor(blocks), full_matrices=False)
    is_kept = singular > SMALLEST_COMPONENT * singular[0]
    rotation = right[is_kept].T / singular[is_kept]
    return np.vstack([block @ rotation for block in blocks]), singular[is_kept] ** -2.0
