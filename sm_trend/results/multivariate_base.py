"""What the parts of `MultivariateResults` share, and the members of `TrendResults` that they lack."""

from __future__ import annotations

from typing import Any

from ..inference.multivariate import GapFit
from .multivariate_specification import GapSpecification
from .results import TrendResults


class NotApplicable(AttributeError, ValueError):
    """A member of `TrendResults` that means nothing with indicators, and so is absent."""


class Absent:
    def __init__(self, remedy: str) -> None:
        self.remedy = remedy

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, instance: object, owner: type) -> Any:
        if instance is None:
            return self
        raise NotApplicable(f"The results of MultivariateHP have no {self.name}. {self.remedy}")


def _absent(remedy: str, count: int) -> list[Any]:
    return [Absent(remedy) for _ in range(count)]


class GapResultsBase(TrendResults):
    _spec: GapSpecification
    _fit: GapFit  # type: ignore[assignment]

    filter_weights, gain, phase, loss, cutoff, edf, plot_weights, plot_gain, plot_loss = _absent(
        "The trend is no filter of one series; see contributions.", 9
    )
    ideal_penalty, penalty, ramp_length, ramp_slope, spline_coef, trend_curve = _absent(
        "That is for HPModel and the spline models; see trend and lamb.", 6
    )
    break_scan, plot_criterion, cov_trend, simulate = _absent(
        'HPModel(endog, ar_order=2).fit(method="map") has it, for endog alone.', 4
    )
    (wald_test_terms,) = _absent("Name the parameters in wald_test.", 1)
    (extend,) = _absent("Use append.", 1)
