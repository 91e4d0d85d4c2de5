"""The numbers behind a result, as arrays over the model's periods, each computed when first needed."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import ClassVar, NamedTuple, Self, TypeAlias

import numpy as np
from scipy import linalg, special

from .._typing import Array
from ..engine.basis.likelihood import Likelihood
from ..engine.basis.smoother import Smoother, filter_with_moving_ramp, log_weights, ramp_penalty
from ..engine.basis.solution import BasisSolution
from ..engine.layout import Name
from ..engine.solution import Filtered, Solution, gaussian_loglike
from ..engine.solvers import solve
from ..engine.spectral.cutoff import bare_filter
from ..engine.system import NOTHING, SMALLEST_PENALTY, Restriction, System
from .assumptions import Assumptions
from .parts import assemble
from .parts.observations import Forecasts
from .request import ML, SCHLICHT_ML, Estimate, Held, Method, Request

# A search that is ready to run on one model: what is asked goes in, and what was found comes out.
Search: TypeAlias = Callable[[Request], Estimate]
FIRST_FEW = 16  # Periods, which usually settle whether there is a cycle at all.
LARGEST_EXPONENT = 200  # It keeps the limits of a log-normal interval finite.


class Withheld(NamedTuple):
    """Entries of `params` that get no standard error, since the criterion's curvature would mislead."""

    names: tuple[str, ...]
    reason: str  # The summary's note.


