"""`production_function`: potential output from the trends of labour and productivity, and from capital."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, cast

import numpy as np
import pandas as pd

from .._arguments import choice, is_number
from .._typing import Array, Data
from .._warnings import EstimationWarning, FrequencyWarning, collect_warnings, figure, warn
from ..data.columns import observed_span
from ..data.dates.problems import library_of
from ..data.dates.timeline import Timeline
from ..data.indicators import Indicators, Rows, place_series
from ..data.numbers import label_of
from ..data.sample import FEWEST_VALUES, Sample, Timed, read_sample
from ..data.tables import Table, read_one_column
from ..estimation.components import pilot
from ..estimation.request import ASSUMED_PER_YEAR
from ..filters import hpfilter
from ..models.output_gap import output_gap
from ..results.results import TrendResults
from ..results.with_indicators import MultivariateResults
from .production_results import ProductionResults

LABOR_RATES = ("unemployment", "participation", "hours")  # The parts of labour that have a cycle.
TRENDS = ("tfp", *LABOR_RATES)
ANNUAL_LAMB = 10  # The European Commission's, for participation and hours.
FEWEST_FOR_A_GAP = 9  # Observations, without which `output_gap` cannot fit its AR(2) cycle.

# Rates, in percent.
LOWEST_PEAK_UNEMPLOYMENT = 0.5  # A rate that never reaches it is more likely a fraction.
LOWEST_PARTICIPATION = 10  # A fraction or a log lies below it.
HIGHEST_RATE = {"unemployment": 100, "participation": 200}  # Commuters can take participation above 100.

# A series seems to be in logs if it has the size of a log, and moves too little for a level.
LARGEST_LOG = {"output": 40, "capital": 40, "population": 22, "hours": 9}  # In any usual unit.
SMALLEST_100_LOG = 200  # Below it lie the index numbers.
SLOWEST_LEVEL = {"output": 0.7, "capital": 0.5, "population": 0.1, "hours": 0.15}  # In percent a year.
GROWS_WITH = {"output": "capital", "capital": "output"}
LEAST_SHARE_OF_GROWTH = 1 / 3  # Each of those two moves by at least this share of the other's growth.
FASTEST_LASTING_GROWTH = 5  # In percent a year. More may be a stock that was started too low.
LONGEST_STANDSTILL = 25  # Years. In a shorter sample a level may move less, in proportion.

# A trend is in other units than its series if it typically lies further from it than by this factor.
FURTHEST_TREND = {"tfp": 1.5, "unemployment": 10, "participation": 1.5, "hours": 1.5}
TFP_UNITS = (
    " Productivity is output / (labor**labor_share * capital**(1 - labor_share)), where labor is "
    "population * participation / 100 * (1 - unemployment / 100) * hours."
)


def production_function(
    output: Data,
    capital: Data,
    *,
    population: Data,
    unemployment: Data,
    participation: Data | None = None,
    hours: Data | None = None,
    capacity: Data | None = None,
    labor_share: float = 0.65,
    trends: Mapping[str, Data] | pd.DataFrame | None = None,
) -> ProductionResults:
    """Split potential output into labour, capital and productivity, as the European Commission does.

    Output is ``tfp * labor**labor_share * capital**(1 - labor_share)``, where labour is
    ``population * participation / 100 * (1 - unemployment / 100) * hours``. Potential output takes capital
    and population as they are, and the trends of the other four. Those of productivity and unemployment come
    from `output_gap`, and those of participation and hours from `hpfilter`.

    The series are matched to `output` by date, as the indicators of `MultivariateHP` are. They may start and
    end at other dates, may come more often, and may end in your own forecasts.

    Parameters
    ----------
    output, capital : array_like
        Real output and the real capital stock. They are levels in any units, and not logs.
    population : array_like
        The population of working age, in any units.
    unemployment : array_like
        The unemployment rate, in percent.
    participation : array_like, optional
        The labour force, in percent of `population`. If it is left out, it falls into productivity.
    hours : array_like, optional
        Hours per worker, in any units. If they are left out, they fall into productivity.
    capacity : array_like, optional
        An indicator of the cycle of productivity, such as capacity use or a survey's balance, in any units.
    labor_share : float
        The elasticity of output with respect to labour, between 0 and 1.
    trends : dict or DataFrame, optional
        Your own trends, in the units of their series, under any of ``"tfp"``, ``"unemployment"``,
        ``"participation"`` and ``"hours"``. The others are estimated.

    Returns
    -------
    ProductionResults
        With ``trend``, ``cycle``, ``trends``, ``contributions``, ``growth_contributions``, ``summary()`` and
        ``plot()``, in the rows of `output`.

    See Also
    --------
    output_gap : The gap without the split, with bands, judgement and forecasts.

    Examples
    --------
    >>> import sm_trend as smt
    >>> data = smt.datasets.us_macro()
    >>> capital = data["realinv"].ewm(alpha=0.015, adjust=False).mean()  # By perpetual inventory.
    >>> res = smt.production_function(
    ...     data["realgdp"], capital, population=data["pop"], unemployment=data["unemp"]
    ... )
    >>> (4 * res.growth_contributions["1990":"1999"].mean()).round(1).to_dict()
    {'labor': 0.8, 'capital': 1.3, 'tfp': 1.0}
    """
    if not is_number(labor_share) or not 0 < labor_share < 1:
        raise ValueError(f"labor_share must lie between 0 and 1, such as 0.65, not {labor_share!r}.")
    series = {"capital": capital, "population": population, "unemployment": unemployment}
    optional = {"participation": participation, "hours": hours, "capacity": capacity}
    series |= {name: data for name, data in optional.items() if data is not None}
    inputs = _read_inputs(output, series)
    actual = {name: values for name, values in inputs.in_sample.items() if name != "capacity"}
    actual["tfp"] = np.exp((_log(actual["output"]) - sum(_factors(actual, labor_share).values())) / 100)
    given = _read_trends(trends, inputs.timeline, actual)
    _check_lengths(inputs, actual["tfp"], given)

    used = {
        name: _Trend(given[name], "given") if name in given else _estimate(name, inputs, actual["tfp"])
        for name in TRENDS
        if name in actual
    }
    normal = actual | {name: trend.values for name, trend in used.items()}
    potential = _factors(normal, labor_share) | {"tfp": _log(normal["tfp"])}
    cycle = _log(actual["output"]) - sum(potential.values())
    return ProductionResults(
        inputs.sample,
        float(labor_share),
        trends={name: trend.values for name, trend in used.items()},
        sources={name: trend.source for name, trend in used.items()},
        potential=potential,
        gap=_split_gap(cycle, actual, normal, labor_share),
        lacking=[name for name in inputs.tables if name in actual and np.isnan(actual[name]).any()],
    )


# The identities. Their series are in the periods of output, and their results in 100 times the log.


def _log(level: Array) -> Array:
    """Return 100 times the log, whose differences are in percent."""
    return 100 * np.log(level)


def _labor_terms(levels: Mapping[str, Array]) -> dict[str, Array]:
    """Return the terms that add up to the log of labour, each under the name of its series."""
    terms = {"population": _log(levels["population"]), "unemployment": _log(1 - levels["unemployment"] / 100)}
    if "participation" in levels:
        terms["participation"] = _log(levels["participation"] / 100)
    if "hours" in levels:
        terms["hours"] = _log(levels["hours"])
    return terms


def _factors(levels: Mapping[str, Array], labor_share: float) -> dict[str, Array]:
    """Return what labour and capital add to the log of output."""
    labor = np.sum(list(_labor_terms(levels).values()), axis=0)
    return {"labor": labor_share * labor, "capital": (1 - labor_share) * _log(levels["capital"])}


def _split_gap(
    cycle: Array, actual: Mapping[str, Array], normal: Mapping[str, Array], labor_share: float
) -> dict[str, Array]:
    """Return the parts of the gap `cycle`. Where a part of labour is missing, it falls into productivity."""
    actual_terms = _labor_terms(actual)
    normal_terms = _labor_terms(normal)
    of_labor = {
        name: labor_share * np.nan_to_num(actual_terms[name] - normal_terms[name])
        for name in LABOR_RATES
        if name in actual
    }
    return {"tfp": cycle - sum(of_labor.values()), **of_labor}


# The caller's series.


@dataclass(frozen=True, eq=False)
class _Inputs:
    """The `sample` of output, and every series both as it came and `placed` on that calendar."""

    sample: Sample
    tables: dict[str, Table]
    placed: Indicators

    @property
    def timeline(self) -> Timeline:
        return self.sample.timeline

    @property
    def per_year(self) -> float:
        return self.timeline.calendar.per_year or ASSUMED_PER_YEAR

    def whole(self, name: str) -> Array:
        """Return a series in all the periods of `placed`, which may reach beyond those of output."""
        return self.placed.values[:, self.placed.names.index(name)]

    def yearly_growth(self, name: str) -> Array:
        """Return the changes in a series over a year, in percent, without the missing ones."""
        year = max(round(self.per_year), 1)
        logs = _log(self.whole(name))
        changes = logs[year:] - logs[:-year]
        return changes[~np.isnan(changes)]

    @cached_property
    def in_sample(self) -> dict[str, Array]:
        """Each series in the periods of output, with NaN where it has no value."""
        return dict(zip(self.placed.names, self.placed.between(0, self.timeline.nobs).T))


def _read_inputs(output: Data, others: Mapping[str, Data]) -> _Inputs:
    """Read and check the series, and place them on the calendar of output."""
    tables = {name: read_one_column(data, name) for name, data in {"output": output, **others}.items()}
    timed = Timed(tables["output"], time=None, library=library_of(output))
    with collect_warnings() as caught:
        try:
            sample = read_sample(timed)
        except ValueError as error:
            raise ValueError(_with_name(error)) from None
    for warning in caught:
        warn(type(warning)(_with_name(warning)))
    if not sample.timeline.calendar.per_year:
        problem = "output has no known frequency, so its rows are taken as quarters"
        warn(FrequencyWarning(f"{problem}. Pass it as a pandas Series with dates or years in its index."))
    rows = {name: [_place(table, sample.timeline, name)] for name, table in tables.items()}
    inputs = _Inputs(sample, tables, Indicators.of(rows))
    for name, table in tables.items():
        if name != "capacity":  # Only its movements count, so it may have any sign and size.
            _check_range(table, name, argument=name)
    for name in tables:
        if name in SLOWEST_LEVEL:
            _warn_of_logs(inputs, name)
    return inputs


def _read_trends(trends: object, timeline: Timeline, actual: Mapping[str, Array]) -> dict[str, Array]:
    """Return the caller's own trends in the periods of output, once they are checked against `actual`."""
    if trends is None:
        return {}
    if not isinstance(trends, Mapping | pd.DataFrame):
        raise TypeError('trends must be a dict or a DataFrame, such as {"unemployment": natural_rate}.')
    for key in trends:
        if choice(key, "Each name in trends", TRENDS) not in actual:
            raise ValueError(f'trends["{key}"] needs its series. Pass {key}= too, or leave out its trend.')
    given = {}
    for name in map(str, trends):
        argument = f'trends["{name}"]'
        table = read_one_column(trends[name], argument)
        _check_range(table, name, argument)
        placed = Indicators.of({name: [_place(table, timeline, argument)]})
        given[name] = placed.between(0, timeline.nobs)[:, 0]
        _check_units(given[name], actual[name], name, argument)
    return given


