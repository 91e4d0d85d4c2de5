"""What is asked of a fit, as a `Request`, and what the fit finds, as an `Estimate`."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from enum import Enum

import numpy as np

from .._typing import Array
from ..engine.layout import Values
from ..engine.spectral.ramp import Ramp
from .prior import Prior

ASSUMED_PER_YEAR = 4  # Data without a frequency count as quarters, for which the HP filter was made.


@dataclass(frozen=True)
class Method:
    """A way to estimate λ. `basis.criteria` evaluates it, and `basis.search` maximises it."""

    key: str  # Its name in saved files.
    label: str  # Its name in the summary.
    criterion: str | None  # What it maximises, as a plot calls it; None for a formula.
    is_likelihood: bool = True  # Whether the criterion's curvature measures the estimate's uncertainty.
    is_full: bool = False  # Whether the criterion is the full likelihood, and not the restricted one.
    # Schlicht's (112) and (85), halved, are the restricted log-likelihood less log R, plus this many log α.
    schlicht: int = 0


REML = Method("reml", "REML", "Restricted log-likelihood")
ML = Method("ml", "ML", "Log-likelihood", is_full=True)
MOMENTS = Method("moments", "moments", "Moments criterion / 2", schlicht=1)
SCHLICHT_ML = Method("schlicht-ml", "ML", "Schlicht's likelihood criterion / 2", schlicht=2)
MAP = Method("map", "MAP", "Log posterior")
GCV = Method("gcv", "GCV", "GCV score", is_likelihood=False)
DDR = Method("ddr", "DDR", None, is_likelihood=False)

METHODS = {method.key: method for method in (REML, MAP, ML, MOMENTS, SCHLICHT_ML, GCV, DDR)}


class Origin(Enum):
    """Who gave λ."""

    CALLER = "fixed"
    FREQUENCY = "frequency"  # Ravn and Uhlig's rule.
    DEFAULT = "default"  # The same rule, for data that were only taken to be quarters.


class Target(Enum):
    """What the mid-sample gain is to do at a cut-off period."""

    HALF_GAIN = "half-gain"  # Be ½ in this sample.
    IDEAL_GAIN = "ideal-gain"  # Come nearest to the ideal low-pass filter.
    ASYMPTOTIC = "asymptotic"  # Be ½ in an endless sample.


@dataclass(frozen=True, eq=False)
class Given:
    """A known λ. If there is one for each knot, `lamb` is that in mid-sample."""

    lamb: float
    per_knot: Array | None = None
    origin: Origin = Origin.CALLER


@dataclass(frozen=True)
class Cutoff:
    """A λ that follows from a cut-off period, in observations."""

    period: float
    target: Target = Target.HALF_GAIN


@dataclass(frozen=True, eq=False)
class Request:
    """What the arguments of `fit` ask for."""

    rule: Given | Cutoff | Method  # What chooses λ.
    ar_method: Method = REML  # What chooses the AR terms.
    ramp: Ramp | None = field(default_factory=Ramp)  # None is to be searched for.
    prior: Prior | None = None  # Complete, and only for the posterior mode.
    given_prior: Prior | None = None  # The part of it that the caller gave.
    per_year: float = ASSUMED_PER_YEAR  # What the components take the frequency to be.
    # For results that an earlier release saved, which keep their σ²ᵤ, AIC and llf under regressors.
    legacy_dof: bool = False

    def for_knots(self, count: int, follows: bool) -> Request:
        """Return the request for a sample with `count` knots.

        That matters only with a λ for each knot. If the new knots follow ours, they get the mid-sample λ.
        """
        rule = self.rule
        if not isinstance(rule, Given) or rule.per_knot is None or len(rule.per_knot) == count:
            return self
        if not follows or len(rule.per_knot) > count:
            raise ValueError(
                f"The fit has a λ for each of {len(rule.per_knot)} knots, and the new sample has {count}. "
                "Fit a new model, with a λ for each of them."
            )
        per_knot = np.pad(rule.per_knot, (0, count - len(rule.per_knot)), constant_values=rule.lamb)
        return replace(self, rule=replace(rule, per_knot=per_knot))

    @property
    def method(self) -> Method | None:
        """What estimates λ, if anything does."""
        return self.rule if isinstance(self.rule, Method) else None

    @property
    def per_knot(self) -> Array | None:
        """The λ of each knot, if the caller gave those."""
        return self.rule.per_knot if isinstance(self.rule, Given) else None

    @property
    def cutoff(self) -> float | None:
        """The cut-off period, if that sets λ."""
        return self.rule.period if isinstance(self.rule, Cutoff) else None

    @property
    def ideal(self) -> float | None:
        """The cut-off period of the ideal gain, if the fit aims at one."""
        is_ideal = isinstance(self.rule, Cutoff) and self.rule.target is Target.IDEAL_GAIN
        return self.cutoff if is_ideal else None


@dataclass(frozen=True, eq=False)
class Held:
    """What a fit would estimate from its own data, but takes from an earlier fit."""

    sigma2: float
    exog_coef: Array  # Without the seasonal terms.
    params_cov: Array
    posterior_cov_root: Array | None = None  # For a model of components.


@dataclass(frozen=True, eq=False)
class Estimate:
    """What a fit found."""

    lamb: float  # In mid-sample.
    pacf: tuple[float, ...] = ()  # The partial autocorrelations of the cycle.
    ramp: Ramp = field(default_factory=Ramp)
    problem: str = ""  # Why the search is not to be trusted.
    other_maxima: int = 0  # The number of lower ones that the search saw.
    held: Held | None = None  # Only if the parameters come from other data.
    parameters: Values = field(default_factory=dict)  # Of the components.
    warnings: tuple[str, ...] = ()  # About series that the model can hardly use.
