"""The arguments of `fit`, checked against each other and against the model, as a `Request`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import choice, cutoff_period, integer, number, smoothing_parameter
from .._pickling import State
from .._warnings import FrequencyWarning, warn
from ..data.sample import Sample
from ..engine.spectral.cutoff import conventional_lamb
from ..engine.spectral.ramp import Ramp
from ..engine.system import System
from ..estimation.kinds import kind_of
from ..estimation.prior import Prior, complete_prior, typical_weight
from ..estimation.request import (
    ASSUMED_PER_YEAR,
    DDR,
    MAP,
    ML,
    REML,
    Cutoff,
    Given,
    Method,
    Origin,
    Request,
    Target,
)
from ..estimation.specification import Specification

RampLike: TypeAlias = Literal["auto"] | tuple[int, float] | None
# The values of method= that say what a cut-off period means, and estimate nothing.
TARGETS = {"ideal-gain": Target.IDEAL_GAIN, "asymptotic": Target.ASYMPTOTIC}
FEWEST_SPARE = 3  # Observations beyond the unpenalised terms. It takes more than two to tell two variances.


def read_request(
    spec: Specification,
    methods: Mapping[str, Method],
    lamb: ArrayLike | None,
    method: str | None,
    cutoff: float | None,
    ramp: RampLike,
    prior: Prior | None = None,
) -> Request:
    """Turn the arguments of ``fit`` into a request. `methods` are the model's estimators, by public name."""
    system = spec.system
    has_ar = len(system.pacf) > 0
    if method is not None:
        _check_method(system, methods, method)
    _check_combination(system, methods, lamb, method, cutoff)

    rule: Given | Cutoff | Method
    if cutoff is not None:
        rule = Cutoff(cutoff_period(cutoff), TARGETS.get(method or "", Target.HALF_GAIN))
    elif lamb is not None:
        rule = _given(system, lamb)
    elif method is None and spec.is_hp and not has_ar:
        rule = _by_frequency(spec)
    else:
        rule = methods[method or "reml"]
        _check_estimable(system, rule)
    # With λ given, a method can only say what the AR terms maximise.
    ar_method = methods[method or "reml"] if has_ar else REML
    request = Request(rule, ar_method, per_year=spec.per_year)

    if method == "map":
        complete = _complete_prior(spec, prior, with_lamb=isinstance(rule, Method))
        request = replace(request, prior=complete, given_prior=prior)
    elif prior is not None:
        raise ValueError('A prior is for the posterior mode. Use fit(method="map", prior=...).')
    return request if ramp is None else _with_ramp(request, ramp, system.basis.n_penalties)


def fit_arguments(request: Request, methods: Mapping[str, Method]) -> State:
    """Return the arguments that gave a request, which undoes `read_request`.

    What came from the frequency or from the model is left out, to come from there again.
    """
    rule = request.rule
    lamb: float | ArrayLike | None = None
    if isinstance(rule, Given) and rule.origin is Origin.CALLER:
        lamb = rule.lamb if rule.per_knot is None else rule.per_knot

    names = {method: name for name, method in methods.items()}
    if isinstance(rule, Cutoff) and rule.target is not Target.HALF_GAIN:
        method = rule.target.value
    elif request.method:
        method = names[request.method]
    elif request.ar_method is not REML:
        method = names[request.ar_method]
    else:
        method = None

    ramp: RampLike = None
    if request.ramp is None:
        ramp = "auto"
    elif request.ramp.length or request.ramp.slope:
        ramp = request.ramp.length, request.ramp.slope
    return {
        "lamb": lamb,
        "cutoff": request.cutoff,
        "method": method,
        "ramp": ramp,
        "prior": request.given_prior,
    }


def periods_a_year(sample: Sample, consequence: str, argument: str) -> float:
    """Return the sample's periods in a year. Data without a frequency count as quarters, with a warning.

    The warning tells the `consequence` of that, and names the `argument` that would avoid it.
    """
    per_year = sample.timeline.calendar.per_year
    if not per_year:
        remedy = f"Pass {argument} or freq=, or give the rows dates."
        warn(FrequencyWarning(f"The data have no known frequency, so {consequence}. {remedy}"))
    return per_year or ASSUMED_PER_YEAR


# The parts of a request.


def _by_frequency(spec: Specification) -> Given:
    """Return λ by Ravn and Uhlig's rule, or the λ with the same cut-off at another order."""
    per_year = periods_a_year(spec.sample, "λ = 1600, the value for quarters", "lamb=")
    order = spec.system.basis.degree + 1
    lamb = conventional_lamb(per_year) ** (order / 2)
    origin = Origin.FREQUENCY if spec.sample.timeline.calendar.per_year else Origin.DEFAULT
    return Given(lamb * typical_weight(spec.system), origin=origin)


def _given(system: System, lamb: ArrayLike) -> Given:
    """Check the caller's λ, which is one number or one for each penalty, and return it as a rule."""
    if isinstance(lamb, str):
        raise ValueError(f'lamb must be a number, not {lamb!r}. To estimate it, use fit(method="reml").')
    if np.ndim(lamb) == 0:
        return Given(smoothing_parameter(lamb))
    basis = system.basis
    values = np.asarray(lamb)
    if values.shape != (basis.n_penalties,) or values.dtype.kind not in "iuf":
        unit = "frequency" if len(basis.frequencies) else "interior knot"
        raise ValueError(
            f"lamb must be one number, or {basis.n_penalties} numbers, one for each {unit}; it has shape "
            f"{values.shape}."
        )
    is_valid = values >= 0
    if not is_valid.all():
        first = int(np.argmin(is_valid))
        raise ValueError(f"lamb is {values[first]} at position {first}. Every λ must be from 0 to inf.")
    mid_sample = (system.nobs - 1) // 2
    middle = np.abs(basis.knots - mid_sample).argmin() if len(basis.knots) else len(values) // 2
    return Given(float(values[middle]), per_knot=values.astype(float))