def _place(table: Table, timeline: Timeline, argument: str) -> Rows:
    """Return one series on the calendar of output."""
    try:
        return place_series(table, timeline, argument)
    except ValueError as error:
        raise ValueError(_with_name(error)) from None


def _with_name(problem: Exception, name: str = "output") -> str:
    """Return the text of an error or a warning, with the `name` of the series that models call endog."""
    return str(problem).replace("endog", name)


def _check_range(table: Table, name: str, argument: str) -> None:
    """Refuse values that the series `name`, or its trend, cannot have. Messages call it `argument`."""
    values = table.values[:, 0]
    if np.isnan(values).all():
        raise ValueError(f"{argument} has no values. Pass a series that covers the dates of output.")
    is_impossible = (values <= 0) | (values >= HIGHEST_RATE.get(name, np.inf))
    if is_impossible.any():
        row = int(is_impossible.argmax())
        bounds = f"between 0 and {HIGHEST_RATE[name]}" if name in HIGHEST_RATE else "positive"
        kind = "the rate in percent" if name in HIGHEST_RATE else "its level"
        raise ValueError(
            f"{argument} must be {bounds}, but is {figure(values[row])} at {label_of(table.labels, row)}. "
            f"Pass {kind}, and not its log or its change, with NaN for a missing value."
        )
    highest = np.nanmax(values)
    problem = f"{argument} is at most {figure(highest, 3)}, so it seems to be a fraction"
    remedy = "Pass it in percent: multiply a fraction by 100"
    if name == "participation" and highest < LOWEST_PARTICIPATION:
        raise ValueError(f"{problem} or a log. {remedy}, and undo a log with np.exp.")
    if name == "unemployment" and highest < LOWEST_PEAK_UNEMPLOYMENT:  # A few economies do have such rates.
        warn(EstimationWarning(f"{problem}. {remedy}."))


