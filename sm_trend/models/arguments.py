"""The arguments of `fit`, checked against each other and against the model, as a `Request`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import choice, cutoff_period, integer, number, smoothing_parameter
from .._warnings import FrequencyWarning, warn
from ..core.system import System
from ..estimation.methods import DDR, ML, REML, Method
from ..estimation.request import Cutoff, Given, Origin, Request, Target
from ..results.specification import Specification
from ..spectral.ramp import Ramp

RampLike: TypeAlias = Literal["auto"] | tuple[int, float] | None
TARGETS = {"ideal-gain": Target.IDEAL_GAIN}


def read_request(
    spec: Specification,
    methods: Mapping[str, Method],
    lamb: ArrayLike | None,
    method: str | None,
    cutoff: float | None,
    ramp: RampLike,
) -> Request:
    """`methods` are the model's estimators, under their public names."""
    system, has_ar = spec.system, len(spec.system.pacf) > 0
    if method is not None:
        _check_method(methods, method, has_ar)
    if lamb is not None and cutoff is not None:
        raise ValueError(
            "lamb and cutoff both set the smoothness. Pass one: fit(lamb=1600) or fit(cutoff=32)."
        )
    if method in TARGETS and cutoff is None:
        raise ValueError(f'method="{method}" needs a period: fit(cutoff=32, method="{method}").')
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
    request = Request(rule, methods[method or "reml"] if has_ar else REML)
    return request if ramp is None else _with_ramp(request, ramp, system.basis.n_penalties)


def _check_method(methods: Mapping[str, Method], method: str, has_ar: bool) -> None:
    if method in ("moments", "ddr") and method not in methods:
        raise ValueError(
            f'method={method!r} is for HPModel and FlexiblePenaltyHP. Use "reml", "ml" or "gcv".'
        )
    choice(method, "method", [*methods, *TARGETS])
    if has_ar and methods.get(method) not in (REML, ML):
        raise ValueError(
            f'method={method!r} assumes a white-noise cycle. With ar_order > 0, use method="reml".'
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
    """Ravn and Uhlig's rule."""
    per_year = spec.sample.timeline.calendar.per_year
    if per_year:
        return Given(1600 * (per_year / 4) ** 4, origin=Origin.FREQUENCY)
    warn(
        FrequencyWarning(
            "The data have no known frequency, so λ = 1600, the value for quarters. Pass lamb= or freq=, or "
            "index by date."
        )
    )
    return Given(1600.0, origin=Origin.DEFAULT)


def _check_estimable(system: System, method: Method) -> None:
    if system.n_observed < system.n_fixed + 3:
        raise ValueError(
            f"endog has too few observations to estimate λ: {system.n_observed}, where this model needs "
            f"{system.n_fixed + 3}. Fix it with fit(lamb=...)."
        )
    if method is DDR and (system.n_fixed > 2 or np.ptp(system.weights[system.weights > 0]) > 0):
        raise ValueError('method="ddr" allows no regressors, breaks or unequal weights. Use method="reml".')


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
