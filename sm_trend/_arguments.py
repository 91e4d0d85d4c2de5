"""Checks on scalar arguments."""

from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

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
