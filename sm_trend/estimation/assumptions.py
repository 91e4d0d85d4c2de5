"""The user's judgement and forecasts, as statements about the model's signals."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from .._arguments import number
from .._typing import Array
from ..data.dates.timeline import Timeline
from ..data.indicators import Indicators
from ..data.outlook import Outlook
from ..data.sample import Sample
from ..engine.layout import Name
from ..engine.system import EXACT_WEIGHT, Restriction, System
from .parts.observations import Forecast, Forecasts


@dataclass(frozen=True)
class Judgement:
    """A value that is believed, but not known exactly.

    Pass it under a date or a year in ``level=``, ``growth=``, ``cycle=`` or ``indicator_trends=``. The model
    weighs it against the data as an independent measurement. It changes the estimates of trend and cycle, and
    not λ, the variances or the AR terms.

    Parameters
    ----------
    value : float
        The believed value, in the units of the data. Growth is per period, and not at an annual rate.
    se : float
        Its standard error, in the same units. At 0 the judgement holds exactly.

    See Also
    --------
    HPModel : The keywords that take judgement.

    Examples
    --------
    >>> import numpy as np, sm_trend as smt
    >>> gdp = 100 * np.log(smt.datasets.us_macro()["realgdp"])
    >>> res = smt.output_gap(gdp, cycle={"2007Q4": smt.Judgement(0, se=0.2)})
    >>> print(abs(res.cycle["2007Q4"]) < 0.2)
    True
    """

    value: float
    se: float

    def __post_init__(self) -> None:
        value = number(self.value, "A judgement's value", -np.inf)
        se = number(self.se, "Its se", finite=False)
        vars(self).update(value=value, se=se)


class JudgedValue(NamedTuple):
    """One judgement as the user gave it: on the mean over `length` periods, from `period` on."""

    period: int
    given: tuple[float, float] | Judgement  # The value with its weight, or with its standard error.
    length: int = 1

    @property
    def periods(self) -> range:
        return range(self.period, self.period + self.length)


JudgedValues: TypeAlias = tuple[JudgedValue, ...]
JUDGED = {"level": "trend", "growth": "growth", "cycle": "cycle"}  # The signal of each keyword.
SIGNAL_ORDER = ("trend", "growth", "fitted", "cycle")  # In which the judgement of one period is taken.
# What a message calls each signal. Judgement on the cycle has become judgement on one of the first two.
SUBJECTS: dict[Name, str] = {"trend": "level", "fitted": "fitted value", "growth": "growth", "cycle": "cycle"}


class Topic(NamedTuple):
    """All judgement on one signal."""

    label: str  # Its keyword, as a message names it.
    signal: Name
    values: JudgedValues


class Belief(NamedTuple):
    """A judged value with either its weight or its standard error. The other is None."""

    value: float
    weight: float | None = None
    se: float | None = None

    @classmethod
    def of(cls, given: tuple[float, float] | Judgement) -> Belief:
        if not isinstance(given, Judgement):
            return cls(*given)
        return cls(given.value, se=given.se) if given.se else cls(given.value, EXACT_WEIGHT)

    @property
    def is_exact(self) -> bool:
        return self.weight == EXACT_WEIGHT

    def weight_at(self, sigma2: float) -> float:
        """The number of observations that it counts like, if the cycle has this variance."""
        if self.se is None:
            return self.weight or 0.0
        with np.errstate(divide="ignore", over="ignore"):
            return float(min(sigma2 / np.square(self.se), EXACT_WEIGHT))

    def variance_at(self, sigma2: float) -> float:
        """The variance of its error, if the cycle has this variance."""
        if self.se is not None:
            return self.se * self.se
        return sigma2 / self.weight if self.weight else np.inf


class Statement(NamedTuple):
    """A belief about the mean of one of the model's signals over some periods, or over just one."""

    periods: range
    signal: Name
    belief: Belief