class Fit(ABC):
    """A model and its data, at the parameters of an estimate.

    The parameters and the likelihood come from the solution `without_assumptions`. The estimates come from
    `solution`, which has the judgement and the forecasts too.

    A fit of a basis and a fit of components differ in their search and in what they know of the parameters'
    uncertainty. Those are the abstract members, and `kinds.kind_of` chooses between the two.
    """

    methods: ClassVar[tuple[Method, ...] | None] = None  # Those that it can search by, if not all.
    longest_future: ClassVar[int]  # The number of periods that stand for an endless future, at most.
    has_normal_posterior: ClassVar[bool]  # Whether the logs of its variances and of λ are taken as normal.

    def __init__(self, model: System, assumptions: Assumptions, request: Request, estimate: Estimate) -> None:
        self.model = model
        self.assumptions = assumptions
        self.request = request
        self.estimate = estimate
        self.nobs = model.nobs
        self.penalty = _penalty(model.basis.n_penalties, request, estimate)
        system = replace(
            model,
            penalty=self.penalty,
            pacf=np.array(estimate.pacf),
            parameters=estimate.parameters,
            held=estimate.held.exog_coef if estimate.held else NOTHING,
        )
        self.without_assumptions = self._solve(system)
        self.system = self.without_assumptions.system

    # What the two kinds of fit do in their own ways.

    @classmethod
    @abstractmethod
    def prepare_search(cls, model: System, per_year: float) -> Search:
        """Refuse data that cannot be searched, and return the search for the parameters."""

    @abstractmethod
    def _estimated_sigma2(self) -> float:
        """`sigma2`, where it is not held."""

    @abstractmethod
    def _variances_cov(self) -> Array:
        """The covariance of the entries of `params` that follow the regressors' coefficients."""

    @abstractmethod
    def withheld_errors(self) -> list[Withheld]:
        """The parameters whose entries in `params_cov` do not measure their error, and why."""

    @abstractmethod
    def variance_interval(self, variance: float, margins: Array) -> Array:
        """The interval for a positive `variance`, whose normal interval would be it plus `margins`."""

    @abstractmethod
    def lamb_interval(self, alpha: float) -> tuple[float, float]:
        """The interval for an estimated λ at this significance level."""

    @abstractmethod
    def integrated_band(self, alpha: float, signal: Name) -> Array:
        """As `plug_in_band`, but allowing for the uncertainty of the parameters."""

    def _solve(self, system: System) -> Solution:
        return solve(system)

    @property
    def search_warnings(self) -> tuple[str, ...]:
        """What the search found wrong, and has left to the checks to tell."""
        return ()

    @property
    def with_large_shocks_alone(self) -> Self:
        """The fit that the information criteria and the tests of the residuals judge."""
        return self

    @property
    def shock_parameters(self) -> float:
        """The number of parameters that the information criteria count for the large shocks."""
        return 0.0

    # The assumptions.

    @cached_property
    def restrictions(self) -> tuple[Restriction, ...]:
        return self.assumptions.restrictions(self.sigma2) if self.assumptions.judgement else ()

    @cached_property
    def solution(self) -> Solution:
        return solve(self.judged(self.system)) if self.assumptions else self.without_assumptions

    def solution_up_to(self, stop: int) -> Solution:
        """`solution`, carried on to the period before `stop` if it ends earlier."""
        return self.solution if stop <= self.solution.system.nobs else solve(self.judged(self.system, stop))

    def assuming(self, assumptions: Assumptions) -> Self:
        """The same fit under other assumptions."""
        return type(self)(self.model, assumptions, self.request, self.estimate)

    @cached_property
    def without_forecasts(self) -> Self:
        if not self.assumptions.forecasts:
            return self
        return self.assuming(replace(self.assumptions, forecasts=None))

    @cached_property
    def without_judgement(self) -> Self:
        return self.assuming(replace(self.assumptions, judgement=()))

    def judged(self, system: System, nobs: int = 0, lamb: float | None = None) -> System:
        """Add the assumptions to a system, and extend it to their last date, or to `nobs` periods.

        Future knots get the penalty `lamb`, which by default is the estimate's.
        """
        lamb = self.estimate.lamb if lamb is None else lamb
        forecasts = self.assumptions.forecasts
        # No data would bear on future knots that had no penalty, so an unpenalised spline gets none.
        future_lamb = np.inf if lamb == 0 and not system.interpolates else lamb
        stops = [nobs, *(each.periods.stop for each in self.restrictions)]
        if forecasts:
            stops.append(forecasts.span(system).stop)
        system = replace(system.extended(max(stops), future_lamb), restrictions=self.restrictions)
        if forecasts or not all(each.is_on_the_trend for each in self.restrictions):
            system = in_components(system)
        return self._with_forecasts(system, forecasts) if forecasts else system

    def _with_forecasts(self, system: System, forecasts: Forecasts) -> System:
        """Add the forecasts as observations. The regressors' coefficients are parameters, and so stay."""
        held = self.without_forecasts.solution.coef[: self.n_regressors]
        return replace(system, components=(*system.components, forecasts), held=held)

    # The decomposition.

    def mean(self, signal: Name) -> Array:
        """The estimate of a signal in each period of the sample."""
        return self.solution.mean(signal)[: self.nobs]

    def variance(self, signal: Name) -> Array:
        """The variance of the error of `mean`, in the units of the data. Exact judgement leaves exactly 0."""
        variance = self.sigma2 * self.solution.variance(signal)
        is_trend_too = signal == "fitted" and not self.system.exog.shape[1]
        for each in self.restrictions:
            is_on_it = each.signal == signal or (is_trend_too and each.signal == "trend")
            if is_on_it and each.is_exact and each.length == 1:
                variance[each.period] = 0.0
        return variance[: self.nobs]

    def plug_in_band(self, alpha: float, signal: Name, added_variance: Array | float = 0.0) -> Array:
        """The lower and the upper limit of a signal in each period, with the parameters taken as known."""
        spread = np.sqrt(self.variance(signal) + added_variance)
        return self.mean(signal)[:, None] + np.outer(spread, normal_quantiles(alpha))

    @cached_property
    def trend(self) -> Array:
        return self.mean("trend")

    @cached_property
    def seasonal(self) -> Array:
        return self._fixed_seasons()

    def _fixed_seasons(self) -> Array:
        first = self.n_regressors
        return self.system.exog[:, first:] @ self.solution.coef[first:]

    @cached_property
    def cycle(self) -> Array:
        """The data less their fit, or 0 in a period without weight."""
        return np.where(self.system.weights > 0, self.system.values - self.mean("fitted"), 0.0)

    @cached_property
    def has_cycle(self) -> bool:
        return leaves_a_cycle(self.solution)

    @cached_property
    def n_regressors(self) -> int:
        """The number of the user's regressors, without the seasonal terms."""
        return self.system.exog.shape[1] - self.system.seasons(0).shape[1]

    @cached_property
    def bare(self) -> System:
        """The filter with the mid-sample λ, on a complete sample whose weights all equal the mean one."""
        return bare_filter(self.system, self.estimate.lamb / self.system.mean_weight)

    def one_sided(self) -> Filtered:
        """Each period's estimates from the data and the judgement up to that period."""
        ramp = self.estimate.ramp
        if not ramp.length:
            return solve(self.without_forecasts.judged(self.system)).filtered()
        if not all(each.is_on_the_trend for each in self.restrictions):
            raise ValueError(
                "one_sided() cannot move a ramp under judgement on a whole year. Judge single periods, or "
                "fit with ramp=None."
            )
        system = replace(self.system, restrictions=self.restrictions)
        filtered = filter_with_moving_ramp(system.less_held(), self.estimate.lamb, ramp.length, ramp.slope)
        return BasisSolution(self.system).with_held(filtered)

    # The parameters.

    @cached_property
    def sigma2(self) -> float:
        """The unit of the solutions' variances. It is 0 if the data are a polynomial but for rounding."""
        return self.estimate.held.sigma2 if self.estimate.held else self._estimated_sigma2()

    @property
    def sigma2_u(self) -> float:
        """The variance of the cycle."""
        return 0.0 if self.system.interpolates else self.sigma2

    @property
    def sigma2_v(self) -> float:
        """The variance of the trend's shocks."""
        if self.estimate.lamb > 0:
            return self.sigma2 / self.estimate.lamb
        stand_in = SMALLEST_PENALTY * self.system.weight_unit
        return self.sigma2 / stand_in if self.system.interpolates else np.inf

    @property
    def point(self) -> Array:
        """The estimate as a criterion takes it: log λ, and artanh of each partial autocorrelation."""
        lamb = self.estimate.lamb if self.request.per_knot is None else 1.0
        return np.append(np.log(lamb) if lamb else -np.inf, np.arctanh(self.estimate.pacf))

    def params_cov(self) -> Array:
        """The covariance of `params`. The regressors' coefficients are independent of the rest."""
        held = self.estimate.held
        coefficients = held.params_cov if held else self.sigma2 * self.without_forecasts.solution.coef_cov
        count = self.n_regressors
        return linalg.block_diag(coefficients[:count, :count], self._variances_cov())

    def held_for(
        self, model: System, assumptions: Assumptions, follows: bool, with_errors: bool = True
    ) -> Self:
        """A fit to other data at these parameters. `follows` says that our knots are the first of the new."""
        count = model.basis.n_penalties
        if 2 * self.estimate.ramp.length > count:
            raise ValueError("The new sample is too short for the fit's two ramps. Pass refit=True.")
        request = replace(self.request.for_knots(count, follows), legacy_dof=False)
        estimate = replace(self.estimate, held=self._held(with_errors), warnings=())
        return self._at_held(model, assumptions, request, estimate)

    def _held(self, with_errors: bool) -> Held:
        coef = self.solution.coef[: self.n_regressors]
        return Held(self.sigma2, coef, self.params_cov() if with_errors else NOTHING)

    @classmethod
    def _at_held(cls, model: System, assumptions: Assumptions, request: Request, estimate: Estimate) -> Self:
        return cls(model, assumptions, request, estimate)

    # The likelihood.

    @property
    def likelihood(self) -> Method:
        """The method whose criterion, by its curvature and profile, describes the estimate's uncertainty."""
        method = self.request.method
        if method and method.is_likelihood and not (method.schlicht and self.estimate.problem):
            return method
        return self.request.ar_method

    @property
    def is_full_likelihood(self) -> bool:
        return self.request.rule is SCHLICHT_ML or self.likelihood is ML

    @cached_property
    def unheld(self) -> Solution:
        """The solution with the regressors' coefficients free, if the data determine them."""
        if len(self.system.held):
            solution = solve(replace(self.system, held=NOTHING))
            if np.isfinite(solution.logdet):
                return solution
        return self.without_assumptions

    @property
    def restricted_dof(self) -> int:
        return self.unheld.counts.restricted_dof

    @cached_property
    def llf(self) -> float:
        """The full or the restricted log-likelihood, without any prior."""
        system = self.system.less_held()
        logdet = self.unheld.logdet
        if self.request.rule is SCHLICHT_ML:
            # His (50) makes the random part orthogonal to X, which leaves X′V⁻¹X = X′WX.
            logdet -= Smoother(self.unheld.system.less_held().at(np.inf)).logdet + log_weights(system)
        elif self.is_full_likelihood:
            logdet = Likelihood(system, full=True)(np.ones(1), system.pacf[None]).logdet[0]
        dof = system.n_observed if self.is_full_likelihood else self.restricted_dof
        return self._loglike(dof, logdet, self._rss)

    @cached_property
    def comparable_llf(self) -> float:
        """The likelihood of the information criteria, which is maximised over the regressors and breaks.

        The restricted likelihood integrates them out, and so depends on their units.
        """
        solution = self.without_assumptions
        counts = solution.counts
        has_terms = counts.unpenalised + len(self.system.held) > counts.starts
        if self.is_full_likelihood or not has_terms or self.request.legacy_dof:
            return self.llf
        return self._loglike(counts.observations - counts.starts, solution.logdet_of_starts, self._rss)

    def llf_from(self, origin: int) -> float:
        """The density of the data from this period on, given the earlier data and all of the parameters."""
        earlier = type(self)(self.system.until(origin), Assumptions(), self.request, self.estimate)
        if not len(self.system.held) or self.request.legacy_dof:
            return self.llf - earlier.llf
        new, old = self.without_assumptions, earlier.without_assumptions
        dof = new.counts.restricted_dof - old.counts.restricted_dof
        return self._loglike(dof, new.logdet - old.logdet, new.rss - old.rss)

    @cached_property
    def innovations(self) -> Array:
        """Standardised one-step prediction errors, which are white noise under the model; NaN where none."""
        return self.without_assumptions.filtered().innovations / (np.sqrt(self.sigma2) or np.nan)

    @cached_property
    def surprises(self) -> Array:
        """The same for each series given the earlier periods alone, as (period, series)."""
        return self.without_assumptions.surprises() / (np.sqrt(self.sigma2) or np.nan)

    def _loglike(self, dof: int, logdet: float, rss: float) -> float:
        return float(gaussian_loglike(dof, self.sigma2, logdet, rss)) if self.sigma2 else np.inf

    @property
    def _rss(self) -> float:
        """The sum of squares in the likelihood.

        Judgement moves the best coefficients, so held ones count by their distance from those.
        """
        free = self.unheld
        if not self.restrictions or free is self.without_assumptions:
            return self.without_assumptions.rss
        judged = solve(self.without_forecasts.judged(free.system))
        count = len(self.system.held)
        miss = self.system.held - judged.coef[:count]
        return free.rss + miss @ np.linalg.solve(judged.coef_cov[:count, :count], miss)


