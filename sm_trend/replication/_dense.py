"""The HP model in the papers' own matrices. No computation here comes from the rest of the package."""

from __future__ import annotations

import numpy as np
from scipy import linalg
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