@dataclass(frozen=True, eq=False)
class Assumptions:
    """What the user says beyond the data. It bears on the estimates, but not on the parameters."""

    judgement: tuple[Statement, ...] = ()  # In time order.
    forecasts: Forecasts | None = None

    def __bool__(self) -> bool:
        return bool(self.judgement or self.forecasts)

    def restrictions(self, sigma2: float) -> tuple[Restriction, ...]:
        """The judgement as the solvers take it, once the cycle's variance is known."""
        return tuple(
            Restriction(periods.start, signal, belief.value, belief.weight_at(sigma2), len(periods))
            for periods, signal, belief in self.judgement
        )


def assumptions_of(
    topics: Sequence[Topic],
    outlook: Sequence[Outlook],
    sample: Sample,
    system: System,
    indicators: Indicators | None,
) -> Assumptions:
    """Combine the judgement and the forecasts with the data."""
    timeline = sample.timeline
    endog = timeline.to_periods(sample.endog)
    statements = [
        _statement(topic.signal, each, endog, system, timeline) for topic in topics for each in topic.values
    ]
    statements.sort(key=_place_in_order)
    statements = _without_implied_means(_without_implied(statements, timeline), timeline)
    sums = tuple(still_ahead(outlook, endog, indicators, timeline))
    return Assumptions(tuple(statements), Forecasts(sums) if sums else None)


def name_of_span(timeline: Timeline, periods: range) -> str:
    """The date of one period, or the dates of the first and the last of several."""
    first = timeline.name(periods[0])
    return first if len(periods) == 1 else f"{first} to {timeline.name(periods[-1])}"


def _statement(
    signal: Name, judged: JudgedValue, endog: Array, system: System, timeline: Timeline
) -> Statement:
    """Where endog has values, even outliers, judgement on the cycle is judgement on the rest of them."""
    periods = judged.periods
    belief = Belief.of(judged.given)
    if signal != "cycle":
        return Statement(periods, signal, belief)
    values = endog[periods.start : periods.stop]
    if len(values) == len(periods) and not np.isnan(values).any():
        rest = "fitted" if system.exog.shape[1] else "trend"
        return Statement(periods, rest, belief._replace(value=values.mean() - belief.value))
    if (~np.isnan(values) & (system.weights[periods.start : periods.stop] == 0)).any():
        raise ValueError(
            f"cycle: {name_of_span(timeline, periods)} has both an outlier and a period without data, so its "
            "mean cannot be judged. Judge its periods one by one, or make the outlier NaN."
        )
    return Statement(periods, signal, belief)


def _place_in_order(statement: Statement) -> tuple[int, int, float]:
    """The key that sorts statements by time. The indicators' trends come after the signals of endog."""
    signal = statement.signal
    rank = SIGNAL_ORDER.index(signal) if signal in SIGNAL_ORDER else len(SIGNAL_ORDER)
    return statement.periods.start, rank, statement.belief.value


def _without_implied(statements: list[Statement], timeline: Timeline) -> list[Statement]:
    """Refuse exact judgement on single periods that contradicts itself, and drop what the rest implies."""
    exact = [n for n, each in enumerate(statements) if each.belief.is_exact and len(each.periods) == 1]
    # Within a period growth comes first, so that it can carry a known level forward.
    exact.sort(key=lambda n: (statements[n].periods.start, statements[n].signal != "growth"))
    known: dict[tuple[int, Name], float] = {}
    implied = set()
    for n in exact:
        (period,), signal, belief = statements[n]
        if (period, signal) in known:
            implied.add(n)
            _check_agrees(statements[n], known[period, signal], timeline)
        known[period, signal] = belief.value
        if signal == "growth" and (period - 1, "trend") in known:
            known[period, "trend"] = known[period - 1, "trend"] + belief.value
    return [each for n, each in enumerate(statements) if n not in implied]


def _without_implied_means(statements: list[Statement], timeline: Timeline) -> list[Statement]:
    """Do the same for exact judgement on a year that repeats another, or whose periods are all judged."""
    exact = [each for each in statements if each.belief.is_exact]
    known = {(each.periods, each.signal): each.belief.value for each in exact if len(each.periods) == 1}
    kept = []
    for each in statements:
        if each.belief.is_exact and len(each.periods) > 1:
            parts = [known.get((range(period, period + 1), each.signal), np.nan) for period in each.periods]
            implied = known.get((each.periods, each.signal), float(np.mean(parts)))
            known[each.periods, each.signal] = each.belief.value
            if not np.isnan(implied):
                _check_agrees(each, implied, timeline)
                continue
        kept.append(each)
    return kept


