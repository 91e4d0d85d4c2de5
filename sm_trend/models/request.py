"""The arguments of `fit`, checked against each other and against the model."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .._arguments import choice, cutoff_period, integer, number, smoothing_parameter
from .._warnings import FrequencyWarning, warn
from ..estimation.estimate import Estimate
from ..spectral.ramp import Ramp

if TYPE_CHECKING:
    from .base import TrendModel


def read_request(
    model: TrendModel, lamb: Any, method: str | None, cutoff: float | None, ramp: Any
) -> Estimate:
    if method is not None:
        _check_method(model, method)
    if lamb is not None and cutoff is not None:
        raise ValueError(
            "lamb and cutoff both set the smoothness. Pass one: fit(lamb=1600) or fit(cutoff=32)."
        )
    if method == "ideal-gain" and cutoff is None:
        raise ValueError('method="ideal-gain" needs a period: fit(cutoff=32, method="ideal-gain").')
    given = "lamb" if lamb is not None else "cutoff" if cutoff is not None else None
    if given and method not in (None, "ideal-gain") and not model._ar_order:
        raise ValueError(
            f"{given} fixes λ and method={method!r} estimates it. Pass one: fit({given}=...) or "
            f"fit(method={method!r})."
        )

    # With λ given, a method can only say which likelihood the AR terms maximise.
    ar_method = "ml" if method == "ml" and model._ar_order else "reml"
    if cutoff is not None:
        source = "ideal-gain" if method == "ideal-gain" else "half-gain"
        request = Estimate(source, cutoff=cutoff_period(cutoff), ar_method=ar_method)
    elif lamb is not None:
        request = replace(_fixed(model, lamb), ar_method=ar_method)
    elif method is None and model._is_hp and not model._ar_order:
        request = _by_frequency(model)
    else:
        request = _estimated(model, model._estimators[method or "reml"], ar_method)
    return request if ramp is None else _with_ramp(request, ramp, model._system.basis.n_penalties)


def _check_method(model: TrendModel, method: str) -> None:
    if method in ("moments", "ddr") and not model._is_hp:
        raise ValueError(
            f'method={method!r} is for HPModel and FlexiblePenaltyHP. Use "reml", "ml" or "gcv".'
        )
    choice(method, "method", [*model._estimators, "ideal-gain"])
    if model._ar_order and model._estimators.get(method) not in ("reml", "ml"):
        raise ValueError(
            f'method={method!r} assumes a white-noise cycle. With ar_order > 0, use method="reml".'
        )


def _fixed(model: TrendModel, lamb: Any) -> Estimate:
    if isinstance(lamb, str):
        raise ValueError(f'lamb must be a number, not {lamb!r}. To estimate it, use fit(method="reml").')
    if np.ndim(lamb) == 0:
        return Estimate("fixed", smoothing_parameter(lamb))
    basis, values = model._system.basis, np.asarray(lamb)
    if values.shape != (basis.n_penalties,) or values.dtype.kind not in "iuf":
        unit = "frequency" if len(basis.frequencies) else "interior knot"
        raise ValueError(
            f"lamb must be one number, or {basis.n_penalties} numbers, one for each {unit}; it has shape "
            f"{values.shape}."
        )
    if not (values >= 0).all():
        first = int(np.argmin(values >= 0))
        raise ValueError(f"lamb is {values[first]} at position {first}. Every λ must be from 0 to inf.")
    centre = (
        np.abs(basis.knots - (model._system.nobs - 1) // 2).argmin() if len(basis.knots) else len(values) // 2
    )
    return Estimate("fixed", float(values[centre]), per_knot=values.astype(float))


def _by_frequency(model: TrendModel) -> Estimate:
    """Ravn and Uhlig's rule."""
    per_year = model._sample.timeline.calendar.per_year
    if per_year:
        return Estimate("frequency", 1600 * (per_year / 4) ** 4)
    warn(
        FrequencyWarning(
            "The data have no known frequency, so λ = 1600, the value for quarters. Pass lamb= or freq=, or "
            "index by date."
        )
    )
    return Estimate("default", 1600.0)


def _estimated(model: TrendModel, source: str, ar_method: str) -> Estimate:
    system = model._system
    if system.n_observed < system.n_fixed + 3:
        raise ValueError(
            f"endog has too few observations to estimate λ: {system.n_observed}, where this model needs "
            f"{system.n_fixed + 3}. Fix it with fit(lamb=...)."
        )
    if source == "ddr" and (system.n_fixed > 2 or np.ptp(system.weights[system.weights > 0]) > 0):
        raise ValueError('method="ddr" allows no regressors, breaks or unequal weights. Use method="reml".')
    return Estimate(source, ar_method=ar_method)


def _with_ramp(request: Estimate, ramp: Any, n_knots: int) -> Estimate:
    if request.per_knot is not None:
        raise ValueError("A λ for each knot leaves nothing for a ramp to set. Pass one λ, or ramp=None.")
    if isinstance(ramp, str) and ramp == "auto":
        return replace(request, ramp_searched=True)
    if not isinstance(ramp, tuple | list) or len(ramp) != 2:
        raise ValueError(f'ramp must be "auto", a pair (length, slope) or None, not {ramp!r}.')
    length, slope = integer(ramp[0], "The ramp's length", 0), number(ramp[1], "The ramp's slope")
    if 2 * length > n_knots:
        raise ValueError(
            f"Two ramps of length {length} overlap on {n_knots} knots. Use a length of at most "
            f"{n_knots // 2}."
        )
    return replace(request, ramp=Ramp(length, slope))
