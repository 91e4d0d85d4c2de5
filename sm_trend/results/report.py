"""The table of a forecasting round: history and projection together, by period or by year."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
import pandas as pd

from .._typing import Array
from ..data.dates.timeline import Timeline
from ..estimation.fit import Fit
from ..estimation.forecasts import Projection
from ..estimation.parts.indicator import indicators_of
from ..estimation.specification import Specification
from .prediction import given_regressors, rows_up_to

OWN_COLUMNS = ("endog", "trend", "cycle", "cycle_se", "growth", "forecast")  # No indicator may take these.


def report_by_period(spec: Specification, fit: Fit, stop: int) -> pd.DataFrame:
    """The table that ends before the period `stop`, with a row for each period."""
    projection = Projection.of(spec, fit, stop)
    rows = rows_up_to(spec.shown.timeline, stop)
    columns = _columns(spec, projection)
    table = pd.DataFrame({name: rows.to_rows(values) for name, values in columns.items()}, rows.index)
    table["forecast"] = rows.inside & (rows.periods >= fit.nobs)
    return table


def annual_report(spec: Specification, fit: Fit, stop: int) -> pd.DataFrame:
    """The table that ends before the period `stop`, with the means of each complete year."""
    years, spans = _complete_years(spec.shown.timeline, stop)
    projection = Projection.of(spec, fit, stop)
    columns = _columns(spec, projection)
    values = np.column_stack(list(columns.values()))
    means = [values[span.start : span.stop].mean(axis=0) for span in spans]
    table = pd.DataFrame(means, years, list(columns))

    of_sums = fit.sigma2 * projection.solution.summed_cycle_variances(spans, projection.has_value)
    errors = np.sqrt(of_sums) / [len(span) for span in spans]
    table["cycle_se"] = np.where(table["cycle"].isna(), np.nan, errors)
    table["forecast"] = [span.stop > fit.nobs for span in spans]
    return table


def _columns(spec: Specification, projection: Projection) -> dict[str, Array]:
    """The numeric columns of the table, with a value for each period of the projection."""
    fit = projection.fit
    periods = np.arange(projection.stop)
    is_missing = (periods < fit.nobs) & ~projection.has_value[: projection.stop]
    columns = {
        "endog": np.where(is_missing, np.nan, _endog_at_given_regressors(spec, projection)),
        "trend": projection.mean("trend"),
        "cycle": np.where(is_missing, np.nan, projection.cycle),
        "cycle_se": np.where(is_missing, np.nan, np.sqrt(projection.cycle_variance)),
        "growth": (spec.sample.timeline.calendar.per_year or 1) * projection.growth,
    }
    if spec.indicators is None:
        return columns
    data = spec.indicators.between(0, projection.stop)
    for own_data, indicator in zip(data.T, indicators_of(fit.system)):
        name = f"indicator.{indicator.name}" if indicator.name in OWN_COLUMNS else indicator.name
        columns[name] = np.where(periods < fit.nobs, own_data, projection.indicator(indicator))
        trend = projection.mean(indicator.level)
        columns[f"trend.{indicator.name}"] = np.where(periods < indicator.first, np.nan, trend)
    return columns


def _endog_at_given_regressors(spec: Specification, projection: Projection) -> Array:
    """Endog with its projection. That is NaN without regressors, except as far as its own forecasts go."""
    fit = projection.fit
    stop = projection.stop
    first = max([fit.nobs, *(each.stop for each in spec.forecasts if each.name is None)])
    solution = projection.solution
    assumed = solution.system.exog[first:stop, : fit.n_regressors]
    given = given_regressors(spec, stop)[first - fit.nobs :]
    endog = projection.endog.copy()
    endog[first:] += (given - assumed) @ solution.coef[: fit.n_regressors]
    return endog


def _complete_years(timeline: Timeline, stop: int) -> tuple[pd.PeriodIndex, list[range]]:
    """The years whose periods all lie from the first of the caller's rows to before `stop`, and those."""
    if not timeline.continues_in_dates or (timeline.calendar.per_year or 0) < 1:
        raise ValueError(
            "annual=True needs dates that come at least once a year. Give endog an index such as "
            'pd.period_range("1990Q1", periods=len(endog), freq="Q"), or leave annual out.'
        )
    first = max(int(timeline.periods[timeline.dated_rows].min()), 0)
    # One more period on each side shows whether the first and the last year are complete.
    year_of_period = _years_of(timeline, first - 1, stop + 1)
    openings = np.flatnonzero(np.diff(year_of_period.asi8)) + 1
    spans = [range(*bounds) for bounds in pairwise((first - 1 + openings).tolist())]
    if not spans:
        raise ValueError(
            f"No year is complete from {timeline.name(first)} to {timeline.name(stop - 1)}. Ask for more "
            "steps, or leave annual out."
        )
    return year_of_period[openings[:-1]].rename("year"), spans


def _years_of(timeline: Timeline, first: int, stop: int) -> pd.PeriodIndex:
    """The year of each period from `first` to before `stop`. Fiscal quarters and years keep their own."""
    labels = timeline.period_labels(first, stop)
    if isinstance(labels, pd.PeriodIndex) and labels.freqstr.startswith(("Q", "Y")):
        _, last_month = labels.freqstr.split("-")
        return labels.asfreq(f"Y-{last_month}")
    stamps = timeline.calendar.stamps(timeline.start + first, timeline.start + stop)
    assert stamps is not None
    return stamps.to_period("Y")
