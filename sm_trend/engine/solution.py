"""What a solver returns. Everything above the solvers is written against this."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from .._typing import Array
from .basis.smoother import Filtered, Shifts
from .layout import Name
from .system import System


class Solution(ABC):
    """A system given its data. Arrays are over its periods, and variances in units of the cycle's.

    Every solution knows the signals "trend", "growth", "fitted", which is the trend with the seasons and the
    regressors, and "endog" where that is missing. Its variance holds after the last observation. Components
    may add others.
    """

    system: System
    rss: float  # The generalised residual sum of squares.
    logdet: float  # log|V| + log|X′V⁻¹X|, for the covariance V of the data and the unpenalised terms X.
    coef: Array  # Of the regressors, held or not, and then of the seasons.
    break_coef: Array

    @property
    @abstractmethod
    def counts(self) -> tuple[int, int, int]:
        """The observations of all series, the unpenalised terms, and those of them that are a free start."""

    @property
    @abstractmethod
    def logdet_of_starts(self) -> float:
        """`logdet` with no regressors, seasons or breaks in X."""

    @abstractmethod
    def mean(self, signal: Name) -> Array:
        """Its estimate."""

    @abstractmethod
    def variance(self, signal: Name) -> Array:
        """That of its estimate's error."""

    @property
    @abstractmethod
    def coef_cov(self) -> Array:
        """Of those in `coef` that are not held."""

    @property
    @abstractmethod
    def break_variances(self) -> Array:
        """Of `break_coef`."""

    @property
    @abstractmethod
    def edf(self) -> float:
        """The trace of the map from the data to their fit."""

    @abstractmethod
    def trend_cov(self, periods: Array) -> Array:
        """The covariance of the trend's errors with those in `periods`, which make the columns."""

    @abstractmethod
    def filter_weights(self, period: int) -> Array:
        """The weight of each observation of endog in the trend of `period`."""

    @abstractmethod
    def filtered(self) -> Filtered:
        """The estimates from the data up to each period."""

    @abstractmethod
    def shifts(self) -> Shifts:
        """The evidence for an outlier or a break in each period."""

    @abstractmethod
    def draw(self, count: int, rng: np.random.Generator, scale: float, given_data: bool) -> Array:
        """Columns of draws of endog, with the cycle's standard deviation `scale`.

        Given the data they hold from the period after the last observation on. Otherwise they start on the
        fitted trend's first polynomial, and have the fitted breaks and regressors.
        """

    def surprises(self) -> Array:
        """Each series' standardised error given the earlier periods, as (period, series); NaN if none."""
        return self.filtered().innovations[:, None]