def _check_agrees(statement: Statement, implied: float, timeline: Timeline) -> None:
    """Refuse a statement that differs from the value that the others imply."""
    value = statement.belief.value
    if np.isclose(value, implied, rtol=1e-12, atol=1e-10):
        return
    when = name_of_span(timeline, statement.periods)
    subject = f"{SUBJECTS.get(statement.signal, 'trend of an indicator')} at {when}"
    raise ValueError(
        f"The judgement is contradictory: the {subject} is to be {value:.10g}, but the other exact values "
        f"imply {implied:.10g}. Drop one, or make it soft with Judgement(value, se)."
    )


def still_ahead(
    outlook: Sequence[Outlook], endog: Array, indicators: Indicators | None, timeline: Timeline
) -> Iterator[Forecast]:
    """The forecasts that data have not replaced, as sums over the periods that have no other value."""
    for name in dict.fromkeys(each.name for each in outlook):
        own = [each for each in outlook if each.name == name]
        yield from _sums_of(own, _known_values(name, endog, indicators), timeline)


def _sums_of(outlook: list[Outlook], data: Mapping[int, float], timeline: Timeline) -> Iterator[Forecast]:
    """The sums of one series. A forecast of a single period counts as known in the mean of its year."""
    last = max(data, default=-1)
    known = dict(data)
    means: dict[range, float] = {}
    summed: set[int] = set()
    for each in sorted(outlook, key=lambda each: (each.stop, -each.first)):
        periods = range(each.first, each.stop)
        if periods[-1] <= last:
            continue
        mean = each.mean
        if each.is_change:
            mean += _mean_before(periods, known, means, each.name, timeline)
        unknown = [period for period in periods if period not in known]
        if not unknown or not summed.isdisjoint(unknown):
            raise ValueError(
                f"The forecasts of {each.name or 'endog'} cover {name_of_span(timeline, periods)} twice, and "
                "may contradict each other. Keep either its mean, or its parts."
            )
        total = len(periods) * mean - sum(known.get(period, 0.0) for period in periods)
        yield Forecast(each.name, np.array(unknown), total)
        means[periods] = mean
        summed.update(unknown)
        if len(unknown) == 1:
            known[unknown[0]] = total


def _known_values(name: str | None, endog: Array, indicators: Indicators | None) -> dict[int, float]:
    """The value of endog, or of an indicator, in each period that has a complete one."""
    periods, values = np.arange(len(endog)), endog
    if indicators and name is not None:
        periods, _ = indicators.rows(name)
        values = np.where(
            indicators.variances(name), np.nan, indicators.values[:, indicators.names.index(name)]
        )
    is_known = ~np.isnan(values)
    return dict(zip(periods[is_known].tolist(), values[is_known].tolist()))


def _mean_before(
    periods: range,
    data: Mapping[int, float],
    forecasts: Mapping[range, float],
    name: str | None,
    timeline: Timeline,
) -> float:
    """The mean of as many periods before these, from the earlier `forecasts` or else from the data."""
    before = range(periods.start - len(periods), periods.start)
    if before in forecasts:
        return forecasts[before]
    if lacking := [period for period in before if period not in data]:
        if any(lacking[0] in each for each in forecasts):
            remedy = "A year's mean does not fix it, so give all the rates for years, or all for periods"
        elif lacking[0] < max(data, default=-1):
            remedy = "Fill in that value"
        else:
            remedy = "Give a rate for every year, or every period, from the end of the data on"
        raise ValueError(
            f"The forecast growth of {name or 'endog'} in {name_of_span(timeline, periods)} is on its "
            f"value in {name_of_span(timeline, before)}, and {timeline.name(lacking[0])} has neither data "
            f"nor a forecast of its own. {remedy}; or give levels."
        )
    return float(np.mean([data[period] for period in before]))
