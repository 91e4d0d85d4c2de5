"""Keywords that statsmodels' users pass from habit. Each is harmless here, or gets a word on what to use."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, TypeVar, cast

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


def habits(function: Function) -> Function:
    """Pass a function's keywords through `own_keywords`."""

    @wraps(function)
    def checked(*args: Any, **keywords: Any) -> Any:
        return function(*args, **own_keywords(function, keywords))

    return cast(Function, checked)
