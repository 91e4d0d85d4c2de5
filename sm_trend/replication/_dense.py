"""The HP model in the papers' own matrices. No computation here comes from the rest of the package.

Blöchl's gain, loss and ramp from the filter's matrix, apart from the package's smoother and searches.
"""

from __future__ import annotations

from functools import cache
from math import factorial
from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize
from scipy.interpolate import BSpline

from .._typing import Float64Array


def second_difference(nobs: int) -> Float64Array:
    """P."""
    return np.diff(np.eye(nobs), 2, axis=0)


def hp_matrix(nobs: int, lamb: float) -> Float64Array:
    """M = (I + λP′P)⁻¹."""
    p = second_difference(nobs)
    return linalg.inv(np.eye(nobs) + lamb * p.T @ p)


def vertex(left: float, centre: float, right: float) -> tuple[float, float]:
    """Where the parabola through three values at −1, 0 and 1 turns, and its value there."""
    shift = (left - right) / (2 * (left - 2 * centre + right))
    return shift, centre - (left - right) * shift / 4


def schlicht_estimates(series: Float64Array, method: str) -> Float64Array:
    """For each column, the α at the highest interior maximum of Schlicht's (112) or (85), or else NaN."""
    nobs, step = len(series), 0.01
    p, logs = second_difference(nobs), np.arange(-15, 20, step)
    values, vectors = np.linalg.eigh(p @ p.T)
    spectrum = 1 + np.outer(values, np.exp(logs))
    rss = (series.T @ p.T @ vectors) ** 2 @ (np.exp(logs) / spectrum)
    power = {"moments": nobs, "ml": nobs + 2}[method]
    estimates = np.full(series.shape[1], np.nan)
    for column, height in enumerate(power * logs - np.log(spectrum).sum(axis=0) - nobs * np.log(rss)):
        maxima = 1 + np.flatnonzero(height[1:-1] > np.maximum(height[:-2], height[2:]))
        if len(maxima):
            best = maxima[height[maxima].argmax()]
            estimates[column] = np.exp(logs[best] + step * vertex(*height[best - 1 : best + 2])[0])
    return estimates


def gcv_score(series: Float64Array, lamb: float) -> float:
    """T·û′û/(T − tr M)²."""
    residual = np.eye(len(series)) - hp_matrix(len(series), lamb)
    return float(len(series) * np.sum((residual @ series) ** 2) / np.trace(residual) ** 2)


def ddr_estimate(series: Float64Array) -> float:
    """(4.1) of Djehiche, Marcus and Rahmania."""
    xi, nobs = np.diff(series, 2), len(series)
    return max(0.0, float(-0.25 / (1.5 + (nobs - 3) * (xi @ xi) / ((nobs - 2) * (xi[1:] @ xi[:-1])))))


class Graduation:
    """Section 3 of Djehiche, Marcus and Rahmania: cubic B-splines on the times 1..T."""

    def __init__(self, series: Float64Array) -> None:
        self._series, nobs = series, len(series)
        self._knots = np.arange(-2.0, nobs + 4)
        splines = BSpline(self._knots, np.eye(nobs + 2), 3)
        self._b, self._p = splines(np.arange(1, nobs + 1)), second_difference(nobs)
        # The second derivatives are linear between the knots, so two Gauss points in each interval give G.
        points = np.add.outer(np.arange(1.5, nobs), np.array([-1, 1]) / np.sqrt(12)).ravel()
        self._root_g = splines(points, 2) / np.sqrt(2)

    def curve(self, alpha: float) -> BSpline:
        """(3.10)."""
        trend = hp_matrix(len(self._series), alpha) @ self._series
        return BSpline(self._knots, np.linalg.pinv(self._b) @ trend, 3)

    def balance_weight(self, alpha: float, curvature: float) -> Float64Array:
        """(3.12)."""
        bends = self._root_g @ np.linalg.pinv(self._b) @ np.linalg.pinv(self._p)
        return alpha * np.eye(len(self._p)) - curvature * bends.T @ bends

    def minimiser(self, curvature: float, weight: Float64Array) -> BSpline:
        """(3.4) as least squares: its normal equations lose digits at a small curvature."""
        roughness = np.linalg.cholesky(weight).T @ self._p @ self._b
        rows = np.vstack([self._b, np.sqrt(curvature) * self._root_g, roughness])
        values = np.pad(self._series, (0, len(rows) - len(self._series)))
        return BSpline(self._knots, np.linalg.lstsq(rows, values, rcond=None)[0], 3)


# The papers' frequencies, and the cut-off of the ideal gain in the paper on splines.
STEP, IDEAL_CUTOFF = 0.001, 0.196
OMEGA = STEP * np.arange(3142)
# The log of the greatest rise over λ that is tried. Well before it, the ends of the trend are straight.
LOG_RISE_BOUND = 12


class Ramp(NamedTuple):
    length: int
    slope: float


class Design(NamedTuple):
    """A spline with a knot in every period. Its target is the `ideal` gain, or else its own in mid-sample."""

    nobs: int
    lamb: float
    degree: int = 1
    ideal: bool = False


