"""`l1_filter`: a piecewise linear trend (Kim, Koh, Boyd and Gorinevsky 2009).

The trend τ minimises ½‖y − τ‖² + λ·(the sum of τ's absolute changes of slope). An active-set method finds it.

Given the kinks and their signs, the penalty is linear, and τ is a linear spline from one tridiagonal system.
That τ is the minimiser if each kink bends as its sign says, and if ν, the residuals summed twice, stays
within ±λ. So each round adds kinks where ν is furthest outside, and drops those that then bend the wrong way.
"""

# A Series is an array-like too, so the overloads overlap. Without pandas' stubs, the first takes everything.
# mypy: disable-error-code="overload-overlap, overload-cannot-match"

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, Generic, NamedTuple, overload

import numpy as np
import pandas as pd
from scipy.linalg import solveh_banded
from scipy.ndimage import minimum_filter1d

from .._arguments import smoothing_parameter
from .._pickling import portable
from .._typing import Array, ArrayOrPandas, Data, Float64Array
from .._warnings import EstimationWarning, warn
from ..data.columns import Columns
from .columnwise import Part, PerColumn, cycle_and_trend, each_column

MOST_SOLVES = 5000  # Of the tridiagonal system, after which the search gives up.
REACH_GROWTH = 1.1  # Each round, kinks must be this much further apart to be dropped at the same time.
LARGEST_PULL = 16  # In units of λ, the most by which the penalty can change a bend of the data.
THINNING = 5  # The search starts from one in so many of the certain kinks.
EPSILON = np.finfo(float).eps


@portable("piecewise-linear")
class PiecewiseLinear(NamedTuple, Generic[Part, PerColumn]):
    """The result of `l1_filter`: the cycle, the trend and the labels at which its slope changes."""

    cycle: Part
    trend: Part
    kinks: PerColumn


@overload
def l1_filter(x: pd.Series, lamb: float) -> PiecewiseLinear[pd.Series, pd.Index]: ...
@overload
def l1_filter(x: pd.DataFrame, lamb: float) -> PiecewiseLinear[pd.DataFrame, dict[Hashable, pd.Index]]: ...
@overload
def l1_filter(x: ArrayOrPandas, lamb: float) -> PiecewiseLinear[Any, Any]: ...
@overload
def l1_filter(x: Data, lamb: float) -> PiecewiseLinear[Float64Array, pd.Index | dict[Hashable, pd.Index]]: ...
def l1_filter(x: Data, lamb: float) -> PiecewiseLinear:
    """The ℓ₁ trend filter: the exact minimiser of ½‖x − τ‖² + λ‖D²τ‖₁, which is piecewise linear.

    Parameters
    ----------
    x : array_like
        A series, or a table with a series in each column, as in `hpfilter`. The trend is straight across NaN.
    lamb : float
        λ, from 0 (the data) to ``inf`` (the least-squares line, which a finite λ reaches too). Unlike HP's,
        it is in the units of `x`: ten times the data need ten times the λ.

    Returns
    -------
    cycle, trend, kinks
        A named tuple. `kinks` is an Index of the labels (positions, for arrays) at which the slope changes,
        in date order. Each is the last date of the old growth rate. For a table it is a dict with an Index
        for each column, by name, or by position if the columns have no distinct names.

    See Also
    --------
    TrendResults.break_scan : A test for a change in growth at each date.

    References
    ----------
    Kim, Koh, Boyd and Gorinevsky (2009). ℓ₁ trend filtering.

    Examples
    --------
    >>> import sm_trend as smt
    >>> smt.l1_filter([0, 1, 2, 3, 2, 1, 0], 0.5).kinks
    Index([3], dtype='int64')
    """
    lamb = smoothing_parameter(lamb)
    columns = Columns.read(x)
    n_series, nobs = columns.series.shape
    labels = pd.Index(np.arange(nobs)) if columns.table.index is None else columns.table.index
    if columns.order is not None:
        labels = labels[columns.order]

    trends = np.full((n_series, nobs), np.nan)
    kinks = [labels[:0]] * n_series
    for column, span, (values, periods) in each_column(columns, lambda values: _decompose(values, lamb)):
        trends[column, span] = values
        kinks[column] = labels[span.start + periods]
    cycle, trend = cycle_and_trend(columns, trends)
    if columns.is_1d:
        return PiecewiseLinear(cycle, trend, kinks[0])
    names = columns.table.names or []
    keys = names if len(set(names)) == n_series else range(n_series)
    return PiecewiseLinear(cycle, trend, dict(zip(keys, kinks)))


