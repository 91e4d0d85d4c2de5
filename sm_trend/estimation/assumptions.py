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

    Pass it under a date in ``level=``, ``growth=`` or ``cycle=``. The model weighs it against the data as an
    independent measurement. It changes the estimates of trend and cycle, and not λ, the variances or the AR
    terms.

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


# A value as the user gave it: with its weight, or with its standard error.
Judged: TypeAlias = tuple[float, float] | Judgement
JudgedValues: TypeAlias = tuple[tuple[int, Judged], ...]  # Each with its period.
JUDGED = {"level": "trend", "growth": "growth", "cycle": "cycle"}  # The signal of each keyword.
SIGNAL_ORDER = ("trend", "growth", "fitted", "cycle")  # In which the judgement of one period is taken.


class Belief(NamedTuple):
    """A judged value with either its weight or its standard error. The other is None."""

    value: float
    weight: float | None = None
    se: float | None = None

    @classmethod
    def of(cls, given: Judged) -> Belief:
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
    """A belief about one of the model's signals in one period."""

    period: int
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
            Restriction(period, signal, belief.value, belief.weight_at(sigma2))
            for period, signal, belief in self.judgement
        )


def assumptions_of(
    judged: Mapping[str, JudgedValues],
    outlook: Sequence[Outlook],
    sample: Sample,
    system: System,
    indicators: Indicators | None,
) -> Assumptions:
    """Combine the judgement under each keyword of `JUDGED`, and the forecasts, with the data."""
    endog = sample.timeline.to_periods(sample.endog)
    statements = [
        _statement(period, JUDGED[keyword], Belief.of(given), endog, system)
        for keyword, entries in judged.items()
        for period, given in entries
    ]
    statements.sort(key=lambda each: (each.period, SIGNAL_ORDER.index(each.signal), each.belief.value))
    sums = tuple(_still_ahead(outlook, endog, indicators))
    return Assumptions(_independent(statements, sample.timeline), Forecasts(sums) if sums else None)


def _statement(period: int, signal: Name, belief: Belief, endog: Array, system: System) -> Statement:
    """Where endog has a value, even an outlier, judgement on the cycle is judgement on the rest of it."""
    if signal != "cycle" or period >= len(endog) or np.isnan(endog[period]):
        return Statement(period, signal, belief)
    rest = "fitted" if system.exog.shape[1] else "trend"
    return Statement(period, rest, belief._replace(value=endog[period] - belief.value))


def _still_ahead(
    outlook: Sequence[Outlook], endog: Array, indicators: Indicators | None
) -> Iterator[Forecast]:
    """Data take the place of forecasts. The periods that a year already has come off its total."""
    for name, first, stop, mean in outlook:
        periods, values = np.arange(len(endog)), endog
        if indicators and name is not None:
            periods = indicators.rows(name)[0]
            values = np.where(
                indicators.variances(name), np.nan, indicators.values[:, indicators.names.index(name)]
            )
        periods, values = periods[~np.isnan(values)], values[~np.isnan(values)]
        if stop > periods.max(initial=-1) + 1:
            is_known = (periods >= first) & (periods < stop)
            unknown, total = np.setdiff1d(np.arange(first, stop), periods), (stop - first) * mean
            yield Forecast(name, unknown, total - values[is_known].sum())


def _independent(statements: list[Statement], timeline: Timeline) -> tuple[Statement, ...]:
    """Refuse exact judgement on the trend that contradicts itself, and drop what the rest already implies."""
    exact = [
        n for n, each in enumerate(statements) if each.belief.is_exact and each.signal in ("trend", "growth")
    ]
    # Within a period growth comes first, so that it can carry a known level forward.
    exact.sort(key=lambda n: (statements[n].period, statements[n].signal != "growth"))
    known: dict[tuple[int, Name], float] = {}
    implied = set()
    for n in exact:
        period, signal, belief = statements[n]
        if (period, signal) in known:
            implied.add(n)
            if not np.isclose(belief.value, known[period, signal], rtol=1e-12, atol=1e-10):
                raise ValueError(
                    f"The judgement is contradictory: the {'growth' if signal == 'growth' else 'level'} at "
                    f"{timeline.name(period)} is to be {belief.value:.10g}, but the other exact values imply "
                    f"{known[period, signal]:.10g}. Drop one, or make it soft with Judgement(value, se)."
                )
        known[period, signal] = belief.value
        if signal == "growth" and (period - 1, "trend") in known:
            known[period, "trend"] = known[period - 1, "trend"] + belief.value
    return tuple(each for n, each in enumerate(statements) if n not in implied)