class Loss:
    """(7) and (10) of the HP paper. A `coarse` loss pools the frequencies into some forty cells."""

    def __init__(self, design: Design, coarse: bool = False) -> None:
        self._design = nobs, lamb, degree, ideal = design
        times = np.arange(nobs, dtype=float)
        self._basis = BSpline.design_matrix(times, np.arange(-degree, nobs + degree, dtype=float), degree)
        # Filter and ramp are symmetric in time, so the rows up to ⌈T/2⌉ say everything.
        self._first_rows = self._basis[: (nobs + 1) // 2].toarray().T
        gram = (self._basis.T @ self._basis).toarray()
        self._gram = np.array([np.pad(gram.diagonal(lag), (0, lag)) for lag in range(degree + 2)])
        # A truncated power's coefficient is this difference of the B-splines' coefficients.
        self._difference = np.diff(np.eye(degree + 2), degree + 1)[:, 0] / factorial(degree)
        starts = _cells(IDEAL_CUTOFF if ideal else lamb**-0.25) if coarse else np.arange(len(OMEGA))
        counts = np.diff(starts, append=len(OMEGA))
        omega, self._width = np.add.reduceat(OMEGA, starts) / counts, STEP * counts
        self._cos, self._sin = np.cos(np.outer(times, omega)), np.sin(np.outer(times, omega))
        self._target = omega < IDEAL_CUTOFF + STEP / 2 if ideal else self._gain(self.weights(lamb)[-1])

    def weights(self, penalty: float | Float64Array) -> Float64Array:
        """Rows 1 to ⌈T/2⌉ of B(B′B + Δ′KΔ)⁻¹B′."""
        bands, d = self._gram.copy(), self._difference
        penalty = np.broadcast_to(penalty, self._design.nobs - 2)
        for lag, band in enumerate(bands):
            band[: len(band) - lag] += np.convolve(penalty, d[lag:] * d[: len(d) - lag])
        return (self._basis @ linalg.solveh_banded(bands, self._first_rows, lower=True, check_finite=False)).T

    def by_period(self, penalty: float | Float64Array) -> Float64Array:
        half = self._distance(self.weights(penalty))
        return np.concatenate([half, half[::-1][self._design.nobs % 2 :]])

    def with_ramp(self, ramp: Ramp) -> Float64Array:
        """(11) and (12)."""
        inward = np.arange(self._design.nobs - 2)
        rise = np.maximum(ramp.length - np.minimum(inward, inward[::-1]), 0)
        return self.by_period(self._design.lamb + ramp.slope * rise)

    def best_lamb(self, row: int) -> float:
        """The constant λ with the least loss in one of the first rows, from 1/20 to 20,000 times our λ."""
        lamb = self._design.lamb
        found = optimize.minimize_scalar(
            lambda log: self._distance(self.weights(lamb * np.exp(log))[row]), bounds=(-3, 10)
        )
        return float(lamb * np.exp(found.x))

    def best_rise(self, length: int, start: float, step: float) -> tuple[float, float]:
        """The least total loss at this length, and the log of the ramp's rise over λ that attains it."""
        total = cache(lambda steps: self.with_ramp(self.ramp(length, start + steps * step)).sum())
        here = 0
        while (lower := min(here, here - 1, here + 1, key=total)) != here:
            if abs(start + lower * step) > LOG_RISE_BOUND:
                return total(here), start + here * step
            here = lower
        shift, least = vertex(total(here - 1), total(here), total(here + 1))
        return least, start + (here + shift) * step

    def ramp(self, length: int, log_rise: float) -> Ramp:
        return Ramp(length, self._design.lamb * np.exp(log_rise) / length)

    def _gain(self, weights: Float64Array) -> Float64Array:
        return np.sqrt((weights @ self._cos) ** 2 + (weights @ self._sin) ** 2)

    def _distance(self, weights: Float64Array) -> Float64Array:
        return (self._gain(weights) - self._target) ** 2 @ self._width


def _cells(cutoff: float) -> np.ndarray:
    """The first frequency of each cell: even below the cut-off, then ever wider."""
    edge = round(cutoff / STEP) + 1
    below = np.linspace(0, edge, 12, endpoint=False)
    above = np.geomspace(edge, len(OMEGA), 28, endpoint=False)
    return np.unique(np.concatenate([below, above]).round().astype(int))


class Search(NamedTuple):
    """The best ramp, its total loss, that of the printed ramp, and the least at the printed length."""

    best: Ramp
    least: float
    printed: float
    least_at_printed_length: float


@cache
def search(design: Design, printed: Ramp) -> Search:
    """Find the best slope for every length on the coarse grid, and settle the best three on the papers'."""
    coarse, fine = Loss(design, coarse=True), Loss(design)
    rough, log_rise = {}, 0.0
    for length in range((design.nobs - 2) // 2, 0, -1):
        rough[length] = _, log_rise = coarse.best_rise(length, log_rise, 0.3)
    lengths = {*sorted(rough, key=rough.__getitem__)[:3], printed.length}
    exact = {length: fine.best_rise(length, rough[length][1], 0.02) for length in lengths}
    length = min(exact, key=exact.__getitem__)
    least, log_rise = exact[length]
    return Search(fine.ramp(length, log_rise), least, fine.with_ramp(printed).sum(), exact[printed.length][0])
