"""What a user believes about the trend, its growth or the cycle at one date.

Judgement and the user's own forecasts.

From the user's judgement and forecasts to what they say about the model's signals, given the data.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from .._arguments import number
from .._typing import Array
from ..data.dates.timeline import Timeline
from ..data.indicators import Indicators
from ..data.outlook import Outlook
from ..data.sample import Sample
from ..engine.system import EXACT_WEIGHT, RESTRICTED, System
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


@dataclass(frozen=True, eq=False)
class Assumptions:
    """What the user says beyond the data. It bears on the estimates, but not on the parameters.

    `judgement` has the columns of `System.restrictions`, and then a standard error that replaces a NaN
    weight.
    """

    judgement: Array = field(default_factory=lambda: np.zeros((0, 5)))
    forecasts: Forecasts | None = None

    def __bool__(self) -> bool:
        return bool(len(self.judgement) or self.forecasts)

    def restrictions(self, sigma2: float) -> Array:
        rows, is_soft = self.judgement[:, :4].copy(), np.isnan(self.judgement[:, 3])
        rows[is_soft, 3] = np.minimum(sigma2 / self.judgement[is_soft, 4] ** 2, EXACT_WEIGHT)
        return rows


# Periods, each with a value and its weight or its standard error.
JudgedValues: TypeAlias = tuple[tuple[int, tuple[float, float] | Judgement], ...]
JUDGED = {"level": "trend", "growth": "growth", "cycle": "cycle"}  # The signal of each keyword.


def assumptions_of(
    judged: Sequence[JudgedValues],
    outlook: Sequence[Outlook],
    sample: Sample,
    system: System,
    indicators: Indicators | None,
) -> Assumptions:
    """`judged` is in the order of `JUDGED`."""
    if not any(judged) and not outlook:
        return Assumptions()
    endog, rows = sample.timeline.to_periods(sample.endog), []
    for signal, entries in zip(JUDGED.values(), judged):
        for period, given in entries:
            own, (value, weight, se) = signal, as_row(given)
            if (
                signal == "cycle" and period < len(endog) and not np.isnan(endog[period])
            ):  # Even at an outlier.
                is_trend = not system.exog.shape[1]
                own, value = "trend" if is_trend else "fitted", endog[period] - value
            rows.append((period, RESTRICTED.index(own), value, weight, se))
    judgement = _independent(np.array(sorted(rows)).reshape(-1, 5), sample.timeline)
    sums = tuple(_still_ahead(outlook, endog, indicators))
    return Assumptions(judgement, Forecasts(sums) if sums else None)


def as_row(given: tuple[float, float] | Judgement) -> tuple[float, float, float]:
    """The value, the weight and the standard error. One of the last two is NaN."""
    if not isinstance(given, Judgement):
        return *given, np.nan
    return (given.value, np.nan, given.se) if given.se else (given.value, EXACT_WEIGHT, np.nan)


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


def _independent(rows: Array, timeline: Timeline) -> Array:
    """Refuse exact judgement on the trend that contradicts itself, and drop what the rest already implies."""
    keep = np.ones(len(rows), dtype=bool)
    known: dict[tuple[int, bool], float] = {}
    exact = np.flatnonzero((rows[:, 3] == EXACT_WEIGHT) & (rows[:, 1] < 2))
    # Within a period growth comes first, so that it can carry a known level forward.
    for row in sorted(exact, key=lambda row: (rows[row, 0], -rows[row, 1])):
        period, is_growth, value = int(rows[row, 0]), bool(rows[row, 1]), rows[row, 2]
        if (period, is_growth) in known:
            keep[row], implied = False, known[period, is_growth]
            if not np.isclose(value, implied, rtol=1e-12, atol=1e-10):
                raise ValueError(
                    f"The judgement is contradictory: the {'growth' if is_growth else 'level'} at "
                    f"{timeline.name(period)} is to be {value:.10g}, but the other exact values imply "
                    f"{implied:.10g}. Drop one, or make it soft with Judgement(value, se)."
                )
        known[period, is_growth] = value
        if is_growth and (period - 1, False) in known:
            known[period, False] = known[period - 1, False] + value
    return rows[keep]
