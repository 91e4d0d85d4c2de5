"""The fit of a basis with an AR cycle. It has few parameters, so their uncertainty is traced in full."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..._typing import Array
from ...engine.basis.solution import BasisSolution
from ...engine.layout import Name
from ...engine.solution import Solution
from ...engine.system import SMALLEST_PENALTY, System
from ..fit import Fit, Search, Withheld, leaves_a_cycle, log_normal_interval
from ..request import MAP, ML, REML, SCHLICHT_ML
from .criteria import detrended
from .integration import integrated_band
from .search import estimate_parameters
from .uncertainty import lamb_interval, variances_cov


class BasisFit(Fit):
    """λ and the AR terms come from a global search, and the cycle's variance from the sum of squares."""

    longest_future = 100_000  # Its solver is cheap enough for so many periods.
    has_normal_posterior = False

    @classmethod
    def prepare_search(cls, model: System, per_year: float) -> Search:
        return partial(estimate_parameters, model)

    def withheld_errors(self) -> list[Withheld]:
        method = self.request.method
        if method is SCHLICHT_ML:
            reason = 'sigma2.trend tends to be too low, so it has no standard error. method="reml" gives one.'
            return [Withheld(("sigma2.trend",), reason)]
        if method and not method.is_likelihood:
            reason = f'{method.label} gives the variances no standard errors. method="reml" does.'
            return [Withheld(("sigma2.cycle", "sigma2.trend"), reason)]
        return []

    def variance_interval(self, variance: float, margins: Array) -> Array:
        """The lower limit is normal, since the data may well allow 0.

        Beside an estimated λ or AR terms, a low estimate has too small an error. The upper limit is then
        log-normal.
        """
        lower, upper = variance + margins
        if self.request.method or self.estimate.pacf:
            _, upper = log_normal_interval(variance, margins)
        return np.array([max(lower, 0.0), upper])

    def lamb_interval(self, alpha: float) -> tuple[float, float]:
        return lamb_interval(self, alpha)

    def integrated_band(self, alpha: float, signal: Name) -> Array:
        return integrated_band(self, alpha, signal)

    def _variances_cov(self) -> Array:
        if held := self.estimate.held:
            return held.params_cov[self.n_regressors :, self.n_regressors :]
        return variances_cov(self)

    def _solve(self, system: System) -> Solution:
        """Solve a system with the solver of a basis.

        Where knots without a penalty face missing values, the trend is the limit as their λ falls to 0.
        """
        solution = BasisSolution(system)
        if solution.smoother.identified:
            return solution
        if not system.basis.has_every_knot(system.nobs):
            raise ValueError(
                "With λ = 0 the data do not determine every basis function. Use a positive lamb, or fewer."
            )
        return BasisSolution(system.at(np.maximum(system.penalty, SMALLEST_PENALTY * system.weight_unit)))

    def _estimated_sigma2(self) -> float:
        solution = self.without_assumptions
        if leaves_a_cycle(solution) or detrended(self.system).scale:
            return solution.rss / self.sigma2_divisor()
        return 0.0

    def sigma2_divisor(self) -> int:
        """Return the degrees of freedom of the cycle's variance.

        Schlicht's is the count of observations. With regressors or breaks, λ = ∞ is to be least squares.
        """
        request = self.request
        system = self.system
        if request.rule in (ML, SCHLICHT_ML) or request.ar_method is ML:
            return system.n_observed
        n_free = system.n_fixed if request.per_knot is None else system.n_diffuse  # A λ of 0 is a break.
        has_terms = n_free > system.basis.degree + 1 and not request.legacy_dof
        is_restricted = request.rule in (REML, MAP) or self.estimate.pacf or has_terms
        return system.n_observed - system.n_diffuse if is_restricted else system.n_observed