def _complete_prior(spec: Specification, prior: Prior | None, with_lamb: bool) -> Prior:
    """Fill in what the caller's prior leaves out. `with_lamb` says whether λ is to be estimated."""
    if prior is None:
        prior = Prior()
    if not isinstance(prior, Prior):
        raise TypeError(f"prior must be a Prior, such as sm_trend.Prior(lamb=1600), not {prior!r}.")
    lacks_lamb = with_lamb and not (prior.lamb or prior.cutoff)
    lacks_pacf = spec.ar_order and not prior.pacf
    if (lacks_lamb or lacks_pacf) and not spec.indicators:  # With indicators, the constructor has warned.
        periods_a_year(spec.sample, "the prior is that for quarters", "prior=")
    return complete_prior(prior, spec.system, spec.per_year, with_lamb, bool(spec.indicators))


def _with_ramp(request: Request, ramp: RampLike, n_knots: int) -> Request:
    """Check the caller's ramp, and return the request with it."""
    if request.per_knot is not None:
        raise ValueError("A λ for each knot leaves nothing for a ramp to set. Pass one λ, or ramp=None.")
    if isinstance(ramp, str) and ramp == "auto":
        return replace(request, ramp=None)
    if not isinstance(ramp, tuple | list) or len(ramp) != 2:
        raise ValueError(f'ramp must be "auto", a pair (length, slope) or None, not {ramp!r}.')
    length = integer(ramp[0], "The ramp's length", 0)
    slope = number(ramp[1], "The ramp's slope")
    if 2 * length > n_knots:
        raise ValueError(
            f"Two ramps of length {length} overlap on {n_knots} knots. Use a length of at most "
            f"{n_knots // 2}."
        )
    return replace(request, ramp=Ramp(length, slope))


# What is refused.


def _check_method(system: System, methods: Mapping[str, Method], method: str) -> None:
    """Refuse a method that this class lacks, or that does not suit its cycle or its components."""
    if method in ("moments", "ddr") and method not in methods:
        raise ValueError(
            f'method={method!r} is for HPModel and FlexiblePenaltyHP. Use "reml", "ml" or "gcv".'
        )
    if method == "map" and method not in methods:
        raise ValueError('method="map" is for HPModel and the spline classes. Use HPModel, or method="reml".')
    choice(method, "method", [*methods, *TARGETS])
    if len(system.pacf) and methods.get(method) not in (REML, ML, MAP):
        raise ValueError(
            f'method={method!r} assumes a white-noise cycle. With ar_order > 0, use method="map" or "reml", '
            "or give lamb or cutoff alone."
        )
    allowed = kind_of(system).methods
    if allowed and method in methods and methods[method] not in allowed:
        raise ValueError(
            f'method={method!r} is not defined with robust= or stochastic_seasonal=. Use method="map" or '
            '"reml".'
        )


def _check_combination(
    system: System,
    methods: Mapping[str, Method],
    lamb: ArrayLike | None,
    method: str | None,
    cutoff: float | None,
) -> None:
    """Refuse arguments that set λ twice, and a target without its period."""
    if lamb is not None and cutoff is not None:
        raise ValueError(
            "lamb and cutoff both set the smoothness. Pass one: fit(lamb=1600) or fit(cutoff=32)."
        )
    if method in TARGETS and cutoff is None:
        raise ValueError(f'method="{method}" needs a period: fit(cutoff=32, method="{method}").')
    if method == "asymptotic" and not system.basis.has_every_knot(system.nobs):
        raise ValueError(
            'method="asymptotic" needs a knot at every period, as in HPModel. For this basis use '
            "fit(cutoff=...) alone."
        )
    is_fixed = lamb is not None or cutoff is not None
    if is_fixed and method in methods and not len(system.pacf):
        given = "cutoff" if lamb is None else "lamb"
        raise ValueError(
            f"{given} fixes λ and method={method!r} estimates it. Pass one: fit({given}=...) or "
            f"fit(method={method!r})."
        )


def _check_estimable(system: System, method: Method) -> None:
    """Refuse to estimate λ from too few data, or by a method that was derived for a plainer model."""
    needed = system.n_fixed + FEWEST_SPARE
    if system.n_observed < needed:
        raise ValueError(
            f"endog has too few observations to estimate λ: {system.n_observed}, where this model needs "
            f"{needed}. Fix it with fit(lamb=...)."
        )
    if (method is DDR or method.schlicht) and system.basis.discrete:
        raise ValueError(f'{method.label} is derived for second differences. Use order=2, or method="reml".')
    if method is DDR:
        has_more_than_a_line = system.n_fixed > 2
        has_unequal_weights = np.ptp(system.weights[system.weights > 0]) > 0
        if has_more_than_a_line or has_unequal_weights:
            raise ValueError(
                'method="ddr" allows no regressors, seasons, breaks or unequal weights. Use method="reml".'
            )
