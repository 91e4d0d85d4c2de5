"""Whether the data can determine a model's unpenalised terms."""

import numpy as np

from .._warnings import EstimationWarning, warn
from ..core.blocks import row_blocks, triangular_factor
from ..core.system import System
from ..inputs.sample import Sample

WEAK_SEASONS = (
    "The data barely determine the seasonal pattern, or the trend's level beside it: some seasons are never "
    "observed, or a period is about as long as the sample. Use a shorter period, or fewer harmonics."
)


def check_identified(system: System, sample: Sample) -> None:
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
    sizes, first_season = (
        np.linalg.norm(design, axis=0),
        basis.degree + 1 + basis.n_breaks + len(sample.exog_names),
    )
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