def in_components(system: System) -> System:
    """The same model written as components, if it is not already. They can take any assumption."""
    if system.components:
        return system
    return replace(system, components=assemble(system.basis.degree + 1, len(system.pacf)))


def normal_quantiles(alpha: float) -> Array:
    """The lower and the upper limit of a standard normal interval at this significance level."""
    return special.ndtri(alpha / 2) * np.array([1, -1])


def log_normal_interval(value: float, margins: Array) -> Array:
    """The interval that is normal in the log of `value`, by the delta method from its normal `margins`."""
    return value * np.exp(np.minimum(margins / value, LARGEST_EXPONENT))


def leaves_a_cycle(solution: Solution) -> bool:
    """Whether the data differ from their fit by more than rounding error."""
    system = solution.system
    fitted = solution.mean("fitted")
    error = system.rounding_error
    return any(
        (np.abs(system.values[rows] - fitted[rows]) > error)[system.weights[rows] > 0].any()
        for rows in (slice(FIRST_FEW), slice(None))
    )


def _penalty(count: int, request: Request, estimate: Estimate) -> Array:
    """λ at each of `count` knots."""
    if request.per_knot is not None:
        return request.per_knot
    if estimate.ramp.length:
        return ramp_penalty(count, estimate.lamb, estimate.ramp.length, estimate.ramp.slope)
    return np.broadcast_to(float(estimate.lamb), count)
