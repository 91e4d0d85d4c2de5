"""`l1_filter`: a piecewise linear trend (Kim, Koh, Boyd and Gorinevsky 2009).

The minimiser of ½‖y − τ‖² + λ·(the sum of τ's absolute changes of slope), by an active-set method.

Given the kinks and their signs, the penalty is linear, and τ is a linear spline from one tridiagonal system.
That τ is the minimiser if each kink bends as its sign says, and if ν, the residuals summed twice, stays
within ±λ. So each round adds kinks where ν is furthest outside, and drops those that then bend the wrong way.
"""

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


@portable("piecewise-linear")
class PiecewiseLinear(NamedTuple, Generic[Part, PerColumn]):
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
    lamb, columns = smoothing_parameter(lamb), Columns.read(x)
    count, nobs = columns.series.shape
    labels = pd.Index(np.arange(nobs)) if columns.table.index is None else columns.table.index
    labels = labels if columns.order is None else labels[columns.order]
    trends, kinks = np.full((count, nobs), np.nan), [labels[:0]] * count
    for column, span, (trend, periods) in each_column(columns, lambda values: _decompose(values, lamb)):
        trends[column, span], kinks[column] = trend, labels[span.start + periods]
    names = columns.table.names or []
    by_column = dict(zip(names if len(set(names)) == count else range(count), kinks))
    return PiecewiseLinear(*cycle_and_trend(columns, trends), kinks[0] if columns.is_1d else by_column)


def _decompose(values: Array, lamb: float) -> tuple[Array, Array]:
    periods = np.flatnonzero(~np.isnan(values))
    trend, kinks, converged = l1_trend(periods.astype(float), values[periods], lamb)
    if not converged:
        warn(
            EstimationWarning(
                "l1_filter did not converge, so its trend and kinks are approximate. Try another lamb, or a "
                "shorter series."
            )
        )
    return np.interp(np.arange(len(values)), periods, trend), periods[kinks]


MOST_SOLVES = 5000
REACH_GROWTH = 1.1
EPSILON = np.finfo(float).eps


class Spline(NamedTuple):
    """`knots` are positions in the data, with the first and the last. The `signs` of those two are 0."""

    knots: Array
    signs: Array
    heights: Array


def l1_trend(times: Array, values: Array, lamb: float) -> tuple[Array, Array, bool]:
    """The trend at `times`, the positions of its kinks, and whether the search converged."""
    scale = 2.0 ** (np.frexp(np.abs(values).max())[1] - 1)
    scaled, lamb = values / scale, lamb / float(scale)
    if lamb < EPSILON:
        return values, _kinks(times, scaled, np.arange(len(values))), True
    line = Problem(times, scaled, 0.0).line()
    problem = Problem(times, scaled - line, min(lamb, 4 * times[-1] ** 2))  # ν never gets that far.
    spline, converged = problem.minimise()
    trend = line + problem.evaluate(spline)
    return scale * trend, _kinks(times, trend, spline.knots), converged


def _kinks(times: Array, trend: Array, knots: Array) -> Array:
    """The knots at which a trend of size 1 bends by more than rounding."""
    widths = np.diff(times[knots])
    bends = np.diff(np.diff(trend[knots]) / widths)
    return knots[1:-1][np.abs(bends) > 8 * EPSILON * (1 / widths[:-1] + 1 / widths[1:])]


