"""Whether the keywords go together, and whether the data can determine the unpenalised terms."""

from dataclasses import replace

import numpy as np

from .._warnings import EstimationWarning, warn
from ..core.blocks import row_blocks, triangular_factor
from ..core.system import Basis, System
from ..inputs.sample import Sample
from ..results.specification import Specification
from ..spectral.asymptotic import frequency_step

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
