"""The papers' own formulas in dense matrices, against which the package's results are checked.

No computation here comes from the rest of the package. That is the point, so none may be shared with it.
"""

from __future__ import annotations

from functools import cache
from math import factorial
from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize
from scipy.interpolate import BSpline

from .._typing import Array, Float64Array

# The grid of log α on which Schlicht's criteria are evaluated.
LOG_ALPHA_STEP = 0.01
LOG_ALPHAS = np.arange(-15, 20, LOG_ALPHA_STEP)

# Blöchl's frequencies, from 0 to π, and the cut-off of the ideal gain in his paper on splines.
OMEGA_STEP = 0.001
OMEGA = OMEGA_STEP * np.arange(3142)
IDEAL_CUTOFF = 0.196
# The cells into which a coarse loss pools those frequencies.
CELLS_BELOW_CUTOFF = 12
CELLS_ABOVE_CUTOFF = 28

# The search for a ramp goes in the log of its rise over λ.
LOG_RISE_BOUND = 12  # The greatest that is tried. Well before it, the ends of the trend are straight.
COARSE_STEP = 0.3
FINE_STEP = 0.02
FINALISTS = 3  # So many of the best lengths on the coarse loss are tried on the exact one.


def second_difference(nobs: int) -> Float64Array:
    """Return P, the (T − 2) × T matrix that takes second differences."""
    return np.diff(np.eye(nobs), 2, axis=0)


def hp_matrix(nobs: int, lamb: float) -> Float64Array:
    """Return M = (I + λP′P)⁻¹, which turns a series into its HP trend."""
    p = second_difference(nobs)
    return linalg.inv(np.eye(nobs) + lamb * p.T @ p)


class Vertex(NamedTuple):
    """Where a parabola turns, and its value there."""

    place: float
    value: float


def vertex(left: float, centre: float, right: float) -> Vertex:
    """Return the vertex of the parabola through three values at −1, 0 and 1."""
    place = (left - right) / (2 * (left - 2 * centre + right))
    return Vertex(place, centre - (left - right) * place / 4)


# Schlicht (2004)


def schlicht_estimates(series: Float64Array, method: str) -> Float64Array:
    """Return for each column the α at the highest interior maximum of (112) or (85), or else NaN."""
    nobs, n_series = series.shape
    p = second_difference(nobs)
    eigenvalues, eigenvectors = np.linalg.eigh(p @ p.T)
    alphas = np.exp(LOG_ALPHAS)
    spectrum = 1 + np.outer(eigenvalues, alphas)
    log_determinant = np.log(spectrum).sum(axis=0)
    sum_of_squares = (series.T @ p.T @ eigenvectors) ** 2 @ (alphas / spectrum)
    power = {"moments": nobs, "ml": nobs + 2}[method]
    criteria = power * LOG_ALPHAS - log_determinant - nobs * np.log(sum_of_squares)

    estimates = np.full(n_series, np.nan)
    for column, height in enumerate(criteria):
        maxima = 1 + np.flatnonzero(height[1:-1] > np.maximum(height[:-2], height[2:]))
        if len(maxima):
            best = maxima[height[maxima].argmax()]
            peak = vertex(*height[best - 1 : best + 2])
            estimates[column] = np.exp(LOG_ALPHAS[best] + LOG_ALPHA_STEP * peak.place)
    return estimates


# Djehiche, Marcus and Rahmania (2011)


def gcv_score(series: Float64Array, lamb: float) -> float:
    """Return the score of generalised cross-validation, T·û′û/(T − tr M)²."""
    nobs = len(series)
    to_cycle = np.eye(nobs) - hp_matrix(nobs, lamb)
    return float(nobs * np.sum((to_cycle @ series) ** 2) / np.trace(to_cycle) ** 2)


def ddr_estimate(series: Float64Array) -> float:
    """Return the estimate (4.1) of α, from the first two autocovariances of the second differences ξ."""
    nobs = len(series)
    xi = np.diff(series, 2)
    variance_over_covariance = (nobs - 3) * (xi @ xi) / ((nobs - 2) * (xi[1:] @ xi[:-1]))
    return max(0.0, float(-0.25 / (1.5 + variance_over_covariance)))


