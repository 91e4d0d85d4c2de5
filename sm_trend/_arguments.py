"""Checks on scalar arguments.

Keywords that statsmodels' users pass from habit. Each is harmless here, or gets a word on what to use.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from numbers import Integral, Real
from typing import Any, TypeVar, cast

DENSE_LIMIT = 20_000


def is_integer(value: Any) -> bool:
    # The first test spares the usual case the slow one.
    return type(value) is int or (isinstance(value, Integral) and not isinstance(value, bool))


def is_number(value: Any) -> bool:
    return type(value) in (int, float) or (isinstance(value, Real) and not isinstance(value, bool))


def integer(value: Any, name: str, least: int) -> int:
    if not is_integer(value) or value < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def number(value: Any, name: str, least: float = 0.0, *, finite: bool = True) -> float:
    if getattr(value, "ndim", None) == 0:
        value = value.item()
    if not is_number(value) or not value >= least or (finite and value == float("inf")):
        kind = "finite number" if finite else "number"
        bound = "" if least == -float("inf") else f" of at least {least:g}"
        raise ValueError(f"{name} must be a {kind}{bound}, not {value!r}.")
    return float(value)


def smoothing_parameter(lamb: Any) -> float:
    return number(lamb, "lamb", finite=False)


def difference_order(order: Any) -> int:
    if not is_integer(order) or order not in (1, 2, 3, 4):
        raise ValueError(f"order must be 1, 2, 3 or 4, not {order!r}. The HP filter has order=2.")
    return int(order)


def cutoff_period(cutoff: Any) -> float:
    if is_number(cutoff) and cutoff < 2:
        raise ValueError(
            "cutoff is a period in observations and must be at least 2, the shortest that data can show, "
            f"not {cutoff!r}. For a frequency ω in radians, pass 2π/ω."
        )
    return number(cutoff, "cutoff", 2)


def band(periods: Any) -> tuple[float, float]:
    if not hasattr(periods, "__len__") or len(periods) != 2:
        raise ValueError(
            f"periods must be a pair (shortest, longest), such as (30, np.inf), not {periods!r}."
        )
    shortest, longest = (number(period, "Each of periods", 2, finite=False) for period in periods)
    if shortest >= longest:
        raise ValueError(
            f"The band periods={periods!r} is empty. Give the shortest period first, as in (30, np.inf)."
        )
    return shortest, longest


def significance(alpha: Any) -> float:
    if not is_number(alpha) or not 0 < alpha < 1:
        raise ValueError(f"alpha must lie between 0 and 1, such as 0.05 for a 95% interval, not {alpha!r}.")
    return float(alpha)


def choice(value: Any, name: str, options: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}.")
    return value


def refuse_dense(size: int, what: str, remedy: str) -> None:
    if size > DENSE_LIMIT:
        raise ValueError(f"{what} would be {size:,} × {size:,}; the limit is T = {DENSE_LIMIT:,}. {remedy}")


Function = TypeVar("Function", bound=Callable[..., Any])

# They steer an optimiser's output or its memory, and change no result.
HARMLESS = frozenset(
    {"disp", "iprint", "full_output", "low_memory", "warn_convergence", "copy_initialization"}
)
REMEDIES = {
    keyword: remedy
    for keywords, remedy in {
        "maxiter maxfun tol gtol pgtol callback optim_score optim_hessian method_kwargs": (
            "the search is global and runs until it converges, so leave it out, and see converged"
        ),
        "start_params transformed": "the search needs no start. Fix λ with lamb=, or steer it with prior=",
        "cov_type cov_kwds use_t": "standard errors come from the criterion's curvature, so leave it out",
        "return_params": "use fit().params",
        "reml": 'use method="reml" or method="ml"',
        "alpha": "pass it to conf_int() or summary_frame() of get_forecast(), or give λ as lamb=",
        "dates": "index the series by date, or use from_formula(..., time=...)",
        "hasconst trend": "the trend always carries the constant and the slope",
        "autoregressive lags ar": "use ar_order=",
        "freq_seasonal seasonal_periods period": "use seasonal=12, or seasonal={365.25: 3} for harmonics",
        "lamb": "pass it to fit()",
        "signal_only": 'use which="trend"',
        "information_set": "predictions in the sample use all of it; see one_sided() and dynamic=",
        "measurement_shocks state_shocks initial_state": "shocks are drawn, so use anchor= and rng=",
        "eval_env": "the formula sees the caller's names without it",
    }.items()
    for keyword in keywords.split()
}
# For the methods of one class, keywords that the other models take.
CLASS_REMEDIES = {
    "MultivariateHP": {
        "ar_order": "its cycle is always an AR(2), so leave it out",
        "cutoff": "use fit(prior=Prior(cutoff=...)), or fix λ with fit(lamb=...)",
    }
}


def own_keywords(function: Callable[..., Any], keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Drop the harmless keywords that `function` lacks, and refuse those that have a remedy."""
    remedies = {**REMEDIES, **CLASS_REMEDIES.get(getattr(function, "__qualname__", "").partition(".")[0], {})}
    foreign = keywords.keys() & (HARMLESS | remedies.keys())
    if foreign:
        foreign -= inspect.signature(function).parameters.keys()
    for keyword in sorted(foreign - HARMLESS):
        name = function.__qualname__.removesuffix(".__init__").rpartition(".")[2]
        raise TypeError(f"{name}() takes no {keyword}: {remedies[keyword]}.")
    return {keyword: value for keyword, value in keywords.items() if keyword not in foreign}


def statsmodels_keywords(function: Function) -> Function:
    """Pass a function's keywords through `own_keywords`."""

    @wraps(function)
    def checked(*args: Any, **keywords: Any) -> Any:
        return function(*args, **own_keywords(function, keywords))

    return cast(Function, checked)