def _warn_of_logs(inputs: _Inputs, name: str) -> None:
    """Warn if a series seems to be a log, or 100 times a log."""
    moves = np.abs(inputs.yearly_growth(name))
    if not moves.any():
        return
    slowest = SLOWEST_LEVEL[name]
    if name in GROWS_WITH and len(growth := inputs.yearly_growth(GROWS_WITH[name])):
        slowest = max(slowest, LEAST_SHARE_OF_GROWTH * min(growth.mean(), FASTEST_LASTING_GROWTH))
    slowest *= min(len(moves) / inputs.per_year / LONGEST_STANDSTILL, 1)
    size = np.nanmedian(inputs.whole(name))
    has_size_of_log = size < LARGEST_LOG[name]
    has_size_of_100_log = SMALLEST_100_LOG < size < 100 * LARGEST_LOG[name]
    if (has_size_of_log or has_size_of_100_log) and moves.mean() < slowest:
        level = f"np.exp({name})" if has_size_of_log else f"np.exp({name} / 100)"
        warn(
            EstimationWarning(
                f"{name} seems to be in logs: it moves by only {moves.mean():.2g}% a year. If so, pass its "
                f"level, {level}. No series here is to be in logs."
            )
        )


def _check_units(trend: Array, series: Array, name: str, argument: str) -> None:
    """Refuse a trend that has no date in common with its series, or is nowhere near it."""
    if np.isnan(series).all():  # The fault is not the trend's, and `_check_lengths` names it.
        return
    if np.isnan(trend / series).all():
        raise ValueError(f"{argument} has no value at the dates of its series. Check its index.")
    ratio = np.nanmedian(trend / series)
    if not 1 / FURTHEST_TREND[name] < ratio < FURTHEST_TREND[name]:
        raise ValueError(
            f"{argument} is about {figure(ratio, 3)} times its series. Pass it in the units of the series, "
            f"and not as a log or an index.{TFP_UNITS if name == 'tfp' else ''}"
        )


