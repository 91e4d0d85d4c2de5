"""The arguments of `MultivariateHP`, checked, as a specification."""

from __future__ import annotations

from dataclasses import fields, replace
from typing import Any

import numpy as np

from .._arguments import number
from ..core.system import Basis
from ..estimation.outliers import FEWEST_SPARE, find_outliers
from ..inputs.indicators import Indicators, read_indicators
from ..results.multivariate_specification import GapSpecification
from ..results.specification import Specification
from .arguments import periods_a_year
from .hp import HPModel

LAMB_RANGE = 1e-2, 1e10  # Beyond it, the precision matrix loses too many digits.
PER_YEAR_RANGE = 1, 52
MOST_INDICATORS = 40  # Time and memory grow with the cube of their number.


def read_specification(
    endog: Any, indicators: object, weights: Any, freq: Any, missing: str, outliers: Any, seasonal: Any
) -> GapSpecification:
    """Output is read as `HPModel` reads it."""
    output = HPModel(
        endog, weights=weights, freq=freq, missing=missing, outliers=outliers, seasonal=seasonal
    )._spec
    timeline, per_year = (
        output.sample.timeline,
        periods_a_year(output.sample, "the prior is for quarters", "dates"),
    )
    if not PER_YEAR_RANGE[0] <= per_year <= PER_YEAR_RANGE[1]:
        raise ValueError(
            f"MultivariateHP is for annual to weekly data, and endog has {per_year:g} periods a year. "
            "Resample it, or use HPModel."
        )
    read = read_indicators(indicators, timeline)
    if len(read.names) > MOST_INDICATORS:
        raise ValueError(
            f"indicators has {len(read.names):,} series; the limit is {MOST_INDICATORS}. Choose the few that "
            "say most about the cycle, or pass their first principal components."
        )
    if missing == "raise" and len(lacking := np.argwhere(np.isnan(read.between(0, timeline.nobs)))):
        raise ValueError(
            f"The indicator {read.names[lacking[0, 1]]!r} is missing at {timeline.name(int(lacking[0, 0]))}. "
            'Pass missing="keep" to treat that as a gap.'
        )
    shared = {field.name: getattr(output, field.name) for field in fields(Specification)}
    shared.update(
        name="MultivariateHP",
        title="Multivariate Hodrick-Prescott Trend",
        options={name: output.options[name] for name in ("outliers", "seasonal")},
    )
    if output.outliers_searched:
        read = replace(read, outliers={})
    spec = GapSpecification(**shared, indicators=read, per_year=per_year)
    _ = spec.pilot  # It refuses the indicators that cannot be used.
    return replace(spec, indicators=_with_own_outliers(spec)) if spec.outliers_searched else spec


def read_lamb(lamb: float | None, name: str = "lamb") -> float | None:
    if lamb is None:
        return None
    if not LAMB_RANGE[0] <= (lamb := number(lamb, name, finite=False)) <= LAMB_RANGE[1]:
        raise ValueError(
            f"{name} must lie between {LAMB_RANGE[0]:g} and {LAMB_RANGE[1]:g} here, not {lamb:g}. Those "
            "limits already give a trend that is the data, and one that is a line."
        )
    return lamb


def _with_own_outliers(spec: GapSpecification) -> Indicators:
    """Search each indicator as output was searched, once output's outliers are set aside.

    Values after the end of output are the news that a nowcast is for, and so they stay.
    """
    (values, weights), found = spec.table, {}
    seasons = spec.seasonal.design(len(values))
    for j, name in enumerate(spec.indicators.names, 1):
        seen = np.flatnonzero(weights[: spec.sample_rows.stop, j])
        span, basis = slice(seen[0], seen[-1] + 1), Basis.every_period(seen[-1] + 1 - seen[0])
        system = replace(
            spec.system,
            basis=basis,
            values=np.where(weights[span, j] > 0, values[span, j], 0.0),
            weights=weights[span, j].copy(),
            exog=seasons[span],
            penalty=np.ones(basis.n_penalties),
        )
        if len(seen) - system.n_fixed >= FEWEST_SPARE and len(
            periods := find_outliers(system, spec.per_year)
        ):
            found[name] = (periods + span.start - spec.sample_rows.start).tolist()
    return replace(spec.indicators, outliers=found)
