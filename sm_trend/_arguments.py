"""Checks of the caller's arguments, other than data.

A check returns its argument as a plain Python value, or raises an error that names a remedy. The keywords
that statsmodels' users pass from habit are checked here too: each is harmless, or gets a word on what to use.
"""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Mapping, Sequence, Sized
from functools import wraps
from numbers import Integral, Real
from typing import TypeGuard, TypeVar, cast

import numpy as np

DENSE_LIMIT = 20_000  # The order of the largest square matrix that is formed. It takes 3.2 GB.
SHORTEST_PERIOD = 2  # In observations. Data cannot show a faster cycle.

# statsmodels' keywords that steer an optimiser's output or its memory, and change no result.
HARMLESS = frozenset(
    {"disp", "iprint", "full_output", "low_memory", "warn_convergence", "copy_initialization"}
)
# Its other keywords, in groups that share a remedy.
_REMEDIES_BY_GROUP = {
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
}
REMEDIES = {keyword: remedy for group, remedy in _REMEDIES_BY_GROUP.items() for keyword in group.split()}
# For the methods of one class, keywords that the other models take.
CLASS_REMEDIES = {
    "MultivariateHP": {
        "ar_order": "its cycle is always an AR(2), so leave it out",
        "cutoff": "use fit(prior=Prior(cutoff=...)), or fix λ with fit(lamb=...)",
    }
}

Function = TypeVar("Function", bound=Callable[..., object])
Value = TypeVar("Value")


def is_integer(value: object) -> TypeGuard[int]:
    """Tell whether `value` is a whole number of Python or numpy. True and False are not."""
    # The first test spares the usual case the slow one.
    return type(value) is int or (isinstance(value, Integral) and not isinstance(value, bool))


def is_number(value: object) -> TypeGuard[float]:
    """Tell whether `value` is a real number of Python or numpy. True and False are not."""
    return type(value) in (int, float) or (isinstance(value, Real) and not isinstance(value, bool))


def integer(value: object, name: str, least: int) -> int:
    """Return the argument `name`, which must be a whole number of at least `least`."""
    if not is_integer(value) or value < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def number(value: object, name: str, least: float = 0.0, *, finite: bool = True) -> float:
    """Return the argument `name`, which must be a number of at least `least`. NaN never is."""
    if getattr(value, "ndim", None) == 0:  # A numpy scalar, or an array that holds one.
        value = cast(np.generic, value).item()
    if is_number(value) and value >= least and not (finite and value == math.inf):
        return float(value)
    kind = "finite number" if finite else "number"
    bound = "" if least == -math.inf else f" of at least {least:g}"
    raise ValueError(f"{name} must be a {kind}{bound}, not {value!r}.")


def smoothing_parameter(lamb: object) -> float:
    """Return λ, which may be anything from 0 to infinity."""
    return number(lamb, "lamb", finite=False)


def difference_order(order: object) -> int:
    """Return the order of the penalised differences, which must be from 1 to 4."""
    if not is_integer(order) or order not in (1, 2, 3, 4):
        raise ValueError(f"order must be 1, 2, 3 or 4, not {order!r}. The HP filter has order=2.")
    return int(order)


def cutoff_period(cutoff: object) -> float:
    """Return a cut-off, which must be a period in observations and not a frequency."""
    if is_number(cutoff) and cutoff < SHORTEST_PERIOD:
        raise ValueError(
            "cutoff is a period in observations and must be at least 2, the shortest that data can show, "
            f"not {cutoff!r}. For a frequency ω in radians, pass 2π/ω."
        )
    return number(cutoff, "cutoff", SHORTEST_PERIOD)


def band(periods: object) -> tuple[float, float]:
    """Return the shortest and the longest period of a band, in observations. The latter may be infinite."""
    if not isinstance(periods, Sized) or len(periods) != 2:
        raise ValueError(
            f"periods must be a pair (shortest, longest), such as (30, np.inf), not {periods!r}."
        )
    pair = cast("Sequence[object]", periods)
    shortest, longest = (number(period, "Each of periods", SHORTEST_PERIOD, finite=False) for period in pair)
    if shortest >= longest:
        raise ValueError(
            f"The band periods={periods!r} is empty. Give the shortest period first, as in (30, np.inf)."
        )
    return shortest, longest


def significance(alpha: object) -> float:
    """Return a significance level, which must lie strictly between 0 and 1."""
    if not is_number(alpha) or not 0 < alpha < 1:
        raise ValueError(f"alpha must lie between 0 and 1, such as 0.05 for a 95% interval, not {alpha!r}.")
    return float(alpha)


def choice(value: object, name: str, options: Sequence[str]) -> str:
    """Return the argument `name`, which must be one of the `options`."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}.")
    return value


def refuse_dense(size: int, what: str, remedy: str) -> None:
    """Raise ValueError if `what`, a square matrix of order `size`, is too large to form."""
    if size > DENSE_LIMIT:
        raise ValueError(f"{what} would be {size:,} × {size:,}; the limit is T = {DENSE_LIMIT:,}. {remedy}")


def own_keywords(function: Callable[..., object], keywords: Mapping[str, Value]) -> dict[str, Value]:
    """Return `keywords` without the harmless ones that `function` lacks, and refuse those with a remedy."""
    qualified_name = getattr(function, "__qualname__", "")
    class_name = qualified_name.partition(".")[0]
    remedies = REMEDIES | CLASS_REMEDIES.get(class_name, {})
    foreign = keywords.keys() & (HARMLESS | remedies.keys())
    if foreign:  # Reading a signature is slow, and most calls need not.
        foreign -= inspect.signature(function).parameters.keys()
    if refused := foreign - HARMLESS:
        keyword = min(refused)
        name = function.__qualname__.removesuffix(".__init__").rpartition(".")[2]
        raise TypeError(f"{name}() takes no {keyword}: {remedies[keyword]}.")
    return {keyword: value for keyword, value in keywords.items() if keyword not in foreign}


def statsmodels_keywords(function: Function) -> Function:
    """Return `function` with its keywords passed through `own_keywords` first."""

    @wraps(function)
    def checked(*args: object, **keywords: object) -> object:
        return function(*args, **own_keywords(function, keywords))

    return cast(Function, checked)
