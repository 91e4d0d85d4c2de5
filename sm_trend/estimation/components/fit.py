"""The fit of a model of components. It has many parameters, so their uncertainty is Laplace's normal."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from ..._typing import Array
from ...engine.layout import Name, Values
from ...engine.solvers import solve
from ...engine.system import System
from ..assumptions import Assumptions
from ..fit import Fit, Search, Withheld, log_normal_interval, normal_quantiles
from ..parts import param_names, reported
from ..parts.cycle import is_sized
from ..parts.indicator import indicators_of
from ..parts.observations import Forecasts
from ..parts.shocks import LARGE, shocks_of, with_transfers
from ..request import MAP, REML, Estimate, Held, Request
from .pilot import run_pilot
from .posterior import COMPLEX_STEP, Posterior, rises
from .search import estimate_components
from .shock_scales import with_scales

FLAT = 100  # An interval for log λ that reaches this far says that the likelihood is flat.
FULL_SHOCK = 3.0  # The scale from which a shock counts in full. It fades in from LARGE, so nothing jumps.
PARAMETERS_PER_SHOCK = 2  # Its date and its scale.

SIZE_FROM_PRIOR = (
    "The prior sets the size of {names}, and takes it from this sample's own HP cycles. So no standard "
    "error, test or interval is given."
)
VARIANCE_WITHOUT_SHOCKS = (
    "sigma2.cycle leaves out the share that small fitted shocks take even of normal data. So it has no "
    "standard error."
)


class ComponentFit(Fit):
    """All parameters come from one climb to the posterior mode, and large shocks are found in turn."""

    methods = (MAP, REML)
    longest_future = 4000  # The Kalman filter's memory grows with the square of the number of states.
    has_normal_posterior = True

    @classmethod
    def prepare_search(cls, model: System, per_year: float) -> Search:
        return partial(estimate_components, model, run_pilot(model, per_year))

    @property
    def search_warnings(self) -> tuple[str, ...]:
        return self.estimate.problem, *self.estimate.warnings

    @cached_property
    def seasonal(self) -> Array:
        return self._fixed_seasons() + self.mean("seasonal drift")

    def _estimated_sigma2(self) -> float:
        return float(self.estimate.parameters["sigma2.cycle"])

    # The parameters' uncertainty.

    @cached_property
    def posterior(self) -> Posterior:
        return Posterior(self.system, self.request)

    @cached_property
    def posterior_cov_root(self) -> Array:
        """Rows whose outer products add up to the covariance of the posterior's point."""
        held = self.estimate.held
        if held and held.posterior_cov_root is not None:
            return held.posterior_cov_root
        return self.posterior.cov_root()

    def _variances_cov(self) -> Array:
        """By the delta method, with a complex step along each row of the root."""
        posterior = self.posterior
        with np.errstate(invalid="ignore"):
            values = posterior.values(
                posterior.point[:, None] + 1j * COMPLEX_STEP * self.posterior_cov_root.T
            )
            if not self.request.method:
                values = {**values, "lamb": self.estimate.lamb}
            params = reported(self.system, values)
        slopes = np.array([params[name].imag for name in param_names(self.system)]) / COMPLEX_STEP
        return slopes @ slopes.T

    def withheld_errors(self) -> list[Withheld]:
        names = ["sigma2.cycle"]
        if not self.request.method:  # A given λ ties one variance to the other.
            names.append("sigma2.trend")
        if is_sized(self.system):
            for indicator in indicators_of(self.system):
                names += [indicator.key("loading"), indicator.key("loading.L1")]
            return [Withheld(tuple(names), SIZE_FROM_PRIOR.format(names=", ".join(names)))]
        if shocks_of(self.system):
            return [Withheld(tuple(names), VARIANCE_WITHOUT_SHOCKS)]
        return []

    def variance_interval(self, variance: float, margins: Array) -> Array:
        return log_normal_interval(variance, margins)

    def lamb_interval(self, alpha: float) -> tuple[float, float]:
        column = [each.name for each in self.posterior.parameters].index("lamb")
        reach = normal_quantiles(alpha)[1] * np.linalg.norm(self.posterior_cov_root[:, column])
        if not reach < FLAT:
            return 0.0, np.inf
        return float(self.estimate.lamb / np.exp(reach)), float(self.estimate.lamb * np.exp(reach))

    def integrated_band(self, alpha: float, signal: Name) -> Array:
        """The parameters' effect is added to first order, from a step of one standard deviation each way."""
        posterior, root = self.posterior, self.posterior_cov_root
        if np.isnan(root).any():
            raise ValueError('The search found no maximum, so there is no integrated band. Use "plug-in".')

        def mean(point: Array) -> Array:
            system = posterior.at(np.clip(point, *posterior.bounds))
            return solve(self.judged(system, lamb=system.common_penalty)).mean(signal)[: self.nobs]

        effects = rises(mean, posterior.point, root, "Band") / 2
        return self.plug_in_band(alpha, signal, np.square(effects).sum(axis=0))

    def _held(self, with_errors: bool) -> Held:
        held = super()._held(with_errors)
        return replace(held, posterior_cov_root=self.posterior_cov_root) if with_errors else held

    # Large shocks, which move with the data and the forecasts.

    @cached_property
    def with_large_shocks_alone(self) -> Self:
        """The same parameters without the small scales.

        Even normal data get one at about every twelfth date. Those raise the likelihood and trim the
        residuals, at no cost in parameters.
        """
        if not self._shock_shares:
            return self
        parameters = dict(self.estimate.parameters)
        for name, shares in self._shock_shares.items():
            parameters[name] = (shares * parameters[name]).tolist()
        estimate = replace(self.estimate, parameters=parameters)
        return type(self)(self.model, self.assumptions, self.request, estimate)

    @property
    def shock_parameters(self) -> float:
        return PARAMETERS_PER_SHOCK * float(sum(shares.sum() for shares in self._shock_shares.values()))

    @cached_property
    def _shock_shares(self) -> dict[str, Array]:
        """How far each scale counts as a large shock, from 0 to 1, under the name of each series' scales."""
        scales = self.estimate.parameters
        return {
            each.scales: np.interp(np.array(scales[each.scales]), [LARGE, FULL_SHOCK], [0, 1])
            for each in shocks_of(self.system)
        }

    @classmethod
    def _at_held(cls, model: System, assumptions: Assumptions, request: Request, estimate: Estimate) -> Self:
        if shocks := shocks_of(model):
            calm = replace(
                estimate, parameters={**estimate.parameters, **{each.scales: [] for each in shocks}}
            )
            system = cls(model, assumptions, request, calm).unheld.system
            estimate = replace(estimate, parameters=with_scales(system).parameters)
        return cls(model, assumptions, request, estimate)

    def judged(self, system: System, nobs: int = 0, lamb: float | None = None) -> System:
        system = super().judged(system, nobs, lamb)
        return with_transfers(system) if self.restrictions else system

    def _with_forecasts(self, system: System, forecasts: Forecasts) -> System:
        return super()._with_forecasts(system, forecasts).having(self._later_scales)

    @cached_property
    def _later_scales(self) -> Values:
        """The scales of large shocks to the end of the forecasts, since a forecast of a crash is one too.

        Those of the sample stay as they are.
        """
        forecasts = self.assumptions.forecasts
        shocks = shocks_of(self.system)
        if not forecasts or not shocks:
            return {}
        system = self.system.extended(forecasts.span(self.system).stop, self.estimate.lamb)
        found = with_scales(super()._with_forecasts(system, forecasts), keeps_known=True)
        return {each.scales: found.parameters[each.scales] for each in shocks}