def _check_lengths(inputs: _Inputs, tfp: Array, given: Mapping[str, Array]) -> None:
    """Refuse series that have too few values at the dates of output, alone or together."""
    fewest_of_indicator = max(pilot.FEWEST_VALUES, pilot.FEWEST_YEARS * inputs.per_year)
    needs_a_gap = not {"tfp", "unemployment"} <= given.keys()
    fewest = max(FEWEST_FOR_A_GAP, fewest_of_indicator) if needs_a_gap else FEWEST_VALUES

    def require(values: Array, needed: float, problem: str, is_optional: bool = False) -> None:
        count = np.count_nonzero(~np.isnan(values))
        if count < needed:
            remedy = "Pass a longer series, or leave it out" if is_optional else "Pass a longer series"
            raise ValueError(f"{problem}: {count}, where {needed:g} are needed. {remedy}.")

    series = dict(inputs.in_sample)
    capacity = series.pop("capacity", None)
    require(series["output"], fewest, "output is too short, with too few values")
    for name, values in series.items():
        problem = f"{name} is too short, with too few values at the dates of output"
        require(values + series["output"], fewest, problem, is_optional=name in ("participation", "hours"))
    spans = ", ".join(f"{name} {_span(values, inputs.timeline)}" for name, values in series.items())
    require(tfp, fewest, f"The series ({spans}) share too few dates")
    if capacity is not None and "tfp" not in given:
        problem = "capacity is too short, with too few values at the dates that the other series share"
        require(capacity + tfp, fewest_of_indicator, problem, is_optional=True)

    # Potential output takes these as they are, so its growth needs them in two periods in a row.
    as_they_are = {name: series[name] for name in ("capital", "population")}
    as_they_are |= {f'trends["{name}"]': trend for name, trend in given.items()}
    has_growth = ~np.isnan(tfp[1:])
    for argument, values in as_they_are.items():
        has_growth &= ~np.isnan(np.diff(values))
        if not has_growth.any():
            raise ValueError(
                f"{argument} has no two values in a row at the dates that the series share, so potential "
                "output has no growth. Extend it, or fill its holes with .interpolate()."
            )


