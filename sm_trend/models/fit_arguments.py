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
from ..estimation.request import DDR, MAP, ML, REML, Cutoff, Given, Method, Origin, Request, Target
from ..estimation.specification import Specification

RampLike: TypeAlias = Literal["auto"] | tuple[int, float] | None
TARGETS = {"ideal-gain": Target.IDEAL_GAIN, "asymptotic": Target.ASYMPTOTIC}


def read_request(
    spec: Specification,
    methods: Mapping[str, Method],
    lamb: ArrayLike | None,
    method: str | None,
    cutoff: float | None,
    ramp: RampLike,
    prior: Prior | None = None,
) -> Request:
    """`methods` are the model's estimators, under their public names."""
    system, has_ar = spec.system, len(spec.system.pacf) > 0
    if method is not None:
        _check_method(methods, method, has_ar)
    allowed = kind_of(system).methods
    if allowed and methods.get(method or "", MAP) not in allowed:
        raise ValueError(
            f'method={method!r} is not defined with robust= or stochastic_seasonal=. Use method="map" or '
            '"reml".'
        )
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
    given = "lamb" if lamb is not None else "cutoff" if cutoff is not None else None
    if given and method in methods and not has_ar:
        raise ValueError(
            f"{given} fixes λ and method={method!r} estimates it. Pass one: fit({given}=...) or "
            f"fit(method={method!r})."
        )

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
    request = Request(rule, methods[method or "reml"] if has_ar else REML, per_year=spec.per_year)
    if method == "map":
        request = replace(request, prior=_prior(spec, prior, with_lamb=given is None), given_prior=prior)
    elif prior is not None:
        raise ValueError('A prior is for the posterior mode. Use fit(method="map", prior=...).')
    return request if ramp is None else _with_ramp(request, ramp, system.basis.n_penalties)


def _check_method(methods: Mapping[str, Method], method: str, has_ar: bool) -> None:
    if method in ("moments", "ddr") and method not in methods:
        raise ValueError(
            f'method={method!r} is for HPModel and FlexiblePenaltyHP. Use "reml", "ml" or "gcv".'
        )
    if method == "map" and method not in methods:
        raise ValueError('method="map" is for HPModel and the spline classes. Use HPModel, or method="reml".')
    choice(method, "method", [*methods, *TARGETS])
    if has_ar and methods.get(method) not in (REML, ML, MAP):
        raise ValueError(
            f'method={method!r} assumes a white-noise cycle. With ar_order > 0, use method="map" or "reml", '
            "or give lamb or cutoff alone."
        )


def _given(system: System, lamb: ArrayLike) -> Given:
    if isinstance(lamb, str):
        raise ValueError(f'lamb must be a number, not {lamb!r}. To estimate it, use fit(method="reml").')
    if np.ndim(lamb) == 0:
        return Given(smoothing_parameter(lamb))
    basis, values = system.basis, np.asarray(lamb)
    if values.shape != (basis.n_penalties,) or values.dtype.kind not in "iuf":
        unit = "frequency" if len(basis.frequencies) else "interior knot"
        raise ValueError(
            f"lamb must be one number, or {basis.n_penalties} numbers, one for each {unit}; it has shape "
            f"{values.shape}."
        )
    if not (values >= 0).all():
        first = int(np.argmin(values >= 0))
        raise ValueError(f"lamb is {values[first]} at position {first}. Every λ must be from 0 to inf.")
    centre = np.abs(basis.knots - (system.nobs - 1) // 2).argmin() if len(basis.knots) else len(values) // 2
    return Given(float(values[centre]), values.astype(float))


def _by_frequency(spec: Specification) -> Given:
    """Ravn and Uhlig's rule, or the λ with the same cut-off at another order."""
    system, known = spec.system, spec.sample.timeline.calendar.per_year
    per_year = periods_a_year(spec.sample, "λ = 1600, the value for quarters", "lamb=")
    lamb = conventional_lamb(per_year) ** ((system.basis.degree + 1) / 2)
    return Given(lamb * typical_weight(system), origin=Origin.FREQUENCY if known else Origin.DEFAULT)


def periods_a_year(sample: Sample, consequence: str, argument: str) -> float:
    """Data without a frequency count as quarters, with a warning."""
    per_year = sample.timeline.calendar.per_year
    if not per_year:
        remedy = f"Pass {argument} or freq=, or give the rows dates."
        warn(FrequencyWarning(f"The data have no known frequency, so {consequence}. {remedy}"))
    return per_year or 4


def _prior(spec: Specification, prior: Prior | None, with_lamb: bool) -> Prior:
    if prior is None:
        prior = Prior()
    if not isinstance(prior, Prior):
        raise TypeError(f"prior must be a Prior, such as sm_trend.Prior(lamb=1600), not {prior!r}.")
    needs_lamb = with_lamb and not (prior.lamb or prior.cutoff)
    if not spec.indicators and (needs_lamb or (spec.ar_order and not prior.pacf)):
        periods_a_year(spec.sample, "the prior is that for quarters", "prior=")
    return complete_prior(prior, spec.system, spec.per_year, with_lamb, bool(spec.indicators))


def _check_estimable(system: System, method: Method) -> None:
    if system.n_observed < system.n_fixed + 3:
        raise ValueError(
            f"endog has too few observations to estimate λ: {system.n_observed}, where this model needs "
            f"{system.n_fixed + 3}. Fix it with fit(lamb=...)."
        )
    if (method is DDR or method.schlicht) and system.basis.discrete:
        raise ValueError(f'{method.label} is derived for second differences. Use order=2, or method="reml".')
    if method is DDR and (system.n_fixed > 2 or np.ptp(system.weights[system.weights > 0]) > 0):
        raise ValueError(
            'method="ddr" allows no regressors, seasons, breaks or unequal weights. Use method="reml".'
        )


def _with_ramp(request: Request, ramp: RampLike, n_knots: int) -> Request:
    if request.per_knot is not None:
        raise ValueError("A λ for each knot leaves nothing for a ramp to set. Pass one λ, or ramp=None.")
    if isinstance(ramp, str) and ramp == "auto":
        return replace(request, ramp=None)
    if not isinstance(ramp, tuple | list) or len(ramp) != 2:
        raise ValueError(f'ramp must be "auto", a pair (length, slope) or None, not {ramp!r}.')
    length, slope = integer(ramp[0], "The ramp's length", 0), number(ramp[1], "The ramp's slope")
    if 2 * length > n_knots:
        raise ValueError(
            f"Two ramps of length {length} overlap on {n_knots} knots. Use a length of at most "
            f"{n_knots // 2}."
        )
    return replace(request, ramp=Ramp(length, slope))


def fit_arguments(request: Request, methods: Mapping[str, Method]) -> State:
    """Those that gave a request. What came from the frequency or the model is left to come from it again."""
    rule, names = request.rule, {method: name for name, method in methods.items()}
    method = request.method or (None if request.ar_method is REML else request.ar_method)
    arguments: State = {"lamb": None, "cutoff": request.cutoff, "method": method and names[method]}
    if isinstance(rule, Given) and rule.origin is Origin.CALLER:
        arguments["lamb"] = rule.lamb if rule.per_knot is None else rule.per_knot
    if isinstance(rule, Cutoff) and rule.target is not Target.HALF_GAIN:
        arguments["method"] = rule.target.value
    ramp = "auto" if request.ramp is None else (request.ramp.length, request.ramp.slope)
    return {**arguments, "ramp": None if ramp == (0, 0) else ramp, "prior": request.given_prior}
