"""What is asked of a fit. What the fit finds is an `Estimate`."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum

from .._arrays import Array
from ..spectral.ramp import Ramp
from .methods import REML, Method
from .prior import Prior


class Origin(Enum):
    """Who gave λ."""

    CALLER = "fixed"
    FREQUENCY = "frequency"
    DEFAULT = "default"


class Target(Enum):
    """What the mid-sample gain is to do at a cut-off period."""

    HALF_GAIN = "half-gain"
    IDEAL_GAIN = "ideal-gain"
    ASYMPTOTIC = "asymptotic"


@dataclass(frozen=True, eq=False)
class Given:
    """A known λ. If there is one for each knot, `lamb` is that in mid-sample."""

    lamb: float
    per_knot: Array | None = None
    origin: Origin = Origin.CALLER


@dataclass(frozen=True)
class Cutoff:
    period: float
    target: Target = Target.HALF_GAIN


@dataclass(frozen=True, eq=False)
class Request:
    """`rule` chooses λ, and `ar_method` the AR terms. A `ramp` of None is to be searched for."""

    rule: Given | Cutoff | Method
    ar_method: Method = REML
    ramp: Ramp | None = field(default_factory=Ramp)
    prior: Prior | None = None  # Complete, and only for the posterior mode.
    given_prior: Prior | None = None  # The part of it that the caller gave.
    # False for results of release 0.1.0, which keep their σ²ᵤ and AIC under regressors and breaks.
    is_corrected: bool = True

    @property
    def method(self) -> Method | None:
        """What estimates λ, if anything does."""
        return self.rule if isinstance(self.rule, Method) else None

    @property
    def per_knot(self) -> Array | None:
        return self.rule.per_knot if isinstance(self.rule, Given) else None

    @property
    def cutoff(self) -> float | None:
        return self.rule.period if isinstance(self.rule, Cutoff) else None

    @property
    def ideal(self) -> float | None:
        """The cut-off period of the ideal gain, if the fit aims at one."""
        is_ideal = isinstance(self.rule, Cutoff) and self.rule.target is Target.IDEAL_GAIN
        return self.cutoff if is_ideal else None
