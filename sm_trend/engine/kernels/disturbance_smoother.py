# cython: language_level=3, annotation_typing=False, auto_pickle=False
# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True, cpow=True
"""The backward pass of de Jong and Penzer (1998), which runs the filter's own operations in reverse."""

from __future__ import annotations

import numpy as np

from ..._typing import Array

try:
    import cython
except ImportError:
    from . import no_cython as cython  # type: ignore[no-redef]

if not cython.compiled:
    from math import sqrt

    from .information_filter import InformationFilter
    from .rows import check_signals, clear, flush_denormals, row_of, transform


class DisturbanceSmoother:
    """Runs a new filter `f` over one series without restrictions, and keeps what `smooth` needs.

    `cumulants` has a row for each row of the filter. Its columns hold N, then r, then the vectors that carry
    the band of P back from each of the next `width` periods. `magnitudes` is the diagonal that N would have
    if nothing cancelled, which tells a small information from rounding error.
    """

    def __init__(self, f: InformationFilter, width: int) -> None:
        self.f, self.width = f, width
        self.size, nobs = self.f.equation + 1, self.f.nobs
        self.cumulants = np.zeros((self.size, self.size + 1 + width))
        self.magnitudes = np.zeros(self.size)
        self.rounding = 1e-14 * sqrt(nobs)
        self.starts = np.zeros(nobs + 1, dtype=np.intp)
        self.forecasts = np.zeros((nobs, 2))
        self.effects = np.zeros((2 * nobs, self.size))
        self._filter()

    def _filter(self) -> None:
        f = self.f
        f.factor.record(np.empty((f.n_shocks * (f.k_states + 1) + f.nobs * self.size, 6)))
        with cython.nogil:
            for t in range(f.nobs):
                check_signals(t, f.work)
                f.predict()
                self.starts[t] = f.factor.n_operations
                for k in range(min(f.degree + 1, 2)):  # (S23)
                    for i in range(f.equation):
                        self.effects[2 * t + k, i] = -f.rows[i, 1 + f.level - k]
                f.update()
                self.forecasts[t, 0], self.forecasts[t, 1] = f.forecasts_error, f.forecasts_error_precision
            self.starts[f.nobs] = f.factor.n_operations

    def smooth(self, score: Array, information: Array, band: Array) -> None:
        """Fill matrices of zeros: with rows for outliers, level shifts and slope breaks; and P's band."""
        f, cumulants, equation, r = self.f, self.cumulants, self.f.equation, self.size
        with cython.nogil:
            for t in range(f.nobs - 1, -1, -1):
                check_signals(t, self.size * self.size * (self.size + self.width))
                error, precision = self.forecasts[t, 0], self.forecasts[t, 1]
                cumulants[equation, r] = precision * error
                cumulants[equation, equation] = self.magnitudes[equation] = precision
                for n in range(self.starts[t + 1] - 1, self.starts[t] - 1, -1):
                    self._undo(row_of(f.factor.operations, n))

                # (S22): the equation's row now stands for the observation.
                variance = cumulants[equation, equation]
                counts = f.root_weights[t] > 0.0 and variance > self.rounding * self.magnitudes[equation]
                if counts:
                    score[0, t], information[0, t], band[0, t] = cumulants[equation, r], variance, variance
                    for k in range(1, min(self.width, f.nobs - t)):
                        band[k, t] = cumulants[equation, r + 1 + (t + k) % self.width]
                for i in range(self.size):
                    cumulants[i, r + 1 + t % self.width] = cumulants[i, equation] if counts else 0.0
                    cumulants[i, equation] = 0.0
                clear(row_of(cumulants, equation), cumulants.shape[1])

                for k in range(2):
                    score[1 + k, t], information[1 + k, t] = self._shift(row_of(self.effects, 2 * t + k))
                flush_denormals(cumulants, t)

    def _undo(self, operation: Array) -> None:
        """(S21): apply the transpose of one of the filter's operations, to N from both sides."""
        i, j = int(operation[0]), int(operation[1])
        a, b, c, d = operation[2], operation[3], operation[4], operation[5]
        transform(row_of(self.cumulants, i), row_of(self.cumulants, j), a, c, b, d, self.cumulants.shape[1])
        for k in range(self.size):
            row = row_of(self.cumulants, k)
            row[i], row[j] = a * row[i] + c * row[j], b * row[i] + d * row[j]
        first, second = self.magnitudes[i], self.magnitudes[j]
        self.magnitudes[i] = a * a * first + c * c * second
        self.magnitudes[j] = b * b * first + d * d * second

    def _shift(self, effect: Array) -> tuple[float, float]:
        """(S23): the score δ′r and the information δ′Nδ, or zeros if the information is rounding error."""
        score = information = magnitude = 0.0
        for i in range(self.f.equation):
            score += effect[i] * self.cumulants[i, self.size]
            magnitude += effect[i] * effect[i] * self.magnitudes[i]
            for k in range(self.f.equation):
                information += effect[i] * self.cumulants[i, k] * effect[k]
        if information > self.rounding * magnitude:
            return score, information
        return 0.0, 0.0