class Graduation:
    """The formulas of section 3 for one series, in cubic B-splines on the times 1..T."""

    def __init__(self, series: Float64Array) -> None:
        nobs = len(series)
        self._series = series
        self._knots = np.arange(-2.0, nobs + 4)
        splines = BSpline(self._knots, np.eye(nobs + 2), 3)
        self._b = splines(np.arange(1, nobs + 1))
        self._p = second_difference(nobs)
        # The second derivatives are linear between the knots, so two Gauss points in each interval give G.
        points = np.add.outer(np.arange(1.5, nobs), np.array([-1, 1]) / np.sqrt(12)).ravel()
        self._root_g = splines(points, 2) / np.sqrt(2)

    def curve(self, alpha: float) -> BSpline:
        """Return (3.10), the spline through the HP trend whose coefficients have the least norm."""
        trend = hp_matrix(len(self._series), alpha) @ self._series
        return BSpline(self._knots, np.linalg.pinv(self._b) @ trend, 3)

    def balance_weight(self, alpha: float, curvature: float) -> Float64Array:
        """Return the matrix W of (3.12)."""
        bends = self._root_g @ np.linalg.pinv(self._b) @ np.linalg.pinv(self._p)
        return alpha * np.eye(len(self._p)) - curvature * bends.T @ bends

    def minimiser(self, curvature: float, weight: Float64Array) -> BSpline:
        """Return the spline of (3.4) by least squares: its normal equations lose digits at a small λ."""
        roughness = np.linalg.cholesky(weight).T @ self._p @ self._b
        rows = np.vstack([self._b, np.sqrt(curvature) * self._root_g, roughness])
        values = np.pad(self._series, (0, len(rows) - len(self._series)))
        return BSpline(self._knots, np.linalg.lstsq(rows, values, rcond=None)[0], 3)


# Blöchl (2014)


class Ramp(NamedTuple):
    """A penalty that rises by `slope` a period over the first and the last `length` knots."""

    length: int
    slope: float


class Design(NamedTuple):
    """A spline with a knot in every period. Its target is the `ideal` gain, or else its own in mid-sample."""

    nobs: int
    lamb: float
    degree: int = 1
    ideal: bool = False


class Rise(NamedTuple):
    """For one length, the least total loss, and the log of the ramp's rise over λ that attains it."""

    loss: float
    log_rise: float


