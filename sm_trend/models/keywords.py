"""A constructor's keywords, read into a `Specification` and checked against each other and the data."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from math import isqrt
from typing import Any, TypeAlias

import numpy as np

from .._arguments import integer
from .._pickling import State
from .._warnings import EstimationWarning, warn
from ..data.indicators import Indicators, read_indicators
from ..data.outlook import LONGEST_OUTLOOK, Outlook, read_outlook
from ..data.sample import Sample
from ..engine.basis.solution import BasisSolution
from ..engine.blocks import row_blocks, triangular_factor
from ..engine.components.solution import ComponentSolution
from ..engine.spectral.cutoff import frequency_step
from ..engine.spectral.harmonics import Seasonal
from ..engine.system import Basis, System
from ..estimation.specification import BREAKS, Specification
from .dated import read_breaks, read_indicator_trends, read_judgement, read_outliers
from .seasons import SeasonalLike, read_seasonal

# A keyword's value, the specification so far and the keyword's name go in. The field of that name comes out.
Reader: TypeAlias = Callable[[Any, Specification, str], object]

HIGHEST_AR_ORDER = 100  # The search's time grows with a high power of it.
MOST_INDICATORS = 40  # Time and memory grow with the cube of their number.
OBSERVATIONS_PER_AR_TERM = 3  # A model needs more than so many for each, beyond its unpenalised terms.
FEWEST_BESIDE_A_BREAK = 2  # Observations on each side. A single one would be fitted exactly.

# The Kalman filter keeps a covariance matrix of its states for each period, and several such arrays at once.
MOST_COVARIANCES = 30_000_000  # Entries in one of them, which then takes 240 MB.
FEW_STATES = 12  # Up to so many, the arrays are a small multiple of the data, and have no limit.
STATES_OF_A_SERIES = 5  # Beside its seasons and its AR terms: about so many for its trend and large shocks.
FEWER_HARMONICS = "Each harmonic adds two for each series, so use fewer, or stochastic_seasonal=False."
FEWER_STATES = "Use fewer AR terms or indicators, a shorter sample, or fewer periods after it."

# The share of a column's length that the columns before it do not explain.
COLLINEAR = 1e-9  # Up to this it is rounding error.
WEAKLY_DETERMINED = 0.2  # Below this the column's standard error is over five times what it could be.
WEAK_SEASONS = (
    "The data barely determine the seasonal pattern, or the trend's level beside it: some seasons are never "
    "observed, or a period is about as long as the sample. Use a shorter period, or fewer harmonics."
)

# A Fourier basis repeats itself after a span of periods.
SPAN_TOLERANCE = 1e-9  # So that a sample as long as the span passes, whatever the rounding.
ADVISED_SPAN = 1.5  # In lengths of the sample, which leaves room between its end and its start.


# Reading.


def read_keywords(
    spec: Specification, keywords: Mapping[str, object], read_shape: Callable[..., State]
) -> Specification:
    """Return the specification with these keywords read into it.

    Those that are not in `READERS` give the trend its shape, and go to the model's own `read_shape`.
    ``outliers="auto"`` is only noted.
    """
    keywords = dict(keywords)
    if "indicators" in keywords:  # First, since forecasts go by their names.
        spec = replace(spec, indicators=_read_indicators(keywords.pop("indicators"), spec))
    changes: State = {}
    for name, reader in READERS.items():
        if name not in keywords:
            continue
        value = keywords[name]
        changes[name] = UNSET[name] if value is None and name in UNSET else reader(value, spec, name)
    shape = {name: value for name, value in keywords.items() if name not in READERS}
    if shape:
        changes["shape"] = read_shape(spec.sample.timeline, **(spec.shape | shape))
        changes["knot_grid"] = None
    if "outliers" in keywords:
        changes["outliers_searched"] = is_auto(keywords["outliers"])
    return replace(spec, **changes)


def is_auto(outliers: object) -> bool:
    """Tell whether the value of ``outliers=`` asks for a search."""
    return isinstance(outliers, str) and outliers == "auto"


def _read_indicators(value: object, spec: Specification) -> Indicators:
    indicators = value if isinstance(value, Indicators) else read_indicators(value, spec.sample.timeline)
    if len(indicators.names) > MOST_INDICATORS:
        raise ValueError(
            f"indicators has {len(indicators.names):,} series; the limit is {MOST_INDICATORS}. Choose the "
            "few that say most about the cycle, or pass their first principal components."
        )
    return indicators


def _read_ar_order(value: object, spec: Specification, name: str) -> int:
    order = integer(value, name, 0)
    if order > HIGHEST_AR_ORDER:
        raise ValueError(
            f"ar_order={value} is above the limit, {HIGHEST_AR_ORDER}. A cycle seldom needs more than 4; "
            "take seasons with seasonal=."
        )
    return order


def _read_flag(value: object, spec: Specification, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def _read_seasonal(value: SeasonalLike, spec: Specification, name: str) -> Seasonal:
    return read_seasonal(value, spec.sample.timeline)


def _read_forecasts(value: object, spec: Specification, name: str) -> tuple[Outlook, ...]:
    return read_outlook(value, spec.sample, spec.indicators)


READERS: dict[str, Reader] = {
    "ar_order": _read_ar_order,
    "robust": _read_flag,
    "stochastic_seasonal": _read_flag,
    "level_breaks": read_breaks,
    "slope_breaks": read_breaks,
    "level": read_judgement,
    "growth": read_judgement,
    "cycle": read_judgement,
    "indicator_trends": read_indicator_trends,
    "seasonal": _read_seasonal,
    "outliers": read_outliers,
    "forecasts": _read_forecasts,
}

# What None means, for each keyword that may be None. Its reader is not called then.
UNSET: State = {
    "level_breaks": (),
    "slope_breaks": (),
    "level": (),
    "growth": (),
    "cycle": (),
    "indicator_trends": {},
    "seasonal": Seasonal(),
    "outliers": (),
    "forecasts": (),
}


# Checking.


def check(spec: Specification, holds_coefficients: bool = False) -> None:
    """Refuse keywords that do not go together, and unpenalised terms that the data cannot determine.

    With `holds_coefficients` those of the regressors come from an earlier fit, so they need not vary.
    """
    _check_size(spec)
    system = spec.system
    sample = spec.sample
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
    _check_count(system)
    if system.n_fixed > system.basis.degree + 1:  # There are terms beside the polynomial.
        _check_rank(system, sample)
    _ = spec.assumptions  # Reading them refuses contradictions.


def _check_size(spec: Specification) -> None:
    """Refuse judgement too far ahead, and a model whose Kalman filter would fill the memory."""
    judged = [each for topic in spec.topics for each in topic.values]
    if not (judged or spec.forecasts or spec.stochastic_seasonal):
        return
    nobs = spec.sample.timeline.nobs
    judged_stop = max((each.periods.stop for each in judged), default=nobs)
    needs_states = (
        spec.forecasts
        or spec.system.components
        or any(each.length > 1 for each in judged)
        or any(each.periods.stop > nobs for each in spec.cycle)
    )
    longest = LONGEST_OUTLOOK if needs_states else BasisSolution.longest_horizon
    if judged_stop - nobs > longest:
        raise ValueError(
            f"The judgement reaches {judged_stop - nobs:,} periods beyond the sample; the limit for this "
            f"model is {longest:,}. Check its dates, or drop the later ones."
        )

    n_periods = max(nobs, judged_stop, *(each.stop for each in spec.forecasts))
    n_series = 1 + len(spec.indicator_names)
    n_moving = n_series * spec.seasonal.design(0).shape[1] if spec.stochastic_seasonal else 0
    # Even in a short sample they leave room for the longest forecast, which also bounds the time of a fit.
    most_moving = max(isqrt(MOST_COVARIANCES // (n_periods + ComponentSolution.longest_horizon)), FEW_STATES)
    if n_moving > most_moving:
        raise ValueError(
            f"stochastic_seasonal=True would move {n_moving:,} terms, and for {n_periods:,} periods the "
            f"limit is {most_moving}. {FEWER_HARMONICS}"
        )
    n_states = spec.ar_order + n_series * STATES_OF_A_SERIES + n_moving
    most_states = max(isqrt(MOST_COVARIANCES // n_periods), FEW_STATES)
    if needs_states and n_states > most_states:
        raise ValueError(
            f"The model has about {n_states:,} states, and for {n_periods:,} periods the limit is "
            f"{most_states:,}. {FEWER_HARMONICS if n_moving else FEWER_STATES}"
        )


def _check_breaks(spec: Specification) -> None:
    """Refuse a break with too few observations on either side."""
    for keyword in BREAKS:
        for period in getattr(spec, keyword):
            observed = spec.observed_weights > 0
            first_moved = period + 1 if keyword == "slope_breaks" else period
            before = observed[:period].sum()
            after = observed[first_moved:].sum()
            if min(before, after) < FEWEST_BESIDE_A_BREAK:
                raise ValueError(
                    f"{keyword}: {spec.sample.timeline.name(period)!r} has too little data on one side, "
                    f"with {before} observation(s) before it and {after} after; each side needs "
                    f"{FEWEST_BESIDE_A_BREAK}. Move or drop the break, or give an outlier the weight 0."
                )


def _check_span(basis: Basis, nobs: int) -> None:
    """Warn if a Fourier basis repeats itself within the sample."""
    count = len(basis.frequencies)
    span = 1 / frequency_step(basis)
    if count > 1 and nobs > span * (1 + SPAN_TOLERANCE):
        advised = int(ADVISED_SPAN * count * nobs / span) + 1
        warn(
            EstimationWarning(
                f"With n_freq={count} the trend must repeat its shape after {span:.0f} periods, and the "
                f"sample has {nobs}, so slow movements end up in the cycle. Use n_freq={advised}, or a "
                "longer shortest period."
            )
        )


def _check_count(system: System) -> None:
    """Refuse a sample that is too short for the unpenalised terms and the AR terms."""
    spare = system.n_observed - system.n_fixed
    order = len(system.pacf)
    if spare < 1:
        raise ValueError(
            f"endog has too few observations: {system.n_observed} with a positive weight, for "
            f"{system.n_fixed} unpenalised terms (the polynomial, breaks, regressors and seasons). Use more "
            "data or a simpler model."
        )
    highest = (spare - 1) // OBSERVATIONS_PER_AR_TERM
    if order > highest:
        raise ValueError(
            f"ar_order={order} is too high for {system.n_observed} observations. Use an order of at most "
            f"{highest}."
        )


def _check_rank(system: System, sample: Sample) -> None:
    """Refuse the first break, regressor or seasonal term that the terms before it explain."""
    basis = system.basis
    periods = np.flatnonzero(system.weights)
    polynomial = np.polynomial.legendre.legvander(2 * periods / system.nobs - 1, basis.degree)
    design = np.column_stack([polynomial, basis.breaks(periods), system.exog[periods]])
    factor = triangular_factor(design[rows] for rows in row_blocks(*design.shape))
    # Of the columns after the polynomial, which are the breaks, the regressors and the seasons:
    unexplained = np.abs(np.diag(factor))[basis.degree + 1 :]
    lengths = np.linalg.norm(design, axis=0)[basis.degree + 1 :]
    first_season = basis.n_breaks + len(sample.exog_names)

    is_collinear = unexplained <= COLLINEAR * lengths
    if not is_collinear.any():
        if (unexplained < WEAKLY_DETERMINED * lengths)[first_season:].any():
            warn(EstimationWarning(WEAK_SEASONS))
        return
    column = int(is_collinear.argmax())
    if column < basis.n_breaks:
        date = sample.timeline.name((*basis.level_breaks, *basis.slope_breaks)[column])
        raise ValueError(
            f"There is too little data between the break at {date} and another. Move or drop one."
        )
    if column < first_season:
        raise ValueError(
            f"exog: {sample.exog_names[column - basis.n_breaks]!r} is collinear with the trend or with the "
            "regressors before it. Drop it: the trend already has a constant and a slope, so dummies need a "
            "base category."
        )
    raise ValueError(
        "The data do not determine the seasonal pattern: a season has no observation, or the regressors "
        "hold seasons too. Use fewer harmonics, as in seasonal={12: 2}, or drop those regressors."
    )