def _decompose(values: Array, lamb: float) -> tuple[Array, Array]:
    """Return the trend of one series, which is straight across NaN, and the periods of its kinks."""
    periods = np.flatnonzero(~np.isnan(values))
    found = l1_trend(periods.astype(float), values[periods], lamb)
    if not found.converged:
        warn(
            EstimationWarning(
                "l1_filter did not converge, so its trend and kinks are approximate. Try another lamb, or a "
                "shorter series."
            )
        )
    return np.interp(np.arange(len(values)), periods, found.trend), periods[found.kinks]


class Minimum(NamedTuple):
    """The trend at each observation, the positions of its kinks, and whether the search converged."""

    trend: Array
    kinks: Array
    converged: bool


def l1_trend(times: Array, values: Array, lamb: float) -> Minimum:
    """Return the ℓ₁ trend of `values`, which have no NaN and were observed at the rising `times`."""
    _, exponent = np.frexp(np.abs(values).max())
    scale = 2.0 ** (exponent - 1)  # A power of two, so that dividing by it is exact.
    scaled = values / scale
    lamb = lamb / float(scale)
    if lamb < EPSILON:
        return Minimum(values, _kinks(times, scaled, np.arange(len(values))), converged=True)
    line = Problem(times, scaled, 0.0).line()
    lamb = min(lamb, 4 * times[-1] ** 2)  # ν never gets that far, so a larger λ changes nothing.
    problem = Problem(times, scaled - line, lamb)
    spline, converged = problem.minimise()
    trend = line + problem.evaluate(spline)
    return Minimum(scale * trend, _kinks(times, trend, spline.knots), converged)


def _kinks(times: Array, trend: Array, knots: Array) -> Array:
    """Return those of the `knots` at which a trend of size 1 bends by more than rounding."""
    widths = np.diff(times[knots])
    bends = np.diff(np.diff(trend[knots]) / widths)
    rounding = 8 * EPSILON * (1 / widths[:-1] + 1 / widths[1:])
    return knots[1:-1][np.abs(bends) > rounding]


class Spline(NamedTuple):
    """A linear spline, with the way in which it is meant to bend at each knot."""

    knots: Array  # Positions in the data, with the first and the last.
    signs: Array  # 1 where the slope should rise, −1 where it should fall, and 0 at the two ends.
    heights: Array


