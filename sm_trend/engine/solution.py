"""What a solver returns. Everything above the solvers is written against this."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from .._typing import Array
from .layout import Name
from .system import System


@dataclass(frozen=True, eq=False)
class Filtered:
    """Each is NaN where the data so far do not determine it."""

    trend: Array
    fitted: Array
    innovations: Array  # One-step prediction errors, scaled to the variance of the cycle.


@dataclass(frozen=True, eq=False)
class Shifts:
    """Rows for an outlier at t, a level shift from t on, and a slope break at t, as in `Basis.breaks`.

    Both are exactly 0 where x is collinear with the unpenalised terms, and for slopes in a basis of degree 0.
    """

    score: Array  # x′Py
    information: Array  # x′Px


class Counts(NamedTuple):
    """What the degrees of freedom of a likelihood are made of."""

    observations: int  # Of all series.
    unpenalised: int  # The terms with a flat prior.
    starts: int  # Those of them that are a free start, and not a regressor, a season or a break.

    @property
    def restricted_dof(self) -> int:
        return self.observations - self.unpenalised


def gaussian_loglike(
    dof: Array | int, sigma2: Array | float, logdet: Array | float, rss: Array | float
) -> Array:
    """The log-likelihood from its sums, where `sigma2` is the unit of all variances. It takes arrays too."""
    return -0.5 * (dof * np.log(2 * np.pi * sigma2) + logdet + rss / sigma2)


class Solution(ABC):
    """A system given its data. Arrays are over its periods, and variances in units of the cycle's.

    Every solution knows the signals "trend", "growth", "fitted", which is the trend with the seasons and the
    regressors, and "endog" where that is missing. Its variance holds after the last observation. Components
    may add others.
    """

    longest_horizon: ClassVar[int]  # The number of periods that a forecast may have.
    system: System
    rss: float  # The generalised residual sum of squares.
    logdet: float  # log|V| + log|X′V⁻¹X|, for the covariance V of the data and the unpenalised terms X.
    coef: Array  # Of the regressors, held or not, and then of the seasons.
    break_coef: Array

    @property
    @abstractmethod
    def counts(self) -> Counts:
        """The numbers of observations and of unpenalised terms."""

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