class Loss:
    """The loss (7) and (10) of the HP paper. A `coarse` one pools the frequencies into some forty cells."""

    def __init__(self, design: Design, coarse: bool = False) -> None:
        self._design = design
        nobs, lamb, degree, ideal = design
        times = np.arange(nobs, dtype=float)
        self._basis = BSpline.design_matrix(times, np.arange(-degree, nobs + degree, dtype=float), degree)
        # Filter and ramp are symmetric in time, so the rows up to ⌈T/2⌉ say everything.
        self._first_rows = self._basis[: (nobs + 1) // 2].toarray().T
        gram = (self._basis.T @ self._basis).toarray()
        self._gram_bands = np.array([np.pad(gram.diagonal(lag), (0, lag)) for lag in range(degree + 2)])
        # A truncated power's coefficient is this difference of the B-splines' coefficients.
        self._difference = np.diff(np.eye(degree + 2), degree + 1)[:, 0] / factorial(degree)

        cutoff = IDEAL_CUTOFF if ideal else lamb**-0.25
        starts = _cells(cutoff) if coarse else np.arange(len(OMEGA))
        counts = np.diff(starts, append=len(OMEGA))
        omega = np.add.reduceat(OMEGA, starts) / counts
        self._width = OMEGA_STEP * counts
        self._cos = np.cos(np.outer(times, omega))
        self._sin = np.sin(np.outer(times, omega))
        self._target = omega < IDEAL_CUTOFF + OMEGA_STEP / 2 if ideal else self._gain(self.weights(lamb)[-1])

    def weights(self, penalty: float | Float64Array) -> Float64Array:
        """Return rows 1 to ⌈T/2⌉ of the filter B(B′B + Δ′KΔ)⁻¹B′, where K has `penalty` on its diagonal."""
        difference = self._difference
        penalty = np.broadcast_to(penalty, self._design.nobs - 2)
        bands = self._gram_bands.copy()
        for lag, band in enumerate(bands):
            products = difference[lag:] * difference[: len(difference) - lag]
            band[: len(band) - lag] += np.convolve(penalty, products)
        coefficients = linalg.solveh_banded(bands, self._first_rows, lower=True, check_finite=False)
        return (self._basis @ coefficients).T

    def by_period(self, penalty: float | Float64Array) -> Float64Array:
        """Return the loss at each of the T periods."""
        first_half = self._distance(self.weights(penalty))
        second_half = first_half[: self._design.nobs // 2][::-1]
        return np.concatenate([first_half, second_half])

    def with_ramp(self, ramp: Ramp) -> Float64Array:
        """Return the loss at each period under the penalty (11) and (12)."""
        from_start = np.arange(self._design.nobs - 2)
        from_nearer_end = np.minimum(from_start, from_start[::-1])
        steps_up = np.maximum(ramp.length - from_nearer_end, 0)
        return self.by_period(self._design.lamb + ramp.slope * steps_up)

    def best_lamb(self, row: int) -> float:
        """Return the constant λ with the least loss in one of the first rows."""
        lamb = self._design.lamb

        def loss(log_factor: float) -> Float64Array:
            return self._distance(self.weights(lamb * np.exp(log_factor))[row])

        found = optimize.minimize_scalar(loss, bounds=(-3, 10))  # From 1/20 to 20,000 times our λ.
        return float(lamb * np.exp(found.x))

    def best_rise(self, length: int, start: float, step: float) -> Rise:
        """Return the best rise at this `length`: walk downhill from the log `start`, then fit a parabola."""

        @cache
        def total(steps: int) -> float:
            return self.with_ramp(self.ramp(length, start + steps * step)).sum()

        here = 0
        while (lower := min(here, here - 1, here + 1, key=total)) != here:
            if abs(start + lower * step) > LOG_RISE_BOUND:
                return Rise(total(here), start + here * step)
            here = lower
        bottom = vertex(total(here - 1), total(here), total(here + 1))
        return Rise(bottom.value, start + (here + bottom.place) * step)

    def ramp(self, length: int, log_rise: float) -> Ramp:
        """Return the ramp that rises by exp(`log_rise`) times λ over its `length`."""
        return Ramp(length, self._design.lamb * np.exp(log_rise) / length)

    def _gain(self, weights: Float64Array) -> Float64Array:
        """Return the gain at each frequency, for each row of `weights`."""
        return np.sqrt((weights @ self._cos) ** 2 + (weights @ self._sin) ** 2)

    def _distance(self, weights: Float64Array) -> Float64Array:
        """Return the integral of the squared distance from the target gain, for each row of `weights`."""
        return (self._gain(weights) - self._target) ** 2 @ self._width


def _cells(cutoff: float) -> Array:
    """Return the position in `OMEGA` at which each cell starts: even below the cut-off, then ever wider."""
    edge = round(cutoff / OMEGA_STEP) + 1
    below = np.linspace(0, edge, CELLS_BELOW_CUTOFF, endpoint=False)
    above = np.geomspace(edge, len(OMEGA), CELLS_ABOVE_CUTOFF, endpoint=False)
    return np.unique(np.concatenate([below, above]).round().astype(int))


class Search(NamedTuple):
    """The best ramp, its total loss, that of the printed ramp, and the least at the printed length."""

    best: Ramp
    least: float
    printed: float
    least_at_printed_length: float


@cache
def search(design: Design, printed: Ramp) -> Search:
    """Find the best slope for every length on the coarse loss, and settle the best few on the papers'."""
    coarse = Loss(design, coarse=True)
    rough: dict[int, Rise] = {}
    start = 0.0
    for length in range((design.nobs - 2) // 2, 0, -1):
        rough[length] = coarse.best_rise(length, start, COARSE_STEP)
        start = rough[length].log_rise

    fine = Loss(design)
    finalists = {*sorted(rough, key=lambda length: rough[length])[:FINALISTS], printed.length}
    exact = {length: fine.best_rise(length, rough[length].log_rise, FINE_STEP) for length in finalists}
    best = min(exact, key=lambda length: exact[length])
    return Search(
        best=fine.ramp(best, exact[best].log_rise),
        least=exact[best].loss,
        printed=fine.with_ramp(printed).sum(),
        least_at_printed_length=exact[printed.length].loss,
    )