def _span(values: Array, timeline: Timeline) -> str:
    """Return the first and the last date at which a series in the periods of output has a value."""
    span = observed_span(values)
    return f"from {timeline.name(span.start)} to {timeline.name(span.stop - 1)}"


# The trends.


class _Trend(NamedTuple):
    """A trend in the units of its series and the periods of output, with the call that gave it."""

    values: Array
    source: str


def _estimate(name: str, inputs: _Inputs, tfp: Array) -> _Trend:
    """Return the trend of one of `TRENDS`. `tfp` is measured productivity, in the periods of output."""
    timeline = inputs.timeline
    if name == "tfp":
        indicator = "capacity" if "capacity" in inputs.tables else None
        fit, source = _fit_gap(inputs, tfp, "tfp", indicator, concerning=name)
        return _Trend(np.exp(timeline.to_periods(np.asarray(fit.trend)) / 100), source)
    if name == "unemployment":
        fit, source = _fit_gap(inputs, inputs.in_sample["output"], "output", name, concerning=name)
        natural_rate = np.asarray(cast(MultivariateResults, fit).indicator_trends)[:, 0]
        return _Trend(timeline.to_periods(natural_rate), source)
    lamb = ANNUAL_LAMB * inputs.per_year**4  # The rule of Ravn and Uhlig (2002).
    whole = hpfilter(inputs.whole(name), lamb).trend
    first = -inputs.placed.first  # The row of output's first period.
    return _Trend(whole[first : first + timeline.nobs], f"hpfilter({name}, {figure(lamb)})")


def _fit_gap(
    inputs: _Inputs, level: Array, name: str, indicator: str | None, concerning: str
) -> tuple[TrendResults, str]:
    """Return `output_gap` of the series `name`, whose `level` is in the periods of output, and that call.

    Its errors and warnings say that they are `concerning` one of `TRENDS`.
    """
    endog = replace(inputs.tables["output"], values=inputs.timeline.to_rows(_log(level))[:, None])
    indicators = {indicator: inputs.tables[indicator]} if indicator else None
    call = f"output_gap(100 log {name}, {indicator})" if indicator else f"output_gap(100 log {name})"

    def reworded(problem: Exception) -> str:
        return (
            f"In the trend of {concerning}, from {call}: {_with_name(problem, name)} To change that fit, "
            f'make it yourself and pass trends={{"{concerning}": ...}}.'
        )

    with collect_warnings() as caught:
        try:
            fit = output_gap(cast(Data, endog), cast(Data, indicators))  # The readers take their own tables.
        except ValueError as error:
            raise ValueError(reworded(error)) from None
    for warning in caught:
        if isinstance(warning, EstimationWarning):  # Those about the dates were given when they were read.
            warn(EstimationWarning(reworded(warning)))
    return fit, call