class Problem:
    def __init__(self, times: Array, values: Array, lamb: float) -> None:
        self.times, self.values, self.lamb, self.solves = times, values, lamb, 0

    def line(self) -> Array:
        return self.evaluate(self.solve(np.array([0, len(self.times) - 1]), np.zeros(2)))

    def minimise(self) -> tuple[Spline, bool]:
        """The reach grows until it spans all knots. From then on, each round lowers the objective."""
        spline, reach, seen = self.without_wrong_kinks(self.certain_kinks(), 0), 1.0, set()
        while self.solves < MOST_SOLVES:
            wider = self.with_new_kinks(spline)
            if len(wider.knots) == len(spline.knots):
                return spline, True
            if reach >= len(wider.knots):
                if (key := hash((spline.knots * spline.signs).tobytes())) in seen:  # Only rounding is left.
                    return spline, True
                seen.add(key)
            spline = self.without_wrong_kinks(wider, int(min(reach, len(wider.knots))))
            reach = min(reach * REACH_GROWTH, len(self.times))
        return spline, False

    def certain_kinks(self) -> Spline:
        """The penalty cannot change a bend of the data by more than 16λ, so larger ones stay.

        Every fifth is enough to start from. A dense run of them would be dropped one at a time.
        """
        bends = np.diff(np.diff(self.values) / np.diff(self.times))
        inner = np.flatnonzero(np.abs(bends) > 16 * self.lamb)[::5]
        knots = np.r_[0, inner + 1, len(self.times) - 1]
        return Spline(knots, np.pad(np.sign(bends[inner]), 1), self.values[knots])

    def solve(self, knots: Array, signs: Array) -> Spline:
        """Least squares on the hat functions of the knots, with the penalty λ·Σ sign·(change of slope)."""
        self.solves += 1
        starts, counts, widths = knots[:-1], np.diff(knots), np.diff(self.times[knots])
        counts[-1] += 1
        rise = (self.times - np.repeat(self.times[starts], counts)) / np.repeat(widths, counts)
        first, second, total, moment = (
            np.add.reduceat(terms, starts) for terms in (rise, rise * rise, self.values, rise * self.values)
        )
        pull = self.lamb * np.diff(signs) / widths
        gram, target = np.zeros((2, len(knots))), np.zeros(len(knots))
        gram[:, :-1], target[:-1] = (counts - 2 * first + second, first - second), total - moment - pull
        gram[0, 1:] += second
        target[1:] += moment + pull
        return Spline(knots, signs, solveh_banded(gram, target, lower=True, check_finite=False))

    def evaluate(self, spline: Spline) -> Array:
        return np.interp(self.times, self.times[spline.knots], spline.heights)

    def bends(self, spline: Spline) -> Array:
        """Each change of slope times its sign, so that a wrong one is negative."""
        slopes = np.diff(spline.heights) / np.diff(self.times[spline.knots])
        return spline.signs * np.pad(np.diff(slopes), 1)

    def with_new_kinks(self, spline: Spline) -> Spline:
        """The same trend, with a knot where ν is furthest above λ, and below −λ, between each two knots."""
        knots, counts, trend = spline.knots, np.diff(spline.knots), self.evaluate(spline)
        dual = np.append(0.0, np.cumsum(np.cumsum(self.values - trend)[:-1] * np.diff(self.times)))
        # ν is ±λ at the kinks, so rounding need not carry from one segment to the next.
        dual -= self.evaluate(spline._replace(heights=dual[knots] - self.lamb * spline.signs))
        rounding = 4 * EPSILON * (self.lamb + np.abs(self.values).max() * np.diff(self.times[knots]) ** 2)
        dual[knots], signs = 0.0, np.zeros(len(dual))
        for sign in (1, -1):
            peaks = np.maximum.reduceat(sign * dual[:-1], knots[:-1])
            peaks[peaks <= self.lamb + rounding] = np.nan
            signs[:-1][sign * dual[:-1] == np.repeat(peaks, counts)] = sign
        signs[knots] = 1
        wider = np.flatnonzero(signs)
        signs[knots] = spline.signs
        return Spline(wider, signs[wider], trend[wider])

    def without_wrong_kinks(self, spline: Spline, reach: int) -> Spline:
        """Lawson and Hanson's step: move toward the solution until a kink is straight, drop it, and repeat.

        Distant kinks hardly affect each other, so those more than `reach` knots apart step at the same time.
        """
        knots, signs, bends = spline.knots, spline.signs, np.maximum(self.bends(spline), 0)
        while True:
            spline = self.solve(knots, signs)
            goal = self.bends(spline)
            wrong = goal < 0
            if not wrong.any() or self.solves >= MOST_SOLVES:
                return spline
            own = np.ones(len(knots))
            own[wrong] = bends[wrong] / (bends[wrong] - goal[wrong])
            steps = minimum_filter1d(own, 2 * reach + 1)
            keep = ~wrong | (own > steps)
            knots = knots[keep]
            signs = signs[keep]
            bends = np.maximum(bends + steps * (goal - bends), 0)[keep]
