"""A constructor's keywords, read into the fields of a `Specification`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._arguments import integer
from .._pickling import State
from ..inputs.indicators import Indicators, read_indicators
from ..inputs.outlook import read_outlook
from ..results.specification import Specification
from .events import read_breaks, read_judgement
from .outliers import is_auto, read_outliers
from .seasonal import read_seasonal

HIGHEST_AR_ORDER = 100
MOST_INDICATORS = 40  # Time and memory grow with the cube of their number.


def _ar_order(value: Any, spec: Specification, name: str) -> int:
    if integer(value, name, 0) > HIGHEST_AR_ORDER:
        raise ValueError(
            f"ar_order={value} is above the limit, {HIGHEST_AR_ORDER}. A cycle seldom needs more than 4; "
            "take seasons with seasonal=."
        )
    return int(value)


def _flag(value: Any, spec: Specification, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def _indicators(value: Any, spec: Specification) -> Indicators:
    read = value if isinstance(value, Indicators) else read_indicators(value, spec.sample.timeline)
    if len(read.names) > MOST_INDICATORS:
        raise ValueError(
            f"indicators has {len(read.names):,} series; the limit is {MOST_INDICATORS}. Choose the few that "
            "say most about the cycle, or pass their first principal components."
        )
    return read


# Each takes the keyword's value, the specification so far, and the keyword's name, which is also the field's.
READERS: dict[str, Callable[[Any, Specification, str], Any]] = {
    "ar_order": _ar_order,
    **dict.fromkeys(["robust", "stochastic_seasonal"], _flag),
    **dict.fromkeys(["level_breaks", "slope_breaks"], read_breaks),
    **dict.fromkeys(["level", "growth", "cycle"], read_judgement),
    "seasonal": lambda value, spec, name: read_seasonal(value, spec.sample.timeline),
    "outliers": read_outliers,
    "forecasts": lambda value, spec, name: read_outlook(value, spec.sample, spec.indicators),
}


def read_keywords(
    spec: Specification, keywords: Mapping[str, Any], read_shape: Callable[..., State]
) -> Specification:
    """The keywords without a reader give the trend its shape. ``outliers="auto"`` is only noted."""
    keywords = dict(keywords)
    if "indicators" in keywords:  # First, since forecasts go by their names.
        spec = replace(spec, indicators=_indicators(keywords.pop("indicators"), spec))
    changes = {
        name: reader(keywords[name], spec, name) for name, reader in READERS.items() if name in keywords
    }
    if shape := {name: value for name, value in keywords.items() if name not in READERS}:
        changes |= {"shape": read_shape(spec.sample.timeline, **{**spec.shape, **shape}), "knot_grid": None}
    if "outliers" in keywords:
        changes["outliers_searched"] = is_auto(keywords["outliers"])
    return replace(spec, **changes)
