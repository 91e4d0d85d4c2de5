"""What a solver returns. Everything above the solvers is written against this."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from .._typing import Array
from .layout import Name
from .system import System


@dataclass(frozen=True, eq=False)
class Filtered:
    """Estimates from the data up to each period, of shape (nobs,); NaN where those leave them open."""

    trend: Array
    fitted: Array
    innovations: Array  # One-step prediction errors, scaled to the variance of the cycle.


@dataclass(frozen=True, eq=False)
class Shifts:
    """The evidence for an outlier at t, a level shift from t on, and a slope break at t, in (3, nobs).

    Let P = V⁻¹ − V⁻¹X(X′V⁻¹X)⁻¹X′V⁻¹, where σ²V is the covariance of the data and X holds the unpenalised
    terms. A further regressor x, such as one of `Basis.breaks`, would get the coefficient x′Py/x′Px, with the
    variance σ²/x′Px, and would lower the residual sum of squares by (x′Py)²/x′Px.

    Both are exactly 0 where x is collinear with X, and for slopes in a basis of degree 0.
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
        """The degrees of freedom of the restricted likelihood."""
        return self.observations - self.unpenalised


def gaussian_loglike(
    dof: Array | int, sigma2: Array | float, logdet: Array | float, rss: Array | float
) -> Array:
    """Return the Gaussian log-likelihood of `dof` values with the covariance `sigma2` times V.

    `logdet` is log|V|, and `rss` the residuals' quadratic form in V⁻¹. Arrays are broadcast.
    """
    return -0.5 * (dof * np.log(2 * np.pi * sigma2) + logdet + rss / sigma2)


class Solution(ABC):
    """A system given its data. Arrays are over its periods, and variances in units of the cycle's.

    Every solution knows the signals "trend", "growth", "fitted", which is the trend with the seasons and the
    regressors, "cycle", and "endog" where that is missing. Its variance holds after the last observation.
    Components may add others.
    """

    longest_horizon: ClassVar[int]  # The number of periods that a forecast may have.
    system: System
    rss: float  # The generalised residual sum of squares.
    logdet: float  # log|V| + log|X′V⁻¹X|, for the covariance V of the data and the unpenalised terms X.
    coef: Array  # Of the regressors, held or not, and then of the seasons.
    break_coef: Array  # Of the level breaks, and then of the slope breaks.

    @property
    @abstractmethod
    def counts(self) -> Counts:
        """The numbers of observations and of unpenalised terms."""

    @property
    @abstractmethod
    def logdet_of_starts(self) -> float:
        """The value that `logdet` would have with no regressors, seasons or breaks in X."""

    @abstractmethod
    def mean(self, signal: Name) -> Array:
        """Return the smoothed mean of `signal`, of shape (nobs,)."""

    @abstractmethod
    def variance(self, signal: Name) -> Array:
        """Return the variance of the error of `mean`, of shape (nobs,)."""

    @abstractmethod
    def summed_cycle_variances(self, spans: Sequence[range], has_value: Array) -> Array:
        """Return the error variance of the cycle's sum over each of `spans`, which do not overlap.

        Where the mask `has_value`, (nobs,), is set, the cycle is a known value less the fit, even if that
        value has no weight. It is set in every period that has a weight.
        """

    @property
    @abstractmethod
    def coef_cov(self) -> Array:
        """The covariance matrix of the entries of `coef` that are not held."""

    @property
    @abstractmethod
    def break_variances(self) -> Array:
        """The variance of each entry of `break_coef`."""

    @property
    @abstractmethod
    def edf(self) -> float:
        """The effective degrees of freedom: the trace of the map from the data to their fit."""

    @abstractmethod
    def trend_cov(self, periods: Array) -> Array:
        """Return the covariance of the trend's errors with those in `periods`, (nobs, len(periods))."""

    @abstractmethod
    def filter_weights(self, period: int) -> Array:
        """Return the weight of each observation of endog in the trend of `period`, of shape (nobs,)."""

    @abstractmethod
    def filtered(self) -> Filtered:
        """Return the estimates from the data up to each period."""

    @abstractmethod
    def shifts(self) -> Shifts:
        """Return the evidence for an outlier or a break in each period."""

    @abstractmethod
    def draw(self, count: int, rng: np.random.Generator, scale: float, given_data: bool) -> Array:
        """Return draws of endog, of shape (nobs, count), with the cycle's standard deviation `scale`.

        Given the data they hold from the period after the last observation on. Otherwise they start on the
        fitted trend's first polynomial, and have the fitted breaks and regressors.
        """

    def surprises(self) -> Array:
        """Return each series' standardised error given the earlier periods, as (period, series), or NaN."""
        return self.filtered().innovations[:, None]