class Problem:
    """The search for the ℓ₁ trend of one series. It counts the systems that it solves."""

    def __init__(self, times: Array, values: Array, lamb: float) -> None:
        self.times = times
        self.values = values
        self.lamb = lamb
        self.solves = 0

    def line(self) -> Array:
        """Return the least-squares line at each time."""
        ends = np.array([0, len(self.times) - 1])
        return self.evaluate(self.solve(ends, signs=np.zeros(2)))

    def minimise(self) -> tuple[Spline, bool]:
        """Return the minimiser, and whether the search converged.

        The reach grows until it spans all knots. From then on, each round lowers the objective.
        """
        spline = self.without_wrong_kinks(self.certain_kinks(), reach=0)
        reach = 1.0
        seen: set[int] = set()
        while self.solves < MOST_SOLVES:
            wider = self.with_new_kinks(spline)
            if len(wider.knots) == len(spline.knots):
                return spline, True
            if reach >= len(wider.knots):
                kinks = hash((spline.knots * spline.signs).tobytes())
                if kinks in seen:  # The search goes round in a circle, so only rounding is left.
                    return spline, True
                seen.add(kinks)
            spline = self.without_wrong_kinks(wider, int(min(reach, len(wider.knots))))
            reach = min(reach * REACH_GROWTH, len(self.times))
        return spline, False

    def certain_kinks(self) -> Spline:
        """Return a spline to start from, with kinks where the data bend more than the penalty can undo.

        Some of those are enough. A dense run of them would be dropped one at a time.
        """
        bends = np.diff(np.diff(self.values) / np.diff(self.times))
        certain = np.flatnonzero(np.abs(bends) > LARGEST_PULL * self.lamb)[::THINNING]
        knots = np.r_[0, certain + 1, len(self.times) - 1]
        signs = np.pad(np.sign(bends[certain]), 1)
        return Spline(knots, signs, self.values[knots])

    def solve(self, knots: Array, signs: Array) -> Spline:
        """Return the least-squares spline on `knots`, under the penalty λ·Σ sign·(change of slope)."""
        self.solves += 1
        # A segment runs from one knot up to the next, and the last one includes its end.
        starts = knots[:-1]
        counts = np.diff(knots)
        counts[-1] += 1
        widths = np.diff(self.times[knots])
        # On a segment, the hat function of its right knot is `rise`, and that of its left one is 1 − rise.
        rise = (self.times - np.repeat(self.times[starts], counts)) / np.repeat(widths, counts)
        sum_rise = np.add.reduceat(rise, starts)
        sum_rise_squared = np.add.reduceat(rise * rise, starts)
        sum_values = np.add.reduceat(self.values, starts)
        sum_products = np.add.reduceat(rise * self.values, starts)

        gram = np.zeros((2, len(knots)))
        diagonal, subdiagonal = gram
        diagonal[:-1] = counts - 2 * sum_rise + sum_rise_squared
        diagonal[1:] += sum_rise_squared
        subdiagonal[:-1] = sum_rise - sum_rise_squared
        pull = self.lamb * np.diff(signs) / widths
        target = np.zeros(len(knots))
        target[:-1] = sum_values - sum_products - pull
        target[1:] += sum_products + pull
        return Spline(knots, signs, solveh_banded(gram, target, lower=True, check_finite=False))

    def evaluate(self, spline: Spline) -> Array:
        """Return the height of `spline` at each time."""
        return np.interp(self.times, self.times[spline.knots], spline.heights)

    def bends(self, spline: Spline) -> Array:
        """Return each knot's change of slope times its sign, so that a wrong one is negative."""
        slopes = np.diff(spline.heights) / np.diff(self.times[spline.knots])
        return spline.signs * np.pad(np.diff(slopes), 1)

    def dual(self, spline: Spline, trend: Array) -> Array:
        """Return ν at each time: the residuals from `trend`, which is `spline` evaluated, summed twice."""
        summed_once = np.cumsum(self.values - trend)[:-1]
        dual = np.append(0.0, np.cumsum(summed_once * np.diff(self.times)))
        # ν is ±λ at the kinks, so rounding need not carry from one segment to the next.
        errors = dual[spline.knots] - self.lamb * spline.signs
        return dual - self.evaluate(spline._replace(heights=errors))

    def with_new_kinks(self, spline: Spline) -> Spline:
        """Return the same trend, with knots where ν is furthest above λ and below −λ in each segment."""
        knots = spline.knots
        trend = self.evaluate(spline)
        dual = self.dual(spline, trend)
        dual[knots] = 0.0  # They are knots already.
        widths = np.diff(self.times[knots])
        rounding = 4 * EPSILON * (self.lamb + np.abs(self.values).max() * widths**2)
        signs = np.zeros(len(dual))
        for sign in (1, -1):
            signed = sign * dual[:-1]
            peaks = np.maximum.reduceat(signed, knots[:-1])
            peaks[peaks <= self.lamb + rounding] = np.nan
            is_peak = signed == np.repeat(peaks, np.diff(knots))
            signs[:-1][is_peak] = sign
        signs[knots] = spline.signs
        is_knot = signs != 0
        is_knot[knots] = True  # The two ends have no sign.
        wider = np.flatnonzero(is_knot)
        return Spline(wider, signs[wider], trend[wider])

    def without_wrong_kinks(self, spline: Spline, reach: int) -> Spline:
        """Return the solution on those knots of `spline` that can bend as their signs say.

        This is Lawson and Hanson's step: move toward the solution until a kink is straight, drop it, and
        repeat. Distant kinks hardly affect each other, so those more than `reach` knots apart step at the
        same time.
        """
        knots = spline.knots
        signs = spline.signs
        bends = np.maximum(self.bends(spline), 0)
        while True:
            spline = self.solve(knots, signs)
            goal = self.bends(spline)
            is_wrong = goal < 0
            if not is_wrong.any() or self.solves >= MOST_SOLVES:
                return spline
            # The share of the way to its goal that each kink can go before it is straight.
            room = np.ones(len(knots))
            room[is_wrong] = bends[is_wrong] / (bends[is_wrong] - goal[is_wrong])
            steps = minimum_filter1d(room, 2 * reach + 1)
            stays = ~is_wrong | (room > steps)
            knots = knots[stays]
            signs = signs[stays]
            bends = np.maximum(bends + steps * (goal - bends), 0)[stays]
