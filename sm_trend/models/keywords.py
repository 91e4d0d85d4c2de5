"""A constructor's keywords, read into the fields of a `Specification`.

Whether the keywords go together, and whether the data can determine the unpenalised terms.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._arguments import integer
from .._pickling import State
from .._warnings import EstimationWarning, warn
from ..data.indicators import Indicators, read_indicators
from ..data.outlook import read_outlook
from ..data.sample import Sample
from ..engine.blocks import row_blocks, triangular_factor
from ..engine.spectral.cutoff import frequency_step
from ..engine.spectral.harmonics import Seasonal
from ..engine.system import Basis, System
from ..estimation.specification import Specification
from .dated import read_breaks, read_judgement, read_outliers
from .seasons import read_seasonal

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


# The field of each keyword that may be None.
UNSET: State = {
    **dict.fromkeys(
        ["level_breaks", "slope_breaks", "level", "growth", "cycle", "outliers", "forecasts"], ()
    ),
    "seasonal": Seasonal(),
}


def is_auto(outliers: object) -> bool:
    return isinstance(outliers, str) and outliers == "auto"


def read_keywords(
    spec: Specification, keywords: Mapping[str, Any], read_shape: Callable[..., State]
) -> Specification:
    """The keywords without a reader give the trend its shape. ``outliers="auto"`` is only noted."""
    keywords = dict(keywords)
    if "indicators" in keywords:  # First, since forecasts go by their names.
        spec = replace(spec, indicators=_indicators(keywords.pop("indicators"), spec))
    changes = {
        name: UNSET[name] if keywords[name] is None and name in UNSET else reader(keywords[name], spec, name)
        for name, reader in READERS.items()
        if name in keywords
    }
    if shape := {name: value for name, value in keywords.items() if name not in READERS}:
        changes |= {"shape": read_shape(spec.sample.timeline, **{**spec.shape, **shape}), "knot_grid": None}
    if "outliers" in keywords:
        changes["outliers_searched"] = is_auto(keywords["outliers"])
    return replace(spec, **changes)


WEAK_SEASONS = (
    "The data barely determine the seasonal pattern, or the trend's level beside it: some seasons are never "
    "observed, or a period is about as long as the sample. Use a shorter period, or fewer harmonics."
)


def check(spec: Specification, holds_coefficients: bool = False) -> None:
    """Regressors whose coefficients are held need not vary."""
    system, sample = spec.system, spec.sample
    if spec.stochastic_seasonal and not spec.seasonal:
        raise ValueError(
            "stochastic_seasonal=True lets the pattern of seasonal= drift. Pass seasonal=True too."
        )
    if spec.robust and spec.outliers_searched:
        raise ValueError(
            'robust=True, which output_gap sets, and outliers="auto" are two answers to extreme values. Keep '
            "robust=True, and name any misprint by its date in outliers=."
        )
    _check_breaks(spec)
    if len(system.basis.frequencies):
        _check_span(system.basis, system.nobs)
    if holds_coefficients:
        system = replace(system, exog=system.exog[:, len(sample.exog_names) :])
        sample = replace(sample, exog_names=[])
    _check_identified(system, sample)
    _ = spec.assumptions  # Reading them refuses contradictions.


def _check_breaks(spec: Specification) -> None:
    for argument in ("level_breaks", "slope_breaks"):
        for period in getattr(spec, argument):
            observed = spec.observed_weights > 0
            before, after = observed[:period].sum(), observed[period + (argument == "slope_breaks") :].sum()
            if min(before, after) < 2:
                raise ValueError(
                    f"{argument}: {spec.sample.timeline.name(period)!r} has too little data on one side, "
                    f"with {before} observation(s) before it and {after} after; each side needs 2. Move or "
                    "drop the break, or give an outlier the weight 0."
                )


def _check_identified(system: System, sample: Sample) -> None:
    spare, order = system.n_observed - system.n_fixed, len(system.pacf)
    if spare < 1:
        raise ValueError(
            f"endog has too few observations: {system.n_observed} with a positive weight, for "
            f"{system.n_fixed} unpenalised terms (the polynomial, breaks, regressors and seasons). Use more "
            "data or a simpler model."
        )
    if spare <= 3 * order:
        raise ValueError(
            f"ar_order={order} is too high for {system.n_observed} observations. Use an order of at most "
            f"{(spare - 1) // 3}."
        )
    if system.n_fixed > system.basis.degree + 1:
        _check_rank(system, sample)


def _check_rank(system: System, sample: Sample) -> None:
    basis, times, name = system.basis, np.flatnonzero(system.weights), sample.timeline.name
    design = np.column_stack([
        np.polynomial.legendre.legvander(2 * times / system.nobs - 1, basis.degree),
        basis.breaks(times),
        system.exog[times],
    ])  # fmt: skip
    new_part = np.abs(np.diag(triangular_factor(design[rows] for rows in row_blocks(*design.shape))))
    sizes = np.linalg.norm(design, axis=0)
    first_season = basis.degree + 1 + basis.n_breaks + len(sample.exog_names)
    dependent = (new_part <= 1e-9 * sizes)[basis.degree + 1 :]
    if not dependent.any():
        if (new_part < 0.2 * sizes)[first_season:].any():
            warn(EstimationWarning(WEAK_SEASONS))
        return
    column = int(dependent.argmax())
    if column < basis.n_breaks:
        period = (*basis.level_breaks, *basis.slope_breaks)[column]
        raise ValueError(
            f"There is too little data between the break at {name(period)} and another. Move or drop one."
        )
    if column - basis.n_breaks >= len(sample.exog_names):
        raise ValueError(
            "The data do not determine the seasonal pattern: a season has no observation, or the regressors "
            "hold seasons too. Use fewer harmonics, as in seasonal={12: 2}, or drop those regressors."
        )
    raise ValueError(
        f"exog: {sample.exog_names[column - basis.n_breaks]!r} is collinear with the trend or with the "
        "regressors before it. Drop it: the trend already has a constant and a slope, so dummies need a "
        "base category."
    )


def _check_span(basis: Basis, nobs: int) -> None:
    count, span = len(basis.frequencies), 1 / frequency_step(basis)
    if count > 1 and nobs > span * (1 + 1e-9):
        warn(
            EstimationWarning(
                f"With n_freq={count} the trend must repeat its shape after {span:.0f} periods, and the "
                f"sample has {nobs}, so slow movements end up in the cycle. Use "
                f"n_freq={int(1.5 * count * nobs / span) + 1}, or a longer shortest period."
            )
        )
